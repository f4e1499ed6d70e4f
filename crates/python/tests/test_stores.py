"""Stores and pickles that a release has written, which every later one must read. Add to `stores`, but change nothing there."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

STORES = Path(__file__).parent / "stores"
# It never names crimp, so the codec can come only from its entry point.
READER = """
import sys, numpy as np, zarr
found = zarr.open_array(sys.argv[1], mode="r")[...]
row, col = np.indices((60, 70))
expected = eval(sys.argv[3]).astype(sys.argv[2])
assert found.dtype == expected.dtype, found
assert np.array_equal(found, expected), found
"""
SQUARES = "np.arange(35).reshape(5, 7) ** 2 * 3 - 100"


def run(*arguments):
    subprocess.run([sys.executable, "-c", *arguments], check=True)


@pytest.mark.parametrize(
    ("name", "dtype", "values"),
    [
        ("2-times", "<M8[s]", SQUARES),
        ("2-big-endian-fortran", ">i2", SQUARES),
        ("3-times", "M8[s]", SQUARES),
        ("3-shards-checksum", "i2", SQUARES),
        # The chunks of these three have runs, lagged differences and a mask.
        ("2-booleans", "?", "(row * row + col * 3) % 400 < 150"),
        ("3-grid", "i2", "col**3 * 7919 % 20011 + row // 2"),
        ("3-masked-grid", "i2", "np.where((row * 7 + col * col) % 5 == 0, -32768, row * 70 + col)"),
    ],
)
def test_a_frozen_store_opens_with_no_import(name, dtype, values):
    zarr = pytest.importorskip("zarr")
    if name.startswith("3") and zarr.__version__.startswith("2."):
        pytest.skip("this Zarr does not read format 3")
    run(READER, str(STORES / name), dtype, values)


def test_frozen_pickles_load():
    loaded = pickle.loads((STORES / "views.pickle").read_bytes())
    for name in "column", "ncrlite", "pfor", "lucene", "quick4":
        assert list(loaded[name]) == [3, 8, 20], name
    for name in "paths", "entitlement":
        assert list(loaded[name]) == ["/free"], name


def test_crimp_alone_loads_neither_package():
    run("import sys, crimp; from crimp import *; assert not {'zarr', 'numcodecs'} & set(sys.modules)")
