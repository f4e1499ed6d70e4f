//! Moves the split values into and out of the spare bits.
//!
//! In scalar terms, this regroups a string of bits within each lane. Unpacking concatenates the
//! spare bits of the packed words and cuts the result into values of `width` bits. Packing does the
//! reverse.
//!
//! The pattern of cuts repeats. A *unit* of 128 values has four such periods with 32-bit words, or
//! two with 64-bit words. Taking the same word from each period gives a *row* of 128 bits, and
//! every word in a row needs the same shifts and masks. At width 3:
//!
//! ```text
//! packed row 0 = words 0, 3, 6, 9      spare bits << 1 ─┬─ split row 0 = values 24, 26, 28, 30
//! packed row 1 = words 1, 4, 7, 10     high bit   >> 1 ─┘
//!                                      low bit    << 2 ─┬─ split row 1 = values 25, 27, 29, 31
//! packed row 2 = words 2, 5, 8, 11     spare bits ──────┘
//! ```
//!
//! Each line of the diagram is a [`Move`]. Rows are not contiguous in memory, so they are loaded
//! and stored by transposing a *square* of words: 4 by 4, or 2 by 2 with 64-bit words. A 256-bit
//! register holds the rows of two units.

use kernels::cpu::Vector;
use kernels::simd::prelude::*;

use crate::packing::layout::{Layout, in_every_lane, spare_bits, unroll};

/// Moves the split values of one unit for each 128 bits of `R`. `load` and `store` access the four
/// dwords at the given offset within each unit. `B` is the width, or 0 if that is not a constant.
#[inline(always)]
pub(super) fn move_split<S: Simd, R: Vector<S>, L: Layout, const B: usize, const PACK: bool>(
    simd: S,
    width: usize,
    load: impl Fn(usize) -> R,
    mut store: impl FnMut(usize, R),
) {
    let (from_bits, to_bits) = bits_per_row(width, PACK);
    // A period has `from_bits * to_bits` bits, so each of these is also the other side's row count.
    let (from_period, to_period) = (to_bits * L::WORD, from_bits * L::WORD);
    let (mut from, mut to) = ([R::splat(simd, 0); 32], [R::splat(simd, 0); 32]);
    if const { B == 1 && PACK } {
        // No value is split, but the unit's four packed words are too few for a wider vector.
        store(0, to[0]);
    } else if const { B > 0 } {
        // Keep each step to plain calls with constant arguments, because any code written here is
        // compiled thousands of times.
        unroll!(I in 32 if Step::<L, B, PACK, I>::EXISTS => {
            if Step::<L, B, PACK, I>::LOADS {
                load_square::<S, R, L>(&mut from, Step::<L, B, PACK, I>::LOADED, from_period, &load);
            }
            apply::<S, R>(Step::<L, B, PACK, I>::MOVE, &from, &mut to);
            if Step::<L, B, PACK, I>::STORES {
                store_square::<S, R, L>(&to, Step::<L, B, PACK, I>::STORED, to_period, &mut store);
            }
        });
    } else if spare_bits(width) > 0 {
        let side = 4 / L::WORD;
        for row in (0..to_bits).step_by(side) {
            load_square::<S, R, L>(&mut from, square(row, to_bits, side), from_period, &load);
        }
        // This works like a bit reader in each lane: input rows are shifted into `stream` until it
        // holds enough bits for an output row. A lane is wide enough for one row of each kind.
        let (from_mask, to_mask) = (in_every_lane(width, from_bits), in_every_lane(width, to_bits));
        let (mut stream, mut held, mut taken) = (R::splat(simd, 0), 0, 0);
        for row in &mut to[..from_bits] {
            while held < to_bits {
                stream = stream << from_bits as u32 | from[taken % 32] & from_mask;
                held += from_bits;
                taken += 1;
            }
            held -= to_bits;
            *row = stream >> held as u32 & to_mask;
            stream ^= *row << held as u32;
        }
        for row in (0..from_bits).step_by(side) {
            store_square::<S, R, L>(&to, square(row, from_bits, side), to_period, &mut store);
        }
    }
}

/// How many bits of the split values a lane holds in an input row, and in an output row.
#[inline(always)]
const fn bits_per_row(width: usize, pack: bool) -> (usize, usize) {
    if pack { (width, spare_bits(width)) } else { (spare_bits(width), width) }
}

/// One shift and mask, which copies contiguous bits from an input row to an output row.
#[derive(Clone, Copy)]
struct Move {
    from: usize,
    to: usize,
    /// The left shift within the lane. A negative value is a right shift.
    shift: i32,
    /// The bits' position in the output row. It is 0 for an index past the last move.
    mask: u32,
    /// The first row of the square to load before this move, and of the square to store after it,
    /// if any.
    load: Option<usize>,
    store: Option<usize>,
}

