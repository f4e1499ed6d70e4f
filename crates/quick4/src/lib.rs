//! [format]: mod@format
#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]
#![forbid(unsafe_code)]

extern crate alloc;

mod decode;
mod encode;
mod error;
mod frame;
mod group;
mod groups;
mod header;
mod iter;
mod kernel;
mod lists;
mod options;
mod order;
mod record;
mod stats;
#[cfg(feature = "std")]
mod stream;
mod vector;
mod view;
mod wide;

pub use bits::Owner;
pub use decode::{decode, decode_into, decode_to_slice, decoded_len};
pub use encode::{encode, encode_into};
pub use error::Error;
pub use group::Group;
pub use iter::Iter;
pub use kernels::{Kernel, Value};
pub use lists::{Lists, ListsIter};
pub use options::{Options, Variant};
pub use stats::Stats;
#[cfg(feature = "std")]
pub use stream::Decoder;
pub use vector::{IntoIter, Vector};
pub use view::View;

/// The values in a chunk. A whole chunk starts with its length, so several can be decoded at once.
const CHUNK: usize = 128;

#[cfg(any(doc, doctest))]
#[doc = include_str!("../FORMAT.md")]
pub mod format {}
