"""The parts of a column. Each lays itself out as bytes, and works out the values that it stands for.

It is written from the FORMAT.md of column, pfor and ncrlite, and calls no crimp.
"""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal
from zlib import crc32

TYPES = ["u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64"]
UNITS = ["Y", "M", "W", "D", "h", "m", "s", "ms", "us", "ns", "ps", "fs", "as", "generic"]


def varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def zigzag(value: int) -> int:
    return 2 * value if value >= 0 else -2 * value - 1


def word(value: int) -> bytes:
    return varint(zigzag(value))


def sized(data: bytes, more_bytes: int = 0) -> bytes:
    return varint(len(data) + more_bytes) + data


def wrap(value: int, kind: str) -> int:
    size = 1 << int(kind[1:])
    return (value + size // 2) % size - size // 2 if kind[0] == "i" else value % size


def signed(kind: str) -> str:
    return "i" + kind[1:]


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


def positions(where: Sequence[int]) -> bytes:
    return varint(len(where)) + b"".join(position.to_bytes(2, "little") for position in where)


class Body(ABC):
    @abstractmethod
    def count(self) -> int:
        """The number of values that its frame claims."""

    @abstractmethod
    def body(self) -> bytes: ...

    @abstractmethod
    def values(self, kind: str) -> list[int]: ...

    def framed(self) -> bytes:
        return varint(self.count()) + sized(self.body()) if self.count() else varint(0)


@dataclass
class Simple(Body):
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
    # For corrupt chunks: what to add to the steps, and to the count.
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
            parts += [positions(list(self.escapes)), table(list(self.escapes.values()))]
        if self.marked:
            parts += [positions(self.marked), word(self.marker)]
        if self.storage == "set":
            parts += [ncrlite_set(self.numbers)]
        elif self.storage != "none":
            parts += [compact_list(self.numbers, self.listed, self.storage == "frame")]
        return b"".join(parts)

    def count(self) -> int:
        return len(self.numbers) + self.more_values

    def term(self, number: int) -> int:
        if self.mapping == "dictionary":
            return self.entries[number]
        if self.mapping == "centre":
            number = -(number + 1) // 2 if number % 2 else number // 2
        return self.base + self.factor * number

    def values(self, kind: str) -> list[int]:
        values: list[int] = []
        for position, number in enumerate(self.numbers):
            term = self.escapes.get(position, self.term(number))
            if self.anchors:
                is_anchored = position % 1024 == 0 and position // 1024 < len(self.anchors)
                term = self.anchors[position // 1024] if is_anchored else values[-1] + term
            values.append(term)
        return [wrap(self.marker if position in self.marked else value, kind) for position, value in enumerate(values)]


@dataclass
class Runs(Body):
    length: int
    starts: Body
    each: Body
    # For corrupt bodies: what to add to the number of runs, and to the bytes of the starts.
    more_runs: int = 0
    more_bytes: int = 0

    def count(self) -> int:
        return self.length

    def body(self) -> bytes:
        runs = varint(self.starts.count() + self.more_runs)
        return varint(256) + runs + sized(self.starts.body(), self.more_bytes) + self.each.body()

    def values(self, kind: str) -> list[int]:
        starts, each = self.starts.values("u16"), self.each.values(kind)
        assert starts[0] == 0 and starts == sorted(set(starts)) and starts[-1] < self.length
        assert len(each) == len(starts)
        return [each[bisect_right(starts, position) - 1] for position in range(self.length)]


@dataclass
class Lagged(Body):
    lag: int
    origin: int
    differences: Body

    def count(self) -> int:
        return self.differences.count()

    def body(self) -> bytes:
        return varint(512) + varint(self.lag) + word(self.origin) + self.differences.body()

    def values(self, kind: str) -> list[int]:
        assert 1 <= self.lag <= self.count()
        values: list[int] = []
        for position, difference in enumerate(self.differences.values(signed(kind))):
            before = values[-self.lag if position >= self.lag else -1] if position else self.origin
            values.append(wrap(before + difference, kind))
        return values


@dataclass
class Masked(Body):
    marker: int
    mask: Body
    under: Body
    # For corrupt bodies: what to add to the bytes of the mask.
    more_bytes: int = 0

    def count(self) -> int:
        return self.under.count()

    def body(self) -> bytes:
        return varint(1024) + word(self.marker) + sized(self.mask.body(), self.more_bytes) + self.under.body()

    def values(self, kind: str) -> list[int]:
        mask, under = self.mask.values("u8"), self.under.values(kind)
        assert len(mask) == len(under)
        return [wrap(self.marker, kind) if mask[position] else value for position, value in enumerate(under)]


def header(kind: str, doublings: int = 8, meaning: bytes = b"\0", shape: Sequence[int] | None = None) -> bytes:
    if shape is not None:
        meaning = bytes([meaning[0] + 0x80]) + meaning[1:] + b"".join(map(varint, [len(shape), *shape]))
    return bytes([0xD1, 16 * doublings + TYPES.index(kind)]) + meaning


def version_2(start: bytes, chunks: Sequence[bytes], count: int, numbers: Sequence[int] | None = None) -> bytes:
    """Adds the checksums to a header and framed chunks of version 1. For corrupt columns, `numbers` misplaces chunks."""
    data = b"\xd2" + start[1:]
    header_checksum = crc32(data)
    data += header_checksum.to_bytes(4, "little")
    total = header_checksum + count
    for number, chunk in zip(numbers or range(len(chunks)), chunks, strict=True):
        data += chunk
        if chunk != varint(0):
            checksum = crc32(chunk, (header_checksum + number) % 2**32)
            data += checksum.to_bytes(4, "little")
            total += checksum
    return data + (total % 2**32).to_bytes(4, "little")
