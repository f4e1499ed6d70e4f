"""Columns that have a shape or hold booleans, and the shapes that Zarr's codecs pass on."""

import mmap
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from layouts import as_version_1

import crimp
from crimp import column

SHAPES = [(), (1, 1), (0, 3), (3, 0, 2), (7, 1), (300, 250), (4, 5, 6), (2,) * 12]
MASK = np.arange(70_000) // 900 % 3 == 0


def numbers(shape, dtype="i4"):
    values = np.random.default_rng(36).integers(-3, 4, np.prod(shape, dtype=int)).cumsum()
    return values.astype(dtype).reshape(shape)


def stripes():
    """Each row is nearly the row above it, but neighbours within a row have nothing in common."""
    random = np.random.default_rng(36)
    return (random.integers(0, 30_000, 150) + random.integers(0, 2, (200, 150)).cumsum(axis=0)).astype("<i2")


def same(found, expected):
    return (found.dtype, found.shape, found.tobytes()) == (expected.dtype, expected.shape, expected.tobytes())


def lags(data):
    return [chunk["lag"] for chunk in column.stats(data)]


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("dtype", ["?", "u1", "i2", "u8", "M8[s]", "m8[ns]"])
@pytest.mark.parametrize("goal", ["fast", "small"])
def test_an_array_comes_back_with_its_shape(shape, dtype, goal):
    values = numbers(shape, dtype)
    data = column.encode(values, goal=goal)
    assert same(column.decode(data), values)
    strided = np.stack([values, values], axis=-1)[..., 0]
    for other in values.copy("F"), values.astype(values.dtype.newbyteorder()), strided, column.View(data):
        assert column.encode(other, goal=goal) == data
    for out in np.zeros(shape, dtype), np.zeros(shape, dtype, "F"), np.zeros((*shape, 2), dtype)[..., 0]:
        assert column.decode(data, out=out) is out
        assert same(out, values)
    assert same(column.decode(data, out=np.zeros(values.size, dtype)), values.ravel())


