//! Accesses NumPy arrays of integers through the buffer protocol. The Python side allocates every
//! output array, so that running out of memory raises NumPy's `MemoryError` instead of aborting.

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyBufferError;
use pyo3::prelude::*;

/// An integer type for which every bit pattern is a valid value.
pub trait Element: Copy + Send + Sync {
    /// The format characters of Python's `struct` module for integers of this signedness and any
    /// size.
    const FORMAT_CHARS: &[u8];
}

macro_rules! elements {
    ($letters:literal: $($type:ty),*) => {
        $(impl Element for $type {
            const FORMAT_CHARS: &[u8] = $letters;
        })*
    };
}

elements!(b"BHILQN": u8, u16, u32, u64);
elements!(b"bhilqn": i8, i16, i32, i64);

/// A contiguous array.
pub struct Array(PyUntypedBuffer);

impl FromPyObject<'_, '_> for Array {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let buffer = PyUntypedBuffer::get(&object)?;
        match buffer.is_c_contiguous() {
            true => Ok(Self(buffer)),
            false => Err(PyBufferError::new_err("the array must be contiguous")),
        }
    }
}

impl Array {
    /// Whether the elements are of this type, in the machine's byte order.
    pub fn holds<T: Element>(&self) -> bool {
        const NATIVE: u8 = if cfg!(target_endian = "little") { b'<' } else { b'>' };
        let ([letter] | [b'@' | b'=' | NATIVE, letter]) = self.0.format().to_bytes() else {
            return false;
        };
        T::FORMAT_CHARS.contains(letter) && self.0.item_size() == size_of::<T>()
    }

    fn elements<T: Element>(&self) -> PyResult<*mut [T]> {
        let len = self.0.item_count();
        let start = if len == 0 { std::ptr::dangling_mut() } else { self.0.buf_ptr().cast::<T>() };
        match self.holds::<T>() && start.is_aligned() {
            true => Ok(std::ptr::slice_from_raw_parts_mut(start, len)),
            false => Err(PyBufferError::new_err("the array has another type, or is not aligned")),
        }
    }

    pub fn as_slice<T: Element>(&self) -> PyResult<&[T]> {
        // SAFETY: the type and alignment are checked, and the export keeps the memory in place. The
        // Python side passes an array that no other thread can change, except to `column_encode`
        // and `quick4_encode`, which only copy from it.
        Ok(unsafe { &*self.elements()? })
    }

    /// Borrows the elements for writing. The Python side never passes the same memory as two arrays
    /// of one call, so this does not alias another argument.
    pub fn as_mut_slice<T: Element>(&mut self) -> PyResult<&mut [T]> {
        if self.0.readonly() {
            return Err(PyBufferError::new_err("the array is read-only"));
        }
        // SAFETY: as in `as_slice`. As with NumPy's own calls, other threads must leave an output
        // alone until the call returns. A `Source` copies any buffer that is writable or lies over a
        // writable one, so none that was made from this array shares its memory.
        Ok(unsafe { &mut *self.elements()? })
    }
}

/// Evaluates `$body` with `$T` set to the array's element type, which must be one of those listed.
macro_rules! with_type {
    ($array:ident, [$($type:ty),*], $T:ident => $body:expr) => {
        $(if $array.holds::<$type>() {
            type $T = $type;
            $body
        } else)* {
            Err($crate::call::error(concat!("the type must be one of", $(" ", stringify!($type)),*)))
        }
    };
}

pub(crate) use with_type;

/// Reverses an array of unsigned integers in place.
#[pyfunction]
pub fn reverse(mut array: Array) -> PyResult<()> {
    with_type!(array, [u8, u16, u32, u64], T => array.as_mut_slice::<T>().map(<[T]>::reverse))
}
