"""Learning a Laplacian."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as arguments
from . import _native
from ._arguments import Prior, Reals, Structure, real, whole
from ._calls import Error, Flag, check_learn, doubt, interruptible, one_blas_thread
from ._native import lib

_MOST_NAMED = 5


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
    ties: int = 0
    """The vectors that equal eigenvalues leave open. They are as near the DCT's as they can be."""

    @property
    def weights(self) -> Reals:
        """The adjacency matrix, without loops. A weight may be negative."""
        weights: Reals = np.diag(np.diag(self.laplacian)) - self.laplacian
        return weights


def settings_for(
    size: int,
    prior: Prior,
    solver: str,
    structure: Structure,
    penalise_diagonal: bool,
    tolerance: float | None,
    max_iterations: int | None,
    block_width: int | None,
) -> Any:
    settings = lib.gft_learn_defaults()
    arguments.set_problem(settings, size, prior, solver, structure)
    settings.prior.width = 0 if block_width is None else whole("block_width", block_width, 1)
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


def _doubt_dependence(flags: NDArray[np.bool_]) -> None:
    """`flags` are gft_find_dependence's."""
    columns = np.flatnonzero(flags.diagonal())
    causes = []
    for column in columns[:_MOST_NAMED]:
        others = np.flatnonzero(flags[column, :column]).tolist()
        cause = f"follows from columns {arguments.brief(others)}" if others else "is constant"
        causes.append(f"column {column} {cause}")
    if len(columns) > _MOST_NAMED:
        causes.append(f"{len(columns) - _MOST_NAMED} more are constant or follow from others")
    if causes:
        doubt(f"{'; '.join(causes)}: so rho is chosen by the other columns")


def solve(covariance: Reals, settings: Any, search: _native.gft_rho_search | None) -> Graph:
    """With a search, that chooses rho first."""
    n, info = len(covariance), _native.gft_learn_info()
    dependent = np.zeros((0, 0) if search is None else (n, n), bool)

    def work(flag: Flag) -> tuple[int, Graph]:
        settings.cancel = flag.address
        graph = _native.gft_graph()
        with one_blas_thread:
            if search is not None:
                search.size, search.covariance = n, covariance.ctypes.data
                check_learn(lib.gft_choose_rho(search, settings))
                rank, flags = search.count - search.centre, dependent.ctypes.data
                check_learn(lib.gft_find_dependence(covariance.ctypes.data, n, rank, flags))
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
                info.ties,
            )
        finally:
            lib.gft_graph_free(graph)

    status, graph = interruptible(work)
    _doubt_dependence(dependent)
    on_a_grid = settings.prior.kind in (_native.PRIOR_DCT, _native.PRIOR_ADST) or settings.structure
    if settings.prior.width and not (on_a_grid or info.ties):
        doubt("block_width is ignored, since there is no structure and no dct or adst prior")
    if info.least_eigenvalue < 0:
        doubt(f"the correlations are indefinite, with the eigenvalue {info.least_eigenvalue:.2g}")
    # Proj-Lasso ends by a rule of its own, short of the minimum.
    heuristic = status and arguments.SOLVERS[settings.solver] == "proj-lasso"
    if status and not (heuristic and info.iterations < settings.max_iterations):
        doubt(f"unfinished: the gap is still {info.gap:.2g} after {info.iterations} iterations")
    return graph


def learn_graph(
    cov: ArrayLike,
    prior: Prior = "constant",
    rho: float | Literal["auto"] = 0.1,
    *,
    count: int | None = None,
    solver: str = "exact",
    structure: Structure = None,
    penalise_diagonal: bool = True,
    tolerance: float | None = None,
    max_iterations: int | None = None,
    block_width: int | None = None,
) -> Graph:
    """Minimise Tr(L cov) - log det L + rho |L|_1 over the L whose first eigenvectors are `prior`.

    `prior` is "constant", "none", "dct:K", "adst:K", "givens:K", or orthonormal vectors in the
    columns of an N x K array. `rho` is in the units of the covariance; "auto" chooses it by
    extended BIC, and needs the `count` of samples. `block_width` lays the nodes out in rows: by
    default a square if N is one, and otherwise a path.

    `solver` is "exact" or "proj-lasso"; or, with no prior, "glasso", "ddgl", "gl-sigrep", "ggl" or
    "cgl". `structure` limits the edges to each node's 4 or 8 neighbours, or to the entries of an
    N x N matrix that are not 0. It needs "ggl", which "exact" then stands for, "cgl" or "ddgl".
    """
    covariance, search = arguments.square("cov", cov), None
    settings = settings_for(
        len(covariance), prior, solver, structure, penalise_diagonal, tolerance, max_iterations,
        block_width,
    )  # fmt: skip
    if (penalty := arguments.rho(rho)) is not None:
        settings.rho = penalty
    elif count is None:
        raise Error('rho="auto" needs count, the number of samples behind the covariance')
    else:
        search = _native.gft_rho_search(count=whole("count", count, 1, 2**53))
    return solve(covariance, settings, search)
