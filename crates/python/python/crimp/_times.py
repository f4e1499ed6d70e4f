"""Turns the times and durations of NumPy, pandas, Arrow, polars and `datetime` into NumPy arrays, without loss."""

import datetime
import functools
import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _units
from ._native import Error
from ._values import NotIntegersError, is_missing, plain_arrow


class Part(NamedTuple):
    """The elements of a `Times` sequence that share one dtype, and their positions in the sequence."""

    positions: slice | list[int]
    times: NDArray[Any]


class Times(NamedTuple):
    """A sequence of times, grouped by unit because no single unit may be able to hold them all.

    Positions that are in no part are NaT.
    """

    length: int
    parts: list[Part]

    def to_numpy(self) -> NDArray[Any]:
        """Joins the parts in the unit that NumPy would choose, or raises an error if that would change a value."""
        if len(self.parts) == 1 and len(self.parts[0].times) == self.length:
            return self.parts[0].times
        dtypes = [part.times.dtype for part in self.parts]
        if len({dtype.kind for dtype in dtypes}) > 1:
            raise Error("the values mix times and durations")
        try:
            dtype = functools.reduce(np.promote_types, dtypes)
        except (OverflowError, TypeError):
            raise Error(f"no one unit holds {' and '.join(map(str, dtypes))}") from None
        joined = _all_nat(self.length).view(dtype)
        for positions, times in self.parts:
            joined[positions] = _units.exactly(times, dtype)
        return joined

    def counts(self, dtype: np.dtype[Any]) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """Returns the times as integer counts of the unit of `dtype`, and a mask of those that are exact."""
        counts, is_exact = _all_nat(self.length), np.ones(self.length, bool)
        for positions, times in self.parts:
            counts[positions], is_exact[positions] = _units.convert(times, dtype)
        return counts, is_exact


def _all_nat(length: int) -> NDArray[np.int64]:
    return np.full(length, np.iinfo(np.int64).min, np.int64)


def as_times(values: Any) -> Times | None:
    """Converts an array, column or list of times or durations, with nulls as NaT. Returns `None` for other values."""
    if isinstance(values, list):
        return _from_objects(values)
    found = values if type(values) is np.ndarray else _from_column(values)
    if found is None or found.dtype.kind not in "MmO":
        return None
    if found.ndim != 1:
        raise NotIntegersError(f"the array has {found.ndim} dimensions, not one")
    return _from_objects(list(found)) if found.dtype.kind == "O" else Times(len(found), [Part(slice(None), found)])


def _from_column(values: Any) -> NDArray[Any] | None:
    values = plain_arrow(values)
    kind = _type_of_column(values)
    if not any(word in str(kind).lower() for word in ("time", "date", "duration", "m8", "object")):
        return None
    refuse_zone(zone_of_column(values))
    if getattr(kind, "pyarrow_dtype", None) is not None:
        values = values.astype(kind)
        return _from_column(getattr(values, "array", values).__arrow_array__())
    found = np.asarray(values)
    if np.ma.isMaskedArray(values) and found.dtype.kind in "MmO":
        found = found.copy()
        found[np.ma.getmaskarray(values)] = None
    return found


def _type_of_column(values: Any) -> Any:
    # pandas and polars have a `dtype`, and Arrow has a `type`. For a categorical column, use the type of its
    # categories.
    kind = getattr(values, "dtype", getattr(values, "type", None))
    return getattr(getattr(kind, "categories", None), "dtype", kind)


def zone_of_column(values: Any) -> object:
    """The time zone of a column from pandas, Arrow or polars, or `None`."""
    kind = _type_of_column(plain_arrow(values))
    kind = getattr(kind, "pyarrow_dtype", kind)
    return getattr(kind, "tz", None) or getattr(kind, "time_zone", None)


def refuse_zone(zone: object) -> None:
    """Raises an error unless `zone` is `None`. The times in a column have no zone, so none of them equals such a time."""
    if zone is not None:
        raise Error(f"the times are in the zone {zone}, which a column cannot record; convert them to naive UTC")


def _from_objects(values: list[Any]) -> Times | None:
    """Converts a list if its first non-missing value is a time or duration, and otherwise returns `None`."""
    first = next((value for value in values if not is_missing(value)), None)
    if not is_time(first):
        return None
    positions: defaultdict[np.dtype[Any], list[int]] = defaultdict(list)
    scalars = list(values)
    for index, value in enumerate(values):
        if not isinstance(value, np.datetime64 | np.timedelta64):
            if is_missing(value):
                continue
            if not is_time(value):
                raise NotIntegersError(f"{value!r} at index {index} is no time, but the values before it are")
            scalars[index] = value = _to_scalar(value)
            if value is None:
                raise Error(f"no unit holds {values[index]!r} at index {index}")
        positions[value.dtype].append(index)
    parts = [Part(at, np.array([scalars[index] for index in at], dtype)) for dtype, at in positions.items()]
    return Times(len(values), parts)


def is_time(value: Any) -> bool:
    """Whether a value is one time or duration."""
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and value.dtype.kind in "Mm"
    if hasattr(value, "as_py"):
        return str(value.type).startswith(("timestamp", "date", "duration"))
    return isinstance(value, np.datetime64 | np.timedelta64 | datetime.date | datetime.timedelta)


def zone_of(time: Any) -> object:
    """The time zone of one time, or `None`."""
    return getattr(time.type, "tz", None) if hasattr(time, "as_py") else getattr(time, "tzinfo", None)


def _to_scalar(time: Any) -> Any:
    """Converts a time to a NumPy scalar, and refuses a zone. Returns `None` for a duration that no unit can hold."""
    refuse_zone(zone_of(time))
    if hasattr(time, "as_py"):
        kind = str(time.type)
        unit = kind[kind.index("[") + 1 : -1].replace("day", "D")
        return np.int64(time.value).view(f"{'m' if kind.startswith('duration') else 'M'}8[{unit}]")
    if hasattr(time, "asm8"):
        # pandas' own scalars have nanoseconds, which their base classes lack.
        return time.asm8
    if isinstance(time, datetime.date):
        return np.datetime64(time)
    if isinstance(time, datetime.timedelta):
        # The longest `timedelta` values overflow int64 microseconds, which NumPy would silently wrap.
        microseconds = time // datetime.timedelta(microseconds=1)
        multiple = 1 if abs(microseconds) < 2**63 else math.gcd(microseconds, 1000)
        count = microseconds // multiple
        unit = "ms" if multiple == 1000 else f"{multiple}us"
        return np.int64(count).view(f"m8[{unit}]") if abs(count) < 2**63 else None
    return time[()]


def count_of(value: Any, dtype: np.dtype[Any]) -> int | None:
    """Returns a time as a count of the unit of `dtype`, or `None` if that is not exact. A missing value is NaT."""
    if is_missing(value):
        return int(_all_nat(1)[0])
    scalar = _to_scalar(value) if is_time(value) else None
    if scalar is None:
        return None
    counts, is_exact = _units.convert(np.array([scalar]), dtype)
    return int(counts[0]) if is_exact[0] else None
