"""Graph learning in scikit-learn's manner."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as arguments
from . import _native
from ._arguments import Prior, Reals, Structure, whole
from ._calls import Error, check_learn, interruptible, one_blas_thread
from ._estimator import Estimator
from ._graph import settings_for, solve
from ._native import lib

_FOLDS = 5


class GraphLearner(Estimator):
    """Learns a graph on the columns of X, and transforms rows by its graph Fourier transform.

    The options are those of `learn_graph`, except that rho="auto" chooses by the likelihood of
    samples kept back, in five folds. `n_components` keeps that many of the lowest frequencies.
    Fitting sets `laplacian_`, `basis_`, `eigenvalues_`, `mean_`, `rho_`, `gap_` and `n_iter_`.
    """

    def __init__(
        self,
        prior: Prior = "constant",
        rho: float | Literal["auto"] = "auto",
        *,
        n_components: int | None = None,
        assume_centered: bool = False,
        solver: str = "exact",
        structure: Structure = None,
        penalise_diagonal: bool = True,
        tolerance: float | None = None,
        max_iterations: int | None = None,
        block_width: int | None = None,
        threads: int = 0,
    ) -> None:
        self.prior = prior
        self.rho = rho
        self.n_components = n_components
        self.assume_centered = assume_centered
        self.solver = solver
        self.structure = structure
        self.penalise_diagonal = penalise_diagonal
        self.tolerance = tolerance
        self.max_iterations = max_iterations
        self.block_width = block_width
        self.threads = threads

    def fit(self, X: ArrayLike, y: object = None) -> GraphLearner:
        samples = self._samples(X, fitting=True)
        (count, n), centre = samples.shape, not self.assume_centered
        kept = n if self.n_components is None else whole("n_components", self.n_components, 1, n)
        settings = settings_for(
            n, self.prior, self.solver, self.structure, self.penalise_diagonal, self.tolerance,
            self.max_iterations, self.block_width,
        )  # fmt: skip
        search = None
        if (penalty := arguments.rho(self.rho)) is not None:
            settings.rho = penalty
        elif count < _FOLDS:
            raise Error(f'rho="auto" needs {_FOLDS} samples, and X has {count} sample(s)')
        else:
            threads = whole("threads", self.threads)
            search = _native.gft_rho_search(n, count, None, samples.ctypes.data, centre, threads)
            search.owner = samples
        covariance = np.empty((n, n))

        def find_covariance(_: object) -> None:
            with one_blas_thread:
                source, result = samples.ctypes.data, covariance.ctypes.data
                check_learn(lib.gft_covariance(source, count, n, centre, result))

        interruptible(find_covariance)
        graph = solve(covariance, settings, search)
        self.mean_: Reals = samples.mean(axis=0) if centre else np.zeros(n)
        self.laplacian_, self.basis_ = graph.laplacian, graph.basis
        self.eigenvalues_, self.rho_ = graph.eigenvalues, graph.rho
        self.gap_, self.n_iter_ = graph.gap, graph.iterations
        self._n_features_out = kept
        return self

    def _centred(self, X: ArrayLike) -> Reals:
        self._check_fitted()
        return self._samples(X, fitting=False) - self.mean_

    def transform(self, X: ArrayLike) -> Reals:
        """Each row's coefficients, by rising eigenvalue."""
        return self._centred(X) @ self.basis_[: self._n_features_out].T

    def fit_transform(self, X: ArrayLike, y: object = None) -> Reals:
        return self.fit(X).transform(X)

    def inverse_transform(self, X: ArrayLike) -> Reals:
        self._check_fitted()
        coefficients = arguments.reals("X", X, 2)
        if coefficients.shape[1] != self._n_features_out:
            raise Error(f"X has {coefficients.shape[1]} components, not {self._n_features_out}")
        return coefficients @ self.basis_[: self._n_features_out] + self.mean_

    def score_samples(self, X: ArrayLike) -> Reals:
        """Each row's log-likelihood, under the Gaussian whose precision is the Laplacian."""
        energy = np.square(self._centred(X) @ self.basis_.T) @ self.eigenvalues_
        scores: Reals = (np.log(self.eigenvalues_ / (2 * np.pi)).sum() - energy) / 2
        return scores

    def score(self, X: ArrayLike, y: object = None) -> float:
        """The mean of `score_samples`."""
        return float(self.score_samples(X).mean())
