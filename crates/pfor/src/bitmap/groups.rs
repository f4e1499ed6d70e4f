//! Loops over groups of bits: counting them, combining them, and setting them.

use core::ops::Range;

use kernels::dispatch;
use kernels::simd::prelude::*;
use kernels::simd::{u8x64, u64x8};

use super::{Group, words};
use crate::integer::{bits_of, distance};
use crate::{Integer, Kernel};

/// A bitwise operation on two sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bitwise {
    Or,
    And,
    AndNot,
}

#[inline(always)]
pub(super) fn count_one(group: &Group) -> usize {
    words(group).iter().map(|word| word.count_ones() as usize).sum()
}

/// The number of set bits.
pub(crate) fn count(kernel: Kernel, groups: &[Group]) -> usize {
    dispatch!(kernel, simd: V => {
        let mut counts = u64x8::splat(simd, 0);
        for group in groups {
            counts += load(simd, group).count_ones();
        }
        counts.reduce_sum() as usize
    })
}

/// The range from the first group that has a set bit to the last, or `None` if there is none.
pub(crate) fn used(kernel: Kernel, groups: &[Group]) -> Option<Range<usize>> {
    dispatch!(kernel, simd: V => {
        let is_used = |group: &Group| load(simd, group).simd_ne(0).any_true();
        Some(groups.iter().position(is_used)?..groups.iter().rposition(is_used)? + 1)
    })
}

/// Replaces `groups` with `operation` of them and `others`. Returns the number of set bits in
/// `others`, so that the caller can check them against their ranks.
pub(crate) fn combine(
    kernel: Kernel,
    operation: Bitwise,
    groups: &mut [Group],
    others: &[Group],
) -> usize {
    #[inline(always)]
    fn run<S: Simd>(
        simd: S,
        groups: &mut [Group],
        others: &[Group],
        operation: impl Fn(u64x8<S>, u64x8<S>) -> u64x8<S>,
    ) -> usize {
        let mut counts = u64x8::splat(simd, 0);
        for (group, other) in groups.iter_mut().zip(others) {
            let other = load(simd, other);
            counts += other.count_ones();
            *group = operation(load(simd, group), other).to_bytes().to_array();
        }
        counts.reduce_sum() as usize
    }
    dispatch!(kernel, simd: V => match operation {
        Bitwise::Or => run(simd, groups, others, #[inline(always)] |a, b| a | b),
        Bitwise::And => run(simd, groups, others, #[inline(always)] |a, b| a & b),
        Bitwise::AndNot => run(simd, groups, others, #[inline(always)] |a, b| a & !b),
    })
}

/// Loads a group in the processor's byte order, which makes no difference to these operations.
#[inline(always)]
fn load<S: Simd>(simd: S, group: &Group) -> u64x8<S> {
    u8x64::load_array_ref(simd, group).bitcast()
}

/// Sets the bit of each value. All of them must lie within `groups`, whose first bit stands for `lowest`.
#[inline]
pub(crate) fn insert<T: Integer>(kernel: Kernel, values: &[T], lowest: T, groups: &mut [Group]) {
    const PARTS: usize = 8;
    let words = groups.as_flattened_mut().as_chunks_mut::<4>().0;
    kernel.run(
        #[inline(always)]
        move || {
            let mut set = |value: T| {
                let word = &mut words[(distance(lowest, value) / 32) as usize];
                *word = (u32::from_le_bytes(*word) | 1 << (bits_of(value) % 32)).to_le_bytes();
            };
            // Neighbouring values often share a word, so each update would wait for the previous
            // store. Interleaving distant parts of the input avoids that.
            let len = values.len() / PARTS;
            let parts: [&[T]; PARTS] = core::array::from_fn(|part| &values[part * len..][..len]);
            for at in 0..len {
                parts.iter().for_each(|part| set(part[at]));
            }
            values[PARTS * len..].iter().for_each(|&value| set(value));
        },
    );
}

/// Sets a range of bits.
#[inline(always)]
pub(crate) fn fill(groups: &mut [Group], bits: Range<usize>) {
    if bits.is_empty() {
        return;
    }
    let set =
        |word: &mut [u8; 8], bits: u64| *word = (u64::from_le_bytes(*word) | bits).to_le_bytes();
    let (from_first, to_last) = (!0 << (bits.start % 64), !0 >> (63 - (bits.end - 1) % 64));
    match &mut groups.as_flattened_mut().as_chunks_mut().0[bits.start / 64..=(bits.end - 1) / 64] {
        [first, between @ .., last] => {
            set(first, from_first);
            between.fill([0xff; 8]);
            set(last, to_last);
        }
        only => set(&mut only[0], from_first & to_last),
    }
}

#[inline(always)]
pub(super) fn is_set(groups: &[Group], bit: u64) -> bool {
    let word = groups.as_flattened().as_chunks().0[(bit / 64) as usize];
    u64::from_le_bytes(word) >> (bit % 64) & 1 == 1
}
