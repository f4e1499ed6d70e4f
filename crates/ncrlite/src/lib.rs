//! [format]: mod@format
#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]
#![deny(unsafe_code)]

extern crate alloc;

mod combine;
mod decode;
mod encode;
mod error;
mod gaps;
mod header;
mod index;
mod iter;
#[allow(unsafe_code)]
mod kernel;
mod lanes;
mod options;
mod stats;
#[cfg(feature = "std")]
mod stream;
mod view;

pub use bits::{Kernel, Value};
pub use combine::{difference, intersection, union};
pub use decode::{decode, decode_into, decode_prefix};
pub use encode::{encode, encode_into, encode_unsorted};
pub use error::Error;
pub use huffman::Code;
pub use iter::Iter;
pub use options::{Density, Lanes, Limit, Limits, Options};
pub use stats::{Stats, inspect};
#[cfg(feature = "std")]
pub use stream::{Decoder, encode_to};
pub use view::View;

#[cfg(any(doc, doctest))]
#[doc = include_str!("../FORMAT.md")]
pub mod format {}
