"""From Python's values to the library's. ctypes would wrap or drop what does not fit."""

from __future__ import annotations

import ctypes
import math
import operator
import os
import reprlib
import secrets
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._calls import Error, doubt
from ._native import lib

Reals = NDArray[np.float64]
Bytes = Union[bytes, bytearray, memoryview]
FilePath = Union[str, "os.PathLike[str]"]
Prior = Union[str, ArrayLike, None]
Structure = Union[int, ArrayLike, None]

INT_MAX = 2**31 - 1

# In the order of gft_solver. Only the first two have a prior.
SOLVERS = ("exact", "proj-lasso", "glasso", "ddgl", "gl-sigrep", "ggl", "cgl")

# Pillow's modes whose samples are not levels of grey, or of red, green and blue, and plain alpha.
_PILLOW_CONVERSIONS = {
    **dict.fromkeys(("P", "CMYK", "YCbCr", "HSV", "LAB", "RGBX"), "RGB"),
    **{"1": "L", "La": "LA", "PA": "RGBA", "RGBa": "RGBA"},
}


def brief(value: object) -> str:
    """A wrong argument, for a message."""
    shape = getattr(value, "shape", ())
    return f"an array of shape {shape}" if shape else reprlib.repr(value)


def whole(name: str, value: int, least: int = 0, most: int = INT_MAX) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {brief(value)}") from None
    if not least <= number <= most:
        raise Error(f"{name} must be from {least} to {most}, not {number}")
    return number


def real(name: str, value: float, least: float = 0, most: float = np.inf) -> float:
    try:
        if isinstance(value, (str, bytes)):
            raise TypeError
        number = float(value)
    except TypeError:
        raise TypeError(f"{name} must be a number, not {brief(value)}") from None
    if not least <= number <= most or number == np.inf:
        raise Error(f"{name} must be finite and from {least:g} to {most:g}, not {value}")
    return number


def rho(value: float | str) -> float | None:
    """None for "auto"."""
    if not isinstance(value, str):
        return real("rho", value)
    if value != "auto":
        raise TypeError(f'rho must be a number or "auto", not {brief(value)}')
    return None


def choice(name: str, value: str, names: Sequence[str]) -> int:
    if not isinstance(value, str) or value not in names:
        raise Error(f"{name} must be one of {', '.join(names)}, not {brief(value)}")
    return names.index(value)


def names_from(name_of: Callable[[int], bytes | None]) -> list[str]:
    """For the library's functions that name 0, 1, ... and then return NULL."""
    names: list[str] = []
    while name := name_of(len(names)):
        names.append(name.decode())
    return names


def refuse_misreading(name: str, values: Any) -> None:
    """For what NumPy would turn into other numbers than it stands for."""
    if isinstance(values, (list, tuple)):
        for item in values if values and not np.isscalar(values[0]) else ():
            refuse_misreading(name, item)
    elif hasattr(values, "_mask") and np.any(values._mask):
        raise Error(f"{name} has masked entries: fill them, or leave them out")
    elif hasattr(values, "getbands") and values.mode in _PILLOW_CONVERSIONS:
        mode = _PILLOW_CONVERSIONS[values.mode]
        mode = "RGBA" if "transparency" in values.info else mode
        raise Error(f'{name} is a Pillow image in mode {values.mode}: use its convert("{mode}")')


def as_array(name: str, values: ArrayLike) -> NDArray[Any]:
    refuse_misreading(name, values)
    if hasattr(values, "getbands") and getattr(values, "n_frames", 1) > 1:
        doubt(f"{name} has several frames, and only the current one is taken")
    return np.asarray(values)


