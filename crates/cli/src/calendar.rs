//! Gives the values of a column of times their place in the calendar, and prints them as ISO 8601.

use std::io::Write;

use column::Meaning;
use jiff::civil::{Date, date};
use jiff::{SignedDuration, ToSpan};

/// NumPy's `NaT` ("not a time"), which marks a missing time.
pub(crate) const NAT: i64 = i64::MIN;
pub(crate) const SECONDS_PER_DAY: i64 = 86_400;
pub(crate) const EPOCH: Date = date(1970, 1, 1);

/// The calendar repeats after 400 years, which have this many days. jiff only knows the years -9999
/// to 9999, so a date beyond those is moved by whole cycles.
pub(crate) const DAYS_PER_CYCLE: i64 = 146_097;
pub(crate) const YEARS_PER_CYCLE: i64 = 400;

/// The unit of a column of times, as a number of *ticks*. For a unit of 15 minutes, a tick is a
/// second, and there are 900 of them.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    tick: Tick,
    ticks_per_unit: i128,
    pub(crate) is_utc: bool,
}

#[derive(Clone, Copy)]
enum Tick {
    Month,
    Day,
    /// A second, divided by ten to the power of `digits`.
    Second {
        digits: u32,
    },
}

impl Scale {
    /// Returns `None` unless the values are times with a known unit.
    pub(crate) fn of(meaning: Meaning) -> Option<Self> {
        let (Meaning::Time(unit) | Meaning::UtcTime(unit)) = meaning else { return None };
        let name = unit.to_string();
        let symbol = name.trim_start_matches(|c: char| c.is_ascii_digit());
        let multiple = name[..name.len() - symbol.len()].parse().unwrap_or(1);
        let (tick, ticks) = match symbol {
            "Y" => (Tick::Month, 12),
            "M" => (Tick::Month, 1),
            "W" => (Tick::Day, 7),
            "D" => (Tick::Day, 1),
            "h" => (Tick::Second { digits: 0 }, 3600),
            "m" => (Tick::Second { digits: 0 }, 60),
            _ => {
                let fractions = ["s", "ms", "us", "ns", "ps", "fs", "as"];
                let power = fractions.iter().position(|&known| known == symbol)?;
                (Tick::Second { digits: 3 * power as u32 }, 1)
            }
        };
        let is_utc = matches!(meaning, Meaning::UtcTime(_));
        Some(Self { tick, ticks_per_unit: multiple * ticks, is_utc })
    }

    /// Converts a count to attoseconds since the epoch, so that times in different units can be
    /// compared. `NaT` becomes `i128::MIN`. Returns `None` beyond five trillion years.
    #[inline]
    pub(crate) fn instant(self, count: i128) -> Option<i128> {
        const PER_DAY: i128 = SECONDS_PER_DAY as i128 * 10i128.pow(18);
        let ticks = count * self.ticks_per_unit;
        match self.tick {
            _ if count == NAT.into() => Some(i128::MIN),
            Tick::Month => {
                let per_cycle = i128::from(12 * YEARS_PER_CYCLE);
                let first = EPOCH.saturating_add((ticks.rem_euclid(per_cycle) as i32).months());
                let rest = first.duration_since(EPOCH).as_secs() / SECONDS_PER_DAY;
                let cycles = ticks.div_euclid(per_cycle);
                (cycles * i128::from(DAYS_PER_CYCLE) + i128::from(rest)).checked_mul(PER_DAY)
            }
            Tick::Day => ticks.checked_mul(PER_DAY),
            Tick::Second { digits } => ticks.checked_mul(10u64.pow(18 - digits).into()),
        }
    }
}

/// Prints times to the precision of their unit. Any 64-bit count can be printed.
pub(crate) struct Printer {
    scale: Scale,
    /// The most recently printed date, and the first tick of that day.
    date: Vec<u8>,
    midnight: i128,
}

impl Printer {
    pub(crate) fn new(scale: Scale) -> Self {
        let mut date = Vec::new();
        write_day(0, &mut date);
        Self { scale, date, midnight: 0 }
    }

    pub(crate) fn write(&mut self, count: i128, out: &mut Vec<u8>) {
        if count == NAT.into() {
            return out.extend(b"NaT");
        }
        let ticks = count * self.scale.ticks_per_unit;
        match self.scale.tick {
            Tick::Month => {
                write_date(1970 + ticks.div_euclid(12), 1 + ticks.rem_euclid(12) as i8, 1, out);
            }
            Tick::Day => write_day(ticks, out),
            Tick::Second { digits } => self.write_time(ticks, digits, out),
        }
        if self.scale.is_utc {
            // ISO 8601 has no offset for a bare date.
            let has_clock = matches!(self.scale.tick, Tick::Second { .. });
            out.extend(if has_clock { "Z" } else { "T00:00:00Z" }.as_bytes());
        }
    }

    fn write_time(&mut self, ticks: i128, digits: u32, out: &mut Vec<u8>) {
        let per_second = 10u64.pow(digits);
        let per_day = i128::from(per_second) * i128::from(SECONDS_PER_DAY);
        if !(self.midnight..self.midnight + per_day).contains(&ticks) {
            let day = ticks.div_euclid(per_day);
            self.midnight = day * per_day;
            self.date.clear();
            write_day(day, &mut self.date);
        }
        out.extend(&self.date);
        let since_midnight = (ticks - self.midnight) as u128;
        let second = (since_midnight / u128::from(per_second)) as u32;
        let [[h0, h1], [m0, m1], [s0, s1]] = [second / 3600, second / 60 % 60, second % 60]
            .map(|part| [b'0' + (part / 10) as u8, b'0' + (part % 10) as u8]);
        out.extend([b'T', h0, h1, b':', m0, m1, b':', s0, s1]);
        if digits > 0 {
            // To keep the fraction's leading zeros, add one second and drop the leading 1. For
            // example, 7 ms becomes 1007, which prints as `.007`.
            let fraction = (since_midnight - u128::from(second) * u128::from(per_second)) as u64;
            out.push(b'.');
            out.extend(&itoa::Buffer::new().format(per_second + fraction).as_bytes()[1..]);
        }
    }
}

/// Writes the date that is `day` days after the epoch.
fn write_day(day: i128, out: &mut Vec<u8>) {
    let cycles = day.div_euclid(DAYS_PER_CYCLE.into());
    let rest = (day - cycles * i128::from(DAYS_PER_CYCLE)) as i64;
    let date = EPOCH.saturating_add(SignedDuration::from_secs(rest * SECONDS_PER_DAY));
    let year = i128::from(date.year()) + cycles * i128::from(YEARS_PER_CYCLE);
    write_date(year, date.month(), date.day(), out);
}

/// A year that does not fit in four digits gets a sign and at least six, as ISO 8601 allows.
fn write_date(year: i128, month: i8, day: i8, out: &mut Vec<u8>) {
    let two_digits = |part: u8| [b'0' + part / 10, b'0' + part % 10];
    match u16::try_from(year) {
        Ok(year @ ..10_000) => {
            out.extend([year / 100, year % 100].map(|part| two_digits(part as u8)).as_flattened());
        }
        _ => write!(out, "{year:+07}").expect("a vector takes any bytes"),
    }
    let [[m0, m1], [d0, d1]] = [month, day].map(|part| two_digits(part as u8));
    out.extend([b'-', m0, m1, b'-', d0, d1]);
}
