//! Set operations on sorted slices without duplicates. Other input gives a meaningless result, but
//! never a panic.
//!
//! If one slice is much longer than the other, the values of the short one are found in it by
//! binary search. If they are about equally long, a vector loop does most of the work, and a scalar
//! merge finishes it. Between those cases, an intersection uses [`LookUp`].

mod filter;
mod low_halves;

use alloc::vec::Vec;

use fearless_simd::prelude::*;
use fearless_simd::{SimdIntElement, u32x4, u32x8, u32x16, u64x4, u64x8};

use self::filter::WholeValues;
pub(crate) use self::low_halves::LowHalves;
use super::search::MAX_WANTED;
use crate::Value;
use crate::cpu::{Kernel, compress};
use crate::sorted::LookUp;

/// A set operation on two sets, `a` and `b`.
///
/// ```
/// use kernels::cpu::Kernel;
/// use kernels::sorted::Operation;
///
/// let mut scratch = Vec::new();
/// let union = Operation::Union.apply(Kernel::default(), &[1u32, 4], &[2, 4], &mut scratch);
/// assert_eq!(union, [1, 2, 4]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// The values that are in either.
    Union,
    /// The values that are in both.
    Intersection,
    /// The values of `a` that are not in `b`.
    Difference,
    /// The values that are in just one of the two.
    SymmetricDifference,
}

/// Extra capacity at the end of the output, because the vector loops store whole vectors and so may
/// write past the last value of the result.
const SLACK: usize = 32;
/// When one slice is about this many times longer than the other, or more, binary search in the
/// longer one is faster than a merge.
const SEARCH_RATIO: usize = 32;
/// For an intersection of `u32`, [`LookUp`] is faster than binary search up to this ratio of lengths.
const MAX_LOOK_UP_RATIO: usize = 256;
/// In a slice shorter than this, its fixed cost is too high. Binary search then takes its place from
/// `SMALL_SEARCH_RATIO` on.
const MIN_LOOK_UP_LEN: usize = 256;
const SMALL_SEARCH_RATIO: usize = 8;

impl Operation {
    /// Returns whether a value belongs to the result, given which of the two sets contain it.
    #[inline(always)]
    pub fn keeps(self, in_a: bool, in_b: bool) -> bool {
        match self {
            Self::Union => in_a | in_b,
            Self::Intersection => in_a & in_b,
            Self::Difference => in_a & !in_b,
            Self::SymmetricDifference => in_a ^ in_b,
        }
    }

    /// Applies the operation to two sorted slices without duplicates, and returns the result.
    ///
    /// The result is written to the start of `scratch`. That vector is grown as needed and never
    /// shrunk, so reusing it across calls avoids allocating and zeroing memory.
    pub fn apply<'r, T: Value>(
        self,
        kernel: Kernel,
        a: &[T],
        b: &[T],
        scratch: &'r mut Vec<T>,
    ) -> &'r [T] {
        let max_len = match self {
            Self::Union | Self::SymmetricDifference => a.len() + b.len(),
            Self::Intersection => a.len().min(b.len()),
            Self::Difference => a.len(),
        };
        if scratch.len() < max_len + SLACK {
            scratch.resize(max_len + SLACK, T::default());
        }
        let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        let is_at_least = |ratio: usize| long.len() / ratio >= short.len();
        let is_intersection = self == Self::Intersection;
        // The vector loop can take more values of `b` than of `a` in one step, so `b` should be the
        // longer slice. An intersection is the same in either order.
        let (a, b) = if is_intersection { (short, long) } else { (a, b) };
        let mut merge = Merge { a, b, out: scratch, len: 0 };
        let is_small = long.len() < MIN_LOOK_UP_LEN;
        let search_ratio =
            if is_intersection && is_small { SMALL_SEARCH_RATIO } else { SEARCH_RATIO };
        if is_intersection
            && !is_small
            && T::narrow(short).is_some_and(|short| LookUp::beats_merge(short, long.len()))
            && !is_at_least(MAX_LOOK_UP_RATIO)
            && let Some(len) = look_up(kernel, short, long, merge.out)
        {
            merge.len = len;
        } else if is_at_least(search_ratio) {
            merge.search(self);
        } else {
            T::merge(kernel, self, &mut merge);
        }
        let len = merge.len;
        &scratch[..len]
    }
}

