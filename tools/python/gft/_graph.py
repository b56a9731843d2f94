"""Learning a Laplacian."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as arguments
from . import _native
from ._arguments import Prior, Reals, real, whole
from ._calls import Doubt, Error, Flag, check_learn, interruptible, one_blas_thread
from ._native import lib


@dataclass(frozen=True, eq=False)
class Graph:
    """A Laplacian, in which an absent edge is exactly zero, and its graph Fourier transform."""

    laplacian: Reals = field(repr=False)
    basis: Reals = field(repr=False)
    """One eigenvector a row, by rising eigenvalue, so that `basis @ x` transforms x."""
    eigenvalues: Reals = field(repr=False)
    gap: float
    """The objective is at most this far from its minimum."""
    objective: float
    rho: float
    edges: int
    iterations: int

    @property
    def weights(self) -> Reals:
        """The adjacency matrix, without loops. A weight may be negative."""
        weights: Reals = np.diag(np.diag(self.laplacian)) - self.laplacian
        return weights


def settings_for(
    size: int,
    prior: Prior,
    solver: str,
    penalise_diagonal: bool,
    tolerance: float | None,
    max_iterations: int | None,
    block_width: int | None,
) -> Any:
    settings = lib.gft_learn_defaults()
    settings.prior = settings.owner = arguments.prior(prior, size)
    settings.prior.width = 0 if block_width is None else whole("block_width", block_width, 1)
    settings.solver = arguments.solver(solver)
    settings.penalise_diagonal = bool(penalise_diagonal)
    if tolerance is not None:
        settings.tolerance = real("tolerance", tolerance)
    if max_iterations is not None:
        settings.max_iterations = whole("max_iterations", max_iterations, 1)
    return settings


def _explain(status: int, covariance: Reals, info: _native.gft_learn_info) -> str:
    text: str = lib.gft_learn_status_text(status).decode()
    if status == _native.LEARN_NOT_SYMMETRIC:
        n = len(covariance)
        return f"{text}, at {divmod(lib.gft_find_asymmetry(covariance.ctypes.data, n), n)}"
    if info.least_eigenvalue < 0:
        return f"{text}: its correlations have the eigenvalue {info.least_eigenvalue:.2g}"
    return text


def solve(covariance: Reals, settings: Any, search: _native.gft_rho_search | None) -> Graph:
    """With a search, that chooses rho first."""
    n, info = len(covariance), _native.gft_learn_info()

    def work(flag: Flag) -> tuple[int, Graph]:
        settings.cancel = flag.address
        graph = _native.gft_graph()
        with one_blas_thread:
            if search is not None:
                search.size, search.covariance = n, covariance.ctypes.data
                check_learn(lib.gft_choose_rho(search, settings))
            status = lib.gft_learn(covariance.ctypes.data, n, settings, graph, info)
        if status != _native.LEARN_UNFINISHED:
            check_learn(status, _explain(status, covariance, info) if status else None)
        try:
            return status, Graph(
                arguments.copy_of(graph.laplacian, (n, n)),
                arguments.copy_of(graph.basis, (n, n)),
                arguments.copy_of(graph.eigenvalues, (n,)),
                info.gap,
                info.objective,
                settings.rho,
                info.edges,
                info.iterations,
            )
        finally:
            lib.gft_graph_free(graph)

    status, graph = interruptible(work)
    if info.least_eigenvalue < 0:
        text = f"the correlations are indefinite, with the eigenvalue {info.least_eigenvalue:.2g}"
        warnings.warn(text, Doubt, stacklevel=3)
    # Proj-Lasso ends by a rule of its own, short of the minimum.
    heuristic = status and settings.solver == arguments.solver("proj-lasso")
    if status and not (heuristic and info.iterations < settings.max_iterations):
        text = f"unfinished: the gap is still {info.gap:.2g} after {info.iterations} iterations"
        warnings.warn(text, Doubt, stacklevel=3)
    return graph


def learn_graph(
    cov: ArrayLike,
    prior: Prior = "constant",
    rho: float | Literal["auto"] = 0.1,
    *,
    count: int | None = None,
    solver: str = "exact",
    penalise_diagonal: bool = True,
    tolerance: float | None = None,
    max_iterations: int | None = None,
    block_width: int | None = None,
) -> Graph:
    """Minimise Tr(L cov) - log det L + rho |L|_1 over the L whose first eigenvectors are `prior`.

    `prior` is "constant", "none", "dct:K", "adst:K", "givens:K", or orthonormal vectors in the
    columns of an N x K array. `rho` is in the units of the covariance; "auto" chooses it by
    extended BIC, and needs the `count` of samples. `block_width` shapes the DCT and the ADST: by
    default a square if N is one, and otherwise a path.
    """
    covariance, search = arguments.square("cov", cov), None
    settings = settings_for(
        len(covariance), prior, solver, penalise_diagonal, tolerance, max_iterations, block_width
    )
    if rho != "auto":
        settings.rho = real("rho", rho)
    elif count is None:
        raise Error('rho="auto" needs count, the number of samples behind the covariance')
    else:
        search = _native.gft_rho_search(count=whole("count", count, 1, 2**53))
    return solve(covariance, settings, search)
