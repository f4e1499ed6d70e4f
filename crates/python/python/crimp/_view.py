"""The base class that makes the view of every integer format a Python sequence."""

import contextlib
import functools
import operator
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import Any, NoReturn, Self, cast, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _convert, _equality, _native
from ._data import clear_frames, releases_buffers
from ._output import empty
from ._values import NoTypeError, Values, as_1d, as_mask, integers, is_scalar

_WORD_MODULUS = 1 << 64
# When a selection asks for more than one value in this many, decoding everything is faster than separate lookups.
_MAX_GAP_TO_DECODE_ALL = 16


class _Closed:
    """Replaces the native view after `close`, so that any further use raises an error."""

    def __getattr__(self, name: str) -> NoReturn:
        raise ValueError("the view is closed")


def _arithmetic(operation: Callable[[Any, Any], Any]) -> Callable[["BaseView", Any], Any]:
    """Builds a reflected arithmetic method, such as `__radd__`, that decodes the view and lets NumPy do the work."""

    def method(self: "BaseView", other: Any) -> Any:
        return operation(other, self.to_numpy()) if _is_array(other) else NotImplemented

    return releases_buffers(method)


def _is_array(value: object) -> bool:
    return hasattr(value, "__array_priority__") and not isinstance(value, BaseView)


def _is_index(value: Any) -> bool:
    """Whether a value is one index. A bool is refused, as `view[view == other_view]` would otherwise read index 0."""
    if isinstance(value, bool | np.bool_) or (
        isinstance(value, np.ndarray) and value.shape == () and value.dtype == bool
    ):
        raise TypeError("a bool is no index; to select by a comparison, compare to_numpy(), which gives a mask")
    return is_scalar(value)


