//! Encodes and decodes whole arrays in the ncrlite, quick4 and pfor formats.

use bits::varint;
use pfor::Mode;
use pfor::lucene::{self, Variant};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::array::{Array, with_type};
use crate::call::{Failure, parse_choice, run_native, try_with_capacity};
use crate::data::{Source, to_bytes};

pub type Encoded<'py> = PyResult<Bound<'py, PyBytes>>;

/// Runs an encoder whose output is at most [`max_encoded_len`] bytes. The buffer is reserved first,
/// so that running out of memory raises `MemoryError` instead of aborting.
pub fn encode<'py, T: Sync>(
    py: Python<'py>,
    values: &[T],
    encode: impl FnOnce(&[T], &mut Vec<u8>) -> Result<(), Failure> + Send,
) -> Encoded<'py> {
    let bytes = run_native(py, values.len(), || {
        let mut bytes = try_with_capacity(max_encoded_len(values))?;
        encode(values, &mut bytes).map(|()| bytes)
    })?;
    to_bytes(py, &bytes)
}

/// Returns an upper bound on the encoded size: the raw size, plus half of it for headers and
/// exceptions, plus the spare capacity that the encoders need.
pub fn max_encoded_len<T>(values: &[T]) -> usize {
    size_of_val(values) / 2 * 3 + 4096
}

pub fn ncrlite_options(limit: u64) -> ncrlite::Options {
    ncrlite::Options::default()
        .limits(ncrlite::Limits::default().with(ncrlite::Limit::Values, limit))
}

#[pyfunction]
pub fn ncrlite_encode(py: Python<'_>, values: Array) -> Encoded<'_> {
    let bytes = with_type!(values, [u64, u32], T => {
        let values = values.as_slice::<T>()?;
        run_native(py, values.len(), || Ok(ncrlite::encode(values)?))
    })?;
    to_bytes(py, &bytes)
}

#[pyfunction]
pub fn ncrlite_len(data: &Source, limit: u64) -> PyResult<usize> {
    Ok(ncrlite_options(limit).decoded_len(data.as_ref()).map_err(Failure::from)?)
}

#[pyfunction]
pub fn ncrlite_decode(py: Python<'_>, data: &Source, mut out: Array) -> PyResult<()> {
    with_type!(out, [u64, u32], T => {
        let out = out.as_mut_slice::<T>()?;
        run_native(py, out.len(), || Ok(ncrlite::decode_to_slice(data.as_ref(), out)?))
    })
}

#[pyfunction]
pub fn quick4_encode<'py>(py: Python<'py>, values: Array, variant: &str) -> Encoded<'py> {
    let variants = [
        ("standard", quick4::Variant::Standard),
        ("quick-compression", quick4::Variant::QuickCompression),
    ];
    let options = quick4::Options::default().variant(parse_choice("variant", &variants, variant)?);
    with_type!(values, [u32, u64, i32, i64], T => {
        encode(py, values.as_slice::<T>()?, |values, out| match size_of::<T>() {
            4 => encode_in_pieces::<T, u32>(options, values, out),
            _ => encode_in_pieces::<T, u64>(options, values, out),
        })
    })
}

/// Encodes a quick4 list from an array that another thread may change, by checking and encoding a
/// private copy of one piece at a time. `U` is the unsigned type that is as wide as `T`.
///
/// A list is a header, which is one byte and the count as a varint, and then independent chunks of
/// 128 values. The lists of the pieces can therefore be joined once their headers are dropped.
fn encode_in_pieces<T: pfor::Integer, U: quick4::Value>(
    options: quick4::Options,
    values: &[T],
    out: &mut Vec<u8>,
) -> Result<(), Failure> {
    const PIECE_LEN: usize = 16 * 128;
    let mut copy = Vec::new();
    let mut list = options.encode(&copy);
    out.push(list[0]);
    out.extend(varint::bytes(values.len() as u64));
    for (piece, start) in values.chunks(PIECE_LEN).zip((0..).step_by(PIECE_LEN)) {
        copy.clear();
        copy.extend(piece.iter().map(|&value| U::truncate(value.into() as u64)));
        if T::TYPE.is_signed() {
            check_not_negative(&copy, start)?;
        }
        options.encode_into(&copy, &mut list);
        out.extend_from_slice(&list[1 + varint::len(copy.len() as u64)..]);
    }
    Ok(())
}

