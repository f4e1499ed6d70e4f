//! Recognises and parses dates and times, with jiff.

use std::borrow::Cow;

use anyhow::{Context, Result, bail, ensure};
use jiff::ZonedDateTime;
use jiff::civil::Date;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::temporal::Pieces;

use crate::calendar::{DAYS_PER_CYCLE, EPOCH, SECONDS_PER_DAY, YEARS_PER_CYCLE};
use crate::read::cell;
use crate::streams::report::excerpt;

/// Spellings of a date that are not ISO 8601, but have only one reading.
const OTHER_DATES: [&str; 9] = [
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%Y-%m-%d",
    "%d %b %Y",
    "%d %B %Y",
    "%d-%b-%Y",
    "%b %d %Y",
    "%b %d, %Y",
    "%B %d, %Y",
];

/// Whether the text starts with a date in any spelling, even one that is ambiguous or invalid.
pub(in crate::read) fn is_date(text: &str) -> bool {
    // This may run for each row of a table, so integers are ruled out before the slower tests.
    let is_integer = cell::is_digits(text.trim_start_matches('-'));
    !is_integer && (is_iso(text) || is_ambiguous(text) || respell(text).is_some())
}

/// Whether the text starts in the style of `2024-03-01`, `-002024-03-01` or `20240301T`.
fn is_iso(text: &str) -> bool {
    has_pattern(text, "0000-00-00") || has_pattern(text, "00000000T") || has_long_year(text)
}

fn has_long_year(text: &str) -> bool {
    text.strip_prefix(['+', '-']).is_some_and(|text| has_pattern(text, "000000-00-00"))
}

/// Whether the text starts with the pattern, in which `0` stands for any digit.
fn has_pattern(text: &str, pattern: &str) -> bool {
    let matches = |(byte, wanted): (u8, u8)| {
        if wanted == b'0' { byte.is_ascii_digit() } else { byte == wanted }
    };
    text.len() >= pattern.len() && text.bytes().zip(pattern.bytes()).all(matches)
}

/// Whether the text starts with a date such as `03/04/2024` or `1-Mar-24`.
fn is_ambiguous(text: &str) -> bool {
    let date = text.split([' ', 'T']).next().unwrap_or_default();
    let is_short = |part: &str| cell::is_digits(part) && part.len() <= 2;
    match Vec::from_iter(date.split(['/', '.', '-']))[..] {
        [first, month, year] if is_short(month) => {
            is_short(first) && cell::is_digits(year) && [2, 4].contains(&year.len())
        }
        [first, month, year] => is_short(first) && month.len() == 3 && is_short(year),
        _ => false,
    }
}

/// Rewrites a date in one of the [`OTHER_DATES`] as ISO 8601, and keeps the text after it.
fn respell(text: &str) -> Option<String> {
    OTHER_DATES.iter().find_map(|format| {
        let (parts, len) = BrokenDownTime::parse_prefix(format, text).ok()?;
        // `%Y` would also take the 03 of 03/04/24.
        let date = parts.to_date().ok().filter(|date| date.year() >= 1000)?;
        Some(format!("{date}{}", text.get(len..)?))
    })
}

/// A time since the Unix epoch. If it was written with a UTC offset, it has been converted to UTC.
#[derive(Clone, Copy)]
pub(super) struct Time {
    pub(super) seconds: i64,
    pub(super) nanoseconds: u32,
    pub(super) has_offset: bool,
}

/// Parses times. A column nearly always has one spelling and few UTC offsets, so the parser
/// remembers what jiff made of the latest offset, and reads the digits before it by itself.
#[derive(Default)]
pub(super) struct Parser {
    /// The offset as it was written, which is empty if there is none, and its value in seconds.
    offset: Vec<u8>,
    offset_seconds: i64,
}

impl Parser {
    /// Parses a time if it is in the usual form, and has the same offset as the previous one.
    #[inline]
    pub(super) fn parse_usual(&self, text: &[u8]) -> Option<Time> {
        let (local, offset) = split(text)?;
        let time = Time { seconds: local.seconds - self.offset_seconds, ..local };
        // Comparing byte by byte is faster than a call to `memcmp` for so few.
        offset.iter().eq(&self.offset).then_some(time)
    }

    pub(super) fn parse(&mut self, text: &str) -> Result<Time> {
        let time = parse_any(text)?;
        if let Some((local, offset)) = split(text.as_bytes()) {
            self.offset_seconds = local.seconds - time.seconds;
            offset.clone_into(&mut self.offset);
        }
        Ok(time)
    }
}

