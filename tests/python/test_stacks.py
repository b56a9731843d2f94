"""Stacks, and the bound on the error."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from conftest import bands, layouts, program, scene

import gft
from gft import _stacks


@pytest.mark.parametrize("dtype", _stacks.TYPES)
def test_every_type_and_layout_comes_back_within_the_bound(dtype):
    array = bands((2, 3, 9, 14), dtype)
    stream = gft.encode(array, stack=True, max_error=2)
    assert all(gft.encode(view, stack=True, max_error=2) == stream for view in layouts(array))
    decoded, info = gft.decode(stream), gft.stream_info(stream)
    assert (decoded.shape, decoded.dtype) == (info.shape, info.dtype) == (array.shape, array.dtype)
    assert (info, info.stack, info.max_error, info.model_id) == ((9, 14, 6, 0), True, 2, None)
    assert 1 < np.abs(decoded.astype(float) - array).max() <= 2
    for out in layouts(np.zeros_like(array)):
        if out.flags.writeable:
            assert gft.decode(stream, out=out) is out
            assert np.array_equal(out, decoded)
    assert gft.decode(gft.encode(array, stack=True, max_error=0)).tobytes() == array.tobytes()


@pytest.mark.parametrize(
    "options",
    [{"max_error": 1}, {"step": 0.1, "across": "dct"}, {"psnr": 50, "peak": 999}, {"effort": 2}],
)
def test_streams_are_the_programs(options):
    array = bands((5, 24, 32), "int16")
    np.save("in.npy", array)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    program("encode", "in.npy", "--stack", "-o", "in.gft", *flags)
    assert gft.encode(array, stack=True, **options) == Path("in.gft").read_bytes()


def test_a_picture_keeps_its_bound():
    picture = scene()
    assert np.array_equal(gft.decode(gft.encode(picture, max_error=0)), picture)
    stream = gft.encode(picture, max_error=3)
    assert np.abs(gft.decode(stream).astype(int) - picture).max() == 3
    info = gft.stream_info(stream)
    assert (info.shape, info.stack, info.max_error) == ((48, 64, 3), False, 3)


def test_nan_and_infinities_stay_in_place():
    array = bands((3, 16, 16), "float32")
    array[0, :5], array[1, 2, 3], array[2, 0, 0] = np.nan, np.inf, -np.inf
    decoded = gft.decode(gft.encode(array, stack=True, max_error=0.01))
    np.testing.assert_allclose(decoded, array, rtol=0, atol=0.01)


def test_a_bound_that_is_too_fine_names_one_that_works():
    array = bands((2, 8, 8), "float64")
    with pytest.raises(gft.Error, match="too fine") as refusal:
        gft.encode(array, stack=True, max_error=1e-12)
    finest = float(str(refusal.value).split("give ")[1].split()[0])
    decoded = gft.decode(gft.encode(array, stack=True, max_error=finest))
    assert np.abs(decoded - array).max() <= finest < 1e-4


@pytest.mark.parametrize("dtype", ["<u2", ">u2"])
def test_memory_maps_are_not_copied(dtype):
    source, out = (np.memmap(name, dtype, "w+", shape=(40, 128, 128)) for name in "ab")
    source[:] = 300
    tracemalloc.start()
    gft.decode(gft.encode(source, stack=True, max_error=0), out=out)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.all(out == 300)
    assert most < source.nbytes / 10


def test_a_model_of_stacks_codes_their_like():
    whole = bands((24, 64, 32), "uint8")
    model = gft.train([whole[:, :48]], stack=True)
    assert bytes(gft.train([whole[:, :48].copy()], stack=True)) == bytes(model)
    assert (model.planes, model.graphs(model.families[0]).basis.shape[1:]) == (24, (24, 24))
    tile = whole[:, 48:, :16]
    stream = gft.encode(tile, 4, model, stack=True)
    assert gft.stream_info(stream).model_id == model.id
    assert np.std(gft.decode(stream, model).astype(int) - tile) < 2
    with pytest.raises(gft.Error, match=r"for 24 planes, and \(23, 16, 16\) has 23"):
        gft.encode(tile[1:], 40, model, stack=True)


CUBE = bands((3, 8, 8), "uint8")
STREAM = gft.encode(CUBE, stack=True, max_error=0)


def stack(array, **options):
    return gft.encode(array, stack=True, **options)


@pytest.mark.parametrize(
    ("call", "kind", "text"),
    [
        (lambda: stack(CUBE.astype(int)), TypeError, "or float64, not int64"),
        (lambda: stack(CUBE.astype("f2")), TypeError, "not float16"),
        (lambda: stack(CUBE.ravel()), gft.Error, r"2 to 8 axes.*not \(192,\)"),
        (lambda: stack(CUBE[:0]), gft.Error, r"not \(0, 8, 8\)"),
        (lambda: stack(np.ma.masked_less(CUBE, 50)), gft.Error, r"filled\(numpy.nan\)"),
        (lambda: stack(list(np.ma.masked_less(CUBE, 50))), gft.Error, "masked"),
        (lambda: stack(CUBE, max_error=-1), gft.Error, "max_error must be"),
        (lambda: stack(CUBE, max_error=1, psnr=40), gft.Error, "one of psnr and max_error"),
        (lambda: stack(CUBE, across="pca"), gft.Error, "graph, klt, dct, none"),
        (lambda: stack(CUBE, max_value=255), gft.Error, "for pictures"),
        (lambda: stack(scene(), max_error=0), gft.Doubt, "channels first"),
        (lambda: gft.train(CUBE, stack=True), gft.Error, "one stack.*put it in a list"),
        (lambda: gft.train([CUBE, CUBE[1:]], stack=True), gft.Error, r"images\[1\]: "),
        (lambda: gft.train([CUBE], 8, stack=True), gft.Error, "stacks take only"),
        (lambda: gft.encode(CUBE), gft.Error, "use stack=True"),
        (lambda: gft.encode(CUBE[0] / 2), TypeError, "use stack=True"),
        (lambda: gft.encode(CUBE[0], across="dct"), gft.Error, "needs stack=True"),
        (lambda: gft.decode(STREAM[:-1]), gft.Error, "damaged"),
        (lambda: gft.decode(STREAM, max_pixels=191), gft.Error, "3x8x8.*max_pixels"),
        (lambda: gft.decode(STREAM, out=CUBE.astype("i1")), gft.Error, r"\(3, 8, 8\) of uint8"),
        (lambda: gft.decode(STREAM, out=np.broadcast_to(CUBE, (3, 8, 8))), TypeError, "written"),
    ],
)
def test_refusals(call, kind, text):
    with pytest.raises(kind, match=text):
        call()
