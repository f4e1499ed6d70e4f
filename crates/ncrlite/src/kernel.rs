//! From the windows and shapes that a lane has noted to values.

use crate::gaps::Shape;
use crate::{Kernel, Value};

/// The most bits in a gap's codeword and field, so that eight gaps sum to less than 2^32.
pub(crate) const LONGEST_GAP: u32 = 29;

/// Writes the running sums of the gaps on top of `last`, wrapping, and returns the last sum.
/// The slices are equally long.
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(crate) fn add_up<T: Value>(
    kernel: Kernel,
    mut last: u64,
    windows: &[u32],
    shapes: &[Shape],
    out: &mut [T],
) -> u64 {
    #[cfg(not(target_arch = "x86_64"))]
    let done = 0;
    #[cfg(target_arch = "x86_64")]
    let done = if kernel.has_avx2() {
        // SAFETY: the kernel is proof that the processor has AVX2.
        last = unsafe {
            avx2::add_up(last, windows.as_chunks().0, shapes.as_chunks().0, out.as_chunks_mut().0)
        };
        out.len() / 8 * 8
    } else {
        0
    };
    for ((value, &window), shape) in
        out[done..].iter_mut().zip(&windows[done..]).zip(&shapes[done..])
    {
        last = last.wrapping_add(shape.gap(window.into()));
        *value = T::truncate(last);
    }
    last
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use core::arch::x86_64::*;
    use core::mem::transmute;

    use super::{Shape, Value};

    #[target_feature(enable = "avx2")]
    pub(super) fn add_up<T: Value>(
        last: u64,
        windows: &[[u32; 8]],
        shapes: &[[Shape; 8]],
        out: &mut [[T; 8]],
    ) -> u64 {
        let mut base = _mm256_set1_epi64x(last as i64);
        let (zero, low_five) = (_mm256_setzero_si256(), _mm256_set1_epi32(31));
        for ((values, &windows), &shapes) in out.iter_mut().zip(windows).zip(shapes) {
            // SAFETY: the sizes are equal, a shape is a `u16`, and any bits are a valid vector.
            let (windows, shapes) = unsafe {
                (transmute::<[u32; 8], __m256i>(windows), transmute::<[Shape; 8], __m128i>(shapes))
            };
            // `Shape::gap` in 32 bits.
            let shapes = _mm256_cvtepu16_epi32(shapes);
            let raised = _mm256_or_si256(
                _mm256_sllv_epi32(windows, _mm256_andnot_si256(shapes, low_five)),
                _mm256_set1_epi32(i32::MIN),
            );
            let gaps = _mm256_srlv_epi32(
                raised,
                _mm256_and_si256(_mm256_srli_epi32::<8>(shapes), low_five),
            );

            // Running sums within each half, then the low half's total onto the high half.
            let sums = _mm256_add_epi32(gaps, _mm256_slli_si256::<4>(gaps));
            let sums = _mm256_add_epi32(sums, _mm256_slli_si256::<8>(sums));
            let totals = _mm256_shuffle_epi32::<0xff>(sums);
            let swapped = _mm256_permute2x128_si256::<0x01>(totals, totals);
            let sums = _mm256_add_epi32(sums, _mm256_blend_epi32::<0xf0>(zero, swapped));

            if let Some(values) = T::narrow_mut(values) {
                // SAFETY: the sizes are equal, and any bits are valid numbers.
                values.copy_from_slice(&unsafe {
                    transmute::<__m256i, [u32; 8]>(_mm256_add_epi32(
                        sums,
                        _mm256_shuffle_epi32::<0>(base),
                    ))
                });
            } else {
                let low = _mm256_add_epi64(base, _mm256_unpacklo_epi32(sums, zero));
                let high = _mm256_add_epi64(base, _mm256_unpackhi_epi32(sums, zero));
                let wide = [
                    _mm256_permute2x128_si256::<0x20>(low, high),
                    _mm256_permute2x128_si256::<0x31>(low, high),
                ];
                // SAFETY: the sizes are equal, and any bits are valid numbers.
                *values = unsafe { transmute::<[__m256i; 2], [u64; 8]>(wide) }.map(T::truncate);
            }
            base =
                _mm256_add_epi64(base, _mm256_srli_epi64::<32>(_mm256_add_epi32(totals, swapped)));
        }
        _mm256_extract_epi64::<0>(base) as u64
    }
}
