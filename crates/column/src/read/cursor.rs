//! Iteration over a view.

use alloc::vec::Vec;
use core::iter::FusedIterator;

use bits::ViewRef;

use super::source::Source;
use crate::layout::simple::SEGMENT_LEN;
use crate::{Error, Integer, View};

/// How many values a cursor decodes at a time. [`Source::decode`] may decode the rest of the chunk
/// instead, where that avoids repeating work.
const BATCH: usize = 4 * SEGMENT_LEN;

impl<'a, T: Integer> View<'a, T> {
    /// Returns a cursor that starts at the first value.
    pub fn cursor(&self) -> Cursor<'_, T> {
        Cursor::new(ViewRef::Borrowed(self))
    }

    /// Iterates over the values in order. This is the same as [`cursor`](Self::cursor).
    ///
    /// ```
    /// let view = column::View::<i32>::from_owner(column::encode(&[5, -2, 7]))?;
    /// assert_eq!(view.iter().sum::<Result<i32, _>>()?, 10);
    /// # Ok::<(), column::Error>(())
    /// ```
    pub fn iter(&self) -> Cursor<'_, T> {
        self.cursor()
    }

    /// Like [`cursor`](Self::cursor), but the cursor owns the view, so a function can open a column
    /// and return its values.
    ///
    /// ```
    /// fn open(bytes: Vec<u8>) -> Result<column::Cursor<'static, i32>, column::Error> {
    ///     Ok(column::View::from_owner(bytes)?.into_cursor())
    /// }
    /// assert_eq!(open(column::encode(&[5, -2, 7]))?.nth(1), Some(Ok(-2)));
    /// # Ok::<(), column::Error>(())
    /// ```
    pub fn into_cursor(self) -> Cursor<'a, T> {
        Cursor::new(ViewRef::Owned(self.into()))
    }
}

impl<'v, T: Integer> IntoIterator for &'v View<'_, T> {
    type Item = Result<T, Error>;
    type IntoIter = Cursor<'v, T>;

    fn into_iter(self) -> Cursor<'v, T> {
        self.cursor()
    }
}

impl<'a, T: Integer> IntoIterator for View<'a, T> {
    type Item = Result<T, Error>;
    type IntoIter = Cursor<'a, T>;

    fn into_iter(self) -> Cursor<'a, T> {
        self.into_cursor()
    }
}

/// Reads the values of a [`View`] in order, either in batches or as an iterator. It ends after its
/// first error. [`nth`](Iterator::nth) jumps ahead without decoding the chunks that it skips.
///
/// ```
/// let view = column::View::<u32>::from_owner(column::encode(&[1u32, 2, 3]))?;
/// let mut cursor = view.cursor();
/// let mut sum = 0;
/// while let Some(batch) = cursor.next_batch()? {
///     sum += batch.iter().sum::<u32>();
/// }
/// assert_eq!(sum, 6);
/// # Ok::<(), column::Error>(())
/// ```
//
// The values still to be returned are `batch[taken..]`, followed by the view's values from `index`
// on.
#[derive(Clone, Debug)]
pub struct Cursor<'a, T> {
    source: Source<'a, T>,
    batch: Vec<T>,
    taken: usize,
    index: u64,
}

impl<'a, T: Integer> Cursor<'a, T> {
    fn new(view: ViewRef<'a, View<'a, T>>) -> Self {
        Self { source: Source::new(view), batch: Vec::new(), taken: 0, index: 0 }
    }

    /// Returns the next batch of values, which is never empty, or `None` at the end of the column.
    ///
    /// # Errors
    /// A chunk is corrupt, or a value does not fit in `T`.
    pub fn next_batch(&mut self) -> Result<Option<&[T]>, Error> {
        if self.taken == self.batch.len() {
            self.refill(BATCH)?;
        }
        let from = core::mem::replace(&mut self.taken, self.batch.len());
        Ok(Some(&self.batch[from..]).filter(|batch| !batch.is_empty()))
    }

    /// Replaces the batch with the next values, usually up to the next multiple of `max_len`. The
    /// batch is left empty at the end of the column and after an error.
    fn refill(&mut self, max_len: usize) -> Result<(), Error> {
        self.taken = 0;
        let index = core::mem::replace(&mut self.index, self.source.view.len());
        if index == self.source.view.len() {
            self.batch.clear();
            return Ok(());
        }
        self.source.decode(index, max_len, &mut self.batch).inspect_err(|_| self.batch.clear())?;
        self.index = index + self.batch.len() as u64;
        Ok(())
    }
}

impl<T: Integer> Iterator for Cursor<'_, T> {
    type Item = Result<T, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.taken == self.batch.len()
            && let Err(error) = self.refill(BATCH)
        {
            return Some(Err(error));
        }
        let value = *self.batch.get(self.taken)?;
        self.taken += 1;
        Some(Ok(value))
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        match n.checked_sub(self.batch.len() - self.taken) {
            None => self.taken += n,
            Some(beyond) => {
                self.index = self.index.saturating_add(beyond as u64).min(self.source.view.len());
                // Another jump may follow, so decode only to the end of the segment that this one
                // lands in.
                if let Err(error) = self.refill(SEGMENT_LEN) {
                    return Some(Err(error));
                }
            }
        }
        self.next()
    }

    #[inline]
    fn fold<B, F: FnMut(B, Self::Item) -> B>(mut self, mut state: B, mut visit: F) -> B {
        loop {
            match self.next_batch() {
                Ok(Some(batch)) => state = batch.iter().copied().map(Ok).fold(state, &mut visit),
                Ok(None) => return state,
                Err(error) => return visit(state, Err(error)),
            }
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let ready = self.batch.len() - self.taken;
        (ready, usize::try_from(self.source.view.len() - self.index + ready as u64).ok())
    }
}

impl<T: Integer> FusedIterator for Cursor<'_, T> {}
