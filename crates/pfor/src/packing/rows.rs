//! The packer for registers of 128 and 256 bits.
//!
//! 128 values, a *unit*, have four periods of 32-bit words or two of 64-bit ones. The same word of
//! each period makes a *row* of 128 bits, and all of a row moves alike. At width 3:
//!
//! ```text
//! packed row 0 = words 0, 3, 6, 9      spare bits << 1 ─┬─ split row 0 = values 24, 26, 28, 30
//! packed row 1 = words 1, 4, 7, 10     high bit   >> 1 ─┘
//!                                      low bit    << 2 ─┬─ split row 1 = values 25, 27, 29, 31
//! packed row 2 = words 2, 5, 8, 11     spare bits ──────┘
//! ```
//!
//! Each line of that is a [`Move`]. Rows come from memory, and go back, by transposing a *square* of
//! them. A 256-bit register takes the rows of two units.
//!
//! AVX2 and NEON get a function for each width, in which every shift and mask is a constant. The other
//! kernels share one for all widths, which is half as fast and compiles in a moment.

use kernels::simd::prelude::*;
use kernels::simd::{u32x4, u32x8};
use kernels::{Token, Vector};

use super::layout::{
    Cell, Layout, Packed, by_width, height, in_every_lane, lane_bits, places, spare_bits, unroll,
};

/// Bits that lie together within one row on either side.
#[derive(Clone, Copy)]
struct Move {
    from: usize,
    to: usize,
    /// How far they go up within their lane.
    shift: i32,
    /// Their place in the row that is written. It is 0 after the last move.
    mask: u32,
    /// The first row of a square to load before this move, and of one to store after it.
    load: Option<usize>,
    store: Option<usize>,
}

impl Move {
    /// Move number `index` from rows of `from_bits` bits to rows of `to_bits`. Each side has as many
    /// rows as the other has bits in a row.
    const fn new(
        word: usize,
        width: usize,
        from_bits: usize,
        to_bits: usize,
        mut index: usize,
    ) -> Self {
        let (mut start, side) = (0, 4 / word);
        while start < from_bits * to_bits {
            let (from, to) = (start / from_bits, start / to_bits);
            let (from_end, to_end) = ((from + 1) * from_bits, (to + 1) * to_bits);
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
            (start, index) = (end, index - 1);
        }
        Self { from: 0, to: 0, shift: 0, mask: 0, load: None, store: None }
    }
}

/// The first row of the square that holds `row`. The last square overlaps the one before it, so that
/// it stays within the period.
const fn square(row: usize, rows: usize, side: usize) -> usize {
    let (first, latest) = (row / side * side, rows.saturating_sub(side));
    if first < latest { first } else { latest }
}

/// Move `I` of a width and a direction. As a type, it is worked out once for all kernels.
struct Step<const WORD: usize, const B: usize, const PACK: bool, const I: usize>;

impl<const WORD: usize, const B: usize, const PACK: bool, const I: usize> Step<WORD, B, PACK, I> {
    const MOVE: Move = if PACK {
        Move::new(WORD, B, B, spare_bits(B), I)
    } else {
        Move::new(WORD, B, spare_bits(B), B, I)
    };
    const EXISTS: bool = Self::MOVE.mask != 0;
    const LOADS: bool = Self::MOVE.load.is_some();
    const STORES: bool = Self::MOVE.store.is_some();
}

/// Moves the split values of one unit, or of two. `load` and `store` take the four cells at an
/// offset within each unit.
#[inline(always)]
fn move_split<S: Simd, R: Vector<S>, const WORD: usize, const B: usize, const PACK: bool>(
    simd: S,
    width: usize,
    load: impl Fn(usize) -> R,
    store: impl FnMut(usize, R),
) {
    if const { B == ANY } {
        move_in_loops::<S, R, WORD, PACK>(simd, width, load, store);
    } else {
        move_by_constants::<S, R, WORD, B, PACK>(simd, load, store);
    }
}

