//! Set operations on sorted slices without duplicates.
//!
//! An [`Operation`] combines two slices, usually by merging them. A [`LookUp`] finds the values of a
//! short slice in a longer one, and can also report their indexes.

mod merge;
mod search;

pub(crate) use self::merge::Merge;
pub use self::merge::Operation;
pub use self::search::{Found, LookUp};
