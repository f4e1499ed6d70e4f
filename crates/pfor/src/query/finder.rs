//! Looking ascending values up in an ascending list.

use alloc::vec::Vec;

use kernels::Operation;

use crate::integer::{Order, combine};
use crate::{Error, Integer, List, ListCursor};

/// Goes through a list once, while the values that it is asked for ascend from call to call.
///
/// It has passed just those of the list's values that it has matched or that are below one asked
/// for. So each is matched once at most, and a repeat that is asked for later finds the next copy.
#[derive(Clone, Debug)]
pub(super) struct Finder<'a, T: Integer> {
    cursor: ListCursor<'a, T>,
    room: Vec<T::Unsigned>,
}

impl<'a, T: Integer> Finder<'a, T> {
    pub(super) fn new(list: &'a List<'a, T>) -> Self {
        Self { cursor: list.cursor(), room: Vec::new() }
    }

    pub(super) fn is_used_up(&self) -> bool {
        self.cursor.index() == self.cursor.list().len()
    }

    /// The least value that it can still match, if it has decoded that one.
    pub(super) fn least(&self) -> Option<T> {
        self.cursor.unread().first().copied()
    }

    /// Appends those of `wanted` that it has. `order` tells whether they repeat.
    pub(super) fn find(
        &mut self,
        wanted: &[T],
        order: Order,
        out: &mut Vec<T>,
    ) -> Result<(), Error> {
        /// From this many wanted values a block on, nearly every block is needed, and merging wins.
        const DENSE: usize = 4;
        let Some((&lowest, &highest)) = wanted.first().zip(wanted.last()) else { return Ok(()) };
        let blocks = self.cursor.blocks_between(lowest, highest);
        if wanted.len() < DENSE * blocks.len() {
            return self.find_each(wanted, out);
        }
        let mut rest = wanted;
        while let Some(&first) = rest.first() {
            self.cursor.load_to_reach(first, blocks.end)?;
            let Some(&last) = self.cursor.unread().last() else { break };
            let (now, later) = rest.split_at(rest.partition_point(|&value| value <= last));
            self.find_decoded(now, order, out)?;
            rest = later;
        }
        Ok(())
    }

    /// For values that are not above the last one decoded.
    fn find_decoded(&mut self, wanted: &[T], order: Order, out: &mut Vec<T>) -> Result<(), Error> {
        let Some(&highest) = wanted.last() else { return Ok(()) };
        let list = self.cursor.list();
        let unread = self.cursor.unread();
        let held = &unread[..unread.partition_point(|&value| value <= highest)];
        // The vector merge knows nothing of repeats. Without any, all of `held` is matched or below
        // `highest`, and may be passed. A copy of `highest` in the next block is not in it, and stays.
        if order != Order::Strict || list.order_of(held) != Order::Strict {
            return self.find_each(wanted, out);
        }
        combine(Operation::Intersection, list.kernel, [wanted, held], &mut self.room, out);
        self.cursor.pass(held.len());
        Ok(())
    }

    fn find_each(&mut self, wanted: &[T], out: &mut Vec<T>) -> Result<(), Error> {
        for &value in wanted {
            if self.cursor.advance_to(value)? == Some(value) {
                self.cursor.pass(1);
                out.push(value);
            }
        }
        Ok(())
    }
}
