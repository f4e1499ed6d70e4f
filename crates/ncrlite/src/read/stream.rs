//! Encoding to `io::Write` and decoding from `io::Read`, in constant memory.

use std::io::{self, Read, Write};

use bits::{Batch, Buffer, Lsb, Reader};

use crate::combine::operand::BATCH;
use crate::layout::header::Header;
use crate::read::gaps::Cursor;
use crate::read::reader::Progress;
use crate::write::census::Census;
use crate::write::encode::{Encoder, Plan};
use crate::{Error, Options, Value};

/// Encodes strictly ascending values to a writer. It goes over them twice and keeps no copy.
///
/// # Errors
/// Those of the writer, or an `InvalidData` error that holds an [`Error`]: the values are not
/// ascending, in which case nothing is written, or the second pass does not fit the first.
pub fn encode_to<T: Value>(
    values: impl IntoIterator<Item = T> + Clone,
    writer: impl Write,
) -> io::Result<()> {
    Options::default().encode_to(values, writer)
}

impl Options {
    /// [`encode_to`] with these options.
    ///
    /// # Errors
    /// As for [`encode_to`].
    pub fn encode_to<T: Value>(
        &self,
        values: impl IntoIterator<Item = T> + Clone,
        mut writer: impl Write,
    ) -> io::Result<()> {
        let mut census = Census::default();
        let mut again = Census::default();
        in_batches(values.clone(), |batch| Ok(census.add(batch, self.kernel)?))?;
        let plan = Plan::new(&census);
        let mut bytes = Vec::new();
        let mut encoder = Encoder::start(&census, &plan, &mut bytes);
        in_batches(values, |batch| {
            if again.add(batch, self.kernel).is_err()
                || again.classes.iter().zip(&census.classes).any(|(a, b)| a > b)
            {
                return Err(Error::Changed.into());
            }
            encoder.write(batch, self.kernel);
            writer.write_all(encoder.writer.bytes().drain(..).as_slice())
        })?;
        if again != census {
            return Err(Error::Changed.into());
        }
        encoder.finish();
        writer.write_all(&bytes)
    }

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
        let progress = Progress::new(Cursor::start(position), self);
        Ok(Decoder { source: Source { input, header, progress }, batch: Batch::default() })
    }
}

fn in_batches<T: Value>(
    values: impl IntoIterator<Item = T>,
    mut visit: impl FnMut(&[T]) -> io::Result<()>,
) -> io::Result<()> {
    let mut values = values.into_iter().fuse();
    let mut batch = Vec::new();
    loop {
        batch.clear();
        batch.extend(values.by_ref().take(BATCH));
        if batch.is_empty() {
            return Ok(());
        }
        visit(&batch)?;
    }
}

/// Drops the whole bytes before the bit `position`, which then counts from the new window.
fn release<R: Read>(input: &mut Buffer<R>, position: &mut u64) {
    input.consume((*position / 8) as usize);
    *position %= 8;
}

/// Decodes a set from a reader in under 400 kB, in batches or as an iterator. It buffers the reader.
///
/// Values come out before the end of the set has been checked, so act on them only after the last
/// call has succeeded. A fault in the data is an `InvalidData` error that holds an [`Error`].
#[derive(Debug)]
pub struct Decoder<R, T = u64> {
    source: Source<R>,
    batch: Batch<T>,
}

#[derive(Debug)]
struct Source<R> {
    input: Buffer<R>,
    header: Header,
    progress: Progress,
}

impl<R: Read> Decoder<R> {
    /// Reads the header. [`Options::decoder`] makes a decoder for `u32`.
    ///
    /// # Errors
    /// Those of the reader, or a faulty header.
    pub fn new(reader: R) -> io::Result<Self> {
        Options::default().decoder(reader)
    }
}

impl<R: Read, T: Value> Decoder<R, T> {
    /// The number of values that the header claims.
    pub fn total(&self) -> u64 {
        self.source.header.count
    }

    /// The next values, at least one, or `None` after the last.
    ///
    /// # Errors
    /// Those of the reader, after which the call can be repeated, or a fault in the data. Bytes
    /// after the set are a fault.
    pub fn next_batch(&mut self) -> io::Result<Option<&[T]>> {
        self.batch.take(usize::MAX, |batch| self.source.refill(batch))
    }
}

impl<R: Read> Source<R> {
    fn refill<T: Value>(&mut self, batch: &mut Vec<T>) -> io::Result<()> {
        release(&mut self.input, &mut self.progress.cursor.position);
        let offset = self.input.offset();
        let bytes = self.input.fill(Buffer::<R>::CAPACITY / 2)?;
        let before = self.progress.cursor.index;
        let len = self.progress.left(&self.header, BATCH);
        batch.resize(len, T::default());
        let result = self.progress.fill(&self.header, bytes, batch);
        batch.truncate((self.progress.cursor.index - before) as usize);

        if !batch.is_empty() {
            // An error is either the end of the window, or is met again by the next call.
            return Ok(());
        }
        result?;
        Ok(self.header.read_last_end(bytes, self.progress.cursor.position).map_err(|error| {
            match error {
                Error::Trailing { offset: within } => Error::Trailing { offset: offset + within },
                error => error,
            }
        })?)
    }
}

/// The iterator ends after its first error, which `nth`, `skip` and `step_by` do not pass over.
impl<R: Read, T: Value> Iterator for Decoder<R, T> {
    type Item = io::Result<T>;

    #[inline]
    fn next(&mut self) -> Option<io::Result<T>> {
        self.batch.next(|batch| self.source.refill(batch))
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<io::Result<T>> {
        self.batch.nth(n, |batch| self.source.refill(batch))
    }

    #[inline]
    fn fold<B, F: FnMut(B, io::Result<T>) -> B>(mut self, state: B, visit: F) -> B {
        self.batch.fold(|batch| self.source.refill(batch), state, visit)
    }
}
