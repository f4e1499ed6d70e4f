//! Groups go both ways between quick4 and the quick-compression crate.

use quick4::{Options, Variant};
use quickcheck::{Gen, QuickCheck};

fn exchange(values: [u32; 4], shifts: [u8; 4]) {
    let values = [0, 1, 2, 3].map(|at| values[at] >> (shifts[at] % 32));
    let (options, mut theirs) = (Options::default().variant(Variant::QuickCompression), Vec::new());
    let ours = options.encode_group(values);
    quick_compression::encode_4(&mut theirs, values);
    assert_eq!(options.decode_group(&theirs), Ok((values, theirs.len())));
    assert_eq!(quick_compression::decode_4(&ours), (&[][..], values));
    // The two order equal values differently.
    let distinct = (1..4).all(|at| !values[..at].contains(&values[at]));
    assert!(*ours == theirs || !distinct && ours[1..] == theirs[1..]);
}

#[test]
fn groups_go_both_ways() {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(100, 8))
        .tests(100_000)
        .max_tests(100_000)
        .quickcheck(exchange as fn(_, _));
}
