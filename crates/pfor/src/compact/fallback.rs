//! The fallback reader, which decodes any block and reports the exact error for a corrupt one. It
//! follows FORMAT.md one pass at a time: unpack the low bits, apply the patches, and turn the
//! numbers into values.

use kernels::uninit::Output;
use kernels::{Value, dispatch};

use super::block::Block;
use super::read::Blocks;
use super::{LEN, Layout, Planes};
use crate::error::OVERFLOW;
use crate::integer::Order;
use crate::options::Coding;
use crate::packing::{self, linear};
use crate::{Error, Kernel};

#[cfg(all(debug_assertions, feature = "std"))]
std::thread_local! {
    /// The number of blocks that the fallback reader has been given on this thread, so that a test
    /// can tell which reader ran. It is not under `cfg(test)`, because a unit test would compile
    /// the whole crate a second time.
    pub static PLAIN_BLOCKS_READ: core::cell::Cell<usize> = const { core::cell::Cell::new(0) };
}

/// Decodes the block of `len` values at the start of `bytes`, and appends them to `out`. `T` must be
/// as wide as the list's type. It parses the block again, because passing it in would force it out
/// of registers on the fast path too.
///
/// In delta mode, `before` is the value that precedes the block, and the result is the block's last
/// value minus `before`. In the other modes the result is 0.
#[inline(never)]
pub(super) fn read<T: Value>(
    &Blocks { header, kernel, .. }: &Blocks<'_>,
    bytes: &[u8],
    len: usize,
    before: u64,
    scratch: &mut Option<Planes>,
    out: &mut Output<'_, T>,
) -> Result<i128, Error> {
    #[cfg(all(debug_assertions, feature = "std"))]
    PLAIN_BLOCKS_READ.set(PLAIN_BLOCKS_READ.get() + 1);
    let numbers = out.push_slice(len);
    run_for::<T, _>(
        kernel,
        #[inline(always)]
        || {
            let block = &Block::parse(header, bytes, len)?;
            let base = block.base as u64;
            unpack(kernel, block, base, scratch, numbers);
            patch(block, numbers)?;
            if header.coding == Coding::Delta {
                let step = u64::from(header.order == Order::Strict);
                return Ok(prefix_sum(numbers, block.bits(), before, step));
            }
            let headroom = (header.value_type.max_value() - block.base) as u64;
            if header.coding == Coding::Plain && header.value_type.is_signed() {
                replace_each(numbers, |number| bits::zigzag::decode(number) as u64);
            } else if headroom < bits::mask(block.bits())
                && numbers.iter().any(|&value| value.into().wrapping_sub(base) & T::MAX > headroom)
            {
                return Err(OVERFLOW);
            }
            Ok(0)
        },
    )
}

/// Like `Kernel::run` for a 64-bit type. On a kernel with vectors, hardly any block of a 32-bit type
/// comes here, so those need no second copy.
#[inline(always)]
fn run_for<T, R>(kernel: Kernel, work: impl FnOnce() -> R) -> R {
    if const { size_of::<T>() == 4 } { work() } else { kernel.run(work) }
}

#[inline(always)]
fn replace_each<T: Value>(numbers: &mut [T], mut replacement: impl FnMut(u64) -> u64) {
    for number in numbers {
        *number = T::truncate(replacement((*number).into()));
    }
}

/// Unpacks the low bits of a block's numbers, and adds `base` to each.
#[inline(always)]
fn unpack<T: Value>(
    kernel: Kernel,
    block: &Block<'_>,
    base: u64,
    scratch: &mut Option<Planes>,
    numbers: &mut [T],
) {
    let (Block { len, width, .. }, bytes) = (*block, &block.bytes[block.lows..]);
    if len < LEN && width > 32 {
        for (index, number) in numbers.iter_mut().enumerate() {
            *number = T::truncate(linear::field(bytes, width, index).wrapping_add(base));
        }
    } else if let Some(numbers) = T::narrow_mut(numbers) {
        if len == LEN {
            return unpack_plane(
                kernel,
                bytes,
                width,
                base as u32,
                &mut Planes::of(scratch).collapsed,
                numbers,
            );
        }
        linear::unpack(kernel, bytes, width, numbers);
        replace_each(numbers, |number| number.wrapping_add(base));
    } else {
        let Planes { collapsed, plane } = Planes::of(scratch);
        match len {
            LEN => unpack_plane(kernel, bytes, width.min(32), 0, collapsed, plane),
            _ => linear::unpack(kernel, bytes, width, &mut plane[..len]),
        }
        for (number, &low) in numbers.iter_mut().zip(&*plane) {
            *number = T::truncate(base.wrapping_add(low.into()));
        }
        if width > 32 {
            unpack_plane(kernel, &bytes[4 * LEN..], width - 32, 0, collapsed, plane);
            for (number, &high) in numbers.iter_mut().zip(&*plane) {
                *number = T::truncate((u64::from(high) << 32).wrapping_add((*number).into()));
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

/// Adds each patch's high bits to its number.
#[inline(always)]
fn patch<T: Value>(block: &Block<'_>, numbers: &mut [T]) -> Result<(), Error> {
    let Block { patches, high_width, width, .. } = *block;
    let bytes = &block.bytes[block.highs..];
    let mut highs =
        (0..patches).map(|patch| T::truncate(linear::field(bytes, high_width, patch) << width));
    let apply =
        |number: &mut T, high: T| *number = T::truncate((*number).into().wrapping_add(high.into()));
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
    let mut next_value = |gap: u64| {
        sum = sum.wrapping_add(gap);
        base = base.wrapping_add(step);
        base.wrapping_add(sum)
    };
    // The loop is unrolled by hand, because the compiler does not unroll it for ARM.
    let (eights, rest) = gaps.as_chunks_mut::<8>();
    eights.iter_mut().for_each(|eight| replace_each(eight, &mut next_value));
    replace_each(rest, next_value);
    exact.unwrap_or(sum.into()) + i128::from(step * gaps.len() as u64)
}
