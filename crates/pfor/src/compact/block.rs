//! The parts of a block.

use super::LEN;
use crate::error::{OVERFLOW, TRUNCATED};
use crate::header::{Coding, Header, is_padded, read_value};
use crate::packing::linear;
use crate::packing::marks::Marks;
use crate::{Error, Variant, packing};

pub(super) const MALFORMED: Error = Error::Malformed { offset: 0 };

/// A block that has passed every check but those on its patches' positions. Each slice starts at its
/// part and runs on to the end of the data, so that wide loads need no care.
pub(crate) struct Block<'a> {
    pub(super) len: usize,
    pub(super) base: i128,
    pub(super) width: u32,
    /// 0 if there are no patches.
    pub(super) high_width: u32,
    pub(super) patches: usize,
    pub(super) packed: &'a [u8],
    pub(super) positions: &'a [u8],
    pub(super) highs: &'a [u8],
    pub(crate) packed_size: usize,
    pub(crate) patch_size: usize,
    pub(crate) size: usize,
}

/// What still matters of a block once its numbers are unpacked.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub(super) base: i128,
    /// The most bits in a number.
    pub(super) bits: u32,
    pub(super) size: usize,
}

/// The bytes of the patches' positions: one each, or a bit for every value if that is less.
#[inline(always)]
pub(super) fn positions_size(len: usize, patches: usize) -> usize {
    patches.min(len.div_ceil(8))
}

impl<'a> Block<'a> {
    /// Reads the block of `len` values at the start of `bytes`.
    #[inline(always)]
    pub(crate) fn parse(header: &Header, bytes: &'a [u8], len: usize) -> Result<Self, Error> {
        let (base, start) =
            if header.coding == Coding::Frame { read_value(header.kind, bytes)? } else { (0, 0) };
        let block = Self::after_base(&bytes[start..], len, header.kind.bits())?;
        Ok(Self { base, size: start + block.size, ..block })
    }

    /// As [`parse`](Self::parse), for what follows the base in a list of `bits`-bit values.
    #[inline(always)]
    pub(super) fn after_base(bytes: &'a [u8], len: usize, bits: u32) -> Result<Self, Error> {
        let (width, patches, high_width, packed) = match *bytes {
            [width, 0, ref rest @ ..] => (u32::from(width), 0, 0, rest),
            [width, patches, high_width, ref rest @ ..] => {
                (width.into(), usize::from(patches), u32::from(high_width), rest)
            }
            _ => return Err(TRUNCATED),
        };
        if width + high_width > bits || patches > len || patches > 0 && high_width == 0 {
            return Err(MALFORMED);
        }
        let packed_size = linear::size(len, width);
        let patch_size = positions_size(len, patches) + linear::size(patches, high_width);
        if packed.len() < packed_size + patch_size {
            return Err(TRUNCATED);
        }
        let positions = &packed[packed_size..];
        let highs = &positions[positions_size(len, patches)..];
        if !is_padded(packed, len as u64 * u64::from(width))
            || !is_padded(highs, patches as u64 * u64::from(high_width))
        {
            return Err(MALFORMED);
        }
        let size = bytes.len() - packed.len() + packed_size + patch_size;
        Ok(Self {
            len,
            base: 0,
            width,
            high_width,
            patches,
            packed,
            positions,
            highs,
            packed_size,
            patch_size,
            size,
        })
    }

    #[inline(always)]
    pub(super) fn summary(&self) -> Summary {
        Summary { base: self.base, bits: self.width + self.high_width, size: self.size }
    }

    #[inline(always)]
    pub(super) fn has_bitmap(&self) -> bool {
        self.patches > self.len.div_ceil(8)
    }

    /// The positions, if they are a bitmap.
    #[inline(always)]
    pub(super) fn bitmap(&self) -> Result<Option<Marks>, Error> {
        if !self.has_bitmap() {
            return Ok(None);
        }
        let marks = Marks::from_bytes(&self.positions[..self.len.div_ceil(8)]);
        let is_sound = marks.count() == self.patches
            && (self.len == LEN || marks.rank(self.len) == self.patches);
        if is_sound { Ok(Some(marks)) } else { Err(Error::PatchIndex { offset: 0 }) }
    }

    /// Gives `visit` each patch's number and position. The position is below [`LEN`] even where the
    /// result is an error.
    #[inline(always)]
    pub(super) fn for_each_patch(&self, mut visit: impl FnMut(usize, usize)) -> Result<(), Error> {
        if let Some(marks) = self.bitmap()? {
            let mut patch = 0;
            marks.for_each(
                #[inline(always)]
                |position| {
                    visit(patch % LEN, position % LEN);
                    patch += 1;
                },
            );
            return Ok(());
        }
        // It turns negative once a position is not above the one before it.
        let mut rises = 0;
        let mut next = 0;
        for (patch, &position) in self.positions[..self.patches].iter().enumerate() {
            visit(patch % LEN, position.into());
            rises |= i32::from(position) - next;
            next = i32::from(position) + 1;
        }
        if rises >= 0 && next as usize <= self.len {
            Ok(())
        } else {
            Err(Error::PatchIndex { offset: 0 })
        }
    }

    /// One value of a block that is not in delta mode.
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
        let low = match self.width {
            _ if self.len < LEN => linear::field(self.packed, self.width, index),
            ..=32 => plane(self.packed, self.width),
            _ => plane(self.packed, 32) | plane(&self.packed[4 * LEN..], self.width - 32) << 32,
        };
        let patch = match self.bitmap()? {
            Some(marks) => {
                (marks.0[index / 64] >> (index % 64) & 1 == 1).then(|| marks.rank(index))
            }
            None => self.positions[..self.patches]
                .iter()
                .position(|&position| usize::from(position) == index),
        };
        let number = patch.map_or(low, |patch| {
            low | linear::field(self.highs, self.high_width, patch) << self.width
        });
        let value = if header.coding == Coding::Plain {
            header.kind.unfold(number)
        } else {
            self.base + i128::from(number)
        };
        if value <= header.kind.most() { Ok(value) } else { Err(OVERFLOW) }
    }
}
