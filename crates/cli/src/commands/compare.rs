//! The `compare` subcommand: round-trips the input through each codec, and reports sizes and times.

use std::fmt::Write as _;
use std::hint::black_box;
use std::io::{Read, Write};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use ncrlite::Value;
use serde_json::json;

use crate::args::Compare;
use crate::encoded::explain_paths;
use crate::format;
use crate::read::{self, Notes, Numbers, NumbersOrPaths, Target, Values, with_values};
use crate::settings::Limit;
use crate::streams::input::Input;
use crate::streams::output::show;
use crate::streams::report::Progress;

/// The results so far, with one row for each codec and variant.
struct Table {
    /// What is being counted: "value" or "path".
    unit: &'static str,
    count: usize,
    rows: Vec<Row>,
    /// If the values are a set of k values below N, this is lg C(N, k): the bits that a random set
    /// of that size needs.
    limit_bits: Option<f64>,
    remarks: Vec<String>,
    progress: Progress,
}

struct Row {
    codec: &'static str,
    variant: Option<&'static str>,
    bytes: usize,
    /// The time to encode, in nanoseconds per value or path.
    encode_ns: f64,
    /// The time to decode, in the same unit.
    decode_ns: f64,
}

pub(super) fn run(args: &Compare) -> Result<()> {
    let input = Input::open(args.input.as_deref())?.with_progress();
    let name = input.name.clone();
    let mut notes = Notes::default();
    // Nothing is stored, so a blank line cannot move a value.
    let empty = Numbers::new(Target { is_list: false, ..Target::COLUMN }, args.limit.values());
    let content = read::numbers_or_paths(input, &args.layout, empty, args.limit, &mut notes)?;
    let mut table = Table::new();
    match content {
        NumbersOrPaths::Numbers(mut numbers) => {
            if args.layout.dedup {
                numbers.drop_repeats(&mut notes);
            }
            table.integers(&numbers).context(name.clone())?;
        }
        NumbersOrPaths::Paths(paths) => table.paths(&paths, args.limit).context(name.clone())?,
    }
    let text = if args.json { table.json() } else { table.text()? };
    drop(table);
    notes.report(&name);
    show(text)
}

impl Table {
    fn new() -> Self {
        let progress = Progress::new(None, "codecs tried");
        Self {
            unit: "value",
            count: 0,
            rows: Vec::new(),
            limit_bits: None,
            remarks: Vec::new(),
            progress,
        }
    }

    fn integers(&mut self, numbers: &Numbers) -> Result<()> {
        let mut values = numbers.values.clone();
        values.convert(values.narrowest())?;
        self.count = values.len();
        ensure!(self.count > 0, "it holds no values or paths");
        if values.element().is_signed {
            self.remarks.push("ncrlite and quick4 are left out: a value is negative".into());
        } else {
            with_values!(&values, [U32, U64], values => self.unsigned_codecs(values))?;
        }
        with_values!(&values, [U32, U64, I32, I64], values => self.benchmark(
            ("pfor", Some("compact")),
            values,
            |out| Ok(pfor::Options::default().mode(pfor::Mode::Smallest).encode_into(values, out)?),
            |bytes, out| Ok(pfor::decode_into(bytes, out)?),
        ))?;
        if let Values::U32(values) = &values {
            for &(name, variant) in format::PFOR {
                let Some(options) = variant.map(pfor::lucene::Options::new) else { continue };
                self.benchmark(
                    ("pfor", Some(name)),
                    values,
                    |out| Ok(options.encode_into(values, out)?),
                    |bytes, out| Ok(pfor::lucene::decode_into(bytes, out)?),
                )?;
            }
        } else {
            self.remarks.push("Lucene's variants of pfor are left out: they hold only u32".into());
        }
        let shape = numbers.shape.as_deref();
        with_values!(&numbers.values, values => self.column(numbers.meaning, shape, values))?;
        let mut text = Vec::new();
        for value in values.iter() {
            crate::print::decimal(value, &mut text);
            text.push(b'\n');
        }
        self.gzip(&text)
    }

