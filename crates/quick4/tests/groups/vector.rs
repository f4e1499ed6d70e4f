use quick4::{Value, Vector};

use crate::{Values, check};

fn agrees_with_vec<T: Value>(steps: Vec<(u8, usize, Values)>) {
    let (mut vector, mut model) = (Vector::<T>::new(), Vec::new());
    for (kind, number, Values(values)) in steps {
        let values: Vec<_> = values.into_iter().take(300).map(T::truncate).collect();
        let index = number % (model.len() + 2);
        match kind % 6 {
            0 => values.iter().for_each(|&value| vector.push(value)),
            1 => vector.extend(&values),
            2 => vector.extend_from_slice(&values),
            3 => (0..number % 9).for_each(|_| assert_eq!(vector.pop(), model.pop())),
            4 => {
                vector.truncate(index);
                model.truncate(index);
            }
            _ => vector = Vector::from_bytes(&vector.to_bytes()).unwrap(),
        }
        model.extend(values.iter().filter(|_| kind % 6 < 3));

        assert_eq!(vector.len(), model.len());
        assert_eq!(vector.is_empty(), model.is_empty());
        assert_eq!(vector.get(index), model.get(index).copied());
        assert_eq!(vector.last(), model.last().copied());
        assert!(vector.iter().eq(model.iter().copied()));
        assert!(
            vector
                .iter()
                .step_by(1 + number % 200)
                .eq(model.iter().copied().step_by(1 + number % 200))
        );
        assert_eq!(vector.iter().skip(index).max(), model.iter().copied().skip(index).max());
        assert_eq!(vector.to_vec(), model);
        assert_eq!(vector.to_bytes(), quick4::encode(&model));
        assert_eq!(vector, Vector::from(&model[..]));
    }
    vector.clear();
    assert_eq!(vector, Vector::default());
}

#[test]
fn random_operations_agree_with_vec() {
    check(100, agrees_with_vec::<u32> as fn(_));
    check(100, agrees_with_vec::<u64> as fn(_));
}

#[test]
fn a_short_vector_holds_its_groups_and_no_more() {
    let vector: Vector = (0..20).map(|n| 1 << (n / 4 * 6) | n).collect();
    assert_eq!(size_of::<Vector>(), size_of::<Vec<u32>>());
    assert_eq!(vector.heap_size(), vector.to_bytes().len() - 2);
    assert_eq!(Vector::<u32>::new().heap_size(), 0);
}
