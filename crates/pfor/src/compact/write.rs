//! From values to blocks, each at the width that makes it smallest, and the choice of a mode.

use alloc::vec::Vec;

use bits::{Msb, Writer, varint};
use kernels::simd::Simd;
use kernels::{Vector, dispatch, prefetch_ahead};

use super::block::positions_size;
use super::{LEN, Layout};
use crate::header::{Coding, Header, Skips};
use crate::integer::{Order, bits_of};
use crate::packing::linear;
use crate::packing::marks::Marks;
use crate::packing::{self, Scratch};
use crate::{Integer, Kernel, Variant};

/// Writes a list in a coding that can hold values of this order, or else in the smallest.
pub(crate) fn encode<T: Integer>(
    kernel: Kernel,
    coding: Option<Coding>,
    values: &[T],
    order: Order,
    out: &mut Vec<u8>,
) {
    let guess = coding.unwrap_or(if order == Order::None { Coding::Frame } else { Coding::Delta });
    let mut list =
        List { kernel, values, order, numbers: Numbers::new(), ends: Vec::new(), head: Vec::new() };
    let mut best = (list.write(guess, Some(out)), guess);
    for other in [Coding::Plain, Coding::Frame]
        .into_iter()
        .filter(|&other| coding.is_none() && other != guess)
    {
        if order == Order::None || may_take(other, values, best.0) {
            best = best.min((list.write(other, None), other));
        }
    }
    if best.1 != guess {
        out.clear();
        list.write(best.1, Some(out));
    }
}

/// Whether ascending values may take `size` bytes or fewer in plain or frame mode. Patched or not, a number
/// takes its own bits, and none is below the first or the last of its stretch.
fn may_take<T: Integer>(coding: Coding, values: &[T], size: usize) -> bool {
    const STRETCH: usize = 32;
    let mut bits = values.chunks(STRETCH).enumerate().map(|(at, stretch)| {
        let (first, last): (i128, i128) = (stretch[0].into(), stretch[stretch.len() - 1].into());
        let least = match coding {
            Coding::Frame => (first - values[at * STRETCH / LEN * LEN].into()) as u64,
            _ => T::TYPE.fold(0.clamp(first, last)),
        };
        stretch.len() as u64 * u64::from(length(least))
    });
    bits.try_fold(8 * size as u64 + 7, u64::checked_sub).is_some()
}

fn length(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

struct List<'a, T> {
    kernel: Kernel,
    values: &'a [T],
    order: Order,
    numbers: Numbers,
    /// Where each block ends, if there is skip data.
    ends: Vec<u64>,
    /// The header and the skip data.
    head: Vec<u8>,
}

impl<T: Integer> List<'_, T> {
    /// Writes the list to an empty vector, or only measures it. Returns its length.
    fn write(&mut self, coding: Coding, mut out: Option<&mut Vec<u8>>) -> usize {
        let mut header = Header::new(Variant::Compact, coding, T::TYPE, self.values.len() as u64);
        header.order =
            if coding == Coding::Delta { self.order } else { self.order.min(Order::Ascending) };
        if coding == Coding::Delta && T::TYPE.is_signed() {
            header.origin = self.values.first().map_or(0, |&first| first.into());
        }
        let step = u64::from(header.order == Order::Strict);
        let mut floor = header.origin as u64;
        let mut size = 0;
        self.ends.clear();
        for values in self.values.chunks(LEN) {
            prefetch_ahead(values);
            let base = self.kernel.run(
                #[inline(always)]
                || self.numbers.fill(coding, values, floor, step),
            );
            if let Some(base) = base {
                size += varint::len(base);
                out.iter_mut().for_each(|out| out.extend(varint::bytes(base)));
            }
            size += self.numbers.write(self.kernel, out.as_deref_mut());
            floor = bits_of(values[values.len() - 1]).wrapping_add(step);
            self.ends.extend(header.has_skips().then_some(size as u64));
        }
        self.write_head(header);
        if let Some(out) = out {
            out.extend_from_slice(&self.head);
            out.copy_within(..size, self.head.len());
            out[..self.head.len()].copy_from_slice(&self.head);
        }
        self.head.len() + size
    }

    fn write_head(&mut self, mut header: Header) {
        let last_of =
            |block: usize| self.values[((block + 1) * LEN).min(self.values.len()) - 1].into();
        if let Some(&size) = self.ends.last() {
            let (base, range) = match header.order {
                Order::None => (0, 0),
                _ => (last_of(0), last_of(self.ends.len() - 1) - last_of(0)),
            };
            header.skips = Skips { end_bits: length(size), last_bits: length(range as u64), base };
        }
        self.head.clear();
        header.write(&mut self.head);
        if header.has_skips() {
            let mut writer = Writer::<Msb>::new(&mut self.head);
            for (block, &end) in self.ends.iter().enumerate() {
                writer.write(end, header.skips.end_bits);
                writer.write((last_of(block) - header.skips.base) as u64, header.skips.last_bits);
            }
            writer.finish();
        }
    }
}

/// What a block stores, in two planes of 32 bits.
struct Numbers {
    low: Scratch,
    /// It counts only if `widest` is above 32.
    high: Scratch,
    len: usize,
    widest: u32,
    scratch: Scratch,
}

impl Numbers {
    fn new() -> Self {
        Self {
            low: Scratch::new(),
            high: Scratch::new(),
            len: 0,
            widest: 0,
            scratch: Scratch::new(),
        }
    }

