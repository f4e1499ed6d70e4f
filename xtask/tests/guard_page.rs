//! Runs every kernel on slices that end at a guard page, so that any access past the end is a
//! segmentation fault.
#![cfg(unix)]

use pfor::lucene::{self, Range, Variant};
use pfor::{Kernel, Linear, Mode};

/// A megabyte of memory, followed by a range that cannot be read or written.
struct Guarded(&'static mut [u8]);

impl Guarded {
    fn new() -> Self {
        const SIZE: usize = 1 << 20;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: the mapping is new and never unmapped, and the slice is its accessible half.
        unsafe {
            let start = libc::mmap(std::ptr::null_mut(), 2 * SIZE, libc::PROT_NONE, flags, -1, 0);
            assert_ne!(start, libc::MAP_FAILED);
            assert_eq!(libc::mprotect(start, SIZE, libc::PROT_READ | libc::PROT_WRITE), 0);
            Self(std::slice::from_raw_parts_mut(start.cast(), SIZE))
        }
    }

    fn bytes(&mut self, bytes: &[u8]) -> &mut [u8] {
        let start = self.0.len() - bytes.len();
        self.0[start..].copy_from_slice(bytes);
        &mut self.0[start..]
    }

    fn values(&mut self, values: &[u32]) -> &mut [u32] {
        let bytes =
            self.bytes(&values.iter().flat_map(|value| value.to_ne_bytes()).collect::<Vec<_>>());
        // SAFETY: any four bytes are a `u32`.
        unsafe { bytes.align_to_mut().1 }
    }
}

/// Calls `check` with two guarded buffers, for each kernel, width and length.
fn each_case(lens: &[usize], check: impl Fn(&mut Guarded, &mut Guarded, Kernel, u32, Vec<u32>)) {
    let (mut first, mut second, mut rng) =
        (Guarded::new(), Guarded::new(), fastrand::Rng::with_seed(1));
    for kernel in Kernel::available() {
        for (width, &len) in (1..=32).flat_map(|width| lens.iter().map(move |len| (width, len))) {
            let values = (0..len).map(|_| rng.u32(..) >> (32 - width)).collect();
            check(&mut first, &mut second, kernel, width, values);
        }
    }
}

const LENS: [usize; 12] = [0, 1, 3, 7, 16, 33, 127, 128, 129, 512, 1027, 9000];

#[test]
fn ncrlite() {
    each_case(&LENS, |first, second, kernel, _, mut values| {
        values.sort_unstable();
        values.dedup();
        let options = ncrlite::Options::default().kernel(kernel);
        let bytes = second.bytes(&options.encode(first.values(&values)).unwrap());
        assert_eq!(options.decode::<u32>(bytes).unwrap(), values);
        assert!(
            options
                .decode::<u64>(bytes)
                .unwrap()
                .into_iter()
                .eq(options.view(bytes).unwrap().iter())
        );
    });
}

#[test]
fn quick4() {
    each_case(&LENS, |first, second, kernel, _, values| {
        let options = quick4::Options::default().kernel(kernel);
        let bytes = second.bytes(&options.encode(first.values(&values)));
        assert_eq!(options.decode::<u32>(bytes).unwrap(), values);
        assert!(options.view::<u32>(bytes).unwrap().iter().eq(values));
    });
}

#[test]
fn pfor_lists_and_linear_packing() {
    each_case(&LENS, |first, second, kernel, width, values| {
        let options = pfor::Options::default().kernel(kernel).mode(Mode::Frame);
        let bytes = second.bytes(&options.encode(first.values(&values)).unwrap());
        assert_eq!(options.decode::<u32>(bytes).unwrap(), values);
        let blocks = lucene::Options::new(Variant::Lucene84).kernel(kernel).mode(Mode::Frame);
        let bytes = second.bytes(&blocks.encode(first.values(&values)).unwrap());
        assert_eq!(options.decode::<u32>(bytes).unwrap(), values);
        let bytes = second.bytes(&Linear::pack(&values, width).unwrap());
        let out = first.values(&vec![0; values.len()]);
        options.linear(bytes, width, out.len()).unwrap().unpack(out).unwrap();
        assert_eq!(out, values);
    });
}

#[test]
fn pfor_blocks_and_parallel_packing() {
    each_case(&[256], |first, second, kernel, width, values| {
        for variant in [Variant::Lucene84, Variant::Lucene101, Variant::Lucene104] {
            let options = lucene::Options::new(variant).range(Range::Full).kernel(kernel);
            let block = &values[..variant.block_len()];
            let bytes = second.bytes(&vec![0; options.block_size(block).unwrap()]);
            options.encode_block(first.values(block), bytes).unwrap();
            let out = first.values(&vec![0; block.len()]);
            options.decode_block(bytes, out).unwrap();
            assert_eq!(out, block);

            let bytes = second.bytes(&vec![0; 32 * width as usize]);
            options.pack_parallel(first.values(&values), width, bytes).unwrap();
            let out = first.values(&[0; 256]);
            options.unpack_parallel(bytes, width, out).unwrap();
            assert_eq!(out, values);
        }
    });
}
