//! Decodes Lucene's blocks. In the free functions, error offsets are relative to the start of the
//! `bytes` argument.

use kernels::cpu::{Token, Vector, prefetch_ahead, running_sums};

use super::block::{Block, read_base};
use super::variant::dispatch;
use super::{Header, Variant};
use crate::error::{OVERFLOW, cold};
use crate::options::Coding;
use crate::packing::{self, Layout, Scratch};
use crate::parse::{Position, is_padded};
use crate::{Error, Kernel, Options};

impl Header {
    /// Decodes blocks until `out` is full. `bytes` must start at the block that `at` points to, and
    /// `at` is advanced past the decoded blocks. `out` must hold whole blocks, or reach the end of
    /// the list.
    #[inline]
    pub(crate) fn read_blocks(
        &self,
        kernel: Kernel,
        bytes: &[u8],
        at: &mut Position,
        out: &mut [u32],
    ) -> Result<(), Error> {
        let (whole, partial) = out.split_at_mut(out.len() & !(self.variant.block_len() - 1));
        let (mut size, mut last) = (0, at.last as u32);
        if !whole.is_empty() {
            size = read_whole(kernel, self.variant, self.coding, bytes, last, whole)
                .map_err(|error| error.offset_by(at.offset))?;
            last = whole[whole.len() - 1];
        }
        if !partial.is_empty() {
            size += read_partial(self, kernel, &bytes[size..], last, partial)
                .map_err(|error| error.offset_by(at.offset + size as u64))?;
            last = partial[partial.len() - 1];
        }
        let index = at.index + out.len() as u64;
        *at = Position { offset: at.offset + size as u64, index, last: last.into() };
        Ok(())
    }
}

fn read_whole(
    kernel: Kernel,
    variant: Variant,
    coding: Coding,
    bytes: &[u8],
    last: u32,
    out: &mut [u32],
) -> Result<usize, Error> {
    dispatch!(kernel, variant, simd: V, L => read_whole_blocks::<_, V, L>(simd, kernel, coding, bytes, last, out))
}

/// Decodes one bare block, and returns its size in bytes.
pub(super) fn read_block(
    kernel: Kernel,
    variant: Variant,
    bytes: &[u8],
    out: &mut [u32],
) -> Result<usize, Error> {
    dispatch!(kernel, variant, simd: V, L => {
        // The scratch buffer is created inside the dispatch, so that a kernel that does not use it
        // does not zero it.
        let scratch = &mut Scratch::<{ super::MAX_BLOCK_LEN / 2 }>::new().0;
        unpack::<_, V, L>(simd, bytes, scratch, out).map(|block| block.size)
    })
}

#[inline(always)]
fn read_whole_blocks<S: Token, V: Vector<S>, L: Layout>(
    simd: S,
    kernel: Kernel,
    coding: Coding,
    bytes: &[u8],
    mut last: u32,
    out: &mut [u32],
) -> Result<usize, Error> {
    // Collapsed words take at most 128 `u32`. At the widths where they would take more, they are
    // written straight to the output.
    let scratch = &mut Scratch::<{ super::MAX_BLOCK_LEN / 2 }>::new().0;
    let (mut offset, mut blocks) = (0, out.chunks_exact_mut(L::LEN));
    if coding != Coding::Delta {
        for out in blocks {
            prefetch_ahead(out);
            let with_offset = |error: Error| error.offset_by(offset as u64);
            let (base, start) = read_base(coding, &bytes[offset..]).map_err(with_offset)?;
            let block = unpack::<S, V, L>(simd, &bytes[offset + start..], scratch, out)
                .map_err(with_offset)?;
            if base != 0 {
                add_base(kernel, base, out).map_err(with_offset)?;
            }
            offset += start + block.size;
        }
        return Ok(offset);
    }

    // The prefix sum runs one block behind the unpacking. By then the gaps are still in the L1
    // cache, and loading them no longer stalls on the stores that patched them.
    let mut pending: Option<Gaps<'_>> = None;
    loop {
        let next = blocks.next().map(
            #[inline(always)]
            |gaps| {
                prefetch_ahead(gaps);
                (unpack::<S, V, L>(simd, &bytes[offset..], scratch, gaps), gaps)
            },
        );
        if let Some(Gaps { values, is_small, offset }) = pending {
            let before = last;
            last = running_sums::<S, V>(simd, &mut values[..L::LEN], before, 0);
            // Overflow shows as a decrease. Small gaps can wrap only once, which the last value shows.
            if !if is_small { before <= last } else { is_sorted_from(before, values) } {
                return Err(cold(OVERFLOW.offset_by(offset as u64)));
            }
        }
        let Some((block, values)) = next else { return Ok(offset) };
        let block = block.map_err(|error| error.offset_by(offset as u64))?;
        // A patch adds at most eight bits, so a width of up to 16 gives gaps below 2^24.
        let is_small = block.width <= 16 && block.constant < 1 << 24;
        pending = Some(Gaps { values, is_small, offset });
        offset += block.size;
    }
}

/// Unpacks the block at the start of `bytes`, and checks its patches as it applies them.
#[inline(always)]
fn unpack<'a, S: Token, V: Vector<S>, L: Layout>(
    simd: S,
    bytes: &'a [u8],
    scratch: &mut [u32],
    out: &mut [u32],
) -> Result<Block<'a>, Error> {
    let (block, out) = (Block::locate(bytes, L::LEN)?, &mut out[..L::LEN]);
    if block.width == 0 {
        out.fill(block.constant);
    } else {
        packing::unpack::<S, V, L>(simd, block.width, 0, block.packed, scratch, out);
    }
    if block.patches.is_empty() {
        return Ok(block);
    }
    let mut all = 0;
    for &[index, high] in block.patches {
        out[usize::from(index) % L::LEN] |= u32::from(high).wrapping_shl(block.width as u32);
        all |= u16::from_le_bytes([index, high]);
    }
    block.check(all, L::LEN).map(|()| block)
}

/// An unpacked block that is waiting for its prefix sum.
struct Gaps<'a> {
    values: &'a mut [u32],
    /// Whether every gap is below 2^24, in which case the block's sum can wrap at most once.
    is_small: bool,
    offset: usize,
}

#[inline(never)]
fn is_sorted_from(last: u32, values: &[u32]) -> bool {
    last <= values[0] && values.is_sorted()
}

#[inline(never)]
fn add_base(kernel: Kernel, base: u32, values: &mut [u32]) -> Result<(), Error> {
    let largest = kernel.run(
        #[inline(always)]
        || {
            values.iter_mut().fold(0, |largest, value| {
                core::mem::replace(value, value.wrapping_add(base)).max(largest)
            })
        },
    );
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
        Coding::Frame => add_base(kernel, base, out)?,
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
