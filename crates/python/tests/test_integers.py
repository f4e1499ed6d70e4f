import array
import mmap
import pickle
import sys
import threading
import tracemalloc

import numpy as np
import pytest

import crimp
from crimp import ncrlite, pfor, quick4

every_format = pytest.mark.parametrize("module", [ncrlite, pfor, quick4])
VALUES = np.cumsum(np.random.default_rng(1).integers(1, 50, 10_000))


@every_format
def test_values_come_from_anything(module):
    wanted = [0, 2, 4, 6]
    unaligned = np.frombuffer(b"\0" + np.array(wanted, "u8").tobytes(), "u8", offset=1)
    forms = [wanted, iter(wanted), range(0, 8, 2), array.array("H", wanted), np.arange(8)[::2], unaligned]
    forms += [np.array(wanted, dtype) for dtype in ["u1", "i2", ">u4", "i4", "u8", "q", object]]
    for values in forms:
        assert module.decode(module.encode(values)).tolist() == wanted
    assert module.decode(module.encode([])).size == module.decode(module.encode(np.array([]))).size
    assert module.decode(module.encode(np.array([]))).size == 0
    assert module.decode(module.encode([1, 2**64 - 1])).tolist() == [1, 2**64 - 1]


@every_format
@pytest.mark.parametrize(
    "values",
    [[1.0], np.array([1.5]), [2**64], [-1, 2**63], ["1"], [None], np.ones((2, 2), int), np.array([True])]
    + [np.ma.array([1, 2], mask=[0, 1])],
)
def test_nothing_is_truncated(module, values):
    with pytest.raises(crimp.Error):
        module.encode(values)


def test_only_the_compact_list_takes_every_type():
    for encode in ncrlite.encode, quick4.encode, lambda values: pfor.encode(values, variant="lucene84"):
        for values in [-1], np.array([-1], "i1"):
            with pytest.raises(crimp.Error, match="negative"):
                encode(values)
    with pytest.raises(crimp.Error, match="compact"):
        pfor.encode([2**32], variant="lucene104")
    for dtype in "u4", "u8", "i4", "i8":
        values = np.array([np.iinfo(dtype).max, np.iinfo(dtype).min], dtype)
        view = pfor.View(pfor.encode(values))
        assert view.to_numpy().dtype == view[:].dtype
        assert view[:].dtype == dtype
        assert [view[0], view[1]] == list(view)
        assert list(view) == values.tolist()
        assert view.contains(values).all()
        assert int(values[1]) in view
    with pytest.raises(crimp.Error, match="u32"):
        pfor.decode(pfor.encode([-1]), dtype=np.uint32)
    assert not pfor.View(pfor.encode([-1])).contains([2**64 - 1])[0]


@every_format
def test_a_view_is_a_sequence(module):
    view, plain = module.View(module.encode(VALUES)), VALUES.tolist()
    assert len(view) == len(plain)
    assert list(view) == plain
    assert list(reversed(view)) == plain[::-1]
    assert view[5] == plain[5]
    assert view[-1] == plain[-1]
    assert view[np.int8(3)] == plain[3]
    assert view.index(plain[7]) == 7
    for index in slice(100, 5000), slice(None, None, -7), slice(9, 2), [3, -2, 3], np.arange(0, 9000, 11):
        assert np.array_equal(view[index], VALUES[index])
    for index in len(plain), -len(plain) - 1, [0, len(plain)]:
        with pytest.raises(IndexError):
            view[index]
    assert plain[9] in view
    assert float(plain[9]) in view
    assert not any(value in view for value in [plain[9] + 0.5, -1, 2**64 + plain[9], "a", None])
    asked = np.arange(-5, 3000)
    assert np.array_equal(view.contains(asked), np.isin(asked, VALUES))
    assert np.array_equal(np.asarray(view), VALUES)
    copy = pickle.loads(pickle.dumps(view))
    assert copy == view
    assert view != module.View(module.encode([1]))
    assert hash(copy) == hash(view)


@pytest.mark.parametrize("module", [ncrlite, pfor])
@pytest.mark.parametrize("other", [VALUES[::3] + 1, VALUES[::500]])
def test_set_operations(module, other):
    a, b = (module.View(module.encode(values)) for values in (VALUES, other))
    x, y = set(VALUES.tolist()), set(other.tolist())
    for ours, expected in (a | b, x | y), (a & b, x & y), (a - b, x - y), (b - a, y - x):
        assert list(ours) == sorted(expected)


