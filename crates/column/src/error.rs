use alloc::vec::Vec;

use crate::Type;

/// An error from reading a column, or from encoding an array with the wrong shape. An `offset`
/// counts bytes from the start of the column, and an `index` counts values from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The first byte, given here, shows that the data is not a column or has a later format
    /// version.
    #[error("the first byte is {0:#04x}, so this is no column, or one of a later version")]
    Version(u8),
    /// The header is truncated, has an unknown type, meaning or unit, has a unit's multiple out of
    /// range, or has a chunk length above 65,536 or more than 64 dimensions.
    #[error("the column's header is cut short or malformed")]
    Header,
    /// The data ends before the last chunk does.
    #[error("the data ends inside the chunk at byte {offset}")]
    Truncated {
        /// Where the chunk starts.
        offset: u64,
    },
    /// The header or a chunk does not match its checksum, or the chunks do not match the total at the
    /// end of the column. The data has changed since it was written.
    #[error("the column is damaged: the part at byte {offset} fails its checksum")]
    Checksum {
        /// Where the header, the chunk or the total starts.
        offset: u64,
    },
    /// A chunk is corrupt: one of its parts is malformed, or its parts contradict each other.
    #[error("the chunk at byte {offset} is damaged")]
    #[doc(alias = "Corrupt")]
    Damaged {
        /// Where the chunk starts.
        offset: u64,
    },
    /// A chunk uses an encoding step that this release does not know. Either a later release wrote
    /// it, or it is corrupt.
    #[error("the chunk at byte {offset} takes a step that this release does not know")]
    UnknownStep {
        /// Where the chunk starts.
        offset: u64,
    },
    /// There are bytes after the last chunk.
    #[error("the column ends at byte {offset}, but the data goes on")]
    Trailing {
        /// The size of the column, which is where the extra bytes start.
        offset: u64,
    },
    /// A value is outside the type that was asked for.
    #[error("the value at index {index} does not fit in {to}")]
    DoesNotFit {
        /// The index of the value.
        index: u64,
        /// The type that was asked for.
        to: Type,
    },
    /// There are more values than [`Limits`](crate::Limits) allow.
    #[error("there are {count} values, above the limit of {limit}")]
    Limit {
        /// The number of values.
        count: u64,
        /// The limit in force.
        limit: u64,
    },
    /// The caller's slice is not as long as the column.
    #[error("the slice has room for {found} values, but there are {needed}")]
    Length {
        /// The slice's length.
        found: usize,
        /// The number of values.
        needed: u64,
    },
    /// A requested range extends past the end of the column, or its end is before its start.
    #[error("the range {start}..{end} is not within the {len} values")]
    Range {
        /// The first index asked for.
        start: u64,
        /// The exclusive end of the range.
        end: u64,
        /// The number of values.
        len: u64,
    },
    /// An array's shape has more than 64 dimensions, or its product is not the number of values.
    #[error("the shape does not match the number of values, or has more than 64 dimensions")]
    Shape,
    /// Memory for the result could not be allocated. This does not mean that the data is corrupt.
    #[error("there is not enough memory for the result")]
    OutOfMemory,
}

/// Wraps the error in an I/O error of the kind `InvalidData`.
#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        Self::new(std::io::ErrorKind::InvalidData, error)
    }
}

/// Like `Vec::resize`, but returns an error instead of aborting when memory runs out.
pub(crate) fn resize<T: Clone + Default>(values: &mut Vec<T>, len: usize) -> Result<(), Error> {
    values.try_reserve_exact(len.saturating_sub(values.len())).map_err(|_| Error::OutOfMemory)?;
    values.resize(len, T::default());
    Ok(())
}
