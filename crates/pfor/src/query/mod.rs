//! Queries on one compact list, which read only the blocks that they need.
//!
//! [`list`] opens a list, and [`blocks`] locates and decodes its blocks. A [`cursor`] moves through a
//! list a few blocks at a time, and a [`finder`] uses one to look up values. [`matches`](mod@matches)
//! is built on finders, and so are the set operations in [`sets`](crate::sets).

mod blocks;
pub(crate) mod cursor;
pub(crate) mod finder;
pub(crate) mod list;
pub(crate) mod matches;
