//! Writing values to memory that has not been zeroed first.

use alloc::vec::Vec;
use core::mem::MaybeUninit;

use crate::Value;
use crate::cpu::prefetch_from;

/// A write cursor over memory that may be uninitialised. It fills from the start, like a `Vec` with
/// a fixed capacity.
///
/// Zeroing the output and the scratch space would take a tenth of a fast decoder's time. This type
/// lets safe code skip that, because it gives access only to values that have been written.
///
/// ```
/// let mut values = Vec::with_capacity(4);
/// kernels::uninit::Output::replace(&mut values, |out| {
///     out.extend_from_slice(&[7, 8]);
///     out.extend(1..3);
/// });
/// assert_eq!(values, [7, 8, 1, 2]);
/// ```
#[derive(Debug)]
pub struct Output<'a, T> {
    /// Invariant: the first `max(len, initialized)` slots are initialised. No method ever makes a
    /// slot uninitialised again.
    slots: &'a mut [MaybeUninit<T>],
    /// The number of values that have been written.
    len: usize,
    /// The number of leading slots that are known to hold old values, and so need no zeroing.
    initialized: usize,
}

/// Uninitialised space for `N` values on the stack, aligned to a cache line.
///
/// ```
/// let mut buffer = kernels::uninit::Buffer::<u32, 128>::uninit();
/// let mut out = buffer.output();
/// out.extend(0..3);
/// assert_eq!(out.written(), [0, 1, 2]);
/// ```
#[derive(Debug)]
#[repr(align(64))]
pub struct Buffer<T: Copy, const N: usize>([MaybeUninit<T>; N]);

impl<T: Copy, const N: usize> Buffer<T, N> {
    /// Creates a buffer without writing to its memory, so it costs nothing at run time.
    #[inline(always)]
    pub fn uninit() -> Self {
        Self([const { MaybeUninit::uninit() }; N])
    }

    /// An empty output over this buffer.
    #[inline(always)]
    pub fn output(&mut self) -> Output<'_, T> {
        Output { slots: &mut self.0, len: 0, initialized: 0 }
    }
}

impl<'a, T: Value> Output<'a, T> {
    /// The same output, if `T` is `u32`.
    #[inline(always)]
    pub fn narrow(&mut self) -> Option<&mut Output<'a, u32>> {
        T::narrow_output(self)
    }
}

impl<'a, T: Copy> Output<'a, T> {
    /// An empty output that overwrites `values`.
    #[inline(always)]
    pub fn over(values: &'a mut [T]) -> Self {
        let initialized = values.len();
        // SAFETY: the two types have the same layout, and only initialised values are ever written.
        let slots = unsafe { &mut *(core::ptr::from_mut(values) as *mut [MaybeUninit<T>]) };
        Self { slots, len: 0, initialized }
    }

