//! From blocks to values, which come out as the bits of the list's own type.

use kernels::simd::prelude::*;
use kernels::{Token, Value, Vector, dispatch, prefetch_ahead, running_sums};

use super::block::{Block, MALFORMED, Summary};
use super::{LEN, Layout};
use crate::error::OVERFLOW;
use crate::header::{Coding, Header, Position};
use crate::integer::Order;
use crate::packing::{self, Scratch};
use crate::{Error, Kernel, linear};

/// Numbers of this many bits cannot wrap 32 bits within one block, even with a step each.
const SMALL: u32 = 23;

/// Fills `out` from the blocks at the start of `bytes`, which are at `at`, and moves that on. `out`
/// is whole blocks, or ends with the list.
pub(crate) fn read_narrow(
    header: &Header,
    kernel: Kernel,
    table: &[u8],
    mut bytes: &[u8],
    at: &mut Position,
    out: &mut [u32],
) -> Result<(), Error> {
    let scratch = &mut Scratch::<LEN>::new().0;
    dispatch!(kernel, simd: V => {
            // Values are made one block behind the unpacking, when their loads no longer wait for patches.
            let mut behind: Option<Summary> = None;
            for start in (0..out.len() + LEN).step_by(LEN) {
                let (done, rest) = out.split_at_mut(start.min(out.len()));
                let len = rest.len().min(LEN);
                rest.first_chunk::<LEN>().inspect(|block| prefetch_ahead(*block));
                bytes.first_chunk::<LEN>().inspect(|packed| prefetch_ahead(*packed));
    let unpacked = match len {
                    0 => Ok(None),
                    _ => match Block::parse(header, bytes, len) {
                        Ok(block) => numbers::<_, V>(simd, kernel, &block, scratch, &mut rest[..len]).map(|()| Some(block.summary())),
                        Err(error) => Err(error),
                    },
                };
                if let Some(block) = behind {
                    let out = &mut done[start - LEN..];
                    let made = narrow_values::<_, V>(simd, header, block, floor(header, at), out);
                    finish(header, table, block, made, at, out)?;
                }
                behind = unpacked.map_err(|error| error.after(at.offset))?;
                bytes = &bytes[behind.map_or(0, |block| block.size)..];
            }
            Ok(())
        })
}

#[inline(always)]
fn narrow_values<S: Token, V: Vector<S>>(
    simd: S,
    header: &Header,
    block: Summary,
    floor: i128,
    out: &mut [u32],
) -> Result<(), Error> {
    if header.coding != Coding::Delta {
        return undo_plain_or_frame(header, block, out);
    }
    let step = u32::from(header.order == Order::Strict);
    let before = (floor as u32).wrapping_sub(step);
    let exact = (block.bits > SMALL).then(|| sum(out) + u128::from(step) * out.len() as u128);
    let end = match out.first_chunk_mut::<LEN>() {
        Some(whole) => running_sums::<S, V>(simd, whole, before, step),
        None => running_sums::<S, V>(simd, out, before, step),
    };
    check_rise(header, floor, exact.unwrap_or(end.wrapping_sub(before).into()))
}

/// As [`read_narrow`], for a type of 64 bits.
pub(crate) fn read_wide(
    header: &Header,
    kernel: Kernel,
    table: &[u8],
    mut bytes: &[u8],
    at: &mut Position,
    out: &mut [u64],
) -> Result<(), Error> {
    let [scratch, lows] = &mut [Scratch::<LEN>::new(), Scratch::new()];
    kernel.run(
        #[inline(always)]
        || {
            for out in out.chunks_mut(LEN) {
                out.first_chunk::<LEN>().inspect(|block| prefetch_ahead(*block));
                let block = Block::parse(header, bytes, out.len())
                    .map_err(|error| error.after(at.offset))?;
                let made = wide_values(
                    header,
                    kernel,
                    &block,
                    floor(header, at),
                    [&mut scratch.0, &mut lows.0],
                    out,
                );
                finish(header, table, block.summary(), made, at, out)?;
                bytes = &bytes[block.size..];
            }
            Ok(())
        },
    )
}

