//! Checks the compact list against a reference encoder written from FORMAT.md, and its queries
//! against plain vectors, for every type, mode, width and kernel.

use std::collections::BTreeSet;
use std::sync::Arc;

use bits::varint;
use pfor::lucene::Variant;
use pfor::{Error, Integer, Kernel, List, Mode, Options, Type};
use quickcheck::{Arbitrary, Gen};

use crate::{check, model, random};

const MODES: [Mode; 3] = [Mode::Plain, Mode::Frame, Mode::Delta];

trait Number: Integer + TryFrom<i128> {}
impl<T: Integer + TryFrom<i128>> Number for T {}

macro_rules! for_every_type {
    ($function:ident $(, $argument:expr)*) => {{
        $function::<u32>($($argument),*);
        $function::<u64>($($argument),*);
        $function::<i32>($($argument),*);
        $function::<i64>($($argument),*);
    }};
}

fn length(number: u64) -> usize {
    64 - number.leading_zeros() as usize
}

pub(crate) fn fields(fields: impl IntoIterator<Item = (u64, usize)>) -> Vec<u8> {
    let bits = fields
        .into_iter()
        .flat_map(|(field, width)| (0..width).rev().map(move |bit| (field >> bit & 1) as u32));
    model::linear(&Vec::from_iter(bits), 1)
}

fn model_block(numbers: &[u64]) -> Vec<u8> {
    let (len, widest) = (numbers.len(), length(*numbers.iter().max().unwrap()));
    let patched = |width: usize| Vec::from_iter((0..len).filter(|&at| length(numbers[at]) > width));
    let size = |&width: &usize| {
        let count = patched(width).len();
        (len * width).div_ceil(8)
            + count.min(1)
            + count.min(len.div_ceil(8))
            + (count * (widest - width)).div_ceil(8)
    };
    let width = (0..=widest).rev().min_by_key(size).unwrap();
    let patches = patched(width);
    let mut bytes = vec![width as u8, patches.len() as u8];
    bytes.extend(patches.first().map(|_| (widest - width) as u8));
    if len < 256 {
        bytes.extend(fields(numbers.iter().map(|&number| (number, width))));
    } else {
        for (shift, width) in [(0, width.min(32)), (32, width.saturating_sub(32))] {
            let plane = Vec::from_iter(numbers.iter().map(|number| (number >> shift) as u32));
            bytes.extend(model::parallel(Variant::Lucene104, &plane, width));
        }
    }
    if patches.len() <= len.div_ceil(8) {
        bytes.extend(patches.iter().map(|&at| at as u8));
    } else {
        bytes.extend((0..len.div_ceil(8)).map(|byte| {
            patches.iter().filter(|&at| at / 8 == byte).map(|at| 1 << (at % 8)).sum::<u8>()
        }));
    }
    bytes.extend(fields(patches.iter().map(|&at| (numbers[at] >> width, widest - width))));
    bytes
}

fn model_list<T: Number>(values: &[T], mode: Mode) -> Option<Vec<u8>> {
    let values = Vec::from_iter(values.iter().map(|&value| -> i128 { value.into() }));
    let (is_signed, is_sorted) = (T::TYPE.is_signed(), values.is_sorted());
    let stored = |value: i128| (if is_signed { value << 1 ^ value >> 127 } else { value }) as u64;
    let flag = if mode == Mode::Delta {
        is_sorted.then(|| values.is_sorted_by(|a, b| a < b))?
    } else {
        is_sorted
    };
    let first = 0x24
        + 4 * MODES.iter().position(|&other| other == mode)? as u8
        + 2 * u8::from(is_signed)
        + u8::from(T::TYPE.bits() == 64);
    let mut bytes = Vec::from_iter(
        [first].into_iter().chain(varint::bytes(2 * values.len() as u64 + u64::from(flag))),
    );
    let mut floor = 0;
    if mode == Mode::Delta && is_signed {
        floor = values.first().copied().unwrap_or(0);
        bytes.extend(varint::bytes(stored(floor)));
    }
    let (mut blocks, mut entries) = (Vec::new(), Vec::new());
    for block in values.chunks(256) {
        let base = *block.iter().min()?;
        blocks.extend(varint::bytes(stored(base)).filter(|_| mode == Mode::Frame));
        let number = |&value: &i128| match mode {
            Mode::Plain => stored(value),
            Mode::Frame => (value - base) as u64,
            _ => (value - std::mem::replace(&mut floor, value + i128::from(flag))) as u64,
        };
        blocks.extend(model_block(&Vec::from_iter(block.iter().map(number))));
        entries.push((blocks.len() as u64, *block.last()?));
    }
    if let [(_, base), .., (end, last)] = entries[..] {
        let (end_bits, last_bits) =
            (length(end), if is_sorted { length((last - base) as u64) } else { 0 });
        bytes.push(end_bits as u8);
        bytes.extend(
            [last_bits as u8].into_iter().chain(varint::bytes(stored(base))).filter(|_| is_sorted),
        );
        bytes.extend(fields(
            entries
                .iter()
                .flat_map(|&(end, last)| [(end, end_bits), ((last - base) as u64, last_bits)]),
        ));
    }
    Some([bytes, blocks].concat())
}

