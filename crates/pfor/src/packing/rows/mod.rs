//! The packer for registers of 128 and 256 bits. With m packed words, unpacking computes the
//! following, and packing does the reverse:
//!
//! ```text
//! for each slot, for j in 0..m:
//!     collapsed[slot * m + j] = packed[j] >> slot_shift(slot) & mask
//! the remaining collapsed words = the split values (see `moves`)
//! ```
//!
//! It works on *units* of 128 values. A call handles one unit, or with AVX2 a pair, which is either
//! two blocks of 128 values or one of 256.
//!
//! AVX2 and NEON get a function for each width `B`, in which every shift and mask is a constant.
//! The other kernels share one function for all widths above 8, which runs half as fast but
//! compiles quickly. It has a `B` of 0.

mod moves;

use kernels::cpu::{Token, Vector};
use kernels::simd::prelude::*;
use kernels::simd::u32x4;

use self::moves::move_split;
use super::layout::{
    Dword, Layout, Packed, by_width, in_every_lane, lane_bits, slot_shift, slots, spare_bits,
};

/// Unpacks `blocks` blocks to collapsed words.
#[inline(always)]
pub(super) fn unpack<S: Token, V: Vector<S>, L: Layout>(
    simd: S,
    width: usize,
    blocks: usize,
    packed: &Packed,
    collapsed: &mut [u32],
) {
    for_each_call::<S, V, L>(
        width,
        blocks,
        #[inline(always)]
        |packed_at, collapsed_at, units| {
            let (from, to) = (&packed[packed_at..], &mut collapsed[collapsed_at..]);
            unpack_any::<S, V, L>(simd, width, &mut Call { from, to, units })
        },
    );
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
    for_each_call::<S, V, L>(
        width,
        blocks,
        #[inline(always)]
        |packed_at, collapsed_at, units| {
            let (from, to) = (&collapsed[collapsed_at..], &mut packed[packed_at..]);
            pack_any::<S, V, L>(simd, width, &mut Call { from, to, units })
        },
    );
}

/// Whether a call handles two units, which only AVX2 can do. That wastes half of the work on a lone
/// block of 128 values, and pays for those only at the large widths.
#[inline(always)]
const fn is_paired<S: Simd, V: Vector<S>, L: Layout>(width: usize) -> bool {
    V::BLOCKS_U32 == 2 && (width > 16 || L::LEN == 256)
}

