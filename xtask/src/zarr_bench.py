"""Times real columns through Zarr, for the benchmarks. It takes their directory, and prints a JSON object a line.

Each column is tiled to chunks of about 1 MB in a store in memory. Sizes are those of the column as it is, in one chunk.
"""

import json
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray
from zarr.codecs import BloscCodec
from zarr.codecs.numcodecs import PCodec

from crimp.zarr import Column

CHUNK_BYTES = 1 << 20
CHUNKS = 8
ROUNDS = 7

warnings.filterwarnings("ignore", "Numcodecs codecs are not in the Zarr version 3 specification")
CODECS: dict[str, dict[str, Any]] = {
    "crimp": {"serializer": Column(), "compressors": None},
    "crimp, small": {"serializer": Column("small"), "compressors": None},
    "raw": {"compressors": None},
    "zstd": {},
    "blosc": {"compressors": BloscCodec(cname="lz4", shuffle="shuffle")},
    "pcodec": {"serializer": PCodec(), "compressors": None},
}
PEERS = {
    "zstd": "Zarr's default zstd",
    "blosc": "Blosc: LZ4 with shuffle",
    "pcodec": "`pcodec`",
    "raw": "no compression",
}


def stored(values: NDArray[Any], chunk: int, codec: str) -> tuple[Any, int]:
    """An array that holds the values, and the bytes of its chunks."""
    store: dict[str, Any] = {}
    array = zarr.create_array(store, shape=values.shape, chunks=(chunk,), dtype=values.dtype, **CODECS[codec])
    array[:] = values
    assert np.array_equal(array[:], values)
    return array, sum(len(data) for key, data in store.items() if key != "zarr.json")


def least_ns(sides: dict[str, Callable[[], object]], units: int) -> dict[str, float]:
    least = dict.fromkeys(sides, float("inf"))
    for _ in range(ROUNDS):
        for name, side in sides.items():
            start = time.perf_counter_ns()
            side()
            least[name] = min(least[name], (time.perf_counter_ns() - start) / units)
    return least


def measure(values: NDArray[Any]) -> dict[str, dict[str, float]]:
    chunk = CHUNK_BYTES // values.itemsize
    tiled = np.resize(values, CHUNKS * chunk)
    arrays = {codec: stored(tiled, chunk, codec)[0] for codec in CODECS}
    return {
        "bits": {codec: 8 * stored(values, len(values), codec)[1] / len(values) for codec in CODECS},
        "read": least_ns({codec: partial(arrays[codec].__getitem__, ...) for codec in CODECS}, len(tiled)),
        "write": least_ns({codec: partial(arrays[codec].__setitem__, ..., tiled) for codec in CODECS}, len(tiled)),
    }


columns = [measure(np.load(path)) for path in sorted(Path(sys.argv[1]).glob("*.npy"))]
for work in "read", "write":
    ns = {codec: statistics.geometric_mean(column[work][codec] for column in columns) for codec in CODECS}
    for ours, name, goal, peers in (
        ("crimp", work, "fast", PEERS),
        ("crimp, small", f"small-{work}", "small", ["pcodec"]),
    ):
        for peer in peers:
            case = f"zarr-{name}-{peer}: {work} the real columns, for the goal *{goal}*"
            print(json.dumps({"case": case, "peer": PEERS[peer], "ours_ns": ns[ours], "peer_ns": ns[peer]}))
bits = {codec: statistics.mean(column["bits"][codec] for column in columns) for codec in CODECS}
print(json.dumps({"bits": bits}))
