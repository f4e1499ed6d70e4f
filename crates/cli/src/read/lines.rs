//! Reads one value or path from each line, or all the numbers from a single line.

use anyhow::{Context, Error, Result, anyhow, bail, ensure};

use super::cell::{self, DELIMITERS};
use super::numbers::cells::Cells;
use super::numbers::{iso, spelling};
use super::paths::Paths;
use super::source::{Source, check_blank};
use super::text::{HEADER_ROWS, Line};
use crate::settings::{Empty, Layout};
use crate::streams::input::{has_extension, without_gz};
use crate::streams::report::excerpt;

pub(super) fn numbers(source: &mut Source<'_>, cells: &mut Cells) -> Result<()> {
    let layout = source.layout;
    let rows = Vec::from_iter(source.rows().cloned());
    let (heading, values) = rows.split_at(heading_len(&rows, layout));
    skip_heading(source, heading, values)?;
    if let [row] = values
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

/// Strips a line of its comment, its spaces, and the comma or semicolon that may end it.
fn content<'a>(line: &'a str, layout: &Layout) -> &'a str {
    let text = cell::trim(layout.comment().cut(line));
    cell::trim(text.strip_suffix([',', ';']).unwrap_or(text))
}

/// Returns what separates the fields of a line, if it has several.
fn delimiter(text: &str, layout: &Layout) -> Option<u8> {
    if is_one_quoted_field(text) {
        return None;
    }
    let found =
        layout.delimiter.into_iter().chain(DELIMITERS).find(|d| text.as_bytes().contains(d));
    found.or_else(|| (text.contains(' ') && !iso::is_date(text)).then_some(b' '))
}

fn is_one_quoted_field(text: &str) -> bool {
    let inside = cell::unquote(text);
    inside.len() < text.len() && !inside.replace("\"\"", "").contains(&text[..1])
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

/// The error for a line of several fields among other lines.
fn several_fields(text: &str, delimiter: u8, header: Option<&Line>) -> Error {
    let shown = excerpt(text);
    let separator = char::from(delimiter);
    let names = header.map(|header| &*header.text).filter(|names| names.contains(separator));
    if let Some(problem) = cell::artefact(text) {
        anyhow!("{shown} {problem}")
    } else if let Some(reading) = spelling::as_one_number(text).filter(|_| names.is_none()) {
        anyhow!(
            "{shown} may be one number with {reading}: write whole numbers in plain digits, or pass --column N if it is a table"
        )
    } else {
        let fields = cell::trim(names.unwrap_or(text)).split(separator);
        let columns = cell::list(fields.filter(|field| separator != ' ' || !field.is_empty()));
        anyhow!(
            "{shown} has several fields, and a table needs --column NAME or N; the columns are {columns}"
        )
    }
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

pub(super) fn paths(source: &mut Source<'_>, paths: &mut Paths) -> Result<()> {
    let layout = source.layout;
    let rows = Vec::from_iter(source.rows().cloned());
    let (heading, values) = rows.split_at(usize::from(layout.header).min(rows.len()));
    if !layout.no_header {
        check_first_paths(values, has_extension(without_gz(&source.name), "csv"))?;
    }
    skip_heading(source, heading, values)?;
    while let Some((line, bytes)) = source.text.next_line()? {
        let whole = cell::decode(bytes);
        let text = cell::trim(&whole);
        if cell::is_blank(text) || layout.comment().starts(text) {
            continue;
        }
        ensure!(
            !text.starts_with('#') || layout.comment.is_some(),
            "line {line}: {} may be a path or a comment: pass --comment none, or --comment '#'",
            excerpt(text)
        );
        let pushed = match cell::unquote(text) {
            _ if layout.quote().is_none() => paths.push_text(line, text),
            inside if text.starts_with('"') => paths.push_text(line, &inside.replace("\"\"", "\"")),
            inside => paths.push_text(line, inside),
        };
        pushed.with_context(|| format!("line {line}"))?;
    }
    Ok(())
}

/// Fails if the first lines look like a table or a header, which would be stored as paths.
fn check_first_paths(rows: &[Line], is_csv: bool) -> Result<()> {
    let Some(first) = rows.first() else { return Ok(()) };
    let is_absolute = |text: &str| cell::bare(text).starts_with('/');
    let text = cell::trim(&first.text);
    let is_table = |&delimiter: &u8| {
        let mut later_fields = text.split(char::from(delimiter)).skip(1);
        let has_several = text.contains(char::from(delimiter)) && !is_one_quoted_field(text);
        has_several && (is_csv || !text.contains('/') || later_fields.any(is_absolute))
    };
    if let Some(delimiter) = DELIMITERS.into_iter().find(is_table) {
        let error = several_fields(text, delimiter, None);
        bail!("line {}: {error}; if each line is one path, pass --no-header", first.number);
    }
    let relative = rows.iter().take_while(|row| !is_absolute(&row.text)).count();
    ensure!(
        relative == 0
            || relative == rows.len()
            || !rows[relative..].iter().all(|row| is_absolute(&row.text)),
        "line {}: {} may be a header, as the paths below it start with a slash: pass --header, \
         or --skip N for several lines, or --no-header if it is a path",
        first.number,
        excerpt(text)
    );
    Ok(())
}
