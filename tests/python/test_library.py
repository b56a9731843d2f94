"""Each function gives what the programs give, from any layout, and refuses what it cannot take."""

import gc
import pickle
from pathlib import Path

import numpy as np
import pytest
from conftest import layouts, program, save_pam, scene, walks

import gft


@pytest.mark.filterwarnings("ignore:the last channel is taken as alpha")
@pytest.mark.parametrize(("channels", "white"), [(1, 255), (2, 65535), (3, 1023), (4, 15)])
def test_streams_and_pixels_are_the_programs(channels, white):
    picture = scene(channels=channels, white=white)
    save_pam("in.pam", picture, white)
    for name, value in ("step", 12), ("quality", 40), ("psnr", 33), ("effort", 2):
        report = program("encode", "in.pam", "-o", "in.gft", f"--{name}", value)
        stream = gft.encode(picture, max_value=white, **{name: value})
        assert stream == Path("in.gft").read_bytes()
    assert all(gft.encode(view, max_value=white, effort=2) == stream for view in layouts(picture))
    assert gft.stream_info(stream) == (48, 64, channels, white)

    decoded = gft.decode(bytearray(stream))[::1]
    gc.collect()
    program("decode", "in.gft", "-o", "out.pam")
    assert (decoded.shape, decoded.dtype) == (picture.shape, picture.dtype)
    samples = decoded.astype(decoded.dtype.newbyteorder(">")).tobytes()
    assert Path("out.pam").read_bytes().endswith(samples)
    assert gft.measure(picture, decoded, max_value=white) == pytest.approx(report["psnr"])


@pytest.mark.filterwarnings("ignore:the images are too few")
def test_a_model_is_the_programs_and_survives_files_and_pickles():
    pictures = [scene(seed=seed) for seed in range(3)]
    for index, picture in enumerate(pictures):
        save_pam(f"{index}.pam", picture)
    options = "--blocks 8 --classes 3 --rounds 2 --holdout 1 --seed 5 --prior dct:2 --rho 0.2"
    report = program("train", ".", "-o", "theirs.gftm", *options.split())
    told = []
    model = gft.train(
        np.asfortranarray(pictures), blocks=(8,), classes=3, rounds=2, holdout=1, seed=5,
        prior="dct:2", rho=0.2, progress=told.append,
    )  # fmt: skip
    model.save("ours.gftm")
    assert Path("ours.gftm").read_bytes() == Path("theirs.gftm").read_bytes()
    assert model.report.bd_rate == pytest.approx(report["holdout"]["bd_rate"])
    assert told == pytest.approx([0, told[1], 1])

    stream = gft.encode(pictures[0], 12, pickle.loads(pickle.dumps(model)))
    assert gft.measure(pictures[0], gft.decode(stream, gft.Model.load("ours.gftm"))) > 33
    with pytest.raises(gft.Error, match=f"another model: {model.id}, which is not built in"):
        gft.decode(stream)
    assert gft.train(pictures, base=model, rounds=1).families == model.families


def test_labelled_blocks_give_each_label_its_graph():
    rows = walks(2400, 4).reshape(600, 4, 4)
    blocks = np.concatenate([rows, rows.transpose(0, 2, 1)])
    model = gft.train_on_blocks(blocks, [0] * 600 + [1] * 600, rho=0.01)
    laplacian = model.graphs("luma4").laplacian
    assert laplacian[0, 5, 6] < -0.5 < laplacian[0, 5, 9]
    assert laplacian[1, 5, 9] < -0.5 < laplacian[1, 5, 6]


def test_a_graph_is_the_programs():
    cov = np.cov(walks().T)
    np.save("cov.npy", cov)
    program("learn", "--cov", "cov.npy", "--rho", 0.1, "-o", "L.npy")
    graph = gft.learn_graph(cov, prior="constant", rho=0.1)
    assert np.array_equal(graph.laplacian, np.load("L.npy"))
    assert all(np.array_equal(gft.learn_graph(v).laplacian, graph.laplacian) for v in layouts(cov))
    assert graph.gap < 1e-4
    assert graph.edges == np.count_nonzero(graph.weights) / 2
    assert np.allclose(graph.basis @ graph.laplacian @ graph.basis.T, np.diag(graph.eigenvalues))

    columns = np.linalg.qr(walks(8, 2))[0]
    assert np.allclose(gft.learn_graph(cov, columns).basis[:2], columns.T)
    assert 0 < gft.learn_graph(cov, rho="auto", count=300).rho < cov.max()
    with pytest.warns(gft.Doubt, match="unfinished"):
        gft.learn_graph(cov, max_iterations=1)


