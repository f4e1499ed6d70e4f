//! Bindings for the `column` crate: encoding, decoding, statistics and the [`Sequence`] behind a
//! view.

use std::fmt::{self, Write};

use column::{ChunkStats, Goal, Integer, Limit, Limits, Meaning, Options, Type, Unit, View};
use pyo3::prelude::*;

use crate::array::{Array, with_type};
use crate::call::{Failure, check_memory, error, parse_choice, run_native, try_with_capacity};
use crate::data::{Source, to_bytes};
use crate::integers::{Encoded, encode};
use crate::sequence::{Outcome, Sequence, out_of_range};

/// An upper bound on the scratch memory that the encoder allocates for one chunk.
const WORKING_BYTES: usize = 12 << 20;

/// Encodes a column. `kind` is NumPy's `dtype.kind`, and `unit` is used only for times and
/// durations. The encoder tries differences along each axis of `shape`, and stores the shape in the
/// header if `records_shape` is set.
///
/// Another thread may change `values`. The streaming encoder copies each chunk before it looks at it,
/// so it reads every value only once.
#[pyfunction]
pub fn column_encode<'py>(
    py: Python<'py>,
    values: Array,
    goal: &str,
    kind: char,
    unit: &str,
    shape: Option<Vec<u64>>,
    records_shape: bool,
) -> Encoded<'py> {
    let unit = || Unit::named(unit).ok_or_else(|| error(format!("there is no unit `{unit}`")));
    let meaning = match kind {
        'M' => Meaning::Time(unit()?),
        'm' => Meaning::Duration(unit()?),
        'b' => Meaning::Boolean,
        _ => Meaning::Number,
    };
    let goal = parse_choice("goal", &[("fast", Goal::Fast), ("small", Goal::Small)], goal)?;
    let options = Options::default().goal(goal).meaning(meaning);
    with_type!(values, [i64, u64, i32, u32, i16, u16, i8, u8], T => {
        encode(py, values.as_slice::<T>()?, |values, out| {
            check_memory(WORKING_BYTES.min(200 * values.len()))?;
            let mut encoder = match &shape {
                Some(shape) if records_shape => options.array_encoder(out, shape)?,
                Some(shape) => options.shape_hint(shape).encoder(out),
                None => options.encoder(out),
            };
            let written = encoder.extend_from_slice(values).and_then(|()| encoder.finish());
            written.map(drop).map_err(|error| Failure::Refused(error.to_string()))
        })
    })
}

/// Returns the NumPy type code of a column, such as `i4` or `M8[ns]`, and its number of values.
#[pyfunction]
pub fn column_header(data: &Source, limit: u64) -> PyResult<(String, usize)> {
    let read = || -> Outcome<_> {
        let kind = Type::of(data.as_ref())?;
        let code = match Meaning::of(data.as_ref())? {
            Meaning::Time(unit) | Meaning::UtcTime(unit) => format!("M8[{unit}]"),
            Meaning::Duration(unit) => format!("m8[{unit}]"),
            Meaning::Boolean => "?".into(),
            _ => format!("{}{}", if kind.is_signed() { 'i' } else { 'u' }, kind.bits() / 8),
        };
        let options = Options::default().limits(Limits::default().with(Limit::Values, limit));
        Ok((code, options.decoded_len(data.as_ref())?))
    };
    Ok(read()?)
}

/// The shape that a column records, if it has one.
#[pyfunction]
pub fn column_shape(data: &Source) -> PyResult<Option<Vec<u64>>> {
    Ok(column::shape(data.as_ref()).map_err(Failure::from)?)
}

