//! The packer for registers of 128 and 256 bits. With m packed words, unpacking computes the
//! following, and packing does the reverse:
//!
//! ```text
//! for each slot, for j in 0..m:
//!     collapsed[slot * m + j] = packed[j] >> slot_shift(slot) & mask
//! the remaining collapsed words = the split values (see `moves`)
//! ```
//!
//! It works on *units* of 128 values. One call handles one unit or two, which are either two blocks
//! of 128 values or one of 256.
//!
//! AVX2 and NEON get a function for each width `B`, in which every shift and mask is a constant.
//! The other kernels share one function for all widths above 8, which runs half as fast but
//! compiles quickly. It has a `B` of 0.

mod moves;

use kernels::simd::prelude::*;
use kernels::simd::u32x4;
use kernels::{Token, Vector};

use self::moves::move_split;
use super::layout::{
    Dword, Layout, Packed, by_width, in_every_lane, lane_bits, slot_shift, slots, spare_bits,
};

type Function<S, From, To> = fn(S, &[From], &mut [To], Units);

/// A table of `$function` for each width. Its third type is the vector for the split values. With
/// AVX2 that holds two units, except at the widths where a lone block of 128 values is common.
macro_rules! functions {
    ($function:ident) => {
        by_width!(B => if B > 8 && !S::IS_CURRENT_KERNEL {
            $function::<S, V, V, L::Unit, 0> as Function<S, _, _>
        } else if B <= 16 && L::LEN == 128 {
            $function::<S, V, u32x4<S>, L::Unit, B>
        } else {
            $function::<S, V, V, L::Unit, B>
        })
    };
}

/// Unpacks `blocks` blocks to collapsed words.
#[inline(always)]
pub(super) fn unpack<S: Token, V: Vector<S>, L: Layout>(
    simd: S,
    width: usize,
    blocks: usize,
    packed: &Packed,
    collapsed: &mut [u32],
) {
    let function = functions!(unpack_units)[width - 1];
    for (first, units) in Units::of::<L>(width, blocks) {
        let collapsed = &mut collapsed[first * 4 * lane_bits(width)..];
        function(simd, &packed[first * 4 * width..], collapsed, units);
    }
}

/// The inverse of [`unpack`].
#[inline(always)]
pub(super) fn pack<S: Token, V: Vector<S>, L: Layout>(
    simd: S,
    width: usize,
    blocks: usize,
    collapsed: &[u32],
    packed: &mut Packed,
) {
    let function = functions!(pack_units)[width - 1];
    for (first, units) in Units::of::<L>(width, blocks) {
        let collapsed = &collapsed[first * 4 * lane_bits(width)..];
        function(simd, collapsed, &mut packed[first * 4 * width..], units);
    }
}

/// The units that one call handles.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct Units {
    width: u8,
    is_pair: bool,
    is_one_block: bool,
}

impl Units {
    /// Divides blocks among calls. Each item starts with the number of the call's first unit.
    #[inline(always)]
    fn of<L: Layout>(width: usize, blocks: usize) -> impl Iterator<Item = (usize, Self)> {
        let (width, count, is_one_block) = (width as u8, blocks * (L::LEN / 128), L::LEN == 256);
        let call = move |first| (first, Self { width, is_pair: first + 1 < count, is_one_block });
        (0..count.div_ceil(2)).map(move |pair| call(2 * pair))
    }

    /// The offsets of two units' collapsed words for a slot. The split values follow the last slot. A
    /// block of two units has the first unit's words and then the second's in each of these parts.
    #[inline(always)]
    fn starts<L: Layout>(self, width: usize, [a, b]: [usize; 2], slot: usize) -> [usize; 2] {
        let bits = if slot < slots(width) { width } else { spare_bits(width) };
        let (start, stride) = match L::WORD == 1 && self.is_one_block {
            true => (8 * slot * width, 4 * bits),
            false => (4 * slot * width, 4 * lane_bits(width)),
        };
        [start + a * stride, start + b * stride]
    }

    /// Yields the units for each 128 bits of `R`, until all have had their turn. A lone unit fills
    /// both halves of a 256-bit vector.
    #[inline(always)]
    fn turns<S: Simd, R: Vector<S>>(self) -> impl Iterator<Item = [usize; 2]> {
        let last = usize::from(self.is_pair);
        let turns = if R::BLOCKS_U32 == 1 { 1 + last } else { 1 };
        (0..turns).map(move |unit| [unit, if R::BLOCKS_U32 == 1 { unit } else { last }])
    }
}

