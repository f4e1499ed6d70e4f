//! The intersection and the union of ascending lists.

use alloc::vec::Vec;

use kernels::Operation;

use crate::error::reserve;
use crate::integer::{Order, combine};
use crate::{Error, Integer, Kernel, List, ListCursor};

/// The values that are in all of the lists, ascending. It reads only the blocks that can hold one.
/// A value that repeats comes out as often as in the list that has fewest of it.
///
/// # Errors
/// A list does not ascend, a block that is read is faulty, or a value does not fit in `T`.
pub fn intersection<T: Integer>(lists: &[&List<'_, T>]) -> Result<Vec<T>, Error> {
    let mut values = Vec::new();
    intersect(lists, |common| {
        reserve(&mut values, common.len()).map(|()| values.extend_from_slice(common))
    })?;
    Ok(values)
}

impl<T: Integer> List<'_, T> {
    /// Whether no value is in both lists. It stops at the first batch that has one.
    ///
    /// # Errors
    /// As for [`intersection`].
    pub fn is_disjoint(&self, other: &List<'_, T>) -> Result<bool, Error> {
        self.check_ascending()?;
        other.check_ascending()?;
        let mut pair = Pair::new(self, other);
        let mut common = Vec::new();
        while common.is_empty() && pair.append_next(&mut common)? {}
        Ok(common.is_empty())
    }

    /// The order of some neighbouring values of an ascending list.
    pub(crate) fn order_of(&self, values: &[T]) -> Order {
        if self.header.order == Order::Strict {
            Order::Strict
        } else {
            Order::of(self.kernel, values)
        }
    }
}

/// How many values [`intersection`] would give, in constant memory.
///
/// # Errors
/// As for [`intersection`].
pub fn intersection_len<T: Integer>(lists: &[&List<'_, T>]) -> Result<usize, Error> {
    let mut len = 0;
    intersect(lists, |common| {
        len += common.len();
        Ok(())
    })?;
    Ok(len)
}

/// Gives `visit` the intersection in ascending pieces. Each is a batch of the shortest list, less
/// what each longer one lacks.
fn intersect<T: Integer>(
    lists: &[&List<'_, T>],
    mut visit: impl FnMut(&[T]) -> Result<(), Error>,
) -> Result<(), Error> {
    lists.iter().try_for_each(|list| list.check_ascending())?;
    let mut lists = lists.to_vec();
    lists.sort_by_key(|list| list.len());
    let [shortest, second, others @ ..] = &lists[..] else {
        let Some(mut cursor) = lists.first().map(|list| list.cursor()) else { return Ok(()) };
        while let Some(batch) = cursor.next_batch()? {
            visit(batch)?;
        }
        return Ok(());
    };
    let mut pair = Pair::new(shortest, second);
    let mut others = Vec::from_iter(others.iter().map(|list| Finder::new(list)));
    let mut common = Vec::new();
    let mut wanted = Vec::new();
    while pair.append_next(&mut common)? {
        for other in &mut others {
            core::mem::swap(&mut common, &mut wanted);
            common.clear();
            other.find(&wanted, shortest.order_of(&wanted), &mut common)?;
        }
        visit(&common)?;
        common.clear();
    }
    Ok(())
}

/// The values that are in any of the lists, ascending, each once.
///
/// # Errors
/// A list does not ascend or is faulty, or a value does not fit in `T`.
pub fn union<T: Integer>(lists: &[&List<'_, T>]) -> Result<Vec<T>, Error> {
    lists.iter().try_for_each(|list| list.check_ascending())?;
    match lists {
        [] => Ok(Vec::new()),
        [list] => distinct(list),
        _ => {
            let (first, second) = lists.split_at(lists.len() / 2);
            merge(Operation::Union, lists[0].kernel, [&union(first)?, &union(second)?])
        }
    }
}

/// The values of an ascending list, each once.
pub(crate) fn distinct<T: Integer>(list: &List<'_, T>) -> Result<Vec<T>, Error> {
    let mut values = list.to_vec()?;
    if list.order_of(&values) != Order::Strict {
        values.dedup();
    }
    Ok(values)
}

/// Combines strictly ascending values by an operation that keeps those of either side alone.
pub(crate) fn merge<T: Integer>(
    operation: Operation,
    kernel: Kernel,
    mut sides: [&[T]; 2],
) -> Result<Vec<T>, Error> {
    /// Few enough values of each side for the nearest cache.
    const STRETCH: usize = 2048;
    let mut all = Vec::new();
    reserve(&mut all, sides[0].len() + sides[1].len())?;
    let mut room = Vec::new();
    while let [Some(a), Some(b)] = sides.map(|side| side[..side.len().min(STRETCH)].last()) {
        let parts = sides.each_mut().map(|side| {
            let len = side[..side.len().min(STRETCH)].partition_point(|value| value <= a.min(b));
            side.split_off(..len).unwrap_or_default()
        });
        combine(operation, kernel, parts, &mut room, &mut all);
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
        let list = self.short.list;
        let long = &self.long.cursor;
        if long.index() == long.list.len() {
            return Ok(false);
        }
        if let Some(&next) = long.unread().first() {
            self.short.next_block = list.block_of(self.short.next_block, next);
        }
        let Some(batch) = self.short.next_batch()? else { return Ok(false) };
        self.long.find(batch, list.order_of(batch), out).map(|()| true)
    }
}

/// Looks ascending values up in a list. Each of the list's values is found once at most.
#[derive(Clone, Debug)]
pub(crate) struct Finder<'a, T: Integer> {
    cursor: ListCursor<'a, T>,
    room: Vec<T::Unsigned>,
}

impl<'a, T: Integer> Finder<'a, T> {
    pub(crate) fn new(list: &'a List<'a, T>) -> Self {
        Self { cursor: list.cursor(), room: Vec::new() }
    }

    pub(crate) fn find(
        &mut self,
        mut wanted: &[T],
        order: Order,
        out: &mut Vec<T>,
    ) -> Result<(), Error> {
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
            if order == Order::Strict && list.order_of(held) == Order::Strict {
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