    /// Replaces the contents of `vec` with the values that `write` appends to its argument. The
    /// vector is not grown, so reserve enough capacity first.
    ///
    /// # Panics
    /// If `write` replaces its argument with another output.
    #[inline(always)]
    pub fn replace<R>(vec: &mut Vec<T>, write: impl FnOnce(&mut Output<'_, T>) -> R) -> R {
        let initialized = vec.len();
        // `clear` does not touch the memory, so the old values stay initialised.
        vec.clear();
        Self::append_over(vec, initialized, write)
    }

    /// Like [`replace`](Self::replace), but keeps the contents of `vec`. The output starts after them.
    ///
    /// # Panics
    /// If `write` replaces its argument with another output.
    #[inline(always)]
    pub fn append<R>(vec: &mut Vec<T>, write: impl FnOnce(&mut Output<'_, T>) -> R) -> R {
        Self::append_over(vec, 0, write)
    }

    /// The first `initialized` slots of the vector's spare capacity must be initialised.
    #[inline(always)]
    fn append_over<R>(
        vec: &mut Vec<T>,
        initialized: usize,
        write: impl FnOnce(&mut Output<'_, T>) -> R,
    ) -> R {
        let (result, len) = Output::write_to(vec.spare_capacity_mut(), initialized, write);
        // SAFETY: `write_to` has initialised that many slots of the spare capacity.
        unsafe { vec.set_len(vec.len() + len) };
        result
    }

    /// Appends the values that `write` appends to its argument, and returns their number. That
    /// argument is a local output with a capacity of `N`, so a loop can keep its length in a register,
    /// and the compiler can often remove its bounds checks.
    ///
    /// # Panics
    /// If `N` values do not fit, or if `write` replaces its argument with another output.
    #[inline(always)]
    pub fn write_up_to<const N: usize>(&mut self, write: impl FnOnce(&mut Output<'_, T>)) -> usize {
        let ((), len) = Output::write_to(&mut self.slots[self.len..][..N], 0, write);
        self.len += len;
        len
    }

    /// Gives `write` an empty output over `slots`, of which the first `initialized` must be
    /// initialised. Also returns how many leading slots it has written.
    #[inline(always)]
    fn write_to<R>(
        slots: &mut [MaybeUninit<T>],
        initialized: usize,
        write: impl FnOnce(&mut Output<'_, T>) -> R,
    ) -> (R, usize) {
        let start = slots.as_ptr();
        let mut output = Output { slots, len: 0, initialized };
        let result = write(&mut output);
        // The length counts these slots only if the output still starts at them.
        assert!(core::ptr::eq(output.slots.as_ptr(), start));
        (result, output.len)
    }

    /// Shortens the output to `len` values. It does nothing if the output is already that short.
    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        self.initialized = self.initialized.max(self.len);
        self.len = self.len.min(len);
    }

    /// Appends `count` values and returns them for the caller to overwrite. They keep their old
    /// contents if all of that memory is known to be initialised, and are otherwise set to
    /// `T::default()`.
    ///
    /// # Panics
    /// If they do not fit.
    #[inline(always)]
    pub fn push_slice(&mut self, count: usize) -> &mut [T]
    where
        T: Default,
    {
        let start = self.len;
        let slots = &mut self.slots[start..][..count];
        if start + count > self.initialized {
            slots.fill(MaybeUninit::new(T::default()));
        }
        self.len += count;
        &mut self.written()[start..]
    }

    /// Prefetches memory for `count` values a fixed distance past the write position, as
    /// [`prefetch_ahead`](crate::cpu::prefetch_ahead) does.
    #[inline(always)]
    pub fn prefetch(&self, count: usize) {
        prefetch_from(self.slots.as_ptr().wrapping_add(self.len), count);
    }

    /// How many more values fit.
    #[inline(always)]
    pub fn spare_capacity(&self) -> usize {
        self.slots.len() - self.len
    }

    /// Appends `count` values, which come `N` at a time from `group(0)`, `group(1)` and so on. If
    /// `count` is not a multiple of `N`, the extra values of the last group are discarded.
    ///
    /// # Panics
    /// If the groups do not fit whole.
    #[inline(always)]
    pub fn push_groups<const N: usize>(
        &mut self,
        count: usize,
        mut group: impl FnMut(usize) -> [T; N],
    ) {
        let groups = &mut self.slots[self.len..].as_chunks_mut::<N>().0[..count.div_ceil(N)];
        for (index, slots) in groups.iter_mut().enumerate() {
            // SAFETY: `N` slots have the layout of `[T; N]`.
            unsafe { slots.as_mut_ptr().cast::<[T; N]>().write(group(index)) };
        }
        self.len += count;
    }

    /// Appends the first `count` values of `group`, without a branch on `count`.
    ///
    /// # Panics
    /// If the whole group does not fit.
    #[inline(always)]
    pub fn push_first<const N: usize>(&mut self, count: usize, group: [T; N]) {
        self.push_groups(N, |_| group);
        self.len -= N - count.min(N);
    }

    /// Appends the values of an iterator, and stops early if the output is full.
    #[inline(always)]
    pub fn extend(&mut self, values: impl Iterator<Item = T>) {
        let slots = self.slots[self.len..].iter_mut();
        let mut count = 0;
        for (slot, value) in slots.zip(values) {
            slot.write(value);
            count += 1;
        }
        self.len += count;
    }

    /// Appends a copy of `values`.
    ///
    /// # Panics
    /// If they do not fit.
    #[inline(always)]
    pub fn extend_from_slice(&mut self, values: &[T]) {
        let slots = &mut self.slots[self.len..][..values.len()];
        // SAFETY: the slices are equally long, and one is borrowed mutably, so they do not overlap.
        unsafe {
            slots.as_mut_ptr().cast::<T>().copy_from_nonoverlapping(values.as_ptr(), values.len())
        };
        self.len += values.len();
    }

    /// The values that have been written.
    #[inline(always)]
    pub fn written(&mut self) -> &mut [T] {
        Output { slots: &mut *self.slots, len: self.len, initialized: 0 }.into_written()
    }

    /// Like [`written`](Self::written), but the result lives as long as the underlying memory.
    #[inline(always)]
    pub fn into_written(self) -> &'a mut [T] {
        // SAFETY: the first `len` slots exist and are initialised.
        unsafe { core::slice::from_raw_parts_mut(self.slots.as_mut_ptr().cast(), self.len) }
    }
}
