//! Union, intersection and difference, from encoded sets to an encoded set.

use alloc::vec::Vec;

use crate::decode::Runs;
use crate::encode::{Census, Encoder, Plan};
use crate::{Error, Options};

/// The values that are in `a` or in `b`.
///
/// The set operations decode both inputs twice, in constant memory beside the result.
///
/// # Errors
/// An input is faulty, or the result has more values than the default [`Limits`](crate::Limits)
/// allow. A result of the form `0..n` takes no room and has no limit.
pub fn union(a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
    Options::default().union(a, b)
}

/// The values that are in both `a` and `b`.
///
/// # Errors
/// As for [`union`].
pub fn intersection(a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
    Options::default().intersection(a, b)
}

/// The values that are in `a` but not in `b`.
///
/// # Errors
/// As for [`union`].
pub fn difference(a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
    Options::default().difference(a, b)
}

impl Options {
    /// [`union`] with these options.
    ///
    /// # Errors
    /// As for [`union`].
    pub fn union(&self, a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
        self.combine(a, b, |in_a, in_b| in_a || in_b)
    }

    /// [`intersection`] with these options.
    ///
    /// # Errors
    /// As for [`union`].
    pub fn intersection(&self, a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
        self.combine(a, b, |in_a, in_b| in_a && in_b)
    }

    /// [`difference`] with these options.
    ///
    /// # Errors
    /// As for [`union`].
    pub fn difference(&self, a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
        self.combine(a, b, |in_a, in_b| in_a && !in_b)
    }

    fn combine(
        &self,
        a: &[u8],
        b: &[u8],
        keep: impl Fn(bool, bool) -> bool + Copy,
    ) -> Result<Vec<u8>, Error> {
        const BATCH: usize = 1024;
        let mut census = Census::default();
        let too_many = Error::Limit { count: u64::MAX, limit: u64::MAX };
        self.merge(a, b, keep, |first, last| census.add_run(first, last).ok_or(too_many))?;

        let (plan, mut out) = (Plan::new(&census), Vec::new());
        if plan.has_gaps() {
            self.limits.reserve(census.count, plan.most_bytes(&census), &mut out)?;
        }
        let mut encoder = Encoder::start(&census, &plan, &mut out);
        if plan.has_gaps() {
            let mut batch = Vec::with_capacity(BATCH);
            self.merge(a, b, keep, |first, last| {
                for value in first..=last {
                    batch.push(value);
                    if batch.len() == BATCH {
                        encoder.write(batch.drain(..).as_slice(), self.kernel);
                    }
                }
                Ok(())
            })?;
            encoder.write(&batch, self.kernel);
        }
        encoder.finish();
        Ok(out)
    }

    /// Visits the result as runs, so that the set `0..n` costs one step whatever `n`.
    fn merge(
        &self,
        a: &[u8],
        b: &[u8],
        keep: impl Fn(bool, bool) -> bool,
        mut visit: impl FnMut(u64, u64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (mut runs_a, mut runs_b) = (Runs::new(a, self)?, Runs::new(b, self)?);
        let (mut a, mut b) = (runs_a.next()?, runs_b.next()?);
        loop {
            // The next stretch whose values are all in the same sets.
            let (first, last, in_a, in_b) = match (a, b) {
                (None, None) => return Ok(()),
                (Some(a), None) => (a.0, a.1, true, false),
                (None, Some(b)) => (b.0, b.1, false, true),
                (Some(a), Some(b)) if a.0 < b.0 => (a.0, a.1.min(b.0 - 1), true, false),
                (Some(a), Some(b)) if b.0 < a.0 => (b.0, b.1.min(a.0 - 1), false, true),
                (Some(a), Some(b)) => (a.0, a.1.min(b.1), true, true),
            };
            if keep(in_a, in_b) {
                visit(first, last)?;
            }
            if let (true, Some((_, end))) = (in_a, a) {
                a = if last < end { Some((last + 1, end)) } else { runs_a.next()? };
            }
            if let (true, Some((_, end))) = (in_b, b) {
                b = if last < end { Some((last + 1, end)) } else { runs_b.next()? };
            }
        }
    }
}
