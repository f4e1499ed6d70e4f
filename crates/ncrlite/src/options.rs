//! Settings for limits, index density, lanes and the instruction set.

use crate::{Error, Kernel};

/// Settings for encoding, decoding and queries. Each operation that they affect is also a method of
/// this type. No setting changes the encoded bytes.
///
/// ```
/// use ncrlite::{Density, Options};
///
/// let options = Options::default().density(Density::every(256));
/// let bytes = options.encode(&[2u32, 3, 5])?;
/// assert_eq!(options.decode::<u32>(&bytes)?, [2, 3, 5]);
/// assert!(options.view(&bytes)?.contains(5));
/// # Ok::<(), ncrlite::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) limits: Limits,
    pub(crate) density: Density,
    pub(crate) lanes: Lanes,
    pub(crate) kernel: Kernel,
}

impl Options {
    /// Sets the limits on how many values may be collected into memory.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the density of a [`View`](crate::View)'s index.
    pub fn density(self, density: Density) -> Self {
        Self { density, ..self }
    }

    /// Sets how many lanes decode one stream.
    pub fn lanes(self, lanes: Lanes) -> Self {
        Self { lanes, ..self }
    }

    /// Sets the instruction set. The default is the fastest one that is available.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }
}

/// A quantity that [`Limits`] can restrict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The number of values in one set. The default is 100 million, which take 800 MB as `u64`.
    Values,
}

/// Limits on what is collected into memory: decoded values, and the results of set operations.
/// Views, iterators and the streaming decoder collect nothing, so no limit applies to them.
///
/// ```
/// use ncrlite::{Error, Limit, Limits, Options};
///
/// let options = Options::default().limits(Limits::default().with(Limit::Values, 2));
/// let bytes = ncrlite::encode(&[2u64, 3, 5])?;
/// assert_eq!(options.decode::<u64>(&bytes), Err(Error::Limit { count: 3, limit: 2 }));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Limits {
    values: u64,
}

impl Limits {
    /// Sets one limit.
    pub fn with(self, what: Limit, limit: u64) -> Self {
        match what {
            Limit::Values => Self { values: limit },
        }
    }

    /// The value of one limit.
    pub fn get(&self, what: Limit) -> u64 {
        match what {
            Limit::Values => self.values,
        }
    }

    /// Checks that a set of `count` values is within the limit.
    #[inline]
    pub(crate) fn check(self, count: u64) -> Result<(), Error> {
        if count <= self.values { Ok(()) } else { Err(Error::Limit { count, limit: self.values }) }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { values: 100_000_000 }
    }
}

/// How many samples a [`View`](crate::View)'s index has. A *sample* records a value and its
/// position in the stream, so that decoding can start there, and takes about 5 bytes.
///
/// On average, a query decodes half the values between two samples, so a denser index is larger and
/// faster. Many queries in one call cost little more than decoding the set, at any density.
#[doc(alias = "sample_rate")]
#[doc(alias = "skip_interval")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Density {
    pub(crate) interval: u32,
}

impl Density {
    /// Takes one sample for every `interval` values. An interval of 0 is treated as 1. The default
    /// is 36.
    pub fn every(interval: u32) -> Self {
        Self { interval: interval.max(1) }
    }
}

impl Default for Density {
    fn default() -> Self {
        Self::every(36)
    }
}

/// Whether the decoder works at several positions of the stream at once, to keep the processor
/// busy. Each such position is a *lane*, and all lanes run on the calling thread. The setting
/// affects only speed and memory: results and errors are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lanes {
    /// Uses several lanes where that is faster. They take up to 100 kB of scratch memory.
    #[default]
    Several,
    /// Decodes one gap after another, with no scratch memory.
    One,
}
