//! Lets a cursor locate and decode blocks of 256 values, whether the list is packed or a bitmap.

use alloc::vec::Vec;

use kernels::uninit::Output;

use super::cursor::{BATCH, LONG_BATCH};
use super::list::Layout;
use crate::error::cold;
use crate::{BLOCK_LEN, Error, Integer, List, Type, compact};

impl<T: Integer> List<'_, T> {
    /// Decodes the whole list in constant memory, and calls `visit` on each batch.
    pub(crate) fn for_each_batch(&self, mut visit: impl FnMut(&[T])) -> Result<(), Error> {
        const BLOCKS: usize = 8;
        let mut buffer = alloc::vec![T::default(); self.values_in(0, BLOCKS)];
        // One reader goes through all of a bitmap. Seeking would leave its empty groups unchecked.
        let mut reader = None;
        for block in (0..self.block_count()).step_by(BLOCKS) {
            let values = &mut buffer[..self.values_in(block, BLOCKS)];
            match self.layout() {
                Layout::Packed(packed) => packed.read(block, values)?,
                Layout::Bitmap(bitmap) => reader.get_or_insert(bitmap.reader(0)).read(values)?,
            }
            visit(values);
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn block_count(&self) -> usize {
        self.len().div_ceil(BLOCK_LEN)
    }

    /// How many values there are in `count` blocks from `block` on.
    #[inline]
    pub(crate) fn values_in(&self, block: usize, count: usize) -> usize {
        self.len().saturating_sub(block * BLOCK_LEN).min(count * BLOCK_LEN)
    }

    /// A block's last value, in a sorted list of several blocks.
    #[inline]
    pub(super) fn block_last(&self, block: usize) -> Result<T, Error> {
        let index = self.values_in(0, block + 1) - 1;
        let last = match self.layout() {
            Layout::Packed(packed) => packed.last(block),
            Layout::Bitmap(bitmap) => bitmap.get(index)?,
        };
        Self::fit(last, index)
    }

    /// Finds the first block, starting at `from`, that may hold a value of at least `target`.
    #[inline]
    pub(super) fn block_of(&self, from: usize, target: T) -> Result<usize, Error> {
        Ok(match self.layout() {
            Layout::Packed(packed) => packed.block_of(from, target),
            Layout::Bitmap(bitmap) => match bitmap.rank(target)? {
                rank if rank < self.len() => from.max(rank / BLOCK_LEN),
                _ => self.block_count(),
            },
        })
    }

    /// Decodes `len` values from the start of `block` into `buffer`, after any items of padding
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
        match (self.layout(), T::narrow_vec(buffer)) {
            (Layout::Packed(packed), Some(buffer)) if packed.header.value_type == Type::U32 => {
                if self.len() < BLOCK_LEN {
                    return compact::decode(self.kernel, packed.bytes, buffer);
                }
                Output::replace(buffer, |out| {
                    out.push_slice(padding);
                    packed.read_u32(block, len, out).map_err(cold)
                })
            }
            (layout, _) => {
                buffer.resize(padding + len, T::default());
                match layout {
                    Layout::Packed(packed) => packed.read(block, &mut buffer[padding..]),
                    Layout::Bitmap(bitmap) => {
                        bitmap.reader(block * BLOCK_LEN).read(&mut buffer[padding..])
                    }
                }
            }
        }
    }
}