#[inline(always)]
fn wide_values(
    header: &Header,
    kernel: Kernel,
    block: &Block<'_>,
    floor: i128,
    [scratch, lows]: [&mut [u32; LEN]; 2],
    out: &mut [u64],
) -> Result<(), Error> {
    let step = u64::from(header.order == Order::Strict);
    let before = (floor as u64).wrapping_sub(step);
    let lows = &mut lows[..out.len()];
    if block.summary().bits > 32 {
        wide_numbers(kernel, block, scratch, lows, out)?;
    } else {
        narrow_numbers(kernel, block, scratch, lows)?;
        if header.coding == Coding::Delta {
            let end = add_up(before, step, lows.iter().map(|&low| low.into()).zip(out));
            return check_rise(header, floor, end.wrapping_sub(before).into());
        }
        out.iter_mut().zip(lows).for_each(|(number, low)| *number = (*low).into());
    }
    if header.coding != Coding::Delta {
        return undo_plain_or_frame(header, block.summary(), out);
    }
    let rise = sum(out) + u128::from(step) * out.len() as u128;
    add_up(before, step, out.iter_mut().map(|slot| (*slot, slot)));
    check_rise(header, floor, rise)
}

/// The least value that the block at `at` can start with in delta mode.
#[inline(always)]
fn floor(header: &Header, at: &Position) -> i128 {
    if at.index == 0 { header.origin } else { at.last + i128::from(header.order == Order::Strict) }
}

/// Holds the values that were `made` of the block at `at` against the list's promises, and moves on.
#[inline(always)]
fn finish<T: Value>(
    header: &Header,
    table: &[u8],
    block: Summary,
    made: Result<(), Error>,
    at: &mut Position,
    values: &[T],
) -> Result<(), Error> {
    made.map_err(|error| error.after(at.offset))?;
    if header.coding != Coding::Delta && header.order != Order::None && !ascends(header, at, values)
    {
        return Err(MALFORMED.after(at.offset));
    }
    let last = header.kind.value(values[values.len() - 1].into());
    let next = Position {
        offset: at.offset + block.size as u64,
        index: at.index + values.len() as u64,
        last,
    };
    if header.has_skips() {
        let number = (at.index / LEN as u64) as usize;
        let ends_right = header.skips.end(table, number) == next.offset - header.start as u64;
        if !ends_right || header.order != Order::None && header.skips.last(table, number) != last {
            return Err(Error::SkipData { offset: at.offset });
        }
    }
    *at = next;
    Ok(())
}

/// Unpacks and patches numbers of 32 bits at most.
#[inline(always)]
fn numbers<S: Token, V: Vector<S>>(
    simd: S,
    kernel: Kernel,
    block: &Block<'_>,
    scratch: &mut [u32; LEN],
    out: &mut [u32],
) -> Result<(), Error> {
    if block.width == 0 {
        out.fill(0);
    } else if let Some(out) = out.first_chunk_mut::<LEN>() {
        packing::unpack::<S, V, Layout>(
            simd,
            block.width as usize,
            block.packed.as_chunks().0,
            scratch,
            out,
        );
    } else {
        linear::unpack(kernel, block.packed, block.width, out);
    }
    if block.patches == 0 {
        return Ok(());
    }
    // Whole eights are faster, and whatever follows the last patch is never used.
    linear::unpack(
        kernel,
        block.highs,
        block.high_width,
        &mut scratch[..block.patches.next_multiple_of(8)],
    );
    match out.first_chunk_mut::<LEN>() {
        // Where there is an instruction for it, each vector takes its patches at once.
        Some(out) if V::LEN >= 8 && block.has_bitmap() => {
            let marks = block.bitmap()?.unwrap_or_default();
            let mut taken = 0;
            for (at, values) in out.chunks_exact_mut(V::LEN).enumerate() {
                let marks =
                    marks.0[at * V::LEN / 64] >> (at * V::LEN % 64) & bits::mask(V::LEN as u32);
                let highs = V::load(simd, &scratch[taken.min(LEN - V::LEN)..])
                    .expand(V::Mask::from_bitmask(simd, marks));
                (V::load(simd, values) | highs << block.width).store(values);
                taken += marks.count_ones() as usize;
            }
            Ok(())
        }
        Some(out) => block.for_each_patch(
            #[inline(always)]
            |patch, position| out[position] |= scratch[patch] << block.width,
        ),
        None => patch_partial(block, scratch, out),
    }
}

