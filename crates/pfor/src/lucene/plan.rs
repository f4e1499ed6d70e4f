//! Chooses the width and the patches of a Lucene block, and writes the block. The choice is the one
//! in FORMAT.md, which depends on the eighth largest value, but it is made without sorting.

use bits::varint;
use kernels::cpu::{Token, Vector};
use kernels::simd::prelude::*;

use super::block::{MAX_PATCHES, WIDTH_32};
use crate::packing::bitmap::Bitmap;
use crate::packing::{self, Layout};

/// The number of high bits that one patch can store.
const PATCH_BITS: usize = 8;

/// The bit length of `value`, at least 1.
#[inline(always)]
pub(super) fn bits_needed(value: u32) -> usize {
    (value | 1).ilog2() as usize + 1
}

/// The width and the patches chosen for one block.
pub(super) struct BlockPlan {
    width: usize,
    /// In a constant block, the low bits that all its values share.
    constant: Option<u32>,
    /// The values that are wider than `width`.
    patched: Bitmap,
    patches: usize,
}

impl BlockPlan {
    /// Plans a block. In scalar code, this would be:
    ///
    /// ```text
    /// width = the bit length of the largest value
    /// repeat up to 8 times, while width > 1:
    ///     if more than 7 values are wider than width - 1:  stop
    ///     width -= 1
    /// ```
    ///
    /// The values are first narrowed to one byte each, so that each count takes only a few vector
    /// comparisons.
    #[inline(always)]
    pub(super) fn new<S: Token, V: Vector<S>, L: Layout>(simd: S, values: &[u32]) -> Self {
        let values = &values[..L::LEN];
        let max_width = bits_needed(packing::or_all::<S, V>(simd, values).reduce_or_u32());
        // Patches can remove at most eight bits from the width, so only the top eight bits of each
        // value affect the choice.
        let low = max_width.saturating_sub(PATCH_BITS);
        let high_bytes = &mut [0u8; super::MAX_BLOCK_LEN][..L::LEN];
        for start in (0..L::LEN).step_by(4 * V::LEN) {
            let mut four = [V::splat(simd, 0); 4];
            for (at, vector) in four.iter_mut().enumerate() {
                *vector = V::load_u32(simd, &values[start + at * V::LEN..]) >> low as u32;
            }
            V::narrow_four_u32(four).store_slice(&mut high_bytes[start..start + 4 * V::LEN]);
        }

        // Reduce the width for as long as at most `MAX_PATCHES` values need a patch.
        let mut plan =
            Self { width: max_width, constant: None, patched: Bitmap::default(), patches: 0 };
        let threshold = |width: usize| 1 << (width - 1 - low);
        if simd.level().is_fallback() {
            // Without vectors, building a bitmap is far slower than counting, so count at each
            // width and build the bitmap once at the end.
            let count = |threshold: u8| {
                let half = |high_bytes: &[u8; 128]| {
                    high_bytes.iter().fold(0u8, |count, &top| count + u8::from(top >= threshold))
                };
                high_bytes
                    .as_chunks()
                    .0
                    .iter()
                    .map(|high_bytes| usize::from(half(high_bytes)))
                    .sum()
            };
            while plan.width > low.max(1)
                && let patches @ ..=MAX_PATCHES = count(threshold(plan.width))
            {
                plan.width -= 1;
                plan.patches = patches;
            }
            if plan.patches > 0 {
                plan.patched =
                    Bitmap::at_least::<S, V>(simd, high_bytes, threshold(plan.width + 1));
            }
        }
        while !simd.level().is_fallback() && plan.width > low.max(1) {
            let patched = Bitmap::at_least::<S, V>(simd, high_bytes, threshold(plan.width));
            if patched.count() > MAX_PATCHES {
                break;
            }
            plan =
                Self { width: plan.width - 1, constant: None, patched, patches: patched.count() };
        }

        let mask = bits::mask(plan.width as u32) as u8;
        let differs = |high_bytes: &[u8]| {
            high_bytes.iter().fold(0, |any, top| any | top ^ high_bytes[0]) & mask != 0
        };
        if max_width <= PATCH_BITS && !differs(&high_bytes[..4]) && !differs(high_bytes) {
            plan.constant = Some((high_bytes[0] & mask).into());
        }
        plan
    }

    /// Returns an upper bound on the bit length of the block's values.
    #[inline(always)]
    pub(super) fn max_value_width(&self) -> usize {
        self.width + PATCH_BITS
    }

    /// Computes the size in bytes of a block of sorted `values`, after subtracting `base` from
    /// each. The width and the patches depend only on the eight largest, which are the last eight.
    /// Returns `None` if there are fewer than eight, or if the block might be a constant one.
    #[inline(always)]
    pub(super) fn size_if_sorted(values: &[u32], base: u32) -> Option<usize> {
        let largest = values.last_chunk::<{ MAX_PATCHES + 1 }>()?;
        let max_width = bits_needed(largest[MAX_PATCHES] - base);
        let width = bits_needed(largest[0] - base).max(max_width.saturating_sub(PATCH_BITS));
        let patches =
            largest.iter().filter(|&&value| u64::from(value - base) >> width != 0).count();
        // The values are sorted, so those before the last seven are all equal exactly when the
        // first and the last of them are.
        let may_be_constant = max_width <= PATCH_BITS && values[0] == largest[0];
        let plan = Self { width, constant: None, patched: Bitmap::default(), patches };
        (!may_be_constant).then(|| plan.size(values.len()))
    }

    /// The length in bytes of a block of `len` values.
    #[inline(always)]
    pub(super) fn size(&self, len: usize) -> usize {
        let body = match self.constant {
            Some(kept) => 1 + varint::len(kept.into()),
            None => self.first_bytes() + len / 8 * self.width,
        };
        body + 2 * self.patches
    }

    #[inline(always)]
    fn first_bytes(&self) -> usize {
        if self.width == 32 { WIDTH_32.len() } else { 1 }
    }

    /// Writes the block to `out`, which is [`size`](Self::size) bytes long.
    #[inline(always)]
    pub(super) fn write<S: Token, V: Vector<S>, L: Layout>(
        &self,
        simd: S,
        values: &[u32],
        scratch: &mut [u32],
        out: &mut [u8],
    ) {
        let width = self.width;
        let values = &values[..L::LEN];
        let (body, patches) = out.split_at_mut(out.len() - 2 * self.patches);
        // In a constant block, a patch stores its high bits unshifted.
        let shift = if self.constant.is_some() { 0 } else { width % 32 };
        body[0] = (self.patches << 5 | shift) as u8;
        let mut patched = self.patched;
        for patch in patches.as_chunks_mut().0 {
            let index = patched.pop() % L::LEN;
            *patch = [index as u8, (values[index] >> width << (width - shift)) as u8];
        }
        if let Some(kept) = self.constant {
            return body[1..]
                .iter_mut()
                .zip(varint::bytes(kept.into()))
                .for_each(|(slot, byte)| *slot = byte);
        }
        if width == 32 {
            body[..WIDTH_32.len()].copy_from_slice(&WIDTH_32);
        }
        packing::pack::<S, V, L>(
            simd,
            width,
            values,
            scratch,
            body[self.first_bytes()..].as_chunks_mut().0,
        );
    }
}
