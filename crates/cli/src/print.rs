//! Decoded values and paths, written out.

use std::fmt::Write;
use std::io::Read;

use anyhow::{Context, Result, bail};
use pathdict::PathSet;

use crate::args::{Word, check_limit};
use crate::encoded::Decoder;
use crate::format::Format;
use crate::output::Output;
use crate::report::{Progress, excerpt, is_control, printable};

/// Decodes integers from the input called `name`, to text or an array, in constant memory.
pub(crate) fn integers(
    format: Format,
    (name, input): (&str, impl Read),
    binary: Option<Word>,
    limit: u64,
    output: &mut Output,
) -> Result<()> {
    let place = || format!("{name}, read as {format}");
    let mut decoder = Decoder::new(format, input).with_context(place)?;
    check_limit(decoder.total(), "values", limit).with_context(place)?;
    let mut progress = Progress::new(Some(decoder.total()), "values").hidden_if(output.is_terminal);
    let mut bytes = Vec::new();
    while let Some(batch) = decoder.next_batch().with_context(place)? {
        output.put(match binary {
            None => lines(batch, &mut bytes),
            Some(word) => array(batch, word, &mut bytes).with_context(place)?,
        })?;
        progress.advance(batch.len());
    }
    Ok(())
}

fn array<'a>(values: &[u64], word: Word, bytes: &'a mut Vec<u8>) -> Result<&'a [u8]> {
    bytes.clear();
    match word {
        Word::U64 => bytes.extend(values.iter().flat_map(|value| value.to_le_bytes())),
        Word::U32 => match values.iter().find(|&&value| value > u32::MAX.into()) {
            None => bytes.extend(values.iter().flat_map(|&value| (value as u32).to_le_bytes())),
            Some(value) => bail!("{value} is too large for u32: use --binary u64"),
        },
    }
    Ok(bytes)
}

/// The digits of each number below 10,000, with leading zeros.
static FOUR_DIGITS: [[u8; 4]; 10_000] = {
    let (mut table, mut n) = ([[0; 4]; 10_000], 0);
    while n < 40_000 {
        table[n / 4][n % 4] = b'0' + (n / 4 / [1000, 100, 10, 1][n % 4] % 10) as u8;
        n += 1;
    }
    table
};

/// One value a line. Neighbours in a set mostly share all but their last four digits, so the others
/// are worked out only when they change.
pub(crate) fn lines<'a>(values: &[u64], room: &'a mut Vec<u8>) -> &'a [u8] {
    const MOST: usize = 21;
    room.resize(room.len().max(MOST * values.len()), 0);
    let (mut digits, mut end) = (itoa::Buffer::new(), 0);
    let (mut high, mut high_digits, mut high_len) = (0, [0; 16], 0);
    for &value in values {
        let line = &mut room[end..end + MOST];
        if value / 10_000 != high && value >= 10_000 {
            high = value / 10_000;
            let text = digits.format(high).as_bytes();
            high_len = text.len().min(16);
            high_digits[..high_len].copy_from_slice(text);
        }
        let len = if value >= 10_000 {
            line[..16].copy_from_slice(&high_digits);
            line[high_len..high_len + 4].copy_from_slice(&FOUR_DIGITS[(value % 10_000) as usize]);
            high_len + 4
        } else {
            let len = (value | 1).ilog10() as usize + 1;
            let word = u32::from_le_bytes(FOUR_DIGITS[value as usize]) >> (32 - 8 * len);
            line[..4].copy_from_slice(&word.to_le_bytes());
            len
        };
        line[len] = b'\n';
        end += len + 1;
    }
    &room[..end]
}

/// Refuses a set that cannot be printed one path a line.
pub(crate) fn check_printable(set: &PathSet) -> Result<()> {
    match set.edges().find(|edge| edge.word.contains(is_control)) {
        Some(edge) => bail!(
            "the segment {} holds a line break or a control character: use -0",
            excerpt(edge.word)
        ),
        None => Ok(()),
    }
}

pub(crate) fn paths(set: &PathSet, end: char, output: &mut Output) -> Result<()> {
    let mut progress = Progress::new(Some(set.len()), "paths").hidden_if(output.is_terminal);
    set.iter().try_for_each(|mut path| {
        path.push(end);
        progress.advance(1);
        output.put(path)
    })
}

/// The graph in Graphviz's language. Every path ends at the one node `end`.
pub(crate) fn dot(set: &PathSet, output: &mut Output) -> Result<()> {
    output.put("digraph paths {\n  rankdir=LR;\n  node [shape=point];\n  n0 [shape=circle, label=\"/\"];\n")?;
    if !set.is_empty() {
        output.put("  end [shape=doublecircle, label=\"\"];\n")?;
    }
    for edge in set.edges() {
        let label =
            printable(edge.word).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        let mut line = format!("  n{} -> ", edge.from);
        match edge.to {
            Some(node) => write!(line, "n{node}")?,
            None => line += "end",
        }
        output.put(format!("{line} [label=\"{label}\"];\n"))?;
    }
    output.put("}\n")
}
