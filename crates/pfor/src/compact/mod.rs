//! The list of version 2.

mod block;
mod numbers;
mod read;
mod whole;
mod write;

pub(crate) use self::block::Block;
pub(crate) use self::read::{read_narrow, read_wide};
pub(crate) use self::write::encode;

/// Whole blocks are packed as in `lucene104`.
type Layout = crate::packing::Lucene<LEN, 1>;
const LEN: usize = crate::MAX_BLOCK_LEN;
