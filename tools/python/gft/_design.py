"""Designing integer kernels for other codecs."""

from __future__ import annotations

import ctypes
import json
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as arguments
from . import _folders, _native
from ._arguments import FilePath, Prior
from ._calls import Error, Flag, doubt, interruptible, one_blas_thread
from ._native import lib

Blocks = Union[NDArray[Any], tuple[ArrayLike, ...]]
Source = Union[FilePath, bytes, Blocks]
Residuals = Union[Source, list[Any]]
Target = Union[FilePath, Mapping[str, Any]]

_GRAPH = ".laplacian"


def design_targets() -> list[str]:
    """The names of the built-in targets."""
    return arguments.names_from(lib.gft_design_target_name)


@dataclass(frozen=True, eq=False)
class Kernels:
    """Integer tables in a codec's layout, by name, with their graphs and their report."""

    tables: Mapping[str, NDArray[Any]] = field(repr=False)
    laplacians: Mapping[str, NDArray[Any]] = field(default_factory=dict, repr=False)
    target: dict[str, Any] | None = field(default=None, repr=False)
    """The layout that the tables have; None for that of the target they are used with."""
    report: dict[str, Any] | None = field(default=None, repr=False)

    def __repr__(self) -> str:
        return f"<gft.Kernels with {', '.join(self.tables)}>"

    @property
    def gain(self) -> float:
        """The estimated saving in percent against the fixed transforms: below 0 when it saves."""
        gain = (self.report or {}).get("gain")
        return float("nan" if gain is None else gain)

    @classmethod
    def load(cls, folder: FilePath) -> Kernels:
        """From a folder that `save` or gft-design wrote, or that holds only the tables."""
        arrays, target, report = _folders.load(folder)
        return cls(*_sorted_out(arrays), target, report)

    def save(self, folder: FilePath) -> None:
        """Write the folder that gft-design takes with --from and --score, whole or not at all."""
        graphs = {name + _GRAPH: array for name, array in self.laplacians.items()}
        _folders.save(folder, {**self.tables, **graphs}, self.target, self.report)

    def score(
        self,
        residuals: Residuals,
        target: Target | None = None,
        *,
        base: Kernels | None = None,
        threads: int = 0,
        max_memory: int | None = None,
    ) -> dict[str, Any]:
        """The report of these kernels on other residuals, beside `base`. It trains nothing."""
        known = target or self.target or ""
        if not known:
            raise Error("these kernels do not know their target: give it")

        def work(flag: Flag) -> dict[str, Any]:
            with _designer(known, residuals, max_memory, flag, None) as designer:
                kernels, options = designer.take(self), _json({"threads": threads})
                designer.call(lib.gft_designer_score, options, designer.take(base), kernels)
                return dict(json.loads(lib.gft_kernels_report(kernels)))

        return _pass_on_warnings(interruptible(work))


def _pass_on_warnings(report: dict[str, Any]) -> dict[str, Any]:
    for warning in report.get("warnings", ()):
        doubt(warning)
    return report


