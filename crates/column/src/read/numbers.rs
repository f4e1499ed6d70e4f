//! Decodes the list of a simple body into batches of numbers, in the list's own integer type.

use alloc::vec::Vec;
use core::ops::Range;

use pfor::List;

use crate::error::resize;
use crate::layout::simple::{Map, SEGMENT_LEN, SimpleBody, Storage};
use crate::{Error, Kernel, Options, Type};

/// The opened list of a simple body.
#[derive(Clone, Debug)]
pub(super) enum Numbers<'a> {
    Zeros,
    U32(List<'a, u32>),
    U64(List<'a, u64>),
    /// A list is signed only in a body without a mapping, where it holds the values themselves.
    I32(List<'a, i32>),
    I64(List<'a, i64>),
    /// The values of an ncrlite set. A set has no skip data for random access, so it is decoded in
    /// full when it is opened.
    Set(Vec<u64>),
}

/// Consumes batches of numbers in order. `take` returns `None` if a batch shows that the body is
/// corrupt.
pub(super) trait Sink {
    fn take<N: pfor::Integer>(&mut self, numbers: &[N]) -> Option<()>;
}

impl<'a> Numbers<'a> {
    pub(super) fn open(
        options: &Options,
        kind: Type,
        body: &SimpleBody<'a>,
    ) -> Result<Self, Error> {
        match body.storage {
            Storage::None => Ok(Self::Zeros),
            Storage::Pfor => Self::open_list(options, kind, body).ok_or(body.damaged()),
            Storage::Ncrlite => {
                let mut set = Vec::new();
                resize(&mut set, body.chunk_header.len)?;
                options
                    .ncrlite()
                    .decode_to_slice(body.list, &mut set)
                    .map_err(|_| body.damaged())?;
                Ok(Self::Set(set))
            }
        }
    }

    /// Opens a pfor list, or returns `None` if its type, layout or length is wrong for this body.
    fn open_list(options: &Options, kind: Type, body: &SimpleBody<'a>) -> Option<Self> {
        fn list<'a, N: pfor::Integer>(
            options: &Options,
            body: &SimpleBody<'a>,
        ) -> Option<List<'a, N>> {
            let list = options.pfor().list(body.list).ok()?;
            (list.len() == body.chunk_header.len).then_some(list)
        }
        if pfor::lucene::Variant::of(body.list).is_some() {
            return None;
        }
        let listed = pfor::Type::of(body.list).ok()?;
        let is_right = match body.map {
            Map::None => {
                listed.is_signed() == kind.is_signed() && listed.bits() == kind.bits().max(32)
            }
            _ => !listed.is_signed(),
        };
        match (listed.is_signed(), listed.bits()) {
            _ if !is_right => None,
            (false, 32) => list(options, body).map(Self::U32),
            (false, _) => list(options, body).map(Self::U64),
            (true, 32) => list(options, body).map(Self::I32),
            (true, _) => list(options, body).map(Self::I64),
        }
    }

    /// Passes the numbers at `positions` to `sink`, a batch at a time. Returns `None` if the data
    /// is corrupt.
    pub(super) fn read(
        &self,
        kernel: Kernel,
        positions: Range<usize>,
        sink: &mut impl Sink,
    ) -> Option<()> {
        static ZEROS: [u32; SEGMENT_LEN] = [0; SEGMENT_LEN];
        let mut batches = positions
            .clone()
            .step_by(SEGMENT_LEN)
            .map(|start| start..positions.end.min(start + SEGMENT_LEN));
        match self {
            Self::Zeros => batches.try_for_each(|batch| sink.take(&ZEROS[..batch.len()])),
            Self::U32(list) => read_list(list, positions, sink),
            Self::U64(list) => read_list(list, positions, sink),
            Self::I32(list) => read_list(list, positions, sink),
            Self::I64(list) => read_list(list, positions, sink),
            Self::Set(set) => {
                let mut scratch = [0; SEGMENT_LEN];
                batches.try_for_each(|batch| {
                    sink.take(gaps_less_one(kernel, set, batch, &mut scratch))
                })
            }
        }
    }
}

fn read_list<N: pfor::Integer>(
    list: &List<'_, N>,
    positions: Range<usize>,
    sink: &mut impl Sink,
) -> Option<()> {
    if positions.len() == 1 {
        return sink.take(&[list.get(positions.start).ok()??]);
    }
    let mut cursor = list.cursor();
    let mut next = positions.start;
    while next < positions.end {
        // At the start and near the end of the range, `move_to` decodes a single block.
        // `next_batch` alone would decode several, including blocks past the end of the range.
        if next == positions.start || positions.end - next < SEGMENT_LEN {
            cursor.move_to(next).ok()?;
        }
        let batch = cursor.next_batch().ok()??;
        sink.take(&batch[..batch.len().min(positions.end - next)])?;
        next += batch.len();
    }
    Some(())
}

/// Recovers the numbers at `positions` from a decoded set, using `scratch` for the result. It
/// computes `number[i] = set[i] - set[i - 1] - 1`, with `number[0] = set[0]`.
fn gaps_less_one<'r>(
    kernel: Kernel,
    set: &[u64],
    positions: Range<usize>,
    scratch: &'r mut [u64],
) -> &'r [u64] {
    let numbers = &mut scratch[..positions.len()];
    let floor = positions.start.checked_sub(1).map_or(0, |before| set[before] + 1);
    let values = &set[positions];
    numbers[0] = values[0] - floor;
    kernel.run(
        #[inline(always)]
        || {
            for ((number, value), before) in numbers[1..].iter_mut().zip(&values[1..]).zip(values) {
                *number = value - before - 1;
            }
        },
    );
    numbers
}
