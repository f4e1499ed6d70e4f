//! Locates a list's blocks by their skip data, and decodes them for the other query modules.

use alloc::vec::Vec;

use kernels::cpu::prefetch;
use kernels::uninit::Output;

use super::cursor::{BATCH, LONG_BATCH};
use crate::compact::{Blocks, Header};
use crate::error::cold;
use crate::parse::Position;
use crate::{BLOCK_LEN, Error, Integer, List};

impl<T: Integer> List<'_, T> {
    /// Decodes the whole list one `buffer` at a time, and calls `visit` on each batch. `buffer`
    /// must hold a whole number of blocks, or the whole list.
    pub(super) fn for_each_batch(
        &self,
        buffer: &mut [T],
        mut visit: impl FnMut(&[T]),
    ) -> Result<(), Error> {
        let blocks = buffer.len().div_ceil(BLOCK_LEN);
        for block in (0..self.block_count()).step_by(blocks.max(1)) {
            let values = &mut buffer[..self.values_in(block, blocks)];
            self.read(block, values)?;
            visit(values);
        }
        Ok(())
    }

    /// A block's last value, in a sorted list with skip data, clamped to the range of `T`. It is
    /// unverified until that block is decoded.
    #[inline(always)]
    pub(super) fn claimed_last(&self, block: usize) -> T {
        T::wrap(self.last(block).clamp(T::TYPE.min_value(), T::TYPE.max_value()) as u64)
    }

    /// How many blocks from `first` on are worth decoding together to search for the sorted `targets`.
    ///
    /// The ids of a word come in bursts, so even many targets can leave long ranges of blocks
    /// untouched. Starting a new batch costs more than decoding one block in vain, so this takes a few
    /// blocks at a time, and stops at the first few that can hold no target.
    pub(super) fn blocks_needed(&self, first: usize, targets: &[T]) -> usize {
        const STRIDE: usize = 3;
        let limit = self.block_count().min(first + LONG_BATCH / BLOCK_LEN);
        if first + 1 >= limit {
            return 1;
        }
        // The first block's bytes can load during this search.
        let start = self.start(first).unwrap_or(0);
        (0..8).for_each(|line| prefetch(self.bytes.as_ptr().wrapping_add(start + 64 * line)));
        let mut end = first + 1;
        let mut covered = self.claimed_last(first);
        while end < limit {
            let next = targets.get(targets.partition_point(|&target| target <= covered));
            covered = self.claimed_last(limit.min(end + STRIDE) - 1);
            if next.is_none_or(|&next| next > covered) {
                break;
            }
            end = limit.min(end + STRIDE);
        }
        end - first
    }

    #[inline]
    pub(crate) fn block_count(&self) -> usize {
        self.header.block_count() as usize
    }

    /// How many values there are in `count` blocks from `block` on.
    #[inline]
    pub(crate) fn values_in(&self, block: usize, count: usize) -> usize {
        self.len().saturating_sub(block * BLOCK_LEN).min(count * BLOCK_LEN)
    }

    /// The byte offset of a block. It fails if the skip data points outside the list.
    #[inline(always)]
    pub(crate) fn start(&self, block: usize) -> Result<usize, Error> {
        let Some(before) = block.checked_sub(1) else { return Ok(self.header.start) };
        let end = self.header.skips.entry(self.header.skip_data(&self.bytes), before).end;
        let is_inside = end <= (self.bytes.len() - self.header.start) as u64;
        if is_inside {
            Ok(self.header.start + end as usize)
        } else {
            Err(Error::SkipData { offset: 0 })
        }
    }

    /// A block's last value, in a sorted list with skip data.
    #[inline(always)]
    fn last(&self, block: usize) -> i128 {
        self.header.skips.entry(self.header.skip_data(&self.bytes), block).last
    }

    /// A block's last value, in a sorted list that has skip data.
    #[inline]
    pub(super) fn block_last(&self, block: usize) -> Result<T, Error> {
        Self::fit(self.last(block), self.values_in(0, block + 1) - 1)
    }

    /// Finds the first block, starting at `from`, whose last value is at least `target`. It gallops
    /// and then bisects, so the time is logarithmic in the distance. Without skip data, it returns
    /// `from`.
    pub(crate) fn block_of(&self, from: usize, target: T) -> usize {
        if !self.header.has_skips() {
            return from;
        }
        let is_below = |block: usize| self.last(block) < target.into();
        let mut low = from;
        let mut len = 1;
        while low + len <= self.block_count() && is_below(low + len - 1) {
            low += len;
            len *= 4;
        }
        len = len.min(self.block_count() + 1 - low);
        while len > 1 {
            low = core::hint::select_unpredictable(is_below(low + len / 2 - 1), low + len / 2, low);
            len -= len / 2;
        }
        low
    }

    /// Decodes from the start of `block` until `out` is full. `out` must hold whole blocks, or
    /// reach the end of the list.
    pub(crate) fn read<U: Integer>(&self, block: usize, out: &mut [U]) -> Result<(), Error> {
        let mut at = self.position(block)?;
        self.blocks().read(&self.bytes[at.offset as usize..], &mut at, out)
    }

    /// Decodes `len` values from the start of `block` into `buffer`, after a few items of padding
    /// that align them to a cache line.
    #[inline(never)]
    pub(super) fn read_aligned(
        &self,
        block: usize,
        len: usize,
        buffer: &mut Vec<T>,
    ) -> Result<(), Error> {
        const CACHE_LINE: usize = 64;
        /// Enough for the padding, and for the vector reader's stores past the last value.
        const SLACK: usize = 32;
        if buffer.capacity() < len + SLACK {
            *buffer = Vec::with_capacity(
                self.len().min(if len > BATCH { LONG_BATCH } else { BATCH }) + SLACK,
            );
        }
        let padding = buffer.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<T>();
        let mut at = self.position(block)?;
        let bytes = &self.bytes[at.offset as usize..];
        match T::narrow_vec(buffer).filter(|_| Header::starts_u32(&self.bytes)) {
            Some(buffer) => Output::replace(buffer, |out| {
                out.push_slice(padding);
                self.blocks().read_32(bytes, &mut at, len, out).map_err(cold)
            })?,
            None => {
                buffer.resize(padding + len, T::default());
                self.blocks().read(bytes, &mut at, &mut buffer[padding..])?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn blocks(&self) -> Blocks<'_> {
        Blocks::of(&self.header, self.kernel, &self.bytes)
    }

    /// The decoder's position at the start of a block.
    #[inline(always)]
    fn position(&self, block: usize) -> Result<Position, Error> {
        Ok(Position {
            offset: self.start(block)? as u64,
            index: (block * BLOCK_LEN) as u64,
            last: block.checked_sub(1).map_or(0, |before| self.last(before)),
        })
    }
}
