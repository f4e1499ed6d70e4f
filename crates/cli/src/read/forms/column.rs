//! One column of a table, whatever the table's form: which one, and whether it has a header.

use anyhow::{Context, Result, bail, ensure};

use crate::read::flow::{Look, Sink};
use crate::read::notes::Notes;
use crate::read::text::row::{self, trim, unquote};
use crate::settings::Layout;
use crate::streams::report::excerpt;

pub(super) struct Column<'a> {
    layout: &'a Layout,
    sink: &'a mut dyn Sink,
    /// Held until the second row, which helps to tell whether it is a header.
    first: Option<FirstRow>,
    index: usize,
    /// That of the first row, once it has been dealt with.
    width: Option<usize>,
    /// The rows that were values.
    count: u64,
    sum: i128,
    /// The line of the latest row, if it is the total of the others.
    totals: Option<u64>,
}

struct FirstRow {
    line: u64,
    cells: Vec<String>,
    is_underlined: bool,
}

impl<'a> Column<'a> {
    pub(super) fn new(layout: &'a Layout, sink: &'a mut dyn Sink) -> Self {
        Self { layout, sink, first: None, index: 0, width: None, count: 0, sum: 0, totals: None }
    }

    pub(super) fn row(&mut self, line: u64, cells: &[&[u8]], notes: &mut Notes) -> Result<()> {
        if self.width.is_some() {
            return self.value_row(line, cells);
        }
        let texts = Vec::from_iter(
            cells.iter().map(|cell| trim(&String::from_utf8_lossy(cell)).to_owned()),
        );
        match self.first.take() {
            Some(first) => {
                self.settle(first, &texts, notes).and_then(|()| self.value_row(line, cells))
            }
            None => {
                self.first = Some(FirstRow { line, cells: texts, is_underlined: false });
                Ok(())
            }
        }
    }

    /// Tells of a ruled line after the rows so far.
    pub(super) fn rule(&mut self) {
        self.first.iter_mut().for_each(|first| first.is_underlined = true);
    }

    pub(super) fn is_past_header(&self) -> bool {
        self.width.is_some()
    }

    /// Returns the number of values.
    pub(super) fn finish(mut self, notes: &mut Notes) -> Result<u64> {
        if let Some(first) = self.first.take() {
            self.settle(first, &[], notes)?;
        }
        match self.totals {
            Some(line) => bail!("line {line}: the last row is a total of the others: remove it"),
            None => Ok(self.count),
        }
    }

    fn settle(&mut self, first: FirstRow, second: &[String], notes: &mut Notes) -> Result<()> {
        let line = first.line;
        let names = Vec::from_iter(first.cells.iter().map(|cell| unquote(cell)));
        self.width = Some(names.len());
        let has_header = self.choose(&names).and_then(|is_named| {
            Ok(is_named || self.has_header(&names, second, first.is_underlined)?)
        });
        if has_header.with_context(|| format!("line {line}"))? {
            notes.header(line, &names.join(","));
            self.note_namesake(&names, notes);
            return Ok(());
        }
        let is_numbered =
            names.iter().enumerate().all(|(number, name)| *name == number.to_string());
        if !self.layout.no_header && (is_numbered || self.has_name_over_value(&names, second)) {
            self.note_namesake(&names, notes);
        }
        ensure!(!names[self.index].contains('\u{fffd}'), "line {line}: the cell is not UTF-8");
        self.value_row(line, &Vec::from_iter(first.cells.iter().map(String::as_bytes)))
    }

    /// Warns if the column was taken by its number, and another has that number as its name.
    fn note_namesake(&self, names: &[&str], notes: &mut Notes) {
        let Some(number) = self.layout.column.as_deref() else { return };
        if number.parse() == Ok(self.index + 1)
            && names[self.index] != number
            && names.contains(&number)
        {
            notes.remark(format!(
                "--column {number} counts from 1, and read the column with the name {}: \
                 for the one with the name `{number}`, pass --column-name {number}",
                excerpt(names[self.index])
            ));
        }
    }

