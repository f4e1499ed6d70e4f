//! Dates and times as ISO 8601 text: recognising and parsing them.

use anyhow::{Result, anyhow, ensure};
use jiff::fmt::temporal::Pieces;

use crate::calendar::EPOCH;
use crate::streams::report::excerpt;

/// Whether the text starts with a date in the style of `2024-03-01`, `-002024-03-01` or
/// `20240301T`.
pub(crate) fn starts_with_date(text: &[u8]) -> bool {
    let unsigned = text.strip_prefix(b"-").or(text.strip_prefix(b"+"));
    has_pattern(text, b"0000-00-00")
        || has_pattern(text, b"00000000T")
        || unsigned.is_some_and(|text| has_pattern(text, b"000000-00-00"))
}

/// Whether two fields are a date and a time of day.
pub(crate) fn is_date_and_time(first: &[u8], second: &[u8]) -> bool {
    first.len() == 10 && starts_with_date(first) && has_pattern(second, b"00:00")
}

/// Whether the text starts with the pattern, in which `0` stands for any digit.
fn has_pattern(text: &[u8], pattern: &[u8]) -> bool {
    let matches = |(&byte, &wanted): (&u8, &u8)| {
        if wanted == b'0' { byte.is_ascii_digit() } else { byte == wanted }
    };
    text.len() >= pattern.len() && text.iter().zip(pattern).all(matches)
}

/// If the text looks like a date that is not in ISO 8601, returns the error message for it.
pub(crate) fn other_date_form(text: &str) -> Option<&'static str> {
    const OTHER_FORM: &str =
        "is a date in another form than ISO 8601: write it as in 2024-12-31 or 2024-12-31T23:59:00";
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let is_month = |word: &str| {
        word.get(..3)
            .is_some_and(|start| MONTHS.iter().any(|month| start.eq_ignore_ascii_case(month)))
    };
    let words = || text.split([' ', ',', '/', '.', '-']);
    if words().any(is_month) && words().filter(|word| word.parse::<u16>().is_ok()).count() >= 2 {
        return Some(OTHER_FORM);
    }
    let date = text.split([' ', 'T']).next()?;
    let separator = date.chars().find(|c| "/.-".contains(*c))?;
    let parts = Vec::from_iter(date.split(separator));
    let is_part = |part: &&str| part.bytes().all(|byte| byte.is_ascii_digit());
    let lens = Vec::from_iter(parts.iter().map(|part| part.len()));
    match lens[..] {
        _ if !parts.iter().all(is_part) => None,
        [1 | 2, 1 | 2, 2 | 4] => Some(
            "is an ambiguous date, as the day or the month may come first: write it in ISO 8601, such as 2024-12-31",
        ),
        [4, 1 | 2, 1 | 2] => Some(OTHER_FORM),
        _ => None,
    }
}

/// A time since the Unix epoch. If it was written with a UTC offset, it has been converted to UTC.
#[derive(Clone, Copy)]
pub(crate) struct Time {
    pub(crate) seconds: i64,
    pub(crate) nanoseconds: u32,
    pub(crate) has_offset: bool,
}

/// Parses ISO 8601 times. Consecutive values usually share their date and UTC offset, so the parser
/// caches those and parses only the time of day. It calls jiff's full parser when either changes.
#[derive(Default)]
pub(crate) struct Parser {
    /// The date and the UTC offset of the previous time, as they were written.
    date: [u8; 10],
    offset: Vec<u8>,
    /// The start of that day, in seconds since the epoch.
    midnight: i64,
}

/// A time in the form `2024-03-01T10:00:00.25+01:00`, in which the fraction and the offset are optional.
struct Parts<'a> {
    date: &'a [u8; 10],
    second_of_day: i64,
    nanoseconds: u32,
    offset: &'a [u8],
}

impl Parser {
    #[inline]
    pub(crate) fn parse(&mut self, text: &[u8]) -> Result<Time> {
        let Some(Parts { date, second_of_day, nanoseconds, offset }) = split(text) else {
            return parse_with_jiff(text);
        };
        if *date != self.date || offset != self.offset || self.date == [0; 10] {
            self.midnight = parse_with_jiff(text)?.seconds - second_of_day;
            self.date = *date;
            offset.clone_into(&mut self.offset);
        }
        Ok(Time {
            seconds: self.midnight + second_of_day,
            nanoseconds,
            has_offset: !offset.is_empty(),
        })
    }
}

/// Splits a time in the common form into its parts. Returns `None` for anything else, which is left
/// to jiff.
#[inline]
fn split(text: &[u8]) -> Option<Parts<'_>> {
    let (date, rest) = text.split_first_chunk()?;
    let [b'T' | b' ', h0, h1, b':', m0, m1, b':', s0, s1, ref rest @ ..] = *rest else {
        return None;
    };
    let below = |tens: u8, ones: u8, end: u8| {
        let [tens, ones] = [tens.wrapping_sub(b'0'), ones.wrapping_sub(b'0')];
        (tens < 10 && ones < 10 && 10 * tens + ones < end).then(|| i64::from(10 * tens + ones))
    };
    let second_of_day = 3600 * below(h0, h1, 24)? + 60 * below(m0, m1, 60)? + below(s0, s1, 60)?;
    let (nanoseconds, offset) = match rest {
        [b'.', rest @ ..] => {
            let len = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let (digits, offset) = rest.split_at(len);
            let scale = 10u32.pow(9u32.checked_sub(len as u32).filter(|_| len > 0)?);
            (scale * digits.iter().fold(0, |sum, digit| 10 * sum + u32::from(digit - b'0')), offset)
        }
        _ => (0, rest),
    };
    let is_offset = matches!(offset, [] | [b'Z' | b'+' | b'-', ..]);
    is_offset.then_some(Parts { date, second_of_day, nanoseconds, offset })
}

fn parse_with_jiff(text: &[u8]) -> Result<Time> {
    let shown = || excerpt(&String::from_utf8_lossy(text));
    let pieces = Pieces::parse(text).map_err(|_| {
        anyhow!("{} is no valid ISO 8601 date or time, such as 2024-12-31 or 2024-12-31T23:59:00.5+01:00", shown())
    })?;
    let offset = pieces.to_numeric_offset();
    ensure!(
        offset.is_some() || pieces.time_zone_annotation().is_none(),
        "{} names a time zone: give its offset too, as in 10:00:00+01:00",
        shown()
    );
    let time = pieces.time().unwrap_or_default();
    // jiff silently turns second 60 into 59, so look for a leap second in the text itself.
    let is_leap_second = time.second() == 59 && {
        let clock = text.split(|byte| b"Tt ".contains(byte)).nth(1).unwrap_or_default();
        has_pattern(clock, b"00:00:6") || has_pattern(clock, b"00006")
    };
    ensure!(!is_leap_second, "{} is a leap second, which a count of seconds cannot hold", shown());
    let second_of_day =
        3600 * i64::from(time.hour()) + 60 * i64::from(time.minute()) + i64::from(time.second());
    let local = pieces.date().duration_since(EPOCH).as_secs() + second_of_day;
    Ok(Time {
        seconds: local - offset.map_or(0, |offset| offset.seconds().into()),
        nanoseconds: time.subsec_nanosecond() as u32,
        has_offset: offset.is_some(),
    })
}
