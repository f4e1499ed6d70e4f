//! Converts between a block's values and its collapsed words. The layout depends on the width only
//! through the lane size P:
//!
//! ```text
//! for each run, for j in 0..run_len:
//!     lane number `run` of collapsed[j], from the highest = values[run * run_len + j]
//! ```

use core::hint::black_box;

use kernels::cpu::{Vector, shuffle};
use kernels::simd::prelude::*;
use kernels::simd::u32x4;

use super::layout::{Layout, lane_bits};

/// Expands collapsed words into the blocks of `out`, and adds `base` to each value. If a word has
/// only one lane, it does nothing, and does not add `base` either.
#[inline(always)]
pub(super) fn expand<S: Simd, V: Vector<S>, L: Layout>(
    simd: S,
    width: usize,
    base: u32,
    collapsed: &[u32],
    out: &mut [u32],
) {
    match lane_bits(width) {
        8 => expand_lanes::<S, V, L, 8>(simd, base, collapsed, out),
        16 => expand_lanes::<S, V, L, 16>(simd, base, collapsed, out),
        _ if const { L::WORD == 2 } => expand_lanes::<S, V, L, 32>(simd, base, collapsed, out),
        _ => {}
    }
}

/// Like [`expand`] with a base of 0, but compiles only the code for width `B`.
#[inline(always)]
pub(super) fn expand_at<S: Simd, V: Vector<S>, L: Layout, const B: usize>(
    simd: S,
    collapsed: &[u32],
    out: &mut [u32],
) {
    if const { lane_bits(B) == 8 } {
        expand_lanes::<S, V, L, 8>(simd, 0, collapsed, out);
    } else if const { lane_bits(B) == 16 } {
        expand_lanes::<S, V, L, 16>(simd, 0, collapsed, out);
    } else {
        expand_lanes::<S, V, L, 32>(simd, 0, collapsed, out);
    }
}

#[inline(always)]
fn expand_lanes<S: Simd, V: Vector<S>, L: Layout, const P: usize>(
    simd: S,
    base: u32,
    collapsed: &[u32],
    out: &mut [u32],
) {
    let dwords = L::LEN * P / 32;
    let run_len = dwords / L::WORD;
    // If the compiler knows that more words follow, it widens the loads in `halves`. Those then span
    // two of the packer's stores, and stall.
    let collapsed =
        if const { L::WORD == 2 && V::LEN == 8 } { black_box(collapsed) } else { collapsed };
    for (block, out) in out.chunks_exact_mut(L::LEN).enumerate() {
        let collapsed = &collapsed[block * dwords..][..dwords];
        for (at, words) in collapsed.chunks_exact(V::LEN * L::WORD).enumerate() {
            let [low, high] = if const { L::WORD == 1 } {
                [V::load_u32(simd, words); 2]
            } else {
                halves(simd, words)
            };
            for run in 0..L::LEN / run_len {
                let lane = [high, low][run * P / 32] >> (32 - P - run * P % 32) as u32;
                ((lane & (u32::MAX >> (32 - P))) + base)
                    .store_u32(&mut out[run * run_len + V::LEN * at..]);
            }
        }
    }
}

/// Collapses blocks of values into words, keeping the low `width` bits of each. Returns a vector
/// whose lanes OR together to the OR of all values. It must not be called if a word has only one
/// lane.
#[inline(always)]
pub(super) fn collapse<S: Simd, V: Vector<S>, L: Layout>(
    simd: S,
    width: usize,
    values: &[u32],
    collapsed: &mut [u32],
) -> V {
    let mask = V::splat(simd, bits::mask(width as u32) as u32);
    match lane_bits(width) {
        8 => collapse_lanes::<S, V, L, 8>(mask, values, collapsed),
        16 => collapse_lanes::<S, V, L, 16>(mask, values, collapsed),
        _ if const { L::WORD == 2 } => collapse_lanes::<S, V, L, 32>(mask, values, collapsed),
        _ => mask,
    }
}

#[inline(always)]
fn collapse_lanes<S: Simd, V: Vector<S>, L: Layout, const P: usize>(
    mask: V,
    values: &[u32],
    collapsed: &mut [u32],
) -> V {
    let simd = mask.token();
    let dwords = L::LEN * P / 32;
    let run_len = dwords / L::WORD;
    let mut all = V::splat(simd, 0);
    for (block, values) in values.chunks_exact(L::LEN).enumerate() {
        let collapsed = &mut collapsed[block * dwords..][..dwords];
        for (at, words) in collapsed.chunks_exact_mut(V::LEN * L::WORD).enumerate() {
            let mut high_and_low = [V::splat(simd, 0); 2];
            for run in 0..L::LEN / run_len {
                let loaded = V::load_u32(simd, &values[run * run_len + V::LEN * at..]);
                all |= loaded;
                // A 32-bit lane is not masked here, because the packer shifts out or masks the bits
                // above the width.
                let kept = if P == 32 { loaded } else { loaded & mask };
                high_and_low[run * P / 32] |= kept << (32 - P - run * P % 32) as u32;
            }
            let [high, low] = high_and_low;
            if const { L::WORD == 1 } {
                high.store_u32(words)
            } else {
                store_halves(low, high, words)
            }
        }
    }
    all
}

/// Loads `V::LEN` words of 64 bits, and returns their low halves and their high halves.
#[inline(always)]
fn halves<S: Simd, V: Vector<S>>(simd: S, dwords: &[u32]) -> [V; 2] {
    if const { V::LEN != 8 } {
        return V::load_u32(simd, dwords).deinterleave(V::load_u32(simd, &dwords[V::LEN..])).into();
    }
    // On AVX2, shuffles across the 128-bit halves of a register are slow, so the loads put each
    // word in the half where it is needed.
    let a = u32x4::load_u32(simd, dwords);
    let b = u32x4::load_u32(simd, &dwords[4..]);
    let c = u32x4::load_u32(simd, &dwords[8..]);
    let d = u32x4::load_u32(simd, &dwords[12..]);
    let ac = V::from_blocks_u32([a, c, a, c]);
    let bd = V::from_blocks_u32([b, d, b, d]);
    [shuffle(ac, bd, [0, 2, 4, 6]), shuffle(ac, bd, [1, 3, 5, 7])]
}

/// The inverse of [`halves`].
#[inline(always)]
fn store_halves<S: Simd, V: Vector<S>>(low: V, high: V, dwords: &mut [u32]) {
    if const { V::LEN != 8 } {
        let (first, second) = low.interleave(high);
        first.store_u32(dwords);
        return second.store_u32(&mut dwords[V::LEN..]);
    }
    let [ac, bd] = low.zip_u32(high);
    for (at, block) in
        [ac.block_u32(0), bd.block_u32(0), ac.block_u32(1), bd.block_u32(1)].into_iter().enumerate()
    {
        block.store_u32(&mut dwords[4 * at..]);
    }
}
