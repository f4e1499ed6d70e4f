"""Posting lists and other lists of 32-bit or 64-bit integers, compressed with patched frame of reference (PFOR)."""

import functools
from collections.abc import Callable
from typing import Any, Literal, Self, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native, _output
from ._cursor import Cursor
from ._data import Data, clear_frames, releases_buffers
from ._native import Error, Query, Source
from ._sets import Operation, Question, SetView, clip
from ._values import Values, integers, narrow

__all__ = ["Cursor", "View", "decode", "encode"]

_DECODER = _output.Decoder(_native.pfor_decode, "ui", 4)


def encode(
    values: Values,
    *,
    variant: Literal["compact", "lucene84", "lucene101", "lucene104"] = "compact",
    mode: Literal["auto", "smallest", "plain", "frame", "delta", "bitmap"] = "auto",
) -> bytes:
    """Encodes values in any order.

    The compact list records an array's type, widened to 32 bits if it has fewer. Values without a type get the first
    of uint32, uint64, int32 and int64 that holds them. Lucene's variants hold only uint32.

    The mode "auto" stores strictly increasing values as a bitmap if that is at most three times the smallest size,
    because set operations on it are much faster. "smallest" takes a bitmap only if it is smaller.
    """
    return _native.pfor_encode(integers(values) if variant == "compact" else narrow(values), variant, mode)


@releases_buffers
def decode(data: Data, *, dtype: DTypeLike | None = None, out: NDArray[Any] | None = None) -> NDArray[Any]:
    """Decodes a list of any variant: to its original dtype, to another `dtype` that can hold it, or into `out`."""
    source = Source(data)
    code, length = _native.pfor_header(source)
    return _output.decode(_DECODER, source, length, code, dtype, out)


def _operator(operation: Operation, general: Callable[["View", Any], Any]) -> Callable[["View", Any], Any]:
    """Adds a shortcut to a set operator, for two sorted views of one dtype.

    The checks and conversions of the `general` method take longer than most queries.
    """

    @functools.wraps(general)
    def method(self: "View", other: Any) -> Any:
        try:
            if type(other) is View and (query := self._query.combine(operation, other._query)):
                return self._from_query(query, self._dtype)
            return general(self, other)
        except BaseException as error:
            del self, other
            clear_frames(error)
            raise

    return method


class View(SetView):
    """An encoded list as a read-only sequence. If it is sorted, it also has the set operators, which return new views.

    A list may repeat a value. `|` and `^` then return the value once, `&` as many times as the list with fewer copies
    has it, and `-` as many times as the left list has it. `<=`, `<`, `>=` and `>` ignore duplicates.

    Opening a compact list does not decode it, and a lookup reads only the blocks that it needs. Any lookup can
    therefore find corrupt data and raise `crimp.Error`. Opening one of Lucene's variants converts it to a compact list.

    The result of an operator is evaluated when it is needed, together with any results that are its operands. So
    `len((a | b) & c)` builds no list at all. A result is encoded only by `bytes`, `repr` and pickling.
    """

    _takes_negatives = True
    # A view that was opened from bytes starts with `_view`, and the result of an operator with `_query`. Each of the
    # two is derived from the other when it is first needed.
    _is_result = False

    @releases_buffers
    def __init__(self, data: Data) -> None:
        source = Source(data)
        self._view = _native.View.pfor(source)
        self._dtype = np.dtype(_native.pfor_header(source)[0])
        self._is_signed = self._dtype.kind == "i"

    @functools.cached_property
    def _view(self) -> _native.View:  # type: ignore[override]
        return self._query.to_view()

    @functools.cached_property
    def _query(self) -> Query:
        return Query.of_list(self._view.opened(), self._view.is_ascending())

    @functools.cached_property
    def _bytes(self) -> bytes:
        return self._query.encode()

    def _from_query(self, query: Query, dtype: np.dtype[Any]) -> Self:
        result = cast(Self, object.__new__(View))
        result.__dict__ = {"_query": query, "_dtype": dtype, "_is_signed": dtype.kind == "i", "_is_result": True}
        return result

    def close(self) -> None:
        """Releases the data, so that a mapped file can be closed. Any later use raises `ValueError`."""
        super().close()
        self.__dict__.pop("_bytes", None)
        self._query = cast(Query, self._view)

    def __len__(self) -> int:
        return self._query.len() if self._is_result else self._view.len()

    def __bool__(self) -> bool:
        return self.__len__() > 0

    def _is_sorted(self) -> bool:
        return self._query.is_sorted()

    def _encoded(self) -> Source | bytes:
        return self._bytes if self._is_result else self._view.source()

    @releases_buffers
    def to_numpy(self) -> NDArray[Any]:
        """Decodes all the values to an array."""
        if self._is_result:
            return self._query.to_array(functools.partial(_output.empty, dtype=self._dtype))
        return decode(self._view.source())

    __or__ = _operator("|", SetView.__or__)
    __and__ = _operator("&", SetView.__and__)
    __sub__ = _operator("-", SetView.__sub__)
    __xor__ = _operator("^", SetView.__xor__)

    def intersection_len(self, other: Values) -> int:
        """Returns `len(self & other)` without building the intersection."""
        # This is the shortcut that the operators have.
        try:
            count = self._query.count_with("&", other._query) if type(other) is View else None
            return super().intersection_len(other) if count is None else count
        except BaseException as error:
            del self, other
            clear_frames(error)
            raise

    def _operand(self, other: object) -> tuple[Self, int | None]:
        self._check_sorted()
        return super()._operand(other)

    def _is_compatible(self, other: object) -> bool:
        return isinstance(other, View) and other._is_sorted()

    def _from_sorted(self, values: NDArray[Any]) -> Self:
        return self._from_query(Query.of_values(np.ascontiguousarray(values)), values.dtype)

    def _fits(self, dtype: np.dtype[Any]) -> bool:
        if np.can_cast(self._dtype, dtype) or not self:
            return True
        limits = np.iinfo(dtype)
        return bool(limits.min <= self[0] and self[-1] <= limits.max)

    def _query_as(self, dtype: np.dtype[Any]) -> Query:
        """Returns the view as a query of the type `dtype`, without the values that are outside its range."""
        if dtype == self._dtype:
            return self._query
        # The operands of a result may have values that the result lacks, so only its dtype shows that they fit.
        if np.can_cast(self._dtype, dtype) or (not self._is_result and self._fits(dtype)):
            return self._query.with_type(dtype.str[1:])
        return Query.of_values(clip(self.to_numpy(), dtype))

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
        query = self._query_as(dtype).combine(operation, other._query_as(dtype))
        return self._from_query(cast(Query, query), dtype)

    def _compare(self, question: Question, other: Self) -> int:
        operand = other._query_as(self._dtype)
        if question == "common":
            return cast(int, self._query.count_with("&", operand))
        return cast(bool, self._query.is_empty_with("-" if question == "subset" else "&", operand))
