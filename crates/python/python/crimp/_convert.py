"""Converts a view's decoded values to the types that NumPy and Arrow ask for, without wrapping or rescaling them."""

import importlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _output, _units

# The units of time that Arrow has, besides days for dates.
_ARROW_UNITS = ("s", "ms", "us", "ns")
_FINER_THAN_ARROW = ("ps", "fs", "as")


def cast(values: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    """Like `astype`, but raises an error if an integer or a time would change."""
    is_time = values.dtype.kind in "Mm"
    if is_time and dtype.kind in "Mm":
        return _units.exactly(values, dtype)
    if dtype.kind in "iuMm":
        numbers = _units.counts(values) if is_time else values
        _output.check_fit(numbers.reshape(-1), dtype if dtype.kind in "iu" else np.dtype(np.int64))
    return np.asarray(values, dtype)


def to_arrow(values: NDArray[Any], arrow_type: Any) -> Any:
    """Converts a flat array to an Arrow array, in which NaT is null."""
    if values.dtype.kind in "Mm":
        values = _in_arrows_unit(values)
    # Only pyarrow calls this, so it is installed.
    return importlib.import_module("pyarrow").array(values, arrow_type)


def _in_arrows_unit(times: NDArray[Any]) -> NDArray[Any]:
    """pyarrow ignores a unit's multiple, such as the 15 of `15s`, and wraps dates at 32 bits. This prevents both."""
    unit, _ = np.datetime_data(times.dtype)
    if times.dtype.kind == "M" and unit in ("Y", "M", "W", "D"):
        dates = _units.exactly(times, np.dtype("M8[D]"))
        _output.check_fit(np.where(np.isnat(dates), 0, _units.counts(dates)), np.dtype(np.int32))
        return dates
    if unit not in _ARROW_UNITS:
        unit = "ns" if unit in _FINER_THAN_ARROW else "s"
    return _units.exactly(times, np.dtype(f"{times.dtype.kind}8[{unit}]"))
