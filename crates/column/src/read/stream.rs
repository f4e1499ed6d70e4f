//! Decoding from `io::Read`, a chunk at a time.

use std::io::{self, Read};

use bits::Batch;

use super::chunk::OpenChunk;
use super::context::{ALL, Context};
use super::simple::ChunkCache;
use crate::layout::checksum::Tally;
use crate::layout::{ChunkHeader, Header, ParsedHeader};
use crate::{Error, Integer, Meaning, Options, Type};

/// Decodes a column of any length from a reader, using less than 4 MB of memory. The values can be
/// taken in batches or through the iterator.
///
/// A chunk's checksum is checked before its values are returned. The column as a whole is checked only
/// at its end, so do nothing irreversible with the values until the last call has succeeded. Corrupt
/// data is reported as an `InvalidData` error that wraps an [`Error`].
///
/// ```
/// let bytes = column::encode(&[5i32, -2, 7]);
/// let decoder = column::Decoder::<_, i32>::new(&bytes[..])?;
/// assert_eq!(decoder.collect::<Result<Vec<_>, _>>()?, [5, -2, 7]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R, T> {
    source: Source<R>,
    shape: Option<Vec<u64>>,
    /// The values of the current chunk.
    batch: Batch<T>,
}

#[derive(Debug)]
struct Source<R> {
    reader: R,
    options: Options,
    header: Header,
    /// Bytes that have been read but not decoded yet.
    buffer: Vec<u8>,
    /// The offset in the column of the first byte of `buffer`. It is the start of a chunk or the
    /// end of the column.
    offset: u64,
    /// The chunks that have been decoded.
    tally: Tally,
    /// Whether the last chunk has been decoded.
    has_ended: bool,
}

impl Options {
    /// [`Decoder::new`] with these options.
    ///
    /// # Errors
    /// As for [`Decoder::new`].
    pub fn decoder<R: Read, T: Integer>(&self, mut reader: R) -> io::Result<Decoder<R, T>> {
        let mut buffer = Vec::new();
        fill(&mut reader, &mut buffer, Header::max_size(&[]))?;
        let max_size = Header::max_size(&buffer);
        fill(&mut reader, &mut buffer, max_size)?;
        let ParsedHeader { header, shape } = Header::read_with_shape(&buffer)?;
        buffer.drain(..header.size);
        let source = Source {
            reader,
            options: *self,
            header,
            buffer,
            offset: header.size as u64,
            tally: Tally::default(),
            has_ended: false,
        };
        Ok(Decoder { source, shape, batch: Batch::default() })
    }
}

/// Reads until `buffer` has `len` bytes or the reader ends. Bytes that were read before an error
/// stay in `buffer`, so the call can be retried.
fn fill(reader: &mut impl Read, buffer: &mut Vec<u8>, len: usize) -> io::Result<()> {
    reader.take(len.saturating_sub(buffer.len()) as u64).read_to_end(buffer).map(drop)
}

impl<R: Read, T: Integer> Decoder<R, T> {
    /// Creates a decoder, and reads the column's header.
    ///
    /// # Errors
    /// The reader fails, or the header is corrupt.
    pub fn new(reader: R) -> io::Result<Self> {
        Options::default().decoder(reader)
    }

    /// The type that the column records.
    pub fn stored_type(&self) -> Type {
        self.source.header.kind
    }

    /// What the values stand for, as recorded in the column's header.
    pub fn meaning(&self) -> Meaning {
        self.source.header.meaning
    }

    /// The shape that the column records. It is checked against the values when the column ends.
    pub fn shape(&self) -> Option<&[u64]> {
        self.shape.as_deref()
    }

    /// Returns the next batch of values, which is never empty, or `None` at the end of the column.
    ///
    /// # Errors
    /// The reader fails, in which case the call can be retried. Or the data is corrupt, has extra
    /// bytes after the column, or has a value that does not fit in `T`.
    pub fn next_batch(&mut self) -> io::Result<Option<&[T]>> {
        self.batch.take(usize::MAX, |values| self.source.refill(values))
    }
}

impl<R: Read> Source<R> {
    /// Replaces `values` with those of the next chunk. At the end of the column, it leaves `values`
    /// empty and checks that the input ends there too.
    fn refill<T: Integer>(&mut self, values: &mut Vec<T>) -> io::Result<()> {
        // Only the last chunk can be empty.
        while !self.has_ended {
            self.decode_chunk(values)?;
            if !values.is_empty() {
                return Ok(());
            }
        }
        values.clear();
        fill(&mut self.reader, &mut self.buffer, 1)?;
        let trailing = Error::Trailing { offset: self.offset };
        if self.buffer.is_empty() { Ok(()) } else { Err(trailing.into()) }
    }

    fn decode_chunk<T: Integer>(&mut self, values: &mut Vec<T>) -> io::Result<()> {
        fill(&mut self.reader, &mut self.buffer, ChunkHeader::MAX_SIZE)?;
        let chunk_header = ChunkHeader::read(&self.header, &self.buffer, self.offset)?;
        let size = chunk_header.size_with_total(&self.header);
        fill(&mut self.reader, &mut self.buffer, size)?;
        let tally = chunk_header.add_to(self.tally, &self.header, &self.buffer)?;
        values.resize(chunk_header.len, T::default());
        if chunk_header.len > 0 {
            chunk_header.check(&self.header, self.tally.chunks, &self.buffer)?;
            let body = chunk_header.body(&self.buffer);
            let context = Context::new(&self.options, &self.header, chunk_header, ALL);
            OpenChunk::new(context, body, self.tally.len, ChunkCache::default())?
                .read(0, values)?;
        }
        self.buffer.drain(..size);
        self.offset += size as u64;
        self.tally = tally;
        self.has_ended = chunk_header.is_last(&self.header);
        Ok(())
    }
}

bits::decoder_iterator!([R: Read, T: Integer] Decoder<R, T>);
