//! A list's header: one byte of version, mode and variant, then the count and the last width.

use bits::varint;

use crate::error::TRUNCATED;
use crate::{Error, Mode, Variant};

const VERSION: u8 = 1;
const VARIANTS: [Variant; 3] = [Variant::Lucene84, Variant::Lucene101, Variant::Lucene104];

/// A [`Mode`] that a list can be in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coding {
    Plain,
    Frame,
    Delta,
}

impl Coding {
    /// In the order of their numbers, which is also the order of preference among equal sizes.
    pub(crate) const ALL: [Self; 3] = [Self::Plain, Self::Frame, Self::Delta];

    pub(crate) fn mode(self) -> Mode {
        match self {
            Self::Plain => Mode::Plain,
            Self::Frame => Mode::Frame,
            Self::Delta => Mode::Delta,
        }
    }

    /// The one that `mode` asks for, unless it leaves the choice open.
    pub(crate) fn of(mode: Mode) -> Option<Self> {
        Self::ALL.into_iter().find(|coding| coding.mode() == mode)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    pub(crate) variant: Variant,
    pub(crate) coding: Coding,
    pub(crate) count: u64,
    /// The width of the partial block, 1 to 32. It is 1 if there is none.
    pub(crate) last_width: u32,
}

impl Header {
    pub(crate) fn bytes(&self) -> impl Iterator<Item = u8> + use<> {
        let first = VERSION << 4 | (self.coding as u8) << 2 | self.variant as u8;
        [first].into_iter().chain(varint::bytes(self.count << 5 | u64::from(self.last_width - 1)))
    }

    /// Reads the header at the start of `bytes`, and returns its length too.
    #[inline]
    pub(crate) fn read(bytes: &[u8]) -> Result<(Self, usize), Error> {
        let (&first, rest) = bytes.split_first().ok_or(TRUNCATED)?;
        let named = (
            first >> 4,
            Coding::ALL.get(usize::from(first >> 2 & 3)),
            VARIANTS.get(usize::from(first & 3)),
        );
        let (VERSION, Some(&coding), Some(&variant)) = named else {
            return Err(Error::Version(first));
        };
        let (both, size) = varint::read(rest).map_err(|error| {
            if error == bits::Error::Truncated { TRUNCATED } else { Error::Count }
        })?;
        let header = Self { variant, coding, count: both >> 5, last_width: both as u32 % 32 + 1 };
        if header.count.is_multiple_of(variant.block_len() as u64) && header.last_width != 1 {
            return Err(Error::Count);
        }
        Ok((header, 1 + size))
    }

    /// As [`read`](Self::read), where `bytes` hold the whole list. The count then fits in `usize`.
    #[inline]
    pub(crate) fn parse(bytes: &[u8]) -> Result<(Self, usize), Error> {
        let (header, size) = Self::read(bytes)?;
        // No whole block takes less than two bytes.
        let possible =
            header.count / header.variant.block_len() as u64 <= (bytes.len() - size) as u64 / 2;
        if possible && header.count <= isize::MAX as u64 / 4 {
            Ok((header, size))
        } else {
            Err(Error::Count)
        }
    }
}

/// Checks that a list which ends at `offset` is all there is of `bytes`.
#[inline]
pub(crate) fn check_end(bytes: &[u8], offset: usize) -> Result<(), Error> {
    if offset < bytes.len() { Err(Error::Trailing { offset: offset as u64 }) } else { Ok(()) }
}
