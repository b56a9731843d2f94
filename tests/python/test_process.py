"""How the package lives in a process: structures, threads, Ctrl-C, installing, and its docs."""

import ctypes
import os
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from conftest import BUILD, ROOT, scene, walks

import gft
from gft import _native


def test_the_structures_and_constants_are_the_compilers():
    claims = []
    for name, value in vars(_native).items():
        if name.startswith("gft_"):
            claims.append(f"sizeof({name}) == {ctypes.sizeof(value)}")
            for field, _ in value._fields_:
                place = getattr(value, field)
                claims.append(f"offsetof({name}, {field}) == {place.offset}")
                claims.append(f"sizeof((({name} *)0)->{field}) == {place.size}")
        elif name.isupper() and isinstance(value, int):
            claims.append(f"GFT_{name} == {value}")
    source = [f'#include "{header}"' for header in ROOT.glob("learn/gft*.h")]
    source += [f'_Static_assert({claim}, "{claim}");' for claim in claims]
    command = ["cc", f"-I{ROOT}/codec", "-fsyntax-only", "-xc", "-"]
    assert len(claims) > 200
    subprocess.run(command, input="\n".join(source), text=True, check=True)


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("gft_encode", lambda: gft.encode(scene(1024, 1024), effort=9, psnr=40, threads=1)),
        ("gft_train", lambda: gft.train([scene()], 8, 4, rounds=10000, threads=1)),
        ("gft_learn", lambda: gft.learn_graph(np.cov(walks(50, 400).T), rho=1e-3)),
    ],
)
def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_library(name, call, monkeypatch):
    function, statuses, ended = getattr(_native.lib, name), [], threading.Event()

    def watched(*values):
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
        statuses.append(function(*values))
        ended.set()
        return statuses[0]

    monkeypatch.setattr(_native.lib, name, watched)
    # A shell's background jobs start with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        call()
    assert ended.wait(60)
    text_of = _native.lib.gft_learn_status_text if "learn" in name else _native.lib.gft_status_text
    assert b"cancelled" in text_of(statuses[0])


def test_threads_agree_and_leave_openblas_as_it_was():
    cov = np.cov(walks().T)
    _native.lib.openblas_set_num_threads(2)
    before = _native.lib.openblas_get_num_threads()
    with ThreadPoolExecutor(4) as pool:
        results = set(pool.map(lambda _: gft.learn_graph(cov).laplacian.tobytes(), range(16)))
    assert len(results) == 1
    assert _native.lib.openblas_get_num_threads() == before


@pytest.mark.filterwarnings("ignore:.*too few")
def test_the_examples_in_the_docs_run():
    Path("images").symlink_to(ROOT / "images")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/guide/python.md").read_text("utf-8"), re.S)
    scope = {}
    for block in blocks:
        exec(block, scope)
    assert Path("graph.png").read_bytes().startswith(b"\x89PNG")
    assert scope["saving"] < 0


def test_an_installed_package_trains_outside_the_checkout():
    """pip builds a wheel and installs that, so this covers both."""
    environment = {k: v for k, v in os.environ.items() if k not in ("MAKEFLAGS", "PYTHONPATH")}
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps"]
    pip += ["--target", "site", "--config-settings", f"build={os.path.relpath(BUILD, ROOT)}", ROOT]
    subprocess.run(pip, check=True, env=environment)
    code = """
import importlib.metadata, os, numpy, gft
assert os.path.samefile(gft.__file__, "gft/__init__.py") and os.path.exists("gft/py.typed")
assert importlib.metadata.version("gft") == gft.__version__
picture = numpy.arange(4096, dtype="uint16").reshape(64, 64)
model = gft.train([picture], blocks=(4,), classes=1, rounds=1)
assert gft.decode(gft.encode(picture, model=model), model).shape == (64, 64)
"""
    subprocess.run([sys.executable, "-c", code], check=True, env=environment, cwd="site")
