//! One interface to the views of all the integer formats.
//!
//! To make it independent of the element type, every value is passed as a *word*: a `u64` that
//! holds the value, with negative values in two's complement. For example, -1 is `u64::MAX`.

use std::ops::Range;
use std::sync::Arc;

use pfor::{Integer, List, Mode};

use crate::call::{Failure, try_with_capacity};

pub type Outcome<T> = Result<T, Failure>;

/// Random access to encoded integers. The caller must pass only indexes that are in range.
pub trait Sequence: Send + Sync {
    fn len(&self) -> u64;

    fn is_ascending(&self) -> bool;

    /// The maximum number of values that [`scan`] reads at a time.
    fn max_batch_len(&self) -> u64 {
        8192
    }

    fn get(&self, index: u64) -> Outcome<u64>;

    /// Fills `out` with every `step`th value from `start` on.
    fn read(&self, start: u64, step: usize, out: &mut [u64]) -> Outcome<()>;

    /// Fills `out` with the values at `indexes`, like NumPy's `take`.
    fn take(&self, indexes: &[u64], out: &mut [u64]) -> Outcome<()> {
        answer_each(indexes, out, |index| self.get(index))
    }

    /// Returns the first index in `range` at which the value is `word`.
    fn find(&self, word: u64, range: Range<u64>) -> Outcome<Option<u64>> {
        scan_for(self, word, range)
    }

    /// The sequence must be sorted.
    fn contains(&self, word: u64) -> Outcome<bool> {
        Ok(self.find(word, 0..self.len())?.is_some())
    }

    /// Sets `found[i]` to 1 if `words[i]` is present, and to 0 if not. The sequence must be sorted.
    fn contains_each(&self, words: &[u64], found: &mut [u8]) -> Outcome<()> {
        answer_each(words, found, |word| self.contains(word).map(u8::from))
    }

    /// Counts the values that are below `word`. Only a sorted sequence has ranks.
    fn rank(&self, _word: u64) -> Outcome<u64> {
        Err(Failure::Refused("the view is not sorted".into()))
    }

    fn rank_each(&self, words: &[u64], ranks: &mut [u64]) -> Outcome<()> {
        answer_each(words, ranks, |word| self.rank(word))
    }

    fn as_set(&self) -> Option<&ncrlite::View<'static>> {
        None
    }
}

fn answer_each<A>(
    queries: &[u64],
    out: &mut [A],
    answer: impl Fn(u64) -> Outcome<A>,
) -> Outcome<()> {
    queries.iter().zip(out).try_for_each(|(&query, out)| answer(query).map(|answer| *out = answer))
}

/// Decodes `range` in batches and calls `visit(start_index, batch)` on each, until it returns
/// `Some`.
pub fn scan<R>(
    sequence: &(impl Sequence + ?Sized),
    mut range: Range<u64>,
    mut visit: impl FnMut(u64, &[u64]) -> Option<R>,
) -> Outcome<Option<R>> {
    // Start with a small batch and grow it, because the search may end early.
    let mut batch = Vec::new();
    while !range.is_empty() {
        let len = (8 * batch.len() as u64)
            .clamp(16, sequence.max_batch_len())
            .min(range.end - range.start);
        batch.resize(len as usize, 0);
        sequence.read(range.start, 1, &mut batch)?;
        if let Some(answer) = visit(range.start, &batch) {
            return Ok(Some(answer));
        }
        range.start += len;
    }
    Ok(None)
}

fn scan_for(
    sequence: &(impl Sequence + ?Sized),
    word: u64,
    range: Range<u64>,
) -> Outcome<Option<u64>> {
    scan(sequence, range, |start, batch| {
        batch.iter().position(|&other| other == word).map(|at| start + at as u64)
    })
}

pub fn out_of_range() -> Failure {
    Failure::Refused("the index is out of range".into())
}

fn read_iterator(
    mut values: impl Iterator<Item: Into<u64> + Default>,
    start: u64,
    step: usize,
    out: &mut [u64],
) -> Outcome<()> {
    let Some((first, rest)) = out.split_first_mut() else { return Ok(()) };
    *first = usize::try_from(start)
        .ok()
        .and_then(|start| values.nth(start))
        .ok_or_else(out_of_range)?
        .into();
    if step == 1 {
        rest.iter_mut().zip(values).for_each(|(out, value)| *out = value.into());
    } else {
        rest.iter_mut().for_each(|out| *out = values.nth(step - 1).unwrap_or_default().into());
    }
    Ok(())
}

