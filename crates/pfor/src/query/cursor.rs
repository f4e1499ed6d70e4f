//! A cursor that moves through a list by index or by value, and decodes a few blocks at a time.

use alloc::{boxed::Box, vec::Vec};
use core::iter::FusedIterator;

use bits::ViewRef;

use super::list::Layout;
use crate::{BLOCK_LEN, Error, Integer, List};

/// The most values that are decoded at once while iterating.
pub(crate) const BATCH: usize = 4 * BLOCK_LEN;
/// The same for a set operation, where each batch has a higher fixed cost.
pub(crate) const LONG_BATCH: usize = 32 * BLOCK_LEN;

impl<'a, T: Integer> List<'a, T> {
    /// A cursor before the first value.
    #[inline]
    pub fn cursor(&self) -> ListCursor<'_, T> {
        ListCursor::new(ViewRef::Borrowed(self))
    }

    /// Iterates over the values in order. This is the same as [`cursor`](Self::cursor).
    #[inline]
    pub fn iter(&self) -> ListCursor<'_, T> {
        self.cursor()
    }

    /// A cursor that owns the list, and so borrows only the encoded bytes.
    ///
    /// ```
    /// use pfor::{Error, List, ListCursor};
    ///
    /// fn postings(bytes: &[u8]) -> Result<ListCursor<'_>, Error> {
    ///     Ok(List::new(bytes)?.into_cursor())
    /// }
    /// assert_eq!(postings(&pfor::encode(&[3u32, 8, 20]))?.advance_to(5)?, Some(8));
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn into_cursor(self) -> ListCursor<'a, T> {
        ListCursor::new(ViewRef::Owned(Box::new(self)))
    }
}

impl<'l, T: Integer> IntoIterator for &'l List<'_, T> {
    type Item = Result<T, Error>;
    type IntoIter = ListCursor<'l, T>;

    #[inline]
    fn into_iter(self) -> ListCursor<'l, T> {
        self.cursor()
    }
}

impl<'a, T: Integer> IntoIterator for List<'a, T> {
    type Item = Result<T, Error>;
    type IntoIter = ListCursor<'a, T>;

    #[inline]
    fn into_iter(self) -> ListCursor<'a, T> {
        self.into_cursor()
    }
}

/// An iterator over a [`List`] that can also seek by value and by index. It ends after its first
/// error. [`nth`](Iterator::nth) skips whole blocks without decoding them.
///
/// A search engine keeps one cursor on a term's document ids, and lets a second one follow it by index:
///
/// ```
/// use pfor::List;
///
/// let (ids, frequencies) = (pfor::encode(&[3u32, 8, 20]), pfor::encode(&[1u32, 5, 2]));
/// let mut ids = List::<u32>::new(&ids)?.into_cursor();
/// let mut frequencies = List::<u32>::new(&frequencies)?.into_cursor();
///
/// assert_eq!(ids.advance_to(5)?, Some(8));
/// assert_eq!(frequencies.move_to(ids.index())?, Some(5));
/// assert_eq!(ids.peek_batch()?, [8, 20]);
/// # Ok::<(), pfor::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ListCursor<'a, T = u32> {
    list: ViewRef<'a, List<'a, T>>,
    /// The decode buffer. `values[start..]` is the batch decoded last, and `values[at..]` is its
    /// unread part. The items before `start` only align the batch to a cache line.
    values: Vec<T>,
    start: usize,
    at: usize,
    /// The block that follows the batch, and the index of its first value. An error moves both to
    /// the end of the list.
    next_block: usize,
    end_index: usize,
    is_ascending: bool,
}

/// What the skip data says of one block: see [`ListCursor::block_of`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockEnd<T = u32> {
    /// The block's number, counted from 0. Each block but the last has [`BLOCK_LEN`] values.
    pub number: usize,
    /// The block's last value.
    pub last: T,
}

impl<'a, T: Integer> ListCursor<'a, T> {
    #[inline]
    fn new(list: ViewRef<'a, List<'a, T>>) -> Self {
        let is_ascending = list.is_ascending();
        Self {
            list,
            values: Vec::new(),
            start: 0,
            at: 0,
            next_block: 0,
            end_index: 0,
            is_ascending,
        }
    }

