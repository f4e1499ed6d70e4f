//! Paths: one a line, a column, a JSON array, or zero-separated.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io::{BufRead, BufReader, Read};

use anyhow::{Context, Result, bail, ensure};

use super::row::{self, trim, unquote};
use super::text::{self, LONGEST, Text};
use super::{Notes, json, table};
use crate::args::{Layout, Limit};
use crate::input::Input;
use crate::report::{excerpt, is_control};

const NOT_UTF8: &str = "the path is not UTF-8: convert the file, with iconv for one";

/// The paths so far, each spelled as it will come back, and its place.
struct Paths {
    places: HashMap<String, u64>,
    unit: &'static str,
    dedup: bool,
    repeats: usize,
    limit: Limit,
    bytes: u64,
}

pub(super) fn read(
    input: Input,
    layout: &Layout,
    limit: Limit,
    notes: &mut Notes,
) -> Result<Vec<String>> {
    let unit = if layout.raw.null { "path" } else { "line" };
    let mut paths =
        Paths { places: HashMap::new(), unit, dedup: layout.dedup, repeats: 0, limit, bytes: 0 };
    if layout.raw.null {
        zero_separated(BufReader::new(text::gunzip(input, notes)?), &mut paths)?;
    } else {
        let mut text = Text::new(input, notes)?;
        if let Some(column) = &layout.column {
            table::read(
                &mut text,
                column,
                |cell| !cell.contains('/'),
                notes,
                |line, cell| paths.push(line, cell),
            )?;
        } else if json::starts(&mut text, &mut Vec::new(), notes)? {
            json::read(&mut text, notes, |line, item| {
                let path: String = serde_json::from_str(item)
                    .ok()
                    .with_context(|| format!("{} is not a string", excerpt(item)))?;
                paths.push(line, &path)
            })?;
        } else {
            lines(&mut text, &mut paths, notes)?;
        }
    }
    super::numbers::note_repeats(paths.repeats, notes);
    notes.count(paths.places.len(), "paths");
    let mut paths: Vec<String> = paths.places.into_keys().collect();
    paths.sort_unstable();
    Ok(paths)
}

impl Paths {
    fn push(&mut self, place: u64, path: &str) -> Result<()> {
        let spelled: String = path
            .split('/')
            .filter(|segment| !segment.is_empty())
            .flat_map(|segment| ["/", segment])
            .collect();
        ensure!(!spelled.is_empty(), pathdict::Error::BarePath(path.into()));
        ensure!(!spelled.contains('\0'), pathdict::Error::ZeroByte(path.into()));
        ensure!(
            self.unit != "line" || !row::is_failed_formula(path),
            "{} is a spreadsheet's error, where a path should be",
            excerpt(path)
        );
        match self.places.entry(spelled) {
            Entry::Vacant(slot) => {
                self.bytes += slot.key().len() as u64;
                slot.insert(place);
            }
            Entry::Occupied(_) if self.dedup => self.repeats += 1,
            Entry::Occupied(first) => bail!(
                "{} repeats the path of {} {}, and a set holds each once: --dedup drops repeats",
                excerpt(path),
                self.unit,
                first.get()
            ),
        }
        let most = self.limit.paths();
        ensure!(
            self.places.len() as u64 <= most,
            "more paths than the limit of {most}, which --limit raises"
        );
        let most = self.limit.path_bytes();
        ensure!(
            self.bytes <= most,
            "more bytes of paths than the limit of {most}, which grows with --limit"
        );
        Ok(())
    }

    fn push_at(&mut self, place: u64, path: &str) -> Result<()> {
        self.push(place, path).with_context(|| format!("{} {place}", self.unit))
    }
}

/// Whether the first rows have a slash that is not in a number, a fraction or a date.
pub(crate) fn looks_like_paths(input: Input, layout: &Layout) -> bool {
    let is_path = |text: &str| {
        text.split_once('/').is_some_and(|(before, _)| {
            !before.ends_with(|c: char| c.is_ascii_digit()) || before.contains(char::is_alphabetic)
        })
    };
    let (notes, mut piece, mut found, mut seen) = (&mut Notes::default(), Vec::new(), false, 0);
    let Ok(mut text) = Text::new(input, notes) else { return false };
    if let Some(column) = &layout.column {
        let _ = table::read(
            &mut text,
            column,
            |_| false,
            notes,
            |_, cell| {
                (found, seen) = (found || is_path(cell), seen + 1);
                ensure!(seen < 10, "enough");
                Ok(())
            },
        );
        return found;
    }
    // A header such as `serial/id` is followed by numbers.
    while seen < 10 && text.read_row(&mut piece, notes).is_ok_and(|row| row.is_some()) {
        let row = String::from_utf8_lossy(&piece);
        if super::parse_number(&row).is_ok() {
            return false;
        }
        (found, seen) = (found || is_path(&row), seen + 1);
    }
    found
}

