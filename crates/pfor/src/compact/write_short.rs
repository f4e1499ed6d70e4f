//! The fast path for encoding a list of 1 to 255 `u32`, which is a single partial block. It avoids
//! setting up the scratch buffers that longer lists need.
//!
//! One pass builds a histogram of bit lengths for each mode, and the size at every width follows
//! from those. The output is identical to that of [`write`](super::write).

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use bits::varint;

use super::LEN;
use super::block::positions_size;
use super::header::Header;
use super::width::{self, Counts, bit_length};
use crate::integer::Order;
use crate::options::Coding;
use crate::{Error, Kernel, Type};

/// What one number adds to the [`Counts`], indexed by its bit length: 1 for each narrower width.
static COUNTS_BY_BIT_LENGTH: [Counts; 33] = {
    let mut table = [[0; 32]; 33];
    let mut at = 0;
    while at < 33 * 32 {
        table[at / 32][at % 32] = (at % 32 < at / 32) as u8;
        at += 1;
    }
    table
};

/// Appends a list of 1 to 255 values to `out`. If `coding` is `None`, the smallest one is used.
pub(crate) fn encode(
    kernel: Kernel,
    coding: Option<Coding>,
    values: &[u32],
    out: &mut Vec<u8>,
) -> Result<(), Error> {
    kernel.run(
        #[inline(always)]
        || {
            let plan = Plan::new(coding, values);
            if plan.coding == Coding::Delta && plan.order == Order::None {
                return Err(crate::error::unsorted_error(values, 0));
            }
            plan.write(values, out);
            Ok(())
        },
    )
}

/// The mode and the width chosen for a list, and the sizes that follow from them.
struct Plan {
    coding: Coding,
    order: Order,
    /// The minimum value in frame mode, and zero otherwise.
    base: u32,
    width: u32,
    max_width: u32,
    patches: usize,
    /// The size in bytes of the base and the block.
    size: usize,
}

impl Plan {
    #[inline(always)]
    fn new(requested: Option<Coding>, values: &[u32]) -> Self {
        let (order, min) = if values.is_sorted_by(|before, value| before < value) {
            (Order::Strict, values[0])
        } else if values.is_sorted() {
            (Order::Ascending, values[0])
        } else {
            (Order::None, values.iter().fold(u32::MAX, |min, &value| min.min(value)))
        };
        let step = u32::from(order == Order::Strict);

        let mut counts = [[0; 32]; 3];
        let mut any = [0; 3];
        let mut floor = 0u32;
        for &value in values {
            let numbers = [value, value - min, value.wrapping_sub(floor)];
            floor = value.wrapping_add(step);
            for mode in 0..3 {
                any[mode] |= numbers[mode];
                let one = &COUNTS_BY_BIT_LENGTH[bit_length(numbers[mode].into()) as usize];
                counts[mode] = core::array::from_fn(|width| counts[mode][width] + one[width]);
            }
        }

        let base_size = varint::len(min.into()) as u32;
        // Each candidate is packed as `size << 16 | mode << 8 | width`, so the minimum has the
        // smallest size, with ties going to the first mode.
        let mut best = u32::MAX;
        for coding in Coding::ALL {
            let mode = coding as usize;
            let max_width = bit_length(any[mode].into());
            let width::Choice { size, width } =
                width::choose(&[counts[mode]], values.len(), max_width);
            let size = size + if coding == Coding::Frame { base_size } else { 0 };
            let is_possible = coding != Coding::Delta || order != Order::None;
            let is_allowed = requested.map_or(is_possible, |requested| requested == coding);
            best = best.min(select_unpredictable(
                is_allowed,
                size << 16 | (mode as u32) << 8 | width,
                u32::MAX,
            ));
        }
        let width = best as usize % 256;
        let mode = best as usize / 256 % 256;
        let coding = Coding::ALL[mode];
        Self {
            coding,
            order,
            base: select_unpredictable(coding == Coding::Frame, min, 0),
            width: width as u32,
            max_width: bit_length(any[mode].into()),
            patches: counts[mode].get(width).map_or(0, |&count| count.into()),
            size: (best >> 16) as usize,
        }
    }

