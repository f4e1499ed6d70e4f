//! The tasks behind `cargo xtask`.

#![forbid(unsafe_code)]

pub mod bench;
pub mod conformance;
pub mod cross;
pub mod fuzz;
pub mod peer;
pub mod python;
pub mod shell;
pub mod vectors;

/// Runs the examples of the top README.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
