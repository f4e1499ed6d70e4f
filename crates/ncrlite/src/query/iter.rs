//! Iteration over a view.

use alloc::vec::Vec;
use core::iter::FusedIterator;
use core::mem::{replace, take};

use bits::ViewRef;

use crate::View;
use crate::read::lanes::ROUND_LEN;
use crate::read::reader::SetReader;

/// The length of the first batch. It is short because a caller may want only a value or two. Each
/// later batch is four times as long, up to [`ROUND_LEN`].
const FIRST_BATCH: usize = 12;

/// An iterator over the values of a [`View`], in ascending order. [`nth`](Iterator::nth) and
/// [`advance_to`](Self::advance_to) use the index to skip long distances without decoding.
#[derive(Clone, Debug)]
pub struct Iter<'a> {
    view: ViewRef<'a, View<'a>>,
    reader: SetReader,
    batch: Vec<u64>,
    taken: usize,
}

impl<'a> Iter<'a> {
    pub(crate) fn new(view: ViewRef<'a, View<'a>>, rank: u64) -> Self {
        let reader = SetReader::new(view.cursor_at(rank), &view.options);
        Self { view, reader, batch: Vec::new(), taken: 0 }
    }

    /// Skips the values below `target`, and returns the next value without consuming it. The iterator
    /// never moves back.
    ///
    /// ```
    /// let set = ncrlite::View::from_owner(ncrlite::encode(&[3u64, 10, 19])?)?;
    /// let mut values = set.iter();
    /// assert_eq!(values.advance_to(4), Some(10));
    /// assert_eq!(values.advance_to(0), Some(10));
    /// assert_eq!(values.next(), Some(10));
    /// assert_eq!(values.advance_to(20), None);
    /// # Ok::<(), ncrlite::Error>(())
    /// ```
    #[doc(alias = "seek")]
    #[inline]
    pub fn advance_to(&mut self, target: u64) -> Option<u64> {
        /// A target is often close, so this many values are tried before the rest of the batch.
        const NEAR: usize = 16;
        let unread = &self.batch[self.taken..];
        if let Some(near) = unread.first_chunk::<NEAR>().filter(|near| near[NEAR - 1] >= target) {
            self.taken += near.partition_point(|&value| value < target);
        } else if unread.last().is_some_and(|&last| last >= target) {
            self.taken += unread.partition_point(|&value| value < target);
        } else {
            self.load_rank(self.view.rank(target).max(self.reader.cursor.index));
        }
        self.batch.get(self.taken).copied()
    }

    /// Moves to a rank beyond the current batch, and decodes the value there if there is one.
    fn load_rank(&mut self, rank: u64) {
        if self.prefers_jump(rank - self.reader.cursor.index) {
            self.jump_to(rank);
        }
        while self.reader.cursor.index <= rank && self.reader.cursor.index < self.view.len() {
            self.refill();
        }
        self.taken = self.batch.len() - (self.reader.cursor.index - rank) as usize;
    }

    /// Returns whether to skip `distance` values through the index. A jump costs a lookup and also
    /// resets the batch length, so it is faster to reach a nearby value by decoding.
    #[inline]
    fn prefers_jump(&self, distance: u64) -> bool {
        distance > 2 * self.view.lookup_cost()
    }

    #[inline(always)]
    fn jump_to(&mut self, rank: u64) {
        self.reader.cursor = self.view.cursor_at(rank);
        self.batch.clear();
        self.taken = 0;
    }

    /// Returns the rank of the next value.
    fn rank(&self) -> u64 {
        self.reader.cursor.index - (self.batch.len() - self.taken) as u64
    }

    /// Consumes and returns the rest of the current batch, or a new batch if that is used up. The
    /// result is empty at the end of the set.
    pub(crate) fn next_batch(&mut self) -> &[u64] {
        if self.taken == self.batch.len() {
            self.refill();
        }
        let from = replace(&mut self.taken, self.batch.len());
        &self.batch[from..]
    }

    /// Decodes the next batch. The reader and the batch are moved out for the call, so that the
    /// iterator's address is never taken and the caller's loop can keep it in registers.
    #[inline(always)]
    fn refill(&mut self) {
        let placeholder = SetReader::new(self.reader.cursor, &self.view.options);
        let mut reader = replace(&mut self.reader, placeholder);
        let mut batch = take(&mut self.batch);
        decode(&self.view, &mut reader, &mut batch);
        self.reader = reader;
        self.batch = batch;
        self.taken = 0;
    }
}

fn decode(view: &View<'_>, reader: &mut SetReader, batch: &mut Vec<u64>) {
    let max_len = (4 * batch.len()).clamp(FIRST_BATCH, ROUND_LEN);
    reader.next_batch(&view.header, &view.bytes, max_len, batch).expect("opening checked the set");
}

impl Iterator for Iter<'_> {
    type Item = u64;

    #[inline(always)]
    fn next(&mut self) -> Option<u64> {
        if self.taken >= self.batch.len() {
            self.refill();
        }
        let value = *self.batch.get(self.taken)?;
        self.taken += 1;
        Some(value)
    }

    #[inline]
    fn nth(&mut self, mut n: usize) -> Option<u64> {
        while let Some(beyond @ 1..) = n.checked_sub(self.batch.len() - self.taken) {
            if self.prefers_jump(beyond as u64) {
                self.jump_to(self.rank().saturating_add(n as u64).min(self.view.len()));
                return self.next();
            }
            self.refill();
            self.batch.first()?;
            n = beyond;
        }
        self.taken += n;
        self.next()
    }

    #[inline]
    fn fold<B, F: FnMut(B, u64) -> B>(mut self, mut state: B, mut visit: F) -> B {
        while let batch @ [_, ..] = self.next_batch() {
            state = batch.iter().copied().fold(state, &mut visit);
        }
        state
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = usize::try_from(self.view.len() - self.rank()).ok();
        (left.unwrap_or(usize::MAX), left)
    }
}

impl FusedIterator for Iter<'_> {}