    #[inline(always)]
    fn write(&self, values: &[u32], out: &mut Vec<u8>) {
        /// Extra bytes for the list's header, and for the fixed-size stores that write past the end
        /// of the list.
        const SLACK: usize = 3 + LEN / 8;
        let Self { coding, order, base, width, max_width, patches, size } = *self;
        let high_width = max_width - width;
        let start = out.len();
        out.resize(start + size + SLACK, 0);
        let mut writer = BitWriter { bytes: out, at: start, pending: 0, count: 0 };
        // The header is its first byte and a varint of one or two bytes.
        let count_field = Header::count_field(coding, order, values.len() as u64);
        let is_long = count_field > 0x7f;
        let header_size = 2 + usize::from(is_long);
        let first = Header::first_byte(coding, Type::U32);
        writer.put(
            &[first, count_field as u8 | u8::from(is_long) << 7, (count_field >> 7) as u8],
            header_size,
        );
        if coding == Coding::Frame {
            varint::bytes(base.into()).for_each(|byte| writer.put(&[byte], 1));
        }
        writer.put(&[width as u8, patches as u8, high_width as u8], 2 + usize::from(patches > 0));

        // Write the low bits, and collect the patch positions without a branch: every position is
        // stored, but `found` advances only if the number needs a patch.
        let delta_mask = u32::from(coding == Coding::Delta).wrapping_neg();
        let step = u32::from(order == Order::Strict);
        let number = |value: u32, floor: u32| u64::from(value - (floor & delta_mask | base));
        let mut positions = [0u8; LEN];
        let mut found = 0;
        let mut floor = 0;
        for (at, &value) in values.iter().enumerate() {
            let number = number(value, floor);
            floor = value.wrapping_add(step);
            positions[found % LEN] = at as u8;
            found += usize::from(number >> width != 0);
            writer.push(number & ((1 << width) - 1), width);
        }
        writer.align();

        let positions_len = positions_size(values.len(), patches);
        if positions_len == patches {
            writer.put(&positions[..LEN / 8], positions_len);
        } else {
            let mut bitmap = [0u8; LEN / 8];
            positions[..patches]
                .iter()
                .for_each(|&at| bitmap[usize::from(at / 8)] |= 1 << (at % 8));
            writer.put(&bitmap, positions_len);
        }
        for at in positions[..patches].iter().map(|&at| usize::from(at)) {
            let before = values[at.saturating_sub(1)].wrapping_add(step);
            writer.push(
                number(values[at], select_unpredictable(at > 0, before, 0)) >> width,
                high_width,
            );
        }
        out.truncate(start + header_size + size);
    }
}

/// Writes bytes and bit fields to a buffer that the caller has made large enough.
struct BitWriter<'a> {
    bytes: &'a mut [u8],
    at: usize,
    /// The lowest `count` bits of this are the incomplete byte at `at`. They have already been
    /// stored, so no flush is needed.
    pending: u64,
    count: u32,
}

impl BitWriter<'_> {
    /// Writes the first `len` of `bytes`. It copies all of them and advances by `len`, because a
    /// copy of fixed size needs no branch.
    #[inline(always)]
    fn put(&mut self, bytes: &[u8], len: usize) {
        self.bytes[self.at..][..bytes.len()].copy_from_slice(bytes);
        self.at += len;
    }

    /// Writes a field of up to 32 bits, highest bit first.
    #[inline(always)]
    fn push(&mut self, field: u64, width: u32) {
        self.pending = self.pending << width | field;
        self.count += width;
        let word = self.pending << 1 << (63 - self.count);
        self.put(&word.to_be_bytes(), self.count as usize / 8);
        self.count %= 8;
    }

    #[inline(always)]
    fn align(&mut self) {
        self.at += usize::from(self.count > 0);
        self.count = 0;
    }
}
