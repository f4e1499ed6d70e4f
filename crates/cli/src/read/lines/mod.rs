//! Reads text that is neither a table nor JSON.
//!
//! [`numbers`](mod@numbers) and [`paths`](mod@paths) have different rules, since nearly any line
//! is a valid path. This file has what both need: skipping a header, and refusing a table.

mod numbers;
mod paths;

use anyhow::{Error, Result, anyhow, ensure};

pub(super) use self::numbers::numbers;
pub(super) use self::paths::paths;
use super::cell::{self, DELIMITERS};
use super::numbers::{iso, spelling};
use super::source::Source;
use super::text::Line;
use crate::settings::Layout;
use crate::streams::report::excerpt;

/// Skips the titles, the header and the comments above the first of `values`.
fn skip_heading(source: &mut Source<'_>, heading: &[Line], values: &[Line]) -> Result<()> {
    if let Some((header, titles)) = heading.split_last() {
        source.check_header(header, &header.text)?;
        // A page that says "Access denied" must not pass for the header of an empty list.
        ensure!(
            !values.is_empty(),
            "line {}: {} is not a value, and none follows it: if it is the header of an empty \
             list, pass it as --column NAME",
            header.number,
            excerpt(cell::trim(&header.text))
        );
        titles.iter().for_each(|title| source.notes.skipped("title", title));
        source.notes.skipped("header", header);
        return source.text.skip_to(header.number + 1);
    }
    match values.first() {
        Some(first) if first.number > source.head[0].number => {
            source.notes.lost.insert("comments");
            source.text.skip_to(first.number)
        }
        Some(_) => Ok(()),
        None => source.check_empty(),
    }
}

/// Returns what separates the fields of a line, if it has several.
fn delimiter(text: &str, layout: &Layout) -> Option<u8> {
    let has = |delimiter: &u8| text.as_bytes().contains(delimiter);
    let found = match layout.delimiter {
        _ if is_one_quoted_field(text) => return None,
        Some(delimiter) => return Some(delimiter).filter(has),
        None => DELIMITERS.into_iter().chain([b' ']).find(has)?,
    };
    // A date may have spaces, and a comma before its year.
    let before = text.split(char::from(found)).next().unwrap_or_default();
    let is_one_date = iso::is_date(text) && (found == b' ' || !iso::is_date(before));
    (!is_one_date).then_some(found)
}

fn is_one_quoted_field(text: &str) -> bool {
    let inside = cell::unquote(text);
    inside.len() < text.len() && !inside.replace("\"\"", "").contains(&text[..1])
}

/// The error for a line of several fields among other lines.
fn several_fields(text: &str, delimiter: u8, header: Option<&Line>) -> Error {
    let shown = excerpt(text);
    let separator = char::from(delimiter);
    let names = header.map(|header| &*header.text).filter(|names| names.contains(separator));
    if let Some(problem) = cell::artefact(text) {
        anyhow!("{shown} {problem}")
    } else if has_comma_fraction(text) && names.is_none() {
        anyhow!(
            "{shown} may be one time with a decimal comma: pass --delimiter none if it is, or \
             --column N if it is a table"
        )
    } else if let Some(reading) = spelling::as_one_number(text).filter(|_| names.is_none()) {
        anyhow!(
            "{shown} may be one number with {reading}: write whole numbers in plain digits, or pass \
             --column N if it is a table"
        )
    } else if header.is_some() && names.is_none() {
        anyhow!(
            "{shown} has several fields under one name: if it holds all the values, pass \
             --delimiter '{separator}'"
        )
    } else {
        let fields = cell::trim(names.unwrap_or(text)).split(separator);
        let columns = cell::list(fields.filter(|field| separator != ' ' || !field.is_empty()));
        anyhow!(
            "{shown} has several fields, and a table needs --column NAME or N; the columns are {columns}"
        )
    }
}

/// Whether the text is a time such as `2024-03-01 10:00:00,125`, as many logs write it.
fn has_comma_fraction(text: &str) -> bool {
    text.split_once(',').is_some_and(|(time, rest)| {
        iso::is_date(time) && time.contains(':') && cell::is_digits(rest)
    })
}
