"""The bytes of a Zarr chunk, which docs/reference/python.md specifies.

Zarr decodes and encodes a chunk again whenever a part of it is written. So that errors do not add
up, samples are rounded to a grid that depends on the bound alone, and then coded without loss.
"""

from __future__ import annotations

import math
import struct
import threading
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _codec, _stacks
from ._calls import Error
from ._model import Model

_MAGIC = b"gftz"
# The magic, the version, the flags, the type, the grid's unit and the size of the stream.
_HEADER = struct.Struct("<4sBBBdI")
_CHECK = struct.Struct("<I")
_FORTRAN, _BIG_ENDIAN = 1, 2

# What `decode` takes by default.
_MOST_SAMPLES = 1 << 28
# Indices this near their middle one stay within what the codec predicts well.
_REACH = 1 << 22


def _unit(max_error: float, dtype: np.dtype[Any]) -> float:
    """0 if there is no grid. A float's has 6 bits, so that most of its multiples are floats too."""
    if dtype.kind != "f":
        return 2 * math.floor(min(max_error, 65535)) + 1 if max_error >= 1 else 0
    fraction, exponent = math.frexp(min(max_error, 2.0**1000))
    return math.ldexp(math.floor(64 * fraction), exponent - 5) if max_error > 2.0**-1000 else 0


def _values(indices: NDArray[Any], unit: float, dtype: np.dtype[Any]) -> NDArray[Any]:
    if dtype.kind == "f":
        with np.errstate(all="ignore"):
            return (indices * unit).astype(dtype)
    limits = np.iinfo(dtype)
    values: NDArray[Any] = np.clip(indices.astype(np.int64) * int(unit), limits.min, limits.max)
    return values.astype(dtype)


def _indices(chunk: NDArray[Any], unit: float, max_error: float) -> NDArray[Any]:
    """Each sample's nearest point of the grid. NaN marks a float that must be kept as it is: one
    that is not finite, or is far from the rest, as a fill value can be, or that rounding would take
    past the bound."""
    if chunk.dtype.kind != "f":
        return ((chunk.astype(np.int32) + int(unit) // 2) // int(unit)).astype(chunk.dtype.name)
    with np.errstate(all="ignore"):
        exact = chunk.astype(np.float64)
        indices: NDArray[Any] = np.rint(exact / unit) + 0.0  # the sum turns -0 into 0
        values = _values(indices, unit, chunk.dtype).astype(np.float64)
        fits = (np.abs(values - exact) <= max_error) & (np.rint(values / unit) == indices)
        fits &= np.abs(indices) < 2.0**39
        used = indices[fits]
        if used.size and used.max() - used.min() >= 2 * _REACH:
            distinct = np.unique(used)
            fits &= np.abs(indices - distinct[len(distinct) // 2]) < _REACH
    indices[~fits] = np.nan
    return indices


def _threads() -> int:
    """Off the main thread, the caller is already working on several chunks at once."""
    return 0 if threading.current_thread() is threading.main_thread() else 1


def check_form(shape: tuple[int, ...], dtype: np.dtype[Any], step: float | None) -> None:
    _stacks.check_form("a chunk", shape, dtype)
    if step and dtype.kind == "f":
        raise Error("floats need max_error, since a step would follow each chunk's own range")
    if math.prod(shape) > _MOST_SAMPLES:
        raise Error(f"a chunk may have {_MOST_SAMPLES} samples, and {shape} has more")


def encode(
    chunk: NDArray[Any],
    max_error: float | None,
    step: float | None,
    model: Model | None,
    effort: int | None,
) -> bytes:
    check_form(chunk.shape, chunk.dtype, step)
    unit, kept = _unit(max_error or 0, chunk.dtype), b""
    samples = _indices(chunk, unit, max_error or 0) if unit else chunk
    if unit and chunk.dtype.kind == "f" and (apart := np.isnan(samples)).any():
        kept = zlib.compress(chunk[apart].astype(chunk.dtype.newbyteorder("<")).tobytes())
    options = _codec.encode_options(
        effort, _threads(), **({"step": step} if step else {"max_error": 0})
    )
    stream = _codec.encode_stack(samples, model, options)

    flags = _FORTRAN * np.isfortran(chunk) | _BIG_ENDIAN * chunk.dtype.str.startswith(">")
    if not (unit or flags):
        return stream
    kind = _stacks.TYPES.index(chunk.dtype.name)
    body = _HEADER.pack(_MAGIC, 1, flags, kind, unit, len(stream)) + stream + kept
    return body + _CHECK.pack(zlib.crc32(body))


class Chunk:
    """Checks the bytes of a chunk, so that its model can be found before it is decoded."""

    def __init__(self, data: memoryview) -> None:
        self._stream, self._kept, self._flags, self._unit = data, data[:0], 0, 0.0
        kind = None
        if data[: len(_MAGIC)] == _MAGIC:
            body, check = data[: -_CHECK.size], data[-_CHECK.size :]
            if len(body) < _HEADER.size or _CHECK.pack(zlib.crc32(body)) != check:
                raise Error("the chunk is damaged")
            _, version, self._flags, kind, self._unit, size = _HEADER.unpack_from(body)
            if version != 1 or kind >= len(_stacks.TYPES):
                raise Error("the chunk was written by a later version of gft")
            self._stream, self._kept = body[_HEADER.size :][:size], body[_HEADER.size + size :]
        self.info = _codec.stream_info(self._stream)
        self.dtype = self.info.dtype if kind is None else np.dtype(_stacks.TYPES[kind])

    def _restore_kept(self, values: NDArray[Any], apart: NDArray[np.bool_]) -> None:
        size = int(np.count_nonzero(apart)) * values.itemsize
        try:
            kept = zlib.decompressobj().decompress(self._kept, size + 1)
        except zlib.error:
            kept = None
        if kept is None or len(kept) != size:
            raise Error("the chunk is damaged")
        values[apart] = np.frombuffer(kept, values.dtype.newbyteorder("<"))

    def decode(self, model: Model | None) -> NDArray[Any]:
        """In the order of axes and of bytes that it had, since Zarr takes its memory as it is."""
        values = samples = _codec.decode(self._stream, model, threads=_threads())
        if self._unit:
            values = _values(samples, self._unit, self.dtype)
            if self.dtype.kind == "f":
                self._restore_kept(values, np.isnan(samples))
        dtype = self.dtype.newbyteorder(">" if self._flags & _BIG_ENDIAN else "<")
        return np.asarray(values, dtype, order="F" if self._flags & _FORTRAN else "C")
