/// The reason that bytes could not be decoded.
///
/// An `offset` field is the position, in bytes from the start of the input, of the part that is
/// corrupt.
///
/// ```
/// assert_eq!(quick4::decode::<u32>(&[0x20, 0]), Err(quick4::Error::Version(0x20)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data ends early.
    #[error("the data ends inside the part that starts at byte {offset}")]
    Truncated {
        /// Where the header, the chunk or the group starts.
        offset: u64,
    },
    /// The list's first byte has an unknown version or variant.
    #[error("the first byte, {0:#04x}, is not that of a version 1 quick4 list")]
    Version(u8),
    /// The count in the header does not fit in 64 bits, or is more than the data can hold. This is
    /// also the error if the padding of the last group does not repeat the last value, which
    /// suggests that the count is too small.
    #[error("the count in the header does not fit the data")]
    Count,
    /// The caller asked for `u32`, but a group, or a frame in a collection, is marked as wide
    /// (64-bit).
    #[error("the group at byte {offset} is not a 32-bit group")]
    Wide {
        /// Where the group or the frame starts.
        offset: u64,
    },
    /// A wide group has an invalid order code, has a reserved bit set, or holds only values that
    /// fit in 32 bits.
    #[error("the wide group at byte {offset} is malformed")]
    Malformed {
        /// Where the group starts.
        offset: u64,
    },
    /// A decoded value does not fit in 32 bits, or in 64 bits if its group or frame is wide.
    #[error("the gaps of the group at byte {offset} overflow")]
    Overflow {
        /// Where the group or the frame starts.
        offset: u64,
    },
    /// A chunk's length prefix does not match the total size of its groups.
    #[error("the chunk at byte {offset} states a wrong length")]
    ChunkLength {
        /// Where the chunk starts.
        offset: u64,
    },
    /// There are bytes after the end of the list or the collection.
    #[error("the list ends at byte {offset}, but the data goes on")]
    Trailing {
        /// Where the extra bytes start.
        offset: u64,
    },
    /// The first byte does not identify a [`Lists`](crate::Lists) of a known version.
    #[error("the first byte, {0:#04x}, is not that of a quick4 collection of version 1 or 2")]
    CollectionVersion(u8),
    /// A collection does not match its checksum, so it has changed or was cut since it was saved.
    #[error("the collection is damaged or cut short: it fails its checksum")]
    Checksum,
    /// A collection has an invalid offset size, an invalid offset, a record of an unknown kind, or
    /// a malformed frame.
    #[error("the collection is malformed at byte {offset}")]
    Collection {
        /// Where the invalid field or record starts.
        offset: u64,
    },
    /// The length of the output slice differs from the number of values in the list.
    #[error("the slice has room for {found} values, but there are {needed}")]
    Length {
        /// The slice's length.
        found: usize,
        /// The number of values.
        needed: u64,
    },
    /// Memory for the result could not be allocated. This does not mean that the data is corrupt.
    #[error("there is not enough memory for the result")]
    OutOfMemory,
}

impl Error {
    /// Adds `base` to the error's offset. Use it when the error came from a slice that starts
    /// `base` bytes into the input.
    pub(crate) fn shifted_by(mut self, base: u64) -> Self {
        match &mut self {
            Self::Version(_) | Self::CollectionVersion(_) | Self::Count => {}
            Self::Checksum | Self::Length { .. } | Self::OutOfMemory => {}
            Self::Truncated { offset }
            | Self::Wide { offset }
            | Self::Malformed { offset }
            | Self::Overflow { offset }
            | Self::ChunkLength { offset }
            | Self::Collection { offset }
            | Self::Trailing { offset } => *offset += base,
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
