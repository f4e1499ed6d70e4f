//! The flags for reading and writing values, and for limiting their number. Both commands use them.

use std::str::FromStr;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use crate::format::Format;
use crate::npy::Element;

/// How input is laid out.
#[derive(Args, Clone, Default)]
pub(crate) struct Layout {
    /// Read this column of a table or of JSON records, given by its name. A number counts from 1,
    /// and needs --header or --no-header
    #[arg(long, value_name = "NAME|N", conflicts_with_all = ["binary", "null"])]
    pub(crate) column: Option<String>,
    /// Read the column of this name, even if the name is a number
    #[arg(long, value_name = "NAME", conflicts_with_all = ["column", "no_header", "binary", "null"])]
    pub(crate) column_name: Option<String>,
    /// Treat the first row as a header, whatever it holds
    #[arg(long, conflicts_with_all = ["no_header", "binary", "null"])]
    pub(crate) header: bool,
    /// Treat the first row as data, whatever it holds
    #[arg(long)]
    pub(crate) no_header: bool,
    /// Skip the first N lines, whatever they hold
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with_all = ["binary", "null"])]
    pub(crate) skip: u64,
    /// The character that starts a comment anywhere, or `none` [default: a # and a space, but not
    /// below a table's header]
    #[arg(long, value_name = "CHAR", conflicts_with_all = ["binary", "null"])]
    pub(crate) comment: Option<Comment>,
    /// The character that quotes a table's fields, or `none` if they are never quoted [default: "]
    #[arg(long, value_name = "CHAR", conflicts_with_all = ["binary", "null"])]
    pub(crate) quote: Option<Marker>,
    /// The character between fields, `tab` or `none` [default: the one that the header has]
    #[arg(long, value_name = "CHAR", value_parser = delimiter, conflicts_with_all = ["binary", "null"])]
    pub(crate) delimiter: Option<u8>,
    /// What to do with empty cells, words such as NULL, and blank lines in a file of one column
    #[arg(long, value_name = "ACTION", conflicts_with_all = ["binary", "null"])]
    pub(crate) empty: Option<Empty>,
    /// What to do with a table's last row, which may be a total
    #[arg(long, value_name = "ACTION", conflicts_with_all = ["binary", "null"])]
    pub(crate) last_row: Option<LastRow>,
    /// Drop duplicates, which are otherwise an error in a set
    #[arg(long)]
    pub(crate) dedup: bool,
    /// Values without 0x are decimal, even if they have leading zeros
    #[arg(long, conflicts_with_all = ["hex", "binary", "null"])]
    pub(crate) decimal: bool,
    /// Whether leading zeros need no flag, as in go-ncrlite's command.
    #[arg(skip)]
    pub(crate) allows_leading_zeros: bool,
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

    /// The number of the column to read, unless it was given by name.
    pub(crate) fn column_number(&self) -> Option<usize> {
        self.column.as_deref()?.parse().ok()
    }

    pub(crate) fn comment(&self) -> Comment {
        self.comment.unwrap_or(Comment { marker: Some('#'), needs_space: true })
    }

    pub(crate) fn quote(&self) -> Option<u8> {
        self.quote.map_or(Some(b'"'), |quote| quote.0)
    }

    pub(crate) fn notation(&self) -> Notation {
        let base = self.repr.hex.then_some(Base::Hex).or(self.decimal.then_some(Base::Decimal));
        let allows_leading_zeros = self.allows_leading_zeros || base.is_some();
        Notation { base, allows_leading_zeros, is_exact: self.exact }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Empty {
    /// Leave them out
    Skip,
    /// Store them as missing times
    Missing,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum LastRow {
    /// Leave it out
    Skip,
    /// Read it as data
    Keep,
}

/// What starts a comment.
#[derive(Clone, Copy)]
pub(crate) struct Comment {
    marker: Option<char>,
    /// Whether a space must follow the marker, so that `#9 Dream` is not a comment.
    needs_space: bool,
}

impl Comment {
    /// Returns the line without its comment. A marker within a word, as in `Serial#`, starts none.
    pub(crate) fn cut(self, line: &str) -> &str {
        let Some(marker) = self.marker else { return line };
        let is_start = |&at: &usize| {
            let is_spaced = matches!(line.as_bytes().get(at + 1), None | Some(b' '));
            (at == 0 || line[..at].ends_with(char::is_whitespace))
                && (is_spaced || !self.needs_space)
        };
        &line[..line.match_indices(marker).map(|(at, _)| at).find(is_start).unwrap_or(line.len())]
    }

    /// Whether the whole line is a comment.
    pub(crate) fn starts(self, line: &str) -> bool {
        let line = line.trim_start_matches(' ');
        self.strip(line).is_some() && self.cut(line).is_empty()
    }

    /// If the line starts with the marker, with or without a space, returns the text after that.
    pub(crate) fn strip(self, line: &str) -> Option<&str> {
        Some(line.strip_prefix(self.marker?)?.trim_start_matches(' '))
    }
}

impl FromStr for Comment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self { marker: text.parse::<Marker>()?.0.map(char::from), needs_space: false })
    }
}

/// The ASCII character that starts a comment or a quoted field, or `None` if that feature is off.
#[derive(Clone, Copy)]
pub(crate) struct Marker(Option<u8>);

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
        // Text has no zero bytes, so this splits nothing.
        b"none" => Ok(0),
        &[byte] if !b"\r\n".contains(&byte) => Ok(byte),
        _ => Err("expected `tab`, `none`, or one ASCII character"),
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

/// Which spellings of an integer the flags allow.
#[derive(Clone, Copy)]
pub(crate) struct Notation {
    /// The base of digits without `0x`. If no flag gives it, they are decimal unless something
    /// suggests hex, which is then an error.
    pub(crate) base: Option<Base>,
    pub(crate) allows_leading_zeros: bool,
    /// Whether a float such as `1e+05` is accepted even though it does not show every digit.
    pub(crate) is_exact: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Base {
    Decimal,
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
