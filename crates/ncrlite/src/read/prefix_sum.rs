//! Turns the windows and table entries that a lane has stored into values.
//!
//! Every path here computes this scalar algorithm, and also detects whether the sum overflows:
//!
//! ```text
//! for i in 0..out.len():
//!     last += shifts[i].gap(windows[i])
//!     out[i] = last
//! ```

use kernels::cpu::{Vector, running_sums};
use kernels::dispatch;
use kernels::simd::Simd;

use crate::read::table::Shifts;
use crate::{Kernel, Value};

/// Writes the prefix sums of the gaps to `out`, starting from `last`. Returns the final sum, or
/// `None` if it overflows a `u64`. The three slices must have the same length, and `windows` is
/// overwritten.
pub(crate) fn prefix_sum<W: Value, T: Value>(
    kernel: Kernel,
    last: u64,
    windows: &mut [W],
    shifts: &[Shifts],
    out: &mut [T],
) -> Option<u64> {
    match W::narrow_mut(windows) {
        Some(windows) => dispatch!(
            kernel,
            simd: V => sum_narrow::<_, V, T>(simd, last, windows, shifts, out),
            else sum_in_chunks::<false, _, T>(last, windows, shifts, out)
        ),
        None => dispatch!(
            kernel,
            _simd: V => sum_in_chunks::<true, W, T>(last, windows, shifts, out),
            else sum_in_chunks::<false, W, T>(last, windows, shifts, out)
        ),
    }
}

/// The path for 32-bit windows, which `gaps` holds on entry. It splits the module's loop into three
/// that can each be vectorized: extract the gaps in place, take their prefix sum in 32 bits, and
/// add `last` while converting to `T`.
///
/// The OR of all gaps is an upper bound on each. If that bound allows their sum to exceed 32 bits,
/// the scalar [`sum`] is used instead.
#[inline(always)]
fn sum_narrow<S: Simd, V: Vector<S>, T: Value>(
    simd: S,
    last: u64,
    gaps: &mut [u32],
    shifts: &[Shifts],
    out: &mut [T],
) -> Option<u64> {
    let mut all_bits = 0;
    for (gap, shifts) in gaps.iter_mut().zip(shifts) {
        *gap = shifts.narrow_gap(*gap);
        all_bits |= *gap;
    }
    if u64::from(all_bits) * gaps.len() as u64 > u32::MAX.into() {
        return sum(last, gaps.iter().map(|&gap| gap.into()), out);
    }
    let total = running_sums::<S, V>(simd, gaps, 0, 0);
    out.iter_mut()
        .zip(gaps)
        .for_each(|(value, sum)| *value = T::truncate(last.wrapping_add((*sum).into())));
    last.checked_add(total.into())
}

/// The path for 64-bit windows, and for processors without vector instructions. The sum itself is
/// scalar. With `SEPARATE_PASS`, the gaps are first extracted in a loop of their own, which is
/// faster if the processor can shift each element of a vector by a different count.
#[inline(always)]
fn sum_in_chunks<const SEPARATE_PASS: bool, W: Value, T: Value>(
    mut last: u64,
    windows: &mut [W],
    shifts: &[Shifts],
    out: &mut [T],
) -> Option<u64> {
    /// Each gap is below 2^`WINDOW`, so this many of them sum to less than 2^64, as [`sum`]
    /// requires.
    const CHUNK_LEN: usize = 1 << (u64::BITS - bits::WINDOW);
    for start in (0..out.len()).step_by(CHUNK_LEN) {
        let end = out.len().min(start + CHUNK_LEN);
        let windows = &mut windows[start..end];
        let shifts = &shifts[start..end];
        let out = &mut out[start..end];
        last = if SEPARATE_PASS {
            windows
                .iter_mut()
                .zip(shifts)
                .for_each(|(window, shifts)| *window = W::truncate(shifts.gap((*window).into())));
            sum(last, windows.iter().map(|&gap| gap.into()), out)?
        } else {
            sum(
                last,
                windows.iter().zip(shifts).map(|(&window, shifts)| shifts.gap(window.into())),
                out,
            )?
        };
    }
    Some(last)
}

/// The scalar prefix sum. The gaps must total less than 2^64, so that it overflowed exactly if the
/// final sum is below `first`.
#[inline(always)]
fn sum<T: Value>(first: u64, gaps: impl Iterator<Item = u64>, out: &mut [T]) -> Option<u64> {
    let mut last = first;
    for (value, gap) in out.iter_mut().zip(gaps) {
        last = last.wrapping_add(gap);
        *value = T::truncate(last);
    }
    (last >= first).then_some(last)
}
