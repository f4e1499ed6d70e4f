use crate::error::check_width;
use crate::{Error, Kernel};

/// Settings, with a method for each operation that they affect.
///
/// A list records its variant, mode and type, so reading one uses only the kernel. Blocks and parallel
/// packing record nothing, so both sides must name the same variant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) variant: Variant,
    pub(crate) mode: Mode,
    pub(crate) range: Range,
    pub(crate) kernel: Kernel,
}

impl Options {
    /// Sets the layout of blocks.
    pub fn variant(self, variant: Variant) -> Self {
        Self { variant, ..self }
    }

    /// Sets what a list's blocks hold.
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Sets which values the encoders of `u32` accept: `encode`, `encode_block` and `Encoder`, in every
    /// variant. `encode_compact` takes any.
    pub fn range(self, range: Range) -> Self {
        Self { range, ..self }
    }

    /// Sets the instruction set, in place of the fastest one.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    #[inline]
    pub(crate) fn on(kernel: Kernel) -> Self {
        Self { variant: Variant::Lucene84, mode: Mode::Smallest, range: Range::Full, kernel }
    }

    #[inline]
    pub(crate) fn check_range(&self, values: &[u32]) -> Result<(), Error> {
        match self.range {
            Range::Full => Ok(()),
            Range::Lucene => check_width(values, 31),
        }
    }
}

/// The layout of a block. Lucene's are named for the first of its postings formats to write them.
///
/// In some of those formats, the blocks of document ids have another layout: see
/// [Lucene's blocks](crate#lucenes-blocks).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// 128 values in 64-bit words: Lucene84, Lucene90, Lucene99 and Lucene912.
    #[default]
    Lucene84,
    /// 128 values in 32-bit words: Lucene101 and Lucene103.
    Lucene101,
    /// 256 values in 32-bit words: Lucene104.
    Lucene104,
    /// The compact list, which Lucene cannot read. It has no bare blocks of its own: the methods for
    /// blocks and parallel packing take it as `Lucene104`.
    Compact,
}

impl Variant {
    /// The number of values in a block.
    #[inline]
    pub const fn block_len(self) -> usize {
        match self {
            Self::Lucene84 | Self::Lucene101 => 128,
            Self::Lucene104 | Self::Compact => 256,
        }
    }

    /// The most bytes that a patched block takes.
    #[inline]
    pub const fn max_block_size(self) -> usize {
        3 + 4 * self.block_len()
    }
}

/// What a list's blocks hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Whichever of the others gives the fewest bytes. Finding out takes one more pass if the
    /// values do not ascend.
    #[default]
    Smallest,
    /// The values themselves.
    Plain,
    /// Frame of reference: each value less its block's minimum.
    Frame,
    /// Each value less the one before it. The values must ascend, and may repeat.
    Delta,
}

/// Which values an encoder accepts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Range {
    /// All of `u32`.
    #[default]
    Full,
    /// Values below 2^31, which Lucene can read.
    Lucene,
}
