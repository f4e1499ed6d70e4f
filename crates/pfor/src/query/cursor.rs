//! Going through a list, by index or by value, a few blocks at a time.

use alloc::{boxed::Box, vec};
use core::iter::FusedIterator;
use core::ops::Range;

use crate::{Error, Integer, List, MAX_BLOCK_LEN};

/// The most values that are decoded at once.
const BATCH: usize = 4 * MAX_BLOCK_LEN;

impl<T: Integer> List<'_, T> {
    /// A cursor before the first value.
    #[inline]
    pub fn cursor(&self) -> ListCursor<'_, T> {
        let values: Box<[T]> = vec![T::default(); self.len().min(BATCH)].into();
        ListCursor { list: self, at: values.len(), values, next_block: 0 }
    }
}

/// An iterator over a [`List`] that can also skip forward by value. It ends after its first error.
/// [`nth`](Iterator::nth) passes over whole blocks.
#[derive(Clone, Debug)]
pub struct ListCursor<'a, T = u32> {
    list: &'a List<'a, T>,
    /// The unread values are those from `at` to the end, so that taking one needs a single test.
    values: Box<[T]>,
    at: usize,
    /// The block after those values. An error moves it to the end.
    next_block: usize,
}

impl<'a, T: Integer> ListCursor<'a, T> {
    /// Passes over the values below `target`, decoding one block at most, and returns the next
    /// value without taking it. The cursor never moves back.
    ///
    /// # Errors
    /// The list does not ascend, the block is faulty, or one of its values does not fit in `T`.
    #[inline]
    pub fn advance_to(&mut self, target: T) -> Result<Option<T>, Error> {
        self.list.check_ascending()?;
        self.load_to_reach(target, 0)?;
        if self.unread().first().is_some_and(|&first| first < target) {
            self.at += self.unread().partition_point(|&value| value < target);
        }
        Ok(self.unread().first().copied())
    }

    /// Takes the next values, at least one, or returns `None` after the last.
    ///
    /// # Errors
    /// A block is faulty, or a value does not fit in `T`.
    #[inline]
    pub fn next_batch(&mut self) -> Result<Option<&[T]>, Error> {
        if self.unread().is_empty() {
            self.load_next()?;
        }
        let from = core::mem::replace(&mut self.at, self.values.len());
        Ok(Some(&self.values[from..]).filter(|batch| !batch.is_empty()))
    }

    /// The index of the next value.
    #[inline]
    pub fn index(&self) -> usize {
        self.list.values_in(0, self.next_block) - self.unread().len()
    }

    #[inline(always)]
    pub(super) fn list(&self) -> &'a List<'a, T> {
        self.list
    }

    /// The values that are decoded and not yet taken.
    #[inline(always)]
    pub(super) fn unread(&self) -> &[T] {
        &self.values[self.at..]
    }

    /// Takes so many of the unread values.
    #[inline(always)]
    pub(super) fn pass(&mut self, count: usize) {
        self.at += count;
    }

    /// The blocks not yet decoded that may hold values from `lowest` to `highest`: one at least.
    pub(super) fn blocks_between(&self, lowest: T, highest: T) -> Range<usize> {
        let first = self.list.block_of(self.next_block, lowest);
        first..self.list.block_of(first, highest) + 1
    }

    /// Passes over the blocks that end below `target`, unless there are unread values before them.
    pub(super) fn skip_blocks_below(&mut self, target: T) {
        if self.unread().is_empty() {
            self.next_block = self.list.block_of(self.next_block, target);
        }
    }

    /// Unless the unread values reach `target`, decodes the first block that may, and a few of those
    /// after it up to the block `end`. It passes only values that are below `target`.
    #[inline(always)]
    pub(super) fn load_to_reach(&mut self, target: T, end: usize) -> Result<(), Error> {
        if self.unread().last().is_some_and(|&last| last >= target) {
            return Ok(());
        }
        let block = self.list.block_of(self.next_block, target);
        self.load(block, end.saturating_sub(block).max(1))
    }

    /// Moves to the start of a block, or to the end if there is none, and decodes up to `count` blocks.
    /// No call gets the cursor itself, so that a caller's loop can keep it in registers.
    #[inline(always)]
    fn load(&mut self, block: usize, count: usize) -> Result<(), Error> {
        let count = count.min(BATCH >> self.list.header.block_shift());
        let start = self.values.len() - self.list.values_in(block, count);
        self.at = self.values.len();
        self.next_block = self.list.blocks();
        if block < self.list.blocks() {
            self.list.read(block, &mut self.values[start..])?;
            self.at = start;
            self.next_block = self.next_block.min(block + count);
        }
        Ok(())
    }

    /// The first block comes alone, as a caller may want only a value or two.
    #[inline(always)]
    fn load_next(&mut self) -> Result<(), Error> {
        self.load(self.next_block, self.next_block.max(1))
    }
}

impl<T: Integer> Iterator for ListCursor<'_, T> {
    type Item = Result<T, Error>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.at >= self.values.len()
            && let Err(error) = self.load_next()
        {
            return Some(Err(error));
        }
        let value = *self.values.get(self.at)?;
        self.at += 1;
        Some(Ok(value))
    }

    #[inline]
    fn nth(&mut self, mut n: usize) -> Option<Self::Item> {
        if n >= self.unread().len() {
            let index = self.index().saturating_add(n);
            // Beyond the end nothing is read, and an error has left the cursor there.
            if index >= self.list.len() {
                self.at = self.values.len();
                self.next_block = self.list.blocks();
                return None;
            }
            if let Err(error) = self.load(index >> self.list.header.block_shift(), 1) {
                return Some(Err(error));
            }
            n = index & (self.list.variant().block_len() - 1);
        }
        self.at += n;
        self.next()
    }

    #[inline]
    fn fold<B, F: FnMut(B, Self::Item) -> B>(mut self, mut state: B, mut visit: F) -> B {
        loop {
            match self.next_batch() {
                Ok(Some(batch)) => {
                    state = batch.iter().fold(state, |state, &value| visit(state, Ok(value)))
                }
                Ok(None) => return state,
                Err(error) => return visit(state, Err(error)),
            }
        }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.unread().len(), Some(self.list.len() - self.index()))
    }
}

impl<T: Integer> FusedIterator for ListCursor<'_, T> {}
