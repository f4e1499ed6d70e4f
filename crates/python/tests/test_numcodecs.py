"""The codec for Zarr's format 2: alone, and through whichever major version of Zarr is installed."""

import array
import pickle

import numpy as np
import pytest

import crimp

numcodecs = pytest.importorskip("numcodecs")
zarr = pytest.importorskip("zarr")

from crimp.numcodecs import Column


def create(store, codec, **settings):
    if zarr.__version__.startswith("2."):
        return zarr.create(store=str(store), compressor=codec, **settings)
    return zarr.create_array(store, zarr_format=2, compressors=codec, **settings)


@pytest.mark.parametrize("dtype", ["?", "i1", "u1", "<i2", ">i2", ">u4", "<i4", ">i8", "<u8", "<M8[ns]", ">m8[10s]"])
@pytest.mark.parametrize("order", "CF")
def test_arrays_come_back(tmp_path, dtype, order):
    values = np.random.default_rng(2).integers(-9, 99, 220).cumsum().reshape(20, 11)
    values[0, 0] = np.iinfo(np.int64).min
    values = values.astype(dtype)
    create(tmp_path, Column("small"), shape=values.shape, chunks=(7, 5), dtype=dtype, order=order)[...] = values
    stored = zarr.open_array(str(tmp_path))
    for index in ..., np.s_[7:14, 5:10], np.s_[3::2, 10]:
        assert stored[index].dtype == dtype
        assert stored[index].tobytes() == values[index].tobytes()


def test_what_was_never_written_is_the_fill_value(tmp_path):
    stored = create(tmp_path, Column(), shape=(6,), chunks=(4,), dtype=">i2", fill_value=-999)
    stored[5] = 7
    assert stored[...].tolist() == [-999] * 5 + [7]


def test_floats_are_refused_before_a_chunk_is_stored(tmp_path):
    stored = create(tmp_path, Column(), shape=(4,), chunks=(4,), dtype="f8")
    with pytest.raises(crimp.Error, match="not float64; scale the values"):
        stored[...] = 1.5
    assert not (tmp_path / "0").exists()


def test_a_damaged_chunk_is_an_error(tmp_path):
    stored = create(tmp_path, Column(), shape=(100,), chunks=(100,), dtype="i8")
    stored[...] = np.arange(100) ** 2
    intact, whole = (tmp_path / "0").read_bytes(), crimp.column.encode(np.zeros(65_536, "i8"))
    vast = whole[:3] + whole[3:-1] * 100_000 + whole[-1:]
    for chunk in b">", intact[:-1], intact + b"\0", vast, crimp.column.encode(np.arange(99)):
        (tmp_path / "0").write_bytes(chunk)
        with pytest.raises(ValueError):
            stored[...]


def test_it_keeps_the_contract_of_a_codec():
    codec = numcodecs.get_codec({"id": "crimp.column", "goal": "small"})
    assert codec == Column("small")
    assert Column("small") == pickle.loads(pickle.dumps(codec))
    assert pickle.loads(pickle.dumps(codec)) != Column()
    assert codec.get_config() == {"id": "crimp.column", "goal": "small"}
    assert repr(codec) == "Column(goal='small')"
    values = np.asfortranarray(np.arange(12, dtype=">i4").reshape(3, 4))
    data, memory = codec.encode(values), values.tobytes("A")
    for form in bytes, bytearray, memoryview, lambda data: array.array("b", data):
        assert codec.decode(form(data)).tobytes() == codec.decode(codec.encode(form(memory))).tobytes()
        assert codec.decode(codec.encode(form(memory))).tobytes() == memory
    for out in np.empty_like(values), bytearray(48):
        assert codec.decode(data, out) is out
        assert np.asarray(out).tobytes("A") == memory
    for out in bytearray(44), bytes(48):
        with pytest.raises(crimp.Error):
            codec.decode(data, out)
    with pytest.raises(crimp.Error, match="only fast, small"):
        Column("tiny")


@pytest.mark.parametrize("dtype", ["<i4", ">i2", "<M8[s]"])
@pytest.mark.parametrize("order", "CF")
def test_a_flipped_bit_in_any_byte_is_refused(tmp_path, dtype, order):
    values = (np.arange(35).reshape(5, 7) ** 2).astype(dtype)
    settings = {"shape": (5, 7), "chunks": (5, 7), "dtype": dtype, "order": order}
    create(tmp_path, Column(), **settings)[...] = values
    stored, intact = zarr.open_array(str(tmp_path)), (tmp_path / "0.0").read_bytes()
    assert np.array_equal(stored[...], values)
    for at in range(len(intact)):
        (tmp_path / "0.0").write_bytes(intact[:at] + bytes([intact[at] ^ 1]) + intact[at + 1 :])
        with pytest.raises(crimp.Error):
            stored[...]
