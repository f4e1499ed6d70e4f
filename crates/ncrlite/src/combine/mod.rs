//! Union, intersection, difference and symmetric difference, from encoded sets to an encoded set.
//!
//! Each input is decoded in batches by an [`operand`], and [`merge`] combines the batches. The
//! encoder needs two passes, so the merge runs once to build the result's histogram and, unless the
//! result was small enough to buffer, again to write it.
//!
//! If one input is far smaller and the operation is not an intersection, [`update`] copies most of
//! the larger input's bits instead. [`range`] removes a range of values with the same two passes,
//! and [`many`] chooses the order in which to merge more than two sets.

pub(crate) mod many;
pub(crate) mod merge;
pub(crate) mod operand;
pub(crate) mod range;
pub(crate) mod update;

use alloc::vec::Vec;

use kernels::sorted::Operation;

use crate::combine::merge::{Merge, Sink};
use crate::combine::update::Outcome;
use crate::error::reserve_total;
use crate::layout::header::Header;
use crate::write::encode::{Encoder, Plan};
use crate::write::histogram::Histogram;
use crate::{Error, Kernel, Options, Value};

/// The first pass buffers a result of up to this many values (512 kB), which saves the second
/// merge.
const MAX_BUFFERED: usize = 1 << 16;
/// The error for a result that holds all 2^64 values, the only set whose count overflows a `u64`.
const TOO_MANY: Error = Error::Limit { count: u64::MAX, limit: u64::MAX };

/// Returns the encoded set of the values that are in `a` or in `b`.
///
/// ```
/// let a = ncrlite::encode(&[1u64, 2, 3])?;
/// let b = ncrlite::encode(&[3u64, 4])?;
/// assert_eq!(ncrlite::decode::<u64>(&ncrlite::union(&a, &b)?)?, [1, 2, 3, 4]);
/// assert_eq!(ncrlite::decode::<u64>(&ncrlite::intersection(&a, &b)?)?, [3]);
/// assert_eq!(ncrlite::decode::<u64>(&ncrlite::difference(&a, &b)?)?, [1, 2]);
/// assert_eq!(ncrlite::decode::<u64>(&ncrlite::symmetric_difference(&a, &b)?)?, [1, 2, 4]);
/// # Ok::<(), ncrlite::Error>(())
/// ```
///
/// The set operations take constant memory beside the result. They decode both inputs once if the
/// result is small or differs little from one of them, and otherwise twice.
///
/// # Errors
/// An input is corrupt, memory runs out, or the result has more values than the default
/// [`Limits`](crate::Limits) allow. The limit does not apply to a result of the form `0..n`, which
/// is stored without gaps.
#[doc(alias = "or")]
pub fn union(a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
    Options::default().union(a, b)
}

/// Returns the encoded set of the values that are in both `a` and `b`. [`union`] has an example.
///
/// # Errors
/// As for [`union`].
#[doc(alias = "and")]
pub fn intersection(a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
    Options::default().intersection(a, b)
}

/// Returns the encoded set of the values that are in `a` but not in `b`. [`union`] has an example.
///
/// # Errors
/// As for [`union`].
#[doc(alias = "and_not")]
pub fn difference(a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
    Options::default().difference(a, b)
}

/// Returns the encoded set of the values that are in exactly one of `a` and `b`. [`union`] has an
/// example.
///
/// # Errors
/// As for [`union`].
#[doc(alias = "xor")]
pub fn symmetric_difference(a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
    Options::default().symmetric_difference(a, b)
}

/// Counts the values that are in both `a` and `b`. It builds no result, so no limit applies.
///
/// # Errors
/// An input is corrupt, or memory runs out.
pub fn intersection_len(a: &[u8], b: &[u8]) -> Result<u64, Error> {
    Options::default().intersection_len(a, b)
}

impl Options {
    /// [`union`] with these options.
    ///
    /// # Errors
    /// As for [`union`].
    pub fn union(&self, a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
        self.combine(a, b, Operation::Union)
    }

    /// [`intersection`] with these options.
    ///
    /// # Errors
    /// As for [`union`].
    pub fn intersection(&self, a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
        self.combine(a, b, Operation::Intersection)
    }

    /// [`difference`] with these options.
    ///
    /// # Errors
    /// As for [`union`].
    pub fn difference(&self, a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
        self.combine(a, b, Operation::Difference)
    }

