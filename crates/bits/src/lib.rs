#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]
#![forbid(unsafe_code)]

extern crate alloc;

#[cfg(feature = "std")]
mod batch;
#[cfg(feature = "std")]
mod buffer;
mod bytes;
mod error;
mod order;
mod reader;
#[cfg(feature = "stream")]
mod stream;
pub mod varint;
mod writer;

#[cfg(feature = "std")]
pub use batch::Batch;
#[cfg(feature = "std")]
pub use buffer::Buffer;
pub use bytes::{Bytes, Owner};
pub use error::Error;
pub use order::{Lsb, Msb, Order};
pub use reader::Reader;
#[cfg(feature = "stream")]
pub use stream::{StreamReader, StreamWriter};
pub use writer::Writer;
#[cfg(feature = "serde")]
#[doc(hidden)]
pub use {serde_bytes, serde_core};

/// The bits that one word surely holds after it is moved to any place inside a byte.
pub const WINDOW: u32 = 56;

/// A word with its low `width` bits set. Widths above 64 count as 64.
#[inline(always)]
pub const fn mask(width: u32) -> u64 {
    if width < 64 { (1 << width) - 1 } else { u64::MAX }
}
