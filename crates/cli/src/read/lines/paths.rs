//! Reads one path from each line.

use anyhow::{Context, Result, anyhow, ensure};

use super::{delimiter, several_fields, skip_heading};
use crate::read::cell;
use crate::read::paths::Paths;
use crate::read::source::Source;
use crate::read::text::Line;
use crate::settings::Layout;
use crate::streams::input::has_inner_extension;
use crate::streams::report::excerpt;

pub(in crate::read) fn paths(source: &mut Source<'_>, paths: &mut Paths) -> Result<()> {
    let layout = source.layout;
    let rows = Vec::from_iter(source.rows().cloned());
    let (heading, values) = rows.split_at(usize::from(layout.header).min(rows.len()));
    let is_csv = has_inner_extension(&source.name, "csv");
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

/// Whether a quoted path has an escape such as `\303`. Other backslashes are left alone, since
/// paths from Windows have them.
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