/// Defines `$name`, which calls the copy of `$function` for a width. That function's third type has
/// 128 bits for each unit of a call.
macro_rules! at_any_width {
    ($name:ident, $function:ident, $call:ty) => {
        #[inline(never)]
        fn $name<S: Token, V: Vector<S>, L: Layout>(simd: S, width: usize, call: &mut $call) {
            if const { !S::IS_CURRENT_KERNEL } && width > 8 {
                return $function::<S, V, V, L::Unit, 0>(simd, call);
            }
            by_width!(width, B => if const { is_paired::<S, V, L>(B) } {
                $function::<S, V, V, L::Unit, B>(simd, call)
            } else if const { B <= 8 || S::IS_CURRENT_KERNEL } {
                $function::<S, V, u32x4<S>, L::Unit, B>(simd, call)
            })
        }
    };
}
at_any_width!(unpack_any, unpack_units, Call<'_, [u8; 4], u32>);
at_any_width!(pack_any, pack_units, Call<'_, u32, [u8; 4]>);

/// Divides blocks among calls. Each gets the offsets of its first unit's packed words, and of its
/// first block's collapsed words.
#[inline(always)]
fn for_each_call<S: Simd, V: Vector<S>, L: Layout>(
    width: usize,
    blocks: usize,
    mut call: impl FnMut(usize, usize, Units),
) {
    let (count, is_one_block) = (blocks * (L::LEN / 128), L::LEN == 256);
    let (packed_len, collapsed_len) = (4 * width, 4 * lane_bits(width));
    if is_paired::<S, V, L>(width) {
        for unit in (0..count.div_ceil(2)).map(|pair| 2 * pair) {
            let second = usize::from(is_one_block || unit + 1 < count);
            call(unit * packed_len, unit * collapsed_len, Units { width, second, is_one_block });
        }
    } else {
        for unit in 0..count {
            let second = unit % (L::LEN / 128);
            call(
                unit * packed_len,
                (unit - second) * collapsed_len,
                Units { width, second, is_one_block },
            );
        }
    }
}

/// The arguments of a width's function. One pointer keeps each arm of the jump table short.
struct Call<'a, From, To> {
    from: &'a [From],
    to: &'a mut [To],
    units: Units,
}

/// The units that one call handles.
#[derive(Clone, Copy)]
struct Units {
    width: usize,
    /// 1 if the call's last unit is the second of a block or of a pair, and otherwise 0. If a paired
    /// call has only one unit, that fills both halves of its vectors.
    second: usize,
    is_one_block: bool,
}

impl Units {
    /// The offsets of the first and the last unit's packed words.
    #[inline(always)]
    fn packed<S: Simd, R: Vector<S>>(self, width: usize) -> [usize; 2] {
        [0, 4 * width * (self.second % R::BLOCKS_U32)]
    }

    /// The offsets of their collapsed words for a slot. The split values follow the last slot. A
    /// block of two units has the first unit's words and then the second's in each of these parts.
    #[inline(always)]
    fn collapsed<S: Simd, V: Vector<S>, R: Vector<S>, L: Layout>(
        self,
        width: usize,
        slot: usize,
    ) -> [usize; 2] {
        let bits = if slot < slots(width) { width } else { spare_bits(width) };
        // The first two conditions only let the compiler drop a case that cannot occur.
        let (start, stride) = match L::WORD == 1 && V::LEN == R::LEN && self.is_one_block {
            true => (8 * slot * width, 4 * bits),
            false => (4 * slot * width, 4 * lane_bits(width) * (R::BLOCKS_U32 - 1)),
        };
        let last = start + stride * (self.second % 2);
        [if R::BLOCKS_U32 == 2 { start } else { last }, last]
    }
}

#[inline(always)]
fn unpack_units<S: Simd, V: Vector<S>, R: Vector<S>, L: Layout, const B: usize>(
    simd: S,
    call: &mut Call<'_, [u8; 4], u32>,
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let (packed, collapsed, units) = (call.from, &mut *call.to, call.units);
            let width = if B == 0 { units.width } else { B };
            let (len, split_len) = (4 * width, 4 * spare_bits(width));
            let from = units.packed::<S, R>(width);
            for slot in 0..slots(width) {
                let to = units.collapsed::<S, V, R, L>(width, slot);
                unpack_slot::<S, V>(
                    simd,
                    width,
                    slot,
                    part(packed, 0, len),
                    part_mut(collapsed, to[0], len),
                );
                if const { R::BLOCKS_U32 == 2 } && units.second > 0 {
                    unpack_slot::<S, V>(
                        simd,
                        width,
                        slot,
                        part(packed, len, len),
                        part_mut(collapsed, to[1], len),
                    );
                }
            }
            let to = units.collapsed::<S, V, R, L>(width, slots(width));
            move_split::<S, R, L, B, false>(
                simd,
                width,
                #[inline(always)]
                |at| load_units(simd, packed, from, len, at),
                #[inline(always)]
                |at, rows| store_units(rows, collapsed, to, split_len, at),
            );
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
    let (shift, mask) = (slot_shift(width, slot), in_every_lane(width, width));
    for at in 0..out.len() / V::LEN {
        let words: V = Dword::load(simd, &packed[at * V::LEN..]);
        (words >> shift & mask).store_u32(&mut out[at * V::LEN..]);
    }
    if const { V::LEN == 8 } && width % 2 == 1 {
        let words: u32x4<S> = Dword::load(simd, &packed[4 * width - 4..]);
        (words >> shift & mask).store_u32(&mut out[4 * width - 4..]);
    }
}

#[inline(always)]
fn pack_units<S: Simd, V: Vector<S>, R: Vector<S>, L: Layout, const B: usize>(
    simd: S,
    call: &mut Call<'_, u32, [u8; 4]>,
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let (collapsed, packed, units) = (call.from, &mut *call.to, call.units);
            let width = if B == 0 { units.width } else { B };
            let (len, split_len) = (4 * width, 4 * spare_bits(width));
            let (from, to) =
                (|slot| units.collapsed::<S, V, R, L>(width, slot), units.packed::<S, R>(width));
            if split_len == 0 && len % V::LEN == 0 {
                for (unit, &to) in to[..R::BLOCKS_U32.min(1 + units.second)].iter().enumerate() {
                    let out = part_mut(packed, to, len);
                    for at in 0..len / V::LEN {
                        let mut words = V::splat(simd, 0);
                        for slot in 0..slots(width) {
                            let whole = &part(collapsed, from(slot)[unit], len)[at * V::LEN..];
                            words |= V::load_u32(simd, whole) << slot_shift(width, slot);
                        }
                        Dword::store(words, &mut out[at * V::LEN..]);
                    }
                }
                return;
            }
            move_split::<S, R, L, B, true>(
                simd,
                width,
                #[inline(always)]
                |at| load_units(simd, collapsed, from(slots(width)), split_len, at),
                #[inline(always)]
                |at, mut words| {
                    for slot in 0..slots(width) {
                        let whole: R = load_units(simd, collapsed, from(slot), len, at);
                        words |= whole << slot_shift(width, slot);
                    }
                    store_units(words, packed, to, len, at);
                },
            );
        },
    );
}

/// `&dwords[start..][..len]`, but with one call for all the panics of a function. Otherwise they
/// would take a quarter of the packers' code.
#[inline(always)]
fn part<C>(dwords: &[C], start: usize, len: usize) -> &[C] {
    dwords.get(start..start + len).unwrap_or_else(|| too_short())
}

#[inline(always)]
fn part_mut<C>(dwords: &mut [C], start: usize, len: usize) -> &mut [C] {
    dwords.get_mut(start..start + len).unwrap_or_else(|| too_short())
}

#[cold]
#[inline(never)]
fn too_short() -> ! {
    panic!("a buffer is too short for its blocks")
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
    let first = load_four(simd, &part(dwords, starts[0], len)[at..]);
    if const { R::BLOCKS_U32 == 1 } {
        return R::block_splat(first);
    }
    let second = load_four(simd, &part(dwords, starts[1], len)[at..]);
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
    for (unit, &start) in starts[..R::BLOCKS_U32].iter().enumerate() {
        let rest = &mut part_mut(dwords, start, len)[at..];
        if rest.len() >= 4 {
            C::store(rows.block_u32(unit), rest);
        } else {
            let mut padded = [C::default(); 4];
            C::store(rows.block_u32(unit), &mut padded);
            rest.copy_from_slice(&padded[..rest.len()]);
        }
    }
}
