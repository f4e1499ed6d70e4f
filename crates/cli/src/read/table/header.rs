//! Finds the first row of a table, its delimiter and the selected column.

use anyhow::{Result, anyhow, bail, ensure};

use super::Table;
use super::rows::Dialect;
use crate::read::cell::{self, DELIMITERS};
use crate::read::source::Source;
use crate::read::text::{HEADER_ROWS, Line};
use crate::streams::input::has_inner_extension;
use crate::streams::report::{excerpt, printable};

/// A row of the head, split at one delimiter.
struct Split {
    dialect: Dialect,
    /// Where the first field starts in the unread text.
    offset: usize,
    fields: Vec<String>,
}

impl Split {
    fn has_value(&self) -> bool {
        self.fields.iter().any(|field| cell::could_be_value(field))
    }
}

/// The first row of the table, and the index of the selected column in it.
struct Start {
    row: Line,
    split: Split,
    index: usize,
}

/// Consumes the text above the table. Returns `None` if there are no rows.
pub(super) fn find(source: &mut Source<'_>) -> Result<Option<Table>> {
    let layout = source.layout;
    let found = match layout.column_number() {
        Some(number) => by_number(source, number)?,
        None => Some(by_name(source, layout.selected_column().unwrap_or_default())?),
    };
    let Some(Start { row, split, index }) = found else { return Ok(None) };
    let is_by_name = layout.column_number().is_none();
    let above = source.head.iter().take_while(|title| title.number < row.number);
    for title in above.filter(|title| layout.comment().strip(&title.text).is_none()) {
        source.notes.skipped("title", title);
    }
    let has_header = is_by_name || layout.header;
    if has_header {
        source.notes.skipped("header", &row);
    }
    // Empty rows at the very start of a table without a header may be missing values.
    if has_header || row.number > source.head[0].number {
        source.text.consume(split.offset, (row.number - source.text.line) as usize);
    }
    let width = split.fields.len();
    Ok(Some(Table { dialect: split.dialect, line: row.number, width, index, is_by_name }))
}

fn split(source: &Source<'_>, offset: usize, delimiter: u8) -> Split {
    let dialect = Dialect { delimiter, quote: source.layout.quote() };
    Split { dialect, offset, fields: dialect.first_row(&source.text.unread()[offset..]) }
}

/// Splits the row at each of the usual delimiters that it has.
fn delimited(source: &Source<'_>, offset: usize) -> Vec<Split> {
    let all = DELIMITERS.map(|delimiter| split(source, offset, delimiter));
    all.into_iter().filter(|row| row.fields.len() > 1).collect()
}

/// Returns the ways in which a header could be split. If it has none of the usual delimiters, it is
/// one name, or else spaces separate its names.
fn splits(source: &Source<'_>, offset: usize) -> Vec<Split> {
    let at = |delimiter: u8| split(source, offset, delimiter);
    if let Some(delimiter) = source.layout.delimiter {
        return vec![at(delimiter)];
    }
    let found = delimited(source, offset);
    if !found.is_empty() {
        return found;
    }
    Some(at(b' ')).filter(|row| row.fields.len() > 1).into_iter().chain([at(b',')]).collect()
}

/// The lines of the head that may be the header, with their indexes. Of thousands of comments, as
/// in VCF, only those at either end are worth splitting.
fn candidates<'a>(source: &'a Source<'_>) -> impl Iterator<Item = (usize, &'a Line)> {
    let middle = HEADER_ROWS..source.head.len().saturating_sub(2 * HEADER_ROWS);
    source.head.iter().enumerate().filter(move |(at, _)| !middle.contains(at))
}

/// A row that has the selected name, with the indexes of the fields that equal it.
struct Named {
    split: Split,
    indexes: Vec<usize>,
}

