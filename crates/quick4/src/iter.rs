use core::iter::FusedIterator;

use crate::{CHUNK, Value, Variant, group};

/// The values of a [`Vector`](crate::Vector) or a [`View`](crate::View), in order.
/// [`nth`](Iterator::nth) takes bounded time.
#[derive(Clone, Debug)]
pub struct Iter<'a, T> {
    variant: Variant,
    /// The whole chunks, where the groups of each start, and the groups after them. All are checked.
    chunks: &'a [u8],
    starts: &'a [usize],
    open: &'a [u8],
    len: usize,
    /// The next value's index, its group if that is begun, and the groups after that.
    index: usize,
    group: [T; 4],
    rest: &'a [u8],
}

impl<'a, T: Value> Iter<'a, T> {
    #[inline]
    pub(crate) fn new(
        variant: Variant,
        chunks: &'a [u8],
        starts: &'a [usize],
        open: &'a [u8],
        len: usize,
    ) -> Self {
        Self { variant, chunks, starts, open, len, index: 0, group: [T::default(); 4], rest: &[] }
    }

    /// Decodes the group that holds the next value, which comes `skip` groups after the last one.
    #[inline(always)]
    fn load(&mut self, new_chunk: bool, skip: usize) {
        if new_chunk {
            self.rest = self
                .starts
                .get(self.index / CHUNK)
                .map_or(self.open, |&start| &self.chunks[start..]);
        }
        for _ in 0..skip {
            self.rest = &self.rest[group::size::<T>(self.rest)..];
        }
        let (group, size) =
            group::decode(self.variant, self.rest, 0).expect("the groups have been checked");
        (self.group, self.rest) = (group, &self.rest[size..]);
    }
}

impl<T: Value> Iterator for Iter<'_, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        if self.index == self.len {
            return None;
        }
        if self.index.is_multiple_of(4) {
            self.load(self.index.is_multiple_of(CHUNK), 0);
        }
        self.index += 1;
        Some(self.group[(self.index - 1) % 4])
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<T> {
        let (loaded, loaded_chunks) = (self.index.div_ceil(4), self.index.div_ceil(CHUNK));
        self.index = self.index.saturating_add(n).min(self.len);
        if self.index == self.len {
            return None;
        }
        if self.index / CHUNK >= loaded_chunks {
            self.load(true, self.index % CHUNK / 4);
        } else if self.index / 4 >= loaded {
            self.load(false, self.index / 4 - loaded);
        }
        self.index += 1;
        Some(self.group[(self.index - 1) % 4])
    }

    /// A group at a time, which `sum`, `for_each` and the like build on.
    #[inline]
    fn fold<B, F: FnMut(B, T) -> B>(mut self, mut state: B, mut visit: F) -> B {
        while self.index < self.len {
            let from = self.index % 4;
            if from == 0 {
                self.load(self.index.is_multiple_of(CHUNK), 0);
            }
            let count = (4 - from).min(self.len - self.index);
            state = match count {
                4 => self.group.into_iter().fold(state, &mut visit),
                _ => self.group[from..from + count].iter().copied().fold(state, &mut visit),
            };
            self.index += count;
        }
        state
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len - self.index, Some(self.len - self.index))
    }
}

impl<T: Value> ExactSizeIterator for Iter<'_, T> {}
impl<T: Value> FusedIterator for Iter<'_, T> {}
