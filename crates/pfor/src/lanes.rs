//! The outer half of parallel packing: between a block's values and its *collapsed* words.
//!
//! Collapsed word j holds value j of every run, each in the run's lane of P bits. This half knows
//! only P. The half in `words` knows the width and never moves a bit out of its lane.

use crate::kernel::{Shape, Vector, unroll};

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

/// Where the values go, eight at a time and in order.
pub(crate) trait Sink<V> {
    fn put(&mut self, index: usize, values: V);
}

impl<V: Vector> Sink<V> for [u32] {
    #[inline(always)]
    fn put(&mut self, index: usize, values: V) {
        values.store(&mut self[index..]);
    }
}

#[inline(always)]
pub(crate) fn expand<V: Vector, S: Shape>(
    width: usize,
    collapsed: &[u32],
    sink: &mut (impl Sink<V> + ?Sized),
) {
    match lane_bits(width) {
        8 => expand_lanes::<V, S, 8>(collapsed, sink),
        16 => expand_lanes::<V, S, 16>(collapsed, sink),
        _ => expand_lanes::<V, S, 32>(collapsed, sink),
    }
}

#[inline(always)]
fn expand_lanes<V: Vector, S: Shape, const P: usize>(
    collapsed: &[u32],
    sink: &mut (impl Sink<V> + ?Sized),
) {
    let (collapsed, mask) = (&collapsed[..S::LEN * P / 32], V::splat(u32::MAX >> (32 - P)));
    let run_len = S::LEN * P / 32 / S::WORD;
    // For 64-bit words: the high and the low cells of each eight, parted while the first run is read.
    let mut parted = [[mask; 2]; 8];
    unroll!(I if const { I < S::LEN / 8 } => {
        let (run, at) = (8 * I / run_len, 8 * I % run_len);
        if const { S::WORD == 2 && 8 * I < S::LEN * P / 64 } {
            parted[at / 8] = part(&collapsed[2 * at..]);
        }
        let cells = if const { S::WORD == 1 } { V::load(&collapsed[at..]) } else { parted[at / 8][run * P / 32] };
        sink.put(8 * I, cells.shr((32 - P - run * P % 32) as u32).and(mask));
    });
}

#[inline(always)]
fn part<V: Vector>(words: &[u32]) -> [V; 2] {
    let [low, high] = V::load_halves(words, Some(&words[8..]))
        .unzip(V::load_halves(&words[4..], Some(&words[12..])));
    [high, low]
}

/// Keeps the low `width` bits of each value. Returns the OR of the values, in any of eight cells.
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
    for (at, words) in collapsed[..S::LEN * P / 32].chunks_exact_mut(8 * S::WORD).enumerate() {
        let mut cells = [V::splat(0); 2];
        for run in 0..S::LEN / run_len {
            let eight = V::load(&values[run * run_len + 8 * at..]);
            all = all.or(eight);
            cells[run * P / 32] =
                cells[run * P / 32].or(eight.and(mask).shl((32 - P - run * P % 32) as u32));
        }
        if const { S::WORD == 1 } {
            cells[0].store(words);
        } else {
            let [first, second] = cells[1].zip(cells[0]);
            let [first, second] = first.zip_halves(second);
            first.store(words);
            second.store(&mut words[8..]);
        }
    }
    all
}
