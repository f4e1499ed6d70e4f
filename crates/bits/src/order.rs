/// The order in which bits fill a byte and a field: [`Lsb`] or [`Msb`].
pub trait Order: sealed::Sealed + Copy + core::fmt::Debug {
    /// Whether the highest bit goes first.
    const HIGHEST_FIRST: bool;
}

/// Least significant bit first, as in DEFLATE. Each byte fills from its lowest bit, and a field's
/// lowest bit is stored first.
#[derive(Clone, Copy, Debug)]
pub enum Lsb {}

/// Most significant bit first, as in JPEG. Each byte fills from its highest bit, and a field's
/// highest bit is stored first.
#[derive(Clone, Copy, Debug)]
pub enum Msb {}

impl Order for Lsb {
    const HIGHEST_FIRST: bool = false;
}

impl Order for Msb {
    const HIGHEST_FIRST: bool = true;
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for super::Lsb {}
    impl Sealed for super::Msb {}
}
