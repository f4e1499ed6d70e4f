//! From a block to its numbers: the low bits with their patches.

use kernels::simd::prelude::*;
use kernels::simd::u32x4;
use kernels::{Token, Vector, dispatch, swizzle};

use super::block::Block;
use super::{LEN, Layout};
use crate::packing::linear;
use crate::packing::{self, Scratch};
use crate::{Error, Kernel};

/// The most patches, and a vector that is loaded from the last.
const HIGHS: usize = LEN + 16;

/// What unpacking a block needs beside its output.
pub(super) struct Room {
    collapsed: Scratch<{ LEN / 2 }>,
    highs: Scratch<HIGHS>,
}

impl Room {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { collapsed: Scratch::new(), highs: Scratch::new() }
    }
}

/// Unpacks and patches numbers of 32 bits at most.
#[inline(always)]
pub(super) fn unpack<S: Token, V: Vector<S>>(
    simd: S,
    kernel: Kernel,
    block: &Block<'_>,
    room: &mut Room,
    out: &mut [u32],
) -> Result<(), Error> {
    if block.patches > 0 {
        // Whole eights are faster, and whatever follows the last patch is never used.
        let highs = &mut room.highs.0[..block.patches.next_multiple_of(8)];
        linear::unpack_with::<S, V>(simd, block.highs, block.high_width, highs);
    }
    if block.width == 0 {
        out.fill(0);
    } else if let Some(out) = out.first_chunk_mut::<LEN>() {
        packing::unpack::<S, V, Layout>(
            simd,
            block.width as usize,
            block.packed.as_chunks().0,
            &mut room.collapsed.0,
            out,
        );
    } else {
        linear::unpack(kernel, block.packed, block.width, out);
    }
    if block.patches == 0 { Ok(()) } else { patch::<S, V>(simd, block, &room.highs.0, out) }
}

#[inline(always)]
fn patch<S: Token, V: Vector<S>>(
    simd: S,
    block: &Block<'_>,
    highs: &[u32; HIGHS],
    out: &mut [u32],
) -> Result<(), Error> {
    match out.first_chunk_mut::<LEN>() {
        Some(out) if !simd.level().is_fallback() && block.has_bitmap() => {
            let marks = block.bitmap()?.unwrap_or_default();
            let mut taken = 0;
            for (word, values) in marks.0.into_iter().zip(out.as_chunks_mut::<64>().0) {
                for (at, values) in values.chunks_exact_mut(V::LEN).enumerate() {
                    let marks = word >> (at * V::LEN) & bits::mask(V::LEN as u32);
                    let highs = spread::<S, V>(simd, &highs[taken % LEN..], marks);
                    (V::load(simd, values) | highs << block.width).store(values);
                    taken += marks.count_ones() as usize;
                }
            }
            Ok(())
        }
        Some(out) => block.for_each_patch(
            #[inline(always)]
            |patch, position| out[position] |= highs[patch] << block.width,
        ),
        None => patch_partial(block, highs, out),
    }
}

/// By four marks, the swizzle that takes the first values to the marked places.
static SPREAD: [[u8; 16]; 16] = {
    let mut table = [[0x80; 16]; 16];
    let mut at = 0;
    while at < 16 * 16 {
        let marks = at / 16;
        let place = at % 16 / 4;
        if marks >> place & 1 == 1 {
            let rank = (marks & ((1usize << place) - 1)).count_ones() as usize;
            table[marks][at % 16] = (4 * rank + at % 4) as u8;
        }
        at += 1;
    }
    table
};

/// The first of `highs` in the marked places, and zeros in the others.
#[inline(always)]
fn spread<S: Token, V: Vector<S>>(simd: S, highs: &[u32], marks: u64) -> V {
    // Only AVX-512 has one instruction for it.
    if const { V::LEN == 16 } {
        return V::load(simd, highs).expand(V::Mask::from_bitmask(simd, marks));
    }
    let low = marks as usize % 16;
    let high = marks as usize / 16 % 16;
    let first = u32x4::load(simd, highs);
    let second = u32x4::load(simd, &highs[low.count_ones() as usize..]);
    let low = u32x4::load_le(simd, &SPREAD[low]);
    let high = u32x4::load_le(simd, &SPREAD[high]);
    swizzle(V::from_blocks([first, second, first, second]), V::from_blocks([low, high, low, high]))
}

#[inline(never)]
fn patch_partial(block: &Block<'_>, highs: &[u32; HIGHS], out: &mut [u32]) -> Result<(), Error> {
    block.for_each_patch(|patch, position| {
        out.get_mut(position).into_iter().for_each(|number| *number |= highs[patch] << block.width)
    })
}

/// [`unpack`], for a caller without a kernel's instructions.
pub(super) fn narrow_numbers(
    kernel: Kernel,
    block: &Block<'_>,
    room: &mut Room,
    out: &mut [u32],
) -> Result<(), Error> {
    dispatch!(kernel, simd: V => unpack::<_, V>(simd, kernel, block, room, out))
}

/// Unpacks and patches numbers of any width. `plane` is as long as `out`.
pub(super) fn wide_numbers(
    kernel: Kernel,
    block: &Block<'_>,
    room: &mut Room,
    plane: &mut [u32],
    out: &mut [u64],
) -> Result<(), Error> {
    if block.len < LEN && block.width > 32 {
        out.iter_mut()
            .enumerate()
            .for_each(|(index, number)| *number = linear::field(block.packed, block.width, index));
    } else {
        narrow_numbers(
            kernel,
            &Block { width: block.width.min(32), patches: 0, ..*block },
            room,
            plane,
        )?;
        out.iter_mut().zip(&*plane).for_each(|(number, &low)| *number = low.into());
        if block.width > 32 {
            let upper = Block {
                width: block.width - 32,
                packed: &block.packed[4 * LEN..],
                patches: 0,
                ..*block
            };
            narrow_numbers(kernel, &upper, room, plane)?;
            out.iter_mut()
                .zip(&*plane)
                .for_each(|(number, &high)| *number |= u64::from(high) << 32);
        }
    }
    block.for_each_patch(|patch, position| {
        if let Some(number) = out.get_mut(position) {
            *number |= linear::field(block.highs, block.high_width, patch) << block.width;
        }
    })
}
