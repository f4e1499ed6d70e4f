//! Helpers for the `column` format, which `encode`, `compare` and `info` share.

use std::io::{self, Write};

use anyhow::Result;
use column::{ChunkStats, Integer, Mapping, Meaning, Options, Storage, View};

use crate::read::{Numbers, with_values};

/// Encodes `numbers` as a column, with their type, meaning and shape.
pub(super) fn write(options: Options, numbers: &Numbers, writer: &mut dyn Write) -> io::Result<()> {
    let options = options.meaning(numbers.meaning);
    with_values!(&numbers.values, values => {
        let mut encoder = match &numbers.shape {
            Some(shape) => options.array_encoder(writer, shape).map_err(io::Error::other)?,
            None => options.encoder(writer),
        };
        encoder.extend_from_slice(values)?;
        encoder.finish().map(drop)
    })
}

/// Returns the maximum value. This decodes, and so validates, the whole column.
pub(super) fn max_value<T: Integer>(bytes: &[u8]) -> Result<Option<T>> {
    let view = View::<T>::new(bytes)?;
    Ok(view.cursor().try_fold(None, |max, value| value.map(|value| max.max(Some(value))))?)
}

pub(super) fn meaning_in_words(meaning: Meaning) -> Option<String> {
    match meaning {
        Meaning::Time(unit) => Some(format!("times in {unit}")),
        Meaning::UtcTime(unit) => Some(format!("UTC times in {unit}")),
        Meaning::Duration(unit) => Some(format!("durations in {unit}")),
        Meaning::Boolean => Some("booleans".into()),
        _ => None,
    }
}

/// Lists each combination of encoding steps with the number of chunks that use it, the most
/// frequent first. For example: `differences, offset, pfor (3); ...`.
pub(super) fn steps_in_words(chunks: &[ChunkStats]) -> Option<String> {
    let mut all = Vec::from_iter(chunks.iter().map(steps_of));
    all.sort_unstable();
    let mut combinations = Vec::from_iter(all.chunk_by(String::eq));
    combinations.sort_by_key(|same| std::cmp::Reverse(same.len()));
    let counted = combinations.iter().map(|same| format!("{} ({})", same[0], same.len()));
    counted.reduce(|text, combination| format!("{text}; {combination}"))
}

fn steps_of(chunk: &ChunkStats) -> String {
    let lag = format!("lag {}", chunk.lag);
    let steps = [
        (chunk.has_mask, "mask"),
        (chunk.runs != 0, "runs"),
        (chunk.lag != 0, &lag),
        (chunk.has_differences, "differences"),
        (chunk.factor != 1, "factor"),
        (chunk.mapping == Mapping::Offset, "offset"),
        (chunk.mapping == Mapping::Centre, "centre"),
        (chunk.mapping == Mapping::Dictionary, "dictionary"),
        (chunk.storage == Storage::Pfor, "pfor"),
        (chunk.storage == Storage::Ncrlite, "ncrlite"),
    ];
    Vec::from_iter(steps.into_iter().filter_map(|(is_taken, name)| is_taken.then_some(name)))
        .join(", ")
}
