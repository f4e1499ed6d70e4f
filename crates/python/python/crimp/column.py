"""Columns and arrays of integers, booleans and times: clocks, counters, signals, images, grids, masks."""

import json
from typing import Any, Literal, TypeAlias, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native, _output, _times, _units
from ._data import Data, releases_buffers
from ._native import Error, Source
from ._values import NotIntegersError, Values, as_1d, as_mask, integers, is_missing, is_scalar, load
from ._view import BaseView

__all__ = ["Goal", "View", "decode", "encode", "stats"]

Goal: TypeAlias = Literal["fast", "small"]

_DECODER = _output.Decoder(_native.column_decode, "ui", 1)
_LIMIT = 100_000_000
_NO_LIMIT = (1 << 64) - 1


def encode(values: Values, *, goal: Goal = "fast") -> bytes:
    """Encodes integers, booleans, datetime64 or timedelta64, and records their type, their unit and an array's shape.

    Values without a dtype get the first of uint32, uint64, int32 and int64 that holds them. On the benchmarks' data,
    the goal "small" saves about a tenth of the size, and takes two to three times as long to encode and to decode.
    """
    values = load(values)
    if not _has_shape_to_record(values):
        return _encode_flat(values, goal)
    array = np.asanyarray(values)
    return _encode_flat(np.ravel(array), goal, array.shape, records_shape=True)


def _has_shape_to_record(values: Any) -> bool:
    """Returns whether `values` is an array that is not one-dimensional. A table has no single dtype and is not one."""
    if isinstance(values, np.generic) or not hasattr(values, "__array__"):
        return False
    return isinstance(getattr(values, "dtype", None), np.dtype) and len(getattr(values, "shape", (0,))) != 1


def _encode_flat(
    values: Any, goal: Goal, shape: tuple[int, ...] | None = None, *, records_shape: bool = False
) -> bytes:
    """Encodes flattened values. The encoder tries differences along each axis of `shape`, assuming C order."""
    values = _materialize(values)
    kind, unit = "i", ""
    if (found := _times.as_times(values)) is not None:
        times = found.to_numpy()
        values, kind, unit = _units.counts(times), times.dtype.kind, _units.name(times.dtype)
    elif isinstance(values := as_1d(values), np.ndarray) and values.dtype.kind == "b":
        # NumPy takes any byte but 0 as true, and a column holds only 0 and 1.
        stored = values.view(np.uint8)
        values, kind = stored if stored.max(initial=0) <= 1 else np.minimum(stored, 1), "b"
    # The encoder copies one chunk at a time, so it is safe from changes to the array.
    return _native.column_encode(
        integers(values, min_itemsize=1, may_change=True), goal, kind, unit, shape, records_shape
    )


def _materialize(values: Any) -> Any:
    """Collects an iterable that is not an array, so that its first value can be inspected."""
    return load(values) if hasattr(values, "__array__") else as_1d(values)


def _header(source: Source, limit: int) -> tuple[np.dtype[Any], int]:
    code, length = _native.column_header(source, limit)
    try:
        return np.dtype(code), length
    except (TypeError, ValueError):
        raise Error(f"the column holds {code}, which NumPy has no type for") from None


def _shape(source: Source, length: int) -> tuple[int, ...]:
    recorded = _native.column_shape(source)
    return (length,) if recorded is None else tuple(recorded)


def _check_booleans(numbers: NDArray[Any]) -> None:
    if (largest := int(numbers.max(initial=0))) > 1:
        raise Error(f"the column is one of booleans, but it holds the value {largest}")


@releases_buffers
def decode(
    data: Data, *, dtype: DTypeLike | None = None, limit: int = _LIMIT, out: NDArray[Any] | None = None
) -> NDArray[Any]:
    """Decodes a column to its original dtype, to another `dtype` that can hold its values, or into the array `out`.

    A column with more than `limit` values raises `crimp.Error`. An array is returned with its original shape, in C
    order. `out` must either have that shape, in any memory order, or be flat. Times can be decoded only to their own
    unit, or to an integer dtype as counts of that unit.
    """
    source = Source(data)
    stored, length = _header(source, limit)
    shape = _shape(source, length)
    if out is None:
        values = _fill(source, stored, _output.empty(length, stored if dtype is None else dtype))
        try:
            return values if len(shape) == 1 else values.reshape(shape)
        except (OverflowError, ValueError):
            raise Error(f"the column has the shape {shape}, which this NumPy cannot make") from None
    if len(shape) == 1 or not isinstance(out, np.ndarray) or out.ndim == 1:
        return _fill(source, stored, _output.checked(out, length, dtype))
    if out.shape != shape:
        raise Error(f"out has the shape {out.shape}, but the column has the shape {shape}")
    _output.check_writable(out, dtype)
    if out.flags.c_contiguous:
        _fill(source, stored, np.asarray(out).reshape(-1))
    else:
        out[...] = _fill(source, stored, _output.empty(length, out.dtype)).reshape(shape)
    return out


