//! Lucene's patched blocks, and the version 1 list that is made of them.
//!
//! [`block`] parses a block. [`read`](mod@read) and [`write`](mod@write) decode and encode whole
//! lists, and [`plan`] chooses each block's width and patches. [`get`](mod@get) reads one value.
//! [`bare`] has the public methods for single blocks. The list stores no skip data, so [`skips`]
//! builds it on opening.

pub(crate) mod bare;
mod block;
mod get;
mod parallel;
mod plan;
mod read;
pub(crate) mod skips;
mod write;

pub(crate) use self::block::{Block, read_base};
pub(crate) use self::get::get;
pub(crate) use self::read::{read, read_block};
pub(crate) use self::write::{Sizes, encode, header, write, write_block};
