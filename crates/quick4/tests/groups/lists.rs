use quick4::{Error, Kernel, Options, Value, decode, encode};

use crate::{Values, check, every_setup};

fn streamed<T: Value>(options: Options, bytes: &[u8]) -> Result<Vec<T>, Error> {
    let to_error = |error: std::io::Error| error.downcast::<Error>().unwrap();
    let (mut decoder, mut values) = (options.decoder(bytes).map_err(to_error)?, Vec::new());
    while let Some(batch) = decoder.next_batch().map_err(to_error)? {
        values.extend(batch);
    }
    Ok(values)
}

/// Decodes with every kernel and every API, asserts that they all agree, and returns the result.
fn agreed<T: Value>(bytes: &[u8]) -> Result<Vec<T>, Error> {
    let expected = Options::default().kernel(Kernel::PORTABLE).decode(bytes);
    for options in Kernel::available().map(|kernel| Options::default().kernel(kernel)) {
        assert_eq!(options.decode(bytes), expected);
        assert_eq!(options.view(bytes).map(|view| view.iter().collect()), expected);
        let folded = |view: quick4::View<T>| {
            let mut values = Vec::new();
            view.iter().for_each(|value| values.push(value));
            values
        };
        assert_eq!(options.view(bytes).map(folded), expected);
        // A stream cannot check the count against the size of the data, so its error may differ.
        let from_stream = streamed(options, bytes);
        if expected != Err(Error::Count) {
            assert_eq!(from_stream, expected);
        }
    }
    expected
}

#[test]
fn lists_round_trip() {
    fn property(Values(values): Values) {
        let narrow: Result<Vec<_>, _> = values.iter().map(|&value| u32::try_from(value)).collect();
        for (variant, options) in every_setup() {
            let bytes = options.encode(&values);
            assert_eq!(bytes, options.kernel(Kernel::PORTABLE).encode(&values));
            assert_eq!(agreed::<u64>(&bytes).unwrap(), values);
            match &narrow {
                Ok(narrow) => {
                    assert_eq!(options.encode(narrow), bytes);
                    assert_eq!(agreed(&bytes).as_ref(), Ok(narrow));
                }
                Err(_) => assert!(matches!(agreed::<u32>(&bytes), Err(Error::Wide { .. }))),
            }
            let view = options.view::<u64>(&bytes).unwrap();
            assert_eq!(view.len(), values.len());
            assert_eq!(view.variant(), variant);
            for index in 0..values.len() + 9 {
                assert_eq!(view.get(index), values.get(index).copied(), "index {index}");
            }
        }
    }
    check(200, property as fn(_));
}

#[test]
fn errors_are_the_same_everywhere() {
    fn property(Values(values): Values, at: usize, change: u8) {
        for (_, options) in every_setup() {
            let mut bytes = options.encode(&values);
            let (at, offset) = (at % bytes.len(), bytes.len() as u64);
            assert!(agreed::<u64>(&bytes[..at]).is_err());
            assert_eq!(
                agreed::<u64>(&[&bytes[..], &[0]].concat()),
                Err(Error::Trailing { offset })
            );
            bytes[at] ^= change;
            if let Ok(narrow) = agreed::<u32>(&bytes) {
                assert_eq!(agreed::<u64>(&bytes), Ok(narrow.into_iter().map(u64::from).collect()));
            }
        }
    }
    check(500, property as fn(_, _, _));
}

#[test]
fn corruption_inside_a_long_list_is_found() {
    let bytes = encode(&[u32::MAX; 4096]);
    let (chunk, group) = (3 + 2 * (2 + 32 * 9), 3 + 2 * (2 + 32 * 9) + 2 + 9);
    for (at, byte, error) in [
        (group + 8, 1, Error::Overflow { offset: group as u64 }),
        (group, 0xe0, Error::Wide { offset: group as u64 }),
        (chunk, 0, Error::ChunkLength { offset: chunk as u64 }),
    ] {
        let mut bytes = bytes.clone();
        bytes[at] = byte;
        assert_eq!(agreed::<u32>(&bytes), Err(error));
    }
}

#[test]
fn headers_are_small() {
    assert_eq!(encode(&[0u32; 0]), [0x10, 0]);
    assert_eq!(encode(&[1u32, 2, 3]), [0x10, 3, 0x02, 0x00, 1, 1, 1, 0]);
    assert_eq!(decode::<u32>(&[0x10, 2, 0x02, 0x00, 1, 1, 1, 0]), Err(Error::Count));
    assert_eq!(decode::<u32>(&[0x12, 0]), Err(Error::Version(0x12)));
    // The length prefixes add the most, in proportion, when the groups are smallest.
    assert!(encode(&[0u32; 65_536]).len() < 65_536 / 4 * 6 * 102 / 100);
}
