//! The fallback reader, which decodes any block and reports the exact error for a corrupt one. It
//! follows FORMAT.md one pass at a time: unpack the low bits, apply the patches, and turn the
//! numbers into values.

use kernels::{Output, Value, dispatch};

use super::block::Block;
use super::read::Blocks;
use super::{LEN, Layout, SCRATCH};
use crate::error::OVERFLOW;
use crate::header::Coding;
use crate::integer::Order;
use crate::packing::{self, linear};
use crate::{Error, Kernel, Type};

#[cfg(all(debug_assertions, feature = "std"))]
std::thread_local! {
    /// The number of blocks that the fallback reader has been given on this thread, so that a test
    /// can tell which reader ran. It is not under `cfg(test)`, because a unit test would compile
    /// the whole crate a second time.
    pub static PLAIN_BLOCKS_READ: core::cell::Cell<usize> = const { core::cell::Cell::new(0) };
}

/// Parses the block of `len` values at the start of `bytes`, and calls [`read()`]. This is for a block
/// that the vector reader has declined. Passing on the parsed block instead would force it out of
/// registers on the fast path too.
#[inline(never)]
pub(super) fn parse_and_read<T: Value>(
    blocks: &Blocks<'_>,
    bytes: &[u8],
    len: usize,
    before: u64,
    scratch: &mut Output<'_, u32>,
    out: &mut Output<'_, T>,
) -> Result<i128, Error> {
    read(blocks, Block::parse(blocks.header, bytes, len)?, before, scratch, out)
}

/// Decodes a block, and appends its values to `out`. `T` must be as wide as the list's type.
///
/// In delta mode, `before` is the value that precedes the block, and the result is the block's last
/// value minus `before`. In the other modes the result is 0.
#[inline(never)]
pub(super) fn read<T: Value>(
    &Blocks { header, kernel, .. }: &Blocks<'_>,
    block: Block<'_>,
    before: u64,
    scratch: &mut Output<'_, u32>,
    out: &mut Output<'_, T>,
) -> Result<i128, Error> {
    #[cfg(all(debug_assertions, feature = "std"))]
    PLAIN_BLOCKS_READ.set(PLAIN_BLOCKS_READ.get() + 1);
    let (len, block) = (block.len, &block);
    let numbers = out.push_slice(len);
    scratch.truncate(0);
    let scratch = scratch.push_slice(if len == LEN || size_of::<T>() == 8 { SCRATCH } else { 0 });
    kernel.run(
        #[inline(always)]
        || {
            unpack(kernel, block, scratch, numbers);
            patch(block, numbers)?;
            if header.coding == Coding::Delta {
                let step = u64::from(header.order == Order::Strict);
                return Ok(prefix_sum(numbers, block.bits(), before, step));
            }
            let headroom = (header.value_type.max_value() - block.base) as u64;
            if header.coding == Coding::Plain && header.value_type.is_signed() {
                replace_each(numbers, |number| Type::I64.zigzag_decode(number) as u64);
            } else if headroom < bits::mask(block.bits())
                && numbers.iter().any(|&number| number.into() > headroom)
            {
                return Err(OVERFLOW);
            } else if block.base != 0 {
                let base = block.base as u64;
                replace_each(numbers, |number| number.wrapping_add(base));
            }
            Ok(0)
        },
    )
}

#[inline(always)]
fn replace_each<T: Value>(numbers: &mut [T], mut replacement: impl FnMut(u64) -> u64) {
    for number in numbers {
        *number = T::truncate(replacement((*number).into()));
    }
}

/// Unpacks the low bits of a block's numbers.
#[inline(always)]
fn unpack<T: Value>(kernel: Kernel, block: &Block<'_>, scratch: &mut [u32], numbers: &mut [T]) {
    let Block { len, width, .. } = *block;
    let (collapsed, plane) = scratch.split_at_mut(scratch.len().min(LEN / 2));
    let bytes = &block.bytes[block.lows..];
    let mut unpack_32_bits = |bytes: &[u8], width: u32, out: &mut [u32]| match len {
        LEN => unpack_plane(kernel, bytes, width, 0, collapsed, out),
        _ => linear::unpack(kernel, bytes, width, out),
    };
    if let Some(numbers) = T::narrow_mut(numbers) {
        unpack_32_bits(bytes, width, numbers);
    } else if len < LEN && width > 32 {
        for (index, number) in numbers.iter_mut().enumerate() {
            *number = T::truncate(linear::field(bytes, width, index));
        }
    } else {
        let plane = &mut plane[..len];
        unpack_32_bits(bytes, width.min(32), plane);
        numbers.iter_mut().zip(&*plane).for_each(|(number, &low)| *number = low.into());
        if width > 32 {
            unpack_32_bits(&bytes[4 * LEN..], width - 32, plane);
            for (number, &high) in numbers.iter_mut().zip(&*plane) {
                *number = T::truncate(u64::from(high) << 32 | (*number).into());
            }
        }
    }
}

/// Unpacks one parallel packing of a whole block, and adds `base` to each number. Such a *plane*
/// holds up to 32 bits of each number, so a wider block has two.
#[inline(never)]
pub(super) fn unpack_plane(
    kernel: Kernel,
    bytes: &[u8],
    width: u32,
    base: u32,
    collapsed: &mut [u32],
    out: &mut [u32],
) {
    if width == 0 {
        return out.fill(base);
    }
    let packed = bytes.as_chunks().0;
    dispatch!(kernel, simd: V => packing::unpack::<_, V, Layout>(simd, width as usize, base, packed, &mut collapsed[..LEN / 2], &mut out[..LEN]));
}

/// ORs each patch's high bits into its number.
#[inline(always)]
fn patch<T: Value>(block: &Block<'_>, numbers: &mut [T]) -> Result<(), Error> {
    let Block { patches, high_width, width, .. } = *block;
    let bytes = &block.bytes[block.highs..];
    let mut highs =
        (0..patches).map(|patch| T::truncate(linear::field(bytes, high_width, patch) << width));
    let apply = |number: &mut T, high: T| *number = T::truncate((*number).into() | high.into());
    let Some(bitmap) = block.bitmap()? else {
        return block.patch_listed(highs, numbers, apply);
    };
    bitmap.for_each(
        #[inline(always)]
        |position| apply(&mut numbers[position], highs.next().unwrap_or_default()),
    );
    Ok(())
}

/// Replaces gaps of up to `bits` bits by the values that follow `before`. Returns the last value
/// minus `before`, which is exact even if the values wrap.
#[inline(always)]
fn prefix_sum<T: Value>(gaps: &mut [T], bits: u32, before: u64, step: u64) -> i128 {
    // A sum of 256 gaps can overflow `u64` only if they have more than 56 bits.
    let exact = (bits > 56).then(|| gaps.iter().map(|&gap| i128::from(gap.into())).sum::<i128>());
    // The gaps and the steps have separate accumulators, so that each iteration depends on the
    // previous one through only one addition.
    let (mut sum, mut base) = (0u64, before);
    replace_each(gaps, |gap| {
        sum = sum.wrapping_add(gap);
        base = base.wrapping_add(step);
        base.wrapping_add(sum)
    });
    exact.unwrap_or(sum.into()) + i128::from(step * gaps.len() as u64)
}
