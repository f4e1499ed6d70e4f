//! AND and AND NOT: the values of one operand that pass the tests of all the others.
//!
//! The shortest operand is the *source*. It chooses the spans, and gives the candidates in each. The
//! other operands are *filters*, and remove some of them. Bitmaps go first, as they are the cheapest.
//! If the source gives bits, they stay bits until so few are left that looking them up in the next
//! filter is cheaper than setting that filter's bits.

use alloc::{boxed::Box, vec::Vec};

use super::operand::{Demand, Keep, Node, Operand, Part, Span, keep_found};
use super::window::Window;
use crate::bitmap::groups::Bitwise;
use crate::integer::successor;
use crate::query::cursor::{BATCH, LONG_BATCH};
use crate::{Error, Integer, Kernel};

/// What it costs to turn a bit into a candidate and look that up, in the unit of
/// [`Operand::cost_of_bits`].
const CANDIDATE_COST: usize = 2;

#[derive(Clone, Debug)]
pub(super) struct And<'a, T: Integer> {
    kernel: Kernel,
    /// The source, and then the filters in the order in which they are applied.
    operands: Vec<Filter<'a, T>>,
    /// The candidates, if the source has given bits.
    candidates: Vec<T>,
    /// The bits of one filter.
    spare: Window<T>,
    /// The result so far, while this node sets its bits in another node's window.
    own_bits: Option<Box<Window<T>>>,
}

/// An operand, and whether a value of the result must be present in it or absent from it.
#[derive(Clone, Debug)]
pub(super) struct Filter<'a, T: Integer> {
    pub(super) keep: Keep,
    pub(super) operand: Node<'a, T>,
}

/// Filters candidates in place by each of `filters`, and returns how many are left.
#[inline]
pub(super) fn keep_passing<'f, 'a: 'f, T: Integer>(
    candidates: &mut [T],
    filters: impl Iterator<Item = (Keep, &'f mut Node<'a, T>)>,
    spare: &mut Window<T>,
) -> Result<usize, Error> {
    let mut len = candidates.len();
    for (keep, operand) in filters {
        if len == 0 {
            break;
        }
        len = operand.filter(keep, &mut candidates[..len], spare)?;
    }
    Ok(len)
}

/// Like [`keep_passing`], but keeps the candidates that fail one of `filters`.
pub(super) fn keep_failing<'f, 'a: 'f, T: Integer>(
    kernel: Kernel,
    candidates: &mut [T],
    filters: impl Iterator<Item = (Keep, &'f mut Node<'a, T>)>,
    spare: &mut Window<T>,
) -> Result<usize, Error> {
    let mut passed = candidates.to_vec();
    let len = keep_passing(&mut passed, filters, spare)?;
    Ok(keep_found(kernel, Keep::Absent, candidates, &passed[..len], &mut Vec::new()))
}

impl<'a, T: Integer> And<'a, T> {
    /// The values must be present in the first operand.
    #[inline(always)]
    pub(super) fn new(kernel: Kernel, operands: Vec<Filter<'a, T>>) -> Self {
        Self {
            kernel,
            operands,
            candidates: Vec::new(),
            spare: Window::new(kernel),
            own_bits: None,
        }
    }

    /// The operands that the values must be present in.
    fn required(&self) -> impl Iterator<Item = &Node<'a, T>> {
        self.operands
            .iter()
            .filter(|filter| filter.keep == Keep::Present)
            .map(|filter| &filter.operand)
    }
}

fn parts<'f, 'a, T: Integer>(
    filters: &'f mut [Filter<'a, T>],
) -> impl Iterator<Item = (Keep, &'f mut Node<'a, T>)> {
    filters.iter_mut().map(|filter| (filter.keep, &mut filter.operand))
}

impl<T: Integer> Operand<T> for And<'_, T> {
    fn end(&self) -> T {
        self.required().map(|operand| operand.end()).min().unwrap_or_default()
    }

    fn lower_bound(&self, from: T) -> Option<T> {
        self.required().try_fold(from, |from, operand| operand.lower_bound(from))
    }

    fn next_span(&mut self, from: T, demand: Demand) -> Result<Option<Span<T>>, Error> {
        let Some(from) = self.lower_bound(from) else { return Ok(None) };
        self.operands[0].operand.next_span(from, demand)
    }

    fn evaluate(&mut self, span: Span<T>, window: &mut Window<T>) -> Result<Part<'_, T>, Error> {
        let (source, filters) = self.operands.split_first_mut().expect("there is a source");
        if let Part::Values(candidates) = source.operand.evaluate(span, window)? {
            let len = keep_passing(candidates, parts(filters), &mut self.spare)?;
            return Ok(Part::Values(&mut candidates[..len]));
        }
        for at in 0..filters.len() {
            let Filter { keep, operand } = &mut filters[at];
            let operation = if *keep == Keep::Present { Bitwise::And } else { Bitwise::AndNot };
            if let Node::Bitmap(bitmap) = operand {
                if bitmap.combine(operation, window)? {
                    continue;
                }
                return Ok(Part::Values(&mut []));
            }
            if !window.trim() {
                return Ok(Part::Values(&mut []));
            }
            let count = window.count();
            if count <= LONG_BATCH
                && CANDIDATE_COST * count < operand.cost_of_bits(window.first(), window.last())
            {
                self.candidates.clear();
                window.write(&mut self.candidates)?;
                let len =
                    keep_passing(&mut self.candidates, parts(&mut filters[at..]), &mut self.spare)?;
                return Ok(Part::Values(&mut self.candidates[..len]));
            }
            self.spare.reset(window.first(), window.last());
            operand.set_bits(&mut self.spare)?;
            window.combine_window(operation, &mut self.spare);
        }
        Ok(Part::Bits)
    }

    fn set_bits(&mut self, window: &mut Window<T>) -> Result<(), Error> {
        const DEMAND: Demand = Demand { batch_len: BATCH, needs_values: false };
        let mut own_bits =
            self.own_bits.take().unwrap_or_else(|| Box::new(Window::new(self.kernel)));
        let mut from = Some(window.first());
        while let Some(first) = from.filter(|&from| from <= window.last())
            && let Some(span) =
                self.next_span(first, DEMAND)?.filter(|span| span.first <= window.last())
        {
            let span = Span { last: span.last.min(window.last()), ..span };
            match self.evaluate(span, &mut own_bits)? {
                Part::Values(values) => window.insert(values),
                Part::Bits => window.combine_window(Bitwise::Or, &mut own_bits),
            }
            from = successor(span.last);
        }
        self.own_bits = Some(own_bits);
        Ok(())
    }

    fn cost_of_bits(&self, first: T, last: T) -> usize {
        self.operands
            .iter()
            .map(|filter| filter.operand.cost_of_bits(first, last))
            .fold(0, usize::saturating_add)
    }

    fn filter(
        &mut self,
        keep: Keep,
        candidates: &mut [T],
        spare: &mut Window<T>,
    ) -> Result<usize, Error> {
        match keep {
            Keep::Present => keep_passing(candidates, parts(&mut self.operands), spare),
            Keep::Absent => keep_failing(self.kernel, candidates, parts(&mut self.operands), spare),
        }
    }
}
