//! Looks up batches of sorted values in a sorted list. Intersections and differences are built
//! on this.

use alloc::vec::Vec;

use kernels::sorted::{LookUp, Operation};
use kernels::uninit::Output;

use super::list::Layout;
use crate::bitmap::Bitmap;
use crate::integer::{Order, combine, if_u32};
use crate::{Error, Integer, List, ListCursor};

/// So few values are not worth setting up a vector loop for.
const FEW: usize = 4;

/// Searches a list in a single forward pass. The *wanted* values, which are those looked up, must
/// be sorted within each call and across calls.
///
/// It consumes only the list's values that have been matched, or that are below a wanted value. So
/// each is matched at most once, and looking up the same value again finds its next duplicate, if
/// there is one.
#[derive(Clone, Debug)]
pub(crate) struct Finder<'a, T: Integer> {
    pub(crate) cursor: ListCursor<'a, T>,
    pub(crate) scratch: Vec<T::Unsigned>,
    /// The latest match in a bitmap, whose cursor never moves.
    last_found: Option<T>,
    /// The indexes of the matches of the latest [`find`](Self::find). They are recorded only if the
    /// caller has set this to `Some`.
    pub(super) indexes: Option<Indexes>,
}

/// The index of each match among the wanted values, and in the list.
#[derive(Clone, Debug, Default)]
pub(super) struct Indexes {
    pub(super) in_wanted: Vec<usize>,
    pub(super) in_list: Vec<usize>,
}

impl<'a, T: Integer> Finder<'a, T> {
    #[inline(always)]
    pub(crate) fn new(list: &'a List<'a, T>) -> Self {
        Self { cursor: list.cursor(), scratch: Vec::new(), last_found: None, indexes: None }
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.cursor.index() == self.cursor.list().len()
    }

    /// The smallest value that can still be matched, or `None` if it has not been decoded.
    pub(super) fn peek(&self) -> Option<T> {
        self.cursor.unread().first().copied()
    }

    /// Appends the values of `wanted` that are in the list to `out`. `order` tells whether `wanted`
    /// has duplicates.
    pub(crate) fn find(
        &mut self,
        wanted: &[T],
        order: Order,
        out: &mut Vec<T>,
    ) -> Result<(), Error> {
        if let Some(indexes) = &mut self.indexes {
            indexes.in_wanted.clear();
            indexes.in_list.clear();
        }
        let Some((&min, &max)) = wanted.first().zip(wanted.last()) else { return Ok(()) };
        let packed = match self.cursor.list().layout() {
            Layout::Packed(packed) => packed,
            Layout::Bitmap(bitmap) => {
                let indexes = self.indexes.get_or_insert_default();
                return find_in_bitmap(bitmap, wanted, &mut self.last_found, indexes, out);
            }
        };
        // Seeking is fastest for a few values, and for fewer values than blocks, as it skips most.
        let is_sparse = wanted.len() <= FEW
            || wanted.len() < packed.block_count()
                && wanted.len() < packed.blocks_between(self.cursor.next_block(), min, max);
        if is_sparse || order != Order::Strict {
            return self.find_each(wanted, 0, out);
        }
        let mut done = 0;
        while let rest @ [_, ..] = &wanted[done..] {
            self.cursor.load_to_reach(rest)?;
            let Some(&last) = self.cursor.unread().last() else { break };
            let len = rest.partition_point(|&value| value <= last);
            done += self.find_decoded(&rest[..len], done, out)?;
        }
        Ok(())
    }

    // In the ways of searching below, `offset` is the index of `wanted[0]` among all the values that
    // `find` was given.

    /// Searches the decoded values for `wanted`, which must have no duplicates and no value above the
    /// last decoded one. Returns how many of `wanted` it has dealt with.
    fn find_decoded(
        &mut self,
        wanted: &[T],
        offset: usize,
        out: &mut Vec<T>,
    ) -> Result<usize, Error> {
        // The vector loops cannot handle duplicates.
        let is_strict = self.cursor.list().order_of(self.cursor.unread()) == Order::Strict;
        if is_strict && let Some(answered) = self.look_up(wanted, offset, out) {
            return Ok(answered);
        }
        if !is_strict || self.indexes.is_some() {
            return self.find_each(wanted, offset, out).map(|()| wanted.len());
        }
        let (kernel, unread) = (self.cursor.list().kernel, self.cursor.unread());
        let held = &unread[..unread.partition_point(|value| Some(value) <= wanted.last())];
        out.extend_from_slice(combine(
            Operation::Intersection,
            kernel,
            [wanted, held],
            &mut self.scratch,
        ));
        self.cursor.consume(held.len());
        Ok(wanted.len())
    }

    /// The usual method. Returns how many of `wanted` it has looked up, or `None` if a merge would
    /// be faster, or if it does not support the type or the kernel.
    #[inline(always)]
    fn look_up(&mut self, wanted: &[T], offset: usize, out: &mut Vec<T>) -> Option<usize> {
        let (wanted, searched) = (if_u32(wanted)?, if_u32(self.cursor.unread())?);
        (self.indexes.is_some() || LookUp::beats_merge(wanted, searched.len())).then_some(())?;
        let mut scratch = LookUp::new();
        let found = scratch.run(self.cursor.list().kernel, wanted, searched)?;
        out.extend(found.values.iter().map(|&value| T::wrap(value.into())));
        if let Some(indexes) = &mut self.indexes {
            let first = self.cursor.index();
            indexes.in_wanted.reserve(found.values.len());
            indexes.in_list.reserve(found.values.len());
            found.for_each_index(|in_wanted, in_searched| {
                indexes.in_wanted.push(offset + in_wanted);
                indexes.in_list.push(first + in_searched);
            });
        }
        let answered = found.answered;
        self.cursor.consume(found.passed());
        Some(answered)
    }

    /// The general method, which seeks to each value in turn. It decodes only the blocks that may
    /// hold one of them.
    fn find_each(&mut self, wanted: &[T], offset: usize, out: &mut Vec<T>) -> Result<(), Error> {
        for (index, &value) in (offset..).zip(wanted) {
            if self.cursor.advance_to(value)? == Some(value) {
                if let Some(indexes) = &mut self.indexes {
                    indexes.in_wanted.push(index);
                    indexes.in_list.push(self.cursor.index());
                }
                self.cursor.consume(1);
                out.push(value);
            }
        }
        Ok(())
    }
}

/// Tests a bit for each wanted value, without branching on it, and then finds the ranks of the matches.
fn find_in_bitmap<T: Integer>(
    bitmap: Bitmap<'_>,
    wanted: &[T],
    last_found: &mut Option<T>,
    Indexes { in_wanted, in_list }: &mut Indexes,
    out: &mut Vec<T>,
) -> Result<(), Error> {
    in_wanted.reserve(wanted.len());
    let mut previous = *last_found;
    Output::append(in_wanted, |found| {
        for (index, &value) in wanted.iter().enumerate() {
            let is_match = bitmap.contains(value.into()) & (previous != Some(value));
            found.push_first(is_match.into(), [index]);
            previous = Some(value);
        }
    });
    let start = out.len();
    out.extend(in_wanted.iter().map(|&index| wanted[index]));
    *last_found = out[start..].last().copied().or(*last_found);
    in_list.reserve(in_wanted.len());
    bitmap.for_each_rank(&out[start..], |rank| in_list.push(rank))
}
