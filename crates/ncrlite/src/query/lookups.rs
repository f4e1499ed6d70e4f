//! A view's point queries, both one at a time and for a slice of queries.

use alloc::vec::Vec;
use core::ops::RangeBounds;

use kernels::cpu::prefetch;

use crate::View;
use crate::bounds::inclusive;
use crate::layout::header::Body;
use crate::query::sweep::sweep;
use crate::read::gaps::{Codebook, Cursor, bits_taken, open_window, with_group_len};

/// The number of queries that go through each stage of a search together, so that their cache
/// misses overlap.
const INTERLEAVED: usize = 32;

/// The result of a search: the first value that is at least the target, and its rank.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub(super) rank: u64,
    pub(super) value: u64,
}

impl View<'_> {
    /// Returns whether `value` is in the set.
    #[inline]
    pub fn contains(&self, value: u64) -> bool {
        self.successor(value) == Some(value)
    }

    /// Returns the smallest value of the set that is at least `value`, which may be `value` itself.
    #[doc(alias = "ceiling")]
    #[doc(alias = "lower_bound")]
    #[doc(alias = "next_geq")]
    #[inline]
    pub fn successor(&self, value: u64) -> Option<u64> {
        self.search(value).map(|found| found.value)
    }

    /// Returns the number of values in the set that are strictly below `value`.
    #[inline]
    pub fn rank(&self, value: u64) -> u64 {
        self.search(value).map_or(self.len(), |found| found.rank)
    }

    /// Counts the values of the set that are in `range`. It takes two lookups, however long the range is.
    ///
    /// ```
    /// let set = ncrlite::View::from_owner(ncrlite::encode(&[3u64, 10, 19, 20])?)?;
    /// assert_eq!(set.range_len(10..20), 2);
    /// assert_eq!(set.range_len(10..), 3);
    /// # Ok::<(), ncrlite::Error>(())
    /// ```
    #[doc(alias = "range_cardinality")]
    pub fn range_len(&self, range: impl RangeBounds<u64>) -> u64 {
        let Some(range) = inclusive(range) else { return 0 };
        let end = range.end().checked_add(1).map_or(self.len(), |end| self.rank(end));
        end - self.rank(*range.start())
    }

    /// Returns the value at the index `rank` in sorted order, counting from 0, or `None` if the set
    /// has no more than `rank` values.
    pub fn select(&self, rank: u64) -> Option<u64> {
        (rank < self.len()).then(|| match &self.header.body {
            Body::Run { first } => first + rank,
            Body::Gaps(_) => self.cursor_at(rank + 1).last,
        })
    }

    /// Returns [`contains`](Self::contains) for each of the values, which may be in any order. It
    /// is faster than a loop.
    ///
    /// ```
    /// let set = ncrlite::View::from_owner(ncrlite::encode(&[3u64, 10, 19])?)?;
    /// assert_eq!(set.contains_each(&[19, 4, 3]), [true, false, true]);
    /// # Ok::<(), ncrlite::Error>(())
    /// ```
    ///
    /// Many queries on a sparse index are answered in one pass over the set. If they are not sorted,
    /// that takes a sorted copy of them, at 16 bytes each.
    pub fn contains_each(&self, values: &[u64]) -> Vec<bool> {
        self.search_each(values, |value, found| found.is_some_and(|found| found.value == value))
    }

    /// [`successor`](Self::successor) for each of the values.
    pub fn successor_each(&self, values: &[u64]) -> Vec<Option<u64>> {
        self.search_each(values, |_, found| found.map(|found| found.value))
    }

    /// [`rank`](Self::rank) for each of the values.
    pub fn rank_each(&self, values: &[u64]) -> Vec<u64> {
        self.search_each(values, |_, found| found.map_or(self.len(), |found| found.rank))
    }

    /// [`select`](Self::select) for each of the ranks.
    pub fn select_each(&self, ranks: &[u64]) -> Vec<Option<u64>> {
        if self.prefers_sweep(ranks.len()) {
            return sweep(self, ranks, |sweeper, rank| sweeper.select(rank));
        }
        let mut values = Vec::with_capacity(ranks.len());
        for ranks in ranks.chunks(INTERLEAVED) {
            if let Body::Gaps(_) = self.header.body {
                ranks.iter().for_each(|&rank| {
                    self.prefetch_gaps(&self.bytes, self.index.by_index(rank.min(self.len() - 1)))
                });
            }
            values.extend(ranks.iter().map(|&rank| self.select(rank)));
        }
        values
    }

    /// Returns the cursor after the first `count` values, decoding forward from the nearest sample.
    #[inline]
    pub(crate) fn cursor_at(&self, count: u64) -> Cursor {
        let codebook = match &self.header.body {
            Body::Gaps(codebook) if count > 0 => codebook,
            _ => return Cursor { index: count, ..Cursor::start(self.header.bits) },
        };
        with_group_len!(codebook, K => self.options.kernel.run(#[inline(always)] || {
            let bytes = &*self.bytes;
            let mut cursor = self.index.after(self.index.by_index(count - 1));
            while cursor.index < count {
                let len = (count - cursor.index).min(K as u64);
                let mut window = open_window(bytes, cursor.position);
                let mut last = cursor.last;
                // Always decode a whole group and discard the gaps beyond `len`, because a loop of
                // variable length would cost a mispredicted branch.
                for at in 0..K as u64 {
                    let mut rest = window;
                    let next = last.wrapping_add(codebook.take(&mut rest));
                    (window, last) = core::hint::select_unpredictable(at < len, (rest, next), (window, last));
                }
                cursor = match bits_taken(window) {
                    Some(used) => Cursor { position: cursor.position + used, index: cursor.index + len, last },
                    None => step(codebook, bytes, cursor),
                };
            }
            cursor
        }))
    }

    /// Finds the first value that is at least `value`.
    #[inline]
    fn search(&self, value: u64) -> Option<Found> {
        self.max.filter(|&max| value <= max)?;
        Some(match &self.header.body {
            &Body::Run { first } => {
                Found { rank: value.saturating_sub(first), value: value.max(first) }
            }
            Body::Gaps(codebook) => {
                with_group_len!(codebook, K => self.options.kernel.run(#[inline(always)] || {
                    let bytes = &*self.bytes;
                    let candidates = self.index.candidates(value);
                    self.prefetch_gaps(bytes, candidates[0]);
                    scan::<K>(codebook, bytes, self.index.after(self.index.by_value(value, candidates)), value)
                }))
            }
        })
    }

    /// Searches for each of the values, and passes it and the result to `answer`.
    fn search_each<A: Clone + Default>(
        &self,
        values: &[u64],
        answer: impl Fn(u64, Option<Found>) -> A,
    ) -> Vec<A> {
        let Body::Gaps(codebook) = &self.header.body else {
            return values.iter().map(|&value| answer(value, self.search(value))).collect();
        };
        if self.prefers_sweep(values.len()) {
            return sweep(self, values, |sweeper, value| answer(value, sweeper.search(value)));
        }
        let max = self.max.unwrap_or_default();
        let mut answers = Vec::with_capacity(values.len());
        let mut found = [Found { rank: 0, value: 0 }; INTERLEAVED];
        for values in values.chunks(INTERLEAVED) {
            self.search_interleaved(codebook, max, values, &mut found);
            answers.extend(
                values
                    .iter()
                    .zip(found)
                    .map(|(&value, found)| answer(value, (value <= max).then_some(found))),
            );
        }
        answers
    }

    /// Searches for up to [`INTERLEAVED`] values in three stages: find each one's bucket, find its
    /// sample, and decode from there. Each stage prefetches the memory that the next one reads. The
    /// result for a value above `max` is meaningless.
    fn search_interleaved(
        &self,
        codebook: &Codebook,
        max: u64,
        values: &[u64],
        found: &mut [Found; INTERLEAVED],
    ) {
        let bytes = &*self.bytes;
        let mut candidates = [[0; 2]; INTERLEAVED];
        let mut cursors = [Cursor::start(0); INTERLEAVED];
        self.options.kernel.run(#[inline(always)] || {
            for (candidates, &value) in candidates.iter_mut().zip(values) {
                *candidates = self.index.candidates(value);
                self.index.prefetch(candidates[0]);
            }
            for ((cursor, &candidates), &value) in cursors.iter_mut().zip(&candidates).zip(values) {
                let sample = self.index.by_value(value, candidates);
                *cursor = self.index.after(sample);
                self.prefetch_gaps(bytes, sample);
            }
            with_group_len!(codebook, K => scan_interleaved::<K>(codebook, bytes, max, values, &mut cursors, found));
        });
    }

    /// Prefetches the first two cache lines of the gaps that follow a sample.
    #[inline(always)]
    fn prefetch_gaps(&self, bytes: &[u8], sample: usize) {
        let start = bytes.as_ptr().wrapping_add((self.index.position(sample) / 8) as usize);
        prefetch(start);
        prefetch(start.wrapping_add(64));
    }
}

