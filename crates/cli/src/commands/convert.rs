//! The `encode` and `decode` subcommands.

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::columns;
use crate::args::{Decode, Encode};
use crate::encoded::{Paths, explain_paths};
use crate::foreign;
use crate::format::{self, Format};
use crate::npy::Element;
use crate::print::{self, Style};
use crate::read::{self, Notes, Numbers, Target, Values, with_values};
use crate::settings::{BinaryType, check_limit};
use crate::streams::input::{Input, has_inner_extension};
use crate::streams::output::{Content, Output, check_distinct};
use crate::streams::report;

/// A format with its options.
enum Codec {
    Ncrlite,
    Quick4(quick4::Options),
    Pfor(Option<pfor::lucene::Variant>, pfor::Mode),
    Column(column::Goal),
    Pathdict(pathdict::Options),
}

fn codec(format: Format, args: &Encode) -> Result<Codec> {
    let variant = args.variant.as_deref();
    ensure!(
        args.mode.is_none() || format == Format::Pfor,
        "--mode is for pfor, and {format} has no modes"
    );
    args.layout.repr.check(format)?;
    Ok(match format {
        Format::Ncrlite if variant.is_some() => bail!("ncrlite has no variants"),
        Format::Ncrlite => Codec::Ncrlite,
        Format::Quick4 => Codec::Quick4(quick4::Options::default().variant(format.choose(
            "variant",
            format::QUICK4,
            variant,
        )?)),
        Format::Pfor => Codec::Pfor(
            format.choose("variant", format::PFOR, variant)?,
            format.choose("mode", format::PFOR_MODES, args.mode.as_deref())?,
        ),
        Format::Column => Codec::Column(format.choose("variant", format::COLUMN, variant)?),
        Format::Pathdict => Codec::Pathdict(args.limit.pathdict().variant(format.choose(
            "variant",
            format::PATHDICT,
            variant,
        )?)),
    })
}

pub(super) fn encode(args: &Encode) -> Result<()> {
    let format =
        Format::find(args.format_arg.format, args.to.output.as_deref()).context(format::UNKNOWN)?;
    let codec = codec(format, args)?;
    let input = Input::open(args.input.as_deref())?.with_progress();
    check_distinct(args.input.as_deref(), args.to.output.as_deref())?;
    let mut output = Output::open(&args.to, Content::Encoded, [args.input.as_deref()])?;
    let name = input.name.clone();
    let notes = &mut Notes::default();
    let mut folded = Vec::new();
    let read = |input: Input, target: Target, notes: &mut Notes| -> Result<Numbers> {
        let is_list = target.is_list;
        let empty = Numbers::new(target, args.limit.values());
        let mut numbers = read::numbers(input, &args.layout, empty, notes)?;
        if args.layout.dedup && is_list {
            numbers.drop_repeats(notes);
        }
        Ok(numbers)
    };
    match codec {
        Codec::Ncrlite => {
            let numbers = read(input, Target::NCRLITE, notes)?;
            let set = numbers.into_set(args.layout.dedup, notes).context(name.clone())?;
            output.with_writer(|writer| set.write_ncrlite(writer))?;
        }
        Codec::Quick4(options) => {
            let mut values = read(input, Target::QUICK4, notes)?.values;
            values.convert(values.narrowest())?;
            output.put(with_values!(&values, [U32, U64], values => options.encode(values)))?;
        }
        Codec::Pfor(variant, mode) => {
            let target = if variant.is_some() { Target::LUCENE } else { Target::PFOR };
            let mut numbers = read(input, target, notes)?;
            let encoded = match variant.map(pfor::lucene::Options::new) {
                Some(options) => {
                    numbers.values.convert(Element::U32)?;
                    with_values!(&numbers.values, [U32], values => options.mode(mode).encode(values))
                }
                None => compact_list(&numbers.values, pfor::Options::default().mode(mode)),
            };
            output.put(encoded.map_err(|error| {
                let (index, fault, need) = match error {
                    pfor::Error::Unsorted { index: Some(index) } => {
                        (index, "is below the value before it", "ascending")
                    }
                    pfor::Error::Repeated { index } => (index, "repeats", "distinct: add --dedup"),
                    pfor::Error::TooSparse { index } => {
                        (index, "is too far from the first value", "close together")
                    }
                    error => return anyhow!("{name}: {error}"),
                };
                let value = numbers.values.iter().nth(index as usize).unwrap_or_default();
                // Dropping repeats has moved the values from their places in the input.
                let place = match args.layout.dedup {
                    true => String::new(),
                    false => format!("{}: ", numbers.position(index as usize)),
                };
                let mode = format::name_of(format::PFOR_MODES, mode);
                anyhow!("{name}: {place}{value} {fault}, and --mode {mode} needs them {need}")
            })?)?;
        }
        Codec::Column(goal) => {
            let numbers = read(input, Target::COLUMN, notes)?;
            let options = column::Options::default().goal(goal);
            output.with_writer(|writer| columns::write(options, &numbers, writer))?;
        }
        Codec::Pathdict(options) => {
            let paths = read::paths(input, &args.layout, args.limit, notes)?;
            let encoded = options.encode(paths).map_err(explain_paths).context(name.clone())?;
            output.put(encoded.bytes)?;
            folded = encoded.folded;
        }
    }
    output.finish()?;
    notes.report(&name);
    for fold in folded {
        report::notice(format_args!(
            "{name}: folded {} into {}, which allows it",
            fold.path, fold.into
        ));
    }
    Ok(())
}

