//! Variable-length integers in unsigned LEB128. Each byte holds seven bits of the value, lowest
//! first. The high bit, called the continuation bit, is set on every byte but the last.
//!
//! ```
//! assert!(bits::varint::bytes(300).eq([0xac, 0x02]));
//! assert_eq!(bits::varint::read(&[0xac, 0x02, 0xff]), Ok((300, 2)));
//! ```

use crate::Error;

/// The maximum length of a varint, in bytes.
pub const MAX_LEN: usize = 10;

/// Returns the number of bytes in the shortest encoding of `value`.
#[inline]
pub const fn len(value: u64) -> usize {
    (value | 1).ilog2() as usize / 7 + 1
}

/// Returns the bytes of the shortest encoding of `value`.
#[inline]
#[doc(alias = "encode")]
pub fn bytes(value: u64) -> impl ExactSizeIterator<Item = u8> {
    let len = len(value);
    (0..len).map(move |i| (value >> (7 * i)) as u8 & 0x7f | u8::from(i + 1 < len) << 7)
}

/// Decodes the varint at the start of `bytes`, and returns its value and its length in bytes.
/// Encodings that are longer than necessary are accepted, up to [`MAX_LEN`] bytes.
///
/// # Errors
/// The bytes end inside the varint, or it is above 64 bits.
#[inline(always)]
#[doc(alias = "decode")]
pub fn read(bytes: &[u8]) -> Result<(u64, usize), Error> {
    const CONTINUATION_BITS: u64 = 0x8080_8080_8080_8080;
    // Fast path: if eight bytes can be loaded and the varint ends within them, decode it from that
    // word without branching on its length.
    let Some(word) = bytes
        .first_chunk()
        .map(|&word| u64::from_le_bytes(word))
        .filter(|word| word & CONTINUATION_BITS != CONTINUATION_BITS)
    else {
        return read_bytewise(bytes);
    };
    // The lowest stop bit belongs to the varint's last byte. Clear everything above it, and then
    // join the 7-bit groups into groups of 14, 28 and 56 bits.
    let stop_bits = !word & CONTINUATION_BITS;
    let word = word & (stop_bits ^ (stop_bits - 1));
    let join =
        |word: u64, lower: u64, bits: u32, gap: u32| word & lower | word >> gap & lower << bits;
    let word = join(join(word, 0x007f_007f_007f_007f, 7, 1), 0x0000_3fff_0000_3fff, 14, 2);
    let value = join(word, 0x0fff_ffff, 28, 4);
    Ok((value, stop_bits.trailing_zeros() as usize / 8 + 1))
}

fn read_bytewise(bytes: &[u8]) -> Result<(u64, usize), Error> {
    let mut rest = bytes.iter();
    let value = read_with(|| rest.next().copied().ok_or(Error::Truncated), Error::Overflow)?;
    Ok((value, bytes.len() - rest.len()))
}

/// Reads a varint from any source of bytes.
///
/// # Errors
/// Returns any error from `next`, or `overflow` if the value does not fit in 64 bits.
#[inline]
pub fn read_with<E>(mut next: impl FnMut() -> Result<u8, E>, overflow: E) -> Result<u64, E> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = next()?;
        if shift == 63 && byte > 1 {
            break;
        }
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(overflow)
}
