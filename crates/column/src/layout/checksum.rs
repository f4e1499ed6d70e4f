//! The checksums of version 2.
//!
//! The header and each chunk end with a CRC-32 of their bytes. A view checks a chunk only when it
//! reads it, but reports the column's length as soon as it is open. The column therefore ends with a
//! *total*, which covers the length and can be checked without reading any chunk's body.

/// The size of a checksum, and of the total, in bytes. Both are little-endian.
pub(crate) const SIZE: usize = 4;

pub(crate) fn of_header(bytes: &[u8]) -> u32 {
    crc32fast::hash(bytes)
}

/// Returns the checksum of the chunk that has `number` chunks before it. The CRC starts from a value
/// that depends on the header and on that number, so a chunk is valid only in its own place.
pub(crate) fn of_chunk(header_checksum: u32, number: u64, bytes: &[u8]) -> u32 {
    let start = header_checksum.wrapping_add(number as u32);
    let mut hasher = crc32fast::Hasher::new_with_initial(start);
    hasher.update(bytes);
    hasher.finalize()
}

/// Sums up the chunks that have been written or passed so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    /// The number of chunks that have values.
    pub(crate) chunks: u64,
    /// The number of values.
    pub(crate) len: u64,
    checksums: u32,
}

impl Tally {
    pub(crate) fn add_chunk(&mut self, len: usize, checksum: u32) {
        self.chunks += 1;
        self.len += len as u64;
        self.checksums = self.checksums.wrapping_add(checksum);
    }

    /// The total of a column that ends after these chunks.
    pub(crate) fn total(self, header_checksum: u32) -> u32 {
        header_checksum.wrapping_add(self.checksums).wrapping_add(self.len as u32)
    }
}

/// Reads the checksum or total at the start of `bytes`, or returns `None` if they are too short.
pub(crate) fn read(bytes: &[u8]) -> Option<u32> {
    bytes.first_chunk().copied().map(u32::from_le_bytes)
}
