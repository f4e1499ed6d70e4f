//! Every stream type, with I/O that fails once, is interrupted or is short, at each call in turn.
//!
//! A stream must either resume with nothing lost or fail in every later call.

use std::cell::Cell;
use std::io::{self, BufWriter, ErrorKind, Read, Write};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    Fails,
    Interrupted,
    Short,
}

/// Says which call goes wrong and how, and counts the calls.
#[derive(Debug)]
struct Plan {
    fault: Fault,
    at: usize,
    calls: Cell<usize>,
}

impl Plan {
    /// Returns how many of `len` bytes the next call transfers.
    fn allow(&self, len: usize) -> io::Result<usize> {
        let call = self.calls.replace(self.calls.get() + 1);
        match self.fault {
            Fault::Fails if call == self.at => Err(ErrorKind::WouldBlock.into()),
            Fault::Interrupted if call == self.at => Err(ErrorKind::Interrupted.into()),
            Fault::Short if call == self.at => Ok(len.min(1)),
            // The limit lets a fault also happen in the middle of a chunk.
            _ => Ok(len.min(8000)),
        }
    }

    /// Only a real failure may reach the caller, and it must do so unchanged.
    fn assert_expected(&self, error: &io::Error) {
        assert_eq!(self.fault, Fault::Fails, "{self:?}: {error}");
        assert_eq!(error.kind(), ErrorKind::WouldBlock, "{self:?}");
    }
}

struct Faulty<'a, T>(T, &'a Plan);
type Input<'a> = Faulty<'a, &'a [u8]>;
type Output<'a> = Faulty<'a, &'a mut Vec<u8>>;

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.1.allow(buffer.len())?;
        self.0.read(&mut buffer[..len])
    }
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(&bytes[..self.1.allow(bytes.len())?])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn at_each_call(test: impl Fn(&Plan)) {
    for fault in [Fault::Fails, Fault::Interrupted, Fault::Short] {
        for at in 0.. {
            let plan = Plan { fault, at, calls: Cell::new(0) };
            test(&plan);
            if plan.calls.get() <= at {
                break;
            }
        }
    }
}

/// `write` keeps going after an error, and returns the result of each of its calls.
fn check_writer(expected: &[u8], write: impl Fn(Output<'_>) -> Vec<io::Result<()>>) {
    at_each_call(|plan| {
        let mut bytes = Vec::new();
        let results = write(Faulty(&mut bytes, plan));
        match results.iter().position(Result::is_err) {
            None => assert!(bytes == expected, "{plan:?}"),
            Some(first) => {
                plan.assert_expected(results[first].as_ref().unwrap_err());
                assert!(results[first..].iter().all(Result::is_err), "{plan:?}");
                assert!(expected.starts_with(&bytes), "{plan:?}");
            }
        }
        let has_failed = plan.fault == Fault::Fails && plan.calls.get() > plan.at;
        assert_eq!(results.iter().any(Result::is_err), has_failed, "{plan:?}");
    });
}

/// Enough values for two whole chunks of a column and part of a third.
fn values() -> Vec<u32> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..140_000).map(|n| 16 * n + rng.u32(..16)).collect()
}

#[test]
fn the_column_encoder_loses_nothing() {
    let values = values();
    check_writer(&column::encode(&values), |output| {
        let mut encoder = column::Encoder::new(output);
        let (pushed, rest) = values.split_at(70_000);
        let mut results = Vec::from_iter(pushed.iter().map(|&value| encoder.push(value)));
        results.extend(rest.chunks(999).map(|piece| encoder.extend_from_slice(piece)));
        results.push(encoder.finish().map(drop));
        results
    });
}

#[test]
fn the_set_encoder_loses_nothing() {
    let values = values();
    let expected = ncrlite::encode(&values).unwrap();
    check_writer(&expected, |output| vec![ncrlite::encode_to(values.iter().copied(), output)]);
    check_writer(&expected, |output| {
        let buffered = BufWriter::with_capacity(2 * expected.len(), output);
        vec![ncrlite::encode_to(values.iter().copied(), buffered)]
    });
}

fn retried<T>(plan: &Plan, mut call: impl FnMut() -> io::Result<T>) -> T {
    call().inspect_err(|error| plan.assert_expected(error)).or_else(|_| call()).unwrap()
}

macro_rules! decoder_test {
    ($name:ident, $encode:expr, $open:expr) => {
        #[test]
        fn $name() {
            let values = values();
            let bytes = $encode(&values[..]);
            at_each_call(|plan| {
                let mut decoder = match $open(Faulty(&bytes[..], plan)) {
                    Ok(decoder) => decoder,
                    Err(error) => return plan.assert_expected(&error),
                };
                let mut decoded = Vec::<u32>::new();
                let mut append = || {
                    let batch = decoder.next_batch()?;
                    Ok(batch.map(|batch| decoded.extend_from_slice(batch)))
                };
                while retried(plan, &mut append).is_some() {}
                assert!(decoded == values, "{plan:?}");
            });
            // An iterator ends after its first error, and `next_batch` has the remaining values.
            at_each_call(|plan| {
                let Ok(mut decoder) = $open(Faulty(&bytes[..], plan)) else { return };
                let mut decoded = Vec::<u32>::new();
                let result = decoder.try_for_each(|value| value.map(|value| decoded.push(value)));
                if let Err(error) = result {
                    plan.assert_expected(&error);
                    while let Some(batch) = decoder.next_batch().unwrap() {
                        decoded.extend_from_slice(batch);
                    }
                }
                assert!(decoded == values, "{plan:?}");
            });
        }
    };
}

decoder_test!(the_column_decoder_resumes, column::encode, column::Decoder::<_, u32>::new);
decoder_test!(the_pfor_decoder_resumes, pfor::lucene::encode, pfor::Decoder::<_, u32>::new);
decoder_test!(the_pfor_decoder_resumes_a_compact_list, pfor::encode, pfor::Decoder::<_, u32>::new);
decoder_test!(the_quick4_decoder_resumes, quick4::encode, quick4::Decoder::<_, u32>::new);
decoder_test!(
    the_set_decoder_resumes,
    |values| ncrlite::encode(values).unwrap(),
    ncrlite::Decoder::new
);