def test_a_set_has_ranks_and_limits():
    view = ncrlite.View(ncrlite.encode({9, 3, 700}))
    assert view.rank(9) == 1
    assert view.rank(-1) == 0
    assert view.rank([0, 701]).tolist() == [0, 3]
    assert view.successor(10) == 700
    assert view.successor(701) is None
    assert list({3, 4} - view) == [4]
    with pytest.raises(crimp.Error, match="not sorted"):
        ncrlite.encode([2, 1])
    assert ncrlite.encode_unsorted([2, 1, 2]) == ncrlite.encode([1, 2])
    vast = ncrlite.View(bytes.fromhex("80" * 8 + "4000a00a"))
    assert len(vast) == 2**62
    assert vast[-1] == 2**62 - 1
    assert next(iter(vast)) == 0
    assert list(vast & view) == [3, 9, 700]
    for collect in vast.to_numpy, lambda: vast[:], lambda: vast - view:
        with pytest.raises(crimp.Error, match="limit"):
            collect()


@every_format
def test_damage_is_an_error(module):
    data = module.encode(VALUES)
    for damaged in b"", data[:-1], data + b"\0":
        for read in module.decode, module.View:
            with pytest.raises(crimp.Error):
                read(damaged)


@every_format
def test_a_buffer_that_can_change_is_copied(module):
    def frozen(buffer):
        values = np.frombuffer(buffer, np.uint8)
        values.flags.writeable = False
        return values

    for wrap in lambda buffer: buffer, lambda buffer: memoryview(buffer).toreadonly(), frozen:
        buffer = bytearray(module.encode(VALUES))
        view = module.View(wrap(buffer))
        buffer[:] = bytes(len(buffer))
        assert list(view) == VALUES.tolist()


@every_format
def test_mapped_files_and_constant_arrays_are_not_copied(module, tmp_path):
    values = np.cumsum(np.random.default_rng(2).integers(1, 2**20, 400_000))
    data = module.encode(values)
    (tmp_path / "file").write_bytes(data)
    with open(tmp_path / "file", "rb") as file:
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    np.save(tmp_path / "values.npy", values)
    constants = np.frombuffer(values.tobytes(), values.dtype), np.load(tmp_path / "values.npy", mmap_mode="r")
    tracemalloc.start()
    views = [module.View(buffer) for buffer in (mapped, np.memmap(tmp_path / "file", mode="r"), memoryview(data))]
    opening = tracemalloc.get_traced_memory()[1]
    for constant in constants:
        module.encode(constant)
    encoding = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert opening < len(data) / 4
    assert encoding < values.nbytes
    assert [view[-1] for view in views] == [values[-1]] * 3
    with pytest.raises(BufferError):
        mapped.close()


@pytest.mark.parametrize("dtype", ["u4", "i4", "u8", "i8"])
@pytest.mark.parametrize("length", [0, 2047, 2048, 2049, 20_001])
def test_quick4_joins_its_pieces(dtype, length):
    values = np.random.default_rng(length).integers(0, np.iinfo(dtype).max, length, dtype, endpoint=True)
    for variant in "standard", "quick-compression":
        assert np.array_equal(quick4.decode(quick4.encode(values, variant=variant), dtype=dtype), values)
    if dtype[0] == "i":
        with pytest.raises(crimp.Error, match=f"-7 at index {length} is negative"):
            quick4.encode(np.append(values, [-7, -1]).astype(dtype))


def test_a_long_call_lets_other_threads_run():
    data = ncrlite.encode(np.arange(0, 6_000_000, 3))
    is_inside, seen = False, threading.Event()

    def watch():
        while not seen.wait(0.001):
            if is_inside:
                seen.set()

    interval = sys.getswitchinterval()
    watcher = threading.Thread(target=watch)
    watcher.start()
    # Python does not force a thread switch here, so the watcher runs only if a call releases the GIL.
    sys.setswitchinterval(1000)
    try:
        for _ in range(500):
            is_inside = True
            ncrlite.decode(data)
            is_inside = False
            if seen.is_set():
                break
        assert seen.is_set()
    finally:
        sys.setswitchinterval(interval)
        seen.set()
        watcher.join()
