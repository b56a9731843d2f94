"""gft.study, and the option --ask by which the program calls Python's functions."""

import os
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import BUILD, bands, program, save_pam, scene

import gft

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(too few|too small|unreadable images|measure more points)"
)
PICTURES = [scene(channels=1, white=1023, seed=seed) for seed in range(4)]
QUICK = {"blocks": (4,), "classes": 1, "rounds": 1, "effort": 1, "folds": 1, "holdout": 2}


def study(images=PICTURES, folder=None, **options):
    return gft.study(images, folder, max_value=1023, **{**QUICK, **options})


def klt(covariance, shape):
    return np.linalg.eigh(covariance)[1].T


def test_a_study_is_the_programs_and_takes_a_function():
    for index, picture in enumerate(PICTURES):
        save_pam(f"{index}.pam", picture, 1023)
    flags = [f"--{name}={np.ravel(value)[0]}" for name, value in QUICK.items()]
    flags += ["--vary=rho=0.01", "--add=pure=--no-rotation --prior dct:2"]
    theirs = program("study", ".", "-o", "theirs", *flags)
    more = {"pure": {"rotation": False, "prior": "dct:2"}}
    ours = study([*PICTURES[:3], "3.pam"], "ours", vary={"rho": [0.01]}, add=more, basis=klt)
    found = {each["model"]: each for each in ours["comparisons"]}
    assert len(theirs["comparisons"]) == 5
    assert all(found[each["model"]] == each for each in theirs["comparisons"])
    assert found["basis"]["bd_rate"] == pytest.approx(found["klt"]["bd_rate"], abs=1)
    assert [name.split("[")[-1][0] for name in ours["kept_back"]] == [
        Path(path).stem for path in theirs["kept_back"]
    ]
    assert gft.Model.load("ours/basis.gftm").families[0] == "luma4"


def test_a_study_of_stacks():
    stacks = [bands((4, 16, 16), "int8", seed) for seed in range(3)]
    report = gft.study(stacks[:1], keep_back=stacks[1:], stack=True, effort=1)
    assert report["kept_back"] == ["keep_back[0]", "keep_back[1]"]
    assert "gft" in [each["model"] for each in report["comparisons"]]


def test_warnings_are_doubts():
    Path("bad.png").write_bytes(b"?")
    with pytest.warns(gft.Doubt, match="bad.png: skipped"):
        study([*PICTURES, "bad.png"])


def interrupt(covariance, shape):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("options", "kind", "text"),
    [
        ({"graph": interrupt}, KeyboardInterrupt, None),
        ({"basis": lambda c, s: c}, gft.Error, r"4 class \d.*not orthonormal"),
        ({"graph": np.eye(16)}, TypeError, "must be a function"),
        ({"vary": {"rho": 0.1}}, TypeError, "must be a list"),
        ({"vary": {"blocks": [(4, 8)]}}, gft.Error, "single values"),
        ({"colour": 1}, gft.Error, "colour"),
        ({"prior": np.ones((16, 2))}, gft.Error, "^prior: .*orthonormal"),
        ({"images": PICTURES[0]}, gft.Error, "put it in a list"),
    ],
)
def test_refusals_leave_no_process(options, kind, text):
    with pytest.raises(kind, match=text):
        study(**options)
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)


@pytest.mark.parametrize("program", ["gft-train", "gft-study"])
def test_the_option_is_private(program):
    listed = subprocess.check_output([BUILD / "bin" / program, "--help"], text=True)
    assert ("--bases" in listed, "--ask" in listed) == (True, False)


@pytest.mark.parametrize("answer", [b"", b"?", b"L1234"])
def test_a_wrong_answer_ends_the_training(answer):
    save_pam("in.pam", PICTURES[0], 1023)
    command = [BUILD / "bin/gft-train", "in.pam", "-o", "m.gftm", "--blocks=4", "--classes=2"]
    ours, theirs = socket.socketpair()
    with ours, theirs:
        ours.sendall(answer)
        ours.shutdown(socket.SHUT_WR)
        ended = subprocess.run([*command, "--ask=0"], stdin=theirs, capture_output=True, text=True)
    assert (ended.returncode, os.listdir()) == (1, ["in.pam"])
    assert ": the function gave no Laplacian" in ended.stderr
    ended = subprocess.run([*command, "--ask=1"], capture_output=True, text=True)
    assert "descriptor 1 is not an open stream socket" in ended.stderr
