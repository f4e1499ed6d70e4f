//! The `set` subcommand: union, intersection and difference of ncrlite files.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};

use crate::args::{Operation, Set};
use crate::encoded::inspect_set;
use crate::format::Format;
use crate::settings::Limit;
use crate::streams::input::{Input, named};
use crate::streams::output::{Content, Output};
use crate::streams::report::Progress;

pub(super) fn run(args: &Set) -> Result<()> {
    let streams = args.files.iter().filter(|file| named(Some(file)).is_none()).count();
    ensure!(streams <= 1, "only one of the sets can be standard input");
    for file in args.files.iter().chain(&args.to.output) {
        let format = Format::find(None, Some(file)).unwrap_or(Format::Ncrlite);
        ensure!(
            format == Format::Ncrlite,
            "{} is named as {format}, and `crimp set` works on ncrlite",
            file.display()
        );
    }
    let mut output =
        Output::open(&args.to, Content::Encoded, args.files.iter().map(|file| Some(&**file)))?;
    let options = ncrlite::Options::default()
        .limits(ncrlite::Limits::default().with(ncrlite::Limit::Values, args.limit.values()));
    let mut progress = Progress::new(Some(args.files.len() as u64), "sets");
    let sets =
        args.files.iter().map(|file| read_set(file, args.limit).inspect(|_| progress.advance(1)));
    let result = match args.operation {
        Operation::Union => {
            options.union_many(&sets.collect::<Result<Vec<_>>>()?).map_err(result_error)?
        }
        Operation::Intersect => combine_in_turn(sets, |a, b| options.intersection(a, b))?,
        Operation::Diff => combine_in_turn(sets, |a, b| options.difference(a, b))?,
    };
    output.put(result)?;
    output.finish()
}

/// Reads a set and validates it before it is combined, so that an error names the right file.
fn read_set(file: &Path, limit: Limit) -> Result<Vec<u8>> {
    let mut input = Input::open_encoded(Some(file))?;
    let bytes = input.read_all()?;
    inspect_set(&input.name, &bytes, limit)?;
    Ok(bytes)
}

fn combine_in_turn(
    mut sets: impl Iterator<Item = Result<Vec<u8>>>,
    combine: impl Fn(&[u8], &[u8]) -> Result<Vec<u8>, ncrlite::Error>,
) -> Result<Vec<u8>> {
    let first = sets.next().transpose()?.unwrap_or_default();
    sets.try_fold(first, |result, set| combine(&result, &set?).map_err(result_error))
}

fn result_error(error: ncrlite::Error) -> anyhow::Error {
    match error {
        ncrlite::Error::Limit { .. } => anyhow!("the result: {error}, which --limit raises"),
        _ => error.into(),
    }
}
