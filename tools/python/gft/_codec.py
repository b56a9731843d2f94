"""Encoding and decoding."""

from __future__ import annotations

import ctypes
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as arguments
from . import _native
from ._arguments import Bytes, real, whole
from ._calls import Error, Flag, check, interruptible
from ._model import Model, handle_of
from ._native import lib

# In the order of gft_target.
_TARGETS = {"quality": (0, 100), "step": (1 / 256, 1024), "psnr": (1, 200), "bpp": (1e-6, 1e6)}

# Decoding this many pixels ends before a user misses Ctrl-C, and needs no second thread.
_BRIEF_PIXELS = 1 << 22


def encode(
    array: ArrayLike,
    step: float | None = None,
    model: Model | None = None,
    *,
    quality: float | None = None,
    psnr: float | None = None,
    bpp: float | None = None,
    effort: int | None = None,
    alpha_step: float = 0,
    max_value: int | None = None,
    threads: int = 0,
) -> bytes:
    """Compress a uint8 or uint16 picture of height x width, or height x width x 1 to 4 channels.

    Give at most one of `step`, `quality`, `psnr` and `bpp`. They and the other options are
    gft-encode's; the default is quality 75, which is step 12 for 8 bits. `max_value` is the value
    of white, by default the most that the type holds.
    """
    image, handle = arguments.image("array", array, max_value), handle_of(model)
    options = lib.gft_encode_defaults()
    given = [(k, v) for k, v in zip(_TARGETS, (quality, step, psnr, bpp)) if v is not None]
    if len(given) > 1:
        raise Error("give only one of step, quality, psnr and bpp")
    for name, value in given:
        options.target = list(_TARGETS).index(name)
        options.value = real(name, value, *_TARGETS[name])
    if effort is not None:
        options.effort = whole("effort", effort, 1, 9)
    options.alpha_step = real("alpha_step", alpha_step, 0, 1024)
    options.threads = whole("threads", threads)

    def work(flag: Flag) -> bytes:
        options.cancel = flag.address
        encoded = _native.gft_encoded()
        status = lib.gft_encode(image, handle, options, encoded)
        if status == _native.TARGET_MISSED:
            raise Error(
                f"{lib.gft_status_text(status).decode()}; the nearest is "
                f"{8 * encoded.size / (image.width * image.height):.4g} bpp and "
                f"{encoded.psnr:.2f} dB, with step {encoded.step:.6g}"
            )
        check(status)
        try:
            return ctypes.string_at(encoded.data, encoded.size)
        finally:
            lib.gft_encoded_free(encoded)

    return interruptible(work)


class StreamInfo(NamedTuple):
    height: int
    width: int
    channels: int
    max_value: int


def stream_info(data: Bytes) -> StreamInfo:
    """Check a stream, and describe its picture without decoding it."""
    stream, shape = arguments.byte_array(data), _native.gft_image()
    check(lib.gft_decode_shape(stream.ctypes.data, stream.size, shape))
    return StreamInfo(shape.height, shape.width, shape.channels, shape.max_value)


class _Picture:
    """Lends the decoder's samples to NumPy, and frees them after the last array."""

    def __init__(self) -> None:
        self.image = _native.gft_image()

    @property
    def __array_interface__(self) -> dict[str, Any]:
        image = self.image
        return {
            "version": 3,
            "shape": (image.height, image.width, image.channels)[: 2 + (image.channels > 1)],
            "typestr": "|u1" if image.max_value < 256 else "<u2",
            "data": (image.samples, False),
        }

    def __del__(self, free: Any = lib.gft_image_free) -> None:
        free(self.image)


def decode(
    data: Bytes, model: Model | None = None, *, threads: int = 0, max_pixels: int | None = None
) -> NDArray[Any]:
    """Decompress a stream to a uint8 or uint16 array. Grey has no axis for channels.

    A picture of more than `max_pixels`, by default 2**28, is refused.
    """
    stream, handle = arguments.byte_array(data), handle_of(model)
    options = lib.gft_decode_defaults()
    options.threads = whole("threads", threads)
    options.max_metadata = stream.size  # the profile is dropped, and costs no more than the stream
    if max_pixels is not None:
        options.max_pixels = whole("max_pixels", max_pixels, 1, 2**64 - 1)
    height, width, _, _ = stream_info(stream.data)

    def work(flag: Flag) -> NDArray[Any]:
        options.cancel = flag.address
        picture = _Picture()
        status = lib.gft_decode(stream.ctypes.data, stream.size, handle, options, picture.image)
        if status == _native.OVER_LIMIT:
            raise Error(f"{width}x{height} is over the limit; max_pixels raises it")
        check(status)
        return np.asarray(picture)

    return work(Flag()) if height * width <= _BRIEF_PIXELS else interruptible(work)
