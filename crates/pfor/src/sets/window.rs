//! The bits of a short range of values, in which dense operands are combined.

use alloc::vec::Vec;
use core::ops::Range;

use kernels::uninit::{Buffer, Output};

use crate::bitmap::expand::expand;
use crate::bitmap::filter::{Keep, filter};
use crate::bitmap::groups::{self, Bitwise};
use crate::bitmap::{GROUP_LEN, GROUP_SIZE, Group};
use crate::error::reserve;
use crate::integer::{bits_of, distance};
use crate::{Error, Integer, Kernel};

/// The most values in a window. No window crosses a multiple of it.
pub(super) const WINDOW_LEN: u64 = 1 << 17;

/// The last value that a window can have if it starts at `first`.
#[inline(always)]
pub(super) fn window_end<T: Integer>(first: T) -> T {
    T::wrap(bits_of(first) | (WINDOW_LEN - 1))
}

/// The last value of the group that holds `value`.
#[inline(always)]
pub(super) fn group_end<T: Integer>(value: T) -> T {
    T::wrap(bits_of(value) | (GROUP_LEN as u64 - 1))
}

/// A bit for each value from `first` to `last`. They are stored in whole groups, whose other bits are
/// unspecified.
#[derive(Clone, Debug)]
pub(super) struct Window<T> {
    kernel: Kernel,
    /// `bytes[padding..]` is aligned to a cache line, and its first bit stands for `origin`. The window
    /// starts in that group, until it shrinks.
    bytes: Vec<u8>,
    padding: usize,
    origin: T,
    first: T,
    last: T,
}

impl<T: Integer> Window<T> {
    #[inline]
    pub(super) fn new(kernel: Kernel) -> Self {
        let zero = T::default();
        Self { kernel, bytes: Vec::new(), padding: 0, origin: zero, first: zero, last: zero }
    }

    /// Moves the window to `first..=last`, and clears it.
    pub(super) fn reset(&mut self, first: T, last: T) {
        debug_assert!(first <= last && last <= window_end(first));
        (self.first, self.last) = (first, last);
        self.origin = self.lowest();
        let size = self.byte_range(first, last).len();
        self.bytes.clear();
        self.bytes.reserve(size + GROUP_SIZE);
        self.padding = self.bytes.as_ptr().addr().wrapping_neg() % GROUP_SIZE;
        self.bytes.resize(self.padding + size, 0);
    }

    #[inline(always)]
    pub(super) fn first(&self) -> T {
        self.first
    }

    #[inline(always)]
    pub(super) fn last(&self) -> T {
        self.last
    }

    /// The value of the first group's first bit.
    #[inline(always)]
    pub(super) fn lowest(&self) -> T {
        T::wrap(bits_of(self.first) & !(GROUP_LEN as u64 - 1))
    }

    /// The bytes of the groups that hold `first..=last`.
    #[inline(always)]
    fn byte_range(&self, first: T, last: T) -> Range<usize> {
        let start =
            |value| self.padding + distance(self.origin, value) as usize / GROUP_LEN * GROUP_SIZE;
        start(first)..start(last) + GROUP_SIZE
    }

    #[inline(always)]
    fn groups(&self) -> &[Group] {
        self.bytes[self.byte_range(self.first, self.last)].as_chunks().0
    }

    #[inline(always)]
    pub(super) fn groups_mut(&mut self) -> &mut [Group] {
        let range = self.byte_range(self.first, self.last);
        self.bytes[range].as_chunks_mut().0
    }

    /// Shrinks the window to its part within `first..=last`. Returns `false` if there is no such part.
    #[inline]
    pub(super) fn restrict(&mut self, first: T, last: T) -> bool {
        let (first, last) = (first.max(self.first), last.min(self.last));
        if first <= last {
            (self.first, self.last) = (first, last);
        }
        first <= last
    }

    /// Shrinks the window by the empty groups at both ends. Returns `false` if all are empty.
    pub(super) fn trim(&mut self) -> bool {
        let Some(used) = groups::used(self.kernel, self.groups()) else { return false };
        let lowest = bits_of(self.lowest());
        let [first, end] =
            [used.start, used.end].map(|at| lowest.wrapping_add((GROUP_LEN * at) as u64));
        self.restrict(T::wrap(first), T::wrap(end.wrapping_sub(1)))
    }

    /// Combines the window with `others`, whose first bit is that of the group that holds `first`.
    /// Returns the number of bits that are set in `others`.
    #[inline]
    pub(super) fn combine(&mut self, operation: Bitwise, first: T, others: &[Group]) -> usize {
        let range = self.byte_range(first, self.last);
        groups::combine(self.kernel, operation, self.bytes[range].as_chunks_mut().0, others)
    }

    /// Combines the window with another, which must lie within it.
    #[inline]
    pub(super) fn combine_window(&mut self, operation: Bitwise, other: &mut Self) {
        other.clear_outside();
        self.combine(operation, other.first, other.groups());
    }

    /// Sets the bits of sorted values, which must lie within the window.
    #[inline]
    pub(super) fn insert(&mut self, values: &[T]) {
        groups::insert(self.kernel, values, self.lowest(), self.groups_mut());
    }

    /// Moves the sorted `candidates` that `keep` asks for to the front, and returns their number. All
    /// must lie within the window.
    #[inline]
    pub(super) fn filter(&self, keep: Keep, candidates: &mut [T]) -> usize {
        filter(self.kernel, keep, candidates, self.lowest(), self.groups())
    }

    /// Clears the bits of the groups that are outside the window.
    fn clear_outside(&mut self) {
        let lowest = self.lowest();
        let [first, last] = [self.first, self.last].map(|value| distance(lowest, value) as usize);
        let bytes = self.groups_mut().as_flattened_mut();
        if first > 0 {
            bytes[..first / 8].fill(0);
            bytes[first / 8] &= 0xff << (first % 8);
        }
        if last + 1 < 8 * bytes.len() {
            bytes[last / 8] &= 0xff >> (7 - last % 8);
            bytes[last / 8 + 1..].fill(0);
        }
    }

    /// The number of values in the window.
    pub(super) fn count(&mut self) -> usize {
        self.clear_outside();
        groups::count(self.kernel, self.groups())
    }

    /// Appends the values in the window to `out`.
    pub(super) fn write(&mut self, out: &mut Vec<T>) -> Result<(), Error> {
        let count = self.count();
        if count == 0 {
            return Ok(());
        }
        let (kernel, mut groups, mut lowest) = (self.kernel, self.groups(), bits_of(self.lowest()));
        let mean = count / groups.len();
        reserve(out, count + GROUP_LEN)?;
        if let Some(out) = T::narrow_vec(out) {
            return Output::append(out, |out| {
                expand(kernel, groups, lowest as u32, mean, None, out)
            })
            .map(drop);
        }
        while !groups.is_empty() {
            let mut buffer = Buffer::<u32, { 4 * GROUP_LEN }>::uninit();
            let mut offsets = buffer.output();
            let done = expand(kernel, groups, 0, mean, None, &mut offsets)?;
            let value = |&offset: &u32| T::wrap(lowest.wrapping_add(offset.into()));
            kernel.run(
                #[inline(always)]
                || out.extend(offsets.written().iter().map(value)),
            );
            (groups, lowest) = (&groups[done..], lowest.wrapping_add((GROUP_LEN * done) as u64));
        }
        Ok(())
    }
}
