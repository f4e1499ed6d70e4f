//! Writes a whole list: its blocks, its header and its skip data, in the mode that makes it smallest.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;

use bits::{Msb, Writer};

use super::LEN;
use super::header::{Header, Skips};
use super::width::bit_length;
use super::write_block::BlockWriter;
use crate::integer::Order;
use crate::options::Coding;
use crate::{Integer, Kernel};

/// Appends `values` to `out` as a compact list. `order` must be their actual order, and `coding`
/// must be able to encode them. If `coding` is `None`, the one that gives the smallest list is
/// used.
pub(crate) fn encode<T: Integer>(
    kernel: Kernel,
    coding: Option<Coding>,
    values: &[T],
    order: Order,
    out: &mut Vec<u8>,
) {
    let start = out.len();
    let guess = coding.unwrap_or(if order == Order::None { Coding::Frame } else { Coding::Delta });
    let mut best = (write(kernel, guess, values, order, Some(out)), guess);
    for other in [Coding::Plain, Coding::Frame]
        .into_iter()
        .filter(|&other| coding.is_none() && other != guess)
    {
        // For sorted values, measure the other mode only if a lower bound on its size does not rule
        // it out. The subtraction stops as soon as the bound exceeds the best size.
        if order == Order::None
            || min_bits(other, values).try_fold(8 * best.0 as u64 + 7, u64::checked_sub).is_some()
        {
            best = best.min((write(kernel, other, values, order, None), other));
        }
    }
    if best.1 != guess {
        out.truncate(start);
        write(kernel, best.1, values, order, Some(out));
    }
}

/// For each 32 of the sorted `values`, yields a lower bound on the bits that they take in plain or
/// frame mode. Whether it is patched or not, a number takes at least its own bit length. Since the
/// values are sorted, the smallest possible number follows from the first and the last of the 32.
pub(super) fn min_bits<T: Integer>(coding: Coding, values: &[T]) -> impl Iterator<Item = u64> {
    const PART: usize = 32;
    values.chunks(PART).enumerate().map(move |(at, part)| {
        let (first, last): (i128, i128) = (part[0].into(), part[part.len() - 1].into());
        let smallest = match coding {
            Coding::Frame => (first - values[at * PART / LEN * LEN].into()) as u64,
            _ => T::TYPE.zigzag_encode(0.clamp(first, last)),
        };
        part.len() as u64 * u64::from(bit_length(smallest))
    })
}

/// The header of a list whose values have this order, before its skip data is known. `first` is its
/// first value, or 0 if it is empty.
pub(super) fn header<T: Integer>(coding: Coding, count: u64, order: Order, first: T) -> Header {
    let order = if coding == Coding::Delta { order } else { order.min(Order::Ascending) };
    let origin = if coding == Coding::Delta && T::TYPE.is_signed() { first.into() } else { 0 };
    Header { order, origin, ..Header::new(coding, T::TYPE, count) }
}

/// Encodes the list and returns its size in bytes. If `out` is `None`, it only computes the size.
fn write<T: Integer>(
    kernel: Kernel,
    coding: Coding,
    values: &[T],
    order: Order,
    mut out: Option<&mut Vec<u8>>,
) -> usize {
    let first = values.first().copied().unwrap_or_default();
    let header = header(coding, values.len() as u64, order, first);
    let mut blocks = BlockWriter::new(kernel, &header, None);
    let mut ends =
        Vec::with_capacity(if header.has_skips() { values.len().div_ceil(LEN) } else { 0 });
    let mut size = 0;
    for block in values.chunks(LEN) {
        size += blocks.write(block, out.as_deref_mut());
        ends.extend(header.has_skips().then_some(size as u64));
    }
    let last_of = |block: &[T]| block[block.len() - 1].into();
    let lasts = || values.chunks(LEN).map(last_of);
    let mut preamble =
        Preamble::new(header, size, lasts().next().zip(lasts().next_back()).unwrap_or_default());
    preamble.write_entries(ends.into_iter().zip(lasts()));
    if let Some(out) = out {
        preamble.insert(size, out);
    }
    preamble.size() + size
}

/// What comes before a list's blocks: the header and the skip data.
pub(super) struct Preamble {
    header: Header,
    bytes: Vec<u8>,
}

impl Preamble {
    /// Encodes the header of a list whose blocks take `size` bytes in total. `first_last` is the
    /// last value of the first block, and `last` is the last value of the list.
    pub(super) fn new(mut header: Header, size: usize, (first_last, last): (i128, i128)) -> Self {
        if header.has_skips() {
            let (base, range) =
                if header.order == Order::None { (0, 0) } else { (first_last, last - first_last) };
            header.skips = Skips {
                end_bits: bit_length(size as u64),
                last_bits: bit_length(range as u64),
                base,
            };
        }
        let mut bytes = Vec::new();
        header.write(&mut bytes);
        header.size = bytes.len();
        Self { header, bytes }
    }

    /// The size in bytes, including skip entries that have not been written yet.
    pub(super) fn size(&self) -> usize {
        self.header.size
            + (self.header.block_count() * self.header.skips.entry_bits()).div_ceil(8) as usize
    }

    /// Reserves the memory for the skip entries, and for the word that their writer stores past them.
    pub(super) fn try_reserve(&mut self) -> Result<(), TryReserveError> {
        self.bytes.try_reserve_exact(self.size() + 8 - self.bytes.len())
    }

    /// Encodes the skip entries, if the list needs them. Each item is a block's end offset and its
    /// last value.
    pub(super) fn write_entries(&mut self, entries: impl Iterator<Item = (u64, i128)>) {
        if self.header.has_skips() {
            let Skips { end_bits, last_bits, base } = self.header.skips;
            let mut writer = Writer::<Msb>::new(&mut self.bytes);
            for (end, last) in entries {
                writer.write(end, end_bits);
                writer.write((last - base) as u64, last_bits);
            }
            writer.finish();
        }
    }

    /// Inserts this before the blocks, which are the last `size` bytes of `out`.
    pub(super) fn insert(&self, size: usize, out: &mut Vec<u8>) {
        let start = out.len() - size;
        out.extend_from_slice(&self.bytes);
        out.copy_within(start..start + size, start + self.bytes.len());
        out[start..][..self.bytes.len()].copy_from_slice(&self.bytes);
    }
}
