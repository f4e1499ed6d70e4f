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

impl Position {
    /// The position of a list's first block, which starts at the byte `offset`.
    #[inline]
    pub(crate) fn first(offset: usize) -> Self {
        Self { offset: offset as u64, index: 0, last: 0 }
    }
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

/// Parses the varint that follows a list's first byte, which holds the count. Returns it with the
/// size of the header so far.
#[inline(always)]
pub(crate) fn read_count_field(list: &[u8]) -> Result<(u64, usize), Error> {
    let (field, size) = read_varint(&list[1..])
        .map_err(|error| if error == TRUNCATED { error } else { Error::Count })?;
    Ok((field, 1 + size))
}

/// Checks that `count` values in blocks of `block_len` can lie in `size` bytes. A count that passes
/// fits in `usize`, and is safe to allocate for.
#[inline(always)]
pub(crate) fn check_count(count: u64, block_len: usize, size: usize) -> Result<(), Error> {
    // No whole block takes less than two bytes.
    let fits = count >> block_len.trailing_zeros() <= size as u64 / 2;
    if fits && count <= isize::MAX as u64 / 4 { Ok(()) } else { Err(Error::Count) }
}
