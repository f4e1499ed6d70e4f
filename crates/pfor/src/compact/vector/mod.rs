//! The vector reader, for blocks whose numbers have 32 bits at most. It computes:
//!
//! ```text
//! numbers = unpack(low bits)
//! highs   = unpack(patches) << width
//! for each patch p:   numbers[position of p] |= highs[p]
//! for each number i:  value[i] = value[i - 1] + numbers[i] + step     in delta mode
//!                     value[i] = base + numbers[i]                    otherwise
//! ```
//!
//! - Gaps in real data are small, so they stay in 16-bit lanes for as long as they can, where each
//!   instruction handles twice as many. A block with wider numbers takes the same steps in 32-bit
//!   lanes.
//! - Whole and partial blocks differ only in how their low bits are unpacked. A whole block in
//!   16-bit lanes uses [`transposed`], which needs a width of 8 or less.
//! - If the patches' positions are a bitmap, the patches are applied inside the [`last_loop`], so
//!   the numbers are stored and loaded only once.
//! - The loops handle 16 values at a time, and may read past the end of the block. A block near the
//!   end of the input is therefore copied to a padded buffer first.
//!
//! Every helper and closure is `#[inline(always)]`, because a function that is not inlined would be
//! compiled without the kernel's target features.

mod last_loop;
mod transposed;

use kernels::simd::prelude::*;
use kernels::{Buffer, Output, Token, Value, Vector};

use self::last_loop::{LastStep, Numbers};
use super::block::Block;
use super::fallback::unpack_plane;
use super::read::Blocks;
use super::{LEN, Layout, SCRATCH};
use crate::header::Coding;
use crate::integer::Order;
use crate::packing::fields::{Lane, Unpacker};
use crate::{Kernel, packing};

/// How many values the loops take at a time.
pub(super) const GROUP: usize = 16;
/// How far a load may reach past the end of a block.
const PADDING: usize = 128;
/// An upper bound on the size of a block that this reader accepts: 32 bits per number, a bitmap and
/// a header.
const MAX_SIZE: usize = 4 * LEN + LEN / 8 + 16;
/// The widest gaps for which a sum of four, with their steps, is sure to fit in 16 bits.
const MAX_GAP_BITS_IN_16: u32 = 13;
/// The widest gaps for which a whole block's sum, with its steps, is sure to fit in 32 bits.
const MAX_GAP_BITS_IN_32: u32 = 23;

/// Decodes a block, and appends its values to `out`. In delta mode, `before` is the value that
/// precedes the block, and the result is the block's last value minus `before`.
///
/// Returns `None` if the block needs the fallback reader, and the caller must then discard anything
/// that was appended. That happens if the numbers have over 32 bits or might overflow, and if the
/// positions of the patches are corrupt.
#[inline(always)]
pub(super) fn read<S: Token, V: Vector<S>, T: Value>(
    simd: S,
    &Blocks { header, kernel, .. }: &Blocks<'_>,
    block: Block<'_>,
    before: u64,
    scratch: &mut Output<'_, u32>,
    out: &mut Output<'_, T>,
) -> Option<u32> {
    let Block { len, base, width, .. } = block;
    let bits = block.bits();
    (bits <= 32).then_some(())?;
    let last_step = if header.coding == Coding::Delta {
        LastStep::PrefixSum { before, step: (header.order == Order::Strict).into() }
    } else if header.coding == Coding::Plain && header.value_type.is_signed() {
        LastStep::Zigzag
    } else {
        (base + i128::from(bits::mask(bits)) <= header.value_type.max_value()).then_some(())?;
        LastStep::Add { base: base as u64 }
    };
    let mut padded = Buffer::<u8, { MAX_SIZE + PADDING }>::uninit();
    let mut block = block;
    if block.bytes.len() < block.size + PADDING {
        let mut copy = padded.output();
        copy.extend_from_slice(&block.bytes[..block.size]);
        copy.extend_from_slice(&[0; PADDING]);
        block.bytes = copy.into_written();
    }

    let packed = &block.bytes[block.lows..];
    let fits_16 = bits <= if header.coding == Coding::Delta { MAX_GAP_BITS_IN_16 } else { 16 };
    let mut narrow = Buffer::<u16, LEN>::uninit();
    let mut wide = Buffer::<u32, LEN>::uninit();
    if len < LEN && fits_16 {
        finish(simd, &block, unpack_lows(simd, &block, &mut narrow), last_step, out)?;
    } else if len < LEN {
        finish(simd, &block, unpack_lows(simd, &block, &mut wide), last_step, out)?;
    } else if fits_16 & (width <= transposed::MAX_WIDTH) {
        finish(simd, &block, transposed::unpack(simd, packed, width, &mut narrow), last_step, out)?;
    } else if let LastStep::Add { base } = last_step
        && size_of::<T>() == 4
        && !block.has_bitmap()
    {
        // Nothing needs the last loop, so unpacking straight into the output saves a copy.
        let values = T::narrow_mut(out.push_slice(LEN))?;
        scratch.truncate(0);
        unpack_wide::<S, V>(
            simd,
            kernel,
            packed,
            width,
            base as u32,
            scratch.push_slice(LEN / 2),
            values,
        );
        if block.patches > 0 {
            let buffer = &mut Buffer::uninit();
            let highs = unpack_highs::<S, u32>(simd, &block, buffer).iter().copied();
            block
                .patch_listed(highs, values, |value, high| *value = value.wrapping_add(high))
                .ok()?;
        }
    } else {
        scratch.truncate(0);
        let (collapsed, lows) = scratch.push_slice(SCRATCH).split_at_mut(LEN / 2);
        unpack_wide::<S, V>(simd, kernel, packed, width, 0, collapsed, lows);
        finish(simd, &block, lows, last_step, out)?;
    }
    out.written().last().map(|&last| last.into().wrapping_sub(before) as u32)
}

