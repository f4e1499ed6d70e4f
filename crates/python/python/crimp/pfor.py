"""Posting lists and other lists of 32-bit or 64-bit integers, compressed with patched frame of reference (PFOR)."""

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native, _output
from ._cursor import Cursor
from ._data import Data, releases_buffers
from ._native import Error, Source
from ._sets import Operation, Question, SetView, clip
from ._values import Values, integers, narrow

__all__ = ["Cursor", "View", "decode", "encode"]

_DECODER = _output.Decoder(_native.pfor_decode, "ui", 4)


def encode(
    values: Values,
    *,
    variant: Literal["compact", "lucene84", "lucene101", "lucene104"] = "compact",
    mode: Literal["smallest", "plain", "frame", "delta"] = "smallest",
) -> bytes:
    """Encodes values in any order.

    The compact list records an array's type, widened to 32 bits if it has fewer. Values without a type get the first
    of uint32, uint64, int32 and int64 that holds them. Lucene's variants hold only uint32.
    """
    return _native.pfor_encode(integers(values) if variant == "compact" else narrow(values), variant, mode)


@releases_buffers
def decode(data: Data, *, dtype: DTypeLike | None = None, out: NDArray[Any] | None = None) -> NDArray[Any]:
    """Decodes a list of any variant: to its original dtype, to another `dtype` that can hold it, or into `out`."""
    source = Source(data)
    code, length = _native.pfor_header(source)
    return _output.decode(_DECODER, source, length, code, dtype, out)


class View(SetView):
    """An encoded list as a read-only sequence. If it is sorted, it also has the set operators, which return new views.

    A list may repeat a value. `|` and `^` then return the value once, `&` as many times as the list with fewer copies
    has it, and `-` as many times as the left list has it. `<=`, `<`, `>=` and `>` ignore duplicates.

    Opening a compact list does not decode it, and a lookup reads only the blocks that it needs. Any lookup can
    therefore find corrupt data and raise `crimp.Error`. Opening one of Lucene's variants converts it to a compact list.
    """

    _takes_negatives = True

    @releases_buffers
    def __init__(self, data: Data) -> None:
        source = Source(data)
        self._view = _native.View.pfor(source)
        self._dtype = np.dtype(_native.pfor_header(source)[0])
        self._is_signed = self._dtype.kind == "i"

    @releases_buffers
    def to_numpy(self) -> NDArray[Any]:
        """Decodes all the values to an array."""
        return decode(self._view.source())

    def _operand(self, other: object) -> tuple[Self, int | None]:
        self._check_sorted()
        return super()._operand(other)

    def _is_compatible(self, other: object) -> bool:
        return isinstance(other, View) and other._view.is_ascending()

    def _from_sorted(self, values: NDArray[Any]) -> Self:
        return type(self)(encode(values, mode="delta"))

    def _fits(self, dtype: np.dtype[Any]) -> bool:
        if np.can_cast(self._dtype, dtype) or not self:
            return True
        limits = np.iinfo(dtype)
        return bool(limits.min <= self[0] and self[-1] <= limits.max)

    def _clipped_source(self, dtype: np.dtype[Any]) -> Source:
        """Returns the compact list without the values that are outside the range of `dtype`."""
        clipped = self if self._fits(dtype) else self._from_sorted(clip(self.to_numpy(), dtype))
        return clipped._view.opened()

    def _result_type(self, operation: Operation, other: Self) -> np.dtype[Any]:
        if operation == "-":
            return self._dtype
        common = np.promote_types(self._dtype, other._dtype)
        if common.kind in "iu":
            return common
        for dtype in np.dtype(np.int64), np.dtype(np.uint64):
            if operation == "&" or (self._fits(dtype) and other._fits(dtype)):
                return dtype
        raise Error(f"no type of 64 bits holds the values from {min(self[0], other[0])} to {max(self[-1], other[-1])}")

    def _combine(self, operation: Operation, other: Self) -> Self:
        dtype = self._result_type(operation, other)
        return type(self)(
            _native.pfor_combine(operation, self._clipped_source(dtype), other._clipped_source(dtype), dtype.str[1:])
        )

    def _compare(self, question: Question, other: Self) -> int:
        dtype = self._dtype
        return _native.pfor_compare(question, self._clipped_source(dtype), other._clipped_source(dtype), dtype.str[1:])
