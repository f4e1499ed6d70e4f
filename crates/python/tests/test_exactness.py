"""Indexes, comparisons and conversions give the right answer, or raise an error."""

import datetime
import operator
from collections import Counter
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import crimp
from crimp import column, ncrlite, pathdict, pfor, quick4

FORMATS = [column, ncrlite, pfor, quick4]
every_format = pytest.mark.parametrize("module", FORMATS)


def view(values, module=column):
    return module.View(module.encode(values))


def test_a_tuple_indexes_the_axes():
    grid = np.arange(24).reshape(2, 3, 4) * 10
    opened = view(grid)
    assert opened[1, 2, 3] == 230
    for index in (0, -1, np.int8(1)), (1, 2), (1,), (slice(None), 1), (..., 0), np.nonzero(grid > 150), ():
        assert np.array_equal(opened[index], grid[index])
    for index in (0, 3, 0), (0, 0, -5), (0, 0, 0, 0):
        with pytest.raises(IndexError):
            opened[index]
    assert view(grid > 0)[0, 0, 1] is True
    assert view(grid.astype("M8[s]"))[1, 0, 0] == np.datetime64(120, "s")
    assert column.View(bytes(opened), limit=1)[1, 0, 0] == 120


@every_format
def test_a_flat_view_has_one_axis(module):
    values = view([7, 8, 9], module)
    assert values[(1,)] == 8
    assert values[np.nonzero([1, 0, 1])].tolist() == [7, 9]
    with pytest.raises(IndexError):
        values[1, 2]


@every_format
def test_comparing_with_one_value_gives_a_mask(module):
    values = view(np.array([7, 8, 2**63 + 1], "u8"), module)
    for eight in 8, 8.0, 8 + 0j, Decimal(8), np.uint8(8), np.array(8):
        assert (values == eight).tolist() == [False, True, False]
        assert (eight != values).tolist() == [True, False, True]
    assert (values == 2**63 + 1).tolist() == [False, False, True]
    for absent in 8.5, 8 + 1j, -(2**63) + 1, 2**63, 2**64 + 8, float("nan"):
        assert (values == absent).tolist() == [False] * 3
    for unrelated in None, "8", b"\x08":
        assert (values == unrelated) is False
        assert (values != unrelated) is True


def test_a_mask_has_the_columns_shape_and_does_not_wrap():
    narrow = view(np.array([[44, -1], [0, 44]], "i1"))
    assert (narrow == 44).tolist() == [[True, False], [False, True]]
    assert (narrow == -1).sum() == 1
    assert not (narrow == 300).any()
    assert (view(np.array([True, False])) == 1).tolist() == [True, False]
    times = view(np.array(["2024-01-01", "2024-01-02", "NaT"], "M8[s]"))
    for day in datetime.date(2024, 1, 2), datetime.datetime(2024, 1, 2), pd.Timestamp("2024-01-02"):
        assert (times == day).tolist() == [False, True, False]
    with pytest.raises(TypeError, match="not a time"):
        operator.eq(times, "2024-01-02")


@every_format
def test_any_array_is_compared_value_by_value(module):
    for wrap in np.array, pd.Series, pa.array, pl.Series:
        assert list(view([7, 8], module) == wrap([7, 9])) == [True, False]
        assert list(view([7, 8], module) != wrap([7, 9])) == [False, True]


@pytest.mark.parametrize("module", [ncrlite, pfor])
def test_a_sorted_view_equals_the_set_of_its_values(module):
    values = view([3, 8, 20], module)
    for same in {3, 8, 20}, frozenset([3.0, 8, 20]), dict.fromkeys([20, 8, 3]).keys():
        assert (values == same) is (same == values) is True
    for other in {3, 8}, {3, 8, 21}, {3, 8, "20"}, {3, 8, 20, -1}:
        assert (values != other) is True


@every_format
def test_an_ambiguous_comparison_is_refused(module):
    for other in [3, 8], (3, 8), range(3, 9, 5):
        with pytest.raises(TypeError, match="ambiguous"):
            operator.eq(view([3, 8], module), other)
    if module is not ncrlite:
        with pytest.raises(TypeError, match="ambiguous"):
            operator.ne(view([8, 3], module), {3, 8})


@every_format
@pytest.mark.parametrize("other", FORMATS)
def test_views_of_any_two_formats_compare_by_their_values(module, other):
    values = np.arange(70_000) * 3
    assert view(values, module) == view(values.astype("u4"), other)
    assert hash(view(values, module)) == hash(view(values, other))
    assert view(values, module) != view(np.append(values[:-1], 2**40), other)
    assert view(values, module) != view(values[:-1], other)
    assert view([2**64 - 1], module) != view([-1])
    assert view([0, 1], module) != view(np.array([[0, 1]]))