/// ncrlite's bulk queries allocate their results. Passing this many at a time bounds that memory.
const QUERY_BATCH_LEN: usize = 1 << 16;

impl Sequence for ncrlite::View<'static> {
    fn len(&self) -> u64 {
        self.len()
    }

    fn is_ascending(&self) -> bool {
        true
    }

    fn get(&self, index: u64) -> Outcome<u64> {
        self.select(index).ok_or_else(out_of_range)
    }

    fn read(&self, start: u64, step: usize, out: &mut [u64]) -> Outcome<()> {
        read_iterator(self.iter(), start, step, out)
    }

    fn take(&self, indexes: &[u64], out: &mut [u64]) -> Outcome<()> {
        let values = indexes.chunks(QUERY_BATCH_LEN).flat_map(|indexes| self.select_each(indexes));
        values
            .zip(out)
            .try_for_each(|(value, out)| value.map(|word| *out = word).ok_or_else(out_of_range))
    }

    fn find(&self, word: u64, range: Range<u64>) -> Outcome<Option<u64>> {
        Ok(self.contains(word).then(|| self.rank(word)).filter(|rank| range.contains(rank)))
    }

    fn contains(&self, word: u64) -> Outcome<bool> {
        Ok(self.contains(word))
    }

    fn contains_each(&self, words: &[u64], found: &mut [u8]) -> Outcome<()> {
        let answers = words.chunks(QUERY_BATCH_LEN).flat_map(|words| self.contains_each(words));
        answers.zip(found).for_each(|(is_in, found)| *found = is_in.into());
        Ok(())
    }

    fn rank(&self, word: u64) -> Outcome<u64> {
        Ok(self.rank(word))
    }

    fn rank_each(&self, words: &[u64], ranks: &mut [u64]) -> Outcome<()> {
        let answers = words.chunks(QUERY_BATCH_LEN).flat_map(|words| self.rank_each(words));
        answers.zip(ranks).for_each(|(rank, out)| *out = rank);
        Ok(())
    }

    fn as_set(&self) -> Option<&ncrlite::View<'static>> {
        Some(self)
    }
}

impl<T: quick4::Value> Sequence for quick4::View<'static, T> {
    fn len(&self) -> u64 {
        self.len() as u64
    }

    fn is_ascending(&self) -> bool {
        false
    }

    fn get(&self, index: u64) -> Outcome<u64> {
        self.get(index as usize).map(T::into).ok_or_else(out_of_range)
    }

    fn read(&self, start: u64, step: usize, out: &mut [u64]) -> Outcome<()> {
        read_iterator(self.iter(), start, step, out)
    }
}

fn to_word<T: Integer>(value: T) -> u64 {
    value.into() as u64
}

/// The value of a word, if the type holds it.
fn from_word<T: Integer + TryFrom<i128>>(word: u64) -> Option<T> {
    T::try_from(if T::TYPE.is_signed() { (word as i64).into() } else { word.into() }).ok()
}

/// The rank of a word that `T` cannot hold, which is either below all values or above them.
fn rank_outside<T: Integer>(len: usize, word: u64) -> u64 {
    if T::TYPE.is_signed() && (word as i64) < 0 { 0 } else { len as u64 }
}

/// Returns the values that `T` holds in ascending order, each with its index in `words`.
fn sorted_queries<T: Integer + TryFrom<i128>>(words: &[u64]) -> Outcome<Vec<(T, usize)>> {
    let mut queries = try_with_capacity::<(T, usize)>(words.len())?;
    queries.extend(words.iter().zip(0..).filter_map(|(&word, at)| Some((from_word(word)?, at))));
    queries.sort_unstable();
    Ok(queries)
}

