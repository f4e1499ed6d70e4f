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
pub mod varint;
mod view_ref;
mod writer;
pub mod zigzag;

#[cfg(feature = "std")]
pub use batch::Batch;
#[cfg(feature = "std")]
pub use buffer::Buffer;
pub use bytes::{Bytes, Owner};
pub use error::Error;
pub use order::{Lsb, Msb, Order};
pub use reader::Reader;
pub use view_ref::ViewRef;
pub use writer::Writer;
#[cfg(feature = "serde")]
#[doc(hidden)]
pub use {serde_bytes, serde_core};

/// The number of bits that one 64-bit load is guaranteed to supply at any bit position. Up to 7
/// bits are shifted out to reach a position inside a byte, and the rest is rounded down to whole
/// bytes.
pub const WINDOW: u32 = 56;

/// Returns a word with its low `width` bits set, so `mask(3)` is `0b111`. Widths above 64 count as
/// 64.
#[inline(always)]
pub const fn mask(width: u32) -> u64 {
    if width < 64 { (1 << width) - 1 } else { u64::MAX }
}
