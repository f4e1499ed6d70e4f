//! One column of a table.

use std::io::{self, Read};

use anyhow::{Context, Result, bail, ensure};
use csv::{ByteRecord, ReaderBuilder};

use super::Notes;
use super::row::{self, trim};
use super::text::{LONGEST, Text};

/// Gives `visit` the line and the text of each cell of a column. A column that is chosen by number
/// has a header if `is_header` says so of its first cell.
pub(super) fn read(
    text: &mut Text,
    column: &str,
    is_header: fn(&str) -> bool,
    notes: &mut Notes,
    mut visit: impl FnMut(u64, &str) -> Result<()>,
) -> Result<()> {
    let Some(delimiter) = find_delimiter(text, notes)? else { return Ok(()) };
    let before = text.lines;
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).comment(Some(b'#')).delimiter(delimiter);
    let (mut reader, mut record, mut shape) = (
        builder.from_reader(Capped { text, left: LONGEST, ended: false }),
        ByteRecord::new(),
        None,
    );
    while reader.read_byte_record(&mut record)? {
        let breaks = memchr::memchr_iter(b'\n', record.as_slice()).count() as u64;
        let line = before + reader.position().line() - breaks - u64::from(!reader.get_ref().ended);
        // Every line has its end, so only an open quote or the cap makes the input end first.
        ensure!(
            !reader.get_ref().ended,
            "line {line}: a quote is never closed, or the row is far too long"
        );
        reader.get_mut().left = LONGEST;
        let raw: Vec<&[u8]> =
            record.iter().filter(|cell| delimiter != b' ' || !cell.is_empty()).collect();
        let cells: Vec<_> = raw.iter().map(|cell| String::from_utf8_lossy(cell)).collect();
        let is_comment = record.iter().next().is_some_and(|cell| cell.first() != Some(&b'#'))
            && cells.first().is_some_and(|cell| trim(cell).starts_with('#'));
        if is_comment || cells.iter().all(|cell| trim(cell).is_empty()) {
            continue;
        }
        let (index, width) = match shape {
            Some(shape) => shape,
            None => {
                let names: Vec<&str> = cells.iter().map(|cell| row::unquote(trim(cell))).collect();
                let (index, by_name) =
                    choose(&names, column).with_context(|| format!("line {line}"))?;
                shape = Some((index, cells.len()));
                if by_name || is_header(names[index]) {
                    notes.header(line, &names.join(&char::from(delimiter).to_string()));
                    continue;
                }
                (index, cells.len())
            }
        };
        // A stray delimiter, as in `1,234`, would move the cells after it.
        let fits = cells.len() >= width && cells[width..].iter().all(|cell| trim(cell).is_empty());
        ensure!(fits, "line {line}: {} fields, where the first row has {width}", cells.len());
        let cell = str::from_utf8(raw[index]).context("the cell is not UTF-8");
        cell.and_then(|cell| visit(line, trim(cell))).with_context(|| format!("line {line}"))?;
    }
    ensure!(
        reader.get_ref().left > 0,
        "a run of comments or blank lines in the table is far too long"
    );
    Ok(())
}

/// Ends early if a row is too long, and tells whether the parser has met the end.
struct Capped<'a> {
    text: &'a mut Text,
    left: u64,
    ended: bool,
}

impl Read for Capped<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.text.take(self.left).read(buffer)?;
        (self.left, self.ended) = (self.left - count as u64, count == 0);
        Ok(count)
    }
}

/// That of the first row, or the one that a spreadsheet's `sep=` line names.
fn find_delimiter(text: &mut Text, notes: &mut Notes) -> Result<Option<u8>> {
    let mut piece = Vec::new();
    if text.read_row(&mut piece, notes)?.is_none() {
        return Ok(None);
    }
    if let [b's', b'e', b'p', b'=', delimiter, b'\n'] = piece[..] {
        return Ok(Some(delimiter));
    }
    text.unread(&piece);
    let first = String::from_utf8_lossy(&piece).into_owned();
    let delimiter = row::delimiter(&first);
    if delimiter != ' ' {
        return Ok(Some(delimiter as u8));
    }
    // A name with spaces, above rows without any, is a table of one column.
    let mut ahead = Vec::new();
    for _ in 0..2 {
        text.read_piece(&mut piece)?;
        ahead.extend(&piece);
    }
    text.unread(&ahead);
    let spaced = |row: &str| row::fields(row, ' ').nth(1).is_some();
    let is_single = !spaced(&first)
        || !piece.trim_ascii().is_empty() && !spaced(&String::from_utf8_lossy(&piece));
    Ok(Some(if is_single { b'\t' } else { b' ' }))
}

/// The index of a column, and whether it was found by name.
fn choose(names: &[&str], column: &str) -> Result<(usize, bool)> {
    if let Some(number) = column.parse().ok().filter(|number| (1..=names.len()).contains(number)) {
        return Ok((number - 1, false));
    }
    let named = |same: fn(&str, &str) -> bool| -> Vec<usize> {
        (0..names.len()).filter(|&at| same(names[at], column)).collect()
    };
    let exact = named(str::eq);
    let found = if exact.is_empty() { named(str::eq_ignore_ascii_case) } else { exact };
    // Among numbers alone, a match is a value that happens to equal the column's number.
    let has_names = names.iter().any(|name| super::number::is_header(name));
    let columns = row::list(names.iter().copied());
    match found[..] {
        [index] if has_names => Ok((index, true)),
        [_, _, ..] if has_names => bail!(
            "several columns are called `{column}`, so pass a number; the columns are {columns}"
        ),
        _ => bail!("no column `{column}`; the columns are {columns}"),
    }
}
