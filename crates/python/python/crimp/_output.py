"""Decoding to the type that a caller asks for, or into the caller's array."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._native import Error, Source


class Decoder(NamedTuple):
    """A native function that decodes into a contiguous array, and the dtypes that it supports.

    `kinds` lists the supported values of `dtype.kind`, and `min_itemsize` is the smallest supported size in bytes.
    """

    write: Callable[[Source, NDArray[Any]], None]
    kinds: str
    min_itemsize: int


def decode(
    decoder: Decoder, source: Source, length: int, default: DTypeLike, dtype: DTypeLike | None, out: NDArray[Any] | None
) -> NDArray[Any]:
    """Decodes into `out` if it is given, and otherwise into a new array of `dtype` or, failing that, of `default`.

    The decoder must support `default` directly.
    """
    if dtype is None and out is None:
        values = empty(length, default)
        decoder.write(source, values)
        return values
    return fill(decoder, source, empty(length, dtype) if out is None else checked(out, length, dtype))


def checked(out: NDArray[Any], length: int, dtype: DTypeLike | None) -> NDArray[Any]:
    """Returns `out` after checking that it is a writable, one-dimensional array of `length` values."""
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if out.shape != (length,):
        raise Error(f"out has the shape {out.shape}, but there are {length} values")
    check_writable(out, dtype)
    return out


def check_writable(out: NDArray[Any], dtype: DTypeLike | None) -> None:
    """Raises an error if `out` is read-only, or if `dtype` is given and differs from that of `out`."""
    if dtype is not None and np.dtype(dtype) != out.dtype:
        raise Error(f"dtype is {np.dtype(dtype)}, but out holds {out.dtype}")
    if not out.flags.writeable:
        raise Error("out is read-only")


def empty(length: int, dtype: DTypeLike | None) -> NDArray[Any]:
    """Like `np.empty`, but raises `MemoryError` instead of `ValueError` for a length beyond the address space."""
    if length >> 59:
        raise MemoryError(f"there is not enough memory for {length} values")
    return np.empty(length, dtype)


def fill(decoder: Decoder, source: Source, out: NDArray[Any]) -> NDArray[Any]:
    """Decodes into an array of any integer type and layout, converting if the decoder cannot write it directly."""
    write, kinds, min_itemsize = decoder
    dtype = out.dtype
    if dtype.kind not in "iu":
        raise Error(f"dtype must be a type of integers, not {dtype}")
    is_plain = out.flags.c_contiguous and out.flags.aligned
    if is_plain and dtype.kind in kinds and dtype.itemsize >= min_itemsize and dtype.isnative:
        write(source, out)
        return out
    written = np.dtype(f"{dtype.kind if dtype.kind in kinds else kinds[0]}{max(dtype.itemsize, min_itemsize)}")
    is_in_place = is_plain and written.itemsize == dtype.itemsize
    values = out.view(written) if is_in_place else empty(len(out), written)
    write(source, values)
    check_fit(values, dtype)
    if not is_in_place:
        out[...] = values
    elif not dtype.isnative:
        values.byteswap(inplace=True)
    return out


def check_fit(values: NDArray[Any], dtype: np.dtype[Any]) -> None:
    """Raises an error if the integer type `dtype` cannot hold every value of a flat array."""
    if np.can_cast(values.dtype, dtype):
        return
    limits = np.iinfo(dtype)
    for extreme in (np.argmin, np.argmax) if values.size else ():
        index = int(extreme(values))
        if not limits.min <= int(values[index]) <= limits.max:
            raise Error(f"{values[index]} at index {index} does not fit in {dtype.name}")
