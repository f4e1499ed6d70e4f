//! The inner half of parallel packing: between collapsed words (see `lanes`) and packed words.
//!
//! The first k·m collapsed words, the *head*, are one shift away from the packed words. The rest,
//! the *tail*, is a bit string across the r = P − k·b low bits of each lane. That string repeats its
//! pattern with a *period* of b packed words, or r collapsed ones, and 128 values (a *unit*) have
//! 128 / W periods. So a *row*, the same word of each period, is half a vector, all of whose lanes
//! move alike. The other half carries a second unit where there is one.

use crate::kernel::{Cell, Shape, Vector, unroll};
use crate::lanes::lane_bits;

pub(crate) type Packed = [[u8; 4]];

/// A stretch of the bit string that lies within one packed row and one collapsed row.
#[derive(Clone, Copy)]
struct Piece {
    /// Its row, and its lowest bit in the lane, on the side that is read and on the side written.
    from: (usize, u32),
    to: (usize, u32),
    /// Its bits on the side written, in every lane.
    mask: u32,
    /// The rows from here on are to be loaded before this piece, or stored after it.
    load: Option<usize>,
    store: Option<usize>,
}

/// How the tail moves in one direction at width `B`, in words of `WORD` cells.
struct Tail {
    pieces: [Piece; 32],
    len: usize,
    from_rows: usize,
    to_rows: usize,
}

impl Tail {
    const fn new(word: usize, width: usize, pack: bool) -> Self {
        let spare = lane_bits(width) % width;
        // A side with rows of `from` bits has `to` rows.
        let (from, to) = if pack { (width, spare) } else { (spare, width) };
        let mut pieces = [Piece { from: (0, 0), to: (0, 0), mask: 0, load: None, store: None }; 32];
        let (mut len, mut start, square) = (0, 0, 4 / word);
        while start < from * to {
            let (from_row, to_row) = (start / from, start / to);
            let (from_end, to_end) = ((from_row + 1) * from, (to_row + 1) * to);
            let end = if from_end < to_end { from_end } else { to_end };
            let (loads, stores) =
                (start % (from * square) == 0, end % (to * square) == 0 || end == from * to);
            pieces[len] = Piece {
                from: (from_row, (from_end - end) as u32),
                to: (to_row, (to_end - end) as u32),
                mask: in_every_lane(width, end - start) << (to_end - end),
                load: if loads { Some(square_start(from_row, square, to)) } else { None },
                store: if stores { Some(square_start(to_row, square, from)) } else { None },
            };
            (len, start) = (len + 1, end);
        }
        Self { pieces, len, from_rows: to, to_rows: from }
    }
}

/// Rows are transposed a square at a time. The last square overlaps the one before it, so that it
/// stays within the period.
const fn square_start(row: usize, square: usize, rows: usize) -> usize {
    let start = row / square * square;
    if start + square <= rows { start } else { rows.saturating_sub(square) }
}

const fn in_every_lane(width: usize, low_bits: usize) -> u32 {
    u32::MAX / bits::mask(lane_bits(width) as u32) as u32 * bits::mask(low_bits as u32) as u32
}

/// The constants of `BLOCKS` consecutive blocks at width `B`.
struct Layout<S, const B: usize, const BLOCKS: usize>(S);

impl<S: Shape, const B: usize, const BLOCKS: usize> Layout<S, B, BLOCKS> {
    const P: usize = lane_bits(B);
    const PLACES: usize = Self::P / B;
    const SPARE: usize = Self::P % B;
    /// The cells of one block.
    const PACKED: usize = S::LEN * B / 32;
    const COLLAPSED: usize = S::LEN * Self::P / 32;
    const UNITS: usize = BLOCKS * S::LEN / 128;
    /// Where the first unit's tail starts, and how far on the second unit's head and tail are.
    const TAIL: usize = Self::PLACES * Self::PACKED;
    const HEAD_STRIDE: usize = if BLOCKS == 1 { 4 * B } else { Self::COLLAPSED };
    const TAIL_STRIDE: usize = if BLOCKS == 1 { 4 * Self::SPARE } else { Self::COLLAPSED };
    const UNPACK: Tail = Tail::new(S::WORD, B, false);
    const PACK: Tail = Tail::new(S::WORD, B, true);

    #[inline(always)]
    fn shift(place: usize) -> u32 {
        (Self::P - B * (place + 1)) as u32
    }

    /// The head's part of the packed words at cell `at`.
    #[inline(always)]
    fn head<V: Vector>(load: impl Fn(usize) -> V) -> V {
        let mut words = V::splat(0);
        for place in 0..Self::PLACES {
            words = words.or(load(place * Self::PACKED).shl(Self::shift(place)));
        }
        words
    }

