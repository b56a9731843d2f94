"""A caller's own Laplacians or bases, in the trainer."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable, Mapping
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as arguments
from . import _native
from ._arguments import Reals
from ._calls import Error, Flag
from ._model import Model

Method = Callable[[Reals, tuple[int, int]], ArrayLike]
Own = Union[Method, Mapping[str, ArrayLike]]


def _fixed(name: str, given: Mapping[str, ArrayLike], base: Model | None) -> dict[str, Reals]:
    if base is None:
        raise Error(f"{name} holds fixed matrices, so it needs base, the model with their classes")
    if not given:
        raise Error(f"{name} names no family")
    result = {}
    for family, values in given.items():
        arguments.choice(f"a key of {name}", family, base.families)
        result[family] = arguments.reals(f"{name}[{family!r}]", values, 3)
        shape = base.graphs(family).basis.shape
        if result[family].shape != shape:
            raise Error(f"{name}[{family!r}] must be {shape}, not {result[family].shape}")
    return result


class OwnTransform:
    """The library checks the matrices' values, and this their shapes."""

    def __init__(self, name: str, given: Own, base: Model | None) -> None:
        self.answer = _native.ANSWER_LAPLACIAN if name == "graph" else _native.ANSWER_BASIS
        if isinstance(given, Mapping):
            given = _fixed(name, given, base)
        elif not callable(given):
            raise TypeError(f"{name} must be a function or a mapping, not {arguments.brief(given)}")
        self._given: Any = given

    @classmethod
    def of(
        cls, graph: Own | None, basis: Own | None, transform: str | None, base: Model | None
    ) -> OwnTransform | None:
        if (graph is not None) + (basis is not None) + (transform not in (None, "gft")) > 1:
            raise Error("give only one of graph, basis and transform")
        if graph is not None:
            return cls("graph", graph, base)
        return None if basis is None else cls("basis", basis, base)

    def call(self, family: str, index: int, covariance: Reals, shape: tuple[int, int]) -> Reals:
        if isinstance(self._given, dict):
            fixed: Reals = self._given[family][index]
            return fixed
        result = self._given(covariance, shape)
        noun = "Laplacian" if self.answer == _native.ANSWER_LAPLACIAN else "basis"
        name, n = f"{family} class {index}: the {noun}", shape[0] * shape[1]
        # SciPy's sparse matrices, in which PyGSP and NetworkX give Laplacians.
        result = result.toarray() if hasattr(result, "toarray") else result
        # A tuple is most likely an eigensolver's values and vectors.
        if isinstance(result, tuple) or np.shape(result) != (n, n):
            found = f"a tuple of {len(result)}" if isinstance(result, tuple) else None
            raise Error(f"{name} must be {n} x {n}, not {found or arguments.brief(result)}")
        return arguments.reals(name, result, 2)

    def bind(self, flag: Flag) -> _native.gft_own_transform:
        one_at_a_time = threading.Lock()

        def ask(fitted: _native.gft_train_class, result: Any) -> None:
            covariance = arguments.copy_of(fitted.covariance, (fitted.height * fitted.width,) * 2)
            shape = fitted.height, fitted.width
            matrix = self.call(fitted.family.decode(), fitted.index, covariance, shape)
            ctypes.memmove(result, matrix.ctypes.data, matrix.nbytes)

        def find(context: int, fitted: Any, result: Any) -> int:
            if isinstance(self._given, dict) and fitted[0].family.decode() not in self._given:
                return _native.ANSWER_NONE
            with one_at_a_time:
                return self.answer if flag.guard(ask, fitted[0], result) else _native.ANSWER_FAILED

        return _native.gft_own_transform(_native.FindTransform(find))