    fn column<T: column::Integer>(
        &mut self,
        meaning: column::Meaning,
        shape: Option<&[u64]>,
        values: &[T],
    ) -> Result<()> {
        let limits = column::Limits::default().with(column::Limit::Values, values.len() as u64);
        for &(name, goal) in format::COLUMN {
            let options = column::Options::default().goal(goal).meaning(meaning).limits(limits);
            let encode = |out: &mut Vec<u8>| {
                match shape {
                    Some(shape) => *out = options.encode_array(values, shape)?,
                    None => options.encode_into(values, out),
                }
                Ok(())
            };
            self.benchmark(("column", Some(name)), values, encode, |bytes, out| {
                Ok(options.decode_into(bytes, out)?)
            })?;
        }
        Ok(())
    }

    /// Adds the rows of ncrlite and quick4, which hold only unsigned values.
    fn unsigned_codecs<T: Value>(&mut self, values: &[T]) -> Result<()> {
        let mut set = values.to_vec();
        set.sort_unstable();
        if set.is_sorted_by(|a, b| a < b) {
            let options = ncrlite::Options::default()
                .limits(ncrlite::Limits::default().with(ncrlite::Limit::Values, set.len() as u64));
            let bytes = self.benchmark(
                ("ncrlite", None),
                &set,
                |out| Ok(options.encode_into(&set, out)?),
                |bytes, out| Ok(options.decode_into(bytes, out)?),
            )?;
            self.limit_bits = Some(ncrlite::inspect(&bytes)?.bound_bits());
            self.remarks.extend(
                (set != values)
                    .then(|| "ncrlite and the limit are for the set, without its order".into()),
            );
        } else {
            self.remarks.push(
                "ncrlite is left out: values repeat, and --dedup would make them a set".into(),
            );
        }
        for &(name, variant) in format::QUICK4 {
            let options = quick4::Options::default().variant(variant);
            let encode = |out: &mut Vec<u8>| {
                options.encode_into(values, out);
                Ok(())
            };
            self.benchmark(("quick4", Some(name)), values, encode, |bytes, out| {
                Ok(options.decode_into(bytes, out)?)
            })?;
        }
        Ok(())
    }

    fn paths(&mut self, paths: &[String], limit: Limit) -> Result<()> {
        self.unit = "path";
        self.count = paths.len();
        ensure!(self.count > 0, "it holds no values or paths");
        let mut paths = paths.to_vec();
        paths.sort_by(|a, b| a.split('/').cmp(b.split('/')));
        for &(name, variant) in format::PATHDICT {
            let options = limit.pathdict().variant(variant);
            let folded = options.encode(&paths).map_err(explain_paths)?.folded.len();
            if folded > 0 {
                self.remarks.push(format!(
                    "pathdict {name} is left out: it would fold {folded} of the paths into others"
                ));
                continue;
            }
            let encode = |out: &mut Vec<u8>| {
                Ok(options.encode(&paths).map(|encoded| *out = encoded.bytes)?)
            };
            self.benchmark(("pathdict", Some(name)), &paths, encode, |bytes, out| {
                Ok(options.open(bytes).map(|set| *out = set.iter().collect())?)
            })?;
        }
        self.gzip((paths.join("\n") + "\n").as_bytes())
    }

    fn gzip(&mut self, text: &[u8]) -> Result<()> {
        let encode = |out: &mut Vec<u8>| {
            out.clear();
            let mut encoder = GzEncoder::new(out, Compression::default());
            Ok(encoder.write_all(text).and_then(|()| encoder.try_finish())?)
        };
        let decode = |bytes: &[u8], out: &mut Vec<u8>| {
            out.clear();
            Ok(GzDecoder::new(bytes).read_to_end(out).map(drop)?)
        };
        self.benchmark(("gzip", None), text, encode, decode).map(drop)
    }

