//! The decoder.
//!
//! From the bottom up:
//!
//! - A [`context`] describes the chunk that is being opened.
//! - [`numbers`] decodes the list of a simple body in batches, and [`simple`] turns each batch into
//!   values.
//! - [`runs`] and [`lagged`] read the bodies that wrap simple ones.
//! - [`chunk`] reads a body of any kind, applies masks, and converts values to the caller's type.
//! - [`decode`] decodes a whole column, and `stream` decodes one from an `io::Read`.
//! - A [`view`] reads any part of a column. A [`cursor`] iterates over a view, which its [`source`]
//!   borrows or owns.
//! - [`header`] and [`stats`] describe a column without decoding its values.

mod chunk;
mod context;
pub(crate) mod cursor;
pub(crate) mod decode;
pub(crate) mod header;
mod lagged;
mod numbers;
mod runs;
mod simple;
mod source;
pub(crate) mod stats;
#[cfg(feature = "std")]
pub(crate) mod stream;
pub(crate) mod view;
