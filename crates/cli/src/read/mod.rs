//! Integers and paths from input as people save it. What could mean two things is refused.

mod json;
mod lines;
mod number;
mod numbers;
mod paths;
mod row;
mod table;
mod text;

use std::collections::BTreeSet;
use std::io::Read;

use anyhow::{Context, Result, ensure};

pub(crate) use self::number::parse as parse_number;
pub(crate) use self::numbers::{Numbers, Values, with_values};
pub(crate) use self::paths::looks_like_paths;
use self::text::Text;
use crate::args::{Layout, Limit, Word};
use crate::format::Format;
use crate::input::Input;

/// What the input held beside its values.
#[derive(Default)]
pub(crate) struct Notes {
    /// For the user, once the work has succeeded.
    notices: Vec<String>,
    /// What decoding will not bring back. Line ends, blank lines and spaces do not count.
    pub(crate) lost: BTreeSet<&'static str>,
}

impl Notes {
    fn notice(&mut self, lost: &'static str, notice: String) {
        self.lost.insert(lost);
        self.notices.push(notice);
    }

    fn header(&mut self, line: u64, text: &str) {
        self.notice(
            "a header",
            format!("line {line}: skipped the header {}", crate::report::excerpt(text)),
        );
    }

    /// Nothing at all is a valid input, but more often a failed export.
    fn count(&mut self, count: usize, what: &str) {
        self.notices.extend((count == 0).then(|| format!("it holds no {what}")));
    }

    pub(crate) fn report(&self, name: &str) {
        self.notices
            .iter()
            .for_each(|notice| crate::report::notice(format_args!("{name}: {notice}")));
    }
}

/// Reads values that `format` can hold, in their order.
pub(crate) fn numbers(
    input: Input,
    layout: &Layout,
    format: Format,
    limit: u64,
    notes: &mut Notes,
) -> Result<Numbers> {
    let (name, mut numbers) = (input.name.clone(), Numbers::new(format, limit));
    match layout.raw.binary {
        // An array can start with any bytes, so only its name can say that it is compressed.
        Some(word) if name.ends_with(".gz") => {
            text::gunzip(input, notes).and_then(|input| array(input, word, &mut numbers))
        }
        Some(word) => array(input, word, &mut numbers),
        None => Text::new(input, notes).and_then(|mut text| match &layout.column {
            Some(column) => {
                table::read(&mut text, column, number::is_header, notes, |line, cell| {
                    numbers.push(line, number::parse(cell)?)
                })
            }
            None => lines::read(&mut text, &mut numbers, notes),
        }),
    }
    .context(name)?;
    notes.count(numbers.values.len(), "values");
    Ok(numbers)
}

fn array(mut input: impl Read, word: Word, numbers: &mut Numbers) -> Result<()> {
    let (size, mut bytes, mut values) = (word as usize, Vec::new(), Vec::new());
    numbers.unit = "value";
    while input.by_ref().take(1 << 18).read_to_end(&mut bytes)? > 0 {
        match word {
            Word::U32 => values.extend(
                bytes.as_chunks().0.iter().map(|&bytes| u64::from(u32::from_le_bytes(bytes))),
            ),
            Word::U64 => {
                values.extend(bytes.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)))
            }
        }
        numbers.extend(numbers.values.len() as u64 + 1, &values)?;
        let over = bytes.len() % size;
        ensure!(over == 0, "its length is not a multiple of {size} bytes: {over} are left over");
        bytes.clear();
        values.clear();
    }
    Ok(())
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
