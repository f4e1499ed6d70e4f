//! The vector loop for intersections and differences, which both keep some of the values of `a`.

use fearless_simd::SimdIntElement;
use fearless_simd::prelude::*;

use super::Merge;
use crate::Value;

impl<T: Value> Merge<'_, T> {
    /// Computes the intersection if `KEEP_FOUND` is true, and otherwise the difference, until an
    /// input has less than a vector left. The scalar algorithm is:
    ///
    /// ```text
    /// for value in a:
    ///     if b.contains(value) == KEEP_FOUND: write value
    /// ```
    ///
    /// Each step compares a vector of `a`, which has `N` lanes, with every value in an equally long part of `b`. It then
    /// advances the input whose part ends with the smaller value, or both if they end alike.
    #[inline(always)]
    pub(super) fn filter_vectors<S: Simd, V, const N: usize, const KEEP_FOUND: bool>(
        &mut self,
        simd: S,
    ) where
        T: SimdIntElement,
        V: SimdInt<S, Element = T> + SimdFrom<T, S> + core::ops::Index<usize, Output = T>,
    {
        let mut i = 0;
        let mut j = 0;
        let mut len = 0;
        let none = V::Mask::splat(simd, false);
        let mut found = none;
        let (all_a, all_b, out) =
            (self.a.as_chunks::<N>().0, self.b.as_chunks::<N>().0, &mut *self.out);
        let Some(max_len) = out.len().checked_sub(N) else { return };
        while let Some(a) = all_a.get(i)
            && let Some(b) = all_b.get(j)
            && len <= max_len
        {
            let values = V::from_slice(simd, a);
            for &other in b {
                found |= values.simd_eq(V::splat(simd, other));
            }
            let advance_a = a[N - 1] <= b[N - 1];
            let advance_b = b[N - 1] <= a[N - 1];
            let kept = if KEEP_FOUND { found } else { !found };
            values.compress(kept).store_slice(&mut out[len..][..N]);
            // A value is known to be missing from `b` only once the loop moves past its vector.
            // Until then the difference accumulates `found`, and does not count what it stored.
            len += kept.to_bitmask().count_ones() as usize * usize::from(KEEP_FOUND | advance_a);
            found = if KEEP_FOUND { none } else { found & V::Mask::splat(simd, !advance_a) };
            i += usize::from(advance_a);
            j += usize::from(advance_b);
        }
        (i, j) = (N * i, N * j);
        // The matches in `found` are lost here, so the difference rewinds `b` to let the scalar
        // merge find them again.
        if let Some(&next) = self.a.get(i).filter(|_| !KEEP_FOUND) {
            j = self.b[..j].partition_point(|&value| value < next);
        }
        self.a = &self.a[i..];
        self.b = &self.b[j..];
        self.len = len;
    }
}
