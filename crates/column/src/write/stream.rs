//! Encoding to `io::Write`, a chunk at a time.

use std::io::{self, Write};

use super::chunk;
use crate::layout::{ChunkWriter, Header, MAX_CHUNK_LEN, len_of_shape};
use crate::{Error, Integer, Options};

/// Writes a column of any length to a writer, using less than 6 MB of memory. It produces the same
/// bytes as [`encode`](crate::encode).
///
/// The column is complete only after [`finish`](Self::finish). After an error from the writer, the
/// output is incomplete and every later call fails.
///
/// ```
/// let mut encoder = column::Encoder::new(Vec::new());
/// encoder.push(5i32)?;
/// encoder.extend_from_slice(&[-2, 7])?;
/// assert_eq!(encoder.finish()?, column::encode(&[5i32, -2, 7]));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Encoder<W, T: Integer> {
    writer: W,
    options: Options,
    /// The values that have not been encoded yet. Between calls, there are fewer than a whole
    /// chunk.
    pending: Vec<T>,
    /// The header, until it is written with the first chunk.
    bytes: Vec<u8>,
    chunks: ChunkWriter,
    /// For an array, the number of values that its shape requires.
    shape_len: Option<u64>,
    has_failed: bool,
}

impl Options {
    /// [`Encoder::new`] with these options.
    pub fn encoder<W: Write, T: Integer>(&self, writer: W) -> Encoder<W, T> {
        let mut bytes = Vec::new();
        let chunks = Header::write(T::TYPE, self.meaning, None, &mut bytes);
        // Growing by doubling could leave this with nearly twice the capacity that it needs.
        let pending = Vec::with_capacity(MAX_CHUNK_LEN);
        Encoder {
            writer,
            options: *self,
            pending,
            bytes,
            chunks,
            shape_len: None,
            has_failed: false,
        }
    }

    /// Returns a streaming encoder for an array. It produces the same bytes as
    /// [`encode_array`](Self::encode_array).
    ///
    /// # Errors
    /// The shape has more than 64 dimensions.
    pub fn array_encoder<W: Write, T: Integer>(
        &self,
        writer: W,
        shape: &[u64],
    ) -> Result<Encoder<W, T>, Error> {
        let mut bytes = Vec::new();
        let chunks = self.write_array_header::<T>(shape, &mut bytes)?;
        let shape_len = Some(len_of_shape(shape));
        Ok(Encoder { bytes, chunks, shape_len, ..self.shape_hint(shape).encoder(writer) })
    }
}

impl<W: Write, T: Integer> Encoder<W, T> {
    /// Starts an empty column. The encoder writes a whole chunk at a time, so the writer does not
    /// need to be buffered.
    pub fn new(writer: W) -> Self {
        Options::default().encoder(writer)
    }

    /// Appends a value.
    ///
    /// # Errors
    /// The writer fails, or has failed before.
    #[inline]
    pub fn push(&mut self, value: T) -> io::Result<()> {
        if self.pending.len() + 1 >= MAX_CHUNK_LEN || self.has_failed {
            return self.push_slow(value);
        }
        self.pending.push(value);
        Ok(())
    }

    /// The slow path of [`push`](Self::push), for a value that completes a chunk or follows a failed
    /// write. It is not inlined, so that the caller's loop stays small.
    #[cold]
    #[inline(never)]
    fn push_slow(&mut self, value: T) -> io::Result<()> {
        self.extend_from_slice(&[value])
    }

    /// Appends values.
    ///
    /// # Errors
    /// The writer fails, or has failed before.
    pub fn extend_from_slice(&mut self, mut values: &[T]) -> io::Result<()> {
        self.check_usable()?;
        while let Some(enough) = values.split_off(..MAX_CHUNK_LEN - self.pending.len()) {
            self.pending.extend_from_slice(enough);
            self.write_chunk()?;
        }
        self.pending.extend_from_slice(values);
        Ok(())
    }

    /// Writes the last chunk, flushes the writer, and returns it.
    ///
    /// # Errors
    /// The writer fails or has failed before, or the number of values does not match the shape.
    pub fn finish(mut self) -> io::Result<W> {
        self.check_usable()?;
        if self.shape_len.is_some_and(|len| len != self.chunks.len() + self.pending.len() as u64) {
            return Err(Error::Shape.into());
        }
        self.write_chunk()?;
        self.writer.flush().map(|()| self.writer)
    }

    fn check_usable(&self) -> io::Result<()> {
        if self.has_failed {
            return Err(io::Error::other("the column cannot continue after a failed write"));
        }
        Ok(())
    }

    fn write_chunk(&mut self) -> io::Result<()> {
        let mut bytes = core::mem::take(&mut self.bytes);
        chunk::write(&self.options, &self.pending, &mut self.chunks, &mut bytes);
        self.pending.clear();
        self.writer.write_all(&bytes).inspect_err(|_| self.has_failed = true)
    }
}
