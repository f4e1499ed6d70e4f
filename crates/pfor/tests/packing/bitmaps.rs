//! Tests bitmap mode against a model of its format, and through every call that reads or writes a list.

use std::io::Read;

use bits::varint;
use pfor::lucene::{self, Variant};
use pfor::{Decoder, Error, Integer, Kernel, List, Matches, Mode, Options, Type};
use quickcheck::{Arbitrary, Gen};

use crate::check;
use crate::compact::fields;

/// The bitmap of strictly increasing values, written straight from FORMAT.md.
pub(crate) fn model<T: Integer>(values: &[T]) -> Vec<u8> {
    let values = Vec::from_iter(values.iter().map(|&value| value.into()));
    let first = values.first().map_or(0, |value| value.div_euclid(512));
    let groups = values.last().map_or(0, |value| value.div_euclid(512) + 1 - first);
    let stored = if T::TYPE.is_signed() { (2 * first).max(-2 * first - 1) } else { first };
    let types = [Type::U32, Type::U64, Type::I32, Type::I64];
    let mut bytes = vec![0x20 + types.iter().position(|&known| known == T::TYPE).unwrap() as u8];
    bytes.extend(
        [2 * values.len() as u64 + 1, stored as u64, groups as u64]
            .into_iter()
            .flat_map(varint::bytes),
    );
    let width = values.len().checked_ilog2().map_or(0, |log| log as usize + 1);
    let ranks =
        (1..=groups).map(|group| values.partition_point(|&value| value < 512 * (first + group)));
    bytes.extend(fields(ranks.map(|rank| (rank as u64, width))));
    let mut bits = vec![0; 64 * groups as usize];
    for bit in values.iter().map(|value| (value - 512 * first) as usize) {
        bits[bit / 8] |= 1 << (bit % 8);
    }
    [bytes, bits].concat()
}

/// Strictly increasing offsets whose density changes now and then, with some long gaps.
#[derive(Clone, Debug)]
struct Offsets(Vec<i128>);

impl Arbitrary for Offsets {
    fn arbitrary(g: &mut Gen) -> Self {
        let mut offsets = Vec::new();
        let mut next = i128::from(u8::arbitrary(g));
        for _ in 0..usize::arbitrary(g) % 4 {
            let max_gap = *g.choose(&[1, 2, 3, 6, 12, 40, 200]).unwrap();
            for _ in 0..usize::arbitrary(g) % g.choose(&[3, 300, 3000]).unwrap() {
                offsets.push(next);
                next += 1 + i128::from(u32::arbitrary(g).rotate_left(9) % max_gap);
            }
            next += g.choose(&[0, 600, 9000]).unwrap();
        }
        Self(offsets)
    }
}

impl Offsets {
    /// The values from `T`'s smallest on, up to its largest, or around 0.
    fn typed<T: Integer + TryFrom<i128>>(&self, place: u8) -> Vec<T> {
        let max = (1i128 << (T::TYPE.bits() - u32::from(T::TYPE.is_signed()))) - 1;
        let min = if T::TYPE.is_signed() { -max - 1 } else { 0 };
        let (first, last) = (self.0.first().unwrap_or(&0), self.0.last().unwrap_or(&0));
        let origin = [min - first, max - last, min.max(-last / 2)][usize::from(place % 3)];
        self.0.iter().map(|offset| T::try_from(origin + offset).ok().unwrap()).collect()
    }
}

/// A reader that gives a few bytes at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let len = buffer.len().min(37);
        self.0.read(&mut buffer[..len])
    }
}

fn streamed<T: Integer>(bytes: &[u8]) -> Option<Vec<T>> {
    Decoder::new(Trickle(bytes)).ok()?.collect::<Result<_, _>>().ok()
}

fn every_call_agrees<T: Integer + TryFrom<i128>>(offsets: &Offsets, place: u8) {
    let values = offsets.typed::<T>(place);
    let bytes = model(&values);
    assert_eq!(Type::of(&bytes), Ok(T::TYPE));
    assert_eq!(pfor::decoded_len(&bytes), Ok(values.len()));
    assert_eq!(streamed(&bytes).as_ref(), Some(&values));
    let as_i64: Option<Vec<i64>> =
        values.iter().map(|&value| value.into().try_into().ok()).collect();
    assert_eq!(pfor::decode::<i64>(&bytes).ok(), as_i64);
    let targets =
        values.iter().step_by(41).flat_map(|&value| [-700, 0, 1].map(|step| value.into() + step));
    let targets = Vec::from_iter(targets.filter_map(|target| T::try_from(target).ok()));
    for options in Kernel::available().map(|kernel| Options::default().kernel(kernel)) {
        assert_eq!(options.mode(Mode::Bitmap).encode(&values).as_ref(), Ok(&bytes));
        assert_eq!(options.decode(&bytes).as_ref(), Ok(&values));
        let list = options.list::<T>(&bytes).unwrap();
        assert_eq!(
            (list.mode(), list.len(), list.is_ascending()),
            (Mode::Bitmap, values.len(), true)
        );
        assert_eq!(list.check(), Ok(()));
        assert_eq!(list.iter().collect::<Result<Vec<_>, _>>().as_ref(), Ok(&values));
        for index in (0..values.len() + 9).step_by(7) {
            assert_eq!(list.get(index), Ok(values.get(index).copied()));
        }
        for &target in &targets {
            let rank = values.partition_point(|&value| value < target);
            assert_eq!(list.rank(target), Ok(rank));
            assert_eq!(list.contains(target), Ok(values.get(rank) == Some(&target)));
            assert_eq!(list.cursor().advance_to(target), Ok(values.get(rank).copied()));
        }
    }
    let followed = [&bytes[..], b"rest"].concat();
    let (list, rest) = List::<T>::from_prefix(&followed).unwrap();
    assert_eq!((list.as_bytes(), rest), (&bytes[..], &b"rest"[..]));
    let stats = list.stats().unwrap();
    assert_eq!(stats.header_bytes + stats.packed_bytes, bytes.len());
}

