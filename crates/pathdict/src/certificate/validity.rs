//! A certificate's validity period, and the clock that it is compared with.

use std::ops::RangeInclusive;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use der::asn1::AnyRef;
use der::{DateTime, Decode, Reader, SliceReader, Tag, Tagged};

use crate::Error;

/// The time at which an [`Entitlement`](crate::Entitlement) must be valid to allow a request.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Clock {
    /// The system's time, which is read for each request. An entitlement that is kept in a cache
    /// therefore stops allowing requests when it expires.
    #[default]
    System,
    /// A fixed time, such as that of a request in a log.
    At(SystemTime),
    /// The dates are not checked.
    Ignored,
}

/// The first and the last second at which a certificate is valid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Validity {
    not_before: DateTime,
    not_after: DateTime,
}

impl Validity {
    /// Parses the contents of a certificate's `Validity` sequence, or returns `None` if they are
    /// malformed.
    pub(super) fn read(contents: &[u8]) -> Option<Self> {
        let mut reader = SliceReader::new(contents).ok()?;
        let mut next = || read_time(AnyRef::decode(&mut reader).ok()?);
        let validity = Self { not_before: next()?, not_after: next()? };
        reader.is_finished().then_some(validity)
    }

    pub(super) fn to_range(self) -> RangeInclusive<SystemTime> {
        UNIX_EPOCH + self.not_before.unix_duration()..=UNIX_EPOCH + self.not_after.unix_duration()
    }

    pub(super) fn check(self, time: SystemTime) -> Result<(), Error> {
        let (first_second, last_second) = self.to_range().into_inner();
        if time < first_second {
            return Err(Error::NotYetValid(self.not_before.to_string()));
        }
        if time >= last_second + Duration::from_secs(1) {
            return Err(Error::Expired(self.not_after.to_string()));
        }
        Ok(())
    }
}

/// Parses a time in either form that RFC 5280 allows: `YYMMDDHHMMSSZ` for the years 1950 to 2049,
/// or `YYYYMMDDHHMMSSZ`.
///
/// The parsers in `der` reject times before 1970, although the standard allows them. Here such a
/// time counts as the start of 1970.
fn read_time(time: AnyRef<'_>) -> Option<DateTime> {
    let digits = time.value().strip_suffix(b"Z")?;
    let (pairs, []) = digits.as_chunks() else { return None };
    let digit = |byte: u8| byte.is_ascii_digit().then(|| byte - b'0');
    let numbers: Option<Vec<u8>> =
        pairs.iter().map(|&[tens, ones]| Some(10 * digit(tens)? + digit(ones)?)).collect();
    let (century, [year, month, day, hour, minute, second]) = match (time.tag(), &numbers?[..]) {
        (Tag::UtcTime, all @ [..50, ..]) => (20, all.try_into().ok()?),
        (Tag::UtcTime, all) => (19, all.try_into().ok()?),
        (Tag::GeneralizedTime, [century, rest @ ..]) => (*century, rest.try_into().ok()?),
        _ => return None,
    };
    match 100 * u16::from(century) + u16::from(year) {
        ..1970 => DateTime::from_unix_duration(Duration::ZERO).ok(),
        year => DateTime::new(year, month, day, hour, minute, second).ok(),
    }
}
