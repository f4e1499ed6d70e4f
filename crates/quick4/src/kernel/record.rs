//! A short list of `u32` in a collection, eight values a step, whether it is a frame or groups.
//!
//! The list has been checked. Steps may read on into the next one, and what they make of that is dropped.

use alloc::vec::Vec;

use kernels::simd::prelude::*;
use kernels::simd::{u32x4, u32x8};
use kernels::{Vector, swizzle};

use super::decode::Faults;
use super::tables::TABLES;
use crate::CHUNK;
use crate::group::MAX_SIZE;

/// The most bytes that a step reads: two groups.
const STEP: usize = 2 * MAX_SIZE;

/// Replaces the contents of `out` by the record of `size` bytes at the start of `bytes`. It declines a
/// long one, and one that is too near the end of the bytes.
#[inline(always)]
pub(crate) fn read_record<S: Simd>(
    simd: S,
    bytes: &[u8],
    size: usize,
    out: &mut Vec<u32>,
) -> Option<()> {
    out.clear();
    let &[first, a, b, c, d] = bytes.first_chunk()?;
    let len = match first {
        _ if size == 0 => 0,
        1..=4 => frame(simd, &bytes[5..], size - 5, first, u32::from_le_bytes([a, b, c, d]), out)?,
        0x10 if usize::from(a) < CHUNK => groups(simd, &bytes[2..], a.into(), out)?,
        _ => return None,
    };
    out.truncate(len);
    Some(())
}

/// For distances of `width` bytes, which take `size` in all. Returns their number.
#[inline(always)]
fn frame<S: Simd>(
    simd: S,
    fields: &[u8],
    size: usize,
    width: u8,
    base: u32,
    out: &mut Vec<u32>,
) -> Option<usize> {
    /// A group's sizes, where all four are the same.
    const EQUAL_SIZES: u8 = 0b01_01_01_01;
    /// Division by 1 to 4, for up to 2^15 bytes, as a multiplication and a shift by 16.
    const RECIPROCALS: [usize; 4] = [1 << 16, 1 << 15, (1 << 16) / 3 + 1, 1 << 14];
    (size < 1 << 15).then_some(())?;
    let spread = u32x4::load_le(simd, &TABLES[0].unpack[usize::from((width - 1) * EQUAL_SIZES)]);
    let width = usize::from(width);
    let mut at = 0;
    loop {
        let window = fields.get(at..at + STEP)?;
        let packed =
            u32x4::load_le(simd, window).combine(u32x4::load_le(simd, &window[4 * width..]));
        let values = swizzle(packed, u32x8::block_splat(spread)) + base;
        out.extend_from_slice(values.as_slice());
        at += 8 * width;
        if at >= size {
            return Some((size * RECIPROCALS[width - 1]) >> 16);
        }
    }
}

/// For `len` values in standard groups, which is also what it returns.
#[inline(always)]
fn groups<S: Simd>(simd: S, bytes: &[u8], len: usize, out: &mut Vec<u32>) -> Option<usize> {
    let tables = &TABLES[0];
    let mut at = 0;
    for _ in 0..len.div_ceil(8) {
        let low: &[u8; STEP] = bytes.get(at..)?.first_chunk()?;
        let low_size = usize::from(tables.sizes[usize::from(low[1])]).min(MAX_SIZE);
        let high = &low[low_size..];
        at += low_size + usize::from(tables.sizes[usize::from(high[1])]);
        let firsts = u32x4::load(simd, &tables.firsts[usize::from(low[0])])
            .combine(u32x4::load(simd, &tables.firsts[usize::from(high[0])]));
        let spread = u32x4::load_le(simd, &tables.unpack[usize::from(low[1])])
            .combine(u32x4::load_le(simd, &tables.unpack[usize::from(high[1])]));
        let packed = u32x4::load_le(simd, &low[2..]).combine(u32x4::load_le(simd, &high[2..]));
        let values = Faults::<u32x8<S>>::new(simd).values(simd, firsts, swizzle(packed, spread));
        out.extend_from_slice(values.as_slice());
    }
    Some(len)
}