#[inline(never)]
fn patch_partial(block: &Block<'_>, highs: &[u32; LEN], out: &mut [u32]) -> Result<(), Error> {
    block.for_each_patch(|patch, position| {
        out.get_mut(position).into_iter().for_each(|number| *number |= highs[patch] << block.width)
    })
}

fn narrow_numbers(
    kernel: Kernel,
    block: &Block<'_>,
    scratch: &mut [u32; LEN],
    out: &mut [u32],
) -> Result<(), Error> {
    dispatch!(kernel, simd: V => numbers::<_, V>(simd, kernel, block, scratch, out))
}

/// Unpacks and patches numbers of any width. `plane` is as long as `out`.
fn wide_numbers(
    kernel: Kernel,
    block: &Block<'_>,
    scratch: &mut [u32; LEN],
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
            scratch,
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
            narrow_numbers(kernel, &upper, scratch, plane)?;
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

#[inline(always)]
fn undo_plain_or_frame<T: Value>(
    header: &Header,
    block: Summary,
    numbers: &mut [T],
) -> Result<(), Error> {
    if header.coding == Coding::Frame {
        let room = (header.kind.most() - block.base) as u64;
        if room < bits::mask(block.bits) && exceeds(numbers, room) {
            return Err(OVERFLOW);
        }
        numbers.iter_mut().for_each(|number| {
            *number = T::truncate((*number).into().wrapping_add(block.base as u64))
        });
    } else if header.kind.is_signed() {
        numbers.iter_mut().for_each(|number| {
            *number = T::truncate(crate::Type::I64.unfold((*number).into()) as u64)
        });
    }
    Ok(())
}

#[inline(always)]
fn add_up<'a>(
    before: u64,
    step: u64,
    gaps_and_slots: impl Iterator<Item = (u64, &'a mut u64)>,
) -> u64 {
    gaps_and_slots.fold(before, |sum, (gap, slot)| {
        *slot = sum.wrapping_add(gap.wrapping_add(step));
        *slot
    })
}

/// Checks a block whose gaps, each with its step, add up to `rise`. The first step is in `floor`.
#[inline(always)]
fn check_rise(header: &Header, floor: i128, rise: u128) -> Result<(), Error> {
    let last = floor - i128::from(header.order == Order::Strict) + rise as i128;
    if last <= header.kind.most() { Ok(()) } else { Err(OVERFLOW) }
}

#[inline(never)]
fn sum<T: Value>(numbers: &[T]) -> u128 {
    numbers.iter().map(|&number| u128::from(number.into())).sum()
}

#[inline(never)]
fn exceeds<T: Value>(numbers: &[T], most: u64) -> bool {
    numbers.iter().copied().max().is_some_and(|largest| largest.into() > most)
}

#[inline(never)]
fn ascends<T: Value>(header: &Header, at: &Position, values: &[T]) -> bool {
    // Counted from the type's least value, signed values keep their order.
    let raised = |value: &T| T::truncate((*value).into() ^ header.kind.least() as u64);
    (at.index == 0 || at.last <= header.kind.value(values[0].into()))
        && values
            .iter()
            .zip(&values[1..])
            .fold(true, |all, (before, value)| all & (raised(before) <= raised(value)))
}
