//! `contains` and `match`.

use std::collections::HashMap;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use pathdict::{Grant, Rules};

use crate::args::{Contains, Match};
use crate::encoded::{Decoder, Paths, is_certificate};
use crate::format::{self, Format};
use crate::input::Input;
use crate::output::show;
use crate::read::parse_number;
use crate::report::{is_closed_pipe, printable};

pub(super) fn contains(args: &Contains) -> Result<ExitCode> {
    let numbers =
        args.numbers.iter().map(|text| parse_number(text)).collect::<Result<Vec<u64>>>()?;
    let mut input = Input::open_encoded(Some(&args.file))?;
    let bytes = input.read_all()?;
    let format = Format::find(args.which.format, Some(&args.file))
        .or(is_certificate(&bytes).then_some(Format::Pathdict));
    let format = format.context(format::UNKNOWN).context(input.name.clone())?;
    let found = look_up(format, &bytes, &numbers)
        .with_context(|| format!("{}, read as {format}", input.name))?;
    answer(args.numbers.iter().zip(found).map(|(number, found)| {
        (found, format!("{}\t{}\n", printable(number), if found { "yes" } else { "no" }))
    }))
}

/// The whole file is checked, so that a damaged one never gives an answer.
fn look_up(format: Format, bytes: &[u8], numbers: &[u64]) -> Result<Vec<bool>> {
    if format == Format::Ncrlite {
        let set = ncrlite::View::new(bytes)?;
        return Ok(numbers.iter().map(|&number| set.contains(number)).collect());
    }
    let mut wanted: Vec<(u64, bool)> = numbers.iter().map(|&number| (number, false)).collect();
    wanted.sort_unstable();
    wanted.dedup();
    let mut decoder = Decoder::new(format, bytes)?;
    while let Some(batch) = decoder.next_batch()? {
        for value in batch {
            if let Ok(at) = wanted.binary_search_by_key(value, |&(number, _)| number) {
                wanted[at].1 = true;
            }
        }
    }
    let found: HashMap<u64, bool> = wanted.into_iter().collect();
    Ok(numbers.iter().map(|number| found[number]).collect())
}

pub(super) fn allows(args: &Match) -> Result<ExitCode> {
    let mut input = Input::open_encoded(Some(&args.file))?;
    let format = Format::find(None, Some(&args.file)).unwrap_or(Format::Pathdict);
    ensure!(
        format == Format::Pathdict,
        "{}: it holds integers, which `crimp contains` looks up",
        input.name
    );
    let set = Paths::open(&input.read_all()?, Some(format), args.limit).context(input.name)?;
    let rules = if args.listing { Rules::Listing } else { Rules::Prefix };
    answer(args.requests.iter().map(|request| {
        let rule = set.allowed_by(request, rules).map(|grant| match grant {
            Grant::Path(path) => path,
            Grant::Listing(directory) => format!("listing of {directory}"),
            other => format!("{other:?}"),
        });
        let verdict =
            rule.as_ref().map_or("denied".into(), |rule| format!("allowed\t{}", printable(rule)));
        (rule.is_some(), format!("{}\t{verdict}\n", printable(request)))
    }))
}

/// Prints the lines. The status is the verdict, even if nobody reads them.
fn answer(verdicts: impl Iterator<Item = (bool, String)>) -> Result<ExitCode> {
    let (yeses, text): (Vec<bool>, String) = verdicts.unzip();
    match show(text) {
        Err(error) if !is_closed_pipe(&error) => Err(error),
        _ => Ok(ExitCode::from(u8::from(yeses.contains(&false)))),
    }
}
