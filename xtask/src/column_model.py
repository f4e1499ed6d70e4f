"""Prints xtask/vectors/column.jsonl. It is written from the FORMAT.md of column, pfor and ncrlite, and calls no crimp.

A case names each part of its chunks. `column_layout` gives their bytes, and the values that they stand for.
"""

import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import prod

from column_layout import (
    TYPES,
    UNITS,
    Body,
    Lagged,
    Masked,
    Runs,
    Simple,
    header,
    signed,
    sized,
    varint,
    version_2,
    wrap,
    zigzag,
)

Vector = dict[str, object]


def vector(name: str, check: str, kind: str, data: bytes, **fields: object) -> Vector:
    about = {"format": "column", "name": name, "source": "column_model.py", "check": check, "type": kind}
    return {**about, **fields, "hex": data.hex()}


def valid(
    name: str,
    kind: str,
    *chunks: Body,
    doublings: int = 8,
    check: str = "decode",
    shape: list[int] | None = None,
    boolean: bool = False,
    version: int = 1,
    **time: tuple[int, str],
) -> Vector:
    meaning = bytes([boolean])
    fields: dict[str, object] = {"boolean": True} if boolean else {}
    for what, (multiple, unit) in time.items():
        code = {"time": 0x10, "duration": 0x20, "utc_time": 0x30}[what]
        meaning = bytes([code + UNITS.index(unit)]) + varint(multiple)
        fields[what] = f"{multiple}{unit}"
    values = [value for chunk in chunks for value in chunk.values(kind)]
    if shape is not None:
        assert prod(shape) == len(values)
        fields["shape"] = shape
    fields["signed_values" if kind[0] == "i" else "values"] = values
    start, framed = header(kind, doublings, meaning, shape), [chunk.framed() for chunk in chunks]
    data = start + b"".join(framed) if version == 1 else version_2(start, framed, len(values))
    return vector(name, check, kind, data, **fields)


def scatter(count: int, below: int) -> list[int]:
    return [(at * 0x9E3779B97F4A7C15 >> 5) % below for at in range(1, count + 1)]


def of_every_type() -> Iterator[Vector]:
    for kind in TYPES:
        bits = int(kind[1:])
        minimum = -(1 << bits - 1) if kind[0] == "i" else 0
        maximum = minimum + (1 << bits) - 1
        listed = kind[0] + str(max(bits, 32))
        yield valid(f"{kind}-empty", kind, Simple([]), check="exact")
        yield valid(f"{kind}-constant", kind, Simple([0] * 9, storage="none", base=wrap(maximum, "i64")), check="exact")
        yield valid(f"{kind}-no-step", kind, Simple([maximum, minimum, 5], "none", listed=listed))
        yield valid(f"{kind}-offset-wraps", kind, Simple(scatter(12, 9), base=wrap(maximum - 20, "i64"), factor=7))
        rising = Simple(scatter(12, 90), "centre", "set", base=3, anchors=[wrap(maximum - 9, "i64")])
        yield valid(f"{kind}-differences-wrap", kind, rising)


def of_every_step() -> Iterator[Vector]:
    mappings = [
        Simple([], "offset", base=-1_000_000, factor=250),
        Simple([], "centre", base=60_000_000_000, factor=1_000_000_000),
        Simple([], "dictionary", entries=[300, -600, 0, 900, 86_400], factor=300),
    ]
    for mapped in mappings:
        for storage in ("none", "plain", "frame", "set"):
            chunk = replace(mapped, numbers=scatter(21, 1 if storage == "none" else 5), storage=storage)
            name = f"{chunk.mapping}-{storage}"
            yield valid(name, "i64", chunk)
            chunk = replace(chunk, escapes={0: 17, 7: -(1 << 63), 20: (1 << 63) - 1})
            yield valid(f"{name}-escapes", "i64", chunk)
            chunk = replace(chunk, anchors=[1_700_000_000], marked=[0, 6, 7, 19], marker=-(1 << 63))
            yield valid(f"{name}-every-step", "i64", chunk)
    yield valid("wide-numbers", "u64", Simple(scatter(9, 1 << 64), "centre", listed="u64"))
    yield valid("set-of-one", "u32", Simple([70_000], storage="set"))
    yield valid("factor-of-zero", "u32", Simple([1, 2, 3], base=4, factor=0))
    late = Simple([0] * 6, "centre", "none", base=60, anchors=[1000], escapes={3: 67, 4: 53})
    yield valid("times", "i64", late, time=(1, "s"))
    yield valid("quarter-hours", "i64", late, duration=(15, "m"))
    yield valid("last-unit", "i64", late, time=((1 << 32) - 1, "generic"))


