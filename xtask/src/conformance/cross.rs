//! Round-trips the same inputs through every integer codec.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use pfor::lucene::{self, Variant};
use pfor::{Kernel, Mode};
use sha2::{Digest, Sha256};

use super::{Tally, same, widen};

pub(super) fn check(tally: &mut Tally) {
    let mut rng = Rng::with_seed(4);
    for (len, bits) in
        [(0, 1), (1, 32), (3, 8), (127, 32), (128, 20), (257, 9), (5000, 13), (40_000, 32)]
    {
        let mut values: Vec<u32> =
            (0..len).map(|_| rng.u32(..) >> (32 - bits) >> (rng.u32(..3) * 4)).collect();
        tally.check(&format!("cross: a list of {len}"), || every_codec(&values));
        values.sort_unstable();
        values.dedup();
        tally.check(&format!("cross: a set from {len}"), || every_codec(&values));
    }
    tally.check("cross: the ends of u32", || every_codec(&[0, 1, u32::MAX - 1, u32::MAX]));
    tally.check("cross: the first million primes", || {
        let hash = "21ea49800b4c9f2583a569d7db1426009de4a48416db9db35ccbb5d0cdc03545";
        like_reference(&[million_primes()], 673_898, hash)
    });
}

/// Round-trips the sets through every codec. Also checks that their concatenated ncrlite encodings
/// have the size and hash of go-ncrlite's.
pub(super) fn like_reference(sets: &[Vec<u32>], size: usize, hash: &str) -> Result<()> {
    let mut bytes = Vec::new();
    for (index, set) in sets.iter().enumerate() {
        every_codec(set).with_context(|| format!("set {index}"))?;
        bytes.extend(ncrlite::encode(&widen(set))?);
    }
    ensure!(bytes.len() == size, "{} bytes, expected {size}", bytes.len());
    let found = hex::encode(Sha256::digest(&bytes));
    ensure!(found == hash, "SHA-256 {found}, expected {hash}");
    Ok(())
}

/// Checks that every codec that can hold the values round-trips them, and writes the same bytes on
/// every kernel.
fn every_codec(values: &[u32]) -> Result<()> {
    if values.is_sorted_by(|a, b| a < b) {
        every_kernel("ncrlite", values, |kernel| {
            let options = ncrlite::Options::default().kernel(kernel);
            let bytes = options.encode(values)?;
            Ok((options.decode(&bytes)?, bytes))
        })?;
    }
    for variant in [quick4::Variant::Standard, quick4::Variant::QuickCompression] {
        every_kernel(&format!("quick4 {variant:?}"), values, |kernel| {
            let options = quick4::Options::default().variant(variant).kernel(kernel);
            let bytes = options.encode(values);
            Ok((options.decode(&bytes)?, bytes))
        })?;
    }
    for mode in
        [Mode::Plain, Mode::Frame].into_iter().chain(values.is_sorted().then_some(Mode::Delta))
    {
        let compact = |kernel| pfor::Options::default().mode(mode).kernel(kernel);
        every_kernel(&format!("pfor {mode:?}"), values, |kernel| {
            let bytes = compact(kernel).encode(values)?;
            Ok((compact(kernel).decode(&bytes)?, bytes))
        })?;
        for variant in [Variant::Lucene84, Variant::Lucene101, Variant::Lucene104] {
            every_kernel(&format!("pfor {variant:?} {mode:?}"), values, |kernel| {
                let bytes =
                    lucene::Options::new(variant).mode(mode).kernel(kernel).encode(values)?;
                Ok((compact(kernel).decode(&bytes)?, bytes))
            })?;
        }
    }
    for goal in [column::Goal::Fast, column::Goal::Small] {
        every_kernel(&format!("column {goal:?}"), values, |kernel| {
            let options = column::Options::default().goal(goal).kernel(kernel);
            let bytes = options.encode(values);
            Ok((options.decode(&bytes)?, bytes))
        })?;
    }
    Ok(())
}

fn every_kernel(
    codec: &str,
    values: &[u32],
    round_trip: impl Fn(Kernel) -> Result<(Vec<u32>, Vec<u8>)>,
) -> Result<()> {
    let mut portable = None;
    Kernel::available().try_for_each(|kernel| {
        round_trip(kernel)
            .and_then(|(back, bytes)| {
                same("value", &back, values)?;
                same("byte", &bytes, portable.get_or_insert_with(|| bytes.clone()))
            })
            .with_context(|| format!("{codec} on {kernel}"))
    })
}

fn million_primes() -> Vec<u32> {
    let mut primes = Vec::new();
    let mut composite = vec![false; 15_485_864];
    for number in 2..composite.len() {
        if !composite[number] {
            primes.push(number as u32);
            let multiples = composite.get_mut(number.saturating_mul(number)..).unwrap_or_default();
            multiples.iter_mut().step_by(number).for_each(|multiple| *multiple = true);
        }
    }
    primes
}
