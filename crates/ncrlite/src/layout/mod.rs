//! What FORMAT.md describes before the gaps: the [`header`], and the prefix [`code`] for the gaps'
//! classes that it stores. Writing and reading both stand on these.

pub(crate) mod code;
pub(crate) mod header;
