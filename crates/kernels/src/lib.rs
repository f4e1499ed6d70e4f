#![doc = include_str!("../README.md")]
#![no_std]
#![deny(unsafe_code)]

extern crate alloc;

mod kernel;
mod merge;
#[allow(unsafe_code)]
mod output;
#[allow(unsafe_code)]
mod prefetch;
mod prefix_sum;
mod search;
mod value;
mod vector;

pub use fearless_simd as simd;
#[doc(hidden)]
pub use kernel::Backend;
pub use kernel::{Kernel, Token};
pub use merge::Operation;
pub use output::{Buffer, Output};
pub use prefetch::{prefetch, prefetch_ahead};
pub use prefix_sum::running_sums;
pub use search::{Found, LookUp};
pub use value::Value;
#[doc(hidden)]
pub use vector::Avx2Vector;
pub use vector::{Vector, shuffle, swizzle};
