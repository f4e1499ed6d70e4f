//! The `ncrlite` command, a drop-in replacement for go-ncrlite's command of the same name.

use std::fmt::Write;
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Error, Result, anyhow};
use clap::builder::BoolishValueParser;
use clap::{Arg, ArgAction};

use crate::encoded::inspect_set;
use crate::format::Format;
use crate::print::{self, Style};
use crate::read::{self, Notes, Numbers, Target};
use crate::settings::{Layout, Limit, Representation};
use crate::streams::input::{Input, named};
use crate::streams::output::{Content, Output, check_distinct};
use crate::streams::report;

/// Compress a set of integers, one per line, from FILE to FILE.ncrlite
#[derive(clap::Parser)]
#[command(
    name = "ncrlite",
    bin_name = "ncrlite",
    version,
    args_override_self = true,
    mut_args = accept_go_syntax,
    after_help = "\
Examples:
  ncrlite ids                 writes ids.ncrlite and removes ids
  ncrlite -dk ids.ncrlite     writes ids and keeps ids.ncrlite
  ncrlite -i ids.ncrlite
  seq 100 | ncrlite | ncrlite -d

The input is removed only when the output is on disk. It is kept if it holds anything
that decompressing would not bring back, such as a header, comments or an order."
)]
pub(crate) struct Args {
    /// The files to convert; with none or `-`, read standard input and write standard output
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Decompress FILE.ncrlite to FILE, or any other FILE to FILE.out
    #[arg(short = 'd', long, alias = "d")]
    decompress: bool,
    /// Keep the input
    #[arg(short = 'k', long, alias = "k")]
    keep: bool,
    /// Write to standard output, and keep the input
    #[arg(short = 'c', long, alias = "c")]
    stdout: bool,
    /// Replace the output if it exists
    #[arg(short = 'f', long, alias = "f")]
    force: bool,
    /// Describe a compressed file, and change nothing; with -dc, print its values too
    #[arg(short = 'i', long, alias = "i")]
    info: bool,
    /// Drop duplicate values, which are otherwise an error
    #[arg(long)]
    dedup: bool,
    /// Values are in hex, as certificate serials are
    #[arg(long)]
    hex: bool,
    /// Values without 0x are decimal, even if others have it
    #[arg(long, conflicts_with = "hex")]
    decimal: bool,
    /// Accept a float such as 1e+05 as exact, even though digits may have been rounded away
    #[arg(long, conflicts_with = "hex")]
    exact: bool,
    /// Treat the first line as a header, whatever it holds
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// Never treat the first line as a header
    #[arg(long)]
    no_header: bool,
    #[command(flatten)]
    limit: Limit,
}

impl Args {
    fn style(&self) -> Style {
        if self.hex { Style::Hex } else { Style::Decimal }
    }

    fn layout(&self) -> Layout {
        let repr = Representation { hex: self.hex, ..Representation::default() };
        Layout {
            allows_leading_zeros: true,
            decimal: self.decimal,
            exact: self.exact,
            header: self.header,
            no_header: self.no_header,
            repr,
            ..Layout::default()
        }
    }
}

/// Lets a boolean flag take an optional value, as flags in Go do: `--keep=false`.
fn accept_go_syntax(flag: Arg) -> Arg {
    if !matches!(flag.get_action(), ArgAction::SetTrue) {
        return flag;
    }
    let optional =
        flag.action(ArgAction::Set).num_args(0..=1).require_equals(true).value_name("BOOL");
    let parsed = optional.value_parser(BoolishValueParser::new()).hide_possible_values(true);
    parsed.default_value("false").hide_default_value(true).default_missing_value("true")
}

/// Processes each file in turn. Like gzip, it continues with the next file after an error.
pub(crate) fn run(args: &Args) -> ExitCode {
    let mut files: Vec<Option<&Path>> = args.files.iter().map(|file| named(Some(file))).collect();
    files.extend(files.is_empty().then_some(None));
    let to_stdout = files.iter().filter(|file| args.stdout || file.is_none()).count();
    if to_stdout > 1 && !args.decompress && !args.info {
        return report::failure(&anyhow!("only one set can be compressed to standard output"));
    }
    files.into_iter().fold(ExitCode::SUCCESS, |status, file| {
        match if args.info { info(args, file) } else { convert(args, file) } {
            Err(error) if !report::is_closed_stdout(&error) => report::failure(&error),
            _ => status,
        }
    })
}

