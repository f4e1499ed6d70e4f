//! Whole lists of either version, in and out.
//!
//! [`encode`] and [`decode`] take slices, [`push`] builds a list value by value, and `stream` reads one
//! from a reader. Each reads or writes the [header](crate::header), and leaves the blocks to
//! [`lucene`](crate::lucene) or [`compact`](crate::compact).

pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod push;
#[cfg(feature = "std")]
pub(crate) mod stream;
