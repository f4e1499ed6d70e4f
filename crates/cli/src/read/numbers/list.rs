//! Collects the integers that have been read, with the input position of each for error messages.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::io::{self, Write};
use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use column::Meaning;

use super::values::{Values, with_values};
use crate::npy::{self, Element};
use crate::read::notes::Notes;

/// What the values are read for, and so which ones are accepted.
#[derive(Clone)]
pub(crate) struct Target {
    /// The name of the format, for error messages.
    pub(crate) name: &'static str,
    pub(crate) range: RangeInclusive<i128>,
    /// Whether the position of a value matters.
    pub(crate) is_list: bool,
    /// Whether times, booleans and shapes are accepted. Only a column can record those.
    pub(crate) is_column: bool,
}

impl Target {
    pub(crate) const COLUMN: Self = Self {
        name: "a column",
        range: i64::MIN as i128..=u64::MAX as i128,
        is_list: true,
        is_column: true,
    };
    pub(crate) const PFOR: Self = Self { name: "pfor", is_column: false, ..Self::COLUMN };
    pub(crate) const LUCENE: Self =
        Self { name: "pfor with a Lucene --variant", range: 0..=u32::MAX as i128, ..Self::PFOR };
    pub(crate) const QUICK4: Self =
        Self { name: "quick4", range: 0..=u64::MAX as i128, ..Self::PFOR };
    pub(crate) const NCRLITE: Self = Self { name: "ncrlite", is_list: false, ..Self::QUICK4 };

    pub(super) fn check(&self, value: i128) -> Result<()> {
        let (name, min, max) = (self.name, self.range.start(), self.range.end());
        ensure!(value >= *min, "`{value}` is negative, and {name} starts at {min}");
        ensure!(value <= *max, "{value} is too large for {name}, which ends at {max}");
        Ok(())
    }
}

/// The integers read so far. A value's position is its line number in text, or its index from 1 in
/// a binary array.
pub(crate) struct Numbers {
    pub(crate) values: Values,
    pub(crate) meaning: Meaning,
    /// An array's shape, unless it has one dimension. The values are in row-major order.
    pub(crate) shape: Option<Vec<u64>>,
    /// If this is `Some`, it collects the index and the text of each value that is not in plain
    /// decimal. `contains` uses it to repeat values as they were written.
    pub(crate) spellings: Option<Vec<(usize, Box<str>)>>,
    pub(super) target: Target,
    pub(super) limit: u64,
    /// The values that both the target and the current type hold.
    admitted: RangeInclusive<i128>,
    /// The line of every value, run-length encoded. It is empty for an array.
    lines: Vec<LineRun>,
}

/// A run of evenly spaced lines. The value at `index` is on `line`, and each later one is `step`
/// further on. For example, values on lines 2, 4 and 6 form one run with a step of 2.
struct LineRun {
    index: usize,
    line: u64,
    step: u64,
}

impl LineRun {
    fn line_of(&self, index: usize) -> u64 {
        self.line + (index - self.index) as u64 * self.step
    }
}

