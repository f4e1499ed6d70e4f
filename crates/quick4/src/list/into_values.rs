//! An iterator that owns its view.

use alloc::vec::Vec;
use core::iter::FusedIterator;

use crate::list::decode::BATCH;
use crate::{CHUNK, Value, View};

/// The iterator owns the view, so a function can open a list and return its values.
///
/// ```
/// use quick4::{Error, View};
///
/// fn even_ids(bytes: &[u8]) -> Result<impl Iterator<Item = u32>, Error> {
///     Ok(View::<u32>::new(bytes)?.into_iter().filter(|id| id % 2 == 0))
/// }
///
/// assert!(even_ids(&quick4::encode(&[8u32, 3, 6]))?.eq([8, 6]));
/// # Ok::<(), Error>(())
/// ```
impl<'a, T: Value> IntoIterator for View<'a, T> {
    type Item = T;
    type IntoIter = IntoValues<'a, T>;

    fn into_iter(self) -> IntoValues<'a, T> {
        IntoValues { view: self, start: 0, batch: Vec::new(), taken: 0 }
    }
}

/// An iterator that owns a [`View`], and returns its values in order.
///
/// It allocates one buffer and decodes a batch of values at a time. [`nth`](Iterator::nth) skips
/// whole chunks without decoding them.
#[derive(Clone, Debug)]
pub struct IntoValues<'a, T = u32> {
    view: View<'a, T>,
    /// The index in the list of the batch's first value.
    start: usize,
    batch: Vec<T>,
    /// How many values of the batch have been returned or skipped.
    taken: usize,
}

impl<T: Value> IntoValues<'_, T> {
    /// Decodes a batch that contains the value at `index`, and returns that value as the next one.
    #[inline(never)]
    fn refill(&mut self, index: usize) -> Option<T> {
        let len = self.view.len();
        self.batch.clear();
        if index >= len {
            self.start = len;
            self.taken = 0;
            return None;
        }
        let chunk = index / CHUNK;
        let offset = chunk.checked_sub(1).map_or(0, |previous| self.view.chunk_ends[previous]);
        self.start = chunk * CHUNK;
        self.view.groups().append(offset, (len - self.start).min(BATCH), &mut self.batch);
        self.taken = index % CHUNK + 1;
        Some(self.batch[index % CHUNK])
    }
}

impl<T: Value> Iterator for IntoValues<'_, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.nth(0)
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<T> {
        let position = self.taken.saturating_add(n);
        let Some(&value) = self.batch.get(position) else {
            return self.refill(self.start.saturating_add(position));
        };
        self.taken = position + 1;
        Some(value)
    }

    #[inline]
    fn fold<B, F: FnMut(B, T) -> B>(self, state: B, mut visit: F) -> B {
        let state = self.batch[self.taken..].iter().copied().fold(state, &mut visit);
        self.view.iter().skip(self.start + self.batch.len()).fold(state, visit)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.view.len() - self.start - self.taken;
        (left, Some(left))
    }
}

impl<T: Value> ExactSizeIterator for IntoValues<'_, T> {}
impl<T: Value> FusedIterator for IntoValues<'_, T> {}
