"""Arrays as the library's stacks."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arguments as arguments
from . import _native
from ._calls import Error, Flag

# In the orders of gft_sample_type and gft_across.
TYPES = ("uint8", "int8", "uint16", "int16", "float32", "float64")
ACROSS = ("graph", "klt", "dct", "none")


def check_form(name: str, shape: tuple[int, ...], dtype: DTypeLike) -> None:
    if np.dtype(dtype).name not in TYPES:
        raise TypeError(
            f"{name} must be {', '.join(TYPES[:-1])} or {TYPES[-1]}, not {np.dtype(dtype)}: "
            "convert it to one that holds its values"
        )
    most = _native.MAX_SIDE
    if not 2 <= len(shape) <= _native.MAX_AXES or not 1 <= min(shape) <= max(shape) <= most:
        raise Error(
            f"{name} must have 2 to {_native.MAX_AXES} axes, with height and width last, "
            f"each of 1 to {most} samples, not {shape}"
        )


def checked(name: str, values: ArrayLike) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise Error(
            f"{name} has masked entries: as floats, its filled(numpy.nan) keeps them apart, and "
            "numpy.ma.masked_invalid brings the mask back"
        )
    array = arguments.as_array(name, values)
    check_form(name, array.shape, array.dtype)
    return array


def lend(array: NDArray[Any], flag: Flag, *, writing: bool = False) -> _native.gft_stack:
    """An array in any other layout than C's goes a window at a time, and is never copied whole."""
    stack = _native.gft_stack((TYPES.index(array.dtype.name), array.ndim, array.shape))
    stack.owner = array
    if array.flags.c_contiguous and array.flags.aligned and array.dtype.isnative:
        stack.samples = array.ctypes.data
        return stack

    def move(window: _native.gft_window, address: int) -> None:
        plane = array[np.unravel_index(window.plane, array.shape[:-2])] if array.ndim > 2 else array
        ours = plane[window.top :, window.left :][: window.height, : window.width]
        theirs = arguments.view_of(address, ours.shape, array.dtype.name)
        np.copyto(*((ours, theirs) if writing else (theirs, ours)))

    stack.transfer = _native.Transfer(
        lambda _, window, address: 0 if flag.guard(move, window[0], address) else _native.CANCELLED
    )
    return stack
