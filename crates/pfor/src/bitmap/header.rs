//! The header of a bitmap, and its table of ranks.

use alloc::vec::Vec;

use bits::varint;

use super::{GROUP_LEN, GROUP_SIZE};
use crate::packing::linear;
use crate::parse::{is_padded, read_count_field, read_varint};
use crate::{Error, Integer, Type};

/// The first byte without the type: version 2 and mode 0.
const FIRST_BYTE: u8 = 0x20;
const MALFORMED: Error = Error::Malformed { offset: 0 };

#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    pub(crate) value_type: Type,
    pub(crate) count: u64,
    /// The first group's lowest value, divided by 512.
    first_group: i64,
    pub(crate) group_count: usize,
    /// The size of the header in bytes, without the ranks.
    pub(crate) size: usize,
    /// The offset of the first group, which follows the ranks.
    pub(crate) start: usize,
}

impl Header {
    /// The header for `count` strictly increasing values from `first` to `last`. Returns `None` if
    /// the size of the list would overflow.
    #[inline]
    pub(crate) fn new<T: Integer>(count: u64, first: T, last: T) -> Option<Self> {
        let [first_group, last_group] =
            [first, last].map(|value| (value.into() >> GROUP_LEN.ilog2()) as i64);
        let group_count = if count == 0 { 0 } else { (last_group - first_group) as u64 + 1 };
        let header =
            Self { value_type: T::TYPE, count, first_group, group_count: 0, size: 0, start: 0 };
        header.locate(1 + header.fields(group_count).map(varint::len).sum::<usize>(), group_count)
    }

    /// The varints that follow the first byte.
    #[inline]
    fn fields(&self, group_count: u64) -> impl Iterator<Item = u64> {
        let first_group = self.value_type.zigzag_encode(self.first_group.into());
        [self.count << 1 | 1, first_group, group_count].into_iter()
    }

    /// Fills in the sizes of the list's parts, or returns `None` if their sum overflows.
    #[inline]
    fn locate(self, size: usize, group_count: u64) -> Option<Self> {
        // A group takes at most 72 bytes with its rank.
        (group_count <= isize::MAX as u64 / 128).then(|| {
            let ranks = (group_count * u64::from(self.rank_bits())).div_ceil(8);
            Self { group_count: group_count as usize, size, start: size + ranks as usize, ..self }
        })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        out.push(FIRST_BYTE | self.value_type as u8);
        out.extend(self.fields(self.group_count as u64).flat_map(varint::bytes));
    }

    /// The type of the list that starts with `bytes`, or `None` if it is not a bitmap.
    #[inline(always)]
    pub(crate) fn type_of(bytes: &[u8]) -> Option<Type> {
        let first = bytes.first().filter(|&first| first & !3 == FIRST_BYTE)?;
        Some(Type::ALL[usize::from(first & 3)])
    }

    /// Reads the header at the start of `bytes`, whose first byte gives `value_type`.
    #[inline]
    pub(crate) fn read(value_type: Type, bytes: &[u8]) -> Result<Self, Error> {
        let (count_field, mut size) = read_count_field(bytes)?;
        if count_field & 1 == 0 {
            return Err(MALFORMED);
        }
        let mut field = || read_varint(&bytes[size..]).map(|(number, len)| (number, size += len).0);
        let (first_group, group_count) = (value_type.zigzag_decode(field()?), field()?);
        if !fits(first_group, group_count, value_type) {
            return Err(Error::Overflow { offset: 0 });
        }
        let count = count_field >> 1;
        if count.div_ceil(GROUP_LEN as u64) > group_count || (count == 0 && group_count > 0) {
            return Err(Error::Count);
        }
        let first_group = first_group as i64;
        let header = Self { value_type, count, first_group, group_count: 0, size: 0, start: 0 };
        header.locate(size, group_count).ok_or(Error::Count)
    }

    /// Like [`read`](Self::read), for when `bytes` holds the whole list. The count is then sure to
    /// fit in `usize`.
    #[inline]
    pub(crate) fn parse(value_type: Type, bytes: &[u8]) -> Result<Self, Error> {
        let header = Self::read(value_type, bytes)?;
        if bytes.len() < header.start || header.count > isize::MAX as u64 / 4 {
            return Err(Error::Count);
        }
        header.check_ranks(&bytes[header.size..])?;
        if bytes.len() < header.list_size() { Err(header.truncated()) } else { Ok(header) }
    }

    /// Checks what the ranks show in constant time: that they end with the count and with zeros for
    /// padding, and that the first and the last group have values.
    #[inline]
    pub(crate) fn check_ranks(&self, ranks: &[u8]) -> Result<(), Error> {
        let Some(last) = self.group_count.checked_sub(1) else { return Ok(()) };
        if self.rank(ranks, last + 1) != self.count {
            return Err(Error::Count);
        }
        let is_valid = is_padded(ranks, self.group_count as u64 * u64::from(self.rank_bits()))
            && self.rank(ranks, 1) > 0
            && self.rank(ranks, last) < self.count;
        if is_valid { Ok(()) } else { Err(MALFORMED) }
    }

    #[inline(always)]
    pub(super) fn rank_bits(&self) -> u32 {
        u64::BITS - self.count.leading_zeros()
    }

    /// The number of values before a group, according to the table `ranks`. `group` may also be the
    /// number of groups.
    #[inline(always)]
    pub(crate) fn rank(&self, ranks: &[u8], group: usize) -> u64 {
        group.checked_sub(1).map_or(0, |before| linear::field(ranks, self.rank_bits(), before))
    }

    /// The value of a group's first bit.
    #[inline(always)]
    pub(crate) fn lowest(&self, group: usize) -> i128 {
        i128::from(self.first_group + group as i64) << GROUP_LEN.ilog2()
    }

    /// Whether every bit stands for a value of `value_type`.
    #[inline(always)]
    pub(crate) fn fits(&self, value_type: Type) -> bool {
        value_type == self.value_type
            || fits(self.first_group.into(), self.group_count as u64, value_type)
    }

    /// The size of the whole list in bytes.
    #[inline]
    pub(crate) fn list_size(&self) -> usize {
        self.start + GROUP_SIZE * self.group_count
    }

    /// The error for data that ends among the groups.
    #[cold]
    pub(crate) fn truncated(&self) -> Error {
        Error::Truncated { offset: self.start as u64 }
    }

    /// The error for groups, starting with `group`, whose bits do not add up to their ranks.
    #[cold]
    pub(crate) fn rank_error(&self, group: usize) -> Error {
        Error::SkipData { offset: (self.start + GROUP_SIZE * group) as u64 }
    }
}

/// Whether `count` groups from `first` on lie within a type. If there are none, `first` must.
#[inline]
fn fits(first: i128, count: u64, value_type: Type) -> bool {
    let [min, max] =
        [value_type.min_value(), value_type.max_value()].map(|value| value >> GROUP_LEN.ilog2());
    min <= first && first + i128::from(count.saturating_sub(1)) <= max
}
