//! Turns bytes into numbered lines of UTF-8, each of which ends with a line feed.

use std::io::{self, Read};

use anyhow::{Result, bail, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::cell;
use crate::foreign;
use crate::settings::Comment;
use crate::streams::input::Input;

/// The maximum length of one line, row or JSON item.
pub(super) const MAX_ROW_BYTES: usize = 2 << 20;
/// A header must be among this many rows. The rest of the head shows what follows it.
pub(super) const HEADER_ROWS: usize = 20;
const READ_SIZE: usize = 1 << 17;

pub(super) const NOT_TEXT: &str = "it is not text in UTF-8, or in UTF-16 with a byte-order mark";

pub(super) struct Text {
    /// `None` once it has ended.
    source: Option<Box<dyn Read>>,
    buffer: Vec<u8>,
    /// The position of the first unread byte in `buffer`.
    start: usize,
    /// The last byte from the source, for recognising a CRLF that is split between two reads.
    last: u8,
    /// The number of the line that holds the first unread byte, counting from 1.
    pub(super) line: u64,
}

/// A copy of a line that has not been read yet.
#[derive(Clone)]
pub(super) struct Line {
    pub(super) number: u64,
    /// Where it starts in [`Text::unread`].
    pub(super) offset: usize,
    pub(super) text: String,
}

impl Text {
    pub(super) fn new(mut input: Input) -> Result<Self> {
        if let Some(file) = foreign::identify(&input.peek(foreign::SIGNATURE_LEN)?) {
            bail!("{file}");
        }
        // Bytes that are not UTF-8 pass through, since they may be in a column that is not read.
        let text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input);
        Ok(Self {
            source: Some(Box::new(text)),
            buffer: Vec::new(),
            start: 0,
            last: b'\n',
            line: 1,
        })
    }

    /// Returns a text that holds only what this one has buffered. That may stop within a line, so
    /// it gets the line feed that every text ends with.
    pub(super) fn copy_of_start(&self) -> Self {
        Self { source: None, buffer: [&self.buffer[..], b"\n"].concat(), ..*self }
    }

    pub(super) fn unread(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Returns at least `len` unread bytes, or all that are left.
    #[inline]
    pub(super) fn fill(&mut self, len: usize) -> io::Result<&[u8]> {
        while self.unread().len() < len && self.source.is_some() {
            self.read_more(len.max(READ_SIZE))?;
        }
        Ok(self.unread())
    }

    fn read_more(&mut self, len: usize) -> io::Result<()> {
        let Some(source) = &mut self.source else { return Ok(()) };
        self.buffer.drain(..std::mem::take(&mut self.start));
        let kept = self.buffer.len();
        let count = source.take(len as u64).read_to_end(&mut self.buffer)?;
        let new = &self.buffer[kept..];
        let mut last = self.last;
        self.last = new.last().copied().unwrap_or(last);
        if last == b'\r' || memchr::memchr(b'\r', new).is_some() {
            // Turn each CR into LF, and drop the LF of a CRLF.
            let mut new = self.buffer.split_off(kept);
            new.retain_mut(|byte| {
                let pair = (std::mem::replace(&mut last, *byte), *byte);
                *byte = if *byte == b'\r' { b'\n' } else { *byte };
                pair != (b'\r', b'\n')
            });
            self.buffer.append(&mut new);
        }
        if count < len {
            self.source = None;
            self.buffer.extend((!b"\r\n".contains(&self.last)).then_some(b'\n'));
        }
        Ok(())
    }

    /// Consumes `len` bytes, among which are `lines` line feeds.
    pub(super) fn consume(&mut self, len: usize, lines: usize) {
        self.start += len;
        self.line += lines as u64;
    }

    /// Returns how many unread bytes there are from `offset` to the next `delimiter` or line feed.
    /// If there is none, it gives up at the end of the text, or above [`MAX_ROW_BYTES`].
    #[inline]
    fn find(&mut self, offset: usize, delimiter: u8) -> io::Result<usize> {
        loop {
            let rest = self.unread().get(offset..).unwrap_or_default();
            match memchr::memchr2(delimiter, b'\n', rest) {
                Some(len) => return Ok(len),
                None if rest.len() > MAX_ROW_BYTES || self.source.is_none() => {
                    return Ok(rest.len());
                }
                None => self.read_more(rest.len().max(READ_SIZE))?,
            }
        }
    }

    /// Reads up to the next `delimiter` or line feed, and consumes that too. Returns the line's
    /// number and the bytes, or `None` at the end of the text.
    #[inline]
    pub(super) fn next_field(&mut self, delimiter: u8) -> Result<Option<(u64, &[u8])>> {
        let len = self.find(0, delimiter)?;
        ensure!(len <= MAX_ROW_BYTES, "line {}: it is far too long", self.line);
        if self.unread().is_empty() {
            return Ok(None);
        }
        let (line, start) = (self.line, self.start);
        self.consume(len + 1, usize::from(self.buffer[start + len] == b'\n'));
        Ok(Some((line, &self.buffer[start..start + len])))
    }

    #[inline]
    pub(super) fn next_line(&mut self) -> Result<Option<(u64, &[u8])>> {
        self.next_field(b'\n')
    }

    /// Skips everything before the line with this number.
    pub(super) fn skip_to(&mut self, line: u64) -> Result<()> {
        while self.line < line && self.next_line()?.is_some() {}
        Ok(())
    }

    /// Returns the first lines that are not blank, without consuming them. Lines that start with
    /// the comment character do not count towards [`HEADER_ROWS`], as VCF files have thousands. The
    /// last line may be incomplete.
    pub(super) fn head(&mut self, comment: Comment) -> Result<Vec<Line>> {
        let mut head = Vec::new();
        let (mut number, mut offset, mut rows) = (self.line, 0, 0);
        while rows <= HEADER_ROWS && offset < MAX_ROW_BYTES {
            let len = self.find(offset, b'\n')?;
            let Some(bytes) = self.unread().get(offset..offset + len) else { break };
            let text = cell::decode(bytes);
            if !cell::is_blank(&text) {
                rows += usize::from(comment.strip(&text).is_none());
                head.push(Line { number, offset, text: text.into() });
            }
            number += 1;
            offset += len + 1;
        }
        ensure!(
            rows > 0 || offset < MAX_ROW_BYTES,
            "it has no row in its first 2 MiB: pass --skip N for the lines above the first"
        );
        Ok(head)
    }
}
