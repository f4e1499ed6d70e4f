"""The results of pfor's set operators, which are evaluated and encoded only when that is needed."""

import functools
import mmap
import operator
import pickle
import random
import tempfile
from collections import Counter

import numpy as np
import pytest

import crimp
from crimp import pfor

OPERATORS = [operator.or_, operator.and_, operator.sub, operator.xor]


def view(values, dtype="u4", mode="auto"):
    return pfor.View(pfor.encode(np.array(values, dtype), mode=mode))


def model(operate, a, b):
    if operate is operator.and_:
        return sorted((Counter(a) & Counter(b)).elements())
    if operate is operator.sub:
        removed = set(b)
        return [value for value in a if value not in removed]
    return sorted(operate(set(a), set(b)))


@pytest.mark.parametrize("seed", range(20))
def test_results_of_results_agree_with_lists(seed):
    rng = random.Random(seed)
    pairs = []
    for _ in range(5):
        draw = rng.choice([rng.sample, rng.sample, rng.choices])
        values = sorted(draw(range(rng.choice([700, 3000, 300_000])), k=rng.choice([0, 3, 600])))
        pairs.append((view(values, rng.choice(["u4", "u4", "u4", "i8"]), rng.choice(["auto", "delta"])), values))
    questions = [len, bool, list, lambda x: 5 in x, lambda x: list(x[3:40:2]), lambda x: x.count(9), lambda x: None]
    for _ in range(60):
        (a, x), (b, y), operate = rng.choice(pairs), rng.choice(pairs), rng.choice(OPERATORS)
        result, expected = operate(a, b), model(operate, x, y)
        question = rng.choice(questions)
        assert question(result) == question(expected)
        pairs.append((result, expected))
    for result, expected in pairs:
        assert result.intersection_len(pairs[0][0]) == len(model(operator.and_, expected, pairs[0][1]))
        assert result.to_numpy().tolist() == expected
        assert result.to_numpy().dtype == result.dtype
        assert pfor.decode(bytes(result)).tolist() == expected


def test_a_result_has_the_calls_of_any_view():
    values = [-5, 3, 3, 8, 1 << 40]
    result, stored = view(values, "i8") - [4], view(values, "i8")
    assert bytes(result) == bytes(stored)
    assert repr(result) == repr(stored)
    assert hash(result) == hash(stored)
    assert result == stored == pickle.loads(pickle.dumps(result))
    assert list(reversed(result)) == values[::-1]
    assert result[[4, 0]].tolist() == [1 << 40, -5]
    assert result.index(3, 2) == 2
    assert result.rank([-6, 3, 4, 1 << 62]).tolist() == [0, 1, 3, 5]
    assert result.contains([3, 4]).tolist() == [True, False]
    assert result.cursor().advance_to(4) == 8
    result.to_numpy()[:] = 0
    assert list(result) == values


@pytest.mark.parametrize("operate", OPERATORS)
def test_a_long_chain_of_operators_is_no_problem(operate):
    sets = [{number, number + 1, 5000} for number in range(3000)]
    expected = functools.reduce(operate, sets)
    assert list(functools.reduce(operate, [view(sorted(values)) for values in sets])) == sorted(expected)


def test_a_result_that_is_its_own_operand_does_not_double_the_work():
    result = view([1, 2, 3])
    for _ in range(500):
        result = (result | result) & result
    assert list(result) == [1, 2, 3]


@pytest.mark.parametrize("operate", OPERATORS)
@pytest.mark.parametrize("count", [100, 300_000])
def test_a_result_outlives_the_map_of_its_operand(operate, count):
    values = range(0, 7 * count, 7)
    with tempfile.TemporaryFile() as file:
        file.write(pfor.encode(values))
        file.flush()
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped, pfor.View(mapped) as postings:
            results = operate(postings, view([7, 8])), operate(view([7, 8]), postings)
    assert set(results[0]) == operate(set(values), {7, 8})
    assert set(results[1]) == operate({7, 8}, set(values))


def test_closing_a_result_affects_no_other_view():
    a = view([1, 2, 3])
    first = a - [1]
    second = first | [9]
    assert bytes(first)
    first.close()
    a.close()
    assert list(second) == [2, 3, 9]
    assert "closed" in repr(first)
    for use in (
        len,
        bytes,
        list,
        np.asarray,
        lambda x: x | second,
        lambda x: second | x,
        second.intersection_len,
        second.__eq__,
    ):
        with pytest.raises(ValueError, match="closed"):
            use(first)


def test_a_corrupt_operand_is_an_error_when_the_result_is_read():
    data = bytearray(pfor.encode(range(0, 9000, 3), mode="bitmap"))
    data[-100] ^= 1
    result = pfor.View(data) | view([1])
    for use in list, bytes, np.asarray:
        with pytest.raises(crimp.Error, match="skip data"):
            use(result)


def test_a_dense_list_is_a_bitmap_by_default():
    values = np.flatnonzero(np.random.default_rng(1).random(100_000) < 0.1)
    data = pfor.encode(values)
    assert data == pfor.encode(values, mode="bitmap")
    assert len(pfor.encode(values, mode="smallest")) < len(data)
    asked = np.arange(-5, 100_600, 7)
    assert np.array_equal(pfor.View(data).rank(asked), values.searchsorted(asked))
    assert np.array_equal(pfor.View(data).contains(asked), np.isin(asked, values))
    for refused in [1, 1], [2, 1], [0, 1 << 40]:
        with pytest.raises(crimp.Error, match="index 1"):
            pfor.encode(refused, mode="bitmap")
