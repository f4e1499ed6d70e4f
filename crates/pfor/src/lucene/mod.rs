//! Lucene's patched blocks, and the list of version 1 around them.
//!
//! [`block`] finds a block's parts. [`read`] and [`write`] do whole lists, for which [`survey`] chooses each
//! block's width and patches, and [`get`] reads one value. [`bare`] is the public way to single blocks.
//! The list stores no skip data, so [`skips`] builds that on opening.

pub(crate) mod bare;
mod block;
mod get;
mod read;
pub(crate) mod skips;
mod survey;
mod write;

pub(crate) use self::block::{Block, read_base};
pub(crate) use self::get::get;
pub(crate) use self::read::{read, read_block};
pub(crate) use self::write::{Sizes, encode, header, write, write_block};
