//! The `match` subcommand: checks request paths against a set of paths or a certificate.

use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use pathdict::{Clock, Grant, Rules};

use super::{Answers, check_one_stream};
use crate::args::Match;
use crate::encoded::Paths;
use crate::format::Format;
use crate::read;
use crate::streams::input::Input;
use crate::streams::report::notice;

pub(crate) fn allows(args: &Match) -> Result<ExitCode> {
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
