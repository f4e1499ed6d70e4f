//! The integers that have been read, and where each came from.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::io::{self, Write};

use anyhow::{Context, Result, bail, ensure};

use super::Notes;
use crate::format::Format;

/// Four bytes a value for as long as that is enough.
#[derive(Clone)]
pub(crate) enum Values {
    Narrow(Vec<u32>),
    Wide(Vec<u64>),
}

/// Evaluates `$body` with the vector of either type.
macro_rules! with_values {
    ($values:expr, $name:ident => $body:expr) => {
        match $values {
            $crate::read::Values::Narrow($name) => $body,
            $crate::read::Values::Wide($name) => $body,
        }
    };
}
pub(crate) use with_values;

impl Values {
    pub(crate) fn len(&self) -> usize {
        with_values!(self, values => values.len())
    }

    pub(crate) fn iter(&self) -> Box<dyn Iterator<Item = u64> + '_> {
        match self {
            Self::Narrow(values) => Box::new(values.iter().map(|&value| value.into())),
            Self::Wide(values) => Box::new(values.iter().copied()),
        }
    }

    /// The values must be a set. The encoded bytes are never all in memory.
    pub(crate) fn write_ncrlite(&self, writer: &mut dyn Write) -> io::Result<()> {
        with_values!(self, values => ncrlite::encode_to(values.iter().copied(), writer))
    }

    /// Goes from the end, and frees as it goes, so that both forms are never whole at once.
    fn widen(&mut self) {
        let Self::Narrow(narrow) = self else { return };
        let mut wide = vec![0; narrow.len()];
        for part in wide.rchunks_mut(1 << 20) {
            let moved = narrow.drain(narrow.len() - part.len()..);
            part.iter_mut().zip(moved).for_each(|(slot, value)| *slot = value.into());
            narrow.shrink_to_fit();
        }
        *self = Self::Wide(wide);
    }
}

pub(crate) struct Numbers {
    pub(crate) values: Values,
    /// What places are counted in.
    pub(super) unit: &'static str,
    places: Vec<Run>,
    format: Format,
    limit: u64,
}

/// From `index` on, the values stand `step` places apart, starting at `place`.
struct Run {
    index: usize,
    place: u64,
    step: u64,
}

impl Run {
    fn place_of(&self, index: usize) -> u64 {
        self.place + (index - self.index) as u64 * self.step
    }
}

impl Numbers {
    pub(super) fn new(format: Format, limit: u64) -> Self {
        Self { values: Values::Narrow(Vec::new()), unit: "line", places: Vec::new(), format, limit }
    }

    pub(super) fn push(&mut self, place: u64, value: u64) -> Result<()> {
        let (index, format) = (self.values.len(), self.format);
        ensure!(
            (index as u64) < self.limit,
            "more values than the limit of {}, which --limit raises",
            self.limit
        );
        ensure!(
            value <= format.largest_value(),
            "{value} is too large for {format}, which ends at {}",
            format.largest_value()
        );
        match self.places.last_mut() {
            Some(run) if index == run.index + 1 => run.step = place - run.place,
            Some(run) if run.place_of(index) == place => {}
            _ => self.places.push(Run { index, place, step: 1 }),
        }
        if value > u32::MAX.into() {
            self.values.widen();
        }
        with_values!(&mut self.values, values => values.push(value as _));
        Ok(())
    }

    /// Takes values from one place after another.
    pub(super) fn extend(&mut self, place: u64, values: &[u64]) -> Result<()> {
        let fit = matches!(self.values, Values::Wide(_))
            || values.iter().fold(0, |all, value| all | value) <= u32::MAX.into();
        let allowed = fit && (self.values.len() + values.len()) as u64 <= self.limit;
        // Three values are enough to leave a run of step 1 at the end.
        let (each, bulk) =
            values.split_at(if allowed { values.len().min(3) } else { values.len() });
        for (&value, place) in each.iter().zip(place..) {
            self.push(place, value).with_context(|| format!("{} {place}", self.unit))?;
        }
        match &mut self.values {
            Values::Narrow(values) => values.extend(bulk.iter().map(|&value| value as u32)),
            Values::Wide(values) => values.extend(bulk),
        }
        Ok(())
    }

    /// Where the value at `index` stood. Dropping repeats or sorting makes this meaningless.
    pub(crate) fn place(&self, index: usize) -> String {
        let run = &self.places[self.places.partition_point(|run| run.index <= index) - 1];
        format!("{} {}", self.unit, run.place_of(index))
    }

    /// Keeps the first of equal values.
    pub(crate) fn drop_repeats(&mut self, notes: &mut Notes) {
        let before = self.values.len();
        with_values!(&mut self.values, values => if values.is_sorted() {
            values.dedup();
        } else {
            let mut seen = HashSet::new();
            values.retain(|&value| seen.insert(value));
        });
        note_repeats(before - self.values.len(), notes);
    }

    /// The values in ascending order. A repeat is an error, unless `dedup` is set.
    pub(crate) fn into_set(mut self, dedup: bool, notes: &mut Notes) -> Result<Values> {
        if with_values!(&self.values, values => values.is_sorted_by(|a, b| a < b)) {
            return Ok(self.values);
        }
        let (before, was_sorted) =
            (self.values.len(), with_values!(&self.values, values => values.is_sorted()));
        let mut set = if dedup {
            std::mem::replace(&mut self.values, Values::Wide(Vec::new()))
        } else {
            self.values.clone()
        };
        with_values!(&mut set, values => values.sort_unstable());
        let repeat = match (&self.values, &set) {
            (Values::Narrow(values), Values::Narrow(sorted)) if !dedup => {
                first_repeat(values, sorted)
            }
            (Values::Wide(values), Values::Wide(sorted)) if !dedup => first_repeat(values, sorted),
            _ => None,
        };
        if let Some((value, [first, second])) = repeat {
            let (first, second) = (self.place(first), self.place(second));
            bail!(
                "{second}: {value} repeats the value of {first}, and a set holds each once: --dedup drops repeats"
            );
        }
        with_values!(&mut set, values => values.dedup());
        note_repeats(before - set.len(), notes);
        if !was_sorted {
            notes.notice(
                "an order of its own",
                "the values were not in order, and have been sorted".into(),
            );
        }
        Ok(set)
    }
}

pub(super) fn note_repeats(count: usize, notes: &mut Notes) {
    if count > 0 {
        notes.notice(
            "repeats",
            format!("dropped {count} repeat{}", if count == 1 { "" } else { "s" }),
        );
    }
}

/// The first value to come a second time, and both its indexes.
fn first_repeat<T: Copy + Ord + Hash + Into<u64>>(
    values: &[T],
    sorted: &[T],
) -> Option<(u64, [usize; 2])> {
    let repeated: Vec<T> =
        sorted.chunk_by(T::eq).filter(|same| same.len() > 1).map(|same| same[0]).collect();
    let mut seen = HashMap::new();
    let mut suspects =
        values.iter().enumerate().filter(|(_, value)| repeated.binary_search(value).is_ok());
    suspects.find_map(|(index, &value)| Some((value.into(), [seen.insert(value, index)?, index])))
}
