//! [format]: mod@format
#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]
#![forbid(unsafe_code)]

extern crate alloc;

mod add_up;
mod batches;
mod census;
mod code;
mod combine;
mod common;
mod decode;
mod encode;
mod error;
mod gaps;
mod header;
mod index;
mod iter;
mod lanes;
mod lookups;
mod merge;
mod options;
mod packed;
mod pass;
mod progress;
mod short;
mod stats;
#[cfg(feature = "std")]
mod stream;
mod table;
mod update;
mod view;

pub use bits::Owner;
pub use combine::{difference, intersection, intersection_len, symmetric_difference, union};
pub use common::Intersection;
pub use decode::{decode, decode_into, decode_prefix, decode_to_slice, decoded_len};
pub use encode::{encode, encode_into, encode_unsorted};
pub use error::Error;
pub use huffman::Code;
pub use iter::Iter;
pub use kernels::{Kernel, Value};
pub use options::{Density, Lanes, Limit, Limits, Options};
pub use stats::{Stats, inspect};
#[cfg(feature = "std")]
pub use stream::{Decoder, encode_to};
pub use view::View;

#[cfg(any(doc, doctest))]
#[doc = include_str!("../FORMAT.md")]
pub mod format {}
