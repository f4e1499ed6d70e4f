use super::Variant;
use crate::{Kernel, Mode};

/// The settings for Lucene's blocks. Each operation that they affect is also a method of this type.
///
/// There is no default, because a bare block does not record its [`Variant`], and another variant
/// would read it as other numbers.
///
/// ```
/// use pfor::lucene::{Options, Range, Variant};
///
/// let options = Options::new(Variant::Lucene101);
/// assert!(options.block_size(&[1 << 31; 128]).is_err()); // Lucene could not read this block
/// assert_eq!(options.range(Range::Full).block_size(&[1 << 31; 128]), Ok(515));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(super) variant: Variant,
    pub(super) mode: Mode,
    pub(super) range: Range,
    pub(super) kernel: Kernel,
}

impl Options {
    /// Returns the options for `variant`.
    pub fn new(variant: Variant) -> Self {
        Self { variant, mode: Mode::Smallest, range: Range::Lucene, kernel: Kernel::default() }
    }

    /// Sets how a list's values are transformed before they are packed. Bare blocks and parallel
    /// packing always hold the values themselves.
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Sets which values may go into bare blocks and parallel packing. Lists accept all of `u32`,
    /// since Lucene cannot read them anyway, and so does every decoder.
    pub fn range(self, range: Range) -> Self {
        Self { range, ..self }
    }

    /// Sets the instruction set to use. The default is the fastest one available.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }
}

/// Which values the encoders of bare blocks and of parallel packing accept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Range {
    /// All of `u32`, for bytes that only this crate will read.
    Full,
    /// Values below 2^31, which Lucene can read. This is the default.
    Lucene,
}

impl Range {
    /// The bit length of the largest value in the range.
    #[inline]
    pub(super) fn max_width(self) -> u32 {
        match self {
            Self::Full => 32,
            Self::Lucene => 31,
        }
    }
}
