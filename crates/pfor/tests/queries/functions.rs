//! Checks the functions for set operations against plain vectors, on lists with and without duplicates.

use std::collections::BTreeSet;

use pfor::{Integer, Kernel, Mode, Options};
use quickcheck::{Gen, QuickCheck};

fn agree<T: Integer>(a: &[T], b: &[T]) {
    let has = |list: &[T], value: &T| list.binary_search(value).is_ok();
    let lacking = |a: &[T], b: &[T]| Vec::from_iter(a.iter().copied().filter(|v| !has(b, v)));
    let mut either = [lacking(a, b), lacking(b, a)].concat();
    either.sort();
    either.dedup();
    let count = |list: &[T], value: T| {
        list.partition_point(|&v| v <= value) - list.partition_point(|&v| v < value)
    };
    let common: usize = a.chunk_by(T::eq).map(|run| run.len().min(count(b, run[0]))).sum();
    let encode = |mode| [a, b].map(|list| Options::default().mode(mode).encode(list).unwrap());
    let setups = [Mode::Auto, Mode::Delta].map(encode);
    for (kernel, bytes) in
        Kernel::available().flat_map(|kernel| setups.iter().map(move |bytes| (kernel, bytes)))
    {
        let [x, y] = &bytes.each_ref().map(|b| Options::default().kernel(kernel).list(b).unwrap());
        assert_eq!(pfor::difference(x, y), Ok(lacking(a, b)));
        assert_eq!(pfor::symmetric_difference(x, y).as_ref(), Ok(&either));
        assert_eq!(pfor::intersection_len(&[x, y]), Ok(common));
        assert!(pfor::intersection(&[x, y]).unwrap().iter().all(|v| has(a, v) && has(b, v)));
        assert_eq!(pfor::intersection_len(&[x, y, x]), Ok(common));
        assert_eq!(x.is_subset(y), Ok(lacking(a, b).is_empty()));
        assert_eq!(x.is_disjoint(y), Ok(common == 0));
    }
}

#[test]
fn differences_and_comparisons() {
    fn property(a: Vec<u16>, b: Vec<u16>, shape: u8) {
        let range = [3, 900, 60_000][usize::from(shape % 3)];
        let [a, b] = [&a[..], &b[..b.len() >> (shape / 3 % 7)]].map(|values| {
            let mut list = Vec::from_iter(values.iter().map(|value| u32::from(value % range)));
            list.sort();
            if shape > 127 {
                list.dedup();
            }
            list
        });
        agree(&a, &b);
        agree(&b, &a);
        let [a, b] = [a, b].map(|list| Vec::from_iter(list.iter().map(|&v| i64::from(v) - 400)));
        agree(&a, &b);
        agree(&a[a.len() / 3..], &a);
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(3000, 23))
        .tests(80)
        .quickcheck(property as fn(_, _, _));
}

/// These lists span several batches, and their ratios reach the merge, the look-up and the cursor.
#[test]
fn long_lists_agree_at_every_ratio_of_lengths() {
    let long = Vec::from_iter((0..20_000u32).map(|at| 3 * at + at / 700 * 5000));
    for step in [4, 7, 31, 700, 5000] {
        let short = Vec::from_iter((0..=long[long.len() - 1] + 9).step_by(step));
        agree(&short, &long);
        agree(&Vec::from_iter(long.iter().copied().step_by(step / 4)), &long);
    }
}

/// Ids come in bursts, which leave ranges of blocks untouched and change the ratio of lengths locally.
#[test]
fn lists_in_bursts_agree() {
    fn property(a: Vec<(u16, u16, u8)>, b: Vec<(u16, u16, u8)>) {
        let [a, b] = [a, b].map(|bursts| {
            let burst = |(start, len, step): (u16, u16, u8)| {
                (0..u32::from(len % 4000))
                    .map(move |at| u32::from(start) + at * u32::from(1 + step % 9))
            };
            Vec::from_iter(BTreeSet::from_iter(bursts.into_iter().flat_map(burst)))
        });
        agree(&a, &b);
        let bytes = [&a, &b].map(|list| pfor::lucene::encode(list));
        let [x, y] = bytes.each_ref().map(|bytes| pfor::List::<u32>::new(bytes).unwrap());
        let (mut matches, mut found) = (pfor::Matches::new(&[&x, &y]).unwrap(), Vec::new());
        while let Some(batch) = matches.next_batch().unwrap() {
            found.extend(batch.indexes(0).iter().zip(batch.indexes(1)).map(|(&i, &j)| (i, j)));
        }
        let expected = (0..a.len()).filter_map(|i| Some((i, b.binary_search(&a[i]).ok()?)));
        assert_eq!(found, Vec::from_iter(expected));
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(12, 34))
        .tests(40)
        .quickcheck(property as fn(_, _));
}

fn many_agree<T: Integer>(lists: &[Vec<T>]) {
    let mut any = lists.concat();
    any.sort();
    any.dedup();
    let bytes = Vec::from_iter(lists.iter().map(|list| pfor::encode(list)));
    for kernel in Kernel::available() {
        let open = |bytes| Options::default().kernel(kernel).list::<T>(bytes).unwrap();
        let lists = Vec::from_iter(bytes.iter().map(|bytes| open(bytes)));
        let lists = Vec::from_iter(&lists);
        let mut out = vec![T::default(); 7];
        assert_eq!(pfor::union_into(&lists, &mut out), Ok(()));
        assert_eq!(out, any);
        assert_eq!(pfor::union_len(&lists), Ok(any.len()));
        let first = &lists[..lists.len().min(2)];
        pfor::intersection_into(first, &mut out).unwrap();
        assert_eq!(pfor::intersection(first), Ok(out));
    }
}

/// Varies the range of the values and the lengths of the lists, because those decide whether a
/// union merges or sets bits.
#[test]
fn unions_of_many_lists() {
    fn property(values: Vec<u32>, count: u8, range: u8, shift: u32) {
        let range = [40, 3000, 70_000, 5_000_000, u32::MAX][usize::from(range % 5)];
        let shift = shift.min(u32::MAX - range);
        let mut lists = vec![Vec::new(); usize::from(count % 40) + 1];
        for (at, value) in values.iter().enumerate() {
            let spread = value.wrapping_mul(0x9e37_79b9).rotate_left(9);
            let longer_first = (at % lists.len()).min(spread as usize % lists.len());
            lists[longer_first].push(shift + spread % range);
        }
        lists.iter_mut().for_each(|list| list.sort());
        many_agree(&lists);
        let lowered = |list: &Vec<u32>| Vec::from_iter(list.iter().map(|&v| i64::from(v) - 900));
        many_agree(&Vec::from_iter(lists.iter().map(lowered)));
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(6000, 26))
        .tests(120)
        .quickcheck(property as fn(_, _, _, _));
}
