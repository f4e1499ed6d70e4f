//! The native part of every integer format's `View` class. The Python side checks the indexes and
//! allocates the output arrays before it calls these methods.

use std::ops::Range;
use std::sync::Arc;

use pfor::{Integer, List, Type};
use pyo3::prelude::*;

use crate::array::Array;
use crate::call::{check_memory, error, run_native};
use crate::data::{Source, to_bytes};
use crate::query::with_value_type;
use crate::query_set::QuerySet;
use crate::sequence::{Outcome, Sequence, scan};

#[pyclass(frozen, module = "crimp._native")]
pub struct View {
    values: Box<dyn Sequence>,
    /// The bytes that it was opened from. The result of a set operation on pfor's lists has none.
    source: Option<Source>,
    /// The bytes that `values` reads. They differ from `source` only for a list of Lucene's blocks,
    /// which is converted once, so that each set operation need not do it again.
    opened: Option<Source>,
}

/// One lookup takes about as long as decoding this many values. See [`run_native`].
const LOOKUP_COST: usize = 64;

/// A long call checks for signals such as Ctrl-C after decoding about this many values, which takes
/// some tens of milliseconds. This is needed because a few bytes can encode billions of values.
const SIGNAL_INTERVAL: usize = 1 << 24;

#[pymethods]
impl View {
    #[staticmethod]
    fn ncrlite(py: Python<'_>, data: &Source, interval: u32) -> PyResult<Self> {
        /// An upper bound on the bytes of an entry in the index, while that is built.
        const INDEX_ENTRY_BYTES: usize = 32;
        let options = ncrlite::Options::default().density(ncrlite::Density::every(interval));
        run_native(py, data.len(), || {
            // A set gets an index only if its encoding has at least one bit for each value.
            let max_indexed = data.len().saturating_mul(8);
            let indexed =
                ncrlite::decoded_len(data.as_ref()).map_or(max_indexed, |len| len.min(max_indexed));
            check_memory((indexed / interval.max(1) as usize).saturating_mul(INDEX_ENTRY_BYTES))?;
            Ok(Self::of(options.owned_view(data.clone())?, data))
        })
    }

    /// Returns the view, and whether any of its values needs more than 32 bits.
    #[staticmethod]
    fn quick4(py: Python<'_>, data: &Source) -> PyResult<(Self, bool)> {
        run_native(py, data.len(), || {
            Ok(match quick4::View::<u32>::from_owner(data.clone()) {
                Ok(narrow) => (Self::of(narrow, data), false),
                Err(_) => (Self::of(quick4::View::<u64>::from_owner(data.clone())?, data), true),
            })
        })
    }

    #[staticmethod]
    fn pfor(py: Python<'_>, data: &Source) -> PyResult<Self> {
        if pfor::lucene::Variant::of(data.as_ref()).is_some() {
            let list = run_native(py, data.len(), || Ok(List::<u32>::new(data.as_ref())?))?;
            let compact = Source::new(to_bytes(py, list.as_bytes())?.as_any())?;
            return Ok(Self { source: Some(data.clone()), ..Self::pfor(py, &compact)? });
        }
        run_native(py, data.len(), || {
            let kind = Type::of(data.as_ref())?;
            Ok(with_value_type!(kind, T => Self::of(List::<T>::from_owner(data.clone())?, data)))
        })
    }

    #[staticmethod]
    fn column(py: Python<'_>, data: &Source, is_signed: bool) -> PyResult<Self> {
        run_native(py, data.len(), || {
            Ok(match is_signed {
                true => Self::of(column::View::<i64>::from_owner(data.clone())?, data),
                false => Self::of(column::View::<u64>::from_owner(data.clone())?, data),
            })
        })
    }

    fn source(&self) -> PyResult<Source> {
        self.source.clone().ok_or_else(|| error("the view is not encoded"))
    }

    fn opened(&self) -> PyResult<Source> {
        self.opened.clone().ok_or_else(|| error("the view is not encoded"))
    }

    fn has_same_bytes(&self, other: &Self) -> bool {
        self.source
            .as_ref()
            .zip(other.source.as_ref())
            .is_some_and(|(a, b)| a.as_ref() == b.as_ref())
    }

    fn len(&self) -> u64 {
        self.values.len()
    }

    fn is_ascending(&self) -> bool {
        self.values.is_ascending()
    }

    fn get(&self, py: Python<'_>, index: u64) -> PyResult<u64> {
        run_native(py, LOOKUP_COST, || self.values.get(index))
    }

