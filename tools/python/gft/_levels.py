"""Doubts about pictures whose samples may not mean what their type and shape say."""

from __future__ import annotations

import math

import numpy as np

from . import _native
from ._calls import doubt
from ._native import lib

# A step that leaves a picture below this PSNR, over the levels that it uses, is likely a mistake.
_COARSE_PSNR = 30

# The share of samples unlike both the one above and the one to the left. A matte's edges are fewer.
_BUSY_SHARE = 0.25


def _narrow_range(name: str, image: _native.gft_image) -> tuple[int, str] | None:
    used = lib.gft_image_range(image)
    text = f"{name} uses levels {used.low} to {used.low + used.span} of {image.max_value}"
    return (used.span, text) if used.span < image.max_value else None


def doubt_peak(name: str, image: _native.gft_image, psnr: float | None) -> None:
    """For a metric whose peak was the value of white. `psnr` is its value, if it is a PSNR."""
    if psnr != math.inf and (narrow := _narrow_range(name, image)):
        span, text = narrow
        if psnr is None:
            doubt(f"{text}, which flatters this metric; peak={span} suits those")
        else:
            psnr += 20 * math.log10(span / image.max_value)
            doubt(f"{text}; with peak={span} its PSNR is {psnr:.2f} dB")


def doubt_step(image: _native.gft_image, step: float, psnr: float) -> None:
    """`psnr` has the value of white as its peak."""
    if narrow := _narrow_range("array", image):
        span, text = narrow
        if psnr + 20 * math.log10(span / image.max_value) < _COARSE_PSNR:
            levels = step * image.max_value / 255
            doubt(f"{text}, and step {step:g} is {levels:.0f} levels; quality= follows the range")


def doubt_alpha(image: _native.gft_image) -> None:
    if image.channels % 2 or min(image.height, image.width) < 2:
        return
    last = image.owner[..., -1]
    inner = last[1:, 1:]
    if np.count_nonzero((inner != last[:-1, 1:]) & (inner != last[1:, :-1])) > (
        _BUSY_SHARE * inner.size
    ):
        doubt(
            "the last channel is taken as alpha and kept exact, which costs many bytes; if it is "
            "alpha give alpha_step, and if not put the channels first and use stack=True"
        )