    /// Skips the values below `target`, and returns the next value without consuming it. It decodes
    /// at most one block, and never moves backwards.
    ///
    /// # Errors
    /// The list is not sorted, the block is corrupt, or one of its values does not fit in `T`.
    #[doc(alias = "seek")]
    #[doc(alias = "next_geq")]
    #[inline(always)]
    pub fn advance_to(&mut self, target: T) -> Result<Option<T>, Error> {
        /// The target is often close, so it is first compared with this many values at once. In
        /// sorted data, the count of values below it is the distance to move.
        const NEAR: usize = 16;
        match self.unread().first_chunk::<NEAR>() {
            Some(near) if near[NEAR - 1] >= target && self.is_ascending => {
                self.at +=
                    near.iter().map(|&value| u32::from(value < target)).sum::<u32>() as usize;
            }
            _ => self.advance_far(target)?,
        }
        Ok(self.values.get(self.at).copied())
    }

    #[inline(never)]
    fn advance_far(&mut self, target: T) -> Result<(), Error> {
        const NEARER: usize = 64;
        self.list.check_ascending()?;
        self.load_to_reach(&[target])?;
        // The batch may span several blocks, but the target is usually near its start, so try that
        // before a binary search.
        let unread = self.unread();
        let nearer = unread.get(..NEARER).filter(|nearer| nearer[NEARER - 1] >= target);
        self.at += match nearer {
            Some(nearer) => {
                nearer.iter().map(|&value| u32::from(value < target)).sum::<u32>() as usize
            }
            None => unread.partition_point(|&value| value < target),
        };
        Ok(())
    }

    /// Moves forwards or backwards to `index`, and returns the value there without consuming it.
    /// The cursor keeps the block that it decodes, so reading nearby indexes this way is much
    /// faster than [`List::get`].
    ///
    /// # Errors
    /// The block is corrupt, or one of its values does not fit in `T`.
    #[inline(always)]
    pub fn move_to(&mut self, index: usize) -> Result<Option<T>, Error> {
        // An index before the decoded values wraps to a position below `start` or beyond the end.
        let at = index.wrapping_sub(self.end_index).wrapping_add(self.values.len());
        match self.values.get(at) {
            Some(&value) if at >= self.start && index < self.end_index => {
                self.at = at;
                Ok(Some(value))
            }
            _ => self.move_to_other_block(index),
        }
    }

    #[inline(never)]
    fn move_to_other_block(&mut self, index: usize) -> Result<Option<T>, Error> {
        if index < self.list.len() {
            self.load(index / BLOCK_LEN, 1)?;
            self.at += index % BLOCK_LEN;
        } else {
            self.move_to_end();
        }
        Ok(self.values.get(self.at).copied())
    }

    /// Finds the block that [`advance_to`](Self::advance_to) would stop in, or `None` if it would
    /// reach the end. The cursor does not move.
    ///
    /// The answer comes from the skip data without decoding a block, which is what block-max WAND
    /// needs. The exception is a list of a single block, which has no skip data.
    ///
    /// ```
    /// let bytes = pfor::encode(&Vec::from_iter((0..1000u32).map(|n| 10 * n)));
    /// let block = pfor::List::<u32>::new(&bytes)?.cursor().block_of(3000)?.unwrap();
    /// assert_eq!(block.number, 1);
    /// assert_eq!(block.last, 5110);
    /// # Ok::<(), pfor::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`advance_to`](Self::advance_to). Skip data is checked only when its block is decoded.
    #[doc(alias = "advance_shallow")]
    #[inline]
    pub fn block_of(&mut self, target: T) -> Result<Option<BlockEnd<T>>, Error> {
        self.list.check_ascending()?;
        if self.list.block_count() <= 1 {
            let last = self.peek_batch()?.last().filter(|&&last| last >= target);
            return Ok(last.map(|&last| BlockEnd { number: 0, last }));
        }
        let number = self.list.block_of(self.index() / BLOCK_LEN, target)?;
        if number >= self.list.block_count() || self.index() == self.list.len() {
            return Ok(None);
        }
        self.list.block_last(number).map(|last| Some(BlockEnd { number, last }))
    }

    /// Returns the next values without consuming them. The slice starts at [`index`](Self::index)
    /// and stops at the end of a block. It is empty only at the end of the list.
    ///
    /// # Errors
    /// A block is corrupt, or a value does not fit in `T`.
    #[inline(always)]
    pub fn peek_batch(&mut self) -> Result<&[T], Error> {
        if self.unread().is_empty() {
            self.load_batch()?;
        }
        Ok(self.unread())
    }

    /// Keeps the decoding out of line, so that `peek_batch` stays small enough to inline.
    #[inline(never)]
    fn load_batch(&mut self) -> Result<(), Error> {
        self.load_next()
    }

