//! Parses the header of a compact block, and computes the offsets of the block's parts.

use super::LEN;
use super::header::Header;
use crate::error::{OVERFLOW, TRUNCATED};
use crate::options::Coding;
use crate::packing::bitmap::Bitmap;
use crate::packing::linear;
use crate::parse::read_value;
use crate::{Error, packing};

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
    /// Parses the block of `len` values at the start of `bytes`.
    #[inline(always)]
    pub(crate) fn parse(header: &Header, bytes: &'a [u8], len: usize) -> Result<Self, Error> {
        let (base, start) = if header.coding == Coding::Frame {
            read_value(header.value_type, bytes)?
        } else {
            (0, 0)
        };
        let block = |width: u8, lows: usize| Self {
            bytes,
            len,
            base,
            width: width.into(),
            high_width: 0,
            patches: 0,
            lows,
            positions: 0,
            highs: 0,
            size: 0,
        };
        // With a call in each arm, most of the work disappears for a block without patches.
        match bytes[start..] {
            [width, 0, ..] => block(width, start + 2).locate(header),
            [_, _, 0, ..] => Err(MALFORMED),
            [width, patches, high_width, ..] => {
                let (patches, high_width) = (patches.into(), high_width.into());
                Self { patches, high_width, ..block(width, start + 3) }.locate(header)
            }
            _ => Err(TRUNCATED),
        }
    }

    /// Checks the widths and the padding, and fills in the offsets after `lows`.
    #[inline(always)]
    fn locate(self, header: &Header) -> Result<Self, Error> {
        let Self { len, patches, .. } = self;
        if self.bits() > header.value_type.bits() || patches > len {
            return Err(MALFORMED);
        }
        let (low_bits, high_bits) = (len * self.width as usize, patches * self.high_width as usize);
        let positions = self.lows + low_bits.div_ceil(8);
        let highs = positions + positions_size(len, patches);
        let size = highs + high_bits.div_ceil(8);
        let bytes = self.bytes.get(..size).ok_or(TRUNCATED)?;
        let padding = |end: usize, bits: usize| {
            let last = bytes.get(end - 1).map_or(0, |&last| u32::from(last));
            last & !(!0 << (bits.wrapping_neg() % 8))
        };
        if padding(positions, low_bits) | padding(size, high_bits) != 0 {
            return Err(MALFORMED);
        }
        Ok(Self { positions, highs, size, ..self })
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
            width => u64::from(packing::get(width, bytes[..LEN / 8 * width].as_chunks().0, index)),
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
