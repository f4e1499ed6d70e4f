//! Parses and writes the structures that FORMAT.md describes. Nothing here chooses an encoding or
//! decodes a value.
//!
//! This file handles the column's header. [`chunk`] handles the framing of each chunk, and
//! [`checksum`] computes the checksums of both. [`body`] splits a chunk's body into the bodies
//! nested in it. The innermost ones are [`simple`] bodies, which list the steps that were applied to
//! their values and keep most of those steps' data in a [`table`]. [`bytes`] reads and writes the
//! varints that all of these are made of.

pub(crate) mod body;
pub(crate) mod bytes;
pub(crate) mod checksum;
mod chunk;
pub(crate) mod simple;
pub(crate) mod table;

use alloc::vec::Vec;

use self::bytes::{Reader, write_varint};
pub(crate) use self::chunk::{ChunkHeader, ChunkWriter, for_each_chunk};
use crate::meaning::SYMBOLS;
use crate::{Error, Meaning, Type, Unit};

/// The first byte of a column of each version. They differ in two bits, so that one flipped bit
/// cannot turn the checksums off.
const VERSION_1: u8 = 0xd1;
const VERSION_2: u8 = 0xd2;
/// The maximum number of values in a chunk, chosen so that a position within one fits in 16 bits.
/// The encoder always uses this chunk length.
pub(crate) const MAX_CHUNK_LEN: usize = 1 << 16;
/// The smallest chunk length that a header can specify.
const MIN_CHUNK_LEN: usize = 1 << 8;
/// The bit of the header's third byte that says that a shape follows.
const HAS_SHAPE: u8 = 0x80;
/// The maximum number of dimensions in a shape. NumPy has the same limit.
pub(crate) const MAX_DIMENSIONS: usize = 64;

/// The header at the start of a column.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    pub(crate) kind: Type,
    pub(crate) meaning: Meaning,
    /// The number of values in every chunk except the last, which has fewer.
    pub(crate) chunk_len: usize,
    /// The number of values that the shape needs, if there is a shape.
    pub(crate) shape_len: Option<u64>,
    /// The header's checksum. It is `None` in version 1, which has no checksums and no total.
    checksum: Option<u32>,
    /// The header's size in bytes, with its checksum.
    pub(crate) size: usize,
}

/// A header together with its shape, which most readers do not keep.
pub(crate) struct ParsedHeader {
    pub(crate) header: Header,
    pub(crate) shape: Option<Vec<u64>>,
}

impl Header {
    /// Returns an upper bound on the size of a header that begins with `start`. The bound only
    /// allows for a shape once `start` includes the third byte, which holds that flag.
    #[cfg(feature = "std")]
    pub(crate) fn max_size(start: &[u8]) -> usize {
        let has_shape = start.get(2).is_some_and(|byte| byte & HAS_SHAPE != 0);
        let varints = if has_shape { 2 + MAX_DIMENSIONS } else { 1 };
        3 + varints * bits::varint::MAX_LEN + checksum::SIZE
    }

    /// Parses the header at the start of `bytes`, and checks its checksum.
    pub(crate) fn read(bytes: &[u8]) -> Result<Self, Error> {
        Self::read_with_shape(bytes).map(|parsed| parsed.header)
    }

