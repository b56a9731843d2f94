"""The codec for Zarr's format 3."""

from __future__ import annotations

import asyncio
from dataclasses import dataclass
from typing import Any

import numpy as np

try:
    from zarr.abc.codec import ArrayBytesCodec
    from zarr.registry import register_codec
except ImportError as error:
    raise ImportError("GftSerializer needs Zarr 3; with Zarr 2, use gft.zarr.Gft") from error

from . import _chunks
from ._arguments import FilePath
from ._calls import Error
from ._model import Model
from .zarr import Gft


def _dtype_of(spec: Any) -> np.dtype[Any]:
    """Zarr 3.0 has NumPy's types, and later versions their own."""
    return np.dtype(getattr(spec.dtype, "to_native_dtype", lambda: spec.dtype)())


@dataclass(frozen=True)
class GftSerializer(ArrayBytesCodec):  # type: ignore[misc]
    """The array-to-bytes codec for Zarr's format 3. Its arguments and its chunks are `Gft`'s."""

    __module__ = "gft.zarr"
    is_fixed_size = False
    codec: Gft

    def __init__(
        self,
        max_error: float | None = None,
        model: Model | FilePath | dict[str, str] | None = None,
        *,
        step: float | None = None,
        effort: int | None = None,
    ) -> None:
        object.__setattr__(self, "codec", Gft(max_error, model, step=step, effort=effort))

    def __hash__(self) -> int:
        return hash(repr(self.codec))

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> GftSerializer:
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        configuration = self.codec.get_config()
        return {"name": configuration.pop("id"), "configuration": configuration}

    def evolve_from_array_spec(self, array_spec: Any) -> GftSerializer:
        """Refuses a wrong type or number of axes when the array is made."""
        _chunks.check_form((1,) * len(array_spec.shape), _dtype_of(array_spec), self.codec.step)
        return self

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: Any) -> int:
        raise NotImplementedError("the size depends on the samples")

    async def _encode_single(self, chunk_data: Any, chunk_spec: Any) -> Any:
        chunk = np.ascontiguousarray(chunk_data.as_numpy_array(), _dtype_of(chunk_spec).name)
        data = await asyncio.to_thread(self.codec.encode, chunk)
        return chunk_spec.prototype.buffer.from_bytes(data)

    async def _decode_single(self, chunk_data: Any, chunk_spec: Any) -> Any:
        chunk = await asyncio.to_thread(self.codec.decode, chunk_data.as_numpy_array())
        dtype = _dtype_of(chunk_spec)
        if (chunk.shape, chunk.dtype.name) != (chunk_spec.shape, dtype.name):
            raise Error(
                f"a chunk is {chunk.shape} of {chunk.dtype}, not {chunk_spec.shape} of {dtype}"
            )
        return chunk_spec.prototype.nd_buffer.from_numpy_array(chunk.astype(dtype, copy=False))


register_codec(Gft.codec_id, GftSerializer)
