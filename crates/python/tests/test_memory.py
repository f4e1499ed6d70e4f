"""Buffers that close or change, memory that runs out, and interrupts. What could crash runs in its own process."""

import mmap
import os
import subprocess
import sys
import tempfile
import textwrap
import threading

import numpy as np
import pyarrow as pa
import pytest

import crimp
from crimp import column, ncrlite, pathdict, pfor, quick4

every_format = pytest.mark.parametrize("module", [ncrlite, pfor, quick4])
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")


def mapped(data):
    with tempfile.TemporaryFile() as file:
        file.write(data)
        file.flush()
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


def run_alone(*parts, environment=None):
    prelude = "import numpy as np, pytest; from crimp import column, ncrlite, pathdict, pfor, quick4"
    program = "\n".join(map(textwrap.dedent, (prelude, *parts)))
    subprocess.run([sys.executable, "-c", program], check=True, env=os.environ | (environment or {}))


@every_format
def test_a_map_stays_open_until_its_view_closes(module):
    for wrap in lambda m: m, memoryview, lambda m: np.ndarray(len(m), "u1", buffer=m), lambda m: np.frombuffer(m, "u1"):
        file = mapped(module.encode(range(100_000)))
        with module.View(wrap(file)) as view:
            with pytest.raises(BufferError):
                file.close()
            values = iter(view)
            assert view[50_000] == 50_000
        file.close()
        for use in (
            len,
            bytes,
            list,
            np.asarray,
            lambda view: view[0],
            lambda view: 1 in view,
            lambda _, v=values: next(v),
        ):
            with pytest.raises(ValueError, match="closed"):
                use(view)
        assert "closed" in repr(view)


@every_format
def test_a_buffer_of_an_unknown_owner_is_copied(module):
    class Liar(bytearray):
        base = bytes(100)

    for kind, wrap in (bytearray, lambda b: pa.BufferReader(b).read_buffer()), (Liar, lambda b: b):
        buffer = kind(module.encode([5, 6, 7]))
        view = module.View(wrap(buffer))
        buffer[:] = b"\xff" * len(buffer)
        assert list(view) == [5, 6, 7]


@every_format
def test_no_traceback_keeps_a_map_open(module):
    data = module.encode(range(1000))
    mistakes = [
        lambda m: module.decode(memoryview(m)[:-1]),
        lambda m: module.decode(m, dtype="u1"),
        lambda m: module.View(memoryview(m)[:-1]),
        lambda m: module.View(m)[1000],
        lambda m: module.View(m)[[1000]],
        lambda m: module.View(m).index(-1),
        lambda m: module.View(m).contains([1.5]),
        lambda m: module.View(m) | 5,
        lambda m: pathdict.PathSet(memoryview(m)),
        lambda m: pathdict.decode(memoryview(m)),
    ]
    for mistake in mistakes:
        with pytest.raises((ValueError, IndexError, TypeError)), mapped(data) as file:
            mistake(file)
        assert file.closed


def test_iterating_is_not_collecting():
    view = ncrlite.View(ncrlite.encode(range(100)), limit=50)
    assert sum(view) == sum(reversed(view))
    assert sum(reversed(view)) == 4950
    assert view == ncrlite.View(bytes(view))
    with pytest.raises(crimp.Error, match="limit"):
        view[::-1]


@on_linux
def test_a_lack_of_memory_is_a_memory_error():
    run_alone("""
        import resource
        many = ncrlite.View(ncrlite.encode(range(30_000_000)))
        zeros, noise = np.zeros(30_000_000, "u4"), np.random.default_rng(1).integers(0, 2**63, 8_000_000)
        packed, groups, rising = pfor.encode(zeros), quick4.encode(zeros), pfor.View(pfor.encode(range(30_000_000)))
        ordered, names = np.sort(noise), [f"/{number}/{number}" for number in range(700_000)]
        paths = pathdict.encode(f"/{a}/{b}" for a in range(1000) for b in range(1000))
        calls = [
            lambda: many[:], lambda: many[1:], lambda: ncrlite.decode(bytes(many)), lambda: pfor.decode(packed),
            lambda: quick4.decode(groups), lambda: pfor.encode(noise), lambda: quick4.encode(noise),
            lambda: ncrlite.encode(ordered), lambda: (rising | rising)[0], lambda: bytes(rising & rising),
            lambda: (rising - [1]).to_numpy(), lambda: (rising ^ [1])[0], lambda: many.contains(noise),
            lambda: pathdict.decode(paths), lambda: pathdict.encode(names),
        ]
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (5 << 20),) * 2)
        for call in calls:
            pytest.raises(MemoryError, call)
        assert len((rising - [1]) & (rising | [40_000_000])) == 29_999_999
        assert list((rising - [1]) & np.array([-1, 1, 2])) == [2]
    """)


