//! Decoding a list from an `io::Read`.

use std::io::{self, Read};

use bits::{Batch, Buffer, varint};

use crate::group::wide;
use crate::list::decode::BATCH;
use crate::list::header::{Header, check_end};
use crate::{Options, Value};

/// A streaming decoder, which reads a list from an [`io::Read`] using less than 70 kB of memory. It
/// returns the values in batches or as an iterator. It has its own input buffer, so the reader
/// needs no `BufReader`.
///
/// Values are returned before the rest of the list has been validated, so do not act on them until
/// the last call has succeeded. Corrupt data gives an `InvalidData` error that wraps an
/// [`Error`](crate::Error).
///
/// ```
/// let bytes = quick4::encode(&[300u32, 7, 70_000]);
/// let mut decoder = quick4::Decoder::<_, u32>::new(&bytes[..])?;
/// let mut values = Vec::new();
/// while let Some(batch) = decoder.next_batch()? {
///     values.extend_from_slice(batch);
/// }
/// assert_eq!(values, [300, 7, 70_000]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R, T = u32> {
    source: Source<R>,
    total: u64,
    batch: Batch<T>,
}

#[derive(Debug)]
struct Source<R> {
    input: Buffer<R>,
    options: Options,
    /// The number of values that have not been decoded yet.
    left: u64,
}

impl Options {
    /// Like [`Decoder::new`], but uses these options.
    ///
    /// # Errors
    /// As for [`Decoder::new`].
    pub fn decoder<R: Read, T: Value>(&self, reader: R) -> io::Result<Decoder<R, T>> {
        let mut input = Buffer::new(reader);
        let Header { variant, count, size } = Header::read(input.fill(1 + varint::MAX_LEN)?)?;
        input.consume(size);
        let source = Source { input, options: self.variant(variant), left: count };
        Ok(Decoder { source, total: count, batch: Batch::default() })
    }
}

impl<R: Read, T: Value> Decoder<R, T> {
    /// Creates a decoder, and reads the list's header.
    ///
    /// # Errors
    /// The reader fails, or the header is invalid.
    pub fn new(reader: R) -> io::Result<Self> {
        Options::default().decoder(reader)
    }

    /// Returns the number of values according to the header. The data may turn out not to match it.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// Returns the next batch of values, which is never empty, or `None` at the end of the list.
    ///
    /// # Errors
    /// The reader fails, in which case the call can be retried, or the data is corrupt. Bytes after
    /// the end of the list count as corrupt data.
    pub fn next_batch(&mut self) -> io::Result<Option<&[T]>> {
        self.batch.take(usize::MAX, |batch| self.source.refill(batch))
    }
}

impl<R: Read> Source<R> {
    /// Replaces the contents of `batch` with the next values. At the end of the list, it leaves
    /// `batch` empty and checks that the input ends there too.
    fn refill<T: Value>(&mut self, batch: &mut Vec<T>) -> io::Result<()> {
        let offset = self.input.offset();
        let len = self.left.min(BATCH as u64) as usize;
        let bytes = self.input.fill(BATCH / 4 * (wide::MAX_SIZE + 1))?;
        batch.resize(len.next_multiple_of(4), T::default());
        let size = if len == 0 {
            check_end(bytes, 0).map(|()| 0)
        } else {
            self.options.decode_part(bytes, 0, len, batch)
        };
        self.input.consume(size.map_err(|error| error.shifted_by(offset))?);
        self.left -= len as u64;
        batch.truncate(len);
        Ok(())
    }
}

bits::decoder_iterator!([R: Read, T: Value] Decoder<R, T>);
