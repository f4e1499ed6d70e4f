//! [format]: mod@format
#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]
#![forbid(unsafe_code)]

extern crate alloc;

mod block;
mod combine;
mod compact;
mod cursor;
mod decode;
mod difference;
mod encode;
mod encoder;
mod error;
mod header;
mod index;
mod integer;
mod linear;
mod list;
mod lucene;
mod marks;
mod options;
mod packing;
mod parallel;
mod stats;
#[cfg(feature = "std")]
mod stream;
mod view;

pub use bits::Owner;
pub use combine::{intersection, intersection_len, union};
pub use cursor::ListCursor;
pub use decode::{decode, decode_as, decode_as_into, decode_into, decode_to_slice, decoded_len};
pub use difference::{difference, symmetric_difference};
pub use encode::{encode, encode_compact, encode_compact_into, encode_into};
pub use encoder::Encoder;
pub use error::Error;
pub use integer::{Integer, Type};
pub use kernels::Kernel;
pub use linear::Linear;
pub use list::List;
pub use options::{Mode, Options, Range, Variant};
pub use stats::Stats;
#[cfg(feature = "std")]
pub use stream::Decoder;
pub use view::{Cursor, Intersection, Iter, View};

/// The most values in a block of any variant.
const MAX_BLOCK_LEN: usize = 256;

#[cfg(any(doc, doctest))]
#[doc = include_str!("../FORMAT.md")]
pub mod format {}