class BaseView(Sequence[int]):
    """Encoded integers as a read-only sequence. Slices, masks and arrays of indexes give arrays."""

    # These priorities make NumPy and pandas defer to a view on the right of an operator. Otherwise they would decode
    # it, and `array - view` would be an element-wise subtraction instead of a set difference.
    __array_priority__ = 2000.0
    __pandas_priority__ = 5000

    # The native view passes every value as a *word*: an unsigned 64-bit integer, with negative values in two's
    # complement.
    _view: _native.View
    _dtype: np.dtype[Any]
    _is_signed = False
    # How many values an iterator decodes at a time.
    _batch_size = 4096

    @property
    def dtype(self) -> np.dtype[Any]:
        """The dtype of the arrays that this view returns."""
        return self._dtype

    @functools.cached_property
    def _shape(self) -> tuple[int, ...]:
        """The shape of the array that `to_numpy` returns. A format that records a shape assigns it instead."""
        return (self._view.len(),)

    @abstractmethod
    def to_numpy(self) -> NDArray[Any]:
        """Decodes all the values to an array."""

    def close(self) -> None:
        """Releases the data, so that a mapped file can be closed. Any later use raises `ValueError`."""
        self._view = cast(_native.View, _Closed())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _is_sorted(self) -> bool:
        return self._view.is_ascending()

    def _encoded(self) -> _native.Source | bytes:
        return self._view.source()

    def _check_size(self, count: int) -> None:
        """Raises an error if an array of `count` values would exceed the view's limit. The default has no limit."""

    def _to_word(self, value: Any) -> int | None:
        """Converts a value to a word, or returns `None` if it equals no 64-bit integer of the view's signedness."""
        if isinstance(value, complex | np.complexfloating) and value.imag == 0:
            value = value.real
        if isinstance(value, float | np.floating | Decimal | Fraction | np.bool_):
            # Infinity and NaN equal no integer.
            with contextlib.suppress(OverflowError, ValueError):
                value = int(value) if int(value) == value else None
        if not is_scalar(value):
            return None
        try:
            number = operator.index(value)
        except TypeError:
            return None
        min_value = -_WORD_MODULUS // 2 if self._is_signed else 0
        return number % _WORD_MODULUS if min_value <= number < min_value + _WORD_MODULUS else None

    def _read_words(self, start: int, count: int, step: int = 1) -> NDArray[np.uint64]:
        words = empty(count, np.uint64)
        if count:
            self._view.read(start, step if count > 1 else 1, words)
        return words

    def _from_words(self, words: NDArray[np.uint64]) -> NDArray[Any]:
        return words.view(self._dtype) if self._dtype.itemsize == 8 else words.astype(self._dtype)

    def _batch(self, start: int, max_len: int) -> NDArray[Any]:
        return self._from_words(self._read_words(start, min(max_len, self._view.len() - start)))

    def __len__(self) -> int:
        return self._view.len()

    def __bool__(self) -> bool:
        return self._view.len() > 0

    @releases_buffers
    def __bytes__(self) -> bytes:
        return bytes(self._encoded())

    @releases_buffers
    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a view has to be decoded into an array")
        return self.to_numpy() if dtype is None else _convert.cast(self.to_numpy(), np.dtype(dtype))

    @releases_buffers
    def __arrow_array__(self, type: Any = None) -> Any:
        return _convert.to_arrow(self.to_numpy().reshape(-1), type)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (bytes(self),)

    def __repr__(self) -> str:
        if isinstance(vars(self).get("_view"), _Closed):
            return f"<{type(self).__module__}.View, closed>"
        return f"<{type(self).__module__}.View of {self.__len__()} values in {len(self._encoded())} bytes>"

    @releases_buffers
    def __eq__(self, other: object) -> Any:
        if isinstance(other, BaseView):
            return _equality.equals_view(self, other)
        return _equality.equals_operand(self, other)

    @releases_buffers
    def __ne__(self, other: object) -> Any:
        is_equal = self.__eq__(other)
        if is_equal is NotImplemented:
            return NotImplemented
        return not is_equal if isinstance(is_equal, bool) else ~is_equal

    @releases_buffers
    def __hash__(self) -> int:
        # Equal times have different words if their units differ.
        hashed = 0 if self._dtype.kind in "Mm" else min(self._view.len(), 8)
        return hash((self._view.len(), *self._read_words(0, hashed).tolist()))

    @releases_buffers
    def _list(self, start: int) -> list[Any]:
        batch = self._batch(start, self._batch_size)
        return batch.tolist() if batch.dtype.kind in "biu" else list(batch)

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable(map(self._list, range(0, self._view.len(), self._batch_size)))

    def __reversed__(self) -> Iterator[int]:
        starts = range(0, self._view.len(), self._batch_size)[::-1]
        return chain.from_iterable(map(reversed, map(self._list, starts)))

    @overload  # type: ignore[override]
    def __getitem__(self, index: int | np.integer[Any]) -> int: ...
    @overload
    def __getitem__(self, index: tuple[Any, ...]) -> Any: ...
    @overload
    def __getitem__(self, index: slice | Values) -> NDArray[Any]: ...
    def __getitem__(self, index: Any) -> Any:
        # `releases_buffers` would double the time of this method and of `__contains__`, so they clear the frames
        # themselves.
        try:
            if type(index) is int or _is_index(index):
                word = self._view.get(range(self._view.len())[index])
                return word - _WORD_MODULUS if self._is_signed and word >= _WORD_MODULUS // 2 else word
            if isinstance(index, tuple):
                return self._select_axes(index)
            return self._slice(index) if isinstance(index, slice) else self._select(index)
        except BaseException as error:
            del self
            clear_frames(error)
            raise

    def _slice(self, index: slice) -> NDArray[Any]:
        positions = range(self._view.len())[index]
        ascending = positions if positions.step > 0 else positions[::-1]
        count = max(0, (ascending.stop - ascending.start + ascending.step - 1) // ascending.step)
        self._check_size(count)
        if count == self._view.len():
            values = self.to_numpy().reshape(-1)
        else:
            values = self._from_words(self._read_words(ascending.start, count, ascending.step))
        if positions.step < 0:
            _native.reverse(values.view(f"u{values.itemsize}"))
        return values

    def _select_axes(self, index: tuple[Any, ...]) -> Any:
        """Applies one index to each axis of the shape, as NumPy does. A tuple of booleans is a mask."""
        if as_mask(list(index)) is not None:
            return self._select(index)
        if sum(map(_is_index, index)) == len(index) == len(self._shape):
            position = 0
            for at, length in zip(index, self._shape, strict=True):
                position = position * length + range(length)[at]
            return self[position]
        if len(index) == len(self._shape) == 1 and isinstance(index[0], slice | np.ndarray):
            return self[index[0]]
        return self.to_numpy()[index]

    def _select(self, index: Values) -> NDArray[Any]:
        size = self._view.len()
        queries = as_1d(index)
        mask = as_mask(queries)
        if mask is not None:
            if len(mask) != size:
                raise IndexError(f"the mask has {len(mask)} places, but there are {size} values")
            indexes = np.flatnonzero(mask)
        else:
            try:
                indexes = integers(queries)
            except NoTypeError:
                raise IndexError("an index is out of range") from None
            if indexes.size and not -size <= int(indexes.min()) <= int(indexes.max()) < size:
                raise IndexError("an index is out of range")
        self._check_size(len(indexes))
        words = indexes.astype(np.uint64)
        words[indexes < 0] += np.uint64(size)
        if len(words) * _MAX_GAP_TO_DECODE_ALL > size > self._batch_size:
            return self._from_words(self._read_words(0, size)[words.view(np.int64)])
        values = np.empty_like(words)
        self._view.take(words, values)
        return self._from_words(values)

    def __contains__(self, value: Any) -> bool:
        try:
            if type(value) is int and 0 <= value < _WORD_MODULUS // 2:
                return self._view.contains(value)
            word = self._to_word(value)
            return word is not None and self._view.contains(word)
        except BaseException as error:
            del self
            clear_frames(error)
            raise

    @overload
    def contains(self, values: int | np.integer[Any]) -> bool: ...
    @overload
    def contains(self, values: Values) -> NDArray[np.bool_]: ...
    @releases_buffers
    def contains(self, values: Any) -> bool | NDArray[np.bool_]:
        """Returns whether the view contains a value. Given several values, returns an array of booleans."""
        if is_scalar(values):
            return values in self
        try:
            queries = integers(values)
        except NoTypeError as error:
            words = [self._to_word(number) for number in error.numbers]
            is_possible = np.array([word is not None for word in words])
            found = self._contains_words(np.array([word or 0 for word in words], np.uint64))
            found &= is_possible
            return found
        found = self._contains_words(queries.astype(np.uint64, copy=False))
        if (queries.dtype.kind == "i") != self._is_signed:
            # The queries and the view differ in signedness, so equal words with the top bit set are different values.
            found &= queries.astype(np.int64, copy=False) >= 0
        return found

    def _contains_words(self, words: NDArray[np.uint64]) -> NDArray[np.bool_]:
        found = np.empty(len(words), bool)
        self._view.contains_each(words, found.view(np.uint8))
        return found

    @releases_buffers
    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """Returns the index of the first occurrence of a value, like `list.index`."""
        positions = range(self._view.len())[start:stop]
        word = self._to_word(value)
        found = None if word is None else self._view.find(word, positions.start, positions.stop)
        if found is None:
            raise ValueError(f"{value!r} is not in the view")
        return found

    @releases_buffers
    def count(self, value: Any) -> int:
        """Returns the number of occurrences of a value."""
        word = self._to_word(value)
        return 0 if word is None else self._view.count(word)

    def _reject_set_operator(self, other: Any) -> Any:
        """Handles a set operator on a view that is not a set.

        If the other operand is a sorted view, it defers to that view. Otherwise it raises `TypeError`, because an array
        would take over and apply the operator element by element.
        """
        if isinstance(other, BaseView) and other._is_sorted():
            return NotImplemented
        name = type(self).__module__
        del self, other
        raise TypeError(f"a {name}.View is no set, and has no set operators; call to_numpy() for arithmetic")

    __or__ = __ror__ = __and__ = __rand__ = __sub__ = __rsub__ = __xor__ = __rxor__ = _reject_set_operator
    __le__ = __lt__ = __ge__ = __gt__ = _reject_set_operator

    __radd__ = _arithmetic(operator.add)
    __rmul__ = _arithmetic(operator.mul)
    __rmatmul__ = _arithmetic(operator.matmul)
    __rtruediv__ = _arithmetic(operator.truediv)
    __rfloordiv__ = _arithmetic(operator.floordiv)
    __rmod__ = _arithmetic(operator.mod)
    __rdivmod__ = _arithmetic(divmod)
    __rpow__ = _arithmetic(operator.pow)
    __rlshift__ = _arithmetic(operator.lshift)
    __rrshift__ = _arithmetic(operator.rshift)
