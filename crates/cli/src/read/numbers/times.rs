//! Reads ISO 8601 times into [`Numbers`]. Each is stored as a count of units since the epoch, in
//! the coarsest unit that represents all of them exactly.
//!
//! The first value that is not missing decides whether the column holds times or plain numbers.

use std::io::BufRead;

use anyhow::{Context, Result, bail, ensure};
use column::Unit;

use super::list::Numbers;
use super::values::Values;
use crate::calendar::{NAT, SECONDS_PER_DAY};
use crate::iso::{self, Time};
use crate::read::notes::Notes;
use crate::read::text::Text;
use crate::streams::report::excerpt;

/// The units from the coarsest to the finest, each with its length in nanoseconds.
const UNITS: [(Unit, i64); 5] = [
    (Unit::DAYS, SECONDS_PER_DAY * 1_000_000_000),
    (Unit::SECONDS, 1_000_000_000),
    (Unit::MILLISECONDS, 1_000_000),
    (Unit::MICROSECONDS, 1000),
    (Unit::NANOSECONDS, 1),
];

#[derive(Default)]
pub(super) struct Times {
    parser: iso::Parser,
    /// The current unit, as an index into [`UNITS`]. It is `None` until the first time or `NaT`.
    unit: Option<usize>,
    /// The first time that is not missing. All others must agree with it on having a UTC offset.
    first: Option<FirstTime>,
    /// The line of the first missing value, which is an error unless the column holds times.
    first_missing: Option<u64>,
    /// The number of empty cells. They get a notice, because they may come from a row of units or
    /// notes rather than from missing times.
    empty_cells: u64,
}

#[derive(Clone, Copy)]
struct FirstTime {
    line: u64,
    has_offset: bool,
}

impl Times {
    pub(super) fn unit(&self) -> Option<Unit> {
        self.unit.map(|index| UNITS[index].0)
    }

    /// Whether the values so far allow only times to follow.
    pub(super) fn is_in_use(&self) -> bool {
        self.unit.is_some() || self.first_missing.is_some()
    }

    pub(super) fn add_notes(&self, notes: &mut Notes) {
        if let Some(line) = self.first_missing.filter(|_| self.empty_cells > 0) {
            let cells = if self.empty_cells == 1 { "cell" } else { "cells" };
            notes.remark(format!(
                "stored {} empty {cells} as NaT; the first missing time is on line {line}",
                self.empty_cells
            ));
        }
        if let Some(FirstTime { has_offset: true, .. }) = self.first {
            notes.notice(
                "offsets from UTC",
                "the times have offsets, so they were converted to UTC".into(),
            );
        }
    }
}

impl Numbers {
    /// Stores `text` if it is a time or a missing time. Returns `false` if the caller should parse
    /// it as a plain number instead.
    pub(super) fn take_time(&mut self, line: u64, text: &str) -> Result<bool> {
        if self.values.len() > 0 && !self.times.is_in_use() {
            ensure!(
                !iso::starts_with_date(text.as_bytes()),
                "{} is a date, but the values before it are plain numbers",
                excerpt(text)
            );
            return Ok(false);
        }
        if text.is_empty() || text.eq_ignore_ascii_case("NaT") {
            self.times.first_missing.get_or_insert(line);
            self.times.empty_cells += u64::from(text.is_empty());
            self.times.unit = self.times.unit.or((!text.is_empty()).then_some(0));
            self.push(line, NAT.into())?;
        } else if iso::starts_with_date(text.as_bytes()) {
            let time = self.times.parser.parse(text.as_bytes())?;
            self.push_time(line, time)?;
        } else if let Some(problem) = iso::other_date_form(text) {
            bail!("{} {problem}", excerpt(text));
        } else if self.times.first.is_some() {
            bail!(
                "{} is no ISO 8601 time, but the values before it are; a missing time is an empty cell or NaT",
                excerpt(text)
            );
        } else if let Some(missing) = self.times.first_missing {
            bail!(
                "{} is no time, and among other values none may be missing, as that of line {missing} is",
                excerpt(text)
            );
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// The fast path for times. Consumes complete lines from the buffer for as long as each holds
    /// just one time.
    pub(super) fn take_time_lines(&mut self, text: &mut Text) -> Result<()> {
        let mut line = text.lines;
        let mut start = 0;
        let buffer = text.fill_buf()?;
        for end in memchr::memchr_iter(b'\n', buffer) {
            // Any other line, including an invalid time, is left to the general reader.
            let row = &buffer[start..end];
            let Some(Ok(time)) =
                row.get(4).filter(|&&byte| byte == b'-').map(|_| self.times.parser.parse(row))
            else {
                break;
            };
            line += 1;
            self.push_time(line, time).with_context(|| format!("line {line}"))?;
            start = end + 1;
        }
        text.consume(start);
        text.lines = line;
        Ok(())
    }

    /// Fails if the column has only empty cells, because nothing then shows that it holds times.
    pub(super) fn check_missing(&self) -> Result<()> {
        match self.times.first_missing.filter(|_| self.times.unit.is_none()) {
            Some(line) => bail!("line {line}: a value is missing"),
            None => Ok(()),
        }
    }

    #[inline]
    fn push_time(&mut self, line: u64, time: Time) -> Result<()> {
        let FirstTime { line: first_line, has_offset } =
            *self.times.first.get_or_insert(FirstTime { line, has_offset: time.has_offset });
        ensure!(
            has_offset == time.has_offset,
            "only one of this time and that of line {first_line} has an offset from UTC, so their zones may differ"
        );
        let needed = match time.nanoseconds {
            0 => usize::from(time.seconds % SECONDS_PER_DAY != 0),
            fraction => {
                2 + usize::from(fraction % 1_000_000 != 0) + usize::from(fraction % 1000 != 0)
            }
        };
        let unit = *self.times.unit.get_or_insert(needed);
        if needed > unit {
            self.refine(UNITS[unit].1 / UNITS[needed].1)?;
            self.times.unit = Some(needed);
        }
        let seconds = i128::from(time.seconds);
        let count = match unit.max(needed) {
            0 => (time.seconds / SECONDS_PER_DAY).into(),
            1 => seconds,
            2 => seconds * 1000 + i128::from(time.nanoseconds / 1_000_000),
            3 => seconds * 1_000_000 + i128::from(time.nanoseconds / 1000),
            _ => seconds * 1_000_000_000 + i128::from(time.nanoseconds),
        };
        ensure!(
            count.abs() <= i64::MAX.into(),
            "the column needs nanoseconds, and those reach only from 1677 to 2262"
        );
        self.push(line, count)
    }

    /// Converts the values so far to a finer unit, by multiplying them by `factor`.
    #[cold]
    fn refine(&mut self, factor: i64) -> Result<()> {
        self.values.widen();
        let Values::Wide(counts) = &mut self.values else { unreachable!("they were just widened") };
        let overflow = counts.iter_mut().position(|count| {
            let refined =
                if *count as i64 == NAT { Some(NAT) } else { (*count as i64).checked_mul(factor) };
            refined.map(|refined| *count = refined as u64).is_none()
        });
        match overflow {
            Some(index) => bail!(
                "this time needs nanoseconds, which reach only from 1677 to 2262 and so cannot hold that of {}",
                self.position(index)
            ),
            None => Ok(()),
        }
    }
}