def _sorted_out(arrays: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    tables = {name: array for name, array in arrays.items() if not name.endswith(_GRAPH)}
    return tables, {
        name.removesuffix(_GRAPH): arrays[name] for name in arrays if name not in tables
    }


def _json(value: object) -> bytes:
    return json.dumps(value, allow_nan=False, default=lambda each: each.tolist()).encode()


class _Designer:
    def __init__(self) -> None:
        self.handle = ctypes.c_void_p(lib.gft_designer_new())
        self.kernels: list[ctypes.c_void_p] = []

    def close(self) -> None:
        for kernels in self.kernels:
            lib.gft_kernels_free(kernels)
        lib.gft_designer_free(self.handle)

    def call(self, function: Any, *values: Any) -> None:
        status = function(self.handle, *values)
        if status:
            kind = MemoryError if status == _native.DESIGN_OUT_OF_MEMORY else Error
            raise kind(lib.gft_designer_error(self.handle).decode(errors="replace"))

    def make(self, function: Any, *values: Any) -> ctypes.c_void_p:
        kernels = ctypes.c_void_p()
        self.call(function, *values, ctypes.byref(kernels))
        self.kernels.append(kernels)
        return kernels

    def take(self, given: Kernels | None) -> ctypes.c_void_p | None:
        if given is None:
            return None
        kernels = self.make(lib.gft_kernels_new, _json(given.target) if given.target else None)
        for name in _names(kernels):
            if name not in given.tables:
                raise Error(f"the kernels lack the table {name}")
            table = arguments.reals(name, given.tables[name], np.ndim(given.tables[name]))
            shape = (ctypes.c_size_t * table.ndim)(*table.shape)
            self.call(
                lib.gft_kernels_set, kernels, name.encode(), table.ctypes.data, table.ndim, shape
            )
        return kernels

    def add(self, name: str, source: Source, flag: Flag) -> None:
        if isinstance(source, bytes):
            self.call(lib.gft_designer_add_records, name.encode(), source, len(source))
        elif not isinstance(source, (str, os.PathLike)):
            self.add_blocks(name, *(source if isinstance(source, tuple) else (source,)))
        elif Path(source).is_dir():
            for path in _folders.record_files(source, flag):
                self.add(name, path, flag)
        elif Path(source).suffix == ".npy":
            self.add_blocks(os.fspath(source), np.load(source))
        else:
            self.call(lib.gft_designer_add_file, os.fsencode(source))

    def add_blocks(
        self,
        name: str,
        blocks: ArrayLike,
        labels: ArrayLike | None = None,
        steps: ArrayLike | None = None,
    ) -> None:
        samples = arguments.reals(name, blocks, 3)
        count = len(samples)
        numbers = None if labels is None else arguments.labels_for(count, labels)
        arguments.refuse_misreading("steps", steps)
        sizes = (
            None if steps is None else arguments.reals("steps", np.broadcast_to(steps, count), 1)
        )
        extras = (None if array is None else array.ctypes.data for array in (numbers, sizes))
        function = lib.gft_designer_add_blocks
        self.call(function, os.fsencode(name), samples.ctypes.data, *samples.shape, *extras)


def _names(kernels: ctypes.c_void_p) -> list[str]:
    return arguments.names_from(partial(lib.gft_kernels_name, kernels))


def _array_of(kernels: ctypes.c_void_p, name: str) -> NDArray[Any]:
    kind, dimensions, shape = ctypes.c_int(), ctypes.c_size_t(), (ctypes.c_size_t * 4)()
    address = lib.gft_kernels_get(
        kernels, name.encode(), ctypes.byref(kind), ctypes.byref(dimensions), shape
    )
    dtype = ("int8", "int16", "float32")[kind.value]
    return arguments.copy_of(address, tuple(shape[: dimensions.value]), dtype)


def _target_text(target: Target) -> bytes:
    if isinstance(target, Mapping):
        return _json(dict(target))
    if target in design_targets() or not Path(target).suffix:
        return os.fsencode(target)
    return Path(target).read_bytes()


@contextmanager
def _designer(
    target: Target,
    residuals: Residuals,
    max_memory: int | None,
    flag: Flag,
    progress: Callable[[float], object] | None,
) -> Iterator[_Designer]:
    def tell(context: int, done: float) -> int:
        flag.guard(progress, done)
        return flag.value

    designer, watcher = _Designer(), _native.DesignProgress(tell)
    try:
        with one_blas_thread:
            lib.gft_designer_watch(designer.handle, watcher, None)
            if max_memory is not None:
                mebibytes = arguments.whole("max_memory", max_memory, 1, 1 << 20)
                lib.gft_designer_limit_memory(designer.handle, mebibytes << 20)
            designer.call(lib.gft_designer_set_target, _target_text(target))
            for i, source in enumerate(residuals if isinstance(residuals, list) else [residuals]):
                if not flag.value:
                    designer.add(f"residuals[{i}]", source, flag)
            yield designer
    finally:
        designer.close()


def design(
    residuals: Residuals,
    target: Target = "vvc-lfnst",
    *,
    transform: Literal["gft", "klt", "free"] | None = None,
    prior: Prior = None,
    rho: float | Literal["auto"] | None = None,
    family: Literal["dense", "secondary", "separable", "givens"] | None = None,
    base: Kernels | None = None,
    max_memory: int | None = None,
    progress: Callable[[float], object] | None = None,
    **options: object,
) -> Kernels:
    """Design integer kernels for a slot in another codec, as gft-design does.

    `residuals` is one source or a list of them. A source is the path of a record file, a folder of
    them or a .npy file; the bytes of a record file; a count x height x width array; or a tuple of
    that array, its labels and optionally its quantiser steps. `target` is a built-in name, a .json
    file or a mapping. `base` is gft-design's --from, and its other options, such as `effort`,
    `max_multiplies`, `max_bytes`, `max_memory` (in MiB), `sweep`, `seed` and `threads`, go by their
    names.
    """
    named = prior is None or isinstance(prior, str)
    vectors = prior if named else arguments.prior(prior, None).owner
    given = {"transform": transform, "prior": vectors, "rho": rho, "family": family, **options}
    text = _json({key: value for key, value in given.items() if value is not None})

    def work(flag: Flag) -> Kernels:
        with _designer(target, residuals, max_memory, flag, progress) as designer:
            kernels = designer.make(lib.gft_designer_train, text, designer.take(base))
            return Kernels(
                *_sorted_out({name: _array_of(kernels, name) for name in _names(kernels)}),
                json.loads(lib.gft_kernels_target(kernels)),
                json.loads(lib.gft_kernels_report(kernels)),
            )

    kernels = interruptible(work)
    _pass_on_warnings(kernels.report or {})
    return kernels
