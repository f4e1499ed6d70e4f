//! Describes the element types of arrays, and reads and writes the header of NumPy's `.npy` files.

use std::ffi::c_long;
use std::fmt;
use std::io::Read;
use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use column::{Meaning, Unit};

use crate::streams::report::excerpt;

pub(crate) const SIGNATURE: &[u8] = b"\x93NUMPY";
/// The header is padded so that the values start at a multiple of this many bytes.
const ALIGNMENT: usize = 64;
/// NumPy refuses longer headers too.
const MAX_HEADER_LEN: u32 = 10_000;
/// Both NumPy and the column format have this limit.
const MAX_DIMENSIONS: usize = 64;
/// NumPy's name for the unit of a time type that has no unit, such as plain `m8`.
const GENERIC: &str = "generic";

/// The type of an array's elements: an integer type, which may represent times or booleans.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Element {
    /// The size in bytes.
    pub(crate) size: usize,
    pub(crate) is_signed: bool,
    pub(crate) is_big_endian: bool,
    pub(crate) meaning: Meaning,
}

impl Element {
    pub(crate) const U32: Self =
        Self { size: 4, is_signed: false, is_big_endian: false, meaning: Meaning::Number };
    pub(crate) const U64: Self = Self { size: 8, ..Self::U32 };
    pub(crate) const I32: Self = Self { is_signed: true, ..Self::U32 };
    pub(crate) const I64: Self = Self { is_signed: true, ..Self::U64 };
    const BOOL: Self = Self { size: 1, meaning: Meaning::Boolean, ..Self::U32 };

    pub(crate) fn resized(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// Returns the first of `u32`, `u64`, `i32` and `i64` that holds both values.
    pub(crate) fn holding(values: [i128; 2]) -> Option<Self> {
        let holds = |element: &Self| values.iter().all(|value| element.range().contains(value));
        [Self::U32, Self::U64, Self::I32, Self::I64].into_iter().find(holds)
    }

    pub(crate) fn of_column(kind: column::Type, meaning: Meaning) -> Self {
        Self { size: kind.bits() as usize / 8, is_signed: kind.is_signed(), meaning, ..Self::U32 }
    }

    /// Returns the type that NumPy uses for these values. Its times are always `i64`, and its
    /// booleans are single bytes.
    pub(crate) fn in_numpy(self) -> Self {
        match self.meaning {
            Meaning::Number => self,
            Meaning::Boolean => Self::BOOL,
            meaning => Self { meaning, ..Self::I64 },
        }
    }

    pub(crate) fn range(self) -> RangeInclusive<i128> {
        let count = 1 << (8 * self.size);
        if self.is_signed { -count / 2..=count / 2 - 1 } else { 0..=count - 1 }
    }

    /// Returns the value of an element that has been widened to `u64`, restoring its sign.
    pub(crate) fn value(self, widened: u64) -> i128 {
        if self.is_signed { (widened as i64).into() } else { widened.into() }
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_signed { 'i' } else { 'u' }, 8 * self.size)
    }
}

/// The parsed header of a `.npy` file.
pub(crate) struct Header {
    pub(crate) element: Element,
    pub(crate) shape: Vec<u64>,
    /// The number of values, which is the product of the dimensions.
    pub(crate) count: u64,
    /// Whether the array is column-major, so that its first index changes fastest.
    pub(crate) is_fortran_order: bool,
}

/// Reads the header, and leaves `input` at the first value.
pub(crate) fn read_header(mut input: impl Read) -> Result<Header> {
    const MALFORMED: &str = "its NumPy header is malformed";
    const TRUNCATED: &str = "it ends inside its NumPy header";
    let mut start = [0; SIGNATURE.len() + 2];
    input.read_exact(&mut start).ok().context(TRUNCATED)?;
    let version = start[SIGNATURE.len()];
    ensure!((1..=3).contains(&version), "it is a .npy file of version {version}, which is unknown");
    let mut len = [0; 4];
    input.read_exact(&mut len[..if version == 1 { 2 } else { 4 }]).ok().context(TRUNCATED)?;
    ensure!(u32::from_le_bytes(len) <= MAX_HEADER_LEN, "its NumPy header is far too long");
    let mut header = vec![0; u32::from_le_bytes(len) as usize];
    input.read_exact(&mut header).ok().context(TRUNCATED)?;

    // A Python dictionary, such as `{'descr': '<i8', 'fortran_order': False, 'shape': (3,), }`.
    let header = String::from_utf8_lossy(&header).replace('"', "'").replace(' ', "");
    let field = |key: &str, end: char| {
        let value = header.split_once(key).and_then(|(_, rest)| rest.split_once(end));
        value.map(|(value, _)| value).context(MALFORMED)
    };
    ensure!(
        !header.contains("'descr':["),
        "it is a structured NumPy array: save one integer field"
    );
    let element = element(field("'descr':'", '\'')?)?;
    let lengths = field("'shape':(", ')')?.split_terminator(',');
    let shape: Option<Vec<u64>> =
        lengths.map(|length| length.trim_end_matches('L').parse().ok()).collect();
    let shape = shape.context(MALFORMED)?;
    ensure!(
        shape.len() <= MAX_DIMENSIONS,
        "it is a NumPy array of {} dimensions, and {MAX_DIMENSIONS} is the most",
        shape.len()
    );
    let count = shape.iter().try_fold(1u64, |count, &length| count.checked_mul(length));
    let count = count.context("the shape in its NumPy header is far too large")?;
    let is_fortran_order = header.contains("'fortran_order':True");
    ensure!(
        shape.len() < 2 || is_fortran_order || header.contains("'fortran_order':False"),
        MALFORMED
    );
    Ok(Header { element, shape, count, is_fortran_order })
}

