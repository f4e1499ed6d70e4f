//! Writes one block, at the width that makes it smallest.

use alloc::vec::Vec;

use bits::varint;
use kernels::cpu::{Vector, prefetch_ahead};
use kernels::dispatch;
use kernels::simd::Simd;

use super::block::positions_size;
use super::header::Header;
use super::width::{self, Choice, bit_length};
use super::{LEN, Layout};
use crate::integer::{Order, bits_of};
use crate::options::Coding;
use crate::packing::bitmap::Bitmap;
use crate::packing::linear;
use crate::packing::{self, Scratch};
use crate::{Integer, Kernel};

/// Writes the blocks of one list in turn.
pub(super) struct BlockWriter {
    kernel: Kernel,
    coding: Coding,
    step: u64,
    /// In delta mode, the smallest value that can come next, in two's complement.
    floor: u64,
    numbers: Numbers,
}

impl BlockWriter {
    /// `last` is the value before the next block, if there is one.
    #[inline]
    pub(super) fn new(kernel: Kernel, header: &Header, last: Option<u64>) -> Self {
        let step = u64::from(header.order == Order::Strict);
        let floor = last.map_or(header.origin as u64, |last| last.wrapping_add(step));
        Self { kernel, coding: header.coding, step, floor, numbers: Numbers::new() }
    }

    /// Encodes a block of 1 to 256 values and returns its size in bytes. If `out` is `None`, it
    /// only computes the size.
    #[inline]
    pub(super) fn write<T: Integer>(
        &mut self,
        values: &[T],
        mut out: Option<&mut Vec<u8>>,
    ) -> usize {
        prefetch_ahead(values);
        let base = self.kernel.run(
            #[inline(always)]
            || self.numbers.fill(self.coding, values, self.floor, self.step),
        );
        self.floor = bits_of(values[values.len() - 1]).wrapping_add(self.step);
        if let Some((base, out)) = base.zip(out.as_deref_mut()) {
            out.extend(varint::bytes(base));
        }
        base.map_or(0, varint::len) + self.numbers.write(self.kernel, out)
    }
}

/// The numbers of one block, each split into its low and its high 32 bits.
struct Numbers {
    low: Scratch,
    /// The high halves. They are meaningful only if `max_width` is above 32.
    high: Scratch,
    len: usize,
    max_width: u32,
    scratch: Scratch,
}

impl Numbers {
    fn new() -> Self {
        Self {
            low: Scratch::new(),
            high: Scratch::new(),
            len: 0,
            max_width: 0,
            scratch: Scratch::new(),
        }
    }

    /// Computes the numbers for a block's values. In frame mode it returns the base, which is
    /// zigzag encoded for a signed type.
    #[inline(always)]
    fn fill<T: Integer>(
        &mut self,
        coding: Coding,
        values: &[T],
        floor: u64,
        step: u64,
    ) -> Option<u64> {
        self.len = values.len();
        match coding {
            Coding::Plain => self.store_numbers::<T>(0, values, values, |value, _| {
                T::TYPE.zigzag_encode(value.into())
            }),
            Coding::Frame => {
                let base = values.iter().fold(values[0], |min, &value| min.min(value));
                self.store_numbers::<T>(0, values, values, |value, _| {
                    bits_of(value).wrapping_sub(bits_of(base))
                });
                return Some(T::TYPE.zigzag_encode(base.into()));
            }
            Coding::Delta => {
                self.store_numbers::<T>(1, &values[1..], values, |value, before| {
                    bits_of(value).wrapping_sub(bits_of(before)).wrapping_sub(step)
                });
                let first = bits_of(values[0]).wrapping_sub(floor);
                self.low.0[0] = first as u32;
                self.high.0[0] = (first >> 32) as u32;
                self.max_width = self.max_width.max(bit_length(first));
            }
        }
        None
    }

    /// Stores `number(values[i], predecessors[i])` at index `from + i`, and sets `max_width` to the
    /// largest bit length among them.
    #[inline(always)]
    fn store_numbers<T: Integer>(
        &mut self,
        from: usize,
        values: &[T],
        predecessors: &[T],
        number: impl Fn(T, T) -> u64,
    ) {
        let mut any_low = 0;
        let mut any_high = 0;
        let lows = &mut self.low.0[from..][..values.len()];
        let highs = &mut self.high.0[from..][..values.len()];
        let predecessors = &predecessors[..values.len()];
        for at in 0..values.len() {
            let low = &mut lows[at];
            let high = &mut highs[at];
            let number = number(values[at], predecessors[at]);
            *low = number as u32;
            any_low |= *low;
            if T::TYPE.bits() > 32 {
                *high = (number >> 32) as u32;
                any_high |= *high;
            }
        }
        self.max_width = bit_length(u64::from(any_high) << 32 | u64::from(any_low));
    }

    #[inline(always)]
    fn get(&self, index: usize) -> u64 {
        u64::from(self.low.0[index % LEN])
            | if self.max_width > 32 { u64::from(self.high.0[index % LEN]) << 32 } else { 0 }
    }

