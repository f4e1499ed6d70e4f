//! The outer half of parallel packing: between a block's values and its *collapsed* words.
//!
//! Collapsed word j holds value j of every run, each in the run's lane of P bits. This half knows
//! only P. The half in `words` knows the width and never moves a bit out of its lane.

use crate::kernel::{Shape, Vector};

/// P for a width.
#[inline(always)]
pub(crate) const fn lane_bits(width: usize) -> usize {
    match width {
        ..=8 => 8,
        9..=16 => 16,
        _ => 32,
    }
}

/// Whether the collapsed words are the values themselves.
#[inline(always)]
pub(crate) const fn is_direct<S: Shape>(width: usize) -> bool {
    S::WORD == 1 && lane_bits(width) == 32
}

#[inline(always)]
pub(crate) fn expand<V: Vector, S: Shape>(width: usize, collapsed: &[u32], out: &mut [u32]) {
    match lane_bits(width) {
        8 => expand_lanes::<V, S, 8>(collapsed, out),
        16 => expand_lanes::<V, S, 16>(collapsed, out),
        _ => expand_lanes::<V, S, 32>(collapsed, out),
    }
}

#[inline(always)]
fn expand_lanes<V: Vector, S: Shape, const P: usize>(collapsed: &[u32], out: &mut [u32]) {
    let (collapsed, mask) = (&collapsed[..S::LEN * P / 32], V::splat(u32::MAX >> (32 - P)));
    let (out, run_len) = (&mut out[..S::LEN], S::LEN * P / 32 / S::WORD);
    for (at, words) in collapsed.chunks_exact(V::LEN * S::WORD).enumerate() {
        let [low, high] =
            if const { S::WORD == 1 } { [V::load(words); 2] } else { V::deinterleave(words) };
        for run in 0..S::LEN / run_len {
            let lane = [high, low][run * P / 32].shr((32 - P - run * P % 32) as u32);
            lane.and(mask).store(&mut out[run * run_len + V::LEN * at..]);
        }
    }
}

/// Keeps the low `width` bits of each value. Returns the OR of the values, in any of the cells.
#[inline(always)]
pub(crate) fn collapse<V: Vector, S: Shape>(
    width: usize,
    values: &[u32],
    collapsed: &mut [u32],
) -> V {
    let mask = V::splat(bits::mask(width as u32) as u32);
    match lane_bits(width) {
        8 => collapse_lanes::<V, S, 8>(mask, values, collapsed),
        16 => collapse_lanes::<V, S, 16>(mask, values, collapsed),
        _ => collapse_lanes::<V, S, 32>(mask, values, collapsed),
    }
}

#[inline(always)]
fn collapse_lanes<V: Vector, S: Shape, const P: usize>(
    mask: V,
    values: &[u32],
    collapsed: &mut [u32],
) -> V {
    let (values, run_len, mut all) = (&values[..S::LEN], S::LEN * P / 32 / S::WORD, V::splat(0));
    for (at, words) in collapsed[..S::LEN * P / 32].chunks_exact_mut(V::LEN * S::WORD).enumerate() {
        let mut cells = [V::splat(0); 2];
        for run in 0..S::LEN / run_len {
            let loaded = V::load(&values[run * run_len + V::LEN * at..]);
            all = all.or(loaded);
            cells[run * P / 32] =
                cells[run * P / 32].or(loaded.and(mask).shl((32 - P - run * P % 32) as u32));
        }
        if const { S::WORD == 1 } {
            cells[0].store(words);
        } else {
            let [first, second] = cells[1].interleave(cells[0]);
            first.store(words);
            second.store(&mut words[V::LEN..]);
        }
    }
    all
}
