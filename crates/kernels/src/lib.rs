#![doc = include_str!("../README.md")]
#![no_std]
#![deny(unsafe_code)]

extern crate alloc;

pub mod cpu;
pub mod sorted;
#[allow(unsafe_code)]
pub mod uninit;
mod value;

pub use fearless_simd as simd;
pub use value::Value;
