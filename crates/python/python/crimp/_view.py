"""What the views of all integer formats share."""

import operator
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._values import Values, integers

_WORD = 1 << 64
# How many values an iterator decodes at a time.
_BATCH = 4096


def is_scalar(value: object) -> bool:
    """Whether a value is one integer, as against several."""
    return isinstance(value, int) or (hasattr(value, "__index__") and np.ndim(value) == 0)  # type: ignore[arg-type]


class BaseView(Sequence[int]):
    """Encoded integers as a read-only sequence. Slices and arrays of indexes give arrays."""

    _data: bytes | memoryview
    _view: _native.View
    _is_signed = False

    @property
    @abstractmethod
    def dtype(self) -> np.dtype[Any]:
        """The type of the arrays that it gives."""

    @abstractmethod
    def to_numpy(self) -> NDArray[Any]:
        """All the values."""

    def _check_size(self, count: int) -> None:
        """Refuses to collect so many values, if the format has a limit."""

    def _typed(self, words: NDArray[np.uint64]) -> NDArray[Any]:
        return words.astype(self.dtype, copy=False)

    def __len__(self) -> int:
        return self._view.len()

    def __bool__(self) -> bool:
        return self._view.len() > 0

    def __bytes__(self) -> bytes:
        return bytes(self._data)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a view has to be decoded into an array")
        return np.asarray(self.to_numpy(), dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (bytes(self),)

    def __repr__(self) -> str:
        return f"<{type(self).__module__}.View of {self._view.len()} values in {len(self._data)} bytes>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BaseView) or type(other) is not type(self):
            return NotImplemented
        if self._data == other._data:
            return True
        return self._view.len() == other._view.len() and all(map(operator.eq, self, other))

    def __hash__(self) -> int:
        return hash((self._view.len(), *self[:8].tolist()))

    def __iter__(self) -> Iterator[int]:
        starts = range(0, self._view.len(), _BATCH)
        return chain.from_iterable(self[start : start + _BATCH].tolist() for start in starts)

    def __reversed__(self) -> Iterator[int]:
        ends = range(self._view.len(), 0, -_BATCH)
        return chain.from_iterable(reversed(self[max(end - _BATCH, 0) : end].tolist()) for end in ends)

    @overload  # type: ignore[override]
    def __getitem__(self, index: int | np.integer[Any]) -> int: ...
    @overload
    def __getitem__(self, index: slice | Values) -> NDArray[Any]: ...
    def __getitem__(self, index: Any) -> int | NDArray[Any]:
        size = self._view.len()
        if isinstance(index, slice):
            places = range(size)[index]
            self._check_size(len(places))
            if places.step == 1:
                return self._typed(self._view.stretch(places.start, len(places)))
            return self._typed(self._view.take(np.fromiter(places, np.uint64, len(places))))
        if is_scalar(index):
            word = self._view.get(range(size)[index])
            return word - _WORD if self._is_signed and word >= _WORD // 2 else word
        if isinstance(index, list) and any(isinstance(place, bool | np.bool_) for place in index[:1]):
            raise TypeError("a view takes indexes, not a mask")
        indexes = integers(index)
        if indexes.size and not -size <= int(indexes.min()) <= int(indexes.max()) < size:
            raise IndexError("an index is out of range")
        words = indexes.astype(np.uint64)
        words[indexes < 0] += np.uint64(size)
        return self._typed(self._view.take(words))

    def __contains__(self, value: Any) -> bool:
        if type(value) is int and 0 <= value < _WORD // 2:
            return self._view.contains(value)
        if isinstance(value, float | np.floating) and float(value).is_integer():
            value = int(value)
        if not is_scalar(value):
            return False
        number = operator.index(value)
        least = -_WORD // 2 if self._is_signed else 0
        return least <= number < least + _WORD and self._view.contains(number % _WORD)

    @overload
    def contains(self, values: int | np.integer[Any]) -> bool: ...
    @overload
    def contains(self, values: Values) -> NDArray[np.bool_]: ...
    def contains(self, values: Any) -> bool | NDArray[np.bool_]:
        """Whether a value is there, or an array that says so of each of several."""
        if is_scalar(values):
            return values in self
        asked = integers(values)
        words = asked.astype(np.uint64, copy=False)
        if self._view.is_ascending():
            found = self._view.contains_each(words)
        else:
            found = np.isin(words, self.to_numpy().astype(np.uint64, copy=False))
        if (asked.dtype.kind == "i") != self._is_signed:
            # Here the top bit means one thing in the question and another in the view.
            found &= words < np.uint64(_WORD // 2)
        return found
