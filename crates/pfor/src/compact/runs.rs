//! Reads the runs of a strictly increasing list as ranges, without decoding their values.
//!
//! Consecutive values are stored as zeros. So a block of width 0 has a gap only where it has a
//! patch, and the skip data alone shows the blocks that have no gap at all: their last values are 256
//! apart, and each takes two bytes.

use core::ops::Range;

use super::{LEN, Packed};
use crate::integer::Order;
use crate::packing::linear;

/// Where [`Packed::for_each_run`] has stopped.
pub(crate) struct Stop {
    /// The first block that has not been visited in full.
    pub(crate) block: usize,
    /// Whether that block has to be decoded, because it has too many gaps or is corrupt.
    pub(crate) needs_decoding: bool,
}

impl Packed<'_> {
    /// Whether the list is mostly long runs, which shows in its size of under one bit for each value.
    #[inline]
    pub(crate) fn has_runs(&self) -> bool {
        self.header.order == Order::Strict
            && self.header.has_skips()
            && (self.bytes.len() as u64) < self.header.count / 8
    }

    /// The smallest value that a block of a strictly increasing list could start with.
    #[inline(always)]
    pub(crate) fn floor(&self, block: usize) -> i128 {
        block.checked_sub(1).map_or(self.header.origin, |before| self.last(before) + 1)
    }

    /// Calls `visit` for each run from `block` on, up to the end of the block that reaches `end`.
    /// `end` and the runs are relative to `zero`. A run may be empty.
    #[inline(always)]
    pub(crate) fn for_each_run(
        &self,
        mut block: usize,
        zero: i128,
        end: i64,
        mut visit: impl FnMut(Range<i64>),
    ) -> Stop {
        let (skips, skip_data) = (&self.header.skips, self.header.skip_data(self.bytes));
        // Clamping keeps all sums within 64 bits. A block that reaches that far is decoded.
        let relative = |value: i128| (value - zero).clamp(-FAR as i128, FAR as i128) as i64;
        let edge_after = |block: usize| {
            let entry = skips.entry(skip_data, block);
            Edge { offset: entry.end, floor: relative(entry.last + 1) }
        };
        let mut before = match block.checked_sub(1) {
            Some(previous) => edge_after(previous),
            None => Edge { offset: 0, floor: relative(self.header.origin) },
        };
        while block < self.block_count() && before.floor < end {
            let mut after = edge_after(block);
            let mut count = 1;
            if before.floor == -FAR || after.floor == FAR {
                return Stop { block, needs_decoding: true };
            } else if after == before.after_full_blocks(1) && self.block_len(block) == LEN {
                let whole_blocks = self.header.count as usize / LEN;
                for step in [64, 8, 1] {
                    while after.floor < end
                        && block + count + step <= whole_blocks
                        && edge_after(block + count + step - 1) == after.after_full_blocks(step)
                    {
                        (count, after) = (count + step, after.after_full_blocks(step));
                    }
                }
                visit(before.floor..after.floor);
            } else if self.visit_block(block, before, after, &mut visit).is_none() {
                return Stop { block, needs_decoding: true };
            }
            if after.floor > end {
                break;
            }
            (block, before) = (block + count, after);
        }
        Stop { block, needs_decoding: false }
    }

    /// Visits the runs of a block of width 0 with few patches. Returns `None` for any other block, and
    /// if the block is corrupt or disagrees with its edges.
    #[inline(always)]
    fn visit_block(
        &self,
        number: usize,
        before: Edge,
        after: Edge,
        visit: &mut impl FnMut(Range<i64>),
    ) -> Option<()> {
        let offset = self.header.start.checked_add(before.offset.try_into().ok()?)?;
        (self.bytes.get(offset) == Some(&0)).then_some(())?;
        let block = self.parse(number, offset).ok()?;
        let is_simple = !block.has_bitmap() && block.high_width <= 32;
        (is_simple && before.offset + block.size as u64 == after.offset).then_some(())?;
        let gaps = &block.bytes[block.highs..];
        // A run starts at the index `start` in the block, and at the value `first`.
        let (mut start, mut first, mut min_position) = (0, before.floor, 0);
        for (patch, &position) in block.bytes[block.positions..block.highs].iter().enumerate() {
            let position = i64::from(position);
            (position >= min_position).then_some(())?;
            let run_end = first + position - start;
            visit(first..run_end);
            first = run_end + linear::field(gaps, block.high_width, patch) as i64;
            (start, min_position) = (position, position + 1);
        }
        let len = block.len as i64;
        (min_position <= len && first + len - start == after.floor)
            .then(|| visit(first..after.floor))
    }
}

const FAR: i64 = 1 << 48;

/// What the skip data says of the boundary between two blocks: where the later one starts, and its
/// floor.
#[derive(Clone, Copy, PartialEq)]
struct Edge {
    offset: u64,
    floor: i64,
}

impl Edge {
    /// The edge after `count` whole blocks without a gap.
    #[inline(always)]
    fn after_full_blocks(self, count: usize) -> Self {
        Self {
            offset: self.offset.wrapping_add(2 * count as u64),
            floor: self.floor + (LEN * count) as i64,
        }
    }
}