/// Truncates each word to `T`. If `is_raised`, it first adds nearly half of the type's range, so
/// that the values lie around the point where the top bit changes.
fn typed<T: Number>(words: &[u64], is_raised: bool) -> Vec<T> {
    let size = 1i128 << T::TYPE.bits();
    let min = if T::TYPE.is_signed() { -size / 2 } else { 0 };
    let value = |&word: &u64| {
        (i128::from(word) + i128::from(is_raised) * (size / 2 - 99) - min).rem_euclid(size) + min
    };
    words.iter().map(|word| T::try_from(value(word)).ok().unwrap()).collect()
}

/// Random numbers of one width with some outliers of another, or the prefix sums of such numbers.
#[derive(Clone, Debug)]
struct Words {
    words: Vec<u64>,
    /// See [`typed`].
    is_raised: bool,
}

impl Arbitrary for Words {
    fn arbitrary(g: &mut Gen) -> Self {
        let len = usize::arbitrary(g) % g.choose(&[4, 260, 1400]).unwrap();
        let max = *g.choose(&[2, 12, 22, 33, 65]).unwrap();
        let (usual, rare, share) = (
            u32::arbitrary(g) % max,
            u32::arbitrary(g) % max,
            *g.choose(&[0, 3, 30, 100]).unwrap(),
        );
        let (is_prefix_sum, step) = (bool::arbitrary(g), u64::arbitrary(g) % 2);
        let mut sum = 0u64;
        let word = |_| {
            let number = u64::arbitrary(g).rotate_left(7)
                & bits::mask(if u8::arbitrary(g) < share { rare } else { usual });
            sum = if is_prefix_sum { sum.wrapping_add(number).wrapping_add(step) } else { number };
            sum
        };
        Self { words: (0..len).map(word).collect(), is_raised: bool::arbitrary(g) }
    }
}

fn agrees_with_the_model<T: Number>(words: &[u64], is_raised: bool) {
    let values = typed::<T>(words, is_raised);
    let expected = MODES.map(|mode| model_list(&values, mode));
    let smallest = expected.iter().flatten().min_by_key(|bytes| bytes.len());
    for options in Kernel::available().map(|kernel| Options::default().kernel(kernel)) {
        let chosen = options.mode(Mode::Smallest).encode(&values).unwrap();
        if Some(&chosen) != smallest {
            assert_eq!(chosen, crate::bitmaps::model(&values));
            assert!(Some(chosen.len()) < smallest.map(Vec::len));
        }
        for (mode, expected) in MODES.into_iter().zip(&expected) {
            assert_eq!(&options.mode(mode).encode(&values).ok(), expected);
            let Some(bytes) = expected else { continue };
            assert_eq!(options.decode(bytes).as_ref(), Ok(&values));
            let list = options.list::<T>(bytes).unwrap();
            assert_eq!(list.stored_type(), T::TYPE);
            assert_eq!(list.mode(), mode);
            assert_eq!(list.is_ascending(), values.is_sorted());
            for index in (0..values.len() + 40).step_by(37) {
                assert_eq!(list.get(index), Ok(values.get(index).copied()));
                assert_eq!(list.cursor().nth(index), values.get(index).copied().map(Ok));
            }
        }
    }
    let streamed = pfor::Decoder::<_, T>::new(&smallest.unwrap()[..]).unwrap();
    assert!(streamed.map(Result::unwrap).eq(values));
}

#[test]
fn lists_agree_with_the_model() {
    fn property(Words { words, is_raised }: Words) {
        for_every_type!(agrees_with_the_model, &words, is_raised);
    }
    check(60, property as fn(_));
}

