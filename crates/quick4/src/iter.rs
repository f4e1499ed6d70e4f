use core::iter::FusedIterator;

use crate::{CHUNK, Options, Value, group, kernel};

/// The values of a [`Vector`](crate::Vector) or a [`View`](crate::View), in order.
/// [`nth`](Iterator::nth) takes bounded time.
#[derive(Clone, Debug)]
pub struct Iter<'a, T> {
    options: Options,
    /// The whole chunks, where the groups of each start, and the groups after them. All are checked.
    chunks: &'a [u8],
    starts: &'a [usize],
    open: &'a [u8],
    len: usize,
    /// The next value's index, its group if that is begun, and where the next group is.
    index: usize,
    group: [T; 4],
    bytes: &'a [u8],
    at: usize,
}

impl<'a, T: Value> Iter<'a, T> {
    #[inline]
    pub(crate) fn new(
        options: Options,
        chunks: &'a [u8],
        starts: &'a [usize],
        open: &'a [u8],
        len: usize,
    ) -> Self {
        let group = [T::default(); 4];
        Self { options, chunks, starts, open, len, index: 0, group, bytes: &[], at: 0 }
    }

    /// Where the groups of the next value's chunk start.
    #[inline(always)]
    fn chunk(&self) -> (&'a [u8], usize) {
        self.starts.get(self.index / CHUNK).map_or((self.open, 0), |&start| (self.chunks, start))
    }

    /// Decodes the group that holds the next value, which comes `skip` groups after the last one.
    #[inline(always)]
    fn load(&mut self, new_chunk: bool, skip: usize) {
        if new_chunk {
            (self.bytes, self.at) = self.chunk();
        }
        for _ in 0..skip {
            self.at += group::size::<T>(&self.bytes[self.at..]);
        }
        (self.group, self.at) = group::decode(self.options.variant, self.bytes, self.at)
            .expect("the groups have been checked");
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

    /// A chunk or a group at a time, which `sum`, `for_each` and the like build on.
    #[inline]
    fn fold<B, F: FnMut(B, T) -> B>(mut self, mut state: B, mut visit: F) -> B {
        while self.index < self.len {
            let (from, left) = (self.index % 4, self.len - self.index);
            if T::MAX < u64::MAX && self.index.is_multiple_of(CHUNK) {
                let (count, visit) =
                    (left.min(CHUNK), |state, value: u32| visit(state, value.into()));
                match kernel::fold_checked(&self.options, self.chunk(), count, state, visit) {
                    Ok(folded) => {
                        (state, self.index) = (folded, self.index + count);
                        continue;
                    }
                    Err(untouched) => state = untouched,
                }
            }
            if from == 0 {
                self.load(self.index.is_multiple_of(CHUNK), 0);
            }
            let count = (4 - from).min(left);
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
