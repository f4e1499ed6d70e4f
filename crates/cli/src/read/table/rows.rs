//! Splits a table into rows and fields, with the `csv` crate.
//!
//! `csv` skips blank lines and does not show the text of a row, and the checks need both. So it is
//! fed one line at a time, and only asks for another while it is inside a quoted field.

use std::io::{self, Read};

use anyhow::{Context, Result};
use csv::{ByteRecord, Reader, ReaderBuilder, Terminator};

use super::QUOTE_ADVICE;
use crate::read::cell;
use crate::read::text::{MAX_ROW_BYTES, Text};
use crate::settings::Comment;

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    /// A space stands for any run of spaces and tabs.
    pub(super) delimiter: u8,
    pub(super) quote: Option<u8>,
}

impl Dialect {
    fn reader<R: Read>(self, text: R) -> Reader<R> {
        ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .terminator(Terminator::Any(b'\n'))
            .delimiter(self.delimiter)
            .quoting(self.quote.is_some())
            .quote(self.quote.unwrap_or_default())
            .from_reader(text)
    }

    /// Appends a line as `csv` should see it, with one space for each run that separates fields.
    fn append(self, line: &[u8], raw: &mut Vec<u8>) {
        if self.delimiter != b' ' {
            raw.extend(line);
        } else {
            let mut is_quoted = false;
            for &byte in line.trim_ascii() {
                is_quoted ^= Some(byte) == self.quote;
                if is_quoted || !byte.is_ascii_whitespace() {
                    raw.push(byte);
                } else if raw.last() != Some(&b' ') {
                    raw.push(b' ');
                }
            }
        }
        raw.push(b'\n');
    }

    /// Returns the fields of the row at the start of `text`, without their spaces and quotes.
    pub(super) fn first_row(self, text: &[u8]) -> Vec<String> {
        let end = memchr::memchr(b'\n', text).unwrap_or(text.len());
        let mut line = Vec::new();
        self.append(&text[..end], &mut line);
        let mut reader = self.reader(line.chain(text.get(end + 1..).unwrap_or_default()));
        let fields = reader.byte_records().next().and_then(Result::ok).unwrap_or_default();
        fields.iter().map(|field| cell::bare(&cell::decode(field)).into()).collect()
    }
}

#[derive(Default)]
pub(super) struct Row {
    pub(super) line: u64,
    pub(super) fields: ByteRecord,
    /// The text of the row, which ends with a line feed.
    pub(super) raw: Vec<u8>,
    /// The line of the first empty row between this row and the previous one.
    pub(super) empty_above: Option<u64>,
}

pub(super) struct Rows<'a> {
    reader: Reader<Feed<'a>>,
    /// The comments to skip, if any.
    pub(super) comment: Option<Comment>,
    /// If this is the table's width, a row of empty fields is returned instead of skipped. So is a
    /// blank line if the width is 1.
    pub(super) empty_row_width: Option<usize>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a mut Text, dialect: Dialect) -> Self {
        let reader = dialect.reader(Feed { text, dialect, raw: Vec::new(), sent: 0 });
        Self { reader, comment: None, empty_row_width: None }
    }

    /// Reads the next row that is not empty. Returns `false` at the end of the table.
    pub(super) fn read(&mut self, row: &mut Row) -> Result<bool> {
        row.empty_above = None;
        let feed = self.reader.get_mut();
        let delimiter = char::from(feed.dialect.delimiter);
        loop {
            let Some((line, bytes)) = feed.text.next_line()? else { return Ok(false) };
            row.line = line;
            // A letter or a digit rules out an empty row, so most lines need not be decoded.
            let is_empty = !bytes.iter().any(u8::is_ascii_alphanumeric)
                && cell::decode(bytes).split(delimiter).all(cell::is_blank);
            let is_row = |&width: &usize| {
                width == 1 || bytes.contains(&feed.dialect.delimiter) && delimiter != ' '
            };
            if let Some(width) = self.empty_row_width.filter(|width| is_empty && is_row(width)) {
                row.fields = ByteRecord::from(vec![""; width]);
                row.raw = vec![b'\n'];
                return Ok(true);
            } else if is_empty {
                row.empty_above.get_or_insert(line);
            } else if !self.comment.is_some_and(|comment| comment.starts(&cell::decode(bytes))) {
                feed.raw.clear();
                feed.sent = 0;
                feed.dialect.append(bytes, &mut feed.raw);
                break;
            }
        }
        let line = row.line;
        self.reader.read_byte_record(&mut row.fields).with_context(|| format!("line {line}"))?;
        std::mem::swap(&mut row.raw, &mut self.reader.get_mut().raw);
        Ok(true)
    }
}

/// Gives `csv` the lines of one row.
struct Feed<'a> {
    text: &'a mut Text,
    dialect: Dialect,
    /// The lines of the row so far, of which `csv` has taken `sent` bytes.
    raw: Vec<u8>,
    sent: usize,
}

impl Read for Feed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.sent == self.raw.len() {
            let next = self.text.next_line().map_err(io::Error::other)?;
            let (_, line) = next.filter(|_| self.sent <= MAX_ROW_BYTES).ok_or_else(|| {
                io::Error::other(format!("a quote is never closed: {QUOTE_ADVICE}"))
            })?;
            self.raw.extend(line);
            self.raw.push(b'\n');
        }
        (&self.raw[self.sent..]).read(buffer).inspect(|count| self.sent += count)
    }
}