fn convert(args: &Args, file: Option<&Path>) -> Result<()> {
    let (input, content) = match args.decompress {
        true => (Input::open_encoded(file)?, Content::Text),
        false => (Input::open(file)?.with_progress(), Content::Encoded),
    };
    let name = input.name.clone();
    let metadata = input.metadata.clone();
    let mut notes = Notes::default();
    let file = file.filter(|_| !args.stdout);
    let mut output = match file.map(|file| output_name(file, args.decompress)) {
        Some(path) => {
            check_distinct(file, Some(&path))?;
            Output::in_place_of(metadata.clone(), &path, args.force, content)?
        }
        None => Output::stdout(content)?,
    };
    // Decompressing writes decimal unless `--hex` is passed again, so hex input counts as lost.
    notes.lost.extend((args.hex && !args.decompress).then_some("values in hex"));
    if args.decompress {
        print::integers(Format::Ncrlite, (&name, input), args.style(), args.limit, &mut output)?;
    } else {
        let empty = Numbers::new(Target::NCRLITE, args.limit.values());
        let numbers = read::numbers(input, &args.layout(), empty, &mut notes).map_err(advise)?;
        let set = numbers.into_set(args.dedup, &mut notes).context(name.clone())?;
        output.with_writer(|writer| set.write_ncrlite(writer))?;
    }
    let to_remove = file.filter(|_| !args.keep);
    let is_durable = to_remove.is_some() && output.make_durable();
    output.finish()?;
    notes.report(&name);
    let Some(file) = to_remove else { return Ok(()) };
    match reason_to_keep(file, metadata, is_durable, &notes) {
        Some(reason) => report::notice(format_args!("kept {name}: {reason}")),
        None => fs::remove_file(file).with_context(|| format!("cannot remove {name}"))?,
    }
    Ok(())
}

/// The reader's errors may name a flag that only `crimp` has. This says so.
fn advise(error: Error) -> Error {
    let message = format!("{error:#}");
    let flags = ["--column", "--skip", "--comment", "--delimiter", "--empty", "--binary"];
    match flags.into_iter().find(|flag| message.contains(flag)) {
        Some(flag) => anyhow!("{message} ({flag} is a flag of `crimp encode`)"),
        None => error,
    }
}

fn output_name(file: &Path, decompress: bool) -> PathBuf {
    if decompress && file.extension().is_some_and(|extension| extension == "ncrlite") {
        return file.with_extension("");
    }
    let mut name = file.as_os_str().to_owned();
    name.push(if decompress { ".out" } else { ".ncrlite" });
    name.into()
}

/// Returns why the input file must not be removed, or `None` if removing it loses nothing. `before`
/// is the file's metadata from when it was opened.
fn reason_to_keep(
    file: &Path,
    before: Option<Metadata>,
    is_durable: bool,
    notes: &Notes,
) -> Option<String> {
    let state = |metadata: Metadata| (metadata.len(), metadata.modified().ok());
    let now = file.symlink_metadata().ok().filter(Metadata::is_file);
    Some(if !notes.lost.is_empty() {
        format!(
            "it holds what decompressing would not bring back: {}",
            Vec::from_iter(notes.lost.clone()).join(", ")
        )
    } else if before.is_none() || now.is_none() {
        "it is not a regular file".into()
    } else if !is_durable {
        "the output is not a regular file".into()
    } else if before.map(state) != now.map(state) {
        "it changed while it was read".into()
    } else {
        return None;
    })
}

fn info(args: &Args, file: Option<&Path>) -> Result<()> {
    let mut input = Input::open_encoded(file)?;
    let bytes = input.read_all()?;
    let stats = inspect_set(&input.name, &bytes, args.limit)?;
    let mut output = Output::stdout(Content::Text)?;
    output.put(describe_codebook(&stats)?)?;
    if args.decompress && args.stdout {
        let input = (input.name.as_str(), &bytes[..]);
        print::integers(Format::Ncrlite, input, args.style(), args.limit, &mut output)?;
    }
    let universe = stats.largest.map_or(0, |largest| u128::from(largest) + 1);
    let overhead =
        stats.overhead().map_or("n/a".into(), |overhead| format!("{:.1}%", 100.0 * overhead));
    output.put(format!("Maximum value    (N)  {universe}\n"))?;
    output.put(format!("Number of values (k)  {}\n", stats.count))?;
    output.put(format!("Theoretical best avg  {:.1}B\n", stats.bound_bits() / 8.0))?;
    output.put(format!("Overhead              {overhead}\n"))?;
    output.finish()
}

/// Describes the Huffman codebook in go-ncrlite's layout. A set of fewer than two values has no
/// codebook, and gives an empty string.
fn describe_codebook(stats: &ncrlite::Stats) -> Result<String> {
    let mut text = String::new();
    let Some(highest_class) = stats.highest_class() else { return Ok(text) };
    writeln!(text, "max bitlength        {highest_class}")?;
    writeln!(text, "codelength h[0]      {}", stats.codebook[0].len)?;
    writeln!(text, "dictionary size      {}b\n", stats.codebook_bits)?;
    if highest_class == 0 {
        return Ok(text + "Trivial codebook: only zero bitlength deltas\n\n");
    }
    writeln!(text, "Codebook bitlengths:")?;
    for (class, code) in stats.codebook.iter().enumerate() {
        writeln!(text, "{class:2} {code}")?;
    }
    Ok(text + "\n")
}
