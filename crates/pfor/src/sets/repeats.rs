//! Restores the repeats of a value, in a query whose result can have them.
//!
//! Operands give each value once. But `[5, 5, 5] & [5, 5]` is `[5, 5]`, so each distinct value of such a
//! result is looked up again, in every list or slice that it has to be in. If one of those is strictly
//! increasing or is a union, the result has no repeats, and nothing here is needed.

use alloc::vec::Vec;

use super::operand::{Keep, split_before};
use super::query::Tree;
use crate::error::reserve;
use crate::integer::Order;
use crate::query::cursor::LONG_BATCH;
use crate::{BLOCK_LEN, Error, Integer, ListCursor};

#[derive(Clone, Debug)]
pub(super) struct Repeats<'a, T> {
    sources: Vec<Source<'a, T>>,
    /// The distinct values that may have more copies are `distinct[done..]`.
    distinct: Vec<T>,
    done: usize,
}

#[derive(Clone, Debug)]
enum Source<'a, T> {
    List(ListCursor<'a, T>),
    Slice(&'a [T]),
}

impl<'a, T: Integer> Repeats<'a, T> {
    /// Returns `None` if the result of `tree` has no repeats.
    #[inline]
    pub(super) fn of(tree: &Tree<'a, T>) -> Option<Self> {
        let filters = if let Tree::And(filters) = tree { &filters[..] } else { &[] };
        let required =
            filters.iter().filter(|(keep, _)| *keep == Keep::Present).map(|(_, tree)| tree);
        let required = required.chain(filters.is_empty().then_some(tree));
        let may_repeat = |tree: &Tree<'a, T>| match tree {
            Tree::List(list) => list.order != Order::Strict && list.len() > 1,
            Tree::Slice(_, order) => *order != Order::Strict,
            _ => false,
        };
        let source = |tree: &Tree<'a, T>| match *tree {
            Tree::List(list) => Some(Source::List(list.cursor())),
            Tree::Slice(values, _) => Some(Source::Slice(values)),
            _ => None,
        };
        required.clone().all(may_repeat).then(|| Self {
            sources: required.filter_map(source).collect(),
            distinct: Vec::new(),
            done: 0,
        })
    }

    /// The buffer to refill with distinct values, or `None` while it has some whose copies are unwritten.
    pub(super) fn empty_buffer(&mut self) -> Option<&mut Vec<T>> {
        (self.done == self.distinct.len()).then(|| {
            self.done = 0;
            self.distinct.clear();
            &mut self.distinct
        })
    }

    /// Appends the next copies to `out`. It stops after a batch, as one value can have billions.
    pub(super) fn write(&mut self, out: &mut Vec<T>) -> Result<(), Error> {
        reserve(out, BLOCK_LEN)?;
        let end = out.len() + LONG_BATCH.min(out.capacity() - out.len());
        while let Some(&value) = self.distinct.get(self.done).filter(|_| out.len() < end) {
            let mut is_in_all = true;
            for source in &mut self.sources {
                is_in_all &= source.take(value)?;
            }
            if is_in_all { out.push(value) } else { self.done += 1 }
        }
        Ok(())
    }
}

impl<T: Integer> Source<'_, T> {
    /// Consumes one copy of `value`, or returns `false` if none is left.
    #[inline(always)]
    fn take(&mut self, value: T) -> Result<bool, Error> {
        Ok(match self {
            Self::List(cursor) => {
                let is_found = cursor.advance_to(value)? == Some(value);
                cursor.consume(is_found.into());
                is_found
            }
            Self::Slice(values) => {
                *values = split_before(values, value).1;
                let is_found = values.first() == Some(&value);
                *values = &values[is_found.into()..];
                is_found
            }
        })
    }
}
