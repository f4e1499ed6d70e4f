//! Many lists in one allocation, which is also their stored form.
//!
//! A header and a table of offsets lead to one [`record`] for each list. The lists come out as
//! iterators, from here and from [`iter`], or decoded to [`slices`].

pub(crate) mod iter;
pub(crate) mod record;
mod slices;

use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use bits::varint;
use kernels::prefetch;

use crate::frame::number;
use crate::{Error, Iter, Value};

/// A collection, and its version.
const FIRST_BYTE: u8 = 0xc1;
/// Among many look-ups, a record is asked for so many turns ahead, and its offset twice as many.
const AHEAD: usize = 12;

/// A fixed collection of lists of `u32` or `u64` in one allocation, as a graph keeps its edges.
///
/// Each list costs an offset and a byte beside its values. Build it with `collect`.
#[derive(Clone)]
pub struct Lists<T = u32> {
    bytes: Vec<u8>,
    len: usize,
    /// Whether an offset has eight bytes and not four.
    is_large: bool,
    /// Where the offsets start, and the records.
    offsets: usize,
    records: usize,
    values: PhantomData<T>,
}

#[cfg(feature = "serde")]
bits::serde_as_bytes!([T: Value] Lists<T>, |lists| lists.as_bytes(), |bytes| Lists::from_bytes(bytes));

impl<T: Value> Lists<T> {
    /// Loads what [`as_bytes`](Self::as_bytes) gave, and checks every list. A `Vec<u8>` is not copied.
    ///
    /// # Errors
    /// The bytes are not exactly one collection, or `T` is `u32` and a value is above that.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self, Error> {
        let lists = Self::open(bytes.into())?;
        let size = (lists.bytes.len() - lists.records) as u64;
        let mut scratch = Vec::new();
        let mut start = 0;
        for index in 0..=lists.len {
            let end = lists.offset(index);
            if end < start || end > size || index == 0 && end > 0 {
                return Err(Error::Collection {
                    offset: (lists.offsets + index * lists.offset_size()) as u64,
                });
            }
            let at = lists.records + start as usize;
            record::check::<T>(&lists.bytes[at..lists.records + end as usize], &mut scratch)
                .map_err(|error| error.after(at as u64))?;
            start = end;
        }
        if start < size {
            Err(Error::Trailing { offset: lists.records as u64 + start })
        } else {
            Ok(lists)
        }
    }

    /// Checks the header, and that the offsets are there.
    fn open(bytes: Vec<u8>) -> Result<Self, Error> {
        let truncated = Error::Truncated { offset: 0 };
        let (offset_size, rest) = match bytes[..] {
            [FIRST_BYTE, size @ (4 | 8), ref rest @ ..] => (u64::from(size), rest),
            [] | [FIRST_BYTE] => return Err(truncated),
            [FIRST_BYTE, ..] => return Err(Error::Collection { offset: 1 }),
            [first, ..] => return Err(Error::CollectionVersion(first)),
        };
        let (count, size) = varint::read(rest).map_err(|error| {
            if error == bits::Error::Truncated { truncated } else { Error::Count }
        })?;
        if count >= (rest.len() - size) as u64 / offset_size {
            return Err(Error::Count);
        }
        let offsets = 2 + size;
        let records = offsets + ((count + 1) * offset_size) as usize;
        Ok(Self {
            bytes,
            len: count as usize,
            is_large: offset_size == 8,
            offsets,
            records,
            values: PhantomData,
        })
    }

    /// The stored form.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The stored form, without a copy.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// The number of lists.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no lists.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The values of the list at `index`.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<Iter<'_, T>> {
        (index < self.len).then(
            #[inline(always)]
            || self.list(index),
        )
    }

    /// [`get`](Self::get) for each of the indexes. It asks for each list's memory well before its turn,
    /// so it is much faster than a loop where the collection is larger than the caches.
    #[inline]
    pub fn get_each<'a>(
        &'a self,
        indexes: &'a [usize],
    ) -> impl ExactSizeIterator<Item = Option<Iter<'a, T>>> {
        self.prefetch_first(indexes);
        indexes.iter().enumerate().map(
            #[inline(always)]
            move |(turn, &index)| {
                self.prefetch_after(indexes, turn);
                self.get(index)
            },
        )
    }

    /// The bytes allocated.
    pub fn heap_size(&self) -> usize {
        self.bytes.capacity()
    }

    #[inline(always)]
    fn list(&self, index: usize) -> Iter<'_, T> {
        let (bytes, size) = self.record(index);
        record::read(bytes, size)
    }

    /// The bytes from a record's start to the end of all, and the record's length.
    #[inline(always)]
    fn record(&self, index: usize) -> (&[u8], usize) {
        let start = self.offset(index) as usize;
        let end = self.offset(index + 1) as usize;
        (&self.bytes[self.records + start..], end - start)
    }

    #[inline(always)]
    fn offset_size(&self) -> usize {
        if self.is_large { 8 } else { 4 }
    }

    #[inline(always)]
    fn offset(&self, index: usize) -> u64 {
        let offsets = &self.bytes[self.offsets..];
        if self.is_large {
            number(&offsets.as_chunks::<8>().0[index])
        } else {
            number(&offsets.as_chunks::<4>().0[index])
        }
    }

    /// Asks for the memory that the first look-ups of several need.
    #[inline(always)]
    fn prefetch_first(&self, indexes: &[usize]) {
        indexes.iter().take(2 * AHEAD).for_each(|&index| self.prefetch_offset(index));
        indexes.iter().take(AHEAD).for_each(|&index| self.prefetch_record(index));
    }

    /// Keeps ahead, at each turn of them.
    #[inline(always)]
    fn prefetch_after(&self, indexes: &[usize], turn: usize) {
        indexes.get(turn + 2 * AHEAD).inspect(|&&index| self.prefetch_offset(index));
        indexes.get(turn + AHEAD).inspect(|&&index| self.prefetch_record(index));
    }

    #[inline(always)]
    fn prefetch_offset(&self, index: usize) {
        prefetch(
            self.bytes
                .as_ptr()
                .wrapping_add(self.offsets)
                .wrapping_add(index.wrapping_mul(self.offset_size())),
        );
    }

    #[inline(always)]
    fn prefetch_record(&self, index: usize) {
        if index < self.len {
            let records = self.bytes.as_ptr().wrapping_add(self.records);
            prefetch(records.wrapping_add(self.offset(index) as usize));
            prefetch(records.wrapping_add(self.offset(index + 1) as usize));
        }
    }
}

