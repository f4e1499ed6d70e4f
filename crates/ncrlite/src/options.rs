use crate::{Error, Kernel};

/// Settings, with a method for each operation that they affect. None of them changes the bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) limits: Limits,
    pub(crate) density: Density,
    pub(crate) lanes: Lanes,
    pub(crate) kernel: Kernel,
}

impl Options {
    /// Sets how much may be collected into memory.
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

    /// Sets the instruction set, in place of the fastest one.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }
}

/// Something that [`Limits`] bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The values of one set: 100 million by default, or 800 MB as `u64`.
    Values,
}

/// Bounds on what is collected into memory: decoded values, and the results of set operations.
/// Views, iterators and the streaming decoder collect nothing and have no limit.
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

    /// Checks a set of `count` values.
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

/// How closely a [`View`](crate::View)'s index samples the set. A sample takes about 5 bytes, and a
/// query decodes half the values between two samples on average. Where many queries come in one
/// call, they cost little more than decoding the set, at any density.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Density {
    pub(crate) interval: u32,
}

impl Density {
    /// One sample for every `interval` values; 0 counts as 1. The default is 36.
    pub fn every(interval: u32) -> Self {
        Self { interval: interval.max(1) }
    }
}

impl Default for Density {
    fn default() -> Self {
        Self::every(36)
    }
}

/// How many places in the stream one thread decodes at once. Results and errors are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lanes {
    /// Several, wherever that pays. It takes up to 100 kB of scratch memory.
    #[default]
    Several,
    /// One: the serial decoder.
    One,
}