def of_many_values() -> Iterator[Vector]:
    whole = Simple(scatter(256, 7), base=2)
    yield valid("one-whole-chunk", "u8", whole, Simple([]), doublings=0)
    unlike = [whole, Simple([0] * 256, storage="none", anchors=[9]), Simple([4, 1], "none")]
    yield valid("unlike-chunks", "u16", *unlike, doublings=0)
    walk = Simple(scatter(2100, 3), "centre", anchors=[5, -40, 77], escapes={1023: 9, 1024: 50, 1025: -9})
    for storage in ("plain", "frame", "set"):
        yield valid(f"anchors-{storage}", "i16", replace(walk, storage=storage, marked=[2048], marker=-999))
    yield valid("one-anchor", "i16", replace(walk, numbers=[0] * 2100, storage="none", anchors=[5]))


def corrupt() -> Iterator[Vector]:
    good = Simple([1, 0, 2])
    columns = {
        "no-bytes": b"",
        "later-version": b"\xd2" + header("u8")[1:] + b"\0",
        "no-such-type": b"\xd1\x88\0\0",
        "chunks-too-long": header("u8", 9) + b"\0",
        "no-such-meaning": header("u8", 8, b"\x30\x01") + b"\0",
        "no-such-unit": header("u8", 8, b"\x1e\x01") + b"\0",
        "multiple-of-zero": header("u8", 8, b"\x16\0") + b"\0",
        "multiple-too-large": header("u8", 8, b"\x16" + varint(1 << 32)) + b"\0",
        "no-last-chunk": header("u8", 0) + Simple([0] * 256, storage="none").framed(),
        "chunk-after-the-last": header("u8") + 2 * good.framed(),
        "too-many-values": header("u8", 0) + Simple([0] * 257, storage="none").framed(),
        "body-too-long": header("u8") + varint(1) + varint(297) + bytes(297),
        "table-too-wide": header("u8") + bytes([1, 14, 3, 1, 0, 1, 65]) + bytes(9),
    }
    chunks = {
        "storage-3": replace(good, more_steps=8),
        "later-step": replace(good, more_steps=128),
        "no-step-with-differences": replace(good, mapping="none", anchors=[1]),
        "no-step-in-a-set": replace(good, mapping="none", storage="set"),
        "no-step-of-another-type": replace(good, mapping="none", listed="u64"),
        "no-step-beyond-the-type": Simple([1, 256], "none"),
        "signed-numbers": replace(good, listed="i32"),
        "list-without-storage": replace(good, more_steps=-4),
        "storage-without-list": replace(good, storage="none", more_steps=4),
        "list-too-short": replace(good, more_values=1),
        "set-too-long": replace(good, storage="set", more_values=-1),
        "no-entries": replace(good, mapping="dictionary"),
        "number-without-entry": replace(good, mapping="dictionary", entries=[4, 5]),
        "escape-beyond-the-end": replace(good, escapes={3: 1}),
        "escapes-descend": replace(good, escapes={2: 1, 1: 1}),
        "marker-twice": replace(good, marked=[1, 1]),
    }
    columns |= {name: header("u8") + chunk.framed() for name, chunk in chunks.items()}
    return (vector(name, "reject", "u8", data) for name, data in columns.items())


