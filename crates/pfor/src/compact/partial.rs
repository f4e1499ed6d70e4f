//! The partial block of a list of `u32`, which is all there is of a short one.
//!
//! A short list's time goes to branches that cannot be foreseen. So this takes eight values at a time
//! straight from the bytes, with no scratch room, and does the same work whatever the mode and the
//! patches are. It takes a block that is surely right, and leaves any other to [`read`](super::read).

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use kernels::simd::prelude::*;
use kernels::simd::{u32x4, u32x8};
use kernels::{Kernel, Token, Vector, dispatch, swizzle};

use super::LEN;
use super::block::positions_size;
use crate::header::{Coding, Header, Position, Short};
use crate::integer::Order;

/// Four fields of more bits than this can lie in over 16 bytes.
const WIDEST: u32 = 30;
/// A field of more bits than this can lie in five bytes.
const IN_FOUR_BYTES: u32 = 25;
/// The bytes of a load.
const LOAD: usize = 16;

/// Replaces the contents of `out` by a list that is one partial block.
#[inline]
pub(crate) fn read_list(
    kernel: Kernel,
    list: &Short,
    bytes: &[u8],
    out: &mut Vec<u32>,
) -> Option<()> {
    out.resize(list.len.next_multiple_of(8), 0);
    let end = read_eights(kernel, list, bytes, 0, out.as_chunks_mut().0)?;
    out.truncate(list.len);
    (end == bytes.len()).then_some(())
}

/// Fills `out` from the last block of a longer list, which starts at `start` in `bytes` and is at `at`.
/// Returns its length.
pub(super) fn read_last(
    kernel: Kernel,
    header: &Header,
    bytes: &[u8],
    start: usize,
    at: &Position,
    out: &mut [u32],
) -> Option<usize> {
    let Header { coding, order, .. } = *header;
    let block = Short { coding, order, len: out.len(), start };
    let floor = match coding {
        Coding::Delta => u32::try_from(header.floor(at)).ok()?,
        _ if order == Order::None || at.index == 0 => 0,
        _ => return None,
    };
    let mut eights = [[0; 8]; LEN / 8];
    let end = read_eights(kernel, &block, bytes, floor, &mut eights[..out.len().div_ceil(8)])?;
    out.copy_from_slice(&eights.as_flattened()[..out.len()]);
    Some(end - start)
}

/// What a block's first bytes say. Offsets count from the start of all the bytes.
struct Parts {
    base: u32,
    width: u32,
    high_width: u32,
    patches: usize,
    packed: usize,
    positions: usize,
    highs: usize,
    end: usize,
}

impl Parts {
    #[inline(always)]
    fn parse(block: &Short, bytes: &[u8]) -> Option<Self> {
        let (base, base_size) = match block.coding {
            Coding::Frame => bits::varint::read(bytes.get(block.start..)?).ok()?,
            _ => (0, 0),
        };
        let start = block.start + base_size;
        let &[width, patches, third] = bytes.get(start..)?.first_chunk()?;
        let width = u32::from(width);
        let patches = usize::from(patches);
        let high_width = select_unpredictable(patches > 0, u32::from(third), 0);
        let packed = start + 2 + usize::from(patches > 0);
        let low_bits = block.len * width as usize;
        let high_bits = patches * high_width as usize;
        let positions = packed + low_bits.div_ceil(8);
        let highs = positions + positions_size(block.len, patches);
        let end = highs + high_bits.div_ceil(8);
        // Below 32 bits, a gap and its step cannot wrap to zero.
        let is_usual = width.max(high_width) <= WIDEST && width + high_width < 32;
        if !is_usual || end > bytes.len() || (patches > 0) & (high_width == 0) {
            return None;
        }
        let padding =
            |end: usize, bits: usize| bytes[end - 1] & !(0xff << (bits.wrapping_neg() % 8));
        let base = base.try_into().ok()?;
        (padding(positions, low_bits) | padding(end, high_bits) == 0).then_some(Self {
            base,
            width,
            high_width,
            patches,
            packed,
            positions,
            highs,
            end,
        })
    }
}

/// Fills `out`, which has the block's values rounded up to eights, and returns where the block ends.
/// `floor` counts in delta mode. It declines less than a load of bytes.
#[inline]
fn read_eights(
    kernel: Kernel,
    block: &Short,
    bytes: &[u8],
    floor: u32,
    out: &mut [[u32; 8]],
) -> Option<usize> {
    dispatch!(kernel, simd: V => read(simd, block, bytes, floor, out), else None)
}

