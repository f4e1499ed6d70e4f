//! The encoder. It encodes each chunk of 65,536 values independently.
//!
//! A simple body is built in these stages:
//!
//! - [`terms`] presents the values, or their differences, as 64-bit *terms*.
//! - [`sample`] picks a few hundred of those terms.
//! - [`plan`] tries each way of mapping the sample to small *numbers*, and picks the one with the
//!   lowest estimated [`cost`]. The alternative to a plan is a [`dictionary`].
//! - [`steps`] applies the choice to all the terms, and writes the body.
//! - [`simple`] drives those stages, and keeps the shortest result.
//!
//! Each kind of body is returned as [`encoded`] bytes. [`runs`] and [`lagged`] build theirs out of
//! simple ones, and [`choice`] picks the best. [`masked`] wraps two such choices. [`chunk`] compares
//! the result with a [`plain`] list of the values. [`encode`] encodes a slice, and `stream` encodes
//! values as they arrive.
//!
//! All estimates use integer arithmetic, so that every processor makes the same choices and writes
//! the same bytes.

mod choice;
mod chunk;
mod cost;
mod dictionary;
pub(crate) mod encode;
mod encoded;
mod lagged;
mod masked;
mod plain;
mod plan;
mod runs;
mod sample;
mod simple;
mod steps;
#[cfg(feature = "std")]
pub(crate) mod stream;
mod terms;
