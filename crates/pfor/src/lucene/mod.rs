//! Lucene's patched blocks, and the list of version 1 around them.

mod block;
mod get;
mod read;
mod survey;
mod write;

pub(crate) use self::block::{Block, read_base};
pub(crate) use self::get::get;
pub(crate) use self::read::{read, read_block};
pub(crate) use self::write::{Sizes, encode, header, write, write_block};
