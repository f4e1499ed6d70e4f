//! Seeds the cargo-fuzz targets from our vectors, and runs them.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::shell::{self, root};
use crate::vectors::{self, Check, Format, Vector};

#[derive(clap::Args)]
pub struct Args {
    /// One of fuzz/fuzz_targets [default: each in turn]
    target: Option<String>,
    /// How long each target runs
    #[arg(long, value_name = "N", default_value_t = 180, value_parser = clap::value_parser!(u32).range(1..))]
    seconds: u32,
    /// Run each target on this many inputs, starting from its seeds alone. This needs no nightly
    /// toolchain, and does without the address sanitizer
    #[arg(long, value_name = "N", conflicts_with = "seconds")]
    runs: Option<u32>,
}

/// libFuzzer's caps on memory in all, on one allocation and on one input's time.
const CAPS: [&str; 3] = ["-rss_limit_mb=2048", "-malloc_limit_mb=256", "-timeout=10"];

/// The flag for the longest input that can reach anything new. Longer ones only slow a target down.
fn max_len(target: &str) -> String {
    let len = match target {
        "ncrlite_lanes" | "column_values" | "pfor_queries" => 256,
        "pathdict_paths" | "text" => 512,
        "integers" => 2400,
        _ => 8192,
    };
    format!("-max_len={len}")
}

/// Forms of input that the vectors do not show.
const TEXTS: [&[u8]; 9] = [
    b"{\"id\": \"7\"}\n{\"id\": 8.0}\n",
    b"id\n2024-03-01 10:00:00.5 +0200\n\"\"\n1 Mar 2024 10:00 UTC\n",
    b"A title\n\n# id  n\n5   \"a b\"\n7\tc\n",
    b"# note\r\nname;id\r\n\"a;\nb\";0x1f\r\nTotal;31\r\n",
    b"sep=|\nid|url\n5|/a/b\n",
    b"[1, \"2\",\n3]",
    b"[\"/a\", \"/b\\u00e9\"]",
    b"\xff\xfe1\0,\0 \x002\0\n\0",
    b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x01\x02\0\xfd\xff1\n\x53\xfc\x51\x67\x02\0\0\0",
];

pub fn run(args: &Args) -> Result<()> {
    let mut targets = Vec::new();
    for entry in fs::read_dir(root().join("fuzz/fuzz_targets"))? {
        targets.extend(entry?.path().file_stem().map(|stem| stem.to_string_lossy().into_owned()));
    }
    targets.sort();
    if let Some(target) = &args.target {
        ensure!(targets.contains(target), "no target `{target}`: there are {}", targets.join(", "));
        targets = vec![target.clone()];
    }
    match args.runs {
        Some(runs) => run_briefly(&targets, runs),
        None => run_with_sanitizer(&targets, args.seconds),
    }
}

/// Builds the targets with the coverage counters that guide libFuzzer, and runs them from a fixed seed.
fn run_briefly(targets: &[String], runs: u32) -> Result<()> {
    const COVERAGE: &str = "--cfg fuzzing -Cpasses=sancov-module \
        -Cllvm-args=-sanitizer-coverage-level=3 -Cllvm-args=-sanitizer-coverage-inline-8bit-counters \
        -Cllvm-args=-sanitizer-coverage-pc-table";
    let host = Command::new("rustc").args(["--print", "host-tuple"]).output()?.stdout;
    let host = str::from_utf8(&host)?.trim();
    let directory = shell::target().join("fuzz");
    let mut build = shell::cargo();
    // With a named target, the flags do not reach build scripts, which could not link with them.
    build
        .env("RUSTFLAGS", COVERAGE)
        .args(["build", "--locked", "--manifest-path", "fuzz/Cargo.toml", "--target", host])
        .args(targets.iter().flat_map(|target| ["--bin", target]));
    shell::run(build.arg("--target-dir").arg(&directory))?;
    let artifacts = root().join("fuzz/artifacts");
    fs::create_dir_all(&artifacts)?;
    for target in targets {
        eprintln!("xtask: fuzzing {target}");
        let corpus = tempfile::tempdir()?;
        seed(target, corpus.path())?;
        // libFuzzer counts the seeds as runs.
        let runs = fs::read_dir(corpus.path())?.count() + runs as usize;
        let mut fuzzer = Command::new(directory.join(host).join("debug").join(target));
        fuzzer
            .current_dir(&artifacts)
            .args(["-seed=1", "-verbosity=0", "-print_final_stats=1", "-rss_limit_mb=2048"])
            .args(["-timeout=120", &format!("-runs={runs}"), &max_len(target)]);
        shell::run(fuzzer.arg(corpus.path()))?;
    }
    Ok(())
}

