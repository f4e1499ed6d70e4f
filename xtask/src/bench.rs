//! Builds the benchmark workspace, finds what its cases need, and runs it.

use std::path::{PathBuf, absolute};

use anyhow::Result;

use crate::shell;

#[derive(clap::Args)]
pub struct Args {
    /// Print one JSON object a line, in place of tables
    #[arg(long)]
    json: bool,
    /// The real data; cases that need it are skipped if it is not there [default: ../shared/corpus]
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// Run only the cases whose names hold this, or end with it if it ends with `$`
    filter: Option<String>,
}

pub fn run(args: &Args) -> Result<()> {
    let (filter, mut bench) = (args.filter.as_deref().unwrap_or_default(), shell::cargo());
    bench.args([
        "run",
        "--release",
        "--locked",
        "--manifest-path",
        "xtask/bench/Cargo.toml",
        "--target-dir",
    ]);
    bench
        .arg(shell::target().join("bench"))
        .arg("--")
        .args(args.json.then_some("--json"))
        .arg(filter);
    let corpus =
        args.corpus.as_ref().map_or(Ok(shell::root().join("../shared/corpus")), absolute)?;
    bench.env("BENCH_CORPUS", corpus);

    let wants =
        |cases: [&str; 2]| cases.iter().any(|case| case.contains(filter.trim_end_matches('$')));
    if wants(["cli-encode", "cli-decode"]) {
        let name = format!("crimp{}", std::env::consts::EXE_SUFFIX);
        bench.env("BENCH_CRIMP", shell::build_commands()?.join(name));
    }
    if wants(["pathdict-open", "pathdict-match"]) {
        match shell::Peer::rhsm() {
            Ok(shell::Peer { python, script }) => {
                _ = bench.env("BENCH_PYTHON", python).env("BENCH_RHSM_SCRIPT", script)
            }
            Err(error) => eprintln!("xtask: going on without rhsm: {error:#}"),
        }
    }
    shell::run(&mut bench)
}
