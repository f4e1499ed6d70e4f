//! No damage to a column turns into wrong values, a wrong length or a wrong type.

use column::{Decoder, Error, Goal, Meaning, Options, Type, Unit, View};

use crate::{CHUNK, Column, Random};

/// Asserts that every way to read all of `bytes` fails, and that whatever can be read of them is as
/// in the column `valid`.
#[track_caller]
fn assert_refused(bytes: &[u8], valid: &View<'_, i64>, what: &str) {
    assert!(column::decode::<i64>(bytes).is_err(), "{what}");
    let streamed = Decoder::<_, i64>::new(bytes).and_then(|mut decoder| {
        while decoder.next_batch()?.is_some() {}
        Ok(())
    });
    assert!(streamed.is_err(), "{what}");
    assert!(Type::of(bytes).iter().all(|&kind| kind == valid.stored_type()), "{what}");
    assert!(Meaning::of(bytes).iter().all(|&meaning| meaning == valid.meaning()), "{what}");
    assert!(column::shape(bytes).iter().all(|shape| *shape == valid.shape()), "{what}");
    assert!(column::decoded_len(bytes).iter().all(|&len| len as u64 == valid.len()), "{what}");

    let Ok(view) = View::<i64>::new(bytes) else { return };
    assert_eq!(view.len(), valid.len(), "{what}");
    let mut refusals = 0;
    for index in (0..view.len()).step_by(CHUNK) {
        let value = view.get(index);
        assert!(value.is_err() || value == valid.get(index), "{what}");
        assert_eq!(view.clone().get(index), value, "{what}");
        refusals += usize::from(value.is_err());
    }
    assert!(refusals > 0, "{what}");
    assert!(view.stats().is_err(), "{what}");
    assert!(view.iter().any(|value| value.is_err()), "{what}");
    assert!(view.into_cursor().any(|value| value.is_err()), "{what}");
}

fn clock(len: usize, step: i64) -> Vec<i64> {
    (0..len as i64).map(|at| step * at + i64::from(at % 50_000 == 9)).collect()
}

#[test]
fn every_flipped_bit_is_refused() {
    let options = Options::default();
    let random = &mut Random(43);
    let runs = Vec::from_iter((0..3000i32).map(|at| (at / 170).pow(5) % 1000));
    let image = Vec::from_iter((0..40 * 30u32).map(|at| (at / 30 + (at % 30).pow(2) % 251) as u8));
    let masked = Vec::from_iter((0..900).map(|at| [i64::MIN, 60 * at][random.below(2) as usize]));
    let mut columns = vec![
        options.encode::<u8>(&[]),
        options.encode(&[7u16]),
        options.encode(&runs),
        options.encode(&masked),
        options.encode_array(&image, &[40, 30]).unwrap(),
        options.encode(&clock(CHUNK, 60)),
        options.meaning(Meaning::Time(Unit::SECONDS)).encode(&clock(2 * CHUNK + 9, 60)),
    ];
    for (seed, goal) in (0..8).zip([Goal::Fast, Goal::Small].into_iter().cycle()) {
        columns.push(options.goal(goal).encode(&Column { seed, len: 300 }.values::<i32>()));
    }
    for (number, mut bytes) in columns.into_iter().enumerate() {
        let valid = View::from_owner(bytes.clone()).unwrap();
        for bit in 0..8 * bytes.len() {
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert_refused(&bytes, &valid, &format!("bit {bit} of column {number}"));
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

/// Splits a column into its header, each of its chunks, and its total.
fn parts(bytes: &[u8]) -> Vec<&[u8]> {
    let chunks = View::<i64>::new(bytes).unwrap().stats().unwrap();
    let sizes = chunks.iter().map(|chunk| chunk.step_bytes + chunk.number_bytes);
    let mut rest = bytes;
    [7].into_iter().chain(sizes).chain([4]).map(|size| rest.split_off(..size).unwrap()).collect()
}

#[test]
fn a_chunk_is_valid_only_in_its_own_place() {
    let bytes = column::encode(&clock(2 * CHUNK + 9, 60));
    let valid = View::new(&bytes).unwrap();
    let [header, first, second, last, total] = parts(&bytes)[..] else { unreachable!() };
    let rewritten = column::encode(&clock(2 * CHUNK + 9, 61));
    let unsigned = column::encode(&[0u64]);
    for (what, pieces) in [
        ("swapped", &[header, second, first, last, total][..]),
        ("repeated", &[header, first, first, last, total]),
        ("dropped", &[header, first, last, total]),
        ("cut, and ended with zeros", &[header, first, &[0; 5]]),
        ("partly rewritten", &[header, parts(&rewritten)[1], second, last, total]),
        ("under another header", &[parts(&unsigned)[0], first, second, last, total]),
    ] {
        let bytes = pieces.concat();
        assert!(matches!(column::decode::<i64>(&bytes), Err(Error::Checksum { .. })), "{what}");
        if pieces[0] == header {
            assert_refused(&bytes, &valid, what);
        }
    }
}
