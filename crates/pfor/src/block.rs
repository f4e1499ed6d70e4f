//! One patched block, as Lucene's `PForUtil` reads and writes it.

use bits::varint;

use crate::decode::Blocks;
use crate::error::{OVERFLOW, TRUNCATED, check_len, room};
use crate::header::Coding;
use crate::kernel::{Shape, Vector, Work, dispatch};
use crate::survey::Survey;
use crate::words::{Packed, Scratch};
use crate::{Error, Options};

pub(crate) const MAX_PATCHES: usize = 7;
/// Five bits cannot say 32, so a constant zero spelled in two bytes does.
pub(crate) const WIDTH_32: [u8; 3] = [0x00, 0x80, 0x00];

/// Single patched blocks, of [`Variant::block_len`](crate::Variant::block_len) values. These
/// methods do not allocate, and need no byte beyond the block.
impl Options {
    /// Writes a block at the start of `out`, and returns its length.
    ///
    /// # Errors
    /// `values` is not one block, a value is outside the [`Range`](crate::Range), or `out` is too
    /// short. [`Variant::max_block_size`](crate::Variant::max_block_size) is always enough.
    pub fn encode_block(&self, values: &[u32], out: &mut [u8]) -> Result<usize, Error> {
        self.write_block(values, Some(out))
    }

    /// The length that [`encode_block`](Self::encode_block) would return.
    ///
    /// # Errors
    /// `values` is not one block, or a value is outside the [`Range`](crate::Range).
    pub fn block_size(&self, values: &[u32]) -> Result<usize, Error> {
        self.write_block(values, None)
    }

    fn write_block(&self, values: &[u32], out: Option<&mut [u8]>) -> Result<usize, Error> {
        check_len(values.len(), self.variant.block_len())?;
        self.check_range(values)?;
        dispatch(self.kernel, self.variant, Write { values, out })
    }

    /// Decodes the block at the start of `bytes`, and returns its length.
    ///
    /// # Errors
    /// `out` is not one block long, or the block is faulty.
    pub fn decode_block(&self, bytes: &[u8], out: &mut [u32]) -> Result<usize, Error> {
        check_len(out.len(), self.variant.block_len())?;
        dispatch(self.kernel, self.variant, Blocks { bytes, coding: Coding::Plain, last: 0, out })
    }

    /// Checks the block at the start of `bytes` without unpacking it, and returns its length.
    ///
    /// # Errors
    /// The block is faulty.
    pub fn skip_block(&self, bytes: &[u8]) -> Result<usize, Error> {
        Block::parse(bytes, self.variant.block_len()).map(|block| block.size)
    }
}

struct Write<'a> {
    values: &'a [u32],
    out: Option<&'a mut [u8]>,
}

impl Work for Write<'_> {
    type Output = Result<usize, Error>;

    #[inline(always)]
    fn run<V: Vector, S: Shape>(self) -> Self::Output {
        let survey = Survey::new::<V, S>(self.values);
        let size = survey.size::<S>();
        if let Some(out) = self.out {
            survey.write::<V, S>(self.values, &mut Scratch::new(), room(out, size)?);
        }
        Ok(size)
    }
}

/// A block that has passed every check.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    /// 0 for a constant block, whose value is `constant`.
    pub(crate) width: usize,
    pub(crate) constant: u32,
    pub(crate) packed: &'a Packed,
    /// An index and high bits each.
    pub(crate) patches: &'a [[u8; 2]],
    pub(crate) size: usize,
}

impl<'a> Block<'a> {
    #[inline(always)]
    pub(crate) fn parse(bytes: &'a [u8], len: usize) -> Result<Self, Error> {
        let first = usize::from(*bytes.first().ok_or(TRUNCATED)?);
        let (width, constant, start) = match first % 32 {
            0 if bytes.starts_with(&WIDTH_32) => (32, 0, WIDTH_32.len()),
            0 => read_u32(&bytes[1..]).map(|(constant, size)| (0, constant, 1 + size))?,
            width => (width, 0, 1),
        };
        let packed_size = len / 8 * width;
        let size = start + packed_size + 2 * (first >> 5);
        let (packed, patches) = bytes.get(start..size).ok_or(TRUNCATED)?.split_at(packed_size);
        let patches = patches.as_chunks::<2>().0;
        let [indexes, highs] =
            patches.iter().fold([0, 0], |all, patch| [all[0] | patch[0], all[1] | patch[1]]);
        if usize::from(indexes) >= len {
            return Err(Error::PatchIndex { offset: 0 });
        }
        if u64::from(highs) << width > u32::MAX.into() {
            return Err(OVERFLOW);
        }
        Ok(Self { width, constant, packed: packed.as_chunks().0, patches, size })
    }

    /// ORs the patches into a block's values.
    #[inline(always)]
    pub(crate) fn patch<S: Shape>(&self, values: &mut [u32]) {
        let values = &mut values[..S::LEN];
        for &[index, high] in self.patches {
            values[usize::from(index) % S::LEN] |= u32::from(high) << self.width;
        }
    }
}

/// The varint at the start of `bytes`, and its length.
#[inline(always)]
pub(crate) fn read_u32(bytes: &[u8]) -> Result<(u32, usize), Error> {
    match varint::read(bytes) {
        Ok((value, size)) => Ok((value.try_into().map_err(|_| OVERFLOW)?, size)),
        Err(bits::Error::Truncated) => Err(TRUNCATED),
        Err(_) => Err(OVERFLOW),
    }
}
