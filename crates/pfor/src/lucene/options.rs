use crate::{Kernel, Range, Variant};

/// The settings for bare blocks and parallel packing, which are also methods of this type.
///
/// There is no default, because those bytes do not record their [`Variant`], and another variant
/// would read them as other numbers.
///
/// ```
/// use pfor::{Range, Variant, lucene};
///
/// let options = lucene::Options::new(Variant::Lucene101);
/// assert!(options.block_size(&[1 << 31; 128]).is_err()); // Lucene could not read this block
/// assert_eq!(options.range(Range::Full).block_size(&[1 << 31; 128]), Ok(515));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(super) variant: Variant,
    pub(super) range: Range,
    pub(super) kernel: Kernel,
}

impl Options {
    /// Returns the options for `variant`, which accept only the values that Lucene can read.
    pub fn new(variant: Variant) -> Self {
        Self { variant, range: Range::Lucene, kernel: Kernel::default() }
    }

    /// Sets which values the encoders accept. The decoders read all of `u32` with either range.
    pub fn range(self, range: Range) -> Self {
        Self { range, ..self }
    }

    /// Sets the instruction set to use. The default is the fastest one available.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }
}
