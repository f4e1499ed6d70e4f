//! The command-line arguments of `crimp`. The doc comments here are the text of `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum};

use crate::format::Format;
use crate::settings::{Layout, Limit, Representation};

/// Compress sets and lists of integers, and sets of paths
#[derive(Parser)]
#[command(
    name = "crimp",
    bin_name = "crimp",
    version,
    after_help = "\
Examples:
  seq 0 7 1000000 | crimp compare
  crimp encode ids.txt -o ids.ncrlite
  crimp contains ids.ncrlite 42
  crimp decode entitlement.pem

Exit status: 0 on success, 1 if `contains` or `match` says no, 2 on an error."
)]
pub(crate) enum Command {
    /// Compress integers or paths, from text, a table or a binary array
    #[command(after_help = "\
Examples:
  crimp encode ids.txt -o ids.ncrlite
  crimp encode export.csv.gz --column serial --dedup -o revoked.ncrlite
  crimp encode readings.csv --column time -o times.column
  crimp encode times.npy --variant small -o times.column
  crimp encode -F pfor --variant lucene104 --binary u32 < docs.bin > docs.pfor
  find /srv -type f -print0 | crimp encode -0 -o files.pathdict")]
    Encode(Encode),
    /// Write out the values or paths of an encoded file or a certificate
    #[command(after_help = "\
Examples:
  crimp decode ids.ncrlite -o ids.txt
  crimp decode times.column -o times.npy
  crimp decode -F quick4 --binary u64 < list > list.bin
  crimp decode entitlement.pem --dot | dot -Tsvg > paths.svg")]
    Decode(Decode),
    /// Try every codec that can hold the input, and show sizes and speeds
    #[command(after_help = "\
Examples:
  seq 0 7 1000000 | crimp compare
  crimp compare export.csv --column id --json")]
    Compare(Compare),
    /// Check an encoded file or a certificate, and show where its bits go
    #[command(after_help = "\
Examples:
  crimp info ids.ncrlite
  crimp info entitlement.pem --json")]
    Info(Info),
    /// Tell whether numbers or times are in an encoded file
    #[command(after_help = "\
Examples:
  crimp contains revoked.ncrlite 1881 0x7a69
  crimp contains revoked.ncrlite --hex --from serials.txt
  crimp contains times.column 2024-03-01T10:00:00Z

Exit status: 0 if all are in, 1 if any is not, 2 on an error.")]
    Contains(Contains),
    /// Tell whether a set of paths or a certificate allows requests, and by which rule
    #[command(after_help = "\
Examples:
  crimp match entitlement.pem /content/dist/rhel9/9/x86_64/baseos/os/repodata/repomd.xml

A certificate allows nothing outside its validity period. Its signature is not verified.
Exit status: 0 if all are allowed, 1 if any is not, 2 on an error.")]
    Match(Match),
    /// Combine ncrlite sets
    #[command(after_help = "\
Examples:
  crimp set union revoked.ncrlite today.ncrlite -o new.ncrlite
  crimp set diff new.ncrlite old.ncrlite | crimp decode -F ncrlite")]
    Set(Set),
}

#[derive(Args)]
pub(crate) struct Encode {
    /// The file to read; omit it or pass `-` for standard input
    #[arg(value_name = "IN")]
    pub(crate) input: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) format_arg: FormatArg,
    /// The variant of the format. quick4: standard, quick-compression. pfor: compact, lucene84,
    /// lucene101, lucene104. column: fast, small. pathdict: standard, candlepin [default: the first
    /// listed]
    #[arg(long, value_name = "V")]
    pub(crate) variant: Option<String>,
    /// What pfor stores: plain (the values), frame (offsets from a base), delta (differences),
    /// bitmap (a bit for each integer), smallest (whichever takes the fewest bytes), or auto (a bitmap
    /// if that is at most three times as large, for faster queries) [default: smallest]
    #[arg(long, value_name = "M")]
    pub(crate) mode: Option<String>,
    #[command(flatten)]
    pub(crate) layout: Layout,
    #[command(flatten)]
    pub(crate) to: Destination,
    #[command(flatten)]
    pub(crate) limit: Limit,
}

