//! The header of a list of Lucene's blocks, which is version 1 of the format.

use alloc::vec::Vec;

use bits::varint;

use super::Variant;
use crate::Error;
use crate::options::Coding;
use crate::parse::{check_count, read_count_field};

const VERSION: u8 = 1;
/// The variants, ordered as the format numbers them.
const VARIANTS: [Variant; 3] = [Variant::Lucene84, Variant::Lucene101, Variant::Lucene104];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    pub(crate) variant: Variant,
    pub(crate) coding: Coding,
    pub(crate) count: u64,
    /// The width of the partial block, 1 to 32. It is 1 if there is none.
    pub(super) last_width: u32,
    /// The size of the header in bytes.
    pub(crate) size: usize,
}

impl Variant {
    /// The variant of the list that starts with these bytes, or `None` if that is not a list of
    /// Lucene's blocks. One byte is enough.
    ///
    /// ```
    /// use pfor::lucene::{self, Variant};
    ///
    /// assert_eq!(Variant::of(&lucene::encode(&[5, 1, 7])), Some(Variant::Lucene84));
    /// assert_eq!(Variant::of(&pfor::encode(&[5u32, 1, 7])), None);
    /// ```
    #[inline]
    pub fn of(bytes: &[u8]) -> Option<Self> {
        parse_first_byte(bytes).map(|(variant, _)| variant)
    }
}

#[inline]
fn parse_first_byte(bytes: &[u8]) -> Option<(Variant, Coding)> {
    let first = bytes.first().filter(|&first| first >> 4 == VERSION)?;
    let variant = VARIANTS.get(usize::from(first & 3))?;
    Some((*variant, *Coding::ALL.get(usize::from(first >> 2 & 3))?))
}

impl Header {
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        out.push(VERSION << 4 | (self.coding as u8) << 2 | self.variant as u8);
        out.extend(varint::bytes(self.count << 5 | u64::from(self.last_width - 1)));
    }

    /// Reads the header at the start of `bytes`.
    #[inline(always)]
    pub(crate) fn read(bytes: &[u8]) -> Result<Self, Error> {
        let Some((variant, coding)) = parse_first_byte(bytes) else {
            return Err(crate::Type::of(bytes).err().unwrap_or(Error::NotLucene));
        };
        let (field, size) = read_count_field(bytes)?;
        let (count, last_width) = (field >> 5, field as u32 % 32 + 1);
        if count & (variant.block_len() as u64 - 1) == 0 && last_width != 1 {
            return Err(Error::Count);
        }
        Ok(Self { variant, coding, count, last_width, size })
    }

    /// Like [`read`](Self::read), for when `bytes` holds the whole list. It also checks the count
    /// against the size of the data, so the count is sure to fit in `usize`.
    #[inline(always)]
    pub(crate) fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let header = Self::read(bytes)?;
        check_count(header.count, header.variant.block_len(), bytes.len() - header.size)?;
        Ok(header)
    }
}