#[test]
fn every_width_agrees_with_the_model() {
    for width in 0..=64 {
        let word = |at: u64| {
            (at + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(17)
                & bits::mask(width + u32::from(at % 41 == 7) * 9)
        };
        for_every_type!(
            agrees_with_the_model,
            &Vec::from_iter((0..256 + u64::from(width)).map(word)),
            false
        );
    }
}

#[test]
fn get_finds_every_value_at_every_width() {
    let g = &mut Gen::from_size_and_seed(1000, 5);
    for width in 0..=32 {
        let mut values = random(g, 600, width);
        values.iter_mut().step_by(37).for_each(|value| *value = value.saturating_mul(9) | 2);
        let bytes = Options::default().mode(Mode::Plain).encode(&values).unwrap();
        let list = List::<u32>::new(&bytes).unwrap();
        let found = Vec::from_iter((0..).map_while(|index| list.get(index).unwrap()));
        assert_eq!(found, values, "width {width}");
    }
}

fn sets_combine<T: Number>(words: [&Words; 3], mode: Mode) {
    let shared = &words[0].words[..words[0].words.len() / 2];
    let sets = words.map(|own| {
        BTreeSet::from_iter(typed::<T>(&[shared, &own.words].concat(), words[0].is_raised))
    });
    let bytes = sets.each_ref().map(|set| {
        Options::default().mode(mode).encode(&Vec::from_iter(set.iter().copied())).unwrap()
    });
    for kernel in Kernel::available() {
        let [a, b, c] = &bytes
            .each_ref()
            .map(|bytes| Options::default().kernel(kernel).list::<T>(bytes).unwrap());
        assert_eq!(
            pfor::intersection(&[a, b, c]),
            Ok(Vec::from_iter(&(&sets[0] & &sets[1]) & &sets[2]))
        );
        assert_eq!(pfor::union(&[a, b, c]), Ok(Vec::from_iter(&(&sets[0] | &sets[1]) | &sets[2])));
        let mut cursor = a.cursor();
        for &target in sets[1].iter().step_by(29) {
            assert_eq!(cursor.advance_to(target), Ok(sets[0].range(target..).next().copied()));
            assert_eq!(a.contains(target), Ok(sets[0].contains(&target)));
            assert_eq!(a.rank(target), Ok(sets[0].range(..target).count()));
        }
    }
}

#[test]
fn queries_agree_with_btree_sets() {
    fn property(a: Words, b: Words, c: Words, mode: usize) {
        for_every_type!(sets_combine, [&a, &b, &c], MODES[mode % 3]);
    }
    check(40, property as fn(_, _, _, _));
}

#[test]
fn a_type_that_cannot_hold_a_value_is_an_error() {
    let bytes = pfor::encode(&[7i64, 1 << 31, -1]);
    assert_eq!(pfor::decode::<u32>(&bytes), Err(Error::DoesNotFit { index: 2, to: Type::U32 }));
    assert_eq!(pfor::decode::<i32>(&bytes), Err(Error::DoesNotFit { index: 1, to: Type::I32 }));
    assert_eq!(List::<u32>::new(&bytes).unwrap().get(1), Ok(Some(1 << 31)));
    assert_eq!(pfor::decode::<i64>(&pfor::lucene::encode(&[u32::MAX])), Ok(vec![u32::MAX.into()]));
}

#[test]
fn a_list_can_share_its_bytes_and_meet_one_of_lucenes_blocks() {
    let bytes: Arc<[u8]> = pfor::encode(&Vec::from_iter((0..3000u32).map(|n| n * n))).into();
    let list = List::<u32>::from_owner(bytes.clone()).unwrap();
    assert!(std::ptr::eq(list.as_bytes(), &*bytes));
    let other = List::from_owner(pfor::lucene::encode(&[3, 4, 2999 * 2999])).unwrap();
    assert_eq!(pfor::intersection(&[&list, &other]), Ok(vec![4, 2999 * 2999]));
}

#[test]
fn a_query_reads_only_its_own_blocks_and_reports_damage() {
    let values = Vec::from_iter((0..2000u32).map(|n| n * n));
    let valid = pfor::encode(&values);
    let mut bytes = valid.clone();
    bytes[valid.len() / 2] ^= 0x10;
    let list = List::<u32>::new(&bytes).unwrap();
    assert_eq!(list.get(3), Ok(Some(9)));
    assert_eq!(list.cursor().advance_to(1999 * 1999), Ok(Some(1999 * 1999)));
    assert!(matches!(list.check(), Err(Error::SkipData { .. })));
    assert!(list.cursor().last().unwrap().is_err());
    for at in (0..60).chain((60..valid.len()).step_by(23)) {
        bytes.clone_from(&valid);
        bytes[at] = !bytes[at];
        let Ok(list) = List::<u32>::new(&bytes) else { continue };
        let each: Result<Vec<_>, _> =
            (0..list.len()).step_by(256).map(|index| list.get(index)).collect();
        let is_valid = list.check().is_ok();
        assert_eq!(each.is_ok(), is_valid, "byte {at}");
        assert_eq!(pfor::intersection(&[&list, &list]).is_ok(), is_valid, "byte {at}");
    }
}

#[test]
fn sums_may_reach_the_largest_value_but_not_pass_it() {
    fn relabelled<Wide: Number, Narrow: Number>(max: i128, gap: i128, beyond: i128) {
        let all = || (0..768).map(|index| max + beyond - (767 - index) * gap);
        let wide = Vec::from_iter(all().filter_map(|value| Wide::try_from(value).ok()));
        let mut bytes = model_list(&wide, Mode::Delta).unwrap();
        // The first byte's lowest bit says that the type has 64 bits.
        bytes[0] -= 1;
        let narrow: Option<Vec<_>> = all().map(|value| Narrow::try_from(value).ok()).collect();
        for kernel in Kernel::available() {
            assert_eq!(Options::default().kernel(kernel).decode(&bytes).ok(), narrow);
        }
    }
    for gap in [0, 1, 1000, 5_000_000] {
        for beyond in [0, 1, 300 * gap] {
            relabelled::<u64, u32>(u32::MAX.into(), gap, beyond);
            relabelled::<i64, i32>(i32::MAX.into(), gap, beyond);
        }
    }
}

#[test]
fn skip_entries_of_any_width_are_read_and_checked() {
    let block = model_block(&[2; 256]);
    let list = |end_bits: usize, last_bits: usize, wrong_end: u64, wrong_last: u64| {
        let entries = (1..=4).flat_map(|number| {
            let is_third = u64::from(number == 3);
            let (end, last) = (number * block.len() as u64, (number - 1) * 512);
            [(end + is_third * wrong_end, end_bits), (last + is_third * wrong_last, last_bits)]
        });
        let mut bytes = vec![0x2c];
        bytes.extend(varint::bytes(2 * 1024).chain([end_bits as u8, last_bits as u8]));
        bytes.extend(varint::bytes(512).chain(fields(entries)).chain(block.repeat(4)));
        bytes
    };
    for (end_bits, last_bits) in [(9, 11), (56, 56), (57, 11), (9, 57), (64, 64)] {
        let expected = (1..=1024).map(|number| 2 * number).collect();
        assert_eq!(pfor::decode::<u32>(&list(end_bits, last_bits, 0, 0)), Ok(expected));
        for (end, last) in [(1, 0), (0, 1), (1 << (end_bits - 1), 0), (0, 1 << (last_bits - 1))] {
            let decoded = pfor::decode::<u32>(&list(end_bits, last_bits, end, last));
            assert!(matches!(decoded, Err(Error::SkipData { .. })), "{end_bits}, {last_bits}");
        }
    }
}

/// The portable kernel has only the fallback reader, so comparing kernels checks the vector reader
/// against it.
fn damage_has_one_result<T: Number>(words: &Words, mode: Mode, damage: &[(usize, u8)]) {
    let values = typed::<T>(&words.words, words.is_raised);
    let Ok(bytes) = Options::default().mode(mode).encode(&values) else { return };
    for &(at, bit) in damage.iter().take(12) {
        let mut bytes = bytes.clone();
        // Half of the damage goes to the headers at the start.
        let reach = if bit < 128 { bytes.len() } else { bytes.len().min(24) };
        bytes[at % reach] ^= 1 << (bit % 8);
        let expected = Options::default().kernel(Kernel::PORTABLE).decode::<T>(&bytes);
        for kernel in Kernel::available() {
            assert_eq!(Options::default().kernel(kernel).decode::<T>(&bytes), expected, "{kernel}");
        }
    }
}

#[test]
fn the_vector_reader_agrees_with_the_fallback_on_damaged_lists() {
    fn property(words: Words, damage: Vec<(usize, u8)>) {
        for mode in MODES {
            for_every_type!(damage_has_one_result, &words, mode, &damage);
        }
    }
    check(300, property as fn(_, _));
}
