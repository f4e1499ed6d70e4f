//! The types of an array's elements, and the header of NumPy's `.npy` files.

use std::fmt;
use std::io::Read;
use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use column::{Meaning, Unit};

use crate::streams::report::excerpt;

pub(crate) const SIGNATURE: &[u8] = b"\x93NUMPY";
/// The values start at a multiple of this.
const ALIGNMENT: usize = 64;
/// NumPy itself reads no longer header.
const LONGEST_HEADER: u32 = 10_000;
/// The unit of time that NumPy leaves unnamed.
const GENERIC: &str = "generic";

/// An integer type, which may stand for times.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Element {
    pub(crate) size: usize,
    pub(crate) is_signed: bool,
    is_big_endian: bool,
    pub(crate) meaning: Meaning,
}

impl Element {
    pub(crate) const U32: Self =
        Self { size: 4, is_signed: false, is_big_endian: false, meaning: Meaning::Number };
    pub(crate) const U64: Self = Self { size: 8, ..Self::U32 };
    pub(crate) const I32: Self = Self { is_signed: true, ..Self::U32 };
    pub(crate) const I64: Self = Self { is_signed: true, ..Self::U64 };

    pub(crate) fn resized(self, size: usize) -> Self {
        Self { size, ..self }
    }

    pub(crate) fn of_column(kind: column::Type, meaning: Meaning) -> Self {
        Self { size: kind.bits() as usize / 8, is_signed: kind.is_signed(), meaning, ..Self::U32 }
    }

    /// The type in which NumPy holds such values: its times are always `i64`.
    pub(crate) fn in_numpy(self) -> Self {
        match self.meaning {
            Meaning::Number => self,
            meaning => Self { meaning, ..Self::I64 },
        }
    }

    pub(crate) fn range(self) -> RangeInclusive<i128> {
        let count = 1 << (8 * self.size);
        if self.is_signed { -count / 2..=count / 2 - 1 } else { 0..=count - 1 }
    }

    /// The number that a widened element stands for.
    pub(crate) fn value(self, widened: u64) -> i128 {
        if self.is_signed { (widened as i64).into() } else { widened.into() }
    }

    /// Appends the whole elements of `bytes`. Negative ones are in two's complement.
    pub(crate) fn widen(self, bytes: &[u8], values: &mut Vec<u64>) {
        match self.size {
            1 => self.widen_from::<1>(bytes, values),
            2 => self.widen_from::<2>(bytes, values),
            4 => self.widen_from::<4>(bytes, values),
            _ => self.widen_from::<8>(bytes, values),
        }
    }

    fn widen_from<const N: usize>(self, bytes: &[u8], values: &mut Vec<u64>) {
        let spare = 64 - 8 * N;
        values.extend(bytes.as_chunks::<N>().0.iter().map(|element| {
            let mut word = [0; 8];
            word[..N].copy_from_slice(element);
            let raised = if self.is_big_endian {
                u64::from_be_bytes(word)
            } else {
                u64::from_le_bytes(word) << spare
            };
            if self.is_signed { (raised as i64 >> spare) as u64 } else { raised >> spare }
        }));
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_signed { 'i' } else { 'u' }, 8 * self.size)
    }
}

/// Reads up to the first value, and returns the type and the number of the values.
pub(crate) fn read_header(mut input: impl Read) -> Result<(Element, u64)> {
    const CUT: &str = "it ends inside its NumPy header";
    let mut start = [0; SIGNATURE.len() + 2];
    input.read_exact(&mut start).ok().context(CUT)?;
    let version = start[SIGNATURE.len()];
    ensure!((1..=3).contains(&version), "it is a .npy file of version {version}, which is unknown");
    let mut len = [0; 4];
    input.read_exact(&mut len[..if version == 1 { 2 } else { 4 }]).ok().context(CUT)?;
    ensure!(u32::from_le_bytes(len) <= LONGEST_HEADER, "its NumPy header is far too long");
    let mut header = vec![0; u32::from_le_bytes(len) as usize];
    input.read_exact(&mut header).ok().context(CUT)?;

    // A Python dictionary, such as `{'descr': '<i8', 'fortran_order': False, 'shape': (3,), }`.
    let header = String::from_utf8_lossy(&header).replace('"', "'").replace(' ', "");
    let field = |key: &str, end: char| {
        let value = header.split_once(key).and_then(|(_, rest)| rest.split_once(end));
        value.map(|(value, _)| value).context("its NumPy header is malformed")
    };
    ensure!(
        !header.contains("'descr':["),
        "it is a structured NumPy array: save one integer field"
    );
    let element = element(field("'descr':'", '\'')?)?;
    let shape = field("'shape':(", ')')?;
    let count = shape.trim_end_matches([',', 'L']).parse().ok();
    let dimensions = shape.split_terminator(',').count();
    let count = count.with_context(|| {
        let shape = shape.replace(',', ", ");
        format!(
            "it is a NumPy array of {dimensions} dimensions, with the shape ({}): \
             save one dimension",
            shape.trim()
        )
    })?;
    Ok((element, count))
}

fn element(description: &str) -> Result<Element> {
    let (order, name) =
        description.split_at(usize::from(description.starts_with(['<', '>', '|', '='])));
    let size = name.get(1..).and_then(|size| size.parse::<u16>().ok()).map_or(0, usize::from);
    let is_big_endian = order == ">" || order != "<" && cfg!(target_endian = "big");
    if let Some(meaning) = meaning_of(name) {
        return Ok(Element { is_big_endian, meaning, ..Element::I64 });
    }
    let kind = match name.chars().next() {
        Some(kind @ ('i' | 'u')) if [1, 2, 4, 8].contains(&size) => {
            return Ok(Element { size, is_signed: kind == 'i', is_big_endian, ..Element::U32 });
        }
        Some('f') => format!("float{}", 8 * size),
        Some('c') => format!("complex{}", 8 * size),
        Some('b') => "bool".into(),
        Some('O') => "objects".into(),
        Some('U' | 'S') => "strings".into(),
        _ => "another type".into(),
    };
    bail!("it is a NumPy array of {kind} ({}), and not of integers", excerpt(description))
}

/// What a type such as `M8[ns]` or `m8` stands for.
fn meaning_of(name: &str) -> Option<Meaning> {
    let (kind, unit) = name.split_at_checked(2)?;
    let unit = if unit.is_empty() { GENERIC } else { unit.strip_prefix('[')?.strip_suffix(']')? };
    match kind {
        "M8" => Unit::named(unit).map(Meaning::Time),
        "m8" => Unit::named(unit).map(Meaning::Duration),
        _ => None,
    }
}

/// The header for `count` little-endian values.
pub(crate) fn header(element: Element, count: u64) -> Vec<u8> {
    let brackets = |unit: Unit| {
        if unit.to_string().ends_with(GENERIC) { String::new() } else { format!("[{unit}]") }
    };
    let order = if element.size == 1 { '|' } else { '<' };
    let name = match element.meaning {
        Meaning::Time(unit) => format!("M8{}", brackets(unit)),
        Meaning::Duration(unit) => format!("m8{}", brackets(unit)),
        _ => format!("{}{}", if element.is_signed { 'i' } else { 'u' }, element.size),
    };
    let text =
        format!("{{'descr': '{order}{name}', 'fortran_order': False, 'shape': ({count},), }}");
    let start = SIGNATURE.len() + 4;
    let len = (start + text.len() + 1).next_multiple_of(ALIGNMENT) - start;
    let padded = format!("{text:0$}\n", len - 1);
    [SIGNATURE, &[1, 0], &(len as u16).to_le_bytes(), padded.as_bytes()].concat()
}
