use std::io::{self, ErrorKind, Read, Write};

use bitstream_io::{BitRead, BitReader, BitWrite, BitWriter};

use crate::{Error, Order, mask, varint};

/// Reads fields from an [`io::Read`], taking no more bytes than they need. Give it a buffered one.
#[derive(Debug)]
pub struct StreamReader<R, O: Order> {
    inner: BitReader<R, O::Endian>,
    /// Bits that `peek` took from `inner`, as one field of `held` bits.
    ahead: u128,
    held: u32,
}

impl<R: Read, O: Order> StreamReader<R, O> {
    /// Starts at the reader's next byte.
    pub fn new(reader: R) -> Self {
        Self { inner: BitReader::new(reader), ahead: 0, held: 0 }
    }

    /// The next `width` bits, left unread.
    ///
    /// # Errors
    /// Those of the reader, `UnexpectedEof` inside the field, or `InvalidInput` above 64 bits.
    pub fn peek(&mut self, width: u32) -> io::Result<u64> {
        check(width)?;
        // Whole bytes one by one, so that a failure loses no bits.
        while self.held < width {
            let byte = u128::from(self.inner.read_unsigned::<8, u8>()?);
            self.ahead = if O::HIGHEST_FIRST {
                self.ahead << 8 | byte
            } else {
                self.ahead | byte << self.held
            };
            self.held += 8;
        }
        let shift = if O::HIGHEST_FIRST { self.held - width } else { 0 };
        Ok((self.ahead >> shift) as u64 & mask(width))
    }

    /// Reads a field of `width` bits.
    ///
    /// # Errors
    /// As for [`peek`](Self::peek).
    pub fn read(&mut self, width: u32) -> io::Result<u64> {
        let field = self.peek(width)?;
        self.held -= width;
        if !O::HIGHEST_FIRST {
            self.ahead >>= width;
        }
        Ok(field)
    }

    /// Reads a varint whose bytes are 8-bit fields.
    ///
    /// # Errors
    /// As for [`peek`](Self::peek), or `InvalidData` above 64 bits.
    pub fn read_varint(&mut self) -> io::Result<u64> {
        varint::read_with(|| self.read(8).map(|byte| byte as u8).map_err(Some), None).map_err(
            |error| {
                error.unwrap_or_else(|| io::Error::new(ErrorKind::InvalidData, Error::Overflow))
            },
        )
    }

    /// Passes over `count` bits.
    ///
    /// # Errors
    /// As for [`peek`](Self::peek).
    pub fn skip(&mut self, count: u64) -> io::Result<()> {
        (0..count / 64).try_for_each(|_| self.read(64).map(drop))?;
        self.read((count % 64) as u32).map(drop)
    }

    /// Moves up to a byte boundary, and returns the bits passed over.
    pub fn align(&mut self) -> u8 {
        self.read(self.held % 8).unwrap_or(0) as u8
    }
}

/// Writes fields to an [`io::Write`]. Give it a buffered one, and call [`finish`](Self::finish).
pub struct StreamWriter<W: Write, O: Order> {
    inner: BitWriter<W, O::Endian>,
}

impl<W: Write, O: Order> StreamWriter<W, O> {
    /// Starts on a byte boundary.
    pub fn new(writer: W) -> Self {
        Self { inner: BitWriter::new(writer) }
    }

    /// Writes the low `width` bits of `value`.
    ///
    /// # Errors
    /// Those of the writer, or `InvalidInput` above 64 bits.
    pub fn write(&mut self, value: u64, width: u32) -> io::Result<()> {
        check(width)?;
        self.inner.write_unsigned_var(width, value & mask(width))
    }

    /// Writes a varint as 8-bit fields.
    ///
    /// # Errors
    /// Those of the writer.
    pub fn write_varint(&mut self, value: u64) -> io::Result<()> {
        varint::bytes(value).try_for_each(|byte| self.write(byte.into(), 8))
    }

    /// Writes zeros up to a byte boundary.
    ///
    /// # Errors
    /// Those of the writer.
    pub fn align(&mut self) -> io::Result<()> {
        self.inner.byte_align()
    }

    /// Pads the last byte with zeros, writes it, and returns the writer.
    ///
    /// # Errors
    /// Those of the writer.
    pub fn finish(mut self) -> io::Result<W> {
        self.align()?;
        Ok(self.inner.into_writer())
    }
}

impl<W: Write, O: Order> std::fmt::Debug for StreamWriter<W, O> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("StreamWriter").finish_non_exhaustive()
    }
}

fn check(width: u32) -> io::Result<()> {
    if width > 64 {
        Err(io::Error::new(ErrorKind::InvalidInput, Error::Width(width)))
    } else {
        Ok(())
    }
}
