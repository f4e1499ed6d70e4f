//! OR: the values that are in any of several operands.
//!
//! For each span it chooses between two methods. Setting bits in a window takes one pass over the
//! values, and one over the window. Merging n operands in pairs takes up to log2(n) passes over the
//! values, but none over the gaps between them.

use alloc::vec::Vec;

use kernels::sorted::Operation;

use super::and::{keep_failing, keep_passing};
use super::operand::{
    Demand, Density, Keep, Node, Operand, Part, Span, evaluate_as_bits, filter_by_bits,
};
use super::window::{WINDOW_LEN, Window, group_end, window_end};
use crate::integer::{bits_of, combine, max_of};
use crate::{BLOCK_LEN, Error, Integer, Kernel};

/// The most values that each operand decodes ahead.
const BATCH: usize = 8 * BLOCK_LEN;
/// The relative times of passing a value through a merge and of setting its bit, and of clearing a
/// window and then either counting its bits or turning them into values.
const MERGE_COST: u64 = 5;
const BIT_COST: u64 = 2;
const COUNTED_WINDOW_COST: u64 = WINDOW_LEN / 64;
const EXPANDED_WINDOW_COST: u64 = WINDOW_LEN / 16;
/// If one side of a merge is this many times as long as the other, it is mostly copied.
const COPY_RATIO: u64 = 32;
/// What it costs to look a candidate up in one operand, in the unit of [`Operand::cost_of_bits`].
const LOOK_UP_COST: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Or<'a, T: Integer> {
    kernel: Kernel,
    operands: Vec<Node<'a, T>>,
    /// The next span of each operand, as of the latest call of `next_span`.
    spans: Vec<Option<Span<T>>>,
    /// The output of the last merge, and those of the merges below it. All are reused for each span.
    merged: Vec<T::Unsigned>,
    pool: Vec<Vec<T::Unsigned>>,
}

impl<'a, T: Integer> Or<'a, T> {
    #[inline(always)]
    pub(super) fn new(kernel: Kernel, operands: Vec<Node<'a, T>>) -> Self {
        Self { kernel, operands, spans: Vec::new(), merged: Vec::new(), pool: Vec::new() }
    }

    /// Chooses the span that starts at `first`, which is the earliest start of an operand's span.
    fn choose_span(&self, first: T, demand: Demand) -> Span<T> {
        let (mut last, mut is_dense) = (max_of::<T>(), false);
        // Of the sparse operands that start in the first window: their number, the values that they have
        // in it, and the most that one has.
        let (mut active, mut total, mut most) = (0u32, 0, 0);
        for span in self.spans.iter().flatten() {
            let is_active = span.first <= window_end(first);
            match span.density {
                Density::Dense if is_active => is_dense = true,
                Density::Dense => last = last.min(T::wrap(bits_of(span.first).wrapping_sub(1))),
                Density::Sparse { per_window } => {
                    last = last.min(span.last);
                    if is_active {
                        (active, total, most) =
                            (active + 1, total + per_window, most.max(per_window));
                    }
                }
            }
        }
        // The longest operand passes through only one merge.
        let merged = (total - most) * u64::from(active.max(1).ilog2())
            + most.min(COPY_RATIO * (total - most));
        let window_cost =
            if demand.needs_values { EXPANDED_WINDOW_COST } else { COUNTED_WINDOW_COST };
        if is_dense || MERGE_COST * merged > BIT_COST * total + window_cost {
            let last = window_end(first).min(group_end(self.end().max(first)));
            Span { first, last, density: Density::Dense }
        } else {
            Span { first, last, density: Density::Sparse { per_window: total } }
        }
    }
}

