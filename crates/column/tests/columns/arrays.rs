//! Runs, lagged differences, masks and shapes.

use column::{ChunkStats, Decoder, Error, Goal, Limit, Limits, Meaning, Options, View};

use crate::reseal::reseal;
use crate::{CHUNK, Column, GOALS, Number, Random, check, damage, every_kernel, for_every_type};

/// Makes an array out of a column's values, and returns it with its width. It has long or short runs,
/// rows that resemble each other, missing values, or several of those.
fn array<T: Number>(column: &Column) -> (Vec<T>, u64) {
    let random = &mut Random(column.seed);
    let width = random.pick(&[1, 2, 3, 4, 5, 37, 1000]);
    let longest_run = random.pick(&[1, 1, 6, 300]);
    let noise = random.pick(&[0, 2, 9]);
    let missing_in = random.pick(&[u64::MAX, u64::MAX, 2, 20]);
    let mut words = Vec::new();
    for word in column.values::<i64>() {
        if words.len() < column.len {
            words.extend(std::iter::repeat_n(word, 1 + random.below(longest_run) as usize));
        }
    }
    words.truncate(column.len / width * width);
    for at in (width..words.len()).filter(|_| noise > 0) {
        words[at] = words[at - width].wrapping_add(random.below(noise));
    }
    let mark = |word| T::of_word(if random.below(missing_in) == 1 { i64::MIN } else { word });
    (words.into_iter().map(mark).collect(), width as u64)
}

fn stats(bytes: &[u8]) -> ChunkStats {
    View::<i64>::new(bytes).unwrap().stats().unwrap()[0]
}

fn round_trip<T: Number>(column: &Column) {
    let (values, width) = array::<T>(column);
    let shape = [values.len() as u64 / width, width];
    let [fast, small] =
        GOALS.map(|goal| Options::default().goal(goal).encode_array(&values, &shape).unwrap());
    assert!(small.len() <= fast.len());
    let random = &mut Random(column.seed);
    let bytes = random.pick(&[&fast, &small]);
    for options in every_kernel() {
        assert!(options.decode(bytes).as_ref() == Ok(&values));
    }
    if let Ok(wide) = column::decode::<i64>(bytes) {
        assert!(wide.into_iter().map(i128::from).eq(values.iter().map(|&value| value.into())));
    }
    let view = View::<T>::new(bytes).unwrap();
    assert_eq!(view.shape(), Some(shape.to_vec()));
    for _ in 0..4 {
        let start = random.below(values.len() as u64 + 1) as usize;
        let end = values.len().min(start + random.pick(&[1, 70, 3000]));
        assert_eq!(view.get(start as u64), Ok(values.get(start).copied()));
        assert!(view.range(start as u64..end as u64).unwrap() == values[start..end]);
        assert_eq!(view.iter().nth(start), values.get(start).copied().map(Ok));
    }
    assert!(view.iter().map(Result::unwrap).eq(values.iter().copied()));
    assert!(view.into_cursor().map(Result::unwrap).eq(values.iter().copied()));
}

#[test]
fn arrays_come_back_in_every_way() {
    fn property(column: Column) {
        for_every_type!(round_trip, &column);
    }
    check(60, property as fn(_));
}

#[test]
fn all_readers_agree_on_damaged_arrays() {
    fn property(mut column: Column) {
        column.len %= 6000;
        let (values, width) = array::<i64>(&column);
        let random = &mut Random(column.seed);
        let options = Options::default().goal(random.pick(&GOALS));
        let valid = options.encode_array(&values, &[values.len() as u64 / width, width]).unwrap();
        damage::of_bytes::<i64>(random, &valid);
    }
    check(200, property as fn(_));
}

#[test]
fn each_kind_of_data_takes_its_step() {
    let random = &mut Random(1);
    let labels = Vec::from_iter((0..1500).flat_map(|_| [random.below(900); 40]));
    assert!(stats(&column::encode(&labels)).runs.abs_diff(1500) < 10);

    let row = Vec::from_iter((0..250).map(|_| random.below(1 << 20)));
    let grid = Vec::from_iter((0..50_000).map(|at| row[at % 250] + random.below(4)));
    assert_eq!(stats(&Options::default().shape_hint(&[200, 250]).encode(&grid)).lag, 250);

    let gappy = (0..50_000).map(|at| if random.below(2) == 0 { i64::MIN } else { 60 * at });
    assert!(stats(&column::encode(&Vec::from_iter(gappy))).has_mask);
}

#[test]
fn without_a_shape_only_the_goal_small_takes_a_lag() {
    let squares = Vec::from_iter((0..50_000i64).map(|at| at * at));
    assert_eq!(stats(&column::encode(&squares)).lag, 0);
    assert_eq!(stats(&Options::default().goal(Goal::Small).encode(&squares)).lag, 1);
    assert_eq!(stats(&Options::default().shape_hint(&[50_000]).encode(&squares)).lag, 1);
}

#[test]
fn a_shape_must_match_the_values() {
    let options = Options::default().meaning(Meaning::Boolean);
    for shape in [&[5, 1][..], &[7], &[], &[1 << 32, 1 << 32, 6]] {
        assert_eq!(options.encode_array(&[1u8; 6], shape), Err(Error::Shape));
    }
    assert_eq!(options.encode_array(&[1u8], &[1; 65]), Err(Error::Shape));
    assert_eq!(column::shape(&options.encode_array(&[1u8; 6], &[6]).unwrap()), Ok(None));

    let mut bytes = options.encode_array(&[1u8; 6], &[2, 3]).unwrap();
    assert_eq!(Meaning::of(&bytes), Ok(Meaning::Boolean));
    assert_eq!(bytes[3..6], [2, 2, 3]);
    bytes[5] = 4;
    reseal(&mut bytes).unwrap();
    assert_eq!(column::decode::<u8>(&bytes), Err(Error::Shape));
    assert!(Decoder::<_, u8>::new(&bytes[..]).unwrap().any(|value| value.is_err()));
}

#[test]
fn a_stream_writes_and_reads_the_shape() {
    let shape = [[1; 62].as_slice(), &[300, 250]].concat();
    let values = Vec::from_iter((0..75_000u32).map(|at| at % 250 * 77 % 251 + at / 250));
    let write = |values: &[u32]| {
        let mut encoder = Options::default().array_encoder(Vec::new(), &shape).unwrap();
        encoder.extend_from_slice(values).and_then(|()| encoder.finish())
    };
    assert!(write(&values[1..]).is_err());
    let bytes = write(&values).unwrap();
    assert!(bytes == Options::default().encode_array(&values, &shape).unwrap());
    let decoder = Decoder::<_, u32>::new(&bytes[..]).unwrap();
    assert_eq!(decoder.shape(), Some(&shape[..]));
    assert!(decoder.map(Result::unwrap).eq(values));
}

#[test]
fn limits_bound_what_runs_stand_for() {
    let bytes =
        column::encode(&Vec::from_iter((0..CHUNK).map(|at| (at / 300 * 7919 % 1000) as u32)));
    let options = Options::default().limits(Limits::default().with(Limit::Values, 1000));
    assert!(stats(&bytes).runs > 0);
    assert_eq!(options.decode::<u32>(&bytes), Err(Error::Limit { count: 65_536, limit: 1000 }));
}
