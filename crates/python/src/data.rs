//! Accesses encoded bytes that Python owns. They are read in place if nothing can change them, and
//! are copied otherwise.
//!
//! An *export* is a hold on an object's memory through the buffer protocol. While one exists, the
//! object cannot free or move that memory.

use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use pyo3::buffer::PyUntypedBuffer;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyMemoryView, PyType};

/// The maximum number of `base` or `obj` attributes to follow in search of the object that owns the
/// memory. Any object can have a `base`, so the chain might never end.
const MAX_BASE_DEPTH: usize = 16;

/// Encoded bytes that do not change while this object lives. Clones share them.
#[pyclass(frozen, module = "crimp._native")]
#[derive(Clone)]
pub struct Source {
    /// An export of the underlying `bytes` or read-only `mmap`, which keeps the map from closing.
    /// Exporting a view of it would not be enough, because a NumPy array need not hold an export of
    /// its base.
    owner: Arc<AssertUnwindSafe<PyUntypedBuffer>>,
    /// The range of the encoded bytes within `owner`.
    range: Range<usize>,
    is_mapped: bool,
}

#[pymethods]
impl Source {
    /// Accepts any buffer, and copies it unless it is a read-only range of a `bytes` or an `mmap`.
    #[new]
    pub fn new(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        if let Ok(source) = object.cast::<Self>() {
            return Ok(source.get().clone());
        }
        if let Some(source) = Self::in_place(object)? {
            return Ok(source);
        }
        Self::new(&PyMemoryView::from(object)?.call_method0(intern!(object.py(), "tobytes"))?)
    }

    #[pyo3(name = "__len__")]
    pub fn len(&self) -> usize {
        self.range.len()
    }

    fn __bytes__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        to_bytes(py, self.as_ref())
    }
}

impl Source {
    /// Whether the bytes lie in an `mmap`.
    pub fn is_mapped(&self) -> bool {
        self.is_mapped
    }

    /// Returns the bytes of `object` without copying them, or `None` if they could change.
    fn in_place(object: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        let Some(owner) = known_owner(object)? else { return Ok(None) };
        let export = PyUntypedBuffer::get(&owner)?;
        let range = match owner.is(object) {
            true => Some(0..export.len_bytes()),
            false => range_within(&PyUntypedBuffer::get(object)?, &export),
        };
        let range = range.filter(|_| export.readonly());
        let is_mapped = !owner.is_exact_instance_of::<PyBytes>();
        Ok(range.map(|range| Self { owner: Arc::new(AssertUnwindSafe(export)), range, is_mapped }))
    }
}

/// Whether no thread can change a buffer. A read-only array does not qualify by itself, because it
/// may be a view of a writable one.
#[pyfunction]
pub fn is_constant(buffer: &Bound<'_, PyAny>) -> PyResult<bool> {
    Ok(Source::in_place(buffer)?.is_some())
}

impl AsRef<[u8]> for Source {
    fn as_ref(&self) -> &[u8] {
        if self.range.is_empty() {
            return &[];
        }
        // SAFETY: the owner is a `bytes` or a read-only `mmap`, and no subclass. Both are contiguous,
        // neither they nor the objects that led to them can be written through, and the export keeps
        // the memory in place.
        let all = unsafe {
            std::slice::from_raw_parts(self.owner.buf_ptr().cast(), self.owner.len_bytes())
        };
        &all[self.range.clone()]
    }
}

/// Finds the `bytes` or `mmap` that `object` is, or claims to be a view of. Returns `None` unless
/// every object in between is read-only. That check is needed because NumPy unpickles a large array
/// as writable memory on top of a `bytes` object.
fn known_owner<'py>(object: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
    static MMAP: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let py = object.py();
    let mut layer = object.clone();
    for _ in 0..MAX_BASE_DEPTH {
        if layer.is_exact_instance_of::<PyBytes>()
            || layer.get_type().is(MMAP.import(py, "mmap", "mmap")?)
        {
            return Ok(Some(layer));
        }
        if !PyUntypedBuffer::get(&layer).is_ok_and(|buffer| buffer.readonly()) {
            break;
        }
        let below = match layer.is_instance_of::<PyMemoryView>() {
            true => intern!(py, "obj"),
            false => intern!(py, "base"),
        };
        match layer.getattr_opt(below)? {
            Some(next) => layer = next,
            None => break,
        }
    }
    Ok(None)
}

/// Returns the byte range of `part` within `whole`, if it is a contiguous part of it.
fn range_within(part: &PyUntypedBuffer, whole: &PyUntypedBuffer) -> Option<Range<usize>> {
    let start = part.buf_ptr().addr().checked_sub(whole.buf_ptr().addr())?;
    let end = start.checked_add(part.len_bytes())?;
    (part.is_c_contiguous() && end <= whole.len_bytes()).then_some(start..end)
}

/// Copies bytes into a Python object. Unlike `PyBytes::new`, it does not panic if memory runs out.
pub fn to_bytes<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |buffer| {
        buffer.copy_from_slice(bytes);
        Ok(())
    })
}