/// The slow path, which moves the cursor past one value.
#[cold]
fn step(codebook: &Codebook, bytes: &[u8], mut cursor: Cursor) -> Cursor {
    codebook.step::<u64>(bytes, &mut cursor).expect("opening checked the set");
    cursor
}

/// Advances a cursor whose last value is below `value` by one group, or by one gap if the group
/// cannot be decoded from one window. The result is meaningful only if the cursor has then reached
/// `value`.
///
/// A group may run past the end of the set and decode nonsense there. That is harmless, because
/// `value` is at most the set's maximum, so the answer comes first.
#[inline(always)]
fn scan_group<const K: usize>(
    codebook: &Codebook,
    bytes: &[u8],
    cursor: &mut Cursor,
    value: u64,
) -> Found {
    let mut window = open_window(bytes, cursor.position);
    let mut last = cursor.last;
    let mut group = [0; K];
    let mut below = 0;
    for slot in &mut group {
        last = last.wrapping_add(codebook.take(&mut window));
        *slot = last;
        below += usize::from(last < value);
    }
    // The gaps in one window sum to less than 2^57, so the sum overflowed exactly if it has
    // decreased.
    let Some(used) = bits_taken(window).filter(|_| cursor.last < last) else {
        *cursor = step(codebook, bytes, *cursor);
        return Found { rank: cursor.index - 1, value: cursor.last };
    };
    let found = Found { rank: cursor.index + below as u64, value: group[below.min(K - 1)] };
    *cursor = Cursor { position: cursor.position + used, index: cursor.index + K as u64, last };
    found
}

