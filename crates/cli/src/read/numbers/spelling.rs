//! Parses one number from text, and explains why if that fails.

use anyhow::{Result, bail, ensure};

use super::iso;
use crate::read::cell::{self, is_digits};
use crate::read::text::NOT_TEXT;
use crate::settings::{Base, Notation};
use crate::streams::report::excerpt;

/// From 2^53 up, an `f64` cannot hold every integer, so it may have been rounded before it was
/// printed.
const EXACT_FLOATS: u64 = 1 << 53;

/// What databases and languages print where a value is missing.
const MISSING: [&str; 14] = [
    "null",
    "(null)",
    "<null>",
    "[null]",
    "none",
    "nil",
    "\\n",
    "na",
    "n/a",
    "<na>",
    "nan",
    "nat",
    "undefined",
    "missing",
];

pub(super) fn after_0x(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or(text.strip_prefix("0X"))
}

/// Parses an integer whose magnitude fits in 64 bits.
pub(in crate::read) fn parse(text: &str, notation: Notation) -> Result<i128> {
    let negated = text.strip_prefix(['-', '\u{2212}']).filter(|rest| !rest.starts_with('+'));
    let digits = negated.unwrap_or(text);
    let magnitude = match after_0x(digits) {
        Some(digits) => hex(digits),
        None if notation.base == Some(Base::Hex) => hex(digits),
        None => digits.parse().ok().or_else(|| whole_float(digits, notation.is_exact)),
    };
    let Some(magnitude) = magnitude.map(i128::from) else {
        let advice = match notation.base.is_none() && is_hex(text) {
            true if hex(text).is_some() => "; if it is hex, pass --hex",
            true => "; with --hex, it is a serial above 64 bits",
            false => "",
        };
        ensure!(!text.contains(['\0', '\u{fffd}']), NOT_TEXT);
        bail!("{} {}{advice}", excerpt(text), diagnose(text, notation))
    };
    let is_padded = digits.len() > 1 && digits.starts_with('0') && is_digits(digits);
    ensure!(
        !is_padded || notation.allows_leading_zeros,
        "{} has a leading zero, as hex serial numbers do: pass --hex or --decimal",
        excerpt(text)
    );
    Ok(if negated.is_some() { -magnitude } else { magnitude })
}

/// Whether the text is hex digits, either unbroken or in pairs separated by colons.
pub(in crate::read) fn is_hex(text: &str) -> bool {
    let is_group =
        |group: &str| !group.is_empty() && group.bytes().all(|byte| byte.is_ascii_hexdigit());
    text.split(':').all(is_group)
        && text.split_once(':').is_none_or(|(first, rest)| {
            first.len() <= 2 && rest.split(':').all(|pair| pair.len() == 2)
        })
}

fn hex(text: &str) -> Option<u64> {
    let mut digits = Some(text).filter(|text| is_hex(text))?.chars().filter_map(|c| c.to_digit(16));
    digits.try_fold(0u64, |value, digit| Some(value.checked_mul(16)? | u64::from(digit)))
}

/// Parses a float that shows every digit of an integer, such as `3.0` or `1.881e+03`. With
/// `is_exact`, digits that are not shown are taken to be zeros, so `1e+05` is accepted too.
fn whole_float(text: &str, is_exact: bool) -> Option<u64> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "+0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    // Ambiguous forms are refused: `10E0` could be hex, and `2.000` could be two thousand.
    let is_float = is_exact || mantissa.contains('.') || exponent.starts_with('+');
    if !is_float || !is_digits(whole) || has_thousands(text, ".") {
        return None;
    }
    let zeros = if is_exact { "00000000000000000000" } else { "" };
    let digits = [whole, fraction, zeros].concat();
    let (kept, rest) =
        digits.split_at_checked(whole.len().checked_add_signed(exponent.parse().ok()?)?)?;
    let is_whole = rest.bytes().all(|byte| byte == b'0');
    kept.parse().ok().filter(|&value| is_whole && (is_exact || value < EXACT_FLOATS))
}

/// Whether the text is a number with `separator` between groups of three digits, such as `-1,234`.
fn has_thousands(text: &str, separator: &str) -> bool {
    text.strip_prefix('-').unwrap_or(text).split_once(separator).is_some_and(|(first, rest)| {
        matches!(first.as_bytes(), [b'1'..=b'9', ..] if first.len() <= 3 && is_digits(first))
            && rest.split(separator).all(|group| group.len() == 3 && is_digits(group))
    })
}

/// If text with several fields could also be a single number, says what it would have to have.
pub(in crate::read) fn as_one_number(text: &str) -> Option<&'static str> {
    let whole = text.rsplit_once('.').map_or(text, |(whole, _)| whole);
    let parts = text.strip_prefix('-').unwrap_or(text).split_once(',');
    if has_thousands(whole, ",") || has_thousands(whole, " ") {
        Some("thousands separators")
    } else if parts.is_some_and(|(whole, fraction)| is_digits(whole) && is_digits(fraction)) {
        Some("a decimal comma")
    } else {
        None
    }
}