/// [`unpack_plane`], inlined. The AVX-512 kernel still makes the call, to reach its own unpacker.
#[inline(always)]
fn unpack_wide<S: Token, V: Vector<S>>(
    simd: S,
    kernel: Kernel,
    bytes: &[u8],
    width: u32,
    base: u32,
    collapsed: &mut [u32],
    out: &mut [u32],
) {
    if kernel.has_avx512() || width == 0 {
        return unpack_plane(kernel, bytes, width, base, collapsed, out);
    }
    packing::unpack::<S, V, Layout>(
        simd,
        width as usize,
        base,
        bytes.as_chunks().0,
        collapsed,
        out,
    );
}

/// Unpacks the low bits of a partial block.
#[inline(always)]
fn unpack_lows<'a, S: Token, L: Lane>(
    simd: S,
    block: &Block<'_>,
    buffer: &'a mut Buffer<L, LEN>,
) -> &'a mut [L] {
    let mut lows = buffer.output();
    unpack_linear::<S, L, GROUP>(
        simd,
        &block.bytes[block.lows..],
        block.width,
        0,
        block.len,
        &mut lows,
    );
    lows.into_written()
}

/// Patches a block's unpacked low bits, and appends its values to `out`.
#[inline(always)]
fn finish<S: Token, L: Lane, T: Value>(
    simd: S,
    block: &Block<'_>,
    lows: &mut [L],
    last_step: LastStep,
    out: &mut Output<'_, T>,
) -> Option<()> {
    let Block { bytes, len, .. } = *block;
    let mut buffer = Buffer::uninit();
    let highs = unpack_highs::<S, L>(simd, block, &mut buffer);
    if L::SIZE == 4
        && block.bits() > MAX_GAP_BITS_IN_32
        && matches!(last_step, LastStep::PrefixSum { .. })
    {
        let sum = |numbers: &[L]| numbers.iter().map(|&number| number.into()).sum::<u64>();
        u32::try_from(sum(&lows[..len]) + sum(&highs[..block.patches]) + len as u64).ok()?;
    }
    if !block.has_bitmap() {
        block.patch_listed(highs.iter().copied(), lows, L::bitor_assign).ok()?;
        Numbers { len, lows, bitmap: None, highs }.write(simd, last_step, out);
        return Some(());
    }
    let bitmap = bytes[block.positions..].first_chunk()?;
    let count = Numbers { len, lows, bitmap: Some(bitmap), highs }.write(simd, last_step, out);
    // The last group may also have counted the bitmap's padding, and the byte after the bitmap.
    let last_group = u16::from_le_bytes(bitmap.as_chunks().0[(len - 1) / GROUP]);
    let beyond = u32::from(last_group) >> ((len - 1) % GROUP + 1);
    let padding = beyond % (1 << (len.wrapping_neg() % 8));
    (padding == 0 && count == block.patches + beyond.count_ones() as usize).then_some(())
}

/// Unpacks a block's patches, shifted into place, and pads them with a group of zeros.
#[inline(always)]
fn unpack_highs<'a, S: Token, L: Lane>(
    simd: S,
    block: &Block<'_>,
    buffer: &'a mut Buffer<L, { LEN + GROUP }>,
) -> &'a [L] {
    let Block { bytes, len, width, high_width, patches, .. } = *block;
    let mut highs = buffer.output();
    // Unpacking twice as many at a time makes the loop's trip count easier to predict.
    if len == LEN {
        unpack_linear::<S, L, { 2 * GROUP }>(
            simd,
            &bytes[block.highs..],
            high_width,
            width,
            patches,
            &mut highs,
        );
    } else {
        unpack_linear::<S, L, GROUP>(
            simd,
            &bytes[block.highs..],
            high_width,
            width,
            patches,
            &mut highs,
        );
    }
    highs.extend_from_slice(&[L::default(); GROUP]);
    highs.into_written()
}

/// Unpacks `count` linearly packed fields, rounded up to a whole group, shifts each left by `shift`,
/// and appends them to `out`.
#[inline(always)]
fn unpack_linear<S: Token, L: Lane, const N: usize>(
    simd: S,
    mut bytes: &[u8],
    width: u32,
    shift: u32,
    count: usize,
    out: &mut Output<'_, L>,
) {
    let unpacker = Unpacker::<S, L>::new(simd, width);
    let lanes = L::Full::<S>::LEN;
    let width = (width as usize).min(8 * L::SIZE);
    out.push_groups(
        count.div_ceil(N) * N,
        #[inline(always)]
        |_| {
            let window = &bytes[..N * L::SIZE];
            bytes = &bytes[N / 8 * width..];
            let mut group = [L::default(); N];
            for at in 0..N / lanes {
                let fields = unpacker.unpack(&window[at * lanes / 8 * width..].as_chunks().0[0]);
                (fields << (shift % (8 * L::SIZE as u32)))
                    .store_slice(&mut group[at * lanes..][..lanes]);
            }
            group
        },
    );
}
