//! Parses cells as integers or as times, whichever reader they come from. The first cell that is
//! not missing decides which they are.

use anyhow::{Result, bail, ensure};
use serde_json::value::RawValue;

use super::list::Numbers;
use super::times::Times;
use super::{iso, spelling};
use crate::calendar::NAT;
use crate::read::source::Sink;
use crate::read::text::Text;
use crate::read::{cell, json};
use crate::settings::{Base, Empty, Layout, Notation};
use crate::streams::report::excerpt;

const NOT_MISSING: &str = "integers cannot be missing: --empty skip leaves such cells out";

pub(in crate::read) struct Cells {
    numbers: Numbers,
    kind: Kind,
    notation: Notation,
    skips_empty: bool,
    /// Whether a value has had `0x` while no flag gave the base. Digits without it are then
    /// ambiguous.
    has_prefix: bool,
    /// The buffer of the fast path.
    plain: Vec<u64>,
}

enum Kind {
    Unknown,
    /// All values so far are missing, starting with the one on this line. Only times may follow.
    Missing {
        line: u64,
    },
    Integers,
    Times(Times),
}

impl Sink for Cells {
    #[inline]
    fn cell(&mut self, line: u64, cell: &[u8]) -> Result<()> {
        if self.push_if_simple(line, cell)? {
            Ok(())
        } else {
            self.push_text(line, &cell::decode(cell))
        }
    }

    fn json(&mut self, line: u64, value: &RawValue) -> Result<()> {
        match json::string(value) {
            Some(text) => self.cell(line, text.as_bytes()),
            None if value.get() == "null" => self.cell(line, b""),
            None => self.cell(line, value.get().as_bytes()),
        }
    }

    fn is_list(&self) -> bool {
        self.numbers.target.is_list
    }
}

impl Cells {
    pub(in crate::read) fn new(numbers: Numbers, layout: &Layout) -> Self {
        Self {
            numbers,
            kind: Kind::Unknown,
            notation: layout.notation(),
            skips_empty: layout.empty == Some(Empty::Skip),
            has_prefix: false,
            plain: Vec::new(),
        }
    }

    pub(in crate::read) fn is_empty(&self) -> bool {
        self.numbers.values.len() == 0
    }

    /// Whether plain digits are known to be a decimal integer.
    fn takes_plain(&self) -> bool {
        matches!(self.kind, Kind::Integers)
            && self.notation.base != Some(Base::Hex)
            && !self.has_prefix
    }

    /// The fast path for clean lists. It consumes the buffered lines for as long as each holds only
    /// digits.
    #[inline]
    pub(in crate::read) fn push_plain_lines(&mut self, text: &mut Text) -> Result<()> {
        if self.takes_plain() {
            self.plain.clear();
            let len = spelling::plain_lines(text.unread(), &mut self.plain);
            self.numbers.extend(text.line, &self.plain)?;
            text.consume(len, self.plain.len());
        }
        Ok(())
    }

    /// A shortcut for [`push_text`](Self::push_text). It stores a cell of plain digits, or a time
    /// in the usual form, and returns `false` for anything else.
    #[inline]
    pub(in crate::read) fn push_if_simple(&mut self, line: u64, cell: &[u8]) -> Result<bool> {
        let pushed = match &mut self.kind {
            Kind::Times(times) if self.numbers.spellings.is_none() => {
                times.parser.parse_usual(cell).map(|time| times.push(&mut self.numbers, line, time))
            }
            _ => spelling::plain(cell)
                .filter(|_| self.takes_plain())
                .map(|value| self.numbers.push(line, value.into())),
        };
        pushed.transpose().map(|pushed| pushed.is_some())
    }

    pub(in crate::read) fn push_text(&mut self, line: u64, cell: &str) -> Result<()> {
        let text = cell::bare(cell);
        let is_missing = spelling::is_missing(text);
        if is_missing && self.skips_empty {
            return Ok(());
        }
        if let Some(spellings) = &mut self.numbers.spellings {
            spellings.push((self.numbers.values.len(), text.into()));
        }
        if matches!(self.kind, Kind::Unknown | Kind::Missing { .. }) {
            self.decide_kind(line, text)?;
        }
        match &mut self.kind {
            Kind::Times(times) if !is_missing => {
                let time = times.parser.parse(text)?;
                times.push(&mut self.numbers, line, time)
            }
            Kind::Times(_) | Kind::Missing { .. } => self.numbers.push(line, NAT.into()),
            _ if text.is_empty() => bail!("the cell is empty, and {NOT_MISSING}"),
            _ if is_missing => bail!("{} stands for no value, and {NOT_MISSING}", excerpt(text)),
            Kind::Integers | Kind::Unknown => self.push_integer(line, text),
        }
    }

    fn decide_kind(&mut self, line: u64, text: &str) -> Result<()> {
        let takes_times = self.numbers.target.is_column && self.notation.base != Some(Base::Hex);
        self.kind = match self.kind {
            _ if !takes_times => Kind::Integers,
            _ if text.eq_ignore_ascii_case("NaT") || iso::is_date(text) => {
                // Times are always stored as `i64`.
                self.numbers.admit(NAT.into())?;
                Kind::Times(Times::default())
            }
            Kind::Missing { line } if spelling::is_missing(text) => Kind::Missing { line },
            Kind::Missing { line } => {
                spelling::parse(text, self.notation)?;
                bail!("it is an integer, but line {line} has no value, and {NOT_MISSING}")
            }
            _ if spelling::is_missing(text) => Kind::Missing { line },
            _ => Kind::Integers,
        };
        Ok(())
    }

    fn push_integer(&mut self, line: u64, text: &str) -> Result<()> {
        let value = spelling::parse(text, self.notation)?;
        if self.notation.base.is_none() {
            // A single digit means the same in both bases.
            let is_prefixed = spelling::after_0x(text.trim_start_matches('-')).is_some();
            let is_mixed = match (is_prefixed, self.has_prefix) {
                (true, false) => self.numbers.values.iter().any(|value| value.abs() > 9),
                (false, true) => value.abs() > 9,
                _ => false,
            };
            ensure!(
                !is_mixed,
                "{}: only some of the values have 0x, so the others may be hex too: pass --hex or \
                 --decimal",
                excerpt(text)
            );
            self.has_prefix |= is_prefixed;
        }
        self.numbers.push(line, value)
    }

    pub(in crate::read) fn finish(mut self) -> Result<Numbers> {
        match self.kind {
            Kind::Missing { line } => {
                bail!("line {line}: the value is missing, and so are all others")
            }
            Kind::Times(times) => self.numbers.meaning = times.meaning(),
            Kind::Unknown | Kind::Integers => {}
        }
        Ok(self.numbers)
    }
}
