"""Prints xtask/vectors/column.jsonl. It is written from the FORMAT.md of column, pfor and ncrlite, and calls no crimp.

A case names each part of its chunks. The model lays those out as bytes, and works out the values that they stand for.
"""

import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

TYPES = ["u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64"]
UNITS = ["Y", "M", "W", "D", "h", "m", "s", "ms", "us", "ns", "ps", "fs", "as", "generic"]


def varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def zigzag(value: int) -> int:
    return 2 * value if value >= 0 else -2 * value - 1


def word(value: int) -> bytes:
    return varint(zigzag(value))


def wrap(value: int, kind: str) -> int:
    size = 1 << int(kind[1:])
    return (value + size // 2) % size - size // 2 if kind[0] == "i" else value % size


def high_first(numbers: Sequence[int], width: int) -> str:
    return "".join(f"{number:0{width}b}" for number in numbers) if width else ""


def linear(bits: str) -> bytes:
    return bytes(int(bits[at : at + 8].ljust(8, "0"), 2) for at in range(0, len(bits), 8))


def low_first(bits: str) -> bytes:
    return bytes(int(bits[at : at + 8][::-1], 2) for at in range(0, len(bits), 8))


def whole_block(numbers: Sequence[int], width: int) -> bytes:
    """Lucene104's packing, at the width 8 or 32: each lane then has one place."""
    lanes = 32 // width
    words = (linear(high_first(numbers[at :: 256 // lanes], width)) for at in range(256 // lanes))
    return b"".join(bytes(reversed(one)) for one in words)


def compact_list(values: Sequence[int], kind: str, frame: bool) -> bytes:
    """In plain or frame mode, with no patches and the flag 0."""
    stored = zigzag if kind[0] == "i" else int
    blocks, ends = b"", []
    for start in range(0, len(values), 256):
        block = values[start : start + 256]
        numbers = [value - min(block) if frame else stored(value) for value in block]
        width = max(numbers).bit_length()
        packed = linear(high_first(numbers, width))
        if len(block) == 256 and width:
            width = 8 if width <= 8 else 32
            packed = whole_block(numbers, width)
        blocks += (varint(stored(min(block))) if frame else b"") + bytes([width, 0]) + packed
        ends.append(len(blocks))
    bits = len(blocks).bit_length()
    skips = bytes([bits]) + linear(high_first(ends, bits)) if len(ends) > 1 else b""
    first = 0x20 + 4 * (1 + frame) + ["u32", "u64", "i32", "i64"].index(kind)
    return bytes([first]) + varint(2 * len(values)) + skips + blocks


def ncrlite_set(numbers: Sequence[int]) -> bytes:
    """The set whose gaps are the numbers plus one. Each of the 64 classes has a codeword of six bits."""
    if len(numbers) == 1:
        return varint(1) + varint(numbers[0])
    bits = f"{63:06b}"[::-1] + f"{6:06b}"[::-1] + "1" * 63
    for gap in (number + 1 for number in numbers):
        bits += f"{gap.bit_length() - 1:06b}" + f"{gap:b}"[:0:-1]
    return varint(len(numbers)) + low_first(bits + f"{0xAA:08b}"[::-1])


def table(items: Sequence[int], factor: int = 1) -> bytes:
    base = min(items)
    fields = [(item - base) // factor for item in items]
    width = max(fields).bit_length()
    bits = "".join(high_first([one], width)[::-1] for one in fields)
    return word(base) + varint(factor) + varint(width) + low_first(bits)


def places(where: Sequence[int]) -> bytes:
    return varint(len(where)) + b"".join(place.to_bytes(2, "little") for place in where)


@dataclass
class Chunk:
    numbers: list[int]
    mapping: Literal["none", "offset", "centre", "dictionary"] = "offset"
    storage: Literal["none", "plain", "frame", "set"] = "plain"
    listed: str = "u32"
    base: int = 0
    factor: int = 1
    entries: list[int] = field(default_factory=list)
    anchors: list[int] = field(default_factory=list)
    escapes: dict[int, int] = field(default_factory=dict)
    marked: list[int] = field(default_factory=list)
    marker: int = 0
    # For faulty chunks: what to add to the steps, and to the count.
    more_steps: int = 0
    more_values: int = 0

    def body(self) -> bytes:
        steps = ["none", "offset", "centre", "dictionary"].index(self.mapping)
        steps += 4 * {"none": 0, "plain": 1, "frame": 1, "set": 2}[self.storage]
        steps += 16 * bool(self.anchors) + 32 * bool(self.escapes) + 64 * bool(self.marked)
        parts = [varint(steps + self.more_steps)]
        if self.mapping in ("offset", "centre"):
            parts += [word(self.base), varint(self.factor)]
        if self.mapping == "dictionary":
            parts += [varint(len(self.entries)), table(self.entries or [0], self.factor)]
        if self.anchors:
            parts += [table(self.anchors)]
        if self.escapes:
            parts += [places(list(self.escapes)), table(list(self.escapes.values()))]
        if self.marked:
            parts += [places(self.marked), word(self.marker)]
        if self.storage == "set":
            parts += [ncrlite_set(self.numbers)]
        elif self.storage != "none":
            parts += [compact_list(self.numbers, self.listed, self.storage == "frame")]
        return b"".join(parts)

    def framed(self) -> bytes:
        count = varint(len(self.numbers) + self.more_values)
        return count + varint(len(self.body())) + self.body() if self.numbers else count

    def term(self, number: int) -> int:
        if self.mapping == "dictionary":
            return self.entries[number]
        if self.mapping == "centre":
            number = -(number + 1) // 2 if number % 2 else number // 2
        return self.base + self.factor * number

    def values(self) -> list[int]:
        values: list[int] = []
        for place, number in enumerate(self.numbers):
            term = self.escapes.get(place, self.term(number))
            if self.anchors:
                is_anchored = place % 1024 == 0 and place // 1024 < len(self.anchors)
                term = self.anchors[place // 1024] if is_anchored else values[-1] + term
            values.append(term)
        return [self.marker if place in self.marked else value for place, value in enumerate(values)]


def header(kind: str, doublings: int = 8, meaning: bytes = b"\0") -> bytes:
    return bytes([0xD1, 16 * doublings + TYPES.index(kind)]) + meaning


Vector = dict[str, object]


def vector(name: str, check: str, kind: str, data: bytes, **fields: object) -> Vector:
    about = {"format": "column", "name": name, "source": "column_model.py", "check": check, "type": kind}
    return {**about, **fields, "hex": data.hex()}


def sound(
    name: str, kind: str, *chunks: Chunk, doublings: int = 8, check: str = "decode", **time: tuple[int, str]
) -> Vector:
    meaning = b"\0"
    fields: dict[str, object] = {}
    for what, (multiple, unit) in time.items():
        meaning = bytes([{"time": 0x10, "duration": 0x20}[what] + UNITS.index(unit)]) + varint(multiple)
        fields[what] = f"{multiple}{unit}"
    values = [wrap(value, kind) for chunk in chunks for value in chunk.values()]
    fields["signed_values" if kind[0] == "i" else "values"] = values
    data = header(kind, doublings, meaning) + b"".join(chunk.framed() for chunk in chunks)
    return vector(name, check, kind, data, **fields)


def scatter(count: int, below: int) -> list[int]:
    return [(at * 0x9E3779B97F4A7C15 >> 5) % below for at in range(1, count + 1)]


def of_every_type() -> Iterator[Vector]:
    for kind in TYPES:
        bits = int(kind[1:])
        least = -(1 << bits - 1) if kind[0] == "i" else 0
        most = least + (1 << bits) - 1
        listed = kind[0] + str(max(bits, 32))
        yield sound(f"{kind}-empty", kind, Chunk([]), check="exact")
        yield sound(f"{kind}-constant", kind, Chunk([0] * 9, storage="none", base=wrap(most, "i64")), check="exact")
        yield sound(f"{kind}-no-step", kind, Chunk([most, least, 5], "none", listed=listed))
        yield sound(f"{kind}-offset-wraps", kind, Chunk(scatter(12, 9), base=wrap(most - 20, "i64"), factor=7))
        rising = Chunk(scatter(12, 90), "centre", "set", base=3, anchors=[wrap(most - 9, "i64")])
        yield sound(f"{kind}-differences-wrap", kind, rising)


def of_every_step() -> Iterator[Vector]:
    mappings = [
        Chunk([], "offset", base=-1_000_000, factor=250),
        Chunk([], "centre", base=60_000_000_000, factor=1_000_000_000),
        Chunk([], "dictionary", entries=[300, -600, 0, 900, 86_400], factor=300),
    ]
    for mapped in mappings:
        for storage in ("none", "plain", "frame", "set"):
            chunk = replace(mapped, numbers=scatter(21, 1 if storage == "none" else 5), storage=storage)
            name = f"{chunk.mapping}-{storage}"
            yield sound(name, "i64", chunk)
            chunk = replace(chunk, escapes={0: 17, 7: -(1 << 63), 20: (1 << 63) - 1})
            yield sound(f"{name}-escapes", "i64", chunk)
            chunk = replace(chunk, anchors=[1_700_000_000], marked=[0, 6, 7, 19], marker=-(1 << 63))
            yield sound(f"{name}-every-step", "i64", chunk)
    yield sound("wide-numbers", "u64", Chunk(scatter(9, 1 << 64), "centre", listed="u64"))
    yield sound("set-of-one", "u32", Chunk([70_000], storage="set"))
    yield sound("factor-of-zero", "u32", Chunk([1, 2, 3], base=4, factor=0))
    late = Chunk([0] * 6, "centre", "none", base=60, anchors=[1000], escapes={3: 67, 4: 53})
    yield sound("times", "i64", late, time=(1, "s"))
    yield sound("quarter-hours", "i64", late, duration=(15, "m"))
    yield sound("last-unit", "i64", late, time=((1 << 32) - 1, "generic"))


def of_many_values() -> Iterator[Vector]:
    whole = Chunk(scatter(256, 7), base=2)
    yield sound("one-whole-chunk", "u8", whole, Chunk([]), doublings=0)
    unlike = [whole, Chunk([0] * 256, storage="none", anchors=[9]), Chunk([4, 1], "none")]
    yield sound("unlike-chunks", "u16", *unlike, doublings=0)
    walk = Chunk(scatter(2100, 3), "centre", anchors=[5, -40, 77], escapes={1023: 9, 1024: 50, 1025: -9})
    for storage in ("plain", "frame", "set"):
        yield sound(f"anchors-{storage}", "i16", replace(walk, storage=storage, marked=[2048], marker=-999))
    yield sound("one-anchor", "i16", replace(walk, numbers=[0] * 2100, storage="none", anchors=[5]))


def faulty() -> Iterator[Vector]:
    good = Chunk([1, 0, 2])
    columns = {
        "no-bytes": b"",
        "later-version": b"\xd2" + header("u8")[1:] + b"\0",
        "no-such-type": b"\xd1\x88\0\0",
        "chunks-too-long": header("u8", 9) + b"\0",
        "no-such-meaning": header("u8", 8, b"\x30\x01") + b"\0",
        "no-such-unit": header("u8", 8, b"\x1e\x01") + b"\0",
        "multiple-of-zero": header("u8", 8, b"\x16\0") + b"\0",
        "multiple-too-large": header("u8", 8, b"\x16" + varint(1 << 32)) + b"\0",
        "no-last-chunk": header("u8", 0) + Chunk([0] * 256, storage="none").framed(),
        "chunk-after-the-last": header("u8") + 2 * good.framed(),
        "too-many-values": header("u8", 0) + Chunk([0] * 257, storage="none").framed(),
        "body-too-long": header("u8") + varint(1) + varint(297) + bytes(297),
        "table-too-wide": header("u8") + bytes([1, 14, 3, 1, 0, 1, 65]) + bytes(9),
    }
    chunks = {
        "storage-3": replace(good, more_steps=8),
        "later-step": replace(good, more_steps=128),
        "no-step-with-differences": replace(good, mapping="none", anchors=[1]),
        "no-step-in-a-set": replace(good, mapping="none", storage="set"),
        "no-step-of-another-type": replace(good, mapping="none", listed="u64"),
        "no-step-beyond-the-type": Chunk([1, 256], "none"),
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


if __name__ == "__main__":
    for one in [*of_every_type(), *of_every_step(), *of_many_values(), *faulty()]:
        sys.stdout.write(json.dumps(one, separators=(",", ":")) + "\n")