FORMS = ["no-step", "plain", "frame", "set", "dictionary", "differences", "escapes", "markers"]


def stored(values: Sequence[int], kind: str = "u8", form: str = "plain") -> Simple:
    """A simple body of the values, in one of the `FORMS`."""
    words = [wrap(value, "i64") for value in values]
    base, entries = min(words), sorted(set(words))
    offset = Simple([value - base for value in words], base=base, listed="u64" if kind[1:] == "64" else "u32")
    gaps = [0] + [zigzag(wrap(value - words[at], "i64")) for at, value in enumerate(words[1:])]
    others = {at: value for at, value in enumerate(words) if value != base}
    marked = [at for at, value in enumerate(words) if value == words[-1]]
    unmarked = [0 if at in marked else number for at, number in enumerate(offset.numbers)]
    return {
        "no-step": Simple(list(values), "none", listed=kind[0] + str(max(int(kind[1:]), 32))),
        "plain": offset,
        "frame": replace(offset, storage="frame"),
        "set": replace(offset, storage="set"),
        "dictionary": Simple([entries.index(value) for value in words], "dictionary", entries=entries),
        "differences": replace(offset, numbers=gaps, mapping="centre", base=0, anchors=words[::1024]),
        "escapes": Simple([0] * len(words), storage="none", base=base, escapes=others),
        "markers": replace(offset, numbers=unmarked, marked=marked, marker=words[-1]),
    }[form]


def runs(length: int, starts: Sequence[int], each: Sequence[int]) -> Runs:
    return Runs(length, stored(starts, "u16"), stored(each))


def constant(count: int, value: int = 0) -> Simple:
    return Simple([0] * count, storage="none", base=value)


