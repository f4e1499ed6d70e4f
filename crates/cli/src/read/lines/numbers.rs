//! Reads one number or time from each line, or all of them from a single line.

use anyhow::{Context, Error, Result, anyhow, bail};

use super::{delimiter, has_comma_fraction, several_fields, skip_heading};
use crate::read::cell;
use crate::read::numbers::cells::Cells;
use crate::read::numbers::{iso, spelling};
use crate::read::source::{Source, check_blank};
use crate::read::text::{HEADER_ROWS, Line};
use crate::settings::{Empty, Layout};
use crate::streams::report::excerpt;

pub(in crate::read) fn numbers(source: &mut Source<'_>, cells: &mut Cells) -> Result<()> {
    let layout = source.layout;
    let rows = Vec::from_iter(source.rows().cloned());
    let (heading, values) = rows.split_at(heading_len(&rows, layout));
    skip_heading(source, heading, values)?;
    if let [row] = values
        && !has_comma_fraction(content(&row.text, layout))
        && let Some(delimiter) = delimiter(content(&row.text, layout), layout)
        && (heading.is_empty() || layout.delimiter.is_some())
    {
        return one_line(source, row, delimiter, cells);
    }
    each_line(source, heading.last(), cells)
}

/// Returns how many of the rows are a header and the titles above it. A header is a name without
/// digits. A title has several words, or stands apart from the next row. Anything else is left to
/// be refused as a value, because `id`, `unknown`, `5` may have two of those.
fn heading_len(rows: &[Line], layout: &Layout) -> usize {
    if layout.header || layout.no_header {
        return usize::from(layout.header).min(rows.len());
    }
    let mut len = 0;
    for (index, row) in rows.iter().enumerate().take(HEADER_ROWS) {
        let text = cell::bare(content(&row.text, layout));
        let is_value = iso::is_date(text) || spelling::parse(text, layout.notation()).is_ok();
        if text.is_empty() && index > 0 {
            // This is `""`, an empty row as a CSV writer saves it in a file of one column.
            continue;
        } else if is_value || !text.contains(char::is_alphabetic) {
            break;
        } else if spelling::is_name(text) {
            len = index + 1;
        }
        let stands_apart = rows.get(index + 1).is_some_and(|next| next.number > row.number + 1);
        if !text.contains(' ') && !stands_apart && !text.starts_with("sep=") {
            break;
        }
    }
    len
}

/// Strips a line of its comment, its spaces, and the comma or semicolon that may end it.
fn content<'a>(line: &'a str, layout: &Layout) -> &'a str {
    let text = cell::trim(layout.comment().cut(line));
    cell::trim(text.strip_suffix([',', ';']).unwrap_or(text))
}

fn each_line(source: &mut Source<'_>, header: Option<&Line>, cells: &mut Cells) -> Result<()> {
    let Source { text, layout, notes, .. } = source;
    // The first of the blank lines since the previous value.
    let mut blank = None;
    loop {
        if blank.is_none() {
            cells.push_plain_lines(text)?;
        }
        let Some((line, bytes)) = text.next_line()? else { return Ok(()) };
        let at = || format!("line {line}");
        if blank.is_none() && cells.push_if_simple(line, bytes).with_context(at)? {
            continue;
        }
        let whole = cell::decode(bytes);
        let value = content(&whole, layout);
        let has_comment = layout.comment().cut(&whole).len() < whole.len();
        notes.lost.extend(has_comment.then_some("comments"));
        if !cell::is_blank(value) {
            check_blank(blank.take(), layout, cells)?;
            let is_plain = spelling::plain(value.as_bytes()).is_some();
            notes.lost.extend((!is_plain).then_some("values not in plain decimal"));
            let is_first = cells.is_empty() && header.is_none();
            let pushed = match delimiter(value, layout) {
                Some(delimiter) => Err(several_fields(value, delimiter, header)),
                None => cells.push_text(line, value),
            };
            pushed.map_err(|error| advise_header(error, value, is_first)).with_context(at)?;
        } else if !has_comment && layout.empty == Some(Empty::Missing) {
            cells.push_text(line, "").with_context(at)?;
        } else if !has_comment {
            blank.get_or_insert(line);
        }
    }
}

fn advise_header(error: Error, text: &str, is_first: bool) -> Error {
    if !is_first || !text.contains(char::is_alphabetic) || iso::is_date(cell::bare(text)) {
        return error;
    }
    anyhow!("{error}; if it is a header, pass --header, or --skip N for several lines")
}

/// Reads a row that holds all the values. It may be far longer than the copy in `row`.
fn one_line(source: &mut Source<'_>, row: &Line, delimiter: u8, cells: &mut Cells) -> Result<()> {
    let Source { text, layout, notes, .. } = source;
    let at = || format!("line {}", row.number);
    let start = content(&row.text, layout);
    if let Some(reading) =
        spelling::as_one_number(start).filter(|_| layout.delimiter.is_none() && !layout.repr.hex)
    {
        bail!(
            "{}: {} may be one number with {reading}: write whole numbers in plain digits, or pass \
             --delimiter '{}' if it is several",
            at(),
            excerpt(start),
            char::from(delimiter)
        );
    }
    notes.lost.insert("values on one line");
    text.skip_to(row.number)?;
    while text.line == row.number
        && let Some((line, bytes)) = text.next_field(delimiter)?
    {
        if cells.push_if_simple(line, bytes.trim_ascii()).with_context(at)? {
            continue;
        }
        let field = cell::decode(bytes).into_owned();
        let value = layout.comment().cut(&field);
        if value.len() < field.len() {
            text.skip_to(line + 1)?;
        }
        // A delimiter may end the line, and spaces may be repeated.
        if !cell::trim(value).is_empty() || text.line == line && delimiter != b' ' {
            cells.push_text(line, value).with_context(at)?;
        }
    }
    while let Some((_, bytes)) = text.next_line()? {
        if !cell::is_blank(layout.comment().cut(&cell::decode(bytes))) {
            return Err(several_fields(start, delimiter, None).context(at()));
        }
    }
    Ok(())
}
