use crate::Kernel;

/// Settings for encoding and decoding. Each operation that they affect is also a method of this
/// type.
///
/// A list records its mode and type, so decoding one uses only the kernel setting. Lucene's blocks
/// have their own options, [`lucene::Options`](crate::lucene::Options).
///
/// ```
/// use pfor::{List, Mode, Options};
///
/// let bytes = Options::default().mode(Mode::Frame).encode(&[1005u32, 1001, 1007])?;
/// assert_eq!(List::<u32>::new(&bytes)?.mode(), Mode::Frame);
/// # Ok::<(), pfor::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) mode: Mode,
    pub(crate) kernel: Kernel,
}

impl Options {
    /// Sets how the values are stored.
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Sets the instruction set to use. The default is the fastest one available.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    #[inline]
    pub(crate) fn on(kernel: Kernel) -> Self {
        Self { mode: Mode::Auto, kernel }
    }
}

/// How a list stores its values: as a bitmap, or packed after one of three transformations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// A bitmap if the values are strictly increasing and it takes at most three times the fewest
    /// bytes, because set operations on it are much faster. Otherwise the same as `Smallest`.
    #[default]
    Auto,
    /// Whichever of the modes below gives the fewest bytes. If the values are not sorted, choosing
    /// takes one more pass over them.
    Smallest,
    /// The values themselves.
    Plain,
    /// Frame of reference: each value minus the minimum of its block.
    #[doc(alias = "FOR")]
    Frame,
    /// Each value minus the previous one. The values must be sorted, and may repeat.
    #[doc(alias = "gaps")]
    Delta,
    /// A bit for each integer from the first value to the last. The values must be strictly
    /// increasing. To bound the memory, the one at index i must be less than 2^24 + 1,024 i above the
    /// first. Lucene's blocks do not have this mode.
    #[doc(alias = "bitset")]
    Bitmap,
}

impl Mode {
    /// The largest bitmap, in bytes, that this mode prefers to a packed list of `packed_size` bytes.
    #[inline]
    pub(crate) fn max_bitmap_size(self, packed_size: usize) -> usize {
        match self {
            Self::Auto => packed_size.saturating_mul(3),
            Self::Smallest => packed_size - 1,
            Self::Bitmap => usize::MAX,
            Self::Plain | Self::Frame | Self::Delta => 0,
        }
    }
}

/// The mode of a packed list.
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

    /// The coding for `mode`, or `None` if it names none.
    pub(crate) fn of(mode: Mode) -> Option<Self> {
        Self::ALL.into_iter().find(|coding| coding.mode() == mode)
    }
}
