"""The column as a codec for Zarr's format 3. It needs the package `zarr`, which finds it by its name alone."""

import asyncio
import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from zarr.abc.codec import ArrayBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer, NDBuffer
from zarr.core.common import JSON

from . import _chunks, column
from ._native import Error, Source

__all__ = ["Column"]


@dataclass(frozen=True)
class Column(ArrayBytesCodec):
    """Turns a chunk of integers or times into bytes. Pass it to Zarr or xarray as the `serializer`.

    A chunk is stored as one column of its values in C order, whatever its memory order and byte order were.
    """

    goal: column.Goal = "fast"
    is_fixed_size = False

    def __post_init__(self) -> None:
        _chunks.check_goal(self.goal)

    @classmethod
    def from_dict(cls, data: dict[str, JSON]) -> Self:
        settings: Any = data.get("configuration", {})
        if data.get("name") != _chunks.NAME or not isinstance(settings, dict) or set(settings) - {"goal"}:
            raise Error(f"{data} is no configuration of {_chunks.NAME}, or one of a later release")
        return cls(**settings)

    def to_dict(self) -> dict[str, JSON]:
        return {"name": _chunks.NAME, "configuration": {"goal": self.goal}}

    def evolve_from_array_spec(self, array_spec: ArraySpec) -> Self:
        # Zarr calls this for every new array, and also inside shards, which `validate` does not reach.
        _chunks.check_dtype(array_spec.dtype.to_native_dtype())
        return self

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size of a column depends on its values")

    async def _encode_single(self, chunk_data: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        encoded = await asyncio.to_thread(self._encode, chunk_data, chunk_spec)
        return chunk_spec.prototype.buffer.from_bytes(encoded)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        values = await asyncio.to_thread(self._decode, chunk_data, chunk_spec)
        return chunk_spec.prototype.nd_buffer.from_numpy_array(values)

    def _encode(self, chunk: NDBuffer, spec: ArraySpec) -> bytes:
        values = chunk.as_numpy_array().astype(_dtype(spec), order="C", copy=False)
        return column.encode(values.reshape(-1), goal=self.goal)

    def _decode(self, chunk: Buffer, spec: ArraySpec) -> Any:
        source = Source(chunk.as_numpy_array())
        wanted = _dtype(spec), math.prod(spec.shape)
        found = _chunks.header(source)
        if found != wanted:
            raise Error(f"the chunk holds {found[1]} values of {found[0]}, not {wanted[1]} of {wanted[0]}")
        return column.decode(source, limit=wanted[1]).reshape(spec.shape)


def _dtype(spec: ArraySpec) -> np.dtype[Any]:
    """The array's type, in the machine's byte order."""
    dtype: np.dtype[Any] = spec.dtype.to_native_dtype()
    return dtype.newbyteorder("=")