impl Move {
    /// Computes move number `index`.
    const fn new(word: usize, width: usize, pack: bool, mut index: usize) -> Self {
        let (from_bits, to_bits) = bits_per_row(width, pack);
        let mut start = 0;
        let side = 4 / word;
        while index < from_bits + to_bits && start < from_bits * to_bits {
            let from = start / from_bits;
            let to = start / to_bits;
            let from_end = (from + 1) * from_bits;
            let to_end = (to + 1) * to_bits;
            let end = if from_end < to_end { from_end } else { to_end };
            if index == 0 {
                let loads = start.is_multiple_of(side * from_bits);
                let stores =
                    end == to_end && ((to + 1).is_multiple_of(side) || to + 1 == from_bits);
                return Self {
                    from,
                    to,
                    shift: to_end as i32 - from_end as i32,
                    mask: in_every_lane(width, end - start) << (to_end - end),
                    load: if loads { Some(square(from, to_bits, side)) } else { None },
                    store: if stores { Some(square(to, from_bits, side)) } else { None },
                };
            }
            start = end;
            index = index - 1;
        }
        Self { from: 0, to: 0, shift: 0, mask: 0, load: None, store: None }
    }
}

/// The first row of the square that holds `row`. The last square overlaps the one before it, so that
/// it stays within the period.
const fn square(row: usize, rows: usize, side: usize) -> usize {
    let first = row / side * side;
    let latest = rows.saturating_sub(side);
    if first < latest { first } else { latest }
}

/// Move number `I` for one width and direction. Making it a type lets the compiler evaluate it once
/// for all kernels.
struct Step<L, const B: usize, const PACK: bool, const I: usize>(L);

impl<L: Layout, const B: usize, const PACK: bool, const I: usize> Step<L, B, PACK, I> {
    const MOVE: &Move = &Move::new(L::WORD, B, PACK, I);
    const EXISTS: bool = Self::MOVE.mask != 0;
    const LOADS: bool = Self::MOVE.load.is_some();
    const STORES: bool = Self::MOVE.store.is_some();
    const LOADED: usize = if let Some(row) = Self::MOVE.load { row } else { 0 };
    const STORED: usize = if let Some(row) = Self::MOVE.store { row } else { 0 };
}

#[inline(always)]
fn apply<S: Simd, R: Vector<S>>(bits: &Move, from: &[R; 32], to: &mut [R; 32]) {
    to[bits.to % 32] = add_bits(to[bits.to % 32], from[bits.from % 32], bits.shift, bits.mask);
}

#[inline(always)]
fn add_bits<S: Simd, R: Vector<S>>(to: R, from: R, shift: i32, mask: u32) -> R {
    // In its own function, this is optimised once rather than at each of its thousands of uses.
    to.token().vectorize(
        #[inline(always)]
        move || to | (from << shift.max(0) as u32 >> shift.min(0).unsigned_abs()) & mask,
    )
}

#[inline(always)]
fn load_square<S: Simd, R: Vector<S>, L: Layout>(
    rows: &mut [R; 32],
    first: usize,
    period: usize,
    load: &impl Fn(usize) -> R,
) {
    let at = first * L::WORD;
    if const { L::WORD == 2 } {
        [rows[first], rows[first + 1]] = load(at).zip_pairs_u32(load(at + period));
    } else {
        [rows[first], rows[first + 1], rows[first + 2], rows[first + 3]] = R::transpose_u32([
            load(at),
            load(at + period),
            load(at + 2 * period),
            load(at + 3 * period),
        ]);
    }
}

/// Transposes a square of rows and stores it. If a period is shorter than the square, each store
/// spills into the next period, so the periods must be stored in order.
#[inline(always)]
fn store_square<S: Simd, R: Vector<S>, L: Layout>(
    rows: &[R; 32],
    first: usize,
    period: usize,
    store: &mut impl FnMut(usize, R),
) {
    let at = first * L::WORD;
    if const { L::WORD == 2 } {
        let [a, b] = rows[first].zip_pairs_u32(rows[first + 1]);
        store(at, a);
        store(at + period, b);
    } else {
        let [a, b, c, d] =
            R::transpose_u32([rows[first], rows[first + 1], rows[first + 2], rows[first + 3]]);
        store(at, a);
        store(at + period, b);
        store(at + 2 * period, c);
        store(at + 3 * period, d);
    }
}
