//! Encoding to `io::Write`, a chunk at a time.

use std::io::{self, Write};

use super::chunk::ChunkWriter;
use crate::layout::CHUNK;
use crate::{Integer, Options};

/// Writes a column of any length in under 6 MB. The bytes are those of [`encode`](crate::encode).
///
/// The column is complete only after [`finish`](Self::finish). After an error, it is lost.
#[derive(Debug)]
pub struct Encoder<W, T: Integer> {
    writer: W,
    chunks: ChunkWriter<T>,
    /// Fewer values than a chunk.
    pending: Vec<T>,
    /// What is to go out with the next chunk: at first, the header.
    bytes: Vec<u8>,
}

impl Options {
    /// [`Encoder::new`] with these options.
    pub fn encoder<W: Write, T: Integer>(&self, writer: W) -> Encoder<W, T> {
        let mut bytes = Vec::new();
        self.header::<T>().write(&mut bytes);
        Encoder { writer, chunks: ChunkWriter::new(*self), pending: Vec::new(), bytes }
    }
}

impl<W: Write, T: Integer> Encoder<W, T> {
    /// Starts an empty column. The writer needs no buffer.
    pub fn new(writer: W) -> Self {
        Options::default().encoder(writer)
    }

    /// Appends a value.
    ///
    /// # Errors
    /// Those of the writer.
    #[inline]
    pub fn push(&mut self, value: T) -> io::Result<()> {
        self.pending.push(value);
        if self.pending.len() == CHUNK { self.write_chunk() } else { Ok(()) }
    }

    /// Appends values.
    ///
    /// # Errors
    /// Those of the writer.
    pub fn extend_from_slice(&mut self, mut values: &[T]) -> io::Result<()> {
        while let Some(enough) = values.split_off(..CHUNK - self.pending.len()) {
            self.pending.extend_from_slice(enough);
            self.write_chunk()?;
        }
        self.pending.extend_from_slice(values);
        Ok(())
    }

    /// Writes the last chunk, flushes the writer, and returns it.
    ///
    /// # Errors
    /// Those of the writer.
    pub fn finish(mut self) -> io::Result<W> {
        self.write_chunk()?;
        self.writer.flush().map(|()| self.writer)
    }

    fn write_chunk(&mut self) -> io::Result<()> {
        self.chunks.write(&self.pending, &mut self.bytes);
        self.pending.clear();
        self.writer.write_all(self.bytes.drain(..).as_slice())
    }
}
