//! Tests on the text of one cell or line, which several readers share.

use std::borrow::Cow;

use crate::streams::report::excerpt;

/// The characters that may separate a table's fields, besides spaces.
pub(super) const DELIMITERS: [u8; 4] = *b"\t;,|";

/// Bytes that are not UTF-8 become U+FFFD, which no number, time or path may hold.
#[inline]
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    // Checking first is several times as fast on valid text.
    str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
}

/// Files that were joined can have a byte-order mark in the middle, so that counts as a space.
fn is_space(c: char) -> bool {
    c.is_whitespace() || c == '\u{feff}'
}

pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

pub(super) fn unquote(text: &str) -> &str {
    let inside = |quote: char| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(text)
}

/// Strips the surrounding spaces and quotes.
pub(super) fn bare(text: &str) -> &str {
    trim(unquote(trim(text)))
}

/// Whether a line holds only empty cells. A quoted empty cell, `""`, is a missing value, so its
/// line is not blank.
pub(super) fn is_blank(line: &str) -> bool {
    line.chars().all(|c| is_space(c) || c == ',' || c == ';')
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a cell is more like a number, a time or a path than like a name or a title.
pub(super) fn could_be_value(cell: &str) -> bool {
    let cell = bare(cell);
    let is_phrase = cell.contains(' ') && cell.contains(char::is_alphabetic);
    let unsigned = cell.trim_start_matches(['-', '+']);
    cell.starts_with('/') || unsigned.starts_with(|c: char| c.is_ascii_digit()) && !is_phrase
}

/// Whether the text has a slash that is not part of a fraction or a date.
pub(super) fn is_path(text: &str) -> bool {
    text.split_once('/').is_some_and(|(before, _)| {
        !before.ends_with(|c: char| c.is_ascii_digit()) || before.contains(char::is_alphabetic)
    })
}

pub(super) const FENCE: &str = "is a Markdown code fence: remove it";

pub(super) fn is_fence(line: &str) -> bool {
    line.starts_with("```") || line.starts_with("~~~")
}

/// Recognises text that a spreadsheet, a console or Markdown puts where a value should be. The
/// result follows that text in an error message.
pub(super) fn artefact(text: &str) -> Option<&'static str> {
    let text = trim(text);
    let is_rule = |c: char| "-=+|: ".contains(c) || ('─'..='╬').contains(&c);
    if is_fence(text) {
        Some(FENCE)
    } else if text.chars().all(is_rule) && text.chars().count() >= 2 {
        Some("is a rule in a console or Markdown table: export the table as CSV")
    } else if text.strip_prefix('#').is_some_and(is_spreadsheet_error) {
        Some("is a spreadsheet's error, where a value should be")
    } else {
        None
    }
}

/// Whether `name` is what follows the `#` in `#N/A`, `#REF!`, `#DIV/0!`, `#NAME?`, their
/// translations, or the `######` of a column that is too narrow.
fn is_spreadsheet_error(name: &str) -> bool {
    let in_capitals = |name: &str| name.chars().all(|c| c.is_uppercase() || "/0_¡¿".contains(c));
    ["N/A", "N/D", "N/B", "NV"].contains(&name)
        || name.strip_suffix(['!', '?']).is_some_and(|name| name.len() > 2 && in_capitals(name))
        || name.len() > 1 && name.bytes().all(|byte| byte == b'#')
}

/// Formats up to 40 column names with their numbers, for an error message.
pub(super) fn list(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let numbered = names.into_iter().zip(1..);
    let mut names =
        numbered.map(|(name, number)| format!("{number} {}", excerpt(bare(name.as_ref()))));
    let shown = Vec::from_iter(names.by_ref().take(40));
    shown.join(", ") + if names.next().is_some() { " and more" } else { "" }
}

/// Returns the indexes of the names that equal `wanted`, or if none does, of those that differ from
/// it only in letter case.
pub(super) fn matches<'a>(
    names: impl Iterator<Item = &'a str> + Clone,
    wanted: &str,
) -> Vec<usize> {
    let find = |same: &dyn Fn(&str) -> bool| {
        Vec::from_iter(names.clone().enumerate().filter(|(_, name)| same(name)).map(|(at, _)| at))
    };
    let exact = find(&|name| name == wanted);
    if exact.is_empty() {
        find(&|name| name.to_lowercase() == wanted.to_lowercase())
    } else {
        exact
    }
}
