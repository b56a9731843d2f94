"""Encoding and decoding."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as arguments
from . import _levels, _native, _stacks
from ._arguments import Bytes, real, whole
from ._calls import Error, Flag, check, doubt, interruptible, one_blas_thread
from ._model import Model, handle_of, repr_with_attributes
from ._native import lib

# In the order of gft_target.
_TARGETS = {
    "quality": (0, 100),
    "step": (1 / 256, 1024),
    "psnr": (1, 200),
    "bpp": (1e-6, 1e6),
    "max_error": (0, math.inf),
}

# Decoding this many pixels ends before a user misses Ctrl-C, and needs no second thread.
_BRIEF_PIXELS = 1 << 22

# ---- Encoding ----


def encode_options(effort: int | None, threads: int, **targets: float | None) -> Any:
    options = lib.gft_encode_defaults()
    given = {name: value for name, value in targets.items() if value is not None}
    if len(given) > 1:
        raise Error(f"give only one of {' and '.join(given)}")
    for name, value in given.items():
        options.target = list(_TARGETS).index(name)
        options.value = real(name, value, *_TARGETS[name])
    if effort is not None:
        options.effort = whole("effort", effort, 1, 9)
    options.threads = whole("threads", threads)
    return options


def _run_encoder(
    call: Callable[[Flag, _native.gft_encoded], int], pixels: int, peak_decibels: float = 0
) -> tuple[bytes, float]:
    """The stream and its PSNR."""

    def work(flag: Flag) -> tuple[bytes, float]:
        encoded = _native.gft_encoded()
        status = call(flag, encoded)
        text, psnr = lib.gft_status_text(status).decode(), encoded.psnr + peak_decibels
        if status == _native.TARGET_MISSED:
            text += (
                f"; the nearest is {8 * encoded.size / pixels:.4g} bpp and {psnr:.2f} dB, "
                f"with step {encoded.step:.6g}"
            )
        elif status == _native.BOUND_TOO_FINE:
            text = (
                f"max_error is too fine for the range of these floats: give {encoded.max_error:g} "
                "or more, or 0 for lossless; if a huge value marks missing data, put NaN for it"
            )
        check(status, text)
        try:
            return arguments.view_of(encoded.data, (encoded.size,), np.uint8).tobytes(), psnr
        finally:
            lib.gft_encoded_free(encoded)

    return interruptible(work)


def _encode_picture(
    image: _native.gft_image, model: Model | None, options: Any, peak: float | None
) -> bytes:
    handle, target = handle_of(model), list(_TARGETS)[options.target]
    decibels = 0 if peak is None else 20 * math.log10(real("peak", peak, 1) / image.max_value)
    if target == "psnr":
        options.value = max(options.value - decibels, np.finfo(float).tiny)

    def call(flag: Flag, encoded: _native.gft_encoded) -> int:
        options.cancel = flag.address
        return int(lib.gft_encode(image, handle, options, encoded))

    stream, psnr = _run_encoder(call, image.width * image.height, decibels)
    if target == "psnr" and peak is None:
        _levels.doubt_peak("array", image, psnr)
    elif target == "step":
        _levels.doubt_step(image, options.value, psnr - decibels)
    return stream


def encode_stack(
    array: NDArray[Any],
    model: Model | None,
    common: Any,
    peak: float | None = None,
    across: str | None = None,
) -> bytes:
    """`array` has passed _stacks.checked, and `common` is from encode_options."""
    handle, options = handle_of(model), lib.gft_stack_defaults()
    planes = math.prod(array.shape[:-2])
    if model is not None and model.planes not in (0, planes):
        raise Error(f"the model is for {model.planes} planes, and {array.shape} has {planes}")
    options.encode, options.learner = common, lib.gft_learner_for_stacks()
    if peak is not None:
        options.peak = real("peak", peak, float(np.finfo(float).tiny))
    if across is not None:
        options.across = arguments.choice("across", across, _stacks.ACROSS)

    def call(flag: Flag, encoded: _native.gft_encoded) -> int:
        options.encode.cancel = flag.address
        with one_blas_thread:
            return int(lib.gft_stack_encode(_stacks.lend(array, flag), handle, options, encoded))

    return _run_encoder(call, array.size)[0]


def encode(
    array: ArrayLike,
    step: float | None = None,
    model: Model | None = None,
    *,
    quality: float | None = None,
    psnr: float | None = None,
    bpp: float | None = None,
    max_error: float | None = None,
    peak: float | None = None,
    stack: bool = False,
    across: Literal["graph", "klt", "dct", "none"] | None = None,
    effort: int | None = None,
    alpha_step: float | None = None,
    max_value: int | None = None,
    threads: int = 0,
) -> bytes:
    """Compress a picture, or with `stack` the bands or slices of a larger array.

    A picture is uint8 or uint16, of height x width, or height x width x 1 to 4 channels. A second
    or fourth channel is alpha, which is exact unless `alpha_step` is above 0. `max_value` is the
    value of white, by default the most that the type holds.

    A stack has integers of 8 or 16 bits, float32 or float64. Its last two axes are height and
    width, and any others count planes. `across` is the transform across them.

    Give at most one of `step`, `quality`, `psnr`, `bpp` and `max_error`. They and the other options
    are gft-encode's; the default is quality 75, which is step 12 for 8 bits. With `max_error` no
    sample is off by more, and 0 is lossless. `peak` is for `psnr`: by default the value of white,
    or a stack's range.
    """
    options = encode_options(
        effort, threads, step=step, quality=quality, psnr=psnr, bpp=bpp, max_error=max_error
    )
    if stack:
        if alpha_step or max_value is not None:
            raise Error("alpha_step and max_value are for pictures, not stacks")
        planes = _stacks.checked("array", array)
        if planes.ndim == 3 and planes.shape[2] <= 4 < min(planes.shape[:2]):
            doubt(f"the planes of a {planes.shape} array are slivers: put its channels first")
        return encode_stack(planes, model, options, peak, across)
    if across is not None:
        raise Error("across needs stack=True")
    image = arguments.image("array", array, max_value, "; for a stack, use stack=True")
    if alpha_step is not None:
        options.alpha_step = real("alpha_step", alpha_step, 0, 1024)
    elif max_error != 0 and not hasattr(array, "getbands"):  # Pillow knows alpha from a band
        _levels.doubt_alpha(image)
    return _encode_picture(image, model, options, peak)


# ---- Decoding ----


class _Sizes(NamedTuple):
    height: int
    width: int
    channels: int
    max_value: int


class StreamInfo(_Sizes):
    """Of a stack, `channels` counts the planes and `max_value` is 0. The tuple has four items, and
    the rest are attributes alone."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    """These two are of the array that `decode` gives."""
    stack: bool
    max_error: float | None
    model_id: str | None
    """The `id` of the model that decoding needs, which may be a built-in one."""

    def __repr__(self) -> str:
        return repr_with_attributes(self)


def _source(data: Bytes) -> _native.gft_stream:
    """The result keeps the bytes alive."""
    array = arguments.byte_array(data)
    stream = _native.gft_stream(array.size, array.ctypes.data)
    stream.owner = array
    return stream


def _describe(stream: _native.gft_stream) -> StreamInfo:
    found, picture = _native.gft_stream_info(), _native.gft_image()
    check(lib.gft_stream_describe(stream, found))
    shape = tuple(found.shape.sizes[: found.shape.axes])
    planes = math.prod(shape[:-2])
    if not found.is_stack:
        check(lib.gft_decode_shape(stream.data, stream.size, picture))
    info = StreamInfo(shape[-2], shape[-1], planes, picture.max_value)
    info.shape = shape if found.is_stack else info[: 2 + (planes > 1)]
    info.dtype, info.stack = np.dtype(_stacks.TYPES[found.shape.type]), bool(found.is_stack)
    info.max_error = found.max_error if found.max_error >= 0 else None
    info.model_id = f"{found.model_id:08x}" if found.model_id else None
    return info


def stream_info(data: Bytes) -> StreamInfo:
    """Check a stream, and describe its picture or stack without decoding it."""
    return _describe(_source(data))


class _Picture:
    """Lends the decoder's samples to NumPy, and frees them after the last array."""

    def __init__(self, info: StreamInfo) -> None:
        self.image, self.info = _native.gft_image(), info

    @property
    def __array_interface__(self) -> dict[str, Any]:
        return {
            "version": 3,
            "shape": self.info.shape,
            "typestr": self.info.dtype.str,
            "data": (self.image.samples, False),
        }

    def __del__(self, free: Any = lib.gft_image_free) -> None:
        free(self.image)


