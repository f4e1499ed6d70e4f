//! Collections and iterators that use borrowed or owned bytes in place.

use std::sync::Arc;

use quick4::{Error, Lists, ListsBuilder, Options, Value};

use crate::{Values, check};

fn model<T: Value>(lists: Vec<Values>) -> Vec<Vec<T>> {
    lists.into_iter().map(|list| list.0.into_iter().map(T::truncate).collect()).collect()
}

#[test]
fn built_lists_are_read_in_place() {
    fn property<T: Value>(lists: Vec<Values>) {
        let model = model::<T>(lists);
        let mut builder = ListsBuilder::new();
        model.iter().for_each(|list| builder.push(list));
        let bytes = builder.finish().into_bytes();

        let borrowed = Lists::<T, _>::in_place(&bytes[..]).unwrap();
        assert!(std::ptr::eq(borrowed.as_bytes(), &bytes[..]));
        assert_eq!(Vec::from_iter(borrowed.iter().map(Vec::from_iter)), model);

        let owned = Lists::<T, Arc<[u8]>>::in_place(bytes.into()).unwrap();
        let mut visited = Vec::new();
        owned.for_each(|_, list| visited.push(list.to_vec()));
        assert_eq!(visited, model);
    }
    check(30, property::<u32> as fn(_));
    check(30, property::<u64> as fn(_));
}

#[test]
fn every_flipped_bit_is_refused() {
    fn property<T: Value>(mut lists: Vec<Values>) {
        lists.truncate(4);
        lists.iter_mut().for_each(|list| list.0.truncate(140));
        let mut bytes = Lists::from_iter(model::<T>(lists)).into_bytes();
        for bit in 0..8 * bytes.len() {
            bytes[bit / 8] ^= 1 << (bit % 8);
            match Lists::<T, _>::in_place(&bytes).err() {
                Some(Error::CollectionVersion(_)) if bit < 8 => {}
                error => assert_eq!(error, Some(Error::Checksum), "bit {bit}"),
            }
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
    }
    property::<u32>(Vec::new());
    check(8, property::<u32> as fn(_));
    check(8, property::<u64> as fn(_));
}

#[test]
fn changed_bytes_are_refused_or_read_consistently() {
    fn property<T: Value>(mut lists: Vec<Values>, at: usize, change: u8) {
        lists.iter_mut().for_each(|list| list.0.truncate(9));
        let mut bytes = Lists::from_iter(model::<T>(lists)).into_bytes();
        // Turn it into version 1, so that no checksum stops the change.
        bytes[0] = 0xc1;
        bytes.truncate(bytes.len() - 4);
        assert!(Lists::<T, _>::in_place(&bytes).is_ok());
        let at = at % bytes.len();
        bytes[at] ^= change;
        if let Ok(lists) = Lists::<T, _>::in_place(&bytes) {
            lists.for_each(|index, list| {
                assert_eq!(list, Vec::from_iter(lists.get(index).unwrap()));
            });
        }
    }
    check(500, property::<u32> as fn(_, _, _));
    check(500, property::<u64> as fn(_, _, _));
}

#[test]
fn an_owning_iterator_agrees_with_a_vec() {
    fn property(Values(model): Values, steps: Vec<u8>) {
        let options = Options::default();
        let mut values = options.owned_view::<u64>(options.encode(&model)).unwrap().into_iter();
        assert_eq!(Vec::from_iter(values.clone()), model);
        let mut expected = model.into_iter();
        for step in steps.into_iter().map(|step| usize::from(step) << (step % 3)) {
            assert_eq!(values.nth(step), expected.nth(step));
            assert_eq!(values.len(), expected.len());
            let mut rest = Vec::new();
            values.clone().for_each(|value| rest.push(value));
            assert_eq!(rest, expected.as_slice());
        }
        assert_eq!(values.nth(usize::MAX), None);
        assert_eq!(values.next(), None);
    }
    check(100, property as fn(_, _));
}

#[test]
fn callers_need_not_name_the_type_of_the_bytes() {
    let mut lists = Lists::default();
    assert!(lists.is_empty());
    lists = Lists::from_iter([[1u32]]);
    let collected: Lists<_> = [[1u32]].into_iter().collect();
    assert_eq!(collected, Lists::from_bytes(lists.as_bytes()).unwrap());
}

#[test]
fn slices_are_right_for_every_length_and_width() {
    for bits in [7, 15, 23, 31, 39, 47, 55, 64] {
        for base in [0, 1 << 40] {
            let value = |n: u64| (n.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)) | base;
            let lengths = (0..132).chain([255, 256, 257, 511, 512, 513, 9]);
            let model = Vec::from_iter(lengths.map(|len| Vec::from_iter((0..len).map(value))));
            Lists::from_iter(&model).for_each(|index, list| assert_eq!(list, model[index]));
        }
    }
}
