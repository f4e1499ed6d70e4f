//! Apache Lucene's blocks and parallel packing, byte for byte, and lists of those blocks.
//!
//! Bare blocks and parallel packing are methods of [`Options`]. [The manual](crate#lucenes-blocks)
//! says which of them reads each part of Lucene's postings formats.
//!
//! [`encode`] and [`decode`] handle a whole list of `u32`, which is those blocks after a short
//! header. Such a list often decodes faster than the compact list, but it can be several times as
//! large, and it has no skip data for queries. Lucene itself cannot read it.

// `bare`, `parallel`, `list` and `stats` have the public calls. `header` parses a list's header, and
// `block` parses a block. `read` and `write` decode and encode blocks, and `plan` chooses each
// block's width and patches.

mod bare;
mod block;
mod header;
mod list;
mod options;
mod parallel;
mod plan;
mod read;
mod stats;
mod variant;
mod write;

pub(crate) use self::header::Header;
pub use self::list::{decode, decode_into, encode, encode_into};
pub use self::options::{Options, Range};
pub use self::stats::stats;
pub use self::variant::Variant;

/// The largest block length of any variant.
const MAX_BLOCK_LEN: usize = 256;
