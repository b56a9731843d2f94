"""The codecs in real Zarr. Under Zarr 2, this runs again in the Python that GFT_ZARR3 names."""

import os
import pickle
import runpy
import struct
import subprocess
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import zarr
from conftest import BUILD, ROOT, bands

import gft

ZARR_3 = int(zarr.__version__.split(".")[0]) >= 3


@pytest.fixture(params=[2, 3] if ZARR_3 else [2])
def create(request):
    """Makes an array in each format, with edge chunks on every axis."""

    def make(dtype, shape=(5, 20, 27), chunks=(4, 16, 16), fill_value=0, order="C", **codec):
        common = {"shape": shape, "chunks": chunks, "dtype": dtype, "fill_value": fill_value}
        if not ZARR_3:
            return zarr.open("a", mode="w", order=order, compressor=gft.zarr.Gft(**codec), **common)
        common.update(overwrite=True, zarr_format=request.param)
        if request.param == 2:
            return zarr.create_array("a", order=order, compressors=gft.zarr.Gft(**codec), **common)
        common.update(config={"order": order}, compressors=None)
        return zarr.create_array("a", serializer=gft.zarr.GftSerializer(**codec), **common)

    return make


def read():
    return zarr.open("a", mode="r")[:]


def stored_bytes():
    return sum(path.stat().st_size for path in Path("a").rglob("[0-9]*") if path.is_file())


def worst(a, b):
    return np.abs(a.astype(float) - b).max()


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["u1", "i1", ">u2", "<i2", "<f4", ">f8"])
def test_every_type_and_order(create, dtype, order):
    values = bands((5, 20, 27), dtype)
    create(dtype, order=order)[:] = values
    assert np.array_equal(read(), values)
    lossless = stored_bytes()
    create(dtype, order=order, max_error=2)[:] = values
    assert 1 < worst(read(), values) <= 2
    assert stored_bytes() < lossless
    assert np.array_equal(zarr.open("a", mode="r")[:4, :16, :16], read()[:4, :16, :16])


@pytest.mark.parametrize("fill_value", [np.nan, 9.96921e36, -1e7, -np.inf])
def test_the_padding_of_edge_chunks_costs_little(create, fill_value):
    values = bands((5, 20, 27), "f4")
    create("f4", max_error=0.01)[:] = values
    plain = stored_bytes()
    values[1, 2, 3] = fill_value
    create("f4", fill_value=fill_value, max_error=0.01)[:] = values
    np.testing.assert_allclose(read().astype(float), values, rtol=0, atol=0.01)
    assert stored_bytes() < 1.15 * plain


@pytest.mark.parametrize(("dtype", "max_error"), [("i2", 3), ("f4", 0.003)])
def test_the_bound_holds_however_often_a_chunk_is_rewritten(create, dtype, max_error):
    values = bands((4, 12, 16), dtype) * np.arange(1, 13, dtype=dtype)[:, None]
    array = create(dtype, values.shape, max_error=max_error)
    for row in range(12):
        array[:, row] = values[:, row]
    assert worst(read(), values) <= max_error


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "f4", "f8"])
def test_any_bits_keep_any_bound_and_then_stay_as_they_are(dtype):
    noise = np.frombuffer(np.random.default_rng(0).bytes(4096), dtype).reshape(-1, 32)
    near = (bands((8, 32), "f8") + 1e5).astype(dtype) if dtype[0] == "f" else np.sort(noise)
    for values in noise, near:
        finite = np.isfinite(values)
        for max_error in 5e-324, 1e-9, 0.02, 1, 2.5, 100, 7e4, 1e308:
            codec = gft.zarr.Gft(max_error)
            once = codec.decode(codec.encode(values))
            assert worst(once[finite], values[finite]) <= max_error
            assert once[~finite].tobytes() == values[~finite].tobytes()
            assert codec.decode(codec.encode(once)).tobytes() == once.tobytes()


