//! The flags for reading and writing values, and for limiting their number. Both commands use them.

use std::str::FromStr;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use crate::format::Format;
use crate::npy::Element;

/// How input is laid out.
#[derive(Args, Clone, Default)]
pub(crate) struct Layout {
    /// Read this column of a table, given by name or by number counting from 1
    #[arg(long, value_name = "NAME|N", conflicts_with_all = ["binary", "null"])]
    pub(crate) column: Option<String>,
    /// Read the column of this name, even if the name is a number
    #[arg(long, value_name = "NAME", conflicts_with_all = ["column", "no_header", "binary", "null"])]
    pub(crate) column_name: Option<String>,
    /// Treat the first row as a header, whatever it holds
    #[arg(long, conflicts_with_all = ["no_header", "binary", "null"])]
    pub(crate) header: bool,
    /// Never treat the first row as a header
    #[arg(long)]
    pub(crate) no_header: bool,
    /// Skip the first N lines, whatever they hold
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with_all = ["binary", "null"])]
    pub(crate) skip: u64,
    /// The character that starts a comment, or `none` if there are no comments [default: #]
    #[arg(long, value_name = "CHAR", conflicts_with_all = ["binary", "null"])]
    pub(crate) comment: Option<Marker>,
    /// The character that quotes a table's fields, or `none` if they are never quoted [default: "]
    #[arg(long, value_name = "CHAR", conflicts_with_all = ["binary", "null"])]
    pub(crate) quote: Option<Marker>,
    /// The character between a table's fields, or `tab` [default: detected from the first row]
    #[arg(long, value_name = "CHAR", value_parser = delimiter, conflicts_with_all = ["binary", "null"])]
    pub(crate) delimiter: Option<u8>,
    /// Allow rows to have any number of fields after the selected one, as the lines of a log do
    #[arg(long, conflicts_with_all = ["binary", "null"])]
    pub(crate) ragged: bool,
    /// Drop duplicates, which are otherwise an error in a set
    #[arg(long)]
    pub(crate) dedup: bool,
    /// Accept a float such as 1e+05 as exact, even though digits may have been rounded away
    #[arg(long, conflicts_with_all = ["hex", "binary", "null"])]
    pub(crate) exact: bool,
    #[command(flatten)]
    pub(crate) repr: Representation,
}

impl Layout {
    /// The name or number of the column to read.
    pub(crate) fn selected_column(&self) -> Option<&str> {
        self.column.as_deref().or(self.column_name.as_deref())
    }

    /// The selected column, if it was given by name and cannot be a column number.
    pub(crate) fn selected_name(&self) -> Option<&str> {
        let is_name = |column: &&str| !column.bytes().all(|byte| byte.is_ascii_digit());
        self.column_name.as_deref().or(self.column.as_deref().filter(is_name))
    }

    pub(crate) fn comment(&self) -> Marker {
        self.comment.unwrap_or(Marker(Some(b'#')))
    }

    pub(crate) fn quote(&self) -> Marker {
        self.quote.unwrap_or(Marker::DOUBLE_QUOTE)
    }

    pub(crate) fn notation(&self) -> Notation {
        match (self.repr.hex, self.exact) {
            (true, _) => Notation::Hex,
            (false, true) => Notation::Exact,
            (false, false) => Notation::Decimal,
        }
    }
}

/// The ASCII character that starts a comment or a quoted field, or `None` if that feature is off.
#[derive(Clone, Copy)]
pub(crate) struct Marker(pub(crate) Option<u8>);

impl Marker {
    pub(crate) const DOUBLE_QUOTE: Self = Self(Some(b'"'));

    pub(crate) fn is(self, c: char) -> bool {
        self.0.map(char::from) == Some(c)
    }
}

impl FromStr for Marker {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.as_bytes() {
            b"none" => Ok(Self(None)),
            &[byte] if byte.is_ascii_graphic() && !byte.is_ascii_digit() => Ok(Self(Some(byte))),
            _ => Err("expected `none`, or one ASCII character that is no digit or space"),
        }
    }
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !b"\r\n".contains(&byte) => Ok(byte),
        _ => Err("expected `tab`, or one ASCII character"),
    }
}

