//! Counting and removing a range of values.

use std::ops::{Bound, RangeBounds};

use ncrlite::{Error, View, encode, remove_range};

use crate::{Set, check, run, set_of};

fn agree(values: &[u64], range: (Bound<u64>, Bound<u64>)) {
    let bytes = encode(values).unwrap();
    let rest = Vec::from_iter(values.iter().copied().filter(|value| !range.contains(value)));
    assert_eq!(View::new(&bytes).unwrap().range_len(range), (values.len() - rest.len()) as u64);
    assert_eq!(remove_range(&bytes, range), encode(&rest));
}

#[test]
fn every_kind_of_bound_agrees_with_a_filter() {
    fn property(Set(values): Set, start: usize, end: usize, len: u8) {
        for values in [values, Vec::from_iter(0..len.into())] {
            let choices = [&values[..], &[0, u64::MAX]].concat();
            let bounds = |at: usize| {
                let value = choices[at % choices.len()];
                [Bound::Included(value), Bound::Excluded(value), Bound::Unbounded]
            };
            for start in bounds(start) {
                bounds(end).into_iter().for_each(|end| agree(&values, (start, end)));
            }
        }
    }
    check(150, property as fn(_, _, _, _));
}

#[test]
fn a_range_can_span_batches() {
    let values = set_of(1, 120_000, |_, r| 1 + r % 9);
    agree(&values, (Bound::Included(values[10_000]), Bound::Excluded(values[50_000])));
}

#[test]
fn a_huge_range_is_never_enumerated() {
    let all = run(1 << 62);
    assert_eq!(View::new(&all).unwrap().range_len(5..), (1 << 62) - 5);
    assert_eq!(remove_range(&all, 1 << 61..), Ok(run(1 << 61)));
    assert_eq!(remove_range(&all, 1..(1 << 62) - 1), encode(&[0u64, (1 << 62) - 1]));
    assert!(matches!(remove_range(&all, 5..9), Err(Error::Limit { .. })));
}

#[test]
fn damage_inside_the_range_is_reported() {
    fn property(Set(values): Set, at: usize, flip: u8) {
        let mut bytes = encode(&values).unwrap();
        let at = at % bytes.len();
        bytes[at] ^= flip;
        assert_eq!(remove_range(&bytes, ..).err(), View::new(&bytes).err());
    }
    check(300, property as fn(_, _, _));
}
