//! Turns cells and binary arrays into integers.
//!
//! [`cells`] parses each cell as an integer, with [`spelling`], or as a time, with [`iso`].
//! [`times`] chooses the unit to count those in. [`array`](mod@array) reads binary input. Both
//! collect into a [`list`], which remembers the position of each of its [`values`].

pub(super) mod array;
pub(super) mod cells;
pub(super) mod iso;
pub(super) mod list;
pub(super) mod spelling;
mod times;
pub(super) mod values;
