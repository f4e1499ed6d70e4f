//! Set operations on ncrlite sets.

use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::call::{MIN_CHECKED_BYTES, check_memory, parse_choice, run_native, try_with_capacity};
use crate::data::{Source, to_bytes};
use crate::integers::{Encoded, ncrlite_options};
use crate::view::View;

#[derive(Clone, Copy)]
pub enum Operation {
    Union,
    Intersection,
    Difference,
    SymmetricDifference,
}

pub const OPERATIONS: [(&str, Operation); 4] = [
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
