//! One column of a table.

use std::collections::VecDeque;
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
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter);
    let mut reader = builder.from_reader(Row { text, held: VecDeque::new(), len: 0, ended: false });
    let (mut piece, mut record, mut shape) = (Vec::new(), ByteRecord::new(), None);
    let (mut sum, mut totals) = (0u128, None);
    while let Some(line) = reader.get_mut().start(&mut piece, notes)? {
        reader.read_byte_record(&mut record).with_context(|| format!("line {line}"))?;
        // Every line has its end, so only an open quote or the cap makes the input end first.
        ensure!(
            !reader.get_ref().ended,
            "line {line}: a quote is never closed, or the row is far too long"
        );
        let raw: Vec<&[u8]> =
            record.iter().filter(|cell| delimiter != b' ' || !cell.is_empty()).collect();
        let cells: Vec<_> = raw.iter().map(|cell| String::from_utf8_lossy(cell)).collect();
        if cells.iter().all(|cell| trim(cell).is_empty()) {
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
        let value: Option<u128> = trim(&cells[index]).parse::<u64>().ok().map(Into::into);
        totals = (value == Some(sum) && cells.iter().any(|cell| says_total(cell))).then_some(line);
        sum += value.unwrap_or(0);
    }
    match totals {
        Some(line) => bail!("line {line}: the last row is a total of the others: remove it"),
        None => Ok(()),
    }
}

fn says_total(cell: &str) -> bool {
    cell.split(|c: char| !c.is_alphabetic())
        .any(|word| ["total", "totals", "sum"].iter().any(|name| word.eq_ignore_ascii_case(name)))
}

/// Feeds the parser one line at a time, so that between rows it holds nothing back. Ends early if a
/// row is too long.
struct Row<'a> {
    text: &'a mut Text,
    held: VecDeque<u8>,
    len: u64,
    ended: bool,
}

impl Row<'_> {
    /// Moves to the next row that is no comment, and returns its line.
    fn start(&mut self, piece: &mut Vec<u8>, notes: &mut Notes) -> Result<Option<u64>> {
        let line = self.text.read_row(piece, notes)?;
        self.held.extend(&*piece);
        self.len = piece.len() as u64;
        Ok(line)
    }
}

impl Read for Row<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.held.is_empty() && self.len < LONGEST {
            let mut piece = Vec::new();
            self.text.read_piece(&mut piece).map_err(io::Error::other)?;
            self.len += piece.len() as u64;
            self.held.extend(piece);
        }
        self.ended = self.held.is_empty();
        self.held.read(buffer)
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
