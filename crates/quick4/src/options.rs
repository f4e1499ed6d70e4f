//! The settings for encoding and decoding.

use crate::Kernel;

/// The variant and the kernel to use. Its methods are the encoding and decoding operations that
/// these settings affect.
///
/// A list records its variant, so decoding a list uses only the kernel setting. A single group does
/// not, so it must be decoded with the same variant that encoded it.
///
/// ```
/// use quick4::{Options, Variant};
///
/// let bytes = Options::default().variant(Variant::QuickCompression).encode(&[9u32, 2, 5]);
/// assert_eq!(quick4::decode::<u32>(&bytes)?, [9, 2, 5]);
/// # Ok::<(), quick4::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) variant: Variant,
    pub(crate) kernel: Kernel,
}

impl Options {
    /// Sets the variant of the group format.
    pub fn variant(self, variant: Variant) -> Self {
        Self { variant, ..self }
    }

    /// Sets the instruction set. The default is the fastest one that the processor supports.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }
}

/// A variant of the group format. The variants differ only in the meaning of a group's first byte:
/// which table its offset comes from, and how it records the original order of the values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// The default. The first byte records the positions of the two smallest values.
    #[default]
    Standard,
    /// Compatible with version 0.1 of the quick-compression crate. The first byte records the
    /// positions of the two largest values.
    QuickCompression,
}

impl Variant {
    /// Every variant, indexed by its discriminant, which is also its number in a list's header.
    pub(crate) const ALL: [Self; 2] = [Self::Standard, Self::QuickCompression];

    /// The eight offsets that a 32-bit group can subtract from its smallest value.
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
