//! Metadata that says what a column's values stand for.

use core::fmt;
use core::num::NonZeroU32;

/// What a column's values stand for. This is recorded in the header for the application that reads
/// the column, and does not affect how the values are encoded.
///
/// ```
/// use column::{Meaning, Options, Unit};
///
/// let meaning = Meaning::Time(Unit::SECONDS);
/// let bytes = Options::default().meaning(meaning).encode(&[1_700_000_000i64]);
/// assert_eq!(Meaning::of(&bytes)?, meaning);
/// # Ok::<(), column::Error>(())
/// ```
#[doc(alias = "logical_type")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Meaning {
    /// Plain integers, with no further meaning.
    #[default]
    Number,
    /// Timestamps with no time zone, counted in a unit from the start of 1970, like NumPy's
    /// `datetime64`.
    Time(Unit),
    /// Timestamps that are known to be in UTC, counted in the same way.
    UtcTime(Unit),
    /// Durations, counted in a unit, like NumPy's `timedelta64`.
    Duration(Unit),
    /// False and true, stored as the `u8` values 0 and 1. The codec does not check that they are.
    Boolean,
}

/// A unit of time, which is one of NumPy's units or a multiple of one. It is displayed in NumPy's
/// notation, such as `ns`, `15m` or `D`.
///
/// ```
/// use column::Unit;
///
/// assert_eq!(Unit::named("ms"), Some(Unit::MILLISECONDS));
/// assert_eq!(Unit::named("15m").unwrap().to_string(), "15m");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Unit {
    /// An index into [`SYMBOLS`].
    pub(crate) symbol: u8,
    pub(crate) multiple: NonZeroU32,
}

/// The units' symbols, indexed by their code in the header. `generic` is NumPy's unspecified unit.
pub(crate) const SYMBOLS: [&str; 14] =
    ["Y", "M", "W", "D", "h", "m", "s", "ms", "us", "ns", "ps", "fs", "as", "generic"];

impl Unit {
    /// Days.
    pub const DAYS: Self = Self::one(3);
    /// Seconds.
    pub const SECONDS: Self = Self::one(6);
    /// Milliseconds.
    pub const MILLISECONDS: Self = Self::one(7);
    /// Microseconds.
    pub const MICROSECONDS: Self = Self::one(8);
    /// Nanoseconds.
    pub const NANOSECONDS: Self = Self::one(9);

    const fn one(symbol: u8) -> Self {
        Self { symbol, multiple: NonZeroU32::MIN }
    }

    /// Parses a unit in NumPy's notation: an optional multiple, followed by `Y`, `M`, `W`, `D`,
    /// `h`, `m`, `s`, `ms`, `us`, `ns`, `ps`, `fs`, `as` or `generic`. Returns `None` for anything
    /// else.
    #[doc(alias = "parse")]
    pub fn named(name: &str) -> Option<Self> {
        let (digits, symbol) = name.split_at(name.find(|c: char| !c.is_ascii_digit())?);
        let multiple = if digits.is_empty() { NonZeroU32::MIN } else { digits.parse().ok()? };
        Some(Self { symbol: SYMBOLS.iter().position(|&known| known == symbol)? as u8, multiple })
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.multiple > NonZeroU32::MIN {
            write!(f, "{}", self.multiple)?;
        }
        f.write_str(SYMBOLS[usize::from(self.symbol)])
    }
}
