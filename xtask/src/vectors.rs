//! The files of vectors. `xtask/README.md` describes the fields.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use pfor::lucene;
use serde::Deserialize;

#[derive(Debug, Deserialize)]
pub struct Vector {
    pub format: Format,
    pub name: String,
    pub check: Check,
    pub variant: Option<String>,
    pub mode: Option<String>,
    pub width: Option<u32>,
    #[serde(rename = "hex", with = "hex")]
    pub bytes: Vec<u8>,
    pub values: Option<Vec<u64>>,
    /// In place of `values`, for a signed `type`.
    pub signed_values: Option<Vec<i64>>,
    #[serde(rename = "type")]
    pub kind: Option<String>,
    /// The unit, for a column of times, of times in UTC or of durations.
    pub time: Option<String>,
    pub utc_time: Option<String>,
    pub duration: Option<String>,
    /// Whether a column says that its values are booleans.
    #[serde(default)]
    pub boolean: bool,
    /// The length of each dimension, for a column that records them.
    pub shape: Option<Vec<u64>>,
    pub lists: Option<Vec<Vec<u64>>>,
    pub paths: Option<Vec<String>>,
    pub input: Option<Vec<String>>,
    #[serde(default)]
    pub queries: Vec<Query>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    Ncrlite,
    Quick4,
    Quick4Wide,
    Quick4List,
    Quick4Lists,
    PforLinear,
    Pfor,
    PforList,
    PforCompact,
    Column,
    Pathdict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Check {
    Exact,
    Decode,
    Reject,
}

#[derive(Debug, Deserialize)]
pub struct Query {
    pub path: String,
    pub allowed: bool,
    pub with_listing: Option<bool>,
}

/// The project's own vectors.
pub fn directory() -> PathBuf {
    crate::shell::root().join("xtask/vectors")
}

/// Each line of each `*.jsonl` in `directory`: its place and name, and its vector if it is one.
pub fn read(directory: &Path) -> Result<Vec<(String, Result<Vector>)>> {
    let listing =
        fs::read_dir(directory).with_context(|| format!("cannot read {}", directory.display()))?;
    let mut files = listing.map(|entry| Ok(entry?.path())).collect::<Result<Vec<PathBuf>>>()?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "jsonl"));
    files.sort();
    let mut vectors = Vec::new();
    for file in files {
        let text =
            fs::read_to_string(&file).with_context(|| format!("cannot read {}", file.display()))?;
        for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
            let fields: serde_json::Value = serde_json::from_str(line).unwrap_or_default();
            let file = file.file_name().unwrap_or_default();
            let name = fields["name"].as_str().unwrap_or("(no name)");
            let vector = serde_json::from_str(line).context("unknown format or faulty field");
            vectors.push((format!("{}:{number} {name}", file.display()), vector));
        }
    }
    Ok(vectors)
}

/// The project's own vectors, for tests and seeds.
pub fn all() -> Result<Vec<Vector>> {
    read(&directory())?.into_iter().map(|(_, vector)| vector).collect()
}

impl Vector {
    /// The values, signed or not, as the vector's own type.
    pub fn typed_values<T: TryFrom<i128>>(&self) -> Result<Vec<T>> {
        let unsigned = self.values.iter().flatten().map(|&value| i128::from(value));
        let signed = self.signed_values.iter().flatten().map(|&value| i128::from(value));
        let values = unsigned.chain(signed).map(|value| T::try_from(value).ok());
        values.collect::<Option<_>>().context("a value does not fit the type")
    }

    pub fn quick4(&self) -> Result<quick4::Options> {
        use quick4::Variant::{QuickCompression, Standard};
        let variant = choose(
            &self.variant,
            &[("standard", Standard), ("quick-compression", QuickCompression)],
        )?;
        Ok(quick4::Options::default().variant(variant))
    }

    pub fn pfor(&self) -> Result<pfor::Options> {
        Ok(pfor::Options::default().mode(self.pfor_mode()?))
    }

    /// The options for Lucene's blocks. The vectors include bare blocks of width 32.
    pub fn lucene(&self) -> Result<lucene::Options> {
        let options = lucene::Options::new(self.lucene_variant()?);
        Ok(options.mode(self.pfor_mode()?).range(lucene::Range::Full))
    }

    fn pfor_mode(&self) -> Result<pfor::Mode> {
        use pfor::Mode::{Auto, Bitmap, Delta, Frame, Plain, Smallest};
        choose(
            &self.mode,
            &[
                ("smallest", Smallest),
                ("plain", Plain),
                ("frame", Frame),
                ("delta", Delta),
                ("bitmap", Bitmap),
                ("auto", Auto),
            ],
        )
    }

    pub fn lucene_variant(&self) -> Result<lucene::Variant> {
        use lucene::Variant::{Lucene84, Lucene101, Lucene104};
        let variants = [("lucene84", Lucene84), ("lucene101", Lucene101), ("lucene104", Lucene104)];
        choose(&self.variant, &variants)
    }

    pub fn pathdict(&self) -> Result<pathdict::Options> {
        use pathdict::Variant::{Candlepin, Standard};
        let variant = choose(&self.variant, &[("standard", Standard), ("candlepin", Candlepin)])?;
        Ok(pathdict::Options::default().variant(variant))
    }
}

/// Looks a choice up by its name. The first is the default.
fn choose<T: Copy>(name: &Option<String>, choices: &[(&str, T)]) -> Result<T> {
    let Some(name) = name else { return Ok(choices[0].1) };
    let found = choices.iter().find(|(known, _)| known == name);
    found.map(|&(_, choice)| choice).with_context(|| format!("unknown variant or mode `{name}`"))
}
