//! `set`.

use anyhow::{Context, Result, anyhow, ensure};

use crate::args::{Operation, Set};
use crate::format::Format;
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
    let mut output = Output::open(&args.to, Content::Binary)?;
    let options = ncrlite::Options::default()
        .limits(ncrlite::Limits::default().with(ncrlite::Limit::Values, args.limit.values()));
    let combine = match args.operation {
        Operation::Union => ncrlite::Options::union,
        Operation::Intersect => ncrlite::Options::intersection,
        Operation::Diff => ncrlite::Options::difference,
    };
    let mut result = None::<Vec<u8>>;
    let mut progress = Progress::new(Some(args.files.len() as u64), "sets");
    for file in &args.files {
        let mut input = Input::open_encoded(Some(file))?;
        let bytes = input.read_all()?;
        // Checked apart, so that a fault is laid to the right file.
        ncrlite::inspect(&bytes).with_context(|| format!("{}, read as ncrlite", input.name))?;
        result = Some(match result {
            Some(so_far) => combine(&options, &so_far, &bytes)
                .map_err(|error| anyhow!("the result: {error}, which --limit raises"))?,
            None => bytes,
        });
        progress.advance(1);
    }
    output.put(result.unwrap_or_default())?;
    output.finish()
}