/// The bits stream through one row, which has room for a row of each side.
#[inline(always)]
fn move_in_loops<S: Simd, R: Vector<S>, const WORD: usize, const PACK: bool>(
    simd: S,
    width: usize,
    load: impl Fn(usize) -> R,
    mut store: impl FnMut(usize, R),
) {
    let (from_bits, to_bits) =
        if PACK { (width, spare_bits(width)) } else { (spare_bits(width), width) };
    let (from_rows, to_rows, side) = (to_bits, from_bits, 4 / WORD);
    let lowest_bits = in_every_lane(width, 1);
    let mask = |bits: usize| (lowest_bits << bits).wrapping_sub(lowest_bits);
    let mut stream = R::splat(simd, 0);
    let (mut from, mut to) = ([stream; 32], [stream; 32]);
    for row in (0..from_rows).step_by(side) {
        load_square::<S, R, WORD>(&mut from, square(row, from_rows, side), from_rows * WORD, &load);
    }
    let (mut held, mut taken) = (0, 0);
    for row in &mut to[..to_rows] {
        while held < to_bits {
            stream = stream << from_bits as u32 | from[taken % 32] & mask(from_bits);
            (held, taken) = (held + from_bits, taken + 1);
        }
        held -= to_bits;
        *row = stream >> held as u32 & mask(to_bits);
        stream &= mask(held);
    }
    for row in (0..to_rows).step_by(side) {
        store_square::<S, R, WORD>(&to, square(row, to_rows, side), to_rows * WORD, &mut store);
    }
}

#[inline(always)]
fn move_by_constants<S: Simd, R: Vector<S>, const WORD: usize, const B: usize, const PACK: bool>(
    simd: S,
    load: impl Fn(usize) -> R,
    mut store: impl FnMut(usize, R),
) {
    let (mut from, mut to) = ([R::splat(simd, 0); 32], [R::splat(simd, 0); 32]);
    let (from_rows, to_rows) = if PACK { (spare_bits(B), B) } else { (B, spare_bits(B)) };
    unroll!(I in 32 if Step::<WORD, B, PACK, I>::EXISTS => {
        let step = Step::<WORD, B, PACK, I>::MOVE;
        if Step::<WORD, B, PACK, I>::LOADS && let Some(first) = step.load {
            load_square::<S, R, WORD>(&mut from, first, from_rows * WORD, &load);
        }
        to[step.to] = add_bits(to[step.to], from[step.from], step.shift, step.mask);
        if Step::<WORD, B, PACK, I>::STORES && let Some(first) = step.store {
            store_square::<S, R, WORD>(&to, first, to_rows * WORD, &mut store);
        }
    });
}

#[inline(always)]
fn add_bits<S: Simd, R: Vector<S>>(to: R, from: R, shift: i32, mask: u32) -> R {
    // As a function of its own, this is simplified once and not in each of its thousands of uses.
    to.token().vectorize(
        #[inline(always)]
        move || to | (from << shift.max(0) as u32 >> shift.min(0).unsigned_abs()) & mask,
    )
}

#[inline(always)]
fn load_square<S: Simd, R: Vector<S>, const WORD: usize>(
    rows: &mut [R; 32],
    first: usize,
    period: usize,
    load: &impl Fn(usize) -> R,
) {
    let at = first * WORD;
    if const { WORD == 2 } {
        [rows[first], rows[first + 1]] = load(at).zip_pairs(load(at + period));
    } else {
        [rows[first], rows[first + 1], rows[first + 2], rows[first + 3]] = R::transpose([
            load(at),
            load(at + period),
            load(at + 2 * period),
            load(at + 3 * period),
        ]);
    }
}

/// A period shorter than a square spills into the next one, which is therefore stored after it.
#[inline(always)]
fn store_square<S: Simd, R: Vector<S>, const WORD: usize>(
    rows: &[R; 32],
    first: usize,
    period: usize,
    store: &mut impl FnMut(usize, R),
) {
    let at = first * WORD;
    if const { WORD == 2 } {
        let [a, b] = rows[first].zip_pairs(rows[first + 1]);
        store(at, a);
        store(at + period, b);
    } else {
        let [a, b, c, d] =
            R::transpose([rows[first], rows[first + 1], rows[first + 2], rows[first + 3]]);
        store(at, a);
        store(at + period, b);
        store(at + 2 * period, c);
        store(at + 3 * period, d);
    }
}

