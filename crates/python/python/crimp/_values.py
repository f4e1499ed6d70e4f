"""Integers as callers have them, to arrays that the codecs take. Nothing is rounded or wrapped."""

import array
import operator
from collections.abc import Iterable
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._native import Error

Values: TypeAlias = Iterable[SupportsIndex] | NDArray[Any]


def integers(values: Values) -> NDArray[Any]:
    """A contiguous array of 32 or 64 bits. One that is so already is not copied."""
    if isinstance(values, array.array | memoryview) or hasattr(values, "__array__"):
        if np.ma.is_masked(values):
            raise Error("a value is masked")
        values = np.asarray(values)
        if values.ndim != 1:
            raise Error(f"the array has {values.ndim} dimensions, not one")
        if values.dtype.kind in "iu":
            dtype = f"{values.dtype.kind}{max(values.dtype.itemsize, 4)}"
            return np.require(values, dtype, ["C_CONTIGUOUS", "ALIGNED"])
        if values.dtype.kind != "O" and values.size:
            raise Error(f"the array holds {values.dtype}, not integers")
    return _narrowest(list(values))


def _narrowest(values: list[Any]) -> NDArray[Any]:
    for code in "IQiq":
        try:
            return np.asarray(array.array(code, values))
        except OverflowError:
            continue
        except TypeError:
            break
    for index, value in enumerate(values):
        if not hasattr(value, "__index__"):
            raise Error(f"{value!r} at index {index} is not an integer")
    numbers = [operator.index(value) for value in values]
    raise Error(f"no type of 64 bits holds the values from {min(numbers)} to {max(numbers)}")


def unsigned(values: Values) -> NDArray[Any]:
    """As `integers`, as uint32 or uint64."""
    found = integers(values)
    if found.dtype.kind == "i" and found.size and found.min() < 0:
        index = int(np.argmax(found < 0))
        raise Error(f"{found[index]} at index {index} is negative")
    return found.view(f"u{found.dtype.itemsize}")


def narrow(values: Values) -> NDArray[np.uint32]:
    """As `integers`, as uint32."""
    found = unsigned(values)
    if found.dtype.itemsize > 4 and found.size and found.max() >> 32:
        index = int(np.argmax(found >> 32 > 0))
        raise Error(f"{found[index]} at index {index} is above 32 bits, and only the compact variant holds that")
    return found.astype(np.uint32, copy=False)