#[inline(never)]
fn unpack_units<S: Simd, V: Vector<S>, R: Vector<S>, L: Layout, const B: usize>(
    simd: S,
    packed: &Packed,
    collapsed: &mut [u32],
    units: Units,
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let width = if B == 0 { units.width.into() } else { B };
            let (len, split_len) = (4 * width, 4 * spare_bits(width));
            for [a, b] in units.turns::<S, R>() {
                let starts = |slot| units.starts::<L>(width, [a, b], slot);
                for slot in 0..slots(width) {
                    let [first, second] = starts(slot);
                    unpack_slot::<S, V>(
                        simd,
                        width,
                        slot,
                        &packed[a * len..],
                        &mut collapsed[first..],
                    );
                    if const { R::BLOCKS_U32 == 2 } && units.is_pair {
                        unpack_slot::<S, V>(
                            simd,
                            width,
                            slot,
                            &packed[len..],
                            &mut collapsed[second..],
                        );
                    }
                }
                let split = starts(slots(width));
                move_split::<S, R, L, B, false>(
                    simd,
                    width,
                    #[inline(always)]
                    |at| load_units(simd, packed, [a * len, b * len], len, at),
                    #[inline(always)]
                    |at, rows| store_units(rows, collapsed, split, split_len, at),
                );
            }
        },
    );
}

/// Unpacks a unit's whole values from one slot.
#[inline(always)]
fn unpack_slot<S: Simd, V: Vector<S>>(
    simd: S,
    width: usize,
    slot: usize,
    packed: &Packed,
    out: &mut [u32],
) {
    let (packed, out) = (packed[..4 * width].as_flattened(), &mut out[..4 * width]);
    let (shift, mask) = (slot_shift(width, slot), in_every_lane(width, width));
    for at in 0..out.len() / V::LEN {
        let words = V::load_le_u32(simd, &packed[4 * at * V::LEN..]);
        (words >> shift & mask).store_u32(&mut out[at * V::LEN..]);
    }
    if const { V::LEN == 8 } && width % 2 == 1 {
        let words = u32x4::load_le_u32(simd, &packed[packed.len() - 16..]);
        (words >> shift & mask).store_u32(&mut out[4 * width - 4..]);
    }
}

#[inline(never)]
fn pack_units<S: Simd, V: Vector<S>, R: Vector<S>, L: Layout, const B: usize>(
    simd: S,
    collapsed: &[u32],
    packed: &mut Packed,
    units: Units,
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let width = if B == 0 { units.width.into() } else { B };
            let (len, split_len) = (4 * width, 4 * spare_bits(width));
            if split_len == 0 && len % V::LEN == 0 {
                for [unit, _] in units.turns::<S, u32x4<S>>() {
                    let out = &mut packed[unit * len..][..len];
                    for at in 0..len / V::LEN {
                        let mut words = V::splat(simd, 0);
                        for slot in 0..slots(width) {
                            let whole =
                                &collapsed[units.starts::<L>(width, [unit; 2], slot)[0]..][..len];
                            words |=
                                V::load_u32(simd, &whole[at * V::LEN..]) << slot_shift(width, slot);
                        }
                        Dword::store(words, &mut out[at * V::LEN..]);
                    }
                }
                return;
            }
            for [a, b] in units.turns::<S, R>() {
                let starts = |slot| units.starts::<L>(width, [a, b], slot);
                let split = starts(slots(width));
                move_split::<S, R, L, B, true>(
                    simd,
                    width,
                    #[inline(always)]
                    |at| load_units(simd, collapsed, split, split_len, at),
                    #[inline(always)]
                    |at, mut words| {
                        for slot in 0..slots(width) {
                            let whole: R = load_units(simd, collapsed, starts(slot), len, at);
                            words |= whole << slot_shift(width, slot);
                        }
                        store_units(words, packed, [a * len, b * len], len, at);
                    },
                );
            }
        },
    );
}

/// Loads the dwords `at..at + 4` of each unit's part, which has `len` dwords from its item of
/// `starts`. If a period is shorter than a square, the range can pass the end, and reads as zeros.
#[inline(always)]
fn load_units<S: Simd, R: Vector<S>, C: Dword>(
    simd: S,
    dwords: &[C],
    starts: [usize; 2],
    len: usize,
    at: usize,
) -> R {
    let first = load_four(simd, &dwords[starts[0]..][..len][at..]);
    if const { R::BLOCKS_U32 == 1 } {
        return R::block_splat(first);
    }
    let second = load_four(simd, &dwords[starts[1]..][..len][at..]);
    R::from_blocks_u32([first, second, first, second])
}

#[inline(always)]
fn load_four<S: Simd, C: Dword>(simd: S, dwords: &[C]) -> u32x4<S> {
    simd.vectorize(
        #[inline(always)]
        move || {
            let dword = |at: usize| dwords.get(at).copied().unwrap_or_default();
            match dwords.len() {
                4.. => C::load(simd, dwords),
                _ => C::load(simd, &[dword(0), dword(1), dword(2), C::default()]),
            }
        },
    )
}

/// The inverse of [`load_units`], which writes nothing past the end.
#[inline(always)]
fn store_units<S: Simd, R: Vector<S>, C: Dword>(
    rows: R,
    dwords: &mut [C],
    starts: [usize; 2],
    len: usize,
    at: usize,
) {
    for unit in 0..R::BLOCKS_U32 {
        let rest = &mut dwords[starts[unit]..][..len][at..];
        if rest.len() >= 4 {
            C::store(rows.block_u32(unit), rest);
        } else {
            let mut padded = [C::default(); 4];
            C::store(rows.block_u32(unit), &mut padded);
            rest.copy_from_slice(&padded[..rest.len()]);
        }
    }
}
