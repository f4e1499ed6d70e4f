//! A bitmap with one bit for each value of a block, which records the values that have a patch.

use kernels::cpu::{Vector, compress};
use kernels::simd::prelude::*;

use crate::BLOCK_LEN as LEN;

#[derive(Clone, Copy, Default)]
pub(crate) struct Bitmap(pub(crate) [u64; LEN / 64]);

impl Bitmap {
    /// Computes `bitmap[i] = bytes[i] >= threshold`. `threshold` must be at most 128, and the
    /// length of `bytes` a multiple of 64.
    #[inline(always)]
    pub(crate) fn at_least<S: Simd, V: Vector<S>>(simd: S, bytes: &[u8], threshold: u8) -> Self {
        let mut bitmap = Self::default();
        if simd.level().is_fallback() {
            for (word, bytes) in bitmap.0.iter_mut().zip(bytes.as_chunks::<64>().0) {
                *word = bytes
                    .as_chunks()
                    .0
                    .iter()
                    .rev()
                    .fold(0, |word, &eight| word << 8 | at_least_in_word(eight, threshold));
            }
            return bitmap;
        }
        let threshold = V::ByteVector::splat(simd, threshold);
        for (word, bytes) in bitmap.0.iter_mut().zip(bytes.as_chunks::<64>().0) {
            for (at, bytes) in bytes.chunks_exact(4 * V::LEN).enumerate() {
                *word |= V::ByteVector::from_slice(simd, bytes).simd_ge(threshold).to_bitmask()
                    << (at * 4 * V::LEN);
            }
        }
        bitmap
    }

    /// Reads a bitmap from the first `size` bytes of `bytes`, lowest bit first. `size` is at most
    /// 32.
    #[inline(always)]
    pub(crate) fn from_bytes(bytes: &[u8], size: usize) -> Self {
        /// The 32 bytes at offset `32 - size` are a mask that keeps the first `size` bytes.
        static MASKS: [[u8; 32]; 2] = [[0xff; 32], [0; 32]];
        let Some(bytes) = bytes.first_chunk::<32>() else {
            return Self::from_few_bytes(&bytes[..size]);
        };
        let masks = &MASKS.as_flattened()[32 - size..][..32];
        let mut words = [0; 4];
        for (at, word) in words.iter_mut().enumerate() {
            *word = u64::from_le_bytes(bytes.as_chunks().0[at]);
            if size < 32 {
                *word &= u64::from_le_bytes(masks.as_chunks().0[at]);
            }
        }
        Self(words)
    }

    #[inline(never)]
    fn from_few_bytes(bytes: &[u8]) -> Self {
        let mut words = [[0; 8]; 4];
        words.as_flattened_mut()[..bytes.len()].copy_from_slice(bytes);
        Self(words.map(u64::from_le_bytes))
    }

    #[inline(always)]
    pub(crate) fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The number of set bits before `index`.
    #[inline(always)]
    pub(crate) fn rank(&self, index: usize) -> usize {
        let below = |at: usize| {
            (self.0[at] & bits::mask(index.saturating_sub(64 * at) as u32)).count_ones()
        };
        (0..self.0.len()).map(below).sum::<u32>() as usize
    }

    /// Clears the first set bit and returns its position, without branching. The bitmap must not be
    /// empty.
    #[inline(always)]
    pub(crate) fn pop(&mut self) -> usize {
        let mut index = 0;
        let mut is_searching = true;
        for word in &mut self.0 {
            index += if is_searching { word.trailing_zeros() as usize } else { 0 };
            let is_empty = *word == 0;
            *word &= word.wrapping_sub(is_searching.into());
            is_searching &= is_empty;
        }
        index
    }

    /// Copies the numbers whose bits are set to the start of `picked`, and leaves the rest of it
    /// unspecified:
    ///
    /// ```text
    /// for each set bit i:  picked[count] = numbers[i] >> shift;  count += 1
    /// ```
    ///
    /// With vectors of eight lanes or more, one `compress` handles a whole vector of numbers.
    #[inline(always)]
    pub(crate) fn gather<S: Simd, V: Vector<S>>(
        self,
        simd: S,
        numbers: &[u32; LEN],
        shift: u32,
        picked: &mut [u32; LEN],
    ) {
        let mut count = 0;
        if const { V::LEN == 4 } {
            return self.for_each(
                #[inline(always)]
                |position| {
                    picked[count % LEN] = numbers[position % LEN] >> shift;
                    count += 1;
                },
            );
        }
        for (word, numbers) in self.0.into_iter().zip(numbers.as_chunks::<64>().0) {
            for (at, numbers) in numbers.chunks_exact(V::LEN).enumerate() {
                let bitmap = word >> (at * V::LEN) & bits::mask(V::LEN as u32);
                let all = V::load_u32(simd, numbers) >> shift;
                compress(all, V::Mask::from_bitmask(simd, bitmap)).store_u32(&mut picked[count..]);
                count += bitmap.count_ones() as usize;
            }
        }
    }

    /// Calls `visit` with the position of each set bit, in increasing order.
    #[inline(always)]
    pub(crate) fn for_each(self, mut visit: impl FnMut(usize)) {
        for (at, mut word) in self.0.into_iter().enumerate() {
            while word != 0 {
                visit(64 * at + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}

/// Compares eight bytes with `threshold` inside one `u64`. Bit i of the result is set if
/// `bytes[i] >= threshold`.
#[inline(always)]
fn at_least_in_word(bytes: [u8; 8], threshold: u8) -> u64 {
    const ONES: u64 = u64::MAX / 0xff;
    const TOPS: u64 = ONES << 7;
    /// Moves each byte's top bit into the top byte.
    const GATHER: u64 = 0x0002_0408_1020_4081;
    let word = u64::from_le_bytes(bytes);
    ((((word | TOPS) - ONES * u64::from(threshold)) | word) & TOPS).wrapping_mul(GATHER) >> 56
}
