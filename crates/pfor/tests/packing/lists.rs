//! Checks whole lists of Lucene's blocks through every encoder and decoder, and through `List`.

use pfor::lucene::{self, Variant, decode, encode};
use pfor::{Decoder, Error, List, Mode, Options};
use quickcheck::{Arbitrary, Gen};

use crate::{check, every_setup, random};

/// A list made of segments that suit different modes, with outliers. About half of the lists are
/// sorted.
#[derive(Clone, Debug)]
struct Values(Vec<u32>);

impl Arbitrary for Values {
    fn arbitrary(g: &mut Gen) -> Self {
        let (mut values, ascending) = (Vec::new(), bool::arbitrary(g));
        for _ in 0..u8::arbitrary(g) % 4 {
            let len = *g.choose(&[1, 3, 50, 128, 256, 700]).unwrap();
            let (width, kind) = (u32::arbitrary(g) % 33, u8::arbitrary(g) % 3);
            let mut segment = random(g, len, width);
            segment
                .iter_mut()
                .step_by(41)
                .for_each(|value| *value = value.saturating_mul(9).saturating_add(20));
            let mut base = values.last().copied().unwrap_or(0u32);
            values.extend(segment.into_iter().map(|value| match kind {
                _ if ascending || kind == 0 => {
                    base = base.saturating_add(value);
                    base
                }
                1 => base.saturating_add(value),
                _ => value,
            }));
        }
        Self(values)
    }
}

fn streamed(bytes: &[u8]) -> Result<Vec<u32>, Error> {
    let data_error = |error: std::io::Error| error.downcast::<Error>().unwrap();
    let (mut decoder, mut values) =
        (Decoder::<_, u32>::new(bytes).map_err(data_error)?, Vec::new());
    while let Some(block) = decoder.next_batch().map_err(data_error)? {
        values.extend(block);
    }
    Ok(values)
}

#[test]
fn every_way_in_and_out_agrees() {
    fn property(Values(values): Values) {
        for (variant, writer, reader) in every_setup() {
            let mut sizes = Vec::new();
            for mode in [Mode::Plain, Mode::Frame, Mode::Delta, Mode::Smallest] {
                let encoded = writer.mode(mode).encode(&values);
                assert_eq!(encoded.is_ok(), mode != Mode::Delta || values.is_sorted());
                let Ok(bytes) = encoded else { continue };
                assert_eq!(Variant::of(&bytes), Some(variant));
                assert_eq!(decode(&bytes).unwrap(), values);
                assert_eq!(reader.decode::<u32>(&bytes).unwrap(), values);
                assert_eq!(streamed(&bytes).unwrap(), values);
                let wide = reader.decode::<i64>(&bytes).unwrap();
                assert!(wide.into_iter().eq(values.iter().map(|&value| value.into())));

                let stats = lucene::stats(&bytes).unwrap();
                assert_eq!(stats.blocks, values.len().div_ceil(variant.block_len()));
                let blocks = stats.block_header_bytes + stats.packed_bytes + stats.patch_bytes;
                assert_eq!(stats.header_bytes + blocks, bytes.len());
                sizes.push(bytes.len());
            }
            assert_eq!(sizes.pop(), sizes.into_iter().min());
        }
    }
    check(300, property as fn(_));
}

#[test]
fn opening_converts_to_the_compact_list_of_the_same_mode() {
    fn property(Values(values): Values, repeats: u8) {
        let values =
            Vec::from_iter(values.iter().flat_map(|&v| vec![v; 1 + usize::from(repeats % 4)]));
        for (_, writer, reader) in every_setup() {
            for mode in [Mode::Plain, Mode::Frame, Mode::Delta] {
                let Ok(bytes) = writer.mode(mode).encode(&values) else { continue };
                let list = reader.list::<u32>(&bytes).unwrap();
                assert_eq!(list.as_bytes(), reader.mode(mode).encode(&values).unwrap());
                assert_eq!(list.is_ascending(), values.is_sorted());
            }
        }
    }
    check(60, property as fn(_, _));
}