fn run_with_sanitizer(targets: &[String], seconds: u32) -> Result<()> {
    ensure!(
        shell::works(nightly().arg("--version")),
        "fuzzing needs a nightly toolchain: rustup toolchain install nightly"
    );
    ensure!(
        shell::works(nightly().args(["fuzz", "--version"])),
        "fuzzing needs cargo-fuzz and a C++ compiler: cargo install --locked cargo-fuzz"
    );
    for target in targets {
        seed(target, &root().join("fuzz/corpus").join(target))?;
    }
    for target in targets {
        let time = format!("-max_total_time={seconds}");
        let mut command = nightly();
        command.args([
            "fuzz",
            "run",
            "--sanitizer",
            "address",
            target,
            "--",
            &time,
            "-print_final_stats=1",
        ]);
        shell::run(command.args(CAPS).arg(max_len(target)))?;
    }
    Ok(())
}

fn nightly() -> Command {
    let mut command = Command::new("rustup");
    command.current_dir(root()).args(["run", "nightly", "cargo"]);
    command
}

fn seed(target: &str, directory: &Path) -> Result<()> {
    fs::create_dir_all(directory)?;
    for (index, vector) in vectors::all()?.iter().enumerate() {
        if let Some(bytes) = seed_for(target, vector) {
            fs::write(directory.join(format!("vector-{index}")), bytes)?;
        }
    }
    if target == "column_values" {
        for (index, script) in column_scripts().enumerate() {
            fs::write(directory.join(format!("script-{index}")), script)?;
        }
    }
    if target == "certificate" {
        copy_files("crates/pathdict/tests/data", directory)?;
        copy_files("crates/cli/tests/cases/certificates", directory)?;
    }
    if target == "text" {
        copy_files("crates/cli/tests/cases/input", directory)?;
        for (index, text) in TEXTS.iter().enumerate() {
            fs::write(directory.join(format!("form-{index}")), text)?;
        }
    }
    Ok(())
}

/// Each command of `column_values` for each of its five types, with and without rows.
fn column_scripts() -> impl Iterator<Item = Vec<u8>> {
    (0..90u8).map(|index| {
        let (kind, command, width) = (index % 5, index / 5 % 9, index / 45 * 20);
        // From 198, a multiple of nine, the commands are long. A count of 150 makes 468 words.
        let shift = 58 + 64 * (index % 3);
        [&[kind, index, width, 198 + command, 150, shift][..], &(-30_000i64).to_le_bytes()].concat()
    })
}

fn copy_files(from: &str, directory: &Path) -> Result<()> {
    for entry in fs::read_dir(root().join(from))? {
        let entry = entry?;
        if entry.path().is_file() {
            fs::write(directory.join(entry.file_name()), fs::read(entry.path())?)?;
        }
    }
    Ok(())
}

/// The vector as `target` takes its input.
fn seed_for(target: &str, vector: &Vector) -> Option<Vec<u8>> {
    use Format::*;
    let values = vector.values.iter().flatten();
    let paths = vector.paths.iter().flatten();
    let lines = || {
        values
            .clone()
            .map(u64::to_string)
            .chain(paths.clone().cloned())
            .collect::<Vec<_>>()
            .join("\n")
    };
    Some(match (target, vector.format) {
        ("ncrlite_sets", Ncrlite) => vector.bytes.repeat(2),
        ("ncrlite_bytes" | "ncrlite_lanes", Ncrlite)
        | ("quick4_bytes", Quick4 | Quick4Wide | Quick4List)
        | ("quick4_lists", Quick4Lists)
        | ("pfor_bytes", Pfor | PforLinear | PforList | PforCompact)
        | ("column_bytes", Column)
        | ("pathdict_bytes", Pathdict) => vector.bytes.clone(),
        _ if vector.check == Check::Reject => return None,
        // Long seeds slow the fuzzer down, and reach nothing new here.
        _ if values.clone().count() + paths.clone().count() > 40 => return None,
        ("text", _) | ("pathdict_paths", Pathdict) => lines().into(),
        ("pfor_queries", PforCompact) => vector.bytes.iter().cycle().take(100).copied().collect(),
        ("integers", _) => [vector.bytes.len() as u8]
            .into_iter()
            .chain(values.flat_map(|value| value.to_le_bytes()))
            .collect(),
        _ => return None,
    })
}