/// Formats a shape as a Python tuple: `()`, `(3,)` or `(2, 3)`.
pub(crate) fn tuple(shape: &[impl ToString]) -> String {
    let lengths = Vec::from_iter(shape.iter().map(ToString::to_string));
    format!("({}{})", lengths.join(", "), if shape.len() == 1 { "," } else { "" })
}

fn element(description: &str) -> Result<Element> {
    let (order, name) =
        description.split_at(usize::from(description.starts_with(['<', '>', '|', '='])));
    let name = &*canonical(name);
    let size = name.get(1..).and_then(|size| size.parse::<u16>().ok()).map_or(0, usize::from);
    let is_big_endian = order == ">" || order != "<" && cfg!(target_endian = "big");
    if let Some(meaning) = meaning_of(name) {
        return Ok(Element { is_big_endian, meaning, ..Element::I64 });
    }
    let kind = match name.chars().next() {
        Some(kind @ ('i' | 'u')) if [1, 2, 4, 8].contains(&size) => {
            return Ok(Element { size, is_signed: kind == 'i', is_big_endian, ..Element::U32 });
        }
        Some('b') if size == 1 => return Ok(Element::BOOL),
        Some('f') => format!("float{}", 8 * size),
        Some('c') => format!("complex{}", 8 * size),
        Some('O') => "objects".into(),
        Some('U' | 'S') => "strings".into(),
        _ => "another type".into(),
    };
    bail!("it is a NumPy array of {kind} ({}), and not of integers", excerpt(description))
}

/// Normalises any of NumPy's names for a type to a letter and a size in bytes, so that `q` and
/// `int64` both become `i8`. As in NumPy, C types have the sizes that they have on this machine.
fn canonical(name: &str) -> String {
    let (name, unit) = name.split_at(name.find('[').unwrap_or(name.len()));
    let (kind, size) = match name {
        "b" | "byte" | "int8" => ('i', 1),
        "B" | "ubyte" | "uint8" => ('u', 1),
        "h" | "short" | "int16" => ('i', 2),
        "H" | "ushort" | "uint16" => ('u', 2),
        "i" | "intc" | "int32" => ('i', 4),
        "I" | "uintc" | "uint32" => ('u', 4),
        "q" | "longlong" | "int64" => ('i', 8),
        "Q" | "ulonglong" | "uint64" => ('u', 8),
        "l" | "long" => ('i', size_of::<c_long>()),
        "L" | "ulong" => ('u', size_of::<c_long>()),
        "n" | "p" | "int" | "int_" | "intp" => ('i', size_of::<usize>()),
        "N" | "P" | "uint" | "uintp" => ('u', size_of::<usize>()),
        "M" | "datetime64" => ('M', 8),
        "m" | "timedelta64" => ('m', 8),
        "?" | "bool" => ('b', 1),
        "e" | "float16" => ('f', 2),
        "f" | "float32" => ('f', 4),
        "d" | "float" | "float64" => ('f', 8),
        _ => return format!("{name}{}", unit.replace('μ', "u")),
    };
    format!("{kind}{size}{}", unit.replace('μ', "u"))
}

/// Parses a time type such as `M8[ns]` or a duration type such as `m8`. Returns `None` for others.
fn meaning_of(name: &str) -> Option<Meaning> {
    let (kind, unit) = name.split_at_checked(2)?;
    let unit = if unit.is_empty() { GENERIC } else { unit.strip_prefix('[')?.strip_suffix(']')? };
    match kind {
        "M8" => Unit::named(unit).map(Meaning::Time),
        "m8" => Unit::named(unit).map(Meaning::Duration),
        _ => None,
    }
}

/// Builds the `.npy` header for little-endian values in row-major order.
pub(crate) fn header(element: Element, shape: &[u64]) -> Vec<u8> {
    let brackets = |unit: Unit| {
        if unit.to_string().ends_with(GENERIC) { String::new() } else { format!("[{unit}]") }
    };
    let order = if element.size == 1 { '|' } else { '<' };
    let name = match element.meaning {
        Meaning::Time(unit) | Meaning::UtcTime(unit) => format!("M8{}", brackets(unit)),
        Meaning::Duration(unit) => format!("m8{}", brackets(unit)),
        Meaning::Boolean => "b1".into(),
        _ => format!("{}{}", if element.is_signed { 'i' } else { 'u' }, element.size),
    };
    let shape = tuple(shape);
    let text = format!("{{'descr': '{order}{name}', 'fortran_order': False, 'shape': {shape}, }}");
    let start = SIGNATURE.len() + 4;
    let len = (start + text.len() + 1).next_multiple_of(ALIGNMENT) - start;
    let padded = format!("{text:0$}\n", len - 1);
    [SIGNATURE, &[1, 0], &(len as u16).to_le_bytes(), padded.as_bytes()].concat()
}
