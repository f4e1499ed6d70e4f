//! Decodes consecutive values of a bitmap, and checks each group that it reads against its ranks.

#[cfg(feature = "std")]
use alloc::vec::Vec;

use bytemuck::Pod;
use kernels::Value;
use kernels::uninit::{Buffer, Output};

use super::expand::{Ranks, expand};
use super::{GROUP_LEN, Group, Header};
use crate::convert::read_as;
use crate::{Error, Integer, Kernel};

/// A decoder's position in a bitmap.
pub(crate) struct Reader<'a> {
    pub(crate) header: &'a Header,
    pub(crate) kernel: Kernel,
    /// The whole table of ranks.
    pub(crate) ranks: &'a [u8],
    /// The number of the next group, and the input from that group on.
    pub(crate) group: usize,
    pub(crate) groups: &'a [Group],
    /// The index of the next value. It is at least the next group's rank.
    pub(crate) index: u64,
}

impl Reader<'_> {
    /// Fills `out` with the next values.
    #[inline]
    pub(crate) fn read<T: Integer>(&mut self, out: &mut [T]) -> Result<(), Error> {
        let (kernel, stored) = (self.kernel, self.header.value_type);
        if stored.bits() == 32 {
            read_as(kernel, stored, self.index, out, |out| self.read_bits::<u32>(out))
        } else {
            read_as(kernel, stored, self.index, out, |out| self.read_bits::<u64>(out))
        }
    }

    /// Replaces the contents of `out` with the values of all of `groups`. The position must be at
    /// the start of a group.
    #[cfg(feature = "std")]
    pub(crate) fn read_to_end<T: Integer>(mut self, out: &mut Vec<T>) -> Result<(), Error> {
        let Self { header, group, .. } = self;
        let len = super::groups::count(self.kernel, self.groups);
        let end = self.index + len as u64;
        // Reading stops at the last value, so this also checks the empty groups that may follow it.
        let ranks = (group + 1..=group + self.groups.len()).map(|at| header.rank(self.ranks, at));
        if !core::iter::once(self.index).chain(ranks.clone()).is_sorted()
            || ranks.clone().next_back() != Some(end)
            || end > header.count
        {
            return Err(header.rank_error(group));
        }
        out.resize(len, T::default());
        self.read(out)
    }

    /// Decodes values in two's complement. `B` must be as wide as the list's type.
    fn read_bits<B: Value + Pod>(&mut self, mut out: &mut [B]) -> Result<(), Error> {
        while !out.is_empty() {
            let lowest = self.header.lowest(self.group) as u64;
            let skip = (self.index - self.header.rank(self.ranks, self.group)) as usize;
            let len = match B::narrow_mut(out).filter(|out| skip == 0 && out.len() >= GROUP_LEN) {
                Some(out) => self.expand(lowest as u32, out.len(), &mut Output::over(out))?,
                // The loop writes whole groups of 32-bit values. So the ends of the range, and all
                // 64-bit values, go through a buffer.
                None => {
                    let mut buffer = Buffer::<u32, { 3 * GROUP_LEN }>::uninit();
                    let offsets = &mut buffer.output();
                    self.expand(0, skip + out.len(), offsets)?;
                    let offsets = offsets.written().get(skip..).unwrap_or_default();
                    self.kernel.run(
                        #[inline(always)]
                        || {
                            for (value, &offset) in out.iter_mut().zip(offsets) {
                                *value = B::truncate(lowest.wrapping_add(offset.into()));
                            }
                        },
                    );
                    offsets.len().min(out.len())
                }
            };
            self.index += len as u64;
            out = &mut out[len..];
        }
        // The last group has values, so the count must not be reached before its end.
        let is_early = self.index == self.header.count && self.group < self.header.group_count;
        if is_early { Err(self.header.rank_error(self.group)) } else { Ok(()) }
    }

    /// Expands groups into the empty `out` until it has `wanted` values or is full, and returns how
    /// many it has. It moves past each group, except one that has more values than were wanted.
    fn expand(
        &mut self,
        base: u32,
        wanted: usize,
        out: &mut Output<'_, u32>,
    ) -> Result<usize, Error> {
        /// Keeps the offsets within 32 bits.
        const MAX_GROUPS: usize = 1 << 22;
        let Self { header, kernel, group, .. } = *self;
        let groups = &self.groups[..self.groups.len().min(MAX_GROUPS)];
        let ranks = Ranks { header, table: self.ranks, group, wanted };
        let mean = (header.count / header.group_count as u64) as usize;
        let done = expand(kernel, groups, base, mean, Some(ranks), out)?;
        if done == 0 {
            return Err(header.rank_error(group));
        }
        let len = out.written().len();
        let passed = done - usize::from(len > wanted);
        self.group += passed;
        self.groups = &self.groups[passed..];
        Ok(len)
    }
}
