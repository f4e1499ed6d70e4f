use crate::Kernel;

/// Settings, with a method for each operation that they affect.
///
/// A list records its variant, so reading one uses only the kernel. A single group records nothing,
/// so both sides must name the same variant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) variant: Variant,
    pub(crate) kernel: Kernel,
}

impl Options {
    /// Sets the meaning of a group's first byte.
    pub fn variant(self, variant: Variant) -> Self {
        Self { variant, ..self }
    }

    /// Sets the instruction set, in place of the fastest one.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }
}

/// The table of offsets, and which end of the order a group's first byte spells out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// The order from the smallest value up.
    #[default]
    Standard,
    /// The groups of the quick-compression crate, 0.1.
    QuickCompression,
}

impl Variant {
    /// In the order of their numbers.
    pub(crate) const ALL: [Self; 2] = [Self::Standard, Self::QuickCompression];

    #[inline(always)]
    pub(crate) const fn offsets(self) -> &'static [u32; 8] {
        match self {
            Self::Standard => &[0, 0xf, 0xff, 0xfff, 0xffff, 0xf_ffff, 0xff_ffff, 0xfff_ffff],
            Self::QuickCompression => {
                &[0, 0xff, 0xfff, 0xffff, 0xf_ffff, 0xff_ffff, 0xfff_ffff, 0xffff_ffff]
            }
        }
    }
}