    /// Finds the column, and tells whether that was by its name.
    fn choose(&mut self, names: &[&str]) -> Result<bool> {
        let columns = row::list(names.iter().copied());
        let Some(column) = self.layout.wanted() else {
            ensure!(
                names.len() == 1,
                "a table needs --column NAME or N; the columns are {columns}"
            );
            return Ok(false);
        };
        let is_by_name = self.layout.column_name.is_some();
        if let Ok(number) = column.parse()
            && (1..=names.len()).contains(&number)
            && !is_by_name
        {
            self.index = number - 1;
            return Ok(false);
        }
        ensure!(
            !self.layout.no_header,
            "with --no-header, --column takes a number up to {}",
            names.len()
        );
        let named = |same: fn(&str, &str) -> bool| -> Vec<usize> {
            (0..names.len()).filter(|&at| same(names[at], column)).collect()
        };
        let exact = named(str::eq);
        let found = if exact.is_empty() { named(str::eq_ignore_ascii_case) } else { exact };
        // Among numbers alone, a match is a value that happens to equal the column's number.
        let has_names = self.layout.header
            || is_by_name
            || is_from_pandas(names)
            || names.iter().any(|name| name.contains(char::is_alphabetic));
        match found[..] {
            [index] if has_names => self.index = index,
            [_, _, ..] if has_names => bail!(
                "several columns are called `{column}`, so pass a number; the columns are {columns}"
            ),
            _ => bail!("no column `{column}`; the columns are {columns}"),
        }
        Ok(true)
    }

    fn has_header(&self, names: &[&str], second: &[String], is_underlined: bool) -> Result<bool> {
        if self.layout.header || self.layout.no_header {
            return Ok(self.layout.header);
        }
        let look = |cell: &str| self.sink.look(cell);
        let is_underlined = is_underlined && !second.is_empty();
        let name_over_value = self.has_name_over_value(names, second);
        let over_an_index = names[0].is_empty() && second.first().is_some_and(|cell| cell == "0");
        let is_doubtful = match look(names[self.index]) {
            Look::Name => return Ok(true),
            _ if is_from_pandas(names) => return Ok(true),
            Look::Hex if !self.layout.raw.hex && (is_underlined || name_over_value) => {
                return Ok(true);
            }
            Look::Hex => is_underlined || name_over_value,
            Look::Value => is_underlined || over_an_index,
            Look::Missing => false,
        };
        ensure!(
            !is_doubtful,
            "{} may be a header or a value: pass --header or --no-header",
            excerpt(names[self.index])
        );
        Ok(false)
    }

    fn has_name_over_value(&self, names: &[&str], second: &[String]) -> bool {
        let look = |cell: &str| self.sink.look(cell);
        names
            .iter()
            .zip(second)
            .any(|(name, cell)| look(name) == Look::Name && look(cell) == Look::Value)
    }

    fn value_row(&mut self, line: u64, cells: &[&[u8]]) -> Result<()> {
        let width = self.width.unwrap_or_default();
        // A stray delimiter, as in `1,234`, would move the cells after it.
        let fits = cells.len() >= width
            && cells[width..].iter().all(|cell| trim(&String::from_utf8_lossy(cell)).is_empty());
        ensure!(fits, "line {line}: {} fields, where the first row has {width}", cells.len());
        let cell = str::from_utf8(cells[self.index])
            .ok()
            .with_context(|| format!("line {line}: the cell is not UTF-8"))?;
        self.sink.take_at(line, trim(cell))?;
        let whole = trim(cell).strip_suffix(".0").unwrap_or(trim(cell));
        let value =
            whole.parse::<i128>().ok().filter(|value| value.unsigned_abs() <= u64::MAX.into());
        self.totals =
            (value == Some(self.sum) && cells.iter().any(|cell| says_total(cell))).then_some(line);
        self.sum += value.unwrap_or(0);
        self.count += 1;
        Ok(())
    }
}

/// pandas leaves the index without a name, and numbers the columns that have none from 0.
fn is_from_pandas(names: &[&str]) -> bool {
    let ["", rest @ ..] = names else { return false };
    !rest.is_empty() && rest.iter().enumerate().all(|(number, name)| *name == number.to_string())
}

fn says_total(cell: &[u8]) -> bool {
    String::from_utf8_lossy(cell)
        .split(|c: char| !c.is_alphabetic())
        .any(|word| ["total", "totals", "sum"].iter().any(|name| word.eq_ignore_ascii_case(name)))
}
