use alloc::vec::Vec;
use core::fmt::Debug;
use core::hash::Hash;

use crate::cpu::Kernel;
use crate::sorted::{Merge, Operation};
use crate::uninit::Output;

/// The integer types that the codecs take and return: `u32` and `u64`. This trait is sealed.
pub trait Value:
    sealed::Sealed + Copy + Debug + Default + Ord + Hash + From<u32> + Into<u64> + Send + Sync + 'static
{
    /// The largest value of the type.
    const MAX: u64;

    /// Converts `value` to this type, and discards the high bits that do not fit.
    #[doc(hidden)]
    fn truncate(value: u64) -> Self;

    /// Runs a set operation with the loops that are specialised for this type.
    #[doc(hidden)]
    fn merge(kernel: Kernel, operation: Operation, merge: &mut Merge<'_, Self>);

    /// The same slice, if this type is `u64`.
    #[doc(hidden)]
    fn wide_mut(_: &mut [Self]) -> Option<&mut [u64]> {
        None
    }

    /// The same slice, if this type is `u32`.
    #[doc(hidden)]
    fn narrow(_: &[Self]) -> Option<&[u32]> {
        None
    }

    /// The same slice, if this type is `u32`.
    #[doc(hidden)]
    fn narrow_mut(_: &mut [Self]) -> Option<&mut [u32]> {
        None
    }

    /// The same vector, if this type is `u32`.
    #[doc(hidden)]
    fn narrow_vec(_: &mut Vec<Self>) -> Option<&mut Vec<u32>> {
        None
    }

    /// The same output, if this type is `u32`.
    #[doc(hidden)]
    fn narrow_output<'a, 'b>(_: &'b mut Output<'a, Self>) -> Option<&'b mut Output<'a, u32>> {
        None
    }
}

impl Value for u32 {
    const MAX: u64 = u32::MAX as u64;

    fn merge(kernel: Kernel, operation: Operation, merge: &mut Merge<'_, Self>) {
        merge.run(kernel, operation);
    }

    #[inline(always)]
    fn truncate(value: u64) -> Self {
        value as u32
    }

    #[inline(always)]
    fn narrow(values: &[u32]) -> Option<&[u32]> {
        Some(values)
    }

    #[inline(always)]
    fn narrow_mut(values: &mut [u32]) -> Option<&mut [u32]> {
        Some(values)
    }

    #[inline(always)]
    fn narrow_vec(values: &mut Vec<u32>) -> Option<&mut Vec<u32>> {
        Some(values)
    }

    #[inline(always)]
    fn narrow_output<'a, 'b>(out: &'b mut Output<'a, u32>) -> Option<&'b mut Output<'a, u32>> {
        Some(out)
    }
}

impl Value for u64 {
    const MAX: u64 = u64::MAX;

    fn merge(kernel: Kernel, operation: Operation, merge: &mut Merge<'_, Self>) {
        merge.run(kernel, operation);
    }

    #[inline(always)]
    fn wide_mut(values: &mut [u64]) -> Option<&mut [u64]> {
        Some(values)
    }

    #[inline(always)]
    fn truncate(value: u64) -> Self {
        value
    }
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for u32 {}
    impl Sealed for u64 {}
}
