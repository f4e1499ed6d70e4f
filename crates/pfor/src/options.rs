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
    /// Sets how values are transformed before they are packed.
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Sets the instruction set to use. The default is the fastest one available.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    #[inline]
    pub(crate) fn on(kernel: Kernel) -> Self {
        Self { mode: Mode::Smallest, kernel }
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
