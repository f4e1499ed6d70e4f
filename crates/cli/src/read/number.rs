//! One number as text.

use std::num::IntErrorKind;

use anyhow::{Result, bail};

use super::row::{is_failed_formula, trim, unquote};
use crate::report::excerpt;

/// Decimal, or hex after `0x`, with or without quotes.
pub(crate) fn parse(field: &str) -> Result<u64> {
    let text = trim(unquote(trim(field)));
    let parsed = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(hex) if !hex.starts_with('+') => u64::from_str_radix(hex, 16),
        _ => text.parse(),
    };
    let error = match parsed {
        Ok(value) => return Ok(value),
        Err(error) => error,
    };
    let is_real = starts_as_number(text) && text.replace(',', ".").parse::<f64>().is_ok();
    let is_whole = text
        .trim_start_matches("0x")
        .trim_start_matches("0X")
        .bytes()
        .all(|byte| byte.is_ascii_hexdigit());
    let cause = if text.is_empty() {
        bail!("a value is missing")
    } else if is_failed_formula(text) {
        "is a spreadsheet's error, where a value should be"
    } else if text.starts_with(['-', '\u{2212}']) && starts_as_number(text) {
        "is negative"
    } else if is_real && text.contains(['e', 'E']) {
        "is in scientific notation, so digits may have been rounded away: export it as text"
    } else if *error.kind() == IntErrorKind::PosOverflow && is_whole {
        "is too large: the largest value is 18446744073709551615"
    } else if [",", ".", " ", "\u{a0}", "\u{202f}", "'", "_"]
        .iter()
        .any(|mark| has_thousands(text, mark))
    {
        "has thousands separators or a fraction: write plain digits"
    } else if is_real {
        "is a fraction, and values are whole numbers in plain digits"
    } else {
        "is not a whole number, in decimal or in hex after 0x"
    };
    bail!("{} {cause}", excerpt(text))
}

/// Whether the text is digits in groups of three, with `mark` between them.
pub(super) fn has_thousands(text: &str, mark: &str) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    text.split_once(mark).is_some_and(|(first, rest)| {
        matches!(first.as_bytes(), [b'1'..=b'9', ..] if first.len() <= 3 && digits(first))
            && rest.split(mark).all(|group| group.len() == 3 && digits(group))
    })
}

fn starts_as_number(text: &str) -> bool {
    text.trim_start_matches(|c: char| !c.is_alphanumeric()).starts_with(char::is_numeric)
}

/// Whether a first row or cell is a name. A faulty number is none, and gets its error.
pub(super) fn is_header(text: &str) -> bool {
    let text = trim(unquote(trim(text)));
    let is_hex = text.contains(|c: char| c.is_ascii_digit())
        && text.len() > 3
        && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    text.contains(char::is_alphabetic)
        && !starts_as_number(text)
        && !is_hex
        && !is_failed_formula(text)
        && text.parse::<f64>().is_err()
}

/// Parses lines of plain digits from the start of `bytes`, and returns their length. It stops at any
/// other line, and shortly before the end.
pub(super) fn plain_lines(bytes: &[u8], values: &mut Vec<u64>) -> usize {
    let mut start = 0;
    while let Some((value, len)) = bytes[start..].first_chunk().and_then(plain_line) {
        values.push(value);
        start += len + 1;
    }
    start
}

#[inline(always)]
fn plain_line(window: &[u8; 24]) -> Option<(u64, usize)> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    const POWERS: [u64; 9] =
        [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
    let (mut value, mut len) = (0u64, 0);
    for &word in window.as_chunks().0 {
        let digits = u64::from_le_bytes(word) ^ (0x30 * EACH);
        let count =
            ((digits.wrapping_add(0x76 * EACH) | digits) & (0x80 * EACH)).trailing_zeros() / 8;
        // Digits are joined into twos, fours and eights.
        let part = digits.unbounded_shl(64 - 8 * count);
        let part = (part * 10 + (part >> 8)) & 0x00ff_00ff_00ff_00ff;
        let part = (part * 100 + (part >> 16)) & 0x0000_ffff_0000_ffff;
        let part = (part.wrapping_mul(10_000) + (part >> 32)) & 0xffff_ffff;
        value = value.checked_mul(POWERS[count as usize])?.checked_add(part)?;
        len += count as usize;
        if count < 8 {
            let plain = window[len] == b'\n' && (len == 1 || len > 1 && window[0] != b'0');
            return plain.then_some((value, len));
        }
    }
    None
}