#[inline(always)]
fn read<S: Token>(
    simd: S,
    block: &Short,
    bytes: &[u8],
    floor: u32,
    out: &mut [[u32; 8]],
) -> Option<usize> {
    bytes.get(..LOAD)?;
    let parts = Parts::parse(block, bytes)?;
    let has_bitmap = parts.patches > out.len();
    // Positions that are listed become a bitmap too.
    let mut listed = [0u8; LEN / 8];
    let mut faults = 0;
    if !has_bitmap {
        let mut next = 0;
        for &position in &bytes[parts.positions..parts.highs] {
            faults |= u64::from(u32::from(position) < next);
            listed[usize::from(position / 8)] |= 1 << (position % 8);
            next = u32::from(position) + 1;
        }
    }
    let bitmap = if has_bitmap { &bytes[parts.positions..] } else { &listed };

    let all = |holds: bool| u32x8::splat(simd, u32::from(holds).wrapping_neg());
    let zero = all(false);
    let in_delta = all(block.coding == Coding::Delta);
    let ascends = all(block.order != Order::None);
    let step = all(block.order == Order::Strict) & 1;
    let base = u32x8::splat(simd, parts.base | floor);
    // The first value takes no step, as that is in its floor.
    let mut steps = zero.slide::<7>(step);
    let mut before = base;
    let mut taken = 0;
    for (at, (values, &marks)) in out.iter_mut().zip(bitmap).enumerate() {
        let present = (0xff_u32 >> (8 * (at + 1)).saturating_sub(block.len)) as u8;
        let low_start = 8 * (parts.packed + at * parts.width as usize);
        let high_start = 8 * parts.highs + taken * parts.high_width as usize;
        let lows = fields(simd, bytes, low_start, parts.width, 0xff);
        let highs = fields(simd, bytes, high_start, parts.high_width, marks);
        taken += marks.count_ones() as usize;
        let numbers = (lows | highs << parts.width) + steps;
        let twos = numbers + (zero.slide_within_blocks::<3>(numbers) & in_delta);
        let fours = twos + (zero.slide_within_blocks::<2>(twos) & in_delta);
        let carried = u32x4::splat(simd, 0).combine(last_of(fours.split().0)) & in_delta;
        let last = u32x8::block_splat(last_of(before.split().1));
        let made = fours + carried + (last & in_delta | base & !in_delta);
        // A sum that wraps goes down, so one test finds that and an order that is untrue.
        let least = before.slide::<7>(made) & ascends | base & !ascends;
        let low_ones = made.simd_lt(least).to_bitmask();
        faults |= low_ones & u64::from(present) | u64::from(marks & !present);
        made.store(values);
        before = made;
        steps = step;
    }
    // A listed position beyond the block is in no eight, and so is not taken.
    (faults == 0 && taken == parts.patches).then_some(parts.end)
}

#[inline(always)]
fn last_of<S: Simd>(values: u32x4<S>) -> u32x4<S> {
    kernels::shuffle(values, values, [3; 4])
}

/// By four marks: how many are set before each, and all ones for each that is not set.
static RANKS: [[[u32; 4]; 2]; 16] = {
    let mut table = [[[0; 4]; 2]; 16];
    let mut at = 0;
    while at < 16 * 4 {
        let marks = at as u32 / 4;
        let place = at % 4;
        table[at / 4][0][place] = (marks & ((1 << place) - 1)).count_ones();
        table[at / 4][1][place] = (marks >> place & 1).wrapping_sub(1);
        at += 1;
    }
    table
};

/// Spreads the linearly packed fields from the bit `start` on over the places that are marked. The
/// other places get zero, and one whose field is past the end gets anything.
#[inline(always)]
fn fields<S: Token>(simd: S, bytes: &[u8], start: usize, width: u32, marks: u8) -> u32x8<S> {
    let middle = start + (marks & 15).count_ones() as usize * width as usize;
    let [low_ranks, low_absent] = &RANKS[usize::from(marks & 15)];
    let [high_ranks, high_absent] = &RANKS[usize::from(marks >> 4)];
    let (low_bytes, low_start) = load(simd, bytes, start);
    let (high_bytes, high_start) = load(simd, bytes, middle);
    let both = low_bytes.combine(high_bytes);
    let ranks = u32x4::load(simd, low_ranks).combine(u32x4::load(simd, high_ranks));
    let absent = u32x4::load(simd, low_absent).combine(u32x4::load(simd, high_absent));
    let starts = ranks * width + low_start.combine(high_start);
    let byte = starts >> 3;
    let first_four = swizzle(
        byte,
        u32x8::block_splat([0, 0x0404_0404, 0x0808_0808, 0x0c0c_0c0c].simd_into(simd)),
    );
    let mut top = shift_each(swizzle(both, first_four + 0x0001_0203), starts & 7);
    if width > IN_FOUR_BYTES {
        top |= shift_each(swizzle(both, byte + 0x8080_8004), starts & 7) >> 8;
    }
    top >> 1 >> (31 - width) & !absent
}

/// Sixteen bytes that hold the bit `start`, and where it is in them. Near the end they start early.
#[inline(always)]
fn load<S: Simd>(simd: S, bytes: &[u8], start: usize) -> (u32x4<S>, u32x4<S>) {
    let from = (start / 8).min(bytes.len() - LOAD);
    (u32x4::load_le(simd, &bytes[from..]), u32x4::splat(simd, (start - 8 * from) as u32))
}

/// Shifts each value up by its own count, below 8. SSE has no such shift, but it can multiply.
#[inline(always)]
fn shift_each<S: Token>(values: u32x8<S>, counts: u32x8<S>) -> u32x8<S> {
    if const { S::IS_CURRENT } {
        return values << counts;
    }
    let powers = u32x8::block_splat([0x0804_0201, 0x8040_2010, 0, 0].simd_into(values.simd));
    values * swizzle(powers, counts | 0x8080_8000)
}
