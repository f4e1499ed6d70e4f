//! Set operations on sorted lists and slices.
//!
//! A [`query`] is the tree that the caller builds, and [`functions`] has shorthands for the common
//! ones. [`plan`] turns it into a tree of [`operand`]s, which keep their positions as they are read:
//! [`bitmap`], [`packed`] and [`slice`](mod@slice) are its leaves, and [`and`] and [`or`] its nodes.
//!
//! [`batches`] then goes through the range of values from left to right, a *span* at a time:
//!
//! ```text
//! from = the smallest value
//! while the root has a next span at or after `from`:
//!     evaluate the span, as sorted values or as the bits of a window
//!     from = the span's last value + 1
//! ```
//!
//! The operands choose each span, so it starts where a value can be. Where values are dense, it lies
//! within a [`window`] of 131,072 values, whose bits stay in the L1 cache. Elsewhere it is as long as a
//! batch of decoded values reaches, however far that is.
//!
//! Operands are sets. Only the root of a query can repeat a value, and [`repeats`] adds the copies.

mod and;
pub(crate) mod batches;
mod bitmap;
pub(crate) mod functions;
mod operand;
mod or;
mod packed;
mod plan;
pub(crate) mod query;
mod repeats;
mod slice;
mod window;