impl<T: Integer + TryFrom<i128>> Sequence for List<'static, T> {
    fn len(&self) -> u64 {
        self.len() as u64
    }

    fn is_ascending(&self) -> bool {
        self.is_ascending()
    }

    fn get(&self, index: u64) -> Outcome<u64> {
        self.get(index as usize)?.map(to_word).ok_or_else(out_of_range)
    }

    fn read(&self, start: u64, step: usize, out: &mut [u64]) -> Outcome<()> {
        let mut cursor = self.cursor();
        let mut skip = start as usize;
        let mut filled = 0;
        while let Some(next) = out.get_mut(filled) {
            *next = to_word(cursor.nth(skip).ok_or_else(out_of_range)??);
            filled += 1;
            skip = step - 1;
            if step == 1 && filled < out.len() {
                let batch = cursor.next_batch()?.unwrap_or_default();
                out[filled..].iter_mut().zip(batch).for_each(|(out, &value)| *out = to_word(value));
                filled += batch.len();
            }
        }
        Ok(())
    }

    fn find(&self, word: u64, range: Range<u64>) -> Outcome<Option<u64>> {
        let Some(value) = from_word::<T>(word) else { return Ok(None) };
        if !self.is_ascending() {
            return scan_for(self, word, range);
        }
        let mut cursor = self.cursor();
        if let Some(before) = range.start.checked_sub(1) {
            cursor.nth(before as usize).transpose()?;
        }
        let is_there = cursor.advance_to(value)? == Some(value);
        Ok(Some(cursor.index() as u64).filter(|index| is_there && range.contains(index)))
    }

    fn contains(&self, word: u64) -> Outcome<bool> {
        Ok(from_word(word).map_or(Ok(false), |value| self.contains(value))?)
    }

    /// A packed list answers the queries in sorted order, so that each block is decoded only once.
    fn contains_each(&self, words: &[u64], found: &mut [u8]) -> Outcome<()> {
        if self.mode() == Mode::Bitmap {
            return answer_each(words, found, |word| Sequence::contains(self, word).map(u8::from));
        }
        found.fill(0);
        let mut cursor = self.cursor();
        for (value, at) in sorted_queries(words)? {
            found[at] = (cursor.advance_to(value)? == Some(value)).into();
        }
        Ok(())
    }

    fn rank(&self, word: u64) -> Outcome<u64> {
        let Some(value) = from_word(word) else { return Ok(rank_outside::<T>(self.len(), word)) };
        Ok(self.rank(value)? as u64)
    }

    fn rank_each(&self, words: &[u64], ranks: &mut [u64]) -> Outcome<()> {
        if self.mode() == Mode::Bitmap {
            return answer_each(words, ranks, |word| Sequence::rank(self, word));
        }
        words
            .iter()
            .zip(&mut *ranks)
            .for_each(|(&word, out)| *out = rank_outside::<T>(self.len(), word));
        let mut cursor = self.cursor();
        for (value, at) in sorted_queries(words)? {
            cursor.advance_to(value)?;
            ranks[at] = cursor.index() as u64;
        }
        Ok(())
    }
}

/// The sorted result of a set operation.
impl<T: Integer + TryFrom<i128>> Sequence for Arc<Vec<T>> {
    fn len(&self) -> u64 {
        Vec::len(self) as u64
    }

    fn is_ascending(&self) -> bool {
        true
    }

    fn get(&self, index: u64) -> Outcome<u64> {
        self[..].get(index as usize).copied().map(to_word).ok_or_else(out_of_range)
    }

    fn read(&self, start: u64, step: usize, out: &mut [u64]) -> Outcome<()> {
        let values = self[..].get(start as usize..).ok_or_else(out_of_range)?;
        out.iter_mut()
            .zip(values.iter().step_by(step))
            .for_each(|(out, &value)| *out = to_word(value));
        Ok(())
    }

    fn find(&self, word: u64, range: Range<u64>) -> Outcome<Option<u64>> {
        let index = self.rank(word)?.max(range.start);
        Ok(Some(index)
            .filter(|&index| index < range.end && self.get(index).is_ok_and(|found| found == word)))
    }

    fn rank(&self, word: u64) -> Outcome<u64> {
        let Some(value) = from_word::<T>(word) else {
            return Ok(rank_outside::<T>(Vec::len(self), word));
        };
        Ok(self.partition_point(|&other| other < value) as u64)
    }
}
