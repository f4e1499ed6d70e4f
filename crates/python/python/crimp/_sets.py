"""The set operators and the queries by value, for sorted views."""

import functools
import operator
from abc import abstractmethod
from collections.abc import Callable, Iterable
from mmap import mmap
from typing import Any, Literal, Self, SupportsIndex, TypeAlias, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

from ._cursor import Cursor
from ._data import releases_buffers
from ._native import Error
from ._values import NoTypeError, Values, distinct, integers, is_scalar
from ._view import BaseView

Operation: TypeAlias = Literal["|", "&", "-", "^"]
Question: TypeAlias = Literal["common", "subset", "disjoint"]
_Result = TypeVar("_Result")


def _operator(reflected: str) -> Callable[[Callable[[Any, Any], _Result]], Callable[[Any, Any], _Result]]:
    """Decorates a set operator so that an unsorted view defers to the `reflected` method of a sorted right operand.

    Python would try the reflected method by itself only if the two operands had different types.
    """

    def decorate(method: Callable[[Any, Any], _Result]) -> Callable[[Any, Any], _Result]:
        @functools.wraps(method)
        def call(self: "SetView", other: Any) -> _Result:
            if not self._is_sorted() and isinstance(other, SetView) and other._is_sorted():
                return cast(_Result, getattr(other, reflected)(self))
            return method(self, other)

        return releases_buffers(call)

    return decorate