/// Explains why `text` is not a valid number. The result follows the text in an error message.
fn diagnose(text: &str, notation: Notation) -> &'static str {
    let starts_as_number =
        text.trim_start_matches(|c: char| !c.is_alphanumeric()).starts_with(char::is_numeric);
    let real = text.replace(',', ".").parse::<f64>().ok().filter(|_| starts_as_number);
    let separators = [",", ".", " ", "\u{a0}", "\u{202f}", "'", "_"];
    let is_in_hex = notation.base == Some(Base::Hex);
    if let Some(problem) = cell::artefact(text) {
        problem
    } else if text.starts_with('#') {
        "is not a number: if it starts a comment, pass --comment '#'"
    } else if text.starts_with(['[', '{']) || text.contains('(') {
        "is not a number: if it is part of a printed list, write that as a JSON array"
    } else if iso::is_date(text) {
        "is a date, which needs -F column, and no integer before it: if one is a header, pass --header"
    } else if after_0x(text).or(is_in_hex.then_some(text)).is_some_and(is_hex) {
        "is too large: it is above 64 bits"
    } else if is_in_hex {
        "is not a whole number in hex"
    } else if is_digits(text.trim_start_matches('-')) {
        "is too large: it is above 64 bits, which end at 18446744073709551615"
    } else if separators.iter().any(|separator| has_thousands(text, separator)) {
        "has thousands separators or a fraction: write plain digits"
    } else if notation.is_exact && real.is_some() {
        "is not a whole number of up to 64 bits"
    } else if real.is_some() && text.contains(['e', 'E']) {
        "is in scientific notation, so digits may have been rounded away: export it as text, \
         or pass --exact if none were"
    } else if real.is_some_and(|real| real.abs() >= EXACT_FLOATS as f64) {
        "is a float of 2^53 or more, so digits may have been rounded away: export it as an integer, \
         or pass --exact if none were"
    } else if real.is_some() {
        "is a fraction, and values are whole numbers"
    } else if text.contains(char::is_numeric) && text.contains([':', '-', '/']) {
        "is neither a whole number nor a time in ISO 8601, such as 2024-12-31T23:59:00"
    } else {
        "is not a whole number in ASCII digits, in decimal or in hex after 0x"
    }
}

pub(super) fn is_missing(text: &str) -> bool {
    text.is_empty() || MISSING.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether the text can only be a name. `O123` may be a typo, `face` may be hex, and `NULL` and
/// `#N/A` stand for values.
pub(in crate::read) fn is_name(text: &str) -> bool {
    let is_value = |word: &str| is_missing(word) || is_hex(word) || word.parse::<f64>().is_ok();
    let mut words = text.split([' ', '\t', ',', ';', '|']).filter(|word| !word.is_empty());
    !words.all(is_value) && !text.contains(char::is_numeric) && cell::artefact(text).is_none()
}

/// Parses a cell of decimal digits without a leading zero.
#[inline]
pub(in crate::read) fn plain(cell: &[u8]) -> Option<u64> {
    let digit = |byte: &u8| byte.is_ascii_digit().then(|| u64::from(byte - b'0'));
    match cell {
        [] | [b'0', _, ..] => None,
        _ => cell
            .iter()
            .try_fold(0u64, |value, byte| value.checked_mul(10)?.checked_add(digit(byte)?)),
    }
}

/// The fast path for clean input. Parses lines of plain decimal digits from the start of `bytes`,
/// and returns the number of bytes consumed. It stops at any other line, or when fewer than 24
/// bytes remain.
pub(super) fn plain_lines(bytes: &[u8], values: &mut Vec<u64>) -> usize {
    let mut start = 0;
    while let Some((value, len)) = bytes[start..].first_chunk().and_then(plain_line) {
        values.push(value);
        start += len + 1;
    }
    start
}

/// Parses the line at the start of `window`, and returns its value and its number of digits.
/// Returns `None` if it has a leading zero or any other character, or overflows. The scalar
/// algorithm is:
///
/// ```text
/// while window[len] is a digit:
///     value = 10 * value + digit
///     len += 1
/// ```
///
/// This version handles eight bytes at a time in a `u64`, to avoid a branch and a dependent
/// multiplication for each digit.
#[inline(always)]
fn plain_line(window: &[u8; 24]) -> Option<(u64, usize)> {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    const POWERS: [u64; 9] =
        [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
    let mut value = 0u64;
    let mut len = 0;
    for &word in window.as_chunks().0 {
        // XOR with '0' maps digits to 0..=9. Adding 0x76 then sets the top bit of any byte above 9,
        // so the lowest top bit that is set marks the first non-digit.
        let digits = u64::from_le_bytes(word) ^ (0x30 * EACH_BYTE);
        let count = ((digits.wrapping_add(0x76 * EACH_BYTE) | digits) & (0x80 * EACH_BYTE))
            .trailing_zeros()
            / 8;
        // Shift out the non-digits, then merge neighbours into numbers of two, four and eight
        // digits.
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
