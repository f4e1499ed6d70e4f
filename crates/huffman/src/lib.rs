#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod build;
mod error;
mod heap;
mod ranks;
mod tree;

pub use error::Error;
pub use ranks::Ranks;
pub use tree::{Code, Tree};
