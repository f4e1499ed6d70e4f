//! A list in plain, frame or delta mode as an operand.

use alloc::vec::Vec;

use super::operand::{
    Demand, Density, Keep, Operand, Part, Span, dedup, evaluate_as_bits, filter_by_bits,
    keep_found, split_after, split_before,
};
use super::window::{WINDOW_LEN, Window, group_end, window_end};
use crate::bitmap::groups;
use crate::compact::Packed;
use crate::integer::{Order, distance, max_of};
use crate::query::finder::Finder;
use crate::{BLOCK_LEN, Error, Integer, List};

/// The most blocks that are decoded at once for a window. They share the L1 cache with its bits.
const BLOCKS_FOR_BITS: usize = 8;
/// A list of runs uses a window only if this many of its next values lie in it.
const MIN_RUN_VALUES: usize = 32;

#[derive(Clone, Debug)]
pub(super) struct PackedOperand<'a, T: Integer> {
    list: &'a List<'a, T>,
    packed: Packed<'a>,
    /// Every method reads the list through this finder's cursor.
    finder: Finder<'a, T>,
    /// Whether the list's bits are set a run at a time.
    has_runs: bool,
    /// The last value. A list without skip data has the largest value of `T` until it is decoded.
    end: T,
    /// The number of blocks in the latest sparse span.
    span_blocks: usize,
    /// The candidates that the latest filter has found.
    found: Vec<T>,
}

impl<'a, T: Integer> PackedOperand<'a, T> {
    /// The list must be sorted, and not empty.
    #[inline(always)]
    pub(super) fn new(list: &'a List<'a, T>, packed: Packed<'a>) -> Self {
        let end = match packed.block_count() {
            1 => max_of(),
            count => packed.claimed_last(count - 1),
        };
        // Runs are not decoded, so nothing would check that their values fit in another type.
        let has_runs = packed.has_runs() && list.stored_type() == T::TYPE;
        Self {
            list,
            packed,
            finder: Finder::new(list),
            has_runs,
            end,
            span_blocks: 0,
            found: Vec::new(),
        }
    }

    /// Consumes the decoded values that are below `from`, and returns the others.
    #[inline(always)]
    fn unread_from(&mut self, from: T) -> &[T] {
        let cursor = &mut self.finder.cursor;
        cursor.consume(split_before(cursor.unread(), from).0.len());
        cursor.unread()
    }

    /// The first block after the decoded values that may reach `from`.
    ///
    /// If `from` directly follows the previous block, the skip data is not searched. A corrupt entry
    /// could otherwise make a sequential read pass over a block without an error.
    #[inline]
    fn block_at(&self, from: T) -> usize {
        let next = self.finder.cursor.next_block();
        let is_adjacent = (1..self.packed.block_count()).contains(&next)
            && self.packed.floor(next) >= from.into();
        if is_adjacent { next } else { self.packed.block_of(next, from) }
    }

    #[inline]
    fn load(&mut self, block: usize, count: usize) -> Result<(), Error> {
        let cursor = &mut self.finder.cursor;
        cursor.load(block, count)?;
        if cursor.next_block() == self.packed.block_count() {
            self.end = cursor.unread().last().copied().unwrap_or(self.end);
        }
        Ok(())
    }

    /// Returns the next value at or after `from`, and decodes a span's blocks if that is needed to find
    /// it. For a list of runs, it may return a lower bound instead.
    #[inline]
    fn seek(&mut self, from: T) -> Result<Option<T>, Error> {
        loop {
            if let Some(&first) = self.unread_from(from).first() {
                return Ok(Some(first));
            }
            let block = self.block_at(from);
            if block >= self.packed.block_count() {
                return Ok(None);
            }
            if self.has_runs
                && let Some(floor) = self.floor_of_run(block, from)
            {
                return Ok(Some(floor));
            }
            self.load(block, if self.has_runs { 1 } else { self.span_blocks })?;
        }
    }

    /// A lower bound on the next value of a list of runs, if the skip data gives one that is less than
    /// a window away from it.
    fn floor_of_run(&self, block: usize, from: T) -> Option<T> {
        let floor = self.packed.floor(block).max(from.into());
        let last = self.packed.claimed_last::<T>(block).into();
        (0..WINDOW_LEN.into()).contains(&(last - floor)).then(|| T::wrap(floor as u64))
    }

    /// Sets the bits of the runs from `block` on. Returns the next block if that has to be decoded.
    fn set_runs(&mut self, block: usize, window: &mut Window<T>) -> Option<usize> {
        let (lowest, last) = (window.lowest(), window.last());
        let (packed, end) = (self.packed, distance(lowest, last) as i64 + 1);
        let groups = window.groups_mut();
        let within = |bit: i64| bit.clamp(0, end) as usize;
        let stop = packed.kernel.run(
            #[inline(always)]
            || {
                packed.for_each_run(
                    block,
                    lowest.into(),
                    end,
                    #[inline(always)]
                    |run| groups::fill(groups, within(run.start)..within(run.end)),
                )
            },
        );
        self.finder.cursor.stop_before(stop.block);
        stop.needs_decoding.then_some(stop.block)
    }

