//! The native module `crimp._native`. It is private: the modules in `python/crimp` convert the
//! user's arguments, call these functions, and hold the user's documentation.

mod array;
mod call;
mod columns;
mod data;
mod integers;
mod paths;
mod query;
mod query_set;
mod sequence;
mod sets;
mod view;

use pyo3::prelude::*;

// Nothing tests the module without the GIL, so a free-threaded Python must turn it on.
#[pymodule(gil_used = true)]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::array::reverse;
    #[pymodule_export]
    use super::columns::{column_decode, column_encode, column_header, column_shape, column_stats};
    #[pymodule_export]
    use super::data::{Source, is_constant};
    #[pymodule_export]
    use super::integers::{
        ncrlite_decode, ncrlite_encode, ncrlite_len, pfor_decode, pfor_encode, pfor_header,
        quick4_decode, quick4_encode, quick4_len,
    };
    #[pymodule_export]
    use super::paths::{Paths, check_path, pathdict_decode, pathdict_encode};
    #[pymodule_export]
    use super::query::Query;
    #[pymodule_export]
    use super::sets::{ncrlite_combine, ncrlite_compare, ncrlite_remove_range, ncrlite_union_many};
    #[pymodule_export]
    use super::view::View;

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("Error", module.py().get_type::<super::call::Error>())?;
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
