//! Compares short `Vector`s and `Lists` with plain `Vec`s.

use std::hash::{BuildHasher, RandomState};

use quick4::{Error, Kernel, Lists, Options, Value, Vector, View};
use quickcheck::{Arbitrary, Gen};

use crate::{Values, check};

/// Values that lie within a random distance above a base. They may wrap around the type's max.
#[derive(Clone, Debug)]
struct Near(Vec<u64>);

impl Arbitrary for Near {
    fn arbitrary(g: &mut Gen) -> Self {
        let (base, len) = (
            u64::arbitrary(g) >> g.choose(&[0, 32, 40]).unwrap(),
            usize::arbitrary(g) % g.choose(&[6, 35, 140]).unwrap(),
        );
        let spread = bits::mask(u32::arbitrary(g) % g.choose(&[4, 20, 65]).unwrap());
        Self((0..len).map(|_| base.wrapping_add(u64::arbitrary(g) & spread)).collect())
    }
}

fn assert_reads<T: Value>(values: quick4::Iter<'_, T>, model: &[T], skip: usize) {
    let mut folded = Vec::new();
    let mut rest = values.clone();
    assert_eq!(rest.nth(skip), model.get(skip).copied());
    assert_eq!(rest.len(), model.len().saturating_sub(skip + 1));
    rest.for_each(|value| folded.push(value));
    assert_eq!(folded, model[model.len().min(skip + 1)..]);
    assert!(values.clone().step_by(skip + 1).eq(model.iter().copied().step_by(skip + 1)));
    assert!(values.eq(model.iter().copied()));
}

fn grows_and_shrinks<T: Value>(steps: Vec<(u8, usize, Near)>) {
    let (mut vector, mut model, state) = (Vector::<T>::new(), Vec::new(), RandomState::new());
    for (kind, number, Near(values)) in steps {
        let values = Vec::from_iter(values.into_iter().map(T::truncate));
        match kind % 5 {
            0 => (vector, model) = (Vector::from(values.clone()), values),
            1 => vector.shrink_to_fit(),
            2 => {
                model.truncate(number % (model.len() + 1));
                vector.truncate(model.len());
            }
            _ => {
                // Repeat some earlier values first, because they fit the current frame.
                for value in model.clone().into_iter().take(number % 9).chain(values) {
                    vector.push(value);
                    model.push(value);
                }
            }
        }
        assert_reads(vector.iter(), &model, number % 150);
        let twin = Vector::from_iter(model.iter().copied());
        assert_eq!(vector, twin);
        assert_eq!(state.hash_one(&vector), state.hash_one(&twin));
        assert!(vector.clone().into_iter().eq(model.iter().copied()));
        assert_eq!(vector.clone().into_iter().skip(3).max(), model.iter().copied().skip(3).max());
        assert_eq!(vector.to_bytes(), quick4::encode(&model));
        if model.len() < 128 {
            assert!(twin.heap_size() < vector.to_bytes().len());
        }
        assert_ne!(vector, Vector::from_iter(model.iter().copied().chain([T::default()])));
    }
}

#[test]
fn near_values_agree_with_vec() {
    check(150, grows_and_shrinks::<u32> as fn(_));
    check(150, grows_and_shrinks::<u64> as fn(_));
}

#[test]
#[cfg(target_pointer_width = "64")]
fn a_short_list_is_inside_the_vector() {
    assert_eq!(Vector::from([0, u32::MAX, 7, 1 << 31]).heap_size(), 0);
    assert_eq!(Vector::from_iter((0..13u32).map(|n| 90_000_000 + n * 83)).heap_size(), 0);
    assert_eq!(size_of::<Vector<u64>>(), size_of::<Vec<u64>>());
}

