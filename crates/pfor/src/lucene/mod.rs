//! Lucene's patched blocks, and the list of version 1 around them.

mod block;
mod read;
mod survey;
mod write;

pub(crate) use self::block::{Block, read_base};
pub(crate) use self::read::{get, read, read_block};
pub(crate) use self::write::{Sizes, encode, header, write, write_block};
