//! The inner half of parallel packing: between collapsed words (see `lanes`) and packed words.
//!
//! The first k·m collapsed words, the *head*, are one shift away from the packed words. The rest,
//! the *tail*, is a bit string across the r = P − k·b low bits of each lane. That string repeats its
//! pattern with a *period* of b packed words, or r collapsed ones. A *row* is the same word of each
//! period, and all the lanes of a row move alike, by the [`Piece`]s that this module works out.
//!
//! There are two ways to carry the pieces out. One loop serves every width in little code. Unrolled
//! for each width it is several times faster, where a row fits in a register.

mod looped;
mod unrolled;

use crate::kernel::{Shape, Vector};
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

/// Unpacks whole blocks at a width of 1 to 32.
#[inline(always)]
pub(crate) fn unpack<V: Vector, S: Shape>(
    width: usize,
    blocks: usize,
    packed: &Packed,
    collapsed: &mut [u32],
) {
    if const { V::WIDE } {
        unrolled::unpack::<V, S>(width, blocks, packed, collapsed);
    } else {
        looped::unpack::<S>(width, blocks, packed, collapsed);
    }
}

/// The inverse of [`unpack`]. Bits above the width must be zero, unless P is 32.
#[inline(always)]
pub(crate) fn pack<V: Vector, S: Shape>(
    width: usize,
    blocks: usize,
    collapsed: &[u32],
    packed: &mut Packed,
) {
    if const { V::WIDE } {
        unrolled::pack::<V, S>(width, blocks, collapsed, packed);
    } else {
        looped::pack::<S>(width, blocks, collapsed, packed);
    }
}

/// Room for collapsed words, on a cache line so that no vector straddles two.
#[repr(align(64))]
pub(crate) struct Scratch<const CELLS: usize = { crate::MAX_BLOCK_LEN }>(pub(crate) [u32; CELLS]);

impl<const CELLS: usize> Scratch<CELLS> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self([0; CELLS])
    }
}
