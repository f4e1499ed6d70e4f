//! The compact list, of version 2.
//!
//! [`block`] finds and checks a block's parts, [`numbers`] unpacks and patches them, and [`read`] makes
//! values of the numbers. That way takes any block and names every fault. Faster ones go first, and
//! yield to it wherever they are not sure: [`whole`] for runs of whole blocks, [`partial`] for a list's
//! last block, and [`tiny`] for a list of a few bytes. [`write`] encodes any list, and [`write_short`]
//! one that has no whole block.

mod block;
mod numbers;
mod partial;
mod read;
mod tiny;
mod whole;
mod write;
mod write_short;

pub(crate) use self::block::Block;
pub(crate) use self::partial::read_list as read_short;
pub(crate) use self::read::{read_narrow, read_wide};
pub(crate) use self::tiny::{TINY, read as read_tiny};
pub(crate) use self::write::encode;
pub(crate) use self::write_short::encode as encode_short;

/// Whole blocks are packed as in `lucene104`.
type Layout = crate::packing::Lucene<LEN, 1>;
const LEN: usize = crate::MAX_BLOCK_LEN;
