"""python.py BUILD: times the package's calls beside the same calls in C, turn by turn."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import gft

# One core for both sides, so that neither wakes on a colder one.
os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
photograph = plt.imread(Path(__file__).parents[2] / "images/train/astronaut.png")[..., :3]
pixels = np.round(255 * np.tile(photograph, (2, 2, 1))[:512, :768]).astype(np.uint8)
covariance = np.cov(pixels[..., 1].reshape(64, 8, 96, 8).swapaxes(1, 2).reshape(-1, 64).T / 16)
stream = gft.encode(pixels)
calls = {
    "learn_graph, N = 64": (200, lambda: gft.learn_graph(covariance, rho=0.1)),
    "encode, 768x512": (21, lambda: gft.encode(pixels, threads=1)),
    "decode, 768x512": (200, lambda: gft.decode(stream, threads=1)),
}

print("\n| Call | C (ms) | Python (ms) | Median ratio |\n|---|---|---|---|")
with tempfile.TemporaryDirectory() as folder:
    for name, data in ("covariance", covariance), ("pixels", pixels), ("stream", stream):
        Path(folder, name).write_bytes(bytes(data))
    command = [Path(sys.argv[1], "tests/bench/calls"), folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as c:
        for name, (runs, call) in calls.items():
            seconds = np.empty((2, runs))
            for run in range(runs):
                print(name[:5], file=c.stdin, flush=True)
                seconds[0, run] = float(c.stdout.readline())
                start = time.perf_counter()
                call()
                seconds[1, run] = time.perf_counter() - start
            in_c, in_python = 1000 * np.median(seconds, axis=1)
            ratio = np.median(seconds[1] / seconds[0])
            print(f"| `{name}` | {in_c:.2f} | {in_python:.2f} | {ratio:.3f} |")