@on_linux
def test_a_set_operator_never_aborts_for_lack_of_memory():
    run_alone(
        """
        import operator, resource
        noise = np.random.default_rng(1).integers(0, 2**40, 2_000_000)
        a, b = (ncrlite.View(ncrlite.encode_unsorted(part)) for part in (noise[:1_500_000], noise[500_000:]))
        failures, (_, hard) = 0, resource.getrlimit(resource.RLIMIT_AS)
        for megabytes in 1, 3, 6, 12, 24:
            for operate in operator.or_, operator.and_, operator.sub, operator.xor:
                for other in b, [1]:
                    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
                    resource.setrlimit(resource.RLIMIT_AS, (used + (megabytes << 20), hard))
                    try:
                        operate(a, other)
                    except MemoryError:
                        failures += 1
                    resource.setrlimit(resource.RLIMIT_AS, (hard, hard))
        assert failures > 0
    """,
        environment={"MALLOC_MMAP_THRESHOLD_": "65536"},
    )


@on_linux
@pytest.mark.parametrize(
    ("setup", "call"),
    [
        (r'data = b"\xd1\0\0" + b"\x80\2\3\1\0\1" * 100_000 + b"\0"', "column.stats(data)"),
        ("sets = [ncrlite.encode([1, 2**33])] * 200_000", "ncrlite.union_many(sets)"),
        ("sets = [bytearray(ncrlite.encode(range(0, 3000, 3)))] * 50_000", "ncrlite.union_many(sets)"),
    ],
)
def test_many_small_allocations_never_abort(setup, call):
    run_alone(
        setup,
        f"""
        import resource
        failures, (_, hard) = 0, resource.getrlimit(resource.RLIMIT_AS)
        for megabytes in 2, 5, 9, 14, 20, 28, 40, 55:
            used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (used + (megabytes << 20), hard))
            try:
                {call}
            except MemoryError:
                failures += 1
            resource.setrlimit(resource.RLIMIT_AS, (hard, hard))
        assert failures > 0
    """,
    )


@pytest.mark.parametrize("module", [column, ncrlite, pfor, quick4])
@pytest.mark.parametrize("is_writable", [True, False])
def test_an_array_that_changes_gives_no_new_values(module, is_writable):
    first = np.arange(200_000) * 10
    # Any mix of the first two ascends. The third has a value that only some formats take.
    states = [first, first + np.random.default_rng(0).integers(1, 9, len(first)), np.append(first[:-1], -1)]
    changing, is_done = first.copy(), threading.Event()
    given = changing.view()
    given.flags.writeable = is_writable

    def change():
        while not is_done.is_set():
            for state in states:
                changing[:] = state

    thread = threading.Thread(target=change)
    thread.start()
    try:
        encoded = []
        while len(encoded) < 40:
            try:
                encoded.append(module.encode(given))
            except crimp.Error as error:
                assert "-1 at index 199999 is negative" in str(error)
    finally:
        is_done.set()
        thread.join()
    for data in encoded:
        assert (module.decode(data, dtype="i8") == states).any(axis=0).all()


@on_linux
def test_an_interrupt_in_a_first_long_call_is_one():
    run_alone("""
        import os, signal, threading, time
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.02, os.kill, (os.getpid(), signal.SIGINT)).start()
            ncrlite.decode(bytes.fromhex("8080802800a00a"), dtype="u4")
            time.sleep(60)
    """)
