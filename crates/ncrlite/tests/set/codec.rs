use ncrlite::{
    Error, Kernel, Limit, Limits, Options, decode, decode_into, decode_prefix, encode,
    encode_unsorted, inspect,
};

use crate::{Set, check, run};

const EXAMPLE: [u8; 14] =
    [0x06, 0x49, 0x11, 0xae, 0x81, 0x6a, 0x58, 0x5a, 0x21, 0xe6, 0x7a, 0x0d, 0xbd, 0x2a];

#[test]
fn every_kernel_round_trips_to_the_same_bytes() {
    fn property(Set(values): Set) {
        let bytes = encode(&values).unwrap();
        let narrow: Result<Vec<_>, _> = values.iter().map(|&value| u32::try_from(value)).collect();
        for options in Kernel::available().map(|kernel| Options::default().kernel(kernel)) {
            assert_eq!(options.encode(&values).unwrap(), bytes);
            assert_eq!(options.decode::<u64>(&bytes).unwrap(), values);
            if let Ok(narrow) = &narrow {
                assert_eq!(options.encode(narrow).unwrap(), bytes);
                assert_eq!(&options.decode::<u32>(&bytes).unwrap(), narrow);
            } else {
                let index = values.partition_point(|&value| value >> 32 == 0) as u64;
                assert_eq!(
                    options.decode::<u32>(&bytes),
                    Err(Error::Overflow { index, max: u32::MAX.into() })
                );
            }
        }
    }
    check(1000, property as fn(_));
}

#[test]
fn unsorted_input_is_reported_or_sorted() {
    assert_eq!(encode(&[1u64, 5, 4]), Err(Error::Unsorted { index: 2, value: 4 }));
    assert_eq!(encode(&[u64::MAX, u64::MAX]), Err(Error::Repeated { index: 1, value: u64::MAX }));
    assert_eq!(encode_unsorted([1500u32, 5, 35, 15, 5, 500, 150]), EXAMPLE);
}

#[test]
fn a_prefix_reports_its_length() {
    fn property(Set(values): Set, rest: Vec<u8>) {
        let bytes = encode(&values).unwrap();
        let (longer, mut out) = ([&bytes[..], &rest, &[0]].concat(), vec![9u64; 7]);
        assert_eq!(decode_prefix(&longer, &mut out), Ok(bytes.len()));
        assert_eq!(out, values);
        assert_eq!(
            decode_into(&longer, &mut out),
            Err(Error::Trailing { offset: bytes.len() as u64 })
        );
        assert!(out.is_empty());
    }
    check(200, property as fn(_, _));
}

#[test]
fn each_kind_of_corruption_has_its_own_error() {
    assert_eq!(decode::<u64>(&EXAMPLE[..2]), Err(Error::TruncatedHeader));
    assert_eq!(decode::<u64>(&EXAMPLE[..13]), Err(Error::Truncated { index: 6 }));
    assert_eq!(decode::<u64>(&[&EXAMPLE[..13], &[0x6a]].concat()), Err(Error::EndMarker));
    assert_eq!(decode::<u64>(&[&[100], &EXAMPLE[1..]].concat()), Err(Error::Count));
    assert_eq!(decode::<u64>(&[0x02, 0x42, 0x30, 0xaa]), Err(Error::Codebook));
}

#[test]
fn limits_refuse_at_once() {
    assert_eq!(decode::<u64>(&run(4)), Ok(vec![0, 1, 2, 3]));
    assert_eq!(
        decode::<u64>(&run(1 << 62)),
        Err(Error::Limit { count: 1 << 62, limit: 100_000_000 })
    );
    assert_eq!(Limits::default().get(Limit::Values), 100_000_000);
    let limited = |values| Options::default().limits(Limits::default().with(Limit::Values, values));
    assert_eq!(limited(5).decode::<u64>(&EXAMPLE), Err(Error::Limit { count: 6, limit: 5 }));
    assert_eq!(limited(6).decode::<u64>(&EXAMPLE).unwrap().len(), 6);
    assert!(matches!(limited(u64::MAX).decode::<u64>(&run(1 << 62)), Err(Error::Limit { .. })));
}

#[test]
fn stats_account_for_every_bit() {
    fn property(Set(values): Set) {
        let bytes = encode(&values).unwrap();
        let stats = inspect(&bytes).unwrap();
        assert_eq!(stats.count, values.len() as u64);
        assert_eq!(stats.largest, values.last().copied());
        assert_eq!(stats.total_bits(), 8 * bytes.len() as u64);
        if values.len() < 2 {
            assert_eq!(stats.end_bits, 0);
        } else {
            assert!((8..16).contains(&stats.end_bits));
        }

        let n = values.last().map_or(0, |&last| u128::from(last) + 1);
        let exact: f64 =
            (0..values.len() as u128).map(|i| ((n - i) as f64 / (i + 1) as f64).log2()).sum();
        assert!(
            (stats.bound_bits() - exact).abs() < 1e-6,
            "{} against {exact}",
            stats.bound_bits()
        );
    }
    check(500, property as fn(_));
}

#[test]
fn stats_at_the_edges() {
    let example = inspect(&EXAMPLE).unwrap();
    assert_eq!(ncrlite::View::new(&EXAMPLE).unwrap().stats(), example);
    assert_eq!(example.highest_class(), Some(9));
    assert_eq!(example.field_bits, 2 + 3 + 4 + 6 + 8 + 9);
    for bytes in [encode(&[0u64; 0]).unwrap(), encode(&[0u64]).unwrap(), run(u64::MAX)] {
        let stats = inspect(&bytes).unwrap();
        assert_eq!(stats.bound_bits(), 0.0);
        assert_eq!(stats.overhead(), None);
    }
    let single = inspect(&encode(&[u64::MAX]).unwrap()).unwrap();
    assert_eq!(single.bound_bits(), 64.0);
    assert_eq!(single.overhead(), Some(88.0 / 64.0 - 1.0));
}
