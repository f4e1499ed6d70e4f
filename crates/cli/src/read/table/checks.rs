//! Finds the rows of a table that can be read in two ways, and explains those that do not fit it.

use anyhow::{Result, ensure};

use super::rows::Row;
use super::{QUOTE_ADVICE, Table};
use crate::read::cell;
use crate::read::numbers::{iso, spelling};
use crate::settings::Layout;
use crate::streams::report::excerpt;

impl Table {
    pub(super) fn explain_width(&self, row: &Row) -> String {
        let raw = cell::decode(&row.raw);
        if let Some(problem) = cell::artefact(&raw) {
            return format!("{} {problem}", excerpt(cell::trim(&raw)));
        }
        let (count, line) = (row.fields.len(), self.line);
        let advice = if raw.starts_with('#') {
            "if it is a comment, pass --comment '#'"
        } else if count < self.width && self.quote_in(row).is_some() {
            QUOTE_ADVICE
        } else if self.width == 1 {
            "if each line is one value, pass --delimiter none"
        } else if count > self.width {
            "a field may hold the delimiter, or the rows may start with a name, as R writes them"
        } else {
            "if the table starts further down, pass --skip N, and if this is its footer, --last-row skip"
        };
        let plural = if count == 1 { "" } else { "s" };
        format!("it has {count} field{plural}, and line {line} has {}; {advice}", self.width)
    }

    /// Fails if the selected field is a date that may go on after a space. Under a name, that is
    /// only so if a time of day follows it.
    pub(super) fn check_spaced_time(&self, row: &Row) -> Result<()> {
        let has_clock = row.fields.get(self.index + 1).is_some_and(|next| next.contains(&b':'));
        ensure!(
            self.is_by_name && !has_clock || !iso::is_date(&cell::decode(&row.fields[self.index])),
            "a time may go on in the next fields, since spaces separate them: select its fields \
             first, as with `cut -d ' ' -f 1,2`"
        );
        Ok(())
    }

    /// Fails if quotes that were meant as plain text may have changed the row. `csv` accepts any
    /// quoting, so that two stray quotes join rows into one, and `"2"3` becomes 23.
    pub(super) fn check_quotes(&self, row: &Row, quote: u8, layout: &Layout) -> Result<()> {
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

    /// Whether the row stands apart from the table, and has only a first cell, which is not read.
    pub(super) fn is_note(&self, row: &Row) -> bool {
        let has_only_first = row.fields.iter().skip(1).all(|field| field.trim_ascii().is_empty());
        self.index > 0 && row.empty_above.is_some() && has_only_first
    }
}

/// Whether the row has a short label such as `Grand Total`.
pub(super) fn is_summary(row: &Row) -> bool {
    const WORDS: &str =
        "total totals subtotal sum average mean summe gesamt gesamtergebnis totale totaal";
    let is_listed = |word: &str| WORDS.split(' ').any(|listed| word.eq_ignore_ascii_case(listed));
    row.fields.iter().any(|field| {
        let label = cell::decode(field).replace(':', " ");
        let mut words = label.split_whitespace();
        // pandas calls its row of totals `All`.
        label == "All" || words.clone().count() <= 3 && words.any(is_listed)
    })
}

/// Fails if the first row, whose selected cell is empty, has text where the second has a number.
/// It may then be a row of units, which would be stored as a missing time.
pub(super) fn check_units(first: &Row, second: &Row) -> Result<()> {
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
