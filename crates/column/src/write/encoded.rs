//! An encoded body, and the rule for preferring one to another.

use alloc::vec::Vec;

use crate::layout::body::Body;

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
    pub(super) fn or_smaller(self, others: impl IntoIterator<Item = Self>) -> Self {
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
