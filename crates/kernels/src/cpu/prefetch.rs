/// Hints to the processor that the cache line at `address` will be used soon.
///
/// The address need not be valid. This does nothing on targets other than x86-64 and 64-bit ARM.
#[inline(always)]
#[allow(unused_variables, clippy::not_unsafe_ptr_arg_deref, reason = "nothing is read")]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch never faults, whatever the address.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, whatever the address, and changes no state that a program
    // can see.
    unsafe {
        core::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
}

/// Prefetches as many whole cache lines as `block` is long, starting 2,048 bytes after its start.
/// Call it for each block of a sequential pass through memory.
#[inline(always)]
pub fn prefetch_ahead<T>(block: &[T]) {
    prefetch_from(block.as_ptr(), block.len());
}

/// [`prefetch_ahead`] for `len` items at `start`, which need not exist.
#[inline(always)]
pub(crate) fn prefetch_from<T>(start: *const T, len: usize) {
    const DISTANCE: usize = 2048;
    const CACHE_LINE: usize = 64;
    for line in 0..len * size_of::<T>() / CACHE_LINE {
        prefetch(start.wrapping_byte_add(DISTANCE + CACHE_LINE * line));
    }
}
