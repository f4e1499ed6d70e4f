//! The inner half of parallel packing: between collapsed words (see `lanes`) and packed words.
//!
//! The first k·m collapsed words, the *head*, are one shift away from the packed words. The rest,
//! the *tail*, is a bit string across the r = P − k·b low bits of each lane. That string repeats its
//! pattern with a *period* of b packed words, or r collapsed ones. A *row* is the same word of each
//! period, and all the lanes of a row move alike, by the [`Piece`]s that this module works out.
//!
//! Each kernel has its way to move the pieces: `looped` is one loop for every width, `transposed`
//! holds a row in a register, and `permuted` takes words from anywhere in two registers.

pub(crate) mod looped;
#[cfg(target_arch = "x86_64")]
pub(crate) mod permuted;
#[cfg(target_arch = "x86_64")]
pub(crate) mod transposed;

use crate::lanes::lane_bits;

pub(crate) type Packed = [[u8; 4]];

/// A stretch of the bit string that lies within one packed row and one collapsed row.
#[derive(Clone, Copy)]
struct Piece {
    /// The row that is read and the row that is written.
    from: u8,
    to: u8,
    /// How far it moves up within its lane.
    shift: i8,
    /// Whether it is the first of its row on the side that is read, or the last on the side written.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    opens: bool,
    closes: bool,
    /// Its bits on the side written, in every lane.
    mask: u32,
}

/// How the tail moves in one direction at one width.
#[derive(Clone, Copy)]
struct Tail {
    pieces: [Piece; 32],
    len: usize,
    /// The rows in a period. Each side has as many as the other side has bits in a row.
    from_rows: usize,
    to_rows: usize,
}

/// By direction, unpacking first, and by width less one.
static TAILS: [[Tail; 32]; 2] = {
    let (mut tails, mut at) = ([[Tail::new(1, false); 32]; 2], 0);
    while at < 64 {
        tails[at / 32][at % 32] = Tail::new(at % 32 + 1, at >= 32);
        at += 1;
    }
    tails
};

impl Tail {
    const fn new(width: usize, pack: bool) -> Self {
        let spare = lane_bits(width) % width;
        let (from_bits, to_bits) = if pack { (width, spare) } else { (spare, width) };
        let mut pieces =
            [Piece { from: 0, to: 0, shift: 0, opens: false, closes: false, mask: 0 }; 32];
        let (mut len, mut start) = (0, 0);
        while start < from_bits * to_bits {
            let (from, to) = (start / from_bits, start / to_bits);
            let (from_end, to_end) = ((from + 1) * from_bits, (to + 1) * to_bits);
            let end = if from_end < to_end { from_end } else { to_end };
            pieces[len] = Piece {
                from: from as u8,
                to: to as u8,
                shift: (to_end as isize - from_end as isize) as i8,
                opens: start % from_bits == 0,
                closes: end == to_end,
                mask: in_every_lane(width, end - start) << (to_end - end),
            };
            (len, start) = (len + 1, end);
        }
        Self { pieces, len, from_rows: to_bits, to_rows: from_bits }
    }
}

/// The low `bits` bits of each lane in a cell.
#[inline(always)]
const fn in_every_lane(width: usize, bits: usize) -> u32 {
    let lanes = match lane_bits(width) {
        8 => 0x0101_0101,
        16 => 0x0001_0001,
        _ => 1,
    };
    lanes * bits::mask(bits as u32) as u32
}

/// Runs `$body` for each constant `$I` below a bound for which the constant `$wanted` holds. The
/// compiler's own unrolling gives up on bodies of this size.
#[cfg(target_arch = "x86_64")]
macro_rules! unroll {
    ($I:ident in 5 if $($rest:tt)*) => { unroll!($I, 0 1 2 3 4, $($rest)*) };
    ($I:ident in 16 if $($rest:tt)*) => { unroll!($I, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15, $($rest)*) };
    ($I:ident in 32 if $($rest:tt)*) => {
        unroll!($I, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31, $($rest)*)
    };
    ($I:ident, $($turn:literal)*, $wanted:expr => $body:block) => {{
        $({
            const $I: usize = $turn;
            if $wanted $body
        })*
    }};
}

/// A table with a function for each width `$B`, in which `$body` has `V`'s instructions.
#[cfg(target_arch = "x86_64")]
macro_rules! by_width {
    ($B:ident => |$from:ident, $to:ident| $body:expr) => {
        by_width!($B in 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 => |$from, $to| $body)
    };
    ($B:ident in $($width:literal)* => |$from:ident, $to:ident| $body:expr) => {
        const {
            &[$(|from, to| {
                const $B: usize = $width;
                V::outline(from, to, #[inline(always)] |$from, $to| $body)
            }),*]
        }
    };
}
#[cfg(target_arch = "x86_64")]
use {by_width, unroll};

/// Room for collapsed words, on a cache line so that no vector straddles two.
#[repr(align(64))]
pub(crate) struct Scratch<const CELLS: usize = { crate::MAX_BLOCK_LEN }>(pub(crate) [u32; CELLS]);

impl<const CELLS: usize> Scratch<CELLS> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self([0; CELLS])
    }
}
