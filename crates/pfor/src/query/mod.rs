//! Queries on a compact list, which read only the blocks that they need.
//!
//! [`list`] opens a list, and [`blocks`] locates and decodes its blocks. A [`cursor`] moves through a
//! list a few blocks at a time, and a [`finder`] uses one to look up values. [`intersection`],
//! [`matches`](mod@matches) and [`difference`] are built on finders. [`union`] either merges its
//! lists or inserts them in a [`bit_set`].

mod bit_set;
mod blocks;
pub(crate) mod cursor;
pub(crate) mod difference;
mod finder;
pub(crate) mod intersection;
pub(crate) mod list;
pub(crate) mod matches;
pub(crate) mod union;