#[test]
fn every_call_agrees_with_the_model() {
    fn property(offsets: Offsets, place: u8) {
        every_call_agrees::<u32>(&offsets, place);
        every_call_agrees::<u64>(&offsets, place);
        every_call_agrees::<i32>(&offsets, place);
        every_call_agrees::<i64>(&offsets, place);
    }
    check(60, property as fn(_, _));
}

#[test]
fn the_encoders_choose_a_bitmap_by_its_size() {
    fn property(offsets: Offsets, place: u8) {
        let values = offsets.typed::<i32>(place);
        let encode = |mode| Options::default().mode(mode).encode(&values).unwrap();
        let packed = [Mode::Plain, Mode::Frame, Mode::Delta]
            .map(encode)
            .into_iter()
            .min_by_key(Vec::len)
            .unwrap();
        let bitmap = model(&values);
        let is_allowed = !values.is_empty() && bitmap.len() <= 3 * packed.len();
        assert_eq!(&pfor::encode(&values), if is_allowed { &bitmap } else { &packed });
        assert_eq!(
            &encode(Mode::Smallest),
            if bitmap.len() < packed.len() { &bitmap } else { &packed }
        );
        for mode in [Mode::Auto, Mode::Smallest, Mode::Bitmap] {
            let mut encoder = Options::default().mode(mode).encoder();
            let (pushed, extended) = values.split_at(values.len() / 3);
            pushed.iter().for_each(|&value| encoder.push(value).unwrap());
            encoder.extend_from_slice(extended).unwrap();
            assert_eq!(encoder.finish(), encode(mode));
        }
    }
    check(300, property as fn(_, _));
}

#[test]
fn matches_have_their_indexes_in_a_bitmap() {
    fn property(a: Offsets, b: Offsets, repeats: bool) {
        let (mut a, b) = (a.typed::<u32>(0), b.typed::<u32>(0));
        if repeats {
            a = a.iter().flat_map(|&value| [value; 2]).collect();
        }
        let bytes = [pfor::encode(&a), model(&b)];
        let [x, y] = bytes.each_ref().map(|bytes| List::<u32>::new(bytes).unwrap());
        let (mut matches, mut found) = (Matches::new(&[&x, &y, &y]).unwrap(), Vec::new());
        while let Some(batch) = matches.next_batch().unwrap() {
            assert_eq!(batch.indexes(1), batch.indexes(2));
            found.extend(batch.indexes(0).iter().zip(batch.indexes(1)).map(|(&i, &j)| (i, j)));
        }
        let expected = (0..b.len()).filter_map(|j| {
            let i = a.partition_point(|&value| value < b[j]);
            (a.get(i) == Some(&b[j])).then_some((i, j))
        });
        assert_eq!(found, Vec::from_iter(expected));
    }
    check(100, property as fn(_, _, _));
}

#[test]
fn a_bitmap_refuses_values_that_it_cannot_store() {
    let options = Options::default().mode(Mode::Bitmap);
    let limit = 5 + (1 << 24) + 2 * 1024;
    for (last, error) in [
        (7, Error::Unsorted { index: Some(2) }),
        (8, Error::Repeated { index: 2 }),
        (limit, Error::TooSparse { index: 2 }),
        (u64::MAX, Error::TooSparse { index: 2 }),
    ] {
        let mut out = vec![1];
        assert_eq!(options.append(&[5, 8, last], &mut out), Err(error));
        assert_eq!(out, [1]);
        let mut encoder = options.encoder();
        encoder.push(5).unwrap();
        assert_eq!(encoder.extend_from_slice(&[8, last]), Err(error));
        encoder.push(8).unwrap();
        assert_eq!(encoder.push(last), Err(error));
        assert_eq!(encoder.finish(), model(&[5u64, 8]));
    }
    assert!(options.encode(&[5, 8, limit - 1]).is_ok());
    let lucene = lucene::Options::new(Variant::Lucene84).mode(Mode::Bitmap);
    assert_eq!(lucene.encode(&[1, 2]), Err(Error::LuceneBitmap));
}

/// The list has empty groups, and one of them follows a whole number of blocks.
#[test]
fn every_reader_notices_every_flipped_bit_and_every_cut() {
    let values = Vec::from_iter((0..2048u32).chain((3600..4700).step_by(3)));
    let valid = model(&values);
    let header_size = 5;
    for bit in 8 * header_size..8 * valid.len() {
        let mut bytes = valid.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        assert!(pfor::decode::<u32>(&bytes).is_err(), "bit {bit}");
        assert!(List::<u32>::new(&bytes).and_then(|list| list.check()).is_err(), "bit {bit}");
        assert_eq!(streamed::<u32>(&bytes), None, "bit {bit}");
        let Ok(list) = List::<u32>::new(&bytes) else { continue };
        for index in (0..values.len()).step_by(199) {
            assert!(
                list.get(index).is_err() || list.get(index) == Ok(Some(values[index])),
                "bit {bit}"
            );
            assert!(
                list.rank(values[index]).is_err() || list.rank(values[index]) == Ok(index),
                "bit {bit}"
            );
        }
    }
    for bytes in (0..valid.len()).map(|len| &valid[..len]).chain([&[&valid[..], &[0]].concat()[..]])
    {
        assert!(pfor::decode::<u32>(bytes).is_err());
        assert!(List::<u32>::new(bytes).is_err());
        assert_eq!(streamed::<u32>(bytes), None);
    }
}
