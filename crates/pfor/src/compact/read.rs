//! The loop that decodes a compact list's blocks. It also makes the checks that involve more than
//! one block: sort order, overflow of the prefix sum, and agreement with the skip data.

use alloc::vec::Vec;

use kernels::{Buffer, Output, Token, Value, Vector, dispatch, prefetch_ahead};

use super::block::{Block, MALFORMED};
use super::{LEN, SCRATCH, fallback, vector};
use crate::error::{OVERFLOW, cold};
use crate::header::{Coding, Header, Position, check_end};
use crate::integer::Order;
use crate::{Error, Kernel, Type, Variant};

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
    #[inline(always)]
    fn with_header(
        header: &Header,
        kernel: Kernel,
        bytes: &[u8],
        out: &mut Vec<u32>,
    ) -> Result<(), Error> {
        let len = header.count as usize;
        out.try_reserve_exact(len.saturating_sub(out.len())).map_err(|_| Error::OutOfMemory)?;
        let mut at = header.first_position();
        let blocks = Blocks::of(header, kernel, bytes);
        Output::replace(
            out,
            #[inline(always)]
            |out| blocks.read_compact(&bytes[header.start..], &mut at, len, out).map_err(cold),
        )?;
        check_end(bytes, at.offset)
    }
    // With a call in each arm, the header is built in place and never copied.
    match Header::parse_short(bytes) {
        Some(header) => with_header(&header, kernel, bytes, out),
        None => with_header(&Header::parse(bytes)?, kernel, bytes, out),
    }
}

