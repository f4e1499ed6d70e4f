//! Prepares a request for matching, as its [`Rules`] demand.
//!
//! Servers disagree on what a path with `.` or `..` means. Some resolve those segments before they
//! route and some after, some decode percent escapes first, and some treat a backslash as a slash
//! or drop a `;parameter`. The strict rules therefore do not resolve anything. They deny every
//! request in which some server could find such a segment.

use std::borrow::Cow;

use percent_encoding::percent_decode;

use crate::Rules;
use crate::builder::segments;

/// Each proxy on the way to a server may decode the escapes once more, which turns `%252e` into
/// `%2e` and then into a dot. The strict rules deny a request with more layers of escapes than
/// this, which bounds the time that decoding takes.
const MAX_ESCAPE_LAYERS: usize = 4;

/// The bytes at which some server ends a segment's name.
const SEGMENT_ENDS: &[u8] = b"/\\;?#\0";

/// A request that can be matched segment by segment.
pub(crate) struct Request<'a> {
    /// The path, without `..` segments. Matching must still skip the `.` segments.
    pub(crate) path: Cow<'a, str>,
    /// Whether the rules are strict and the path has a backslash or an escaped slash.
    has_hidden_slash: bool,
}

impl<'a> Request<'a> {
    /// Returns `None` if the rules deny this request whatever paths are stored.
    #[inline]
    pub(crate) fn new(text: &'a str, rules: Rules) -> Option<Self> {
        if !rules.is_strict() {
            return Some(Self { path: resolve(text), has_hidden_slash: false });
        }
        if is_plain(text.as_bytes()) {
            return Some(Self { path: text.into(), has_hidden_slash: false });
        }
        let unescaped = unescape(text.as_bytes())?;
        if has_dot_segment(&unescaped) {
            return None;
        }
        let plain_slashes = text.bytes().filter(|&byte| byte == b'/').count();
        Some(Self {
            path: text.into(),
            has_hidden_slash: count_slashes(&unescaped) > plain_slashes,
        })
    }

    /// Whether a stored `$` may match this segment of the request. Under the strict rules it may
    /// not if a server could split the segment in two. Otherwise `/a/$v/os` would allow
    /// `/a/b%2Fc/os`, which is served from `/a/b/c/os`.
    #[inline]
    pub(crate) fn can_fill_variable(&self, segment: &[u8]) -> bool {
        !self.has_hidden_slash || !hides_slash(segment)
    }
}

#[cold]
fn hides_slash(segment: &[u8]) -> bool {
    unescape(segment).is_none_or(|name| count_slashes(&name) > 0)
}

/// Counts the slashes and backslashes.
fn count_slashes(text: &[u8]) -> usize {
    text.iter().filter(|&&byte| matches!(byte, b'/' | b'\\')).count()
}

/// A quick test that most requests pass: there is no escape and no backslash, and every dot follows
/// a letter or a digit, as in `repomd.xml`. The loop has no early exit, so that it vectorizes.
#[inline]
fn is_plain(text: &[u8]) -> bool {
    let is_plain_after = |before: u8, byte: u8| {
        (byte != b'%') & (byte != b'\\') & ((byte != b'.') | before.is_ascii_alphanumeric())
    };
    let Some((&first, rest)) = text.split_first() else { return true };
    let pairs = text.iter().zip(rest);
    pairs.fold(is_plain_after(b'/', first), |all, (&before, &byte)| {
        all & is_plain_after(before, byte)
    })
}

/// Decodes percent escapes until none is left, or returns `None` if they have too many layers.
fn unescape(text: &[u8]) -> Option<Cow<'_, [u8]>> {
    let mut text = Cow::Borrowed(text);
    for _ in 0..=MAX_ESCAPE_LAYERS {
        match percent_decode(&text).into() {
            Cow::Borrowed(_) => return Some(text),
            Cow::Owned(decoded) => text = decoded.into(),
        }
    }
    None
}

/// Whether any server could find a `.` or `..` segment in `text`, whose escapes are decoded. Spaces
/// and control characters are ignored, because URL parsers drop tabs and line breaks, and Windows
/// drops trailing spaces.
fn has_dot_segment(text: &[u8]) -> bool {
    !is_plain(text)
        && text.split(|byte| SEGMENT_ENDS.contains(byte)).any(|name| {
            let visible = || name.iter().filter(|&&byte| byte > b' ');
            visible().eq(b".") || visible().eq(b"..")
        })
}

/// Resolves the `..` segments of a request. This has to happen before matching, because a `..` late
/// in the request can cancel segments that have already matched. A request without `..` is returned
/// unchanged, even if it has `.` segments.
#[inline]
fn resolve(request: &str) -> Cow<'_, str> {
    if !request.contains("..") {
        return request.into();
    }
    let mut kept = Vec::new();
    for segment in segments(request) {
        match segment {
            "." => {}
            ".." => drop(kept.pop()),
            _ => kept.push(segment),
        }
    }
    kept.join("/").into()
}
