"""The designer's tables, against VVC's specification and against sources of known structure.

A block made of a random kernel's rows is won by that kernel only if the designer gives it the same
set, and reads its inputs in the same order: otherwise much of it falls outside the outputs kept.
"""

import json
import struct
from pathlib import Path

import numpy as np
import pytest
from conftest import program

import gft

pytestmark = pytest.mark.filterwarnings("ignore:sets? .* empty")

VVC_MODES = range(-14, 81)
LFNST_INPUTS = {
    "lfnst8x8": [(x, y) for y in range(8) for x in range(8 if y < 4 else 4)],
    "lfnst4x4": [(x, y) for y in range(4) for x in range(4)],
}
FINE = {"scale": 2**14, "bits": 16}


def dct2(size):
    k, i = np.ogrid[:size, :size]
    return np.sqrt((2 - (k == 0)) / size) * np.cos(np.pi * k * (i + 0.5) / size)


def dst7(size):
    k, i = np.ogrid[:size, :size]
    return np.sqrt(4 / (2 * size + 1)) * np.sin(np.pi * (2 * k + 1) * (i + 1) / (2 * size + 1))


def dct8(size):
    k, i = np.ogrid[:size, :size]
    return np.sqrt(4 / (2 * size + 1)) * np.cos(np.pi * (2 * k + 1) * (2 * i + 1) / (4 * size + 2))


def random_bases(*shape):
    return np.linalg.qr(np.random.default_rng(0).normal(size=(*shape, shape[-1])))[0]


def records(blocks, label=0, step=1):
    head = struct.pack("<HHhHf", blocks[0].shape[1], blocks[0].shape[0], label, 0, step)
    return b"GFTRES1\n" + b"".join(head + np.rint(each).astype("<i2").tobytes() for each in blocks)


def own_target(family, size, **keys):
    tables = [{"name": "k", "size": size}]
    return {"name": "own", "family": family, "fixed": "identity", "tables": tables, **keys}


def kernels_with(key, report):
    """(table, set, kernel) wherever that figure is not zero."""
    return {
        (table["name"], kernel["set"], kernel["kernel"])
        for table in report["tables"]
        for kernel in table["kernels"]
        if kernel[key]
    }


def block_of(inputs, places, width, height):
    """The block whose DCT-2 has these values at these (x, y), and zeros elsewhere."""
    coefficients = np.zeros((height, width))
    across, down = np.transpose(places)
    coefficients[down, across] = inputs
    return dct2(height).T @ coefficients @ dct2(width)


def lfnst_set(mode):
    ends = {-1: 1, 1: 0, 12: 1, 23: 2, 44: 3, 55: 2, 80: 1}
    return next(index for last, index in ends.items() if mode <= last)


@pytest.fixture(scope="module")
def lfnst():
    return gft.Kernels(
        {
            name: np.rint(128 * random_bases(4, 2, len(places))[:, :, :16]).astype(np.int8)
            for name, places in LFNST_INPUTS.items()
        }
    )


def lfnst_winners(lfnst, table, mode, width, height, output):
    """Scores the block that a decoder makes of the first output of kernel 1 and of one other."""
    rows = lfnst.tables[table][lfnst_set(mode), 1] / 128
    places = [place[::-1] if mode > 34 else place for place in LFNST_INPUTS[table]]
    block = block_of(600 * rows[0] - 400 * rows[output], places, width, height)
    return kernels_with("wins", lfnst.score(records([block], mode, 8), "vvc-lfnst", threads=1))


@pytest.mark.parametrize(("table", "width", "height"), [("lfnst8x8", 16, 8), ("lfnst4x4", 4, 4)])
def test_every_vvc_mode_has_its_lfnst_set_and_order_of_inputs(lfnst, table, width, height):
    for mode in VVC_MODES:
        winners = lfnst_winners(lfnst, table, mode, width, height, 1)
        assert winners == {(table, lfnst_set(mode), 1)}, mode


def test_every_block_shape_has_its_lfnst_table_and_number_of_outputs(lfnst):
    for width, height in (4 << np.indices((5, 5))).reshape(2, -1).T:
        table = "lfnst8x8" if min(width, height) >= 8 else "lfnst4x4"
        kept = 8 if width == height <= 8 else 16
        for output in 7, 8, 15:
            winners = lfnst_winners(lfnst, table, 0, width, height, output)
            assert winners == ({(table, 0, 1)} if output < kept else set()), (width, height, output)


def test_every_vvc_mode_has_its_nspt_set_and_transposition():
    target = program("design", "--target", "ecm-nspt", "--print-target")
    target["tables"] = [{"name": "nspt4x4", "size": [4, 4], "outputs": 2, "scale": 128}]
    bases = random_bases(35, 3, 16)[:, :, :2]
    kernels = gft.Kernels({"nspt4x4": np.rint(128 * bases)})
    for mode in VVC_MODES:
        index = min(mode, 68 - mode) if 0 <= mode <= 66 else 2
        block = (600 * bases[index, 2, 0] - 400 * bases[index, 2, 1]).reshape(4, 4)
        with pytest.warns(gft.Doubt, match="ecm-nspt has never been tried"):
            report = kernels.score(records([block.T if mode > 34 else block], mode, 8), target)
        assert kernels_with("wins", report) == {("nspt4x4", index, 2)}, mode


