//! Vector decoding of wide groups. The algorithm is the one in [`decode`](super::decode), but a
//! group's four `u64` fill two 128-bit blocks, so its gaps are unpacked as two pairs.

use kernels::cpu::{Vector, swizzle};
use kernels::dispatch;
use kernels::simd::prelude::*;
use kernels::simd::{u8x32, u32x4, u32x8, u64x4};

use super::tables::{Table, UNPACK_WIDE};
use crate::group::order::decode_order;
use crate::group::wide::{HEADER, MAX_SIZE};
use crate::list::header::{ChunkOffsets, chunk_offsets};
use crate::{CHUNK, Options, Variant, group};

/// The number of chunks that are decoded together, so that the processor can work on the others
/// while one waits for the size of its previous group.
const INTERLEAVED_CHUNKS: usize = 4;

/// The tables that restore the original order of a wide group, for one variant.
struct Orders {
    /// The order code, or [`INVALID`] if the header is not that of a valid wide group. The index
    /// has the low five bits of header byte 0, and above them the high four bits of byte 2.
    codes: [u8; 512],
    /// Indexed by order code: the byte shuffle that moves sorted values to their original
    /// positions.
    swizzles: Table<[u8; 32], 32>,
}

impl Orders {
    /// Returns the order code of a wide group, or [`INVALID`] if it is malformed or not wide.
    #[inline(always)]
    fn code(&self, group: &[u8; MAX_SIZE]) -> usize {
        self.codes[usize::from(group[0] & 31) | usize::from(group[2] >> 4) << 5].into()
    }
}

const INVALID: u8 = u8::MAX;
static ORDERS: [Orders; 2] = [orders(Variant::ALL[0]), orders(Variant::ALL[1])];

/// Indexed by two three-bit size fields: the total size in bytes of those two gaps.
static PAIR_SIZES: [u8; 64] = {
    let mut table = [0; 64];
    let mut sizes = 0;
    while sizes < 64 {
        table[sizes] = (2 + sizes % 8 + sizes / 8) as u8;
        sizes += 1;
    }
    table
};
static OFFSETS: [u64; 8] = [
    0,
    0xff,
    0xffff,
    0xff_ffff,
    0xffff_ffff,
    0xff_ffff_ffff,
    0xffff_ffff_ffff,
    0xff_ffff_ffff_ffff,
];

const fn orders(variant: Variant) -> Orders {
    let mut orders = Orders { codes: [INVALID; 512], swizzles: Table([[0; 32]; 32]) };
    let mut code = 0;
    while code < 32 {
        if let Some(ranks) = decode_order(variant, code) {
            let aa = code >> 3;
            let bb = code >> 1 & 3;
            let c = code & 1;
            orders.codes[bb << 5 | aa << 3 | aa << 1 | c] = code as u8;
            let mut byte = 0;
            while byte < 32 {
                orders.swizzles.0[code][byte] = 8 * ranks[byte / 8] + byte as u8 % 8;
                byte += 1;
            }
        }
        code += 1;
    }
    orders
}

/// Fills `out` from whole chunks that start at byte `at`, and may mix wide and 32-bit groups.
/// Returns the byte offset of their end, or `None` if the caller must use a slower path.
pub(crate) fn decode_wide_chunks(
    options: &Options,
    bytes: &[u8],
    mut at: usize,
    out: &mut [u64],
) -> Option<usize> {
    let (fours, []) = out.as_chunks_mut::<4>().0.as_chunks_mut().0.as_chunks_mut() else {
        return None;
    };
    for out in fours {
        at = dispatch!(options.kernel, simd: V => chunks(simd, options.variant, bytes, at, out), else None)?;
    }
    Some(at)
}

