//! The pieces of parsing that both kinds of list share.

use bits::varint;

use crate::error::{OVERFLOW, TRUNCATED};
use crate::{Error, Type};

/// A decoder's position at a block boundary.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    /// In bytes from the start of the list.
    pub(crate) offset: u64,
    /// The number of values before this position.
    pub(crate) index: u64,
    /// The previous value, if there is one.
    pub(crate) last: i128,
}

/// The varint at the start of `bytes`, and its length.
#[inline(always)]
pub(crate) fn read_varint(bytes: &[u8]) -> Result<(u64, usize), Error> {
    varint::read(bytes)
        .map_err(|error| if error == bits::Error::Truncated { TRUNCATED } else { OVERFLOW })
}

/// Like [`read_varint`], but checks that the result fits in `value_type`, and zigzag decodes it if
/// that is signed.
#[inline(always)]
pub(crate) fn read_value(value_type: Type, bytes: &[u8]) -> Result<(i128, usize), Error> {
    let (number, size) = read_varint(bytes)?;
    if number > bits::mask(value_type.bits()) {
        Err(OVERFLOW)
    } else {
        Ok((value_type.zigzag_decode(number), size))
    }
}

/// Whether only zeros follow the first `used` bits of `bytes`, up to the end of a byte.
#[inline(always)]
pub(crate) fn is_padded(bytes: &[u8], used: u64) -> bool {
    used.is_multiple_of(8) || bytes[(used / 8) as usize] << (used % 8) == 0
}

/// Checks that no bytes follow a list that ends at `offset`.
#[inline]
pub(crate) fn check_end(bytes: &[u8], offset: u64) -> Result<(), Error> {
    if offset < bytes.len() as u64 { Err(Error::Trailing { offset }) } else { Ok(()) }
}
