//! The loop that decodes a compact list's blocks. It also makes the checks that involve more than
//! one block: sort order, overflow of the prefix sum, and agreement with the skip data.

use alloc::vec::Vec;

use kernels::cpu::{Token, Vector, prefetch, prefetch_ahead};
use kernels::uninit::Output;
use kernels::{Value, dispatch};

use super::block::{Block, MALFORMED};
use super::header::Header;
use super::{LEN, Planes, fallback, short, vector};
use crate::convert::read_as;
use crate::error::{OVERFLOW, cold};
use crate::integer::Order;
use crate::options::Coding;
use crate::parse::{Position, check_end};
use crate::{Error, Integer, Kernel, Type};

/// The context needed to decode a list's blocks.
#[derive(Clone, Copy)]
pub(crate) struct Blocks<'a> {
    pub(crate) header: &'a Header,
    pub(crate) kernel: Kernel,
    /// The encoded skip entries, possibly followed by other bytes.
    pub(crate) skip_data: &'a [u8],
}

/// Decodes a whole compact list of `u32`, replacing the contents of `out` without zeroing it first.
pub(crate) fn decode(kernel: Kernel, bytes: &[u8], out: &mut Vec<u32>) -> Result<(), Error> {
    #[inline(never)]
    fn decode_any(kernel: Kernel, bytes: &[u8], out: &mut Vec<u32>) -> Result<(), Error> {
        let header = &Header::parse(bytes)?;
        let len = header.count as usize;
        out.try_reserve_exact(len.saturating_sub(out.len())).map_err(|_| Error::OutOfMemory)?;
        let mut at = Position::first(header.start);
        let blocks = Blocks::of(header, kernel, bytes);
        Output::replace(out, |out| {
            blocks.read_32(&bytes[header.start..], &mut at, len, out).map_err(cold)
        })?;
        check_end(bytes, at.offset)
    }
    short::read(kernel, bytes, out).map_or_else(|| decode_any(kernel, bytes, out), Ok)
}

impl<'a> Blocks<'a> {
    #[inline]
    pub(crate) fn of(header: &'a Header, kernel: Kernel, list: &'a [u8]) -> Self {
        Self { header, kernel, skip_data: header.skip_data(list) }
    }

    /// Decodes blocks until `out` is full. `bytes` must start at the block that `at` points to, and
    /// `at` is advanced past the decoded blocks. `out` must hold whole blocks, or reach the end of
    /// the list.
    #[inline]
    pub(crate) fn read<T: Integer>(
        self,
        bytes: &[u8],
        at: &mut Position,
        out: &mut [T],
    ) -> Result<(), Error> {
        let Position { offset: start, index: first, .. } = *at;
        let rest = |at: &Position| &bytes[(at.offset - start) as usize..];
        let stored = self.header.value_type;
        if stored.bits() == 32 {
            read_as(self.kernel, stored, first, out, |out| {
                self.read_32(rest(at), at, out.len(), &mut Output::over(out))
            })
        } else {
            read_as(self.kernel, stored, first, out, |out| {
                self.read_64(rest(at), at, out.len(), &mut Output::over(out))
            })
        }
    }

    /// [`read_bits`](Self::read_bits) for generic callers. As it is not generic itself, its
    /// loops are compiled once, and not again in every crate that calls it.
    pub(crate) fn read_32(
        &self,
        bytes: &[u8],
        at: &mut Position,
        count: usize,
        out: &mut Output<'_, u32>,
    ) -> Result<(), Error> {
        self.read_bits(bytes, at, count, out)
    }

    /// The same for a 64-bit type.
    fn read_64(
        &self,
        bytes: &[u8],
        at: &mut Position,
        count: usize,
        out: &mut Output<'_, u64>,
    ) -> Result<(), Error> {
        self.read_bits(bytes, at, count, out)
    }

    /// Decodes `count` values, and appends them to `out` in two's complement. `T` must be as wide as
    /// the list's type. `bytes` must start at the block that `at` points to, and `at` is advanced
    /// past the decoded blocks. `count` must be a multiple of the block length, or reach the end of
    /// the list.
    #[inline(always)]
    fn read_bits<T: Value>(
        &self,
        bytes: &[u8],
        at: &mut Position,
        count: usize,
        out: &mut Output<'_, T>,
    ) -> Result<(), Error> {
        let coding = self.header.coding;
        if const { size_of::<T>() == 8 } {
            dispatch!(self.kernel, simd: V <= 256 => self.run::<_, V, T>(simd, coding, bytes, at, count, out))
        } else if coding == Coding::Delta {
            dispatch!(self.kernel, simd: V <= 256 => self.run::<_, V, T>(simd, Coding::Delta, bytes, at, count, out))
        } else {
            dispatch!(self.kernel, simd: V <= 256 => self.run::<_, V, T>(simd, coding.min(Coding::Frame), bytes, at, count, out))
        }
    }