    fn take(&self, py: Python<'_>, indexes: Array, mut out: Array) -> PyResult<()> {
        // Lookups in one call share the blocks that they decode, so pass as many at a time as
        // possible. The exception is a huge sequence, where each lookup may decode a batch of its
        // own, so we pass fewer between the checks for signals.
        let is_huge = self.values.len() > 16 * SIGNAL_INTERVAL as u64;
        let piece = if is_huge {
            SIGNAL_INTERVAL / self.values.max_batch_len() as usize
        } else {
            SIGNAL_INTERVAL
        };
        let indexes = indexes.as_slice()?.chunks(piece);
        for (indexes, out) in indexes.zip(out.as_mut_slice()?.chunks_mut(piece)) {
            run_native(py, LOOKUP_COST * out.len(), || self.values.take(indexes, out))?;
            py.check_signals()?;
        }
        Ok(())
    }

    fn read(&self, py: Python<'_>, start: u64, step: usize, mut out: Array) -> PyResult<()> {
        // Reading one value never costs more than decoding one batch, even if the step is longer.
        let piece = SIGNAL_INTERVAL / step.clamp(1, self.values.max_batch_len() as usize);
        for (number, out) in out.as_mut_slice()?.chunks_mut(piece).enumerate() {
            let start = start + (number * piece) as u64 * step as u64;
            run_native(py, out.len() * step.min(LOOKUP_COST), || {
                self.values.read(start, step, out)
            })?;
            py.check_signals()?;
        }
        Ok(())
    }

    fn find(&self, py: Python<'_>, word: u64, start: u64, stop: u64) -> PyResult<Option<u64>> {
        if self.values.is_ascending() {
            return run_native(py, LOOKUP_COST, || self.values.find(word, start..stop));
        }
        search_interruptibly(py, start..stop, |piece| self.values.find(word, piece))
    }

    fn count(&self, py: Python<'_>, word: u64) -> PyResult<u64> {
        let end = self.values.len();
        let first = self.find(py, word, 0, end)?.unwrap_or(end);
        let mut count = 0;
        search_interruptibly(py, first..end, |piece| {
            scan(&*self.values, piece, |_, batch| {
                count += batch.iter().filter(|&&other| other == word).count() as u64;
                (self.values.is_ascending() && batch.last() != Some(&word)).then_some(())
            })
        })?;
        Ok(count)
    }

    fn contains(&self, py: Python<'_>, word: u64) -> PyResult<bool> {
        if self.values.is_ascending() {
            return run_native(py, LOOKUP_COST, || self.values.contains(word));
        }
        Ok(self.find(py, word, 0, self.values.len())?.is_some())
    }

    fn contains_each(&self, py: Python<'_>, words: Array, mut out: Array) -> PyResult<()> {
        let words = words.as_slice()?;
        let out = out.as_mut_slice()?;
        if self.values.is_ascending() {
            return run_native(py, LOOKUP_COST * out.len(), || {
                self.values.contains_each(words, out)
            });
        }
        let mut queries = run_native(py, words.len(), || QuerySet::new(words))?;
        search_interruptibly(py, 0..self.values.len(), |piece| {
            scan(&*self.values, piece, |_, batch| {
                queries.mark_found(batch);
                queries.all_are_found().then_some(())
            })
        })?;
        run_native(py, words.len(), || {
            words.iter().zip(out).for_each(|(&word, out)| *out = queries.is_found(word).into());
            Ok(())
        })
    }

    fn rank(&self, py: Python<'_>, word: u64) -> PyResult<u64> {
        run_native(py, LOOKUP_COST, || self.values.rank(word))
    }

    fn rank_each(&self, py: Python<'_>, words: Array, mut out: Array) -> PyResult<()> {
        let words = words.as_slice()?;
        let out = out.as_mut_slice()?;
        run_native(py, LOOKUP_COST * out.len(), || self.values.rank_each(words, out))
    }
}

impl View {
    fn of(values: impl Sequence + 'static, source: &Source) -> Self {
        Self {
            values: Box::new(values),
            source: Some(source.clone()),
            opened: Some(source.clone()),
        }
    }

    pub fn of_values<T: Integer + TryFrom<i128>>(sorted: Arc<Vec<T>>) -> Self {
        Self { values: Box::new(sorted), source: None, opened: None }
    }

    pub fn set(&self) -> PyResult<&ncrlite::View<'static>> {
        self.values.as_set().ok_or_else(|| error("the view is no ncrlite set"))
    }
}

/// Calls `search` on consecutive pieces of a range until it gives an answer. Between the pieces,
/// Python can handle a signal such as Ctrl-C.
fn search_interruptibly<R: Send>(
    py: Python<'_>,
    range: Range<u64>,
    mut search: impl FnMut(Range<u64>) -> Outcome<Option<R>> + Send,
) -> PyResult<Option<R>> {
    for start in range.clone().step_by(SIGNAL_INTERVAL) {
        let end = range.end.min(start.saturating_add(SIGNAL_INTERVAL as u64));
        if let Some(answer) = run_native(py, (end - start) as usize, || search(start..end))? {
            return Ok(Some(answer));
        }
        py.check_signals()?;
    }
    Ok(None)
}