/// Returns a JSON array with one object for each chunk, which has the fields of the crate's
/// `ChunkStats`. Python builds the dictionaries, because PyO3 aborts if memory runs out for them.
#[pyfunction]
pub fn column_stats<'py>(py: Python<'py>, data: &Source) -> Encoded<'py> {
    /// An upper bound on the length of one chunk's object.
    const CHUNK_BYTES: usize = 320;
    let json = run_native(py, data.len(), || {
        let chunks = View::<i64>::new(data.as_ref())?.stats()?;
        let mut json = String::from("[");
        json.try_reserve_exact(CHUNK_BYTES.saturating_mul(chunks.len()) + 1)
            .map_err(|_| Failure::OutOfMemory)?;
        for (number, chunk) in chunks.iter().enumerate() {
            json.push_str(if number > 0 { "," } else { "" });
            describe(chunk, &mut json).expect("writing to a string cannot fail");
        }
        // The variants of `Mapping` and `Storage` are named in lower case in Python.
        json.make_ascii_lowercase();
        Ok(json + "]")
    })?;
    to_bytes(py, json.as_bytes())
}

fn describe(chunk: &ChunkStats, json: &mut String) -> fmt::Result {
    let ChunkStats { len, runs, lag, has_mask, has_differences, mapping, factor, .. } = chunk;
    let ChunkStats { entries, escapes, markers, storage, step_bytes, number_bytes, .. } = chunk;
    write!(json, r#"{{"len":{len},"runs":{runs},"lag":{lag},"has_mask":{has_mask},"#)?;
    write!(json, r#""has_differences":{has_differences},"mapping":"{mapping:?}","#)?;
    write!(json, r#""factor":{factor},"entries":{entries},"escapes":{escapes},"#)?;
    write!(json, r#""markers":{markers},"storage":"{storage:?}","#)?;
    write!(json, r#""step_bytes":{step_bytes},"number_bytes":{number_bytes}}}"#)
}

#[pyfunction]
pub fn column_decode(py: Python<'_>, data: &Source, mut out: Array) -> PyResult<()> {
    with_type!(out, [i64, u64, i32, u32, i16, u16, i8, u8], T => {
        let out = out.as_mut_slice::<T>()?;
        run_native(py, out.len(), || Ok(column::decode_to_slice(data.as_ref(), out)?))
    })
}

fn to_word<T: Integer>(value: T) -> u64 {
    value.into() as u64
}

impl<T: Integer> Sequence for View<'static, T> {
    fn len(&self) -> u64 {
        self.len()
    }

    fn is_ascending(&self) -> bool {
        false
    }

    /// With the goal *small*, every read decodes whole chunks of this many values.
    fn max_batch_len(&self) -> u64 {
        1 << 16
    }

    fn get(&self, index: u64) -> Outcome<u64> {
        self.get(index)?.map(to_word).ok_or_else(out_of_range)
    }

    fn read(&self, start: u64, step: usize, mut out: &mut [u64]) -> Outcome<()> {
        let mut cursor = self.cursor();
        let mut skip = usize::try_from(start).map_err(|_| out_of_range())?;
        while let Some(next) = out.split_off_first_mut() {
            *next = to_word(cursor.nth(skip).ok_or_else(out_of_range)??);
            skip = step - 1;
            if step == 1 && !out.is_empty() {
                let batch = cursor.next_batch()?.unwrap_or_default();
                let filled = out.split_off_mut(..batch.len().min(out.len())).unwrap_or_default();
                filled.iter_mut().zip(batch).for_each(|(out, &value)| *out = to_word(value));
            }
        }
        Ok(())
    }

    /// Visits the indexes in sorted order, so that nothing is decoded twice.
    fn take(&self, indexes: &[u64], out: &mut [u64]) -> Outcome<()> {
        let mut queries = try_with_capacity::<(u64, usize)>(indexes.len())?;
        queries.extend(indexes.iter().copied().zip(0..));
        queries.sort_unstable();
        let mut cursor = self.cursor();
        let mut next = 0;
        for same in queries.chunk_by(|a, b| a.0 == b.0) {
            let skip = usize::try_from(same[0].0 - next).map_err(|_| out_of_range())?;
            let value = cursor.nth(skip).ok_or_else(out_of_range)?.map_err(Failure::from)?;
            same.iter().for_each(|&(_, at)| out[at] = to_word(value));
            next = same[0].0 + 1;
        }
        Ok(())
    }
}
