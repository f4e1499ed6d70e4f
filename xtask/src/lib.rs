//! The tasks behind `cargo xtask`.

#![forbid(unsafe_code)]

pub mod bench;
pub mod conformance;
pub mod fuzz;
pub mod shell;
pub mod vectors;
