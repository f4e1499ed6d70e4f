//! A list in bitmap mode as an operand.

use super::operand::{
    Demand, Density, Keep, Operand, Part, Span, evaluate_as_bits, split_after, split_before,
};
use super::window::{Window, window_end};
use crate::bitmap::filter::filter;
use crate::bitmap::groups::Bitwise;
use crate::bitmap::{Bitmap, GROUP_LEN};
use crate::integer::distance;
use crate::{Error, Integer};

#[derive(Clone, Debug)]
pub(super) struct BitmapOperand<'a, T> {
    bitmap: Bitmap<'a>,
    /// The values of the first bit and of the last.
    lowest: T,
    highest: T,
}

impl<'a, T: Integer> BitmapOperand<'a, T> {
    /// The bitmap must not be empty, and all its bits must stand for values of `T`.
    #[inline(always)]
    pub(super) fn new(bitmap: Bitmap<'a>) -> Self {
        let lowest = bitmap.header.lowest(0);
        let highest = bitmap.header.lowest(bitmap.groups.len()) - 1;
        Self { bitmap, lowest: T::wrap(lowest as u64), highest: T::wrap(highest as u64) }
    }

    /// Combines the window with the groups that it overlaps, and checks those against their ranks.
    /// Returns `false` if the result is an intersection, and there are no such groups.
    pub(super) fn combine(
        &self,
        operation: Bitwise,
        window: &mut Window<T>,
    ) -> Result<bool, Error> {
        let (first, last) = (self.lowest.max(window.first()), self.highest.min(window.last()));
        if first <= last {
            let group_of = |value| (distance(self.lowest, value) / GROUP_LEN as u64) as usize;
            let range = group_of(first)..group_of(last) + 1;
            let count = window.combine(operation, first, &self.bitmap.groups[range.clone()]);
            self.bitmap.check(range, count)?;
        }
        Ok(operation != Bitwise::And || window.restrict(first, last))
    }
}

impl<T: Integer> Operand<T> for BitmapOperand<'_, T> {
    fn end(&self) -> T {
        self.highest
    }

    fn lower_bound(&self, from: T) -> Option<T> {
        (from <= self.highest).then(|| from.max(self.lowest))
    }

    fn next_span(&mut self, from: T, _: Demand) -> Result<Option<Span<T>>, Error> {
        let span = |first: T| Span {
            first,
            last: window_end(first).min(self.highest),
            density: Density::Dense,
        };
        Ok(self.lower_bound(from).map(span))
    }

    fn evaluate(&mut self, span: Span<T>, window: &mut Window<T>) -> Result<Part<'_, T>, Error> {
        evaluate_as_bits(self, span, window)
    }

    fn set_bits(&mut self, window: &mut Window<T>) -> Result<(), Error> {
        self.combine(Bitwise::Or, window).map(drop)
    }

    fn cost_of_bits(&self, first: T, last: T) -> usize {
        let (first, last) = (first.max(self.lowest), last.min(self.highest));
        if first <= last { (distance(first, last) / GROUP_LEN as u64) as usize } else { 0 }
    }

    fn filter(
        &mut self,
        keep: Keep,
        candidates: &mut [T],
        _: &mut Window<T>,
    ) -> Result<usize, Error> {
        let start = split_before(candidates, self.lowest).0.len();
        let end = split_after(candidates, self.highest).0.len();
        let kept = filter(
            self.bitmap.kernel,
            keep,
            &mut candidates[start..end],
            self.lowest,
            self.bitmap.groups,
        );
        // The candidates outside the bitmap's range are absent.
        if keep == Keep::Present {
            candidates.copy_within(start..start + kept, 0);
            Ok(kept)
        } else {
            candidates.copy_within(end.., start + kept);
            Ok(start + kept + (candidates.len() - end))
        }
    }
}
