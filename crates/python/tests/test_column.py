"""`crimp.column`, with every type and with the times of NumPy, pandas, Arrow and polars."""

import datetime
import json
import mmap
import pickle
import sys
import threading
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from layouts import repeated

import crimp
from crimp import column

INTEGERS = [kind + size for kind in "ui" for size in "1248"]
TIMES = ["M8[ns]", "M8[D]", "M8[Y]", "M8[15m]", "m8[us]", "m8[as]", "m8"]
VECTORS = (Path(__file__).parents[3] / "xtask/vectors/column.jsonl").read_text().splitlines()
every_type = pytest.mark.parametrize("dtype", INTEGERS + TIMES)


def walk(dtype, length=70_000):
    """Returns values that include the type's minimum and maximum. For times, the minimum is NaT."""
    plain = np.dtype("i8" if dtype in TIMES else dtype)
    values = np.random.default_rng(28).integers(-3, 9, length).cumsum().astype(plain)
    values[[5, -2]] = np.iinfo(plain).min, np.iinfo(plain).max
    return values.view(dtype)


def same(found, expected):
    return found.dtype == expected.dtype and found.tobytes() == expected.tobytes()


@pytest.mark.parametrize("vector", [json.loads(line) for line in VECTORS], ids=lambda vector: vector["name"])
def test_vectors(vector):
    data = bytes.fromhex(vector["hex"])
    if vector["check"] == "reject" or vector["name"] == "last-unit":
        with pytest.raises(crimp.Error):
            column.decode(data)
        return
    view = column.View(data)
    if len(view.shape) > 32 and np.__version__.startswith("1."):
        with pytest.raises(crimp.Error, match="this NumPy cannot make"):
            column.decode(data)
        return
    values = column.decode(data)
    assert same(view[::-1][::-1], values)
    assert view.shape == values.shape
    assert values.shape == tuple(vector.get("shape", [len(view)]))
    counts = values.view("i8") if values.dtype.kind in "Mm" else values
    assert counts.ravel().tolist() == vector.get("signed_values", vector.get("values"))
    if "utc_time" in vector:
        assert values.dtype == f"M8[{vector['utc_time']}]"
    # Version 1 and a shape of one dimension are valid, but the encoder writes neither.
    if vector["check"] == "exact" and data[0] != 0xD1 and len(vector.get("shape", [])) != 1:
        assert column.encode(values) == data


@every_type
@pytest.mark.parametrize("goal", ["fast", "small"])
def test_what_goes_in_comes_back(dtype, goal):
    values = walk(dtype)
    data = column.encode(values, goal=goal)
    assert same(column.decode(data), values)
    assert len(data) < 0.7 * len(values)
    swapped = values.astype(values.dtype.newbyteorder())
    assert column.encode(swapped, goal=goal) == column.encode(np.repeat(values, 2)[::2], goal=goal)
    assert column.encode(np.repeat(values, 2)[::2], goal=goal) == data
    assert same(column.decode(data, dtype=swapped.dtype), swapped)
    assert same(column.decode(column.encode(values[:0])), values[:0])
    strided = np.zeros(2 * len(values), dtype)[::2]
    assert column.decode(data, out=strided) is strided
    assert same(strided, values)


