//! From blocks to values. An error's offset counts from the start of the bytes given.

use core::ops::Range;

use kernels::{Token, Vector, prefetch_ahead, running_sums};

use super::block::{Block, read_base};
use crate::error::{OVERFLOW, cold};
use crate::header::{Coding, Header, is_padded};
use crate::packing::{self, Layout, Scratch, dispatch};
use crate::{Error, Kernel, Options, Variant};

/// Fills `out` from the blocks at the start of `bytes`, which follow the value `last`, and returns
/// their length. What `out` has beyond whole blocks is the list's partial block.
#[inline]
pub(crate) fn read(
    header: &Header,
    kernel: Kernel,
    bytes: &[u8],
    last: u32,
    out: &mut [u32],
) -> Result<usize, Error> {
    let (whole, partial) =
        out.split_at_mut(out.len() >> header.block_shift() << header.block_shift());
    let size = if whole.is_empty() {
        0
    } else {
        read_whole(kernel, header.variant, header.coding, bytes, last, whole)?
    };
    if partial.is_empty() {
        return Ok(size);
    }
    let last = whole.last().copied().unwrap_or(last);
    Ok(size
        + read_partial(header, kernel, &bytes[size..], last, partial)
            .map_err(|error| error.after(size as u64))?)
}

fn read_whole(
    kernel: Kernel,
    variant: Variant,
    coding: Coding,
    bytes: &[u8],
    last: u32,
    out: &mut [u32],
) -> Result<usize, Error> {
    dispatch!(kernel, variant, simd: V, L => read_blocks::<_, V, L>(simd, coding, bytes, last, out))
}

/// One bare block.
pub(crate) fn read_block(
    kernel: Kernel,
    variant: Variant,
    bytes: &[u8],
    out: &mut [u32],
) -> Result<usize, Error> {
    dispatch!(kernel, variant, simd: V, L => {
        let block = Block::locate(bytes, L::LEN)?;
        // A kernel that needs no scratch then clears none.
        let scratch = &mut Scratch::<{ crate::MAX_BLOCK_LEN / 2 }>::new().0;
        unpack::<_, V, L>(simd, &block, scratch, out).map(|()| block.size)
    })
}

#[inline(always)]
fn read_blocks<S: Token, V: Vector<S>, L: Layout>(
    simd: S,
    coding: Coding,
    bytes: &[u8],
    mut last: u32,
    out: &mut [u32],
) -> Result<usize, Error> {
    // Collapsed words take 128 cells at most, wherever they are not the values themselves.
    let scratch = &mut Scratch::<{ crate::MAX_BLOCK_LEN / 2 }>::new().0;
    let mut offset = 0;
    // Numbers become values one block behind the unpacking. They are still in the nearest cache by
    // then, and their loads no longer wait for the stores of their patches.
    let mut behind: Option<Numbers<'_>> = None;
    let mut blocks = out.chunks_exact_mut(L::LEN);
    loop {
        let mut next = Ok(None);
        if let Some(out) = blocks.next() {
            prefetch_ahead(out);
            next = Numbers::unpack::<S, V, L>(simd, coding, bytes, offset, scratch, out).map(Some);
        }
        if let Some(numbers) = behind {
            last = numbers.into_values::<S, V, L>(simd, coding, last)?;
        }
        let Some(numbers) = next.map_err(|error| error.after(offset as u64))? else {
            return Ok(offset);
        };
        offset = numbers.bytes.end;
        behind = Some(numbers);
    }
}

/// Unpacks a block, and checks its patches as it applies them.
#[inline(always)]
fn unpack<S: Token, V: Vector<S>, L: Layout>(
    simd: S,
    block: &Block<'_>,
    scratch: &mut [u32],
    out: &mut [u32],
) -> Result<(), Error> {
    let out = &mut out[..L::LEN];
    if block.width == 0 {
        out.fill(block.constant);
    } else {
        packing::unpack::<S, V, L>(simd, block.width, block.packed, scratch, out);
    }
    if block.patches.is_empty() {
        return Ok(());
    }
    let mut all = 0;
    for &[index, high] in block.patches {
        out[usize::from(index) % L::LEN] |= u32::from(high).wrapping_shl(block.width as u32);
        all |= u16::from_le_bytes([index, high]);
    }
    block.check(all, L::LEN)
}

/// A block that has been unpacked.
struct Numbers<'a> {
    numbers: &'a mut [u32],
    base: u32,
    /// All are below 2^24, so that their sum can wrap only once.
    is_small: bool,
    bytes: Range<usize>,
}

impl<'a> Numbers<'a> {
    #[inline(always)]
    fn unpack<S: Token, V: Vector<S>, L: Layout>(
        simd: S,
        coding: Coding,
        bytes: &[u8],
        offset: usize,
        scratch: &mut [u32],
        numbers: &'a mut [u32],
    ) -> Result<Self, Error> {
        let (base, start) = read_base(coding, &bytes[offset..])?;
        let block = Block::locate(&bytes[offset + start..], L::LEN)?;
        unpack::<S, V, L>(simd, &block, scratch, numbers)?;
        // A patch adds eight bits.
        let is_small = block.width <= 16 && block.constant < 1 << 24;
        Ok(Self { numbers, base, is_small, bytes: offset..offset + start + block.size })
    }

    /// Makes the values that follow `last`. In delta mode it returns the last of them.
    #[inline(always)]
    fn into_values<S: Token, V: Vector<S>, L: Layout>(
        self,
        simd: S,
        coding: Coding,
        last: u32,
    ) -> Result<u32, Error> {
        let values = &mut self.numbers[..L::LEN];
        let mut end = last;
        let fits = if coding == Coding::Delta {
            end = running_sums::<S, V>(simd, values, last, 0);
            // A sum that wraps goes down.
            if self.is_small { last <= end } else { ascends(last, values) }
        } else {
            self.base == 0 || add_base(self.base, values).is_ok()
        };
        if fits { Ok(end) } else { Err(cold(OVERFLOW.after(self.bytes.start as u64))) }
    }
}

#[inline(never)]
fn ascends(last: u32, values: &[u32]) -> bool {
    last <= values[0] && values.is_sorted()
}

#[inline(always)]
fn add_base(base: u32, values: &mut [u32]) -> Result<(), Error> {
    let mut largest = 0;
    for value in values {
        largest = largest.max(*value);
        *value = value.wrapping_add(base);
    }
    base.checked_add(largest).map(drop).ok_or(OVERFLOW)
}

fn read_partial(
    header: &Header,
    kernel: Kernel,
    bytes: &[u8],
    last: u32,
    out: &mut [u32],
) -> Result<usize, Error> {
    let (base, start) = read_base(header.coding, bytes)?;
    let packed = Options::on(kernel).linear(&bytes[start..], header.last_width, out.len())?;
    packed.unpack(out)?;
    match header.coding {
        Coding::Plain => {}
        Coding::Frame => add_base(base, out)?,
        Coding::Delta => {
            let sum = out.iter_mut().fold(u64::from(last), |sum, gap| {
                let sum = sum + u64::from(*gap);
                *gap = sum as u32;
                sum
            });
            u32::try_from(sum).map_err(|_| OVERFLOW)?;
        }
    }
    let end = start + packed.size();
    match is_padded(&bytes[start..], out.len() as u64 * u64::from(header.last_width)) {
        true => Ok(end),
        false => Err(Error::Trailing { offset: end as u64 - 1 }),
    }
}
