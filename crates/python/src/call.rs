//! Helpers for calling the Rust libraries: releasing the GIL, checking for memory, and converting
//! errors to Python exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(crimp, Error, PyValueError, "Data or values that crimp cannot take.");

pub fn error(message: impl ToString) -> PyErr {
    Error::new_err(message.to_string())
}

/// Why a library's call failed.
pub enum Failure {
    OutOfMemory,
    Refused(String),
}

macro_rules! failures {
    ($($library:ident),*) => {
        $(impl From<$library::Error> for Failure {
            fn from(error: $library::Error) -> Self {
                match error {
                    $library::Error::OutOfMemory => Self::OutOfMemory,
                    _ => Self::Refused(error.to_string()),
                }
            }
        })*
    };
}

failures!(column, ncrlite, pathdict, pfor, quick4);

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::OutOfMemory => PyMemoryError::new_err("there is not enough memory"),
            Failure::Refused(message) => error(message),
        }
    }
}

/// Runs `call` and converts its error or panic to a Python exception.
///
/// `size` estimates the work, in bytes or values. The GIL is released only for large sizes, because
/// reacquiring it can take longer than a short call.
pub fn run_native<T: Send>(
    py: Python<'_>,
    size: usize,
    call: impl FnOnce() -> Result<T, Failure> + Send,
) -> PyResult<T> {
    const MIN_SIZE_TO_RELEASE_GIL: usize = 4096;
    // The libraries assume that data does not change after they have validated it, and may panic if
    // it does. Another process can still modify a mapped file.
    let call = || catch_unwind(AssertUnwindSafe(call));
    match if size < MIN_SIZE_TO_RELEASE_GIL { call() } else { py.detach(call) } {
        Ok(result) => Ok(result?),
        Err(_) => Err(error("the data changed while it was read, or crimp has a fault")),
    }
}

/// Like `Vec::with_capacity`, but returns an error instead of aborting if memory runs out. Use it
/// to reserve the output of a call that would abort if it failed to grow the vector.
pub fn try_with_capacity<T>(len: usize) -> Result<Vec<T>, Failure> {
    let mut buffer = Vec::new();
    buffer.try_reserve_exact(len).map_err(|_| Failure::OutOfMemory)?;
    Ok(buffer)
}

/// [`check_memory`] skips smaller amounts, since a process that cannot get them will soon abort
/// anyway.
pub const MIN_CHECKED_BYTES: usize = 1 << 20;

/// Checks that `bytes` bytes can be allocated right now. Use it before a call that makes its own
/// allocations and would abort if one failed.
pub fn check_memory(bytes: usize) -> Result<(), Failure> {
    if bytes >= MIN_CHECKED_BYTES {
        std::hint::black_box(try_with_capacity::<u8>(bytes)?);
    }
    Ok(())
}

/// Looks up `name` in `choices`. If it is not there, the error names the option `what` and lists
/// the valid names.
pub fn parse_choice<T: Copy>(what: &str, choices: &[(&str, T)], name: &str) -> PyResult<T> {
    choices.iter().find(|(known, _)| *known == name).map(|&(_, choice)| choice).ok_or_else(|| {
        let known = Vec::from_iter(choices.iter().map(|&(known, _)| known));
        error(format!("there is no {what} `{name}`, only {}", known.join(", ")))
    })
}