fn find_name(source: &Source<'_>, line: &Line, name: &str) -> Option<Named> {
    // The names may be in a comment, as in VCF. They are then read without its marker.
    let comment = source.layout.comment();
    let names = comment.strip(&line.text).filter(|_| comment.strip(name).is_none());
    let marker_len = names.map_or(0, |names| line.text.len() - names.len());
    splits(source, line.offset + marker_len).into_iter().find_map(|split| {
        let indexes = cell::matches(split.fields.iter().map(String::as_str), name);
        (!indexes.is_empty()).then_some(Named { split, indexes })
    })
}

/// Whether `source.head[at]`, which has the name, is only a title or a comment that mentions it.
fn only_mentions_name(source: &Source<'_>, at: usize, row: &Split, name: &str) -> bool {
    let Some(next) = source.head.get(at + 1) else { return false };
    let comment = source.layout.comment();
    let is_comment = comment.starts(&source.head[at].text);
    if is_comment && row.dialect.delimiter == b' ' && comment.starts(&next.text) {
        // It is a sentence in a longer comment.
        return true;
    }
    let Some(Named { split: next, .. }) = find_name(source, next, name) else { return false };
    // The next row has the name too. That makes it the header if it repeats a comment's names.
    // Otherwise it is data if it has a value, or the same delimiter and width as this row.
    let shape = |row: &Split| (row.dialect.delimiter, row.fields.len());
    is_comment && next.fields == row.fields || shape(&next) != shape(row) && !next.has_value()
}

/// The header is the first row that has the name as a field. That one rule finds the delimiter, and
/// passes over titles and Excel's `sep=` line.
fn by_name(source: &Source<'_>, name: &str) -> Result<Start> {
    ensure!(!source.layout.no_header, "with --no-header, --column takes a number");
    let (at, Named { split: header, indexes }) = candidates(source)
        .filter_map(|(at, line)| Some((at, find_name(source, line, name)?)))
        .find(|(at, named)| !only_mentions_name(source, *at, &named.split, name))
        .ok_or_else(|| not_found(source, name))?;
    let row = &source.head[at];
    let [index] = indexes[..] else {
        bail!(
            "line {}: several columns are called `{name}`, so pass a number; the columns are {}",
            row.number,
            cell::list(&header.fields)
        )
    };
    check_neighbours(source, at, &header, name)?;
    Ok(Start { row: row.clone(), split: header, index })
}

/// Fails if the lines around `source.head[at]` cast doubt on its being the whole header.
fn check_neighbours(source: &Source<'_>, at: usize, header: &Split, name: &str) -> Result<()> {
    let row = &source.head[at];
    let mut titles = source.rows().filter(|title| title.number < row.number);
    // Sorting a file moves its header below some of its rows.
    if let Some(above) = titles.clone().find(|title| title.number + 1 == row.number) {
        let split = split(source, above.offset, header.dialect.delimiter);
        ensure!(
            split.fields.len() != header.fields.len() || !split.has_value(),
            "line {}: it looks like a row, but is above the header: if it is a title, pass --skip {0}",
            above.number
        );
    }
    let mentions_name = |title: &Line| {
        title.text.split(|c: char| !c.is_alphanumeric()).any(|word| word.eq_ignore_ascii_case(name))
    };
    ensure!(
        !header.has_value() || !titles.any(mentions_name),
        "line {}: it has the name, but so has a line above it: if this is the header, pass --skip \
         {}, and if not, --delimiter",
        row.number,
        row.number - 1
    );
    // pandas prints a table with spaces where the name of its index would be.
    if let Some(below) = source.head.get(at + 1).filter(|below| below.text.trim().contains(' ')) {
        let is_aligned = header.dialect.delimiter == b' ' || header.fields.len() == 1;
        ensure!(
            !is_aligned || !row.text.starts_with(' ') || below.text.starts_with(' '),
            "line {}: the header is indented, so the first column may have no name: export the \
             table as CSV",
            row.number
        );
    }
    Ok(())
}

