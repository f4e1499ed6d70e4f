//! The types of a list's values.

use alloc::vec::Vec;
use core::fmt::{self, Debug};

use bits::zigzag;
use kernels::Value;
use kernels::sorted::Operation;

use crate::Kernel;

/// The integer type that a list was encoded from. A list of Lucene's blocks always holds `u32`.
///
/// ```
/// assert_eq!(pfor::Type::of(&pfor::encode(&[-1i64])), Ok(pfor::Type::I64));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// `u32`.
    U32,
    /// `u64`.
    U64,
    /// `i32`.
    I32,
    /// `i64`.
    I64,
}

impl Type {
    /// All types, ordered as the format numbers them.
    pub(crate) const ALL: [Self; 4] = [Self::U32, Self::U64, Self::I32, Self::I64];

    /// The size of the type in bits: 32 or 64.
    #[inline]
    pub fn bits(self) -> u32 {
        if matches!(self, Self::U32 | Self::I32) { 32 } else { 64 }
    }

    /// Whether it has negative values.
    #[inline]
    pub fn is_signed(self) -> bool {
        matches!(self, Self::I32 | Self::I64)
    }

    #[inline]
    pub(crate) fn min_value(self) -> i128 {
        if self.is_signed() { (i64::MIN >> (64 - self.bits())).into() } else { 0 }
    }

    #[inline]
    pub(crate) fn max_value(self) -> i128 {
        (u64::MAX >> (64 - self.bits() + u32::from(self.is_signed()))).into()
    }

    /// Interprets the low bits of `bits` as a value of this type.
    #[inline]
    pub(crate) fn value(self, bits: u64) -> i128 {
        match self {
            Self::U32 => (bits as u32).into(),
            Self::U64 => bits.into(),
            Self::I32 => (bits as i32).into(),
            Self::I64 => (bits as i64).into(),
        }
    }

    /// Zigzag encodes a value of a signed type. A value of an unsigned type is returned unchanged.
    #[inline(always)]
    pub(crate) fn zigzag_encode(self, value: i128) -> u64 {
        if self.is_signed() { zigzag::encode(value as i64) } else { value as u64 }
    }

    /// The inverse of [`zigzag_encode`](Self::zigzag_encode).
    #[inline(always)]
    pub(crate) fn zigzag_decode(self, number: u64) -> i128 {
        if self.is_signed() { zigzag::decode(number).into() } else { number.into() }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["u32", "u64", "i32", "i64"][*self as usize])
    }
}

/// A type that a compact list can hold: `u32`, `u64`, `i32` or `i64`.
pub trait Integer:
    Sealed + Copy + Debug + Default + Ord + Into<i128> + Send + Sync + 'static
{
    /// The [`Type`] that stands for this type at run time.
    const TYPE: Type;
}

pub(crate) use sealed::Sealed;
mod sealed {
    use alloc::vec::Vec;

    pub trait Sealed: bytemuck::Pod {
        /// The unsigned type of the same size.
        type Unsigned: kernels::Value + bytemuck::Pod;

        /// Truncates `bits` to this type.
        fn wrap(bits: u64) -> Self;

        /// The same vector, if this type is `u32`.
        #[inline(always)]
        fn narrow_vec(_: &mut Vec<Self>) -> Option<&mut Vec<u32>> {
            None
        }
    }
}

macro_rules! integer {
    ($type:ty, $name:ident, $unsigned:ty $(, $more:item)?) => {
        impl Integer for $type {
            const TYPE: Type = Type::$name;
        }

        impl Sealed for $type {
            type Unsigned = $unsigned;

            #[inline(always)]
            fn wrap(bits: u64) -> Self {
                bits as Self
            }

            $($more)?
        }
    };
}

integer!(
    u32,
    U32,
    u32,
    #[inline(always)]
    fn narrow_vec(values: &mut Vec<u32>) -> Option<&mut Vec<u32>> {
        Some(values)
    }
);
integer!(u64, U64, u64);
integer!(i32, I32, u32);
integer!(i64, I64, u64);