impl<T: Value, L: AsRef<[T]>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut bytes = Vec::new();
        let mut offsets = alloc::vec![0];
        for list in lists {
            record::write(list.as_ref(), &mut bytes);
            offsets.push(bytes.len() as u64);
        }
        let size = bytes.len();
        let offset_size = if u32::try_from(size).is_ok() { 4 } else { 8 };
        let header = Vec::from_iter(
            [FIRST_BYTE, offset_size as u8]
                .into_iter()
                .chain(varint::bytes(offsets.len() as u64 - 1)),
        );
        let records = header.len() + offsets.len() * offset_size;
        bytes.reserve_exact(records);
        bytes.resize(records + size, 0);
        bytes.copy_within(..size, records);
        bytes[..header.len()].copy_from_slice(&header);
        crate::frame::fill(&mut bytes[header.len()..], offset_size, 0, &offsets);
        bytes.shrink_to_fit();
        Self::open(bytes).expect("the header is our own")
    }
}

impl<T: Value> Default for Lists<T> {
    fn default() -> Self {
        core::iter::empty::<[T; 0]>().collect()
    }
}

impl<T: Value> PartialEq for Lists<T> {
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes
            || self.len == other.len && self.iter().zip(other.iter()).all(|(a, b)| a.eq(b))
    }
}

impl<T: Value> Eq for Lists<T> {}

impl<T: Value> fmt::Debug for Lists<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(Vec::from_iter)).finish()
    }
}
