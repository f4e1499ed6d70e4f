use std::process::ExitCode;

use clap::Parser;
use xtask::{bench, conformance, cross, fuzz, python, shell};

/// Tasks for the crimp workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check the vectors on every kernel, and the codecs against each other
    Conformance(conformance::Args),
    /// Run conformance and the tests on other processors, under QEMU
    Cross(cross::Args),
    /// Lint the Python package, and test its wheel in a fresh environment
    Python,
    /// Time each codec beside its peers
    Bench(bench::Args),
    /// Run the fuzz targets
    Fuzz(fuzz::Args),
    /// Build an archive of both commands, with man pages and shell completions, and the Python wheel
    Dist,
}

fn main() -> ExitCode {
    if let Some(code) = bench::wrap_compiler() {
        return code;
    }
    let result = match Task::parse() {
        Task::Conformance(args) => conformance::run(&args),
        Task::Bench(args) => bench::run(&args),
        Task::Fuzz(args) => fuzz::run(&args),
        Task::Cross(args) => cross::run(&args),
        Task::Python => python::check(),
        Task::Dist => shell::run(shell::cargo().args([
            "run",
            "--package=xtask",
            "--features=dist",
            "--bin=dist",
        ])),
    };
    result.map_or_else(
        |error| {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
