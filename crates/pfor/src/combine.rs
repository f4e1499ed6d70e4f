//! The intersection and the union of ascending lists.

use alloc::vec::Vec;

use kernels::Operation;

use crate::integer::{Order, combine};
use crate::{Error, Integer, List, ListCursor};

/// The values that are in all of the lists, ascending. It reads only the blocks that can hold one.
/// A value that repeats comes out as often as in the list that has fewest of it.
///
/// # Errors
/// A list does not ascend, a block that is read is faulty, or a value does not fit in `T`.
pub fn intersection<T: Integer>(lists: &[&List<'_, T>]) -> Result<Vec<T>, Error> {
    lists.iter().try_for_each(|list| list.check_ascending())?;
    let mut lists = lists.to_vec();
    lists.sort_by_key(|list| list.len());
    let [shortest, second, others @ ..] = &lists[..] else {
        return lists.first().map_or(Ok(Vec::new()), |list| list.to_vec());
    };
    let mut common = Vec::new();
    let mut pair = Pair::new(shortest, second);
    while pair.append_next(&mut common)? {}
    others.iter().try_fold(common, |wanted, list| {
        let mut found = Vec::new();
        Finder::new(list).find(&wanted, Order::of(list.kernel, &wanted), &mut found).map(|()| found)
    })
}

/// The values that are in any of the lists, ascending, each once.
///
/// # Errors
/// A list does not ascend or is faulty, or a value does not fit in `T`.
pub fn union<T: Integer>(lists: &[&List<'_, T>]) -> Result<Vec<T>, Error> {
    /// Few enough values of each side for the nearest cache.
    const STRETCH: usize = 2048;
    lists.iter().try_for_each(|list| list.check_ascending())?;
    let (first, second) = match lists {
        [] => return Ok(Vec::new()),
        [list] => {
            let mut values = list.to_vec()?;
            if list.header.order != Order::Strict
                && Order::of(list.kernel, &values) != Order::Strict
            {
                values.dedup();
            }
            return Ok(values);
        }
        _ => (union(&lists[..lists.len() / 2])?, union(&lists[lists.len() / 2..])?),
    };
    let mut all = Vec::with_capacity(first.len() + second.len());
    let mut room = Vec::new();
    let mut sides = [&first[..], &second[..]];
    while let [Some(a), Some(b)] = sides.map(|side| side[..side.len().min(STRETCH)].last()) {
        let parts = sides.each_mut().map(|side| {
            let (part, rest) = side.split_at(
                side[..side.len().min(STRETCH)].partition_point(|value| value <= a.min(b)),
            );
            *side = rest;
            part
        });
        combine(Operation::Union, lists[0].kernel, parts, &mut room, &mut all);
    }
    sides.iter().for_each(|rest| all.extend_from_slice(rest));
    Ok(all)
}

/// Two ascending lists, on the way through their intersection.
#[derive(Clone, Debug)]
pub(crate) struct Pair<'a, T: Integer> {
    short: ListCursor<'a, T>,
    long: Finder<'a, T>,
}

impl<'a, T: Integer> Pair<'a, T> {
    pub(crate) fn new(a: &'a List<'a, T>, b: &'a List<'a, T>) -> Self {
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        Self { short: short.cursor(), long: Finder::new(long) }
    }

    /// Appends what the next batch of the shorter list has in common, or returns false at the end.
    pub(crate) fn append_next(&mut self, out: &mut Vec<T>) -> Result<bool, Error> {
        let (list, long) = (self.short.list, &self.long.cursor);
        if long.index() == long.list.len() {
            return Ok(false);
        }
        if let Some(&next) = long.unread().first() {
            self.short.next_block = list.block_of(self.short.next_block, next);
        }
        let Some(batch) = self.short.next_batch()? else { return Ok(false) };
        let order = if list.header.order == Order::Strict {
            Order::Strict
        } else {
            Order::of(list.kernel, batch)
        };
        self.long.find(batch, order, out).map(|()| true)
    }
}

/// Looks ascending values up in a list. Each of the list's values is found once at most.
#[derive(Clone, Debug)]
struct Finder<'a, T: Integer> {
    cursor: ListCursor<'a, T>,
    room: Vec<T::Unsigned>,
}

impl<'a, T: Integer> Finder<'a, T> {
    fn new(list: &'a List<'a, T>) -> Self {
        Self { cursor: list.cursor(), room: Vec::new() }
    }

    fn find(&mut self, mut wanted: &[T], order: Order, out: &mut Vec<T>) -> Result<(), Error> {
        /// From this many wanted values a block on, nearly every block is needed, and merging wins.
        const DENSE: usize = 4;
        let (cursor, Some(&highest)) = (&mut self.cursor, wanted.last()) else { return Ok(()) };
        let list = cursor.list;
        let first_block = list.block_of(cursor.next_block, wanted[0]);
        let last_block = list.block_of(first_block, highest);
        if wanted.len() < DENSE * (last_block + 1 - first_block) {
            return wanted.iter().try_for_each(|&value| find_one(cursor, value, out));
        }
        while let Some(&first) = wanted.first() {
            if cursor.unread().last().is_none_or(|&last| last < first) {
                let block = list.block_of(cursor.next_block, first);
                cursor.load(block, last_block.saturating_sub(block) + 1)?;
            }
            let Some(&last) = cursor.unread().last() else { break };
            let now = &wanted[..wanted.partition_point(|&value| value <= last)];
            let held =
                &cursor.unread()[..cursor.unread().partition_point(|&value| value <= highest)];
            let is_strict = || {
                list.header.order == Order::Strict || Order::of(list.kernel, held) == Order::Strict
            };
            if order == Order::Strict && is_strict() {
                combine(Operation::Intersection, list.kernel, [now, held], &mut self.room, out);
                cursor.pass(held.len());
            } else {
                now.iter().try_for_each(|&value| find_one(cursor, value, out))?;
            }
            wanted = &wanted[now.len()..];
        }
        Ok(())
    }
}

#[inline]
fn find_one<T: Integer>(
    cursor: &mut ListCursor<'_, T>,
    value: T,
    out: &mut Vec<T>,
) -> Result<(), Error> {
    if cursor.advance_to(value)? == Some(value) {
        cursor.pass(1);
        out.push(value);
    }
    Ok(())
}
