//! Functions that read the type, meaning and shape from a column's header.

use alloc::vec::Vec;

use crate::layout::Header;
use crate::{Error, Meaning, Type};

/// Returns the shape that [`Options::encode_array`](crate::Options::encode_array) recorded, or
/// `None` if the column has none. `bytes` only needs to contain the column's header.
///
/// # Errors
/// The header is truncated or corrupt.
pub fn shape(bytes: &[u8]) -> Result<Option<Vec<u64>>, Error> {
    Header::read_with_shape(bytes).map(|parsed| parsed.shape)
}

impl Type {
    /// Returns the type of a column's values. `bytes` only needs to contain the column's header.
    ///
    /// # Errors
    /// The header is truncated or corrupt.
    pub fn of(bytes: &[u8]) -> Result<Self, Error> {
        Header::read(bytes).map(|header| header.kind)
    }
}

impl Meaning {
    /// Returns what a column's values stand for. `bytes` only needs to contain the column's header.
    ///
    /// # Errors
    /// The header is truncated or corrupt.
    pub fn of(bytes: &[u8]) -> Result<Self, Error> {
        Header::read(bytes).map(|header| header.meaning)
    }
}
