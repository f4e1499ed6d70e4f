//! The union of many sets.

use ncrlite::{Error, Limit, Limits, Options, View, encode, encode_unsorted, union_many};

use crate::{Set, check, run};

fn limited(values: u64) -> Options {
    Options::default().limits(Limits::default().with(Limit::Values, values))
}

#[test]
fn a_union_agrees_with_sorting_and_respects_the_limit() {
    fn property(sets: Vec<Set>, ranges: Vec<u8>, count: u8) {
        let mut sets =
            Vec::from_iter(sets.into_iter().take(usize::from(count % 12)).map(|set| set.0));
        sets.extend(
            ranges.iter().take(usize::from(count / 100)).map(|&end| Vec::from_iter(0..end.into())),
        );
        let encoded = Vec::from_iter(sets.iter().map(|set| encode(set).unwrap()));
        let expected = encode_unsorted(sets.concat());
        assert_eq!(union_many(&encoded).as_ref(), Ok(&expected));
        let len = View::new(&expected).unwrap().len();
        for limit in [len, len / 2] {
            assert_eq!(limited(limit).union_many(&encoded), limited(limit).union(&expected, &[0]));
        }
    }
    check(150, property as fn(_, _, _));
}

#[test]
fn a_huge_range_is_never_enumerated() {
    let mut sets = vec![run(1 << 61), encode(&[7u64, 1 << 62]).unwrap(), run(1 << 62), run(9)];
    assert_eq!(union_many(&sets), Ok(run((1 << 62) + 1)));
    sets.push(encode(&[u64::MAX]).unwrap());
    assert!(matches!(union_many(&sets), Err(Error::Limit { .. })));
}

#[test]
fn damage_in_any_set_is_reported() {
    fn property(Set(values): Set, at: usize, flip: u8) {
        for mut bytes in [encode(&values).unwrap(), run(5)] {
            let at = at % bytes.len();
            bytes[at] ^= flip;
            let error = View::new(&bytes).err();
            let other = encode(&[1u64, 5, 9]).unwrap();
            let result = union_many(&[&other, &bytes, &run(900), &other, &other]);
            if error.is_some() {
                assert_eq!(result.err(), error);
            }
        }
    }
    check(200, property as fn(_, _, _));
}
