//! Tests the crate through its public API, on every variant and kernel.

mod blocks;
mod compact;
mod cursors;
mod fast_path;
mod lists;
mod model;
mod readers;
mod short;

use pfor::{Kernel, Options, Variant};
use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

const VARIANTS: [Variant; 3] = [Variant::Lucene84, Variant::Lucene101, Variant::Lucene104];

fn check(tests: u64, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(1000, 5)).tests(tests).quickcheck(property);
}

fn every_setup() -> impl Iterator<Item = (Variant, Options)> {
    VARIANTS.into_iter().flat_map(|v| {
        Kernel::available().map(move |kernel| (v, Options::default().variant(v).kernel(kernel)))
    })
}

fn random(g: &mut Gen, len: usize, width: u32) -> Vec<u32> {
    (0..len).map(|_| u32::arbitrary(g) & bits::mask(width) as u32).collect()
}