/// How values are represented, if not as lines of decimal text.
#[derive(Args, Clone, Default)]
pub(crate) struct Representation {
    /// Values are in hex, as certificate serials are: 10E1, 10e1 or 10:E1
    #[arg(long, conflicts_with_all = ["binary", "null"])]
    pub(crate) hex: bool,
    /// Values are a little-endian array or a NumPy file instead of text
    #[arg(long, value_name = "TYPE", conflicts_with = "null")]
    pub(crate) binary: Option<BinaryType>,
    /// Paths end with a zero byte instead of a line break
    #[arg(short = '0', long)]
    pub(crate) null: bool,
}

impl Representation {
    /// Fails if a flag does not apply to `format`.
    pub(crate) fn check(&self, format: Format) -> Result<()> {
        let paths = format == Format::Pathdict;
        ensure!(!self.null || paths, "-0 is for paths, and {format} holds integers");
        ensure!(
            self.binary.is_none() || !paths,
            "--binary is for integers, and {format} holds paths"
        );
        ensure!(!self.hex || !paths, "--hex is for integers, and {format} holds paths");
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum BinaryType {
    U8,
    U16,
    U32,
    U64,
    I8,
    I16,
    I32,
    I64,
    Npy,
}

impl BinaryType {
    /// Returns the element type, or `None` for `.npy`, whose header gives the type.
    pub(crate) fn element(self) -> Option<Element> {
        match self {
            Self::U8 => Some(Element::U32.resized(1)),
            Self::U16 => Some(Element::U32.resized(2)),
            Self::U32 => Some(Element::U32),
            Self::U64 => Some(Element::U64),
            Self::I8 => Some(Element::I32.resized(1)),
            Self::I16 => Some(Element::I32.resized(2)),
            Self::I32 => Some(Element::I32),
            Self::I64 => Some(Element::I64),
            Self::Npy => None,
        }
    }
}

/// How to read a number that has no prefix. After `0x`, digits are always hex.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    Decimal,
    /// Decimal, and a float such as `1e+05` is accepted even though it does not show every digit.
    Exact,
    Hex,
}

#[derive(Args, Clone, Copy, Default)]
pub(crate) struct Limit {
    /// The maximum number of values or paths [default: 100000000 values, 10000000 paths]
    #[arg(long, value_name = "N")]
    pub(crate) limit: Option<u64>,
}

impl Limit {
    pub(crate) fn values(self) -> u64 {
        self.limit.unwrap_or(100_000_000)
    }

    pub(crate) fn paths(self) -> u64 {
        self.limit.unwrap_or(pathdict::Limits::default().get(pathdict::Limit::Paths))
    }

    /// The limit on the total length of all paths, in bytes.
    pub(crate) fn path_bytes(self) -> u64 {
        pathdict::Limits::default().get(pathdict::Limit::TextBytes).saturating_mul(self.factor())
    }

    /// The factor by which `--limit` exceeds the default number of paths, rounded up and at least
    /// 1. pathdict's other limits are multiplied by it.
    fn factor(self) -> u64 {
        self.paths().div_ceil(Self::default().paths()).max(1)
    }

    pub(crate) fn pathdict(self) -> pathdict::Options {
        use pathdict::Limit::{Depth, Nodes, PathBytes, WordBytes};
        let default = pathdict::Limits::default();
        let factor = self.factor();
        let limits =
            [WordBytes, Nodes, Depth, PathBytes].into_iter().fold(default, |limits, what| {
                limits.with(what, default.get(what).saturating_mul(factor))
            });
        pathdict::Options::default().limits(limits)
    }
}

/// Fails if `count` exceeds `limit`. `what` names the things counted, for the message.
pub(crate) fn check_limit(count: u64, what: &str, limit: u64) -> Result<()> {
    ensure!(count <= limit, "{count} {what} are above the limit of {limit}, which --limit raises");
    Ok(())
}
