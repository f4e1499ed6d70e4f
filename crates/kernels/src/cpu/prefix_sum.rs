//! The prefix sum, which turns gaps back into values.

use fearless_simd::prelude::*;
use fearless_simd::{u32x4, u32x16};

use crate::cpu::Vector;

/// Replaces gaps by their prefix sum, starting from `last` and adding `step` to every gap. Returns
/// the final sum. Additions wrap. The scalar algorithm is:
///
/// ```text
/// for gap in gaps:
///     last += gap + step
///     gap = last
/// ```
///
/// The vector loop first adds the gaps to themselves shifted by one lane, and that result to itself
/// shifted by two. Each lane then holds the sum of the four gaps that end there. Adding that to the
/// value four positions earlier gives the new value, so each vector depends on the previous one
/// through only a single addition. With AVX-512 the same is done for 16 lanes.
///
/// ```
/// use kernels::cpu::{Kernel, running_sums};
/// use kernels::dispatch;
///
/// let mut gaps = [0, 2, 0];
/// let last = dispatch!(Kernel::default(), simd: V => running_sums::<_, V>(simd, &mut gaps, 10, 1));
/// assert_eq!(gaps, [11, 14, 15]);
/// assert_eq!(last, 15);
/// ```
#[doc(alias("prefix_sum", "cumsum", "delta_decode"))]
#[inline(always)]
pub fn running_sums<S: Simd, V: Vector<S>>(simd: S, gaps: &mut [u32], last: u32, step: u32) -> u32 {
    let mut done = 0;
    // AVX2 uses the four-lane loop, because shifting lanes across the two halves of its registers
    // costs more than the extra width gains.
    if const { V::LEN == 16 } {
        let mut sums =
            u32x16::splat(simd, last) - u32x16::from_fn(simd, |at| 15 - at as u32) * step;
        let mut previous = [u32x16::splat(simd, 0); 4];
        for chunk in gaps.as_chunks_mut::<16>().0 {
            let ones = u32x16::load_u32(simd, chunk);
            let twos = ones + previous[0].slide::<15>(ones);
            let fours = twos + previous[1].slide::<14>(twos);
            let eights = fours + previous[2].slide::<12>(fours);
            sums += eights + previous[3].slide::<8>(eights) + step.wrapping_mul(16);
            sums.store_u32(chunk);
            previous = [ones, twos, fours, eights];
            done += 16;
        }
    } else {
        let mut sums = u32x4::splat(simd, last) - u32x4::from_fn(simd, |at| 3 - at as u32) * step;
        let mut previous = [u32x4::splat(simd, 0); 2];
        for chunk in gaps.as_chunks_mut::<16>().0 {
            for four in chunk.as_chunks_mut::<4>().0 {
                let ones = u32x4::load_u32(simd, four);
                let twos = ones + previous[0].slide::<3>(ones);
                sums += twos + previous[1].slide::<2>(twos) + step.wrapping_mul(4);
                sums.store_u32(four);
                previous = [ones, twos];
            }
            done += 16;
        }
    }
    let (head, rest) = gaps.split_at_mut(done);
    rest.iter_mut().fold(head.last().copied().unwrap_or(last), |sum, gap| {
        *gap = sum.wrapping_add(gap.wrapping_add(step));
        *gap
    })
}
