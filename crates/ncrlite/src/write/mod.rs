//! From values to bytes, in two passes. The first takes a [`census`] of the gaps' classes, from which
//! the code follows. In the second, [`encode`] writes the header and each gap. `stream` does both
//! for an iterator and a writer.

pub(crate) mod census;
pub(crate) mod encode;
#[cfg(feature = "std")]
pub(crate) mod stream;
