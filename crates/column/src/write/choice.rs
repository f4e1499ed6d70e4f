//! Chooses which kind of body a chunk gets.
//!
//! The simple body is always encoded, and is the baseline that the other kinds must beat, so they
//! can never make a column larger. Each other kind is encoded only if a cheap estimate says that it
//! might win.

use super::encoded::Encoded;
use super::{lagged, runs, simple};
use crate::{Integer, Options};

/// If the simple body takes at most this many bytes, runs, lags and masks are not tried.
const SHORT_ENOUGH: usize = 24;

/// Encodes `values`, which must not be empty, as the best body that has no mask.
pub(super) fn unmasked_body<T: Integer>(options: &Options, values: &[T]) -> Encoded {
    or_other_kind(options, values, simple::body(options, values), &|_| None)
}

/// Returns `simple`, which is the simple body of `values`, unless another kind of body is enough of
/// an improvement. `masked` is given the size to beat, and returns a masked body if one may do so.
pub(super) fn or_other_kind<T: Integer>(
    options: &Options,
    values: &[T],
    simple: Encoded,
    masked: &dyn Fn(usize) -> Option<Encoded>,
) -> Encoded {
    let fast_len = simple.fast_len;
    if fast_len <= SHORT_ENOUGH {
        return simple;
    }
    let runs = runs::body(options, values, fast_len);
    simple
        .or_smaller(runs.into_iter().chain(masked(fast_len)).chain(lagged::bodies(options, values)))
}
