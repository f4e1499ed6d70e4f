//! pfor's compact list.

use pfor::{Integer, List, Mode, Options};

use crate::{Pieces, drain, on_every_kernel, probes};

/// No query on any bytes panics, and on a valid list each agrees with the decoder.
pub fn read<T: Integer>(bytes: &[u8]) -> Option<Vec<T>> {
    let decoded =
        on_every_kernel(|kernel| Options::default().kernel(kernel).decode::<T>(bytes)).ok();
    assert_eq!(drain!(pfor::Decoder::<_, T>::new(Pieces(bytes))), decoded);
    let list = List::<T>::new(bytes);
    assert_eq!(list.as_ref().is_ok_and(|list| list.check().is_ok()), decoded.is_some());
    let list = list.ok()?;
    let both = pfor::intersection(&[&list, &list]);
    let either = pfor::union(&[&list]);
    let _ = pfor::union(&[&list; 5]);
    if let Ok(mut matches) = pfor::Matches::new(&[&list, &list]) {
        while let Ok(Some(_)) = matches.next_batch() {}
    }
    let stats = list.stats();
    let mut cursor = list.cursor();
    for index in probes(list.len()).step_by(3) {
        let value = list.get(index);
        let reached = value.ok().flatten().map(|value| cursor.advance_to(value));
        if let Some(values) = &decoded {
            assert_eq!(value, Ok(values.get(index).copied()));
            if let Some(&value) = values.get(index).filter(|_| list.is_ascending()) {
                assert_eq!(list.contains(value), Ok(true));
                assert_eq!(list.rank(value), Ok(values.partition_point(|&other| other < value)));
            }
            assert!(
                !list.is_ascending() || reached == values.get(index).map(|&value| Ok(Some(value)))
            );
        }
    }
    let values = decoded?;
    assert!(stats.is_ok());
    assert!(values.is_sorted() || !list.is_ascending());
    if list.is_ascending() {
        let mut distinct = values.clone();
        distinct.dedup();
        assert_eq!(pfor::union_len(&[&list; 5]), Ok(distinct.len()));
        assert_eq!((both.as_ref(), either), (Ok(&values), Ok(distinct)));
    }
    Some(values)
}

/// Every kernel writes the same bytes, which read back as the values. No mode beats the smallest.
pub fn round_trip<T: Integer>(values: &[T]) {
    let bytes = on_every_kernel(|kernel| Options::default().kernel(kernel).encode(values).unwrap());
    assert_eq!(read(&bytes).as_deref(), Some(values));
    let mut encoder = pfor::Encoder::new();
    encoder.extend_from_slice(values).unwrap();
    assert_eq!(encoder.finish(), bytes);
    unite(values);
    let smallest = Options::default().mode(Mode::Smallest).encode(values).unwrap();
    assert!(bytes.len() <= 3 * smallest.len());
    let mode = [Mode::Plain, Mode::Frame, Mode::Delta, Mode::Bitmap][values.len() % 4];
    if let Ok(other) = Options::default().mode(mode).encode(values) {
        assert!(smallest.len() <= other.len());
        assert!(pfor::decode(&other).as_deref() == Ok(values));
    }
}

/// Short lists of `u32` have an encoder of their own, whose bytes differ from those of `u64` in one bit.
pub fn write_as_the_general_encoder(values: &[u32]) {
    let mut general = pfor::encode(&Vec::from_iter(values.iter().map(|&v| u64::from(v))));
    general[0] -= 1;
    assert_eq!(pfor::encode(values), general);
}

/// Splits the values among several lists, and checks that their union gives the values back.
pub fn unite<T: Integer>(values: &[T]) {
    let mut all = values.to_vec();
    all.sort_unstable();
    let count = values.len() % 13 + 1;
    let hand = |first| Vec::from_iter(all.iter().copied().skip(first).step_by(count));
    let bytes = Vec::from_iter((0..count).map(|first| pfor::encode(&hand(first))));
    all.dedup();
    let united = on_every_kernel(|kernel| {
        let options = Options::default().kernel(kernel);
        let lists = Vec::from_iter(bytes.iter().map(|bytes| options.list::<T>(bytes).unwrap()));
        let lists = Vec::from_iter(&lists);
        (pfor::union(&lists), pfor::union_len(&lists))
    });
    assert_eq!(united, (Ok(all.clone()), Ok(all.len())));
}
