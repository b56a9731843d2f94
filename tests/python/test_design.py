import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import program, save_pam, scene

import gft

TARGET = {"name": "own", "family": "dense", "tables": [{"name": "k", "size": [4, 4]}]}


def diagonal_blocks(count=600):
    walks = np.random.default_rng(0).normal(size=(count, 7)).cumsum(axis=1)
    return walks[:, np.add.outer(range(4), range(4))]


def write_records(path):
    save_pam("in.pam", scene(96, 96, 1))
    program("encode", "in.pam", "-o", "in.gft", "--step", 6, "--residuals", path)


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def test_it_gives_the_programs_tables():
    write_records("in.gftr")
    report = program("design", "in.gftr", "--target", "vvc-mts", "-o", "theirs", "--effort", 1)
    kernels, theirs = gft.design("in.gftr", "vvc-mts", effort=1), gft.Kernels.load("theirs")
    assert kernels.report == report
    assert list(kernels.tables) == ["mts4", "mts8", "mts16", "mts32"]
    assert all(np.array_equal(table, theirs.tables[name]) for name, table in kernels.tables.items())
    kernels.save("ours")
    assert files("ours") == files("theirs")


def test_arrays_train_kernels_that_can_be_saved_and_scored():
    seen = []
    kernels = gft.design(diagonal_blocks(), TARGET, effort=1, progress=seen.append)
    assert kernels.gain < -5
    assert seen[-1] == 1
    assert kernels.laplacians["k"].shape == (1, 1, 16, 16)
    kernels.save("kernels")
    loaded = gft.Kernels.load("kernels")
    assert loaded.score(diagonal_blocks())["gain"] < -5
    assert loaded.score(diagonal_blocks()[:, ::-1])["gain"] > kernels.gain / 2


def test_errors_carry_the_librarys_message():
    with pytest.raises(gft.Error, match="has label 3, but own has only labels 0 to 0"):
        gft.design((diagonal_blocks(2), [0, 3]), TARGET)
    with pytest.raises(gft.Error, match="not a record file"):
        gft.design(b"something else")
    with pytest.raises(gft.Error, match="impossible"):
        gft.design(diagonal_blocks(), TARGET, max_bytes=1)


@pytest.mark.parametrize(("bits", "kind"), [(8, np.int8), (12, np.int16)])
def test_givens_kernels_keep_their_graphs_and_types(bits, kind):
    target = {**TARGET, "bits": bits, "scale": 64}
    kernels = gft.design(diagonal_blocks(), target, family="givens", effort=1)
    kernels.save("first")
    loaded = gft.Kernels.load("first")
    assert np.array_equal(loaded.laplacians["k"], kernels.laplacians["k"])
    assert loaded.laplacians["k"].dtype == np.float32
    assert {name: table.dtype for name, table in loaded.tables.items()} == {
        "k.order": kind,
        "k.rotations": kind,
    }
    before = files("first")
    loaded.save("first")
    assert files("first") == before


def test_hidden_files_are_left_out():
    Path("dumps/more").mkdir(parents=True)
    write_records("dumps/more/a.gftr")
    Path("dumps/more/._a.gftr").write_bytes(b"what macOS adds")
    kernels = gft.design("dumps", "vvc-mts", effort=1, transform="klt")
    assert kernels.score("dumps") == kernels.score("dumps/more/a.gftr")
    kernels.save("kernels")
    Path("kernels/._mts4.npy").write_bytes(b"what macOS adds")
    assert gft.Kernels.load("kernels").tables.keys() == kernels.tables.keys()


@pytest.mark.filterwarnings("ignore:set 0 of mts.* is empty")
def test_max_memory_keeps_the_programs_sample():
    np.save("blocks.npy", diagonal_blocks(30000))
    options = "--target vvc-mts -o theirs --effort 1 --transform klt --max-memory 1"
    theirs = program("design", "blocks.npy", *options.split())["blocks"]
    kernels = gft.design("blocks.npy", "vvc-mts", effort=1, transform="klt", max_memory=1)
    assert kernels.report["blocks"] == theirs
    assert kernels.score("blocks.npy", max_memory=1)["blocks"]["sampled"] == theirs["sampled"]
    assert theirs["sampled"] < theirs["read"] == 30000
    with pytest.raises(gft.Error, match="max_memory must be from 1"):
        gft.design("blocks.npy", max_memory=0)


def test_a_failed_save_changes_nothing():
    gft.Kernels({"k": np.eye(2, dtype=int)}, target=TARGET).save("kernels")
    before = files("kernels")
    Path("kernels/report.json").mkdir()
    other = gft.Kernels({"k": np.ones((2, 2)), "extra": np.ones(2)}, target={}, report={})
    with pytest.raises(OSError, match="report.json: is a folder"):
        other.save("kernels")
    assert files("kernels") == before
    with pytest.raises(OSError, match="too long"):
        gft.Kernels({"k": np.ones(2), "k" * 300: np.ones(2)}).save("new/kernels")
    assert not Path("new").exists()


def test_bad_folders_are_named():
    with pytest.raises(FileNotFoundError, match="absent"):
        gft.Kernels.load("absent")
    gft.Kernels({"k": np.ones((4, 4))}).save("kernels")
    os.truncate("kernels/k.npy", 150)
    with pytest.raises(gft.Error, match="k.npy: the .npy file is cut short"):
        gft.Kernels.load("kernels")
    Path("kernels/target.json").write_text("{")
    with pytest.raises(ValueError, match="line 1"):
        gft.Kernels.load("kernels")


def test_saving_obeys_the_umask_and_leaves_signals_alone():
    script = """if True:
        import gft, os, pathlib
        os.umask(0o077)
        gft.Kernels({"k": [1]}).save("kernels")
        print(pathlib.Path("/proc/self/status").read_text().split("SigCgt:")[1].split()[0])"""
    environment = {**os.environ, "PYTHONPATH": str(Path(gft.__file__).parents[1])}
    caught = int(subprocess.check_output([sys.executable, "-c", script], env=environment), 16)
    assert not caught >> (signal.SIGTERM - 1) & 1
    assert Path("kernels/k.npy").stat().st_mode & 0o777 == 0o600
