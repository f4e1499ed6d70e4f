"""Short lists of unsigned integers in any order, four at a time."""

from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._data import Data, stable
from ._native import Error
from ._values import Values, unsigned
from ._view import BaseView

__all__ = ["View", "decode", "encode"]


def encode(values: Values, *, variant: Literal["standard", "quick-compression"] = "standard") -> bytes:
    """Encodes values of up to 64 bits."""
    return _native.quick4_encode(unsigned(values), variant)


def decode(data: Data, *, dtype: DTypeLike | None = None) -> NDArray[Any]:
    """Decodes a list to uint32 or uint64: by default the first that holds its values."""
    data = stable(data)
    if dtype is not None:
        return _native.quick4_decode(data, np.dtype(dtype).name)
    try:
        return _native.quick4_decode(data, "uint32")
    except Error:
        pass
    return _native.quick4_decode(data, "uint64")


class View(BaseView):
    """An encoded list as a read-only sequence. Opening checks the whole list."""

    def __init__(self, data: Data) -> None:
        self._data = stable(data)
        self._view = _native.View.quick4(self._data)

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        """uint32, or uint64 if a value needs it."""
        return np.dtype(np.uint64 if self._view.is_wide() else np.uint32)

    def to_numpy(self) -> NDArray[Any]:
        """All the values."""
        return decode(self._data)
