//! [format]: mod@format
#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]
#![forbid(unsafe_code)]

extern crate alloc;

mod collection;
mod error;
mod frame;
mod group;
mod iter;
mod kernel;
mod list;
mod options;
mod vector;

pub use bits::Owner;
pub use collection::Lists;
pub use collection::builder::ListsBuilder;
pub use collection::iter::ListsIter;
pub use error::Error;
pub use group::Group;
pub use iter::Iter;
pub use kernels::Value;
pub use kernels::cpu::Kernel;
pub use list::decode::{decode, decode_into, decode_to_slice, decoded_len};
pub use list::encode::{encode, encode_into};
pub use list::into_values::IntoValues;
pub use list::stats::Stats;
#[cfg(feature = "std")]
pub use list::stream::Decoder;
pub use list::view::View;
pub use options::{Options, Variant};
pub use vector::{IntoIter, Vector};

/// The number of values in a whole chunk. Each whole chunk has a length prefix, so a decoder can
/// find several chunks and work on them at the same time.
const CHUNK: usize = 128;

#[cfg(any(doc, doctest))]
#[doc = include_str!("../FORMAT.md")]
pub mod format {}
