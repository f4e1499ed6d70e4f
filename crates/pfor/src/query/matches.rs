//! An intersection that also tells where each match is in each list.

use alloc::vec::Vec;
use core::mem::swap;

use super::finder::{Finder, Indexes};
use crate::error::reserve;
use crate::{Error, Integer, List, ListCursor};

/// The [`intersection`](crate::intersection) of some lists in batches, with the index of each match in
/// each list. A search engine scores a batch by reading the term frequencies at those indexes.
///
/// ```
/// use pfor::{List, Matches};
///
/// let (a, b) = (pfor::encode(&[3u32, 8, 20, 31]), pfor::encode(&[8u32, 9, 31]));
/// let (a, b) = (List::<u32>::new(&a)?, List::new(&b)?);
///
/// let mut matches = Matches::new(&[&a, &b])?;
/// let batch = matches.next_batch()?.unwrap();
/// assert_eq!(batch.values(), [8, 31]);
/// assert_eq!(batch.indexes(0), [1, 3]);
/// assert_eq!(batch.indexes(1), [0, 2]);
/// assert!(matches.next_batch()?.is_none());
/// # Ok::<(), pfor::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Matches<'a, T: Integer = u32> {
    /// The two shortest lists. A lone list is paired with itself. It is `None` after the end or an error.
    pair: Option<Pair<'a, T>>,
    /// The other lists, from the shortest to the longest.
    others: Vec<Finder<'a, T>>,
    /// The position of each list in the caller's slice, from the shortest list to the longest.
    list_order: Vec<usize>,
    batch: MatchBatch<T>,
    /// Scratch space for the matches so far, while the next list filters them.
    candidates: Vec<T>,
}

/// Some consecutive results of [`Matches`].
#[derive(Clone, Debug)]
pub struct MatchBatch<T = u32> {
    values: Vec<T>,
    indexes: Vec<Vec<usize>>,
}

impl<T> MatchBatch<T> {
    /// The values that are in all the lists, in order. There is at least one.
    #[inline]
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// The index of each of those values in one of the lists. `list` is that list's position in the
    /// slice given to [`Matches::new`].
    ///
    /// # Panics
    /// If there is no such list.
    #[inline]
    pub fn indexes(&self, list: usize) -> &[usize] {
        &self.indexes[list]
    }
}

impl<'a, T: Integer> Matches<'a, T> {
    /// Starts an intersection. It reads no block yet.
    ///
    /// # Errors
    /// A list is not sorted.
    pub fn new(lists: &[&'a List<'a, T>]) -> Result<Self, Error> {
        lists.iter().try_for_each(|list| list.check_ascending())?;
        let mut list_order = Vec::from_iter(0..lists.len());
        list_order.sort_by_key(|&number| lists[number].len());
        if let [only] = list_order[..] {
            list_order.push(only);
        }
        let pair =
            list_order.first_chunk().map(|&[short, long]| Pair::new(lists[short], lists[long]));
        Ok(Self {
            pair,
            others: list_order.iter().skip(2).map(|&number| Finder::new(lists[number])).collect(),
            list_order,
            batch: MatchBatch { values: Vec::new(), indexes: alloc::vec![Vec::new(); lists.len()] },
            candidates: Vec::new(),
        })
    }

    /// The next matches, or `None` after the last and after an error.
    ///
    /// # Errors
    /// As for [`intersection`](crate::intersection).
    pub fn next_batch(&mut self) -> Result<Option<&MatchBatch<T>>, Error> {
        loop {
            match self.refill() {
                Ok(true) if self.batch.values.is_empty() => {}
                Ok(true) => return Ok(Some(&self.batch)),
                end => {
                    self.pair = None;
                    return end.map(|_| None);
                }
            }
        }
    }

    /// Finds the matches among the next values of the shortest list, or returns `false` at its end.
    fn refill(&mut self) -> Result<bool, Error> {
        let Some(pair) = &mut self.pair else { return Ok(false) };
        let MatchBatch { values, indexes } = &mut self.batch;
        values.clear();
        pair.long.indexes.get_or_insert_default();
        if !pair.append_next(values)? {
            return Ok(false);
        }
        let first = pair.short.index() - pair.short.decoded().len();
        let Indexes { in_wanted, in_list } = pair.long.indexes.get_or_insert_default();
        in_wanted.iter_mut().for_each(|index| *index += first);
        swap(in_list, &mut indexes[self.list_order[1]]);
        swap(in_wanted, &mut indexes[self.list_order[0]]);

        for (turn, other) in (2..).zip(&mut self.others) {
            swap(values, &mut self.candidates);
            values.clear();
            other.indexes.get_or_insert_default();
            other.find(&self.candidates, pair.short.list().order_of(&self.candidates), values)?;
            let Indexes { in_wanted: kept, in_list } = other.indexes.get_or_insert_default();
            swap(in_list, &mut indexes[self.list_order[turn]]);
            for &number in &self.list_order[..turn] {
                let indexes = &mut indexes[number];
                kept.iter().enumerate().for_each(|(to, &from)| indexes[to] = indexes[from]);
                indexes.truncate(kept.len());
            }
        }
        Ok(true)
    }
}

/// The intersection of the two shortest lists. Each lets the other skip blocks: the longer is read
/// only where the shorter has values, and the shorter skips ahead to the longer's next value.
#[derive(Clone, Debug)]
struct Pair<'a, T: Integer> {
    short: ListCursor<'a, T>,
    long: Finder<'a, T>,
}

impl<'a, T: Integer> Pair<'a, T> {
    fn new(a: &'a List<'a, T>, b: &'a List<'a, T>) -> Self {
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        Self { short: short.cursor(), long: Finder::new(long) }
    }

    /// Appends the matches among the next batch of the shorter list. Returns `false` once either
    /// list is exhausted.
    fn append_next(&mut self, out: &mut Vec<T>) -> Result<bool, Error> {
        if self.long.is_exhausted() {
            return Ok(false);
        }
        if let Some(min) = self.long.peek() {
            self.short.skip_blocks_below(min)?;
        }
        if self.short.next_long_batch()?.is_none() {
            return Ok(false);
        }
        let batch = self.short.decoded();
        reserve(out, batch.len())?;
        self.long.find(batch, self.short.list().order_of(batch), out).map(|()| true)
    }
}
