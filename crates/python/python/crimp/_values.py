"""Converts the caller's integers to arrays that the native codecs accept. No value is rounded or wrapped."""

import array
import importlib
import operator
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._native import Error, is_constant

Values: TypeAlias = Iterable[SupportsIndex] | NDArray[Any]


class NotIntegersError(Error, TypeError):
    """The input is not a one-dimensional sequence of integers."""


class NoTypeError(Error):
    """The values are integers, but neither int64 nor uint64 can hold them all. `numbers` lists them."""

    numbers: list[int]


def is_scalar(value: object) -> bool:
    """Returns whether `value` is a single integer and not a collection."""
    return isinstance(value, int) or (hasattr(type(value), "__index__") and getattr(value, "ndim", 0) == 0)


def load(values: Any) -> Any:
    """Turns a lazy array, such as Dask's or a netCDF variable, into one in memory. Other values pass through.

    Whether such an array has a mask shows only once it is loaded, and `np.asarray` would drop that mask.
    """
    if type(values) is np.ndarray:
        return values
    if hasattr(values, "__dask_graph__"):
        values = values.compute()
    is_array = hasattr(values, "__array__") and isinstance(getattr(values, "dtype", None), np.dtype)
    return np.asanyarray(values) if is_array and not isinstance(values, np.generic) else values


def as_1d(values: Any) -> NDArray[Any] | list[Any] | range:
    """Converts any iterable to a one-dimensional array, a list or a range. A null in a column raises an error."""
    if type(values) is not np.ndarray:
        if isinstance(values, list | range):
            return values
        if isinstance(values, Mapping):
            raise NotIntegersError(f"a {type(values).__name__} is not a sequence; pass its keys() or its values()")
        if not (isinstance(values, array.array | memoryview) or hasattr(values, "__array__")):
            return list(values)
        values = np.asarray(_without_nulls(load(values)))
    if values.ndim != 1:
        raise NotIntegersError(f"the array has {values.ndim} dimensions, not one")
    return list(values) if values.dtype.kind == "O" else values


def plain_arrow(column: Any) -> Any:
    """Undoes Arrow's dictionary and run-end encodings and extension types, which hide nulls and time zones."""
    kind = getattr(column, "type", None)
    if not hasattr(column, "cast"):
        return column
    if hasattr(kind, "run_end_type"):
        # The caller has an Arrow array, so pyarrow is installed.
        return plain_arrow(importlib.import_module("pyarrow.compute").run_end_decode(column))
    if hasattr(kind, "index_type"):
        return plain_arrow(column.cast(column.type.value_type))
    if hasattr(kind, "storage_type"):
        return plain_arrow(column.cast(column.type.storage_type))
    return column


def _without_nulls(column: Any) -> Any:
    """Raises an error if a column has nulls, and otherwise returns it without Arrow's encodings.

    NumPy would silently convert a null to a float or, in an Arrow dictionary, to some other value.
    """
    column = plain_arrow(column)
    if len(getattr(column, "shape", (0,))) != 1:
        return column
    nulls = None
    if isinstance(column, np.ma.MaskedArray):
        nulls = np.ma.getmaskarray(column)
    elif hasattr(column, "null_count") and hasattr(column, "is_null"):
        # Arrow has a property, and polars a method.
        if column.null_count() if callable(column.null_count) else column.null_count:
            nulls = np.asarray(column.is_null())
    elif hasattr(column, "isna") and not isinstance(column.dtype, np.dtype):
        nulls = np.asarray(column.isna())
    if nulls is not None and nulls.any():
        _refuse_missing(int(nulls.argmax()))
    return column


def _refuse_missing(index: int) -> NoReturn:
    raise NotIntegersError(f"the value at index {index} is missing (null, NaN or masked); drop or fill those first")


def is_missing(value: object) -> bool:
    """Returns whether `value` marks a missing value in Python, NumPy, pandas or Arrow."""
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    if value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return getattr(value, "is_valid", True) is False


