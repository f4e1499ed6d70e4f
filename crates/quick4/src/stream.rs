use std::io::{self, Read};

use bits::{Buffer, varint};

use crate::decode::BATCH;
use crate::header::{Header, check_end};
use crate::{Options, Value, wide};

/// Decodes a list from a reader in batches, in under 70 kB. It buffers the reader.
///
/// Values come out before the end of the list has been checked, so act on them only after the last
/// call has succeeded. A fault in the data is an `InvalidData` error that holds an
/// [`Error`](crate::Error).
#[derive(Debug)]
pub struct Decoder<R, T = u32> {
    input: Buffer<R>,
    options: Options,
    total: u64,
    left: u64,
    batch: Vec<T>,
}

impl Options {
    /// [`Decoder::new`] with these options, for `u32` or `u64`.
    ///
    /// # Errors
    /// As for [`Decoder::new`].
    pub fn decoder<R: Read, T: Value>(&self, reader: R) -> io::Result<Decoder<R, T>> {
        let mut input = Buffer::new(reader);
        let Header { variant, count, size } = Header::read(input.fill(1 + varint::MAX_LEN)?)?;
        input.consume(size);
        Ok(Decoder {
            input,
            options: self.variant(variant),
            total: count,
            left: count,
            batch: vec![T::default(); BATCH],
        })
    }
}

impl<R: Read> Decoder<R> {
    /// Reads the header. [`Options::decoder`] makes a decoder for `u64`.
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
        self.total
    }

    /// The next values, at least one, or `None` after the last.
    ///
    /// # Errors
    /// Those of the reader, after which the call can be repeated, or a fault in the data. Bytes
    /// after the list are a fault.
    pub fn next_batch(&mut self) -> io::Result<Option<&[T]>> {
        let (offset, len) = (self.input.offset(), self.left.min(BATCH as u64) as usize);
        let bytes = self.input.fill(BATCH / 4 * (wide::MAX_SIZE + 1))?;
        if len == 0 {
            return Ok(check_end(bytes, 0).map(|()| None).map_err(|error| error.after(offset))?);
        }
        let size = self
            .options
            .decode_part(bytes, 0, len, &mut self.batch)
            .map_err(|error| error.after(offset))?;
        self.input.consume(size);
        self.left -= len as u64;
        Ok(Some(&self.batch[..len]))
    }
}
