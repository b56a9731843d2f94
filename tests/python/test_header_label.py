"""gft-inspect's C header says which transform it holds, and holds that one."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, program, scene

import gft


def export(model, name):
    """The header's opening comment, and the first vector of each class."""
    program("inspect", model, "--set", name, "--c-header", "header.h", "--bits", 16)
    comment, code = Path("header.h").read_text().split("*/", 1)
    rows = re.findall(r"\*/\s*\{\s*\{(.*?)\}", code, re.S)
    return re.sub(r"\n \*", "", comment), np.array([row.split(",") for row in rows], int)


@pytest.mark.parametrize("transform", ["gft", "dct"])
def test_the_final_rotation_is_left_out(transform):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gft.Doubt)
        pictures = [scene(128, 128, 1)]
        gft.train(pictures, blocks=(4,), classes=2, rounds=2, transform=transform).save("m.gftm")
    comment, first = export("m.gftm", "luma4")
    assert f"holds the pure {transform.upper()}, not the coded transform" in comment
    assert "follows it with one rotation" in comment
    # The rotation would move the constant vector.
    assert first.shape == (2, 16)
    assert np.all(first == first[:, :1])


def test_format_1_has_no_rotation():
    comment, _ = export(ROOT / "codec/model/builtin-1.gftm", "chroma4")
    assert "holds the pure GFT, which is also the coded transform" in comment
