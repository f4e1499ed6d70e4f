//! The `contains` subcommand: looks numbers or times up in an encoded file.

use std::collections::HashSet;
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};

use super::{Answers, check_one_stream};
use crate::args::Contains;
use crate::calendar::{NAT, Printer, Scale};
use crate::encoded::{Decoder, checked_len, is_certificate};
use crate::format::{self, Format};
use crate::npy::Element;
use crate::print;
use crate::read::{self, Notes, Numbers, Target};
use crate::streams::input::Input;

pub(crate) fn contains(args: &Contains) -> Result<ExitCode> {
    check_one_stream(&args.file, args.from.as_deref())?;
    let mut input = Input::open_encoded(Some(&args.file))?;
    let bytes = input.read_all()?;
    let format = Format::find(args.format_arg.format, Some(&args.file))
        .or_else(|| is_certificate(&bytes).then_some(Format::Pathdict));
    let format = format.context(format::UNKNOWN).context(input.name.clone())?;
    let context = || format!("{}, read as {format}", input.name);
    checked_len(format, &bytes, args.limit).with_context(context)?;
    let decoder = Decoder::new(format, &bytes[..]).with_context(context)?;
    let stored = decoder.element();
    let times = Scale::of(stored.meaning).filter(|_| !args.counts);

    let empty = || {
        let target = Target { is_list: false, is_column: times.is_some(), ..Target::PFOR };
        let mut numbers = Numbers::new(target, args.limit.values());
        numbers.spellings = Some(Vec::new());
        numbers
    };
    // Each argument stands by itself, so that `1881 0x7a69` needs no flag for its bases.
    let arguments = args.numbers.iter().map(|text| read::argument(text, &args.layout, empty()));
    let mut queries = arguments.collect::<Result<Vec<Numbers>>>()?;
    if let Some(from) = &args.from {
        let mut notes = Notes::default();
        let questions = Input::open(Some(from))?;
        let name = questions.name.clone();
        queries.push(read::numbers(questions, &args.layout, empty(), &mut notes)?);
        notes.report(&name);
    }
    let mut keys = Vec::new();
    for numbers in &queries {
        append_keys(numbers, stored, times, &mut keys).with_context(context)?;
    }
    let found = match format {
        Format::Ncrlite => look_up_in_set(&bytes, &keys),
        _ => look_up(decoder, times, &keys),
    };
    let mut seen = HashSet::new();
    let verdicts = keys.iter().zip(found.with_context(context)?);
    answer(
        &queries,
        verdicts.map(|(&key, found)| (!args.layout.dedup || seen.insert(key)).then_some(found)),
    )
}

/// Appends what to look up for each query: the number itself, or the instant if it is a time.
fn append_keys(
    queries: &Numbers,
    stored: Element,
    times: Option<Scale>,
    keys: &mut Vec<i128>,
) -> Result<()> {
    for value in queries.values.iter() {
        keys.push(match (times, Scale::of(queries.meaning)) {
            (None, _) if value < 0 && !stored.is_signed => {
                bail!("`{value}` is negative, and no such value can be in it")
            }
            (None, _) => value,
            (Some(_), None) => {
                bail!("it holds times, and `{value}` is a number: write it in ISO 8601, or pass --counts")
            }
            (Some(times), Some(asked)) => {
                ensure!(
                    asked.is_utc == times.is_utc || value == NAT.into(),
                    match times.is_utc {
                        true => "its times are in UTC, so end each query with Z or an offset",
                        false => "its times have no zone, so a query cannot have Z or an offset",
                    }
                );
                asked.instant(value).context("a query is too far from 1970: pass --counts")?
            }
        });
    }
    Ok(())
}

/// Returns whether each key is in the set, which is validated first.
fn look_up_in_set(bytes: &[u8], keys: &[i128]) -> Result<Vec<bool>> {
    let wanted = Vec::from_iter(keys.iter().map(|&key| key as u64));
    Ok(ncrlite::View::new(bytes)?.contains_each(&wanted))
}

/// Returns whether each key is in the list. All of it is decoded, so that a corrupt one never gives
/// an answer.
fn look_up(mut decoder: Decoder<&[u8]>, times: Option<Scale>, keys: &[i128]) -> Result<Vec<bool>> {
    let stored = decoder.element();
    let mut wanted = keys.to_vec();
    wanted.sort_unstable();
    wanted.dedup();
    let mut found = vec![false; wanted.len()];
    while let Some(batch) = decoder.next_batch()? {
        for value in batch.iter().map(|&value| stored.value(value)) {
            let key = times.map_or(Some(value), |times| times.instant(value));
            if let Some(Ok(at)) = key.map(|key| wanted.binary_search(&key)) {
                found[at] = true;
            }
        }
    }
    Ok(keys.iter().map(|key| wanted.binary_search(key).is_ok_and(|at| found[at])).collect())
}

/// Prints each query as the user wrote it, with its verdict. A verdict of `None` leaves it out.
fn answer(
    queries: &[Numbers],
    mut verdicts: impl Iterator<Item = Option<bool>>,
) -> Result<ExitCode> {
    let mut answers = Answers::new()?;
    for numbers in queries {
        let mut spellings = numbers.spellings.iter().flatten().peekable();
        let mut times = Scale::of(numbers.meaning).map(Printer::new);
        for ((index, value), verdict) in numbers.values.iter().enumerate().zip(&mut verdicts) {
            let spelling = spellings.next_if(|(at, _)| *at == index);
            let Some(is_found) = verdict else { continue };
            match (spelling, &mut times) {
                (Some((_, text)), _) => answers.field(text),
                (None, Some(times)) => times.write(value, &mut answers.line),
                (None, None) => print::decimal(value, &mut answers.line),
            }
            answers.line.extend(if is_found { &b"\tyes"[..] } else { b"\tno" });
            answers.end_line(is_found)?;
        }
    }
    answers.finish()
}
