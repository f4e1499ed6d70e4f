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
    } else if has_comma_fraction(text) && names.is_none() {
        anyhow!(
            "{shown} may be one time with a decimal comma: pass --delimiter none if it is, or \
             --column N if it is a table"
        )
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

/// Whether the text is a time such as `2024-03-01 10:00:00,125`, as many logs write it.
fn has_comma_fraction(text: &str) -> bool {
    text.split_once(',').is_some_and(|(time, rest)| {
        iso::is_date(time) && time.contains(':') && cell::is_digits(rest)
    })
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
    let is_csv = has_extension(without_gz(&source.name), "csv");
    heading.iter().chain(values.first()).try_for_each(|row| check_one_path(row, layout, is_csv))?;
    if !layout.no_header {
        check_no_header(values)?;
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
            inside if text.starts_with('"') && has_octal_escape(inside) => Err(anyhow!(
                "{} has escapes, as git writes them: list the paths with its -z, and pass -0",
                excerpt(text)
            )),
            inside if text.starts_with('"') => paths.push_text(line, &inside.replace("\"\"", "\"")),
            inside => paths.push_text(line, inside),
        };
        pushed.with_context(|| format!("line {line}"))?;
    }
    Ok(())
}

/// Whether a quoted path has an escape such as `\303`. Other backslashes are left alone, since paths
/// from Windows have them.
fn has_octal_escape(path: &str) -> bool {
    let is_byte =
        |rest: &str| matches!(rest.as_bytes(), [b'2' | b'3', b'0'..=b'7', b'0'..=b'7', ..]);
    path.split('\\').skip(1).filter(|rest| is_byte(rest)).count() >= 2
}

/// Fails if one of the first lines looks like a row of a table, which would be stored as a path.
fn check_one_path(row: &Line, layout: &Layout, is_csv: bool) -> Result<()> {
    let text = cell::trim(&row.text);
    let Some(delimiter) = delimiter(text, layout).filter(|&found| found != b' ') else {
        return Ok(());
    };
    let mut later_fields = text.split(char::from(delimiter)).skip(1);
    ensure!(
        !is_csv && text.contains('/') && !later_fields.any(is_absolute),
        "line {}: {}; if each line is one path, pass --delimiter none",
        row.number,
        several_fields(text, delimiter, None)
    );
    Ok(())
}

fn is_absolute(path: &str) -> bool {
    cell::bare(path).starts_with('/')
}

/// Fails if only the first lines do not start with a slash, as they would be stored as paths.
fn check_no_header(rows: &[Line]) -> Result<()> {
    let Some(first) = rows.first() else { return Ok(()) };
    let relative = rows.iter().take_while(|row| !is_absolute(&row.text)).count();
    ensure!(
        relative == 0
            || relative == rows.len()
            || !rows[relative..].iter().all(|row| is_absolute(&row.text)),
        "line {}: {} may be a header, as the paths below it start with a slash: pass --header, \
         or --skip N for several lines, or --no-header if it is a path",
        first.number,
        excerpt(cell::trim(&first.text))
    );
    Ok(())
}
