//! Corrupt input with valid checksums, as an attacker can make it, gives either an error or some
//! values, and all the ways to read it agree on which.

use column::{Decoder, Error, Options, View};

use crate::reseal::reseal;
use crate::{CHUNK, Column, GOALS, Number, Random, check, every_kernel};

fn read_alike<T: Number>(bytes: &[u8]) {
    let decoded = column::decode::<T>(bytes);
    for options in every_kernel() {
        assert!(options.decode(bytes) == decoded, "{options:?}");
    }
    let streamed = Decoder::<_, T>::new(bytes).and_then(Iterator::collect::<Result<Vec<T>, _>>);
    assert!(streamed.ok().as_ref() == decoded.as_ref().ok());
    let Ok(view) = View::<T>::new(bytes) else { return assert!(decoded.is_err()) };
    assert!(view.cursor().collect::<Result<Vec<T>, _>>().ok().as_ref() == decoded.as_ref().ok());
    assert!(view.stats().is_ok() || decoded.is_err());
    for index in (0..view.len()).step_by(view.len() as usize / 3 + 1) {
        let value = view.get(index);
        assert!(decoded.iter().all(|values| value == Ok(Some(values[index as usize]))));
    }
}

fn damage<T: Number>(column: &Column) {
    let random = &mut Random(column.seed);
    let valid = Options::default().goal(random.pick(&GOALS)).encode(&column.values::<T>());
    of_bytes::<T>(random, &valid);
}

/// Checks that the readers agree on copies of a valid column that have a flipped bit or are
/// truncated.
pub(crate) fn of_bytes<T: Number>(random: &mut Random, valid: &[u8]) {
    for _ in 0..40 {
        // Favour the first bytes, because most of the fields that can be invalid precede the
        // numbers.
        let reach = random.pick(&[16, 64, valid.len()]).min(valid.len());
        let mut bytes = valid.to_vec();
        bytes[random.below(reach as u64) as usize] ^= 1 << random.below(8);
        reseal(&mut bytes);
        read_alike::<T>(&bytes);
        let cut = &valid[..random.below(valid.len() as u64) as usize];
        assert!(column::decode::<T>(cut).is_err());
        read_alike::<T>(cut);
    }
}

#[test]
fn all_readers_agree_on_damage() {
    fn property(mut column: Column) {
        column.len %= 6000;
        damage::<i64>(&column);
        damage::<u8>(&column);
    }
    check(120, property as fn(_));
}

#[test]
fn an_error_names_its_chunk_and_spares_the_others() {
    let values = Vec::from_iter((0..CHUNK as u32 + 500).map(|at| at.wrapping_mul(at) % 1000));
    let mut bytes = column::encode(&values);
    // Find where the second chunk starts. Encoding the first chunk alone gives the same bytes, plus
    // five for the empty chunk and the total that end the column.
    let offset = column::encode(&values[..CHUNK]).len() - 5;
    let last = View::<u32>::new(&bytes).unwrap().stats().unwrap()[1];
    let list = bytes.len() - 8 - last.number_bytes;
    bytes[list] = 0;
    let offset = offset as u64;
    for error in [Error::Checksum { offset }, Error::Damaged { offset }] {
        let view = View::<u32>::new(&bytes).unwrap();
        assert_eq!(view.get(9), Ok(Some(81)));
        assert_eq!(view.get(CHUNK as u64), Err(error));
        assert_eq!(column::decode::<u32>(&bytes), Err(error));
        reseal(&mut bytes).unwrap();
    }
    bytes.pop();
    assert_eq!(column::decode::<u32>(&bytes), Err(Error::Truncated { offset }));
}

#[test]
fn a_vast_column_is_refused_or_read_in_place() {
    let one = column::encode(&vec![5u64; CHUNK]);
    let (header, rest) = one.split_at(7);
    let mut bytes = [header, &rest[..rest.len() - 5].repeat(100_000), &[0; 5]].concat();
    reseal(&mut bytes).unwrap();
    let count = 100_000 * CHUNK as u64;
    assert_eq!(column::decode::<u64>(&bytes), Err(Error::Limit { count, limit: 100_000_000 }));
    let view = View::<u64>::new(&bytes).unwrap();
    assert_eq!(view.get(count - 1), Ok(Some(5)));
    assert_eq!(view.get(count), Ok(None));
}
