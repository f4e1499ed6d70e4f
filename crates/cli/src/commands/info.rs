//! The `info` subcommand: validates an encoded file, and shows what takes up its space.

use std::fmt::Write;
use std::ops::RangeInclusive;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, bail};
use serde_json::{Map, Value, json};

use super::columns;
use crate::args::Info;
use crate::encoded::{Paths, checked_len, is_certificate};
use crate::foreign;
use crate::format::{self, Format, name_of};
use crate::npy;
use crate::settings::{Limit, check_limit};
use crate::streams::input::Input;
use crate::streams::output::show;

struct Description {
    format: Format,
    count: u64,
    /// Facts that are specific to the format, each with its JSON key.
    facts: Vec<(&'static str, Value)>,
    /// The size in bits of each part of the file. Their sum is the encoded size.
    parts: Vec<(&'static str, u64)>,
}

pub(super) fn run(args: &Info) -> Result<()> {
    let mut input = Input::open_encoded(Some(&args.file))?;
    let bytes = input.read_all()?;
    let description = match Format::find(args.format_arg.format, Some(&args.file)) {
        Some(format) => describe(format, &bytes, args.limit)
            .with_context(|| format!("{}, read as {format}", input.name)),
        None => identify(&bytes, args.limit).context(input.name.clone()),
    };
    let description = description.map_err(|error| match foreign::is_collection(&bytes) {
        true => error,
        false => foreign::explain(error, &input.name, &bytes),
    })?;
    show(if args.json { format!("{}\n", description.json()) } else { description.text()? })
}

/// Works out the format by trying to decode the bytes. No format has a signature, but each is
/// strict enough that a file is usually valid in only one of them.
fn identify(bytes: &[u8], limit: Limit) -> Result<Description> {
    let formats = [Format::Ncrlite, Format::Quick4, Format::Pfor, Format::Pathdict];
    let mut fitting: Vec<Description> =
        formats.into_iter().filter_map(|format| describe(format, bytes, limit).ok()).collect();
    match fitting.len() {
        1 => Ok(fitting.remove(0)),
        0 if column::View::<i64>::new(bytes).is_ok() => describe(Format::Column, bytes, limit),
        0 if foreign::is_collection(bytes) => describe_collection(bytes, limit),
        0 if is_certificate(bytes) => describe(Format::Pathdict, bytes, limit),
        0 => bail!(
            "it is not a valid file of any format, or it is above --limit: -F FORMAT shows the error"
        ),
        _ => bail!(format::UNKNOWN),
    }
}

fn describe(format: Format, bytes: &[u8], limit: Limit) -> Result<Description> {
    if format == Format::Quick4 && foreign::is_collection(bytes) {
        return describe_collection(bytes, limit);
    }
    if format != Format::Pathdict {
        checked_len(format, bytes, limit)?;
    }
    let (count, facts, parts) = match format {
        Format::Ncrlite => {
            let stats = ncrlite::inspect(bytes)?;
            let facts = vec![
                ("largest", json!(stats.largest)),
                ("highest_class", json!(stats.highest_class())),
                ("limit_bytes", json!(stats.bound_bits() / 8.0)),
                ("overhead_percent", json!(stats.overhead().map(|overhead| 100.0 * overhead))),
            ];
            let parts = vec![
                ("count", stats.count_bits),
                ("codebook", stats.codebook_bits),
                ("codewords", stats.codeword_bits),
                ("fields", stats.field_bits),
                ("end", stats.end_bits),
            ];
            (stats.count, facts, parts)
        }
        Format::Quick4 => {
            let view = quick4::View::<u64>::new(bytes)?;
            let stats = view.stats();
            let facts = vec![
                ("variant", json!(name_of(format::QUICK4, view.variant()))),
                ("largest", json!(view.iter().max())),
                ("groups", json!(stats.groups)),
                ("wide_groups", json!(stats.wide_groups)),
            ];
            let parts = vec![
                ("header", bits(stats.header_bytes)),
                ("chunk_lengths", bits(stats.chunk_length_bytes)),
                ("group_headers", bits(stats.group_header_bytes)),
                ("gaps", bits(stats.gap_bytes)),
            ];
            (view.len() as u64, facts, parts)
        }
        Format::Pfor if pfor::Type::of(bytes)?.is_signed() => return describe_pfor::<i64>(bytes),
        Format::Pfor => return describe_pfor::<u64>(bytes),
        Format::Column => return describe_column(bytes),
        Format::Pathdict => {
            return describe_paths(&Paths::open(bytes, Some(format), limit)?, limit);
        }
    };
    Ok(Description { format, count, facts, parts })
}

fn describe_collection(bytes: &[u8], limit: Limit) -> Result<Description> {
    let lists =
        quick4::Lists::<u64>::from_bytes(bytes).context("it is a damaged quick4 collection")?;
    let each = || (0..lists.len()).filter_map(|index| lists.get(index));
    let count = each().map(|list| list.len() as u64).sum();
    check_limit(count, "values", limit.values())?;
    let facts = vec![
        ("layout", json!("collection")),
        ("lists", json!(lists.len())),
        ("largest", json!(each().flatten().max())),
    ];
    // The second byte of a collection gives the size of each offset in bytes.
    let offset_bytes = (lists.len() as u64 + 1) * u64::from(bytes[1]);
    let parts = vec![
        ("offsets", 8 * offset_bytes),
        ("header_and_records", 8 * (bytes.len() as u64 - offset_bytes)),
    ];
    Ok(Description { format: Format::Quick4, count, facts, parts })
}

fn describe_pfor<T: pfor::Integer + Into<Value>>(bytes: &[u8]) -> Result<Description> {
    let list = pfor::List::<T>::new(bytes)?;
    let largest = list
        .cursor()
        .try_fold(None, |largest, value| value.map(|value| largest.max(Some(value))))?;
    // A `List` converts Lucene's blocks, so its own statistics would not be those of the file.
    let variant = pfor::lucene::Variant::of(bytes);
    let stats = if variant.is_some() { pfor::lucene::stats(bytes)? } else { list.stats()? };
    let mut facts = vec![
        ("variant", json!(name_of(format::PFOR, variant))),
        ("mode", json!(name_of(format::PFOR_MODES, list.mode()))),
        ("largest", largest.into()),
        ("blocks", json!(stats.blocks)),
    ];
    facts.extend(variant.is_none().then(|| ("type", json!(list.stored_type().to_string()))));
    let parts = vec![
        ("header", bits(stats.header_bytes)),
        ("block_headers", bits(stats.block_header_bytes)),
        ("packed", bits(stats.packed_bytes)),
        ("patches", bits(stats.patch_bytes)),
    ];

    Ok(Description { format: Format::Pfor, count: list.len() as u64, facts, parts })
}

fn describe_column(bytes: &[u8]) -> Result<Description> {
    let view = column::View::<i64>::new(bytes)?;
    let largest = match view.stored_type().is_signed() {
        true => json!(columns::max_value::<i64>(bytes)?),
        false => json!(columns::max_value::<u64>(bytes)?),
    };
    let chunks = view.stats()?;
    let sum = |part: fn(&column::ChunkStats) -> usize| chunks.iter().map(part).sum::<usize>();
    let mut facts = vec![
        ("type", json!(view.stored_type().to_string())),
        ("meaning", json!(columns::meaning_in_words(view.meaning()))),
        ("largest", largest),
        ("chunks", json!(chunks.len())),
        ("steps", json!(columns::steps_in_words(&chunks))),
        ("escapes", json!(sum(|chunk| chunk.escapes))),
        ("markers", json!(sum(|chunk| chunk.markers))),
    ];
    if let Some(shape) = view.shape() {
        facts.insert(0, ("shape", json!(shape)));
    }
    let runs = sum(|chunk| chunk.runs);
    facts.extend((runs > 0).then(|| ("runs", json!(runs))));
    let steps = sum(|chunk| chunk.step_bytes);
    let numbers = sum(|chunk| chunk.number_bytes);
    let parts = vec![
        ("header", bits(bytes.len() - steps - numbers)),
        ("steps", bits(steps)),
        ("numbers", bits(numbers)),
    ];
    Ok(Description { format: Format::Column, count: view.len(), facts, parts })
}

fn describe_paths(paths: &Paths, limit: Limit) -> Result<Description> {
    let set = paths.to_set(limit)?;
    let stats = set.stats();
    let (version, has_payload) = match paths {
        Paths::Payload(_) => (None, true),
        Paths::Certificate(entitlement) => {
            (Some(entitlement.version()), entitlement.path_set().is_some())
        }
    };
    let validity = match paths {
        Paths::Payload(_) => None,
        Paths::Certificate(entitlement) => entitlement.validity(),
    };
    let [not_before, not_after] = [RangeInclusive::start, RangeInclusive::end]
        .map(|bound| validity.as_ref().and_then(|period| rfc_3339(*bound(period))));
    let of_payload = |fact: Value| if has_payload { fact } else { Value::Null };
    let variant = (!set.is_empty()).then(|| name_of(format::PATHDICT, stats.variant));
    let facts = vec![
        ("variant", of_payload(json!(variant))),
        ("certificate", json!(version.is_some())),
        ("version", json!(version)),
        ("not_before", json!(not_before)),
        ("not_after", json!(not_after)),
        ("words", of_payload(json!(stats.words))),
        ("nodes", of_payload(json!(stats.nodes))),
        ("edges", of_payload(json!(stats.edges))),
        ("depth", json!(stats.depth)),
    ];
    let parts = match has_payload {
        true => vec![
            ("word_list", bits(stats.word_list_bytes)),
            ("node_count", bits(stats.count_bytes)),
            ("nodes", bits(stats.node_bytes)),
        ],
        false => vec![("paths", 8 * stats.text_bytes)],
    };
    Ok(Description { format: Format::Pathdict, count: set.len(), facts, parts })
}

/// Formats a certificate's date. jiff's `Timestamp` would not do, because it ends before
/// 9999-12-31T23:59:59Z, which is the usual date for "never expires".
fn rfc_3339(time: SystemTime) -> Option<String> {
    let since_epoch = time.duration_since(UNIX_EPOCH).ok()?;
    let civil = jiff::civil::date(1970, 1, 1).at(0, 0, 0, 0).checked_add(since_epoch).ok()?;
    Some(format!("{civil}Z"))
}

fn bits(bytes: usize) -> u64 {
    8 * bytes as u64
}

impl Description {
    fn bits(&self) -> u64 {
        self.parts.iter().map(|(_, bits)| bits).sum()
    }

    fn all_facts(&self) -> impl Iterator<Item = (&'static str, Value)> {
        let first = [
            ("format", json!(self.format.to_string())),
            ("count", json!(self.count)),
            ("bytes", json!(self.bits() / 8)),
            (
                "bits_per_value",
                json!((self.count > 0).then(|| self.bits() as f64 / self.count as f64)),
            ),
        ];
        first.into_iter().chain(self.facts.clone())
    }

    fn json(&self) -> Value {
        let parts: Map<String, Value> =
            self.parts.iter().map(|&(part, bits)| (part.into(), bits.into())).collect();
        Value::Object(
            self.all_facts()
                .chain([("bits", parts.into())])
                .map(|(key, fact)| (key.into(), fact))
                .collect(),
        )
    }

    fn text(&self) -> Result<String> {
        let mut text = String::new();
        let unit = if self.format == Format::Pathdict { "path" } else { "value" };
        for (key, fact) in self.all_facts() {
            let shown = match fact {
                Value::Null | Value::Bool(false) => continue,
                Value::Bool(true) => "yes; its signature is not verified".into(),
                Value::String(word) => word,
                Value::Array(shape) => npy::tuple(&shape),
                Value::Number(number) if number.is_f64() => {
                    format!("{:.2}", number.as_f64().unwrap_or_default())
                }
                other => other.to_string(),
            };
            writeln!(
                text,
                "{:18}{shown}",
                key.replace("per_value", &format!("a {unit}")).replace('_', " ")
            )?;
        }
        text.push('\n');
        for &(part, bits) in &self.parts {
            let share = bits as f64 / self.bits().max(1) as f64;
            let bar = "█".repeat((share * 32.0).round() as usize);
            writeln!(
                text,
                "{:18}{bar:32} {:5.1}% {bits:>11} bits",
                part.replace('_', " "),
                100.0 * share
            )?;
        }
        Ok(text)
    }
}
