"""Operators between views and other collections, such as sets, arrays and columns."""

import operator

import numpy as np
import pandas as pd
import pytest

import crimp
from crimp import ncrlite, pathdict, pfor, quick4

every_set = pytest.mark.parametrize("module", [ncrlite, pfor])
SET = [17, 1881, 40000]
OPERATORS = [operator.or_, operator.and_, operator.sub, operator.xor]
IN_PLACE = [operator.ior, operator.iand, operator.isub, operator.ixor]
COMPARISONS = [operator.le, operator.lt, operator.ge, operator.gt]


def view(values, module):
    return module.View(module.encode(values))


@every_set
@pytest.mark.parametrize("wrap", [np.array, pd.Series, pd.Index, list, set])
@pytest.mark.parametrize("operate", OPERATORS + IN_PLACE)
def test_an_array_on_either_side_is_a_set(module, wrap, operate):
    other = [52, 17, 52]
    assert list(operate(view(SET, module), wrap(other))) == sorted(operate(set(SET), set(other)))
    if not (wrap is pd.Series and operate in IN_PLACE):
        assert list(operate(wrap(other), view(SET, module))) == sorted(operate(set(other), set(SET)))


@every_set
@pytest.mark.parametrize("operate", IN_PLACE)
def test_a_series_is_not_changed_in_place(module, operate):
    series = pd.Series([52, 17, 3])
    with pytest.raises((TypeError, AttributeError)):
        operate(series, view(SET, module))
    assert series.tolist() == [52, 17, 3]


@every_set
@pytest.mark.parametrize(
    "other", [1, np.int64(1), None, "17", b"\x11", [1.5], {1.0}, np.ones(3), np.ones(3, bool), np.ones((3, 1), int)]
)
def test_other_operands_are_a_type_error(module, other):
    for operate in OPERATORS + COMPARISONS:
        for pair in (view(SET, module), other), (other, view(SET, module)):
            with pytest.raises(TypeError):
                operate(*pair)


@pytest.mark.parametrize("operate", OPERATORS + COMPARISONS)
def test_a_list_without_order_is_no_set(operate):
    for pair in (view(SET, quick4), np.array(SET)), (np.array(SET), view(SET, quick4)):
        with pytest.raises(TypeError, match="no set"):
            operate(*pair)
    with pytest.raises(crimp.Error, match="ascend"):
        operate(view([3, 1], pfor), [1])


@pytest.mark.parametrize("module", [ncrlite, pfor, quick4])
def test_numpy_still_takes_a_view_as_an_array(module):
    ours, plain = view(SET, module), np.array(SET, "u4")
    assert np.sum(ours) == sum(SET)
    assert np.subtract(ours, plain).tolist() == [0, 0, 0]
    for operate in operator.add, operator.mul, operator.floordiv, operator.eq, operator.ne:
        for other in plain, pd.Series(plain), np.uint32(17):
            assert list(operate(other, ours)) == list(operate(other, plain))
            assert list(operate(other, plain)) == list(operate(other, ours))
    assert (ours == plain).all()
    assert (ours + plain).tolist() == (2 * plain).tolist()


def test_values_beyond_the_type_matter_only_if_the_result_needs_them():
    revoked = view(SET, ncrlite)
    for other in {-1, 17}, [2**70, 17], [-1, 17, 2**63]:
        assert list(revoked & other) == [17]
        assert list(revoked - other) == SET[1:]
        assert not revoked >= other
        assert revoked < [*other, *SET]
        for operate in operator.or_, operator.xor, lambda a, b: b - a:
            with pytest.raises(crimp.Error, match="cannot hold"):
                operate(revoked, other)
    high, signed = view(np.array([1, 2**63], "u8"), pfor), view(np.array([-1, 1], "i8"), pfor)
    assert list(high - signed) == [2**63]
    assert list(signed - high) == [-1]
    assert list(high & signed) == [1]
    assert list(high | np.array([5])) == [1, 5, 2**63]
    with pytest.raises(crimp.Error, match="no type"):
        high | signed


def test_repeats():
    a, b = view([1, 1, 2, 2, 2, 3, 3], pfor), view([2, 2, 3, 4, 4], pfor)
    assert [list(operate(a, b)) for operate in OPERATORS] == [[1, 2, 3, 4], [2, 2, 3], [1, 1], [1, 4]]
    assert a.intersection_len(b) == 3
    assert a <= [1, 2, 3]
    assert not a < [1, 2, 3]


def test_paths_have_the_same_operators():
    a, b = (pathdict.PathSet(pathdict.encode(paths)) for paths in (["/a", "/b"], ["/b", "/c"]))
    assert list(a ^ b) == ["/a", "/c"]
    assert a & b <= a
    assert a >= a - b
    assert not a <= b
    assert a.isdisjoint(["/c"])
    assert not a.isdisjoint(b)
    with pytest.raises(TypeError):
        a | np.array(["/c"], object)


def test_a_view_of_lucenes_blocks_keeps_its_bytes_and_has_the_operators():
    data = pfor.encode(range(0, 3000, 3), variant="lucene104")
    view = pfor.View(data)
    assert bytes(view) == data
    assert list(view & pfor.View(pfor.encode([5, 6, 2997]))) == [6, 2997]
    assert view <= view | view
