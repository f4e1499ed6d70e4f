//! Set operations on ncrlite sets and on sorted pfor lists.

use pfor::{Integer, List};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::call::{
    Failure, MIN_CHECKED_BYTES, check_memory, error, parse_choice, run_native, try_with_capacity,
};
use crate::data::{Source, to_bytes};
use crate::integers::{Encoded, max_encoded_len, ncrlite_options};
use crate::view::View;

#[derive(Clone, Copy)]
enum Operation {
    Union,
    Intersection,
    Difference,
    SymmetricDifference,
}

const OPERATIONS: [(&str, Operation); 4] = [
    ("|", Operation::Union),
    ("&", Operation::Intersection),
    ("-", Operation::Difference),
    ("^", Operation::SymmetricDifference),
];

/// A comparison of two sets. The result is the size of the intersection for `Common`, and otherwise
/// 1 for true or 0 for false.
#[derive(Clone, Copy)]
enum Question {
    Common,
    Subset,
    Disjoint,
}

const QUESTIONS: [(&str, Question); 3] =
    [("common", Question::Common), ("subset", Question::Subset), ("disjoint", Question::Disjoint)];

#[pyfunction]
pub fn ncrlite_combine<'py>(
    py: Python<'py>,
    operation: &str,
    a: &Source,
    b: &Source,
    limit: u64,
) -> Encoded<'py> {
    let combine = match parse_choice("operation", &OPERATIONS, operation)? {
        Operation::Union => ncrlite::Options::union,
        Operation::Intersection => ncrlite::Options::intersection,
        Operation::Difference => ncrlite::Options::difference,
        Operation::SymmetricDifference => ncrlite::Options::symmetric_difference,
    };
    let bytes = run_native(py, set_len(a).max(set_len(b)), || {
        Ok(combine(&ncrlite_options(limit), a.as_ref(), b.as_ref())?)
    })?;
    to_bytes(py, &bytes)
}

#[pyfunction]
pub fn ncrlite_union_many<'py>(
    py: Python<'py>,
    sets: &Bound<'py, PyList>,
    limit: u64,
) -> Encoded<'py> {
    /// An upper bound on the small allocations of one `Source`, which abort if they fail.
    const SOURCE_BYTES: usize = 256;
    let mut sources = try_with_capacity(sets.len())?;
    // Check for memory again before the sources and their copied bytes can have used up what the
    // last check found.
    let mut used = 0;
    for set in sets {
        let source = Source::new(&set)?;
        used += SOURCE_BYTES + source.len();
        sources.push(source);
        if used > MIN_CHECKED_BYTES / 16 {
            check_memory(MIN_CHECKED_BYTES)?;
            used = 0;
        }
    }
    let len = sources.iter().map(set_len).fold(0, usize::saturating_add);
    to_bytes(py, &run_native(py, len, || Ok(ncrlite_options(limit).union_many(&sources)?))?)
}

/// Removes the values `min..=max`, which are none if `min` is above `max`.
#[pyfunction]
pub fn ncrlite_remove_range<'py>(
    py: Python<'py>,
    data: &Source,
    min: u64,
    max: u64,
    limit: u64,
) -> Encoded<'py> {
    let remove = || Ok(ncrlite_options(limit).remove_range(data.as_ref(), min..=max)?);
    to_bytes(py, &run_native(py, set_len(data), remove)?)
}

/// Returns the number of values in a set, as an estimate of the work on it. The encoded size would
/// be a poor estimate, because a few bytes can hold very many values.
fn set_len(data: &Source) -> usize {
    ncrlite::decoded_len(data.as_ref()).unwrap_or(usize::MAX)
}

#[pyfunction]
pub fn ncrlite_compare(py: Python<'_>, question: &str, a: &View, b: &View) -> PyResult<u64> {
    let question = parse_choice("question", &QUESTIONS, question)?;
    let [a, b] = [a.set()?, b.set()?];
    run_native(py, a.as_bytes().len() + b.as_bytes().len(), || {
        Ok(match question {
            Question::Common => a.intersection_len(b),
            Question::Subset => a.is_subset(b).into(),
            Question::Disjoint => a.is_disjoint(b).into(),
        })
    })
}

/// Calls a generic function with the Rust type for a NumPy type code, such as `u32` for `"u4"`.
macro_rules! with_type_code {
    ($code:ident, $function:ident $arguments:tt) => {
        match $code {
            "u4" => $function::<u32> $arguments,
            "u8" => $function::<u64> $arguments,
            "i4" => $function::<i32> $arguments,
            "i8" => $function::<i64> $arguments,
            _ => Err(error("a list has 32 or 64 bits")),
        }
    };
}

/// Applies a set operation and returns a compact list. `code` is the NumPy type code of the result,
/// and that type must be able to hold the values of both lists.
#[pyfunction]
pub fn pfor_combine<'py>(
    py: Python<'py>,
    operation: &str,
    a: &Source,
    b: &Source,
    code: &str,
) -> Encoded<'py> {
    let operation = parse_choice("operation", &OPERATIONS, operation)?;
    to_bytes(py, &with_type_code!(code, combine_lists(py, operation, a, b))?)
}

#[pyfunction]
pub fn pfor_compare(
    py: Python<'_>,
    question: &str,
    a: &Source,
    b: &Source,
    code: &str,
) -> PyResult<u64> {
    let question = parse_choice("question", &QUESTIONS, question)?;
    with_type_code!(code, compare_lists(py, question, a, b))
}

fn with_lists<T: Integer, R: Send>(
    py: Python<'_>,
    a: &Source,
    b: &Source,
    use_lists: impl FnOnce(&List<'_, T>, &List<'_, T>) -> Result<R, Failure> + Send,
) -> PyResult<R> {
    run_native(py, a.len() + b.len(), || {
        use_lists(&List::new(a.as_ref())?, &List::new(b.as_ref())?)
    })
}

fn combine_lists<T: Integer>(
    py: Python<'_>,
    operation: Operation,
    a: &Source,
    b: &Source,
) -> PyResult<Vec<u8>> {
    with_lists::<T, _>(py, a, b, |a, b| {
        let values = match operation {
            Operation::Union => pfor::union(&[a, b]),
            Operation::Intersection => pfor::intersection(&[a, b]),
            Operation::Difference => pfor::difference(a, b),
            Operation::SymmetricDifference => pfor::symmetric_difference(a, b),
        }?;
        let mut bytes = try_with_capacity(max_encoded_len(&values))?;
        pfor::encode_into(&values, &mut bytes);
        Ok(bytes)
    })
}

fn compare_lists<T: Integer>(
    py: Python<'_>,
    question: Question,
    a: &Source,
    b: &Source,
) -> PyResult<u64> {
    with_lists::<T, _>(py, a, b, |a, b| {
        Ok(match question {
            Question::Common => pfor::intersection_len(&[a, b])? as u64,
            Question::Subset => a.is_subset(b)?.into(),
            Question::Disjoint => a.is_disjoint(b)?.into(),
        })
    })
}
