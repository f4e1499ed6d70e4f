//! The usual case in a loop of its own: whole blocks whose numbers have 32 bits at most.
//!
//! It takes the blocks that are surely right, and leaves the first that is not to
//! [`read`](super::read), which decodes it or names its fault.

use kernels::{Token, Value, Vector, dispatch, prefetch_ahead, running_sums};

use super::LEN;
use super::block::Block;
use super::numbers::{Room, unpack};
use crate::header::{Coding, Header, Position};
use crate::integer::Order;
use crate::packing::Scratch;
use crate::{Kernel, Type};

/// Gaps of this many bits cannot rise by 2^32 within one block, even with a step each.
const SMALL: u32 = 23;

/// Whether this loop can read a list. It does not check an order that the mode does not ensure.
#[inline]
pub(super) fn suits(header: &Header) -> bool {
    header.has_skips()
        && (header.coding == Coding::Delta || header.order == Order::None)
        && header.skips.end_bits.max(header.skips.last_bits) <= bits::WINDOW
}

/// Fills blocks of `out` from the start of `bytes`, which is at `at` in a list that [`suits`]. Moves
/// that on, and returns how many it filled. `B` is as wide as the list's type.
pub(super) fn read<B: Value>(
    header: &Header,
    kernel: Kernel,
    table: &[u8],
    bytes: &[u8],
    at: &mut Position,
    room: &mut Room,
    out: &mut [[B; LEN]],
) -> usize {
    let Some(mut walk) = Walk::new(header, table, at) else { return 0 };
    if let Some(out) = B::narrow_mut(out.as_flattened_mut()) {
        let out = out.as_chunks_mut().0;
        dispatch!(kernel, simd: V => _ = narrow::<_, V>(simd, kernel, bytes, &mut walk, room, out));
    } else if let Some(out) = B::wide_mut(out.as_flattened_mut()) {
        let out = out.as_chunks_mut().0;
        dispatch!(kernel, simd: V => _ = wide::<_, V>(simd, kernel, bytes, &mut walk, room, out));
    }
    if let Some(last) = out[..walk.blocks].last() {
        at.offset = header.start as u64 + walk.end;
        at.index += (LEN * walk.blocks) as u64;
        at.last = header.kind.value(last[LEN - 1].into());
    }
    walk.blocks
}

/// Numbers become values in place, one block behind the unpacking. By then their loads no longer
/// wait for the stores of their patches.
#[inline(always)]
fn narrow<S: Token, V: Vector<S>>(
    simd: S,
    kernel: Kernel,
    mut bytes: &[u8],
    walk: &mut Walk<'_>,
    room: &mut Room,
    out: &mut [[u32; LEN]],
) -> Option<()> {
    let mut behind: Option<(Unpacked, &mut [u32; LEN])> = None;
    let mut out = out.iter_mut();
    loop {
        let mut next = None;
        if let Some(numbers) = out.next() {
            prefetch_ahead(numbers);
            next = walk.unpack::<S, V>(simd, kernel, &mut bytes, room, numbers).zip(Some(numbers));
        }
        if let Some((block, numbers)) = behind {
            let mut rise = 0;
            match walk.coding {
                Coding::Delta => {
                    let before = walk.before() as u32;
                    rise = add_up::<S, V>(simd, numbers, block.bits, before, walk.step);
                }
                Coding::Frame => {
                    numbers
                        .iter_mut()
                        .for_each(|number| *number = number.wrapping_add(block.base as u32));
                }
                Coding::Plain if walk.kind.is_signed() => {
                    numbers.iter_mut().for_each(|number| *number = unfold(*number) as u32);
                }
                Coding::Plain => {}
            }
            walk.pass(block, rise)?;
        }
        behind = Some(next?);
    }
}

/// Numbers are unpacked in 32 bits, and widened as they become values.
#[inline(always)]
fn wide<S: Token, V: Vector<S>>(
    simd: S,
    kernel: Kernel,
    mut bytes: &[u8],
    walk: &mut Walk<'_>,
    room: &mut Room,
    out: &mut [[u64; LEN]],
) -> Option<()> {
    let numbers = &mut Scratch::<LEN>::new().0;
    for values in out {
        prefetch_ahead(values);
        let block = walk.unpack::<S, V>(simd, kernel, &mut bytes, room, numbers)?;
        let mut base = block.base;
        let mut rise = 0;
        if walk.coding == Coding::Delta {
            (block.bits <= SMALL).then_some(())?;
            base = walk.before();
            rise = running_sums::<S, V>(simd, numbers, 0, walk.step).into();
        }
        let pairs = values.iter_mut().zip(&*numbers);
        if walk.coding == Coding::Plain && walk.kind.is_signed() {
            pairs.for_each(|(value, &number)| *value = i64::from(unfold(number)) as u64);
        } else {
            pairs.for_each(|(value, &number)| *value = base.wrapping_add(number.into()));
        }
        walk.pass(block, rise)?;
    }
    Some(())
}

