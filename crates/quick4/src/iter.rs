use alloc::vec::Vec;
use core::iter::FusedIterator;

use crate::frame::Frame;
use crate::groups::Groups;
use crate::{CHUNK, Value, kernel};

/// The values of a [`Vector`](crate::Vector), a [`View`](crate::View) or one of the
/// [`Lists`](crate::Lists), in order. [`nth`](Iterator::nth) passes over whole chunks.
#[derive(Clone, Debug)]
pub struct Iter<'a, T> {
    source: Source<'a, T>,
    len: usize,
    /// How many values have been handed out or put in the batch.
    index: usize,
    /// Whole chunks are decoded in batches. A list without one never allocates this.
    batch: Vec<T>,
    taken: usize,
}

#[derive(Clone, Debug)]
enum Source<'a, T> {
    Frame(Frame<'a>),
    Groups(Reader<'a, T>),
}

#[derive(Clone, Copy, Debug)]
struct Reader<'a, T> {
    groups: Groups<'a>,
    /// The values after those of the groups.
    pending: &'a [T],
    /// Where the next group is, or the length of its chunk.
    at: usize,
    /// What is left of the last group, at the front.
    group: [T; 4],
}

impl<'a, T: Value> Iter<'a, T> {
    #[inline(always)]
    pub(crate) fn of_frame(frame: Frame<'a>, len: usize) -> Self {
        Self { source: Source::Frame(frame), len, index: 0, batch: Vec::new(), taken: 0 }
    }

    #[inline(always)]
    pub(crate) fn of_groups(groups: Groups<'a>, pending: &'a [T]) -> Self {
        let source = Source::Groups(Reader { groups, pending, at: 0, group: [T::default(); 4] });
        Self { source, len: groups.len + pending.len(), index: 0, batch: Vec::new(), taken: 0 }
    }

    /// No call gets the iterator itself, so that a caller's loop can keep it in registers.
    #[inline(always)]
    fn next_from_source(&mut self) -> Option<T> {
        let index = Some(self.index).filter(|&index| index < self.len)?;
        self.index += 1;
        let reader = match &mut self.source {
            Source::Frame(frame) => return Some(frame.get(index)),
            Source::Groups(reader) => reader,
        };
        let groups = reader.groups;
        if let Some(beyond) = index.checked_sub(groups.len) {
            return reader.pending.get(beyond).copied();
        }
        if groups.begins_chunk(index) {
            let mut batch = core::mem::take(&mut self.batch);
            reader.at = groups.decode_batch(reader.at, index, &mut batch);
            (self.index, self.batch, self.taken) = (index + batch.len(), batch, 1);
            return self.batch.first().copied();
        }
        if index.is_multiple_of(4) {
            (reader.group, reader.at) = groups.decode_group(reader.at);
        }
        let [value, b, c, d] = reader.group;
        reader.group = [b, c, d, value];
        Some(value)
    }
}

impl<T: Value> Iterator for Iter<'_, T> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        let Some(&value) = self.batch.get(self.taken) else { return self.next_from_source() };
        self.taken += 1;
        Some(value)
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<T> {
        let Some(beyond) = n.checked_sub(self.batch.len() - self.taken) else {
            self.taken += n;
            return self.next();
        };
        let (from, index) = (self.index, self.index.saturating_add(beyond).min(self.len));
        (self.index, self.taken) = (index, self.batch.len());
        if let Source::Groups(reader) = &mut self.source
            && index < reader.groups.len
        {
            let (groups, loaded) = (reader.groups, from.next_multiple_of(4));
            let mut group = reader.group;
            let mut passed = index - from;
            if index >= loaded {
                (group, reader.at) =
                    groups.decode_group(groups.find::<T>(reader.at, loaded, index));
                passed = index % 4;
            }
            reader.group = core::array::from_fn(|place| group[(passed + 1 + place) % 4]);
            self.index += 1;
            return Some(group[passed % 4]);
        }
        self.next_from_source()
    }

    /// A batch, a group or a frame at a time, which `sum`, `for_each` and the like build on.
    #[inline(always)]
    fn fold<B, F: FnMut(B, T) -> B>(self, state: B, visit: F) -> B {
        match self.source {
            Source::Frame(frame) => frame.fold(self.index, self.len, state, visit),
            Source::Groups(_) => self.fold_groups(state, visit),
        }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.len - self.index + self.batch.len() - self.taken;
        (left, Some(left))
    }
}

impl<T: Value> Iter<'_, T> {
    #[inline]
    fn fold_groups<B>(mut self, mut state: B, mut visit: impl FnMut(B, T) -> B) -> B {
        loop {
            state = self.batch[self.taken..].iter().copied().fold(state, &mut visit);
            self.taken = self.batch.len();
            if let Source::Groups(Reader { groups, pending, at, .. }) = self.source
                && T::MAX < u64::MAX
                && self.index.is_multiple_of(CHUNK)
                && let Some(count @ 1..CHUNK) = groups.len.checked_sub(self.index)
            {
                match kernel::fold_checked(
                    &groups.options,
                    groups.bytes,
                    at,
                    count,
                    state,
                    |state, value| visit(state, value.into()),
                ) {
                    Ok(state) => return pending.iter().copied().fold(state, visit),
                    Err(untouched) => state = untouched,
                }
            }
            let Some(value) = self.next_from_source() else { return state };
            state = visit(state, value);
        }
    }

    /// Appends what is left to `out`, with no batch in between.
    pub(crate) fn append_to(self, out: &mut Vec<T>) {
        out.reserve_exact(self.len() + 3);
        match self.source {
            Source::Groups(Reader { groups, pending, .. })
                if self.index == 0 && groups.len > CHUNK =>
            {
                groups.append(0, groups.len, out);
                out.extend_from_slice(pending);
            }
            _ => self.for_each(|value| out.push(value)),
        }
    }
}

impl<T: Value> ExactSizeIterator for Iter<'_, T> {}
impl<T: Value> FusedIterator for Iter<'_, T> {}
