//! Vector decoding of one list of a collection, whether its record holds a frame or groups. Each
//! *step* of a loop decodes eight `u32` or four `u64`.
//!
//! The record must have been validated. The last step may read into the next record. The values
//! that it decodes from there are meaningless, and are left out of the returned count.

use core::ops::Range;

use kernels::cpu::{Vector, swizzle};
use kernels::simd::prelude::*;
use kernels::simd::{u32x4, u32x8, u64x4};

use super::decode::ErrorFlags;
use super::tables::{TABLES, UNPACK_WIDE, WIDE};
use super::wide::decode_checked_group;
use crate::group::{MAX_SIZE, wide};
use crate::{CHUNK, Value};

/// Lists of this many values or more are left to the general decoder, which is faster for them
/// because it interleaves several chunks.
pub(crate) const RECORD_LIMIT: usize = 4 * CHUNK;
/// The maximum number of values that a step decodes.
pub(crate) const STEP_VALUES: usize = 8;
/// The maximum number of bytes that a step reads: two 32-bit groups, which can be longer than one
/// wide group.
const STEP_BYTES: usize = 2 * MAX_SIZE;

/// Decodes the record of `size` bytes at the start of `bytes`, and returns its number of values.
///
/// `emit` is called for each step, in order, with the index of the step's first value and its
/// values.
///
/// Returns `None` if the list is too long, is not of the standard variant, or is too near the end
/// of `bytes` for whole vector loads. `emit` may already have been called by then.
#[inline(always)]
pub(crate) fn read_record<S: Simd, T: Value>(
    simd: S,
    bytes: &[u8],
    size: usize,
    mut emit: impl FnMut(usize, &[T]),
) -> Option<usize> {
    let &[first, ref head @ ..] = bytes.first_chunk::<9>()?;
    let [a, b, c, d, ..] = *head;
    match first {
        _ if size == 0 => Some(0),
        1..=4 => {
            let base = u32::from_le_bytes([a, b, c, d]).into();
            frame(simd, &bytes[5..], size - 5, first, base, emit)
        }
        // The count is a varint. A count of one byte has its own branch, so that the addresses of the
        // groups do not wait for the count to arrive from memory.
        0x10 if a < 0x80 => groups(simd, &bytes[2..], 0..a.into(), &mut emit).and(Some(a.into())),
        0x10 => chunks(simd, &bytes[3..], usize::from(a - 0x80) | usize::from(b) << 7, emit),
        0x81..=0x88 if T::MAX == u64::MAX => {
            frame(simd, &bytes[9..], size - 9, first - 0x80, u64::from_le_bytes(*head), emit)
        }
        _ => None,
    }
}

/// Decodes a frame whose distances have `width` bytes each and `size` bytes in all. Returns the
/// number of values. The scalar algorithm is:
///
/// ```text
/// for i in 0..size / width:
///     values[i] = base + little_endian(bytes[i * width..][..width])
/// ```
#[inline(always)]
fn frame<S: Simd, T: Value>(
    simd: S,
    bytes: &[u8],
    size: usize,
    width: u8,
    base: u64,
    mut emit: impl FnMut(usize, &[T]),
) -> Option<usize> {
    /// 2^16 divided by 1 to 8, rounded up. Multiplying by one of these and shifting right by 16
    /// divides exactly for sizes up to 2^13, and avoids a slow division.
    const RECIPROCALS: [usize; 8] = [65536, 32768, 21846, 16384, 13108, 10923, 9363, 8192];
    (size < RECORD_LIMIT * usize::from(width)).then_some(())?;
    let width = usize::from(width);
    // Reuse the shuffle that unpacks a group whose gaps all have this width.
    let (unpack, per_block) = if T::MAX == u64::MAX {
        (&UNPACK_WIDE.0[(width - 1) * 0b001_001], 2)
    } else {
        (&TABLES[0].unpack[(width - 1) * 0b01_01_01_01], 4)
    };
    let unpack = u32x8::block_splat(u32x4::load_le_u32(simd, unpack));
    let mut index = 0;
    loop {
        let window: &[u8; STEP_BYTES] = bytes.get(index * width..)?.first_chunk()?;
        let packed = u32x4::load_le_u32(simd, window)
            .combine(u32x4::load_le_u32(simd, &window[per_block * width..]));
        let distances = swizzle(packed, unpack);
        if T::MAX == u64::MAX {
            let values = distances.bitcast::<u64x4<S>>() + base;
            emit(index, &<[u64; 4]>::from(values).map(T::truncate));
        } else {
            emit(index, &<[u32; 8]>::from(distances + base as u32).map(T::from));
        }
        index += 2 * per_block;
        if index * width >= size {
            return Some((size * RECIPROCALS[width - 1]) >> 16);
        }
    }
}

