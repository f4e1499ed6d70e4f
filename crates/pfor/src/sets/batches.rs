//! Evaluates a query, one span after another.

use alloc::vec::Vec;

use super::operand::{Demand, Node, Part};
use super::plan::{Counting, plan_and};
use super::query::Tree;
use super::repeats::Repeats;
use super::window::Window;
use crate::error::reserve;
use crate::integer::{min_of, successor};
use crate::query::cursor::{BATCH, LONG_BATCH};
use crate::{Error, Integer, Kernel, Query};

impl<'a, T: Integer> Query<'a, T> {
    /// The number of values. This is faster than producing them.
    ///
    /// # Errors
    /// See [`Query`].
    #[doc(alias("len", "cardinality"))]
    pub fn count(&self) -> Result<usize, Error> {
        let (tree, kernel) = self.checked()?;
        if Repeats::of(tree).is_some() {
            let (mut batches, mut count) = (self.batches()?, 0);
            while let Some(batch) = batches.next_batch()? {
                count += batch.len();
            }
            return Ok(count);
        }
        let count = |root: &mut Node<'a, T>| {
            let mut spans =
                Spans::new(kernel, Demand { batch_len: LONG_BATCH, needs_values: false });
            let mut count = 0;
            while let Some(len) = spans.count_next(root)? {
                count += len;
            }
            Ok(count)
        };
        match tree.counting() {
            Counting::Known(len) => Ok(len),
            Counting::LessCommon(len, filters) => {
                Ok(len.saturating_sub(count(&mut plan_and(kernel, &filters))?))
            }
            Counting::PlusOthers(len, others) => Ok(len + count(&mut others.plan(kernel))?),
            Counting::Evaluate => count(&mut tree.plan(kernel)),
        }
    }

    /// Whether there are no values. It stops soon after finding the first.
    ///
    /// # Errors
    /// See [`Query`].
    pub fn is_empty(&self) -> Result<bool, Error> {
        let (tree, kernel) = self.checked()?;
        let (mut root, mut spans) = (
            tree.plan(kernel),
            Spans::new(kernel, Demand { batch_len: BATCH, needs_values: false }),
        );
        loop {
            match spans.count_next(&mut root)? {
                Some(0) => {}
                len => return Ok(len.is_none()),
            }
        }
    }

    /// The values in order.
    ///
    /// # Errors
    /// See [`Query`].
    pub fn to_vec(&self) -> Result<Vec<T>, Error> {
        let mut values = Vec::new();
        self.write_into(&mut values).map(|()| values)
    }

    /// Like [`to_vec`](Self::to_vec), but replaces the contents of `out` and reuses its memory.
    ///
    /// # Errors
    /// See [`Query`]. `out` is then empty.
    pub fn write_into(&self, out: &mut Vec<T>) -> Result<(), Error> {
        out.clear();
        let (tree, kernel) = self.checked()?;
        reserve(out, tree.likely_len())?;
        let mut values = Values::new(tree, kernel, LONG_BATCH);
        while values.append_next(out).inspect_err(|_| out.clear())? {}
        Ok(())
    }

    /// Starts to produce the values in order, some at a time. It decodes nothing yet.
    ///
    /// # Errors
    /// See [`Query`]. Corrupt data is found only by [`Batches::next_batch`].
    pub fn batches(&self) -> Result<Batches<'a, T>, Error> {
        let (tree, kernel) = self.checked()?;
        Ok(Batches { values: Some(Values::new(tree, kernel, BATCH)), batch: Vec::new() })
    }
}

/// The values of a [`Query`] in batches, for a result that is too large to keep or that may not be
/// needed in full.
///
/// ```
/// let bytes = pfor::encode(&Vec::from_iter((0..1_000_000u32).step_by(2)));
/// let even = pfor::List::<u32>::new(&bytes)?;
///
/// let mut batches = (&even - &[0, 2]).batches()?;
/// assert_eq!(batches.next_batch()?.unwrap()[..3], [4, 6, 8]);
/// # Ok::<(), pfor::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Batches<'a, T: Integer = u32> {
    /// This is `None` after the end or an error.
    values: Option<Values<'a, T>>,
    batch: Vec<T>,
}