def jitter(count: int, maximum: int = 3) -> Simple:
    """Values from -most to most, which have no period."""
    return Simple([(at * at * at // 7 + at // 3) % 1009 % (2 * maximum + 1) for at in range(count)], "centre")


def nested_of_every_type() -> Iterator[Vector]:
    for kind in TYPES:
        half = 1 << int(kind[1:]) - 1
        minimum = -half if kind[0] == "i" else 0
        maximum = minimum + 2 * half - 1
        ends = stored([maximum, minimum, 5, 5], kind, "no-step")
        yield valid(f"{kind}-runs", kind, Runs(9, stored([0, 3, 4, 8]), ends))
        leaps = stored([2, half - 1, -half, -1, -half, half - 1, 1], signed(kind), "no-step")
        yield valid(f"{kind}-lag-wraps", kind, Lagged(2, wrap(maximum, "i64"), leaps))
        yield valid(f"{kind}-mask", kind, Masked(wrap(maximum - 1, "i64"), stored([0, 0, 1, 0]), ends))
    # The same simple body stands for other values as a narrower type, or as a signed one.
    beyond = Simple([0, 1, 2, 3], base=250, factor=100)
    yield valid("runs-wrap", "i8", Runs(9, Simple([0, 1, 2, 3], base=1 << 16, factor=(1 << 16) + 2), beyond))
    yield valid("origin-wraps", "u8", Lagged(3, -1000, beyond))
    yield valid("mask-wraps", "u16", Masked(-2, stored([256, 255, 2, -256]), beyond))


def nested_in_every_form() -> Iterator[Vector]:
    for form in FORMS:
        starts, each = stored([0, 1, 4, 9, 11], "u16", form), stored([7, -300, 7, 90, 2], "i32", form)
        yield valid(f"runs-{form}", "i32", Runs(12, starts, each))
        yield valid(f"lag-{form}", "u16", Lagged(3, 500, stored([0, -9, 1, 300, 5, -9, 0, 1], "i16", form)))
        yield valid(f"mask-{form}", "i32", Masked(-9999, stored([1, 0, 0, 1, 0], "u8", form), each))


def of_runs() -> Iterator[Vector]:
    yield valid("runs-example", "u8", runs(5, [0, 3], [7, 2]))
    yield valid("run-of-one-value", "u64", Runs(1, constant(1), constant(1, -1)))
    yield valid("one-run", "i64", Runs(20, constant(1), constant(1, -4)))
    yield valid("a-run-for-each-value", "u32", runs(6, range(6), [5, 5, 1, 9, 9, 0]))
    # Both inner bodies have a second anchor, which belongs to the run 1,024 and not to that value.
    starts = [at + at // 9 for at in range(1040)]
    each = [at * at // 5 % 7 for at in range(1040)]
    many = Runs(1160, stored(starts, "u16", "differences"), stored(each, "u8", "differences"))
    yield valid("many-runs", "u8", many)
    regular = Simple([0] * 1030, storage="none", base=2, anchors=[0])
    yield valid("many-regular-runs", "u8", Runs(2061, regular, stored(each[:1030], "u8", "set")))
    padded = Runs(40, stored(range(13)), Simple([0] * 13, storage="none", base=60, anchors=[900], escapes={12: -1560}))
    yield valid("padded-times", "i64", padded, time=(1, "s"))


def of_lags() -> Iterator[Vector]:
    yield valid("lag-example", "u8", Lagged(3, 10, stored([0, 1, 1, 5, 5, 6])))
    yield valid("lag-of-one-value", "i64", Lagged(1, -7, constant(1, 2)))
    # 87 is a multiple of no lag here but 1, 3 and itself, so most end in a partial row.
    for lag, kind in {1: "i8", 2: "u16", 3: "u8", 4: "i32", 5: "u64", 40: "i16", 86: "u32", 87: "i64"}.items():
        yield valid(f"lag-{lag}", kind, Lagged(lag, 50, jitter(87)))
    yield valid("lag-without-a-list", "u32", Lagged(4, 0, constant(18, 3)))
    # The anchors restart the differences, but not the values.
    twice = stored(jitter(1100, 1).values("i8"), "i8", "differences")
    yield valid("lag-across-anchors", "u8", Lagged(40, 5, twice))
    yield valid("lag-beyond-an-anchor", "i8", Lagged(1030, 0, jitter(1100, 1)))


def of_masks() -> Iterator[Vector]:
    yield valid("mask-example", "i8", Masked(-1, stored([0, 1, 0]), stored([4, 5, 6])))
    yield valid("mask-of-nothing", "i16", Masked(-1, constant(6), jitter(6)))
    yield valid("mask-of-everything", "i64", Masked(-(1 << 63), constant(3, 1), jitter(3)), time=(1, "ns"))
    masks: dict[str, Body] = {
        "simple": stored(scatter(14, 2)),
        "runs": runs(14, [0, 2, 7, 13], [1, 0, 200, 0]),
        "lag": Lagged(4, 0, stored([0, 1, 0, -1, 0, -1, 0, 0, 1, 0, 0, 0, -1, 0], "i8", "no-step")),
    }
    # The values under a marker still count for those after them.
    unders: dict[str, Body] = {
        "simple": replace(jitter(14), anchors=[100], marked=[3, 8], marker=-5),
        "runs": runs(14, [0, 4, 5, 10], [30, -2, 8, 11]),
        "lag": Lagged(3, 70, jitter(14)),
    }
    for (mask_name, mask), (under_name, under) in product(masks.items(), unders.items()):
        yield valid(f"mask-of-{mask_name}-over-{under_name}", "i32", Masked(-99, mask, under))
    coast = runs(1100, [0, 255, 257, 1020, 1030, 1099], [0, 1, 0, 1, 0, 1])
    yield valid("mask-across-anchors", "u8", Masked(9, coast, stored(scatter(1100, 5), "u8", "differences")))
    whole = [runs(256, [0, 255], [1, 2]), Lagged(256, 4, constant(256)), Masked(9, jitter(256, 1), constant(256, 3))]
    yield valid("unlike-nested-chunks", "u8", *whole, Lagged(2, 1, constant(5, 1)), doublings=0)


def of_shapes() -> Iterator[Vector]:
    yield valid("shape-of-no-dimensions", "i32", constant(1, -8), shape=[])
    yield valid("shape-of-one-dimension", "u16", stored([4, 1, 9]), shape=[3])
    yield valid("shape-example", "u8", constant(6, 7), shape=[2, 3], check="exact")
    yield valid("shape-of-three-dimensions", "i16", Lagged(4, 0, jitter(24)), shape=[2, 3, 4])
    yield valid("shape-of-64-dimensions", "i8", jitter(6), shape=[2, *[1] * 62, 3])
    yield valid("shape-without-values", "u32", Simple([]), shape=[0])
    yield valid("shape-without-columns", "i64", Simple([]), shape=[300, 0, 5], check="exact")
    yield valid("shape-of-times", "i64", jitter(4), shape=[2, 2], time=(300, "s"))
    yield valid("shape-of-durations", "i64", jitter(4), shape=[4, 1], duration=(1, "D"))
    yield valid("shape-across-chunks", "u8", constant(256, 1), constant(4, 2), shape=[130, 2], doublings=0)
    yield valid("shape-of-a-whole-chunk", "u8", constant(256, 1), Simple([]), shape=[16, 16], doublings=0)
    yield valid("booleans", "u8", stored([1, 0, 0, 1, 1]), boolean=True)
    yield valid("no-booleans", "u8", Simple([]), boolean=True, check="exact")
    yield valid("booleans-in-runs", "u8", runs(20, [0, 6, 15], [0, 1, 0]), boolean=True, shape=[4, 5])


def faulty_nesting() -> Iterator[Vector]:
    three, four = stored([4, 5, 6]), stored([0, 1, 1, 0])
    good, lagged, masked = runs(9, [0, 1, 2], [4, 5, 6]), Lagged(2, 0, three), Masked(9, stored([0, 1, 0]), three)
    bodies: dict[str, Body] = {
        "no-runs": Runs(9, constant(0), constant(0)),
        "more-runs-than-values": replace(good, length=2),
        "runs-beyond-32-bits": replace(good, more_runs=1 << 32),
        "first-start-is-not-zero": runs(9, [1, 2, 3], [4, 5, 6]),
        "only-start-is-not-zero": runs(9, [1], [4]),
        "start-twice": runs(9, [0, 2, 2], [4, 5, 6]),
        "starts-descend": runs(9, [0, 5, 2], [4, 5, 6]),
        "starts-wrap-to-descend": runs(9, [0, 5, 65_538], [4, 5, 6]),
        "start-at-the-end": runs(9, [0, 2, 9], [4, 5, 6]),
        "start-far-beyond-the-end": runs(9, [0, 2, 65_535], [4, 5, 6]),
        "start-twice-at-an-anchor": Runs(1100, Simple([0] * 1030, base=1, anchors=[0, 1023]), constant(1030)),
        "starts-of-another-type": replace(good, starts=stored([0, 1, 2], "i16", "no-step")),
        "start-beyond-the-type": replace(good, starts=stored([0, 1, 65_538], "u16", "no-step")),
        "too-few-starts": replace(good, each=four, more_runs=1),
        "too-few-values-of-runs": replace(good, each=stored([4, 5])),
        "too-many-values-of-runs": replace(good, each=four),
        "starts-cut-short": replace(good, more_bytes=-1),
        "starts-beyond-the-body": replace(good, more_bytes=100),
        "starts-beyond-32-bits": replace(good, more_bytes=1 << 32),
        "lag-of-zero": replace(lagged, lag=0),
        "lag-beyond-the-count": replace(lagged, lag=4),
        "lag-beyond-32-bits": replace(lagged, lag=(1 << 32) + 1),
        "too-few-differences": Lagged(2, 0, replace(three, more_values=1)),
        "unsigned-differences": Lagged(2, 0, stored([4, 5, 6], "u8", "no-step")),
        "difference-beyond-the-type": Lagged(2, 0, stored([4, 128, 6], "i8", "no-step")),
        "mask-too-short": replace(masked, mask=stored([0, 1])),
        "mask-too-long": replace(masked, mask=four),
        "too-few-values-under-a-mask": Masked(9, four, replace(three, more_values=1)),
        "mask-of-another-type": replace(masked, mask=stored([0, 1, 0], "i8", "no-step")),
        "mask-beyond-the-type": replace(masked, mask=stored([0, 256, 0], "u8", "no-step")),
        "mask-cut-short": replace(masked, more_bytes=-1),
        "mask-beyond-the-body": replace(masked, more_bytes=100),
        "mask-beyond-32-bits": replace(masked, more_bytes=1 << 32),
        "faulty-runs-in-a-mask": replace(masked, mask=runs(3, [1, 2], [0, 1])),
        "faulty-lag-under-a-mask": replace(masked, under=replace(lagged, lag=4)),
        "fault-under-a-full-mask": Masked(9, constant(3, 1), Simple([0, 1, 2], "dictionary", entries=[4, 5])),
    }
    # Each of these stands for 0, 1, 2, which would be sound in every place.
    inner: dict[str, Body] = {
        "runs": runs(3, [0, 1, 2], [0, 1, 2]),
        "lag": Lagged(1, -1, constant(3, 1)),
        "mask": Masked(1, stored([0, 1, 0]), stored([0, 0, 2])),
    }
    for name, body in inner.items():
        bodies[f"{name}-as-starts"] = replace(good, starts=body)
        bodies[f"{name}-as-values-of-runs"] = replace(good, each=body)
        bodies[f"{name}-as-differences"] = replace(lagged, differences=body)
    bodies["mask-as-a-mask"] = replace(masked, mask=inner["mask"])
    bodies["mask-under-a-mask"] = replace(masked, under=inner["mask"])
    chunks = {name: body.framed() for name, body in bodies.items()}
    for name, body in inner.items():
        chunks[f"byte-after-{name}"] = varint(3) + sized(body.body() + b"\0")
        chunks[f"{name}-without-parts"] = varint(3) + sized(body.body()[:2])
    for steps in (257, 768, 1280, 2048):
        chunks[f"steps-{steps}"] = varint(9) + sized(varint(steps) + good.body()[2:])
    return (vector(name, "reject", "u8", header("u8") + chunk) for name, chunk in chunks.items())


def faulty_shapes() -> Iterator[Vector]:
    shapes = {
        "shape-too-small": ([2, 2], 6),
        "shape-too-large": ([2, 4], 6),
        "empty-shape-with-values": ([6, 0], 6),
        "shape-with-values-missing": ([2, 3], 0),
        "no-dimensions-and-no-value": ([], 0),
        "no-dimensions-and-two-values": ([], 2),
        "shape-of-65-dimensions": ([1] * 65, 1),
        "shape-wraps-to-zero": ([1 << 32, 1 << 32], 0),
        "shape-wraps-to-the-count": ([(1 << 63) + 3, 2], 6),
        "shape-wraps-at-32-bits": ([(1 << 32) + 6], 6),
    }
    columns = {name: header("u8", shape=shape) + constant(count).framed() for name, (shape, count) in shapes.items()}
    columns |= {
        "shape-of-the-first-chunk": header("u8", 0, shape=[256]) + constant(256).framed() + constant(1).framed(),
        "shape-cut-short": header("u8", shape=[2, 3])[:-1],
        "dimensions-beyond-32-bits": header("u8", 8, b"\x80") + varint((1 << 32) + 1) + b"\0\0",
        "meaning-after-booleans": header("u8", 8, b"\x02") + b"\0",
        "shape-of-no-such-meaning": header("u8", 8, b"\x40", [0]) + b"\0",
    }
    return (vector(name, "reject", "u8", data) for name, data in columns.items())


def of_version_2() -> Iterator[Vector]:
    for kind in TYPES:
        maximum = (1 << int(kind[1:]) - (kind[0] == "i")) - 1
        yield valid(f"v2-{kind}-empty", kind, Simple([]), check="exact", version=2)
        nine = Simple([0] * 9, storage="none", base=wrap(maximum, "i64"))
        yield valid(f"v2-{kind}-constant", kind, nine, check="exact", version=2)
    yield valid("v2-shape-example", "u8", constant(6, 7), shape=[2, 3], check="exact", version=2)
    yield valid("v2-shape-without-columns", "i64", Simple([]), shape=[300, 0, 5], check="exact", version=2)
    yield valid("v2-no-booleans", "u8", Simple([]), boolean=True, check="exact", version=2)
    whole = Simple(scatter(256, 7), base=2)
    yield valid("v2-one-whole-chunk", "u8", whole, Simple([]), doublings=0, version=2)
    yield valid("v2-equal-chunks", "u8", whole, whole, Simple([4, 1], "none"), doublings=0, version=2)
    late = Simple([0] * 6, "centre", "none", base=60, anchors=[1000], escapes={3: 67, 4: 53})
    yield valid("v2-times-with-a-shape", "i64", late, shape=[2, 3], version=2, time=(300, "s"))
    runs = Runs(9, stored([0, 4], "u16"), stored([0, 1]))
    yield valid("v2-nested", "u8", Masked(200, runs, Lagged(3, 10, stored(scatter(9, 5), "i8"))), version=2)


def faulty_checksums() -> Iterator[Vector]:
    start, chunks = header("u8", 0), [constant(256).framed(), constant(3).framed()]
    good = version_2(start, chunks, 259)

    def flipped(at: int) -> bytes:
        return good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :]

    columns = {
        "v2-wrong-header-checksum": flipped(len(start)),
        "v2-wrong-chunk-checksum": flipped(len(good) - 8),
        "v2-chunk-with-another-number": version_2(start, chunks, 259, numbers=[0, 2]),
        "v2-total-of-another-count": version_2(start, chunks, 258),
        "v2-no-total": good[:-4],
        "v2-byte-after-the-total": good + b"\0",
        "v2-marked-as-version-1": b"\xd1" + good[1:],
        "version-3": b"\xd3" + good[1:],
    }
    return (vector(name, "reject", "u8", data) for name, data in columns.items())


def of_utc_times() -> Iterator[Vector]:
    late = Simple([0] * 6, "centre", "none", base=60, anchors=[1000], escapes={3: 67, 4: 53})
    yield valid("v2-utc-times", "i64", late, version=2, utc_time=(1, "s"))
    yield valid("v2-utc-times-with-a-shape", "i64", late, shape=[3, 2], version=2, utc_time=(10, "ms"))
    for name, meaning in {"v2-no-such-meaning": b"\x46\x01", "v2-utc-times-of-no-such-unit": b"\x3e\x01"}.items():
        yield vector(name, "reject", "i64", version_2(header("i64", 8, meaning), [b"\0"], 0))


# The lines of the file are frozen, so new groups go at the end.
GROUPS = [
    of_every_type,
    of_every_step,
    of_many_values,
    corrupt,
    nested_of_every_type,
    nested_in_every_form,
    of_runs,
    of_lags,
    of_masks,
    of_shapes,
    faulty_nesting,
    faulty_shapes,
    of_version_2,
    faulty_checksums,
    of_utc_times,
]

if __name__ == "__main__":
    for group in GROUPS:
        for one in group():
            sys.stdout.write(json.dumps(one, separators=(",", ":")) + "\n")
