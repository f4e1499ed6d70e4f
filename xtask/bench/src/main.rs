//! The benchmarks. Run them with `cargo xtask bench`, which finds the things that they need.

mod arrays;
mod by_hand;
mod chart;
mod codecs;
mod columns;
mod command;
mod data;
mod densities;
mod filters;
mod graph;
mod headline;
mod heap;
mod index;
mod labels;
mod lists;
mod npy;
mod operations;
mod packed_lists;
mod packing;
mod paths;
mod python;
mod race;
mod report;
mod search;
mod set_calls;
mod set_queries;
mod sets;
mod short_lists;
mod sizes;
mod sweep;

use std::env;
use std::path::PathBuf;

use crate::race::Output;

/// What `cargo xtask bench` has found, where it is there.
struct Found {
    corpus: Option<PathBuf>,
    /// A Python that has rhsm, and our script for it.
    rhsm: Option<(PathBuf, PathBuf)>,
    crimp: Option<PathBuf>,
    /// A Python that has our package and its peers.
    package: Option<PathBuf>,
}

fn main() {
    let (flags, filters): (Vec<String>, Vec<String>) =
        env::args().skip(1).partition(|arg| arg.starts_with("--"));
    let path = |name: &str| env::var_os(name).map(PathBuf::from).filter(|path| path.exists());
    let found = Found {
        corpus: path("BENCH_CORPUS"),
        rhsm: path("BENCH_PYTHON").zip(path("BENCH_RHSM_SCRIPT")),
        crimp: path("BENCH_CRIMP"),
        package: path("BENCH_PACKAGE"),
    };
    let has = |flag: &str| flags.iter().any(|given| given == flag);
    let bench = race::Bench::new(
        if has("--json") { Output::Json } else { Output::Table },
        &filters.concat(),
    );
    for run in [
        filters::run,
        index::run,
        densities::run,
        search::run,
        graph::run,
        sets::run,
        operations::run,
        packing::run,
        packed_lists::run,
        lists::run,
        short_lists::run,
        paths::run,
        command::run,
        python::run,
        python::zarr,
        sweep::run,
    ] {
        run(&bench, &found);
    }
    let columns = columns::run(&bench, &found);
    arrays::run(&bench, &found);
    let sizes = sizes::run(&bench, &found);
    if has("--report") {
        report::write(&bench, &sizes, &columns.expect("the report needs the corpus"));
    }
    if !bench.finish() {
        eprintln!("no case matches the filter");
        std::process::exit(2);
    }
}
