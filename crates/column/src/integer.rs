//! The integer types that a column can hold, and arithmetic helpers.
//!
//! Code that is not generic over the type handles a value as a *word*, which is an `i64`. Narrower
//! types are sign- or zero-extended to it, and a `u64` keeps its bits, so `u64::MAX` is the word
//! −1.

use core::fmt::{self, Debug};
use core::ops::RangeInclusive;

/// The integer type of a column's values, as recorded in its header.
///
/// ```
/// use column::Type;
///
/// assert_eq!(Type::of(&column::encode(&[1u16, 2]))?, Type::U16);
/// # Ok::<(), column::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the type of that name")]
pub enum Type {
    U8,
    U16,
    U32,
    U64,
    I8,
    I16,
    I32,
    I64,
}

impl Type {
    /// All types, indexed by their code in the header.
    pub(crate) const ALL: [Self; 8] =
        [Self::U8, Self::U16, Self::U32, Self::U64, Self::I8, Self::I16, Self::I32, Self::I64];

    /// The width in bits: 8, 16, 32 or 64.
    #[inline]
    pub const fn bits(self) -> u32 {
        8 << (self as u32 % 4)
    }

    /// Whether it has negative values.
    #[inline]
    pub const fn is_signed(self) -> bool {
        self as u32 >= 4
    }

    /// The signed type of the same width.
    pub(crate) fn signed(self) -> Self {
        Self::ALL[self as usize | 4]
    }

    #[inline]
    pub(crate) fn range(self) -> RangeInclusive<i128> {
        let count = 1 << self.bits();
        if self.is_signed() { -count / 2..=count / 2 - 1 } else { 0..=count - 1 }
    }

    /// Truncates `word` to this type's width, and then sign- or zero-extends it back to 64 bits.
    #[inline(always)]
    pub(crate) fn extend(self, word: i64) -> i64 {
        let mask = (u64::MAX >> (64 - self.bits())) as i64;
        let sign = i64::from(self.is_signed()) << (self.bits() - 1);
        (word & mask ^ sign).wrapping_sub(sign)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64"][*self as usize])
    }
}

/// A type that a column can hold: any integer of 8 to 64 bits.
pub trait Integer:
    Sealed + Copy + Debug + Default + Ord + Into<i128> + Send + Sync + 'static
{
    /// The [`Type`] that a column of these values records.
    const TYPE: Type;
}

pub(crate) use sealed::Sealed;
mod sealed {
    pub trait Sealed: Sized {
        /// The type in which a pfor list stores these values. pfor has no types narrower than 32
        /// bits.
        type Listed: pfor::Integer + From<Self>;
        /// The signed type of the same width.
        type Signed: super::Integer;

        fn word(self) -> i64;

        /// Truncates a word to this type.
        fn wrap(word: i64) -> Self;

        /// `plus` and `times` wrap. They work in this type instead of in words, so that vectorized
        /// loops over a narrow type get more lanes.
        fn plus(self, other: Self) -> Self;
        fn times(self, other: Self) -> Self;
    }
}

macro_rules! integers {
    ($($type:ty: $name:ident in $listed:ty, $signed:ty);*) => {$(
        impl Integer for $type {
            const TYPE: Type = Type::$name;
        }

        impl Sealed for $type {
            type Listed = $listed;
            type Signed = $signed;

            #[inline(always)]
            fn word(self) -> i64 {
                self as i64
            }

            #[inline(always)]
            fn wrap(word: i64) -> Self {
                word as Self
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }
        }
    )*};
}

integers!(u8: U8 in u32, i8; u16: U16 in u32, i16; u32: U32 in u32, i32; u64: U64 in u64, i64);
integers!(i8: I8 in i32, i8; i16: I16 in i32, i16; i32: I32 in i32, i32; i64: I64 in i64, i64);

/// The number of bits needed to represent `number`, which is 0 for zero.
#[inline(always)]
pub(crate) fn bit_width(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

/// The greatest common divisor, which is 0 only if all the numbers are.
pub(crate) fn gcd_of(numbers: impl Iterator<Item = u64>) -> u64 {
    let mut divisor = 0;
    for mut number in numbers {
        while divisor != 0 {
            (number, divisor) = (divisor, number % divisor);
        }
        divisor = number;
        if divisor == 1 {
            break;
        }
    }
    divisor
}
