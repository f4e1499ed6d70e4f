"""The conformance vectors of every layout that the package reads."""

import json
from pathlib import Path

import numpy as np
import pytest

import crimp

FILES = sorted((Path(__file__).parents[3] / "xtask/vectors").glob("*.jsonl"))
VECTORS = [json.loads(line) for file in FILES for line in file.read_text().splitlines()]


def of(*formats):
    chosen = [vector for vector in VECTORS if vector["format"] in formats]
    assert {vector["format"] for vector in chosen} == set(formats)
    return pytest.mark.parametrize("vector", chosen, ids=lambda vector: f"{vector['format']}-{vector['name']}")


def check(module, vector, data, values=None):
    if vector["check"] == "reject":
        with pytest.raises(crimp.Error):
            module.decode(data)
        return
    expected = vector.get("signed_values", vector.get("values"))
    assert module.decode(data).tolist() == list(module.View(data))
    assert list(module.View(data)) == expected
    if vector["check"] == "exact":
        options = {key: vector[key] for key in ("variant", "mode") if key in vector}
        assert module.encode(expected if values is None else values, **options) == data


@of("ncrlite", "quick4-list", "pfor-list")
def test_lists(vector):
    check(getattr(crimp, vector["format"].removesuffix("-list")), vector, bytes.fromhex(vector["hex"]))


@of("pfor-compact")
def test_compact_lists(vector):
    dtype = vector.get("type", "u32").replace("i", "int").replace("u", "uint")
    values = np.array(vector.get("signed_values", vector.get("values", [])), dtype)
    check(crimp.pfor, vector, bytes.fromhex(vector["hex"]), values)


@of("quick4", "quick4-wide")
def test_groups_in_a_list(vector):
    head = bytes([0x11 if vector.get("variant") == "quick-compression" else 0x10, 4])
    data = head + bytes.fromhex(vector["hex"])
    if vector["check"] == "reject" and vector["format"] == "quick4":
        with pytest.raises(crimp.Error):
            crimp.quick4.decode(data, dtype="uint32")
    else:
        check(crimp.quick4, vector, data)


@of("pfor")
def test_blocks_in_a_list(vector):
    number = ["lucene84", "lucene101", "lucene104"].index(vector["variant"])
    head = bytes([0x10 + number, 0x80, 0x40 if number == 2 else 0x20])
    check(crimp.pfor, vector | {"mode": "plain"}, head + bytes.fromhex(vector["hex"]))


@of("pathdict")
@pytest.mark.filterwarnings("ignore:folded")
def test_paths(vector):
    data = bytes.fromhex(vector["hex"])
    if vector["check"] == "reject":
        with pytest.raises(crimp.Error):
            crimp.pathdict.PathSet(data)
        return
    ours = crimp.pathdict.encode(vector.get("input", vector["paths"]), variant=vector.get("variant", "standard"))
    for payload in data, ours:
        paths = crimp.pathdict.PathSet(payload)
        assert list(paths) == crimp.pathdict.decode(payload)
        assert set(paths) == set(vector["paths"])
        for query in vector.get("queries", []):
            assert paths.allows(query["path"], strict=False) is query["allowed"]
            listed = paths.allows(query["path"], strict=False, listing=True)
            assert listed is query.get("with_listing", listed)
