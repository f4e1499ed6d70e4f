//! A collection's header and its table of offsets, which locate the record of each list.

use alloc::vec::Vec;

use bits::varint;
use kernels::cpu::prefetch;

use super::record;
use crate::frame::read_le;
use crate::{Error, Iter, Value};

/// The first byte of a collection of each version. They differ in two bits, so that one flipped bit
/// cannot turn the checksum off.
const VERSION_1: u8 = 0xc1;
pub(super) const VERSION_2: u8 = 0xc2;
/// The size of the CRC-32 that ends a collection of version 2.
pub(super) const CHECKSUM_SIZE: usize = 4;
/// In a series of look-ups, a record is prefetched this many look-ups before it is read. Its offset
/// is needed to do that, and so is prefetched twice as far ahead.
const PREFETCH_DISTANCE: usize = 12;

/// The positions of a collection's parts, as its header gives them.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// The number of lists.
    pub(super) len: usize,
    /// Whether each offset takes eight bytes instead of four.
    is_large: bool,
    /// Where the offsets start.
    offsets: usize,
    /// Where the records start.
    records: usize,
}

/// Checks the checksum of a collection, if its version has one, and returns the bytes before it.
pub(super) fn strip_checksum(bytes: &[u8]) -> Result<&[u8], Error> {
    if !bytes.starts_with(&[VERSION_2]) {
        return Ok(bytes);
    }
    let (covered, &stored) =
        bytes.split_last_chunk::<CHECKSUM_SIZE>().ok_or(Error::Truncated { offset: 0 })?;
    if crc32fast::hash(covered).to_le_bytes() == stored {
        Ok(covered)
    } else {
        Err(Error::Checksum)
    }
}

impl Layout {
    /// Parses the header, and checks that `bytes` is long enough for the table of offsets.
    pub(super) fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let truncated = Error::Truncated { offset: 0 };
        let (offset_size, rest) = match *bytes {
            [VERSION_1 | VERSION_2, size @ (4 | 8), ref rest @ ..] => (u64::from(size), rest),
            [] | [VERSION_1 | VERSION_2] => return Err(truncated),
            [VERSION_1 | VERSION_2, ..] => return Err(Error::Collection { offset: 1 }),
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
        Ok(Self { len: count as usize, is_large: offset_size == 8, offsets, records })
    }
}

/// The bytes of a collection, borrowed from whatever holds them, together with their layout.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) layout: Layout,
}

/// The location of one list's record.
pub(super) struct Record<'a> {
    /// The bytes from the record's start to the end of the collection. The bytes after the record let
    /// a decoder use whole loads near the record's end.
    pub(super) bytes: &'a [u8],
    /// The size of the record itself in bytes.
    pub(super) size: usize,
}

impl<'a> Table<'a> {
    /// Checks every offset and every record. The other methods rely on this check. `self.bytes` must
    /// not include the checksum.
    pub(super) fn check<T: Value>(self) -> Result<(), Error> {
        let Layout { len, offsets, records, .. } = self.layout;
        let size = (self.bytes.len() - records) as u64;
        let mut scratch = Vec::new();
        let mut start = 0;
        for index in 0..=len {
            let end = self.offset(index);
            if end < start || end > size || index == 0 && end > 0 {
                return Err(Error::Collection {
                    offset: (offsets + index * self.offset_size()) as u64,
                });
            }
            let at = records + start as usize;
            record::check::<T>(&self.bytes[at..records + end as usize], &mut scratch)
                .map_err(|error| error.shifted_by(at as u64))?;
            start = end;
        }
        if start < size { Err(Error::Trailing { offset: records as u64 + start }) } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn list<T: Value>(self, index: usize) -> Iter<'a, T> {
        let Record { bytes, size } = self.record(index);
        record::read(bytes, size)
    }

    /// Locates the record of the list at `index`.
    #[inline(always)]
    pub(super) fn record(self, index: usize) -> Record<'a> {
        let start = self.offset(index) as usize;
        let end = self.offset(index + 1) as usize;
        Record { bytes: &self.bytes[self.layout.records + start..], size: end - start }
    }

    /// Returns every record in order. Unlike repeated calls to [`record`](Self::record), it reads
    /// each offset only once.
    #[inline(always)]
    pub(super) fn records(self) -> impl Iterator<Item = Record<'a>> {
        let records = &self.bytes[self.layout.records..];
        let mut ends = &self.bytes[self.layout.offsets + self.offset_size()..self.layout.records];
        let mut start = 0;
        core::iter::from_fn(
            #[inline(always)]
            move || {
                let end = if self.layout.is_large {
                    read_le(ends.split_off(..8)?)
                } else {
                    read_le(ends.split_off(..4)?)
                } as usize;
                let record = Record { bytes: &records[start..], size: end - start };
                start = end;
                Some(record)
            },
        )
    }

    #[inline(always)]
    fn offset_size(self) -> usize {
        if self.layout.is_large { 8 } else { 4 }
    }

    #[inline(always)]
    fn offset(self, index: usize) -> u64 {
        let offsets = &self.bytes[self.layout.offsets..];
        if self.layout.is_large {
            read_le(&offsets.as_chunks::<8>().0[index])
        } else {
            read_le(&offsets.as_chunks::<4>().0[index])
        }
    }

    /// Prefetches for the first look-ups in `indexes`. Call it once before the loop over them.
    #[inline(always)]
    pub(super) fn prefetch_first(self, indexes: &[usize]) {
        indexes.iter().take(2 * PREFETCH_DISTANCE).for_each(|&index| self.prefetch_offset(index));
        indexes.iter().take(PREFETCH_DISTANCE).for_each(|&index| self.prefetch_record(index));
    }

    /// Prefetches for the look-ups that lie ahead of `indexes[step]`. Call it in each iteration.
    #[inline(always)]
    pub(super) fn prefetch_after(self, indexes: &[usize], step: usize) {
        indexes.get(step + 2 * PREFETCH_DISTANCE).inspect(|&&index| self.prefetch_offset(index));
        indexes.get(step + PREFETCH_DISTANCE).inspect(|&&index| self.prefetch_record(index));
    }

    #[inline(always)]
    fn prefetch_offset(self, index: usize) {
        prefetch(
            self.bytes
                .as_ptr()
                .wrapping_add(self.layout.offsets)
                .wrapping_add(index.wrapping_mul(self.offset_size())),
        );
    }

    #[inline(always)]
    fn prefetch_record(self, index: usize) {
        if index < self.layout.len {
            let records = self.bytes.as_ptr().wrapping_add(self.layout.records);
            prefetch(records.wrapping_add(self.offset(index) as usize));
            prefetch(records.wrapping_add(self.offset(index + 1) as usize));
        }
    }
}
