//! Keeps the candidates whose bits are set, or those whose bits are clear:
//!
//! ```text
//! for each candidate i:  is_kept[i] = bit(candidate[i] - lowest) == keep
//! for each candidate i:  candidate[len] = candidate[i];  len += is_kept[i]
//! ```
//!
//! These are two passes, because the address of each store depends on all earlier tests, and the next
//! loads may have to wait until that address is known.
//!
//! With 16 lanes, 16 neighbouring candidates often lie within 256 bytes of the bits. Two permutations
//! then fetch the bytes of all of them.

use kernels::cpu::{Token, Vector, compress};
use kernels::simd::prelude::*;
use kernels::simd::{u8x64, u32x16};
use kernels::uninit::Buffer;
use kernels::{Value, dispatch};

use super::Group;
use super::groups::is_set;
use crate::integer::distance;
use crate::{Integer, Kernel};

/// Which candidates a filter keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Keep {
    Present,
    Absent,
}

/// The number of candidates whose results share a mask.
const ROW: usize = 16;
/// The number of rows in each pass.
const ROWS: usize = 128;

/// Moves the sorted `candidates` that `keep` asks for to the front, and returns their number. All must
/// lie within `groups`, whose first bit stands for `lowest`.
#[inline]
pub(crate) fn filter<T: Integer>(
    kernel: Kernel,
    keep: Keep,
    candidates: &mut [T],
    lowest: T,
    groups: &[Group],
) -> usize {
    let (mut done, mut len) = (0, 0);
    // Only the low 32 bits of a value's distance from `lowest` are needed, so signs make no difference.
    if let Some(narrow) = T::Unsigned::narrow_mut(bytemuck::cast_slice_mut(candidates))
        && narrow.len() >= ROW
        && let Some(kept) = filter_rows(kernel, keep, narrow, lowest.into() as u32, groups)
    {
        (done, len) = (candidates.len() / ROW * ROW, kept);
    }
    for at in done..candidates.len() {
        let value = candidates[at];
        candidates[len] = value;
        len += usize::from(is_set(groups, distance(lowest, value)) == (keep == Keep::Present));
    }
    len
}

/// Filters the whole rows, or returns `None` on the portable kernel.
fn filter_rows(
    kernel: Kernel,
    keep: Keep,
    candidates: &mut [u32],
    lowest: u32,
    groups: &[Group],
) -> Option<usize> {
    let flip = if keep == Keep::Present { 0 } else { u16::MAX };
    let bytes = groups.as_flattened();
    dispatch!(kernel, simd: V => {
        let (candidates, mut len) = (&mut *candidates, 0);
        for start in (0..candidates.len()).step_by(ROW * ROWS) {
            let mut buffer = Buffer::<u16, ROWS>::uninit();
            let mut masks = buffer.output();
            masks.extend(candidates[start..].as_chunks().0.iter().take(ROWS).map(#[inline(always)] |row| {
                let near = if V::LEN == ROW { test_near(simd, row, lowest, bytes) } else { None };
                flip ^ near.unwrap_or_else(#[inline(always)] || test_each(row, lowest, bytes))
            }));
            for (row, &mask) in (start..).step_by(ROW).zip(&*masks.written()) {
                for lane in (0..ROW).step_by(V::LEN) {
                    let bits = u64::from(mask) >> lane & bits::mask(V::LEN as u32);
                    let values = V::load_u32(simd, &candidates[row + lane..]);
                    compress(values, SimdMask::from_bitmask(simd, bits)).store_u32(&mut candidates[len..]);
                    len += bits.count_ones() as usize;
                }
            }
        }
        Some(len)
    }, else None)
}

/// Returns a mask of the candidates whose bits are set.
#[inline(always)]
fn test_each(row: &[u32; ROW], lowest: u32, bytes: &[u8]) -> u16 {
    let words = bytes.as_chunks::<4>().0;
    let mut mask = 0;
    for value in row.iter().rev() {
        let word = u32::from_le_bytes(words[(value.wrapping_sub(lowest) / 32) as usize]);
        mask = 2 * mask + (word >> (value % 32) & 1);
    }
    mask as u16
}

/// The same by permutations, or `None` if the candidates are too far apart or too near the end.
#[inline(always)]
fn test_near<S: Token>(simd: S, row: &[u32; ROW], lowest: u32, bytes: &[u8]) -> Option<u16> {
    let first = row[0] & !7;
    (row[ROW - 1].wrapping_sub(first) < 8 * 256).then_some(())?;
    let near =
        bytes.get(first.wrapping_sub(lowest) as usize / 8..)?.first_chunk::<256>()?.as_chunks().0;
    let values = u32x16::load_array_ref(simd, row);
    // Only the lowest byte of each lane matters. The indexes of the other three are 0.
    let indexes = (values - first) >> 3;
    let pick = |at: usize| -> u32x16<S> {
        let [low, high] = [&near[at], &near[at + 1]];
        u8x64::load_array_ref(simd, low)
            .concat_swizzle_dyn(u8x64::load_array_ref(simd, high), (indexes & 127).to_bytes())
            .bitcast()
    };
    let picked = indexes.simd_lt(128).select(pick(0), pick(2));
    Some((picked >> (values & 7) & 1).simd_ne(0).to_bitmask() as u16)
}
