//! Tests of the public API, on every type, goal and kernel.

mod arrays;
mod checksums;
mod cursors;
mod damage;
mod reseal;
mod round_trips;
mod sizes;
mod streams;

use column::{Goal, Integer, Kernel, Options};
use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

const CHUNK: usize = 65_536;
const GOALS: [Goal; 2] = [Goal::Fast, Goal::Small];

fn check(tests: u64, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 27)).tests(tests).quickcheck(property);
}

fn every_kernel() -> impl Iterator<Item = Options> {
    Kernel::available().map(|kernel| Options::default().kernel(kernel))
}

/// The SplitMix64 generator. quickcheck's own numbers are biased towards the bounds of their range.
struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    fn below(&mut self, end: u64) -> i64 {
        (self.next() % end) as i64
    }

    /// Returns a number of either sign, with a random width of up to `max_bits` bits.
    fn within(&mut self, max_bits: u64) -> i64 {
        self.next() as i64 >> (63 - self.below(max_bits))
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }
}

/// A random column of one to three segments, each of which calls for a different mix of encoding
/// steps. Only the seed and the length are stored, so that a failing case prints briefly.
#[derive(Clone, Debug)]
struct Column {
    seed: u64,
    len: usize,
}

impl Arbitrary for Column {
    fn arbitrary(g: &mut Gen) -> Self {
        let mut random = Random(u64::arbitrary(g) ^ u64::arbitrary(g).rotate_left(20));
        let near = random.pick(&[0, 0, 30, 254, 600, 1022, 2046, 5000, 5000, CHUNK - 2, 70_000]);
        Self { len: near + random.below(5) as usize, seed: random.next() }
    }
}

impl Column {
    fn values<T: Number>(&self) -> Vec<T> {
        let random = &mut Random(self.seed);
        let mut words = Vec::new();
        for share in [random.pick(&[1, 2, 40]), random.pick(&[1, 1, 2]), 1] {
            append_segment(random, (self.len - words.len()) / share, &mut words);
        }
        words.into_iter().map(T::of_word).collect()
    }
}

fn append_segment(random: &mut Random, len: usize, words: &mut Vec<i64>) {
    let base = random.within(64);
    let wide = random.within(64);
    let factor = random.pick(&[1, 1, 5, 256, 1_000_000_000, wide]);
    let spread = random.pick(&[1, 2, 7, 300, 1 << 20, 1 << 33, u64::MAX]);
    let entries =
        Vec::from_iter((0..random.pick(&[0, 0, 3, 200, 6000])).map(|_| random.within(40)));
    let is_cumulative = random.pick(&[false, true]);
    let outlier_in = random.pick(&[u64::MAX, 5000, 100, 4]);
    let marker_in = random.pick(&[u64::MAX, u64::MAX, 2000, 30, 2]);
    let marker = random.pick(&[i64::MIN, i64::MAX, -1, 0, -9999]);
    let mut sum = random.within(64);
    words.extend((0..len).map(|_| {
        let number = if entries.is_empty() { random.below(spread) } else { random.pick(&entries) };
        let term = base.wrapping_add(number.wrapping_mul(factor));
        let term = if random.below(outlier_in) == 1 { random.within(64) } else { term };
        sum = if is_cumulative { sum.wrapping_add(term) } else { term };
        if random.below(marker_in) == 1 { marker } else { sum }
    }));
}

trait Number: Integer + TryFrom<i128> {
    /// The type in which a pfor list stores these values.
    type InAList: pfor::Integer + From<Self>;

    fn of_word(word: i64) -> Self;
}

macro_rules! types {
    ($($type:ty => $listed:ty),*) => {$(
        impl Number for $type {
            type InAList = $listed;

            fn of_word(word: i64) -> Self {
                word as Self
            }
        }
    )*};
}

types!(u8 => u32, u16 => u32, u32 => u32, u64 => u64, i8 => i32, i16 => i32, i32 => i32, i64 => i64);

macro_rules! for_every_type {
    ($function:ident $(, $argument:expr)*) => {{
        $function::<u8>($($argument),*);
        $function::<u16>($($argument),*);
        $function::<u32>($($argument),*);
        $function::<u64>($($argument),*);
        $function::<i8>($($argument),*);
        $function::<i16>($($argument),*);
        $function::<i32>($($argument),*);
        $function::<i64>($($argument),*);
    }};
}
use for_every_type;
