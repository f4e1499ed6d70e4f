//! Tests the set operations through the public API, on every kernel.

mod functions;
mod limits;
mod script;

use quickcheck::{Arbitrary, Gen};

#[test]
fn random_trees_agree_with_the_model() {
    let g = &mut Gen::from_size_and_seed(256, 46);
    for _ in 0..700 {
        script::check(&Vec::from_iter((0..200).map(|_| u32::arbitrary(g).rotate_left(13) as u8)));
    }
}
