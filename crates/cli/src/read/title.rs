//! Rows above the header.

use anyhow::Result;

use super::form::{Look, Sink, Source};
use super::row::{self, unquote};
use crate::report::excerpt;

/// Passes over the titles, with a notice for each.
pub(super) fn skip(source: &mut Source<'_>, sink: &dyn Sink) -> Result<()> {
    for title in source.head.drain(..count(source, sink)) {
        let line = source.text.read_row(&mut Vec::new(), source.notes)?.unwrap_or_default();
        source
            .notes
            .notice("a title", format!("line {line}: skipped the title {}", excerpt(&title)));
    }
    Ok(())
}

/// A title holds no value, and stands above a row that is clearly the header.
fn count(source: &Source<'_>, sink: &dyn Sink) -> usize {
    let (head, column) = (&source.head, source.layout.column.as_deref());
    // Without a column, any word is a path.
    if source.layout.no_header
        || head[0].starts_with("sep=")
        || !sink.holds_numbers() && column.is_none()
    {
        return 0;
    }
    let is_text = |cell: &str| match sink.look(cell) {
        Look::Name => true,
        Look::Value => {
            sink.holds_numbers() && cell.contains(' ') && cell.contains(char::is_alphabetic)
        }
        Look::Hex | Look::Missing => false,
    };
    let is_wordy = |row: &String| {
        cells(row).first().is_some_and(|cell| is_text(cell))
            && cells(row)[1..].iter().all(|cell| !row::is_digits(cell))
    };
    let wordy = head.iter().take_while(|row| is_wordy(row)).count();
    let names = |row: &str| {
        let is_column = |cell: &str| column.is_some_and(|column| cell.eq_ignore_ascii_case(column));
        cells(row).into_iter().chain(row::fields(row, ' ')).any(is_column)
    };
    let is_column_a_name = column.is_some_and(|column| !row::is_digits(column));
    if is_column_a_name {
        // A whole cell counts first, as a title may mention the column too.
        let exactly = |row: &String| {
            cells(row)
                .iter()
                .any(|cell| column.is_some_and(|column| cell.eq_ignore_ascii_case(column)))
        };
        let rows = &head[..head.len().min(wordy + 1)];
        return rows
            .iter()
            .position(exactly)
            .or_else(|| rows.iter().position(|row| names(row)))
            .unwrap_or(0);
    }
    let Some((header, titles)) = head[..wordy].split_last().filter(|_| wordy < head.len()) else {
        return 0;
    };
    let width = cells(header).len();
    let is_header =
        row::fields(header, row::delimiter(header)).all(|cell| sink.look(cell) != Look::Value);
    let are_titles = match width {
        // Several single words are more likely faulty values.
        1 => {
            cells(&head[wordy]).len() <= 1 && titles.iter().skip(1).all(|title| title.contains(' '))
        }
        _ => titles.iter().all(|title| cells(title).len() < width),
    };
    if is_header && are_titles { titles.len() } else { 0 }
}

/// The cells that hold something. Spaces separate nothing here, as a title is one cell.
fn cells(row: &str) -> Vec<&str> {
    let delimiter = Some(row::delimiter(row)).filter(|&delimiter| delimiter != ' ').unwrap_or('|');
    row::fields(row, delimiter).map(unquote).filter(|cell| !cell.is_empty()).collect()
}
