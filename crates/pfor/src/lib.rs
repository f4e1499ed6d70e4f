//! [format]: mod@format
#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]
#![deny(unsafe_code)]

extern crate alloc;

mod block;
mod cursor;
mod decode;
mod encode;
mod encoder;
mod error;
mod header;
mod kernel;
mod lanes;
mod linear;
mod options;
mod parallel;
mod stats;
#[cfg(feature = "std")]
mod stream;
mod survey;
mod view;
mod words;

pub use bits::Kernel;
pub use cursor::{Cursor, Intersection};
pub use decode::{decode, decode_into};
pub use encode::{encode, encode_into};
pub use encoder::Encoder;
pub use error::Error;
pub use linear::Linear;
pub use options::{Mode, Options, Range, Variant};
pub use stats::Stats;
#[cfg(feature = "std")]
pub use stream::Decoder;
pub use view::{Iter, View};

/// The most values in a block of any variant.
const MAX_BLOCK_LEN: usize = 256;

#[cfg(any(doc, doctest))]
#[doc = include_str!("../FORMAT.md")]
pub mod format {}
