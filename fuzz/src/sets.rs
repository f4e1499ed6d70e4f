//! ncrlite.

use std::collections::BTreeSet;

use ncrlite::{Density, Error, Lanes, Limit, Limits, Options};

use crate::{Pieces, drain, on_every_kernel, probes};

fn options() -> Options {
    Options::default().limits(Limits::default().with(Limit::Values, 100_000))
}

/// Every kernel, with one lane and with several, gives the same values or the same error.
pub fn decode(bytes: &[u8]) -> Result<Vec<u64>, Error> {
    on_every_kernel(|kernel| {
        let several = options().kernel(kernel);
        let one = options().kernel(kernel).lanes(Lanes::One);
        let values = one.decode(bytes);
        assert_eq!(several.decode(bytes), values);
        assert_eq!(several.decode::<u32>(bytes), one.decode(bytes));
        values
    })
}

/// The view, the streaming decoder and the statistics agree with the decoder.
pub fn read(bytes: &[u8]) -> Option<Vec<u64>> {
    let density = Density::every(bytes.len() as u32 % 50);
    let decoded = decode(bytes);
    let view = options().density(density).view(bytes);
    let stats = ncrlite::inspect(bytes);
    assert_eq!(view.is_ok(), stats.is_ok());
    if let Ok(stats) = stats {
        assert_eq!(stats.total_bits(), 8 * bytes.len() as u64);
        assert!(stats.bound_bits() >= 0.0);
    }
    if matches!(decoded, Err(Error::Limit { .. })) {
        return None;
    }
    assert_eq!(
        drain!(ncrlite::Decoder::<_, u64>::new(Pieces(bytes))).as_ref(),
        decoded.as_ref().ok()
    );
    assert_eq!(view.is_ok(), decoded.is_ok());
    let values = decoded.ok()?;
    let view = view.ok()?;
    assert!(values.is_sorted_by(|a, b| a < b));
    assert!(view.iter().eq(values.iter().copied()));
    let mut asked = Vec::new();
    for index in probes(values.len()).step_by(3) {
        assert_eq!(view.select(index as u64), values.get(index).copied());
        let near = values.get(index).copied().unwrap_or(u64::MAX);
        for value in [near.wrapping_sub(1), near, near.wrapping_add(1)] {
            let rank = values.partition_point(|&below| below < value);
            assert_eq!(view.rank(value), rank as u64);
            assert_eq!(view.successor(value), values.get(rank).copied());
            assert_eq!(view.iter_from(value).next(), view.successor(value));
            asked.push(value);
        }
    }
    assert!(view.rank_each(&asked).into_iter().eq(asked.iter().map(|&value| view.rank(value))));
    assert!(
        view.successor_each(&asked)
            .into_iter()
            .eq(asked.iter().map(|&value| view.successor(value)))
    );
    Some(values)
}

/// Both encoders write the same bytes, which read back as the values.
pub fn round_trip(values: &[u64]) -> Vec<u8> {
    let set = Vec::from_iter(BTreeSet::from_iter(values.iter().copied()));
    assert_eq!(ncrlite::encode(values).is_ok(), set == values);
    let bytes = on_every_kernel(|kernel| options().kernel(kernel).encode(&set).unwrap());
    let mut streamed = Vec::new();
    ncrlite::encode_to(set.iter().copied(), &mut streamed).unwrap();
    assert_eq!((&streamed, read(&bytes)), (&bytes, Some(set)));
    bytes
}

/// A long set whose gaps repeat a pattern, so that lanes often never fall into step.
pub fn repeating(pattern: &[u8]) -> Vec<u8> {
    /// Just enough for lanes.
    const LONG: usize = 3050;
    let gap = |&[class, low]: &[u8; 2]| {
        let top = 1u64 << (class % if class < 240 { 16 } else { 48 });
        top | u64::from(low).wrapping_mul(0x0101_0101_0101) & (top - 1)
    };
    let gaps = Vec::from_iter(pattern.as_chunks().0.iter().map(gap));
    let mut values = Vec::with_capacity(LONG + gaps.len());
    let mut sum = 0;
    while values.len() < LONG && !gaps.is_empty() {
        values.extend(gaps.iter().map(|gap| {
            sum += gap;
            sum
        }));
    }
    ncrlite::encode(&values).unwrap()
}

/// One call that uses lanes, on one kernel, against the serial decoder. `choice` picks them.
pub fn through_lanes(bytes: &[u8], choice: u8) {
    let kernels = Vec::from_iter(ncrlite::Kernel::available());
    let several = options().kernel(kernels[usize::from(choice) % kernels.len()]);
    let one = several.lanes(Lanes::One);
    match choice / 32 {
        0..3 => assert!(several.decode::<u64>(bytes) == one.decode(bytes)),
        3..6 => assert!(several.decode::<u32>(bytes) == one.decode(bytes)),
        6 => {
            let Ok(view) = several.view(bytes) else {
                return assert!(one.decode::<u64>(bytes).is_err());
            };
            let Ok(values) = one.decode::<u64>(bytes) else { return };
            assert!(
                probes(values.len())
                    .all(|rank| view.select(rank as u64) == values.get(rank).copied())
            );
        }
        _ => {
            let Ok(mut values) = one.decode::<u64>(bytes) else { return };
            let Some(&middle) = values.get(values.len() / 2) else { return };
            values.remove(values.len() / 2);
            assert!(
                several.difference(bytes, &ncrlite::encode(&[middle]).unwrap())
                    == ncrlite::encode(&values)
            );
        }
    }
}

/// The set operations agree with those of `BTreeSet`.
pub fn combine(a: &[u8], b: &[u8]) {
    let results = [options().union(a, b), options().intersection(a, b), options().difference(a, b)];
    let [x, y] = [a, b].map(|bytes| options().decode::<u64>(bytes).map(BTreeSet::from_iter));
    match (x, y) {
        (Ok(x), Ok(y)) => {
            let [left, right] = [a, b].map(|bytes| options().view(bytes).unwrap());
            let count = x.intersection(&y).count() as u64;
            assert!(left.intersection(&right).eq(x.intersection(&y).copied()));
            assert_eq!(
                (left.intersection_len(&right), options().intersection_len(a, b)),
                (count, Ok(count))
            );
            for (result, set) in results.into_iter().zip([&x | &y, &x & &y, &x - &y]) {
                assert_eq!(
                    result.ok(),
                    (set.len() <= 100_000).then(|| ncrlite::encode_unsorted(set))
                );
            }
        }
        (Err(Error::Limit { .. }), _) | (_, Err(Error::Limit { .. })) => {}
        _ => assert!(results.iter().all(Result::is_err)),
    }
}
