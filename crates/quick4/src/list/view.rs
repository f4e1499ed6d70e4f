//! Reading an encoded list in place.

use alloc::vec::Vec;
use core::marker::PhantomData;

use bits::Bytes;

use crate::iter::groups::Groups;
use crate::list::decode::BATCH;
use crate::list::header::{Header, check_end, chunk_size};
use crate::{CHUNK, Error, Iter, Options, Value, Variant};

/// A read-only view of an encoded list, which gives random access and iteration without copying the
/// bytes. It reads like a [`Vector`](crate::Vector).
///
/// Opening a view validates the whole list, so no later read can fail. It allocates one `usize` for
/// every 128 values, and so nothing for a shorter list.
///
/// ```
/// let bytes = quick4::encode(&[300u32, 7, 70_000]);
/// let view = quick4::View::<u32>::new(&bytes)?;
/// assert_eq!(view.get(2), Some(70_000));
/// assert_eq!(view.iter().min(), Some(7));
/// # Ok::<(), quick4::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct View<'a, T = u32> {
    pub(crate) bytes: Bytes<'a>,
    pub(crate) header: Header,
    options: Options,
    /// The byte offset at which each whole chunk ends, counted from the end of the header.
    pub(crate) chunk_ends: Vec<usize>,
    values: PhantomData<T>,
}

impl Options {
    /// Like [`View::new`], but uses these options.
    ///
    /// # Errors
    /// As for [`View::new`].
    pub fn view<'a, T: Value>(&self, bytes: &'a [u8]) -> Result<View<'a, T>, Error> {
        self.open(Bytes::Borrowed(bytes))
    }

    /// Like [`View::from_owner`], but uses these options.
    ///
    /// # Errors
    /// As for [`View::new`].
    #[cfg(target_has_atomic = "ptr")]
    pub fn owned_view<T: Value>(
        &self,
        owner: impl crate::Owner,
    ) -> Result<View<'static, T>, Error> {
        self.open(Bytes::shared(owner))
    }

    /// Validates the list by decoding all of it into scratch space, and notes where each chunk
    /// ends.
    fn open<'a, T: Value>(&self, bytes: Bytes<'a>) -> Result<View<'a, T>, Error> {
        let header = Header::parse(&bytes)?;
        let options = self.variant(header.variant);
        let len = header.count as usize;
        let mut chunk_ends = Vec::new();
        chunk_ends.try_reserve_exact(len / CHUNK).map_err(|_| Error::OutOfMemory)?;
        let mut at = header.size;
        if len >= CHUNK {
            let mut values = [T::default(); BATCH];
            while let chunks @ 1.. = (len / CHUNK - chunk_ends.len()).min(BATCH / CHUNK) {
                options.decode_part(&bytes, at, chunks * CHUNK, &mut values)?;
                chunk_ends.extend((0..chunks).map(|_| {
                    at += chunk_size(&bytes, at).unwrap_or_default();
                    at - header.size
                }));
            }
        }
        check_end(
            &bytes,
            options.decode_part(&bytes, at, len % CHUNK, &mut [T::default(); CHUNK])?,
        )?;
        Ok(View { bytes, header, options, chunk_ends, values: PhantomData })
    }
}

#[cfg(target_has_atomic = "ptr")]
impl<T: Value> View<'static, T> {
    /// Like [`new`](Self::new), but takes ownership of the bytes, which can be a `Vec<u8>`, an
    /// `Arc<[u8]>` or a mapped file. Clones of the view share them.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn from_owner(owner: impl crate::Owner) -> Result<Self, Error> {
        Options::default().owned_view(owner)
    }
}

#[cfg(feature = "serde")]
bits::serde_as_bytes!([T: Value] View<'_, T>, |view| view.as_bytes(), |bytes| View::from_owner(bytes));

impl<'a, T: Value> View<'a, T> {
    /// Opens a list.
    ///
    /// # Errors
    /// The bytes are not exactly one valid list, or the list has a wide group and `T` is `u32`.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        Options::default().view(bytes)
    }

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

    /// Returns the value at `index`, or `None` if it is out of bounds. This skips at most 31 groups
    /// and decodes one.
    #[inline]
    pub fn get(&self, index: usize) -> Option<T> {
        self.iter().nth(index)
    }

    /// Returns an iterator over the values.
    #[inline]
    pub fn iter(&self) -> Iter<'_, T> {
        Iter::of_groups(self.groups(), &[])
    }

    #[inline]
    pub(crate) fn groups(&self) -> Groups<'_> {
        let bytes = &self.bytes[self.header.size..];
        Groups { options: self.options, bytes, chunk_ends: &self.chunk_ends, len: self.len() }
    }

    /// The encoded list.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }
}

impl<'v, T: Value> IntoIterator for &'v View<'_, T> {
    type Item = T;
    type IntoIter = Iter<'v, T>;

    #[inline]
    fn into_iter(self) -> Iter<'v, T> {
        self.iter()
    }
}