    #[inline(always)]
    fn unpack<V: Vector>(packed: &Packed, collapsed: &mut [u32]) {
        let (packed, collapsed) =
            (&packed[..BLOCKS * Self::PACKED], &mut collapsed[..BLOCKS * Self::COLLAPSED]);
        let mask = V::splat(in_every_lane(B, B));
        for block in 0..BLOCKS {
            let packed = &packed[block * Self::PACKED..][..Self::PACKED];
            for place in 0..Self::PLACES {
                let head = &mut collapsed[block * Self::COLLAPSED + place * Self::PACKED..]
                    [..Self::PACKED];
                for at in 0..Self::PACKED / 8 {
                    V::load(&packed[8 * at..])
                        .shr(Self::shift(place))
                        .and(mask)
                        .store(&mut head[8 * at..]);
                }
                if const { Self::PACKED % 8 != 0 } {
                    let last = V::load_halves(&packed[Self::PACKED - 4..], None);
                    last.shr(Self::shift(place))
                        .and(mask)
                        .store_half(0, &mut head[Self::PACKED - 4..]);
                }
            }
        }
        if const { Self::SPARE > 0 } {
            Self::tail::<V, false>(
                #[inline(always)]
                |at| load_units(packed, at, 4 * B, 4 * B, Self::UNITS),
                #[inline(always)]
                |at, words| {
                    store_units(
                        words,
                        &mut collapsed[Self::TAIL..],
                        at,
                        4 * Self::SPARE,
                        Self::TAIL_STRIDE,
                        Self::UNITS,
                    )
                },
            );
        }
    }

    #[inline(always)]
    fn pack<V: Vector>(collapsed: &[u32], packed: &mut Packed) {
        let (packed, collapsed) =
            (&mut packed[..BLOCKS * Self::PACKED], &collapsed[..BLOCKS * Self::COLLAPSED]);
        if const { Self::SPARE > 0 } {
            return Self::tail::<V, true>(
                #[inline(always)]
                |at| {
                    load_units(
                        &collapsed[Self::TAIL..],
                        at,
                        4 * Self::SPARE,
                        Self::TAIL_STRIDE,
                        Self::UNITS,
                    )
                },
                #[inline(always)]
                |at, words| {
                    let head = Self::head::<V>(
                        #[inline(always)]
                        |place| {
                            load_units(
                                &collapsed[place..],
                                at,
                                4 * B + 4,
                                Self::HEAD_STRIDE,
                                Self::UNITS,
                            )
                        },
                    );
                    store_units(words.or(head), packed, at, 4 * B, 4 * B, Self::UNITS);
                },
            );
        }
        for block in 0..BLOCKS {
            let (collapsed, packed) =
                (&collapsed[block * Self::COLLAPSED..], &mut packed[block * Self::PACKED..]);
            for at in 0..Self::PACKED / 8 {
                Self::head(
                    #[inline(always)]
                    |place| V::load(&collapsed[place + 8 * at..]),
                )
                .store(&mut packed[8 * at..]);
            }
            if const { Self::PACKED == 4 } {
                Self::head(
                    #[inline(always)]
                    |place| V::load_halves(&collapsed[place..], None),
                )
                .store_half(0, packed);
            }
        }
    }

    /// `load` and `store` move the four cells at an offset within each unit.
    #[inline(always)]
    fn tail<V: Vector, const PACK: bool>(
        load: impl Fn(usize) -> V,
        mut store: impl FnMut(usize, V),
    ) {
        let (mut from, mut to) = ([V::splat(0); 32], [V::splat(0); 32]);
        let (from_rows, to_rows) = const { (Self::way(PACK).from_rows, Self::way(PACK).to_rows) };
        unroll!(I in Self::way(PACK).len => {
            let piece = const { Self::way(PACK).pieces[I] };
            if const { Self::way(PACK).pieces[I].load.is_some() } {
                load_rows::<V, S>(&mut from, piece.load.unwrap_or(0), from_rows, &load);
            }
            let moved = if const { Self::way(PACK).pieces[I].to.1 > Self::way(PACK).pieces[I].from.1 } {
                from[piece.from.0].shl(piece.to.1 - piece.from.1)
            } else {
                from[piece.from.0].shr(piece.from.1 - piece.to.1)
            };
            to[piece.to.0] = to[piece.to.0].or(moved.and(V::splat(piece.mask)));
            if const { Self::way(PACK).pieces[I].store.is_some() } {
                store_rows::<V, S>(&to, piece.store.unwrap_or(0), to_rows, &mut store);
            }
        });
    }