    /// Times a codec, checks that its round trip gives back `items`, and adds its row to the table.
    /// Returns the encoded bytes.
    fn benchmark<T: PartialEq>(
        &mut self,
        (codec, variant): (&'static str, Option<&'static str>),
        items: &[T],
        encode: impl Fn(&mut Vec<u8>) -> Result<()>,
        decode: impl Fn(&[u8], &mut Vec<T>) -> Result<()>,
    ) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut decoded = Vec::new();
        let encode_ns = fastest_ns(|| encode(black_box(&mut bytes)))?;
        let decode_ns = fastest_ns(|| decode(&bytes, black_box(&mut decoded)))?;
        ensure!(decoded == items, "{codec} did not give the input back");
        self.rows.push(Row {
            codec,
            variant,
            bytes: bytes.len(),
            encode_ns: encode_ns / self.count as f64,
            decode_ns: decode_ns / self.count as f64,
        });
        self.progress.advance(1);
        Ok(bytes)
    }

    fn bits_per_item(&self, bytes: f64) -> f64 {
        8.0 * bytes / self.count as f64
    }

    fn json(&self) -> String {
        let rows = self.rows.iter().map(|row| {
            json!({
                "codec": row.codec, "variant": row.variant, "bytes": row.bytes,
                "bits_per_value": self.bits_per_item(row.bytes as f64), "encode_ns": row.encode_ns,
                "decode_ns": row.decode_ns,
            })
        });
        let limit = self.limit_bits.map(
            |bits| json!({"bytes": bits / 8.0, "bits_per_value": self.bits_per_item(bits / 8.0)}),
        );
        let kind = format!("{}s", self.unit);
        let rows = Vec::from_iter(rows);
        format!(
            "{}\n",
            json!({"kind": kind, "count": self.count, "codecs": rows, "limit": limit, "remarks": self.remarks})
        )
    }

    fn text(&self) -> Result<String> {
        let unit = self.unit;
        let plural = if self.count == 1 { "" } else { "s" };
        let mut text = format!(
            "{} {unit}{plural}; every round trip checked; times in ns a {unit}\n\n",
            self.count
        );
        writeln!(
            text,
            "{:25}{:>11}{:>14}{:>10}{:>10}",
            "codec",
            "bytes",
            format!("bits a {unit}"),
            "encode",
            "decode"
        )?;
        for Row { codec, variant, bytes, encode_ns, decode_ns } in &self.rows {
            let name = format!(
                "{codec} {}",
                variant.unwrap_or(if *codec == "gzip" { "of the text" } else { "" })
            );
            writeln!(
                text,
                "{name:25}{bytes:11}{:14.2}{encode_ns:10.2}{decode_ns:10.2}",
                self.bits_per_item(*bytes as f64)
            )?;
        }
        if let Some(bytes) = self.limit_bits.map(|bits| bits / 8.0) {
            writeln!(
                text,
                "{:25}{:11}{:14.2}",
                "limit lg C(N, k)",
                bytes.ceil(),
                self.bits_per_item(bytes)
            )?;
            text +=
                "\nThe limit is for k random values below N. A set with a pattern can take less.\n";
        } else if !self.remarks.is_empty() {
            text.push('\n');
        }
        Ok(self.remarks.iter().fold(text, |text, remark| text + remark + ".\n"))
    }
}

/// Runs `work` repeatedly, for about 20 ms or at most 200 times, and returns the fastest run's time
/// in nanoseconds.
fn fastest_ns(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    let mut fastest = Duration::MAX;
    for round in 0..200 {
        let begun = Instant::now();
        work()?;
        fastest = fastest.min(begun.elapsed());
        // The first run is slowed by page faults on fresh memory, so it is repeated unless it took
        // more than half a second.
        if start.elapsed() > Duration::from_millis(if round == 0 { 500 } else { 20 }) {
            break;
        }
    }
    Ok(fastest.as_secs_f64() * 1e9)
}