def test_views_of_times_compare_in_any_unit():
    days = np.array(["2024-01-01", "NaT"], "M8[D]")
    assert view(days) == view(days.astype("M8[ns]"))
    assert hash(view(days)) == hash(view(days.astype("M8[ns]")))
    assert view(days) != view(days.astype("M8[ns]") + np.timedelta64(1, "ns"))
    assert view(days) != view(days.view("m8[D]"))


@every_format
def test_a_cast_does_not_wrap(module):
    assert np.asarray(view([255], module), "u1").tolist() == [255]
    assert np.asarray(view([300], module), "f8").tolist() == [300.0]
    for value, dtype in (300, "u1"), (2**31, "i4"), (2**63, ">i8"), (2**63, "M8[s]"):
        with pytest.raises(crimp.Error, match="does not fit"):
            np.asarray(view([1, value], module), dtype)


def test_a_cast_keeps_signs_and_times():
    for values, dtype in ([-1], "u8"), (np.array([[0], [-200]]), "i1"), (np.array(["2040"], "M8[s]"), "i4"):
        with pytest.raises(crimp.Error, match="does not fit"):
            np.asarray(view(values), dtype)


def test_a_time_with_a_zone_is_refused():
    times = view(np.array(["2024-01-01T10:00"], "M8[s]"))
    aware = datetime.datetime(2024, 1, 1, 10, tzinfo=datetime.UTC)
    for time in aware, pd.Timestamp(aware), pa.scalar(aware):
        for search in times.contains, times.index, times.count, times.__contains__, times.__eq__:
            with pytest.raises(crimp.Error, match="zone"):
                search(time)
    for wrap in pd.Series, pa.array, pl.Series:
        for search in times.contains, times.__eq__:
            with pytest.raises(crimp.Error, match="zone"):
                search(wrap([aware]))


class Lazy:
    """An array that shows its mask only when it is read, as a netCDF variable does."""

    def __init__(self, values):
        self.values, self.dtype, self.shape = values, values.dtype, values.shape

    def __array__(self, dtype=None, copy=None):
        return self.values


def dask_array(values):
    return pytest.importorskip("dask.array").from_array(values, chunks=2, asarray=False)


@every_format
@pytest.mark.parametrize("wrap", [Lazy, dask_array])
def test_a_lazy_array_keeps_its_mask(module, wrap):
    assert list(view(wrap(np.ma.array([1, 2, 3])), module)) == [1, 2, 3]
    masked = np.ma.array([1, 2, 3, 4], mask=[0, 1, 0, 0])
    for use in module.encode, view([2], module).contains:
        with pytest.raises(crimp.Error, match="index 1 is missing"):
            use(wrap(masked))
    if module is column:
        with pytest.raises(crimp.Error, match="index 1 is missing"):
            column.encode(wrap(masked.reshape(2, 2)))
        assert np.isnat(view(wrap(masked.astype("M8[s]"))).to_numpy()).tolist() == masked.mask.tolist()


@every_format
def test_a_dict_is_no_sequence(module):
    for mapping in {5: 50, 6: 60}, Counter([5, 6]):
        for use in module.encode, view([5], module).contains, view([5], module).__getitem__:
            with pytest.raises(TypeError, match="keys"):
                use(mapping)
        assert list(view(mapping.keys(), module)) == [5, 6]
    with pytest.raises(TypeError, match="keys"):
        pathdict.encode({"/free": True, "/paid": False})


@pytest.mark.parametrize("dtype", ["i1", "u2", "u8", "?", "M8[D]", "M8[ms]", "m8[ns]"])
def test_arrow_keeps_the_type(dtype):
    values = np.array([1, 0, 100]).astype(dtype)
    assert pa.array(view(values)).equals(pa.array(values))


@every_format
def test_arrow_takes_every_view_and_checks_a_cast(module):
    values = view(np.array([1, 300], "u4"), module)
    assert pa.array(values).equals(pa.array(values.to_numpy()))
    assert pa.array(values, pa.int16()).equals(pa.array([1, 300], pa.int16()))
    with pytest.raises(pa.ArrowInvalid):
        pa.array(values, pa.uint8())


def test_arrow_gets_times_in_a_unit_that_it_has():
    for dtype, expected in (
        ("M8[15s]", datetime.datetime(1970, 1, 1, 0, 0, 30)),
        ("M8[h]", datetime.datetime(1970, 1, 1, 2)),
        ("M8[Y]", datetime.date(1972, 1, 1)),
        ("m8[D]", datetime.timedelta(days=2)),
    ):
        assert pa.array(view(np.array([2, -(2**63)]).view(dtype))).to_pylist() == [expected, None]
    for dtype in "M8[D]", "M8[ps]":
        with pytest.raises(crimp.Error):
            pa.array(view(np.array([2**40 + 1]).view(dtype)))
