//! The parts of a patched block, as Lucene's `PForUtil` writes it.

use crate::error::{OVERFLOW, TRUNCATED, cold};
use crate::options::Coding;
use crate::packing::Packed;
use crate::parse::read_value;
use crate::{Error, Type};

pub(super) const MAX_PATCHES: usize = 7;
/// The marker for a block of width 32, which the five-bit width field cannot express. It reads as a
/// constant block of zeros with an overlong varint, which Lucene never writes.
pub(super) const WIDTH_32: [u8; 3] = [0x00, 0x80, 0x00];

#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    /// The bit width, or 0 if every value is `constant` before patching.
    pub(super) width: usize,
    pub(super) constant: u32,
    pub(super) packed: &'a Packed,
    /// Each patch is the index of a value, and then its high bits.
    pub(super) patches: &'a [[u8; 2]],
    pub(super) size: usize,
}

impl<'a> Block<'a> {
    #[inline(always)]
    pub(super) fn parse(bytes: &'a [u8], len: usize) -> Result<Self, Error> {
        let block = Self::locate(bytes, len)?;
        let all = block.patches.iter().fold(0, |all, &patch| all | u16::from_le_bytes(patch));
        block.check(all, len).map(|()| block)
    }

    /// Checks that every patch has an index below `len` and does not overflow `u32`. `all` is the
    /// bitwise OR of the patches, which is enough because both limits are powers of two.
    #[inline(always)]
    pub(super) fn check(&self, all: u16, len: usize) -> Result<(), Error> {
        let [indexes, highs] = all.to_le_bytes();
        if usize::from(indexes) >= len {
            return Err(cold(Error::PatchIndex { offset: 0 }));
        }
        if u64::from(highs) << self.width > u32::MAX.into() { Err(cold(OVERFLOW)) } else { Ok(()) }
    }

    /// Like [`parse`](Self::parse), without checking the patches.
    #[inline(always)]
    pub(super) fn locate(bytes: &'a [u8], len: usize) -> Result<Self, Error> {
        let BlockHeader { width, constant, size: start } = match *bytes {
            [first, ..] if first % 32 != 0 => {
                BlockHeader { width: usize::from(first % 32), constant: 0, size: 1 }
            }
            [_, constant @ ..0x80, ..] => {
                BlockHeader { width: 0, constant: constant.into(), size: 2 }
            }
            _ => read_rare_header(bytes)?,
        };
        let packed_size = len / 8 * width;
        let patch_size = 2 * usize::from(bytes[0] >> 5);
        let size = start + packed_size + patch_size;
        if size > bytes.len() {
            return Err(cold(TRUNCATED));
        }
        let (packed, patches) = bytes[start..size].split_at(packed_size);
        Ok(Self {
            width,
            constant,
            packed: packed.as_chunks().0,
            patches: patches.as_chunks().0,
            size,
        })
    }
}

/// The bytes of a block that come before its packed values.
struct BlockHeader {
    width: usize,
    constant: u32,
    /// The size of the header in bytes.
    size: usize,
}

/// Parses a block's header in the two rare cases: width 32, or a constant of more than one
/// byte.
#[cold]
fn read_rare_header(bytes: &[u8]) -> Result<BlockHeader, Error> {
    if bytes.starts_with(&WIDTH_32) {
        return Ok(BlockHeader { width: 32, constant: 0, size: WIDTH_32.len() });
    }
    read_u32(bytes.get(1..).ok_or(TRUNCATED)?).map(|(constant, size)| BlockHeader {
        width: 0,
        constant,
        size: 1 + size,
    })
}

/// Reads the base that precedes a block in frame mode, and returns it with its size in bytes. In
/// the other modes both are 0.
#[inline(always)]
pub(super) fn read_base(coding: Coding, bytes: &[u8]) -> Result<(u32, usize), Error> {
    if coding == Coding::Frame { read_u32(bytes) } else { Ok((0, 0)) }
}

#[inline(always)]
fn read_u32(bytes: &[u8]) -> Result<(u32, usize), Error> {
    read_value(Type::U32, bytes).map(|(value, size)| (value as u32, size))
}
