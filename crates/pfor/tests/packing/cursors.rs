//! Tests what a search engine needs: cursors that seek, matches with their indexes, many lists in
//! one buffer, and a streaming encoder.

use pfor::{BLOCK_LEN, Error, Integer, Kernel, List, Matches, Mode, Options};
use quickcheck::{Arbitrary, Gen};

use crate::check;

/// Ascending values, which may repeat.
#[derive(Clone, Debug)]
struct Sorted(Vec<u32>);

impl Arbitrary for Sorted {
    fn arbitrary(g: &mut Gen) -> Self {
        let len = usize::arbitrary(g) % g.choose(&[3, 300, 3000]).unwrap();
        let (step, spread) = (u32::from(u8::arbitrary(g) > 60), *g.choose(&[2, 5, 60]).unwrap());
        let values = (0..len).scan(0, |value, _| {
            *value += step + u32::arbitrary(g) % spread;
            Some(*value)
        });
        Self(values.collect())
    }
}

#[test]
fn a_cursor_follows_any_moves() {
    fn property(Sorted(values): Sorted, moves: Vec<(u8, usize)>) {
        let delta = Options::default().mode(Mode::Delta).encode(&values).unwrap();
        for bytes in [pfor::encode(&values), delta, pfor::lucene::encode(&values)] {
            let mut cursor = List::<u32>::new(&bytes).unwrap().into_cursor();
            let mut at = 0;
            for &(kind, number) in moves.iter().take(60) {
                let target = (number % (values.last().map_or(1, |&last| last as usize) + 9)) as u32;
                let reached = at + values[at..].partition_point(|&value| value < target);
                match kind % 5 {
                    0 => {
                        let index = number % (values.len() + 3);
                        assert_eq!(cursor.move_to(index), Ok(values.get(index).copied()));
                        at = index.min(values.len());
                    }
                    1 => {
                        at = reached;
                        assert_eq!(cursor.advance_to(target), Ok(values.get(at).copied()));
                    }
                    2 => {
                        let block = cursor
                            .block_of(target)
                            .unwrap()
                            .map(|block| (block.number, block.last));
                        let number = reached / BLOCK_LEN;
                        let end = ((number + 1) * BLOCK_LEN).min(values.len());
                        assert_eq!(
                            block,
                            (reached < values.len()).then(|| (number, values[end - 1]))
                        );
                    }
                    3 => {
                        let batch = cursor.peek_batch().unwrap();
                        assert_eq!(batch, &values[at..at + batch.len()]);
                        assert_eq!(batch.is_empty(), at == values.len());
                    }
                    _ => {
                        assert_eq!(cursor.next(), values.get(at).copied().map(Ok));
                        at = (at + 1).min(values.len());
                    }
                }
                assert_eq!(cursor.index(), at);
            }
            let owned = List::<u32>::from_owner(bytes.clone()).unwrap();
            assert!(owned.into_iter().eq(values.iter().copied().map(Ok)));
        }
    }
    check(200, property as fn(_, _));
}

#[test]
fn matches_give_the_intersection_with_its_indexes() {
    fn property(a: Sorted, b: Sorted, c: Sorted, d: Sorted, count: usize) {
        let all = &[a.0, b.0, c.0, d.0][..count % 5];
        let bytes = Vec::from_iter(all.iter().map(|values| pfor::encode(values)));
        for options in Kernel::available().map(|kernel| Options::default().kernel(kernel)) {
            let lists =
                Vec::from_iter(bytes.iter().map(|bytes| options.list::<u32>(bytes).unwrap()));
            let lists = Vec::from_iter(&lists);
            let mut matches = Matches::new(&lists).unwrap();
            let mut found = Vec::new();
            while let Some(batch) = matches.next_batch().unwrap() {
                assert!(!batch.values().is_empty());
                for (at, &value) in batch.values().iter().enumerate() {
                    // The nth copy of a value is matched with the nth copy in each list.
                    let copies = found.len() - found.partition_point(|&other| other < value);
                    for (list, values) in all.iter().enumerate() {
                        assert_eq!(batch.indexes(list).len(), batch.values().len());
                        assert_eq!(
                            batch.indexes(list)[at],
                            values.partition_point(|&other| other < value) + copies
                        );
                    }
                    found.push(value);
                }
            }
            assert_eq!(found, pfor::intersection(&lists).unwrap());
        }
    }
    check(200, property as fn(_, _, _, _, _));
}