    const fn way(pack: bool) -> Tail {
        if pack { Self::PACK } else { Self::UNPACK }
    }
}

#[inline(always)]
fn load_rows<V: Vector, S: Shape>(
    rows: &mut [V; 32],
    first: usize,
    period: usize,
    load: &impl Fn(usize) -> V,
) {
    let (at, step) = (first * S::WORD, period * S::WORD);
    if const { S::WORD == 2 } {
        [rows[first], rows[first + 1]] = load(at).zip_pairs(load(at + step));
    } else {
        [rows[first], rows[first + 1], rows[first + 2], rows[first + 3]] =
            transpose(load(at), load(at + step), load(at + 2 * step), load(at + 3 * step));
    }
}

/// A period shorter than a square spills into the next one, which is therefore stored after it.
#[inline(always)]
fn store_rows<V: Vector, S: Shape>(
    rows: &[V; 32],
    first: usize,
    period: usize,
    store: &mut impl FnMut(usize, V),
) {
    let (at, step) = (first * S::WORD, period * S::WORD);
    if const { S::WORD == 2 } {
        let [a, b] = rows[first].zip_pairs(rows[first + 1]);
        store(at, a);
        store(at + step, b);
    } else {
        let [a, b, c, d] =
            transpose(rows[first], rows[first + 1], rows[first + 2], rows[first + 3]);
        store(at, a);
        store(at + step, b);
        store(at + 2 * step, c);
        store(at + 3 * step, d);
    }
}

#[inline(always)]
fn transpose<V: Vector>(a: V, b: V, c: V, d: V) -> [V; 4] {
    let ([ab_low, ab_high], [cd_low, cd_high]) = (a.zip(b), c.zip(d));
    let ([first, second], [third, fourth]) = (ab_low.zip_pairs(cd_low), ab_high.zip_pairs(cd_high));
    [first, second, third, fourth]
}

/// The cells `at..at + 4` of each unit. Units are `stride` apart and read as zeros from `len` on.
#[inline(always)]
fn load_units<V: Vector, C: Cell>(
    cells: &[C],
    at: usize,
    len: usize,
    stride: usize,
    units: usize,
) -> V {
    if at + 4 <= len {
        return V::load_halves(
            &cells[at..],
            if units == 2 { Some(&cells[stride + at..]) } else { None },
        );
    }
    let mut padded = [C::default(); 8];
    padded[..len - at].copy_from_slice(&cells[at..len]);
    if units == 2 {
        padded[4..][..len - at].copy_from_slice(&cells[stride..][at..len]);
    }
    V::load(&padded)
}

/// The inverse of [`load_units`], which writes nothing from `len` on.
#[inline(always)]
fn store_units<V: Vector, C: Cell>(
    words: V,
    cells: &mut [C],
    at: usize,
    len: usize,
    stride: usize,
    units: usize,
) {
    if at + 4 <= len {
        words.store_half(0, &mut cells[at..]);
        if units == 2 {
            words.store_half(1, &mut cells[stride + at..]);
        }
        return;
    }
    let mut padded = [C::default(); 8];
    words.store(&mut padded);
    cells[at..len].copy_from_slice(&padded[..len - at]);
    if units == 2 {
        cells[stride..][at..len].copy_from_slice(&padded[4..][..len - at]);
    }
}

/// An array of `$function` at the widths 1 to 32.
macro_rules! by_width {
    ($function:ident) => {
        by_width!($function, 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32)
    };
    ($function:ident, $($width:literal)*) => {
        [$(|from, to| V::outline(from, to, #[inline(always)] |from, to| Layout::<S, $width, BLOCKS>::$function::<V>(from, to))),*]
    };
}

/// Unpacks `BLOCKS` consecutive blocks, of 256 values in all at most, at a width of 1 to 32.
#[inline(always)]
pub(crate) fn unpack<V: Vector, S: Shape, const BLOCKS: usize>(
    width: usize,
    packed: &Packed,
    collapsed: &mut [u32],
) {
    let table: &[fn(&Packed, &mut [u32]); 32] = const { &by_width!(unpack) };
    table[width - 1](packed, collapsed);
}

/// The inverse of [`unpack`]. Bits above the width must be zero, unless P is 32.
#[inline(always)]
pub(crate) fn pack<V: Vector, S: Shape, const BLOCKS: usize>(
    width: usize,
    collapsed: &[u32],
    packed: &mut Packed,
) {
    let table: &[fn(&[u32], &mut Packed); 32] = const { &by_width!(pack) };
    table[width - 1](collapsed, packed);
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
