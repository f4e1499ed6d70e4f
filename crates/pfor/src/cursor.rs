//! Seeking by value in ascending lists.

use core::iter::FusedIterator;

use crate::{Error, Iter, View};

impl View<'_> {
    /// A cursor before the first value.
    ///
    /// # Errors
    /// The values are not ascending. The list's mode does not matter.
    pub fn cursor(&self) -> Result<Cursor<'_>, Error> {
        self.order.map(|()| Cursor(self.iter()))
    }

    /// The values that are in both lists, ascending. A value that repeats in both comes out as
    /// often as in the list that has fewer of it.
    ///
    /// # Errors
    /// The values of one of the lists are not ascending.
    pub fn intersection<'v>(&'v self, other: &'v View<'_>) -> Result<Intersection<'v>, Error> {
        let (short, long) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        Ok(Intersection { short: short.cursor()?, long: long.cursor()? })
    }
}

/// An iterator over an ascending list that can also skip forward by value.
#[derive(Clone, Debug)]
pub struct Cursor<'a>(Iter<'a>);

impl Cursor<'_> {
    /// Passes over the values below `target`, decoding one block at most, and returns the next
    /// value without taking it. The cursor never moves back.
    #[inline]
    pub fn advance_to(&mut self, target: u32) -> Option<u32> {
        let iter = &mut self.0;
        if iter.values[iter.unread.clone()].last().is_none_or(|&last| last < target) {
            iter.load(iter.next_block + gallop(&iter.view.lasts[iter.next_block..], target));
        }
        let unread = &iter.values[iter.unread.clone()];
        let passed = if *unread.first()? >= target {
            0
        } else {
            unread.partition_point(|&value| value < target)
        };
        iter.unread.start += passed;
        Some(unread[passed])
    }

    /// The index of the next value.
    pub fn index(&self) -> usize {
        self.0.index()
    }
}

/// How many values are below `target`, in time logarithmic in the answer.
fn gallop(values: &[u32], target: u32) -> usize {
    let mut end = 8;
    while values.get(end).is_some_and(|&value| value < target) {
        end *= 4;
    }
    values[..end.min(values.len())].partition_point(|&value| value < target)
}

impl Iterator for Cursor<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        self.0.next()
    }

    fn nth(&mut self, n: usize) -> Option<u32> {
        self.0.nth(n)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl ExactSizeIterator for Cursor<'_> {}
impl FusedIterator for Cursor<'_> {}

/// The values common to two ascending lists: see [`View::intersection`].
#[derive(Clone, Debug)]
pub struct Intersection<'a> {
    short: Cursor<'a>,
    long: Cursor<'a>,
}

impl Iterator for Intersection<'_> {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        let mut found = 0;
        loop {
            let wanted = self.short.advance_to(found)?;
            found = self.long.advance_to(wanted)?;
            if found == wanted {
                self.long.next();
                return self.short.next();
            }
        }
    }
}

impl FusedIterator for Intersection<'_> {}
