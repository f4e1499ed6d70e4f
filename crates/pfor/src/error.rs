use alloc::{format, string::String, vec::Vec};

use crate::Type;

/// The reason why values could not be encoded or decoded. Offsets are in bytes, and usually point
/// to the start of the corrupt block.
///
/// ```
/// let bytes = pfor::encode(&[7i32, -1]);
/// let error = pfor::Error::DoesNotFit { index: 1, to: pfor::Type::U32 };
/// assert_eq!(pfor::decode::<u32>(&bytes), Err(error));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data ends early.
    #[error("the data ends inside the part that starts at byte {offset}")]
    Truncated {
        /// Where the header or the block starts.
        offset: u64,
    },
    /// The list's first byte has a version, a mode or a variant that this release does not know.
    #[error("the first byte, {0:#04x}, is not that of a pfor list of version 1 or 2")]
    Version(u8),
    /// A function of [`lucene`](crate::lucene) was given a compact list.
    #[error("this is a compact list, and not a list of Lucene's blocks")]
    NotLucene,
    /// The count in the header overflows 64 bits, or is more than the data can hold. This is also
    /// the error for a version 1 header that gives a width for a partial block when there is none.
    #[error("the count in the header does not fit the data")]
    Count,
    /// A patch's index is outside its block, or out of order in a compact list.
    #[error("a patch of the block at byte {offset} is out of place")]
    PatchIndex {
        /// Where the block starts.
        offset: u64,
    },
    /// A constant, a base, a patched value or a prefix sum is too large for the list's type.
    #[error("a value of the block at byte {offset} is too large for the list's type")]
    Overflow {
        /// Where the block starts.
        offset: u64,
    },
    /// The last value is followed by extra bytes, or by padding bits that are not zero.
    #[error("the list ends at byte {offset}, but the data goes on")]
    Trailing {
        /// The first byte that holds more than the list.
        offset: u64,
    },
    /// Delta mode, a seek by value or a set operation needs sorted values, and these are not.
    #[error("the values are not ascending{}", first_unsorted(*index))]
    Unsorted {
        /// The index of the first value that is below the one before it. It is unknown for a query
        /// on a list, which reads the order from the list's header.
        index: Option<u64>,
    },
    /// A bitmap was asked for, and a value repeats.
    #[error("the value at index {index} equals the one before it, which a bitmap cannot store")]
    Repeated {
        /// The index of the second copy.
        index: u64,
    },
    /// A bitmap was asked for, and the values exceed the limit of [`Mode::Bitmap`](crate::Mode::Bitmap).
    #[error("the value at index {index} is too far from the first one for a bitmap")]
    TooSparse {
        /// The index of the first value beyond the limit.
        index: u64,
    },
    /// A list of Lucene's blocks was asked for in bitmap mode.
    #[error("only the compact list can be a bitmap, and not a list of Lucene's blocks")]
    LuceneBitmap,
    /// A [`Query`](crate::Query) has more levels than [`Query::MAX_DEPTH`](crate::Query::MAX_DEPTH).
    #[error("the query has too many levels of nested operations")]
    TooDeep,
    /// A value is wider than the width asked for, or than the [`Range`](crate::lucene::Range) allows.
    #[error("{value} at index {index} does not fit in {width} bits")]
    TooWide {
        /// The index of the value.
        index: u64,
        /// The value.
        value: u32,
        /// The most bits allowed.
        width: u32,
    },
    /// The caller's width is above 32.
    #[error("a width of {0} bits is above 32")]
    Width(u32),
    /// The caller's slice has the wrong length.
    #[error("a slice has {found} items where {needed} are needed")]
    Length {
        /// The slice's length.
        found: usize,
        /// A length that would be accepted.
        needed: usize,
    },
    /// A compact list has an invalid width or patch count, has a padding bit set, or is marked as
    /// sorted when it is not.
    #[error("the part that starts at byte {offset} is malformed")]
    Malformed {
        /// Where the header or the block starts.
        offset: u64,
    },
    /// A compact list's skip data does not agree with its blocks, or a bitmap's ranks with its bits.
    #[error("the skip data does not agree with the part that starts at byte {offset}")]
    SkipData {
        /// Where the block or the bits start, or 0 if the skip data points outside the list.
        offset: u64,
    },
    /// A value is outside the type that it is read as.
    #[error("the value at index {index} does not fit in {to}")]
    DoesNotFit {
        /// The index of the value.
        index: u64,
        /// The type asked for.
        to: Type,
    },
    /// Memory for the result could not be allocated. This does not mean that the data is corrupt.
    #[error("there is not enough memory for the result")]
    OutOfMemory,
}

impl Error {
    /// Adds `base` to the error's offset. Block parsers report offsets from the start of their own
    /// input, and callers use this to make them relative to the list.
    #[cold]
    pub(crate) fn offset_by(mut self, base: u64) -> Self {
        if let Self::Truncated { offset }
        | Self::PatchIndex { offset }
        | Self::Overflow { offset }
        | Self::Malformed { offset }
        | Self::Trailing { offset } = &mut self
        {
            *offset += base;
        }
        self
    }
}

/// The error becomes the payload of an `InvalidData` error.
#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        Self::new(std::io::ErrorKind::InvalidData, error)
    }
}

pub(crate) const TRUNCATED: Error = Error::Truncated { offset: 0 };
pub(crate) const OVERFLOW: Error = Error::Overflow { offset: 0 };

/// Checks that `width` is at most 32, and that every value fits in that many bits.
#[inline(always)]
pub(crate) fn check_width(values: &[u32], width: u32) -> Result<(), Error> {
    if width > 32 {
        return Err(Error::Width(width));
    }
    if width == 32 || values.iter().fold(0, |all, value| all | value) >> width == 0 {
        return Ok(());
    }
    let wide = values.iter().zip(0..).find(|&(value, _)| value >> width != 0);
    wide.map_or(Ok(()), |(&value, index)| Err(Error::TooWide { index, value, width }))
}

/// Checks the length of a caller's slice.
#[inline]
pub(crate) fn check_len(found: usize, needed: usize) -> Result<(), Error> {
    if found == needed { Ok(()) } else { Err(Error::Length { found, needed }) }
}

/// Returns the first `needed` bytes of a caller's buffer, or an error if it is too short.
#[inline]
pub(crate) fn output_prefix(out: &mut [u8], needed: usize) -> Result<&mut [u8], Error> {
    let found = out.len();
    out.get_mut(..needed).ok_or(Error::Length { found, needed })
}

/// Reserves capacity for `more` items, and returns an error if the allocation fails.
#[inline]
pub(crate) fn reserve<T>(out: &mut Vec<T>, more: usize) -> Result<(), Error> {
    out.try_reserve(more).map_err(|_| Error::OutOfMemory)
}

/// Returns `error` unchanged. The call marks its branch as unlikely, so that a hot loop reserves no
/// register for building the error.
#[cold]
#[inline(never)]
pub(crate) fn cold(error: Error) -> Error {
    error
}

/// Builds the error for unsorted `values`, the first of which has the index `start` in its list.
#[cold]
pub(crate) fn unsorted_error<T: Ord>(values: &[T], start: u64) -> Error {
    let sorted = 1 + values.windows(2).take_while(|pair| pair[0] <= pair[1]).count() as u64;
    Error::Unsorted { index: Some(start + sorted) }
}

fn first_unsorted(index: Option<u64>) -> String {
    let describe = |index| format!(": the one at index {index} is below the value before it");
    index.map(describe).unwrap_or_default()
}
