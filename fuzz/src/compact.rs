//! pfor's typed calls.

use pfor::{Integer, List, Mode, Options};

use crate::{Pieces, drain, on_every_kernel, probes};

/// No query on any bytes panics, and on a sound list each agrees with the decoder.
pub fn read<T: Integer>(bytes: &[u8]) -> Option<Vec<T>> {
    let decoded =
        on_every_kernel(|kernel| Options::default().kernel(kernel).decode_as::<T>(bytes)).ok();
    assert_eq!(drain!(Options::default().decoder_as::<_, T>(Pieces(bytes))), decoded);
    let list = List::<T>::new(bytes);
    assert_eq!(list.as_ref().is_ok_and(|list| list.check().is_ok()), decoded.is_some());
    let list = list.ok()?;
    let both = pfor::intersection(&[&list, &list]);
    let either = pfor::union(&[&list]);
    let stats = list.stats();
    let mut cursor = list.cursor();
    for index in probes(list.len()).step_by(3) {
        let value = list.get(index);
        let reached = value.ok().flatten().map(|value| cursor.advance_to(value));
        if let Some(values) = &decoded {
            assert_eq!(value, Ok(values.get(index).copied()));
            assert!(
                !list.is_ascending() || reached == values.get(index).map(|&value| Ok(Some(value)))
            );
        }
    }
    let values = decoded?;
    assert!(stats.is_ok() && (values.is_sorted() || !list.is_ascending()));
    if list.is_ascending() {
        let mut distinct = values.clone();
        distinct.dedup();
        assert_eq!((both.as_ref(), either), (Ok(&values), Ok(distinct)));
    }
    Some(values)
}

/// Every kernel writes the same bytes, which read back as the values and are no longer than in any mode.
pub fn round_trip<T: Integer>(values: &[T]) {
    let bytes =
        on_every_kernel(|kernel| Options::default().kernel(kernel).encode_compact(values).unwrap());
    assert_eq!(read(&bytes).as_deref(), Some(values));
    let mode = [Mode::Plain, Mode::Frame, Mode::Delta][values.len() % 3];
    if let Ok(other) = Options::default().mode(mode).encode_compact(values) {
        assert!(bytes.len() <= other.len() && pfor::decode_as(&other).as_deref() == Ok(values));
    }
}
