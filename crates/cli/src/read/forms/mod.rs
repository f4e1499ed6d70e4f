//! The forms that text comes in, and finding which one it has.
//!
//! [`json`] and [`printed`] are brackets. [`console`] and [`delimited`] are tables, which share
//! [`title`] for what stands above them and [`column`] for choosing one.

mod column;
mod console;
mod delimited;
mod json;
mod printed;
mod title;

use anyhow::Result;

use super::flow::{Form, Sink, Source};
use super::notes::Notes;
use super::text::{Text, fence};
use crate::settings::Layout;

/// The first that fits is used.
const FORMS: [Form; 4] = [json::FORM, printed::FORM, console::FORM, delimited::FORM];

/// How many rows the tests see: enough for a few titles, a header and values.
const HEAD_ROWS: usize = 12;

/// Reads the text into `sink`. If it has rows but no form, it comes back to be read as plain lines.
pub(super) fn read<'a>(
    mut text: Text,
    layout: &'a Layout,
    sink: &mut dyn Sink,
    notes: &'a mut Notes,
) -> Result<Option<Source<'a>>> {
    let mut head = text.peek_rows(HEAD_ROWS, notes)?;
    if fence::opens(&head) {
        notes.lost.insert("a Markdown fence");
        text = fence::remove(text);
        head = text.peek_rows(HEAD_ROWS, notes)?;
    }
    if head.is_empty() {
        return Ok(None);
    }
    let mut source = Source { text, head, layout, notes };
    if ![json::FORM, printed::FORM].iter().any(|form| (form.fits)(&source, sink)) {
        title::uncomment_header(&mut source);
        title::skip(&mut source, sink)?;
    }
    match FORMS.iter().find(|form| (form.fits)(&source, sink)) {
        Some(form) => (form.read)(&mut source, sink).map(|()| None),
        None => Ok(Some(source)),
    }
}
