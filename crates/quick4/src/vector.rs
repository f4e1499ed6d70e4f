use alloc::{boxed::Box, vec::Vec};
use core::fmt;
use core::marker::PhantomData;

use crate::header::Header;
use crate::open::Open;
use crate::{CHUNK, Error, Iter, Options, Value, Variant};

/// A growable list of `u32` or `u64` that stays compressed.
///
/// It is as large as a `Vec` itself, and below 128 values it has one allocation. Values are read
/// by copy, and change only at the end.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Vector<T = u32> {
    storage: Storage,
    values: PhantomData<T>,
}

/// Equal values have equal storage.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Storage {
    Short(Open),
    Long(Box<(Chunks, Open)>),
}

/// One whole chunk or more, as in a list, and where the groups of each start.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Chunks {
    bytes: Vec<u8>,
    starts: Vec<usize>,
}

impl<T: Value> Vector<T> {
    /// An empty vector, which has not allocated.
    pub fn new() -> Self {
        Self { storage: Storage::Short(Open::default()), values: PhantomData }
    }

    /// Reads a list of either variant.
    ///
    /// # Errors
    /// The bytes are not exactly one list, or it has a wide group and `T` is `u32`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Ok(Options::default().view(bytes)?.iter().collect())
    }

    /// The list that [`encode`](crate::encode) gives for these values, by copying.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (chunks, _, open) = self.parts();
        let mut bytes = Vec::with_capacity(
            1 + bits::varint::len(self.len() as u64) + chunks.len() + open.groups().len(),
        );
        Header::write(Variant::Standard, self.len(), &mut bytes);
        bytes.extend_from_slice(chunks);
        bytes.extend_from_slice(open.groups());
        bytes
    }

    /// The values, uncompressed.
    pub fn to_vec(&self) -> Vec<T> {
        let mut values = Vec::with_capacity(self.len());
        self.iter().for_each(|value| values.push(value));
        values
    }

    /// The number of values.
    #[inline]
    pub fn len(&self) -> usize {
        let (_, starts, open) = self.parts();
        starts.len() * CHUNK + open.len()
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value at `index`, after passing over 31 groups at most.
    #[inline]
    pub fn get(&self, index: usize) -> Option<T> {
        self.iter().nth(index)
    }

    /// The last value.
    pub fn last(&self) -> Option<T> {
        self.get(self.len().checked_sub(1)?)
    }

    /// The values in order.
    #[inline]
    pub fn iter(&self) -> Iter<'_, T> {
        let (chunks, starts, open) = self.parts();
        Iter::new(Options::default(), chunks, starts, open.groups(), self.len())
    }

    /// Appends a value, by encoding the last group again.
    pub fn push(&mut self, value: T) {
        self.extend_from_slice(&[value]);
    }

    /// Appends values.
    pub fn extend_from_slice(&mut self, mut values: &[T]) {
        while !values.is_empty() {
            let open = self.open();
            let (now, later) = values.split_at(values.len().min(CHUNK - open.len()));
            open.append(now);
            if open.len() == CHUNK {
                self.close_chunk();
            }
            values = later;
        }
    }

    /// Removes the last value and returns it, by encoding the last chunk again.
    pub fn pop(&mut self) -> Option<T> {
        self.last().inspect(|_| self.truncate(self.len() - 1))
    }

    /// Keeps the first `len` values.
    pub fn truncate(&mut self, len: usize) {
        if len >= self.len() {
            return;
        }
        let (whole, kept) = (len / CHUNK, &mut [T::default(); CHUNK][..len % CHUNK]);
        kept.iter_mut()
            .zip(self.iter().skip(whole * CHUNK))
            .for_each(|(slot, value)| *slot = value);
        match &mut self.storage {
            Storage::Short(_) => {}
            Storage::Long(long) if whole == 0 => {
                self.storage = Storage::Short(core::mem::take(&mut long.1))
            }
            Storage::Long(long) => {
                let Chunks { bytes, starts } = &mut long.0;
                bytes.truncate(starts.get(whole).map_or(bytes.len(), |start| start - 2));
                starts.truncate(whole);
            }
        }
        self.open().clear();
        self.extend_from_slice(kept);
    }

    /// Removes all values.
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// The bytes allocated, with the room that is not used yet.
    pub fn heap_size(&self) -> usize {
        match &self.storage {
            Storage::Short(open) => open.heap_size(),
            Storage::Long(long) => {
                let (Chunks { bytes, starts }, open) = &**long;
                size_of_val(&**long)
                    + bytes.capacity()
                    + starts.capacity() * size_of::<usize>()
                    + open.heap_size()
            }
        }
    }

    /// Gives back the room that is not used. A collected vector has none.
    pub fn shrink_to_fit(&mut self) {
        self.open().shrink_to_fit();
        if let Storage::Long(long) = &mut self.storage {
            long.0.bytes.shrink_to_fit();
            long.0.starts.shrink_to_fit();
        }
    }

    #[inline]
    fn parts(&self) -> (&[u8], &[usize], &Open) {
        match &self.storage {
            Storage::Short(open) => (&[], &[], open),
            Storage::Long(long) => (&long.0.bytes, &long.0.starts, &long.1),
        }
    }

    fn open(&mut self) -> &mut Open {
        match &mut self.storage {
            Storage::Short(open) => open,
            Storage::Long(long) => &mut long.1,
        }
    }

    fn close_chunk(&mut self) {
        if let Storage::Short(open) = &mut self.storage {
            self.storage = Storage::Long(Box::new((Chunks::default(), core::mem::take(open))));
        }
        if let Storage::Long(long) = &mut self.storage {
            let (Chunks { bytes, starts }, open) = &mut **long;
            bytes.extend_from_slice(&(open.groups().len() as u16).to_le_bytes());
            starts.push(bytes.len());
            bytes.extend_from_slice(open.groups());
            open.clear();
        }
    }
}

impl<T: Value> Default for Vector<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Value> fmt::Debug for Vector<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<T: Value> Extend<T> for Vector<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
        let (mut batch, mut len) = ([T::default(); CHUNK], 0);
        values.into_iter().for_each(|value| {
            (batch[len], len) = (value, (len + 1) % CHUNK);
            if len == 0 {
                self.extend_from_slice(&batch);
            }
        });
        self.extend_from_slice(&batch[..len]);
    }
}

impl<'a, T: Value> Extend<&'a T> for Vector<T> {
    fn extend<I: IntoIterator<Item = &'a T>>(&mut self, values: I) {
        self.extend(values.into_iter().copied());
    }
}

impl<T: Value> FromIterator<T> for Vector<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let mut vector = Self::new();
        vector.extend(values);
        vector.shrink_to_fit();
        vector
    }
}

impl<T: Value> From<&[T]> for Vector<T> {
    fn from(values: &[T]) -> Self {
        values.iter().copied().collect()
    }
}

impl<'a, T: Value> IntoIterator for &'a Vector<T> {
    type Item = T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}
