"""Short lists of unsigned integers in any order, encoded in groups of four."""

from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native, _output
from ._data import Data, releases_buffers
from ._native import Error, Source
from ._values import Values, integers
from ._view import BaseView

__all__ = ["View", "decode", "encode"]

_DECODER = _output.Decoder(_native.quick4_decode, "u", 4)


def encode(values: Values, *, variant: Literal["standard", "quick-compression"] = "standard") -> bytes:
    """Encodes values of up to 64 bits."""
    # The encoder copies one piece at a time, so it is safe from changes to the array.
    return _native.quick4_encode(integers(values, may_change=True), variant)


@releases_buffers
def decode(data: Data, *, dtype: DTypeLike | None = None, out: NDArray[Any] | None = None) -> NDArray[Any]:
    """Decodes a list: to the first of uint32 and uint64 that holds its values, to another `dtype`, or into `out`."""
    source = Source(data)
    try:
        return _output.decode(_DECODER, source, _native.quick4_len(source), np.uint32, dtype, out)
    except Error:
        if dtype is not None or out is not None:
            raise
    return decode(source, dtype=np.uint64)


class View(BaseView):
    """An encoded list as a read-only sequence: of uint32, or of uint64 if a value needs it.

    Opening checks the whole list.
    """

    @releases_buffers
    def __init__(self, data: Data) -> None:
        self._view, is_wide = _native.View.quick4(Source(data))
        self._dtype = np.dtype(np.uint64 if is_wide else np.uint32)

    @releases_buffers
    def to_numpy(self) -> NDArray[Any]:
        """Decodes all the values to an array."""
        return decode(self._view.source(), dtype=self._dtype)
