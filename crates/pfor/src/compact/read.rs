//! From blocks to values, which come out as the bits of the list's own type.

use kernels::{Token, Value, Vector, dispatch, prefetch_ahead};

use super::block::{Block, MALFORMED, Summary};
use super::numbers::{Room, narrow_numbers, wide_numbers};
use super::{LEN, partial, whole};
use crate::error::OVERFLOW;
use crate::header::{Coding, Header, Position};
use crate::integer::Order;
use crate::packing::Scratch;
use crate::{Error, Kernel, Type};

/// Fills `out` from the blocks at the start of `bytes`, which are at `at`, and moves that on. `out`
/// is whole blocks, or ends with the list.
pub(crate) fn read_narrow(
    header: &Header,
    kernel: Kernel,
    table: &[u8],
    bytes: &[u8],
    at: &mut Position,
    out: &mut [u32],
) -> Result<(), Error> {
    read(header, kernel, table, bytes, at, out, |start, at, room, out| {
        if header.kind == Type::U32
            && out.len() < LEN
            && let Some(size) = partial::read_last(kernel, header, bytes, start, at, out)
        {
            return Ok(size);
        }
        let block = Block::parse(header, &bytes[start..], out.len())?;
        narrow_numbers(kernel, &block, room, out)?;
        let block = block.summary();
        let floor = header.floor(at);
        dispatch!(kernel, simd: V => narrow_values::<_, V>(simd, header, block, floor, out))?;
        Ok(block.size)
    })
}

/// As [`read_narrow`], for a type of 64 bits.
pub(crate) fn read_wide(
    header: &Header,
    kernel: Kernel,
    table: &[u8],
    bytes: &[u8],
    at: &mut Position,
    out: &mut [u64],
) -> Result<(), Error> {
    let lows = &mut Scratch::<LEN>::new().0;
    read(header, kernel, table, bytes, at, out, |start, at, room, out| {
        let block = Block::parse(header, &bytes[start..], out.len())?;
        kernel.run(
            #[inline(always)]
            || wide_values(header, kernel, &block, header.floor(at), room, lows, out),
        )?;
        Ok(block.size)
    })
}

/// `one_block` makes the values of the block at an offset in `bytes`, and returns its length.
#[inline(always)]
fn read<B: Value>(
    header: &Header,
    kernel: Kernel,
    table: &[u8],
    bytes: &[u8],
    at: &mut Position,
    out: &mut [B],
    mut one_block: impl FnMut(usize, &Position, &mut Room, &mut [B]) -> Result<usize, Error>,
) -> Result<(), Error> {
    let first = *at;
    let start = |at: &Position| (at.offset - first.offset) as usize;
    let room = &mut Room::new();
    let mut done = 0;
    loop {
        if whole::suits(header) && out.len() - done >= LEN {
            let blocks = out[done..].as_chunks_mut().0;
            done += LEN * whole::read(header, kernel, table, &bytes[start(at)..], at, room, blocks);
        }
        let Some(values) = out[done..].chunks_mut(LEN).next() else { return Ok(()) };
        values.first_chunk::<LEN>().inspect(|block| prefetch_ahead(*block));
        let size =
            one_block(start(at), at, room, values).map_err(|error| error.after(at.offset))?;
        finish(header, table, size, at, values)?;
        done += values.len();
    }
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
    let rise =
        whole::add_up::<S, V>(simd, out, block.bits, (floor as u32).wrapping_sub(step), step);
    check_rise(header, floor, rise.into())
}

#[inline(always)]
fn wide_values(
    header: &Header,
    kernel: Kernel,
    block: &Block<'_>,
    floor: i128,
    room: &mut Room,
    lows: &mut [u32; LEN],
    out: &mut [u64],
) -> Result<(), Error> {
    let step = u64::from(header.order == Order::Strict);
    let before = (floor as u64).wrapping_sub(step);
    let lows = &mut lows[..out.len()];
    if block.summary().bits > 32 {
        wide_numbers(kernel, block, room, lows, out)?;
    } else {
        narrow_numbers(kernel, block, room, lows)?;
        out.iter_mut().zip(lows).for_each(|(number, low)| *number = (*low).into());
    }
    if header.coding != Coding::Delta {
        return undo_plain_or_frame(header, block.summary(), out);
    }
    let rise = sum(out) + u128::from(step) * out.len() as u128;
    // Apart from the sum, each of whose additions waits for the last.
    out.iter_mut().for_each(|gap| *gap = gap.wrapping_add(step));
    out.iter_mut().fold(before, |sum, gap| {
        *gap = sum.wrapping_add(*gap);
        *gap
    });
    check_rise(header, floor, rise)
}

/// Holds the values of the block of `size` bytes at `at` against the list's promises, and moves on.
#[inline(always)]
fn finish<T: Value>(
    header: &Header,
    table: &[u8],
    size: usize,
    at: &mut Position,
    values: &[T],
) -> Result<(), Error> {
    if header.coding != Coding::Delta && header.order != Order::None && !ascends(header, at, values)
    {
        return Err(MALFORMED.after(at.offset));
    }
    let last = header.kind.value(values[values.len() - 1].into());
    let next =
        Position { offset: at.offset + size as u64, index: at.index + values.len() as u64, last };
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
        numbers
            .iter_mut()
            .for_each(|number| *number = T::truncate(Type::I64.unfold((*number).into()) as u64));
    }
    Ok(())
}

/// Checks a block whose gaps, each with its step, add up to `rise`. The first step is in `floor`.
#[inline(always)]
fn check_rise(header: &Header, floor: i128, rise: u128) -> Result<(), Error> {
    let last = floor - i128::from(header.order == Order::Strict) + rise as i128;
    if last <= header.kind.most() { Ok(()) } else { Err(OVERFLOW) }
}

/// In halves, which vectorise.
#[inline(always)]
fn sum(numbers: &[u64]) -> u128 {
    let (low, high) = numbers
        .iter()
        .fold((0, 0), |(low, high), &number| (low + (number & 0xffff_ffff), high + (number >> 32)));
    u128::from(low) + (u128::from(high) << 32)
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
