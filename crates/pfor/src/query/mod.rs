//! Questions to a list of either version, which read only the blocks that they need.
//!
//! A [`list`] knows where each block starts and which value it ends with. A [`cursor`] goes through one
//! a few blocks at a time, and the set operations stand on cursors. A [`view`] is a list that has been
//! checked, so its answers need no `Result`.

pub(crate) mod combine;
pub(crate) mod cursor;
pub(crate) mod difference;
pub(crate) mod list;
pub(crate) mod stats;
pub(crate) mod view;
