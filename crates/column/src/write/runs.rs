//! Run-length encodes a chunk, as one simple body for the starts of the runs and one for their
//! values.

use alloc::vec;

use super::encoded::Encoded;
use super::simple;
use crate::layout::body::Body;
use crate::{Integer, Kernel, Options};

/// Returns the body of runs, or `None` if it is unlikely to beat a simple body of `simple_len`
/// bytes.
pub(super) fn body<T: Integer>(
    options: &Options,
    values: &[T],
    simple_len: usize,
) -> Option<Encoded> {
    // Most data has no runs, so check a few short windows before scanning the whole chunk. More
    // than 1 in 32 of their neighbouring pairs must be equal.
    let windows = values.chunks(2039).map(|part| &part[..part.len().min(65)]);
    let (pairs, changes) = windows.fold((0, 0), |(pairs, sum), window| {
        (pairs + window.len() - 1, sum + changes(options.kernel, window))
    });
    (32 * changes < 31 * pairs).then_some(())?;

    // Estimate the size. Assume that a run's value costs as much as one value of the simple body,
    // and that its start costs two bits plus the logarithm of the mean run length.
    let count = 1 + self::changes(options.kernel, values);
    let (len, simple_bits) = (values.len() as u64, 8 * simple_len as u64);
    let start_bits = u64::from((len / count as u64).ilog2() + 2);
    let bits = count as u64 * simple_bits / len + count as u64 * start_bits;
    (100 * bits < 97 * simple_bits).then_some(())?;

    // Collect each position whose value differs from the previous one. To avoid a branch, every
    // position is written to the next free slot, and the slot advances only if the value changed.
    let mut starts = vec![0u16; count + 1];
    let mut found = 1;
    for (position, pair) in values.windows(2).enumerate() {
        starts[found] = position as u16 + 1;
        found += usize::from(pair[0] != pair[1]);
    }
    starts.truncate(count);
    let run_values = vec::Vec::from_iter(starts.iter().map(|&start| values[usize::from(start)]));
    let starts = simple::body(options, &starts);
    let run_values = simple::body(options, &run_values);
    let body = Body::Runs { count, starts: &starts.bytes, values: &run_values.bytes };
    Some(Encoded::around(body, &[&starts, &run_values]))
}

/// Counts the positions i for which `values[i] != values[i - 1]`. A chunk has at most 65,535 of
/// them, so the sum can use 16-bit lanes.
fn changes<T: Integer>(kernel: Kernel, values: &[T]) -> usize {
    kernel.run(
        #[inline(always)]
        || values.iter().zip(&values[1..]).map(|(a, b)| u16::from(a != b)).sum::<u16>().into(),
    )
}
