//! The encoder's first pass, which checks that the values are sorted and counts the gaps in each
//! class.

use kernels::cpu::Vector;
use kernels::dispatch;
use kernels::simd::prelude::*;

use crate::layout::code::{CLASSES, class};
use crate::{Error, Kernel, Value};

/// The number of gaps that the vector code counts at once. It is small enough that no byte-sized
/// counter can exceed 255.
const CHUNK_LEN: usize = 2048;
/// Up to this many values, the scalar loop is faster than the vector code.
const MAX_SCALAR_LEN: usize = 200;

/// The number of gaps in each class, for the values that have been added so far.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Histogram {
    /// The number of values.
    pub(crate) count: u64,
    /// The last value added, or `u64::MAX`, which stands for −1, if there is none yet.
    pub(crate) last: u64,
    pub(crate) classes: [u64; CLASSES],
}

impl Default for Histogram {
    fn default() -> Self {
        Self { count: 0, last: u64::MAX, classes: [0; CLASSES] }
    }
}

impl Histogram {
    /// Adds values, and fails unless each is greater than the one before it.
    pub(crate) fn add<T: Value>(&mut self, values: &[T], kernel: Kernel) -> Result<(), Error> {
        values.chunks(CHUNK_LEN + 1).try_for_each(|values| {
            self.add_scalar(&values[..1], kernel)?;
            let is_done = values.len() > MAX_SCALAR_LEN
                && dispatch!(kernel, simd: V => self.add_simd::<_, V, T>(simd, values), else false);
            if is_done { Ok(()) } else { self.add_scalar(&values[1..], kernel) }
        })
    }

    /// Adds values one at a time. Only this path reports which value is out of order.
    fn add_scalar<T: Value>(&mut self, values: &[T], kernel: Kernel) -> Result<(), Error> {
        kernel.run(
            #[inline(always)]
            || {
                let mut last = self.last;
                for (at, &value) in values.iter().enumerate() {
                    let value = value.into();
                    if value <= last && (at > 0 || self.count > 0) {
                        let index = self.count + at as u64;
                        return Err(if value < last {
                            Error::Unsorted { index, value }
                        } else {
                            Error::Repeated { index, value }
                        });
                    }
                    self.classes[class(value.wrapping_sub(last))] += 1;
                    last = value;
                }
                self.count += values.len() as u64;
                self.last = last;
                Ok(())
            },
        )
    }

    /// Adds `values[1..]`, where `values[0]` has already been added. If the values are not strictly
    /// increasing, it changes nothing and returns false. The scalar algorithm is:
    ///
    /// ```text
    /// for i in 1..values.len():
    ///     classes[class(values[i] - values[i - 1])] += 1
    /// ```
    ///
    /// Those increments cannot be vectorized, and each waits for the previous one of the same
    /// class. So this first stores each gap's number of leading zeros, which identifies its class,
    /// in a byte. Then, for each number from the minimum to the maximum, it counts the equal bytes
    /// with vector comparisons. Unused bytes hold 255, which matches no class.
    #[inline(always)]
    fn add_simd<S: Simd, V: Vector<S>, T: Value>(&mut self, simd: S, values: &[T]) -> bool {
        let mut leading_zeros = [u8::MAX; CHUNK_LEN];
        let mut is_sorted = true;
        for ((slot, &before), &value) in leading_zeros.iter_mut().zip(values).zip(&values[1..]) {
            is_sorted &= before < value;
            let gap = value.into().wrapping_sub(before.into());
            *slot =
                if T::MAX == u64::MAX { gap.leading_zeros() } else { (gap as u32).leading_zeros() }
                    as u8;
        }
        if !is_sorted {
            return false;
        }
        let filled = &leading_zeros[..values.len() - 1];
        let (min_zeros, max_zeros) =
            filled.iter().fold((u8::MAX, 0), |(min_zeros, max_zeros), &zeros| {
                (min_zeros.min(zeros), max_zeros.max(zeros))
            });
        for zeros in min_zeros..=max_zeros {
            let mut counts = V::ByteVector::splat(simd, 0);
            for bytes in
                leading_zeros[..filled.len().next_multiple_of(4 * V::LEN)].chunks_exact(4 * V::LEN)
            {
                counts = V::ByteVector::from_slice(simd, bytes)
                    .simd_eq(zeros)
                    .select(counts + 1, counts);
            }
            let count: u32 = counts.as_slice().iter().map(|&count| u32::from(count)).sum();
            self.classes[class(T::MAX >> zeros)] += u64::from(count);
        }
        self.count += filled.len() as u64;
        self.last = values[filled.len()].into();
        true
    }

    /// Adds the values `first..=last`, which must be above all earlier values. Returns `None` if
    /// the count overflows.
    #[inline]
    pub(crate) fn add_run(&mut self, first: u64, last: u64) -> Option<()> {
        self.count = self.count.checked_add(last - first)?.checked_add(1)?;
        self.classes[class(first.wrapping_sub(self.last))] += 1;
        self.classes[0] += last - first;
        self.last = last;
        Some(())
    }

    pub(crate) fn highest_class(&self) -> usize {
        self.classes.iter().rposition(|&count| count > 0).unwrap_or(0)
    }
}
