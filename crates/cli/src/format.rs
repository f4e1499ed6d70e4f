//! The names of the formats, and of their variants and modes, on the command line.

use std::fmt;
use std::path::Path;

use anyhow::{Result, anyhow};
use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// A set of u64
    Ncrlite,
    /// A list of u64, in any order
    Quick4,
    /// A list of integers, in any order
    Pfor,
    /// A column of integers or times
    Column,
    /// A set of paths
    Pathdict,
}

/// A table from names to choices. The first entry is the default.
pub(crate) type Names<T> = &'static [(&'static str, T)];

pub(crate) const QUICK4: Names<quick4::Variant> = &[
    ("standard", quick4::Variant::Standard),
    ("quick-compression", quick4::Variant::QuickCompression),
];
/// The compact list is `None`, since it is not made of Lucene's blocks.
pub(crate) const PFOR: Names<Option<pfor::lucene::Variant>> = &[
    ("compact", None),
    ("lucene84", Some(pfor::lucene::Variant::Lucene84)),
    ("lucene101", Some(pfor::lucene::Variant::Lucene101)),
    ("lucene104", Some(pfor::lucene::Variant::Lucene104)),
];
pub(crate) const PFOR_MODES: Names<pfor::Mode> = &[
    ("smallest", pfor::Mode::Smallest),
    ("plain", pfor::Mode::Plain),
    ("frame", pfor::Mode::Frame),
    ("delta", pfor::Mode::Delta),
    ("bitmap", pfor::Mode::Bitmap),
    ("auto", pfor::Mode::Auto),
];
pub(crate) const COLUMN: Names<column::Goal> =
    &[("fast", column::Goal::Fast), ("small", column::Goal::Small)];
pub(crate) const PATHDICT: Names<pathdict::Variant> =
    &[("standard", pathdict::Variant::Standard), ("candlepin", pathdict::Variant::Candlepin)];

pub(crate) const UNKNOWN: &str = "cannot tell the format: pass -F ncrlite, quick4, pfor, column or pathdict, or use that extension";

impl Format {
    /// Returns the format given with `-F`, or else the one that the file's extension names.
    pub(crate) fn find(asked: Option<Self>, file: Option<&Path>) -> Option<Self> {
        asked.or_else(|| Self::from_str(file?.extension()?.to_str()?, true).ok())
    }

    /// Looks up a variant or mode by name, or returns the default if there is no name. `what` is
    /// "variant" or "mode", for the error message.
    pub(crate) fn choose<T: Copy>(
        self,
        what: &str,
        names: Names<T>,
        name: Option<&str>,
    ) -> Result<T> {
        let name = name.unwrap_or(names[0].0);
        names.iter().find(|(known, _)| *known == name).map(|&(_, choice)| choice).ok_or_else(|| {
            let known: Vec<&str> = names.iter().map(|&(known, _)| known).collect();
            anyhow!("{self} has no {what} `{name}`, only {}", known.join(", "))
        })
    }
}

pub(crate) fn name_of<T: PartialEq>(names: Names<T>, choice: T) -> &'static str {
    names.iter().find(|(_, known)| *known == choice).map_or("unknown", |&(name, _)| name)
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}
