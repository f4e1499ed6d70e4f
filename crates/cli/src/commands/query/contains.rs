//! The `contains` subcommand: looks values up in an encoded file.

use std::process::ExitCode;

use anyhow::{Context, Result, ensure};

use super::{Answers, check_one_stream};
use crate::args::Contains;
use crate::encoded::{Decoder, checked_len, is_certificate};
use crate::format::{self, Format};
use crate::print;
use crate::read::{self, Bounds, Notes, parse_number};
use crate::settings::{Limit, Notation};
use crate::streams::input::Input;
use crate::streams::report::notice;

pub(crate) fn contains(args: &Contains) -> Result<ExitCode> {
    check_one_stream(&args.file, args.from.as_deref())?;
    let notation = args.layout.notation();
    let mut numbers = args
        .numbers
        .iter()
        .map(|text| parse_number(text, notation))
        .collect::<Result<Vec<i128>>>()?;
    if notation != Notation::Hex && args.numbers.iter().any(|text| read::is_padded(text)) {
        notice(format_args!("{}", read::PADDED));
    }
    // Each answer repeats the number as the user wrote it. This holds that text, by index.
    let mut spellings =
        Vec::from_iter(args.numbers.iter().map(|text| Box::from(text.as_str())).enumerate());
    let mut input = Input::open_encoded(Some(&args.file))?;
    let bytes = input.read_all()?;
    let format = Format::find(args.format_arg.format, Some(&args.file))
        .or_else(|| is_certificate(&bytes).then_some(Format::Pathdict));
    let format = format.context(format::UNKNOWN).context(input.name.clone())?;
    if let Some(from) = &args.from {
        let questions = Input::open(Some(from))?;
        let name = questions.name.clone();
        let mut notes = Notes::default();
        let mut asked =
            read::Numbers::new(Bounds::ANY, args.layout.notation(), args.limit.values());
        asked.spellings = (!args.layout.dedup).then(Vec::new);
        let mut asked = read::numbers(questions, &args.layout, asked, &mut notes)?;
        if args.layout.dedup {
            asked.drop_repeats(&mut notes);
        }
        notes.report(&name);
        spellings.extend(
            asked
                .spellings
                .take()
                .into_iter()
                .flatten()
                .map(|(index, text)| (numbers.len() + index, text)),
        );
        let element = asked.element();
        numbers.extend(asked.values.iter().map(|value| element.value(value)));
    }
    let found = look_up(format, &bytes, &numbers, args.limit)
        .with_context(|| format!("{}, read as {format}", input.name))?;
    let mut spellings = spellings.into_iter().peekable();
    let mut answers = Answers::new()?;
    for (index, (&number, found)) in numbers.iter().zip(found).enumerate() {
        match spellings.next_if(|(at, _)| *at == index) {
            Some((_, text)) => answers.field(&text),
            None => print::decimal(number, &mut answers.line),
        }
        answers.line.extend(if found { &b"\tyes"[..] } else { b"\tno" });
        answers.end_line(found)?;
    }
    answers.finish()
}

/// Returns whether each of `numbers` is in the file. The whole file is validated first, so that a
/// corrupt one never gives an answer.
fn look_up(format: Format, bytes: &[u8], numbers: &[i128], limit: Limit) -> Result<Vec<bool>> {
    checked_len(format, bytes, limit)?;
    let mut decoder = Decoder::new(format, bytes)?;
    let stored = decoder.element();
    let negative = numbers.iter().find(|&&number| number < 0 && !stored.is_signed);
    ensure!(
        negative.is_none(),
        "`{}` is negative, and no such value can be in it",
        negative.unwrap_or(&0)
    );
    if format == Format::Ncrlite {
        let wanted = Vec::from_iter(numbers.iter().map(|&number| number as u64));
        return Ok(ncrlite::View::new(bytes)?.contains_each(&wanted));
    }
    let mut wanted = numbers.to_vec();
    wanted.sort_unstable();
    wanted.dedup();
    let mut found = vec![false; wanted.len()];
    while let Some(batch) = decoder.next_batch()? {
        for &value in batch {
            if let Ok(at) = wanted.binary_search(&stored.value(value)) {
                found[at] = true;
            }
        }
    }
    Ok(numbers
        .iter()
        .map(|number| wanted.binary_search(number).is_ok_and(|at| found[at]))
        .collect())
}
