//! The public functions that encode and decode whole lists of either version.
//!
//! [`encode`] and [`decode`] work on slices, [`push`] builds a list value by value, and `stream`
//! decodes from a reader. They leave the format's details to [`header`](crate::compact::header),
//! [`lucene`](crate::lucene) and [`compact`](crate::compact).

pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod push;
#[cfg(feature = "std")]
pub(crate) mod stream;