/// The cells `at..at + 4` of each unit. Only a period that is shorter than a square makes that reach
/// past the end, where zeros are read.
#[inline(always)]
fn load_units<S: Simd, R: Vector<S>, C: Cell>(simd: S, [first, second]: [&[C]; 2], at: usize) -> R {
    let first = load_block(simd, &first[at..]);
    let second = if const { R::BLOCKS == 2 } { load_block(simd, &second[at..]) } else { first };
    R::from_blocks([first, second, first, second])
}

#[inline(always)]
fn load_block<S: Simd, C: Cell>(simd: S, cells: &[C]) -> u32x4<S> {
    simd.vectorize(
        #[inline(always)]
        move || {
            let cell = |at: usize| cells.get(at).copied().unwrap_or_default();
            if cells.len() >= 4 {
                C::load(simd, cells)
            } else {
                C::load(simd, &[cell(0), cell(1), cell(2), C::default()])
            }
        },
    )
}

/// The inverse of [`load_units`], which writes nothing past the end.
#[inline(always)]
fn store_units<S: Simd, R: Vector<S>, C: Cell>(
    rows: R,
    [first, second]: &mut [&mut [C]; 2],
    at: usize,
) {
    store_block(rows.block(0), &mut first[at..]);
    if const { R::BLOCKS == 2 } {
        store_block(rows.block(1), &mut second[at..]);
    }
}

#[inline(always)]
fn store_block<S: Simd, C: Cell>(block: u32x4<S>, cells: &mut [C]) {
    if cells.len() >= 4 {
        return C::store(block, cells);
    }
    let mut padded = [C::default(); 4];
    C::store(block, &mut padded);
    cells.copy_from_slice(&padded[..cells.len()]);
}

/// In place of a constant width: the one that is known only at run time.
const ANY: usize = 0;

/// The functions for a word size and a width. Within a block, the collapsed words are the whole
/// values, place by place, and then the split ones. Each such part has a share for each unit.
#[derive(Clone, Copy)]
struct Width<const WORD: usize, const B: usize>(usize);

impl<const WORD: usize, const B: usize> Width<WORD, B> {
    const MAY_SPLIT: bool = B == ANY || spare_bits(B) > 0;

    #[inline(always)]
    fn bits(self) -> usize {
        if B == ANY { self.0 } else { B }
    }

    /// The cells of a unit's packed words, which is also its share of each place.
    #[inline(always)]
    fn packed(self) -> usize {
        4 * self.bits()
    }

    /// The cells of a unit's split values.
    #[inline(always)]
    fn split(self) -> usize {
        4 * spare_bits(self.bits())
    }

    /// Where a unit's split values start, in a block of `units`.
    #[inline(always)]
    fn split_start(self, units: usize, unit: usize) -> usize {
        places(self.bits()) * self.packed() * units + unit * self.split()
    }

    #[inline(always)]
    fn unpack_whole<S: Simd, V: Vector<S>>(
        self,
        simd: S,
        packed: &Packed,
        place: usize,
        out: &mut [u32],
    ) {
        let (packed, out) = (&packed[..self.packed()], &mut out[..self.packed()]);
        let (shift, mask) = (height(self.bits(), place), in_every_lane(self.bits(), self.bits()));
        for at in 0..self.packed() / V::LEN {
            (V::load_le(simd, packed[at * V::LEN..].as_flattened()) >> shift & mask)
                .store(&mut out[at * V::LEN..]);
        }
        if const { V::BLOCKS > 1 && B % 2 == 1 } {
            let last = self.packed() - 4;
            (u32x4::load_le(simd, packed[last..].as_flattened()) >> shift & mask)
                .store(&mut out[last..]);
        }
    }

    #[inline(always)]
    fn unpack_split<S: Simd, R: Vector<S>>(
        self,
        simd: S,
        packed: [&Packed; 2],
        mut split: [&mut [u32]; 2],
    ) {
        move_split::<S, R, WORD, B, false>(
            simd,
            self.bits(),
            #[inline(always)]
            |at| load_units(simd, packed, at),
            #[inline(always)]
            |at, rows| store_units(rows, &mut split, at),
        );
    }

