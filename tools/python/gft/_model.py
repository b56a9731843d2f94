"""Models, their graphs, and bases as integers."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as arguments
from . import _native
from ._arguments import Bytes, FilePath, Reals
from ._calls import Error, check, doubt, one_blas_thread
from ._native import lib


class Handle(ctypes.c_void_p):
    """A gft_model, closed when the last call that holds it has ended."""

    def __del__(self, close: Any = lib.gft_model_close) -> None:
        close(self)


class _Scores(NamedTuple):
    trained: int
    held_back: int
    scored: int
    bd_rate: float


class TrainingReport(_Scores):
    """`bd_rate` is the mean over the images scored, in percent, against the base or the built-in
    model. It is NaN if none was. The tuple has four items, and the rest are attributes alone."""

    bd_rate_low: float = math.nan
    bd_rate_high: float = math.nan
    """A 95% interval for `bd_rate` on other such images; NaN if too few were scored."""
    edges: float = math.nan
    """The mean over luma's graphs."""
    ties: float = math.nan
    """The share of their vectors that equal eigenvalues left to the DCT."""

    def __repr__(self) -> str:
        return repr_with_attributes(self)


def repr_with_attributes(value: Any) -> str:
    """For a named tuple that has attributes too."""
    fields = (f"{name}={item!r}" for name, item in {**value._asdict(), **vars(value)}.items())
    return f"{type(value).__name__}({', '.join(fields)})"


class Graphs(NamedTuple):
    """One graph for each class of blocks of a shape. A basis has one vector a row."""

    block_shape: tuple[int, int]
    laplacian: Reals
    basis: Reals
    variances: Reals


class Covariances(NamedTuple):
    """What each class of a family was last fitted to, and about how many distinct blocks that was.
    `unrotated` has the final rotation undone, as a graph with the constant vector saw it."""

    covariance: Reals
    unrotated: Reals
    counts: Reals


class Model:
    """Block transforms, and all else that coding with them needs. It can be pickled."""

    __module__ = "gft"
    report: TrainingReport | None = None
    """Set on the model that `train` returns."""

    def __init__(self, data: Bytes) -> None:
        """From the bytes of a .gftm file, which `bytes(model)` gives back."""
        array = arguments.byte_array(data)
        self._handle = Handle()
        check(lib.gft_model_open(array.ctypes.data, array.size, ctypes.byref(self._handle)))

    @classmethod
    def _adopt(cls, handle: Handle) -> Model:
        model = cls.__new__(cls)
        model._handle = handle
        return model

    @classmethod
    def builtin(cls) -> Model:
        return cls._adopt(Handle(lib.gft_model_builtin()))

    @classmethod
    def load(cls, path: FilePath) -> Model:
        try:
            return cls(Path(path).read_bytes())
        except Error as error:
            raise Error(f"{path}: {error}") from None

    def save(self, path: FilePath) -> None:
        """Write a .gftm file, whole or not at all."""
        arguments.write_whole(path, bytes(self))

    def __bytes__(self) -> bytes:
        size = ctypes.c_size_t()
        address = lib.gft_model_bytes(self._handle, ctypes.byref(size))
        return ctypes.string_at(address, size.value)

    def __reduce__(self) -> tuple[Callable[[bytes], Model], tuple[bytes], dict[str, Any]]:
        return Model, (bytes(self),), {"report": self.report}

    def __repr__(self) -> str:
        return f"<gft.Model with {', '.join(self.families)}>"

    @property
    def id(self) -> str:
        """The eight hexadecimal digits by which streams name it."""
        return f"{lib.gft_model_id(self._handle):08x}"

    @property
    def planes(self) -> int:
        """The number that its stacks have; 0 if it is for pictures."""
        return int(lib.gft_model_planes(self._handle))

    @property
    def families(self) -> tuple[str, ...]:
        """The names that `graphs` takes, such as "luma8" and "luma16_core"."""
        names: list[str] = []
        family = _native.gft_graph_family()
        while lib.gft_model_family(self._handle, len(names), family) == 0:
            names.append(family.name.decode())
        return tuple(names)

    def _by_class(
        self, name: str, function: Any, *axes: int
    ) -> tuple[tuple[int, int], list[Reals]]:
        """The shape of a family's blocks, and `function`'s arrays, which have so many axes each."""
        index, family = arguments.choice("name", name, self.families), _native.gft_graph_family()
        check(lib.gft_model_family(self._handle, index, family))
        arrays = [np.empty((family.classes, *[family.nodes] * count)) for count in axes]
        for number in range(family.classes):
            addresses = (array[number:].ctypes.data for array in arrays)
            check(function(self._handle, index, number, *addresses))
        return (family.height, family.width), arrays

    def graphs(self, name: str) -> Graphs:
        """Arrays whose first axis is the class, as gft-inspect --npy writes them."""
        shape, arrays = self._by_class(name, lib.gft_model_graph, 2, 2, 1)
        return Graphs(shape, *arrays)

    def covariances(self, name: str) -> Covariances:
        """Likewise. A model that keeps none, such as the built-in one, gives those that its bases
        and variances imply, with a Doubt."""
        _, arrays = self._by_class(name, lib.gft_model_covariance, 2, 2, 0)
        family = _native.gft_graph_family()
        check(lib.gft_model_family(self._handle, self.families.index(name), family))
        if not family.has_covariances:
            doubt("this model keeps no covariances, so these are those that its bases imply")
        return Covariances(*arrays)


def handle_of(model: Model | None) -> Handle | None:
    if model is not None and not isinstance(model, Model):
        raise TypeError(f"a gft.Model is needed, not {type(model).__name__}: use gft.Model.load")
    return model._handle if model else None


class IntegerBasis(NamedTuple):
    """`integers / 2**shift` is near the basis. `gain_loss` is in dB, and NaN without variances."""

    integers: NDArray[np.int16]
    shift: int
    orthogonality_error: float
    gain_loss: float


def integer_basis(
    basis: ArrayLike, bits: int = 8, variances: ArrayLike | None = None
) -> IntegerBasis:
    """Round a basis, one unit vector a row, to signed integers, as gft-inspect --c-header does."""
    matrix, bits = arguments.square("basis", basis), arguments.whole("bits", bits, 6, 16)
    n = len(matrix)
    spread = np.ones(n) if variances is None else arguments.reals("variances", variances, 1)
    if len(spread) != n or not np.all(spread >= 0):
        raise Error(f"variances must be {n} numbers of 0 or more")
    integers, shift, cost = np.empty((n, n), np.int16), ctypes.c_int(), _native.gft_integer_cost()
    source, rounded = matrix.ctypes.data, integers.ctypes.data
    status = lib.gft_integer_round(source, n, bits, rounded, ctypes.byref(shift))
    check(status, "basis must hold unit vectors")
    with one_blas_thread:
        check(lib.gft_integer_assess(source, spread.ctypes.data, n, rounded, shift, cost))
    loss = math.nan if variances is None else cost.gain_loss
    return IntegerBasis(integers, shift.value, cost.orthogonality_error, loss)
