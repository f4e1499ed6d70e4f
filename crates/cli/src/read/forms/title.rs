//! Finding the header: below titles, or in a comment.

use anyhow::Result;

use crate::read::flow::{Look, Sink, Source};
use crate::read::text::row::{self, unquote};
use crate::streams::report::excerpt;

/// Makes the last comment above the rows their header, if it alone has the wanted name and has a name
/// for each column. SNAP's edge lists and VCF are written so.
pub(super) fn uncomment_header(source: &mut Source<'_>) {
    let Some(wanted) = source.layout.wanted_name().filter(|_| !source.layout.no_header) else {
        return;
    };
    let has_name = |row: &str, name: &str| {
        row::fields(row, row::delimiter(row)).any(|cell| unquote(cell).eq_ignore_ascii_case(name))
    };
    let comment = String::from_utf8_lossy(&source.text.comment);
    // VCF's first column is known as `#CHROM` too.
    let names = if wanted.starts_with('#') {
        &comment
    } else {
        row::trim(&comment).trim_start_matches('#')
    };
    if !has_name(names, wanted) || source.head.iter().any(|row| has_name(row, wanted)) {
        return;
    }
    let names = Vec::from_iter(row::fields(names, row::delimiter(names)));
    let delimiter = row::delimiter(&source.head[0]);
    if names.len() == row::fields(&source.head[0], delimiter).count() {
        // In quotes, a name that starts with `#` makes no comment.
        let quoted = Vec::from_iter(names.iter().map(|name| format!("\"{}\"", unquote(name))));
        let header = quoted.join(&delimiter.to_string());
        source.text.unread(format!("{header}\n").as_bytes());
        source.head.insert(0, header);
    }
}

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
    let head = &source.head;
    let column = source.layout.wanted();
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
    if source.layout.wanted_name().is_some() {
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
