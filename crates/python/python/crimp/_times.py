"""Times and durations as callers have them, to the counts that a column holds."""

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import Error


def as_times(values: Any) -> NDArray[Any] | None:
    """The values as datetime64 or timedelta64, if they are such. A null becomes NaT."""
    if type(values) is np.ndarray:
        found = values
    elif isinstance(values, list | tuple):
        if not (values and isinstance(values[0], np.datetime64 | np.timedelta64)):
            return None
        found = np.array(values)
    elif hasattr(values, "__array__"):
        # pandas and polars have a `dtype`, and Arrow a `type`. That of a category or a dictionary holds another.
        kind = getattr(values, "dtype", getattr(values, "type", None))
        if hasattr(kind, "index_type"):
            return as_times(values.cast(values.type.value_type))
        kind = getattr(getattr(kind, "categories", None), "dtype", kind)
        if not any(word in str(kind).lower() for word in ("time", "date", "duration", "m8")):
            return None
        if zone := getattr(kind, "tz", None) or getattr(kind, "time_zone", None):
            raise Error(f"the times are in the zone {zone}, which a column cannot record; convert them to naive UTC")
        if getattr(kind, "pyarrow_dtype", None) is not None:
            return as_times(getattr(values, "array", values).__arrow_array__())
        found = np.asarray(values)
        if np.ma.isMaskedArray(values):
            found = np.where(np.ma.getmaskarray(values), np.array("NaT", found.dtype), found)
    else:
        return None
    return found if found.dtype.kind in "Mm" else None


def unit_of(dtype: np.dtype[Any]) -> str:
    """Such as `1ns` or `15m`."""
    unit, multiple = np.datetime_data(dtype)
    return f"{multiple}{unit}"


def counts(times: NDArray[Any]) -> NDArray[np.int64]:
    """The same memory, as int64 in the same byte order."""
    return times.view(np.dtype(np.int64).newbyteorder(times.dtype.byteorder))


def one_time(value: Any) -> NDArray[Any] | None:
    """An array of one time or duration, if the value is one, and has no zone."""
    if getattr(value, "tzinfo", None) is not None:
        return None
    if hasattr(value, "asm8"):
        # pandas' own scalars have nanoseconds, which their base classes lack.
        value = value.asm8
    elif isinstance(value, datetime.date):
        value = np.datetime64(value)
    elif isinstance(value, datetime.timedelta):
        value = np.timedelta64(value)
    return np.array([value]) if isinstance(value, np.datetime64 | np.timedelta64) else None


def in_unit(times: NDArray[Any], dtype: np.dtype[Any]) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The counts of times in another unit, and which of them are exact. NaT is, as it stands for "missing"."""
    try:
        if np.can_cast(times.dtype, dtype, "same_kind"):
            converted = times.astype(dtype)
            return counts(converted), counts(converted.astype(times.dtype)) == counts(times)
    except OverflowError:
        # NumPy has no factor between the units.
        pass
    return np.zeros(len(times), np.int64), np.zeros(len(times), bool)
