use std::cell::Cell;
use std::io::{self, ErrorKind, Read};

use ncrlite::{Decoder, Error, encode, encode_to};

use crate::{Set, check, run, set_of};

/// Gives a few bytes at a time, and fails with `kind` on every third call.
struct Flaky<'a> {
    bytes: &'a [u8],
    calls: usize,
    kind: ErrorKind,
}

impl Read for Flaky<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.calls += 1;
        if self.calls > 20 && self.calls.is_multiple_of(3) {
            return Err(self.kind.into());
        }
        let len = buffer.len().min(1 + self.calls % 7);
        self.bytes.read(&mut buffer[..len])
    }
}

fn crate_error(error: io::Error) -> Error {
    error.downcast().unwrap()
}

fn round_trips(Set(values): Set) {
    let mut bytes = Vec::new();
    encode_to(values.iter().copied(), &mut bytes).unwrap();
    assert!(bytes == encode(&values).unwrap());
    let decoder =
        Decoder::<_, u64>::new(Flaky { bytes: &bytes, calls: 20, kind: ErrorKind::Interrupted })
            .unwrap();
    assert_eq!(decoder.total(), values.len() as u64);
    assert!(decoder.map(Result::unwrap).eq(values));
}

#[test]
fn streams_match_slices() {
    check(300, round_trips as fn(_));
    round_trips(Set(set_of(1, 200_000, |_, r| 1 + r % 12)));
    round_trips(Set(set_of(2, 50_000, |_, r| 40 + r % 6)));
}

#[test]
fn a_failed_read_can_be_repeated() {
    let values = set_of(1, 100_000, |_, r| 1 + r % 12);
    let (bytes, mut out) = (encode(&values).unwrap(), Vec::new());
    let reader = Flaky { bytes: &bytes, calls: 0, kind: ErrorKind::WouldBlock };
    let mut decoder = Decoder::<_, u32>::new(reader).unwrap();
    loop {
        match decoder.next_batch() {
            Ok(Some(batch)) => out.extend(batch.iter().map(|&value| u64::from(value))),
            Ok(None) => break,
            Err(error) => assert_eq!(error.kind(), ErrorKind::WouldBlock),
        }
    }
    assert!(out == values);
}

#[test]
fn errors_come_after_the_valid_values_and_end_the_iterator() {
    let values = set_of(1, 100_000, |_, r| 1 + r % 12);
    let bytes = encode(&values).unwrap();
    for corrupt in [&bytes[..bytes.len() - 100], &[&bytes[..], &[0]].concat()] {
        let mut items: Vec<_> = Decoder::<_, u64>::new(corrupt).unwrap().collect();
        assert_eq!(
            crate_error(items.pop().unwrap().unwrap_err()),
            ncrlite::decode::<u64>(corrupt).unwrap_err()
        );
        assert!(items.len() > 99_000);
        assert!(items.into_iter().zip(&values).all(|(a, b)| a.unwrap() == *b));
    }
}

#[test]
fn a_huge_run_streams() {
    let bytes = run(1 << 62);
    assert!(
        Decoder::<_, u64>::new(&bytes[..]).unwrap().map(Result::unwrap).take(40_000).eq(0..40_000)
    );
}

#[test]
fn the_encoder_checks_both_passes() {
    let mut out = Vec::new();
    let unsorted = (0..20_000u32).chain([5]);
    assert_eq!(
        crate_error(encode_to(unsorted, &mut out).unwrap_err()),
        Error::Unsorted { index: 20_000, value: 5 }
    );
    assert!(out.is_empty());

    let calls = Cell::new(0u64);
    let squares = (0..10).map(|_| calls.replace(calls.get() + 1).pow(2));
    assert_eq!(crate_error(encode_to(squares, &mut out).unwrap_err()), Error::Changed);
}
