//! Writes decoded values and paths as text, as a binary array, or as a Graphviz graph.

use std::fmt::Write;
use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
use column::Meaning;
use pathdict::PathSet;

use crate::calendar::{self, Scale};
use crate::encoded::{Decoder, checked_len};
use crate::format::Format;
use crate::npy::{self, Element};
use crate::settings::{Limit, check_limit};
use crate::streams::output::Output;
use crate::streams::report::{Progress, excerpt, is_control, printable};

/// How to write decoded values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// Times in ISO 8601, and anything else in decimal.
    Text,
    /// Times in ISO 8601, and nothing else.
    Iso,
    Decimal,
    Hex,
    Array(Element),
    /// A `.npy` file of the given type, or else of the stored one.
    Npy(Option<Element>),
}

/// A column does not start with its number of values. One of up to this many bytes is counted
/// before it is decoded, and a longer one is held to the limit as it is streamed.
const COUNTED_COLUMN_BYTES: u64 = 16 << 20;

/// Decodes integers and writes them as text or as an array. `name` is the input's name, for error
/// messages. Memory use is bounded, except that a column is read whole before it is written as
/// `.npy`, whose header needs the number of values.
pub(crate) fn integers(
    format: Format,
    (name, mut input): (&str, impl Read),
    style: Style,
    limit: Limit,
    output: &mut Output,
) -> Result<()> {
    let context = || format!("{name}, read as {format}");
    let mut start = Vec::new();
    let mut counted = None;
    if format == Format::Column {
        let max = if let Style::Npy(_) = style { u64::MAX } else { COUNTED_COLUMN_BYTES };
        if (input.by_ref().take(max).read_to_end(&mut start).with_context(context)? as u64) < max {
            counted = Some(checked_len(format, &start, limit).with_context(context)?);
        }
    }
    let mut decoder = Decoder::new(format, start.chain(input)).with_context(context)?;
    let total = decoder.total().or(counted);
    check_limit(total.unwrap_or(0), "values", limit.values()).with_context(context)?;
    let mut progress = Progress::new(total, "values").hidden_if(output.is_terminal);
    let stored = decoder.element();
    let mut formatter = Formatter::new(style, stored).with_context(context)?;
    if let (Style::Npy(wanted), Some(total)) = (style, total) {
        let element = wanted.unwrap_or(stored.in_numpy());
        output.put(npy::header(element, decoder.shape().unwrap_or(&[total])))?;
    }
    let mut count = 0;
    while let Some(batch) = decoder.next_batch().with_context(context)? {
        count += batch.len() as u64;
        check_limit(count, "values or more", limit.values()).with_context(context)?;
        output.put(formatter.format(batch).with_context(context)?)?;
        progress.advance(batch.len());
    }
    Ok(())
}

/// Turns batches of values into the bytes to write.
pub(crate) struct Formatter {
    style: Style,
    stored: Element,
    times: Option<calendar::Printer>,
    bytes: Vec<u8>,
}

impl Formatter {
    pub(crate) fn new(style: Style, stored: Element) -> Result<Self> {
        let scale = Scale::of(stored.meaning).filter(|_| matches!(style, Style::Text | Style::Iso));
        ensure!(
            style != Style::Iso || scale.is_some(),
            "--iso is for a column of times, and this holds durations or plain numbers"
        );
        Ok(Self { style, stored, times: scale.map(calendar::Printer::new), bytes: Vec::new() })
    }

    /// Formats values that have been widened to `u64`. Text gets a line feed after each.
    pub(crate) fn format(&mut self, batch: &[u64]) -> Result<&[u8]> {
        let Self { style, stored, times, bytes } = self;
        match *style {
            Style::Array(wanted) | Style::Npy(Some(wanted)) => array(batch, *stored, wanted, bytes),
            Style::Npy(None) => array(batch, *stored, stored.in_numpy(), bytes),
            Style::Text | Style::Decimal if times.is_none() && !stored.is_signed => {
                Ok(lines(batch, bytes))
            }
            _ => {
                bytes.clear();
                for value in batch.iter().map(|&value| stored.value(value)) {
                    match times {
                        Some(times) => times.write(value, bytes),
                        None if *style == Style::Hex => hex(value, bytes),
                        None => decimal(value, bytes),
                    }
                    bytes.push(b'\n');
                }
                Ok(bytes)
            }
        }
    }
}

