"""The base of GraphLearner: scikit-learn's where that is installed, and otherwise just enough."""

from __future__ import annotations

import inspect
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as arguments
from ._arguments import Reals
from ._calls import Error


class _Plain:
    n_features_in_: int

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Any:
        for name, value in params.items():
            arguments.choice("a parameter", name, list(self.get_params()))
            setattr(self, name, value)
        return self

    def _check_fitted(self) -> None:
        if not hasattr(self, "laplacian_"):
            raise Error("call fit first")

    def _samples(self, X: ArrayLike, fitting: bool) -> Reals:
        samples = arguments.reals("X", X, 2)
        if not np.isfinite(samples).all():
            raise Error("X holds NaN or infinity")
        if fitting:
            self.n_features_in_ = samples.shape[1]
        elif samples.shape[1] != self.n_features_in_:
            raise Error(f"X has {samples.shape[1]} features, not {self.n_features_in_}")
        return samples


def _from_scikit_learn() -> type:
    from sklearn import base
    from sklearn.utils import validation

    # The function took the method's place in scikit-learn 1.6.
    validate = getattr(validation, "validate_data", None) or base.BaseEstimator._validate_data
    names = getattr(base, "ClassNamePrefixFeaturesOutMixin", None)

    def samples(self: Any, X: ArrayLike, fitting: bool) -> Reals:
        arguments.refuse_misreading("X", X)
        return arguments.reals("X", validate(self, X, reset=fitting, dtype=np.float64), 2)

    def check_fitted(self: Any) -> None:
        validation.check_is_fitted(self, "laplacian_")

    bases = (*([names] if names else []), base.TransformerMixin, base.BaseEstimator)
    return type("Estimator", bases, {"_samples": samples, "_check_fitted": check_fitted})


if TYPE_CHECKING:
    Estimator = _Plain
else:
    try:
        Estimator = _from_scikit_learn()
    except ImportError:
        Estimator = _Plain
