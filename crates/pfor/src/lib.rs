//! [format]: mod@format
#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]
#![forbid(unsafe_code)]

extern crate alloc;

mod bitmap;
mod compact;
mod convert;
mod error;
mod integer;
mod list;
pub mod lucene;
mod options;
mod packing;
mod parse;
mod query;
mod sets;
mod stats;

pub use bits::Owner;
#[cfg(all(debug_assertions, feature = "std"))]
#[doc(hidden)]
pub use compact::PLAIN_BLOCKS_READ;
pub use error::Error;
pub use integer::{Integer, Type};
pub use kernels::cpu::Kernel;
pub use list::decode::{decode, decode_into, decode_to_slice, decoded_len};
pub use list::encode::{append, encode, encode_into};
pub use list::push::Encoder;
#[cfg(feature = "std")]
pub use list::stream::Decoder;
pub use options::{Mode, Options};
pub use packing::linear::Linear;
pub use query::cursor::{BlockEnd, ListCursor};
pub use query::list::List;
pub use query::matches::{MatchBatch, Matches};
pub use sets::batches::Batches;
pub use sets::functions::{
    difference, intersection, intersection_into, intersection_len, symmetric_difference, union,
    union_into, union_len,
};
pub use sets::query::Query;
pub use stats::Stats;

/// The number of values in each block of a list, except that the last may have fewer.
pub const BLOCK_LEN: usize = 256;

#[cfg(any(doc, doctest))]
#[doc = include_str!("../FORMAT.md")]
pub mod format {}
