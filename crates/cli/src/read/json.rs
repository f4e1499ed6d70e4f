//! A JSON array, read an item at a time.

use std::cell::Cell;
use std::fmt;
use std::io::{self, Read};

use anyhow::{Context, Result, anyhow};
use serde::de::{Deserializer, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::Notes;
use super::text::{LONGEST, Text};

/// Passes over blank lines and comments, and tells whether an array comes next.
pub(super) fn starts(text: &mut Text, piece: &mut Vec<u8>, notes: &mut Notes) -> Result<bool> {
    if text.read_row(piece, notes)?.is_none() {
        return Ok(false);
    }
    text.unread(piece);
    // A name in brackets is a header or a path.
    Ok(piece
        .trim_ascii_start()
        .strip_prefix(b"[")
        .is_some_and(|rest| !rest.first().is_some_and(u8::is_ascii_alphabetic)))
}

/// Gives `visit` each item's line and JSON text.
pub(super) fn read(
    text: &mut Text,
    notes: &mut Notes,
    visit: impl FnMut(u64, &str) -> Result<()>,
) -> Result<()> {
    notes.lost.insert("JSON");
    let (place, before) =
        (Place { line: Cell::new(text.lines + 1), item_len: Cell::new(0) }, text.lines);
    let mut parser =
        serde_json::Deserializer::from_reader(Counted { text, place: &place, at_line_end: false });
    let mut refusal = Ok(());
    let parsed = parser
        .deserialize_seq(Items { visit, place: &place, refusal: &mut refusal })
        .and_then(|()| parser.end());
    refusal?;
    parsed.map_err(|error| {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        let line = if error.is_io() {
            place.line.get()
        } else {
            place.line.get().min(before + error.line() as u64)
        };
        anyhow!("line {line}: this is not one JSON array: {cause}")
    })
}

struct Place {
    /// The line of the byte that was read last.
    line: Cell<u64>,
    item_len: Cell<u64>,
}

/// The parser reads one byte at a time, so this knows where it is.
struct Counted<'a> {
    text: &'a mut Text,
    place: &'a Place,
    at_line_end: bool,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.text.take(1).read(buffer)?;
        if let [byte] = buffer[..count] {
            let ended = std::mem::replace(&mut self.at_line_end, byte == b'\n');
            self.place.line.update(|line| line + u64::from(ended));
            self.place.item_len.update(|len| len + 1);
        }
        if self.place.item_len.get() > LONGEST {
            Err(io::Error::other("an item is far too long"))
        } else {
            Ok(count)
        }
    }
}

struct Items<'a, F> {
    visit: F,
    place: &'a Place,
    refusal: &'a mut Result<()>,
}

impl<'de, F: FnMut(u64, &str) -> Result<()>> Visitor<'de> for Items<'_, F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        while self.refusal.is_ok()
            && let Some(item) = items.next_element::<Box<RawValue>>()?
        {
            let line = self.place.line.get();
            self.place.item_len.set(0);
            *self.refusal = (self.visit)(line, item.get()).with_context(|| format!("line {line}"));
        }
        Ok(())
    }
}
