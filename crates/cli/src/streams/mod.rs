//! Files and the standard streams.
//!
//! Bytes come from an [`input`] and go to an [`output`], which takes a file's place through [`replace`].
//! [`report`] has standard error.

pub(crate) mod input;
pub(crate) mod output;
pub(crate) mod replace;
pub(crate) mod report;
