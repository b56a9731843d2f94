"""How the package lives in a process: structures, threads, Ctrl-C, installing, and its docs."""

import ast
import ctypes
import os
import re
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from conftest import BUILD, ROOT, bands, install, scene, walks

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
        ("gft_stack_encode", lambda: gft.encode(bands((9, 512, 512), ">u2"), stack=True, psnr=60)),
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


@pytest.mark.parametrize(
    "how", [{"solver": "glasso"}, {"solver": "gl-sigrep"}, {"prior": "givens:2"}]
)
def test_ctrl_c_does_not_wait_for_a_whole_iteration(how, monkeypatch):
    """At this size one takes a second or more. The times are those of the CPU."""
    function, times, ended = _native.lib.gft_learn, [], threading.Event()

    def interrupt():
        start = time.process_time()
        while time.process_time() < start + 0.15:
            time.sleep(0.01)
        times.append(time.process_time())
        os.kill(os.getpid(), signal.SIGINT)

    def watched(*values):
        threading.Thread(target=interrupt).start()
        status = function(*values)
        times.append(time.process_time())
        ended.set()
        return status

    monkeypatch.setattr(_native.lib, "gft_learn", watched)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        gft.learn_graph(np.cov(walks(400, 900).T), **how)
    assert ended.wait(60)
    assert times[1] - times[0] < 0.3


def test_children_forked_beside_a_solve_can_solve():
    """In a process of its own, since a small one forks sooner. The alarm ends a hung child."""
    code = """
import os, signal, threading, numpy, gft
cov = numpy.cov(numpy.random.default_rng(0).normal(size=(300, 8)).cumsum(1).T)
going = True
def solve():
    while going:
        gft.learn_graph(cov)
threading.Thread(target=solve).start()
try:
    for _ in range(200):
        if not os.fork():
            signal.alarm(30)
            gft.learn_graph(numpy.eye(3) + 0.1)
            os._exit(0)
        assert os.wait()[1] == 0
finally:
    going = False
"""
    subprocess.run([sys.executable, "-B", "-c", code], check=True)


def test_a_fork_waits_for_all_of_blas_but_level_1():
    listed = subprocess.check_output(["nm", "-Du", BUILD / "python/gft/libgft.so"], text=True)
    called = set(re.findall(r" (cblas_\w+|LAPACKE_\w+|[sd][a-z0-9]+_)$", listed, re.M))
    gated = re.findall(r"^GATED\((\w+)", (ROOT / "tools/python/forks.c").read_text(), re.M)
    level_1 = "cblas_(i?[sd]|ds)(amax|asum|axpy|copy|dot|nrm2|rot|scal|swap)"
    assert {name for name in called if not re.fullmatch(level_1, name)} == set(gated)


def test_at_most_64_threads_are_in_blas():
    """A stand-in for the factorisation keeps its callers for a second, and counts them."""
    Path("count.c").write_text("""
#include <unistd.h>
_Atomic int inside, over, waited;
void dpotrf_(char *half, int *n, double *a, int *stride, int *info)
{
    over |= ++inside > 64;
    if (!waited)
        sleep(1);
    waited = *info = 1;
    inside--;
}
""")
    subprocess.run(["cc", "-shared", "-fPIC", "count.c", "-o", "count.so"], check=True)
    code = """
import concurrent.futures, ctypes
counter = ctypes.CDLL("./count.so", ctypes.RTLD_GLOBAL)
import gft
with concurrent.futures.ThreadPoolExecutor(80) as pool:
    for _ in range(80):
        pool.submit(gft.learn_graph, [[2, 1], [1, 3]], rho=0.1)
print(*(ctypes.c_int.in_dll(counter, name).value for name in ("waited", "over")))
"""
    assert subprocess.check_output([sys.executable, "-B", "-c", code]).split() == [b"1", b"0"]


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
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/guide/python.md").read_text("utf-8"), re.S
    )
    scope = {}
    for block in blocks:
        exec(block, scope)
    assert Path("graph.png").read_bytes().startswith(b"\x89PNG")
    assert scope["saving"] < 0


def test_an_installed_package_trains_outside_the_checkout():
    install("--target", "site")
    code = """
import importlib.metadata, os, numpy, gft
assert os.path.samefile(gft.__file__, "gft/__init__.py") and os.path.exists("gft/py.typed")
assert importlib.metadata.version("gft") == gft.__version__
points = importlib.metadata.distribution("gft").entry_points
assert {point.group for point in points} == {"numcodecs.codecs", "zarr.codecs"}
assert os.access("gft/gft-study", os.X_OK)
picture = numpy.arange(4096, dtype="uint16").reshape(64, 64)
model = gft.train([picture], blocks=(4,), classes=1, rounds=1)
assert gft.decode(gft.encode(picture, model=model), model).shape == (64, 64)
"""
    subprocess.run([sys.executable, "-E", "-c", code], check=True, cwd="site")


def test_an_editable_install_runs_the_checkouts_sources():
    install("--target", "site", "--editable")
    code = "import site; site.addsitedir('site'); import gft; print(gft.__file__, gft.__version__)"
    path, version = subprocess.check_output([sys.executable, "-BE", "-c", code]).rsplit(None, 1)
    assert os.path.samefile(path, ROOT / "tools/python/gft/__init__.py")
    assert version.decode() == gft.__version__


@pytest.mark.parametrize("path", ["backend.py", "gft/__init__.py"])
def test_python_3_8_gets_a_message(path, monkeypatch):
    source = (ROOT / "tools/python" / path).read_text("utf-8")
    code = compile(ast.parse(source, feature_version=(3, 8)), path, "exec")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, 8, 20))
        with pytest.raises((SystemExit, ImportError), match="needs Python 3.9 or later"):
            exec(code, {})
