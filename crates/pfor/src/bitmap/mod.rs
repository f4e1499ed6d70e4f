//! The compact list in bitmap mode, which has a bit for each integer in its range.
//!
//! The bits come in *groups* of 512 that start at multiples of 512, so the groups of two lists
//! combine without shifts. A group's *rank* is the number of values before it. For example, the
//! values 600, 601 and 1500 take the groups 512..1024 and 1024..1536, whose ranks are 0 and 2.
//!
//! [`header`] parses the header, and [`write`](mod@write) builds a list. [`seek`] uses the ranks to
//! go between values and indexes, and [`read`] decodes values and checks them against the ranks.
//! [`groups`], [`expand`](mod@expand) and [`filter`](mod@filter) have the loops over the bits, which
//! set operations also use.

pub(crate) mod expand;
pub(crate) mod filter;
pub(crate) mod groups;
mod header;
mod read;
mod seek;
mod write;

pub(crate) use self::header::Header;
#[cfg(feature = "std")]
pub(crate) use self::read::Reader;
pub(crate) use self::seek::Bitmap;
pub(crate) use self::write::{Writer, check_next, encode};

/// The number of bits in a group.
pub(crate) const GROUP_LEN: usize = 512;
/// The number of bytes in a group.
pub(crate) const GROUP_SIZE: usize = GROUP_LEN / 8;

/// Bit `i` of a group is bit `i % 8` of its byte `i / 8`.
pub(crate) type Group = [u8; GROUP_SIZE];

/// The group as words of 64 bits.
#[inline(always)]
fn words(group: &Group) -> [u64; 8] {
    let mut words = [0; 8];
    for (word, &bytes) in words.iter_mut().zip(group.as_chunks().0) {
        *word = u64::from_le_bytes(bytes);
    }
    words
}