    /// Takes a block's values, and returns its base as it is stored, if it has one.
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
            Coding::Plain => {
                self.take::<T>(0, values, values, |value, _| T::TYPE.fold(value.into()))
            }
            Coding::Frame => {
                let base = values.iter().fold(values[0], |least, &value| least.min(value));
                self.take::<T>(0, values, values, |value, _| {
                    bits_of(value).wrapping_sub(bits_of(base))
                });
                return Some(T::TYPE.fold(base.into()));
            }
            Coding::Delta => {
                self.take::<T>(1, &values[1..], values, |value, before| {
                    bits_of(value).wrapping_sub(bits_of(before)).wrapping_sub(step)
                });
                let first = bits_of(values[0]).wrapping_sub(floor);
                self.low.0[0] = first as u32;
                self.high.0[0] = (first >> 32) as u32;
                self.widest = self.widest.max(length(first));
            }
        }
        None
    }

    #[inline(always)]
    fn take<T: Integer>(
        &mut self,
        from: usize,
        values: &[T],
        befores: &[T],
        number: impl Fn(T, T) -> u64,
    ) {
        let mut any_low = 0;
        let mut any_high = 0;
        let lows = &mut self.low.0[from..][..values.len()];
        let highs = &mut self.high.0[from..][..values.len()];
        let befores = &befores[..values.len()];
        for at in 0..values.len() {
            let low = &mut lows[at];
            let high = &mut highs[at];
            let number = number(values[at], befores[at]);
            *low = number as u32;
            any_low |= *low;
            if T::TYPE.bits() > 32 {
                *high = (number >> 32) as u32;
                any_high |= *high;
            }
        }
        self.widest = length(u64::from(any_high) << 32 | u64::from(any_low));
    }

    #[inline(always)]
    fn get(&self, index: usize) -> u64 {
        u64::from(self.low.0[index % LEN])
            | if self.widest > 32 { u64::from(self.high.0[index % LEN]) << 32 } else { 0 }
    }

    /// The length of the block at a width that leaves so many patches.
    #[inline(always)]
    fn size(&self, width: u32, patches: usize) -> usize {
        let patch_size =
            positions_size(self.len, patches) + linear::size(patches, self.widest - width);
        2 + usize::from(patches > 0) + linear::size(self.len, width) + patch_size
    }

    /// Appends the block, or only measures it. Returns its length.
    fn write(&mut self, kernel: Kernel, out: Option<&mut Vec<u8>>) -> usize {
        let (width, patched) = dispatch!(kernel, simd: V => self.survey::<_, V>(simd));
        let patches = patched.count();
        let Some(out) = out else { return self.size(width, patches) };
        out.extend([width as u8, patches as u8]);
        out.extend((patches > 0).then_some((self.widest - width) as u8));
        if self.len < LEN {
            self.append_linear(kernel, width, out);
        } else {
            self.append_parallel(kernel, width, out);
        }
        if patches > 0 {
            self.append_patches(kernel, width, patched, patches, out);
        }
        self.size(width, patches)
    }

    /// Appends the low bits of a partial block.
    fn append_linear(&mut self, kernel: Kernel, width: u32, out: &mut Vec<u8>) {
        let mask = bits::mask(width);
        if self.widest > 32 {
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

    /// Appends the positions of the `count` numbers that are wider than `width`, and their high bits.
    fn append_patches(
        &mut self,
        kernel: Kernel,
        width: u32,
        patched: Marks,
        count: usize,
        out: &mut Vec<u8>,
    ) {
        let size = positions_size(self.len, count);
        let start = out.len();
        // A copy of constant length needs no call.
        out.extend_from_slice(patched.0.map(u64::to_le_bytes).as_flattened());
        if size == count {
            let mut listed = out[start..].iter_mut();
            patched.for_each(|position| {
                listed.next().into_iter().for_each(|byte| *byte = position as u8)
            });
        }
        out.truncate(start + size);
        if self.widest > 32 {
            let mut rest = patched;
            let highs = (0..count).map(|_| self.get(rest.pop()) >> width);
            return linear::append(highs, self.widest - width, out);
        }
        let lows = &self.low.0;
        let highs = &mut self.scratch.0;
        dispatch!(kernel, simd: V => patched.gather::<_, V>(simd, lows, width, highs));
        linear::append_narrow(kernel, &highs[..count], self.widest - width, out);
    }

    /// The width that makes the block smallest, the widest among equals, and the numbers above it.
    #[inline(always)]
    fn survey<S: Simd, V: Vector<S>>(&self, simd: S) -> (u32, Marks) {
        let mut lengths = [0u8; LEN];
        for (length, &low) in lengths.iter_mut().zip(&self.low.0[..self.len]) {
            *length = vector_length(low);
        }
        for (length, &high) in
            lengths.iter_mut().zip(&self.high.0[..if self.widest > 32 { self.len } else { 0 }])
        {
            *length = if high == 0 { *length } else { 32 + vector_length(high) };
        }
        let mut best = (self.widest, Marks::default());
        let mut least = self.size(self.widest, 0);
        for width in (0..self.widest).rev() {
            let patched = Marks::at_least::<S, V>(simd, &lengths, width as u8 + 1);
            let patches = patched.count();
            // At this width or any below, each of these numbers costs all its bits and a position.
            if 3 + positions_size(self.len, patches) + patches * self.widest as usize / 8 >= least {
                break;
            }
            if self.size(width, patches) < least {
                best = (width, patched);
                least = self.size(width, patches);
            }
        }
        best
    }
}

/// The bit length, from the exponent of a float, which every processor can do in vectors.
#[inline(always)]
fn vector_length(number: u32) -> u8 {
    /// The exponent field of one half.
    const BIAS: u32 = 126;
    // Without these bits, rounding cannot reach the next power of two. The top bit becomes a sign,
    // which stands above the exponent.
    let float = (number & !(number >> 8)) as i32 as f32;
    (float.to_bits() >> 23).clamp(BIAS, BIAS + 32).wrapping_sub(BIAS) as u8
}
