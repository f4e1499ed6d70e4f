//! The inputs, which are the same on every run.

use std::fs::File;
use std::io::read_to_string;

use fastrand::Rng;

use crate::Found;

pub fn rng() -> Rng {
    Rng::with_seed(1881)
}

/// Exactly `count` values, drawn evenly from below `bound`.
pub fn random_set(count: usize, bound: u32) -> Vec<u32> {
    let (mut rng, mut taken, mut left) = (rng(), vec![0u64; bound as usize / 64 + 1], count);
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
    let file = File::open(found.corpus.as_ref()?.join(format!("sets/{name}.txt.gz"))).ok()?;
    let text = read_to_string(flate2::read::GzDecoder::new(file)).expect("the corpus is gzip");
    Some(
        text.lines()
            .map(|line| line.split(',').map(|value| value.parse().expect("a u32")).collect())
            .collect(),
    )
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
