//! The compact list, which is version 2 of the format, in its three packed modes.
//!
//! As in FORMAT.md, a *value* is what the caller encodes, and a *number* is the unsigned integer
//! that a block stores for it, such as a gap. In delta mode, the *step* is 1 if the list is
//! strictly increasing and 0 otherwise, and a value's *floor* is the previous value plus the step.
//! For example, 10, 11, 15 have the floors 0, 11, 12, and are stored as the numbers 10, 0, 3.
//!
//! To decode, [`header`] parses the list's header, and [`read`] loops over the blocks. For each
//! one, [`block`] parses the block's header, one of two readers decodes the values, and `read`
//! checks them against the skip data. The [`vector`] reader is the fast path. The [`fallback`]
//! reader handles the blocks that it declines, and all blocks on the portable kernel. [`short`]
//! skips the loop for a list that is shorter than a block. For queries, [`seek`] finds a block by
//! the skip data, and [`runs`] reads consecutive values as ranges.
//!
//! To encode, [`write`](mod@write) takes a slice and [`builder`] takes a stream of values. Both use
//! [`write_block`] for each block. [`write_short`] is a fast path for lists of `u32` that are
//! shorter than one block. [`width`] chooses each block's bit width.

mod block;
mod builder;
mod fallback;
mod header;
mod read;
mod runs;
mod seek;
mod short;
mod vector;
mod width;
mod write;
mod write_block;
mod write_short;

use self::block::Block;
pub(crate) use self::builder::Builder;
#[cfg(all(debug_assertions, feature = "std"))]
pub use self::fallback::PLAIN_BLOCKS_READ;
pub(crate) use self::header::Header;
pub(crate) use self::read::{Blocks, decode};
pub(crate) use self::seek::Packed;
pub(crate) use self::write::encode;
pub(crate) use self::write_short::encode as encode_short;

/// Whole blocks are packed as in `lucene104`.
type Layout = crate::packing::Lucene<LEN, 1>;
const LEN: usize = crate::BLOCK_LEN;

/// The readers' scratch space for unpacking a whole block to 32-bit numbers. They keep it in an
/// `Option`, so that it is zeroed only when it is first needed.
#[repr(align(64))]
struct Planes {
    collapsed: [u32; LEN / 2],
    plane: [u32; LEN],
}

impl Planes {
    #[inline(always)]
    fn of(scratch: &mut Option<Self>) -> &mut Self {
        // `get_or_insert_with` would zero a temporary, and then copy it.
        if scratch.is_none() {
            *scratch = Some(Self { collapsed: [0; _], plane: [0; _] });
        }
        scratch.as_mut().expect("it has been set")
    }
}