    #[inline(never)]
    fn unpack_block<S: Simd, V: Vector<S>>(
        simd: S,
        packed: &Packed,
        collapsed: &mut [u32],
        job: Job,
    ) {
        simd.vectorize(
            #[inline(always)]
            move || {
                let (width, units) = (Self(job.width.into()), job.units::<WORD>());
                for unit in 0..units {
                    let packed = &packed[unit * width.packed()..][..width.packed()];
                    for place in 0..places(width.bits()) {
                        width.unpack_whole::<S, V>(
                            simd,
                            packed,
                            place,
                            &mut collapsed[(place * units + unit) * width.packed()..],
                        );
                    }
                    if Self::MAY_SPLIT && width.split() > 0 {
                        let split =
                            &mut collapsed[width.split_start(units, unit)..][..width.split()];
                        width.unpack_split::<S, u32x4<S>>(simd, [packed, &[]], [split, &mut []]);
                    }
                }
            },
        );
    }

    /// Two units with lanes of 32 bits, which are two blocks or one.
    #[inline(never)]
    fn unpack_pair<S: Simd>(simd: S, packed: &Packed, collapsed: &mut [u32], job: Job) {
        simd.vectorize(
            #[inline(always)]
            move || {
                let width = Self(B);
                let packed = packed[..2 * width.packed()].split_at(width.packed());
                let (first_whole, rest) = collapsed[..256].split_at_mut(width.packed());
                let (middle, second_split) = rest.split_at_mut(128);
                let (second_whole, first_split) = if job.units::<WORD>() == 2 {
                    middle.split_at_mut(width.packed())
                } else {
                    let (split, whole) = middle.split_at_mut(width.split());
                    (whole, split)
                };
                width.unpack_whole::<S, u32x8<S>>(simd, packed.0, 0, first_whole);
                width.unpack_whole::<S, u32x8<S>>(simd, packed.1, 0, second_whole);
                width.unpack_split::<S, u32x8<S>>(simd, packed.into(), [first_split, second_split]);
            },
        );
    }

    /// The whole values of some packed words, from `load` for each place.
    #[inline(always)]
    fn pack_whole<S: Simd, V: Vector<S>>(self, simd: S, load: impl Fn(usize) -> V) -> V {
        let mut words = V::splat(simd, 0);
        for place in 0..places(self.bits()) {
            words |= load(place) << height(self.bits(), place);
        }
        words
    }

    /// `whole` gives each unit's share of a place.
    #[inline(always)]
    fn pack_units<'a, S: Simd, R: Vector<S>>(
        self,
        simd: S,
        whole: impl Fn(usize) -> [&'a [u32]; 2],
        split: [&[u32]; 2],
        mut packed: [&mut Packed; 2],
    ) {
        move_split::<S, R, WORD, B, true>(
            simd,
            self.bits(),
            #[inline(always)]
            |at| load_units(simd, split, at),
            #[inline(always)]
            |at, spare| {
                let words: R = self.pack_whole(
                    simd,
                    #[inline(always)]
                    |place| load_units(simd, whole(place), at),
                );
                store_units(words | spare, &mut packed, at);
            },
        );
    }

    #[inline(never)]
    fn pack_block<S: Simd, V: Vector<S>>(
        simd: S,
        collapsed: &[u32],
        packed: &mut Packed,
        job: Job,
    ) {
        simd.vectorize(
            #[inline(always)]
            move || {
                let (width, units) = (Self(job.width.into()), job.units::<WORD>());
                let collapsed = &collapsed[..units * 4 * lane_bits(width.bits())];
                for unit in 0..units {
                    let packed = &mut packed[unit * width.packed()..][..width.packed()];
                    let whole = |place: usize| {
                        &collapsed[(place * units + unit) * width.packed()..][..width.packed()]
                    };
                    if Self::MAY_SPLIT && width.split() > 0 {
                        let split = &collapsed[width.split_start(units, unit)..][..width.split()];
                        width.pack_units::<S, u32x4<S>>(
                            simd,
                            |place| [whole(place), &[]],
                            [split, &[]],
                            [packed, &mut []],
                        );
                    } else if const { B == 1 } {
                        Cell::store(
                            width.pack_whole(
                                simd,
                                #[inline(always)]
                                |place| u32x4::load(simd, whole(place)),
                            ),
                            packed,
                        );
                    } else {
                        for at in 0..width.packed() / V::LEN {
                            let words = width.pack_whole(
                                simd,
                                #[inline(always)]
                                |place| V::load(simd, &whole(place)[at * V::LEN..]),
                            );
                            Cell::store(words, &mut packed[at * V::LEN..]);
                        }
                    }
                }
            },
        );
    }