#[test]
fn the_calls_for_lucenes_blocks_name_a_compact_list() {
    let compact = pfor::encode(&[5u32, 1, 7]);
    assert_eq!(decode(&compact), Err(Error::NotLucene));
    assert_eq!(lucene::stats(&compact), Err(Error::NotLucene));
    assert_eq!(decode(&[]), Err(Error::Truncated { offset: 0 }));
}

#[test]
fn unsorted_values_have_one_error() {
    let values = [3, 8, 8, 7, 9];
    let refusal = Err(Error::Unsorted { index: Some(3) });
    assert_eq!(lucene::Options::new(Variant::Lucene84).mode(Mode::Delta).encode(&values), refusal);
    let options = Options::default().mode(Mode::Delta);
    assert_eq!(options.encode(&values), refusal);
    assert_eq!(options.encode(&values.map(i64::from)), refusal);
    for bytes in [encode(&values), pfor::encode(&values)] {
        let list = List::<u32>::new(&bytes).unwrap();
        assert_eq!(list.cursor().advance_to(8), Err(Error::Unsorted { index: None }));
        assert_eq!(pfor::union(&[&list]), Err(Error::Unsorted { index: None }));
    }
}

#[test]
fn errors_are_the_same_everywhere() {
    fn property(Values(values): Values, at: usize, change: u8) {
        let mut bytes = encode(&values);
        let at = at % bytes.len();
        assert!(decode(&bytes[..at]).is_err());
        assert!(streamed(&bytes[..at]).is_err());
        assert_eq!(
            decode(&[&bytes[..], &[0]].concat()),
            Err(Error::Trailing { offset: bytes.len() as u64 })
        );
        bytes[at] ^= change;
        let expected = pfor::decode(&bytes);
        if Variant::of(&bytes).is_some() {
            assert_eq!(decode(&bytes), expected);
            assert!(lucene::stats(&bytes).is_ok() || expected.is_err());
        }
        for (_, _, reader) in every_setup() {
            assert_eq!(reader.decode(&bytes), expected);
            assert_eq!(reader.list(&bytes).and_then(|list| list.iter().collect()), expected);
        }
        // A stream does not know its own length, so it cannot reject a count in advance.
        if expected != Err(Error::Count) {
            assert_eq!(streamed(&bytes), expected);
        }
    }
    check(1000, property as fn(_, _, _));
}

#[test]
fn sums_above_u32_are_errors() {
    // Each plain list is relabelled as a delta list, so that its sum overflows. With the large
    // gaps, the wrapped sum is not below its starting point, so checking only the last value would
    // miss it.
    for (gap, len) in
        [(1 << 14, 1 << 18), ((1 << 24) - 1, 512), (1 << 25, 128), (1 << 31, 2), (u32::MAX, 256)]
    {
        for (_, writer, reader) in every_setup() {
            let mut bytes = writer.mode(Mode::Plain).encode(&vec![gap; len]).unwrap();
            bytes[0] |= 2 << 2;
            assert!(
                matches!(reader.decode::<u32>(&bytes), Err(Error::Overflow { .. })),
                "{gap} times {len}"
            );
        }
    }
    let frame = |value| decode(&[0x14, 0x80, 0x20, 0xfe, 0xff, 0xff, 0xff, 0x0f, 0x00, value]);
    assert_eq!(frame(1), Ok(vec![u32::MAX; 128]));
    assert_eq!(frame(2), Err(Error::Overflow { offset: 3 }));
}

#[test]
fn short_lists_pay_two_header_bytes() {
    assert_eq!(encode(&[]), [0x10, 0x00]);
    assert_eq!(encode(&[5, 1, 7]), [0x10, 0x62, 0xa7, 0x80]);
    assert_eq!(encode(&[u32::MAX, 0, u32::MAX]).len(), 2 + 12);
    assert_eq!(decode(&[0x30, 0x00]), Err(Error::Version(0x30)));
    assert_eq!(decode(&[0x10, 0x80, 0x80, 0x80, 0x80, 0x80, 0x01]), Err(Error::Count));
}
