//! Queries at their limits: of range, of depth, of length, and of what their operands may be.

use pfor::{Error, List, Mode, Options, Query, Type};

fn open<T: pfor::Integer>(mode: Mode, values: &[T]) -> List<'static, T> {
    List::from_owner(Options::default().mode(mode).encode(values).unwrap()).unwrap()
}

/// Stepping through the empty windows would take years.
#[test]
fn empty_windows_take_no_time() {
    let far = Vec::from_iter((1..4000u64).map(|n| n << 52));
    let runs = Vec::from_iter(far.iter().step_by(100).flat_map(|&start| start..start + 2000));
    let dense = Vec::from_iter((0..2000).map(|n| u64::MAX - 4000 + 2 * n));
    let [far, runs, dense] = &[far, runs, dense].map(|values| open(Mode::Auto, &values));
    assert_eq!(dense.mode(), Mode::Bitmap);
    let any = Query::any([far, runs, dense]);
    assert_eq!(any.to_vec().unwrap().len(), 3999 + 40 * 1999 + 2000);
    assert_eq!((any.clone() & (runs | dense)).count(), Ok(40 * 2000 + 2000));
    assert_eq!((any - (runs & far)).count(), Ok(3959 + 40 * 1999 + 2000));
}

#[test]
fn isolated_values_after_a_run_do_not_get_a_window_each() {
    let values = Vec::from_iter((0..1_000_000u64).chain((50..10_050).map(|n| n * 200_000)));
    let list = open(Mode::Delta, &values);
    let (mut batches, mut lens) = (Query::from(&list).batches().unwrap(), Vec::new());
    while let Some(batch) = batches.next_batch().unwrap() {
        lens.push(batch.len());
    }
    assert_eq!(lens.iter().sum::<usize>(), values.len());
    assert!(lens.len() < 100, "{} batches", lens.len());
}

#[test]
fn batches_are_short_however_often_a_value_repeats() {
    let list = open(Mode::Auto, &vec![7u32; 1_000_000]);
    let (mut batches, mut total) = ((&list - &[8]).batches().unwrap(), 0);
    while let Some(batch) = batches.next_batch().unwrap() {
        assert!(batch.len() <= 8192);
        total += batch.len();
    }
    assert_eq!(total, 1_000_000);
}

#[test]
fn a_chain_is_one_level_and_deep_nesting_is_an_error() {
    let singles = Vec::from_iter((0..20_000u32).map(|n| [3 * n]));
    let chain = singles.iter().fold(Query::any([&[]]), |chain, single| Query::from(single) | chain);
    assert_eq!(chain.count(), Ok(20_000));

    let list = open(Mode::Bitmap, &[1u32, 2, 3]);
    let nested =
        |levels| (0..levels / 2).fold(Query::from(&list), |query, _| (query | &[9]) & &list);
    assert_eq!(nested(Query::<u32>::MAX_DEPTH).to_vec(), Ok(vec![1, 2, 3]));
    assert_eq!(nested(Query::<u32>::MAX_DEPTH + 2).to_vec(), Err(Error::TooDeep));
    assert_eq!(nested(200_000).count(), Err(Error::TooDeep));
}

#[test]
fn an_operation_without_operands_has_no_values() {
    let list = open(Mode::Auto, &[1u32, 2]);
    let none: [&List<'_>; 0] = [];
    assert_eq!(Query::all(none).to_vec(), Ok(vec![]));
    assert_eq!((Query::all(none) & &list).count(), Ok(0));
    assert_eq!((&list - Query::any(none)).count(), Ok(2));
}

#[test]
fn an_unsorted_operand_is_an_error_even_if_it_is_not_needed() {
    let (empty, unsorted) = (open::<u32>(Mode::Auto, &[]), open(Mode::Auto, &[2u32, 1]));
    assert_eq!((&empty & &unsorted).count(), Err(Error::Unsorted { index: None }));
    assert_eq!((&empty - &[4, 5, 3]).is_empty(), Err(Error::Unsorted { index: Some(2) }));
    assert_eq!(unsorted.contains(1), Err(Error::Unsorted { index: None }));
    let mut out = vec![7];
    assert!((&empty | &unsorted).write_into(&mut out).is_err());
    assert_eq!(out, []);
}

#[test]
fn a_list_of_another_type_must_fit() {
    let values = Vec::from_iter((0..3000u64).map(|n| (1 << 32) - 2000 + n));
    for mode in [Mode::Bitmap, Mode::Delta] {
        let [all, low] = [&values[..], &values[..2000]].map(|values| open(mode, values));
        let [all, low] = [&all, &low].map(|list| List::<u32>::new(list.as_bytes()).unwrap());
        assert_eq!((&low | &[5]).count(), Ok(2001));
        assert_eq!((&low & &[u32::MAX]).to_vec(), Ok(vec![u32::MAX]));
        let error = Err(Error::DoesNotFit { index: 2000, to: Type::U32 });
        assert_eq!((&all | &low).count(), error, "{mode:?}");
    }
}

/// A union reads all of its lists, so it must give either their values or an error.
#[test]
fn a_union_notices_any_flipped_bit_of_a_bitmap_or_of_runs() {
    let dense = Vec::from_iter((130_000..132_000u32).filter(|n| n % 7 < 3));
    let runs = Vec::from_iter((129_000..134_000u32).filter(|n| n % 1500 > 20));
    for (mode, values) in [(Mode::Bitmap, dense), (Mode::Delta, runs)] {
        let valid = open(mode, &values).as_bytes().to_vec();
        for bit in 0..8 * valid.len() {
            let mut bytes = valid.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            let Ok(list) = List::<u32>::new(&bytes) else { continue };
            if let Ok(union) = pfor::union(&[&list]) {
                assert!(
                    Ok(&union) == list.to_vec().as_ref() || union == values,
                    "{mode:?}, bit {bit}"
                );
            }
        }
    }
}
