//! The calls that the Python modules are built on. Those convert the arguments and hold the docs.

mod data;
mod integers;
mod paths;
mod view;

use pyo3::prelude::*;

pyo3::create_exception!(
    crimp,
    Error,
    pyo3::exceptions::PyValueError,
    "Data or values that crimp cannot take."
);

fn error(error: impl ToString) -> PyErr {
    Error::new_err(error.to_string())
}

/// The choice of that name.
fn choose<T: Copy>(what: &str, choices: &[(&str, T)], name: &str) -> PyResult<T> {
    choices.iter().find(|(known, _)| *known == name).map(|&(_, choice)| choice).ok_or_else(|| {
        let known = Vec::from_iter(choices.iter().map(|&(known, _)| known));
        error(format!("there is no {what} `{name}`, only {}", known.join(", ")))
    })
}

/// Does work on so many bytes or values. Taking the GIL back can cost more than short work, which keeps it.
fn work<T: Send, E: ToString + Send>(
    py: Python<'_>,
    size: usize,
    work: impl FnOnce() -> Result<T, E> + Send,
) -> PyResult<T> {
    const SHORT: usize = 4096;
    if size < SHORT { work() } else { py.detach(work) }.map_err(error)
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::integers::{
        ncrlite_combine, ncrlite_decode, ncrlite_encode, pfor_combine, pfor_decode, pfor_encode,
        pfor_type, quick4_decode, quick4_encode,
    };
    #[pymodule_export]
    use super::paths::{Paths, check_path, pathdict_decode, pathdict_encode};
    #[pymodule_export]
    use super::view::View;

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("Error", module.py().get_type::<super::Error>())?;
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
