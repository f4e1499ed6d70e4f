//! A whole list of `u32` in under 16 bytes, as two thirds of an index's lists are.
//!
//! It fits in one number, and its fields are shifted off the top of that. This takes a list that is
//! surely right, and leaves any other to [`read`](super::read).

use alloc::vec::Vec;

use super::block::positions_size;
use crate::header::{Coding, Short};
use crate::integer::Order;

/// The lists that are this long have a load's worth of bytes, and go to [`partial`](super::partial).
pub(crate) const TINY: usize = 16;

/// Bits that are still to be read, from the highest on. Zeros follow them.
#[derive(Clone, Copy)]
struct Bits(u128);

impl Bits {
    /// From 4 to 15 bytes, by four loads that overlap as needed.
    #[inline(always)]
    fn of(bytes: &[u8]) -> Option<Self> {
        let last = bytes.len().checked_sub(4)?;
        let four = |at: usize| {
            let from = at.min(last);
            let word = u32::from_be_bytes(bytes[from..from + 4].as_chunks().0[0]);
            u128::from((u64::from(word) << (8 * (at - from).min(4))) as u32)
        };
        Some(Self(four(0) << 96 | four(4) << 64 | four(8) << 32 | four(12)))
    }

    /// Up to 32 bits.
    #[inline(always)]
    fn take(&mut self, width: u32) -> u64 {
        let field = (self.0 >> 96) as u64 >> (32 - width);
        self.0 <<= width % 64;
        field
    }

    #[inline(always)]
    fn after(self, bytes: usize) -> Self {
        Self(self.0 << (8 * (bytes % 16)))
    }

    /// Whether only zeros follow up to a byte's end, once so many bits have been taken.
    #[inline(always)]
    fn is_padded(mut self, taken: usize) -> bool {
        self.take(taken.wrapping_neg() as u32 % 8) == 0
    }
}

/// Replaces the contents of `out` by the list, which has fewer than [`TINY`] bytes.
#[inline(always)]
pub(crate) fn read(list: &Short, bytes: &[u8], out: &mut Vec<u32>) -> Option<()> {
    let Short { coding, order, len, mut start } = *list;
    let mut base = 0;
    if coding == Coding::Frame {
        let (stored, size) = bits::varint::read(bytes.get(start..)?).ok()?;
        base = u64::from(u32::try_from(stored).ok()?);
        start += size;
    }
    let all = Bits::of(bytes)?;
    let [width, patches, third, ..] = all.after(start).0.to_be_bytes();
    let width = u32::from(width);
    let patches = usize::from(patches);
    let high_width = if patches > 0 { u32::from(third) } else { 0 };
    let packed = start + 2 + usize::from(patches > 0);
    let positions = packed + (len * width as usize).div_ceil(8);
    let highs = positions + positions_size(len, patches);
    let end = highs + (patches * high_width as usize).div_ceil(8);
    if end != bytes.len() || width + high_width > 32 || len > 16 {
        return None;
    }

    let [first, second, ..] = all.after(positions).0.to_be_bytes().map(u32::from);
    let mut is_sound = (patches == 0) | (high_width > 0);
    let mut marks =
        if patches == 1 { 1u32.unbounded_shl(first) } else { first * u32::from(patches > 0) };
    if len > 8 && patches > 1 {
        is_sound &= patches > 2 || first < second;
        marks = if patches > 2 {
            first | second << 8
        } else {
            1u32.unbounded_shl(first) | 1u32.unbounded_shl(second)
        };
    }
    is_sound &= marks >> len == 0;

    let mut lows = all.after(packed);
    let mut highs = all.after(highs);
    let in_delta = u64::from(coding == Coding::Delta).wrapping_neg();
    let in_order = u64::from(order != Order::None).wrapping_neg();
    let step = u64::from(order == Order::Strict);
    let mut floor = 0;
    let mut taken = 0;
    out.clear();
    for _ in 0..len {
        let is_patched = marks & 1;
        marks >>= 1;
        taken += is_patched as usize;
        let number = lows.take(width) | highs.take(high_width * is_patched) << width;
        let value = number + base + (floor & in_delta);
        is_sound &= (value >= floor & in_order) & (value <= u32::MAX.into());
        floor = value + step;
        out.push(value as u32);
    }
    let are_padded =
        lows.is_padded(len * width as usize) & highs.is_padded(patches * high_width as usize);
    (is_sound & are_padded & (taken == patches)).then_some(())
}
