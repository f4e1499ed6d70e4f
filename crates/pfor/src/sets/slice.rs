//! A sorted slice as an operand.

use alloc::vec::Vec;

use kernels::sorted::Operation;

use super::operand::{
    Demand, Density, Keep, Operand, Part, Span, keep_found, split_after, split_before,
};
use super::window::Window;
use crate::integer::{Order, combine, max_of, min_of};
use crate::{Error, Integer, Kernel};

#[derive(Clone, Debug)]
pub(super) struct SliceOperand<'a, T: Integer> {
    kernel: Kernel,
    order: Order,
    unread: &'a [T],
    /// A copy of the values of the latest span, or of the candidates that were found.
    values: Vec<T>,
    scratch: Vec<T::Unsigned>,
}

impl<'a, T: Integer> SliceOperand<'a, T> {
    /// `order` is the order of the sorted `values`.
    #[inline]
    pub(super) fn new(kernel: Kernel, values: &'a [T], order: Order) -> Self {
        Self { kernel, order, unread: values, values: Vec::new(), scratch: Vec::new() }
    }

    /// Consumes the values up to `last`, and returns those that are at least `first`.
    fn take(&mut self, first: T, last: T) -> &'a [T] {
        let inside;
        (inside, self.unread) = split_after(split_before(self.unread, first).1, last);
        inside
    }
}

impl<T: Integer> Operand<T> for SliceOperand<'_, T> {
    fn end(&self) -> T {
        self.unread.last().copied().unwrap_or(min_of())
    }

    fn lower_bound(&self, from: T) -> Option<T> {
        split_before(self.unread, from).1.first().copied()
    }

    fn next_span(&mut self, from: T, demand: Demand) -> Result<Option<Span<T>>, Error> {
        self.unread = split_before(self.unread, from).1;
        let batch = &self.unread[..self.unread.len().min(demand.batch_len)];
        Ok(batch.first().zip(batch.last()).map(|(&first, &last)| Span {
            first,
            last: if batch.len() < self.unread.len() { last } else { max_of() },
            density: Density::of(batch.len(), first, last),
        }))
    }

    fn evaluate(&mut self, span: Span<T>, _: &mut Window<T>) -> Result<Part<'_, T>, Error> {
        let inside = self.take(span.first, span.last);
        self.values.clear();
        match self.order {
            Order::Strict => self.values.extend_from_slice(inside),
            _ => self.values.extend(inside.chunk_by(T::eq).map(|copies| copies[0])),
        }
        Ok(Part::Values(&mut self.values))
    }

    fn set_bits(&mut self, window: &mut Window<T>) -> Result<(), Error> {
        window.insert(self.take(window.first(), window.last()));
        Ok(())
    }

    fn cost_of_bits(&self, first: T, last: T) -> usize {
        split_after(split_before(self.unread, first).1, last).0.len()
    }

    fn filter(
        &mut self,
        keep: Keep,
        candidates: &mut [T],
        _: &mut Window<T>,
    ) -> Result<usize, Error> {
        /// Beyond this ratio of lengths the kernels search too, but would first copy signed values.
        const MAX_RATIO: usize = 256;
        let held = self.take(candidates[0], candidates[candidates.len() - 1]);
        self.values.clear();
        if self.order == Order::Strict && held.len() / MAX_RATIO < candidates.len() {
            let sides = [&*candidates, held];
            self.values.extend_from_slice(combine(
                Operation::Intersection,
                self.kernel,
                sides,
                &mut self.scratch,
            ));
        } else {
            self.values.extend(candidates.iter().filter(|value| held.binary_search(value).is_ok()));
        }
        Ok(keep_found(self.kernel, keep, candidates, &self.values, &mut self.scratch))
    }
}