def test_bd_rate_of_a_scaled_curve():
    bpp, psnr = np.array([0.25, 0.5, 1, 2]), [30, 33, 36, 39]
    assert gft.bd_rate(bpp, psnr, 0.8 * bpp[::-1], psnr[::-1]) == pytest.approx(-20)
    assert gft.bd_psnr(bpp, psnr, bpp / 2, psnr, "akima") == pytest.approx(3)


GREY = scene(channels=1)
MASKED = np.ma.masked_greater(GREY, 100)


@pytest.mark.parametrize(
    ("call", "kind", "text"),
    [
        (lambda: gft.encode(GREY / 255), TypeError, "uint8 or uint16, not float64"),
        (lambda: gft.encode(GREY.astype(np.int16)), TypeError, "not int16"),
        (lambda: gft.encode(scene().T), gft.Error, r"not \(3, 64, 48\)"),
        (lambda: gft.encode(GREY[:0]), gft.Error, r"not \(0, 64\)"),
        (lambda: gft.encode(MASKED), gft.Error, "masked"),
        (lambda: gft.encode(GREY, max_value=15), gft.Error, "above its max_value"),
        (lambda: gft.encode(GREY, step=np.nan), gft.Error, "step must be"),
        (lambda: gft.encode(GREY, 12, bpp=1), gft.Error, "only one"),
        (lambda: gft.encode(GREY, effort=2**32 + 1), gft.Error, "effort must be"),
        (lambda: gft.encode(GREY, bpp=0.001), gft.Error, "no step reaches.*nearest"),
        (lambda: gft.encode(GREY, model="a.gftm"), TypeError, "Model.load"),
        (lambda: gft.decode(b""), gft.Error, "not a gft stream"),
        (lambda: gft.decode(gft.encode(GREY)[:-1]), gft.Error, "damaged"),
        (lambda: gft.decode(gft.encode(GREY), max_pixels=99), gft.Error, "64x48.*max_pixels"),
        (lambda: gft.Model.load(__file__), gft.Error, "test_library.py: not a gft model"),
        (lambda: gft.Model.builtin().save("no/m.gftm"), FileNotFoundError, "no/m.gftm"),
        (lambda: gft.train([]), gft.Error, "no images"),
        (lambda: gft.train(scene()), gft.Error, "put it in a list"),
        (lambda: gft.train([GREY], blocks=(5,)), gft.Error, "not 5"),
        (lambda: gft.train([GREY], holdout=1), gft.Error, "holdout: it leaves none"),
        (lambda: gft.train([GREY], 4, 1, progress=lambda _: 1 / 0), ZeroDivisionError, "zero"),
        (lambda: gft.train_on_blocks(np.ones((2, 4, 4)), [0, -1]), gft.Error, "index 1 is -1"),
        (lambda: gft.learn_graph([[1, 0.5], [0, 1]]), gft.Error, r"symmetric.*\(., .\)"),
        (lambda: gft.learn_graph([[1, 2], [2, 1]]), gft.Error, "eigenvalue -1"),
        (lambda: gft.learn_graph([[np.nan]]), gft.Error, "finite|NaN"),
        (lambda: gft.learn_graph(np.eye(2) * 1j), TypeError, "real numbers"),
        (lambda: gft.learn_graph(np.ones((2, 3))), gft.Error, "square"),
        (lambda: gft.learn_graph(np.eye(3), np.ones(2)), gft.Error, "3 rows"),
        (lambda: gft.learn_graph(np.eye(3), np.ones(3)), gft.Error, "orthonormal"),
        (lambda: gft.learn_graph(np.eye(4), np.ones((4, 2, 3))), gft.Error, r"\(4, 2, 3\)"),
        (lambda: gft.learn_graph(np.eye(4), np.ones((4, 0))), gft.Error, r"\(4, 0\)"),
        (lambda: gft.learn_graph(np.eye(3), rho=np.eye(3)), TypeError, r"rho.*shape \(3, 3\)$"),
        (lambda: gft.train([GREY], transform=np.eye(8)), gft.Error, r"array of shape \(8, 8\)$"),
        (lambda: gft.train([GREY], transform=[[0] * 99]), gft.Error, r"0, \.\.\.\]\]$"),
        (lambda: gft.train([GREY], solver="x"), gft.Error, "exact, .*, cgl, not 'x'"),
        (lambda: gft.learn_graph(np.eye(3), rho="auto"), gft.Error, "needs count"),
        (lambda: gft.measure(GREY, GREY.T), gft.Error, "one shape"),
        (lambda: gft.bd_rate([1, 2], [30, 33], [1, 2], [40]), gft.Error, "2 rates and 1"),
        (lambda: gft.bd_rate([1, 2], [30, 33], [1, 2], [40, 43]), gft.Error, "overlap"),
    ],
)
def test_refusals(call, kind, text):
    with pytest.raises(kind, match=text):
        call()