impl Blocks<'_> {
    /// [`read_compact`](Self::read_compact) for generic callers. As it is not generic itself, its
    /// loops are compiled once, and not again in every crate that calls it.
    pub(crate) fn read_compact_32(
        &self,
        bytes: &[u8],
        at: &mut Position,
        count: usize,
        out: &mut Output<'_, u32>,
    ) -> Result<(), Error> {
        self.read_compact(bytes, at, count, out)
    }

    /// The same for a 64-bit type.
    pub(crate) fn read_compact_64(
        &self,
        bytes: &[u8],
        at: &mut Position,
        count: usize,
        out: &mut Output<'_, u64>,
    ) -> Result<(), Error> {
        self.read_compact(bytes, at, count, out)
    }

    /// Decodes `count` values, and appends them to `out` in two's complement. `T` must be as wide as
    /// the list's type. `bytes` must start at the block that `at` points to, and `at` is advanced
    /// past the decoded blocks. `count` must be a multiple of the block length, or reach the end of
    /// the list.
    #[inline(always)]
    fn read_compact<T: Value>(
        &self,
        mut bytes: &[u8],
        at: &mut Position,
        count: usize,
        out: &mut Output<'_, T>,
    ) -> Result<(), Error> {
        if count >= LEN {
            let start = at.offset;
            self.dispatch::<T, true>(bytes, at, count, out)?;
            bytes = &bytes[(at.offset - start) as usize..];
        }
        match count % LEN {
            0 => Ok(()),
            len if len + vector::GROUP <= out.spare_capacity() => {
                self.dispatch::<T, false>(bytes, at, len, out)
            }
            len => {
                // The vector reader stores whole groups, and the last one might not fit.
                let mut buffer = Buffer::<T, LEN>::uninit();
                let values = &mut buffer.output();
                self.dispatch::<T, false>(bytes, at, len, values)?;
                out.extend_from_slice(values.written());
                Ok(())
            }
        }
    }

    /// Runs the copy of the loop for this kernel and mode.
    #[inline(always)]
    fn dispatch<T: Value, const IS_WHOLE: bool>(
        &self,
        bytes: &[u8],
        at: &mut Position,
        count: usize,
        out: &mut Output<'_, T>,
    ) -> Result<(), Error> {
        if self.header.coding == Coding::Delta {
            dispatch!(self.kernel, simd: V <= 256 => self.run::<_, V, T, IS_WHOLE, true>(simd, bytes, at, count, out))
        } else {
            dispatch!(self.kernel, simd: V <= 256 => self.run::<_, V, T, IS_WHOLE, false>(simd, bytes, at, count, out))
        }
    }

    /// Decodes either the whole blocks among the next `count` values, or one partial block. Much of
    /// the work on a block's header disappears when its length and its mode are constants.
    #[inline(always)]
    fn run<S: Token, V: Vector<S>, T: Value, const IS_WHOLE: bool, const IS_DELTA: bool>(
        &self,
        simd: S,
        mut bytes: &[u8],
        at: &mut Position,
        count: usize,
        out: &mut Output<'_, T>,
    ) -> Result<(), Error> {
        /// Prefetching the output pays only if it has more blocks than this, and so may not be cached.
        const MANY_BLOCKS: usize = 256;
        let header = &self.header.with_constants::<T, IS_DELTA>();
        let blocks = &Blocks { header, ..*self };
        let (block_count, len) = if IS_WHOLE { (count / LEN, LEN) } else { (1, count % LEN) };
        let mut scratch = Buffer::<u32, SCRATCH>::uninit();
        let scratch = &mut scratch.output();
        let step = i128::from(header.order == Order::Strict);
        // In delta mode, each value is the one before it plus its number and the step.
        let mut last = if IS_DELTA { header.floor(at) - step } else { at.last };
        let Position { mut offset, index, .. } = *at;
        let first = (index / LEN as u64) as usize;
        let written = out.written().len();
        for number in first..first + block_count {
            if block_count > MANY_BLOCKS {
                out.prefetch(LEN);
            }
            bytes.first_chunk::<LEN>().filter(|_| IS_WHOLE).inspect(|bytes| prefetch_ahead(*bytes));
            let with_offset = |error: Error| error.offset_by(offset);
            let block = Block::parse(header, bytes, len).map_err(with_offset)?;
            let before = last as u64;
            // The `const` keeps the vector reader from being compiled for the portable kernel.
            let increase = if const { !S::HAS_VECTORS } {
                fallback::read(self, block, before, scratch, out).map_err(with_offset)?
            } else if let Some(increase) =
                vector::read::<S, V, T>(simd, blocks, block, before, scratch, out)
            {
                increase.into()
            } else {
                out.truncate(written + (number - first) * len);
                fallback::parse_and_read(self, bytes, len, before, scratch, out)
                    .map_err(with_offset)?
            };
            if IS_DELTA {
                last += increase;
                if last > header.value_type.max_value() {
                    return Err(with_offset(OVERFLOW));
                }
            } else if header.order != Order::None {
                let previous = (number > 0).then_some(last);
                last = last_if_sorted(header.value_type, previous, out.written(), len)
                    .ok_or_else(|| with_offset(MALFORMED))?;
            }
            let end = offset + block.size as u64;
            if header.has_skips() {
                let listed = self.header.skips.entry(self.skip_data, number);
                if listed.end != end - header.start as u64
                    || header.order != Order::None && listed.last != last
                {
                    return Err(Error::SkipData { offset });
                }
            }
            offset = end;
            bytes = &bytes[block.size..];
        }
        *at = Position { offset, index: index + (block_count * len) as u64, last };
        Ok(())
    }
}

impl Header {
    /// A copy in which what the caller already knows is constant, so that the compiler can remove
    /// the branches on it.
    #[inline(always)]
    fn with_constants<T, const IS_DELTA: bool>(&self) -> Self {
        let coding = if IS_DELTA { Coding::Delta } else { self.coding.min(Coding::Frame) };
        let value_type = match (size_of::<T>(), self.value_type.is_signed()) {
            (4, false) => Type::U32,
            (4, true) => Type::I32,
            (_, false) => Type::U64,
            (_, true) => Type::I64,
        };
        Self { variant: Variant::Compact, coding, value_type, ..*self }
    }
}

/// Checks that the last `len` items of `values` are sorted and not below `previous`, and returns
/// the last one if so. This verifies the sorted flag of a list in plain or frame mode.
#[inline(never)]
fn last_if_sorted<T: Value>(
    value_type: Type,
    previous: Option<i128>,
    values: &[T],
    len: usize,
) -> Option<i128> {
    let values = &values[values.len() - len..];
    // Flipping the sign bit maps signed values to unsigned ones in the same order.
    let unsigned = |value: &T| T::truncate((*value).into() ^ value_type.min_value() as u64);
    let pairs = values.iter().zip(&values[1..]);
    let is_sorted =
        pairs.fold(true, |all, (before, value)| all & (unsigned(before) <= unsigned(value)));
    (is_sorted && previous <= Some(value_type.value(values[0].into())))
        .then(|| value_type.value(values[len - 1].into()))
}
