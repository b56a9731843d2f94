"""Stack files for stacks.bats, written and read by NumPy and tifffile.

make:  writes forms/, with the planes of each in planes/, and odd/.
check: compares the TIFFs of a folder with those planes.
"""

import struct
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

random = np.random.default_rng(1)
GREY: dict[str, Any] = {"photometric": "minisblack"}


def noise(kind: str, *shape: int) -> np.ndarray:
    """Any bits at all, so that no byte can be lost or moved unseen."""
    size = int(np.prod(shape)) * np.dtype(kind).itemsize
    return np.frombuffer(random.bytes(size), kind).reshape(shape)


def arrays() -> Iterator[tuple[str, np.ndarray]]:
    for kind in ["u1", "i1", "u2", "i2", "f4", "f8"]:
        yield kind, noise(kind, 3, 5, 7)
        yield f"fortran-{kind}", np.asfortranarray(noise(f">{kind}", 2, 3, 5, 7))
    yield "swapped", noise(">i2", 2, 4, 3)
    yield "plane", noise("u2", 6, 9)
    yield "ones", noise("u1", 1, 1, 4, 1)
    yield "eight", noise("u1", 2, 1, 2, 1, 3, 2, 2, 3)
    yield "fortran-wide", np.asfortranarray(noise("f8", 2, 130, 2))
    yield "fortran-long", np.asfortranarray(noise("u1", 2, 1, 1030))


def tiffs() -> Iterator[tuple[str, np.ndarray, dict[str, Any]]]:
    contiguous, planar = {"planarconfig": "contig", **GREY}, {"planarconfig": "separate", **GREY}
    zipped = {"compression": "zlib", "rowsperstrip": 2}
    yield "pages", noise("i2", 5, 6, 7), {"metadata": None, **GREY}
    yield "shaped", noise("f4", 2, 3, 6, 7), {"byteorder": ">", "bigtiff": True, **GREY}
    yield "zipped", noise("u2", 3, 5, 7), {"predictor": True, "byteorder": ">", **zipped, **GREY}
    yield "tiles", noise("f8", 2, 17, 19), {"tile": (16, 16), **GREY}
    yield "interleaved", noise("u2", 5, 7, 70), {"byteorder": ">", **contiguous}
    yield "interleaved-tiles", noise("i1", 2, 18, 17, 5), {"tile": (16, 16), **contiguous}
    yield "planar", noise("u2", 2, 6, 5, 7), {"rowsperstrip": 2, **planar}
    yield "planar-zipped", noise("f4", 6, 5, 7), {**zipped, **planar}
    yield "rgb", noise("u1", 2, 5, 7, 3), {"photometric": "rgb"}
    yield "imagej", noise("u2", 4, 3, 2, 5, 7), {"imagej": True}
    yield "imagej-one-page", noise("u2", 3, 2, 5, 7), {"imagej": True, "truncate": True}
    yield "imagej-rgb", noise("u1", 2, 5, 7, 3), {"imagej": True, "truncate": True}
    yield "truncated", noise("i2", 2, 3, 5, 7), {"truncate": True, **GREY}
    yield "ome", noise("u1", 4, 2, 3, 5, 7), {"ome": True, "metadata": {"axes": "TCZYX"}, **GREY}


def write_pages(path: str, *pages: tuple[np.ndarray, int]) -> None:
    with tifffile.TiffWriter(path) as file:
        for page, kind in pages:
            file.write(page, subfiletype=kind, metadata=None, photometric=4 if kind == 4 else 1)


def expect(name: str, planes: np.ndarray) -> None:
    np.save(f"planes/{name}.npy", np.ascontiguousarray(planes, planes.dtype.newbyteorder("=")))


def write_twelve_bits(path: str) -> None:
    tifffile.imwrite(path, np.array([[0x123F, 0xFE80, 0x0000]], ">u2").view(">i2"), metadata=None)
    with tifffile.TiffFile(path) as file:
        place = file.pages[0].tags["BitsPerSample"].valueoffset
    with open(path, "r+b") as file:
        file.seek(place)
        file.write(struct.pack(">H", 12))


