"""Learns graph Laplacians and block transforms, and codes images with them."""

import sys

if sys.version_info < (3, 9):  # noqa: UP036 (it is for the versions that the rest cannot serve)
    raise ImportError("gft needs Python 3.9 or later, and this is " + sys.version.split()[0])

import importlib
from typing import TYPE_CHECKING, Any

from . import _native
from ._calls import Doubt, Error
from ._codec import StreamInfo, decode, encode, stream_info
from ._design import Kernels, design, design_targets
from ._graph import Graph, learn_graph
from ._measure import bd_psnr, bd_rate, measure
from ._model import Covariances, Graphs, IntegerBasis, Model, TrainingReport, integer_basis
from ._study import study
from ._train import train, train_on_blocks

if TYPE_CHECKING:
    from . import zarr as zarr
    from ._learner import GraphLearner

__version__: str = _native.lib.gft_version().decode()

__all__ = [
    "Covariances",
    "Doubt",
    "Error",
    "Graph",
    "GraphLearner",
    "Graphs",
    "IntegerBasis",
    "Kernels",
    "Model",
    "StreamInfo",
    "TrainingReport",
    "__version__",
    "bd_psnr",
    "bd_rate",
    "decode",
    "design",
    "design_targets",
    "encode",
    "integer_basis",
    "learn_graph",
    "measure",
    "stream_info",
    "study",
    "train",
    "train_on_blocks",
]


def __getattr__(name: str) -> Any:
    # On first use, since it loads scikit-learn where that is installed, which takes a second.
    if name == "GraphLearner":
        from ._learner import GraphLearner

        return GraphLearner
    if name == "zarr":  # it needs numcodecs
        return importlib.import_module(".zarr", __name__)
    raise AttributeError(f"module 'gft' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