/// Splits `2024-03-01T10:00:00.25+01:00` into its local time and the text of its offset. The
/// fraction and the offset are optional, and so is everything after the date. Returns `None` for
/// any other form.
#[inline]
fn split(text: &[u8]) -> Option<(Time, &[u8])> {
    let below = |tens: u8, ones: u8, end: u8| {
        let [tens, ones] = [tens.wrapping_sub(b'0'), ones.wrapping_sub(b'0')];
        (tens < 10 && ones < 10 && 10 * tens + ones < end).then(|| i64::from(10 * tens + ones))
    };
    let [y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1, ref rest @ ..] = *text else { return None };
    let year = 100 * below(y0, y1, 100)? + below(y2, y3, 100)?;
    let date = Date::new(year as i16, below(m0, m1, 13)? as i8, below(d0, d1, 32)? as i8).ok()?;
    let (second_of_day, rest) = match *rest {
        [] => (0, rest),
        [b'T' | b' ', h0, h1, b':', m0, m1, b':', s0, s1, ref rest @ ..] => {
            (3600 * below(h0, h1, 24)? + 60 * below(m0, m1, 60)? + below(s0, s1, 60)?, rest)
        }
        _ => return None,
    };
    let (nanoseconds, offset) = match rest {
        [b'.', rest @ ..] => {
            let len = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let (digits, offset) = rest.split_at(len);
            let scale = 10u32.pow(9u32.checked_sub(len as u32).filter(|_| len > 0)?);
            (scale * digits.iter().fold(0, |sum, digit| 10 * sum + u32::from(digit - b'0')), offset)
        }
        _ => (0, rest),
    };
    // A time zone in brackets must be checked for each time, since its offset changes.
    let is_offset =
        matches!(offset, [] | [b'Z' | b'+' | b'-' | b' ', ..]) && !offset.ends_with(b"]");
    let seconds = date.duration_since(EPOCH).as_secs() + second_of_day;
    is_offset.then_some((Time { seconds, nanoseconds, has_offset: !offset.is_empty() }, offset))
}

fn parse_any(original: &str) -> Result<Time> {
    let shown = || excerpt(original);
    let mut text = Cow::Borrowed(original);
    if !is_iso(original) {
        ensure!(
            !is_ambiguous(original),
            "{} is an ambiguous date, as the order of its parts is not known: write it in ISO 8601, \
             such as 2024-12-31",
            shown()
        );
        let Some(respelled) = respell(original) else {
            bail!(
                "{} is not a time, but the values before it are; a missing time is an empty cell, NaT or NULL",
                shown()
            )
        };
        text = respelled.into();
    }
    let mut cycles = 0;
    if has_long_year(&text) {
        let year: i64 = text[..7].parse()?;
        cycles = (year - 2000).div_euclid(YEARS_PER_CYCLE);
        text = format!("{}{}", year - cycles * YEARS_PER_CYCLE, &text[7..]).into();
    }
    if has_pattern(&text, "0000-00-00 0:00") {
        // Spreadsheets write the hour without its leading zero.
        text.to_mut().insert(11, '0');
    }
    let text = attach_offset(&text);
    // Without its colon, what follows a space could be a second field, as in `2024-03-01 17`.
    let has_clock = text.split_once(' ').is_none_or(|(_, clock)| has_pattern(clock, "00:"));
    let pieces = Pieces::parse(&*text).ok().filter(|_| has_clock).with_context(|| {
        format!("{} is not a valid ISO 8601 date or time, such as 2024-12-31 or 2024-12-31T23:59:00.5+01:00", shown())
    })?;
    let offset = pieces.to_numeric_offset();
    if pieces.time_zone_annotation().is_some() {
        ensure!(
            offset.is_some(),
            "{} names a time zone: give its offset too, as in 10:00:00+01:00",
            shown()
        );
        ensure!(
            text.parse::<ZonedDateTime>().is_ok(),
            "{} names a time zone that is unknown, or that did not have that offset then",
            shown()
        );
    }
    let time = pieces.time().unwrap_or_default();
    // jiff silently turns second 60 into 59, so look for a leap second in the text itself.
    let is_leap_second = time.second() == 59 && {
        let clock = text.split(['T', 't', ' ']).nth(1).unwrap_or_default();
        has_pattern(clock, "00:00:6") || has_pattern(clock, "00006")
    };
    ensure!(!is_leap_second, "{} is a leap second, which a count of seconds cannot hold", shown());
    let second_of_day =
        3600 * i64::from(time.hour()) + 60 * i64::from(time.minute()) + i64::from(time.second());
    let midnight =
        pieces.date().duration_since(EPOCH).as_secs() + cycles * DAYS_PER_CYCLE * SECONDS_PER_DAY;
    Ok(Time {
        seconds: midnight + second_of_day - offset.map_or(0, |offset| offset.seconds().into()),
        nanoseconds: time.subsec_nanosecond() as u32,
        has_offset: offset.is_some(),
    })
}

/// Rewrites a final ` UTC` or ` +0200` as ISO 8601 has it, without the space.
fn attach_offset(text: &str) -> Cow<'_, str> {
    let is_offset = |zone: &str| {
        let digits = zone.strip_prefix(['+', '-']).unwrap_or_default();
        has_pattern(digits, "00:00") || has_pattern(digits, "0000") && digits.len() == 4
    };
    match text.rsplit_once(' ') {
        Some((time, "UTC" | "GMT" | "Z")) => format!("{time}Z").into(),
        Some((time, zone)) if is_offset(zone) => format!("{time}{zone}").into(),
        _ => text.into(),
    }
}