#[test]
fn a_loaded_vector_is_saved_in_canonical_form() {
    // Each group stores its first gap in two bytes, where the encoder would use one.
    let chunk = [0x02, 0x01, 5, 0, 0, 0, 0].repeat(32);
    let vector =
        Vector::<u32>::from_bytes(&[&[0x10, 0x80, 0x01, 224, 0], &chunk[..]].concat()).unwrap();
    assert_eq!(vector.to_bytes(), quick4::encode(&[5u32; 128]));
    assert_eq!(vector, Vector::from([5; 128]));
}

fn holds_its_lists<T: Value>(lists: Vec<Result<Near, Values>>, indexes: Vec<usize>) {
    let words = lists.into_iter().map(|list| list.map_or_else(|values| values.0, |near| near.0));
    let model = Vec::from_iter(words.map(|list| Vec::from_iter(list.into_iter().map(T::truncate))));
    let built = Lists::from_iter(&model);
    let lists = Lists::<T>::from_bytes(built.as_bytes()).unwrap();
    assert_eq!(lists.len(), model.len());
    assert_eq!(lists, built);
    assert_eq!(built.heap_size(), built.as_bytes().len());
    assert_eq!(Vec::from_iter(lists.iter().map(Vec::from_iter)), model);
    let indexes =
        Vec::from_iter(indexes.iter().map(|index| index % (model.len() + 1)).chain([usize::MAX]));
    for (step, (list, &index)) in lists.get_each(&indexes).zip(&indexes).enumerate() {
        assert_eq!(list.is_some(), index < model.len());
        list.into_iter().for_each(|list| assert_reads(list, &model[index], step * step % 400));
    }
    let mut visited = Vec::new();
    lists.for_each(|index, list| visited.push((index, list.to_vec())));
    assert_eq!(visited, Vec::from_iter(model.iter().cloned().enumerate()));
    let mut wanted = indexes.iter().filter_map(|&index| Some((index, &model.get(index)?[..])));
    lists.for_each_of(&indexes, |index, list| assert_eq!(Some((index, list)), wanted.next()));
    assert_eq!(wanted.next(), None);
    let mut out = vec![T::default(); 3];
    for &index in &indexes {
        assert_eq!(lists.get_into(index, &mut out), index < model.len());
        assert_eq!(out, model.get(index).cloned().unwrap_or_default());
    }
    let fits = model.iter().flatten().all(|&value| value.into() <= u32::MAX.into());
    assert_eq!(Lists::<u32>::from_bytes(built.into_bytes()).is_ok(), fits);
}

#[test]
fn lists_agree_with_vecs() {
    check(60, holds_its_lists::<u32> as fn(_, _));
    check(60, holds_its_lists::<u64> as fn(_, _));
    assert_eq!(
        Lists::<u32>::from_bytes(quick4::encode(&[1u32])),
        Err(Error::CollectionVersion(0x10))
    );
}

#[test]
fn kernels_agree_on_long_lists_of_wide_groups() {
    fn property(Values(values): Values, at: usize, change: u8) {
        let values = Vec::from_iter(
            values
                .iter()
                .cycle()
                .take(1100)
                .enumerate()
                .map(|(n, value)| value | u64::from(n % 90 > 7) << 40),
        );
        let mut bytes = quick4::encode(&values);
        assert!(
            Options::default()
                .decoder::<_, u64>(&bytes[..])
                .unwrap()
                .map(Result::unwrap)
                .eq(values)
        );
        let at = at % bytes.len();
        bytes[at] ^= change;
        let expected = Options::default().kernel(Kernel::PORTABLE).decode::<u64>(&bytes);
        for kernel in Kernel::available() {
            assert_eq!(Options::default().kernel(kernel).decode(&bytes), expected, "{kernel}");
        }
    }
    check(600, property as fn(_, _, _));
}

#[test]
fn a_view_can_own_its_bytes() {
    let view = View::<u32>::from_owner(quick4::encode(&Vec::from_iter(0..300u32))).unwrap();
    assert_eq!(std::thread::spawn(move || view.get(299)).join().unwrap(), Some(299));
}
