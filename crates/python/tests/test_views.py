"""Indexes, limits, searches and interrupts, on the views of every format."""

import operator
import pickle
import signal
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import polars as pl
import pytest
from layouts import repeated

import crimp
from crimp import column, ncrlite, pfor, quick4

every_format = pytest.mark.parametrize("module", [column, ncrlite, pfor, quick4])


def view(values, module):
    return module.View(module.encode(values))


@every_format
def test_a_bool_is_no_index(module):
    values = view([7, 8, 9], module)
    for index in values == view([7], module), (0, True), True, np.True_, np.array(False):
        with pytest.raises(TypeError, match="bool is no index"):
            values[index]
    assert values[values == 8].tolist() == [8]


@every_format
def test_any_number_that_equals_a_value_is_found(module):
    values = view([1, 2**60 + 1], module)
    for number in 1.0, Decimal(2**60 + 1), Fraction(2**60 + 1), np.True_:
        assert number in values
    for number in 1.5, float(2**60), float("inf"), float("nan"), Decimal("NaN"), Fraction(3, 2):
        assert number not in values


@pytest.mark.parametrize("left", [column, quick4, pfor])
@pytest.mark.parametrize("right", [ncrlite, pfor])
def test_a_set_on_either_side_makes_a_set_operation(left, right):
    unsorted, members = [9, 7, 8, 7], [5, 7, 8]
    for operate in operator.or_, operator.and_, operator.sub, operator.xor:
        assert list(operate(view(unsorted, left), view(members, right))) == sorted(operate({*unsorted}, {*members}))
        assert list(operate(view(members, right), view(unsorted, left))) == sorted(operate({*members}, {*unsorted}))
    for operate in operator.le, operator.lt, operator.ge, operator.gt:
        for members in [7, 8], [7, 8, 9], [7, 8, 9, 10]:
            assert operate(view(unsorted, left), view(members, right)) is operate({*unsorted}, {*members})


def test_a_polars_series_on_the_left_compares_value_by_value():
    assert (pl.Series([7, 9]) <= view([7, 8], ncrlite)).to_list() == [True, False]
    assert (view([7, 8], ncrlite) >= pl.Series([7, 9])) is False


@pytest.mark.parametrize("module", [column, ncrlite])
def test_a_selection_keeps_the_limit(module):
    values = module.View(module.encode(range(100)), limit=10)
    for index in np.ones(100, bool), np.arange(11):
        with pytest.raises(crimp.Error, match="limit of 10"):
            values[index]
    assert values[np.arange(100) < 10].tolist() == list(range(10))


@every_format
@pytest.mark.parametrize("wrap", [lambda array: array, lambda array: memoryview(array).toreadonly()])
def test_a_writable_array_over_bytes_is_copied(module, wrap):
    values = np.random.default_rng(0).integers(1, 1000, 5000).cumsum()
    data = pickle.loads(pickle.dumps(np.frombuffer(module.encode(values), "u1").copy(), 4))
    opened = module.View(wrap(data))
    data[1000:] = 0
    assert opened[4000] == values[4000]


@pytest.mark.parametrize("module", [column, pfor, quick4])
@pytest.mark.parametrize("count", [0, 1, 300, 50_000])
def test_an_unsorted_view_answers_many_questions(module, count):
    rng = np.random.default_rng(count)
    values, asked = rng.integers(0, 40_000, 30_000), rng.integers(0, 50_000, count)
    assert view(values, module).contains(asked).tolist() == np.isin(asked, values).tolist()


@pytest.mark.skipif(sys.platform == "win32", reason="it needs an interval timer")
@pytest.mark.parametrize(
    "search",
    [lambda vast: 5 in vast, lambda vast: vast.count(5), lambda vast: vast.count(1), lambda vast: vast.index(5)],
)
def test_a_long_search_can_be_interrupted(search):
    one = column.encode(np.ones(65_536, "i8"))
    # Searching all of it would take minutes.
    vast = column.View(repeated(one, 3_000_000))
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        with pytest.raises(KeyboardInterrupt):
            search(vast)
    finally:
        signal.signal(signal.SIGALRM, previous)


def test_long_reads_are_right_across_their_pieces():
    values = np.arange(20_000_000, dtype="u4")
    opened = view(values, column)
    for index in slice(1, None), slice(3, None, 7), slice(None, None, 70_000):
        assert np.array_equal(opened[index], values[index])
    assert opened.index(19_999_999) == 19_999_999