/// Writes the values of `short` that are in `long` to `out`, and returns their number. Returns `None`
/// if [`LookUp`] does not support the type or the kernel.
#[inline(never)]
fn look_up<T: Value>(kernel: Kernel, short: &[T], long: &[T], out: &mut [T]) -> Option<usize> {
    let (mut short, long, out) = (T::narrow(short)?, T::narrow(long)?, T::narrow_mut(out)?);
    let mut scratch = LookUp::new();
    let (mut len, mut passed) = (0, 0);
    loop {
        // It needs at least one row of values, and those that it has passed cannot match again.
        passed = passed.min(long.len() - MIN_LOOK_UP_LEN);
        let found = scratch.run(kernel, short, &long[passed..])?;
        out[len..][..found.values.len()].copy_from_slice(found.values);
        len += found.values.len();
        passed += found.passed();
        short = &short[found.answered..];
        if found.answered < MAX_WANTED {
            return Some(len);
        }
    }
}

/// The state of one set operation: the unread parts of both inputs, and the result so far, which is
/// `out[..len]`.
#[derive(Debug)]
pub struct Merge<'a, T> {
    a: &'a [T],
    b: &'a [T],
    out: &'a mut [T],
    len: usize,
}

impl Merge<'_, u32> {
    /// Runs the operation to its end, with the fastest loops that `kernel` has for `u32`.
    pub(crate) fn run(&mut self, kernel: Kernel, operation: Operation) {
        crate::dispatch!(kernel, simd: V => match operation {
            Operation::Union if V::LEN == 16 => self.union_vectors::<_, u32x16<_>, 1>(simd),
            Operation::Union => self.union_vectors::<_, u32x4<_>, 2>(simd),
            Operation::Intersection => self.filter_u32::<_, true>(simd),
            Operation::Difference => self.filter_u32::<_, false>(simd),
            Operation::SymmetricDifference => {}
        }, else ());
        self.merge_scalar(operation);
    }

    /// Compares only the low halves of the values for as long as that works, and then whole values.
    #[inline(always)]
    fn filter_u32<S: Simd, const KEEP_FOUND: bool>(&mut self, simd: S) {
        if LowHalves::is_faster(self.b.len(), self.b) {
            self.filter::<_, u32x8<_>, 16, KEEP_FOUND>(simd, LowHalves::default());
        }
        self.filter::<_, u32x8<_>, 8, KEEP_FOUND>(simd, WholeValues);
    }
}

impl Merge<'_, u64> {
    /// Runs the operation to its end, with the fastest loops that `kernel` has for `u64`. Only
    /// AVX-512 has a min instruction for 64-bit lanes, so the union is scalar on other kernels.
    pub(crate) fn run(&mut self, kernel: Kernel, operation: Operation) {
        crate::dispatch!(kernel, simd: V => match operation {
            Operation::Union if V::LEN == 16 => self.union_vectors::<_, u64x8<_>, 1>(simd),
            Operation::Union | Operation::SymmetricDifference => {}
            Operation::Intersection => self.filter::<_, u64x4<_>, 4, true>(simd, WholeValues),
            Operation::Difference => self.filter::<_, u64x4<_>, 4, false>(simd, WholeValues),
        }, else ());
        self.merge_scalar(operation);
    }
}

