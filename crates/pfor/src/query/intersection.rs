//! The intersection of any number of sorted lists.
//!
//! The shortest list is read in batches of candidates. Each longer list has a [`Finder`], which
//! removes the candidates that it lacks and passes the rest on. A finder matches each of its values
//! only once, so a duplicated value appears as often as in the list with the fewest copies.

use alloc::vec::Vec;

use super::cursor::{BATCH, LONG_BATCH};
use super::finder::Finder;
use crate::error::reserve;
use crate::{Error, Integer, List, ListCursor};

/// Returns the values that are in all of the sorted `lists`, in order. A duplicated value appears
/// as often as in the list with the fewest copies.
///
/// It reads only the blocks that may hold a match and, where those are close together, the few
/// between them.
///
/// ```
/// use pfor::{List, encode};
///
/// let (a, b) = (encode(&[3u32, 8, 20]), encode(&[8u32, 9, 20]));
/// assert_eq!(pfor::intersection(&[&List::<u32>::new(&a)?, &List::new(&b)?])?, [8, 20]);
/// # Ok::<(), pfor::Error>(())
/// ```
///
/// # Errors
/// A list is not sorted, a block that is read is corrupt, or a value does not fit in `T`.
#[doc(alias = "and")]
pub fn intersection<T: Integer>(lists: &[&List<'_, T>]) -> Result<Vec<T>, Error> {
    let mut values = Vec::new();
    intersection_into(lists, &mut values).map(|()| values)
}

/// Like [`intersection`], but replaces the contents of `out` and reuses its memory.
///
/// # Errors
/// As for [`intersection`]. `out` is then empty.
pub fn intersection_into<T: Integer>(
    lists: &[&List<'_, T>],
    out: &mut Vec<T>,
) -> Result<(), Error> {
    out.clear();
    intersect(lists, out, |_| ()).inspect_err(|_| out.clear())
}

impl<T: Integer> List<'_, T> {
    /// Whether no value is in both lists. It stops at the first batch that has one.
    ///
    /// # Errors
    /// As for [`intersection`].
    pub fn is_disjoint(&self, other: &List<'_, T>) -> Result<bool, Error> {
        self.check_ascending()?;
        other.check_ascending()?;
        let mut pair = Pair::new(self, other);
        let mut common = Vec::new();
        while common.is_empty() && pair.append_next(BATCH, &mut common)? {}
        Ok(common.is_empty())
    }
}

/// How many values [`intersection`] would give, in constant memory.
///
/// # Errors
/// As for [`intersection`].
pub fn intersection_len<T: Integer>(lists: &[&List<'_, T>]) -> Result<usize, Error> {
    let mut len = 0;
    intersect(lists, &mut Vec::new(), |common| len += common.drain(..).len())?;
    Ok(len)
}

/// Appends the intersection to `out` piece by piece, and calls `visit` after each piece. A piece is
/// the part of one batch of the shortest list that all the other lists contain.
fn intersect<T: Integer>(
    lists: &[&List<'_, T>],
    out: &mut Vec<T>,
    mut visit: impl FnMut(&mut Vec<T>),
) -> Result<(), Error> {
    lists.iter().try_for_each(|list| list.check_ascending())?;
    let mut sorted = Vec::new();
    let (first, second, others) = match lists {
        [] => return Ok(()),
        [list] => {
            let mut cursor = list.cursor();
            while let Some(batch) = cursor.next_batch()? {
                reserve(out, batch.len())?;
                out.extend_from_slice(batch);
                visit(out);
            }
            return Ok(());
        }
        [first, second] => (first, second, &[][..]),
        _ => {
            sorted.extend_from_slice(lists);
            sorted.sort_by_key(|list| list.len());
            (&sorted[0], &sorted[1], &sorted[2..])
        }
    };
    let mut pair = Pair::new(first, second);
    let mut others = Vec::from_iter(others.iter().map(|list| Finder::new(list)));
    let mut wanted = Vec::new();
    loop {
        let start = out.len();
        if !pair.append_next(LONG_BATCH, out)? {
            return Ok(());
        }
        for other in &mut others {
            wanted.clear();
            wanted.extend(out.drain(start..));
            other.find(&wanted, first.order_of(&wanted), out)?;
        }
        visit(out);
    }
}

/// The intersection of the two shortest lists. Each lets the other skip blocks: the longer is read
/// only where the shorter has values, and the shorter skips ahead to the longer's next value.
#[derive(Clone, Debug)]
pub(super) struct Pair<'a, T: Integer> {
    pub(super) short: ListCursor<'a, T>,
    pub(super) long: Finder<'a, T>,
}

impl<'a, T: Integer> Pair<'a, T> {
    pub(super) fn new(a: &'a List<'a, T>, b: &'a List<'a, T>) -> Self {
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        Self { short: short.cursor(), long: Finder::new(long) }
    }

    /// Appends the matches among the next `len` values of the shorter list. Returns `false` once either
    /// list is exhausted. A caller that may stop early should ask for a short batch.
    pub(super) fn append_next(&mut self, len: usize, out: &mut Vec<T>) -> Result<bool, Error> {
        if self.long.is_exhausted() {
            return Ok(false);
        }
        if let Some(min) = self.long.peek() {
            self.short.skip_blocks_below(min);
        }
        if self.short.next_long_batch(len)?.is_none() {
            return Ok(false);
        }
        let batch = self.short.decoded();
        reserve(out, batch.len())?;
        self.long.find(batch, self.short.list().order_of(batch), out).map(|()| true)
    }
}