@pytest.mark.parametrize("dtype", ["?", "i2"])
def test_an_array_in_c_order_is_filled_with_no_copy(dtype):
    values = numbers((300, 250), dtype)
    data, out = column.encode(values), np.empty_like(values)
    tracemalloc.start()
    column.decode(data, out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert same(out, values)
    assert peak < 10_000


def test_out_must_suit_the_array():
    data = column.encode(numbers((4, 6)))
    frozen = np.zeros((4, 6), "i4", "F")
    frozen.flags.writeable = False
    for out, message in (np.zeros((6, 4), "i4"), "shape"), (np.zeros(23, "i4"), "shape"), (frozen, "read-only"):
        with pytest.raises(crimp.Error, match=message):
            column.decode(data, out=out)
    with pytest.raises(crimp.Error, match="limit of 23"):
        column.decode(data, limit=23)


def test_only_an_array_of_several_dimensions_takes_lags_for_the_goal_fast():
    values = stripes()
    assert lags(column.encode(values)) == lags(column.encode(values.copy("F")))
    assert lags(column.encode(values.copy("F"))) == [150]
    assert len(column.encode(values)) < len(column.encode(values.ravel())) / 3
    smooth = numbers((60_000,), "i8").cumsum().cumsum()
    assert lags(column.encode(smooth)) == [0]
    assert lags(column.encode(smooth, goal="small")) == [1]


@pytest.mark.parametrize("dtype", ["?", "i2", "M8[s]"])
def test_the_view_of_an_array_is_flat(dtype):
    values = numbers((300, 250), dtype)
    flat, view = values.ravel(), pickle.loads(pickle.dumps(column.View(column.encode(values))))
    assert view.shape == (300, 250)
    assert len(view) == 75_000
    assert view[251] == values[1, 1]
    assert view[-1] == flat[-1]
    assert same(view.to_numpy(), values)
    assert same(np.asarray(view), values)
    assert same(np.array(list(view), dtype), flat)
    for index in slice(None), slice(None, None, -1), slice(5, 70_000, 99), [74_999, 0], flat == flat[9]:
        assert same(view[index], flat[index])
    assert same(view[values == flat[9]], values[values == flat[9]])
    with pytest.raises(IndexError, match="shape"):
        view[values.T == flat[9]]
    assert (view == values).all()
    assert not (view != values).any()
    assert view == column.View(column.encode(values, goal="small"))
    assert view != column.View(column.encode(flat))
    assert column.View(column.encode(flat)).shape == (75_000,)


def test_what_is_no_array_of_one_type_is_refused():
    frame = pd.DataFrame({"a": [1, 2], "b": [3, 4]})
    for values in frame, pa.table(frame), pl.DataFrame({"a": [1, 2]}), [[1, 2], [3, 4]], np.int64(5):
        with pytest.raises(crimp.Error):
            column.encode(values)


def test_a_masked_value_is_missing():
    mask = [[False, False], [True, False]]
    for dtype in "i4", "?":
        with pytest.raises(crimp.Error, match="index 2 is missing"):
            column.encode(np.ma.array(np.ones((2, 2), dtype), mask=mask))
    times = column.decode(column.encode(np.ma.array(np.ones((2, 2), "M8[s]"), mask=mask)))
    assert np.isnat(times).tolist() == mask


def test_a_shape_that_is_wrong_or_beyond_numpy_is_an_error():
    data, empty = (as_version_1(column.encode(numbers((rows, 3))), header_size=6) for rows in (2, 0))
    assert [column.decode(one).shape for one in (data, empty)] == [(2, 3), (0, 3)]
    assert data[3:6] == bytes([2, 2, 3])
    for damaged in data[:5] + b"\x04" + data[6:], empty[:5] + b"\xff" * 9 + b"\x01" + empty[6:]:
        with pytest.raises(crimp.Error):
            column.decode(damaged)
        with pytest.raises(crimp.Error):
            column.View(damaged).to_numpy()


@pytest.mark.parametrize("form", [np.array, pd.Series, pa.array, pl.Series])
def test_booleans_come_back_as_booleans(form):
    data = column.encode(form(MASK))
    assert same(column.decode(data), MASK)
    assert same(column.decode(data, dtype=">i4"), MASK.astype(">i4"))
    assert len(data) < 200
    assert column.stats(data)[0]["runs"] == 49


def test_a_list_of_booleans_still_counts_as_integers():
    assert same(column.decode(column.encode([True, False])), np.array([1, 0], "u4"))


def test_any_byte_but_zero_is_true():
    assert column.encode(np.array([0, 1, 2, 255], "u1").view(bool)) == column.encode(np.arange(4) > 0)


def test_a_view_of_booleans_gives_and_finds_booleans():
    view = column.View(column.encode(MASK))
    assert view.dtype == bool
    assert view[0] is True
    assert view[900] is False
    assert next(iter(view)) is True
    assert view.index(False) == 900
    assert view.count(np.True_) == MASK.sum()
    assert 2 not in view
    assert view == column.View(column.encode(MASK.astype("u1")))
    ones = column.View(column.encode(np.ones(3, bool)))
    assert ones.contains(np.True_)
    assert not ones.contains(False)
    for asked in [True, False], np.array([True, False]), iter([1, 2]):
        assert ones.contains(asked).tolist() == [True, False]


@pytest.mark.parametrize("value", [2, 255])
def test_a_boolean_above_one_is_an_error(tmp_path, value):
    plain = as_version_1(column.encode(np.array([0, value, 1], "u1")))
    (tmp_path / "mask").write_bytes(plain[:2] + b"\x01" + plain[3:])
    reads = [column.decode, lambda data: column.decode(data, dtype="i8"), lambda data: list(column.View(data))]
    reads += [lambda data, index=index: column.View(data)[index] for index in (1, slice(2), [1])]
    errors = []
    with (tmp_path / "mask").open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
        for read in reads:
            with pytest.raises(crimp.Error, match=f"booleans, but it holds the value {value}") as error:
                read(mapped)
            errors.append(error)


def test_stats_account_for_each_chunk():
    values = numbers((70_000,))
    values[MASK] = -(2**31)
    data = column.encode(values)
    chunks = column.stats(data)
    assert [chunk["len"] for chunk in chunks] == [65_536, 4464]
    assert chunks[0]["has_mask"]
    assert sum(chunk["step_bytes"] + chunk["number_bytes"] for chunk in chunks) == len(data) - 11
    with pytest.raises(crimp.Error):
        column.stats(data[:-9])


@pytest.mark.parametrize("order", "CF")
def test_format_2_passes_the_shape_in_memory_order_and_does_not_record_it(order):
    pytest.importorskip("numcodecs")
    from crimp.numcodecs import Column

    data = Column().encode(stripes() if order == "C" else stripes().T)
    assert lags(data) == [150]
    assert same(column.decode(data), stripes().ravel())
    assert lags(Column().encode(numbers((60_000,), "<i8").cumsum().cumsum())) == [1]


@pytest.mark.parametrize("order", "CF")
def test_format_3_passes_the_shape_in_c_order_and_does_not_record_it(tmp_path, order):
    zarr = pytest.importorskip("zarr", minversion="3.1")
    from crimp.zarr import Column

    settings = {"serializer": Column(), "compressors": None, "config": {"order": order}}
    zarr.create_array(tmp_path, data=stripes().copy(order), chunks=(200, 150), **settings)
    data = (tmp_path / "c/0/0").read_bytes()
    assert lags(data) == [150]
    assert same(column.decode(data), stripes().ravel())
