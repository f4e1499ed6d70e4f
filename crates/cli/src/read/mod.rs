//! Integers and paths from input as people save it. What could mean two things is refused.
//!
//! ```text
//! bytes ─┬─ array ────────────────────────────────────────────┐
//!        └─ text ─ form ─┬─ json, printed ────────────────────┼─ a Sink: numbers or paths
//!                        ├─ console, delimited ─── column ────┤
//!                        └─ the sink's own plain lines ───────┘
//! ```

mod array;
mod column;
mod console;
mod delimited;
mod fence;
mod form;
mod json;
mod lines;
mod notes;
mod number;
mod numbers;
mod paths;
mod printed;
mod row;
mod text;
mod title;
mod values;

use anyhow::{Context, Result, ensure};

pub(crate) use self::notes::Notes;
pub(crate) use self::number::{Notation, PADDED, is_padded, parse as parse_number};
pub(crate) use self::numbers::{Bounds, Numbers};
pub(crate) use self::paths::looks_like_paths;
use self::text::Text;
pub(crate) use self::values::{Typed, Values, with_typed, with_values};
use crate::args::{Layout, Limit};
use crate::input::Input;

/// Adds the input's values to `numbers`, in their order.
pub(crate) fn numbers(
    input: Input,
    layout: &Layout,
    mut numbers: Numbers,
    notes: &mut Notes,
) -> Result<Numbers> {
    let name = input.name.clone();
    let read = || {
        // An array can start with any bytes, so only its name can say that it is compressed.
        let is_raw = layout.raw.binary.is_some() && !name.ends_with(".gz");
        let (first, input) =
            text::peek(if is_raw { Box::new(input) } else { text::gunzip(input, notes)? })?;
        match layout.raw.binary {
            _ if first.starts_with(crate::npy::SIGNATURE) => {
                array::read_npy(input, &mut numbers, notes)
            }
            Some(word) => array::read_raw(input, word, &mut numbers),
            None => form::read(Text::new(input, notes)?, layout, &mut numbers, notes),
        }
    };
    read().context(name)?;
    numbers.conclude(notes);
    Ok(numbers)
}

/// Reads a set of paths.
pub(crate) fn paths(
    input: Input,
    layout: &Layout,
    limit: Limit,
    notes: &mut Notes,
) -> Result<Vec<String>> {
    let name = input.name.clone();
    paths::read(input, layout, limit, notes).context(name)
}

/// Gives `visit` each line that is not empty, as it is: a request may hold anything.
pub(crate) fn requests(input: Input, mut visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let name = input.name.clone();
    let mut text = Text::new(input, &mut Notes::default()).context(name.clone())?;
    let mut piece = Vec::new();
    while text.read_piece(&mut piece).with_context(|| name.clone())? {
        ensure!(piece.pop() == Some(b'\n'), "{name}: line {}: it is far too long", text.lines + 1);
        let request =
            str::from_utf8(&piece).with_context(|| format!("{name}: line {}", text.lines))?;
        if !request.is_empty() {
            visit(request)?;
        }
    }
    Ok(())
}
