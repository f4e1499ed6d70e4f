//! What every part of a query can do, whether it is a list, a slice or an operation.

use alloc::vec::Vec;
use core::fmt::Debug;
use core::ops::{Deref, DerefMut};

use kernels::sorted::Operation;

use super::and::And;
use super::bitmap::BitmapOperand;
use super::or::Or;
use super::packed::PackedOperand;
use super::slice::SliceOperand;
use super::window::{WINDOW_LEN, Window, window_end};
pub(super) use crate::bitmap::filter::Keep;
use crate::integer::{combine, distance};
use crate::{Error, Integer, Kernel};

/// A range of values that an operand can evaluate at once, in bounded memory.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span<T> {
    /// A lower bound on the operand's next value.
    pub(super) first: T,
    /// This is the largest value of `T` if a sparse span has all the values that are left.
    pub(super) last: T,
    pub(super) density: Density,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Density {
    /// The span lies within a window, and is best evaluated as bits.
    Dense,
    /// The span is best evaluated as values, and has about this many in a window.
    Sparse { per_window: u64 },
}

impl Density {
    /// The density of `len` values from `first` to `last`.
    #[inline]
    pub(super) fn of<T: Integer>(len: usize, first: T, last: T) -> Self {
        Self::Sparse { per_window: len as u64 * WINDOW_LEN / distance(first, last).max(WINDOW_LEN) }
    }
}

/// What the result of a query is for, which affects the choice of its spans.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    /// The most values that a list decodes at once.
    pub(super) batch_len: usize,
    /// Whether bits have to be turned into values, which is not needed for a count.
    pub(super) needs_values: bool,
}

/// The result of an operand in a span.
pub(super) enum Part<'a, T> {
    /// Strictly increasing values, which the caller may filter in place.
    Values(&'a mut [T]),
    /// The bits of the window that was passed in.
    Bits,
}

/// A set that is read once, from left to right. Each call must concern only values above those of the
/// calls before it.
pub(super) trait Operand<T: Integer>: Debug {
    /// An upper bound on the values.
    fn end(&self) -> T;

    /// A lower bound on the values at or after `from`, or `None` if there are none. It decodes nothing.
    fn lower_bound(&self, from: T) -> Option<T>;

    /// The next span at or after `from`, or `None` if there are no more values.
    fn next_span(&mut self, from: T, demand: Demand) -> Result<Option<Span<T>>, Error>;

    /// Evaluates the span that was returned last, or a part of it. A sparse span gives values. A dense
    /// one usually gives bits, and moves `window` to them.
    fn evaluate(&mut self, span: Span<T>, window: &mut Window<T>) -> Result<Part<'_, T>, Error>;

    /// Sets the bits of the operand's values in the window.
    fn set_bits(&mut self, window: &mut Window<T>) -> Result<(), Error>;

    /// The time that [`set_bits`](Self::set_bits) takes for `first..=last`, where decoding one value
    /// and setting its bit counts as 1.
    fn cost_of_bits(&self, first: T, last: T) -> usize;

    /// Moves those of `candidates` that `keep` asks for to the front, and returns their number. They are
    /// strictly increasing, and there is at least one. `spare` is scratch space.
    fn filter(
        &mut self,
        keep: Keep,
        candidates: &mut [T],
        spare: &mut Window<T>,
    ) -> Result<usize, Error>;
}

/// Any operand. Unlike a `Box<dyn Operand>`, it needs no allocation.
#[derive(Clone, Debug)]
pub(super) enum Node<'a, T: Integer> {
    Bitmap(BitmapOperand<'a, T>),
    Packed(PackedOperand<'a, T>),
    Slice(SliceOperand<'a, T>),
    And(And<'a, T>),
    Or(Or<'a, T>),
}

impl<'a, T: Integer> Deref for Node<'a, T> {
    type Target = dyn Operand<T> + 'a;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        match self {
            Self::Bitmap(bitmap) => bitmap,
            Self::Packed(packed) => packed,
            Self::Slice(slice) => slice,
            Self::And(and) => and,
            Self::Or(or) => or,
        }
    }
}

impl<T: Integer> DerefMut for Node<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Bitmap(bitmap) => bitmap,
            Self::Packed(packed) => packed,
            Self::Slice(slice) => slice,
            Self::And(and) => and,
            Self::Or(or) => or,
        }
    }
}

/// Evaluates a dense span by setting the operand's bits.
#[inline]
pub(super) fn evaluate_as_bits<T: Integer>(
    operand: &mut impl Operand<T>,
    span: Span<T>,
    window: &mut Window<T>,
) -> Result<Part<'static, T>, Error> {
    window.reset(span.first, span.last);
    operand.set_bits(window).map(|()| Part::Bits)
}

/// Filters candidates by setting the operand's bits, in only the windows that have candidates.
pub(super) fn filter_by_bits<T: Integer>(
    operand: &mut impl Operand<T>,
    keep: Keep,
    candidates: &mut [T],
    window: &mut Window<T>,
) -> Result<usize, Error> {
    let (mut done, mut len) = (0, 0);
    while let Some(&first) = candidates.get(done) {
        let end = done + split_after(&candidates[done..], window_end(first)).0.len();
        window.reset(first, candidates[end - 1]);
        operand.set_bits(window)?;
        let kept = window.filter(keep, &mut candidates[done..end]);
        candidates.copy_within(done..done + kept, len);
        (done, len) = (end, len + kept);
    }
    Ok(len)
}

/// Finishes a filter that has found the `present` candidates, and returns how many it keeps.
pub(super) fn keep_found<T: Integer>(
    kernel: Kernel,
    keep: Keep,
    candidates: &mut [T],
    present: &[T],
    scratch: &mut Vec<T::Unsigned>,
) -> usize {
    let kept = match keep {
        Keep::Present => present,
        Keep::Absent if present.is_empty() => return candidates.len(),
        Keep::Absent => combine(Operation::Difference, kernel, [candidates, present], scratch),
    };
    candidates[..kept.len()].copy_from_slice(kept);
    kept.len()
}

/// The sorted `values` without their repeats, which are removed in place.
pub(super) fn dedup<T: Integer>(values: &mut [T]) -> &mut [T] {
    let mut len = values.len().min(1);
    for at in 1..values.len() {
        let value = values[at];
        values[len] = value;
        len += usize::from(value != values[len - 1]);
    }
    &mut values[..len]
}

/// Splits sorted values into those below `first`, and the others. Usually there are none below it.
#[inline(always)]
pub(super) fn split_before<T: Integer>(values: &[T], first: T) -> (&[T], &[T]) {
    let is_inside = values.first().is_some_and(|&value| value < first);
    values.split_at(if is_inside { values.partition_point(|&value| value < first) } else { 0 })
}

/// Splits sorted values into those up to `last`, and the others. Usually there are no others.
#[inline(always)]
pub(super) fn split_after<T: Integer>(values: &[T], last: T) -> (&[T], &[T]) {
    let is_inside = values.last().is_some_and(|&value| value > last);
    values.split_at(if is_inside {
        values.partition_point(|&value| value <= last)
    } else {
        values.len()
    })
}
