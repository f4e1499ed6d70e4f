//! Reads a run-length encoded body, which stores the start position and the value of each run.
//!
//! The runs are handled in groups of 1,024, which is one segment of the body of starts. The first
//! start of a group is usually an anchor, so it can be read without decoding the others. A read
//! decodes and validates only the groups that overlap the requested range.

use alloc::vec::Vec;

use super::context::Context;
use super::simple::{ChunkCache, Simple};
use crate::layout::simple::SEGMENT_LEN;
use crate::{Error, Integer, Kernel, Type};

#[derive(Clone, Debug)]
pub(super) struct Runs<'a> {
    kernel: Kernel,
    /// The number of values that the runs stand for.
    len: usize,
    /// The number of runs.
    count: usize,
    starts: Simple<'a>,
    values: Simple<'a>,
}

impl<'a> Runs<'a> {
    pub(super) fn new(
        context: Context<'_>,
        count: usize,
        starts: &'a [u8],
        values: &'a [u8],
    ) -> Result<Self, Error> {
        let inner = Context { chunk_header: context.chunk_header.with_len(count), ..context };
        let starts_context =
            Context { kind: Type::U16, expected: inner.expected.max(SEGMENT_LEN), ..inner };
        Ok(Self {
            kernel: context.options.kernel,
            len: context.chunk_header.len,
            count,
            starts: Simple::new(starts_context, starts, ChunkCache::default())?,
            values: Simple::new(inner, values, ChunkCache::default())?,
        })
    }

    /// Fills `out` with the values from the position `start` on.
    pub(super) fn read<T: Integer>(&self, mut start: usize, mut out: &mut [T]) -> Option<()> {
        let mut starts = Vec::new();
        let mut values = Vec::new();
        let mut group_start = 0;
        for first in (0..self.count).step_by(SEGMENT_LEN) {
            if out.is_empty() {
                break;
            }
            let next = self.count.min(first + SEGMENT_LEN);
            let group_end = if next == self.count { self.len } else { self.start_of(next)? };
            (group_start < group_end).then_some(())?;
            if start < group_end {
                starts.resize(next - first, 0u16);
                self.starts.read(first, &mut starts)?;
                self.check(&starts, group_start, group_end)?;

                let now = out.split_off_mut(..out.len().min(group_end - start))?;
                let end = start + now.len();
                let from = starts.partition_point(|&at| usize::from(at) <= start) - 1;
                let to = starts.partition_point(|&at| usize::from(at) < end);
                values.resize(to - from, T::default());
                self.values.read(first + from, &mut values)?;
                self.kernel.run(
                    #[inline(always)]
                    || expand(&values, &starts[from + 1..to], start, now),
                );
                start = end;
            }
            group_start = group_end;
        }
        Some(())
    }

    fn start_of(&self, run: usize) -> Option<usize> {
        self.starts.at_anchor::<u16>(run).map(usize::from)
    }

    /// Checks that a group's starts begin with `first`, are strictly increasing, and stay below
    /// `end`. The comparison of neighbours has no early exit, so that it vectorizes.
    fn check(&self, starts: &[u16], first: usize, end: usize) -> Option<()> {
        let is_strictly_sorted = self.kernel.run(
            #[inline(always)]
            || starts.iter().zip(&starts[1..]).fold(true, |all, (a, b)| all & (a < b)),
        );
        let is_within = usize::from(starts[0]) == first && usize::from(*starts.last()?) < end;
        (is_strictly_sorted && is_within).then_some(())
    }
}

/// Expands runs into `out`, which begins at position `offset` of the body. The first run starts at
/// the beginning of `out`, and the last one extends to its end.
///
/// ```text
/// for each run r:
///     out[start[r] - offset..start[r + 1] - offset].fill(values[r])
/// ```
///
/// Most runs are short, and a loop over a run's exact length would often be mispredicted. So a
/// short run writes a fixed number of copies with a few vector stores, and the next run overwrites
/// the excess.
#[inline(always)]
fn expand<T: Integer>(values: &[T], next_starts: &[u16], offset: usize, out: &mut [T]) {
    let copies = (64 / size_of::<T>()).max(16);
    let mut position = 0;
    for (&value, &next) in values.iter().zip(next_starts) {
        let end = usize::from(next) - offset;
        match out.get_mut(position..position + copies) {
            Some(window) if end <= position + copies => window.fill(value),
            _ => out[position..end].fill(value),
        }
        position = end;
    }
    out[position..].fill(values[next_starts.len()]);
}