impl<T: Integer> Operand<T> for Or<'_, T> {
    fn end(&self) -> T {
        self.operands.iter().map(|operand| operand.end()).max().unwrap_or_default()
    }

    fn lower_bound(&self, from: T) -> Option<T> {
        self.operands.iter().filter_map(|operand| operand.lower_bound(from)).min()
    }

    fn next_span(&mut self, from: T, demand: Demand) -> Result<Option<Span<T>>, Error> {
        self.spans.clear();
        self.spans.reserve(self.operands.len());
        for operand in &mut self.operands {
            self.spans.push(operand.next_span(from, Demand { batch_len: BATCH, ..demand })?);
        }
        let first = self.spans.iter().flatten().map(|span| span.first).min();
        Ok(first.map(|first| self.choose_span(first, demand)))
    }

    fn evaluate(&mut self, span: Span<T>, window: &mut Window<T>) -> Result<Part<'_, T>, Error> {
        if span.density == Density::Dense {
            return evaluate_as_bits(self, span, window);
        }
        let mut parts = Vec::with_capacity(self.operands.len());
        for (operand, own) in self.operands.iter_mut().zip(&self.spans) {
            if let Some(own) = own.filter(|own| own.first <= span.last) {
                match operand.evaluate(Span { last: span.last, ..own }, window)? {
                    Part::Values([]) => {}
                    Part::Values(values) => parts.push(values),
                    Part::Bits => unreachable!("a sparse span ends before any dense one starts"),
                }
            }
        }
        parts.sort_unstable_by_key(|part| part.len());
        Ok(Part::Values(merge(self.kernel, &mut parts, &mut self.merged, &mut self.pool)))
    }

    fn set_bits(&mut self, window: &mut Window<T>) -> Result<(), Error> {
        self.operands.iter_mut().try_for_each(|operand| operand.set_bits(window))
    }

    fn cost_of_bits(&self, first: T, last: T) -> usize {
        self.operands
            .iter()
            .map(|operand| operand.cost_of_bits(first, last))
            .fold(0, usize::saturating_add)
    }

    fn filter(
        &mut self,
        keep: Keep,
        candidates: &mut [T],
        spare: &mut Window<T>,
    ) -> Result<usize, Error> {
        let look_ups = candidates.len().saturating_mul(self.operands.len());
        if self.cost_of_bits(candidates[0], candidates[candidates.len() - 1]) / LOOK_UP_COST
            < look_ups
        {
            return filter_by_bits(self, keep, candidates, spare);
        }
        // A value is absent from the union if it is absent from each operand.
        let filters = self.operands.iter_mut().map(|operand| (Keep::Absent, operand));
        match keep {
            Keep::Present => keep_failing(self.kernel, candidates, filters, spare),
            Keep::Absent => keep_passing(candidates, filters, spare),
        }
    }
}

/// The union of `parts`, which go from the shortest to the longest. It is in `output`, unless there is
/// only one part. The merges below this one borrow their outputs from `pool`.
///
/// Both sides of a merge have about as many values, so a long part passes through few merges.
fn merge<'s, 'p: 's, T: Integer>(
    kernel: Kernel,
    parts: &mut [&'p mut [T]],
    output: &'s mut Vec<T::Unsigned>,
    pool: &mut Vec<Vec<T::Unsigned>>,
) -> &'s mut [T] {
    let [_, .., _] = parts else {
        return parts.first_mut().map(core::mem::take).unwrap_or_default();
    };
    let total: usize = parts.iter().map(|part| part.len()).sum();
    let (mut half, mut sum) = (1, parts[0].len());
    while half + 1 < parts.len() && 2 * (sum + parts[half].len()) <= total {
        (half, sum) = (half + 1, sum + parts[half].len());
    }
    let (short, long) = parts.split_at_mut(half);
    let [mut left, mut right] = [(); 2].map(|()| pool.pop().unwrap_or_default());
    let sides = [&*merge(kernel, short, &mut left, pool), merge(kernel, long, &mut right, pool)];
    let union = combine(Operation::Union, kernel, sides, output);
    pool.extend([right, left].into_iter().filter(|buffer| !buffer.is_empty()));
    union
}
