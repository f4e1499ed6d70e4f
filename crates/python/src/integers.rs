//! Whole arrays into the integer formats, and back.

use numpy::{IntoPyArray, PyReadonlyArray1};
use pfor::{Integer, Mode, Variant};
use pyo3::prelude::*;

use crate::data::Data;
use crate::{choose, error, work};

type Object<'py> = Bound<'py, PyAny>;

/// Returns `$body` with `$values` as a slice of whichever of the types the array has.
macro_rules! with_array {
    ($array:ident, [$($type:ty),*], $values:ident => $body:expr) => {{
        $(if let Ok(array) = $array.extract::<PyReadonlyArray1<'_, $type>>() {
            let $values = array.as_slice()?;
            return work($array.py(), $values.len(), || $body);
        })*
        Err(error(concat!("the values must be one of", $(" ", stringify!($type)),*)))
    }};
}

/// Evaluates `$body`, a vector of the type `$T` that has the name `$dtype` in NumPy, to an array.
macro_rules! to_array {
    ($py:expr, $size:expr, $dtype:ident, [$($name:literal: $type:ty),*], $T:ident => $body:expr) => {
        match $dtype {
            $($name => {
                type $T = $type;
                Ok(work($py, $size, || $body)?.into_pyarray($py).into_any())
            })*
            _ => Err(error(concat!("dtype must be one of", $(" ", $name),*))),
        }
    };
}

pub fn ncrlite_options(limit: u64) -> ncrlite::Options {
    ncrlite::Options::default()
        .limits(ncrlite::Limits::default().with(ncrlite::Limit::Values, limit))
}

/// A few bytes can hold many values, so the work is as large as the count at their start.
fn ncrlite_size(data: &Data) -> usize {
    if data.as_ref().iter().take(2).all(|&byte| byte >= 0x80) { usize::MAX } else { data.len() }
}

#[pyfunction]
pub fn ncrlite_encode(values: &Object<'_>) -> PyResult<Vec<u8>> {
    with_array!(values, [u64, u32], slice => ncrlite::Options::default().encode(slice))
}

#[pyfunction]
pub fn ncrlite_decode<'py>(data: &Object<'py>, dtype: &str, limit: u64) -> PyResult<Object<'py>> {
    let (py, data) = (data.py(), Data::new(data)?);
    to_array!(py, ncrlite_size(&data), dtype, ["uint32": u32, "uint64": u64], T => {
        ncrlite_options(limit).decode::<T>(data.as_ref())
    })
}

#[pyfunction]
pub fn ncrlite_combine(
    operation: &str,
    a: &Object<'_>,
    b: &Object<'_>,
    limit: u64,
) -> PyResult<Vec<u8>> {
    use ncrlite::Options;
    type Combine = fn(&Options, &[u8], &[u8]) -> Result<Vec<u8>, ncrlite::Error>;
    let operations: [(&str, Combine); 3] =
        [("|", Options::union), ("&", Options::intersection), ("-", Options::difference)];
    let combine = choose("operation", &operations, operation)?;
    let (py, a, b) = (a.py(), Data::new(a)?, Data::new(b)?);
    work(py, ncrlite_size(&a).max(ncrlite_size(&b)), || {
        combine(&ncrlite_options(limit), a.as_ref(), b.as_ref())
    })
}

#[pyfunction]
pub fn quick4_encode(values: &Object<'_>, variant: &str) -> PyResult<Vec<u8>> {
    let variants = [
        ("standard", quick4::Variant::Standard),
        ("quick-compression", quick4::Variant::QuickCompression),
    ];
    let options = quick4::Options::default().variant(choose("variant", &variants, variant)?);
    with_array!(values, [u32, u64], slice => Ok::<_, quick4::Error>(options.encode(slice)))
}

#[pyfunction]
pub fn quick4_decode<'py>(data: &Object<'py>, dtype: &str) -> PyResult<Object<'py>> {
    let (py, data) = (data.py(), Data::new(data)?);
    to_array!(py, data.len(), dtype, ["uint32": u32, "uint64": u64], T => quick4::Options::default().decode::<T>(data.as_ref()))
}

#[pyfunction]
pub fn pfor_encode(values: &Object<'_>, variant: &str, mode: &str) -> PyResult<Vec<u8>> {
    let variants = [
        ("compact", Variant::Compact),
        ("lucene84", Variant::Lucene84),
        ("lucene101", Variant::Lucene101),
        ("lucene104", Variant::Lucene104),
    ];
    let modes = [
        ("smallest", Mode::Smallest),
        ("plain", Mode::Plain),
        ("frame", Mode::Frame),
        ("delta", Mode::Delta),
    ];
    let variant = choose("variant", &variants, variant)?;
    let options = pfor::Options::default().variant(variant).mode(choose("mode", &modes, mode)?);
    match variant {
        Variant::Compact => {
            with_array!(values, [u32, u64, i32, i64], slice => options.encode_compact(slice))
        }
        _ => with_array!(values, [u32], slice => options.encode(slice)),
    }
}

/// NumPy's name for the type that a list records.
#[pyfunction]
pub fn pfor_type(data: &Object<'_>) -> PyResult<String> {
    let kind = pfor::Type::of(Data::new(data)?.as_ref()).map_err(error)?;
    Ok(format!("{}int{}", if kind.is_signed() { "" } else { "u" }, kind.bits()))
}

/// A byte of a list often holds so many values.
const PFOR_DENSITY: usize = 8;

#[pyfunction]
pub fn pfor_decode<'py>(data: &Object<'py>, dtype: &str) -> PyResult<Object<'py>> {
    let (py, data) = (data.py(), Data::new(data)?);
    let size = data.len().saturating_mul(PFOR_DENSITY);
    to_array!(py, size, dtype, ["uint32": u32, "uint64": u64, "int32": i32, "int64": i64], T => {
        pfor::decode_as::<T>(data.as_ref())
    })
}

#[pyfunction]
pub fn pfor_combine<'py>(
    is_union: bool,
    a: &Object<'py>,
    b: &Object<'py>,
    dtype: &str,
) -> PyResult<Object<'py>> {
    fn combine<T: Integer>(is_union: bool, a: &Data, b: &Data) -> Result<Vec<T>, pfor::Error> {
        let lists = [&pfor::List::new(a.as_ref())?, &pfor::List::new(b.as_ref())?];
        if is_union { pfor::union(&lists) } else { pfor::intersection(&lists) }
    }
    let (py, a, b) = (a.py(), Data::new(a)?, Data::new(b)?);
    to_array!(py, a.len() + b.len(), dtype, ["uint32": u32, "uint64": u64, "int32": i32, "int64": i64], T => {
        combine::<T>(is_union, &a, &b)
    })
}
