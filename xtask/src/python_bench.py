"""Times the Python package beside its peers, for the benchmarks.

It takes the directory that holds `set.ncrlite`, and the certificate of 907 paths if there is one. Each line that it
prints is a JSON object. A row without `peer_ns` is to be set beside Rust.
"""

import json
import sys
import time
from collections import deque
from collections.abc import Callable
from itertools import starmap
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pcodec
import pyroaring
from cryptography import x509
from numpy.typing import NDArray
from pulp_certguard.rhsm import check_path

from crimp import column, ncrlite, pathdict, pfor, quick4

SECONDS = 0.6


def race(case: str, peer: str, units: int, *sides: Callable[[], object]) -> None:
    least = [float("inf")] * len(sides)
    end = time.perf_counter() + SECONDS
    while time.perf_counter() < end:
        for at, side in enumerate(sides):
            for _ in range(3):
                start = time.perf_counter_ns()
                side()
                least[at] = min(least[at], (time.perf_counter_ns() - start) / units)
    print(json.dumps({"case": case, "peer": peer, **dict(zip(["ours_ns", "peer_ns"], least, strict=False))}))


def integers(directory: Path) -> None:
    data = (directory / "set.ncrlite").read_bytes()
    wide = ncrlite.decode(data)
    values, size = wide.astype(np.uint32), len(wide)
    compact, groups, stepped = pfor.encode(values), quick4.encode(values), column.encode(values)
    rust = "Rust, to a new vector"
    race("python-ncrlite-decode: the random set", rust, size, lambda: ncrlite.decode(data))
    race("python-pfor-decode: the same", rust, size, lambda: pfor.decode(compact))
    race("python-quick4-decode: the same", rust, size, lambda: quick4.decode(groups))
    race("python-column-decode: the random set", rust, size, lambda: column.decode(stepped))

    def compress() -> bytes:
        return bytes(pcodec.standalone.simple_compress(values, pcodec.ChunkConfig()))

    packed = compress()
    theirs = pcodec.standalone.simple_decompress
    assert all(np.array_equal(back, values) for back in (theirs(packed), pfor.decode(compact), quick4.decode(groups)))
    case = "python-ncrlite-decode-pcodec: the same, to `uint32`"
    race(case, "`pcodec`", size, lambda: ncrlite.decode(data, dtype=np.uint32), lambda: theirs(packed))
    race("python-pfor-decode-pcodec: the same", "`pcodec`", size, lambda: pfor.decode(compact), lambda: theirs(packed))
    case = "python-column-decode-pcodec: the random set"
    race(case, "`pcodec`", size, lambda: column.decode(stepped), lambda: theirs(packed))
    race("python-column-encode: the same", "`pcodec`", size, lambda: column.encode(values), compress)
    race("python-ncrlite-encode: the same", "`pcodec`", size, lambda: ncrlite.encode(values), compress)
    race("python-pfor-encode: the same", "`pcodec`", size, lambda: pfor.encode(values), compress)

    other = np.unique(values[::2] + np.arange(len(values[::2]), dtype=np.uint32) % 2)
    a, b = ncrlite.View(data), ncrlite.View(ncrlite.encode(other))
    x, y = pyroaring.BitMap(values.tolist()), pyroaring.BitMap(other.tolist())
    asked = np.random.default_rng(1).integers(0, values[-1], 20_000)
    listed, stored = asked.tolist(), x.serialize()
    assert list(a & b) == list(x & y) and list(a | b) == list(x | y)
    assert a.contains(asked).tolist() == [value in x for value in listed]
    peer = "`pyroaring`"
    case = "python-ncrlite-decode-pyroaring: the random set, from bytes to an array"
    race(case, peer, size, lambda: ncrlite.decode(data), lambda: pyroaring.BitMap.deserialize(stored).to_array())
    case = "python-contains: an array of queries"
    race(case, peer, len(asked), lambda: a.contains(asked), lambda: [value in x for value in listed])
    race("python-in: one query", peer, len(asked), lambda: [v in a for v in listed], lambda: [v in x for v in listed])
    race("python-iter: summing a view", peer, size, lambda: sum(a), lambda: sum(x))
    race("python-and: `&` on two views", peer, size + len(other), lambda: a & b, lambda: x & y)
    race("python-or: their union", peer, size + len(other), lambda: a | b, lambda: x | y)
    race("python-xor: `^` on them", peer, size + len(other), lambda: a ^ b, lambda: x ^ y)
    case = "python-intersection-len: the size of their intersection"
    race(case, peer, size + len(other), lambda: a.intersection_len(b), lambda: x.intersection_cardinality(y))
    part, theirs_part = a & b, x & y
    race("python-subset: `<=` on a subset", peer, size, lambda: part <= a, lambda: theirs_part <= x)
    rest, theirs_rest = b - a, y - x
    case = "python-disjoint: `isdisjoint` on sets that are"
    race(case, peer, size, lambda: rest.isdisjoint(a), lambda: theirs_rest.isdisjoint(x))

    ranges(values, asked)
    filters()
    for module in column, ncrlite, pfor, quick4:
        habits(module, values)


