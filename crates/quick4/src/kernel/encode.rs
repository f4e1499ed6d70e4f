//! Encoding takes as many groups side by side as a register has values, with one value of each in it.

use kernels::simd::prelude::*;
use kernels::simd::u32x4;
use kernels::{Vector, dispatch, swizzle};

use super::tables::PACK;
use crate::group::{self, MAX_SIZE, SIZES};
use crate::order::{NETWORK, PAIRS, codes};
use crate::{CHUNK, Options, Variant};

/// Room for a chunk of 32-bit groups.
pub(crate) const CHUNK_ROOM: usize = CHUNK / 4 * MAX_SIZE;

/// Encodes a chunk's groups or fewer, and returns their length.
pub(crate) fn encode_groups(
    options: &Options,
    groups: &[[u32; 4]],
    out: &mut [u8; CHUNK_ROOM],
) -> usize {
    let (variant, mut rest, mut end) = (options.variant, groups, 0);
    dispatch!(options.kernel, simd: V => {
        end = side_by_side::<_, V>(simd, variant, &mut rest, out, 0);
        if V::LEN > 4 {
            end = side_by_side::<_, u32x4<_>>(simd, variant, &mut rest, out, end);
        }
    }, else ());
    rest.iter().fold(end, |end, &values| end + group::encode(variant, values, &mut out[end..]))
}

/// Takes whole registers' worth off `groups`, writes them from `end` on, and returns the new end.
#[inline(always)]
fn side_by_side<S: Simd, V: Vector<S>>(
    simd: S,
    variant: Variant,
    groups: &mut &[[u32; 4]],
    out: &mut [u8; CHUNK_ROOM],
    mut end: usize,
) -> usize {
    let (codes, zero) = (codes(variant), V::splat(simd, 0));
    while let Some(now) = groups.split_off(..V::LEN) {
        let mut values = [zero; 4];
        for (register, values) in values.iter_mut().enumerate() {
            *values = V::load(simd, &now.as_flattened()[register * V::LEN..]);
        }
        values = V::transpose(values);
        let mut comparisons = zero;
        for (bit, (i, j)) in PAIRS.into_iter().enumerate() {
            comparisons |= values[i].simd_gt(values[j]).select(V::splat(simd, 1 << bit), zero);
        }
        for (i, j) in NETWORK {
            (values[i], values[j]) = (values[i].min(values[j]), values[i].max(values[j]));
        }

        // A binary search for the offset.
        let offset = |index: usize| V::splat(simd, variant.offsets()[index]);
        let in_top_half = values[0].simd_ge(offset(4));
        let quarter = in_top_half.select(offset(6), offset(2));
        let in_top_quarter = values[0].simd_ge(quarter);
        let odd = in_top_quarter.select(
            in_top_half.select(offset(7), offset(3)),
            in_top_half.select(offset(5), offset(1)),
        );
        let is_odd = values[0].simd_ge(odd);
        let mut before =
            is_odd.select(odd, in_top_quarter.select(quarter, in_top_half.select(offset(4), zero)));
        let index = in_top_half.select(zero + 0x80, zero)
            | in_top_quarter.select(zero + 0x40, zero)
            | is_odd.select(zero + 0x20, zero);

        // Each byte gets two bits for each gap, which say whether the gap needs that byte.
        let mut gaps = values;
        let mut needed = zero;
        for (place, gap) in gaps.iter_mut().enumerate() {
            (*gap, before) = (*gap - before, *gap);
            needed |= V::from_bytes(gap.to_bytes().min(1)) << (2 * place as u32);
        }
        let needed = needed | needed >> 8 | needed >> 16;
        let header = index + (needed & 0xff00) + (needed >> 8 & 0xff00) + (needed >> 16 & 0xff00);

        // Through memory, each group is loads and not shuffles.
        let mut rows = [[0; 16]; 6];
        for (register, gaps) in V::transpose(gaps).into_iter().enumerate() {
            gaps.store(&mut rows.as_flattened_mut()[register * V::LEN..]);
        }
        header.store(&mut rows[4]);
        comparisons.store(&mut rows[5]);
        let rows = core::hint::black_box(&rows);
        for register in 0..4 {
            let room = &mut out[end..end + V::BLOCKS * MAX_SIZE];
            let mut used = 0;
            for block in 0..V::BLOCKS {
                let (header, comparisons) =
                    (rows[4][4 * block + register], rows[5][4 * block + register]);
                let sizes = usize::from((header >> 8) as u8);
                let gaps = u32x4::load(simd, &rows.as_flattened()[register * V::LEN + 4 * block..]);
                room[used..used + 2].copy_from_slice(
                    &(header as u16 | u16::from(codes[comparisons as usize % 64])).to_le_bytes(),
                );
                swizzle(gaps, u32x4::load_le(simd, &PACK.0[sizes])).store_le(&mut room[used + 2..]);
                used += usize::from(SIZES[sizes]);
            }
            end += used;
        }
    }
    end
}
