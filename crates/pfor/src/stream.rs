use std::io::{self, Read};

use bits::{Buffer, varint};

use crate::header::{Header, check_end};
use crate::{MAX_BLOCK_LEN, Options, Variant};

/// Decodes a list from a reader or a slice, a block at a time, in under 70 kB. It buffers the reader.
///
/// Values come out before the end of the list has been checked, so act on them only after the last
/// call has succeeded. A fault in the data is an `InvalidData` error that holds an
/// [`Error`](crate::Error).
#[derive(Debug)]
pub struct Decoder<R> {
    input: Buffer<R>,
    options: Options,
    header: Header,
    left: u64,
    last: u32,
    block: [u32; MAX_BLOCK_LEN],
}

impl Options {
    /// [`Decoder::new`] with these options.
    ///
    /// # Errors
    /// As for [`Decoder::new`].
    pub fn decoder<R: Read>(&self, reader: R) -> io::Result<Decoder<R>> {
        let mut input = Buffer::new(reader);
        let (header, size) = Header::read(input.fill(1 + varint::MAX_LEN)?)?;
        input.consume(size);
        Ok(Decoder {
            input,
            options: *self,
            header,
            left: header.count,
            last: 0,
            block: [0; MAX_BLOCK_LEN],
        })
    }
}

impl<R: Read> Decoder<R> {
    /// Reads the header.
    ///
    /// # Errors
    /// Those of the reader, or a faulty header.
    pub fn new(reader: R) -> io::Result<Self> {
        Options::default().decoder(reader)
    }

    /// The number of values that the header claims.
    pub fn total(&self) -> u64 {
        self.header.count
    }

    /// The next block's values, or `None` after the last.
    ///
    /// # Errors
    /// Those of the reader, after which the call can be repeated, or a fault in the data. Bytes
    /// after the list are a fault.
    pub fn next_batch(&mut self) -> io::Result<Option<&[u32]>> {
        let offset = self.input.offset();
        let bytes = self.input.fill(varint::MAX_LEN + Variant::Lucene104.max_block_size())?;
        let block =
            &mut self.block[..self.left.min(self.header.variant.block_len() as u64) as usize];
        if block.is_empty() {
            return Ok(check_end(bytes, 0).map(|()| None).map_err(|error| error.after(offset))?);
        }
        let size = self
            .options
            .decode_part(&self.header, bytes, 0, self.last, block)
            .map_err(|error| error.after(offset))?;
        self.input.consume(size);
        (self.left, self.last) = (self.left - block.len() as u64, block[block.len() - 1]);
        Ok(Some(block))
    }
}