def test_mts_pairs_a_kernel_across_with_one_down_and_keeps_16_outputs_of_32():
    sizes = 4, 8, 16, 32
    tables = {f"mts{n}": np.rint(64 * n**0.5 * np.array([[dst7(n), dct8(n)]])) for n in sizes}
    kernels = gft.Kernels({name: table[:, :, :16] for name, table in tables.items()})

    def winners(width, height, across, down):
        block = 900 * np.outer(dct8(height)[down], dst7(width)[across])
        return kernels_with("wins", kernels.score(records([block], step=8), "vvc-mts"))

    for width, height in zip(sizes, np.roll(sizes, 1)):
        assert winners(width, height, 1, 0) == {(f"mts{width}", 0, 0), (f"mts{height}", 0, 1)}
    assert winners(32, 4, 15, 0) == {("mts32", 0, 0), ("mts4", 0, 1)}
    assert winners(32, 4, 16, 0) == set()


def diagonal_scan(width, height):
    """VVC's: up and to the right, through groups of 4x4 that go the same way."""
    places = [(x, y) for y in range(height) for x in range(width)]
    return sorted(places, key=lambda p: (p[0] // 4 + p[1] // 4, p[0] // 4, p[0] + p[1], p[0]))


def test_outputs_are_priced_in_vvcs_diagonal_scan():
    blocks = np.random.default_rng(0).normal(size=(50, 8, 8)).cumsum(axis=1).cumsum(axis=2)

    def gain(family, size, rows):
        kernels = gft.Kernels({"k": np.rint(FINE["scale"] * np.array([[rows]]))})
        return kernels.score((blocks, None, 0.5), own_target(family, size, **FINE))["gain"]

    def gain_in_order(places):
        return gain("dense", [8, 8], [np.kron(dct2(8)[y], dct2(8)[x]) for x, y in places])

    scan, separable = diagonal_scan(8, 8), gain("separable", 8, dct2(8))
    assert gain_in_order(scan) == pytest.approx(separable, abs=0.005)
    assert gain_in_order([(y, x) for x, y in scan]) != pytest.approx(separable, abs=0.02)


def test_zigzag_inputs_go_as_in_jpeg():
    places = [(i % 4, i // 4) for i in (0, 1, 4, 8, 5, 2, 3, 6, 9, 12, 13, 10, 7, 11, 14, 15)]
    basis = random_bases(16)[:2]
    kernels = gft.Kernels({"k": np.rint(128 * basis)[None, None]})
    residuals = records([block_of(600 * basis[0], places, 4, 4)], step=8)
    for order, winners in ("zigzag", {("k", 0, 0)}), ("raster", set()):
        target = own_target("secondary", [4, 4], input_order=order, outputs=2)
        assert kernels_with("wins", kernels.score(residuals, target)) == winners


def test_free_kernels_find_sparse_sources_that_a_covariance_cannot_tell_apart():
    # Each block holds one of three patterns, and all three have exactly the same power.
    random, patterns = np.random.default_rng(0), random_bases(16)[:3]
    blocks = random.choice([-12, 12], (3000, 1)) * patterns[np.arange(3000) % 3]
    blocks = (blocks + random.normal(0, 0.3, blocks.shape)).reshape(-1, 4, 4)
    free, klt = (
        gft.design((blocks, None, 1), own_target("dense", [4, 4]), transform=name, threads=1)
        for name in ("free", "klt")
    )

    def worst_cosine(kernels):
        return np.abs(kernels.tables["k"][0, 0] / 128 @ patterns.T).max(axis=0).min()

    rows = free.tables["k"][0, 0] / 128
    assert np.abs(rows @ rows.T - np.eye(16)).max() < 0.02
    assert worst_cosine(free) > 0.99 > worst_cosine(klt)
    assert free.gain < klt.gain - 1


def matrix_of(rotations, order, scale):
    rows = np.eye(len(order))
    for layer in rotations.reshape(-1, len(order) // 2, 4):
        assert sorted(layer[:, :2].flat) == list(range(len(order)))
        for a, b, cosine, sine in layer:
            assert np.hypot(cosine, sine) == pytest.approx(scale, abs=1)
            rows[[a, b]] = np.array([[cosine, sine], [-sine, cosine]]) @ rows[[a, b]] / scale
    return rows[order]


def test_exported_rotations_give_the_sources_basis_and_the_reported_gain():
    # A walk from a fixed start has the DST-7 as its KLT, with falling variances.
    blocks = np.random.default_rng(0).normal(0, 8, (4000, 1, 16)).cumsum(axis=2).reshape(-1, 4, 4)
    Path("walks.gftr").write_bytes(records(blocks, step=4))
    Path("own.json").write_text(json.dumps(own_target("givens", [4, 4], layers=32, **FINE)))
    common = "walks.gftr", "--target", "own.json", "--threads", 1
    program("design", *common, "-o", "out", "--transform", "klt", "--effort", 1)
    arrays = (np.load(f"out/k.{name}.npy")[0, 0].astype(int) for name in ("rotations", "order"))
    rows = matrix_of(*arrays, FINE["scale"])
    assert np.abs(np.sum(rows * dst7(16), axis=1))[:4].min() > 0.97
    dense = gft.Kernels({"k": np.rint(FINE["scale"] * rows)[None, None]})
    gain = dense.score("walks.gftr", own_target("dense", [4, 4], **FINE))["gain"]
    assert gain == pytest.approx(program("design", *common, "--score", "out")["gain"], abs=0.005)
