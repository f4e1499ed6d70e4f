//! A function for each width, in which every shift and mask is an immediate.
//!
//! 128 values, a *unit*, have 128 / W periods, so their rows are half a vector each. The other half
//! carries a second unit where there is one. Rows are transposed in and out a square at a time.

use super::{Packed, Piece, TAILS, by_width, in_every_lane, unroll};
use crate::kernel::{Cell, Shape, Vector};
use crate::lanes::lane_bits;

/// Eight cells as two halves of four. A pattern of four cells holds for each half on its own.
pub(crate) trait Halves: Vector {
    /// Without `high`, the high half is unspecified.
    fn load_halves<C: Cell>(low: &[C], high: Option<&[C]>) -> Self;
    fn store_half<C: Cell>(self, half: usize, cells: &mut [C]);
    /// `a0 b0 a1 b1` and `a2 b2 a3 b3`.
    fn zip(self, b: Self) -> [Self; 2];
    /// `a0 a1 b0 b1` and `a2 a3 b2 b3`.
    fn zip_pairs(self, b: Self) -> [Self; 2];
}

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
    fn head<V: Halves>(load: impl Fn(usize) -> V) -> V {
        let mut words = V::splat(0);
        for place in 0..Self::PLACES {
            words = words.or(load(place * Self::PACKED).shl(Self::shift(place)));
        }
        words
    }

    #[inline(always)]
    fn unpack<V: Halves>(packed: &Packed, collapsed: &mut [u32]) {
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
                |at| Self::load_units::<V, _, true>(packed, at),
                #[inline(always)]
                |at, words| {
                    Self::store_units::<V, _, false>(words, &mut collapsed[Self::TAIL..], at)
                },
            );
        }
    }

    #[inline(always)]
    fn pack<V: Halves>(collapsed: &[u32], packed: &mut Packed) {
        let (packed, collapsed) =
            (&mut packed[..BLOCKS * Self::PACKED], &collapsed[..BLOCKS * Self::COLLAPSED]);
        if const { Self::SPARE > 0 } {
            return Self::tail::<V, true>(
                #[inline(always)]
                |at| Self::load_units::<V, _, false>(&collapsed[Self::TAIL..], at),
                #[inline(always)]
                |at, words| {
                    let head = Self::head::<V>(
                        #[inline(always)]
                        |place| Self::load_both(&collapsed[place + at..], Self::HEAD_STRIDE),
                    );
                    Self::store_units::<V, _, true>(words.or(head), packed, at);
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

    /// On the packed side or the collapsed one: the cells of a unit's tail, and the distance between
    /// units.
    const fn side(packed: bool) -> (usize, usize) {
        if packed { (4 * B, 4 * B) } else { (4 * Self::SPARE, Self::TAIL_STRIDE) }
    }

    #[inline(always)]
    fn load_both<V: Halves, C: Cell>(cells: &[C], stride: usize) -> V {
        V::load_halves(
            cells,
            if const { Self::UNITS == 2 } { Some(&cells[stride..]) } else { None },
        )
    }

    /// The cells `at..at + 4` of each unit's tail. Only a period that is shorter than a square makes
    /// that reach past the end, where zeros are read.
    #[inline(always)]
    fn load_units<V: Halves, C: Cell, const PACKED: bool>(cells: &[C], at: usize) -> V {
        let (len, stride) = const { Self::side(PACKED) };
        if const { Self::side(PACKED).0 * S::WORD >= 16 } || at + 4 <= len {
            return Self::load_both(&cells[at..], stride);
        }
        let mut padded = [C::default(); 8];
        for unit in 0..Self::UNITS {
            padded[4 * unit..][..len - at].copy_from_slice(&cells[unit * stride..][at..len]);
        }
        V::load(&padded)
    }

    /// The inverse of [`load_units`](Self::load_units), which writes nothing past the end.
    #[inline(always)]
    fn store_units<V: Halves, C: Cell, const PACKED: bool>(words: V, cells: &mut [C], at: usize) {
        let (len, stride) = const { Self::side(PACKED) };
        if const { Self::side(PACKED).0 * S::WORD >= 16 } || at + 4 <= len {
            words.store_half(0, &mut cells[at..]);
            if const { Self::UNITS == 2 } {
                words.store_half(1, &mut cells[stride + at..]);
            }
            return;
        }
        let mut padded = [C::default(); 8];
        words.store(&mut padded);
        for unit in 0..Self::UNITS {
            cells[unit * stride..][at..len].copy_from_slice(&padded[4 * unit..][..len - at]);
        }
    }

    /// `load` and `store` move the four cells at an offset within each unit.
    #[inline(always)]
    fn tail<V: Halves, const PACK: bool>(
        load: impl Fn(usize) -> V,
        mut store: impl FnMut(usize, V),
    ) {
        let (mut from, mut to) = ([V::splat(0); 32], [V::splat(0); 32]);
        let (from_rows, to_rows) = if PACK { (Self::SPARE, B) } else { (B, Self::SPARE) };
        unroll!(I in 32 if Step::<S, B, PACK, I>::EXISTS => {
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

/// Through `outline`, the compiler reduces this once and then inlines the little that is left.
#[inline(always)]
fn carry_out<V: Halves>(piece: Piece, from: &[V; 32], to: &mut [V; 32]) {
    let (row, out) = (from[usize::from(piece.from % 32)], &mut to[usize::from(piece.to % 32)]);
    *out = V::outline(
        [row, *out],
        (piece.shift, piece.mask),
        #[inline(always)]
        |[row, out], (shift, mask)| {
            let moved = row.shl(shift.max(0) as u32).shr(shift.min(0).unsigned_abs().into());
            out.or(moved.and(V::splat(mask)))
        },
    );
}

#[inline(always)]
fn load_rows<V: Halves, S: Shape>(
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
fn store_rows<V: Halves, S: Shape>(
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
fn transpose<V: Halves>(a: V, b: V, c: V, d: V) -> [V; 4] {
    V::outline(
        [a, b],
        [c, d],
        #[inline(always)]
        |[a, b], [c, d]| {
            let ([ab_low, ab_high], [cd_low, cd_high]) = (a.zip(b), c.zip(d));
            let ([first, second], [third, fourth]) =
                (ab_low.zip_pairs(cd_low), ab_high.zip_pairs(cd_high));
            [first, second, third, fourth]
        },
    )
}

/// Defines the function that takes blocks from `$from` to `$to`. Where the tail is long, two blocks
/// of 128 go at once.
macro_rules! direction {
    ($function:ident, $from:ty, $to:ty, $cells:expr) => {
        #[inline(always)]
        pub(crate) fn $function<V: Halves, S: Shape>(width: usize, blocks: usize, from: &$from, to: &mut $to) {
            let (from_len, to_len) = $cells(S::LEN * width / 32, S::LEN * lane_bits(width) / 32);
            let mut block = 0;
            if const { S::LEN == 128 } {
                let pairs: &[fn(&$from, &mut $to)] = by_width!(B in 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 => |from, to| Layout::<S, B, 2>::$function::<V>(from, to));
                while let Some(pair) = pairs.get(width.wrapping_sub(17)).filter(|_| block + 2 <= blocks) {
                    pair(&from[block * from_len..], &mut to[block * to_len..]);
                    block += 2;
                }
            }
            let singles: &[fn(&$from, &mut $to)] = by_width!(B => |from, to| Layout::<S, B, 1>::$function::<V>(from, to));
            for block in block..blocks {
                singles[width - 1](&from[block * from_len..], &mut to[block * to_len..]);
            }
        }
    };
}

direction!(unpack, Packed, [u32], |packed, collapsed| (packed, collapsed));
direction!(pack, [u32], Packed, |packed, collapsed| (collapsed, packed));
