"""Sets of unsigned 64-bit integers, byte-identical to go-ncrlite."""

import functools
import operator
from collections.abc import Set as AbstractSet
from typing import Any, SupportsIndex, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._data import Data, stable
from ._native import Error
from ._values import Values, unsigned
from ._view import BaseView, is_scalar

__all__ = ["View", "decode", "difference", "encode", "encode_unsorted", "intersection", "union"]

_LIMIT = 100_000_000
# From this ratio of lengths on, looking values up beats decoding both sets.
_FAR_APART = 24


def encode(values: Values) -> bytes:
    """Encodes strictly ascending values, or a `set`."""
    if isinstance(values, AbstractSet):
        return encode_unsorted(values)
    return _native.ncrlite_encode(unsigned(values))


def encode_unsorted(values: Values) -> bytes:
    """Sorts the values, drops repeats and encodes the set."""
    ordered = np.sort(unsigned(values))
    is_new = np.ones(len(ordered), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return _native.ncrlite_encode(ordered[is_new])


def decode(data: Data, *, dtype: DTypeLike = np.uint64, limit: int = _LIMIT) -> NDArray[Any]:
    """Decodes a set of at most `limit` values to an ascending array of uint64 or uint32."""
    return _native.ncrlite_decode(stable(data), np.dtype(dtype).name, limit)


def union(a: Data, b: Data, *, limit: int = _LIMIT) -> bytes:
    """The values that are in either encoded set, encoded."""
    return _native.ncrlite_combine("|", stable(a), stable(b), limit)


def intersection(a: Data, b: Data, *, limit: int = _LIMIT) -> bytes:
    """The values that are in both encoded sets, encoded."""
    return _native.ncrlite_combine("&", stable(a), stable(b), limit)


def difference(a: Data, b: Data, *, limit: int = _LIMIT) -> bytes:
    """The values of `a` that are not in `b`, encoded."""
    return _native.ncrlite_combine("-", stable(a), stable(b), limit)


class View(BaseView):
    """An encoded set as a sorted, read-only collection. `|`, `&` and `-` give new views.

    Opening checks the whole set and indexes every `interval`th value. No array or new set gets more than `limit`
    values.
    """

    def __init__(self, data: Data, *, interval: int = 36, limit: int = _LIMIT) -> None:
        self._data = stable(data)
        self._view = _native.View.ncrlite(self._data, interval)
        self._interval = interval
        self._limit = limit

    @property
    def dtype(self) -> np.dtype[Any]:
        """Always uint64."""
        return np.dtype(np.uint64)

    def to_numpy(self) -> NDArray[Any]:
        """All the values, ascending."""
        return decode(self._data, limit=self._limit)

    def _check_size(self, count: int) -> None:
        if count > self._limit:
            raise Error(f"the slice has {count} values, above the limit of {self._limit}")

    def _opener(self) -> "functools.partial[View]":
        return functools.partial(type(self), interval=self._interval, limit=self._limit)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._opener(), (bytes(self),)

    @overload
    def rank(self, values: int | np.integer[Any]) -> int: ...
    @overload
    def rank(self, values: Values) -> NDArray[np.uint64]: ...
    def rank(self, values: Any) -> int | NDArray[np.uint64]:
        """How many values of the set are below a value, or below each of several."""
        if not is_scalar(values):
            return self._view.rank_each(unsigned(values).astype(np.uint64, copy=False))
        value = max(operator.index(values), 0)
        return self._view.len() if value >> 64 else self._view.rank(value)

    def successor(self, value: SupportsIndex) -> int | None:
        """The smallest value of the set that is at least `value`."""
        rank = self.rank(operator.index(value))
        return self[rank] if rank < self._view.len() else None

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """Where a value stands, as in a list."""
        if value not in self or self.rank(int(value)) not in range(self._view.len())[start:stop]:
            raise ValueError(f"{value!r} is not in the set")
        return self.rank(int(value))

    def count(self, value: Any) -> int:
        """1 if the value is in the set, and else 0."""
        return int(value in self)

    def _combine(self, operation: str, other: object) -> "View":
        if isinstance(other, AbstractSet):
            other = View(encode_unsorted(other))
        if not isinstance(other, View):
            return NotImplemented  # type: ignore[no-any-return]
        few, many = (other, self) if operation == "&" and other._view.len() < self._view.len() else (self, other)
        if operation != "|" and few._view.len() <= min(many._view.len() // _FAR_APART, self._limit, few._limit):
            values = few.to_numpy()
            return self._opener()(encode(values[many._view.contains_each(values) == (operation == "&")]))
        return self._opener()(_native.ncrlite_combine(operation, self._data, other._data, self._limit))

    def __or__(self, other: "View | AbstractSet[int]") -> "View":
        return self._combine("|", other)

    def __and__(self, other: "View | AbstractSet[int]") -> "View":
        return self._combine("&", other)

    def __sub__(self, other: "View | AbstractSet[int]") -> "View":
        return self._combine("-", other)

    def __rsub__(self, other: AbstractSet[int]) -> "View":
        return self._opener()(encode_unsorted(other)) - self if isinstance(other, AbstractSet) else NotImplemented

    __ror__ = __or__
    __rand__ = __and__