    /// [`symmetric_difference`] with these options.
    ///
    /// # Errors
    /// As for [`union`].
    pub fn symmetric_difference(&self, a: &[u8], b: &[u8]) -> Result<Vec<u8>, Error> {
        self.combine(a, b, Operation::SymmetricDifference)
    }

    /// [`intersection_len`] with these options.
    ///
    /// # Errors
    /// As for [`intersection_len`].
    pub fn intersection_len(&self, a: &[u8], b: &[u8]) -> Result<u64, Error> {
        let headers = [Header::parse(a)?, Header::parse(b)?];
        let mut count = 0;
        Merge::new(self, Operation::Intersection, headers.each_ref(), [a, b]).finish(&mut count)?;
        Ok(count)
    }

    fn combine(&self, a: &[u8], b: &[u8], operation: Operation) -> Result<Vec<u8>, Error> {
        let headers = [Header::parse(a)?, Header::parse(b)?];
        let merge = Merge::new(self, operation, headers.each_ref(), [a, b]);
        let mut first = FirstPass::new(self);
        match update::attempt(self, operation, headers.each_ref(), [a, b]) {
            Some(Outcome::Encoded(bytes)) => return Ok(bytes),
            Some(Outcome::NewCodebook(histogram)) => first.histogram = *histogram,
            None => merge.finish(&mut first)?,
        }
        self.second_pass(first, &merge)
    }

    /// Encodes the values of `source`, which `first` has already counted.
    fn second_pass(&self, first: FirstPass, source: &impl Source) -> Result<Vec<u8>, Error> {
        let FirstPass { histogram, buffered, kernel } = first;
        let plan = Plan::new(&histogram);
        let mut out = Vec::new();
        if plan.has_gaps() {
            self.limits.check(histogram.count)?;
            reserve_total(&mut out, plan.max_bytes(&histogram))?;
        }
        let mut encoder = Encoder::start(&histogram, &plan, &mut out);
        if buffered.len() as u64 == histogram.count {
            encoder.write(&buffered, kernel);
        } else if plan.has_gaps() {
            drop(buffered);
            source.feed(&mut SecondPass { kernel, encoder: &mut encoder })?;
        }
        encoder.finish();
        Ok(out)
    }
}

/// The result of an operation, which can be produced once for each of the encoder's passes.
trait Source {
    /// Passes the whole result to `sink`, and validates all of every input.
    fn feed(&self, sink: &mut impl Sink) -> Result<(), Error>;
}

/// The sink for the encoder's first pass, which builds the result's histogram.
struct FirstPass {
    kernel: Kernel,
    histogram: Histogram,
    /// The result's values. They are all here only if there are at most [`MAX_BUFFERED`] and none
    /// of them arrived as a run.
    buffered: Vec<u64>,
}

impl FirstPass {
    fn new(options: &Options) -> Self {
        Self { kernel: options.kernel, histogram: Histogram::default(), buffered: Vec::new() }
    }
}

impl Sink for FirstPass {
    fn values<T: Value>(&mut self, values: &[T]) -> Result<(), Error> {
        if self.histogram.count.checked_add(values.len() as u64).ok_or(TOO_MANY)?
            <= MAX_BUFFERED as u64
        {
            let capacity = (self.buffered.len() + values.len()).next_power_of_two();
            reserve_total(&mut self.buffered, capacity as u64)?;
            self.buffered.extend(values.iter().map(|&value| value.into()));
        }
        self.histogram.add(values, self.kernel)
    }

    fn run(&mut self, first: u64, last: u64) -> Result<(), Error> {
        self.histogram.add_run(first, last).ok_or(TOO_MANY)
    }
}

/// The sink for the encoder's second pass, which writes the result's gaps.
struct SecondPass<'e, 'a> {
    kernel: Kernel,
    encoder: &'e mut Encoder<'a>,
}

impl Sink for SecondPass<'_, '_> {
    fn values<T: Value>(&mut self, values: &[T]) -> Result<(), Error> {
        self.encoder.write(values, self.kernel);
        Ok(())
    }

    fn run(&mut self, first: u64, last: u64) -> Result<(), Error> {
        self.encoder.write_run(first, last);
        Ok(())
    }
}