impl<T: Value> Merge<'_, T> {
    /// Computes the union until an input has less than `N` vectors left. The scalar algorithm is:
    ///
    /// ```text
    /// while both inputs have values:
    ///     value = take the smaller of their first values
    ///     if value differs from the last one written: write it
    /// ```
    ///
    /// This loop takes `width` values at a time, which is `N` vectors. `high` holds the `width`
    /// largest values that have been read but not yet written. Each step reads `width` more from
    /// the input whose next value is smaller, and sorts them together with `high`. The lower half
    /// is written without its duplicates, and the upper half becomes the new `high`.
    #[inline(always)]
    fn union_vectors<S: Simd, V: SimdInt<S, Element = T>, const N: usize>(&mut self, simd: S)
    where
        T: SimdIntElement,
    {
        let width = N * V::LEN;
        let Some((first, mut a)) = self.a.split_at_checked(width) else { return };
        let Some(&first_b) = self.b.first() else { return };
        let mut b = self.b;
        let mut len = 0;
        // The last vector that was written, for detecting duplicates. It starts as the complement
        // of the first value, so that the first value is not taken for a duplicate.
        let mut written = V::splat(simd, <T as Value>::truncate(!first_b.min(first[0]).into()));
        let mut high = [written; N];
        for (at, vector) in high.iter_mut().enumerate() {
            *vector = V::from_slice(simd, &first[at * V::LEN..][..V::LEN]);
        }
        while let (Some(next_a), Some(next_b), Some(out)) =
            (a.get(..width), b.get(..width), self.out.get_mut(len..len + 2 * width))
        {
            let from_a = len > 0 && next_a[0] <= next_b[0];
            let next = core::hint::select_unpredictable(from_a, next_a, next_b);
            a = &a[width * usize::from(from_a)..];
            b = &b[width * usize::from(!from_a)..];
            let mut low = high;
            for (at, vector) in low.iter_mut().rev().enumerate() {
                *vector = V::from_slice(simd, &next[at * V::LEN..][..V::LEN]).reverse();
            }
            // A bitonic merge: `high` is ascending and `low` was loaded in reverse, so repeatedly
            // interleaving their lane-wise min and max sorts all the values.
            for _ in 0..=width.ilog2() {
                let mut interleaved = [low, high];
                for at in 0..N {
                    let halves = low[at].min(high[at]).interleave(low[at].max(high[at]));
                    (
                        interleaved.as_flattened_mut()[2 * at],
                        interleaved.as_flattened_mut()[2 * at + 1],
                    ) = halves;
                }
                [low, high] = interleaved;
            }
            let mut count = 0;
            for values in low {
                let previous = match V::LEN {
                    4 => written.slide::<3>(values),
                    8 => written.slide::<7>(values),
                    _ => written.slide::<15>(values),
                };
                let is_new = values.simd_ne(previous);
                compress(values, is_new).store_slice(&mut out[count % width..][..V::LEN]);
                count += is_new.to_bitmask().count_ones() as usize;
                written = values;
            }
            len += count;
        }
        // Resume both inputs after the last value written. The values still in `high` are dropped,
        // and the scalar merge reads them again.
        if let Some(&last) = self.out[..len].last() {
            self.a = &self.a[self.a.partition_point(|&value| value <= last)..];
            self.b = &self.b[self.b.partition_point(|&value| value <= last)..];
        }
        self.len = len;
    }

    /// Finishes the operation one value at a time, without branching on the values. The `match`
    /// gives each operation its own copy of the loop.
    fn merge_scalar(&mut self, operation: Operation) {
        match operation {
            Operation::Union => self.merge_scalar_as(Operation::Union),
            Operation::Intersection => self.merge_scalar_as(Operation::Intersection),
            Operation::Difference => self.merge_scalar_as(Operation::Difference),
            Operation::SymmetricDifference => self.merge_scalar_as(Operation::SymmetricDifference),
        }
    }

    #[inline(always)]
    fn merge_scalar_as(&mut self, operation: Operation) {
        let mut i = 0;
        let mut j = 0;
        let mut len = self.len;
        while let (Some(&a), Some(&b), Some(slot)) =
            (self.a.get(i), self.b.get(j), self.out.get_mut(len))
        {
            *slot = a.min(b);
            len += usize::from(operation.keeps(a <= b, b <= a));
            i += usize::from(a <= b);
            j += usize::from(b <= a);
        }
        self.len = len;
        self.append_if(operation.keeps(true, false), &self.a[i..]);
        self.append_if(operation.keeps(false, true), &self.b[j..]);
    }

    /// Runs the whole operation by binary search for each value of the shorter slice in the longer
    /// one. The values in between are copied or skipped in bulk.
    fn search(&mut self, operation: Operation) {
        let a_is_long = self.a.len() > self.b.len();
        let (mut long, short) = if a_is_long { (self.a, self.b) } else { (self.b, self.a) };
        let keeps_long = operation.keeps(a_is_long, !a_is_long);
        for value in short {
            let (below, rest) = long.split_at(long.partition_point(|other| other < value));
            let is_found = rest.first() == Some(value);
            self.append_if(keeps_long, below);
            self.append_if(
                operation.keeps(is_found | !a_is_long, is_found | a_is_long),
                core::slice::from_ref(value),
            );
            long = &rest[usize::from(is_found)..];
        }
        self.append_if(keeps_long, long);
    }

    #[inline(always)]
    fn append_if(&mut self, wanted: bool, values: &[T]) {
        if wanted && let Some(out) = self.out.get_mut(self.len..self.len + values.len()) {
            out.copy_from_slice(values);
            self.len += values.len();
        }
    }
}
