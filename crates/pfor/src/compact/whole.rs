//! The usual case in a loop of its own: whole blocks of 32-bit values in delta mode.
//!
//! It takes the blocks that are right, and leaves the first that is not to [`read`](super::read),
//! which names the fault.

use kernels::{Token, Vector, dispatch, prefetch_ahead, running_sums};

use super::LEN;
use super::block::Block;
use super::numbers::{Room, unpack};
use crate::Kernel;
use crate::header::{Header, Position};
use crate::integer::Order;

/// Gaps of this many bits cannot rise by 2^32 within one block, even with a step each.
pub(super) const SMALL: u32 = 23;

/// Fills blocks of `out` from the start of `bytes`, which is at `at` in a list with skip data. Moves
/// that on, and returns how many it filled.
pub(super) fn read(
    header: &Header,
    kernel: Kernel,
    table: &[u8],
    bytes: &[u8],
    at: &mut Position,
    room: &mut Room,
    out: &mut [[u32; LEN]],
) -> usize {
    let step = u32::from(header.order == Order::Strict);
    let before = header.floor(at) - i128::from(step);
    // Damaged skip data can give any value to start from.
    if before > header.kind.most()
        || header.skips.end_bits.max(header.skips.last_bits) > bits::WINDOW
    {
        return 0;
    }
    let mut sums = Sums {
        table,
        position: at.index / LEN as u64 * header.skips.entry_bits(),
        end_bits: header.skips.end_bits,
        last_bits: header.skips.last_bits,
        base: header.skips.base as i64,
        most: header.kind.most() as i64,
        step,
        end: at.offset - header.start as u64,
        last: before as i64,
        blocks: 0,
    };
    dispatch!(kernel, simd: V => _ = blocks::<_, V>(simd, kernel, bytes, &mut sums, room, out));
    if sums.blocks > 0 {
        let index = at.index + (LEN * sums.blocks) as u64;
        *at = Position { offset: header.start as u64 + sums.end, index, last: sums.last.into() };
    }
    sums.blocks
}

#[inline(always)]
fn blocks<S: Token, V: Vector<S>>(
    simd: S,
    kernel: Kernel,
    mut bytes: &[u8],
    sums: &mut Sums<'_>,
    room: &mut Room,
    out: &mut [[u32; LEN]],
) -> Option<()> {
    // Gaps are added up one block behind the unpacking, when their loads no longer wait for patches.
    let mut behind = None;
    let mut out = out.iter_mut();
    loop {
        let mut unpacked = None;
        if let Some(gaps) = out.next()
            && let Ok(block) = Block::after_base(bytes, LEN, u32::BITS)
        {
            prefetch_ahead(gaps);
            bytes.first_chunk::<LEN>().inspect(|packed| prefetch_ahead(*packed));
            if unpack::<S, V>(simd, kernel, &block, room, gaps).is_ok() {
                unpacked =
                    Some(Unpacked { gaps, bits: block.width + block.high_width, size: block.size });
            }
            bytes = &bytes[block.size..];
        }
        if let Some(block) = behind {
            sums.take::<S, V>(simd, block)?;
        }
        behind = Some(unpacked?);
    }
}

struct Unpacked<'a> {
    gaps: &'a mut [u32; LEN],
    /// The most bits in a gap.
    bits: u32,
    size: usize,
}

/// The running sum, and the skip data that it must agree with.
struct Sums<'a> {
    table: &'a [u8],
    /// Of the next entry, in bits.
    position: u64,
    end_bits: u32,
    last_bits: u32,
    base: i64,
    most: i64,
    step: u32,
    /// Of the blocks that were right: their bytes from the list's first, their last value, and their number.
    end: u64,
    last: i64,
    blocks: usize,
}

impl Sums<'_> {
    #[inline(always)]
    fn take<S: Token, V: Vector<S>>(&mut self, simd: S, block: Unpacked<'_>) -> Option<()> {
        let rise = add_up::<S, V>(simd, block.gaps, block.bits, self.last as u32, self.step);
        let end = self.end + block.size as u64;
        let last = self.last + rise as i64;
        let field = |position: u64, bits: u32| {
            bits::Reader::<bits::Msb>::at(self.table, position).window() >> 1 >> (63 - bits)
        };
        if last > self.most
            || field(self.position, self.end_bits) != end
            || field(self.position + u64::from(self.end_bits), self.last_bits) as i64
                != last - self.base
        {
            return None;
        }
        self.position += u64::from(self.end_bits + self.last_bits);
        self.end = end;
        self.last = last;
        self.blocks += 1;
        Some(())
    }
}

/// Turns a block's gaps of `bits` bits at most into the values after `before`, which wrap. Returns by
/// how much they truly rise.
#[inline(always)]
pub(super) fn add_up<S: Token, V: Vector<S>>(
    simd: S,
    gaps: &mut [u32],
    bits: u32,
    before: u32,
    step: u32,
) -> u64 {
    let exact = (bits > SMALL).then(|| sum(gaps) + u64::from(step) * gaps.len() as u64);
    let last = running_sums::<S, V>(simd, gaps, before, step);
    exact.unwrap_or(last.wrapping_sub(before).into())
}

#[inline(never)]
fn sum(gaps: &[u32]) -> u64 {
    gaps.iter().map(|&gap| u64::from(gap)).sum()
}
