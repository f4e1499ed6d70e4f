//! Stores each time as a count of units since the epoch, in the coarsest unit that represents all
//! of them exactly.

use anyhow::{Result, bail, ensure};
use column::{Meaning, Unit};

use super::iso::{self, Time};
use super::list::Numbers;
use super::values::with_values;
use crate::calendar::{NAT, SECONDS_PER_DAY};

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
    pub(super) parser: iso::Parser,
    /// The current unit, as an index into [`UNITS`].
    unit: usize,
    /// The first time that is not missing. All others must agree with it on having a UTC offset.
    first: Option<FirstTime>,
}

#[derive(Clone, Copy)]
struct FirstTime {
    line: u64,
    has_offset: bool,
}

impl Times {
    pub(super) fn meaning(&self) -> Meaning {
        let is_utc = self.first.is_some_and(|first| first.has_offset);
        (if is_utc { Meaning::UtcTime } else { Meaning::Time })(UNITS[self.unit].0)
    }

    #[inline]
    pub(super) fn push(&mut self, numbers: &mut Numbers, line: u64, time: Time) -> Result<()> {
        let first = *self.first.get_or_insert(FirstTime { line, has_offset: time.has_offset });
        ensure!(
            first.has_offset == time.has_offset,
            "only one of this time and that of line {} has an offset from UTC, so their zones may differ",
            first.line
        );
        let needed = match time.nanoseconds {
            // A date has no zone, so times in UTC are never stored as days.
            0 => usize::from(time.has_offset || time.seconds % SECONDS_PER_DAY != 0),
            fraction => {
                2 + usize::from(fraction % 1_000_000 != 0) + usize::from(fraction % 1000 != 0)
            }
        };
        if needed > self.unit {
            self.refine(numbers, needed)?;
        }
        let seconds = i128::from(time.seconds);
        let count = match self.unit {
            0 => (time.seconds / SECONDS_PER_DAY).into(),
            1 => seconds,
            2 => seconds * 1000 + i128::from(time.nanoseconds / 1_000_000),
            3 => seconds * 1_000_000 + i128::from(time.nanoseconds / 1000),
            _ => seconds * 1_000_000_000 + i128::from(time.nanoseconds),
        };
        ensure!(count.abs() <= i64::MAX.into(), "the column needs {}", self.reach());
        numbers.push(line, count)
    }

    /// Converts the values so far to a finer unit.
    #[cold]
    fn refine(&mut self, numbers: &mut Numbers, unit: usize) -> Result<()> {
        let factor = UNITS[self.unit].1 / UNITS[unit].1;
        self.unit = unit;
        let overflow = with_values!(&mut numbers.values, [I64], counts => {
            counts.iter_mut().position(|count| {
                *count != NAT && count.checked_mul(factor).map(|finer| *count = finer).is_none()
            })
        });
        match overflow.map(|index| numbers.position(index)) {
            Some(position) => {
                bail!("this time needs {}, and so cannot hold that of {position}", self.reach())
            }
            None => Ok(()),
        }
    }

    /// Describes the current unit, for a count that overflows. The coarser units never do.
    fn reach(&self) -> &'static str {
        match UNITS[self.unit].0 {
            Unit::NANOSECONDS => "nanoseconds, which reach only from 1677 to 2262",
            _ => "microseconds, which reach only 292,000 years from 1970",
        }
    }
}