/// Decodes the body of a list of `len` values: its whole chunks, and then the remaining groups.
/// Returns `len`, or `None` if the list is too long or too near the end of `bytes`.
#[inline(always)]
fn chunks<S: Simd, T: Value>(
    simd: S,
    mut bytes: &[u8],
    len: usize,
    mut emit: impl FnMut(usize, &[T]),
) -> Option<usize> {
    (len < RECORD_LIMIT).then_some(())?;
    for start in (0..len).step_by(CHUNK) {
        // A whole chunk starts with two bytes that hold its length.
        if len - start >= CHUNK {
            bytes = bytes.get(2..)?;
        }
        bytes = groups(simd, bytes, start..len.min(start + CHUNK), &mut emit)?;
    }
    Some(len)
}

/// Decodes the values at `indexes` from standard groups, and returns the bytes after the last step.
///
/// ```text
/// for each group:
///     sum = offset
///     for i in 0..4:
///         sum += gaps[i]
///         values[positions[i]] = sum
/// ```
#[inline(always)]
fn groups<'a, S: Simd, T: Value>(
    simd: S,
    mut bytes: &'a [u8],
    indexes: Range<usize>,
    emit: &mut impl FnMut(usize, &[T]),
) -> Option<&'a [u8]> {
    let mut index = indexes.start;
    while index < indexes.end {
        let window: &[u8; STEP_BYTES] = bytes.first_chunk()?;
        if T::MAX == u64::MAX {
            let (values, size) = either_group(simd, window.first_chunk()?);
            emit(index, &<[u64; 4]>::from(values).map(T::truncate));
            bytes = bytes.get(size..)?;
            index += 4;
        } else {
            let (values, size) = two_groups(simd, window);
            emit(index, &<[u32; 8]>::from(values).map(T::from));
            bytes = bytes.get(size..)?;
            index += 8;
        }
    }
    Some(bytes)
}

/// Decodes two consecutive 32-bit groups. Returns their values and their total size in bytes.
#[inline(always)]
fn two_groups<S: Simd>(simd: S, low: &[u8; STEP_BYTES]) -> (u32x8<S>, usize) {
    let tables = &TABLES[0];
    let low_size = usize::from(tables.sizes[usize::from(low[1])]).min(MAX_SIZE);
    let high = &low[low_size..];
    let offsets_and_ranks = u32x4::load_u32(simd, &tables.offsets_and_ranks[usize::from(low[0])])
        .combine(u32x4::load_u32(simd, &tables.offsets_and_ranks[usize::from(high[0])]));
    let unpack = u32x4::load_le_u32(simd, &tables.unpack[usize::from(low[1])])
        .combine(u32x4::load_le_u32(simd, &tables.unpack[usize::from(high[1])]));
    let packed = u32x4::load_le_u32(simd, &low[2..]).combine(u32x4::load_le_u32(simd, &high[2..]));
    let values =
        ErrorFlags::<u32x8<S>>::new(simd).values(simd, offsets_and_ranks, swizzle(packed, unpack));
    (values, low_size + usize::from(tables.sizes[usize::from(high[1])]))
}

/// Decodes one group, wide or not, to `u64`. Returns its values and its size in bytes.
#[inline(always)]
fn either_group<S: Simd>(simd: S, group: &[u8; wide::MAX_SIZE]) -> (u64x4<S>, usize) {
    let tables = &TABLES[0];
    let offsets_and_ranks = &tables.offsets_and_ranks[usize::from(group[0])];
    if offsets_and_ranks[0] & WIDE != 0 {
        return decode_checked_group(simd, group);
    }
    let unpack = u32x4::load_le_u32(simd, &tables.unpack[usize::from(group[1])]);
    let gaps = swizzle(u32x4::load_le_u32(simd, &group[2..]), unpack);
    let values = ErrorFlags::<u32x4<S>>::new(simd).values(
        simd,
        u32x4::load_u32(simd, offsets_and_ranks),
        gaps,
    );
    let widened = <[u32; 4]>::from(values).map(u64::from);
    (u64x4::from_slice(simd, &widened), tables.sizes[usize::from(group[1])].into())
}