def _fill(source: Source, stored: np.dtype[Any], out: NDArray[Any]) -> NDArray[Any]:
    """Fills and returns a flat array."""
    if stored.kind == "b" and out.dtype.kind in "biu":
        numbers = _output.fill(_DECODER, source, out.view(np.uint8) if out.dtype.kind == "b" else out)
        _check_booleans(numbers.view(numbers.dtype.str.replace("i", "u")))
        return out
    if out.dtype.kind not in "Mm":
        return _output.fill(_DECODER, source, out)
    if out.dtype.newbyteorder("=") != stored:
        raise Error(f"the column holds {stored}, not {out.dtype}; decode it as it is, and convert it with NumPy")
    _output.fill(_DECODER, source, _units.counts(out))
    return out


@releases_buffers
def stats(data: Data) -> list[dict[str, Any]]:
    """Reports how each chunk was encoded and how many bytes its parts take, without decoding its values.

    The keys are the fields of the Rust crate's `ChunkStats`. For example, `runs` is the number of runs and `lag` is the
    distance between the values that were subtracted, and each is 0 if the chunk does not use that step. `has_mask` says
    whether a mask marks missing values.
    """
    return cast(list[dict[str, Any]], json.loads(_native.column_stats(Source(data))))


class View(BaseView):
    """An encoded column as a read-only sequence. It never returns an array of more than `limit` values.

    Opening does not decode the values, and a lookup reads only the chunks that it needs. Any lookup can therefore find
    corrupt data and raise `crimp.Error`. A view of times returns datetime64 or timedelta64 values. You can search it
    for times in any unit, and for NaT.

    The view of a multidimensional array is flat: its length, indexes, slices and iteration count the values in C order.
    `to_numpy` and `np.asarray` restore the array's `shape`, and a tuple such as `view[1, 2]` indexes its axes.
    """

    # With the goal "small", every read decodes whole chunks of this many values.
    _batch_size = 65_536

    @releases_buffers
    def __init__(self, data: Data, *, limit: int = _LIMIT) -> None:
        source = Source(data)
        self._dtype, length = _header(source, _NO_LIMIT)
        self._shape = _shape(source, length)
        self._is_signed = self._dtype.kind not in "ub"
        self._holds_booleans = self._dtype.kind == "b"
        self._holds_times = self._dtype.kind in "Mm"
        self._view = _native.View.column(source, self._is_signed)
        self._limit = limit

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array that was encoded."""
        return self._shape

    @releases_buffers
    def to_numpy(self) -> NDArray[Any]:
        """Decodes all the values to an array of the original shape."""
        return decode(self._view.source(), limit=self._limit)

    def _from_words(self, words: NDArray[np.uint64]) -> NDArray[Any]:
        if self._holds_booleans:
            _check_booleans(words)
        return super()._from_words(words)

    def _select(self, index: Values) -> NDArray[Any]:
        if _has_shape_to_record(index) and (mask := np.asanyarray(index)).dtype.kind == "b":
            if mask.shape != self._shape:
                raise IndexError(f"the mask has the shape {mask.shape}, but the values have the shape {self._shape}")
            index = np.ravel(mask)
        return super()._select(index)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (bytes(self),), {"_limit": self._limit}

    def _check_size(self, count: int) -> None:
        if count > self._limit:
            raise Error(f"there are {count} values, above the limit of {self._limit}")

    def _to_word(self, value: Any) -> int | None:
        if not self._holds_times:
            return super()._to_word(value)
        return super()._to_word(_times.count_of(value, self._dtype))

    def _contains_words(self, words: NDArray[np.uint64]) -> NDArray[np.bool_]:
        self._check_size(self._view.len())
        return super()._contains_words(words)

    @releases_buffers
    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        if self._holds_booleans and isinstance(found, int):
            _check_booleans(np.array(found, np.uint64))
            return bool(found)
        return np.int64(found).view(self._dtype) if self._holds_times and isinstance(found, int) else found

    @releases_buffers
    def __contains__(self, value: Any) -> bool:
        word = self._to_word(value)
        return word is not None and self._view.contains(word)

    @releases_buffers
    def contains(self, values: Any) -> Any:
        """Returns whether the view contains a value. Given several values, returns an array of booleans."""
        if self._holds_booleans and not is_scalar(values):
            if isinstance(values, np.bool_):
                return values in self
            mask = as_mask(values := as_1d(values))
            return super().contains(values if mask is None else mask.astype(np.uint8))
        if not self._holds_times:
            return super().contains(values)
        if _times.is_time(values) or is_missing(values):
            return values in self
        values = None if is_scalar(values) else _materialize(values)
        times = _times.as_times(values)
        if times is None and values is not None and all(map(is_missing, values)):
            times = _times.Times(len(values), [])
        if times is None:
            raise NotIntegersError(f"the view holds {self._dtype}, so it takes one time or a row of them")
        counts, is_exact = times.counts(self._dtype)
        return self._contains_words(counts.view(np.uint64)) & is_exact