class SetView(BaseView):
    """A view with the operators of a set. The other operand is a view, or any array or iterable of integers.

    An operand that is not a view of the same format counts as the set of its values. Those of its values that this
    view could not hold are an error only where the result needs them.
    """

    @abstractmethod
    def _from_sorted(self, values: NDArray[Any]) -> Self:
        """Makes a view of this class from strictly increasing values, which this format must be able to hold."""

    @abstractmethod
    def _combine(self, operation: Operation, other: Self) -> Self:
        """Applies a set operator to two views of this format."""

    @abstractmethod
    def _compare(self, question: Question, other: Self) -> int:
        """Returns the size of the intersection for "common". For "subset" and "disjoint", returns 1 or 0."""

    @abstractmethod
    def _is_compatible(self, other: object) -> bool:
        """Returns whether `other` is a sorted view of this format, which can be used without encoding it again."""

    # Whether the format has signed types.
    _takes_negatives = False

    def _operand(self, other: object) -> tuple[Self, int | None]:
        """Converts an operand to a view of this format, dropping the values that the format cannot hold.

        Returns the view and one of the dropped values, or `None` if there were none.
        """
        if self._is_compatible(other):
            return other, None  # type: ignore[return-value]
        is_encoded = isinstance(other, bytes | bytearray | mmap | str)
        if is_encoded or is_scalar(other) or not (isinstance(other, Iterable) or hasattr(other, "__array__")):
            raise TypeError(f"a set operation takes a view or several integers, not {type(other).__name__}")
        left_out = None
        try:
            values = distinct(integers(other))  # type: ignore[arg-type]
        except NoTypeError as error:
            left_out = next(number for number in error.numbers if self._to_word(number) is None)
            values = distinct(integers([number for number in error.numbers if self._to_word(number) is not None]))
        if values.size and values[0] < 0 and not self._takes_negatives:
            left_out = int(values[0])
            values = values[values >= 0]
        return self._from_sorted(values), left_out

    def _lossless_operand(self, other: object) -> Self:
        """Converts an operand to a view of this format, and raises an error if a value would be dropped."""
        operand, left_out = self._operand(other)
        if left_out is not None:
            raise Error(f"the result cannot hold {left_out}")
        return operand

    @_operator("__ror__")
    def __or__(self, other: Values) -> Self:
        return self._combine("|", self._lossless_operand(other))

    @_operator("__rxor__")
    def __xor__(self, other: Values) -> Self:
        return self._combine("^", self._lossless_operand(other))

    @_operator("__rand__")
    def __and__(self, other: Values) -> Self:
        return self._combine("&", self._operand(other)[0])

    @_operator("__rsub__")
    def __sub__(self, other: Values) -> Self:
        return self._combine("-", self._operand(other)[0])

    @releases_buffers
    def __rsub__(self, other: Values) -> Self:
        return self._lossless_operand(other)._combine("-", self)

    __ror__ = __or__  # type: ignore[assignment]
    __rxor__ = __xor__  # type: ignore[assignment]
    __rand__ = __and__  # type: ignore[assignment]

    @_operator("__ge__")
    def __le__(self, other: Values) -> bool:
        return bool(self._compare("subset", self._operand(other)[0]))

    @_operator("__le__")
    def __ge__(self, other: Values) -> bool:
        operand, left_out = self._operand(other)
        return left_out is None and bool(operand._compare("subset", self))

    @_operator("__gt__")
    def __lt__(self, other: Values) -> bool:
        operand, left_out = self._operand(other)
        return self <= operand and (left_out is not None or not operand <= self)

    @_operator("__lt__")
    def __gt__(self, other: Values) -> bool:
        operand, left_out = self._operand(other)
        return left_out is None and operand <= self and not self <= operand

    @releases_buffers
    def isdisjoint(self, other: Values) -> bool:
        """Returns whether the two sets have no value in common."""
        return bool(self._compare("disjoint", self._operand(other)[0]))

    @releases_buffers
    def intersection_len(self, other: Values) -> int:
        """Returns `len(self & other)` without building the intersection."""
        return self._compare("common", self._operand(other)[0])

    def _check_sorted(self) -> None:
        if not self._is_sorted():
            raise Error("the list does not ascend, so it is no set")

    @overload
    def rank(self, values: int | np.integer[Any]) -> int: ...
    @overload
    def rank(self, values: Values) -> NDArray[np.uint64]: ...
    @releases_buffers
    def rank(self, values: Any) -> int | NDArray[np.uint64]:
        """Counts the view's values that are less than a given value. Given several values, returns an array of counts."""
        self._check_sorted()
        if is_scalar(values):
            return self._rank(operator.index(values))
        try:
            queries = integers(values)
        except NoTypeError as error:
            return np.array([self._rank(number) for number in error.numbers], np.uint64)
        if queries.dtype.kind == "i" and not self._is_signed:
            queries = queries.clip(0)
        words = queries.astype(np.uint64, copy=False)
        ranks = np.empty(len(words), np.uint64)
        self._view.rank_each(words, ranks)
        if queries.dtype.kind == "u" and self._is_signed:
            # A signed view would treat these unsigned queries as negative, but they are above all its values.
            ranks[words >= 1 << 63] = self._view.len()
        return ranks

    def _rank(self, value: int) -> int:
        min_value = -(1 << 63) if self._is_signed else 0
        if value >= min_value + (1 << 64):
            return self._view.len()
        return self._view.rank(max(value, min_value) % (1 << 64))

    @releases_buffers
    def range_len(self, start: SupportsIndex, stop: SupportsIndex) -> int:
        """Counts the view's values that are in `range(start, stop)`."""
        self._check_sorted()
        return max(self._rank(operator.index(stop)) - self._rank(operator.index(start)), 0)

    @releases_buffers
    def cursor(self) -> Cursor:
        """An iterator that can also skip ahead with `advance_to`. A plain loop over the view is faster."""
        self._check_sorted()
        return Cursor(self)

    @releases_buffers
    def _read_list(self, start: int, max_len: int) -> list[int]:
        return cast(list[int], self._batch(start, max_len).tolist())


def clip(values: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    """Drops the values of a sorted array that are outside the range of `dtype`, and converts the rest to it."""
    theirs, ours = np.iinfo(values.dtype), np.iinfo(dtype)
    min_value, max_value = (
        values.dtype.type(bound) for bound in (max(theirs.min, ours.min), min(theirs.max, ours.max))
    )
    return values[values.searchsorted(min_value) : values.searchsorted(max_value, "right")].astype(dtype)
