//! Chooses the reader for a text, and defines what the three readers share.

use anyhow::{Result, bail, ensure};
use serde_json::value::RawValue;

use super::notes::Notes;
use super::numbers::cells::Cells;
use super::numbers::list::Numbers;
use super::paths::Paths;
use super::text::{Line, NOT_TEXT, Text};
use super::{cell, json, lines, table};
use crate::settings::Layout;
use crate::streams::input::Input;
use crate::streams::report::excerpt;

/// Receives the cells that a reader finds, and parses them. The reader adds the line to any error.
pub(super) trait Sink {
    fn cell(&mut self, line: u64, cell: &[u8]) -> Result<()>;
    fn json(&mut self, line: u64, value: &RawValue) -> Result<()>;
    /// Whether the position of a value matters, as it does in a list and not in a set.
    fn is_list(&self) -> bool;
}

/// A text that is about to be read.
pub(super) struct Source<'a> {
    pub(super) text: Text,
    /// The first lines that are not blank. `text` has not consumed them yet.
    pub(super) head: Vec<Line>,
    /// The file's name, whose extension may tell a table's delimiter.
    pub(super) name: String,
    pub(super) layout: &'a Layout,
    pub(super) notes: &'a mut Notes,
}

impl<'a> Source<'a> {
    pub(super) fn new(input: Input, layout: &'a Layout, notes: &'a mut Notes) -> Result<Self> {
        let name = input.name.clone();
        let mut text = Text::new(input)?;
        text.skip_to(layout.skip.saturating_add(1))?;
        let head = text.head(layout.comment())?;
        if let Some(Line { number, text, .. }) = head.first() {
            ensure!(
                !text.contains('\0'),
                "line {number}: {NOT_TEXT}; for an array or for paths, see --binary and -0"
            );
            ensure!(!cell::is_fence(text), "line {number}: {} {}", excerpt(text), cell::FENCE);
        }
        Ok(Self { text, head, name, layout, notes })
    }

    /// The lines of the head that are not comments.
    pub(super) fn rows(&self) -> impl Iterator<Item = &Line> + Clone {
        self.head.iter().filter(|line| !self.layout.comment().starts(&line.text))
    }

    pub(super) fn numbers(mut self, numbers: Numbers) -> Result<Numbers> {
        let mut cells = Cells::new(numbers, self.layout);
        let is_json = json::is_array_of_numbers(&self);
        if !self.read_structured(is_json, &mut cells)? {
            lines::numbers(&mut self, &mut cells)?;
        }
        cells.finish()
    }

    pub(super) fn paths(mut self, mut paths: Paths) -> Result<Vec<String>> {
        if !self.read_structured(false, &mut paths)? {
            lines::paths(&mut self, &mut paths)?;
        }
        Ok(paths.finish(self.notes))
    }

    /// Reads JSON or a table. Returns `false` if the text is neither.
    fn read_structured(&mut self, is_json: bool, sink: &mut impl Sink) -> Result<bool> {
        let is_json = is_json || json::has_strings_or_records(self);
        let is_table = !is_json && self.layout.selected_column().is_some();
        ensure!(
            is_table || self.layout.last_row.is_none(),
            "--last-row is for a table, with --column"
        );
        if is_json {
            json::read(self, sink)?;
        } else if is_table {
            table::read(self, sink)?;
        }
        Ok(is_json || is_table)
    }

    /// Whether the first value looks like a path. This reads a copy of the start of the text.
    pub(super) fn starts_with_paths(&self) -> bool {
        let mut first = FirstCell(String::new());
        let mut copy = Source {
            text: self.text.copy_of_start(),
            head: self.head.clone(),
            name: self.name.clone(),
            layout: self.layout,
            notes: &mut Notes::default(),
        };
        if !matches!(copy.read_structured(false, &mut first), Ok(false)) {
            return cell::is_path(&first.0);
        }
        // A header such as `km/h` has a slash too, but numbers follow it.
        self.rows().any(|row| cell::is_path(&row.text))
            && !self.rows().any(|row| cell::bare(&row.text).parse::<i128>().is_ok())
    }

    /// For a text without rows, fails if it has lines that were only assumed to be comments.
    pub(super) fn check_empty(&self) -> Result<()> {
        match self.head.first().filter(|_| self.layout.comment.is_none()) {
            Some(first) => bail!(
                "line {}: there are comments and no values: if that is intended, pass --comment '#'",
                first.number
            ),
            None => Ok(()),
        }
    }

    /// Fails if `--header` would drop a value, because the header that the user means was skipped
    /// as a comment. `cell` is the selected cell of `row`.
    pub(super) fn check_header(&self, row: &Line, cell: &str) -> Result<()> {
        let is_under_comment = self.head[0].number < row.number && self.layout.comment.is_none();
        ensure!(
            !is_under_comment || !cell::could_be_value(cell),
            "line {}: {} looks like a value, so the header may be in the comment above it: pass \
             --no-header if it is, or else --comment '#'",
            row.number,
            excerpt(cell)
        );
        Ok(())
    }
}

/// Fails if a blank line above a value may stand for a missing one. Many programs write a null in a
/// table of one column that way, and skipping it would move the later values of a list up.
pub(super) fn check_blank(line: Option<u64>, layout: &Layout, sink: &impl Sink) -> Result<()> {
    match line {
        Some(line) if sink.is_list() && layout.empty.is_none() => bail!(
            "line {line}: it is blank, which may be a missing value: pass --empty skip to ignore \
             such lines, or --empty missing for times"
        ),
        _ => Ok(()),
    }
}

/// A sink that keeps the first cell with a slash or a digit, and then stops the reader.
struct FirstCell(String);

impl Sink for FirstCell {
    fn cell(&mut self, _: u64, cell: &[u8]) -> Result<()> {
        self.0 = String::from_utf8_lossy(cell).into();
        ensure!(!self.0.contains(|c: char| c == '/' || c.is_ascii_digit()), "one cell is enough");
        Ok(())
    }

    fn json(&mut self, line: u64, value: &RawValue) -> Result<()> {
        self.cell(line, value.get().as_bytes())
    }

    fn is_list(&self) -> bool {
        false
    }
}
