//! Locates the blocks of a packed list by their skip data.

use kernels::cpu::prefetch;
use kernels::uninit::Output;

use super::{Block, Blocks, Header, LEN};
use crate::options::Coding;
use crate::parse::Position;
use crate::{Error, Integer, Kernel, Stats, Type};

/// A whole list in plain, frame or delta mode.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed<'a> {
    pub(crate) header: &'a Header,
    pub(crate) kernel: Kernel,
    pub(crate) bytes: &'a [u8],
}

impl Packed<'_> {
    #[inline(always)]
    pub(crate) fn block_count(&self) -> usize {
        self.header.block_count() as usize
    }

    /// The number of values in a block.
    #[inline(always)]
    pub(super) fn block_len(&self, block: usize) -> usize {
        (self.header.count as usize - block * LEN).min(LEN)
    }

    /// The size of the list in bytes. It fails if `bytes` is shorter than that.
    #[inline(always)]
    pub(crate) fn size(&self) -> Result<usize, Error> {
        let Self { header, bytes, .. } = *self;
        let size = match self.block_count() {
            0 => 0,
            1 => self.parse(0, header.start)?.size as u64,
            count => header.skips.entry(header.skip_data(bytes), count - 1).end,
        };
        if size > (bytes.len() - header.start) as u64 {
            Err(Error::Truncated { offset: header.start as u64 })
        } else {
            Ok(header.start + size as usize)
        }
    }

    /// Parses a block that starts at the byte `offset`.
    #[inline(always)]
    pub(super) fn parse(&self, block: usize, offset: usize) -> Result<Block<'_>, Error> {
        Block::parse(self.header, &self.bytes[offset..], self.block_len(block))
            .map_err(|error| error.offset_by(offset as u64))
    }

    /// The byte offset of a block. It fails if the skip data points outside the list.
    #[inline(always)]
    pub(super) fn start(&self, block: usize) -> Result<usize, Error> {
        let Some(before) = block.checked_sub(1) else { return Ok(self.header.start) };
        let end = self.header.skips.entry(self.header.skip_data(self.bytes), before).end;
        let is_inside = end <= (self.bytes.len() - self.header.start) as u64;
        if is_inside {
            Ok(self.header.start + end as usize)
        } else {
            Err(Error::SkipData { offset: 0 })
        }
    }

    /// A block's last value, in a sorted list with skip data.
    #[inline(always)]
    pub(crate) fn last(&self, block: usize) -> i128 {
        self.header.skips.entry(self.header.skip_data(self.bytes), block).last
    }

    /// The same, clamped to the range of `T`. It is unverified until that block is decoded.
    #[inline(always)]
    pub(crate) fn claimed_last<T: Integer>(&self, block: usize) -> T {
        T::wrap(self.last(block).clamp(T::TYPE.min_value(), T::TYPE.max_value()) as u64)
    }

    /// Finds the first block, starting at `from`, whose last value is at least `target`. It gallops
    /// and then bisects, so the time is logarithmic in the distance. Without skip data, it returns
    /// `from`.
    pub(crate) fn block_of<T: Integer>(&self, from: usize, target: T) -> usize {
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

    /// How many blocks, starting at `from`, may hold values in `min..=max`. It is at least 1.
    pub(crate) fn blocks_between<T: Integer>(&self, from: usize, min: T, max: T) -> usize {
        let first = self.block_of(from, min);
        self.block_of(first, max) + 1 - first
    }

    /// How many blocks from `first` on, up to `max_count`, are worth decoding together to search for
    /// the sorted `targets`.
    ///
    /// The ids of a word come in bursts, so even many targets can leave long ranges of blocks
    /// untouched. Starting a new batch costs more than decoding one block in vain, so this takes a few
    /// blocks at a time, and stops at the first few that can hold no target.
    pub(crate) fn blocks_needed<T: Integer>(
        &self,
        first: usize,
        max_count: usize,
        targets: &[T],
    ) -> usize {
        const STRIDE: usize = 3;
        let limit = self.block_count().min(first + max_count);
        if first + 1 >= limit {
            return 1;
        }
        // The first block's bytes can load during this search.
        let start = self.start(first).unwrap_or(0);
        (0..8).for_each(|line| prefetch(self.bytes.as_ptr().wrapping_add(start + 64 * line)));
        let mut end = first + 1;
        let mut covered: T = self.claimed_last(first);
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

    /// Decodes from the start of `block` until `out` is full. `out` must hold whole blocks, or
    /// reach the end of the list.
    #[inline]
    pub(crate) fn read<T: Integer>(&self, block: usize, out: &mut [T]) -> Result<(), Error> {
        let mut at = self.position(block)?;
        self.blocks().read(&self.bytes[at.offset as usize..], &mut at, out)
    }

    /// Like [`read`](Self::read) for a list of `u32`, but appends `len` values to `out`.
    #[inline]
    pub(crate) fn read_u32(
        &self,
        block: usize,
        len: usize,
        out: &mut Output<'_, u32>,
    ) -> Result<(), Error> {
        let mut at = self.position(block)?;
        self.blocks().read_32(&self.bytes[at.offset as usize..], &mut at, len, out)
    }

    #[inline(always)]
    fn blocks(&self) -> Blocks<'_> {
        Blocks::of(self.header, self.kernel, self.bytes)
    }

    /// The decoder's position at the start of a block.
    #[inline(always)]
    fn position(&self, block: usize) -> Result<Position, Error> {
        Ok(Position {
            offset: self.start(block)? as u64,
            index: (block * LEN) as u64,
            last: block.checked_sub(1).map_or(0, |before| self.last(before)),
        })
    }

    /// The value at `index`, which must be below the count. In delta mode this decodes one block, in
    /// the list's own type, and in the other modes only that value.
    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Result<i128, Error> {
        let (block, within) = (index / LEN, index % LEN);
        match (self.header.coding, self.header.value_type) {
            (Coding::Delta, Type::U32) => self.get_from_gaps::<u32>(block, within),
            (Coding::Delta, Type::U64) => self.get_from_gaps::<u64>(block, within),
            (Coding::Delta, Type::I32) => self.get_from_gaps::<i32>(block, within),
            (Coding::Delta, Type::I64) => self.get_from_gaps::<i64>(block, within),
            _ => self.get_in_place(block, within),
        }
    }

    #[inline(never)]
    fn get_in_place(&self, block: usize, within: usize) -> Result<i128, Error> {
        let offset = self.start(block)?;
        let value = self.parse(block, offset)?.get(self.header, within);
        value.map_err(|error| error.offset_by(offset as u64))
    }

    #[inline(never)]
    fn get_from_gaps<T: Integer>(&self, block: usize, within: usize) -> Result<i128, Error> {
        let values = &mut [T::default(); LEN][..self.block_len(block)];
        self.read(block, values).map(|()| values[within].into())
    }

    /// The number of values below `value` in a sorted list, and whether the next one equals it.
    pub(crate) fn search<T: Integer>(&self, value: T) -> Result<(usize, bool), Error> {
        let block = self.block_of(0, value);
        if block == self.block_count() {
            return Ok((self.header.count as usize, false));
        }
        let values = &mut [T::default(); LEN][..self.block_len(block)];
        self.read(block, values)?;
        let below = values.partition_point(|&other| other < value);
        Ok((LEN * block + below, values.get(below) == Some(&value)))
    }

    pub(crate) fn stats(&self) -> Result<Stats, Error> {
        let mut stats = Stats { header_bytes: self.header.start, ..Stats::default() };
        let mut offset = self.header.start;
        for block in 0..self.block_count() {
            let Block { size, lows, positions, .. } = self.parse(block, offset)?;
            stats.add_block(size, positions - lows, size - positions);
            offset += size;
        }
        Ok(stats)
    }
}
