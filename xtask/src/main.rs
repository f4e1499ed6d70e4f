use std::process::ExitCode;

use clap::Parser;
use xtask::{bench, conformance, dist, fuzz};

/// Tasks for the crimp workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check the vectors on every kernel, and the codecs against each other
    Conformance(conformance::Args),
    /// Time each codec beside its peers
    Bench(bench::Args),
    /// Run the fuzz targets under the address sanitizer
    Fuzz(fuzz::Args),
    /// Build an archive of both commands, with man pages and shell completions
    Dist,
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Conformance(args) => conformance::run(&args),
        Task::Bench(args) => bench::run(&args),
        Task::Fuzz(args) => fuzz::run(&args),
        Task::Dist => dist::run(),
    };
    result.map_or_else(
        |error| {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