fn zero_separated(mut input: impl BufRead, paths: &mut Paths) -> Result<()> {
    let (mut bytes, mut place) = (Vec::new(), 1);
    while input.by_ref().take(LONGEST).read_until(0, &mut bytes)? > 0 {
        ensure!((bytes.len() as u64) < LONGEST, "path {place}: it is far too long");
        let ended = bytes.pop_if(|last| *last == 0).is_some();
        ensure!(
            ended || place > 1 || !bytes.contains(&b'\n'),
            "it has line breaks and no zero byte: leave out -0"
        );
        if !bytes.is_empty() {
            paths.push_at(
                place,
                str::from_utf8(&bytes).ok().with_context(|| format!("path {place}: {NOT_UTF8}"))?,
            )?;
        }
        bytes.clear();
        place += 1;
    }
    Ok(())
}

fn lines(text: &mut Text, paths: &mut Paths, notes: &mut Notes) -> Result<()> {
    let mut piece = Vec::new();
    let mut next_row = |notes: &mut Notes| -> Result<Option<(u64, String)>> {
        let Some(line) = text.read_row(&mut piece, notes)? else { return Ok(None) };
        ensure!(piece.ends_with(b"\n"), "line {line}: it is far too long for a path");
        let row =
            str::from_utf8(&piece).ok().with_context(|| format!("line {line}: {NOT_UTF8}"))?;
        Ok(Some((line, trim(row).into())))
    };
    // A first line without a slash is a header only if every path after it starts with one.
    let (mut header, mut rows) = (None, [next_row(notes)?, next_row(notes)?]);
    if rows[0].as_ref().is_some_and(|(_, row)| !row.contains('/')) && rows[1].is_some() {
        (header, rows) = (rows[0].take(), [rows[1].take(), next_row(notes)?]);
    }
    if let [Some((line, row)), second] = &rows {
        let delimiter = row::delimiter(row);
        let fields: Vec<&str> = row::fields(row, delimiter).map(unquote).collect();
        let absolute = fields.iter().filter(|field| field.starts_with('/')).count();
        let named = header
            .as_ref()
            .filter(|(_, names)| row::fields(names, delimiter).count() == fields.len());
        let is_list = absolute == fields.len() && second.is_none() && named.is_none();
        if fields.len() > 1 && is_list {
            header.inspect(|(line, names)| notes.header(*line, names));
            notes.notice("paths on one line", format!("line {line}: read as {absolute} paths"));
            return fields.iter().try_for_each(|path| paths.push_at(*line, path));
        }
        let has_columns = delimiter == '\t'
            || named.is_some()
            || fields[1..].iter().any(|field| field.starts_with('/'));
        if fields.len() > 1 && delimiter != ' ' && has_columns {
            let (line, row) = named.map_or((line, row), |(line, names)| (line, names));
            return Err(row::needs_column(*line, row, delimiter));
        }
    }
    let (mut first_rows, mut all_absolute) = (rows.into_iter().flatten(), true);
    while let Some((line, row)) =
        first_rows.next().map_or_else(|| next_row(notes), |row| Ok(Some(row)))?
    {
        let path = if row.starts_with('"') {
            unquote(&row).replace("\"\"", "\"")
        } else {
            unquote(&row).into()
        };
        ensure!(
            !path.contains(is_control),
            "line {line}: {} holds a control character: use -0",
            excerpt(&path)
        );
        all_absolute &= path.starts_with('/');
        paths.push_at(line, &path)?;
    }
    match header {
        Some((line, names)) if all_absolute => notes.header(line, &names),
        Some((line, path)) => paths.push_at(line, unquote(&path))?,
        None => {}
    }
    Ok(())
}
