//! The union of any number of sorted lists.
//!
//! There are two methods. Merging n lists in pairs takes log2(n) passes over the values. A
//! [`BitSet`] takes one pass over the values and one over its words. The bit set is used when it is
//! less work, provided that its memory is either small or proportional to the size of the result.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use kernels::sorted::Operation;

use super::bit_set::BitSet;
use crate::error::reserve;
use crate::integer::{Order, combine};
use crate::{BLOCK_LEN, Error, Integer, Kernel, List, Options};

/// A bit set of up to this many words, which is 128 kB, is allowed whatever the size of the result.
const FREE_WORDS: u64 = 1 << 14;
/// A larger bit set is allowed up to this many words for each value of the result.
const WORDS_PER_VALUE: u64 = 2;

/// Returns the values that are in any of the sorted `lists`, in order and without duplicates.
///
/// ```
/// use pfor::{List, encode};
///
/// let (a, b) = (encode(&[3u32, 8, 20]), encode(&[8u32, 9]));
/// assert_eq!(pfor::union(&[&List::<u32>::new(&a)?, &List::new(&b)?])?, [3, 8, 9, 20]);
/// # Ok::<(), pfor::Error>(())
/// ```
///
/// # Errors
/// A list is not sorted or is corrupt, or a value does not fit in `T`.
#[doc(alias = "or")]
pub fn union<T: Integer>(lists: &[&List<'_, T>]) -> Result<Vec<T>, Error> {
    let mut values = Vec::new();
    union_into(lists, &mut values).map(|()| values)
}

/// Like [`union`], but replaces the contents of `out` and reuses its memory.
///
/// # Errors
/// As for [`union`]. `out` is then empty.
pub fn union_into<T: Integer>(lists: &[&List<'_, T>], out: &mut Vec<T>) -> Result<(), Error> {
    let written = compute_union(lists, out)
        .and_then(|set| set.map_or(Ok(()), |set| set.write(lists[0].kernel, out)));
    written.inspect_err(|_| out.clear())
}

/// How many values [`union`] would give.
///
/// # Errors
/// As for [`union`].
pub fn union_len<T: Integer>(lists: &[&List<'_, T>]) -> Result<usize, Error> {
    let mut values = Vec::new();
    Ok(compute_union(lists, &mut values)?.map_or(values.len(), |set| set.len(lists[0].kernel)))
}

/// Computes the union. It either returns it as a bit set, or stores it in `out` and returns `None`.
fn compute_union<T: Integer>(
    lists: &[&List<'_, T>],
    out: &mut Vec<T>,
) -> Result<Option<BitSet<T>>, Error> {
    lists.iter().try_for_each(|list| list.check_ascending())?;
    let Some(summary) = InputSummary::of(lists)?.filter(InputSummary::favours_bit_set) else {
        return merge_all(lists, out).map(|()| None);
    };
    // The size of the result is not known in advance. So merge lists, doubling their number each
    // round, until the partial result is large enough to justify the bit set's memory.
    let mut merged = Vec::new();
    let mut done = 0;
    while summary.words()
        > FREE_WORDS.max(WORDS_PER_VALUE * merged.len().max(summary.longest) as u64)
    {
        if done == lists.len() {
            *out = merged;
            return Ok(None);
        }
        let end = lists.len().min(2 * done + 1);
        let mut more = Vec::new();
        merge_all(&lists[done..end], &mut more)?;
        merged = merge(Operation::Union, lists[0].kernel, [&merged, &more])?;
        done = end;
    }
    let kernel = lists[0].kernel;
    let mut set = BitSet::new(&summary.range)?;
    set.insert(kernel, &merged);
    set.insert(kernel, &summary.short_list_values);
    let mut batch = alloc::vec![T::default(); 8 * BLOCK_LEN];
    for list in lists[done..].iter().filter(|list| list.len() > BLOCK_LEN) {
        list.for_each_batch(&mut batch, |values| set.insert(kernel, values))?;
    }
    Ok(Some(set))
}

/// The facts about the input lists that decide between merging and a bit set.
struct InputSummary<T> {
    range: RangeInclusive<T>,
    lists: usize,
    values: u64,
    /// The length of the longest list without duplicates, which is a lower bound on the size of the
    /// result.
    longest: usize,
    /// The values of all single-block lists. They must be decoded to find their bounds, so they are
    /// kept rather than decoded again.
    short_list_values: Vec<T>,
}

impl<T: Integer> InputSummary<T> {
    /// Returns `None` if there are fewer than three lists, or no values. A merge is then at least
    /// as fast as a bit set.
    fn of(lists: &[&List<'_, T>]) -> Result<Option<Self>, Error> {
        if lists.len() < 3 {
            return Ok(None);
        }
        let mut bounds: Option<(T, T)> = None;
        let mut short_list_values = Vec::new();
        let mut block = Vec::new();
        for list in lists.iter().filter(|list| !list.is_empty()) {
            let (first, last) = if list.len() <= BLOCK_LEN {
                Options::on(list.kernel).decode_into(&list.bytes, &mut block)?;
                reserve(&mut short_list_values, block.len())?;
                short_list_values.extend_from_slice(&block);
                (block[0], block[block.len() - 1])
            } else {
                block.resize(list.values_in(0, 1), T::default());
                list.read(0, &mut block)?;
                (block[0], list.claimed_last(list.block_count() - 1))
            };
            bounds =
                Some(bounds.map_or((first, last), |(min, max)| (min.min(first), max.max(last))));
        }
        let strict = lists.iter().filter(|list| list.header.order == Order::Strict);
        Ok(bounds.map(|(min, max)| Self {
            range: min..=max,
            lists: lists.len(),
            values: lists.iter().map(|list| list.len() as u64).sum(),
            longest: strict.map(|list| list.len()).max().unwrap_or(0),
            short_list_values,
        }))
    }

    fn words(&self) -> u64 {
        BitSet::words_for(&self.range)
    }

    /// Whether a bit set is less work than merging. One word of the set costs about as much as
    /// passing one value through two merges.
    fn favours_bit_set(&self) -> bool {
        self.words() <= self.values * u64::from(self.lists.ilog2()) / 2
    }
}

/// Replaces the contents of `out` with the union, by recursively merging the unions of each half of
/// `lists`.
fn merge_all<T: Integer>(lists: &[&List<'_, T>], out: &mut Vec<T>) -> Result<(), Error> {
    match lists {
        [] => out.clear(),
        [list] => distinct_into(list, out)?,
        _ => {
            let (first, second) = lists.split_at(lists.len() / 2);
            let mut halves = [Vec::new(), Vec::new()];
            merge_all(first, &mut halves[0])?;
            merge_all(second, &mut halves[1])?;
            merge_into(Operation::Union, lists[0].kernel, [&halves[0], &halves[1]], out)?;
        }
    }
    Ok(())
}

/// Decodes a sorted list into `out`, and removes duplicates.
pub(super) fn distinct_into<T: Integer>(list: &List<'_, T>, out: &mut Vec<T>) -> Result<(), Error> {
    Options::on(list.kernel).decode_into(&list.bytes, out)?;
    if list.order_of(out) != Order::Strict {
        out.dedup();
    }
    Ok(())
}

/// Applies `operation` to two strictly increasing slices. It must be one that keeps the values
/// found on only one side: a union or a symmetric difference.
pub(super) fn merge<T: Integer>(
    operation: Operation,
    kernel: Kernel,
    sides: [&[T]; 2],
) -> Result<Vec<T>, Error> {
    let mut all = Vec::new();
    merge_into(operation, kernel, sides, &mut all).map(|()| all)
}

fn merge_into<T: Integer>(
    operation: Operation,
    kernel: Kernel,
    mut sides: [&[T]; 2],
    all: &mut Vec<T>,
) -> Result<(), Error> {
    /// The number of values taken from each side at a time, which is few enough to stay in the L1
    /// cache.
    const SEGMENT: usize = 2048;
    all.clear();
    reserve(all, sides[0].len() + sides[1].len())?;
    let mut scratch = Vec::new();
    while let [Some(a), Some(b)] = sides.map(|side| side[..side.len().min(SEGMENT)].last()) {
        let parts = sides.each_mut().map(|side| {
            let len = side[..side.len().min(SEGMENT)].partition_point(|value| value <= a.min(b));
            side.split_off(..len).unwrap_or_default()
        });
        combine(operation, kernel, parts, &mut scratch, all);
    }
    sides.iter().for_each(|rest| all.extend_from_slice(rest));
    Ok(())
}
