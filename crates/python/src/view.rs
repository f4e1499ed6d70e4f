//! Look-ups in any integer format. Values pass as 64 bits, negative ones in two's complement.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pfor::{Integer, List};
use pyo3::prelude::*;

use crate::data::Data;
use crate::{error, work};

type Array<'py, T> = PyResult<Bound<'py, PyArray1<T>>>;

#[pyclass(frozen, module = "crimp._native")]
pub struct View(Format);

enum Format {
    Ncrlite(ncrlite::View<'static>),
    Quick4(quick4::View<'static, u64>),
    Pfor(List<'static, u64>),
    SignedPfor(List<'static, i64>),
}

/// One look-up takes about as long as decoding so many values.
const LOOK_UP: usize = 64;

#[pymethods]
impl View {
    #[staticmethod]
    fn ncrlite(data: &Bound<'_, PyAny>, interval: u32) -> PyResult<Self> {
        let options = ncrlite::Options::default().density(ncrlite::Density::every(interval));
        Self::open(data, |data| options.owned_view(data).map(Format::Ncrlite))
    }

    #[staticmethod]
    fn quick4(data: &Bound<'_, PyAny>) -> PyResult<Self> {
        Self::open(data, |data| quick4::Options::default().owned_view(data).map(Format::Quick4))
    }

    #[staticmethod]
    fn pfor(data: &Bound<'_, PyAny>) -> PyResult<Self> {
        Self::open(data, |data| match pfor::Type::of(data.as_ref())?.is_signed() {
            true => List::from_owner(data).map(Format::SignedPfor),
            false => List::from_owner(data).map(Format::Pfor),
        })
    }

    fn len(&self) -> u64 {
        match &self.0 {
            Format::Ncrlite(view) => view.len(),
            Format::Quick4(view) => view.len() as u64,
            Format::Pfor(list) => list.len() as u64,
            Format::SignedPfor(list) => list.len() as u64,
        }
    }

    fn is_ascending(&self) -> bool {
        match &self.0 {
            Format::Ncrlite(_) => true,
            Format::Quick4(_) => false,
            Format::Pfor(list) => list.is_ascending(),
            Format::SignedPfor(list) => list.is_ascending(),
        }
    }

    /// Whether a quick4 list has a value above 32 bits.
    fn is_wide(&self) -> bool {
        matches!(&self.0, Format::Quick4(view) if view.stats().wide_groups > 0)
    }

    fn get(&self, index: u64) -> PyResult<u64> {
        self.value(index).map_err(error)
    }

    fn take<'py>(&self, indexes: PyReadonlyArray1<'py, u64>) -> Array<'py, u64> {
        each(&indexes, |indexes| match &self.0 {
            Format::Ncrlite(view) => view
                .select_each(indexes)
                .into_iter()
                .map(|value| value.ok_or_else(beyond))
                .collect(),
            _ => indexes.iter().map(|&index| self.value(index)).collect(),
        })
    }

    /// Up to `len` values from an index on.
    fn stretch<'py>(&self, py: Python<'py>, start: usize, len: usize) -> Array<'py, u64> {
        let values = work(py, len, || match &self.0 {
            Format::Ncrlite(view) => Ok(view.iter().skip(start).take(len).collect()),
            Format::Quick4(view) => Ok(view.iter().skip(start).take(len).collect()),
            Format::Pfor(list) => stretch(list, start, len),
            Format::SignedPfor(list) => stretch(list, start, len),
        });
        Ok(values?.into_pyarray(py))
    }

    fn contains(&self, py: Python<'_>, value: u64) -> PyResult<bool> {
        let size = if self.is_ascending() { 0 } else { self.len() as usize };
        work(py, size, || match &self.0 {
            Format::Ncrlite(view) => Ok(view.contains(value)),
            Format::Quick4(view) => Ok(view.iter().any(|other| other == value)),
            Format::Pfor(list) => contains(list, value),
            Format::SignedPfor(list) => contains(list, value as i64),
        })
    }

    /// For a view that ascends.
    fn contains_each<'py>(&self, values: PyReadonlyArray1<'py, u64>) -> Array<'py, bool> {
        each(&values, |values| match &self.0 {
            Format::Ncrlite(view) => Ok(view.contains_each(values)),
            Format::Quick4(_) => Err("a quick4 list has no order".into()),
            Format::Pfor(list) => {
                contains_each(list, values.to_vec()).map_err(|error| error.to_string())
            }
            Format::SignedPfor(list) => {
                contains_each(list, values.iter().map(|&value| value as i64).collect())
                    .map_err(|error| error.to_string())
            }
        })
    }

    fn rank(&self, value: u64) -> PyResult<u64> {
        Ok(self.set()?.rank(value))
    }

    fn rank_each<'py>(&self, values: PyReadonlyArray1<'py, u64>) -> Array<'py, u64> {
        let set = self.set()?;
        each(&values, |values| Ok(set.rank_each(values)))
    }
}

impl View {
    fn open<E: ToString + Send>(
        data: &Bound<'_, PyAny>,
        open: impl FnOnce(Data) -> Result<Format, E> + Send,
    ) -> PyResult<Self> {
        let (py, data) = (data.py(), Data::new(data)?);
        work(py, data.len(), || open(data)).map(Self)
    }

    fn set(&self) -> PyResult<&ncrlite::View<'static>> {
        if let Format::Ncrlite(view) = &self.0 {
            Ok(view)
        } else {
            Err(error("only a set has ranks"))
        }
    }

    fn value(&self, index: u64) -> Result<u64, String> {
        let at = usize::try_from(index).unwrap_or(usize::MAX);
        let value = match &self.0 {
            Format::Ncrlite(view) => Ok(view.select(index)),
            Format::Quick4(view) => Ok(view.get(at)),
            Format::Pfor(list) => list.get(at),
            Format::SignedPfor(list) => list.get(at).map(|value| value.map(|value| value as u64)),
        };
        value.map_err(|error| error.to_string())?.ok_or_else(beyond)
    }
}

fn beyond() -> String {
    "the index is out of range".into()
}

fn each<'py, T: numpy::Element>(
    questions: &PyReadonlyArray1<'py, u64>,
    answer: impl FnOnce(&[u64]) -> Result<Vec<T>, String> + Send,
) -> Array<'py, T> {
    let (py, questions) = (questions.py(), questions.as_slice()?);
    Ok(work(py, LOOK_UP * questions.len(), || answer(questions))?.into_pyarray(py))
}

fn stretch<T: Integer>(
    list: &List<'_, T>,
    start: usize,
    len: usize,
) -> Result<Vec<u64>, pfor::Error> {
    let mut cursor = list.cursor();
    // `skip` would drop an error that it met on the way.
    let first = cursor.nth(start);
    first.into_iter().chain(cursor).take(len).map(|value| Ok(value?.into() as u64)).collect()
}

fn contains<T: Integer>(list: &List<'_, T>, value: T) -> Result<bool, pfor::Error> {
    let mut cursor = list.cursor();
    if list.is_ascending() {
        return Ok(cursor.advance_to(value)? == Some(value));
    }
    while let Some(batch) = cursor.next_batch()? {
        if batch.contains(&value) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn contains_each<T: Integer>(list: &List<'_, T>, values: Vec<T>) -> Result<Vec<bool>, pfor::Error> {
    let mut found = vec![false; values.len()];
    let mut order = Vec::from_iter(values.into_iter().zip(0..));
    order.sort_unstable();
    let mut cursor = list.cursor();
    for (value, at) in order {
        found[at] = cursor.advance_to(value)? == Some(value);
    }
    Ok(found)
}