#[test]
fn lists_in_one_buffer_come_apart_again() {
    fn property(a: Sorted, b: Vec<u32>, c: Vec<i64>) {
        let parts = [pfor::encode(&a.0), pfor::lucene::encode(&b), pfor::encode(&c)];
        let mut file = vec![0xee];
        pfor::append(&a.0, &mut file);
        file.extend(&parts[1]);
        assert!(Options::default().mode(Mode::Delta).append(&[2u32, 1], &mut file).is_err());
        pfor::append(&c, &mut file);
        assert_eq!(file[1..], parts.concat());

        let mut rest = &file[1..];
        for part in &parts {
            assert!(List::<i64>::from_prefix(&rest[..part.len() - 1]).is_err());
            let (list, after) = List::<i64>::from_prefix(rest).unwrap();
            assert_eq!(list.as_bytes(), List::<i64>::new(part).unwrap().as_bytes());
            assert_eq!(list.to_vec(), pfor::decode(part));
            rest = after;
        }
        assert!(rest.is_empty());
    }
    check(60, property as fn(_, _, _));
}

#[test]
fn the_encoder_writes_the_same_bytes_when_the_order_changes() {
    fn property(a: Sorted, b: Sorted, base: u32, shift: u8, noise: Vec<u32>) {
        let start = if shift < 128 { a.0.last().copied().unwrap_or(0) } else { 0 };
        let later = b.0.iter().map(|value| start + value);
        let noise = noise
            .iter()
            .cycle()
            .take(3 * noise.len() * usize::from(shift % 2))
            .map(|value| value >> (2 + shift % 30));
        let values = Vec::from_iter(
            a.0.iter()
                .copied()
                .chain(later)
                .chain(noise)
                .map(|value| value + (base >> (1 + shift % 31))),
        );
        for values in [
            &values,
            &Vec::from_iter(values.iter().rev().copied()),
            &vec![u32::from(shift % 2); values.len()],
        ] {
            pushes_like_encode(values.iter().copied());
            pushes_like_encode(values.iter().map(|&value| u64::from(value) << (shift % 33)));
            pushes_like_encode(values.iter().map(|&value| (value ^ 1 << 31) as i32));
            pushes_like_encode(
                values.iter().map(|&value| (i64::from(value) - 999) << (shift % 31)),
            );
        }
    }
    check(100, property as fn(_, _, _, _, _));
}

fn pushes_like_encode<T: Integer>(values: impl Iterator<Item = T>) {
    let values = Vec::from_iter(values);
    for mode in [Mode::Smallest, Mode::Plain, Mode::Frame, Mode::Delta] {
        let options = Options::default().mode(mode);
        let expected = options.encode(&values);
        let mut encoder = options.encoder();
        let pushed = values.iter().try_for_each(|&value| encoder.push(value));
        assert_eq!(pushed.map(|()| encoder.finish()), expected);
        let mut encoder = options.encoder();
        let extended = values.chunks(700).try_for_each(|piece| encoder.extend_from_slice(piece));
        assert_eq!(extended.map(|()| encoder.finish()), expected);
    }
}

#[test]
fn the_encoder_goes_on_after_values_out_of_order() {
    let options = Options::default().mode(Mode::Delta);
    let mut encoder = options.encoder::<i32>();
    encoder.extend_from_slice(&[i32::MIN, -5]).unwrap();
    assert_eq!(encoder.push(-6), Err(Error::Unsorted { index: Some(2) }));
    assert_eq!(encoder.extend_from_slice(&[-6, 0]), Err(Error::Unsorted { index: Some(2) }));
    assert_eq!(encoder.extend_from_slice(&[9, 8]), Err(Error::Unsorted { index: Some(3) }));
    encoder.push(-5).unwrap();
    assert_eq!(Ok(encoder.finish()), options.encode(&[i32::MIN, -5, -5]));
}
