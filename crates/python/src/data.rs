//! Encoded bytes, read where Python keeps them.

use std::panic::AssertUnwindSafe;

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyBufferError;
use pyo3::prelude::*;

/// A read-only, contiguous buffer. `crimp._data.stable` has copied any that could change.
pub struct Data(AssertUnwindSafe<PyBuffer<u8>>);

impl Data {
    pub fn new(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let buffer = PyBuffer::get(object)?;
        if !buffer.readonly() || !buffer.is_c_contiguous() {
            return Err(PyBufferError::new_err("the buffer must be read-only and contiguous"));
        }
        Ok(Self(AssertUnwindSafe(buffer)))
    }

    pub fn len(&self) -> usize {
        self.0.len_bytes()
    }
}

impl AsRef<[u8]> for Data {
    fn as_ref(&self) -> &[u8] {
        if self.len() == 0 {
            return &[];
        }
        // SAFETY: the buffer is contiguous and read-only, and its exporter keeps it in place until it is dropped.
        unsafe { std::slice::from_raw_parts(self.0.buf_ptr().cast(), self.len()) }
    }
}