/// Checks signed values that were cast to `U`. The first has the index `start` in its array.
fn check_not_negative<U: quick4::Value>(values: &[U], start: usize) -> Result<(), Failure> {
    let as_signed =
        |word: u64| (word as i64) << (64 - 8 * size_of::<U>()) >> (64 - 8 * size_of::<U>());
    if as_signed(values.iter().fold(0, |all, &value| all | value.into())) >= 0 {
        return Ok(());
    }
    let mut indexed = values.iter().map(|&value| as_signed(value.into())).zip(start..);
    indexed.try_for_each(|(value, index)| match value {
        0.. => Ok(()),
        _ => Err(Failure::Refused(format!("{value} at index {index} is negative"))),
    })
}

#[pyfunction]
pub fn quick4_len(data: &Source) -> PyResult<usize> {
    Ok(quick4::decoded_len(data.as_ref()).map_err(Failure::from)?)
}

#[pyfunction]
pub fn quick4_decode(py: Python<'_>, data: &Source, mut out: Array) -> PyResult<()> {
    with_type!(out, [u32, u64], T => {
        let out = out.as_mut_slice::<T>()?;
        run_native(py, out.len(), || Ok(quick4::decode_to_slice(data.as_ref(), out)?))
    })
}

#[pyfunction]
pub fn pfor_encode<'py>(py: Python<'py>, values: Array, variant: &str, mode: &str) -> Encoded<'py> {
    let variants = [
        ("compact", None),
        ("lucene84", Some(Variant::Lucene84)),
        ("lucene101", Some(Variant::Lucene101)),
        ("lucene104", Some(Variant::Lucene104)),
    ];
    let modes = [
        ("auto", Mode::Auto),
        ("smallest", Mode::Smallest),
        ("plain", Mode::Plain),
        ("frame", Mode::Frame),
        ("delta", Mode::Delta),
        ("bitmap", Mode::Bitmap),
    ];
    let variant = parse_choice("variant", &variants, variant)?;
    let mode = parse_choice("mode", &modes, mode)?;
    if let Some(variant) = variant {
        let options = lucene::Options::new(variant).mode(mode);
        return encode(py, values.as_slice()?, |values, out| Ok(options.encode_into(values, out)?));
    }
    let options = pfor::Options::default().mode(mode);
    with_type!(values, [u32, u64, i32, i64], T => {
        encode(py, values.as_slice::<T>()?, |values, out| Ok(options.encode_into(values, out)?))
    })
}

/// Returns the NumPy type code of a list, such as `u4`, and its number of values.
#[pyfunction]
pub fn pfor_header(data: &Source) -> PyResult<(&'static str, usize)> {
    let kind = pfor::Type::of(data.as_ref()).map_err(Failure::from)?;
    let code = match (kind.is_signed(), kind.bits()) {
        (false, 32) => "u4",
        (false, _) => "u8",
        (true, 32) => "i4",
        (true, _) => "i8",
    };
    Ok((code, pfor::decoded_len(data.as_ref()).map_err(Failure::from)?))
}

#[pyfunction]
pub fn pfor_decode(py: Python<'_>, data: &Source, mut out: Array) -> PyResult<()> {
    with_type!(out, [u32, u64, i32, i64], T => {
        let out = out.as_mut_slice::<T>()?;
        run_native(py, out.len(), || Ok(pfor::decode_to_slice(data.as_ref(), out)?))
    })
}
