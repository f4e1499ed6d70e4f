//! The header of a list of any version and mode, for the decoders that read them all.

use crate::compact::{self, Blocks};
use crate::convert::read_as;
use crate::lucene::{self, Variant};
use crate::parse::Position;
use crate::{Error, Integer, Kernel, Type, bitmap};

#[derive(Clone, Copy, Debug)]
pub(super) enum AnyHeader {
    Blocks(Header),
    Bitmap(bitmap::Header),
}

/// The header of a list that is made of packed blocks.
#[derive(Clone, Copy, Debug)]
pub(super) enum Header {
    Compact(compact::Header),
    Lucene(lucene::Header),
}

impl Type {
    /// The type of the list that starts with these bytes. One byte is enough.
    ///
    /// # Errors
    /// `bytes` is empty, or its first byte is not that of a list.
    pub fn of(bytes: &[u8]) -> Result<Self, Error> {
        match Variant::of(bytes).map(|_| Self::U32).or(bitmap::Header::type_of(bytes)) {
            Some(value_type) => Ok(value_type),
            None => compact::Header::from_first_byte(bytes).map(|header| header.value_type),
        }
    }
}

impl AnyHeader {
    /// Like [`Header::read`], for any list.
    #[cfg(feature = "std")]
    pub(super) fn read(bytes: &[u8]) -> Result<Self, Error> {
        match bitmap::Header::type_of(bytes) {
            Some(value_type) => bitmap::Header::read(value_type, bytes).map(Self::Bitmap),
            None => Header::read(bytes).map(Self::Blocks),
        }
    }

    /// Like [`Header::parse`], for any list.
    #[inline(always)]
    pub(super) fn parse(bytes: &[u8]) -> Result<Self, Error> {
        match bitmap::Header::type_of(bytes) {
            Some(value_type) => bitmap::Header::parse(value_type, bytes).map(Self::Bitmap),
            None => Header::parse(bytes).map(Self::Blocks),
        }
    }

    #[inline]
    pub(super) fn count(&self) -> u64 {
        match self {
            Self::Blocks(header) => header.count(),
            Self::Bitmap(header) => header.count,
        }
    }
}

impl Header {
    /// Reads the header at the start of `bytes`, which need not hold the rest of the list.
    #[cfg(feature = "std")]
    pub(super) fn read(bytes: &[u8]) -> Result<Self, Error> {
        match Variant::of(bytes) {
            Some(_) => lucene::Header::read(bytes).map(Self::Lucene),
            None => compact::Header::read(bytes).map(Self::Compact),
        }
    }

    /// Reads the header of the list `bytes`, and checks its count against their length.
    #[inline(always)]
    pub(super) fn parse(bytes: &[u8]) -> Result<Self, Error> {
        match Variant::of(bytes) {
            Some(_) => lucene::Header::parse(bytes).map(Self::Lucene),
            None => compact::Header::parse(bytes).map(Self::Compact),
        }
    }

    #[inline]
    pub(super) fn count(&self) -> u64 {
        match self {
            Self::Compact(header) => header.count,
            Self::Lucene(header) => header.count,
        }
    }

    #[cfg(feature = "std")]
    #[inline]
    pub(super) fn block_len(&self) -> usize {
        match self {
            Self::Compact(_) => crate::BLOCK_LEN,
            Self::Lucene(header) => header.variant.block_len(),
        }
    }

    /// The offsets of the skip data, which ends where the first block starts.
    #[inline]
    pub(super) fn skip_data(&self) -> core::ops::Range<usize> {
        match self {
            Self::Compact(header) => header.size..header.start,
            Self::Lucene(header) => header.size..header.size,
        }
    }

    /// Decodes blocks until `out` is full, as [`Blocks::read`] does.
    #[inline]
    pub(super) fn read_blocks<T: Integer>(
        &self,
        kernel: Kernel,
        skip_data: &[u8],
        bytes: &[u8],
        at: &mut Position,
        out: &mut [T],
    ) -> Result<(), Error> {
        let start = at.offset;
        match self {
            Self::Compact(header) => Blocks { header, kernel, skip_data }.read(bytes, at, out),
            Self::Lucene(header) => read_as(kernel, Type::U32, at.index, out, |out| {
                header.read_blocks(kernel, &bytes[(at.offset - start) as usize..], at, out)
            }),
        }
    }
}
