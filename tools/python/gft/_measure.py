"""Picture metrics and Bjontegaard deltas."""

from __future__ import annotations

import ctypes
from typing import Literal

from numpy.typing import ArrayLike

from . import _arguments as arguments
from . import _native
from ._calls import Error, check_learn, doubt, interruptible, one_blas_thread
from ._levels import doubt_peak
from ._native import lib

Method = Literal["pchip", "akima", "cubic"]


def measure(
    source: ArrayLike,
    decoded: ArrayLike,
    metric: str = "psnr",
    *,
    peak: float | None = None,
    max_value: int | None = None,
) -> float:
    """One of gft-eval's metrics: psnr, psnr_y, psnr_cb, psnr_cr, psnr_ycbcr, ssim or ms_ssim.

    `peak` is by default the value of white. A second or fourth channel is alpha, and is left out.
    A picture too small for the metric gives NaN.
    """
    number = arguments.choice("metric", metric, arguments.names_from(lib.gft_metric_name))
    a = arguments.image("source", source, max_value)
    b = arguments.image("decoded", decoded, max_value)
    if (a.owner.shape[:2], a.channels, a.max_value) != (b.owner.shape[:2], b.channels, b.max_value):
        raise Error("source and decoded must have one shape and one type")
    level = 0 if peak is None else arguments.real("peak", peak, 1)
    metrics, values = (ctypes.c_int * 1)(number), (ctypes.c_double * 1)()
    check_learn(interruptible(lambda _: int(lib.gft_measure(a, b, level, metrics, 1, values))))
    if peak is None:
        doubt_peak("source", a, float(values[0]) if metric.startswith("psnr") else None)
    return float(values[0])


def _curve(side: str, bpp: ArrayLike, psnr: ArrayLike) -> _native.gft_curve:
    rates = arguments.reals(f"{side}_bpp", bpp, 1)
    qualities = arguments.reals(f"{side}_psnr", psnr, 1)
    if len(rates) != len(qualities):
        raise Error(f"the {side} has {len(rates)} rates and {len(qualities)} qualities")
    curve = _native.gft_curve(rates.ctypes.data, qualities.ctypes.data, len(rates))
    curve.owner = rates, qualities
    return curve


def _compare(
    anchor: _native.gft_curve, test: _native.gft_curve, method: Method
) -> _native.gft_bd_result:
    number = arguments.choice("method", method, arguments.names_from(lib.gft_bd_method_name))
    result = _native.gft_bd_result()
    with one_blas_thread:
        status = lib.gft_bd_compare(anchor, test, number, result)
    remark = ("anchor: ", "test: ", "")[result.about] + result.remark.decode()
    check_learn(status, remark)
    if result.remark:
        doubt(remark)
    return result


def bd_rate(
    anchor_bpp: ArrayLike,
    anchor_psnr: ArrayLike,
    test_bpp: ArrayLike,
    test_psnr: ArrayLike,
    method: Method = "pchip",
) -> float:
    """The percent more bits that the test needs at equal quality: below 0 when it is better."""
    curves = _curve("anchor", anchor_bpp, anchor_psnr), _curve("test", test_bpp, test_psnr)
    return float(_compare(*curves, method).rate)


def bd_psnr(
    anchor_bpp: ArrayLike,
    anchor_psnr: ArrayLike,
    test_bpp: ArrayLike,
    test_psnr: ArrayLike,
    method: Method = "pchip",
) -> float:
    """The decibels that the test gains at equal rate; NaN if the rates barely overlap."""
    curves = _curve("anchor", anchor_bpp, anchor_psnr), _curve("test", test_bpp, test_psnr)
    return float(_compare(*curves, method).quality)
