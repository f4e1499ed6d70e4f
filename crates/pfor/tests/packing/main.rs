//! Tests the crate through its public API, on every variant and kernel.

mod bitmaps;
mod blocks;
mod compact;
mod cursors;
mod fast_path;
mod lists;
mod model;
mod readers;
mod short;

use pfor::lucene::{self, Variant};
use pfor::{Kernel, Options};
use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

const VARIANTS: [Variant; 3] = [Variant::Lucene84, Variant::Lucene101, Variant::Lucene104];

fn check(tests: u64, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(1000, 5)).tests(tests).quickcheck(property);
}

/// Each variant on each kernel: the options that write Lucene's blocks, and those that read a list.
fn every_setup() -> impl Iterator<Item = (Variant, lucene::Options, Options)> {
    VARIANTS.into_iter().flat_map(|variant| {
        Kernel::available().map(move |kernel| {
            (
                variant,
                lucene::Options::new(variant).kernel(kernel),
                Options::default().kernel(kernel),
            )
        })
    })
}

fn random(g: &mut Gen, len: usize, width: u32) -> Vec<u32> {
    (0..len).map(|_| u32::arbitrary(g) & bits::mask(width) as u32).collect()
}