/// The same slice, if `T` is unsigned.
#[inline(always)]
pub(crate) fn if_unsigned<T: Integer>(values: &[T]) -> Option<&[T::Unsigned]> {
    (!T::TYPE.is_signed()).then(|| bytemuck::cast_slice(values))
}

/// The same slice, if `T` is `u32`.
#[inline(always)]
pub(crate) fn if_u32<T: Integer>(values: &[T]) -> Option<&[u32]> {
    if_unsigned(values).and_then(Value::narrow)
}

/// A value in two's complement.
#[inline(always)]
pub(crate) fn bits_of<T: Integer>(value: T) -> u64 {
    value.into() as u64
}

/// `high - low`, which must not be negative.
#[inline(always)]
pub(crate) fn distance<T: Integer>(low: T, high: T) -> u64 {
    bits_of(high).wrapping_sub(bits_of(low)) & T::Unsigned::MAX
}

#[inline(always)]
pub(crate) fn min_of<T: Integer>() -> T {
    T::wrap(T::TYPE.min_value() as u64)
}

#[inline(always)]
pub(crate) fn max_of<T: Integer>() -> T {
    T::wrap(T::TYPE.max_value() as u64)
}

/// `value + 1`, or `None` if that overflows.
#[inline(always)]
pub(crate) fn successor<T: Integer>(value: T) -> Option<T> {
    (value < max_of()).then(|| T::wrap(bits_of(value).wrapping_add(1)))
}

/// How sorted a sequence is. Each variant is a stronger guarantee than the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Order {
    None,
    Ascending,
    /// Strictly increasing: sorted, with no duplicates.
    Strict,
}

impl Order {
    pub(crate) fn of<T: Integer>(kernel: Kernel, values: &[T]) -> Self {
        /// The number of values compared between branches: enough to vectorise, but few enough to
        /// stop early on unsorted input.
        const SEGMENT: usize = 1024;
        kernel.run(
            #[inline(always)]
            || {
                let mut order = Self::Strict;
                let later = values.get(1..).unwrap_or_default();
                for (at, later) in later.chunks(SEGMENT).enumerate() {
                    let predecessors = &values[at * SEGMENT..][..later.len()];
                    let values = later;
                    let pairs = || predecessors.iter().zip(values);
                    if order == Self::Strict
                        && pairs()
                            .fold(0u32, |any, (before, value)| any | u32::from(value <= before))
                            != 0
                    {
                        order = Self::Ascending;
                    }
                    if order == Self::Ascending
                        && pairs()
                            .fold(0u32, |any, (before, value)| any | u32::from(value < before))
                            != 0
                    {
                        return Self::None;
                    }
                }
                order
            },
        )
    }
}

/// Applies a set operation to two strictly increasing slices. The result is in `scratch`.
pub(crate) fn combine<'s, T: Integer>(
    operation: Operation,
    kernel: Kernel,
    [a, b]: [&[T]; 2],
    scratch: &'s mut Vec<T::Unsigned>,
) -> &'s mut [T] {
    if let Some((a, b)) = if_unsigned(a).zip(if_unsigned(b)) {
        let len = operation.apply(kernel, a, b, scratch).len();
        return bytemuck::cast_slice_mut(&mut scratch[..len]);
    }
    // The kernels take unsigned values. Flipping the sign bit maps signed values to unsigned ones
    // in the same order.
    let flip = |bits: u64| T::Unsigned::truncate(bits ^ T::TYPE.min_value() as u64);
    let [a, b] =
        [a, b].map(|values| Vec::from_iter(values.iter().map(|&value| flip(bits_of(value)))));
    let len = operation.apply(kernel, &a, &b, scratch).len();
    scratch[..len].iter_mut().for_each(|value| *value = flip((*value).into()));
    bytemuck::cast_slice_mut(&mut scratch[..len])
}