/// Decodes [`INTERLEAVED_CHUNKS`] chunks, taking one group from each in turn. Overflows, and wide
/// groups whose values all fit in 32 bits, are tested for once after the loop.
#[inline(always)]
fn chunks<S: Simd>(
    simd: S,
    variant: Variant,
    bytes: &[u8],
    at: usize,
    out: &mut [[[u64; 4]; CHUNK / 4]; INTERLEAVED_CHUNKS],
) -> Option<usize> {
    let ChunkOffsets { starts, end } = chunk_offsets::<INTERLEAVED_CHUNKS>(bytes, at)?;
    let last_start = bytes.len().checked_sub(MAX_SIZE)?;
    let mut positions = starts.map(|start| start + 2);
    let orders = &ORDERS[variant as usize];
    let zero = u64x4::splat(simd, 0);
    let mut overflows = zero;
    // Lane 7 is the high half of a group's largest value. If its min over all groups is zero, some
    // wide group has no value above 32 bits, and so is malformed.
    let mut min = u32x8::splat(simd, u32::MAX);
    for group in 0..CHUNK / 4 {
        for (position, out) in positions.iter_mut().zip(&mut *out) {
            let window = if *position <= last_start {
                bytes[*position..].first_chunk::<MAX_SIZE>()
            } else {
                None
            };
            let Some((window, unsort)) = window
                .and_then(|window| Some((window, orders.swizzles.0.get(orders.code(window))?)))
            else {
                *position = decode_scalar(variant, bytes, *position, &mut out[group])?;
                continue;
            };
            let SortedGroup { gaps, sorted, size } = sorted_values(simd, window);
            *position += size;
            // An addition overflowed if its result is less than the gap that was added.
            overflows |= sorted.simd_lt(gaps).select(!zero, zero);
            min = min.min(sorted.bitcast::<u32x8<S>>());
            sorted.swizzle_dyn(u8x32::from_slice(simd, unsort)).store_slice(&mut out[group]);
        }
    }
    let is_valid = overflows.simd_eq(0).all_true() && min[7] > 0;
    (is_valid
        && positions[..INTERLEAVED_CHUNKS - 1] == starts[1..]
        && positions[INTERLEAVED_CHUNKS - 1] == end)
        .then_some(end)
}

/// A wide group that has been decoded, but is not back in its original order yet.
struct SortedGroup<S: Simd> {
    gaps: u64x4<S>,
    /// The values in ascending order.
    sorted: u64x4<S>,
    /// The size of the encoded group in bytes.
    size: usize,
}

/// Unpacks the gaps of a wide group and computes their prefix sum. The scalar algorithm is:
///
/// ```text
/// sum = offset
/// for i in 0..4:
///     gaps[i] = the next sizes[i] bytes
///     sum += gaps[i]
///     sorted[i] = sum
/// ```
#[inline(always)]
fn sorted_values<S: Simd>(simd: S, group: &[u8; MAX_SIZE]) -> SortedGroup<S> {
    let zero = u64x4::splat(simd, 0);
    let sizes = usize::from(u16::from_le_bytes([group[1], group[2]]));
    let low = sizes % 64;
    let high = sizes / 64 % 64;
    let middle = HEADER + usize::from(PAIR_SIZES[low]).min(16);
    let size = middle + usize::from(PAIR_SIZES[high]);
    let packed = u32x4::load_le_u32(simd, &group[HEADER..])
        .combine(u32x4::load_le_u32(simd, &group[middle..]));
    let swizzles = u32x4::load_le_u32(simd, &UNPACK_WIDE.0[low])
        .combine(u32x4::load_le_u32(simd, &UNPACK_WIDE.0[high]));
    let gaps: u64x4<S> = swizzle(packed, swizzles).bitcast();
    let sums = gaps + zero.slide::<3>(gaps);
    let sorted = sums + zero.slide::<2>(sums) + OFFSETS[usize::from(group[0] >> 5)];
    SortedGroup { gaps, sorted, size }
}

/// Decodes a validated wide group of the standard variant. Returns its values and its size in
/// bytes.
#[inline(always)]
pub(super) fn decode_checked_group<S: Simd>(simd: S, group: &[u8; MAX_SIZE]) -> (u64x4<S>, usize) {
    let orders = &ORDERS[Variant::Standard as usize];
    let unsort = u8x32::from_slice(simd, &orders.swizzles.0[orders.code(group) % 32]);
    let SortedGroup { sorted, size, .. } = sorted_values(simd, group);
    (sorted.swizzle_dyn(unsort), size)
}

/// Decodes a group that the vector loop cannot: one that is 32-bit, malformed, or too near the end
/// of the data. Returns the byte offset of its end.
#[inline(never)]
#[cold]
fn decode_scalar(variant: Variant, bytes: &[u8], at: usize, out: &mut [u64; 4]) -> Option<usize> {
    let (values, end) = group::decode(variant, bytes, at).ok()?;
    *out = values;
    Some(end)
}