def _check_output(out: NDArray[Any], info: StreamInfo) -> None:
    if not isinstance(out, np.ndarray) or hasattr(out, "mask") or not out.flags.writeable:
        raise TypeError("out must be a NumPy array that can be written, without a mask")
    if (out.shape, out.dtype.name) != (info.shape, info.dtype.name):
        raise Error(f"out must be {info.shape} of {info.dtype}, not {out.shape} of {out.dtype}")


def decode(
    data: Bytes,
    model: Model | None = None,
    *,
    out: NDArray[Any] | None = None,
    threads: int = 0,
    max_pixels: int | None = None,
) -> NDArray[Any]:
    """Decompress a picture or a stack to an array of the shape and type that it had.

    A grey picture has no axis for channels. `out` takes the result: a memory map can take a stack
    that is larger than memory. More than `max_pixels` pixels, or samples of a stack, are refused:
    by default 2**28, or as many as `out` holds.
    """
    stream, handle = _source(data), handle_of(model)
    info, options = _describe(stream), lib.gft_decode_defaults()
    options.threads = whole("threads", threads)
    options.max_metadata = stream.size  # the profile is dropped, and costs no more than the stream
    if out is not None:
        _check_output(out, info)
        options.max_pixels = max(options.max_pixels, out.size)
    if max_pixels is not None:
        options.max_pixels = whole("max_pixels", max_pixels, 1, 2**64 - 1)

    def explain(status: int) -> None:
        if status == _native.OVER_LIMIT:
            sizes = info.shape if info.stack else (info.width, info.height)
            raise Error(f"{'x'.join(map(str, sizes))} is over the limit; max_pixels raises it")
        if status == _native.WRONG_MODEL:
            given = f"not {model.id}" if model else "which is not built in"
            raise Error(f"the stream was made with another model: {info.model_id}, {given}")
        check(status)

    def decode_picture(flag: Flag) -> NDArray[Any]:
        options.cancel = flag.address
        picture = _Picture(info)
        explain(lib.gft_decode(stream.data, stream.size, handle, options, picture.image))
        if out is None:
            return np.asarray(picture)
        out[...] = np.asarray(picture)
        return out

    def decode_stack(flag: Flag) -> NDArray[Any]:
        options.cancel = flag.address
        if math.prod(info.shape) > options.max_pixels:
            explain(_native.OVER_LIMIT)
        array = np.empty(info.shape, info.dtype) if out is None else out
        stack = _stacks.lend(np.asarray(array), flag, writing=True)
        explain(lib.gft_stack_decode(stream, handle, options, stack))
        return array

    if info.stack:
        return interruptible(decode_stack)
    # A stream with a bound decodes many times slower.
    brief = info.height * info.width <= _BRIEF_PIXELS and info.max_error is None
    return decode_picture(Flag()) if brief else interruptible(decode_picture)
