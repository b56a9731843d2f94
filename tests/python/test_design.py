import numpy as np
import pytest
from conftest import program, save_pam, scene

import gft

TARGET = {"name": "own", "family": "dense", "tables": [{"name": "k", "size": [4, 4]}]}


def slanted_blocks(count=600):
    walks = np.random.default_rng(0).normal(size=(count, 7)).cumsum(axis=1)
    return walks[:, np.add.outer(range(4), range(4))]


def test_it_gives_the_programs_tables():
    save_pam("in.pam", scene(96, 96, 1))
    program("encode", "in.pam", "-o", "in.gft", "--step", 6, "--residuals", "in.gftr")
    report = program("design", "in.gftr", "--target", "vvc-mts", "-o", "theirs", "--effort", 1)
    kernels, theirs = gft.design("in.gftr", "vvc-mts", effort=1), gft.Kernels.load("theirs")
    assert kernels.report == report
    assert list(kernels.tables) == ["mts4", "mts8", "mts16", "mts32"]
    assert all(np.array_equal(table, theirs.tables[name]) for name, table in kernels.tables.items())


def test_arrays_train_kernels_that_can_be_saved_and_scored():
    seen = []
    kernels = gft.design(slanted_blocks(), TARGET, effort=1, progress=seen.append)
    assert kernels.gain < -5
    assert seen[-1] == 1
    assert kernels.laplacians["k"].shape == (1, 1, 16, 16)
    kernels.save("kernels")
    loaded = gft.Kernels.load("kernels")
    assert loaded.score(slanted_blocks())["gain"] < -5
    assert loaded.score(slanted_blocks()[:, ::-1])["gain"] > kernels.gain / 2


def test_errors_carry_the_librarys_message():
    with pytest.raises(gft.Error, match="has label 3, but own has only labels 0 to 0"):
        gft.design((slanted_blocks(2), [0, 3]), TARGET)
    with pytest.raises(gft.Error, match="not a record file"):
        gft.design(b"something else")
    with pytest.raises(gft.Error, match="impossible"):
        gft.design(slanted_blocks(), TARGET, max_bytes=1)
