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
//!   lanes. Zigzag decoding and the widening to 64 bits are a pass of their own afterwards.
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

use bits::zigzag;
use kernels::Value;
use kernels::cpu::{Token, Vector};
use kernels::uninit::{Buffer, Output};

pub(super) use self::last_loop::LastStep;
use self::last_loop::{finish, unpack_highs};
use super::block::Block;
use super::fallback::unpack_plane;
use super::read::Blocks;
use super::{LEN, Layout, Planes};
use crate::integer::Order;
use crate::options::Coding;
use crate::packing::fields::unpack_linear;
use crate::{Kernel, packing};

/// How many values the loops take at a time.
pub(super) const GROUP: usize = 16;
/// How far a load may reach past the end of a block.
const PADDING: usize = 128;
/// An upper bound on the size of a block that this reader accepts: 32 bits per number, a bitmap and
/// a header.
const MAX_SIZE: usize = 4 * LEN + LEN / 8 + 16;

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
    scratch: &mut Option<Planes>,
    out: &mut Output<'_, T>,
) -> Option<u32> {
    let is_delta = header.coding == Coding::Delta;
    let is_zigzag = header.coding == Coding::Plain && header.value_type.is_signed();
    let headroom = (header.value_type.max_value() - block.base) as u64;
    (block.bits() <= 32 && (is_delta || is_zigzag || (1 << block.bits()) - 1 <= headroom))
        .then_some(())?;
    let origin = if is_delta { before } else { block.base as u64 };
    let step = (header.order == Order::Strict).into();
    let last_step = |start| {
        if is_delta {
            LastStep::PrefixSum { before: start, step }
        } else {
            LastStep::Add { base: start }
        }
    };
    if let Some(out) = out.narrow() {
        let values =
            read_32::<S, V, true>(simd, kernel, block, last_step(origin as u32), scratch, out)?;
        if is_zigzag {
            values.iter_mut().for_each(|value| *value = zigzag::decode((*value).into()) as u32);
        }
        return values.last().map(|last| last.wrapping_sub(origin as u32));
    }
    // 64-bit values are decoded as 32-bit offsets from `origin`, and then widened.
    let mut buffer = Buffer::<u32, { LEN + GROUP }>::uninit();
    let buffer = &mut buffer.output();
    let offsets =
        &read_32::<S, V, false>(simd, kernel, block, last_step(0), scratch, buffer)?[..block.len];
    if is_zigzag {
        widen(offsets, out, |number| zigzag::decode(number.into()) as u64);
    } else {
        widen(offsets, out, |offset| origin.wrapping_add(offset.into()));
    }
    offsets.last().copied()
}

/// Appends `value(offset)` for each offset. Groups let the compiler use vectors without first
/// checking that the slices do not overlap.
#[inline(always)]
fn widen<T: Value>(offsets: &[u32], out: &mut Output<'_, T>, value: impl Fn(u32) -> u64) {
    let (groups, rest) = offsets.as_chunks::<{ 2 * GROUP }>();
    out.push_groups(
        groups.as_flattened().len(),
        #[inline(always)]
        |at| {
            let mut values = [T::default(); 2 * GROUP];
            for lane in 0..2 * GROUP {
                values[lane] = T::truncate(value(groups[at][lane]));
            }
            values
        },
    );
    rest.iter().for_each(|&offset| out.push_first(1, [T::truncate(value(offset))]));
}

