//! Going through a view in order.

use alloc::vec::Vec;
use core::iter::FusedIterator;
use core::ops::Range;

use super::undo::OpenChunk;
use crate::layout::chunk::STRETCH;
use crate::{Error, Integer, View};

/// The most values that are decoded at once.
const BATCH: usize = 4 * STRETCH;

impl<T: Integer> View<'_, T> {
    /// A cursor before the first value.
    pub fn cursor(&self) -> Cursor<'_, T> {
        Cursor { view: self, chunk: None, batch: Vec::new(), taken: 0, index: 0 }
    }
}

/// The values of a [`View`], in batches or as an iterator. It ends after its first error.
/// [`nth`](Iterator::nth) passes over values without decoding them.
//
// What is left is `batch[taken..]`, and then the view's values from `index` on.
#[derive(Clone, Debug)]
pub struct Cursor<'a, T> {
    view: &'a View<'a, T>,
    /// The last chunk that was read from, and the indexes of its values.
    chunk: Option<(OpenChunk<'a>, Range<u64>)>,
    batch: Vec<T>,
    taken: usize,
    index: u64,
}

impl<T: Integer> Cursor<'_, T> {
    /// Takes the next values, at least one, or returns `None` after the last.
    ///
    /// # Errors
    /// A chunk is faulty, or a value does not fit in `T`.
    pub fn next_batch(&mut self) -> Result<Option<&[T]>, Error> {
        if self.taken == self.batch.len() {
            self.refill(BATCH)?;
        }
        let from = core::mem::replace(&mut self.taken, self.batch.len());
        Ok(Some(&self.batch[from..]).filter(|batch| !batch.is_empty()))
    }

    /// Decodes up to the next multiple of `most` values. At the end, and after an error, that is none.
    fn refill(&mut self, most: usize) -> Result<(), Error> {
        self.taken = 0;
        let index = core::mem::replace(&mut self.index, self.view.len());
        if index == self.view.len() {
            self.batch.clear();
            return Ok(());
        }
        self.decode(index, most).inspect_err(|_| self.batch.clear())?;
        self.index = index + self.batch.len() as u64;
        Ok(())
    }

    fn decode(&mut self, index: u64, most: usize) -> Result<(), Error> {
        let (chunk, indexes) = match self.chunk.take() {
            Some(open) if open.1.contains(&index) => self.chunk.insert(open),
            _ => {
                let (chunk, places) = self.view.chunk_at(index)?;
                self.chunk.insert((chunk, index - places.start as u64..index + places.len() as u64))
            }
        };
        let place = (index - indexes.start) as usize;
        self.batch.resize((most - place % most).min((indexes.end - index) as usize), T::default());
        chunk.read(place, &mut self.batch)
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
                self.index = self.index.saturating_add(beyond as u64).min(self.view.len());
                // Another jump may follow, so no more is decoded than the stretch that this one needs.
                if let Err(error) = self.refill(STRETCH) {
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
        (ready, usize::try_from(self.view.len() - self.index + ready as u64).ok())
    }
}

impl<T: Integer> FusedIterator for Cursor<'_, T> {}