    /// Consumes and returns the next values, at least one, or returns `None` at the end of the
    /// list.
    ///
    /// # Errors
    /// A block is corrupt, or a value does not fit in `T`.
    #[inline]
    pub fn next_batch(&mut self) -> Result<Option<&[T]>, Error> {
        self.peek_batch()?;
        let from = core::mem::replace(&mut self.at, self.values.len());
        Ok(Some(&self.values[from..]).filter(|batch| !batch.is_empty()))
    }

    /// The index of the next value.
    #[inline]
    pub fn index(&self) -> usize {
        self.end_index - (self.values.len() - self.at)
    }

    #[inline(always)]
    pub(super) fn list(&self) -> &List<'a, T> {
        &self.list
    }

    /// The values that have been decoded but not yet consumed.
    #[inline(always)]
    pub(crate) fn unread(&self) -> &[T] {
        &self.values[self.at..]
    }

    /// Consumes `count` of the unread values.
    #[inline(always)]
    pub(crate) fn consume(&mut self, count: usize) {
        self.at += count;
    }

    /// Consumes and returns `count` of the unread values. If the caller changes them, it must not move
    /// the cursor back.
    #[inline(always)]
    pub(crate) fn take_unread(&mut self, count: usize) -> &mut [T] {
        self.at += count;
        &mut self.values[self.at - count..self.at]
    }

    /// The whole batch that was decoded last, including the values already consumed.
    #[inline(always)]
    pub(super) fn decoded(&self) -> &[T] {
        &self.values[self.start..]
    }

    /// The first block that has not been decoded or skipped.
    #[inline(always)]
    pub(crate) fn next_block(&self) -> usize {
        self.next_block
    }

    /// Skips the blocks whose last value is below `target`. It does nothing while there are unread
    /// values.
    pub(super) fn skip_blocks_below(&mut self, target: T) -> Result<(), Error> {
        if self.unread().is_empty() {
            self.stop_before(self.list.block_of(self.next_block, target)?);
        }
        Ok(())
    }

    /// Makes the unread values reach the first of the sorted `targets`, if the list does. When they
    /// fall short, it decodes the block that may hold that target, and the following blocks for as
    /// long as they may hold the others. Only values below the first target are skipped.
    #[inline(always)]
    pub(super) fn load_to_reach(&mut self, targets: &[T]) -> Result<(), Error> {
        if self.unread().last().is_some_and(|&last| last >= targets[0]) {
            return Ok(());
        }
        let block =
            self.list.block_of(self.next_block, targets[0]).inspect_err(|_| self.move_to_end())?;
        let count = match self.list.layout() {
            Layout::Packed(packed) if targets.len() > 1 => {
                packed.blocks_needed(block, LONG_BATCH / BLOCK_LEN, targets)
            }
            _ => 1,
        };
        self.load(block, count)
    }

    /// Moves to the start of `block`, or to the end if there is no such block, and decodes up to
    /// `count` blocks. It passes `self` to no function that is not inlined, so that a caller's loop
    /// can keep the cursor's fields in registers.
    #[inline(always)]
    pub(crate) fn load(&mut self, block: usize, count: usize) -> Result<(), Error> {
        let len = self.list.values_in(block, count);
        if len > 0 {
            let mut buffer = core::mem::take(&mut self.values);
            if let Err(error) = self.list.read_aligned(block, len, &mut buffer) {
                self.move_to_end();
                return Err(error);
            }
            self.values = buffer;
        }
        self.stop_before(block + count);
        self.start -= len;
        self.at -= len;
        Ok(())
    }

    /// Discards the decoded values, and positions the cursor before `block`.
    #[inline(always)]
    pub(crate) fn stop_before(&mut self, block: usize) {
        self.next_block = block.min(self.list.block_count());
        self.end_index = self.list.values_in(0, self.next_block);
        self.start = self.values.len();
        self.at = self.values.len();
    }

    #[inline(always)]
    fn move_to_end(&mut self) {
        self.stop_before(usize::MAX);
    }

    /// Like [`next_batch`](Self::next_batch), but decodes up to [`LONG_BATCH`] values at once.
    #[inline]
    pub(super) fn next_long_batch(&mut self) -> Result<Option<&[T]>, Error> {
        if self.unread().is_empty() {
            self.load(self.next_block, LONG_BATCH / BLOCK_LEN)?;
        }
        self.next_batch()
    }

    /// Decodes the next batch. Each batch is one block longer than the previous one, up to `BATCH`
    /// values, because a caller that has just started or jumped may want only a few.
    #[inline(always)]
    fn load_next(&mut self) -> Result<(), Error> {
        self.load(self.next_block, 1 + self.decoded().len().min(BATCH - 1) / BLOCK_LEN)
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
    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        if let Err(error) = self.move_to(self.index().saturating_add(n)) {
            return Some(Err(error));
        }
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
