//! Checks that decoders report running out of memory, and that decoding into a slice needs no large
//! allocation.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static MAX_ALLOCATION: Cell<usize> = const { Cell::new(usize::MAX) };
}

struct Capped;

#[global_allocator]
static ALLOCATOR: Capped = Capped;

// SAFETY: every call is forwarded to `System` or returns null, which an allocator may do.
unsafe impl GlobalAlloc for Capped {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > MAX_ALLOCATION.get() {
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

fn within_a_megabyte<R>(work: impl FnOnce() -> R) -> R {
    MAX_ALLOCATION.set(1 << 20);
    let result = work();
    MAX_ALLOCATION.set(usize::MAX);
    result
}

fn values() -> Vec<u32> {
    (0..500_003).map(|n| n * 3).collect()
}

#[test]
fn running_out_of_memory_is_not_reported_as_corruption() {
    let values = values();
    let set = ncrlite::encode(&values).unwrap();
    let compact = pfor::encode(&values);
    let list = &pfor::List::<u32>::new(&compact).unwrap();
    let groups = quick4::encode(&values);
    let steady = column::encode(&values);
    let paths = pathdict::encode((0..40_000).map(|n| format!("/{}/{}", n / 200, n % 200))).unwrap();
    let errors = within_a_megabyte(|| {
        let combined = [pfor::union(&[list, list]), pfor::intersection(&[list, list])];
        (
            ncrlite::decode::<u64>(&set).err(),
            [
                pfor::decode::<u32>(&compact).err(),
                combined[0].clone().err(),
                combined[1].clone().err(),
            ],
            quick4::decode::<u32>(&groups).err(),
            pathdict::decode(&paths).err(),
            column::decode::<u32>(&steady).err(),
        )
    });
    assert_eq!(errors.0, Some(ncrlite::Error::OutOfMemory));
    assert_eq!(errors.1, [Some(pfor::Error::OutOfMemory); 3]);
    assert_eq!(errors.2, Some(quick4::Error::OutOfMemory));
    assert_eq!(errors.3, Some(pathdict::Error::OutOfMemory));
    assert_eq!(errors.4, Some(column::Error::OutOfMemory));
}

#[test]
fn a_query_needs_no_large_allocation() {
    let lists = [3, 5, 97, 1 << 40]
        .map(|step| pfor::encode(&Vec::from_iter((0..500_000u64).map(|n| n * step))));
    let [a, b, c, d] = &lists.each_ref().map(|bytes| pfor::List::<u64>::new(bytes).unwrap());
    let query = ((a | b | d) & (b | c | d)) - (a & c);
    let counts = within_a_megabyte(|| {
        let (mut batches, mut total) = (query.batches().unwrap(), 0);
        while let Some(batch) = batches.next_batch().unwrap() {
            total += batch.len();
        }
        [query.count().unwrap(), total]
    });
    // The result is `b` and `d`, which share only 0, without the multiples of 3 * 5 * 97 that are in `a`.
    assert_eq!(counts, [500_000 + 499_999 - 1_500_000usize.div_ceil(3 * 5 * 97); 2]);
}

#[test]
fn converting_lucenes_blocks_reports_running_out_of_memory() {
    // Lucene's blocks can hold a constant in a few bytes. In plain mode, compact blocks cannot.
    let options = pfor::lucene::Options::new(pfor::lucene::Variant::Lucene84);
    let bytes = options.mode(pfor::Mode::Plain).encode(&[u32::MAX; 500_000]).unwrap();
    let error = within_a_megabyte(|| pfor::List::<u32>::new(&bytes).err());
    assert_eq!(error, Some(pfor::Error::OutOfMemory));

    let bytes = pfor::lucene::encode(&values());
    let last = within_a_megabyte(|| pfor::List::<u32>::new(&bytes)?.get(500_002));
    assert_eq!(last, Ok(values().pop()));
}

#[test]
fn a_slice_is_filled_in_place() {
    macro_rules! fills {
        ($format:ident, $bytes:expr, $values:ident) => {
            let bytes = $bytes;
            let mut out = vec![7u32; $format::decoded_len(&bytes).unwrap()];
            within_a_megabyte(|| $format::decode_to_slice(&bytes, &mut out)).unwrap();
            assert!(out == $values);
            let longer = [&bytes[..], &[0]].concat();
            assert!($format::decode_to_slice(&longer, &mut out).is_err());
            out.push(0);
            let result = $format::decode_to_slice(&bytes, &mut out);
            assert!(matches!(result, Err($format::Error::Length { .. })));
        };
    }
    let all = values();
    for len in [0, 1, 2, 5, 128, 131, 601, all.len()] {
        let values = &all[..len];
        fills!(ncrlite, ncrlite::encode(values).unwrap(), values);
        fills!(pfor, pfor::lucene::encode(values), values);
        fills!(pfor, pfor::encode(values), values);
        fills!(quick4, quick4::encode(values), values);
        fills!(column, column::encode(values), values);
    }
}
