"""A caller's own graphs and bases, and the field's, in the trainer."""

import pickle
import time

import numpy as np
import pytest
import scipy.sparse
from conftest import program, save_pam, scene, walks

import gft
from gft._arguments import SOLVERS

pytestmark = pytest.mark.filterwarnings("ignore:the images are too few|tied")
PICTURES = [scene(channels=1, seed=seed) for seed in range(5)]


def train(**options):
    shapes = {} if "base" in options else {"blocks": 4, "classes": 2}
    return gft.train(PICTURES, **{**shapes, "rounds": 2, "holdout": 0, **options})


def grid(covariance, shape):
    """Its weights differ, so that no eigenvalues tie."""
    y, x = np.indices(shape).reshape(2, -1)
    weights = (abs(y - y[:, None]) + abs(x - x[:, None]) == 1) * (1 + (y == y[:, None]) * 0.7)
    return np.diag(weights.sum(1) + 0.1) - weights


def klt(covariance, shape):
    return np.linalg.eigh(covariance)[1].T


def same_vectors(a, b):
    return np.abs(a @ b.T).max(axis=1).min() > 0.999


def test_a_graph_decides_the_basis_and_is_asked_for_one_class_at_a_time():
    inside, seen = [], set()

    def sparse(covariance, shape):
        inside.append(None)
        time.sleep(0.001)
        seen.add((covariance.shape, shape, len(inside)))
        inside.pop()
        return scipy.sparse.csr_matrix(grid(covariance, shape))

    model = train(graph=sparse, rotation=False, threads=4)
    assert {((16, 16), (4, 4), 1)} <= seen
    assert all(calls == 1 for _, _, calls in seen)
    assert same_vectors(model.graphs("luma4").basis[1], klt(grid(None, (4, 4)), None))
    assert model.report.edges == 24
    assert gft.measure(PICTURES[0], gft.decode(gft.encode(PICTURES[0], 8, model), model)) > 38


def test_an_eigensolver_gives_the_klt():
    blocks = walks(2400, 4).reshape(600, 4, 4).cumsum(axis=1) * [1, 1.1, 1.3, 1.7]
    ours, theirs = (
        gft.train_on_blocks(blocks, classes=1, **how).graphs("luma4").basis[0]
        for how in ({"basis": klt}, {"transform": "klt"})
    )
    assert same_vectors(ours, theirs)


def test_fixed_bases_and_covariances_are_the_programs():
    for index, picture in enumerate(PICTURES):
        save_pam(f"{index}.pam", picture)
    base = train()
    base.save("base.gftm")
    program("inspect", "base.gftm", "--npy", "all")
    covariances = base.covariances("luma4")
    assert np.allclose(covariances.covariance, np.load("all/luma4_covariance.npy"))
    assert np.allclose(covariances.counts, np.load("all/luma4_count.npy"))

    bases = np.array([klt(each, None) for each in covariances.covariance])
    np.save("luma4_basis.npy", bases)
    options = "--from base.gftm --bases . --no-rotation --rounds 2 --holdout 0 -o theirs.gftm"
    program("train", *(f"{index}.pam" for index in range(5)), *options.split())
    model = train(base=base, basis={"luma4": bases}, rotation=False)
    assert bytes(model) == bytes(gft.Model.load("theirs.gftm"))
    assert same_vectors(model.graphs("luma4").basis[1], bases[1])
    with pytest.raises(gft.Error, match=r"basis\['luma4'\] must be \(2, 16, 16\), not \(1, 16"):
        train(base=base, basis={"luma4": bases[:1]})


def test_the_report_has_an_interval_and_is_still_four_items():
    report = pickle.loads(pickle.dumps(train(holdout=4))).report
    assert report[:3] == (1, 4, 4)
    assert len(report) == 4
    assert report.bd_rate_low < report.bd_rate < report.bd_rate_high


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_that_a_message_lists_is_the_programs_and_trains(solver):
    cov = np.cov(walks().T)
    np.save("cov.npy", cov)
    program("learn", "--cov", "cov.npy", "--rho", 0.1, "--solver", solver, "-o", "L.npy")
    assert np.array_equal(gft.learn_graph(cov, solver=solver).laplacian, np.load("L.npy"))
    assert train(solver=solver, classes=1, rounds=1).report.edges > 0


def test_a_structure_limits_the_edges():
    cov, allowed = np.cov(walks(size=12).T), grid(None, (3, 4)) != 0
    graph = gft.learn_graph(cov, structure=4, block_width=4)
    assert graph.edges >= 9
    assert graph.weights.min() == 0
    assert not graph.laplacian[~allowed].any()
    assert np.array_equal(gft.learn_graph(cov, structure=allowed).laplacian, graph.laplacian)
    learner = gft.GraphLearner(rho=0.1, solver="cgl", structure=allowed).fit(walks(size=12))
    assert np.allclose(learner.laplacian_.sum(1), 0)
    assert 0 < train(structure=4).report.edges <= 24


class Mine(Exception):
    pass


def fail(covariance, shape):
    raise Mine("my own")


@pytest.mark.parametrize(
    ("options", "kind", "text"),
    [
        ({"graph": fail}, Mine, "my own"),
        ({"graph": lambda c, s: None}, gft.Error, r"4 class \d: the Laplacian.*16 x 16, not None"),
        ({"basis": lambda c, s: c[1:]}, gft.Error, r"4 class \d: the basis.*\(15, 16\)"),
        ({"basis": lambda c, s: np.linalg.eigh(c)}, gft.Error, r"4 class \d: the basis must be"),
        ({"basis": lambda c, s: c * 1j}, TypeError, r"4 class \d: the basis must hold real"),
        ({"basis": lambda c, s: c}, gft.Error, r"4 class \d.*not orthonormal"),
        ({"graph": lambda c, s: np.triu(c)}, gft.Error, r"4 class \d.*not symmetric"),
        ({"graph": lambda c, s: c * np.nan}, gft.Error, r"4 class \d.*not finite"),
        ({"graph": grid, "basis": klt}, gft.Error, "only one"),
        ({"graph": grid, "transform": "dct"}, gft.Error, "only one"),
        ({"graph": np.eye(16)}, TypeError, r"function or a mapping, not an array of shape"),
        ({"basis": {"luma4": np.eye(16)}}, gft.Error, "needs base"),
        ({"structure": 6}, gft.Error, "4, 8"),
        ({"structure": 4, "solver": "glasso"}, gft.Error, "ggl, cgl, ddgl, not 'glasso'"),
    ],
)
def test_refusals(options, kind, text):
    with pytest.raises(kind, match=text):
        train(**options)
