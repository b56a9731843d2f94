"""Builds the Python package with make, as PEP 517 and PEP 660 ask of a backend.

The setting ``build=FOLDER`` reuses a build folder. By default an editable install uses ``build``,
and others leave nothing in the checkout. Older Pythons must be able to parse this file.
"""

from __future__ import annotations

import base64
import hashlib
import io
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

if sys.version_info < (3, 9):  # noqa: UP036 (it is for the versions that the rest cannot serve)
    sys.exit("gft needs Python 3.9 or later, and this is " + sys.version.split()[0])

Settings = dict[str, str]

# By these, Zarr finds the codecs for a reader who never imports gft.
_ENTRY_POINTS = b"""[numcodecs.codecs]
gft = gft.zarr:Gft

[zarr.codecs]
gft = gft.zarr:GftSerializer
"""


def _version() -> str:
    return str(re.findall(r'define GFT_VERSION "(.*)"', Path("codec/gft.h").read_text("utf-8"))[0])


def _metadata() -> bytes:
    head = (
        f"Metadata-Version: 2.1\nName: gft\nVersion: {_version()}\n"
        "Summary: Learns graph Laplacians and block transforms, and codes images with them\n"
        "License: BSD-2-Clause\nRequires-Python: >=3.9\nRequires-Dist: numpy>=1.21\n"
        "Description-Content-Type: text/markdown\n\n"
    )
    return head.encode() + Path("docs/guide/python.md").read_bytes()


def _run_make(goal: str, build: Path) -> None:
    command = ["make", "-s", f"-j{os.cpu_count() or 1}", f"BUILD={build}", goal]
    subprocess.run(command, check=True, env={"CFLAGS": "-O2", **os.environ})


def _make(goal: str, build: Path) -> None:
    try:
        _run_make(goal, build)
    except (OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(
            f"{error}\ngft needs make, a C compiler and some headers. On Debian:\n"
            "apt-get install make gcc liblapacke-dev libopenblas-dev libcjson-dev libcsv-dev "
            "libxxhash-dev"
        ) from None


def _record(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(data)}\n"


def _build(build: Path) -> list[Path]:
    """The package's files."""
    _make("python", build)
    paths = [*Path("tools/python/gft").glob("*.*"), build / "python/gft/libgft.so"]
    study = build / "bin/gft-study"
    try:
        _run_make(str(study), build)
        paths.append(study)
    except subprocess.CalledProcessError:
        print("Without the image libraries, gft.study needs gft-study on PATH.", file=sys.stderr)
    return sorted(paths)


def _write_wheel(wheel_directory: str, files: dict[str, bytes]) -> str:
    # ctypes needs nothing of the interpreter, so one wheel serves every Python.
    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    info = f"gft-{_version()}.dist-info"
    files[f"{info}/LICENSE"] = Path("LICENSE").read_bytes()
    files[f"{info}/METADATA"] = _metadata()
    files[f"{info}/entry_points.txt"] = _ENTRY_POINTS
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: gft\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    )
    record = "".join(_record(*item) for item in files.items()) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()

    wheel = f"gft-{_version()}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel), "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name == "gft/gft-study" else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED, compresslevel=1)
    return wheel


def build_wheel(
    wheel_directory: str,
    config_settings: Settings | None = None,
    metadata_directory: str | None = None,
) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        paths = _build(Path((config_settings or {}).get("build", scratch)))
        files = {f"gft/{path.name}": path.read_bytes() for path in paths}
    return _write_wheel(wheel_directory, files)


def build_editable(
    wheel_directory: str,
    config_settings: Settings | None = None,
    metadata_directory: str | None = None,
) -> str:
    """The wheel points to a package of links, to the sources and to what make builds."""
    build = Path((config_settings or {}).get("build", "build")).resolve()
    paths, package = _build(Path(os.path.relpath(build))), build / "editable/gft"
    shutil.rmtree(package, ignore_errors=True)
    package.mkdir(parents=True)
    for path in paths:
        (package / path.name).symlink_to(path.resolve())
    return _write_wheel(wheel_directory, {"gft.pth": os.fsencode(package.parent) + b"\n"})


def build_sdist(sdist_directory: str, config_settings: Settings | None = None) -> str:
    """The archive of ``make dist``, with the PKG-INFO that Python's tools expect."""
    stem, metadata = f"gft-{_version()}", _metadata()
    name = f"{stem}.tar.gz"
    with tempfile.TemporaryDirectory() as scratch:
        _make("dist", Path(scratch))
        made, wanted = Path(scratch, name), Path(sdist_directory, name)
        with tarfile.open(made) as source, tarfile.open(wanted, "w:gz") as archive:
            for member in source:
                archive.addfile(member, source.extractfile(member))
            entry = tarfile.TarInfo(f"{stem}/PKG-INFO")
            entry.size = len(metadata)
            archive.addfile(entry, io.BytesIO(metadata))
    return name