def test_a_chunk_is_as_the_reference_says():
    values = np.asfortranarray([[0.1, 2.3, np.inf], [-1.4, 1e30, 0.8]], ">f4")
    data = gft.zarr.Gft(0.3).encode(values)
    *head, size = struct.unpack_from("<4sBBBdI", data)
    assert head == [b"gftz", 1, 3, 4, 38 / 64]
    np.testing.assert_equal(gft.decode(data[19 : 19 + size]), [[0, 4, np.nan], [-2, np.nan, 1]])
    assert zlib.decompress(data[19 + size : -4]) == struct.pack("<2f", np.inf, 1e30)
    assert data[-4:] == struct.pack("<I", zlib.crc32(data[:-4]))
    plain = bands((3, 4), "u2")
    assert np.array_equal(gft.decode(gft.zarr.Gft().encode(plain)), plain)


def test_several_threads(create):
    values = bands((8, 2, 20, 27), "u2")
    array = pickle.loads(pickle.dumps(create("u2", values.shape, (1, 2, 16, 16), max_error=1)))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(array.__setitem__, range(8), values))
        assert worst(np.array(list(pool.map(array.__getitem__, range(8)))), values) == 1


def test_an_array_keeps_its_model_or_names_it(create):
    values = bands((4, 20, 27), "u1")
    model = gft.train([values], stack=True)
    create("u1", values.shape, step=4, model=model)[:] = values
    kept = read()
    assert 0 < np.std(kept.astype(int) - values) < 2

    model.save("bands.gftm")
    create("u1", values.shape, step=4, model="bands.gftm")[:] = values
    assert np.array_equal(read(), kept)
    gft.train([values[::-1]], stack=True).save("bands.gftm")
    with pytest.raises(gft.Error, match=f"the model {model.id}, but /.*/bands.gftm holds"):
        read()
    os.remove("bands.gftm")
    assert zarr.open("a", mode="r").shape == values.shape
    with pytest.raises(gft.Error, match=f"the model {model.id}, .* at /.*/bands.gftm"):
        read()


def test_refusals(create):
    with pytest.raises(gft.Error, match="floats need max_error"):
        create("f4", step=1)[:] = 1
    with pytest.raises(gft.Error, match="(two or more|2 to 8) axes"):
        create("u1", (9,), (9,))[:] = 1
    with pytest.raises(TypeError, match="not int32"):
        create("i4")[:] = 1
    codec = gft.zarr.Gft(0.5)
    data = codec.encode(bands((8, 8), "f4"))
    for damaged in data[:-1], data[:4], data[:9] + b"?" + data[10:]:
        with pytest.raises(gft.Error, match="damaged"):
            codec.decode(damaged)


def test_a_reader_only_installs_the_package(create):
    """The package's entry points, laid out as pip does."""
    info = Path("site/gft-1.dist-info")
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Name: gft\nVersion: 1\n")
    backend = runpy.run_path(str(ROOT / "tools/python/backend.py"))
    (info / "entry_points.txt").write_bytes(backend["_ENTRY_POINTS"])
    create("u2", max_error=1)[:] = bands((5, 20, 27), "u2")
    code = "import numpy, zarr; numpy.save('read.npy', zarr.open('a', mode='r')[:])"
    environment = {**os.environ, "PYTHONPATH": f"{info.parent.resolve()}:{BUILD}/python"}
    subprocess.run([sys.executable, "-c", code], check=True, env=environment)
    assert np.array_equal(np.load("read.npy"), read())


if not ZARR_3:

    @pytest.mark.skipif("GFT_ZARR3" not in os.environ, reason="GFT_ZARR3 is not set")
    def test_all_of_this_in_zarr_3():
        python = os.environ["GFT_ZARR3"]
        subprocess.run([python, "-c", "import zarr.abc.codec"], check=True)
        subprocess.run([python, "-B", "-m", "pytest", "-q", "--tb=short", __file__], check=True)
