"""The codec for Zarr's format 3, through Zarr itself."""

import json
import tracemalloc

import numpy as np
import pytest

import crimp

zarr = pytest.importorskip("zarr", minversion="3.1")

from zarr.codecs import Crc32cCodec, TransposeCodec

from crimp.zarr import Column

DTYPES = ["?", "i1", "u1", "<i2", ">i2", "<u2", ">u4", "<i4", ">i8", "<u8", "<M8[ns]", ">M8[D]", "<m8[10s]"]


def create(store, **settings):
    return zarr.create_array(store, **{"serializer": Column(), "compressors": None, **settings})


def numbers(shape, dtype):
    values = np.random.default_rng(3).integers(-9, 99, shape).cumsum().reshape(shape)
    values.flat[:1] = np.iinfo(np.int64).min
    return values.astype(dtype)


def same(found, expected):
    return np.asarray(found).astype(expected.dtype).tobytes() == expected.tobytes()


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"config": {"order": "F"}},
        {"shards": (14, 10, 6)},
        {"filters": [TransposeCodec(order=(2, 0, 1))]},
        {"serializer": Column("small"), "compressors": "auto"},
    ],
    ids=["plain", "fortran", "shards", "transposed", "small-and-zstd"],
)
def test_arrays_come_back(tmp_path, dtype, settings):
    values = numbers((20, 11, 4), dtype)
    create(tmp_path, shape=values.shape, chunks=(7, 5, 3), dtype=dtype, **settings)[...] = np.asfortranarray(values)
    array = zarr.open_array(tmp_path)
    assert array.dtype.newbyteorder("=") == values.dtype.newbyteorder("=")
    assert same(array[...], values)
    assert same(array[3:19:2, 10, 1:], values[3:19:2, 10, 1:])
    array[6:9, 4:6] = values[6:9, 4:6] = values[1, 1, 1]
    assert same(array[...], values)


@pytest.mark.parametrize("shape", [(), (1,), (0, 3), (150_000,)])
def test_any_shape(tmp_path, shape):
    values = numbers(shape, "i8")
    array = create(tmp_path, shape=shape, chunks=tuple(max(size, 1) for size in shape), dtype="i8")
    array[...] = values
    assert same(array[...], values)


def test_what_was_never_written_is_the_fill_value(tmp_path):
    array = create(tmp_path, shape=(10,), chunks=(4,), dtype="i2", fill_value=-999)
    array[5] = 7
    array[9] = 8
    assert array[...].tolist() == [-999] * 5 + [7, -999, -999, -999, 8]
    assert crimp.column.decode((tmp_path / "c/2").read_bytes()).tolist() == [-999, 8, -999, -999]


@pytest.mark.parametrize("dtype", ["f4", "f8", "c8"])
@pytest.mark.parametrize("shards", [None, (4,)])
def test_other_types_are_refused_as_early_as_zarr_allows(tmp_path, dtype, shards):
    with pytest.raises(crimp.Error, match=f"holds integers, datetime64 and timedelta64, not {np.dtype(dtype)}"):
        create(tmp_path, shape=(8,), chunks=(2,), shards=shards, dtype=dtype)[...] = 1
    is_refused_late = dtype.startswith("f") and zarr.__version__.startswith(("3.1.", "3.2."))
    assert [file.name for file in tmp_path.iterdir()] == (["zarr.json"] if is_refused_late else [])


@pytest.mark.filterwarnings("ignore:Numcodecs codecs")
@pytest.mark.parametrize("shards", [None, (6,)])
def test_a_filter_may_turn_floats_into_integers(tmp_path, shards):
    codecs = pytest.importorskip("zarr.codecs.numcodecs")
    scale, values = codecs.FixedScaleOffset(offset=0, scale=4, dtype="<f4", astype="<i2"), np.arange(9, dtype="f4") / 4
    create(tmp_path, data=values, chunks=(3,), shards=shards, filters=[scale])
    assert same(zarr.open_array(tmp_path)[...], values)


def test_the_goal_is_the_one_setting(tmp_path):
    create(tmp_path, shape=(8,), dtype="u1", serializer={"name": "crimp.column"})
    stored = json.loads((tmp_path / "zarr.json").read_text())["codecs"]
    assert stored == [{"name": "crimp.column", "configuration": {"goal": "fast"}}]
    for settings in {"goal": "tiny"}, {"level": 3}, "fast":
        with pytest.raises(crimp.Error):
            Column.from_dict({"name": "crimp.column", "configuration": settings})


def test_a_damaged_chunk_is_an_error_and_allocates_little(tmp_path):
    array = create(tmp_path, shape=(100,), chunks=(100,), dtype="i8")
    array[...] = values = numbers((100,), "i8")
    intact, whole = (tmp_path / "c/0").read_bytes(), crimp.column.encode(np.zeros(65_536, "i8"))
    vast = whole[:3] + whole[3:-1] * 1500 + whole[-1:]
    others = [crimp.column.encode(other) for other in (values[1:], values.view("u8"), values.view("M8[s]"))]
    for chunk in b"", intact[:-1], intact + b"\0", vast, *others:
        (tmp_path / "c/0").write_bytes(chunk)
        tracemalloc.start()
        with pytest.raises(crimp.Error):
            array[...]
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 1_000_000


@pytest.mark.parametrize("compressors", [None, "auto"])
def test_a_flipped_bit_in_any_byte_is_refused(tmp_path, compressors):
    values = numbers((100,), "i8")
    array = zarr.create_array(tmp_path, shape=(100,), dtype="i8", serializer=Column(), compressors=compressors)
    array[...] = values
    intact = (tmp_path / "c/0").read_bytes()
    # Zarr's default compressor, zstd, starts with a header in which some bits do not matter.
    for at in range(9 if compressors else 0, len(intact)):
        (tmp_path / "c/0").write_bytes(intact[:at] + bytes([intact[at] ^ 1]) + intact[at + 1 :])
        with pytest.raises((crimp.Error, RuntimeError)):
            array[...]


@pytest.mark.parametrize("dtype", ["u1", ">i2", "<M8[ns]"])
@pytest.mark.parametrize("settings", [{}, {"shards": (14, 10)}, {"compressors": Crc32cCodec()}])
def test_the_fused_pipeline_needs_no_event_loop(tmp_path, monkeypatch, dtype, settings):
    if not hasattr(zarr.core.codec_pipeline, "FusedCodecPipeline"):
        pytest.skip("this Zarr has no fused pipeline")
    values = numbers((20, 11), dtype)
    with monkeypatch.context() as patch:
        patch.setattr(Column, "_encode_single", None)
        patch.setattr(Column, "_decode_single", None)
        with zarr.config.set({"codec_pipeline.path": "zarr.core.codec_pipeline.FusedCodecPipeline"}):
            array = create(tmp_path, shape=values.shape, chunks=(7, 5), dtype=dtype, **settings)
            array[...] = values
            array[6:9, 4:6] = values[6:9, 4:6] = values[1, 1]
            assert same(array[...], values)
            assert same(array[3::2, 10], values[3::2, 10])
    assert same(zarr.open_array(tmp_path)[...], values)