/// Encodes a compact list of the narrowest type, without converting all the values at once.
fn compact_list(values: &Values, options: pfor::Options) -> Result<Vec<u8>, pfor::Error> {
    fn encode_as<T: pfor::Integer>(
        values: &Values,
        options: pfor::Options,
        cast: impl Fn(u64) -> T,
    ) -> Result<Vec<u8>, pfor::Error> {
        let mut encoder = options.encoder();
        values.for_each_batch(|batch| {
            encoder.extend_from_slice(&Vec::from_iter(batch.iter().map(|&value| cast(value))))
        })?;
        Ok(encoder.finish())
    }
    match values.narrowest() {
        Element::U32 => encode_as(values, options, |value| value as u32),
        Element::I32 => encode_as(values, options, |value| value as i32),
        Element::I64 => encode_as(values, options, |value| value as i64),
        _ => encode_as(values, options, |value| value),
    }
}

pub(super) fn decode(args: &Decode) -> Result<()> {
    let mut input = Input::open_encoded(args.input.as_deref())?;
    let name = input.name.clone();
    let start =
        input.peek(foreign::SIGNATURE_LEN).with_context(|| format!("cannot read {name}"))?;
    write_decoded(args, input).map_err(|error| foreign::explain(error, &name, &start))
}

/// Returns the style that the flags and the output's name ask for.
fn style(args: &Decode) -> Style {
    let is_named_npy = args.to.output.iter().any(|path| has_inner_extension(path, "npy"));
    match args.repr.binary.map(BinaryType::element) {
        Some(Some(element)) if !is_named_npy => Style::Array(element),
        Some(element) => Style::Npy(element),
        None if args.repr.hex => Style::Hex,
        None if args.iso => Style::Iso,
        None if args.counts => Style::Decimal,
        None if is_named_npy => Style::Npy(None),
        None => Style::Text,
    }
}

fn write_decoded(args: &Decode, mut input: Input) -> Result<()> {
    let format = Format::find(args.format_arg.format, args.input.as_deref());
    check_distinct(args.input.as_deref(), args.to.output.as_deref())?;
    let open = |content: Content| Output::open(&args.to, content, [args.input.as_deref()]);
    let name = input.name.clone();
    if let Some(format) = format.filter(|&format| format != Format::Pathdict) {
        args.repr.check(format)?;
        ensure!(!args.dot, "--dot is for paths, and {format} holds integers");
        let style = style(args);
        let mut output = open(match style {
            Style::Array(_) => Content::Binary,
            Style::Npy(_) => Content::Npy,
            _ => Content::Text,
        })?;
        print::integers(format, (&name, input), style, args.limit, &mut output)?;
        return output.finish();
    }
    let paths = Paths::open(&input.read_all()?, format, args.limit).context(name.clone())?;
    let set = paths.to_set(args.limit).context(name.clone())?;
    args.repr.check(Format::Pathdict)?;
    ensure!(!args.iso && !args.counts, "{name} holds paths, and not a column of times");
    let mut output = open(if args.repr.null { Content::Binary } else { Content::Text })?;
    if args.dot {
        print::dot(&set, &mut output)?;
        return output.finish();
    }
    check_limit(set.stats().text_bytes, "bytes of paths", args.limit.path_bytes())
        .context(name.clone())?;
    if !args.repr.null {
        print::check_printable(&set).context(name)?;
    }
    print::paths(&set, if args.repr.null { '\0' } else { '\n' }, &mut output)?;
    output.finish()
}
