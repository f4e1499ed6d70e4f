//! `Encoder` and `Decoder` agree with the functions that work on slices.

use std::io::{self, ErrorKind, Read};

use column::{Decoder, Error, Options};

use crate::{CHUNK, Column, GOALS, Random, check};

/// A reader that returns a few bytes at a time, and sometimes fails with `WouldBlock` like a
/// non-blocking socket.
struct FlakyReader<'a>(&'a [u8], Random);

impl Read for FlakyReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.1.pick(&[0, 1, 7, 5000]).min(buffer.len());
        if len == 0 { Err(ErrorKind::WouldBlock.into()) } else { self.0.read(&mut buffer[..len]) }
    }
}

#[test]
fn streams_write_and_read_the_same_bytes() {
    fn property(mut column: Column, is_long: bool) {
        column.len += 2 * CHUNK * usize::from(is_long);
        let values = column.values::<i32>();
        let mut random = Random(column.seed);
        let options = Options::default().goal(random.pick(&GOALS));
        let mut encoder = options.encoder(Vec::new());
        for piece in values.chunks(random.pick(&[1, 999, CHUNK, 3 * CHUNK])) {
            encoder.push(piece[0]).and_then(|()| encoder.extend_from_slice(&piece[1..])).unwrap();
        }
        let bytes = encoder.finish().unwrap();
        assert!(bytes == options.encode(&values));

        // `Decoder::new` cannot be retried, so the bytes that it reads must arrive without an
        // error.
        let Some((start, rest)) = bytes.split_at_checked(17) else { return };
        let mut decoder = Decoder::<_, i32>::new(start.chain(FlakyReader(rest, random))).unwrap();
        let mut back = Vec::new();
        loop {
            match decoder.next_batch() {
                Ok(Some(batch)) => back.extend_from_slice(batch),
                Ok(None) => break,
                Err(error) => assert_eq!(error.kind(), ErrorKind::WouldBlock),
            }
        }
        assert!(back == values);
    }
    check(40, property as fn(_, _));
}

#[test]
fn a_stream_names_bytes_after_the_column() {
    let bytes = [column::encode(&[1u8, 2]), vec![0]].concat();
    let error = Decoder::<_, u8>::new(&bytes[..]).unwrap().last().unwrap().unwrap_err();
    let offset = bytes.len() as u64 - 1;
    assert_eq!(error.downcast::<Error>().unwrap(), Error::Trailing { offset });
}
