//! Columns: their vectors, and the encoder's bytes on every processor.

use anyhow::{Context, Result, bail, ensure};
use column::{Decoder, Goal, Integer, Kernel, Meaning, Options, Unit};
use fastrand::Rng;
use sha2::{Digest, Sha256};

use super::same;
use crate::vectors::{Check, Vector};

pub(super) fn vector(vector: &Vector, kernel: Kernel) -> Result<()> {
    let unit = |name: &str| Unit::named(name).context("the vector has no known unit");
    let meaning = match (&vector.time, &vector.duration) {
        (Some(name), _) => Meaning::Time(unit(name)?),
        (_, Some(name)) => Meaning::Duration(unit(name)?),
        _ => Meaning::Number,
    };
    let check = match vector.kind.as_deref() {
        Some("u8") => vector_as::<u8>,
        Some("u16") => vector_as::<u16>,
        Some("u32") => vector_as::<u32>,
        Some("u64") => vector_as::<u64>,
        Some("i8") => vector_as::<i8>,
        Some("i16") => vector_as::<i16>,
        Some("i32") => vector_as::<i32>,
        Some("i64") => vector_as::<i64>,
        _ => bail!("the vector has no known type"),
    };
    check(vector, Options::default().kernel(kernel), meaning)
}

fn vector_as<T: Integer + TryFrom<i128>>(
    vector: &Vector,
    options: Options,
    meaning: Meaning,
) -> Result<()> {
    let decoded = options.decode::<T>(&vector.bytes);
    let streamed = Decoder::new(&vector.bytes[..]).and_then(Iterator::collect::<Result<Vec<T>, _>>);
    if vector.check == Check::Reject {
        ensure!(decoded.is_err() && streamed.is_err(), "decodes, and should not");
        return Ok(());
    }
    let values = vector.typed_values::<T>()?;
    same("value", &decoded?, &values).context("decoding")?;
    same("value", &streamed?, &values).context("as a stream")?;
    let view = options.view::<T>(&vector.bytes)?;
    ensure!((view.stored_type(), view.meaning()) == (T::TYPE, meaning), "the header differs");
    let each: Result<Vec<_>, _> = (0..view.len()).flat_map(|at| view.get(at).transpose()).collect();
    same("value", &each?, &values).context("by `get`")?;
    let ours = options.meaning(meaning).encode(&values);
    if vector.check == Check::Exact {
        same("byte", &ours, &vector.bytes).context("encoding")?;
    }
    same("value", &options.decode(&ours)?, &values).context("our round trip")
}

/// The encoder chooses its steps, so no vector fixes its bytes. This hash of them does.
pub(super) fn encoder() -> Result<()> {
    const EXPECTED: &str = "40113e138d48ac0c34f592f0aff30449ee6475c1576148296eeb7c51e6aac0c0";
    let columns = columns();
    for kernel in Kernel::available() {
        let mut hash = Sha256::new();
        for (values, goal) in columns.iter().flat_map(|v| [(v, Goal::Fast), (v, Goal::Small)]) {
            let options = Options::default().goal(goal).kernel(kernel);
            let bytes = options.encode(values);
            same("value", &options.decode(&bytes)?, values)?;
            hash.update(bytes);
            hash.update(options.encode(&Vec::from_iter(values.iter().map(|&value| value as u16))));
        }
        let found = hex::encode(hash.finalize());
        ensure!(found == EXPECTED, "on {kernel}: SHA-256 {found}, expected {EXPECTED}");
    }
    Ok(())
}

/// Between them they take every step.
fn columns() -> Vec<Vec<i64>> {
    let values: [fn(&mut Rng, i64, i64) -> i64; 7] = [
        |rng, at, _| at * 60_000 + i64::from(rng.u16(..2000) == 0),
        |rng, at, _| if rng.u8(..) == 0 { i64::MIN } else { at * 1000 + rng.i64(0..50) },
        |rng, _, _| 1_000_000_000 * rng.i64(1_600_000_000..1_700_000_000),
        |rng, _, last| last + (rng.i64(-4000..4000) >> rng.u32(..12)),
        |rng, _, _| 404_040_404 % (1 + rng.i64(0..40) * rng.i64(0..40)) * 77_777,
        |rng, _, _| rng.i64(0..1 << 20) >> rng.u32(..20),
        |rng, _, _| rng.i64(..),
    ];
    let mut rng = Rng::with_seed(27);
    let lens = values.into_iter().flat_map(|value| [(value, 100), (value, 70_000)]);
    Vec::from_iter(lens.map(|(value, len)| {
        let mut last = 0;
        Vec::from_iter((0..len).map(|at| {
            last = value(&mut rng, at, last);
            last
        }))
    }))
}
