//! Checks the batched operations against plain vectors, on sets that span several batches.

use std::collections::BTreeSet;
use std::sync::Arc;

use ncrlite::{Density, Error, Kernel, Options, View, encode, encode_unsorted};
use quickcheck::{Arbitrary, Gen};

use crate::{Set, check, run, set_of};

/// A long set. Some fit in 32 bits, some outgrow 32 bits partway, and some have a few huge gaps.
#[derive(Clone, Debug)]
struct Long(Vec<u64>);

impl Arbitrary for Long {
    fn arbitrary(g: &mut Gen) -> Self {
        let len = 2000 + usize::arbitrary(g) % g.choose(&[5000, 40_000]).unwrap();
        let (max_bits, huge) =
            (*g.choose(&[2, 6, 11, 19, 21, 30, 46]).unwrap(), *g.choose(&[0, 0, 45]).unwrap());
        let bits = |at, r: u64| {
            if at % 1500 == 999 {
                max_bits.max(huge)
            } else {
                max_bits - u64::from(r.trailing_zeros()).min(max_bits - 1)
            }
        };
        Self(set_of(u64::arbitrary(g), len, bits))
    }
}

fn assert_operations(options: Options, a: &BTreeSet<u64>, b: &BTreeSet<u64>) {
    let (x, y) = (encode_unsorted(a.clone()), encode_unsorted(b.clone()));
    let both = a & b;
    assert!(options.union(&x, &y) == Ok(encode_unsorted(a | b)));
    assert!(options.difference(&x, &y) == Ok(encode_unsorted(a - b)));
    assert!(options.intersection(&x, &y) == Ok(encode_unsorted(both.clone())));
    let (left, right) = (options.view(&x).unwrap(), options.view(&y).unwrap());
    assert_eq!(options.intersection_len(&x, &y).unwrap(), both.len() as u64);
    assert_eq!(left.intersection_len(&right), both.len() as u64);
    assert!(left.intersection(&right).eq(both));
}

fn options(choice: usize) -> Options {
    Options::default()
        .kernel(Kernel::available().nth(choice % Kernel::available().count()).unwrap())
}

#[test]
fn long_sets_combine() {
    fn property(Long(a): Long, Long(b): Long, kernel: usize) {
        let b = b.into_iter().chain(a.iter().copied().step_by(3)).collect();
        assert_operations(options(kernel), &a.into_iter().collect(), &b);
    }
    check(20, property as fn(_, _, _));
}

#[test]
fn an_update_gives_the_bytes_of_a_fresh_encoding() {
    fn property(Long(large): Long, places: Vec<usize>, Set(others): Set, kernel: usize) {
        // The changes cover consecutive values, both ends of the set, and the edges of a batch.
        let places = places
            .into_iter()
            .take(kernel % 20)
            .chain([0, 15_999, 16_000, large.len() - 1].into_iter().skip(kernel % 5));
        let near = places.flat_map(|at| {
            [
                large[at % large.len()],
                large[at % large.len()] + 1,
                large[at.wrapping_add(1) % large.len()],
            ]
        });
        let few = near.chain(others.into_iter().take(kernel % 3)).collect();
        let large = large.into_iter().collect();
        assert_operations(options(kernel), &large, &few);
        assert_operations(options(kernel), &few, &large);
    }
    check(40, property as fn(_, _, _, _));
}

#[test]
fn a_range_combines_with_any_set() {
    fn property(Set(values): Set, end: u8, other_end: u8) {
        let range = (0..u64::from(end)).collect();
        for other in [BTreeSet::from_iter(values), (0..u64::from(other_end)).collect()] {
            assert_operations(Options::default(), &range, &other);
            assert_operations(Options::default(), &other, &range);
        }
    }
    check(200, property as fn(_, _, _));
    let (huge, few) = (
        View::from_owner(run(1 << 62)).unwrap(),
        View::from_owner(encode(&[5u64, 1 << 63]).unwrap()).unwrap(),
    );
    assert_eq!(huge.intersection_len(&huge), 1 << 62);
    assert_eq!(Vec::from_iter(huge.intersection(&few)), vec![5]);
}

#[test]
fn an_update_reports_corruption_in_either_set() {
    let (large, few) =
        (encode(&set_of(1, 40_000, |_, r| 1 + r % 9)).unwrap(), encode(&[3u64, 900, 901]).unwrap());
    for (a, b) in [
        (&large[..large.len() - 9], &few[..]),
        (&large[..], &few[..few.len() - 1]),
        (&[&large[..], &[0]].concat(), &few[..]),
    ] {
        let error: Error = ncrlite::decode::<u64>(a).and(ncrlite::decode::<u64>(b)).unwrap_err();
        assert_eq!(ncrlite::union(a, b), Err(error));
        assert_eq!(ncrlite::union(b, a), Err(error));
        assert_eq!(ncrlite::difference(a, b), Err(error));
    }
}

#[test]
fn a_long_view_answers_as_its_values_do() {
    fn property(Long(values): Long, interval: u8, kernel: usize) {
        let bytes: Arc<[u8]> = encode(&values).unwrap().into();
        let view = options(kernel)
            .density(Density::every(interval.into()))
            .owned_view(bytes.clone())
            .unwrap()
            .clone();
        assert_eq!(view.as_bytes().as_ptr(), bytes.as_ptr());
        assert!(view.iter().eq(values.iter().copied()));
        assert_eq!(
            view.iter().skip(5).fold(0, u64::wrapping_add),
            values[5..].iter().copied().fold(0, u64::wrapping_add)
        );
        assert_eq!(view.stats().total_bits(), 8 * bytes.len() as u64);
        assert_eq!(view.stats().largest, values.last().copied());

        let queries = Vec::from_iter(
            values
                .iter()
                .rev()
                .step_by(7)
                .zip(0..)
                .map(|(value, n)| value + n % 2)
                .chain([0, u64::MAX]),
        );
        let ranks = Vec::from_iter(
            queries.iter().map(|value| values.partition_point(|other| other < value) as u64),
        );
        let successors =
            Vec::from_iter(ranks.iter().map(|&rank| values.get(rank as usize).copied()));
        assert!(view.rank_each(&queries) == ranks);
        assert!(queries.iter().map(|&value| view.rank(value)).eq(ranks.iter().copied()));
        assert!(view.successor_each(&queries) == successors);
        assert!(view.select_each(&ranks) == successors);
        assert!(
            view.contains_each(&queries)
                .into_iter()
                .eq(queries.iter().map(|value| values.binary_search(value).is_ok()))
        );
    }
    check(40, property as fn(_, _, _));
}

#[test]
fn short_sets_decode_and_fail_as_streams_do() {
    fn property(Set(values): Set, at: usize, change: u8) {
        let mut bytes = encode(&values).unwrap();
        let at = at % bytes.len();
        bytes[at] ^= change;
        let streamed = ncrlite::Decoder::<_, u64>::new(&bytes[..])
            .and_then(|decoder| decoder.take(1000).collect::<Result<Vec<u64>, _>>());
        if streamed.as_ref().map_or(true, |values| values.len() < 1000) {
            assert_eq!(ncrlite::decode::<u64>(&bytes).ok(), streamed.ok());
        }
    }
    check(2000, property as fn(_, _, _));
}