impl Numbers {
    pub(crate) fn new(target: Target, limit: u64) -> Self {
        Self {
            values: Values::U32(Vec::new()),
            meaning: Meaning::Number,
            shape: None,
            spellings: None,
            target,
            limit,
            admitted: Element::U32.range(),
            lines: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn push(&mut self, line: u64, value: i128) -> Result<()> {
        let index = self.values.len();
        let limit = self.limit;
        ensure!(
            (index as u64) < limit,
            "more values than the limit of {limit}, which --limit raises"
        );
        if !self.admitted.contains(&value) {
            self.admit(value)?;
        }
        match self.lines.last_mut() {
            Some(run) if index == run.index + 1 => run.step = line - run.line,
            Some(run) if run.line_of(index) == line => {}
            _ => self.lines.push(LineRun { index, line, step: 1 }),
        }
        self.values.extend(&[value as u64])
    }

    /// Changes to a type that holds `value` too.
    #[cold]
    pub(super) fn admit(&mut self, value: i128) -> Result<()> {
        self.target.check(value)?;
        let [min, max] = self.values.extremes();
        let [min, max] = [min.min(value), max.max(value)];
        let element = Element::holding([min, max]);
        let element = element.with_context(|| format!("no type holds both {min} and {max}"))?;
        let (range, allowed) = (element.range(), &self.target.range);
        self.admitted = *range.start().max(allowed.start())..=*range.end().min(allowed.end());
        self.values.convert(element)
    }

    /// Appends values from consecutive lines, starting at `line`.
    pub(super) fn extend(&mut self, line: u64, values: &[u64]) -> Result<()> {
        let all_bits = values.iter().fold(0, |all, value| all | value);
        let fit = self.admitted.contains(&all_bits.into())
            && (self.values.len() + values.len()) as u64 <= self.limit;
        // Pushing the first three values one by one makes the last run of lines have a step of 1,
        // which then covers the rest. If they may not fit, all are pushed and checked one by one.
        let (each, bulk) = values.split_at(if fit { values.len().min(3) } else { values.len() });
        for (&value, line) in each.iter().zip(line..) {
            self.push(line, value.into()).with_context(|| format!("line {line}"))?;
        }
        self.values.extend(bulk)
    }

    /// Describes the input position of the value at `index`, such as "line 7". The result is
    /// meaningless after sorting or dropping duplicates.
    pub(crate) fn position(&self, index: usize) -> String {
        match self.lines[..self.lines.partition_point(|run| run.index <= index)].last() {
            Some(run) => format!("line {}", run.line_of(index)),
            None => format!("value {}", index + 1),
        }
    }

    /// Removes duplicates, keeping the first occurrence of each value.
    pub(crate) fn drop_repeats(&mut self, notes: &mut Notes) {
        let before = self.values.len();
        with_values!(&mut self.values, values => if values.is_sorted() {
            values.dedup();
        } else {
            let mut seen = HashSet::new();
            values.retain(|&value| seen.insert(value));
        });
        notes.repeats(before - self.values.len());
        if let Some(shape) = self.shape.take() {
            let shape = npy::tuple(&shape);
            notes
                .notices
                .push(format!("--dedup makes a flat list, so the shape {shape} is not kept"));
        }
    }

    /// Sorts the values. A duplicate is an error, unless `dedup` is set.
    pub(crate) fn into_set(mut self, dedup: bool, notes: &mut Notes) -> Result<Set> {
        if with_values!(&self.values, values => values.is_sorted_by(|a, b| a < b)) {
            return Ok(Set(self.values));
        }
        let before = self.values.len();
        let was_sorted = with_values!(&self.values, values => values.is_sorted());
        let repeat = with_values!(&mut self.values, values => sort_distinct(values, dedup));
        if let Some(Repeat { value, first, second }) = repeat {
            let (first, second) = (self.position(first), self.position(second));
            bail!(
                "{second}: {value} repeats the value of {first}, and a set holds each once: --dedup drops repeats"
            );
        }
        notes.repeats(before - self.values.len());
        if !was_sorted {
            let notice = "the values were not in order, and have been sorted";
            notes.notice("an order of its own", notice.into());
        }
        Ok(Set(self.values))
    }
}

/// Values that are sorted, distinct and not negative.
pub(crate) struct Set(Values);

impl Set {
    /// Streams the set to `writer` as ncrlite, without holding the whole encoding in memory.
    pub(crate) fn write_ncrlite(&self, writer: &mut dyn Write) -> io::Result<()> {
        match &self.0 {
            Values::U32(values) => ncrlite::encode_to(values.iter().copied(), writer),
            other => with_values!(other, values => {
                ncrlite::encode_to(values.iter().map(|&value| i128::from(value) as u64), writer)
            }),
        }
    }
}

/// A value with the indexes of its first two occurrences.
struct Repeat {
    value: i128,
    first: usize,
    second: usize,
}

/// Sorts the values and drops duplicates. Without `dedup`, it instead returns the first value that
/// occurs a second time, if there is one.
fn sort_distinct<T: Copy + Ord + Hash + Into<i128>>(
    values: &mut Vec<T>,
    dedup: bool,
) -> Option<Repeat> {
    let original = if dedup { Vec::new() } else { values.clone() };
    values.sort_unstable();
    if dedup {
        values.dedup();
    }
    let repeated =
        Vec::from_iter(values.chunk_by(T::eq).filter(|same| same.len() > 1).map(|same| same[0]));
    let mut seen = HashMap::new();
    let mut suspects =
        original.iter().enumerate().filter(|(_, value)| repeated.binary_search(value).is_ok());
    suspects.find_map(|(second, &value)| {
        Some(Repeat { value: value.into(), first: seen.insert(value, second)?, second })
    })
}
