//! Removing a range of values from an encoded set.

use alloc::vec::Vec;
use core::ops::{RangeBounds, RangeInclusive};

use crate::bounds::inclusive;
use crate::combine::merge::Sink;
use crate::combine::operand::Operand;
use crate::combine::{FirstPass, Source};
use crate::layout::header::{Body, Header};
use crate::{Error, Options};

/// Returns the set without the values in `range`. The time does not depend on the range's length.
///
/// ```
/// let set = ncrlite::encode(&[3u64, 10, 19, 20])?;
/// let rest = ncrlite::remove_range(&set, 10..20)?;
/// assert_eq!(ncrlite::decode::<u64>(&rest)?, [3, 20]);
/// # Ok::<(), ncrlite::Error>(())
/// ```
///
/// # Errors
/// As for [`union`](crate::union).
pub fn remove_range(bytes: &[u8], range: impl RangeBounds<u64>) -> Result<Vec<u8>, Error> {
    Options::default().remove_range(bytes, range)
}

impl Options {
    /// [`remove_range`] with these options.
    ///
    /// # Errors
    /// As for [`union`](crate::union).
    pub fn remove_range(
        &self,
        bytes: &[u8],
        range: impl RangeBounds<u64>,
    ) -> Result<Vec<u8>, Error> {
        let header = Header::parse(bytes)?;
        Removal { options: self, header: &header, bytes, removed: inclusive(range) }.encode()
    }
}

/// The values of a set that are outside a range.
struct Removal<'a> {
    options: &'a Options,
    header: &'a Header,
    bytes: &'a [u8],
    /// This is `None` for an empty range.
    removed: Option<RangeInclusive<u64>>,
}

impl Removal<'_> {
    fn encode(&self) -> Result<Vec<u8>, Error> {
        let mut first = FirstPass::new(self.options);
        self.feed(&mut first)?;
        self.options.second_pass(first, self)
    }

    /// Gives `sink` what remains of the values `min..=max`, without enumerating them.
    fn feed_run(&self, min: u64, max: u64, sink: &mut impl Sink) -> Result<(), Error> {
        let Some(removed) = &self.removed else { return sink.run(min, max) };
        if min < *removed.start() {
            sink.run(min, max.min(removed.start() - 1))?;
        }
        if *removed.end() < max {
            sink.run(min.max(removed.end() + 1), max)?;
        }
        Ok(())
    }
}

impl Source for Removal<'_> {
    fn feed(&self, sink: &mut impl Sink) -> Result<(), Error> {
        if let Body::Run { first } = self.header.body {
            self.header.check_end(self.bytes, self.header.bits)?;
            return match self.header.count {
                0 => Ok(()),
                count => self.feed_run(first, first + (count - 1), sink),
            };
        }
        let mut set = Operand::<u64>::new(self.header, self.bytes, self.options);
        while set.refill()? {
            if let Some(removed) = &self.removed {
                if let Some(below) = removed.start().checked_sub(1) {
                    sink.values(set.take_up_to(below))?;
                }
                set.take_up_to(*removed.end());
            }
            sink.values(set.take())?;
        }
        Ok(())
    }
}
