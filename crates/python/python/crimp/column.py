"""Columns of integers and times: clocks, counters, signals, positions, codes."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native, _output, _times
from ._data import Data, lets_go
from ._native import Error, Source
from ._values import NotIntegersError, Values, integers
from ._view import BaseView

__all__ = ["Goal", "View", "decode", "encode"]

Goal: TypeAlias = Literal["fast", "small"]

_DECODER = _output.Decoder(_native.column_decode, "ui", 1)
_LIMIT = 100_000_000
_NO_LIMIT = (1 << 64) - 1


def encode(values: Values, *, goal: Goal = "fast") -> bytes:
    """Encodes integers, datetime64 or timedelta64, and records their type and unit.

    Values without a type get the first of uint32, uint64, int32 and int64 that holds them. The goal "small" saves about
    a tenth, and takes two or three times as long both ways.
    """
    times = _times.as_times(values)
    if times is None:
        return _native.column_encode(integers(values, least_size=1), goal, "i", "")
    return _native.column_encode(integers(_times.counts(times)), goal, times.dtype.kind, _times.unit_of(times.dtype))


def _header(source: Source, limit: int) -> tuple[np.dtype[Any], int]:
    code, length = _native.column_header(source, limit)
    try:
        return np.dtype(code), length
    except (TypeError, ValueError):
        raise Error(f"the column holds {code}, which NumPy has no type for") from None


@lets_go
def decode(
    data: Data, *, dtype: DTypeLike | None = None, limit: int = _LIMIT, out: NDArray[Any] | None = None
) -> NDArray[Any]:
    """Decodes at most `limit` values: to the type that went in, to another `dtype` that holds them, or into `out`.

    Times come out in their own unit only, or as counts of it in a type of integers.
    """
    source = Source(data)
    stored, length = _header(source, limit)
    if out is None:
        out = _output.empty(length, stored if dtype is None else dtype)
    else:
        _output.checked(out, length, dtype)
    if out.dtype.kind not in "Mm":
        return _output.fill(_DECODER, source, out)
    if out.dtype.newbyteorder("=") != stored:
        raise Error(f"the column holds {stored}, not {out.dtype}; decode it as it is, and convert it with NumPy")
    _output.fill(_DECODER, source, _times.counts(out))
    return out


class View(BaseView):
    """An encoded column as a read-only sequence. No array that it gives has more than `limit` values.

    It opens at once and reads only the chunks that a look-up needs, so any look-up can meet damage and raise
    `crimp.Error`. A view of times gives datetime64 or timedelta64. Its searches take those in any unit, and find NaT.
    """

    # For the goal "small", each read decodes whole chunks of so many values.
    _batch_size = 65_536

    @lets_go
    def __init__(self, data: Data, *, limit: int = _LIMIT) -> None:
        source = Source(data)
        self._dtype = _header(source, _NO_LIMIT)[0]
        self._is_signed = self._dtype.kind != "u"
        self._holds_times = self._dtype.kind in "Mm"
        self._view = _native.View.column(source, self._is_signed)
        self._limit = limit

    @lets_go
    def to_numpy(self) -> NDArray[Any]:
        """All the values."""
        return decode(self._view.source(), limit=self._limit)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (bytes(self),), {"_limit": self._limit}

    def _check_size(self, count: int) -> None:
        if count > self._limit:
            raise Error(f"there are {count} values, above the limit of {self._limit}")

    def _word(self, value: Any) -> int | None:
        if not self._holds_times:
            return super()._word(value)
        time = _times.one_time(value)
        if time is None:
            return None
        counts, is_exact = _times.in_unit(time, self._dtype)
        return super()._word(counts[0]) if is_exact[0] else None

    def _has_words(self, words: NDArray[np.uint64]) -> NDArray[np.bool_]:
        self._check_size(self._view.len())
        return super()._has_words(words)

    @lets_go
    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return np.int64(found).view(self._dtype) if self._holds_times and isinstance(found, int) else found

    @lets_go
    def __contains__(self, value: Any) -> bool:
        word = self._word(value)
        return word is not None and self._view.contains(word)

    @lets_go
    def contains(self, values: Any) -> Any:
        """Whether a value is there, or an array that says so of each of several."""
        if not self._holds_times:
            return super().contains(values)
        if _times.one_time(values) is not None:
            return values in self
        times = _times.as_times(values)
        if times is None or times.ndim != 1:
            raise NotIntegersError(f"the view holds {self._dtype}, so it takes one time or a row of them")
        counts, is_exact = _times.in_unit(times, self._dtype)
        return self._has_words(counts.view(np.uint64)) & is_exact
