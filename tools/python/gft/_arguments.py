"""From Python's values to the library's. ctypes would wrap or drop what does not fit."""

from __future__ import annotations

import ctypes
import math
import operator
import os
import secrets
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._calls import Error
from ._native import lib

Reals = NDArray[np.float64]
Bytes = Union[bytes, bytearray, memoryview]
FilePath = Union[str, "os.PathLike[str]"]
Prior = Union[str, ArrayLike, None]

INT_MAX = 2**31 - 1


def whole(name: str, value: int, least: int = 0, most: int = INT_MAX) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {value!r}") from None
    if not least <= number <= most:
        raise Error(f"{name} must be from {least} to {most}, not {number}")
    return number


def real(name: str, value: float, least: float = 0, most: float = np.inf) -> float:
    if isinstance(value, (str, bytes)):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not least <= float(value) <= most or value == np.inf:
        raise Error(f"{name} must be finite and from {least:g} to {most:g}, not {value}")
    return float(value)


def choice(name: str, value: str, names: Sequence[str]) -> int:
    if value not in names:
        raise Error(f"{name} must be one of {', '.join(names)}, not {value!r}")
    return names.index(value)


def names_from(name_of: Callable[[int], bytes | None]) -> list[str]:
    """For the library's functions that name 0, 1, ... and then return NULL."""
    names: list[str] = []
    while name := name_of(len(names)):
        names.append(name.decode())
    return names


def _array(name: str, values: ArrayLike) -> NDArray[Any]:
    if hasattr(values, "_mask") and np.any(values._mask):
        raise Error(f"{name} has masked entries")
    return np.asarray(values)


def _packed(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    """In C order, aligned and in this machine's byte order. It is copied only if it must be."""
    packed = np.ascontiguousarray(array, dtype)
    return packed if packed.flags.aligned else packed.copy()


def reals(name: str, values: ArrayLike, dimensions: int) -> Reals:
    array = _array(name, values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if array.ndim != dimensions or array.size == 0:
        raise Error(f"{name} must be a {dimensions}-D array with entries, not {array.shape}")
    return _packed(array, np.float64)


def square(name: str, values: ArrayLike) -> Reals:
    matrix = reals(name, values, 2)
    if matrix.shape[0] != matrix.shape[1]:
        raise Error(f"{name} must be square, not {matrix.shape}")
    return matrix


def labels_for(count: int, labels: ArrayLike) -> NDArray[np.int32]:
    values = reals("labels", labels, 1)
    if len(values) != count:
        raise Error(f"there are {len(values)} labels for {count} blocks")
    if not np.all((np.abs(values) <= INT_MAX) & (values == np.floor(values))):
        raise Error("labels must be whole numbers")
    return values.astype(np.int32)


def byte_array(data: Bytes) -> NDArray[np.uint8]:
    view = memoryview(data)
    return np.frombuffer(view if view.c_contiguous else view.tobytes(), np.uint8)


def copy_of(address: int, shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    memory = ctypes.c_char * (math.prod(shape) * np.dtype(dtype).itemsize)
    return np.ndarray(shape, dtype, bytearray(memory.from_address(address)))


def image(name: str, values: ArrayLike, max_value: int | None) -> _native.gft_image:
    """The result keeps its samples alive."""
    array = _array(name, values)
    if array.dtype.kind != "u" or array.itemsize > 2:
        raise TypeError(f"{name} must be uint8 or uint16, not {array.dtype}: scale and convert it")
    channels = array.shape[2] if array.ndim == 3 else 1
    if array.ndim not in (2, 3) or channels > 4 or array.size == 0 or max(array.shape) > 1 << 24:
        raise Error(
            f"{name} must be height x width, or height x width x 1 to 4 channels, "
            f"with 1 to {1 << 24} pixels on a side, not {array.shape}"
        )
    white = top = 256**array.itemsize - 1
    if max_value is not None:
        white = whole("max_value", max_value, 1, 65535)
    if white < top and array.max() > white:
        raise Error(f"{name} holds {array.max()}, above its max_value of {white}")
    samples = _packed(array, np.uint8 if white < 256 else np.uint16)
    result = _native.gft_image(array.shape[1], array.shape[0], channels, white, samples.ctypes.data)
    result.owner = samples
    return result


def prior(value: Prior, size: int | None) -> _native.gft_prior:
    """A name, or vectors in columns, as in the programs' files. The result keeps them alive."""
    result = _native.gft_prior()
    if value is None or isinstance(value, str):
        if lib.gft_prior_parse(("none" if value is None else value).encode(), result):
            raise Error(f"prior must be constant, none, dct:K, adst:K or givens:K, not {value!r}")
        return result
    columns = _array("prior", value)
    vectors = reals("prior", np.atleast_2d(columns.T), 2)
    count, length = vectors.shape
    if size not in (None, length):
        raise Error(
            f"prior must have {size} rows and a column for each vector, not {columns.shape}"
        )
    result = _native.gft_prior(_native.PRIOR_VECTORS, count, length, 0, vectors.ctypes.data)
    result.owner = vectors
    return result


def solver(name: str) -> int:
    number = ctypes.c_int()
    if lib.gft_solver_parse(str(name).encode(), ctypes.byref(number)):
        raise Error(f"solver must be exact, proj-lasso, glasso, ddgl or gl-sigrep, not {name!r}")
    return number.value


def write_whole(path: FilePath, data: bytes) -> None:
    """The old file stays until the new one is whole on the disk."""
    place = Path(path).resolve()
    if place.exists() and not place.is_file():
        place.write_bytes(data)
        return
    temporary = place.with_name(f".gft-{secrets.token_hex(8)}")
    try:
        with temporary.open("xb") as file:
            if place.exists():
                os.fchmod(file.fileno(), place.stat().st_mode & 0o777)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(place)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        temporary.unlink(missing_ok=True)
