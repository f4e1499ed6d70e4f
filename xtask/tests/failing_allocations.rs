//! ncrlite's set operations, with each large allocation failing in turn.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use ncrlite::Error;

/// Smaller allocations, such as a decode table, always succeed.
const LARGE: usize = 10_000;

thread_local! {
    /// The number of large allocations so far, and the first and last of them that fail.
    static COUNT: Cell<usize> = const { Cell::new(0) };
    static FAILING: Cell<Option<[usize; 2]>> = const { Cell::new(None) };
}

struct Failing;

#[global_allocator]
static ALLOCATOR: Failing = Failing;

// SAFETY: every call is forwarded to `System` or returns null, which an allocator may do.
unsafe impl GlobalAlloc for Failing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() >= LARGE
            && let Some([first, last]) = FAILING.get()
            && (first..=last).contains(&COUNT.replace(COUNT.get() + 1))
        {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller meets the contract of `alloc`, which is the same for `System`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller meets the contract of `dealloc`, and `pointer` came from `System`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Each operation must return the right result or `OutOfMemory`, both when a single allocation
/// fails and when all later ones fail too.
fn check(a: &[u64], b: &[u64]) {
    let [a, b] = [a, b].map(|values| ncrlite::encode(values).unwrap());
    let union_many = |a: &[u8], b: &[u8]| ncrlite::union_many(&[a, b, b, a]);
    for operation in [
        ncrlite::union,
        ncrlite::intersection,
        ncrlite::difference,
        ncrlite::symmetric_difference,
        union_many,
    ] {
        let expected = operation(&a, &b).unwrap();
        for first in 0.. {
            for last in [first, usize::MAX] {
                COUNT.set(0);
                FAILING.set(Some([first, last]));
                let result = operation(&a, &b);
                FAILING.set(None);
                match result {
                    Ok(bytes) => assert!(bytes == expected, "allocations {first} to {last}"),
                    Err(error) => assert_eq!(error, Error::OutOfMemory),
                }
            }
            if COUNT.get() <= first {
                break;
            }
        }
    }
}

fn set(seed: u64, len: u64, spacing: u64) -> Vec<u64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len).map(|n| n * spacing + rng.u64(..spacing)).collect()
}

#[test]
fn a_merge_reports_that_memory_ran_out() {
    check(&set(1, 70_000, 8), &set(2, 70_000, 8));
}

#[test]
fn a_merge_that_outgrows_32_bits_reports_that_memory_ran_out() {
    check(&set(1, 70_000, 100_000), &set(2, 50_000, 150_000));
}

#[test]
fn an_operation_with_a_range_reports_that_memory_ran_out() {
    check(&Vec::from_iter(0..200_000), &set(1, 70_000, 8));
}

#[test]
fn an_update_reports_that_memory_ran_out() {
    check(&set(1, 100_000, 8), &set(2, 3000, 300));
    check(&set(1, 100_000, 100_000), &set(2, 3000, 3_000_000));
}

#[test]
fn an_update_that_outgrows_its_output_reports_that_memory_ran_out() {
    // Consecutive values take one bit each in their own set, but many bits in the Huffman code of
    // `large`. The result is therefore larger than both inputs together.
    let mut rng = fastrand::Rng::with_seed(1);
    let mut large = vec![0, 1];
    for _ in 0..400_000 {
        let class = 2 + rng.u32(..).trailing_zeros();
        large.push(large[large.len() - 1] + (1 << class));
    }
    check(&large, &Vec::from_iter((1 << 30..).take(12_000)));
}