@every_type
def test_out_is_filled_with_no_copy(dtype):
    values = walk(dtype)
    data, out = column.encode(values), np.empty_like(values)
    tracemalloc.start()
    found = column.decode(data, out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found is out
    assert same(out, values)
    assert peak < 10_000


@every_type
@pytest.mark.parametrize("goal", ["fast", "small"])
def test_a_view_is_its_array(dtype, goal):
    values = walk(dtype)
    view = pickle.loads(pickle.dumps(column.View(column.encode(values, goal=goal))))
    assert view.dtype == values.dtype
    assert view == column.View(column.encode(values))
    assert same(np.array(list(view), dtype), values)
    assert same(np.asarray(view), values)
    for index in slice(65_000, 66_000), slice(None, None, -777), [69_999, 5, 0, 5, -9], np.arange(70_000) % 3 == 0:
        assert same(view[index], values[index])
    assert same(np.array([view[5], view[-2], view[66_000]], dtype), values[[5, -2, 66_000]])
    is_it = values == values[66_000]
    assert view.index(values[66_000]) == is_it.argmax()
    assert view.count(values[66_000]) == is_it.sum()
    assert values[5] in view
    assert view.contains(values[[9, 5]]).tolist() == [True, True]


def test_another_type_must_hold_the_values():
    data = column.encode(np.array([7, -300], "i2"))
    assert same(column.decode(data, dtype="i8"), np.array([7, -300], "i8"))
    for dtype in "i1", "u8", "f8", "M8[s]":
        with pytest.raises(crimp.Error):
            column.decode(data, dtype=dtype)
    times = column.encode(np.array([7, 8], "M8[s]"))
    assert same(column.decode(times, dtype="u1"), np.array([7, 8], "u1"))
    for dtype in "M8[ms]", "m8[s]":
        with pytest.raises(crimp.Error, match=r"holds datetime64\[s\]"):
            column.decode(times, dtype=dtype)


MOMENTS = np.array(["2026-01-01T00:00:00.000001", "NaT", "1969-01-01"], "M8[us]")


@pytest.mark.parametrize("values", [MOMENTS, MOMENTS - MOMENTS[0]], ids=["times", "durations"])
@pytest.mark.parametrize(
    "form",
    [
        list,
        pd.Series,
        pd.Index,
        pd.Categorical,
        lambda values: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(values))),
        lambda values: np.ma.array(np.where(np.isnat(values), values[0], values), mask=np.isnat(values)),
        pa.array,
        lambda values: pa.chunked_array([values[:1], values[1:]]).dictionary_encode(),
        pl.Series,
    ],
)
def test_times_keep_their_nulls_as_nat(values, form):
    back = column.decode(column.encode(form(values)))
    assert back.dtype.kind == values.dtype.kind
    assert same(back.astype(values.dtype), values)


def test_what_would_be_lost_is_refused():
    zoned = pd.Series(MOMENTS).dt.tz_localize("UTC")
    for values in zoned, pa.array(zoned), pl.Series(MOMENTS).dt.replace_time_zone("UTC"):
        with pytest.raises(crimp.Error, match="zone UTC"):
            column.encode(values)
    for values in [1.5], np.ones((2, 2)), pa.array([1, None]), [MOMENTS[0], 5]:
        with pytest.raises(crimp.Error):
            column.encode(values)
    with pytest.raises(crimp.Error, match="only fast, small"):
        column.encode([1], goal="tiny")


def test_times_are_found_in_any_unit():
    view = column.View(column.encode(np.array(["1970-01-01T00:00:07", "2026-03-01"], "M8[s]")))
    for time in np.datetime64("2026-03"), datetime.date(2026, 3, 1), pd.Timestamp("2026-03-01"):
        assert time in view
        assert view.contains(time)
        assert view.index(time) == 1
    others = [7, np.timedelta64(7, "s"), np.datetime64("NaT"), pd.Timestamp("2026-03-01") + pd.Timedelta(1), "2026"]
    assert not any(other in view for other in others)
    assert view.contains(np.array([7000, 7001], "M8[ms]")).tolist() == [True, False]
    assert column.View(column.encode(np.array([7], "M8[ns]"))) != column.View(column.encode([7]))


def test_a_vast_column_is_refused_or_read_in_place():
    one = column.encode(np.full(65_536, 5))
    data = repeated(one, 100_000)
    view = column.View(data)
    assert len(view) == 6_553_600_000
    assert view[-1] == 5
    assert view[-3:].tolist() == [5, 5, 5]
    for collect in lambda: column.decode(data), view.to_numpy, lambda: view[::2], lambda: view.contains([5]):
        with pytest.raises(crimp.Error, match="above the limit of 100000000"):
            collect()
    with pytest.raises(crimp.Error, match="limit of 9"):
        pickle.loads(pickle.dumps(column.View(one, limit=9)))[:10]


def test_no_error_keeps_a_map_from_closing(tmp_path):
    (tmp_path / "times").write_bytes(column.encode(walk("M8[ns]")))
    with (tmp_path / "times").open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
        with pytest.raises(IndexError) as beyond:
            column.View(mapped)[70_000]
        with pytest.raises(crimp.Error) as misfit:
            column.decode(mapped, dtype="u1")
    assert mapped.closed
    assert beyond.value
    assert misfit.value


@pytest.mark.parametrize("is_encoding", [True, False])
def test_long_calls_release_the_gil(is_encoding):
    values = walk("i8", 2_000_000)
    data, out = column.encode(values), np.empty_like(values)
    has_run, go = [], threading.Event()
    other = threading.Thread(target=lambda: (go.wait(), has_run.append(True)))
    interval = sys.getswitchinterval()
    # With such a long switch interval, the other thread runs only if this one releases the GIL voluntarily.
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        for _ in range(2000):
            if not has_run:
                column.encode(values) if is_encoding else column.decode(data, out=out)
        assert has_run
    finally:
        sys.setswitchinterval(interval)
        other.join()
