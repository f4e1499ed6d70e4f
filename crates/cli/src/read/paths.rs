//! Collects a set of paths, from cells or from paths that end in zero bytes.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io::{BufRead, BufReader, Read};

use anyhow::{Context, Result, bail, ensure};
use serde_json::value::RawValue;

use super::notes::Notes;
use super::source::Sink;
use super::text::MAX_ROW_BYTES;
use super::{cell, json};
use crate::settings::{Empty, Layout, Limit};
use crate::streams::report::{excerpt, is_control};

const NOT_UTF8: &str = "the path is not UTF-8: convert the file, with iconv for one";

pub(super) struct Paths {
    /// Maps each path, normalised as decoding will return it, to its position in the input.
    positions: HashMap<String, u64>,
    /// What a position counts, for error messages: "line" or "path".
    unit: &'static str,
    dedup: bool,
    skips_empty: bool,
    repeats: usize,
    limit: Limit,
    bytes: u64,
}

impl Sink for Paths {
    fn cell(&mut self, line: u64, cell: &[u8]) -> Result<()> {
        self.push_text(line, &cell::decode(cell))
    }

    fn json(&mut self, line: u64, value: &RawValue) -> Result<()> {
        let path = json::string(value).or_else(|| (value.get() == "null").then(|| "".into()));
        self.push(line, &path.with_context(|| format!("{} is not a string", excerpt(value.get())))?)
    }

    fn is_list(&self) -> bool {
        false
    }
}

impl Paths {
    pub(super) fn new(layout: &Layout, limit: Limit) -> Self {
        Self {
            positions: HashMap::new(),
            unit: if layout.repr.null { "path" } else { "line" },
            dedup: layout.dedup,
            skips_empty: layout.empty == Some(Empty::Skip),
            repeats: 0,
            limit,
            bytes: 0,
        }
    }

    /// Adds a path from a line or a table, unless it is more likely to be damage or decoration.
    pub(super) fn push_text(&mut self, line: u64, path: &str) -> Result<()> {
        ensure!(!path.contains('\u{fffd}'), NOT_UTF8);
        ensure!(!path.contains(is_control), "{} holds a control character: use -0", excerpt(path));
        if let Some(problem) = cell::artefact(path) {
            bail!("{} {problem}; if it is a path, use -0", excerpt(path));
        }
        self.push(line, path)
    }

    fn push(&mut self, position: u64, path: &str) -> Result<()> {
        if path.is_empty() {
            ensure!(self.skips_empty, "the path is missing: --empty skip leaves such cells out");
            return Ok(());
        }
        let segments = path.split('/').filter(|segment| !segment.is_empty());
        let mut normalized = String::with_capacity(path.len() + 1);
        normalized.extend(segments.flat_map(|segment| ["/", segment]));
        ensure!(!normalized.is_empty(), pathdict::Error::BarePath(path.into()));
        ensure!(!normalized.contains('\0'), pathdict::Error::ZeroByte(path.into()));
        match self.positions.entry(normalized) {
            Entry::Vacant(slot) => {
                self.bytes += slot.key().len() as u64;
                slot.insert(position);
            }
            Entry::Occupied(_) if self.dedup => self.repeats += 1,
            Entry::Occupied(first) => bail!(
                "{} repeats the path of {} {}, and a set holds each once: --dedup drops repeats",
                excerpt(path),
                self.unit,
                first.get()
            ),
        }
        let max = self.limit.paths();
        ensure!(
            self.positions.len() as u64 <= max,
            "more paths than the limit of {max}, which --limit raises"
        );
        let max = self.limit.path_bytes();
        ensure!(
            self.bytes <= max,
            "more bytes of paths than the limit of {max}, which grows with --limit"
        );
        Ok(())
    }

    pub(super) fn read_zero_separated(
        mut self,
        input: impl Read,
        notes: &mut Notes,
    ) -> Result<Vec<String>> {
        let mut input = BufReader::new(input);
        let mut bytes = Vec::new();
        let mut position = 1;
        while input.by_ref().take(MAX_ROW_BYTES as u64).read_until(0, &mut bytes)? > 0 {
            ensure!(bytes.len() < MAX_ROW_BYTES, "path {position}: it is far too long");
            let ended = bytes.pop_if(|last| *last == 0).is_some();
            ensure!(
                ended || position > 1 || !bytes.contains(&b'\n'),
                "it has line breaks and no zero byte: leave out -0"
            );
            if !bytes.is_empty() {
                let path = str::from_utf8(&bytes).ok().context(NOT_UTF8);
                let pushed = path.and_then(|path| self.push(position, path));
                pushed.with_context(|| format!("path {position}"))?;
            }
            bytes.clear();
            position += 1;
        }
        Ok(self.finish(notes))
    }

    pub(super) fn finish(self, notes: &mut Notes) -> Vec<String> {
        notes.repeats(self.repeats);
        notes.count(self.positions.len(), "paths");
        let mut paths = Vec::from_iter(self.positions.into_keys());
        paths.sort_unstable();
        paths
    }
}
