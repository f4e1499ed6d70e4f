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
mod iso;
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

/// Parses text as `crimp encode` does, once as integers and once as paths. Each result is `None` if
/// that reading fails.
#[doc(hidden)]
pub fn read_text(
    bytes: &[u8],
    column: Option<&str>,
    hex: bool,
) -> (Option<Vec<u64>>, Option<Vec<String>>) {
    let repr = settings::Representation { hex, ..settings::Representation::default() };
    let layout =
        settings::Layout { column: column.map(Into::into), repr, ..settings::Layout::default() };
    let layout = &layout;
    let notes = &mut read::Notes::default();
    let input = || input::Input::from_bytes(String::new(), bytes.into());
    let numbers = read::numbers(
        input(),
        layout,
        read::Numbers::new(read::Bounds::unsigned("ncrlite"), layout.notation(), 100_000),
        notes,
    );
    let paths = read::paths(input(), layout, settings::Limit { limit: Some(100_000) }, notes);
    (numbers.ok().map(|numbers| numbers.values.iter().collect()), paths.ok())
}
