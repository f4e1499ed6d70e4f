//! Checks requests against a set of allowed paths, as a guard in front of a file server would.
//!
//! ```sh
//! cargo run -p pathdict --example guard                       # built-in paths and requests
//! cargo run -p pathdict --example guard -- PATHS REQUESTS     # without REQUESTS, standard input
//! cargo run -p pathdict --example guard -- --list PATHS       # prints the allowed paths
//! ```
//!
//! `PATHS` is a payload whose name ends in `.pathdict`, or text with one path on each line. Each
//! request is a line such as `/content/extras/a.rpm` or `GET /content/extras/a.rpm HTTP/1.1`.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use pathdict::{Grant, PathSet, Rules};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "usage: guard [PATHS [REQUESTS] | --list PATHS]";
/// A small payload can hold more paths than anyone could print.
const MAX_LISTED: u64 = 10_000_000;

const SAMPLE_PATHS: &str = "/content/rhel/$releasever/os\n/content/extras\n";
const SAMPLE_REQUESTS: &str = "\
GET /content/rhel/9/os/repodata/repomd.xml HTTP/1.1
/content/extras/tool.rpm?mirror=2
/content/beta/kernel.rpm
/content/beta/../extras/tool.rpm
/content/extras/%2e%2e/beta/kernel.rpm
";

fn main() -> ExitCode {
    let args = Vec::from_iter(std::env::args_os().skip(1).map(PathBuf::from));
    match run(&args, &mut io::stdout().lock()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("guard: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(args: &[PathBuf], out: &mut impl Write) -> Result<()> {
    match args {
        [] => guard(&parse_paths(SAMPLE_PATHS)?, SAMPLE_REQUESTS.as_bytes(), out),
        [option, paths] if option.as_os_str() == "--list" => {
            list(paths)?.try_for_each(|path| Ok(writeln!(out, "{path}")?))
        }
        [option, ..] if option.to_string_lossy().starts_with('-') => Err(USAGE.into()),
        [paths] => guard(&open(paths)?, io::stdin().lock(), out),
        [paths, requests] => {
            let file =
                File::open(requests).map_err(|error| format!("{}: {error}", requests.display()))?;
            guard(&open(paths)?, BufReader::new(file), out)
        }
        _ => Err(USAGE.into()),
    }
}

fn open(file: &Path) -> Result<PathSet> {
    let read = || -> Result<PathSet> {
        if file.extension().is_some_and(|extension| extension == "pathdict") {
            return Ok(PathSet::new(&fs::read(file)?)?);
        }
        parse_paths(&fs::read_to_string(file)?)
    };
    read().map_err(|error| format!("{}: {error}", file.display()).into())
}

fn parse_paths(text: &str) -> Result<PathSet> {
    let paths =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    Ok(PathSet::new(&pathdict::encode(paths)?)?)
}

/// Opens a set and returns an iterator that owns it.
fn list(file: &Path) -> Result<pathdict::Iter<'static>> {
    let set = open(file)?;
    if set.len() > MAX_LISTED {
        return Err(format!("{} has more than {MAX_LISTED} paths", file.display()).into());
    }
    Ok(set.into_iter())
}

/// Prints a verdict for each request, and then the totals.
fn guard(set: &PathSet, requests: impl BufRead, out: &mut impl Write) -> Result<()> {
    let mut allowed = 0u64;
    let mut denied = 0u64;
    for line in requests.split(b'\n') {
        let line = line.map_err(|error| format!("cannot read the requests: {error}"))?;
        let line = line.trim_ascii();
        if line.is_empty() {
            continue;
        }
        match check(set, line) {
            Ok(grant) => {
                allowed += 1;
                writeln!(out, "allow {} (by {grant})", line.escape_ascii())?;
            }
            Err(reason) => {
                denied += 1;
                writeln!(out, "deny {} ({reason})", line.escape_ascii())?;
            }
        }
    }
    Ok(writeln!(out, "{allowed} allowed, {denied} denied")?)
}

/// Returns the stored path that allows a request, or the reason to deny it.
fn check(set: &PathSet, request: &[u8]) -> std::result::Result<String, &'static str> {
    let request = str::from_utf8(request).map_err(|_| "not UTF-8")?;
    let target = match Vec::from_iter(request.split_ascii_whitespace())[..] {
        [target] | [_, target] | [_, target, _] if target.starts_with('/') => target,
        _ => return Err("malformed request"),
    };
    let path = target.split_once('?').map_or(target, |(path, _query)| path);
    // Clients do not send fragments, and servers disagree on whether a `#` ends the path.
    if path.contains('#') {
        return Err("malformed request");
    }
    match set.allowed_by(path, Rules::Strict) {
        Some(Grant::Path(stored)) => Ok(stored),
        _ => Err("no path allows it"),
    }
}

#[test]
fn the_sample_requests_get_the_expected_verdicts() {
    let mut out = Vec::new();
    run(&[], &mut out).unwrap();
    let expected = "\
allow GET /content/rhel/9/os/repodata/repomd.xml HTTP/1.1 (by /content/rhel/$releasever/os)
allow /content/extras/tool.rpm?mirror=2 (by /content/extras)
deny /content/beta/kernel.rpm (no path allows it)
deny /content/beta/../extras/tool.rpm (no path allows it)
deny /content/extras/%2e%2e/beta/kernel.rpm (no path allows it)
2 allowed, 3 denied
";
    assert_eq!(String::from_utf8(out).unwrap(), expected);
}

#[test]
fn malformed_requests_are_denied() {
    let set = parse_paths(SAMPLE_PATHS).unwrap();
    assert_eq!(check(&set, b"/content/extras/\xff"), Err("not UTF-8"));
    assert_eq!(check(&set, b"content/extras"), Err("malformed request"));
    assert_eq!(check(&set, b"/content/rhel/secret#/os"), Err("malformed request"));
}