#[derive(Args)]
pub(crate) struct Decode {
    /// The encoded file or certificate; omit it or pass `-` for standard input
    #[arg(value_name = "IN")]
    pub(crate) input: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) format_arg: FormatArg,
    #[command(flatten)]
    pub(crate) repr: Representation,
    /// Print times as their counts of units since 1970, instead of in ISO 8601
    #[arg(long, conflicts_with_all = ["binary", "null", "dot"])]
    pub(crate) counts: bool,
    /// Fail unless the file is a column of times, which are printed in ISO 8601
    #[arg(long, conflicts_with_all = ["binary", "null", "hex", "dot", "counts"])]
    pub(crate) iso: bool,
    /// Draw a set of paths as a graph for Graphviz
    #[arg(long, conflicts_with_all = ["binary", "null", "hex"])]
    pub(crate) dot: bool,
    #[command(flatten)]
    pub(crate) to: Destination,
    #[command(flatten)]
    pub(crate) limit: Limit,
}

#[derive(Args)]
pub(crate) struct Compare {
    /// The integers or paths, in any form that `encode` reads; omit it or pass `-` for standard
    /// input
    #[arg(value_name = "IN")]
    pub(crate) input: Option<PathBuf>,
    /// Print JSON instead of a table
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) layout: Layout,
    #[command(flatten)]
    pub(crate) limit: Limit,
}

#[derive(Args)]
pub(crate) struct Info {
    /// The encoded file or certificate; `-` is standard input
    pub(crate) file: PathBuf,
    #[command(flatten)]
    pub(crate) format_arg: FormatArg,
    /// Print JSON instead of text
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) limit: Limit,
}

#[derive(Args)]
pub(crate) struct Contains {
    /// An ncrlite, quick4, pfor or column file; `-` is standard input
    pub(crate) file: PathBuf,
    /// The numbers to look up, in decimal or in hex after 0x, or the times, in ISO 8601
    #[arg(value_name = "N", required_unless_present = "from", allow_negative_numbers = true)]
    pub(crate) numbers: Vec<String>,
    /// Also look up the values in this file, in any form that `encode` reads; `-` is standard input
    #[arg(long, value_name = "IN")]
    pub(crate) from: Option<PathBuf>,
    /// In a column of times, look up counts of units since 1970
    #[arg(long)]
    pub(crate) counts: bool,
    #[command(flatten)]
    pub(crate) layout: Layout,
    #[command(flatten)]
    pub(crate) limit: Limit,
    #[command(flatten)]
    pub(crate) format_arg: FormatArg,
}

#[derive(Args)]
pub(crate) struct Match {
    /// A pathdict file or a certificate; `-` is standard input
    pub(crate) file: PathBuf,
    /// The request paths to check
    #[arg(value_name = "PATH", required_unless_present = "from")]
    pub(crate) requests: Vec<String>,
    /// Also check the request paths in this file, one per line; `-` is standard input
    #[arg(long, value_name = "IN")]
    pub(crate) from: Option<PathBuf>,
    /// Also allow DIR/listing for any directory DIR that leads to a stored path, as Red Hat's rhsm
    /// library does
    #[arg(long)]
    pub(crate) listing: bool,
    /// Deny a request that has a `.` or `..` segment in any spelling, such as `%2e%2e` [default]
    #[arg(long, overrides_with = "no_strict")]
    strict: bool,
    /// Resolve plain `.` and `..` segments and match the result, as rhsm does
    #[arg(long)]
    pub(crate) no_strict: bool,
    /// The time at which a certificate must be valid, with its UTC offset, such as
    /// 2024-03-01T10:00Z [default: the time of each request]
    #[arg(long, value_name = "TIME", conflicts_with = "ignore_dates")]
    pub(crate) at: Option<jiff::Timestamp>,
    /// Allow requests also outside a certificate's validity period
    #[arg(long)]
    pub(crate) ignore_dates: bool,
    #[command(flatten)]
    pub(crate) limit: Limit,
}

#[derive(Args)]
pub(crate) struct Set {
    pub(crate) operation: Operation,
    /// Two or more ncrlite files; one may be `-` for standard input
    #[arg(value_name = "FILE", required = true, num_args = 2..)]
    pub(crate) files: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) to: Destination,
    #[command(flatten)]
    pub(crate) limit: Limit,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Operation {
    /// The values that are in any of the sets
    Union,
    /// The values that are in all of the sets
    Intersect,
    /// The values of the first set that are in none of the others
    Diff,
}

#[derive(Args)]
pub(crate) struct FormatArg {
    /// The format [default: the encoded file's extension]
    #[arg(short = 'F', long)]
    pub(crate) format: Option<Format>,
}

#[derive(Args)]
pub(crate) struct Destination {
    /// Write to this file instead of standard output. `decode` writes a NumPy file if the name ends
    /// in .npy, and compresses it if the name ends in .gz
    #[arg(short, long, value_name = "OUT")]
    pub(crate) output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(short, long)]
    pub(crate) force: bool,
}
