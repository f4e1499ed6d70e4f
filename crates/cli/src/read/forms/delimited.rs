//! Tables whose cells stand between commas, semicolons, tabs or spaces.

use std::collections::VecDeque;
use std::io::{self, Read};

use anyhow::{Context, Result, ensure};
use csv::{ByteRecord, ReaderBuilder};

use super::column::Column;
use crate::read::flow::{Form, Sink, Source};
use crate::read::notes::Notes;
use crate::read::text::row::{self, trim};
use crate::read::text::{LONGEST, Text};

pub(super) const FORM: Form = Form { fits: |source, _| source.layout.wanted().is_some(), read };

fn read(source: &mut Source<'_>, sink: &mut dyn Sink) -> Result<()> {
    let Source { text, layout, notes, .. } = source;
    let Some(delimiter) = find_delimiter(text, notes)? else { return Ok(()) };
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter);
    let mut reader = builder.from_reader(Row { text, held: VecDeque::new(), len: 0, ended: false });
    let mut column = Column::new(layout, sink);
    let mut piece = Vec::new();
    let mut record = ByteRecord::new();
    while let Some(line) = reader.get_mut().start(&mut piece, notes)? {
        reader.read_byte_record(&mut record).with_context(|| format!("line {line}"))?;
        // Every line has its end, so only an open quote or the cap makes the input end first.
        ensure!(
            !reader.get_ref().ended,
            "line {line}: a quote is never closed, or the row is far too long"
        );
        let cells =
            Vec::from_iter(record.iter().filter(|cell| delimiter != b' ' || !cell.is_empty()));
        if piece.contains(&b'"')
            || !cells.iter().all(|cell| trim(&String::from_utf8_lossy(cell)).is_empty())
        {
            column.row(line, &cells, notes)?;
        }
    }
    column.finish(notes).map(drop)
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
