//! Parses the header of a compact block, and computes the offsets of the block's parts.

use super::LEN;
use crate::error::{OVERFLOW, TRUNCATED};
use crate::header::{Coding, Header, read_value};
use crate::packing::bitmap::Bitmap;
use crate::packing::linear;
use crate::{Error, Variant, packing};

pub(super) const MALFORMED: Error = Error::Malformed { offset: 0 };
pub(super) const BAD_POSITION: Error = Error::PatchIndex { offset: 0 };

/// A parsed block. Everything has been validated except the positions of its patches.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    /// The input from the start of the block to the end of the data. Keeping the bytes after the
    /// block lets most vector loads read past its end without first copying it to a padded buffer.
    pub(super) bytes: &'a [u8],
    /// The number of values.
    pub(super) len: usize,
    /// The value to add to each number in frame mode. It is 0 in the other modes.
    pub(super) base: i128,
    /// How many low bits each number has.
    pub(super) width: u32,
    /// How many more bits each patch adds. It is 0 if there are no patches.
    pub(super) high_width: u32,
    pub(super) patches: usize,
    /// The byte offsets, from the start of the block, of the low bits (`lows`), the patches'
    /// positions (`positions`), their high bits (`highs`), and the end of the block (`size`).
    pub(crate) lows: usize,
    pub(crate) positions: usize,
    pub(super) highs: usize,
    pub(crate) size: usize,
}

/// The size in bytes of the patches' positions. They are stored as one byte per patch, or as a
/// bitmap with one bit per value if that is smaller.
#[inline(always)]
pub(super) fn positions_size(len: usize, patches: usize) -> usize {
    patches.min(len.div_ceil(8))
}

impl<'a> Block<'a> {
    /// Parses the block of `len` values at the start of `bytes`. The code avoids branching on
    /// whether the block has patches, because that branch would be hard to predict.
    #[inline(always)]
    pub(crate) fn parse(header: &Header, bytes: &'a [u8], len: usize) -> Result<Self, Error> {
        let (base, start) = if header.coding == Coding::Frame {
            read_value(header.value_type, bytes)?
        } else {
            (0, 0)
        };
        let (width, patches, third) = match bytes[start..] {
            [width, patches, third, ..] => (width, patches, third),
            [width, 0] => (width, 0, 0),
            _ => return Err(TRUNCATED),
        };
        let (width, patches) = (u32::from(width), usize::from(patches));
        let has_patches = u32::from(patches > 0);
        let high_width = u32::from(third) * has_patches;
        if (width + high_width > header.value_type.bits())
            | (patches > len)
            | (high_width < has_patches)
        {
            return Err(MALFORMED);
        }
        let low_bits = len * width as usize;
        let high_bits = patches * high_width as usize;
        let lows = start + 2 + has_patches as usize;
        let positions = lows + low_bits.div_ceil(8);
        let highs = positions + positions_size(len, patches);
        let size = highs + high_bits.div_ceil(8);
        if size > bytes.len() {
            return Err(TRUNCATED);
        }
        let padding = |end: usize, bits: usize| {
            u32::from(bytes[end - 1]) & !(!0 << (bits.wrapping_neg() % 8))
        };
        if padding(positions, low_bits) | padding(size, high_bits) != 0 {
            return Err(MALFORMED);
        }
        Ok(Self { bytes, len, base, width, high_width, patches, lows, positions, highs, size })
    }

    /// An upper bound on the bit length of the block's numbers, after patching.
    #[inline(always)]
    pub(super) fn bits(&self) -> u32 {
        self.width + self.high_width
    }

    /// Whether the positions are a bitmap, and not a list.
    #[inline(always)]
    pub(super) fn has_bitmap(&self) -> bool {
        self.patches > self.len.div_ceil(8)
    }

    /// Returns the patches' positions if they are stored as a bitmap, or `None` if they are a list.
    /// Fails unless the bitmap has exactly one set bit per patch, all within the block.
    #[inline(always)]
    pub(super) fn bitmap(&self) -> Result<Option<Bitmap>, Error> {
        if !self.has_bitmap() {
            return Ok(None);
        }
        let bitmap = Bitmap::from_bytes(&self.bytes[self.positions..], self.len.div_ceil(8));
        let beyond_len = u32::from(self.bytes[self.highs - 1]) >> ((self.len - 1) % 8 + 1);
        if (bitmap.count() == self.patches) & (beyond_len == 0) {
            Ok(Some(bitmap))
        } else {
            Err(BAD_POSITION)
        }
    }

    /// Patches a block whose positions are stored as a list, by calling `apply` with each patched
    /// number and its item of `highs`. Fails unless the positions are in range and strictly
    /// increasing.
    #[inline(always)]
    pub(super) fn patch_listed<T>(
        &self,
        highs: impl Iterator<Item = T>,
        numbers: &mut [T],
        apply: impl Fn(&mut T, T),
    ) -> Result<(), Error> {
        let numbers = &mut numbers[..self.len];
        // This turns negative once a position is not above the one before it.
        let mut order_check = 0;
        let mut previous = -1;
        for (&position, high) in self.bytes[self.positions..self.highs].iter().zip(highs) {
            apply(numbers.get_mut(usize::from(position)).ok_or(BAD_POSITION)?, high);
            order_check |= i32::from(position) - previous - 1;
            previous = position.into();
        }
        if order_check >= 0 { Ok(()) } else { Err(BAD_POSITION) }
    }

    /// Decodes only the value at `index`. The block must not be in delta mode.
    #[inline]
    pub(crate) fn get(&self, header: &Header, index: usize) -> Result<i128, Error> {
        let plane = |bytes: &[u8], width: u32| match width as usize {
            0 => 0,
            width => u64::from(packing::get(
                Variant::Compact,
                width,
                bytes[..LEN / 8 * width].as_chunks().0,
                index,
            )),
        };
        let lows = &self.bytes[self.lows..];
        let low = match self.width {
            _ if self.len < LEN => linear::field(lows, self.width, index),
            ..=32 => plane(lows, self.width),
            _ => plane(lows, 32) | plane(&lows[4 * LEN..], self.width - 32) << 32,
        };
        let patch = match self.bitmap()? {
            Some(bitmap) => {
                (bitmap.0[index / 64] >> (index % 64) & 1 == 1).then(|| bitmap.rank(index))
            }
            None => self.bytes[self.positions..self.highs]
                .iter()
                .position(|&position| usize::from(position) == index),
        };
        let number = patch.map_or(low, |patch| {
            low | linear::field(&self.bytes[self.highs..], self.high_width, patch) << self.width
        });
        let value = if header.coding == Coding::Plain {
            header.value_type.zigzag_decode(number)
        } else {
            self.base + i128::from(number)
        };
        if value <= header.value_type.max_value() { Ok(value) } else { Err(OVERFLOW) }
    }
}
