//! The benchmarks. Run them with `cargo xtask bench`, which finds the things that they need.

mod chart;
mod command;
mod data;
mod heap;
mod lists;
mod packing;
mod paths;
mod race;
mod sets;
mod sizes;

use std::env;
use std::path::PathBuf;

/// What `cargo xtask bench` has found, where it is there.
struct Found {
    corpus: Option<PathBuf>,
    /// A Python that has rhsm, and our script for it.
    rhsm: Option<(PathBuf, PathBuf)>,
    crimp: Option<PathBuf>,
}

fn main() {
    let (flags, filters): (Vec<String>, Vec<String>) =
        env::args().skip(1).partition(|arg| arg == "--json");
    let path = |name: &str| env::var_os(name).map(PathBuf::from).filter(|path| path.exists());
    let found = Found {
        corpus: path("BENCH_CORPUS"),
        rhsm: path("BENCH_PYTHON").zip(path("BENCH_RHSM_SCRIPT")),
        crimp: path("BENCH_CRIMP"),
    };
    let bench = race::Bench::new(!flags.is_empty(), filters.concat());
    for run in [sets::run, packing::run, lists::run, paths::run, command::run, sizes::run] {
        run(&bench, &found);
    }
    if !bench.finish() {
        eprintln!("no case matches the filter");
        std::process::exit(2);
    }
}
