#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// The `#[doc(hidden)]` items exist for the two binaries, their man pages and the fuzzer. They are
// not a stable API.

mod args;
mod calendar;
mod commands;
mod drop_in;
mod encoded;
mod foreign;
mod format;
mod npy;
mod print;
mod read;
mod settings;
mod streams;

use std::process::ExitCode;

use clap::CommandFactory;

use self::streams::{input, report};

#[doc(hidden)]
pub fn crimp_main() -> ExitCode {
    report::run_main("crimp", || commands::run(report::parse_args()))
}

#[doc(hidden)]
pub fn ncrlite_main() -> ExitCode {
    report::run_main("ncrlite", || Ok(drop_in::run(&report::parse_args())))
}

#[doc(hidden)]
pub fn definitions() -> [clap::Command; 2] {
    [args::Command::command(), drop_in::Args::command()]
}

/// Parses text as `crimp encode` does, once for a column and once as paths. Each result is `None`
/// if that reading fails.
#[doc(hidden)]
pub fn read_text(
    bytes: &[u8],
    column: Option<&str>,
    hex: bool,
) -> (Option<Vec<i128>>, Option<Vec<String>>) {
    let repr = settings::Representation { hex, ..settings::Representation::default() };
    let no_header = column == Some("1");
    let layout = &settings::Layout {
        column: column.map(Into::into),
        no_header,
        repr,
        ..settings::Layout::default()
    };
    let notes = &mut read::Notes::default();
    let input = || input::Input::from_bytes(bytes.into());
    let empty = read::Numbers::new(read::Target::COLUMN, 100_000);
    let numbers = read::numbers(input(), layout, empty, notes);
    let paths = read::paths(input(), layout, settings::Limit { limit: Some(100_000) }, notes);
    (numbers.ok().map(|numbers| numbers.values.iter().collect()), paths.ok())
}
