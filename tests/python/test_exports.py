"""The forms in which gft-inspect and the package export a transform agree, in both formats."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, program, save_pam, scene

import gft


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    path = tmp_path_factory.mktemp("exports") / "second.gftm"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gft.Doubt)
        gft.train([scene(128, 128, 1)], blocks=(4, 8, 16), classes=2, rounds=2).save(path)
    return {1: ROOT / "codec/model/builtin-1.gftm", 2: path}


def header_array(name):
    """The real matrices, or the scans, that a name in header.h stands for."""
    text = re.sub(r"/\*.*?\*/", "", Path("header.h").read_text(), flags=re.S)
    shape, body = re.search(rf"gft_{name}(\[.*?) =(.*?);", text, re.S).groups()
    numbers = np.array(re.findall(r"-?\d+", body), int).reshape(
        [*map(int, re.findall(r"\d+", shape))]
    )
    if not name.endswith("_basis"):
        return numbers
    return numbers / 2.0 ** header_array(name.replace("_basis", "_shift"))[:, None, None]


def dct(n):
    k, x = np.mgrid[:n, :n]
    return np.sqrt((2 - (k == 0)) / n) * np.cos(np.pi * k * (x + 0.5) / n)


@pytest.mark.parametrize(
    ("version", "name", "parts"),
    [
        (1, "chroma4", [""]),
        (1, "chroma16", ["_vertical", "_horizontal"]),
        (2, "luma4x8", [""]),
        (2, "luma8x16", ["_core"]),
        (2, "luma16", ["_core"]),
    ],
)
def test_every_form_is_one_transform(models, version, name, parts):
    options = f"--set {name} --npy . --c-header header.h --bits 16 --png . --html page.html --top 1"
    report = program("inspect", models[version], *options.split())
    height, width = (report["sets"][0][side] for side in ("height", "width"))
    assert report["format"] == version
    laplacian, basis, spectrum = (
        np.load(f"{name}_{array}.npy")[1] for array in ("laplacian", "basis", "spectrum")
    )
    assert np.allclose(basis @ basis.T, np.eye(height * width), atol=1e-3)
    assert np.allclose(basis @ laplacian @ basis.T, np.diag(spectrum), atol=2e-3 * spectrum[-1])
    assert np.all(spectrum[:-1] <= 1.001 * spectrum[1:])

    for part in parts:
        graphs = gft.Model.load(models[version]).graphs(name + part)
        assert graphs.block_shape == (height, width)
        assert np.array_equal(graphs.laplacian, np.load(f"{name}{part}_laplacian.npy"))
        assert np.array_equal(graphs.basis, np.load(f"{name}{part}_basis.npy"))

    if parts == [""]:
        assert np.array_equal(header_array(f"{name}_basis")[1], basis)
        return
    if parts == ["_core"]:
        lines = [header_array(f"{name}_{way}_dct_basis")[0] for way in ("vertical", "horizontal")]
        core, whole = header_array(f"{name}_core_basis")[1], np.kron(*lines)
        corner = (np.arange(8)[:, None] * width + np.arange(8)).ravel()
        whole[corner] = core @ whole[corner]
        assert np.allclose(core @ np.kron(dct(8), dct(8)), graphs.basis[1])
    else:
        whole = np.kron(*(header_array(f"{name}{part}_basis")[1] for part in parts))
    whole = whole[header_array(f"{name}_scan")[1]]
    assert np.allclose((basis @ whole.T).max(axis=0), 1, atol=1e-3)
    if parts == ["_core"]:
        assert np.allclose(header_array(f"{name}_basis")[1], whole, atol=1e-4)


def test_integers_are_the_headers(models):
    graphs = gft.Model.load(models[2]).graphs("luma8")
    report = program("inspect", models[2], "--set", "luma8", "--c-header", "header.h")
    rounded = gft.integer_basis(graphs.basis[0], 8, graphs.variances[0])
    assert np.array_equal(rounded.integers / 2**rounded.shift, header_array("luma8_basis")[0])
    assert rounded.gain_loss == pytest.approx(report["sets"][0]["classes"][0]["gain_loss"])


def test_halves_and_turned_blocks_are_counted_and_dumped(models):
    picture = scene(128, 128, 1)
    save_pam("in.pam", np.hstack([picture, picture.T]))
    program("encode", "in.pam", "-m", models[2], "-o", "in.gft")
    sets = {each["name"]: each for each in program("inspect", "in.gft", "-m", models[2])["sets"]}
    assert sum(each["pixels"] for each in sets.values()) == 2 * picture.size
    assert sum(each["turned_blocks"] for each in sets.values()) > 0
    assert any("x" in name for name in sets)
    size = min(size for size in (4, 8, 16, 32) if f"luma{size}" in sets)
    dump = "--dump-blocks", "blocks.npy", "--dump-size", size
    program("encode", "in.pam", "-m", models[2], "-o", "in.gft", *dump)
    assert len(np.load("blocks.npy")) == sets[f"luma{size}"]["blocks"]
