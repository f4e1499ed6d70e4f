//! The inputs, which are the same on every run.

use std::fmt::Debug;
use std::fs::File;
use std::io::read_to_string;
use std::str::FromStr;

use fastrand::Rng;

use crate::Found;

pub fn rng() -> Rng {
    Rng::with_seed(1881)
}

/// Exactly `count` values, drawn evenly from below `bound`.
pub fn random_set(count: usize, bound: u32) -> Vec<u32> {
    draw_set(&mut rng(), count, bound)
}

/// Two such sets, drawn one after the other.
pub fn two_sets(count: usize, bound: u32) -> [Vec<u32>; 2] {
    let mut rng = rng();
    [(); 2].map(|()| draw_set(&mut rng, count, bound))
}

fn draw_set(rng: &mut Rng, count: usize, bound: u32) -> Vec<u32> {
    let mut taken = vec![0u64; bound as usize / 64 + 1];
    let mut left = count;
    while left > 0 {
        let value = rng.usize(..bound as usize);
        left -= usize::from(taken[value / 64] >> (value % 64) & 1 == 0);
        taken[value / 64] |= 1 << (value % 64);
    }
    let mut values = Vec::with_capacity(count);
    for (mut word, at) in taken.into_iter().zip(0..) {
        while word != 0 {
            values.push(64 * at + word.trailing_zeros());
            word &= word - 1;
        }
    }
    values
}

/// The size of a certificate authority's list of revocations, and of the largest one.
pub fn small_set() -> Vec<u32> {
    random_set(512_652, 382_584_265)
}

pub fn large_set() -> Vec<u32> {
    random_set(13_000_000, 735_000_000)
}

pub fn million_primes() -> Vec<u32> {
    let mut composite = vec![false; 15_485_864];
    for factor in 2..3936 {
        if !composite[factor] {
            composite[factor * factor..].iter_mut().step_by(factor).for_each(|slot| *slot = true);
        }
    }
    (2..composite.len() as u32).filter(|&number| !composite[number as usize]).collect()
}

pub fn corpus_sets(found: &Found, name: &str) -> Option<Vec<Vec<u32>>> {
    corpus_lines(found, &format!("sets/{name}"))
}

/// A file of the corpus that has one list a line.
pub fn corpus_lines<T: FromStr<Err: Debug>>(found: &Found, name: &str) -> Option<Vec<Vec<T>>> {
    let file = File::open(found.corpus.as_ref()?.join(format!("{name}.txt.gz"))).ok()?;
    let text = read_to_string(flate2::read::GzDecoder::new(file)).expect("the corpus is gzip");
    let list = |line: &str| line.split(',').map(|value| value.parse().expect("a number")).collect();
    Some(text.lines().map(list).collect())
}

/// The same index with another density. `new_id` must keep the order of the ids.
pub fn with_ids(lists: &[Vec<u32>], new_id: fn(u32) -> u32) -> Vec<Vec<u32>> {
    let list = |ids: &Vec<u32>| {
        let mut ids = Vec::from_iter(ids.iter().copied().map(new_id));
        ids.dedup();
        ids
    };
    lists.iter().map(list).collect()
}

/// Joins every 8 documents into one.
pub fn joined(id: u32) -> u32 {
    id / 8
}

/// Spreads the ids over 16 times the range.
pub fn spread(id: u32) -> u32 {
    16 * id + (id.wrapping_mul(0x9e37_79b9) >> 28)
}

/// How many values the sets hold in all.
pub fn count<T>(sets: &[Vec<T>]) -> usize {
    sets.iter().map(Vec::len).sum()
}

pub fn gaps(set: &[u32]) -> Vec<u32> {
    set.iter().zip([0].iter().chain(set)).map(|(value, before)| value - before).collect()
}

pub fn widen(values: &[u32]) -> Vec<u64> {
    values.iter().map(|&value| value.into()).collect()
}

pub fn narrow(values: &[u64]) -> Option<Vec<u32>> {
    values.iter().map(|&value| value.try_into().ok()).collect()
}

/// Up to `count` ascending values that lie among those of a set, about half of them in it.
pub fn few_of(set: &[u64], count: usize) -> Vec<u64> {
    let mut rng = rng();
    let mut few = Vec::from_iter((0..count as u64).map(|n| set[rng.usize(..set.len())] + n % 2));
    few.sort_unstable();
    few.dedup();
    few
}

/// Random values up to `max` to look up in a set of `len` values. A larger set gets more of them.
pub fn queries(len: usize, max: u64) -> Vec<u64> {
    let mut rng = rng();
    (0..(len / 10).clamp(2000, 200_000)).map(|_| rng.fork().u64(..=max)).collect()
}
