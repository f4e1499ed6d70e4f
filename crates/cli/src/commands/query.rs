//! The `contains` and `match` subcommands.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use pathdict::{Clock, Grant, Rules};

use crate::args::{Contains, Match};
use crate::encoded::{Decoder, Paths, checked_len, is_certificate};
use crate::format::{self, Format};
use crate::print;
use crate::read::{self, Bounds, Notes, parse_number};
use crate::settings::{Limit, Notation};
use crate::streams::input::{Input, named};
use crate::streams::output::{Content, Output};
use crate::streams::report::{is_closed_stdout, is_control, notice, printable};

pub(super) fn contains(args: &Contains) -> Result<ExitCode> {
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

pub(super) fn allows(args: &Match) -> Result<ExitCode> {
    check_one_stream(&args.file, args.from.as_deref())?;
    let mut input = Input::open_encoded(Some(&args.file))?;
    let format = Format::find(None, Some(&args.file)).unwrap_or(Format::Pathdict);
    ensure!(
        format == Format::Pathdict,
        "{}: it holds integers, which `crimp contains` looks up",
        input.name
    );
    let paths =
        Paths::open(&input.read_all()?, Some(format), args.limit).context(input.name.clone())?;
    let paths = paths.with_clock(match args.at {
        Some(time) => Clock::At(time.try_into()?),
        None if args.ignore_dates => Clock::Ignored,
        None => Clock::System,
    });
    let rules = match (!args.no_strict, args.listing) {
        (false, false) => Rules::Prefix,
        (false, true) => Rules::Listing,
        (true, false) => Rules::Strict,
        (true, true) => Rules::StrictListing,
    };
    let mut answers = Answers::new()?;
    let mut has_explained_dates = false;
    let mut check = |request: &str| {
        let rule = paths.allowed_by(request, rules).map(|grant| match grant {
            Grant::Path(path) => path,
            Grant::Listing(directory) => format!("listing of {directory}"),
            other => format!("{other:?}"),
        });
        if rule.is_none()
            && !has_explained_dates
            && let Err(reason) = paths.check_dates()
        {
            notice(format_args!(
                "{}: {reason}, so it allows nothing; --at sets the time, and --ignore-dates skips this check",
                input.name
            ));
            has_explained_dates = true;
        }
        answers.field(request);
        answers.line.extend(if rule.is_some() { &b"\tallowed\t"[..] } else { b"\tdenied" });
        answers.field(rule.as_deref().unwrap_or_default());
        answers.end_line(rule.is_some())
    };
    args.requests.iter().try_for_each(|request| check(request))?;
    if let Some(from) = &args.from {
        read::requests(Input::open(Some(from))?, check)?;
    }
    answers.finish()
}

fn check_one_stream(file: &Path, from: Option<&Path>) -> Result<()> {
    let are_both = named(Some(file)).is_none() && from.is_some() && named(from).is_none();
    ensure!(!are_both, "the file and --from cannot both be standard input");
    Ok(())
}

/// Writes one line for each answer, and tracks the exit status. If the reader closes the pipe, the
/// remaining queries still run, so that the status covers all of them.
struct Answers {
    /// `None` once the pipe has been closed.
    output: Option<Output>,
    line: Vec<u8>,
    is_all_yes: bool,
}

impl Answers {
    fn new() -> Result<Self> {
        Ok(Self {
            output: Some(Output::stdout(Content::Text)?),
            line: Vec::new(),
            is_all_yes: true,
        })
    }

    /// Appends text to the current line, with any control characters escaped.
    fn field(&mut self, text: &str) {
        let is_plain =
            text.bytes().fold(true, |is_plain, byte| is_plain & (b' '..=b'~').contains(&byte));
        if is_plain || !text.contains(is_control) {
            self.line.extend(text.as_bytes());
        } else {
            self.line.extend(printable(text).as_bytes());
        }
    }

    fn end_line(&mut self, is_yes: bool) -> Result<()> {
        self.is_all_yes &= is_yes;
        self.line.push(b'\n');
        let written = self.output.as_mut().map_or(Ok(()), |output| output.put(&self.line));
        self.line.clear();
        self.ignore_closed_stdout(written)
    }

    fn finish(mut self) -> Result<ExitCode> {
        let written = self.output.take().map_or(Ok(()), Output::finish);
        self.ignore_closed_stdout(written).map(|()| ExitCode::from(u8::from(!self.is_all_yes)))
    }

    fn ignore_closed_stdout(&mut self, written: Result<()>) -> Result<()> {
        if written.as_ref().is_err_and(is_closed_stdout) {
            self.output = None;
            return Ok(());
        }
        written
    }
}
