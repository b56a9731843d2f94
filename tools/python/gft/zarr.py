"""Codecs for Zarr's chunks. Readers need not import them: Zarr finds them by their entry points."""

from __future__ import annotations

import base64
import os
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ndarray_copy
from numcodecs.registry import register_codec
from numpy.typing import NDArray

from . import _arguments as arguments
from . import _chunks, _stacks
from ._arguments import FilePath
from ._calls import Error
from ._model import Model, handle_of

if TYPE_CHECKING:
    from ._zarr3 import GftSerializer as GftSerializer

__all__ = ["Gft"]

_MOST_MODEL_BYTES = 1 << 30


def _describe(model: Model | FilePath | dict[str, str] | None) -> dict[str, str] | None:
    """A model as the array's metadata has it."""
    if model is None or isinstance(model, dict):
        return model
    if isinstance(model, (str, os.PathLike)):
        return {"id": Model.load(model).id, "path": os.path.abspath(model)}
    handle_of(model)
    return {"id": model.id, "data": base64.b64encode(zlib.compress(bytes(model))).decode()}


def _open(description: dict[str, str]) -> Model:
    wanted = f"the array needs the model {description['id']}"
    if "data" in description:
        try:
            packed = base64.b64decode(description["data"])
            model = Model(zlib.decompressobj().decompress(packed, _MOST_MODEL_BYTES))
        except (ValueError, zlib.error):
            raise Error(f"{wanted}, and its copy in the metadata is damaged") from None
    elif Path(description["path"]).is_file():
        model = Model.load(description["path"])
    else:
        raise Error(f"{wanted}, which is no longer at {description['path']}")
    if model.id != description["id"]:
        raise Error(f"{wanted}, but {description.get('path', 'its metadata')} holds {model.id}")
    return model


class Gft(Codec):  # type: ignore[misc]
    """The compressor for Zarr's format 2. Chunks have two or more axes, and are coded as stacks.

    No sample is off by more than `max_error`, however often its chunk is rewritten. The default is
    0, which is lossless. Or integers may have a `step`, as in `gft.encode`: that codes by graphs
    and has no bound, and each rewriting adds to the error. Only `step` gains from a `model`.
    A `gft.Model` is kept in the array's metadata, and of a path only the path is kept.
    """

    codec_id = "gft"

    def __init__(
        self,
        max_error: float | None = None,
        model: Model | FilePath | dict[str, str] | None = None,
        *,
        step: float | None = None,
        effort: int | None = None,
    ) -> None:
        if max_error is not None and step is not None:
            raise Error("give only one of max_error and step")
        self.step = None if step is None else arguments.real("step", step, 1 / 256, 1024)
        self.max_error = None if self.step else arguments.real("max_error", max_error or 0)
        self.effort = None if effort is None else arguments.whole("effort", effort, 1, 9)
        self._description = _describe(model)
        self._model = model if isinstance(model, Model) else None

    @property
    def model(self) -> Model | None:
        """It is opened on first use, so that an array's metadata can be read without it."""
        if self._model is None and self._description:
            self._model = _open(self._description)
        return self._model

    def get_config(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in ("max_error", "step", "effort")}
        given["model"] = self._description
        return {"id": self.codec_id, **{k: v for k, v in given.items() if v is not None}}

    def __repr__(self) -> str:
        shown = self.get_config()
        if self._description:
            shown["model"] = f"<{self._description['id']}>"
        return f"Gft({', '.join(f'{k}={v}' for k, v in shown.items() if k != 'id')})"

    def encode(self, buf: Any) -> bytes:
        if np.ndim(buf) < 2:
            raise Error("gft needs chunks of two or more axes, and no filter that flattens them")
        chunk = _stacks.checked("a chunk", buf)
        return _chunks.encode(chunk, self.max_error, self.step, self.model, self.effort)

    def decode(self, buf: Any, out: Any = None) -> NDArray[Any]:
        chunk = _chunks.Chunk(ensure_contiguous_ndarray(buf).view(np.uint8).data)
        values = chunk.decode(self.model if chunk.info.model_id else None)
        result: NDArray[Any] = ndarray_copy(values, out)
        return result


register_codec(Gft)


def __getattr__(name: str) -> Any:
    if name == "GftSerializer":  # it needs Zarr 3
        from ._zarr3 import GftSerializer

        return GftSerializer
    raise AttributeError(f"module 'gft.zarr' has no attribute {name!r}")
