//! Reads integers, times and paths from files as other programs save them.
//!
//! ```text
//! gunzip ─┬─ .npy or --binary ───────────────────────────────┐
//!         └─ text ─┬─ lines ──────────────┐                  ├─ values
//!                  ├─ a table (--column) ─┼─ cells ─ parse ──┘
//!                  └─ JSON ───────────────┘
//! ```
//!
//! [`text`] turns bytes into numbered lines. [`lines`], [`table`] and [`json`] split those into
//! cells, and hand them to a sink, which is in [`numbers`](mod@numbers) or in [`paths`](mod@paths).
//! [`source`] chooses among the three. [`cell`] has the tests on a cell's text that they share, and
//! [`notes`] records what was skipped or changed.
//!
//! Nothing is ignored unless that is surely right, or a flag says so. Input that can be read in two
//! ways is an error, which names the line and the flag that settles it.

mod cell;
mod json;
mod lines;
mod notes;
mod numbers;
mod paths;
mod source;
mod table;
mod text;

use anyhow::{Context, Result};

pub(crate) use self::notes::Notes;
use self::numbers::array;
use self::numbers::cells::Cells;
pub(crate) use self::numbers::list::{Numbers, Target};
pub(crate) use self::numbers::values::{Values, with_values};
use self::paths::Paths;
use self::source::Source;
use self::text::Text;
use crate::settings::{Layout, Limit};
use crate::streams::input::{Input, has_extension};

/// Reads integers or times into `numbers`, in input order.
pub(crate) fn numbers(
    input: Input,
    layout: &Layout,
    numbers: Numbers,
    notes: &mut Notes,
) -> Result<Numbers> {
    let name = input.name.clone();
    let read = || match open(input, layout, notes)? {
        Opened::Array(input) => array::read(input, layout, numbers, notes),
        Opened::Text(input) => Source::new(input, layout, notes)?.numbers(numbers),
    };
    read().context(name).inspect(|numbers| notes.count(numbers.values.len(), "values"))
}

/// Parses one integer or time that was given on the command line.
pub(crate) fn argument(text: &str, layout: &Layout, numbers: Numbers) -> Result<Numbers> {
    let mut cells = Cells::new(numbers, layout);
    cells.push_text(1, text).and_then(|()| cells.finish())
}

/// Reads a set of paths, and sorts it.
pub(crate) fn paths(
    input: Input,
    layout: &Layout,
    limit: Limit,
    notes: &mut Notes,
) -> Result<Vec<String>> {
    let name = input.name.clone();
    let paths = Paths::new(layout, limit);
    let read = || match gunzip(input, notes)? {
        input if layout.repr.null => paths.read_zero_separated(input, notes),
        input => Source::new(input, layout, notes)?.paths(paths),
    };
    read().context(name)
}

pub(crate) enum NumbersOrPaths {
    Numbers(Box<Numbers>),
    Paths(Vec<String>),
}

/// Reads paths if the input starts with some, and otherwise reads into `numbers`.
pub(crate) fn numbers_or_paths(
    input: Input,
    layout: &Layout,
    numbers: Numbers,
    limit: Limit,
    notes: &mut Notes,
) -> Result<NumbersOrPaths> {
    if layout.repr.null {
        return paths(input, layout, limit, notes).map(NumbersOrPaths::Paths);
    }
    let name = input.name.clone();
    let read = || {
        let numbers = match open(input, layout, notes)? {
            Opened::Array(input) => array::read(input, layout, numbers, notes),
            Opened::Text(input) => match Source::new(input, layout, notes)? {
                source if source.starts_with_paths() => {
                    return source.paths(Paths::new(layout, limit)).map(NumbersOrPaths::Paths);
                }
                source => source.numbers(numbers),
            },
        };
        numbers.map(|numbers| NumbersOrPaths::Numbers(numbers.into()))
    };
    read().context(name)
}

/// Calls `visit` with each non-empty line, unchanged. Nothing is trimmed or treated as a comment,
/// because a request path may contain any character.
pub(crate) fn requests(input: Input, mut visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let name = input.name.clone();
    let mut text =
        gunzip(input, &mut Notes::default()).and_then(Text::new).context(name.clone())?;
    while let Some((line, bytes)) = text.next_line().with_context(|| name.clone())? {
        let request = str::from_utf8(bytes).ok().filter(|request| !request.contains('\0'));
        let request =
            request.with_context(|| format!("{name}: line {line}: {}", text::NOT_TEXT))?;
        if !request.is_empty() {
            visit(request)?;
        }
    }
    Ok(())
}

enum Opened {
    Array(Input),
    Text(Input),
}

fn open(input: Input, layout: &Layout, notes: &mut Notes) -> Result<Opened> {
    // A bare array can start like gzip by chance, so only its name gets it decompressed.
    let is_bare = layout.repr.binary.is_some();
    let may_be_gzip = !is_bare || has_extension(&input.name, "gz");
    let mut input = if may_be_gzip { gunzip(input, notes)? } else { input };
    let is_array = is_bare || input.peek(crate::npy::SIGNATURE.len())? == crate::npy::SIGNATURE;
    Ok(if is_array { Opened::Array(input) } else { Opened::Text(input) })
}

fn gunzip(mut input: Input, notes: &mut Notes) -> Result<Input> {
    if input.peek(2)? != [0x1f, 0x8b] {
        return Ok(input);
    }
    notes.lost.insert("gzip's wrapping");
    Ok(input.gunzip())
}
