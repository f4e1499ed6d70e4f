use alloc::vec::Vec;
use core::marker::PhantomData;

use crate::header::{Header, check_end};
use crate::{CHUNK, Error, Iter, Options, Value, Variant};

/// The reads of a [`Vector`](crate::Vector), on borrowed list bytes.
///
/// Opening checks the whole list, so no read can fail. It allocates a `usize` for every 128 values,
/// and so nothing for a short list.
#[derive(Clone, Debug)]
pub struct View<'a, T = u32> {
    pub(crate) bytes: &'a [u8],
    pub(crate) header: Header,
    options: Options,
    /// Where the groups of each whole chunk start, and those after the last.
    starts: Vec<usize>,
    open: usize,
    values: PhantomData<T>,
}

impl Options {
    /// [`View::new`] with these options, for `u32` or `u64`.
    ///
    /// # Errors
    /// The bytes are not exactly one list, or it has a wide group and `T` is `u32`.
    pub fn view<'a, T: Value>(&self, bytes: &'a [u8]) -> Result<View<'a, T>, Error> {
        let header = Header::parse(bytes)?;
        let (options, len) = (self.variant(header.variant), header.count as usize);
        let (mut starts, mut open, mut values) =
            (Vec::with_capacity(len / CHUNK), header.size, [T::default(); CHUNK]);
        for _ in 0..len / CHUNK {
            starts.push(open + 2);
            open = options.decode_part(bytes, open, CHUNK, &mut values)?;
        }
        check_end(bytes, options.decode_part(bytes, open, len % CHUNK, &mut values)?)?;
        Ok(View { bytes, header, options, starts, open, values: PhantomData })
    }
}

impl<'a> View<'a> {
    /// Opens a list of `u32`. [`Options::view`] opens one of `u64`.
    ///
    /// # Errors
    /// The bytes are not exactly one list, or the list has a wide group.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        Options::default().view(bytes)
    }
}

impl<T: Value> View<'_, T> {
    /// The number of values.
    pub fn len(&self) -> usize {
        self.header.count as usize
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.header.count == 0
    }

    /// The variant of the list's groups.
    pub fn variant(&self) -> Variant {
        self.header.variant
    }

    /// The value at `index`, after passing over 31 groups at most.
    pub fn get(&self, index: usize) -> Option<T> {
        self.iter().nth(index)
    }

    /// The values in order.
    pub fn iter(&self) -> Iter<'_, T> {
        Iter::new(self.options, self.bytes, &self.starts, &self.bytes[self.open..], self.len())
    }
}

impl<'v, T: Value> IntoIterator for &'v View<'_, T> {
    type Item = T;
    type IntoIter = Iter<'v, T>;

    fn into_iter(self) -> Iter<'v, T> {
        self.iter()
    }
}
