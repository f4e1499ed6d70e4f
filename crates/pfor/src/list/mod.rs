//! The public calls on whole lists.
//!
//! [`encode`] and [`decode`] work on slices, [`push`] builds a list value by value, and `stream`
//! decodes from a reader. The encoders write a [`compact`](crate::compact) list. The decoders also
//! read a list of [`lucene`](crate::lucene) blocks, and [`header`] tells the two apart. For
//! queries, [`upgrade`] turns such a list into a compact one.

pub(crate) mod decode;
pub(crate) mod encode;
mod header;
pub(crate) mod push;
#[cfg(feature = "std")]
pub(crate) mod stream;
pub(crate) mod upgrade;
