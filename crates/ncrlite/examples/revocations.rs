//! Builds a revocation list from a folder of daily updates, and answers queries on it.
//!
//! ```sh
//! cargo run -p ncrlite --example revocations                               # a built-in month
//! cargo run -p ncrlite --example revocations -- FOLDER 1881 1000..50000
//! ```
//!
//! Certificates are identified by their position in the issuer's log. Each file in the folder is one
//! update: either an encoded set whose name ends in `.ncrlite`, or text with one entry on each line.
//!
//! ```text
//! # Certificate 1881 is revoked.
//! 1881
//! # The certificates below 500 have expired, so the list no longer needs them.
//! expire 500
//! ```

use std::error::Error;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::{env, fs};

use ncrlite::View;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "usage: revocations [FOLDER [NUMBER | START..END]...]";
/// The maximum number of certificates that are listed for a range.
const MAX_LISTED: usize = 5;

struct Update {
    /// The encoded set of newly revoked certificates.
    revoked: Vec<u8>,
    /// All certificates below this number have expired.
    expired_below: u64,
}

fn main() -> ExitCode {
    let args = Vec::from_iter(env::args_os().skip(1).map(|arg| arg.to_string_lossy().into_owned()));
    match run(&args, &mut io::stdout().lock()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("revocations: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(args: &[String], out: &mut impl Write) -> Result<()> {
    match args {
        [] => report(&sample_month(), &["30000", "30002", "0..40000"], out),
        [option, ..] if option.starts_with('-') => Err(USAGE.into()),
        [folder, queries @ ..] => report(&read_folder(Path::new(folder))?, queries, out),
    }
}

fn report(updates: &[Update], queries: &[impl AsRef<str>], out: &mut impl Write) -> Result<()> {
    let list = build_list(updates)?;
    let size = list.as_bytes().len();
    writeln!(
        out,
        "{} updates leave {} revoked certificates in {size} bytes",
        updates.len(),
        list.len()
    )?;
    for query in queries {
        writeln!(out, "{}: {}", query.as_ref(), answer(&list, query.as_ref())?)?;
    }
    Ok(())
}

/// Merges all updates in one call, and then drops the certificates that have expired.
fn build_list(updates: &[Update]) -> Result<View<'static>> {
    let sets = Vec::from_iter(updates.iter().map(|update| &update.revoked));
    let expired_below = updates.iter().map(|update| update.expired_below).max().unwrap_or(0);
    let revoked = ncrlite::union_many(&sets)?;
    Ok(View::from_owner(ncrlite::remove_range(&revoked, ..expired_below)?)?)
}

fn answer(list: &View<'_>, query: &str) -> Result<String> {
    let Some((start, end)) = query.split_once("..") else {
        let is_revoked = list.contains(parse_number(query)?);
        return Ok(if is_revoked { "revoked" } else { "not on the list" }.into());
    };
    let range = parse_number(start)?..parse_number(end)?;
    let mut numbers = list.iter();
    numbers.advance_to(range.start);
    let first = Vec::from_iter(numbers.take_while(|&number| number < range.end).take(MAX_LISTED));
    Ok(format!("{} revoked, starting with {first:?}", list.range_len(range)))
}

fn read_folder(folder: &Path) -> Result<Vec<Update>> {
    let entries = fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let mut updates = Vec::new();
    for entry in entries {
        let entry = entry?;
        let path = entry.path();
        if path.is_file() && !entry.file_name().to_string_lossy().starts_with('.') {
            updates
                .push(read_update(&path).map_err(|error| format!("{}: {error}", path.display()))?);
        }
    }
    if updates.is_empty() {
        return Err(format!("{} has no update files", folder.display()).into());
    }
    Ok(updates)
}

fn read_update(path: &Path) -> Result<Update> {
    if path.extension().is_some_and(|extension| extension == "ncrlite") {
        let revoked = fs::read(path)?;
        // Checking each file on its own lets an error name the file.
        ncrlite::inspect(&revoked)?;
        return Ok(Update { revoked, expired_below: 0 });
    }
    parse_update(&fs::read_to_string(path)?)
}

fn parse_update(text: &str) -> Result<Update> {
    let mut revoked = Vec::new();
    let mut expired_below = 0;
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        let parse = |text| parse_number(text).map_err(|error| format!("line {number}: {error}"));
        if let Some(bound) = line.strip_prefix("expire ") {
            expired_below = parse(bound.trim())?.max(expired_below);
        } else if !line.is_empty() && !line.starts_with('#') {
            revoked.push(parse(line)?);
        }
    }
    Ok(Update { revoked: ncrlite::encode_unsorted(revoked), expired_below })
}

fn parse_number(text: &str) -> Result<u64> {
    text.parse().map_err(|_| format!("{text:?} is not a certificate number").into())
}

/// Makes 30 days, on each of which 1,000 certificates are revoked and the oldest 1,000 expire.
fn sample_month() -> Vec<Update> {
    let update = |day: u64| Update {
        revoked: ncrlite::encode_unsorted((0..1000).map(|n| n * 3000 + day * day)),
        expired_below: (day + 1) * 1000,
    };
    (0..30).map(update).collect()
}

#[test]
fn the_sample_month_gives_the_expected_answers() {
    let mut out = Vec::new();
    run(&[], &mut out).unwrap();
    let out = String::from_utf8(out).unwrap();
    let lines = Vec::from_iter(out.lines());
    assert!(lines[0].starts_with("30 updates leave 29700 revoked"), "{out}");
    assert_eq!(lines[1..3], ["30000: revoked", "30002: not on the list"]);
    assert_eq!(
        lines[3],
        "0..40000: 120 revoked, starting with [30000, 30001, 30004, 30009, 30016]"
    );
}

#[test]
fn text_updates_revoke_and_expire() {
    let updates = ["# Monday\n9\n3\n", "expire 4\n\n7\n9"].map(|text| parse_update(text).unwrap());
    let list = build_list(&updates).unwrap();
    assert_eq!(answer(&list, "3").unwrap(), "not on the list");
    assert!(list.into_iter().eq([7, 9]));
}

#[test]
fn an_error_names_the_line() {
    let error = parse_update("1\nx").err().unwrap();
    assert_eq!(error.to_string(), "line 2: \"x\" is not a certificate number");
}
