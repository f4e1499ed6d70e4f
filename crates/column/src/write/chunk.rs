//! Chooses which kind of body a chunk gets.
//!
//! The simple body is always encoded, and is the baseline that the other kinds must beat, so they
//! can never make a column larger. Each other kind is encoded only if a cheap estimate says that it
//! might win.

use alloc::vec::Vec;

use super::simple::FoundMarker;
use super::{lagged, masked, plain, runs, simple};
use crate::layout::ChunkWriter;
use crate::layout::body::Body;
use crate::{Integer, Options};

/// An encoded body.
pub(super) struct Encoded {
    pub(super) bytes: Vec<u8>,
    /// A size between `bytes.len()` and the size that this body would have with the goal `Fast`.
    /// The estimates that decide what else to try use this size. As a result the goal `Small` tries
    /// everything that `Fast` tries, and its output is never larger.
    pub(super) fast_len: usize,
}

impl Encoded {
    /// Serializes `body`, which wraps the `inner` bodies, and derives its `fast_len` from theirs.
    pub(super) fn around(body: Body<'_>, inner: &[&Self]) -> Self {
        let bytes = body.to_bytes();
        let added: usize = inner.iter().map(|inner| inner.fast_len - inner.bytes.len()).sum();
        Self { fast_len: bytes.len() + added, bytes }
    }

    /// Returns the smallest of `self`, which is a simple body, and those `others` that are at least
    /// 3% smaller than it. A smaller saving is also accepted if the goal `Small` would otherwise
    /// end up larger than `Fast`.
    fn or_smaller(self, others: impl IntoIterator<Item = Self>) -> Self {
        let saves_enough = |len: usize, simple: usize| 100 * len <= 97 * simple;
        let (len, fast_len) = (self.bytes.len(), self.fast_len);
        let mut best = self;
        for other in others {
            if saves_enough(other.fast_len, fast_len) {
                best.fast_len = best.fast_len.min(other.fast_len);
            }
            let is_wanted =
                saves_enough(other.bytes.len(), len) || best.fast_len < best.bytes.len();
            if is_wanted && other.bytes.len() < best.bytes.len() {
                best.bytes = other.bytes;
            }
        }
        best
    }
}

/// If the simple body takes at most this many bytes, runs, lags and masks are not tried.
const SHORT_ENOUGH: usize = 24;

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
    let best = or_other_kind(options, values, simple, marker).bytes;
    // The plain list also counts as a simple body. It wins if it is no larger than the other simple
    // body, unless `best` is at least 3% smaller than it.
    let max_len = simple_len.min((100 * best.len()).saturating_sub(1) / 97);
    let body = plain::body(options, values, max_len).unwrap_or(best);
    chunks.write(values.len(), &body, out);
}

/// Encodes `values`, which must not be empty, as the best body that has no mask.
pub(super) fn unmasked_body<T: Integer>(options: &Options, values: &[T]) -> Encoded {
    or_other_kind(options, values, simple::body(options, values), None)
}

/// Returns `simple`, which is the simple body of `values`, unless another kind of body is enough of
/// an improvement. A mask is tried only if a `marker` is given.
fn or_other_kind<T: Integer>(
    options: &Options,
    values: &[T],
    simple: Encoded,
    marker: Option<FoundMarker>,
) -> Encoded {
    let fast_len = simple.fast_len;
    if fast_len <= SHORT_ENOUGH {
        return simple;
    }
    let runs = runs::body(options, values, fast_len);
    let masked = marker.and_then(|marker| masked::body(options, values, marker, fast_len));
    simple.or_smaller(runs.into_iter().chain(masked).chain(lagged::bodies(options, values)))
}
