use crate::Kernel;

/// Settings for encoding and decoding. Each operation that they affect is also a method of this
/// type.
///
/// A list records its variant, mode and type, so decoding one uses only the kernel setting. Bare
/// blocks have their own options, [`lucene::Options`](crate::lucene::Options).
///
/// ```
/// use pfor::{List, Mode, Options};
///
/// let bytes = Options::default().mode(Mode::Frame).encode_compact(&[1005u32, 1001, 1007])?;
/// assert_eq!(List::<u32>::new(&bytes)?.mode(), Mode::Frame);
/// # Ok::<(), pfor::Error>(())
/// ```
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

    /// Sets how values are transformed before they are packed.
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Sets which values `encode` and `Encoder` accept, whatever the variant. The default is
    /// [`Range::Full`]. `encode_compact` ignores this setting.
    pub fn range(self, range: Range) -> Self {
        Self { range, ..self }
    }

    /// Sets the instruction set to use. The default is the fastest one available.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    #[inline]
    pub(crate) fn on(kernel: Kernel) -> Self {
        Self { variant: Variant::Lucene84, mode: Mode::Smallest, range: Range::Full, kernel }
    }
}

/// The layout of a block. Each Lucene variant is named after the first postings format that used
/// it.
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
    /// The compact list, which Lucene cannot read. It has no bare blocks of its own, so the methods
    /// for single blocks and for parallel packing treat it as `Lucene104`.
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

    /// The maximum size in bytes of a block written by
    /// [`encode_block`](crate::lucene::Options::encode_block).
    #[inline]
    pub const fn max_block_size(self) -> usize {
        3 + 4 * self.block_len()
    }
}

/// How a list's values are transformed before they are packed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Whichever of the other modes gives the fewest bytes. If the values are not sorted, choosing
    /// takes one more pass over them.
    #[default]
    Smallest,
    /// The values themselves.
    Plain,
    /// Frame of reference: each value minus the minimum of its block.
    #[doc(alias = "FOR")]
    Frame,
    /// Each value minus the previous one. The values must be sorted, and may repeat.
    #[doc(alias = "gaps")]
    Delta,
}

/// The mode of an encoded list: any [`Mode`] except `Smallest`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Coding {
    Plain,
    Frame,
    Delta,
}

impl Coding {
    /// All codings, ordered as the format numbers them. When two give the same size, the earlier
    /// one is preferred.
    pub(crate) const ALL: [Self; 3] = [Self::Plain, Self::Frame, Self::Delta];

    pub(crate) fn mode(self) -> Mode {
        [Mode::Plain, Mode::Frame, Mode::Delta][self as usize]
    }

    /// The coding for `mode`, or `None` for [`Mode::Smallest`].
    pub(crate) fn of(mode: Mode) -> Option<Self> {
        Self::ALL.into_iter().find(|coding| coding.mode() == mode)
    }
}

/// Which values an encoder accepts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Range {
    /// All of `u32`. This is the default for lists, which only this crate reads.
    #[default]
    Full,
    /// Values below 2^31, which Lucene can read. This is the default for bare blocks.
    Lucene,
}

impl Range {
    /// The bit length of the largest value in the range.
    #[inline]
    pub(crate) fn max_width(self) -> u32 {
        match self {
            Self::Full => 32,
            Self::Lucene => 31,
        }
    }
}
