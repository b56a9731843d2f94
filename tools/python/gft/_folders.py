"""Folders of kernels and of record files, through the code that gft-design uses."""

from __future__ import annotations

import ctypes
import json
import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as arguments
from . import _native
from ._arguments import FilePath
from ._calls import Error, Flag, interruptible, lock_across_forks
from ._native import lib

_one_at_a_time = lock_across_forks()


def _path(path: FilePath) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise Error(f"{path!r} holds a null byte")
    return encoded


def _call(function: Any, refusal: type[Exception], folder: FilePath, *values: Any) -> None:
    with _one_at_a_time:
        if function(_path(Path(folder)), *values):
            return
        number = ctypes.c_int()
        message = os.fsdecode(lib.gft_python_failure(ctypes.byref(number)))
    raise OSError(number.value, message) if number.value else refusal(message)


def record_files(folder: FilePath, flag: Flag) -> list[str]:
    paths: list[str] = []
    visit = partial(flag.guard, lambda _, path: paths.append(os.fsdecode(path)))
    _call(lib.gft_python_find_records, Error, folder, _native.FileVisitor(visit))
    return paths


def load(folder: FilePath) -> tuple[dict[str, NDArray[Any]], Any, Any]:
    """The arrays by name, the target and the report."""
    arrays: dict[str, NDArray[Any]] = {}
    texts: list[Any] = []

    def take_text(context: int, path: bytes, text: bytes | None) -> None:
        texts.append(None if text is None else json.loads(text))

    def take_array(name: bytes, kind: bytes, values: int, dimensions: int, shape: Any) -> None:
        reals = arguments.copy_of(values, tuple(shape[:dimensions]))
        arrays[os.fsdecode(name)] = reals.astype(kind.decode())

    def work(flag: Flag) -> None:
        on_text = _native.TextTaker(partial(flag.guard, take_text))
        on_array = _native.ArrayTaker(partial(flag.guard, take_array))
        _call(lib.gft_python_load_kernels, Error, folder, on_text, on_array)

    interruptible(work)
    return arrays, texts[0], texts[1]


def _array(name: str, values: ArrayLike) -> _native.kernel_array:
    """The result keeps its data alive. Types that folders do not hold are widened."""
    given = arguments.as_array(name, values)
    if not 1 <= given.ndim <= 4:
        raise Error(f"{name} must have 1 to 4 dimensions, not {given.ndim}")
    reals = arguments.reals(name, given, given.ndim)
    if given.dtype.name in _native.NPY_TYPES:
        kind = given.dtype.name
    elif given.dtype.kind != "f" and np.abs(reals).max() <= arguments.INT_MAX:
        kind = "int32"
    else:
        kind = "float64"
    data = reals.astype(kind)
    code = _native.NPY_TYPES.index(kind)
    result = _native.kernel_array(_path(name), code, data.ctypes.data, data.ndim, data.shape)
    result.owner = data
    return result


def save(folder: FilePath, arrays: Mapping[str, ArrayLike], target: Any, report: Any) -> None:
    each = [_array(name, values) for name, values in arrays.items()]
    listed = (_native.kernel_array * len(each))(*each)
    texts = [None if value is None else json.dumps(value).encode() for value in (target, report)]
    _call(lib.gft_python_save_kernels, OSError, folder, listed, len(each), *texts)
