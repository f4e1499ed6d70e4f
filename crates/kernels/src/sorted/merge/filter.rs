//! The vector loop for intersections and differences, which both keep some of the values of `a`:
//!
//! ```text
//! for value in a:
//!     if b.contains(value) == KEEP_FOUND: write value
//! ```
//!
//! Each step compares a *group* of `a`, which is 256 bits of values, with every value in a group of
//! `b`. It then advances the input whose group ends with the smaller value, or both if the last
//! values are equal.

use core::hint::select_unpredictable;
use core::ops::Index;

use fearless_simd::prelude::*;
use fearless_simd::{SimdIntElement, mask32x8, u8x16, u8x32, u32x8};

use super::Merge;
use crate::Value;
use crate::cpu::compress_four;

/// A method of comparing a group of `a`, which fits in a `V`, with a group of `M` values of `b`.
pub(super) trait Compare<S: Simd, V: SimdBase<S>, const M: usize> {
    /// Returns a bit for each 32 bits of `a`, which is set if they belong to a value that is in `b`.
    /// Returns `None` if the method does not work for these two groups.
    fn compare(&mut self, simd: S, a: &[V::Element], b: &[V::Element; M]) -> Option<usize>;
}

/// The method that works for all values. It compares `a` with one value of `b` at a time.
pub(super) struct WholeValues;

impl<S: Simd, V, const M: usize> Compare<S, V, M> for WholeValues
where
    V: SimdInt<S, ByteVector = u8x32<S>>,
{
    #[inline(always)]
    fn compare(&mut self, simd: S, a: &[V::Element], b: &[V::Element; M]) -> Option<usize> {
        let a = V::from_slice(simd, a);
        let mut found = V::Mask::splat(simd, false);
        for &other in b {
            found |= a.simd_eq(other);
        }
        let zeros = V::from_bytes(u8x32::splat(simd, 0));
        let lanes = found.select(!zeros, zeros).to_bytes().bitcast();
        Some(mask32x8::from_vector(lanes).to_bitmask() as usize)
    }
}

impl<T: Value + SimdIntElement> Merge<'_, T> {
    /// Continues the intersection if `KEEP_FOUND` is true, and otherwise the difference, until an
    /// input has less than a group left or `method` returns `None`.
    #[inline(always)]
    pub(super) fn filter<S: Simd, V, const M: usize, const KEEP_FOUND: bool>(
        &mut self,
        simd: S,
        mut method: impl Compare<S, V, M>,
    ) where
        V: SimdInt<S, Element = T, ByteVector = u8x32<S>>,
        V: SimdFrom<T, S> + Index<usize, Output = T>,
        V::Block: SimdBase<S, ByteVector = u8x16<S>>,
    {
        let (all_a, all_b, out) = (self.a, self.b, &mut *self.out);
        let Some(max_i) = all_a.len().checked_sub(V::LEN) else { return };
        let Some(max_j) = all_b.len().checked_sub(M) else { return };
        let Some(max_len) = out.len().checked_sub(V::LEN) else { return };
        let (mut i, mut j, mut len, mut found) = (0, 0, self.len, 0);
        // Each step stores the result of the step before it. The address of a store depends on all
        // earlier comparisons, and the next loads may have to wait until that address is known.
        let (mut previous, mut kept) = (V::splat(simd, T::default()), 0);
        while i <= max_i && j <= max_j && len <= max_len {
            let (a, b) = (&all_a[i..][..V::LEN], all_b[j..].first_chunk().expect("j is in range"));
            // These loads come before the comparison. Otherwise the compiler extracts the values from
            // its vectors, which delays the next step.
            let (advance_a, advance_b) = (a[V::LEN - 1] <= b[M - 1], b[M - 1] <= a[V::LEN - 1]);
            let Some(matches) = method.compare(simd, a, b) else { break };
            let values = core::mem::replace(&mut previous, V::from_slice(simd, a));
            i = select_unpredictable(advance_a, i + V::LEN, i);
            j = select_unpredictable(advance_b, j + M, j);
            len += store_kept(values, kept, &mut out[len..][..V::LEN]);
            // A value is known to be missing from `b` only once the loop moves past its group. Until
            // then the difference accumulates `found`, and keeps nothing.
            found |= matches;
            (kept, found) = match KEEP_FOUND {
                true => (found, 0),
                false => select_unpredictable(advance_a, (found ^ 0xff, 0), (0, found)),
            };
        }
        if len <= max_len {
            len += store_kept(previous, kept, &mut out[len..][..V::LEN]);
        }
        // The matches in `found` are lost here, so the difference rewinds `b` to let the next loop
        // find them again.
        if let Some(&next) = all_a.get(i).filter(|_| !KEEP_FOUND) {
            j = all_b[..j].partition_point(|&value| value < next);
        }
        (self.a, self.b, self.len) = (&all_a[i..], &all_b[j..], len);
    }
}

/// Writes the `kept` values of a group to the start of `out`, and returns their number. `kept` has a
/// bit for each 32 bits, like the result of [`Compare::compare`].
#[inline(always)]
fn store_kept<S: Simd, V>(values: V, kept: usize, out: &mut [V::Element]) -> usize
where
    V: SimdBase<S, ByteVector = u8x32<S>, Block: SimdBase<S, ByteVector = u8x16<S>>>,
{
    let count = |bits: usize| bits.count_ones() as usize * V::LEN / 8;
    let (low, high) = u32x8::from_bytes(values.to_bytes()).split();
    let (low, high) = (compress_four(low, kept % 16), compress_four(high, kept / 16));
    V::Block::from_bytes(low.to_bytes()).store_slice(&mut out[..V::LEN / 2]);
    V::Block::from_bytes(high.to_bytes()).store_slice(&mut out[count(kept % 16)..][..V::LEN / 2]);
    count(kept)
}
