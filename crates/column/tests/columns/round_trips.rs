//! Every way to read a column returns the values that were encoded.

use column::{Error, Goal, Limit, Limits, Meaning, Options, Type, Unit, View};

use crate::{CHUNK, Column, GOALS, Number, Random, check, every_kernel, for_every_type};

fn comes_back<T: Number>(column: &Column) {
    let values = column.values::<T>();
    let [fast, small] = GOALS.map(|goal| Options::default().goal(goal).encode(&values));
    let listed = Vec::from_iter(values.iter().map(|&value| T::InAList::from(value)));
    let compact =
        pfor::Options::default().mode(pfor::Mode::Smallest).encode(&listed).unwrap().len();
    assert!(fast.len() <= compact + compact / 100 + 32, "{} against {compact}", fast.len());
    assert!(small.len() <= fast.len());
    for (goal, bytes) in GOALS.into_iter().zip([fast, small]) {
        assert_eq!(Type::of(&bytes), Ok(T::TYPE));
        assert_eq!(column::decoded_len(&bytes), Ok(values.len()));
        for options in every_kernel() {
            assert!(options.goal(goal).encode(&values) == bytes, "{} {options:?}", T::TYPE);
            assert!(options.decode(&bytes).as_ref() == Ok(&values), "{} {options:?}", T::TYPE);
        }
        reads_in_place(&View::new(&bytes).unwrap(), &values, &mut Random(column.seed));
    }
}

fn reads_in_place<T: Number>(view: &View<'_, T>, values: &[T], random: &mut Random) {
    let len = values.len();
    let boundaries = [0, 1, 1023, 1024, 1025, CHUNK - 1, CHUNK, len.saturating_sub(1), len];
    let anywhere = [(); 6].map(|()| random.below(len as u64 + 1) as usize);
    for start in boundaries.into_iter().chain(anywhere).filter(|&start| start <= len) {
        assert_eq!(view.get(start as u64), Ok(values.get(start).copied()));
        let end = len.min(start + random.pick(&[0, 1, 2, 300, 3000]));
        assert!(view.range(start as u64..end as u64).as_deref() == Ok(&values[start..end]));
    }
    assert!(view.cursor().map(Result::unwrap).eq(values.iter().copied()));
    let stats = view.stats().unwrap();
    let bytes: usize = stats.iter().map(|chunk| chunk.step_bytes + chunk.number_bytes).sum();
    assert_eq!(stats.iter().map(|chunk| chunk.len).sum::<usize>(), len);
    assert_eq!(view.as_bytes().len() - bytes, 11 + usize::from(len.is_multiple_of(CHUNK)));
}

#[test]
fn every_type_comes_back() {
    fn property(column: Column) {
        for_every_type!(comes_back, &column);
    }
    check(60, property as fn(_));
}

#[test]
fn wide_types_come_back() {
    fn property(mut column: Column) {
        column.len %= 9000;
        comes_back::<i64>(&column);
        comes_back::<u64>(&column);
    }
    check(400, property as fn(_));
}

#[test]
fn another_type_gets_the_values_or_the_first_that_it_cannot_hold() {
    fn to<T: Number>(bytes: &[u8], values: &[i128]) {
        let convert = |(&value, index)| {
            T::try_from(value).map_err(|_| Error::DoesNotFit { index, to: T::TYPE })
        };
        let expected: Result<Vec<T>, Error> = values.iter().zip(0..).map(convert).collect();
        assert!(column::decode::<T>(bytes) == expected, "to {}", T::TYPE);
        let last = values.iter().zip(0..).last().map(convert).transpose();
        assert_eq!(View::<T>::new(bytes).unwrap().get(values.len().saturating_sub(1) as u64), last);
    }
    fn from<T: Number>(column: &Column) {
        let mut values = column.values::<T>();
        values.iter_mut().take(column.len / 2).for_each(|value| *value = T::of_word(100));
        let bytes = column::encode(&values);
        let values = Vec::from_iter(values.into_iter().map(Into::into));
        for_every_type!(to, &bytes, &values);
    }
    fn property(column: Column) {
        for_every_type!(from, &column);
    }
    check(15, property as fn(_));
}

#[test]
fn a_meaning_is_kept() {
    for name in ["Y", "D", "15m", "s", "ns", "4294967295as", "generic"] {
        let unit = Unit::named(name).unwrap();
        assert_eq!(unit.to_string(), name);
        let timed = [Meaning::Time, Meaning::UtcTime, Meaning::Duration].map(|kind| kind(unit));
        for meaning in timed.into_iter().chain([Meaning::Number]) {
            let bytes = Options::default().meaning(meaning).encode(&[3i64, i64::MIN]);
            assert_eq!(View::<i64>::new(&bytes).unwrap().meaning(), meaning);
            assert_eq!(column::decode(&bytes), Ok(vec![3, i64::MIN]));
        }
    }
    for name in ["", "5", "0s", "4294967296s", "sec", "-1s"] {
        assert_eq!(Unit::named(name), None, "{name:?}");
    }
}

#[test]
fn limits_bound_what_is_collected() {
    let bytes = Options::default().goal(Goal::Small).encode(&[7u8; 1000]);
    let options = Options::default().limits(Limits::default().with(Limit::Values, 999));
    let error = Error::Limit { count: 1000, limit: 999 };
    let mut out = vec![1u8];
    assert_eq!(options.decode_into(&bytes, &mut out), Err(error));
    assert_eq!(out.len(), 0);
    let view = options.view::<u8>(&bytes).unwrap();
    assert_eq!(view.range(0..1000), Err(error));
    assert_eq!(view.range(1..1000), Ok(vec![7; 999]));
    assert_eq!(view.range(5..1001), Err(Error::Range { start: 5, end: 1001, len: 1000 }));
    assert!(view.read(u64::MAX, &mut [0; 2]).is_err());
    assert_eq!(options.decode_to_slice(&bytes, &mut [0u8; 1000]), Ok(()));
}

#[test]
fn a_view_can_own_its_bytes() {
    let view = View::<u16>::from_owner(column::encode(&Vec::from_iter(0..300u16))).unwrap();
    assert_eq!(std::thread::spawn(move || view.get(299)).join().unwrap(), Ok(Some(299)));
}

#[test]
fn a_dense_set_takes_a_bit_for_each_integer() {
    let is_kept = |n: &u32| n.wrapping_mul(*n).wrapping_mul(0x9e37_79b9) >> 31 == 0;
    let values = Vec::from_iter((0..60_000).filter(is_kept));
    let bytes = column::encode(&values);
    assert!(bytes.len() < 60_000 / 8 * 105 / 100, "{} bytes", bytes.len());
    assert_eq!(column::decode(&bytes).as_ref(), Ok(&values));
    let view = View::<u32>::new(&bytes).unwrap();
    assert_eq!(view.get(20_000), Ok(Some(values[20_000])));
    assert_eq!(view.range(999..3000).as_deref(), Ok(&values[999..3000]));
}
