import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GFT_BUILD", ROOT / "build"))


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def program(name, *arguments):
    """Runs gft-NAME, and returns its JSON."""
    command = [BUILD / f"bin/gft-{name}", *map(str, arguments), "--json", "--force"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def install(*options):
    """pip builds a wheel and installs that, so this covers both."""
    environment = {k: v for k, v in os.environ.items() if k not in ("MAKEFLAGS", "PYTHONPATH")}
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps"]
    pip += ["--config-settings", f"build={os.path.relpath(BUILD, ROOT)}", *options, ROOT]
    subprocess.run(pip, check=True, env=environment)


def bands(shape, dtype, seed=0):
    """Planes that are one wave, each with its own gain, and grain; from 0 to 120."""
    rng = np.random.default_rng(seed)
    y, x = np.indices(shape[-2:])
    gains = rng.uniform(20, 50, (*shape[:-2], 1, 1))
    return (gains * (1 + np.sin(x / 5 + y / 7 + seed)) + 20 * rng.random(shape)).astype(dtype)


def scene(height=48, width=64, channels=3, white=255, seed=0):
    """Waves, an edge and grain."""
    y, x, c = np.mgrid[:height, :width, :channels]
    grain = np.random.default_rng(seed).random(y.shape)
    values = 0.3 + 0.2 * np.sin(x / 5 + c + seed) + 0.3 * (x > 2 * y) + 0.1 * grain
    picture = (values * white).astype(np.uint8 if white < 256 else np.uint16)
    return picture[..., 0] if channels == 1 else picture


def save_pam(path, picture, white=255):
    height, width, depth = np.atleast_3d(picture).shape
    kind = ("GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA")[depth - 1]
    head = f"WIDTH {width}\nHEIGHT {height}\nDEPTH {depth}\nMAXVAL {white}\nTUPLTYPE {kind}"
    samples = picture.astype(picture.dtype.newbyteorder(">")).tobytes()
    Path(path).write_bytes(f"P7\n{head}\nENDHDR\n".encode() + samples)


def layouts(array):
    """The same values in Fortran order, with gaps, backwards, swapped, unaligned and read-only."""
    yield np.asfortranarray(array)
    yield np.repeat(array, 2, axis=-1)[..., ::2]
    yield array[::-1].copy()[::-1]
    yield array.astype(array.dtype.newbyteorder())
    yield np.frombuffer(b"." + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


def walks(count=300, size=8, seed=0):
    return np.random.default_rng(seed).normal(size=(count, size)).cumsum(axis=1)
