//! `advance_to`, and iterators that own their views.

use ncrlite::{Density, Options, View};

use crate::{Set, check, run};

#[test]
fn advancing_agrees_with_a_slice() {
    fn property(Set(values): Set, moves: Vec<(u8, u8)>, interval: u8) {
        let options = Options::default().density(Density::every(interval.into()));
        let mut iter = options.owned_view(ncrlite::encode(&values).unwrap()).unwrap().into_iter();
        let mut at = 0;
        for (distance, kind) in moves {
            let index = (at + usize::from(distance >> (kind % 8))).saturating_sub(2);
            let target = values
                .get(index)
                .map_or(u64::MAX, |value| value.wrapping_add((kind % 3 / 2).into()));
            at = at.max(values.partition_point(|&value| value < target));
            assert_eq!(iter.advance_to(target), values.get(at).copied());
            assert_eq!(iter.size_hint().0, values.len() - at);
            if kind > 127 {
                assert_eq!(iter.next(), values.get(at).copied());
                at = values.len().min(at + 1);
            }
        }
        assert!(iter.eq(values[at..].iter().copied()));
    }
    check(300, property as fn(_, _, _));
}

#[test]
fn advancing_through_a_huge_range_jumps() {
    let bytes = run(1 << 62);
    let mut iter = View::new(&bytes).unwrap().into_iter();
    assert_eq!(iter.advance_to(1 << 61), Some(1 << 61));
    assert_eq!(iter.nth(1), Some((1 << 61) + 1));
    assert_eq!(iter.advance_to(u64::MAX), None);
    assert_eq!(iter.advance_to(0), None);
}
