//! Checks the column's test vectors, and that its encoder writes the same bytes on every kernel.

use anyhow::{Context, Result, bail, ensure};
use column::{Decoder, Goal, Integer, Kernel, Meaning, Options, Unit};
use fastrand::Rng;
use sha2::{Digest, Sha256};

use super::same;
use crate::vectors::{Check, Vector};

const VERSION_1: u8 = 0xd1;

pub(super) fn vector(vector: &Vector, kernel: Kernel) -> Result<()> {
    let unit = |name: &str| Unit::named(name).context("the vector has no known unit");
    let meaning = match (&vector.time, &vector.utc_time, &vector.duration) {
        (Some(name), _, _) => Meaning::Time(unit(name)?),
        (_, Some(name), _) => Meaning::UtcTime(unit(name)?),
        (_, _, Some(name)) => Meaning::Duration(unit(name)?),
        _ if vector.boolean => Meaning::Boolean,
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
        ensure!(decoded.is_err(), "decodes, and should not");
        ensure!(streamed.is_err(), "decodes as a stream, and should not");
        return Ok(());
    }
    let values = vector.typed_values::<T>()?;
    same("value", &decoded?, &values).context("decoding")?;
    same("value", &streamed?, &values).context("as a stream")?;
    let view = options.view::<T>(&vector.bytes)?;
    ensure!(view.stored_type() == T::TYPE, "the header differs");
    ensure!(view.meaning() == meaning, "the header differs");
    let shapes = [
        column::shape(&vector.bytes)?,
        view.shape(),
        Decoder::<_, T>::new(&vector.bytes[..])?.shape().map(<[u64]>::to_vec),
    ];
    ensure!(shapes.iter().all(|shape| *shape == vector.shape), "the shape differs: {shapes:?}");
    let each: Result<Vec<_>, _> = (0..view.len()).flat_map(|at| view.get(at).transpose()).collect();
    same("value", &each?, &values).context("by `get`")?;
    let middle = values.len() / 3..values.len() - values.len() / 16;
    let part = view.range(middle.start as u64..middle.end as u64)?;
    same("value", &part, &values[middle]).context("by `range`")?;
    let ours = match &vector.shape {
        Some(shape) => options.meaning(meaning).encode_array(&values, shape)?,
        None => options.meaning(meaning).encode(&values),
    };
    // The encoder leaves out a shape of one dimension, which says no more than the count.
    let shape = vector.shape.clone().filter(|shape| shape.len() != 1);
    ensure!(Meaning::of(&ours)? == meaning, "our header differs");
    ensure!(column::shape(&ours)? == shape, "our header differs");
    // The encoder writes only the newest version, for which there are exact vectors of their own.
    if vector.check == Check::Exact && !vector.bytes.starts_with(&[VERSION_1]) {
        same("byte", &ours, &vector.bytes).context("encoding")?;
    }
    same("value", &options.decode(&ours)?, &values).context("our round trip")
}

/// Checks a hash of the encoder's output. The format lets the encoder choose its steps, so the test
/// vectors do not pin those choices.
pub(super) fn encoder() -> Result<()> {
    const EXPECTED: &str = "1936266de469108ac1d4aaca45d1a1b053a408fd530d9cb08bef7e73d519ef0b";
    let flat = columns().into_iter().map(|values| (values, Options::default()));
    let hinted = Options::default().shape_hint(&GRID);
    let columns = Vec::from_iter(flat.chain(grids().map(|values| (values, hinted))));
    for kernel in Kernel::available() {
        let mut hash = Sha256::new();
        let mut taken = [false; 3];
        let cases = columns.iter().flat_map(|column| [(column, Goal::Fast), (column, Goal::Small)]);
        for ((values, options), goal) in cases {
            let options = options.goal(goal).kernel(kernel);
            let bytes = options.encode(values);
            same("value", &options.decode(&bytes)?, values)?;
            for chunk in options.view::<i64>(&bytes)?.stats()? {
                taken[0] |= chunk.runs > 0;
                taken[1] |= chunk.lag > 1;
                taken[2] |= chunk.has_mask;
            }
            hash.update(bytes);
            hash.update(options.encode(&Vec::from_iter(values.iter().map(|&value| value as u16))));
        }
        ensure!(taken == [true; 3], "of runs, a lag and a mask, the columns take {taken:?}");
        let found = hex::encode(hash.finalize());
        ensure!(found == EXPECTED, "on {kernel}: SHA-256 {found}, expected {EXPECTED}");
    }
    Ok(())
}

/// Generates columns that, together with `grids`, make the encoder use every step.
fn columns() -> Vec<Vec<i64>> {
    let values: [fn(&mut Rng, i64, i64) -> i64; 11] = [
        |rng, at, _| at * 60_000 + i64::from(rng.u16(..2000) == 0),
        |rng, at, _| if rng.u8(..) == 0 { i64::MIN } else { at * 1000 + rng.i64(0..50) },
        |rng, _, _| 1_000_000_000 * rng.i64(1_600_000_000..1_700_000_000),
        |rng, _, last| last + (rng.i64(-4000..4000) >> rng.u32(..12)),
        |rng, _, _| 404_040_404 % (1 + rng.i64(0..40) * rng.i64(0..40)) * 77_777,
        |rng, _, _| rng.i64(0..1 << 20) >> rng.u32(..20),
        |rng, _, _| rng.i64(..),
        |rng, _, last| if rng.u8(..40) == 0 { rng.i64(0..1 << 30) } else { last },
        |_, at, _| if at < 40_000 { 1_700_000_000 + at * 3600 } else { 0 },
        |rng, at, _| if rng.u8(..3) == 0 { i64::MIN } else { at * 1000 + rng.i64(0..50) },
        |rng, at, _| if at % 700 < 300 { -9999 } else { 20_000 + at / 8 + rng.i64(0..9) },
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

/// The rows, columns and channels of an image. It is larger than one chunk, and the second chunk
/// starts in the middle of a row.
const GRID: [u64; 3] = [180, 130, 3];

/// An image whose rows are alike, and the same with a part missing.
fn grids() -> [Vec<i64>; 2] {
    let [rows, columns, channels] = GRID.map(|len| len as usize);
    let width = columns * channels;
    let mut rng = Rng::with_seed(28);
    let mut image = Vec::from_iter((0..width).map(|_| rng.i64(5000..25_000)));
    for at in width..rows * width {
        image.push(image[at - width] + rng.i64(-3..4));
    }
    let is_missing = |at: usize| at % width < at / width;
    let masked = (0..image.len()).map(|at| if is_missing(at) { -32_768 } else { image[at] });
    [masked.collect(), image]
}
