//! The framing around each chunk's body: the chunk header before it and the checksums after it.

use alloc::vec::Vec;

use super::bytes::{Reader, write_varint};
use super::checksum::{self, Tally};
use super::{Header, MAX_CHUNK_LEN};
use crate::Error;

/// The value count and body size that precede a chunk's body. They let a reader skip the chunk
/// without parsing its body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ChunkHeader {
    /// The byte offset of this chunk header from the start of the column.
    pub(crate) offset: u64,
    /// The number of values.
    pub(crate) len: usize,
    /// The size of this chunk header in bytes.
    header_size: usize,
    /// The size in bytes of the body that follows it.
    body_size: usize,
    /// The size of the checksum that follows the body, or 0 if there is none.
    checksum_size: usize,
}

impl ChunkHeader {
    /// The maximum size of a chunk header, which is two varints of up to ten bytes each.
    pub(crate) const MAX_SIZE: usize = 20;

    /// Parses the chunk header at the start of `bytes`, which begin at `offset` in the column.
    /// `bytes` need not include the body.
    #[inline]
    pub(crate) fn read(header: &Header, bytes: &[u8], offset: u64) -> Result<Self, Error> {
        let mut reader = Reader(bytes);
        let is_truncated = bytes.len() < Self::MAX_SIZE;
        let error =
            if is_truncated { Error::Truncated { offset } } else { Error::Damaged { offset } };
        let len = reader.varint().ok_or(error)?;
        let body_size = if len == 0 { 0 } else { reader.varint().ok_or(error)? };
        // The limit on the body's size bounds the memory that a streaming decoder needs. A body
        // stays below it even when each of its parts is as large as possible.
        if len > header.chunk_len as u64 || body_size > 40 * len + 256 {
            return Err(Error::Damaged { offset });
        }
        Ok(Self {
            offset,
            len: len as usize,
            header_size: bytes.len() - reader.0.len(),
            body_size: body_size as usize,
            checksum_size: if len == 0 { 0 } else { header.checksum_size() },
        })
    }

    /// Returns a copy that describes an inner body of `len` values.
    pub(crate) fn with_len(self, len: usize) -> Self {
        Self { len, ..self }
    }

    /// The size of the whole chunk in bytes, with its header and its checksum.
    pub(crate) fn size(&self) -> usize {
        self.body_end() + self.checksum_size
    }

    /// Like [`size`](Self::size), but for the last chunk it also counts the total that follows it.
    pub(crate) fn size_with_total(&self, header: &Header) -> usize {
        self.size() + if self.is_last(header) { header.checksum_size() } else { 0 }
    }

    pub(crate) fn is_last(&self, header: &Header) -> bool {
        self.len < header.chunk_len
    }

    fn body_end(&self) -> usize {
        self.header_size + self.body_size
    }

    /// Returns the body. `chunk` must start with this chunk and hold all of it.
    pub(crate) fn body<'a>(&self, chunk: &'a [u8]) -> &'a [u8] {
        &chunk[self.header_size..self.body_end()]
    }

    /// Checks the chunk's checksum, if the column has checksums. `number` is the number of chunks
    /// before this one, and `chunk` is as for [`body`](Self::body).
    pub(crate) fn check(&self, header: &Header, number: u64, chunk: &[u8]) -> Result<(), Error> {
        let (covered, rest) = chunk.split_at(self.body_end());
        let expected = header.checksum.map(|start| checksum::of_chunk(start, number, covered));
        if expected.is_some() && checksum::read(rest) != expected {
            return Err(Error::Checksum { offset: self.offset });
        }
        Ok(())
    }

    /// Adds this chunk to `tally`, the tally of the chunks before it, without looking at its body.
    /// After the last chunk, it checks the result against the column's total and shape. `bytes` must
    /// start with this chunk.
    #[inline]
    pub(crate) fn add_to(
        &self,
        mut tally: Tally,
        header: &Header,
        bytes: &[u8],
    ) -> Result<Tally, Error> {
        let truncated = Error::Truncated { offset: self.offset };
        let bytes = bytes.get(..self.size_with_total(header)).ok_or(truncated)?;
        let (chunk, total) = bytes.split_at(self.size());
        if self.len > 0 {
            tally.add_chunk(self.len, checksum::read(&chunk[self.body_end()..]).unwrap_or(0));
        }
        if self.is_last(header) {
            if checksum::read(total) != header.checksum.map(|checksum| tally.total(checksum)) {
                return Err(Error::Checksum { offset: self.offset + chunk.len() as u64 });
            }
            header.check_len(tally.len)?;
        }
        Ok(tally)
    }
}

/// Walks the chunk headers of a column, checks that the chunks cover `bytes` exactly, and calls
/// `visit` for each chunk that has values. It does not look inside the bodies. Returns the total
/// number of values.
pub(crate) fn for_each_chunk(
    header: &Header,
    bytes: &[u8],
    mut visit: impl FnMut(ChunkHeader) -> Result<(), Error>,
) -> Result<u64, Error> {
    let mut rest = &bytes[header.size..];
    let mut tally = Tally::default();
    loop {
        let offset = (bytes.len() - rest.len()) as u64;
        let chunk_header = ChunkHeader::read(header, rest, offset)?;
        tally = chunk_header.add_to(tally, header, rest)?;
        if chunk_header.len > 0 {
            visit(chunk_header)?;
        }
        rest = &rest[chunk_header.size_with_total(header)..];
        if chunk_header.is_last(header) {
            let offset = (bytes.len() - rest.len()) as u64;
            return if rest.is_empty() { Ok(tally.len) } else { Err(Error::Trailing { offset }) };
        }
    }
}

/// Frames the chunks of one column.
#[derive(Debug)]
pub(crate) struct ChunkWriter {
    header_checksum: u32,
    tally: Tally,
}

impl ChunkWriter {
    pub(super) fn new(header_checksum: u32) -> Self {
        Self { header_checksum, tally: Tally::default() }
    }

    /// The number of values that have been written.
    #[cfg(feature = "std")]
    pub(crate) fn len(&self) -> u64 {
        self.tally.len
    }

    /// Appends a chunk of `len` values, whose `body` is empty if `len` is 0. A chunk that is not full
    /// ends the column.
    pub(crate) fn write(&mut self, len: usize, body: &[u8], out: &mut Vec<u8>) {
        out.reserve(ChunkHeader::MAX_SIZE + body.len() + 2 * checksum::SIZE);
        let start = out.len();
        write_varint(len as u64, out);
        if len > 0 {
            write_varint(body.len() as u64, out);
            out.extend_from_slice(body);
            let checksum =
                checksum::of_chunk(self.header_checksum, self.tally.chunks, &out[start..]);
            out.extend(checksum.to_le_bytes());
            self.tally.add_chunk(len, checksum);
        }
        if len < MAX_CHUNK_LEN {
            out.extend(self.tally.total(self.header_checksum).to_le_bytes());
        }
    }
}