#[inline(always)]
fn unfold(number: u32) -> i32 {
    (number >> 1) as i32 ^ (number as i32 & 1).wrapping_neg()
}

#[derive(Clone, Copy)]
struct Unpacked {
    /// In two's complement.
    base: u64,
    /// The most bits in a number.
    bits: u32,
    size: usize,
}

/// The way through the blocks and their skip data.
///
/// A *height* is a value less the least of its type, so that heights have no sign.
struct Walk<'a> {
    kind: Type,
    coding: Coding,
    step: u32,
    /// The type's least value in two's complement, and its greatest height.
    least: u64,
    top: u64,
    table: &'a [u8],
    /// Of the next entry, in bits.
    position: u64,
    end_bits: u32,
    last_bits: u32,
    /// The height that the entries' last values count from.
    last_base: u64,
    /// In delta mode, the least height that the next block can start with.
    floor: u64,
    /// Of the blocks that were right: their bytes from the list's first, and their number.
    end: u64,
    blocks: usize,
}

impl<'a> Walk<'a> {
    /// Damaged skip data can give any value to start from, and then there is none.
    #[inline]
    fn new(header: &Header, table: &'a [u8], at: &Position) -> Option<Self> {
        let Header { kind, coding, skips, .. } = *header;
        let floor = if coding == Coding::Delta { header.floor(at) - kind.least() } else { 0 };
        Some(Self {
            kind,
            coding,
            step: u32::from(header.order == Order::Strict),
            least: kind.least() as u64,
            top: bits::mask(kind.bits()),
            table,
            position: at.index / LEN as u64 * skips.entry_bits(),
            end_bits: skips.end_bits,
            last_bits: skips.last_bits,
            last_base: (skips.base - kind.least()) as u64,
            floor: floor.try_into().ok()?,
            end: at.offset - header.start as u64,
            blocks: 0,
        })
    }

    /// What the next block's gaps and steps are added to, in two's complement.
    #[inline(always)]
    fn before(&self) -> u64 {
        self.floor.wrapping_add(self.least).wrapping_sub(self.step.into())
    }

    /// Unpacks the block at the start of `bytes`, and moves those on.
    #[inline(always)]
    fn unpack<S: Token, V: Vector<S>>(
        &self,
        simd: S,
        kernel: Kernel,
        bytes: &mut &[u8],
        room: &mut Room,
        numbers: &mut [u32; LEN],
    ) -> Option<Unpacked> {
        let is_frame = self.coding == Coding::Frame;
        let (stored, base_size) = if is_frame { bits::varint::read(bytes).ok()? } else { (0, 0) };
        let block = Block::after_base(&bytes[base_size..], LEN, u32::BITS).ok()?;
        let base = self.kind.unfold(stored) as u64;
        let bits = block.width + block.high_width;
        // Whether a base near the top overflows depends on the numbers themselves.
        let headroom = || self.top - base.wrapping_sub(self.least);
        if is_frame && (stored > self.top || headroom() < bits::mask(bits)) {
            return None;
        }
        bytes.first_chunk::<LEN>().inspect(|packed| prefetch_ahead(*packed));
        unpack::<S, V>(simd, kernel, &block, room, numbers).ok()?;
        let size = base_size + block.size;
        *bytes = &bytes[size..];
        Some(Unpacked { base, bits, size })
    }

    /// Counts a block as right if the skip data agrees with it. In delta mode, its gaps and their steps
    /// add up to `rise`.
    #[inline(always)]
    fn pass(&mut self, block: Unpacked, rise: u64) -> Option<()> {
        let field = |position: u64, bits: u32| {
            bits::Reader::<bits::Msb>::at(self.table, position).window() >> 1 >> (63 - bits)
        };
        let end = self.end + block.size as u64;
        (field(self.position, self.end_bits) == end).then_some(())?;
        if self.coding == Coding::Delta {
            let floor = self.floor.checked_add(rise)?;
            let last = floor - u64::from(self.step);
            let stored = field(self.position + u64::from(self.end_bits), self.last_bits);
            (last <= self.top && last.checked_sub(self.last_base) == Some(stored)).then_some(())?;
            self.floor = floor;
        }
        self.position += u64::from(self.end_bits + self.last_bits);
        self.end = end;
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