    pub(crate) fn read_with_shape(bytes: &[u8]) -> Result<ParsedHeader, Error> {
        let (type_byte, meaning_byte, rest) = match *bytes {
            [VERSION_1 | VERSION_2, type_byte, meaning_byte, ref rest @ ..] => {
                (type_byte, meaning_byte, rest)
            }
            [] | [VERSION_1 | VERSION_2, ..] => return Err(Error::Header),
            [first, ..] => return Err(Error::Version(first)),
        };
        let mut reader = Reader(rest);
        let mut unit = || {
            let symbol =
                Some(meaning_byte % 16).filter(|&symbol| usize::from(symbol) < SYMBOLS.len())?;
            Some(Unit { symbol, multiple: u32::try_from(reader.varint()?).ok()?.try_into().ok()? })
        };
        let meaning = match meaning_byte & !HAS_SHAPE {
            0 => Some(Meaning::Number),
            1 => Some(Meaning::Boolean),
            0x10..0x20 => unit().map(Meaning::Time),
            0x20..0x30 => unit().map(Meaning::Duration),
            0x30..0x40 if bytes[0] == VERSION_2 => unit().map(Meaning::UtcTime),
            _ => None,
        };
        let shape =
            (meaning_byte & HAS_SHAPE != 0).then(|| read_shape(&mut reader).ok_or(Error::Header));
        let shape = shape.transpose()?;
        let (covered, rest) = bytes.split_at(bytes.len() - reader.0.len());
        let checksum = (bytes[0] == VERSION_2).then(|| checksum::read(rest).ok_or(Error::Header));
        let checksum = checksum.transpose()?;
        if checksum.is_some_and(|stored| stored != checksum::of_header(covered)) {
            return Err(Error::Checksum { offset: 0 });
        }
        let header = Self {
            kind: *Type::ALL.get(usize::from(type_byte % 16)).ok_or(Error::Header)?,
            meaning: meaning.ok_or(Error::Header)?,
            chunk_len: Some(MIN_CHUNK_LEN << (type_byte / 16))
                .filter(|&len| len <= MAX_CHUNK_LEN)
                .ok_or(Error::Header)?,
            shape_len: shape.as_deref().map(len_of_shape),
            checksum,
            size: covered.len() + checksum.map_or(0, |_| checksum::SIZE),
        };
        Ok(ParsedHeader { header, shape })
    }

    /// Writes the header of a column with chunks of [`MAX_CHUNK_LEN`] values in place of the
    /// contents of `out`, and returns the writer for those chunks.
    pub(crate) fn write(
        kind: Type,
        meaning: Meaning,
        shape: Option<&[u64]>,
        out: &mut Vec<u8>,
    ) -> ChunkWriter {
        let doublings = (MAX_CHUNK_LEN / MIN_CHUNK_LEN).ilog2() as u8;
        let (meaning_byte, unit) = match meaning {
            Meaning::Number => (0, None),
            Meaning::Boolean => (1, None),
            Meaning::Time(unit) => (0x10 | unit.symbol, Some(unit)),
            Meaning::Duration(unit) => (0x20 | unit.symbol, Some(unit)),
            Meaning::UtcTime(unit) => (0x30 | unit.symbol, Some(unit)),
        };
        let has_shape = if shape.is_some() { HAS_SHAPE } else { 0 };
        out.clear();
        out.extend([VERSION_2, doublings << 4 | kind as u8, meaning_byte | has_shape]);
        if let Some(unit) = unit {
            write_varint(unit.multiple.get().into(), out);
        }
        if let Some(shape) = shape {
            write_varint(shape.len() as u64, out);
            shape.iter().for_each(|&len| write_varint(len, out));
        }
        let checksum = checksum::of_header(out);
        out.extend(checksum.to_le_bytes());
        ChunkWriter::new(checksum)
    }

    /// The size in bytes of each of this column's checksums, and of its total.
    fn checksum_size(&self) -> usize {
        self.checksum.map_or(0, |_| checksum::SIZE)
    }

    /// Checks the number of values in the whole column against the shape.
    fn check_len(&self, len: u64) -> Result<(), Error> {
        if self.shape_len.is_none_or(|needed| needed == len) { Ok(()) } else { Err(Error::Shape) }
    }
}

fn read_shape(reader: &mut Reader<'_>) -> Option<Vec<u64>> {
    let dimensions = reader.varint().filter(|&count| count <= MAX_DIMENSIONS as u64)?;
    (0..dimensions).map(|_| reader.varint()).collect()
}

/// The number of values in an array of this shape, or `u64::MAX` if it is more than that.
pub(crate) fn len_of_shape(shape: &[u64]) -> u64 {
    shape.iter().fold(1, |product, &len| product.saturating_mul(len))
}
