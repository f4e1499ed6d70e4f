/// The order in which bits fill a byte and a field: [`Lsb`] or [`Msb`].
pub trait Order: sealed::Sealed + Copy + core::fmt::Debug {
    /// Whether the highest bit goes first.
    const HIGHEST_FIRST: bool;
}

/// Bytes fill from their lowest bit, and fields go lowest bit first.
#[derive(Clone, Copy, Debug)]
pub enum Lsb {}

/// Bytes fill from their highest bit, and fields go highest bit first.
#[derive(Clone, Copy, Debug)]
pub enum Msb {}

impl Order for Lsb {
    const HIGHEST_FIRST: bool = false;
}

impl Order for Msb {
    const HIGHEST_FIRST: bool = true;
}

mod sealed {
    pub trait Sealed {
        #[cfg(feature = "stream")]
        type Endian: bitstream_io::Endianness + core::fmt::Debug;
    }

    impl Sealed for super::Lsb {
        #[cfg(feature = "stream")]
        type Endian = bitstream_io::LittleEndian;
    }

    impl Sealed for super::Msb {
        #[cfg(feature = "stream")]
        type Endian = bitstream_io::BigEndian;
    }
}