def _packed(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    """In C order, aligned and in this machine's byte order. It is copied only if it must be."""
    packed = np.ascontiguousarray(array, dtype)
    return packed if packed.flags.aligned else packed.copy()


def reals(name: str, values: ArrayLike, dimensions: int) -> Reals:
    array = as_array(name, values)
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


def view_of(address: int, shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """The library's memory, which the result does not keep alive."""
    memory: Any = ctypes.c_char * (math.prod(shape) * np.dtype(dtype).itemsize)
    return np.ndarray(shape, dtype, memory.from_address(address))


def copy_of(address: int, shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    return view_of(address, shape, dtype).copy()


def image(name: str, values: ArrayLike, max_value: int | None, hint: str = "") -> _native.gft_image:
    """The result keeps its samples alive. `hint` ends the message for a wrong type or shape."""
    array = as_array(name, values)
    if array.dtype.kind != "u" or array.itemsize > 2:
        raise TypeError(
            f"{name} must be uint8 or uint16, not {array.dtype}: scale and convert it{hint}"
        )
    channels = array.shape[2] if array.ndim == 3 else 1
    most = _native.MAX_SIDE
    if array.ndim not in (2, 3) or channels > 4 or array.size == 0 or max(array.shape) > most:
        raise Error(
            f"{name} must be height x width, or height x width x 1 to 4 channels, "
            f"with 1 to {most} pixels on a side, not {array.shape}{hint}"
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


def refuse_one_image(name: str, images: object, stack: bool) -> None:
    """For an array in place of a list of pictures or stacks, whose rows would pass for them."""
    if not isinstance(images, np.ndarray) or images.dtype.kind in "OU":
        return
    if images.ndim < 3 or (images.ndim == 3 and (stack or images.shape[2] <= 4)):
        noun = "stack" if stack else "picture"
        raise Error(f"{name} is one {noun} of shape {images.shape}: put it in a list")


def prior(value: Prior, size: int | None) -> _native.gft_prior:
    """A name, or vectors in columns, as in the programs' files. The result keeps them alive."""
    result = _native.gft_prior()
    if value is None or isinstance(value, str):
        if lib.gft_prior_parse(("none" if value is None else value).encode(), result):
            raise Error(f"prior must be constant, none, dct:K, adst:K or givens:K, not {value!r}")
        return result
    columns = as_array("prior", value)
    if columns.ndim not in (1, 2) or columns.size == 0:
        raise Error(f"prior must have a column for each vector, not the shape {columns.shape}")
    vectors = reals("prior", np.atleast_2d(columns.T), 2)
    count, length = vectors.shape
    if size not in (None, length):
        raise Error(
            f"prior must have {size} rows and a column for each vector, not {columns.shape}"
        )
    result = _native.gft_prior(_native.PRIOR_VECTORS, count, length, 0, vectors.ctypes.data)
    result.owner = vectors
    return result


def _structure(value: int | ArrayLike, size: int | None) -> _native.gft_structure:
    if isinstance(value, (int, np.integer, str)):
        kind = choice("structure, if it is not a matrix,", str(value), ("4", "8"))
        return _native.gft_structure((_native.STRUCTURE_4, _native.STRUCTURE_8)[kind])
    matrix = square("structure", value)
    if size not in (None, len(matrix)):
        raise Error(f"structure must be {size} x {size}, not {matrix.shape}")
    if np.isnan(matrix).any():
        raise Error("structure holds NaN")
    mask = matrix != 0
    result = _native.gft_structure(_native.STRUCTURE_MASK, len(mask), mask.ctypes.data)
    result.owner = mask
    return result


def set_problem(
    settings: Any, size: int | None, given_prior: Prior, solver: str, structure: Structure
) -> None:
    """Fills the fields that learning and training share, and keeps alive what they point to."""
    settings.prior = settings.prior_owner = prior(given_prior, size)
    settings.solver = choice("solver", solver, SOLVERS)
    if structure is not None:
        settings.structure = ctypes.pointer(_structure(structure, size))
        solver = "ggl" if solver == "exact" else solver
        choice("with a structure, solver", solver, ("ggl", "cgl", "ddgl"))
        settings.solver = SOLVERS.index(solver)
    if solver not in SOLVERS[:2] and settings.prior.kind > _native.PRIOR_CONSTANT:
        doubt(f"the solver {solver} has no prior, and ignores it")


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