    /// Encodes the block and returns its size in bytes. If `out` is `None`, it only computes the
    /// size.
    fn write(&mut self, kernel: Kernel, out: Option<&mut Vec<u8>>) -> usize {
        let (Choice { size, width }, patched) =
            dispatch!(kernel, simd: V => self.choose_width::<_, V>(simd));
        let patches = patched.count();
        let Some(out) = out else { return size as usize };
        out.extend([width as u8, patches as u8]);
        out.extend((patches > 0).then_some((self.max_width - width) as u8));
        if self.len < LEN {
            self.append_linear(kernel, width, out);
        } else {
            self.append_parallel(kernel, width, out);
        }
        if patches > 0 {
            self.append_patches(kernel, width, patched, patches, out);
        }
        size as usize
    }

    /// Appends the low bits of a partial block.
    fn append_linear(&mut self, kernel: Kernel, width: u32, out: &mut Vec<u8>) {
        let mask = bits::mask(width);
        if self.max_width > 32 {
            return linear::append((0..self.len).map(|index| self.get(index) & mask), width, out);
        }
        let fields = &mut self.scratch.0[..self.len];
        fields.iter_mut().zip(&self.low.0).for_each(|(field, low)| *field = low & mask as u32);
        linear::append_narrow(kernel, fields, width, out);
    }

    /// Appends the low bits of a whole block.
    fn append_parallel(&mut self, kernel: Kernel, width: u32, out: &mut Vec<u8>) {
        let planes = [(&self.low.0, width.min(32)), (&self.high.0, width.saturating_sub(32))];
        for (plane, width) in planes.into_iter().filter(|&(_, width)| width > 0) {
            let start = out.len();
            out.resize(start + LEN / 8 * width as usize, 0);
            let packed = out[start..].as_chunks_mut().0;
            let scratch = &mut self.scratch.0;
            dispatch!(kernel, simd: V => {
                packing::pack::<_, V, Layout>(simd, width as usize, plane, scratch, packed);
            });
        }
    }

    /// Appends the positions and the high bits of the `count` numbers that are wider than `width`.
    fn append_patches(
        &mut self,
        kernel: Kernel,
        width: u32,
        patched: Bitmap,
        count: usize,
        out: &mut Vec<u8>,
    ) {
        let size = positions_size(self.len, count);
        let start = out.len();
        // Copy the whole bitmap and truncate afterwards, because a copy of constant length needs no
        // call to `memcpy`.
        out.extend_from_slice(patched.0.map(u64::to_le_bytes).as_flattened());
        if size == count {
            let mut listed = out[start..].iter_mut();
            patched.for_each(|position| {
                listed.next().into_iter().for_each(|byte| *byte = position as u8)
            });
        }
        out.truncate(start + size);
        if self.max_width > 32 {
            let mut rest = patched;
            let highs = (0..count).map(|_| self.get(rest.pop()) >> width);
            return linear::append(highs, self.max_width - width, out);
        }
        let lows = &self.low.0;
        let highs = &mut self.scratch.0;
        dispatch!(kernel, simd: V => patched.gather::<_, V>(simd, lows, width, highs));
        linear::append_narrow(kernel, &highs[..count], self.max_width - width, out);
    }

    /// Returns the width that makes the block smallest, and a bitmap of the numbers that need a
    /// patch at that width. It stores each number's bit length in a byte, so that counting the
    /// numbers above a width takes only a few vector comparisons.
    #[inline(always)]
    fn choose_width<S: Simd, V: Vector<S>>(&self, simd: S) -> (Choice, Bitmap) {
        let mut lengths = [0u8; LEN];
        for (bit_length, &low) in lengths.iter_mut().zip(&self.low.0[..self.len]) {
            *bit_length = bit_length_by_float(low);
        }
        for (bit_length, &high) in
            lengths.iter_mut().zip(&self.high.0[..if self.max_width > 32 { self.len } else { 0 }])
        {
            *bit_length = if high == 0 { *bit_length } else { 32 + bit_length_by_float(high) };
        }
        let choice = width::search(
            self.len,
            self.max_width,
            #[inline(always)]
            |width| Bitmap::at_least::<S, V>(simd, &lengths, width + 1).count(),
        );
        (choice, Bitmap::at_least::<S, V>(simd, &lengths, choice.width as u8 + 1))
    }
}

/// Computes `32 - number.leading_zeros()` from the exponent of a float. Unlike a count of leading
/// zeros, a conversion to float can be vectorised on every processor.
#[inline(always)]
fn bit_length_by_float(number: u32) -> u8 {
    /// The exponent field of 0.5, which corresponds to a bit length of 0.
    const BIAS: u32 = 126;
    // Clearing the bit eight places below the highest one keeps the conversion from rounding up to
    // the next power of two. If bit 31 is set, the float is negative, and its sign bit makes the
    // clamp give 32.
    let float = (number & !(number >> 8)) as i32 as f32;
    (float.to_bits() >> 23).clamp(BIAS, BIAS + 32).wrapping_sub(BIAS) as u8
}