fn not_found(source: &Source<'_>, name: &str) -> anyhow::Error {
    let rows = candidates(source).flat_map(|(_, row)| splits(source, row.offset));
    let rank = |row: &Split| (row.dialect.delimiter != b' ').then_some(row.fields.len());
    let Some(widest) = rows.reduce(|best, row| if rank(&row) > rank(&best) { row } else { best })
    else {
        return anyhow!("it has no rows, and so no column `{name}`");
    };
    let has = |part: &str| source.head.iter().any(|row| row.text.contains(part));
    let advice = if has("\u{fffd}") {
        "the file is not UTF-8, so convert it, or pass the column's number"
    } else if has("{\"") {
        "if it is JSON, pass --skip N for the lines above that"
    } else {
        "if the header is further down, pass --skip N, and if it has another delimiter, --delimiter"
    };
    anyhow!("no column `{name}`; the columns are {}; {advice}", cell::list(&widest.fields))
}

/// Without a name to look for, the table starts at the first row, and a flag must say whether that
/// is a header.
fn by_number(source: &Source<'_>, number: usize) -> Result<Option<Start>> {
    let layout = source.layout;
    let declared = |row: &Line| match cell::unquote(&row.text).as_bytes() {
        &[b's', b'e', b'p', b'=', delimiter] => Some(delimiter),
        _ => None,
    };
    let mut rows = source.rows().peekable();
    let declared = rows.next_if(|row| declared(row).is_some()).and_then(declared);
    let Some(row) = rows.next() else { return source.check_empty().map(|()| None) };
    let line = row.number;
    ensure!(
        layout.header || layout.no_header,
        "line {line}: {} may be a header or a row: pass --header or --no-header, or the column's name",
        excerpt(cell::trim(&row.text))
    );
    let split = match layout.delimiter.or(declared) {
        Some(delimiter) => split(source, row.offset, delimiter),
        None => only_split(source, row)?,
    };
    let columns = cell::list(&split.fields);
    let Some(index) = number.checked_sub(1).filter(|&index| index < split.fields.len()) else {
        bail!(
            "line {line}: no column has the number {number}; the columns are {columns}; if that is \
             a name, pass --column-name, and if the table starts further down, --skip N"
        )
    };
    if layout.header {
        source.check_header(row, &split.fields[index])?;
        // A page that says "Access denied" must not pass for the header of an empty table.
        ensure!(
            rows.next().is_some() || split.dialect.delimiter != b' ' && split.fields.len() > 1,
            "line {line}: no rows follow it: if it is the header of an empty table, pass the \
             column's name"
        );
        let name = number.to_string();
        ensure!(
            split.fields[index] == name || !split.fields.contains(&name),
            "line {line}: one column has the number {number}, and another has that name: pass \
             --column-name NAME, or --skip {line} --no-header; the columns are {columns}"
        );
    }
    Ok(Some(Start { row: row.clone(), split, index }))
}

/// Splits the first row, if it and the file's name leave no doubt about the delimiter.
fn only_split(source: &Source<'_>, row: &Line) -> Result<Split> {
    let is_csv = has_inner_extension(&source.name, "csv");
    let at = |delimiter: u8| split(source, row.offset, delimiter);
    let mut found = delimited(source, row.offset);
    // Unlike the other delimiters, a tab is hardly ever part of a field.
    let has_tab = found.first().is_some_and(|row| row.dialect.delimiter == b'\t');
    if has_inner_extension(&source.name, "tsv") || has_tab && !is_csv {
        return Ok(at(b'\t'));
    }
    let has_words = |row: &Split| row.fields.iter().any(|field| field.contains(' '));
    if !is_csv && (found.is_empty() || found.iter().any(has_words) && at(b' ').fields.len() > 1) {
        found.push(at(b' '));
    }
    let shown =
        |row: &Split| format!("'{}'", printable(&char::from(row.dialect.delimiter).to_string()));
    ensure!(
        found.len() <= 1,
        "line {}: its fields may be separated by {}: pass --delimiter",
        row.number,
        Vec::from_iter(found.iter().map(shown)).join(" or ")
    );
    Ok(found.pop().unwrap_or_else(|| at(b',')))
}