def integers(values: Values, *, min_itemsize: int = 4, may_change: bool = False) -> NDArray[Any]:
    """Converts values to a contiguous integer array in native byte order, with at least `min_itemsize` bytes each.

    Values without a dtype get the first of uint32, uint64, int32 and int64 that holds them.

    The checks and the encoders read each value several times, and would give wrong results if another thread changed it
    in between. An array that can change is therefore copied, unless the caller copes with that and sets `may_change`.
    """
    found = as_1d(values)
    if isinstance(found, range):
        return _from_range(found)
    if isinstance(found, list):
        return _narrowest(found)
    kind, size = found.dtype.kind, found.dtype.itemsize
    if kind in "iu":
        if size >= min_itemsize and found.dtype.isnative and found.flags.c_contiguous and found.flags.aligned:
            return found if may_change or (not found.flags.writeable and is_constant(found)) else found.copy()
        return found.astype(f"{kind}{max(size, min_itemsize)}")
    if not found.size:
        return _narrowest([])
    if kind == "f" and (nulls := np.isnan(found)).any():
        _refuse_missing(int(nulls.argmax()))
    raise NotIntegersError(f"the array holds {found.dtype}, not integers")


def _from_range(values: range) -> NDArray[Any]:
    dtype = _narrowest([*values[:1], *values[-1:]]).dtype
    # `np.arange` computes its length in floating point, which is inexact for large bounds. We therefore start from 0,
    # 1, 2, ... and apply the step and start in wrapping unsigned arithmetic, which gives the right bits.
    modulus = 1 << 8 * dtype.itemsize
    words = np.arange(len(values), dtype=f"u{dtype.itemsize}")
    if values.step != 1:
        words *= words.dtype.type(values.step % modulus)
    if values.start:
        words += words.dtype.type(values.start % modulus)
    return words.view(dtype)


def _narrowest(values: list[Any]) -> NDArray[Any]:
    for code in "IQiq":
        try:
            return np.asarray(array.array(code, values))
        except OverflowError:
            continue
        except (TypeError, np.ma.MaskError):
            break
    for index, value in enumerate(values):
        if is_missing(value):
            _refuse_missing(index)
    numbers = [_number(value, index) for index, value in enumerate(values)]
    error = NoTypeError(f"no type of 64 bits holds the values from {min(numbers)} to {max(numbers)}")
    error.numbers = numbers
    raise error


def _number(value: Any, index: int) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise NotIntegersError(f"{value!r} at index {index} is not an integer") from None


def unsigned(values: Values) -> NDArray[Any]:
    """Like `integers`, but returns uint32 or uint64 and rejects negative values."""
    found = integers(values)
    if found.dtype.kind == "u":
        return found
    if found.size and found.min() < 0:
        index = int(np.argmax(found < 0))
        raise Error(f"{found[index]} at index {index} is negative")
    return found.view(f"u{found.dtype.itemsize}")


def narrow(values: Values) -> NDArray[np.uint32]:
    """Like `integers`, but returns uint32 and rejects values that do not fit."""
    found = unsigned(values)
    if found.dtype.itemsize > 4 and found.size and int(found.max()) >> 32:
        index = int(np.argmax(found >> np.uint64(32) > 0))
        raise Error(f"{found[index]} at index {index} is above 32 bits, and only the compact variant holds that")
    return found.astype(np.uint32, copy=False)


def distinct(values: NDArray[Any]) -> NDArray[Any]:
    """Returns the values sorted and without duplicates."""
    if (values[1:] > values[:-1]).all():
        return values
    ordered = np.sort(values)
    is_new = np.ones(len(ordered), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]


def as_mask(values: NDArray[Any] | list[Any] | range) -> NDArray[np.bool_] | None:
    """The result of `as_1d` as a mask, if it is all booleans."""
    if isinstance(values, np.ndarray):
        return values if values.dtype.kind == "b" else None
    if values and all(isinstance(value, bool | np.bool_) for value in values):
        return np.array(values, bool)
    return None
