//! Decoding from `io::Read`, in constant memory.

use std::io::{self, Read};

use bits::{Batch, Buffer, Lsb, Reader};

use crate::layout::header::Header;
use crate::read::gaps::Cursor;
use crate::read::reader::{BATCH, SetReader};
use crate::{Error, Options, Value};

impl Options {
    /// [`Decoder::new`] with these options.
    ///
    /// # Errors
    /// As for [`Decoder::new`].
    pub fn decoder<R: Read, T: Value>(&self, reader: R) -> io::Result<Decoder<R, T>> {
        let mut input = Buffer::new(reader);
        let mut position = 0;
        let header = Header::read(|width| -> io::Result<u64> {
            let bytes = input.fill((position + u64::from(width)).div_ceil(8) as usize)?;
            let field = Reader::<Lsb>::at(bytes, position)
                .read(width)
                .map_err(|_| Error::TruncatedHeader)?;
            position += u64::from(width);
            release(&mut input, &mut position);
            Ok(field)
        })?;
        let reader = SetReader::new(Cursor::start(position), self);
        Ok(Decoder { source: Source { input, header, reader }, batch: Batch::default() })
    }
}

/// Discards the whole bytes before the bit `position`, and makes `position` relative to the first
/// byte that remains in the buffer.
fn release<R: Read>(input: &mut Buffer<R>, position: &mut u64) {
    input.consume((*position / 8) as usize);
    *position %= 8;
}

/// Decodes a set from an `io::Read`, in batches or as an iterator, using under 400 kB of memory. It
/// has its own buffer, so the reader needs no `BufReader`.
///
/// Values are returned before the end of the set has been validated, so act on them only after the
/// last call has succeeded. Corrupt data gives an `InvalidData` error that holds an [`Error`].
///
/// ```
/// let file = ncrlite::encode(&[2u64, 3, 5])?;
/// let decoder = ncrlite::Decoder::<_, u64>::new(&file[..])?;
/// assert_eq!(decoder.collect::<Result<Vec<_>, _>>()?, [2, 3, 5]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R, T = u64> {
    source: Source<R>,
    batch: Batch<T>,
}

/// The state that produces the batches. It is separate from the batch so that both can be borrowed
/// at once.
#[derive(Debug)]
struct Source<R> {
    input: Buffer<R>,
    header: Header,
    reader: SetReader,
}

impl<R: Read, T: Value> Decoder<R, T> {
    /// Reads the header.
    ///
    /// # Errors
    /// The reader fails, or the header is corrupt.
    pub fn new(reader: R) -> io::Result<Self> {
        Options::default().decoder(reader)
    }

    /// The number of values that the header claims.
    pub fn total(&self) -> u64 {
        self.source.header.count
    }

    /// Returns a non-empty batch of the next values, or `None` at the end of the set.
    ///
    /// # Errors
    /// The reader fails, in which case the call can be repeated, or the data is corrupt. Bytes
    /// after the set count as corruption.
    pub fn next_batch(&mut self) -> io::Result<Option<&[T]>> {
        self.batch.take(usize::MAX, |batch| self.source.refill(batch))
    }
}

impl<R: Read> Source<R> {
    fn refill<T: Value>(&mut self, batch: &mut Vec<T>) -> io::Result<()> {
        release(&mut self.input, &mut self.reader.cursor.position);
        let offset = self.input.offset();
        let bytes = self.input.fill(Buffer::<R>::CAPACITY / 2)?;
        let result = self.reader.next_batch(&self.header, bytes, BATCH, batch);
        if !batch.is_empty() {
            // Any error can be ignored for now. Either it only means that the buffered bytes ran
            // out, or the next call meets it again.
            return Ok(());
        }
        result?;
        Ok(self.header.check_end(bytes, self.reader.cursor.position).map_err(
            |error| match error {
                Error::Trailing { offset: within } => Error::Trailing { offset: offset + within },
                error => error,
            },
        )?)
    }
}

bits::decoder_iterator!([R: Read, T: Value] Decoder<R, T>);
