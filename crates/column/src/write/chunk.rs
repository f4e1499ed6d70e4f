//! Encodes one chunk, as the best of the bodies or else as a plain list of its values.

use alloc::vec::Vec;

use super::{choice, masked, plain, simple};
use crate::layout::ChunkWriter;
use crate::{Integer, Options};

/// Encodes one chunk, and appends it to `out`.
pub(super) fn write<T: Integer>(
    options: &Options,
    values: &[T],
    chunks: &mut ChunkWriter,
    out: &mut Vec<u8>,
) {
    if values.is_empty() {
        return chunks.write(0, &[], out);
    }
    let (simple, marker) = simple::body_and_marker(options, values);
    let simple_len = simple.bytes.len();
    let masked = |len| masked::body(options, values, marker?, len);
    let best = choice::or_other_kind(options, values, simple, &masked).bytes;
    // The plain list also counts as a simple body. It wins if it is no larger than the other simple
    // body, unless `best` is at least 3% smaller than it.
    let max_len = simple_len.min((100 * best.len()).saturating_sub(1) / 97);
    let body = plain::body(options, values, max_len).unwrap_or(best);
    chunks.write(values.len(), &body, out);
}
