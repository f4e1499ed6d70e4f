//! A function for each width, in which every shift and mask is an immediate.
//!
//! 128 values, a *unit*, have 128 / W periods, so their rows are half a vector each. The other half
//! carries a second unit where there is one. Rows are transposed in and out a square at a time.

use super::{Packed, Piece, TAILS, in_every_lane};
use crate::kernel::{Cell, Shape, Vector, unroll};
use crate::lanes::lane_bits;

/// Piece `I` of a tail, and the squares to load before it and to store after it. As a type of its
/// own it is worked out once for all its users, which halves the compiler's time.
struct Step<S, const B: usize, const PACK: bool, const I: usize>(S);

impl<S: Shape, const B: usize, const PACK: bool, const I: usize> Step<S, B, PACK, I> {
    const PIECE: Piece = TAILS[PACK as usize][B - 1].pieces[I];
    const EXISTS: bool = I < TAILS[PACK as usize][B - 1].len;
    const LOADS: bool =
        Self::PIECE.opens && (Self::PIECE.from as usize).is_multiple_of(4 / S::WORD);
    const STORES: bool = Self::PIECE.closes
        && ((Self::PIECE.to as usize + 1).is_multiple_of(4 / S::WORD)
            || I + 1 == TAILS[PACK as usize][B - 1].len);
}

/// The first row of the square that holds `row`. The last square overlaps the one before it, so that
/// it stays within the period.
#[inline(always)]
fn square<S: Shape>(row: u8, rows: usize) -> usize {
    let side = 4 / S::WORD;
    (usize::from(row) / side * side).min(rows.saturating_sub(side))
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
        let (from_rows, to_rows) = if PACK { (Self::SPARE, B) } else { (B, Self::SPARE) };
        unroll!(I if Step::<S, B, PACK, I>::EXISTS => {
            let piece = Step::<S, B, PACK, I>::PIECE;
            if Step::<S, B, PACK, I>::LOADS {
                load_rows::<V, S>(&mut from, square::<S>(piece.from, from_rows), from_rows, &load);
            }
            carry_out(piece, &from, &mut to);
            if Step::<S, B, PACK, I>::STORES {
                store_rows::<V, S>(&to, square::<S>(piece.to, to_rows), to_rows, &mut store);
            }
        });
    }
}

#[inline(always)]
fn carry_out<V: Vector>(piece: Piece, from: &[V; 32], to: &mut [V; 32]) {
    let (row, out) = (from[usize::from(piece.from % 32)], &mut to[usize::from(piece.to % 32)]);
    let distance = piece.shift.unsigned_abs().into();
    *out = out.or((if piece.shift > 0 { row.shl(distance) } else { row.shr(distance) })
        .and(V::splat(piece.mask)));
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

/// `$function` at each width, for `$blocks` blocks at once.
macro_rules! by_width {
    ($function:ident, $blocks:literal: $($width:literal)*) => {
        const { &[$(|from, to| V::outline(from, to, #[inline(always)] |from, to| Layout::<S, $width, $blocks>::$function::<V>(from, to))),*] }
    };
}

/// Defines the function that takes blocks from `$from` to `$to`. Where the tail is long, two blocks
/// of 128 go at once.
macro_rules! direction {
    ($function:ident, $from:ty, $to:ty, $cells:expr) => {
        #[inline(always)]
        pub(super) fn $function<V: Vector, S: Shape>(width: usize, blocks: usize, from: &$from, to: &mut $to) {
            let (from_len, to_len) = $cells(S::LEN * width / 32, S::LEN * lane_bits(width) / 32);
            let mut block = 0;
            if const { S::LEN == 128 } {
                let pairs: &[fn(&$from, &mut $to)] = by_width!($function, 2: 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31);
                while let Some(pair) = pairs.get(width.wrapping_sub(17)).filter(|_| block + 2 <= blocks) {
                    pair(&from[block * from_len..], &mut to[block * to_len..]);
                    block += 2;
                }
            }
            let singles: &[fn(&$from, &mut $to)] = by_width!($function, 1: 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32);
            for block in block..blocks {
                singles[width - 1](&from[block * from_len..], &mut to[block * to_len..]);
            }
        }
    };
}

direction!(unpack, Packed, [u32], |packed, collapsed| (packed, collapsed));
direction!(pack, [u32], Packed, |packed, collapsed| (collapsed, packed));
