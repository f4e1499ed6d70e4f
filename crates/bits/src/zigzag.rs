//! Zigzag coding, which maps 0, −1, 1, −2, … to 0, 1, 2, 3, …, so that a value near zero needs few
//! bits whatever its sign.
//!
//! ```
//! use bits::zigzag;
//!
//! assert_eq!([0, -1, 1, i64::MIN].map(zigzag::encode), [0, 1, 2, u64::MAX]);
//! assert_eq!([0, 1, 2, u64::MAX].map(zigzag::decode), [0, -1, 1, i64::MIN]);
//! ```

/// Returns `2 * value` if that is not negative, and `-2 * value - 1` otherwise.
#[inline(always)]
pub const fn encode(value: i64) -> u64 {
    (value << 1 ^ value >> 63) as u64
}

/// The inverse of [`encode`].
#[inline(always)]
pub const fn decode(number: u64) -> i64 {
    (number >> 1) as i64 ^ (number as i64 & 1).wrapping_neg()
}
