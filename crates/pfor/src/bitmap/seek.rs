//! Goes from a value to its index in constant time, and from an index to its value by a search.
//! Both check the one group that they read against its ranks.

use core::hint::select_unpredictable;
use core::ops::Range;

use super::read::Reader;
use super::{GROUP_LEN, Group, Header, groups, words};
use crate::{Error, Integer, Kernel};

/// The parts of a whole list in bitmap mode.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bitmap<'a> {
    pub(crate) header: &'a Header,
    pub(crate) kernel: Kernel,
    /// The table of ranks. The slice runs on to the end of the list, which allows wide loads.
    ranks: &'a [u8],
    pub(crate) groups: &'a [Group],
}

/// A group that agrees with its ranks, and the number of values before each of its words.
struct Counted {
    words: [u64; 8],
    ranks: [usize; 8],
}

impl<'a> Bitmap<'a> {
    /// `header` must have been parsed from `list`.
    #[inline(always)]
    pub(crate) fn new(header: &'a Header, kernel: Kernel, list: &'a [u8]) -> Self {
        let groups = list[header.start..header.list_size()].as_chunks().0;
        Self { header, kernel, ranks: &list[header.size..], groups }
    }

    /// The position of `value` among the bits, or `None` if it is outside them.
    #[inline(always)]
    fn bit_of(&self, value: i128) -> Option<u64> {
        let bit = u64::try_from(value - self.header.lowest(0)).ok()?;
        (bit / (GROUP_LEN as u64) < self.groups.len() as u64).then_some(bit)
    }

    /// Tests one bit, without checking its group.
    #[inline(always)]
    pub(crate) fn contains(&self, value: i128) -> bool {
        self.bit_of(value).is_some_and(|bit| groups::is_set(self.groups, bit))
    }

    /// Checks that the groups in `range` hold `count` values.
    #[inline(always)]
    pub(crate) fn check(&self, range: Range<usize>, count: usize) -> Result<(), Error> {
        let [before, after] = [range.start, range.end].map(|at| self.header.rank(self.ranks, at));
        let is_right =
            after.checked_sub(before) == Some(count as u64) && after <= self.header.count;
        if is_right { Ok(()) } else { Err(self.header.rank_error(range.start)) }
    }

    #[inline(always)]
    fn counted(&self, group: usize) -> Result<Counted, Error> {
        let words = words(&self.groups[group]);
        let before = self.header.rank(self.ranks, group) as usize;
        let mut ranks = [0; 8];
        let mut count = 0;
        for (rank, word) in ranks.iter_mut().zip(words) {
            *rank = before.wrapping_add(count);
            count += word.count_ones() as usize;
        }
        self.check(group..group + 1, count).map(|()| Counted { words, ranks })
    }

    /// Calls `visit` with the number of the list's values that are below each of `values`.
    #[inline(always)]
    pub(crate) fn for_each_rank<T: Integer>(
        &self,
        values: &[T],
        mut visit: impl FnMut(usize),
    ) -> Result<(), Error> {
        self.kernel.run(
            #[inline(always)]
            || {
                // Neighbouring values often share a group, which is then counted only once.
                let (mut group, mut counted) =
                    (usize::MAX, Counted { words: [0; 8], ranks: [0; 8] });
                for &value in values {
                    let Some(bit) = self.bit_of(value.into()) else {
                        let is_below = value.into() < self.header.lowest(0);
                        visit(if is_below { 0 } else { self.header.count as usize });
                        continue;
                    };
                    if (bit / GROUP_LEN as u64) as usize != group {
                        group = (bit / GROUP_LEN as u64) as usize;
                        counted = self.counted(group)?;
                    }
                    let word = (bit / 64 % 8) as usize;
                    let below = counted.words[word] & !(!0 << (bit % 64));
                    visit(counted.ranks[word] + below.count_ones() as usize);
                }
                Ok(())
            },
        )
    }

    /// The number of values below `value`.
    pub(crate) fn rank<T: Integer>(&self, value: T) -> Result<usize, Error> {
        let mut rank = 0;
        self.for_each_rank(&[value], |found| rank = found).map(|()| rank)
    }

    /// The group that holds the value at `index`, which must be below the count. Even if the ranks
    /// are corrupt, the group's rank is at most `index`, and the next one is above it.
    #[inline(always)]
    fn group_of(&self, index: usize) -> usize {
        let (mut low, mut len) = (0, self.groups.len());
        while len > 1 {
            let half = len / 2;
            let is_reached = self.header.rank(self.ranks, low + half) <= index as u64;
            (low, len) = select_unpredictable(is_reached, (low + half, len - half), (low, half));
        }
        low
    }

    /// The value at `index`, which must be below the count.
    pub(crate) fn get(&self, index: usize) -> Result<i128, Error> {
        self.kernel.run(
            #[inline(always)]
            || {
                let group = self.group_of(index);
                let Counted { words, ranks } = self.counted(group)?;
                let word = ranks[1..].iter().filter(|&&rank| rank <= index).count();
                let bit = 64 * word + select(words[word], (index - ranks[word]) as u32) as usize;
                Ok(self.header.lowest(group) + bit as i128)
            },
        )
    }

    /// A decoder whose next value is the one at `index`, which must be 0 or below the count.
    #[inline]
    pub(crate) fn reader(&self, index: usize) -> Reader<'a> {
        let group = if index == 0 { 0 } else { self.group_of(index) };
        let Self { header, kernel, ranks, groups } = *self;
        Reader { header, kernel, ranks, group, groups: &groups[group..], index: index as u64 }
    }
}

/// The position of the set bit that has `rank` set bits below it, by bisection.
#[inline(always)]
fn select(word: u64, rank: u32) -> u32 {
    let mut position = 0;
    for step in [32, 16, 8, 4, 2, 1] {
        let below = (word & !(!0 << (position + step))).count_ones();
        position += select_unpredictable(below <= rank, step, 0);
    }
    position
}