/// Unpacks and patches a block's numbers, applies `last_step`, and returns the results. They are
/// appended to `out`, but may be left in `scratch` instead unless `IS_FINAL` is set.
#[inline(always)]
fn read_32<'a, S: Token, V: Vector<S>, const IS_FINAL: bool>(
    simd: S,
    kernel: Kernel,
    block: Block<'_>,
    last_step: LastStep,
    scratch: &'a mut Option<Planes>,
    out: &'a mut Output<'_, u32>,
) -> Option<&'a mut [u32]> {
    if block.len < LEN {
        return read_partial_apart(simd, &{ block }, last_step, out);
    }
    let (width, padded) = (block.width, &mut Buffer::uninit());
    // Without a prefix sum or a bitmap, nothing needs the last loop, so the block is unpacked
    // straight into the output.
    let direct_base = match last_step {
        LastStep::Add { base } if !block.has_bitmap() => Some(base),
        _ => None,
    };
    if direct_base.is_none() && (block.bits() <= 16) & (width <= transposed::MAX_WIDTH) {
        let (block, buffer) = (&with_padding(block, padded), &mut Buffer::uninit());
        let lows = transposed::unpack(simd, &block.bytes[block.lows..], width, buffer);
        return match IS_FINAL {
            true => finish::<S, _, { 2 * GROUP }>(simd, block, lows, last_step, out),
            false => finish::<S, _, GROUP>(simd, block, lows, last_step, out),
        };
    }
    let Planes { collapsed, plane } = Planes::of(scratch);
    let (packed, base) = (&block.bytes[block.lows..block.positions], direct_base.unwrap_or(0));
    let (lows, out) = if IS_FINAL && direct_base.is_some() {
        (out.push_slice(LEN), None)
    } else {
        (&mut plane[..], Some(out))
    };
    // The AVX-512 kernel runs AVX2's copy of this reader, but has a faster unpacker of its own.
    if kernel.has_avx512() || width == 0 {
        unpack_plane(kernel, packed, width, base, collapsed, lows);
    } else {
        packing::unpack::<S, V, Layout>(
            simd,
            width as usize,
            base,
            packed.as_chunks().0,
            collapsed,
            lows,
        );
    }
    if direct_base.is_none() {
        return finish_apart(simd, &with_padding(block, padded), lows, last_step, out?);
    }
    if block.patches > 0 {
        let buffer = &mut Buffer::uninit();
        let highs = unpack_highs::<S, u32, GROUP>(simd, &with_padding(block, padded), buffer)
            .iter()
            .copied();
        block.patch_listed(highs, lows, |value, high| *value = value.wrapping_add(high)).ok()?;
    }
    Some(lows)
}

/// Like [`read_32`], for a partial block.
#[inline(always)]
pub(super) fn read_partial<'a, S: Token>(
    simd: S,
    block: Block<'_>,
    last_step: LastStep,
    out: &'a mut Output<'_, u32>,
) -> Option<&'a mut [u32]> {
    let padded = &mut Buffer::uninit();
    let block @ &Block { len, width, .. } = &with_padding(block, padded);
    let packed = &block.bytes[block.lows..];
    if block.bits() <= 16 {
        let mut buffer = Buffer::<u16, LEN>::uninit();
        let lows = unpack_linear::<S, _, GROUP>(simd, packed, width, 0, len, buffer.output());
        finish::<S, _, GROUP>(simd, block, lows.into_written(), last_step, out)
    } else {
        let mut buffer = Buffer::<u32, LEN>::uninit();
        let lows = unpack_linear::<S, _, GROUP>(simd, packed, width, 0, len, buffer.output());
        finish::<S, _, GROUP>(simd, block, lows.into_written(), last_step, out)
    }
}

// All types and modes share these two copies, which keeps the binary small.

#[inline(never)]
fn read_partial_apart<'a, S: Token>(
    simd: S,
    block: &Block<'_>,
    last_step: LastStep,
    out: &'a mut Output<'_, u32>,
) -> Option<&'a mut [u32]> {
    if out.spare_capacity() < block.len + GROUP {
        // The last loop stores whole groups, and the last one might not fit.
        let (mut buffer, first) = (Buffer::<u32, { LEN + GROUP }>::uninit(), out.written().len());
        out.extend_from_slice(read_partial_apart(simd, block, last_step, &mut buffer.output())?);
        return Some(&mut out.written()[first..]);
    }
    simd.vectorize(
        #[inline(always)]
        move || read_partial(simd, Block { len: block.len % LEN, ..*block }, last_step, out),
    )
}

#[inline(never)]
fn finish_apart<'a, S: Token>(
    simd: S,
    block: &Block<'_>,
    lows: &mut [u32],
    last_step: LastStep,
    out: &'a mut Output<'_, u32>,
) -> Option<&'a mut [u32]> {
    simd.vectorize(
        #[inline(always)]
        move || finish::<S, u32, GROUP>(simd, &Block { len: LEN, ..*block }, lows, last_step, out),
    )
}

/// Returns the block, or a copy of it in `buffer` if fewer than [`PADDING`] bytes follow it.
#[inline(always)]
fn with_padding<'a>(
    block: Block<'a>,
    buffer: &'a mut Buffer<u8, { MAX_SIZE + PADDING }>,
) -> Block<'a> {
    if block.bytes.len() >= block.size + PADDING {
        return block;
    }
    let mut copy = buffer.output();
    copy.extend_from_slice(&block.bytes[..block.size]);
    copy.extend_from_slice(&[0; PADDING]);
    Block { bytes: copy.into_written(), ..block }
}
