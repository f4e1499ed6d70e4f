"""Postings and columns of 32-bit and 64-bit integers, signed or not, in patched blocks."""

from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._data import Data, stable
from ._values import Values, integers, narrow
from ._view import BaseView

__all__ = ["View", "decode", "encode"]


def encode(
    values: Values,
    *,
    variant: Literal["compact", "lucene84", "lucene101", "lucene104"] = "compact",
    mode: Literal["smallest", "plain", "frame", "delta"] = "smallest",
) -> bytes:
    """Encodes values in any order.

    The compact list records an array's type, or else the first of uint32, uint64, int32 and int64 that holds the
    values. Lucene's variants hold only uint32.
    """
    return _native.pfor_encode(integers(values) if variant == "compact" else narrow(values), variant, mode)


def decode(data: Data, *, dtype: DTypeLike | None = None) -> NDArray[Any]:
    """Decodes a list of any variant, to the type that it records or to another that holds its values."""
    data = stable(data)
    return _native.pfor_decode(data, _native.pfor_type(data) if dtype is None else np.dtype(dtype).name)


class View(BaseView):
    """An encoded list as a read-only sequence. On ascending lists, `|`, `&` and `-` give new views.

    A compact list opens at once and reads only the blocks that a look-up needs, so any look-up can meet damage and
    raise `crimp.Error`.
    """

    def __init__(self, data: Data) -> None:
        self._data = stable(data)
        self._view = _native.View.pfor(self._data)
        self._dtype = np.dtype(_native.pfor_type(self._data))
        self._is_signed = self._dtype.kind == "i"

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type that the list records."""
        return self._dtype

    def to_numpy(self) -> NDArray[Any]:
        """All the values."""
        return decode(self._data)

    def _combine(self, is_union: bool, other: "View") -> NDArray[Any]:
        common = np.result_type(self.dtype, other.dtype)
        return _native.pfor_combine(is_union, self._data, other._data, common.name if common.kind in "iu" else "int64")

    def __or__(self, other: "View") -> "View":
        return View(encode(self._combine(True, other))) if isinstance(other, View) else NotImplemented

    def __and__(self, other: "View") -> "View":
        return View(encode(self._combine(False, other))) if isinstance(other, View) else NotImplemented

    def __sub__(self, other: "View") -> "View":
        if not isinstance(other, View):
            return NotImplemented
        values = self.to_numpy()
        return View(encode(values[~(self & other).contains(values)]))
