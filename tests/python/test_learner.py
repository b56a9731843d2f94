"""GraphLearner, with scikit-learn and without."""

import subprocess
import sys

import numpy as np
import pytest
from conftest import program, walks
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

import gft


def test_scikit_learns_checks():
    check_estimator(gft.GraphLearner())


def test_the_fit_is_the_programs_and_the_score_is_a_likelihood():
    X = walks()
    np.save("X.npy", X)
    program("learn", "--samples", "X.npy", "--rho", "auto", "-o", "L.npy")
    learner = gft.GraphLearner().fit(X)
    laplacian, centred = learner.laplacian_, X - X.mean(axis=0)
    assert np.array_equal(laplacian, np.load("L.npy"))
    assert np.allclose(learner.inverse_transform(learner.transform(X)), X)
    energy = np.sum(centred @ laplacian * centred) / len(X)
    assert learner.score(X) == pytest.approx(
        (np.linalg.slogdet(laplacian / (2 * np.pi))[1] - energy) / 2
    )


def test_searches_and_pipelines():
    X = walks()
    assert GridSearchCV(gft.GraphLearner(), {"rho": [50, 0.02]}).fit(X).best_params_["rho"] == 0.02
    pipeline = make_pipeline(gft.GraphLearner(rho=0.1, n_components=1), Ridge())
    assert pipeline.fit(X, X.mean(axis=1)).score(X, X.mean(axis=1)) > 0.999


def test_numpy_is_enough():
    code = """
import sys, numpy
sys.modules["sklearn"] = sys.modules["scipy"] = None
import gft
X = numpy.random.default_rng(0).normal(size=(50, 3))
learner = gft.GraphLearner().set_params(rho=0.5)
assert learner.fit_transform(X).shape == (50, 3) and learner.get_params()["rho"] == learner.rho_
"""
    subprocess.run([sys.executable, "-B", "-c", code], check=True)
