//! Reads one column of a table, such as CSV or TSV.
//!
//! [`header`] finds where the table starts, its delimiter and the selected column. [`rows`] splits
//! the rest with the `csv` crate. This file checks each row, and hands its cell to the sink.

mod header;
mod rows;

use anyhow::{Context, Result, anyhow, bail, ensure};

use self::rows::{Dialect, Row, Rows};
use super::cell;
use super::numbers::{iso, spelling};
use super::source::{Sink, Source, check_blank};
use crate::settings::{Empty, LastRow, Layout};
use crate::streams::report::excerpt;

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
    rows.keeps_blank_lines = table.width == 1 && layout.empty == Some(Empty::Missing);
    // Reading stays one row ahead, because the first and last rows get checks of their own.
    let mut has_row = rows.read(&mut row)?;
    let mut is_first = true;
    while has_row {
        has_row = rows.read(&mut next)?;
        if !has_row && layout.last_row == Some(LastRow::Skip) {
            break;
        }
        check_blank(row.empty_above.filter(|_| table.width == 1), layout, sink)?;
        let mut read_row = || {
            if !has_row && layout.last_row.is_none() {
                table.check_last(&row)?;
            }
            let cell = table.cell(&row, layout)?;
            if is_first && has_row && cell.is_empty() && layout.empty.is_none() {
                check_units(&row, &next)?;
            }
            sink.cell(row.line, cell).map_err(|error| {
                match is_first && spelling::is_name(&cell::decode(cell)) {
                    true => anyhow!(
                        "{error}; if this row is the header, pass --skip {} --header",
                        row.line - 1
                    ),
                    false => error,
                }
            })
        };
        read_row().with_context(|| format!("line {}", row.line))?;
        std::mem::swap(&mut row, &mut next);
        is_first = false;
    }
    Ok(())
}

impl Table {
    /// Returns the selected cell, if it is certain which one that is.
    #[inline]
    fn cell<'a>(&self, row: &'a Row, layout: &Layout) -> Result<&'a [u8]> {
        // Otherwise a stray delimiter, as in `1,234`, would shift the cells after it.
        if row.fields.len() != self.width {
            bail!(self.explain_width(row));
        }
        let field = &row.fields[self.index];
        if let Some(quote) = self.quote_in(row) {
            self.check_quotes(row, quote, layout)?;
        }
        if self.dialect.delimiter == b' ' && !self.is_by_name {
            ensure!(
                !iso::is_date(&cell::decode(field)),
                "a time may go on in the next fields, since spaces separate them: select its \
                 fields first, as with `cut -d ' ' -f 1,2`"
            );
        }
        // To `csv`, a quote is plain text if a space comes before it, as in `a, "b"`.
        Ok(match (field.first(), field.trim_ascii(), self.dialect.quote) {
            (Some(b' '), [first, inside @ .., last], Some(quote))
                if [*first, *last] == [quote; 2] =>
            {
                inside
            }
            (_, trimmed, _) => trimmed,
        })
    }

    /// Returns the quote character if the row has one.
    fn quote_in(&self, row: &Row) -> Option<u8> {
        self.dialect.quote.filter(|&quote| memchr::memchr(quote, &row.raw).is_some())
    }

    fn explain_width(&self, row: &Row) -> String {
        let raw = cell::decode(&row.raw);
        if let Some(problem) = cell::artefact(&raw) {
            return format!("{} {problem}", excerpt(cell::trim(&raw)));
        }
        let advice = if raw.starts_with('#') {
            "if it is a comment, pass --comment '#'"
        } else if self.quote_in(row).is_some() {
            QUOTE_ADVICE
        } else {
            "if the table starts further down, pass --skip N, and if this is its footer, --last-row skip"
        };
        let count = row.fields.len();
        let plural = if count == 1 { "" } else { "s" };
        format!("it has {count} field{plural}, and line {} has {}; {advice}", self.line, self.width)
    }

    /// Fails if quotes that were meant as plain text may have changed the row. `csv` accepts any
    /// quoting, so that two stray quotes join rows into one, and `"2"3` becomes 23.
    fn check_quotes(&self, row: &Row, quote: u8, layout: &Layout) -> Result<()> {
        let raw = cell::decode(&row.raw);
        let (delimiter, quote) = (char::from(self.dialect.delimiter), char::from(quote));
        let field = cell::decode(&row.fields[self.index]);
        let is_value = |cell: &str| match cell {
            // Only a time can be missing.
            "" => !cell::is_digits(cell::trim(&field)),
            _ => cell::could_be_value(cell) || cell::is_path(cell) || spelling::is_hex(cell),
        };
        let is_row = |line: Option<&str>| {
            let fields = Vec::from_iter(line.unwrap_or_default().split(delimiter));
            fields.len() == self.width && is_value(fields[self.index].trim_matches(quote))
        };
        let is_one_line = !row.raw[..row.raw.len() - 1].contains(&b'\n');
        ensure!(
            is_one_line
                || layout.quote.is_some()
                || !is_row(raw.lines().next())
                || !is_row(raw.lines().last()),
            "a quoted field runs over several lines, but they look like rows: {QUOTE_ADVICE}, and \
             if not, --quote '{quote}'"
        );
        let is_whole = |piece: &str| {
            piece.trim().trim_matches(quote).trim() == field.trim().trim_matches(quote)
        };
        let as_quoted =
            || format!("{quote}{}{quote}", field.replace(quote, &format!("{quote}{quote}")));
        ensure!(
            raw.split(delimiter).any(is_whole) || raw.contains(&as_quoted()),
            "more text follows the quote that closes the field: {QUOTE_ADVICE}"
        );
        Ok(())
    }

    /// Fails if the last row is labelled as a total, or is a note that stands apart from the table.
    fn check_last(&self, row: &Row) -> Result<()> {
        const TOTALS: [&str; 8] =
            ["total", "totals", "subtotal", "sum", "summe", "gesamt", "totale", "totaal"];
        let is_total = |word: &str| TOTALS.iter().any(|total| word.eq_ignore_ascii_case(total));
        let is_label = |field: &[u8]| {
            let label = cell::decode(field).replace(':', " ");
            label.split_whitespace().count() <= 3 && label.split_whitespace().any(is_total)
        };
        let is_note = self.width > 1
            && row.empty_above.is_some()
            && row.fields.iter().skip(1).all(|field| field.trim_ascii().is_empty())
            && self.index > 0;
        ensure!(
            !is_note && !row.fields.iter().any(is_label),
            "the last row may be a total or a note: pass --last-row skip, or --last-row keep if it \
             is data"
        );
        Ok(())
    }
}

/// Fails if the first row, whose selected cell is empty, has text where the second has a number.
/// It may then be a row of units, which would be stored as a missing time.
fn check_units(first: &Row, second: &Row) -> Result<()> {
    let is_number = |field: &[u8]| cell::bare(&cell::decode(field)).parse::<f64>().is_ok();
    let mut pairs = first.fields.iter().zip(&second.fields);
    ensure!(
        !pairs.any(|(above, below)| {
            is_number(below) && !is_number(above) && !above.trim_ascii().is_empty()
        }),
        "the cell is empty, and the row may hold units: pass --empty skip, or --empty missing if \
         it is data"
    );
    Ok(())
}