/// Appends a value whose magnitude fits in 64 bits.
pub(crate) fn decimal(value: i128, out: &mut Vec<u8>) {
    out.extend((value < 0).then_some(b'-'));
    out.extend(itoa::Buffer::new().format(value.unsigned_abs() as u64).as_bytes());
}

/// Appends a value in whole bytes and in capitals, as OpenSSL prints serial numbers.
fn hex(value: i128, out: &mut Vec<u8>) {
    out.extend((value < 0).then_some(b'-'));
    let magnitude = value.unsigned_abs() as u64;
    let digits = (0..2 * ((magnitude | 1).ilog2() / 8 + 1)).rev();
    out.extend(digits.map(|at| b"0123456789ABCDEF"[(magnitude >> (4 * at)) as usize % 16]));
}

/// Converts values of the type `stored` to a little-endian array of the type `wanted`, in `bytes`.
/// Fails if a value does not fit.
fn array<'a>(
    values: &[u64],
    stored: Element,
    wanted: Element,
    bytes: &'a mut Vec<u8>,
) -> Result<&'a [u8]> {
    if wanted.meaning == Meaning::Boolean
        && let Some(&value) = values.iter().find(|&&value| value > 1)
    {
        bail!("it is marked as booleans, but holds {}: use --binary {stored}", stored.value(value));
    }
    let range = wanted.range();
    let is_wider = range.contains(stored.range().start()) && range.contains(stored.range().end());
    if !is_wider
        && let Some(value) =
            values.iter().map(|&value| stored.value(value)).find(|value| !range.contains(value))
    {
        let problem = if value < 0 { "too small" } else { "too large" };
        bail!("{value} is {problem} for {wanted}: use --binary {stored}");
    }
    bytes.clear();
    match wanted.size {
        1 => bytes.extend(values.iter().map(|&value| value as u8)),
        2 => bytes.extend(values.iter().flat_map(|&value| (value as u16).to_le_bytes())),
        4 => bytes.extend(values.iter().flat_map(|&value| (value as u32).to_le_bytes())),
        _ => bytes.extend(values.iter().flat_map(|value| value.to_le_bytes())),
    }
    Ok(bytes)
}

/// The digits of each number below 10,000, with leading zeros.
static FOUR_DIGITS: [[u8; 4]; 10_000] = {
    let mut table = [[0; 4]; 10_000];
    let mut n = 0;
    while n < 40_000 {
        table[n / 4][n % 4] = b'0' + (n / 4 / [1000, 100, 10, 1][n % 4] % 10) as u8;
        n += 1;
    }
    table
};

/// Formats the values in decimal, one per line, and returns the part of `buffer` that holds them.
///
/// Consecutive values in a set usually differ only in their last four digits. Those come from a
/// lookup table, and the higher digits are formatted again only when they change.
fn lines<'a>(values: &[u64], buffer: &'a mut Vec<u8>) -> &'a [u8] {
    // A `u64` has up to 20 digits, and a line feed follows them.
    const MAX_LINE_LEN: usize = 21;
    buffer.resize(buffer.len().max(MAX_LINE_LEN * values.len()), 0);
    let mut digits = itoa::Buffer::new();
    let mut end = 0;
    let mut high = 0;
    let mut high_digits = [0; 16];
    let mut high_len = 0;
    for &value in values {
        let line = &mut buffer[end..end + MAX_LINE_LEN];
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
    &buffer[..end]
}

/// Fails if a path has a control character, because it could not safely be printed as one line.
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

/// Writes the set's graph in Graphviz's DOT language. Every path ends at a single node called
/// `end`.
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
