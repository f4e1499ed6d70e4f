//! Builds lists in every mode and a tree of set operations on them, and checks it against a model.

#![no_main]

#[path = "../../crates/pfor/tests/queries/script.rs"]
mod script;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| script::check(bytes));