    #[inline(never)]
    fn pack_pair<S: Simd>(simd: S, collapsed: &[u32], packed: &mut Packed, job: Job) {
        simd.vectorize(
            #[inline(always)]
            move || {
                let (width, collapsed) = (Self(B), &collapsed[..256]);
                let (second_whole, first_split) = if job.units::<WORD>() == 2 {
                    (width.packed(), 2 * width.packed())
                } else {
                    (128, width.packed())
                };
                let whole =
                    [&collapsed[..width.packed()], &collapsed[second_whole..][..width.packed()]];
                let split =
                    [&collapsed[first_split..][..width.split()], &collapsed[256 - width.split()..]];
                let packed = packed[..2 * width.packed()].split_at_mut(width.packed());
                width.pack_units::<S, u32x8<S>>(simd, |_| whole, split, packed.into());
            },
        );
    }
}

/// What a function for a block is told at run time.
#[derive(Clone, Copy)]
struct Job {
    width: u8,
    has_two_units: bool,
}

impl Job {
    #[inline(always)]
    fn units<const WORD: usize>(self) -> usize {
        1 + usize::from(WORD == 1 && self.has_two_units)
    }
}

/// The widths whose split values repay a second function, for two units at once.
const FIRST_PAIRED: usize = 17;

/// Defines the function that takes blocks from `$from` to `$to`, through the one for their width.
macro_rules! direction {
    ($name:ident, $block:ident, $pair:ident, $from:ty, $to:ty, $cells:expr) => {
        #[inline(always)]
        pub(super) fn $name<S: Token, V: Vector<S>, L: Layout>(simd: S, width: usize, blocks: usize, from: &$from, to: &mut $to) {
            type Function<S> = fn(S, &$from, &mut $to, Job);
            /// For one block and for two units. Apart from `L`, so that `lucene101` and `lucene104` share them.
            #[inline(always)]
            fn functions<S: Token, V: Vector<S>, const WORD: usize>(width: usize) -> (Function<S>, Option<Function<S>>) {
                if const { !S::IS_CURRENT } {
                    return (Width::<WORD, ANY>::$block::<S, V>, None);
                }
                let singles: &[Function<S>] = by_width!(B => Width::<WORD, B>::$block::<S, V>);
                if const { V::BLOCKS == 1 } {
                    return (singles[width - 1], None);
                }
                let pairs: &[Function<S>] = by_width!(B in 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 => Width::<WORD, B>::$pair::<S>);
                (singles[width - 1], pairs.get(width.wrapping_sub(FIRST_PAIRED)).copied())
            }
            let (single, pair) = if const { L::WORD == 2 } { functions::<S, V, 2>(width) } else { functions::<S, V, 1>(width) };
            let (from_len, to_len) = $cells(L::LEN * width / 32, L::LEN * lane_bits(width) / 32);
            let job = Job { width: width as u8, has_two_units: L::LEN == 256 };
            let mut block = 0;
            while let Some(pair) = pair && block + 256 / L::LEN <= blocks {
                pair(simd, &from[block * from_len..], &mut to[block * to_len..], job);
                block += 256 / L::LEN;
            }
            for block in block..blocks {
                single(simd, &from[block * from_len..], &mut to[block * to_len..], job);
            }
        }
    };
}

direction!(unpack, unpack_block, unpack_pair, Packed, [u32], |packed, collapsed| (
    packed, collapsed
));
direction!(pack, pack_block, pack_pair, [u32], Packed, |packed, collapsed| (collapsed, packed));
