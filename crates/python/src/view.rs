//! Look-ups in any integer format. Python has checked the indexes, and made the arrays for the answers.

use pfor::{List, Type};
use pyo3::prelude::*;

use crate::array::Array;
use crate::data::Source;
use crate::sequence::{QUERIES, Sequence, scan};
use crate::work::{Failure, check_memory, error, work};

#[pyclass(frozen, module = "crimp._native")]
pub struct View {
    values: Box<dyn Sequence>,
    source: Source,
}

/// One look-up takes about as long as decoding so many values.
const LOOK_UP: usize = 64;

#[pymethods]
impl View {
    #[staticmethod]
    fn ncrlite(py: Python<'_>, data: &Source, interval: u32) -> PyResult<Self> {
        /// An upper bound on the bytes of an entry in the index, while that is built.
        const ENTRY: usize = 32;
        let options = ncrlite::Options::default().density(ncrlite::Density::every(interval));
        work(py, data.len(), || {
            // Only a set with a bit for each value gets an index.
            let most = data.len().saturating_mul(8);
            let indexed = ncrlite::decoded_len(data.as_ref()).map_or(most, |len| len.min(most));
            check_memory((indexed / interval.max(1) as usize).saturating_mul(ENTRY))?;
            Ok(Self::of(options.owned_view(data.clone())?, data))
        })
    }

    /// The view, and whether a value is above 32 bits.
    #[staticmethod]
    fn quick4(py: Python<'_>, data: &Source) -> PyResult<(Self, bool)> {
        work(py, data.len(), || {
            let options = quick4::Options::default();
            Ok(match options.owned_view::<u32>(data.clone()) {
                Ok(narrow) => (Self::of(narrow, data), false),
                Err(_) => (Self::of(options.owned_view::<u64>(data.clone())?, data), true),
            })
        })
    }

    #[staticmethod]
    fn pfor(py: Python<'_>, data: &Source) -> PyResult<Self> {
        /// An upper bound on the bytes that one of Lucene's blocks takes in the index.
        const ENTRY: usize = 24;
        work(py, data.len(), || {
            let kind = Type::of(data.as_ref())?;
            check_memory(pfor::decoded_len(data.as_ref())? / 128 * ENTRY)?;
            Ok(match (kind.is_signed(), kind.bits()) {
                (false, 32) => Self::of(List::<u32>::from_owner(data.clone())?, data),
                (false, _) => Self::of(List::<u64>::from_owner(data.clone())?, data),
                (true, 32) => Self::of(List::<i32>::from_owner(data.clone())?, data),
                (true, _) => Self::of(List::<i64>::from_owner(data.clone())?, data),
            })
        })
    }

    #[staticmethod]
    fn column(py: Python<'_>, data: &Source, is_signed: bool) -> PyResult<Self> {
        work(py, data.len(), || {
            Ok(match is_signed {
                true => Self::of(column::View::<i64>::from_owner(data.clone())?, data),
                false => Self::of(column::View::<u64>::from_owner(data.clone())?, data),
            })
        })
    }

    fn source(&self) -> Source {
        self.source.clone()
    }

    fn len(&self) -> u64 {
        self.values.len()
    }

    fn is_ascending(&self) -> bool {
        self.values.is_ascending()
    }

    fn get(&self, py: Python<'_>, index: u64) -> PyResult<u64> {
        work(py, LOOK_UP, || self.values.get(index))
    }

    fn take(&self, py: Python<'_>, indexes: Array, mut out: Array) -> PyResult<()> {
        let indexes = indexes.as_slice()?;
        let out = out.as_mut_slice()?;
        work(py, LOOK_UP * out.len(), || self.values.take(indexes, out))
    }

    fn read(&self, py: Python<'_>, start: u64, step: usize, mut out: Array) -> PyResult<()> {
        let out = out.as_mut_slice()?;
        work(py, out.len() * step.min(LOOK_UP), || self.values.read(start, step, out))
    }

    fn find(&self, py: Python<'_>, word: u64, start: u64, stop: u64) -> PyResult<Option<u64>> {
        work(py, self.search_size(), || self.values.find(word, start..stop))
    }

    fn count(&self, py: Python<'_>, word: u64) -> PyResult<u64> {
        work(py, self.search_size(), || {
            let end = self.values.len();
            let first = self.values.find(word, 0..end)?.unwrap_or(end);
            let mut count = 0;
            scan(&*self.values, first..end, |_, batch| {
                count += batch.iter().filter(|&&other| other == word).count() as u64;
                (self.values.is_ascending() && batch.last() != Some(&word)).then_some(())
            })?;
            Ok(count)
        })
    }

    fn contains(&self, py: Python<'_>, word: u64) -> PyResult<bool> {
        work(py, self.search_size(), || self.values.contains(word))
    }

    fn contains_each(&self, py: Python<'_>, words: Array, mut out: Array) -> PyResult<()> {
        let words = words.as_slice()?;
        let out = out.as_mut_slice()?;
        work(py, LOOK_UP * out.len(), || self.values.contains_each(words, out))
    }

    fn rank(&self, py: Python<'_>, value: u64) -> PyResult<u64> {
        let set = self.set()?;
        work(py, LOOK_UP, || Ok(set.rank(value)))
    }

    fn rank_each(&self, py: Python<'_>, values: Array, mut out: Array) -> PyResult<()> {
        let set = self.set()?;
        let values = values.as_slice()?;
        let out = out.as_mut_slice::<u64>()?;
        work(py, LOOK_UP * out.len(), || {
            let ranks = values.chunks(QUERIES).flat_map(|values| set.rank_each(values));
            ranks.zip(out).for_each(|(rank, out)| *out = rank);
            Ok::<_, Failure>(())
        })
    }
}

impl View {
    fn of(values: impl Sequence + 'static, source: &Source) -> Self {
        Self { values: Box::new(values), source: source.clone() }
    }

    pub fn set(&self) -> PyResult<&ncrlite::View<'static>> {
        self.values.as_set().ok_or_else(|| error("the view is no ncrlite set"))
    }

    fn search_size(&self) -> usize {
        if self.values.is_ascending() { LOOK_UP } else { self.values.len() as usize }
    }
}