/// Decodes from `cursor` to the first value that is at least `value`, which must exist.
#[inline(always)]
fn scan<const K: usize>(
    codebook: &Codebook,
    bytes: &[u8],
    mut cursor: Cursor,
    value: u64,
) -> Found {
    let mut found = Found { rank: cursor.index - 1, value: cursor.last };
    while cursor.last < value {
        found = scan_group::<K>(codebook, bytes, &mut cursor, value);
    }
    found
}

/// Computes [`scan`] for each of the values that is at most `max`:
///
/// ```text
/// for each query:
///     while its cursor is below its value: decode one group
/// ```
///
/// The loops are swapped, so that each turn decodes one group for every pending query. The queries
/// are independent, so the processor overlaps them. Finished queries are dropped from `pending`
/// without a branch.
#[inline(always)]
fn scan_interleaved<const K: usize>(
    codebook: &Codebook,
    bytes: &[u8],
    max: u64,
    values: &[u64],
    cursors: &mut [Cursor; INTERLEAVED],
    found: &mut [Found; INTERLEAVED],
) {
    let mut pending = [0u8; INTERLEAVED];
    let mut len = 0;
    for (at, (&value, cursor)) in values.iter().zip(&*cursors).enumerate() {
        found[at] = Found { rank: cursor.index - 1, value: cursor.last };
        pending[len % INTERLEAVED] = at as u8;
        len += usize::from((cursor.last < value) & (value <= max));
    }
    while len > 0 {
        for turn in 0..core::mem::take(&mut len) {
            let at = usize::from(pending[turn % INTERLEAVED]) % INTERLEAVED;
            found[at] = scan_group::<K>(codebook, bytes, &mut cursors[at], values[at]);
            pending[len % INTERLEAVED] = at as u8;
            len += usize::from(cursors[at].last < values[at]);
        }
    }
}
