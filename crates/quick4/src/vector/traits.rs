//! The standard trait impls of [`Vector`], and its owning iterator.

use alloc::vec::{self, Vec};
use core::fmt;
use core::hash::{Hash, Hasher};
use core::iter::FusedIterator;

use super::{Storage, Vector};
use crate::list::decode::BATCH;
use crate::{CHUNK, Iter, Value};

#[cfg(feature = "serde")]
bits::serde_as_bytes!([T: Value] Vector<T>, |vector| vector.to_bytes(), |bytes| Vector::from_bytes(&bytes));

impl<T: Value> Default for Vector<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Value> fmt::Debug for Vector<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<T: Value> PartialEq for Vector<T> {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            _ if self.len() != other.len() => false,
            (Storage::Long(a), Storage::Long(b))
                if a.encoded == b.encoded && !a.is_loaded && !b.is_loaded =>
            {
                a.bytes == b.bytes && a.pending == b.pending
            }
            (Storage::Inline(a), Storage::Inline(b)) if a == b => true,
            (Storage::Boxed(a, x), Storage::Boxed(b, y)) if (a, x) == (b, y) => true,
            (Storage::Groups { len: a, bytes: x }, Storage::Groups { len: b, bytes: y }) => {
                (a, x) == (b, y)
            }
            _ => self.iter().eq(other),
        }
    }
}

impl<T: Value> Eq for Vector<T> {}

impl<T: Value> Hash for Vector<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let mut chunks = 0;
        let Remainder { batch, len } = in_chunks(self, |chunk| {
            T::hash_slice(chunk, state);
            chunks += 1;
        });
        T::hash_slice(&batch[..len], state);
        (chunks * CHUNK + len).hash(state);
    }
}

/// The values after the last whole chunk, which are `batch[..len]`.
struct Remainder<T> {
    batch: [T; CHUNK],
    len: usize,
}

/// Calls `visit` on each whole chunk of 128 values, and returns the values that are left over.
#[inline]
fn in_chunks<T: Value>(
    values: impl IntoIterator<Item = T>,
    mut visit: impl FnMut(&[T]),
) -> Remainder<T> {
    let mut batch = [T::default(); CHUNK];
    let len = values.into_iter().fold(0, |len, value| {
        batch[len % CHUNK] = value;
        if len + 1 == CHUNK {
            visit(&batch);
        }
        (len + 1) % CHUNK
    });
    Remainder { batch, len }
}

impl<T: Value> Extend<T> for Vector<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
        let Remainder { batch, len } = in_chunks(values, |chunk| self.extend_from_slice(chunk));
        self.extend_from_slice(&batch[..len]);
    }
}

impl<'a, T: Value> Extend<&'a T> for Vector<T> {
    fn extend<I: IntoIterator<Item = &'a T>>(&mut self, values: I) {
        self.extend(values.into_iter().copied());
    }
}

impl<T: Value> FromIterator<T> for Vector<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let mut vector = Self::new();
        let Remainder { batch, len } = in_chunks(values, |chunk| vector.extend_from_slice(chunk));
        if vector.is_empty() {
            return Self::compact(&batch[..len]);
        }
        vector.extend_from_slice(&batch[..len]);
        vector.shrink_to_fit();
        vector
    }
}

impl<T: Value> From<&[T]> for Vector<T> {
    fn from(values: &[T]) -> Self {
        Self::compact(values)
    }
}

impl<T: Value> From<Vec<T>> for Vector<T> {
    fn from(values: Vec<T>) -> Self {
        Self::compact(&values)
    }
}

impl<T: Value, const N: usize> From<[T; N]> for Vector<T> {
    fn from(values: [T; N]) -> Self {
        Self::compact(&values)
    }
}

impl<T: Value, const N: usize> From<&[T; N]> for Vector<T> {
    fn from(values: &[T; N]) -> Self {
        Self::compact(values)
    }
}

impl<T: Value> From<Vector<T>> for Vec<T> {
    fn from(vector: Vector<T>) -> Self {
        vector.to_vec()
    }
}

impl<'a, T: Value> IntoIterator for &'a Vector<T> {
    type Item = T;
    type IntoIter = Iter<'a, T>;

    #[inline(always)]
    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

impl<T: Value> IntoIterator for Vector<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        IntoIter { vector: self, index: 0, batch: Vec::new().into_iter() }
    }
}

/// An iterator that owns a [`Vector`], and decodes its values in batches.
#[derive(Clone)]
pub struct IntoIter<T = u32> {
    vector: Vector<T>,
    /// The number of values that have been decoded so far, including those still in `batch`.
    index: usize,
    batch: vec::IntoIter<T>,
}

impl<T: Value> Vector<T> {
    /// Decodes the next batch of values. `index` must be zero, or where the previous batch ended.
    fn batch_at(&self, index: usize) -> Vec<T> {
        let mut batch = Vec::new();
        match &self.0 {
            _ if index == self.len() => {}
            Storage::Long(long) if index < long.encoded => {
                let at = (index / CHUNK).checked_sub(1).map_or(0, |last| long.chunk_ends[last]);
                long.groups().append(at, (long.encoded - index).min(BATCH), &mut batch);
            }
            Storage::Long(long) => batch.clone_from(&long.pending),
            _ => batch = self.to_vec(),
        }
        batch
    }
}

impl<T: Value> Iterator for IntoIter<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        if self.batch.len() == 0 {
            // Move the vector out during the call, so that no reference into the iterator escapes.
            // The caller's loop can then keep the iterator in registers.
            let vector = core::mem::take(&mut self.vector);
            self.batch = vector.batch_at(self.index).into_iter();
            self.index += self.batch.len();
            self.vector = vector;
        }
        self.batch.next()
    }

    #[inline]
    fn fold<B, F: FnMut(B, T) -> B>(self, state: B, mut visit: F) -> B {
        let state = self.batch.fold(state, &mut visit);
        self.vector.iter().skip(self.index).fold(state, visit)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.vector.len() - self.index + self.batch.len();
        (left, Some(left))
    }
}

impl<T: Value> ExactSizeIterator for IntoIter<T> {}
impl<T: Value> FusedIterator for IntoIter<T> {}

impl<T: Value> fmt::Debug for IntoIter<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
