"""Builds the Python package with make, as PEP 517 asks of a backend.

The setting ``build=FOLDER`` reuses a build folder; by default nothing is left in the checkout.
"""

from __future__ import annotations

import base64
import hashlib
import io
import os
import re
import subprocess
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

Settings = dict[str, str]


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


def _make(goal: str, build: Path) -> None:
    flags = {"CFLAGS": "-O2", **os.environ}
    command = ["make", "-s", f"-j{os.cpu_count() or 1}", f"BUILD={build}", goal]
    try:
        subprocess.run(command, check=True, env=flags)
    except (OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(
            f"{error}\ngft needs make, a C compiler and some headers. On Debian:\n"
            "apt-get install make gcc liblapacke-dev libopenblas-dev libcjson-dev libcsv-dev "
            "libxxhash-dev"
        ) from None


def _record(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(data)}\n"


def build_wheel(
    wheel_directory: str,
    config_settings: Settings | None = None,
    metadata_directory: str | None = None,
) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        build = Path((config_settings or {}).get("build", scratch))
        _make("python", build)
        paths = [*Path("tools/python/gft").glob("*.*"), build / "python/gft/libgft.so"]
        files = {f"gft/{path.name}": path.read_bytes() for path in sorted(paths)}

    # ctypes needs nothing of the interpreter, so one wheel serves every Python.
    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    info = f"gft-{_version()}.dist-info"
    files[f"{info}/LICENSE"] = Path("LICENSE").read_bytes()
    files[f"{info}/METADATA"] = _metadata()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: gft\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    )
    record = "".join(_record(*item) for item in files.items()) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()

    wheel = f"gft-{_version()}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel), "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return wheel


def build_sdist(sdist_directory: str, config_settings: Settings | None = None) -> str:
    """The archive of ``make dist``, with the PKG-INFO that Python's tools expect."""
    stem, metadata = f"gft-{_version()}", _metadata()
    name = f"{stem}.tar.gz"
    with tempfile.TemporaryDirectory() as scratch:
        _make("dist", Path(scratch))
        with (
            tarfile.open(Path(scratch, name)) as source,
            tarfile.open(Path(sdist_directory, name), "w:gz") as archive,
        ):
            for member in source:
                archive.addfile(member, source.extractfile(member))
            entry = tarfile.TarInfo(f"{stem}/PKG-INFO")
            entry.size = len(metadata)
            archive.addfile(entry, io.BytesIO(metadata))
    return name
