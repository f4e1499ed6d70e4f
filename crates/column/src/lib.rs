//! [format]: mod@format
#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]
#![forbid(unsafe_code)]

extern crate alloc;

mod error;
mod integer;
mod layout;
mod meaning;
mod options;
mod read;
mod write;

pub use error::Error;
pub use integer::{Integer, Type};
pub use layout::simple::{Mapping, Storage};
pub use meaning::{Meaning, Unit};
pub use options::{Goal, Limit, Limits, Options};
pub use pfor::{Kernel, Owner};
pub use read::cursor::Cursor;
pub use read::decode::{decode, decode_into, decode_to_slice, decoded_len};
pub use read::header::shape;
pub use read::stats::ChunkStats;
#[cfg(feature = "std")]
pub use read::stream::Decoder;
pub use read::view::View;
pub use write::encode::{encode, encode_into};
#[cfg(feature = "std")]
pub use write::stream::Encoder;

#[cfg(any(doc, doctest))]
#[doc = include_str!("../FORMAT.md")]
pub mod format {}