def ranges(values: NDArray[np.uint32], asked: NDArray[np.int64]) -> None:
    """Times the union of many sets, and the calls on ranks and ranges."""
    peer, size, listed = "`pyroaring`", len(values), asked.tolist()
    data, bitmap = ncrlite.encode(values), pyroaring.BitMap(values.tolist())
    view, postings, stored = ncrlite.View(data), pfor.View(pfor.encode(values)), bitmap.serialize()
    load = pyroaring.BitMap.deserialize

    days = [values[day::1000] + 1 for day in range(30)]
    ours = [data, *map(ncrlite.encode, days)]
    theirs = [stored, *(pyroaring.BitMap(day.tolist()).serialize() for day in days)]

    def unite() -> bytes:
        return bytes(pyroaring.BitMap.union(*map(load, theirs)).serialize())

    assert ncrlite.decode(ncrlite.union_many(ours)).tolist() == list(load(unite()))
    case = "python-union-many: the random set and 30 updates, from bytes to bytes"
    race(case, peer, size, lambda: ncrlite.union_many(ours), unite)

    start, stop = int(values[size // 4]), int(values[size // 2])

    def remove() -> bytes:
        rest = load(stored)
        rest.remove_range(start, stop)
        return bytes(rest.serialize())

    assert ncrlite.decode(ncrlite.remove_range(data, start, stop)).tolist() == list(load(remove()))
    case = "python-remove-range: a quarter of the random set, from bytes to bytes"
    race(case, peer, size, lambda: ncrlite.remove_range(data, start, stop), remove)
    race(
        "python-range-len: a random range",
        peer,
        len(listed),
        lambda: [view.range_len(value // 2, value) for value in listed],
        lambda: [bitmap.range_cardinality(value // 2, value) for value in listed],
    )
    targets = sorted(listed)
    race(
        "python-advance-to: sorted random targets",
        "`pyroaring`'s `next_set_bit`",
        len(targets),
        lambda: list(map(view.cursor().advance_to, targets)),
        lambda: list(map(bitmap.next_set_bit, targets)),
    )
    race(
        "python-pfor-rank: an array of queries",
        peer,
        len(listed),
        lambda: postings.rank(asked),
        lambda: [bitmap.rank(value) for value in listed],
    )


def filters() -> None:
    """Times pfor's set operators on an index of 200,000 documents, whose words follow Zipf's law."""
    rng = np.random.default_rng(3)
    lists = [np.flatnonzero(rng.random(200_000) < 0.5 / rank).astype(np.uint32) for rank in range(1, 1001)]
    lengths = np.array([len(ids) for ids in lists])
    queries = rng.choice(len(lists), (200, 6), p=lengths / lengths.sum())
    views, bitmaps = [pfor.View(pfor.encode(ids)) for ids in lists], [pyroaring.BitMap(ids) for ids in lists]

    operands = [[[sets[word] for word in query] for query in queries] for sets in (views, bitmaps)]

    def compare(case: str, ours: Callable[..., Any], theirs: Callable[..., Any]) -> None:
        assert all(np.array_equal(ours(*a), theirs(*b)) for a, b in zip(*operands, strict=True))
        race(
            case,
            "`pyroaring`",
            len(queries),
            lambda: deque(starmap(ours, operands[0]), 0),
            lambda: deque(starmap(theirs, operands[1]), 0),
        )

    def tree(a: Any, b: Any, c: Any, d: Any, e: Any, f: Any) -> Any:
        return ((a | b | c) & (d | e)) - f

    compare(
        "python-filter-and: `&` on two of pfor's views, to an array",
        lambda a, b, *_: (a & b).to_numpy(),
        lambda a, b, *_: (a & b).to_array(),
    )
    compare(
        "python-filter-or: their union, to an array",
        lambda a, b, *_: (a | b).to_numpy(),
        lambda a, b, *_: (a | b).to_array(),
    )
    compare(
        "python-filter-or-len: the size of that union",
        lambda a, b, *_: len(a | b),
        lambda a, b, *_: a.union_cardinality(b),
    )
    compare(
        "python-filter-intersection-len: the size of their intersection",
        lambda a, b, *_: a.intersection_len(b),
        lambda a, b, *_: a.intersection_cardinality(b),
    )
    compare(
        "python-filter-tree: (a OR b OR c) AND (d OR e) AND NOT f, to an array",
        lambda *six: tree(*six).to_numpy(),
        lambda *six: tree(*six).to_array(),
    )
    compare("python-filter-tree-len: its length", lambda *six: len(tree(*six)), lambda *six: len(tree(*six)))


def habits(module: ModuleType, values: NDArray[np.uint32]) -> None:
    """What a user of lists and arrays does without thinking of its cost."""
    name, size = module.__name__.removeprefix("crimp."), len(values)
    data, short = module.encode(values), module.encode(values[:10])
    view, listed = module.View(data), values.tolist()
    out, counted = module.decode(data), np.arange(0, 3 * size, 3)
    race(f"python-{name}-reversed: `view[::-1]`", "our decode", size, lambda: view[::-1], lambda: module.decode(data))
    race(f"python-{name}-step: `view[::20]`", "our decode", size, lambda: view[::20], lambda: module.decode(data))
    places = np.random.default_rng(2).integers(0, size, size // 50)
    race(
        f"python-{name}-take: one value in 50, by an array of indexes",
        "our decode, then NumPy",
        size,
        lambda: view[places],
        lambda: module.decode(data)[places],
    )
    race(
        f"python-{name}-index: of the last value",
        "a list",
        size,
        lambda: view.index(listed[-1]),
        lambda: listed.index(listed[-1]),
    )
    race(
        f"python-{name}-contains-one: `contains` of one value in an array",
        "our `in`",
        1,
        lambda: view.contains(values[-1:]),
        lambda: listed[-1] in view,
    )
    race(
        f"python-{name}-contains-many: `contains` of one value in 50",
        "our decode, then `np.isin`",
        size,
        lambda: view.contains(places),
        lambda: np.isin(places, module.decode(data)),
    )
    race(
        f"python-{name}-range: `encode(range(...))`",
        "our encode of an array",
        size,
        lambda: module.encode(range(0, 3 * size, 3)),
        lambda: module.encode(counted),
    )
    race(
        f"python-{name}-out: `decode` with `out`",
        "our decode",
        size,
        lambda: module.decode(data, out=out),
        lambda: module.decode(data),
    )
    packed = pcodec.standalone.simple_compress(values[:10], pcodec.ChunkConfig())
    calls = range(1000)
    race(
        f"python-{name}-short: `decode` of ten values",
        "`pcodec`",
        len(calls),
        lambda: [module.decode(short) for _ in calls],
        lambda: [pcodec.standalone.simple_decompress(packed) for _ in calls],
    )


def certificate(pem: Path) -> None:
    # A server gets a new certificate object with each request, so neither side finds anything cached in it.
    text = pem.read_bytes()
    request = pathdict.Entitlement(text)[453] + "/repodata/repomd.xml"
    load = x509.load_pem_x509_certificate
    assert pathdict.check_path(load(text), request) is check_path(load(text), request) is True
    fresh = iter([load(text) for _ in range(20_000)])
    race(
        "python-check-path: from a `cryptography` certificate of 907 paths to an answer",
        "Pulp's `check_path`",
        1,
        lambda: pathdict.check_path(next(fresh), request),
        lambda: check_path(next(fresh), request),
    )


integers(Path(sys.argv[1]))
for name in sys.argv[2:]:
    certificate(Path(name))
