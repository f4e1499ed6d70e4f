//! Reads a JSON array of values or of records, or JSON Lines.
//!
//! `serde_json` parses one item at a time, straight from the text's buffer. Only the brackets and
//! commas between the items are read here, so that memory stays bounded and each item has a line.

use std::borrow::Cow;
use std::fmt;

use anyhow::{Context, Result, bail, ensure};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::cell;
use super::source::{Sink, Source};
use super::text::{MAX_ROW_BYTES, Text};
use crate::streams::report::excerpt;

/// The first two characters that are not whitespace or in a comment.
fn opening(source: &Source<'_>) -> [Option<char>; 2] {
    let mut chars = source.rows().flat_map(|row| row.text.chars()).filter(|c| !c.is_whitespace());
    [chars.next(), chars.next()]
}

/// Whether the text starts as JSON does, and as no table or list of paths would.
pub(super) fn has_strings_or_records(source: &Source<'_>) -> bool {
    matches!(
        opening(source),
        [Some('['), Some('"' | '\'' | '{' | ']') | None] | [Some('{'), Some('"' | '}')]
    )
}

/// A header such as `[ms]` is not an array, and neither is the first field of a table.
pub(super) fn is_array_of_numbers(source: &Source<'_>) -> bool {
    let [first, second] = opening(source);
    let has_comma = source.rows().next().is_some_and(|row| row.text.contains(','));
    first == Some('[')
        && source.layout.selected_column().is_none()
        && (has_comma || !second.is_some_and(char::is_alphabetic))
}

pub(super) fn read(source: &mut Source<'_>, sink: &mut impl Sink) -> Result<()> {
    source.notes.lost.insert("JSON");
    let first = source.rows().next().map_or(1, |row| row.number);
    let column = source.layout.selected_column();
    let text = &mut source.text;
    text.skip_to(first)?;
    if !skip(text, b'[')? {
        while peek(text)?.is_some() {
            read_item(text, column, sink)?;
        }
        return Ok(());
    }
    let mut is_closed = skip(text, b']')?;
    while !is_closed {
        read_item(text, column, sink)?;
        let line = text.line;
        is_closed = skip(text, b']')?;
        ensure!(is_closed || skip(text, b',')?, "line {line}: {NOT_JSON}: expected `,` or `]`");
    }
    ensure!(peek(text)?.is_none(), "line {}: more text follows the JSON array", text.line);
    Ok(())
}

const NOT_JSON: &str = "this is not valid JSON";

/// Skips whitespace, and returns the next byte without consuming it.
fn peek(text: &mut Text) -> Result<Option<u8>> {
    loop {
        match text.fill(1)?.first().copied() {
            Some(byte @ (b' ' | b'\t' | b'\n')) => text.consume(1, usize::from(byte == b'\n')),
            other => return Ok(other),
        }
    }
}

/// Consumes `byte` if it comes next.
fn skip(text: &mut Text, byte: u8) -> Result<bool> {
    let is_next = peek(text)? == Some(byte);
    text.consume(usize::from(is_next), 0);
    Ok(is_next)
}

fn read_item(text: &mut Text, column: Option<&str>, sink: &mut impl Sink) -> Result<()> {
    let is_record = peek(text)? == Some(b'{');
    let line = text.line;
    let at = || format!("line {line}");
    let unread = text.fill(MAX_ROW_BYTES)?;
    let unread = &unread[..unread.len().min(MAX_ROW_BYTES)];
    let (value, len) = if is_record {
        let (record, len) = parse::<Record<'_>>(unread, line)?;
        (record.field(column).with_context(at)?, len)
    } else {
        parse::<&RawValue>(unread, line)?
    };
    ensure!(is_record || column.is_none(), "{}: {} is not a record", at(), excerpt(value.get()));
    sink.json(line, value).with_context(at)?;
    let lines = unread[..len].iter().filter(|&&byte| byte == b'\n').count();
    text.consume(len, lines);
    Ok(())
}

/// Parses the item at the start of `json`, which is on `line`, and returns it with its length.
fn parse<'a, T: Deserialize<'a>>(json: &'a [u8], line: u64) -> Result<(T, usize)> {
    let mut items = serde_json::Deserializer::from_slice(json).into_iter();
    match items.next() {
        Some(Ok(item)) if items.byte_offset() < MAX_ROW_BYTES => Ok((item, items.byte_offset())),
        Some(Err(error)) if !error.is_eof() => {
            let message = error.to_string();
            let cause = message.split(" at line ").next().unwrap_or_default();
            bail!("line {}: {NOT_JSON}: {cause}", line + (error.line() as u64).saturating_sub(1))
        }
        _ if json.len() == MAX_ROW_BYTES => bail!("line {line}: the item is far too long"),
        _ => bail!("line {line}: {NOT_JSON}: it ends early"),
    }
}

/// Returns the contents of a JSON string, or `None` if the value is something else.
pub(super) fn string(value: &RawValue) -> Option<Cow<'_, str>> {
    match value.get().strip_prefix('"')?.strip_suffix('"')? {
        plain if !plain.contains('\\') => Some(plain.into()),
        _ => serde_json::from_str(value.get()).ok().map(Cow::Owned),
    }
}

/// The fields of a record, in order. A map would hide duplicate names, which must be an error.
#[derive(Default)]
struct Record<'a>(Vec<(Cow<'a, str>, &'a RawValue)>);

impl<'a> Record<'a> {
    fn field(&self, column: Option<&str>) -> Result<&'a RawValue> {
        let names = self.0.iter().map(|(name, _)| &**name);
        let columns = || cell::list(names.clone());
        let Some(column) = column else {
            bail!("records need --column NAME; the columns are {}", columns())
        };
        match cell::matches(names.clone(), column)[..] {
            [index] => Ok(self.0[index].1),
            [] => {
                bail!("the record has no column called `{column}`; the columns are {}", columns())
            }
            _ => bail!("several columns are called `{column}`"),
        }
    }
}

impl<'de> Deserialize<'de> for Record<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Record<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a record")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut fields: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = fields.next_entry()? {
            self.0.push((string(name).unwrap_or_default(), value));
        }
        Ok(self)
    }
}
