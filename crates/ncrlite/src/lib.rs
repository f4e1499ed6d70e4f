//! [format]: mod@format
#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]
#![forbid(unsafe_code)]

extern crate alloc;

mod bounds;
mod combine;
mod error;
mod layout;
mod options;
mod query;
mod read;
mod write;

pub use bits::Owner;
pub use combine::many::union_many;
pub use combine::range::remove_range;
pub use combine::{difference, intersection, intersection_len, symmetric_difference, union};
pub use error::Error;
pub use huffman::Code;
pub use kernels::Value;
pub use kernels::cpu::Kernel;
pub use options::{Density, Lanes, Limit, Limits, Options};
pub use query::intersection::Intersection;
pub use query::iter::Iter;
pub use query::view::View;
pub use read::decode::{decode, decode_into, decode_prefix, decode_to_slice, decoded_len};
pub use read::stats::{Stats, inspect};
#[cfg(feature = "std")]
pub use read::stream::Decoder;
pub use write::encode::{encode, encode_into, encode_unsorted};
#[cfg(feature = "std")]
pub use write::stream::encode_to;

#[cfg(any(doc, doctest))]
#[doc = include_str!("../FORMAT.md")]
pub mod format {}