impl<T: Integer> Batches<'_, T> {
    /// The next values, at least one, or `None` after the last and after an error. Dense values come in
    /// batches of up to 131,072.
    ///
    /// # Errors
    /// See [`Query`].
    pub fn next_batch(&mut self) -> Result<Option<&[T]>, Error> {
        self.batch.clear();
        while let Some(values) = self.values.as_mut().filter(|_| self.batch.is_empty()) {
            let has_more = values.append_next(&mut self.batch);
            if has_more != Ok(true) {
                self.values = None;
                return has_more.map(|_| None);
            }
        }
        Ok(Some(&self.batch[..]).filter(|batch| !batch.is_empty()))
    }
}

/// The values of a query, with their repeats.
#[derive(Clone, Debug)]
struct Values<'a, T: Integer> {
    root: Node<'a, T>,
    spans: Spans<T>,
    repeats: Option<Repeats<'a, T>>,
}

impl<'a, T: Integer> Values<'a, T> {
    #[inline(always)]
    fn new(tree: &Tree<'a, T>, kernel: Kernel, batch_len: usize) -> Self {
        Self {
            repeats: Repeats::of(tree),
            root: tree.plan(kernel),
            spans: Spans::new(kernel, Demand { batch_len, needs_values: true }),
        }
    }

    /// Appends the next values to `out`, possibly none. Returns `false` at the end.
    fn append_next(&mut self, out: &mut Vec<T>) -> Result<bool, Error> {
        let Some(repeats) = &mut self.repeats else {
            return self.spans.append_next(&mut self.root, out);
        };
        if let Some(distinct) = repeats.empty_buffer()
            && !self.spans.append_next(&mut self.root, distinct)?
        {
            return Ok(false);
        }
        repeats.write(out).map(|()| true)
    }
}

/// A position among the spans of a query's root, which give its distinct values.
#[derive(Clone, Debug)]
struct Spans<T> {
    window: Window<T>,
    /// The value after the latest span, or `None` if there is no such value.
    from: Option<T>,
    demand: Demand,
}

impl<T: Integer> Spans<T> {
    #[inline(always)]
    fn new(kernel: Kernel, demand: Demand) -> Self {
        Self { window: Window::new(kernel), from: Some(min_of()), demand }
    }

    /// Evaluates the next span, and passes its values or its window to `visit`.
    #[inline(always)]
    fn next<R>(
        &mut self,
        root: &mut Node<'_, T>,
        visit: impl FnOnce(Part<'_, T>, &mut Window<T>) -> R,
    ) -> Result<Option<R>, Error> {
        let Some(from) = self.from else { return Ok(None) };
        let Some(span) = root.next_span(from, self.demand)? else { return Ok(None) };
        self.from = successor(span.last);
        Ok(Some(visit(root.evaluate(span, &mut self.window)?, &mut self.window)))
    }

    /// The number of values in the next span, or `None` at the end.
    fn count_next(&mut self, root: &mut Node<'_, T>) -> Result<Option<usize>, Error> {
        self.next(root, |part, window| match part {
            Part::Values(values) => values.len(),
            Part::Bits => window.count(),
        })
    }

    /// Appends the values of the next span to `out`. Returns `false` at the end.
    fn append_next(&mut self, root: &mut Node<'_, T>, out: &mut Vec<T>) -> Result<bool, Error> {
        let written = self.next(root, |part, window| match part {
            Part::Values(values) => {
                reserve(out, values.len()).map(|()| out.extend_from_slice(values))
            }
            Part::Bits => window.write(out),
        });
        Ok(written?.transpose()?.is_some())
    }
}