    /// The loop for one kernel. Much of the work on a block's header disappears when its length and
    /// its mode are constants.
    #[inline(always)]
    fn run<S: Token, V: Vector<S>, T: Value>(
        &self,
        simd: S,
        coding: Coding,
        bytes: &[u8],
        at: &mut Position,
        count: usize,
        out: &mut Output<'_, T>,
    ) -> Result<(), Error> {
        /// Prefetching the output pays only if it has more values than this, and so may not be cached.
        const MANY: usize = 256 * LEN;
        let header = &self.header.with_constants::<T>(coding);
        let blocks = Blocks { header, ..*self };
        let (mut reader, scratch) = (Reader { blocks, original: self, bytes, at: *at }, &mut None);
        if coding == Coding::Delta && at.index == 0 {
            reader.at.last = header.origin - i128::from(header.order == Order::Strict);
        }
        // The loop prefetches well ahead, and so would miss the first blocks.
        let first_bytes = &bytes[..bytes.len().min(2048).min(count.saturating_sub(LEN))];
        first_bytes.iter().step_by(64).for_each(|byte| prefetch(byte));
        for _ in 0..count / LEN {
            if count > MANY {
                out.prefetch(LEN);
            }
            reader.bytes.first_chunk::<512>().inspect(|bytes| prefetch_ahead(*bytes));
            reader.read_block::<S, V, T>(simd, LEN, scratch, out)?;
        }
        if let len @ 1.. = count % LEN {
            reader.read_block::<S, V, T>(simd, len, scratch, out)?;
        }
        *at = reader.at;
        Ok(())
    }
}

/// The state of the loop over the blocks.
struct Reader<'a> {
    /// The context with constants in its header, which can stay in registers as long as only the
    /// `original` is passed to functions that are not inlined.
    blocks: Blocks<'a>,
    original: &'a Blocks<'a>,
    /// The input from the next block on.
    bytes: &'a [u8],
    /// In delta mode, the next value is always `at.last` plus its number and the step.
    at: Position,
}

impl Reader<'_> {
    /// Decodes and checks the next block, which has `len` values.
    #[inline(always)]
    fn read_block<S: Token, V: Vector<S>, T: Value>(
        &mut self,
        simd: S,
        len: usize,
        scratch: &mut Option<Planes>,
        out: &mut Output<'_, T>,
    ) -> Result<(), Error> {
        let Self { blocks: Blocks { header, skip_data, .. }, bytes, .. } = *self;
        let Position { offset, index, mut last } = self.at;
        let with_offset = |error: Error| error.offset_by(offset);
        let block = Block::parse(header, bytes, len).map_err(with_offset)?;
        let (before, written) = (last as u64, out.written().len());
        // The `const` keeps the vector reader from being compiled for the portable kernel.
        let increase = if const { S::HAS_VECTORS }
            && let Some(increase) =
                vector::read::<S, V, T>(simd, &self.blocks, block, before, scratch, out)
        {
            increase.into()
        } else {
            out.truncate(written);
            fallback::read(self.original, bytes, len, before, scratch, out).map_err(with_offset)?
        };
        if header.coding == Coding::Delta {
            last += increase;
            if last > header.value_type.max_value() {
                return Err(with_offset(OVERFLOW));
            }
        } else if header.order != Order::None {
            last = last_if_sorted(
                header.value_type,
                (index > 0).then_some(last),
                &out.written()[written..],
            )
            .ok_or_else(|| with_offset(MALFORMED))?;
        }
        let end = offset + block.size as u64;
        if header.has_skips() {
            // In a list that is not sorted, both last values are 0.
            let listed = header.skips.entry(skip_data, (index / LEN as u64) as usize);
            if listed.end != end - header.start as u64 || listed.last != last {
                return Err(Error::SkipData { offset });
            }
        }
        self.at = Position { offset: end, index: index + len as u64, last };
        self.bytes = &bytes[block.size..];
        Ok(())
    }
}

impl Header {
    /// A copy in which what the caller already knows is constant, so that the compiler can remove
    /// the branches on it.
    #[inline(always)]
    fn with_constants<T>(&self, coding: Coding) -> Self {
        let value_type = match (size_of::<T>(), self.value_type.is_signed()) {
            (4, false) => Type::U32,
            (4, true) => Type::I32,
            (_, false) => Type::U64,
            (_, true) => Type::I64,
        };
        Self { coding, value_type, ..*self }
    }
}

/// Checks that `values` are sorted and not below `previous`, and returns the last one if so. This
/// verifies the sorted flag of a list in plain or frame mode.
#[inline(never)]
fn last_if_sorted<T: Value>(
    value_type: Type,
    previous: Option<i128>,
    values: &[T],
) -> Option<i128> {
    // Flipping the sign bit maps signed values to unsigned ones in the same order.
    let unsigned = |value: &T| T::truncate((*value).into() ^ value_type.min_value() as u64);
    let pairs = values.iter().zip(&values[1..]);
    let is_sorted =
        pairs.fold(true, |all, (before, value)| all & (unsigned(before) <= unsigned(value)));
    (is_sorted && previous <= Some(value_type.value(values[0].into())))
        .then(|| value_type.value(values[values.len() - 1].into()))
}