    /// How many blocks may hold values in `first..=last`.
    #[inline]
    fn blocks_between(&self, first: T, last: T) -> usize {
        self.packed.blocks_between(self.finder.cursor.index() / BLOCK_LEN, first, last)
    }
}

impl<T: Integer> Operand<T> for PackedOperand<'_, T> {
    fn end(&self) -> T {
        self.end
    }

    fn lower_bound(&self, from: T) -> Option<T> {
        let next = self.finder.cursor.unread().first();
        (from <= self.end && !self.finder.is_exhausted())
            .then(|| next.map_or(from, |&next| next.max(from)))
    }

    fn next_span(&mut self, from: T, demand: Demand) -> Result<Option<Span<T>>, Error> {
        self.span_blocks = demand.batch_len / BLOCK_LEN;
        let Some(first) = self.seek(from)? else { return Ok(None) };
        let cursor = &self.finder.cursor;
        // A list of runs may also have stretches of isolated values, which are not worth a window each.
        let few = &cursor.unread()[..cursor.unread().len().min(MIN_RUN_VALUES)];
        if self.has_runs && few.last().is_none_or(|&last| last <= window_end(first)) {
            let last = window_end(first).min(group_end(self.end.max(first)));
            return Ok(Some(Span { first, last, density: Density::Dense }));
        }
        let (mut len, mut end_block) = (cursor.unread().len(), cursor.next_block());
        let mut last = cursor.unread()[len - 1];
        // A span of a few leftover values would cut the spans of all other operands short. So it
        // takes in the next blocks, which `evaluate` decodes if they are needed.
        if len < BLOCK_LEN && end_block < self.packed.block_count() {
            end_block =
                self.packed.block_count().min(cursor.index() / BLOCK_LEN + self.span_blocks);
            len = self.list.values_in(0, end_block) - cursor.index();
            last = last.max(self.packed.claimed_last(end_block - 1));
        }
        let density = Density::of(len, first, last);
        Ok(Some(Span {
            first,
            last: if end_block < self.packed.block_count() { last } else { max_of() },
            density,
        }))
    }

    fn evaluate(&mut self, span: Span<T>, window: &mut Window<T>) -> Result<Part<'_, T>, Error> {
        if span.density == Density::Dense {
            return evaluate_as_bits(self, span, window);
        }
        let cursor = &self.finder.cursor;
        if cursor.unread().last() < Some(&span.last)
            && cursor.next_block() < self.packed.block_count()
        {
            self.load(cursor.index() / BLOCK_LEN, self.span_blocks)?;
        }
        let len = split_after(self.unread_from(span.first), span.last).0.len();
        let values = self.finder.cursor.take_unread(len);
        Ok(Part::Values(if self.list.order == Order::Strict { values } else { dedup(values) }))
    }

    fn set_bits(&mut self, window: &mut Window<T>) -> Result<(), Error> {
        let (mut from, mut last_block) = (window.first(), None);
        loop {
            let (inside, beyond) = split_after(self.unread_from(from), window.last());
            window.insert(inside);
            let (len, is_done) = (inside.len(), !beyond.is_empty());
            from = inside.last().copied().unwrap_or(from);
            self.finder.cursor.consume(len);
            if is_done {
                return Ok(());
            }
            let block = self.block_at(from);
            if block >= self.packed.block_count() {
                return Ok(());
            } else if !self.has_runs {
                let last_block =
                    *last_block.get_or_insert_with(|| self.packed.block_of(block, window.last()));
                self.load(block, (last_block + 1).saturating_sub(block).clamp(1, BLOCKS_FOR_BITS))?;
            } else if let Some(block) = self.set_runs(block, window) {
                self.load(block, 1)?;
            } else {
                return Ok(());
            }
        }
    }

    fn cost_of_bits(&self, first: T, last: T) -> usize {
        const RUN_BLOCK_COST: usize = 32;
        let block_cost = if self.has_runs { RUN_BLOCK_COST } else { BLOCK_LEN };
        self.list.len().min(block_cost * self.blocks_between(first, last))
    }

    fn filter(
        &mut self,
        keep: Keep,
        candidates: &mut [T],
        spare: &mut Window<T>,
    ) -> Result<usize, Error> {
        /// Decoding a block takes about as long as setting the bits of this many blocks of runs.
        const RUN_BLOCKS_PER_DECODING: usize = 8;
        let (first, last) = (candidates[0], candidates[candidates.len() - 1]);
        if self.has_runs
            && RUN_BLOCKS_PER_DECODING * candidates.len() >= self.blocks_between(first, last)
        {
            return filter_by_bits(self, keep, candidates, spare);
        }
        self.found.clear();
        self.finder.find(candidates, Order::Strict, &mut self.found)?;
        Ok(keep_found(self.list.kernel, keep, candidates, &self.found, &mut self.finder.scratch))
    }
}
