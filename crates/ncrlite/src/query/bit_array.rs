//! A bit-packed array of integers with a fixed capacity.

use alloc::vec::Vec;

use bits::{Lsb, WINDOW, Writer, mask};

/// Integers packed at one bit width, which is that of the largest so far. Appending a larger
/// integer repacks the array.
#[derive(Clone, Debug, Default)]
pub(crate) struct BitArray {
    /// The packed integers and 8 bytes of padding, so that any of them can be read with one load.
    bytes: Vec<u8>,
    /// The bits for each integer. A width above [`WINDOW`] is rounded up to 64, because an
    /// unaligned integer of that width would not fit in one load.
    width: u32,
    mask: u64,
    len: usize,
    capacity: usize,
}

impl BitArray {
    pub(crate) fn new(capacity: usize) -> Self {
        Self { bytes: alloc::vec![0; 8], capacity, ..Self::default() }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn get(&self, at: usize) -> u64 {
        self.word(at as u64 * u64::from(self.width)) & self.mask
    }

    #[inline(always)]
    fn word(&self, position: u64) -> u64 {
        let start = (position / 8) as usize;
        u64::from_le_bytes(self.bytes[start..start + 8].as_chunks().0[0]) >> (position % 8)
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, at: usize) {
        kernels::cpu::prefetch(
            self.bytes.as_ptr().wrapping_add(at.wrapping_mul(self.width as usize) / 8),
        );
    }

    /// Appends numbers. Every call except the last must append a multiple of eight, so that the
    /// next call starts at a byte boundary.
    #[inline(always)]
    pub(crate) fn extend(&mut self, numbers: impl ExactSizeIterator<Item = u64> + Clone) {
        let all_bits = numbers.clone().fold(0, |all_bits, number| all_bits | number);
        if all_bits > self.mask {
            self.widen(all_bits);
        }
        let mut start = self.len / 8 * self.width as usize;
        self.len += numbers.len();
        let mut pending = 0u64;
        let mut count = 0;
        for number in numbers {
            pending |= number << count;
            count += self.width;
            self.bytes[start..start + 8].copy_from_slice(&pending.to_le_bytes());
            start += count as usize / 8;
            pending = pending.unbounded_shr(count & !7);
            count %= 8;
        }
    }

    /// Increases the width to hold numbers up to `max`. The existing numbers are repacked in place,
    /// starting from the end so that none is overwritten before it is read.
    #[cold]
    pub(crate) fn widen(&mut self, max: u64) {
        let width = Some(u64::BITS - max.leading_zeros())
            .filter(|&width| width <= WINDOW)
            .unwrap_or(u64::BITS);
        let size = (self.capacity as u64 * u64::from(width) / 8) as usize + 8;
        self.bytes.reserve_exact(size - self.bytes.len());
        self.bytes.resize(size, 0);
        /// The numbers are repacked in chunks of this many, which fill whole bytes at any width.
        const CHUNK_LEN: usize = 256;
        let mut moved = Vec::new();
        for start in (0..self.len).step_by(CHUNK_LEN).rev() {
            let mut writer = Writer::<Lsb>::new(&mut moved);
            (start..self.len.min(start + CHUNK_LEN))
                .for_each(|at| writer.write(self.get(at), width));
            writer.finish();
            self.bytes[start / 8 * width as usize..][..moved.len()].copy_from_slice(&moved);
            moved.clear();
        }
        self.width = width;
        self.mask = mask(width);
    }

    pub(crate) fn heap_size(&self) -> usize {
        self.bytes.capacity()
    }
}
