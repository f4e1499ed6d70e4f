//! Apache Lucene's blocks and parallel packing, byte for byte, with no list around them.
//!
//! All the operations are methods of [`Options`]. [The manual](crate#lucenes-blocks) says which of
//! them reads each part of Lucene's postings formats.

// `bare` and `parallel` have the public methods. The other files also serve the version 1 list,
// which is made of these blocks. `block` parses a block. `read` and `write` decode and encode whole
// lists, and `plan` chooses each block's width and patches. `get` reads one value. The list stores
// no skip data, so `skips` builds it on opening.

mod bare;
mod block;
mod get;
mod options;
mod parallel;
mod plan;
mod read;
pub(crate) mod skips;
mod write;

pub(crate) use self::block::{Block, read_base};
pub(crate) use self::get::get;
pub use self::options::Options;
pub(crate) use self::read::read;
pub(crate) use self::write::{Sizes, encode, header, write};
