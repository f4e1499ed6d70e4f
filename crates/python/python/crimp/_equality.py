"""`==` and `!=` for views. Each kind of operand gets its one natural answer, or else an error."""

import numbers
from collections.abc import Iterable
from collections.abc import Set as AbstractSet
from mmap import mmap
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _times, _units
from ._values import as_1d, is_scalar

if TYPE_CHECKING:
    from ._view import BaseView


def equals_operand(view: "BaseView", other: Any) -> Any:
    """Compares a view with anything but another view.

    The result is a mask for an array or a single value, a `bool` for a set, and `NotImplemented` for an unrelated type.
    """
    if hasattr(other, "__array__"):
        return _equals_array(view, other)
    if isinstance(other, numbers.Number) or is_scalar(other) or _times.is_time(other):
        return _equals_value(view, other)
    if isinstance(other, str) and view.dtype.kind in "Mm":
        raise TypeError("a string is not a time; convert it with np.datetime64 or np.timedelta64")
    if isinstance(other, AbstractSet) and view._is_sorted():
        return view._view.len() == len(other) and set(view) == other
    if isinstance(other, Iterable) and not isinstance(other, str | bytes | bytearray | mmap):
        raise TypeError(
            f"comparing this view with a {type(other).__name__} is ambiguous; "
            "compare list(view) or set(view) for one answer, or view.to_numpy() for a mask"
        )
    return NotImplemented


def _equals_value(view: "BaseView", value: Any) -> Any:
    word = view._to_word(value)
    values = view.to_numpy()
    if word is None:
        return np.zeros(values.shape, bool)
    wide = view.dtype if view.dtype.kind in "Mm" else np.dtype(np.int64 if view._is_signed else np.uint64)
    return values == np.uint64(word).view(wide)


def _equals_array(view: "BaseView", other: Any) -> Any:
    holds_times = view.dtype.kind in "Mm"
    if holds_times:
        _times.refuse_zone(_times.zone_of_column(other))
    if hasattr(other, "null_count"):
        # NumPy gives wrong results when it compares an array with a polars Series, or with Arrow's nulls.
        other = np.asarray(as_1d(other))
    if holds_times and isinstance(other, np.ndarray | np.generic) and other.dtype.kind == view.dtype.kind:
        # NumPy would compare in the finer of the two units, where either side can overflow.
        counts, is_exact = _units.convert(np.ravel(other), view.dtype)
        return (view.to_numpy() == counts.view(view.dtype).reshape(other.shape)) & is_exact.reshape(other.shape)
    return view.to_numpy() == other


def equals_view(a: "BaseView", b: "BaseView") -> bool:
    """Returns whether two views have the same values in the same order and shape, whatever their formats and types."""
    if a.__len__() != b.__len__():
        return False
    if a._view.has_same_bytes(b._view) and type(a) is type(b):
        return True
    kinds = {a.dtype.kind, b.dtype.kind}
    if a._shape != b._shape or (len(kinds) > 1 and kinds & {"M", "m"}):
        return False
    size = max(a._batch_size, b._batch_size)
    return all(_are_equal(a._batch(start, size), b._batch(start, size)) for start in range(0, a._view.len(), size))


def _are_equal(a: NDArray[Any], b: NDArray[Any]) -> bool:
    if a.dtype.kind in "Mm":
        counts, is_exact = _units.convert(b, a.dtype)
        return bool(is_exact.all()) and np.array_equal(_units.counts(a), counts)
    # Old versions of NumPy compare int64 with uint64 as floats, so compare the bits, and then the signs.
    return np.array_equal(a.astype(np.uint64), b.astype(np.uint64)) and np.array_equal(a < 0, b < 0)
