//! The forms that text comes in. Each is a module with a test on the first rows, and a reader.

use anyhow::{Context, Result};

use super::text::Text;
use super::{Notes, console, delimited, fence, json, printed, title};
use crate::args::Layout;

/// The first that fits is used. If none does, the text is the sink's plain lines.
const FORMS: [Form; 4] = [json::FORM, printed::FORM, console::FORM, delimited::FORM];

/// How many rows the tests see: enough for a few titles, a header and values.
const HEAD_ROWS: usize = 12;

pub(super) struct Form {
    pub(super) fits: fn(&Source<'_>, &dyn Sink) -> bool,
    pub(super) read: fn(&mut Source<'_>, &mut dyn Sink) -> Result<()>,
}

pub(super) struct Source<'a> {
    pub(super) text: Text,
    /// The first rows, trimmed. They are still unread in `text`.
    pub(super) head: Vec<String>,
    pub(super) layout: &'a Layout,
    pub(super) notes: &'a mut Notes,
}

/// Where cells go.
pub(super) trait Sink {
    fn holds_numbers(&self) -> bool;
    fn look(&self, cell: &str) -> Look;
    fn take(&mut self, line: u64, cell: &str) -> Result<()>;
    /// As [`take`](Self::take), for a value that is still JSON.
    fn take_json(&mut self, line: u64, json: &str) -> Result<()>;
    /// Reads text that has no other form.
    fn take_lines(&mut self, source: &mut Source<'_>) -> Result<()>;

    fn take_at(&mut self, line: u64, cell: &str) -> Result<()> {
        self.take(line, cell).with_context(|| format!("line {line}"))
    }
}

/// What a cell could be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Look {
    /// Only a name.
    Name,
    /// A name, or a number in hex.
    Hex,
    /// A value, sound or faulty.
    Value,
    /// Nothing, or a word for nothing.
    Missing,
}

pub(super) fn read(
    mut text: Text,
    layout: &Layout,
    sink: &mut dyn Sink,
    notes: &mut Notes,
) -> Result<()> {
    let mut head = text.peek_rows(HEAD_ROWS, notes)?;
    if fence::opens(&head) {
        notes.lost.insert("a Markdown fence");
        text = fence::remove(text);
        head = text.peek_rows(HEAD_ROWS, notes)?;
    }
    if head.is_empty() {
        return Ok(());
    }
    let mut source = Source { text, head, layout, notes };
    if ![json::FORM, printed::FORM].iter().any(|form| (form.fits)(&source, sink)) {
        title::uncomment_header(&mut source);
        title::skip(&mut source, sink)?;
    }
    match FORMS.iter().find(|form| (form.fits)(&source, sink)) {
        Some(form) => (form.read)(&mut source, sink),
        None => sink.take_lines(&mut source),
    }
}
