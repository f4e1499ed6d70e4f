use crate::{Error, Kernel, Meaning};

/// Settings for encoding and decoding. Each operation that they affect is also a method of this
/// type.
///
/// ```
/// use column::{Goal, Options};
///
/// let squares = Vec::from_iter((0..10_000i64).map(|n| n * n));
/// let bytes = Options::default().goal(Goal::Small).encode(&squares);
/// assert!(bytes.len() < column::encode(&squares).len());
/// assert_eq!(column::decode::<i64>(&bytes)?, squares);
/// # Ok::<(), column::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) goal: Goal,
    pub(crate) meaning: Meaning,
    pub(crate) limits: Limits,
    pub(crate) kernel: Kernel,
    /// The distinct strides of the array's shape in ascending order, followed by zeros.
    pub(crate) strides: [u16; MAX_STRIDE.ilog2() as usize + 1],
}

/// The longest lag that the encoder tries. A full chunk then still has at least four rows.
const MAX_STRIDE: u64 = 1 << 14;

impl Options {
    /// Sets whether the encoder favours decoding speed or size. The decoder does not need to be
    /// told which.
    pub fn goal(self, goal: Goal) -> Self {
        Self { goal, ..self }
    }

    /// Sets the [`Meaning`] that is recorded in the header. It does not affect how the values are
    /// encoded.
    pub fn meaning(self, meaning: Meaning) -> Self {
        Self { meaning, ..self }
    }

    /// Tells the encoder that the values are an array of this shape in row-major order, so that it
    /// can take differences between neighbours along any axis. A `get` may then read up to 65,536
    /// values.
    ///
    /// The shape is not recorded. A wrong shape can make the result larger, but the values still
    /// decode correctly. To record the shape, use [`encode_array`](Self::encode_array).
    pub fn shape_hint(mut self, shape: &[u64]) -> Self {
        let mut lens = shape.iter().skip(1).rev().filter(|&&len| len > 1);
        let mut stride = 1u64;
        for slot in &mut self.strides {
            *slot = if stride <= MAX_STRIDE { stride as u16 } else { 0 };
            stride = lens.next().map_or(u64::MAX, |&len| stride.saturating_mul(len));
        }
        self
    }

    /// Sets the limit on how many values a call may return in a vector.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Selects the instruction set to use. The default is the fastest that the processor supports.
    /// All kernels produce the same bytes.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    pub(crate) fn pfor(&self) -> pfor::Options {
        pfor::Options::default().mode(pfor::Mode::Smallest).kernel(self.kernel)
    }

    pub(crate) fn ncrlite(&self) -> ncrlite::Options {
        ncrlite::Options::default().kernel(self.kernel)
    }
}

/// Whether the encoder favours decoding speed or size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "level")]
pub enum Goal {
    /// Favours decoding speed. A `get` decodes at most 1,024 values unless a shape was given, and
    /// in a run-length encoded chunk up to 1,024 starts of runs as well.
    #[default]
    Fast,
    /// Favours size. The result is never larger than with [`Fast`](Self::Fast), and is often about
    /// a tenth smaller. Decoding takes two or three times as long on average, and a `get` may
    /// decode 65,536 values.
    Small,
}

/// Limits on the calls that return values in a vector. They protect against a small input that
/// expands enormously, since a few bytes can encode 65,536 values. They do not apply to streams, to
/// cursors, or to decoding into the caller's slice.
///
/// ```
/// use column::{Limit, Limits, Options};
///
/// let options = Options::default().limits(Limits::default().with(Limit::Values, 100));
/// assert!(options.decode::<u8>(&column::encode(&[0u8; 101])).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Limits {
    values: u64,
}

/// One of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The maximum number of values in a returned vector. The default is 100 million.
    Values,
}

impl Limits {
    /// Sets a limit.
    pub fn with(self, what: Limit, limit: u64) -> Self {
        match what {
            Limit::Values => Self { values: limit },
        }
    }

    /// The value of a limit.
    pub fn get(self, what: Limit) -> u64 {
        match what {
            Limit::Values => self.values,
        }
    }

    /// Converts `count` to a `usize`, or returns an error if it is above the limit.
    pub(crate) fn check(self, count: u64) -> Result<usize, Error> {
        let limit = self.values.min(isize::MAX as u64);
        if count <= limit { Ok(count as usize) } else { Err(Error::Limit { count, limit }) }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { values: 100_000_000 }
    }
}