def write_sparse(name: str, kind: str, no_data: str, *samples: int) -> None:
    """Only the first of four tiles is in the file."""
    array = np.full((20, 19, *samples), float(no_data), kind)
    array[:16, :16] = noise(kind, 16, 16, *samples)
    tifffile.imwrite(
        f"forms/{name}.tif", iter([array[:16, :16], None, None, None]), shape=array.shape,
        dtype=kind, tile=(16, 16), extratags=[(42113, "s", 0, no_data, False)],
        planarconfig="contig" if samples else None, **GREY,
    )  # fmt: skip
    expect(name, np.moveaxis(array, -1, 0) if samples else array)


def make() -> None:
    for folder in "forms", "planes", "odd":
        Path(folder).mkdir()
    for name, array in arrays():
        np.save(f"forms/{name}.npy", array)
        expect(name, array)
    for name, array, options in tiffs():
        tifffile.imwrite(f"forms/{name}.tif", array, **options)
        expect(name, np.moveaxis(array, -1, -3) if is_interleaved(name) else array)
    full, small = noise("u2", 3, 6, 8), noise("u2", 3, 4)
    mask = np.ones((6, 8), bool)
    write_pages(
        "forms/reduced.tif", (small, 1), (full[0], 0), (full[1], 0), (mask, 4), (full[2], 0)
    )
    expect("reduced", full)
    write_twelve_bits("forms/twelve.tif")
    expect("twelve", np.array([[0x123, -2, -2048]], "i2"))
    for kind, no_data in ("f4", "-9999"), ("f8", "nan"), ("i2", "-9999"), ("u1", "255"):
        write_sparse(f"sparse-{kind}", kind, no_data)
    write_sparse("interleaved-sparse", "u2", "7", 3)
    with tifffile.TiffWriter("odd/series.tif") as file:
        for _ in range(2):
            file.write(full[:2], truncate=True, **GREY)

    for kind in "i4", "f2", "?", "c8":
        np.save(f"odd/{np.dtype(kind).name}.npy", np.zeros((2, 3, 4), kind))
    np.save("odd/line.npy", np.zeros(4, "u1"))
    write_pages("odd/unlike.tif", (full[0], 0), (small, 0))
    tifffile.imwrite("odd/uint32.tif", noise("u4", 2, 5, 7))
    tags = [(34735, "H", 4, (1, 1, 0, 0), False), (42113, "s", 0, "-9999", False)]
    tifffile.imwrite("odd/geo.tif", full[0], extratags=tags)
    y, x = np.mgrid[:24, :32]
    ground = np.sin(x / 5) * np.cos(y / 7) + random.normal(0, 0.05, x.shape)
    bands = np.multiply.outer(np.linspace(300, 900, 8), ground) + random.normal(0, 4, (8, 24, 32))
    np.save("odd/bands.npy", bands.astype("i2"))
    walk = random.normal(0, 30, (6, 64, 64)).cumsum(0)
    np.save("odd/chain.npy", walk[[1, 3, 0, 4, 2, 5]].astype("i2"))
    np.save("odd/floats.npy", bands.astype("f4"))


def is_interleaved(name: str) -> bool:
    return "interleaved" in name or "rgb" in name


def check(folder: str) -> None:
    for path in Path("planes").iterdir():
        planes = np.load(path)
        with tifffile.TiffFile(f"{folder}/{path.stem}.tif") as file:
            found, samples = file.asarray(), file.pages[0].samplesperpixel
        if is_interleaved(path.stem):
            found = np.moveaxis(found, -1, -3)
        in_page = is_interleaved(path.stem) or "planar" in path.stem
        assert samples == (planes.shape[-3] if in_page else 1), path
        assert (found.shape, found.dtype) == (planes.shape, planes.dtype), path
        assert found.tobytes() == planes.tobytes(), path


if __name__ == "__main__":
    {"make": make, "check": check}[sys.argv[1]](*sys.argv[2:])
