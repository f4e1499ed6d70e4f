//! The packer for registers of 128 and 256 bits.
//!
//! It takes a *unit* of 128 values at a time, or two in 256 bits. Whole values are one shift each, and
//! [`moves`](super::moves) does the split ones.
//!
//! AVX2 and NEON get a function for each width, in which every shift and mask is a constant. The other
//! kernels share one for all widths above 8, which is half as fast and compiles in a moment.

use kernels::simd::prelude::*;
use kernels::simd::{u32x4, u32x8};
use kernels::{Token, Vector};

use super::layout::{
    Cell, Layout, Packed, by_width, height, in_every_lane, lane_bits, places, spare_bits,
};
use super::moves::{ANY, move_split};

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
        let packed = &packed[..self.packed()];
        let out = &mut out[..self.packed()];
        let shift = height(self.bits(), place);
        let mask = in_every_lane(self.bits(), self.bits());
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
                let width = Self(job.width.into());
                let units = job.units::<WORD>();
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
                let width = Self(job.width.into());
                let units = job.units::<WORD>();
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
                let width = Self(B);
                let collapsed = &collapsed[..256];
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
        pub(super) fn $name<S: Token, V: Vector<S>, L: Layout>(
            simd: S,
            width: usize,
            blocks: usize,
            from: &$from,
            to: &mut $to,
        ) {
            type Function<S> = fn(S, &$from, &mut $to, Job);
            /// For one block and for two units. Apart from `L`, so that `lucene101` and `lucene104`
            /// share them.
            #[inline(always)]
            fn functions<S: Token, V: Vector<S>, const WORD: usize>(
                width: usize,
            ) -> (Function<S>, Option<Function<S>>) {
                if const { !S::IS_CURRENT } {
                    let narrow: &[Function<S>] =
                        by_width!(B in 1 2 3 4 5 6 7 8 => Width::<WORD, B>::$block::<S, V>);
                    let any = Width::<WORD, ANY>::$block::<S, V>;
                    return (narrow.get(width - 1).copied().unwrap_or(any), None);
                }
                let singles: &[Function<S>] = by_width!(B => Width::<WORD, B>::$block::<S, V>);
                if const { V::BLOCKS == 1 } {
                    return (singles[width - 1], None);
                }
                let pairs: &[Function<S>] = by_width!(
                    B in 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 => Width::<WORD, B>::$pair::<S>
                );
                (singles[width - 1], pairs.get(width.wrapping_sub(FIRST_PAIRED)).copied())
            }
            let (single, pair) = if const { L::WORD == 2 } {
                functions::<S, V, 2>(width)
            } else {
                functions::<S, V, 1>(width)
            };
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
