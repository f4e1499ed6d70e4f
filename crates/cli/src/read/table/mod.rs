//! Reads one column of a table, such as CSV or TSV.
//!
//! [`header`] finds where the table starts, its delimiter and the selected column. [`rows`] splits
//! the rest with the `csv` crate. This file hands each row's cell to the sink, unless [`checks`]
//! finds that the row can be read in another way.

mod checks;
mod header;
mod rows;

use anyhow::{Context, Error, Result, anyhow, ensure};

use self::checks::{check_units, is_summary};
use self::rows::{Dialect, Row, Rows};
use super::cell;
use super::numbers::spelling;
use super::source::{Sink, Source, check_blank};
use crate::settings::{Empty, LastRow, Layout};

const QUOTE_ADVICE: &str = "if quotes are plain text here, pass --quote none";

/// The shape of a table, and the column to read.
struct Table {
    dialect: Dialect,
    /// The line of the header, or of the first row if there is no header.
    line: u64,
    width: usize,
    index: usize,
    is_by_name: bool,
}

pub(super) fn read(source: &mut Source<'_>, sink: &mut impl Sink) -> Result<()> {
    let Some(table) = header::find(source)? else { return Ok(()) };
    let layout = source.layout;
    let mut rows = Rows::new(&mut source.text, table.dialect);
    let (mut row, mut next) = (Row::default(), Row::default());
    if table.is_by_name || layout.header {
        rows.read(&mut row)?;
    }
    // Below the header, a `#` is data unless the user says otherwise.
    rows.comment = layout.comment;
    rows.empty_row_width = (layout.empty == Some(Empty::Missing)).then_some(table.width);
    // Reading stays one row ahead, because the first and last rows get checks of their own.
    let mut has_row = rows.read(&mut row)?;
    let mut previous_line = None;
    while has_row {
        has_row = rows.read(&mut next)?;
        if !has_row && layout.last_row == Some(LastRow::Skip) {
            // No row was read into `next`, so it still has the fields of the previous one.
            return match previous_line.filter(|_| is_summary(&next)) {
                Some(line) => Err(anyhow!("line {line}: this row may be a total too: remove it")),
                None => Ok(()),
            };
        }
        check_blank(row.empty_above.filter(|_| table.width == 1), layout, sink)?;
        let is_first = previous_line.is_none();
        let mut read_row = || {
            ensure!(
                has_row || layout.last_row.is_some() || !is_summary(&row) && !table.is_note(&row),
                "the last row may be a total or a note: pass --last-row skip, or --last-row keep \
                 if it is data"
            );
            let cell = table.cell(&row, layout)?;
            if is_first && has_row && cell.is_empty() && layout.empty.is_none() {
                check_units(&row, &next)?;
            }
            let taken = sink.cell(row.line, cell);
            taken.map_err(|error| if is_first { advise_skip(error, row.line, cell) } else { error })
        };
        read_row().with_context(|| format!("line {}", row.line))?;
        previous_line = Some(row.line);
        std::mem::swap(&mut row, &mut next);
    }
    Ok(())
}

/// A name in the first row of values suggests that a title was taken for the header.
fn advise_skip(error: Error, line: u64, cell: &[u8]) -> Error {
    if !spelling::is_name(&cell::decode(cell)) {
        return error;
    }
    anyhow!("{error}; if this row is the header, pass --skip {} --header", line - 1)
}

impl Table {
    /// Returns the selected cell, if it is certain which one that is.
    #[inline]
    fn cell<'a>(&self, row: &'a Row, layout: &Layout) -> Result<&'a [u8]> {
        // Otherwise a stray delimiter, as in `1,234`, would shift the cells after it.
        ensure!(row.fields.len() == self.width, self.explain_width(row));
        if self.dialect.delimiter == b' ' {
            self.check_spaced_time(row)?;
        }
        let field = &row.fields[self.index];
        let trimmed = field.trim_ascii();
        let Some(quote) = self.quote_in(row) else { return Ok(trimmed) };
        self.check_quotes(row, quote, layout)?;
        let is_quoted = || memchr::memmem::find(&row.raw, &[&[quote], field, &[quote]].concat());
        Ok(match trimmed {
            _ if trimmed.len() == field.len() || is_quoted().is_some() => field,
            // To `csv`, a quote is plain text if a space comes before it, as in `a, "b"`.
            [first, inside @ .., last] if [*first, *last] == [quote; 2] => inside,
            _ => trimmed,
        })
    }

    /// Returns the quote character if the row has one.
    fn quote_in(&self, row: &Row) -> Option<u8> {
        self.dialect.quote.filter(|&quote| memchr::memchr(quote, &row.raw).is_some())
    }
}
