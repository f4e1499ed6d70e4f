//! Checks the documented claims that an operation does not allocate, or stays within a memory
//! bound.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static REQUESTED: Cell<usize> = const { Cell::new(0) };
    /// The number of bytes currently allocated, and its peak.
    static LIVE: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call is forwarded to `System`, which upholds the allocator's contract.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        REQUESTED.set(REQUESTED.get() + layout.size());
        LIVE.set(LIVE.get() + layout.size() as isize);
        PEAK.set(PEAK.get().max(LIVE.get()));
        // SAFETY: the caller meets the contract of `alloc`, which is the same for `System`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE.set(LIVE.get() - layout.size() as isize);
        // SAFETY: the caller meets the contract of `dealloc`, and `pointer` came from `System`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn bytes_requested(work: impl FnOnce()) -> usize {
    let before = REQUESTED.get();
    work();
    REQUESTED.get() - before
}

#[test]
fn requests_are_matched_on_the_stack() {
    let paths = ["/content/$release/os", "/content/9/$arch/debug", "/content/$other/$arch/source"];
    let set = pathdict::PathSet::new(&pathdict::encode(paths).unwrap()).unwrap();
    let ordinary = bytes_requested(|| {
        assert!(set.allows("/content/9/os/repodata/repomd.xml"));
        assert!(set.allows("//content/9/x86_64/source/.treeinfo"));
        assert!(!set.allows("/content/9/os/../beta"));
        assert!(set.allows_with("/content/./9/os", pathdict::Rules::Prefix));
        assert!(!set.allows("/content/9/x86_64/beta"));
        assert!(set.allows_with("/content/9/listing", pathdict::Rules::Listing));
        assert!(set.contains("/content/$release/os"));
    });
    assert_eq!(ordinary, 0);
    assert!(bytes_requested(|| assert!(!set.allows("/content/9/os/%2e%2e/beta"))) > 0);
}

#[test]
fn blocks_and_groups_use_the_callers_memory() {
    let values: [u32; 256] = std::array::from_fn(|n| if n % 50 == 0 { 70_000 } else { n as u32 });
    for kernel in pfor::Kernel::available() {
        let blocks = pfor::lucene::Options::new(pfor::lucene::Variant::Lucene104).kernel(kernel);
        let groups = quick4::Options::default().kernel(kernel);
        let requested = bytes_requested(|| {
            let (mut bytes, mut out) = ([0; 2048], [0; 256]);
            let size = blocks.encode_block(&values, &mut bytes).unwrap();
            assert_eq!(blocks.block_size(&values), Ok(size));
            assert_eq!(blocks.skip_block(&bytes), Ok(size));
            assert_eq!(blocks.decode_block(&bytes, &mut out), Ok(size));
            assert_eq!(out, values);
            let group = groups.encode_group([9u32, 2, 700, 4]);
            assert_eq!(groups.decode_group(&group), Ok(([9u32, 2, 700, 4], group.len())));
        });
        assert_eq!(requested, 0, "{kernel}");
    }
}

#[test]
fn short_sets_and_lists_are_read_without_allocating() {
    let (set, mut out) = (ncrlite::encode(&[5u64, 900, 70_000]).unwrap(), vec![0u64; 3]);
    let lists = quick4::Lists::from_iter([vec![7u32, 9], (0..99).map(|n| n * n * n).collect()]);
    let requested = bytes_requested(|| {
        ncrlite::decode_into(&set, &mut out).unwrap();
        assert_eq!(lists.iter().flatten().filter(|value| value % 7 == 0).count(), 16);
    });
    assert_eq!(requested, 0);
}

#[test]
fn a_huge_run_allocates_little() {
    let run = [0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x40, 0x00, 0xa0, 0x0a];
    let requested = bytes_requested(|| {
        assert!(matches!(ncrlite::decode::<u64>(&run), Err(ncrlite::Error::Limit { .. })));
        let view = ncrlite::View::new(&run).unwrap();
        assert_eq!(view.len(), 1 << 62);
        assert_eq!(view.rank(1 << 61), 1 << 61);
    });
    assert!(requested < 1 << 16, "{requested}");
}

fn peak_bytes(work: impl FnOnce()) -> isize {
    let before = LIVE.get();
    PEAK.set(before);
    work();
    PEAK.get() - before
}

#[test]
fn a_column_streams_in_constant_memory() {
    let mut rng = fastrand::Rng::with_seed(1);
    // Values that never repeat are the worst case for the dictionary and for the size of a chunk.
    let values = Vec::from_iter((0..700_000).map(|at| match at / 200_000 {
        0 => rng.i64(..),
        1 => [rng.i64(..), i64::MIN, at][rng.usize(..3)],
        _ => rng.i64(0..5000).pow(3),
    }));
    let options = column::Options::default().goal(column::Goal::Small);
    let writing = peak_bytes(|| {
        let mut encoder = options.encoder(std::io::sink());
        encoder.extend_from_slice(&values).and_then(|()| encoder.finish()).unwrap();
    });
    let bytes = options.encode(&values);
    let reading = peak_bytes(|| {
        let decoder = options.decoder::<_, i64>(&bytes[..]).unwrap();
        assert!(decoder.map(Result::unwrap).eq(values.iter().copied()));
    });
    assert!(writing < 6_000_000, "{writing} and {reading}");
    assert!(reading < 4_000_000, "{writing} and {reading}");
}

#[test]
fn the_column_encoder_stays_under_6_mb_when_its_sample_misleads_it() {
    let mut rng = fastrand::Rng::with_seed(1);
    let kinds: [fn(&mut fastrand::Rng) -> i64; 4] = [
        |rng| rng.i64(..),
        |rng| rng.i64(0..1 << 46),
        |rng| rng.i64(0..300).wrapping_mul(0x1e37_79b9_7f4a_7c15).rotate_left(9),
        |rng| rng.i64(0..1 << 40) * 1000,
    ];
    // The encoder samples one block in 16. Where the rest differs, most values escape and it tries
    // several encodings. A value that stands for "missing" makes it copy the chunk as well.
    let mut values = Vec::new();
    for (sampled, rest) in kinds.iter().flat_map(|&a| kinds.map(|b| (a, b))) {
        for is_prefix_sum in [false, true] {
            let mut last = 0i64;
            values.extend((0..1 << 16).map(|at| {
                let term = if at / 256 % 16 == 8 { sampled(&mut rng) } else { rest(&mut rng) };
                last = if is_prefix_sum { last.wrapping_add(term) } else { term };
                if rng.u8(..) == 0 { i64::MIN } else { last }
            }));
        }
    }
    for goal in [column::Goal::Fast, column::Goal::Small] {
        let peak = peak_bytes(|| {
            let mut encoder = column::Options::default().goal(goal).encoder(std::io::sink());
            // Pieces just short of a chunk are the worst for a buffer that grows by doubling.
            values.chunks(65_535).for_each(|piece| encoder.extend_from_slice(piece).unwrap());
            encoder.finish().unwrap();
        });
        assert!(peak < 6_000_000, "{goal:?}: {peak}");
    }
}
