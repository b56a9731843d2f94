"""Studies, by running gft-study: it reads image files, starts peers and handles signals, none of
which a library may do."""

from __future__ import annotations

import json
import os
import selectors
import shlex
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as arguments
from . import _native, _stacks
from ._arguments import FilePath
from ._calls import Error, doubt
from ._model import Model
from ._own import Method, OwnTransform

Images = Union[FilePath, Iterable[Union[FilePath, ArrayLike]]]

_PREFIX = "gft-study: "
_TUPLE_TYPES = ("GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA")


def _program() -> str:
    path = shutil.which(str(Path(__file__).with_name("gft-study"))) or shutil.which("gft-study")
    if path is None:
        raise FileNotFoundError(
            "gft.study needs the program gft-study, and this package was built without it: put it "
            "on PATH, or install again with the headers of libpng, libjpeg, libtiff, libexif and "
            "FreeType"
        )
    return path


def _answer(own: OwnTransform, link: socket.socket, questions: BinaryIO) -> bool:
    """One question of --ask. False if the program has ended."""
    line = b""
    with suppress(ConnectionError):
        line = questions.readline()
    if not line.endswith(b"\n"):
        return False
    family, index, height, width = line.decode().split()
    shape = int(height), int(width)
    covariance = np.empty((shape[0] * shape[1],) * 2)
    if questions.readinto(covariance) < covariance.nbytes:  # type: ignore[attr-defined]
        return False
    kind = b"L" if own.answer == _native.ANSWER_LAPLACIAN else b"B"
    answer = kind + own.call(family, int(index), covariance, shape).tobytes()
    with suppress(ConnectionError):  # the program says why it ended
        link.sendall(answer)
    return True


class _Call:
    """One run of the program, with the files and the sockets that stand for Python's values."""

    def __init__(self, held: ExitStack) -> None:
        self.held = held
        self.scratch = Path(held.enter_context(tempfile.TemporaryDirectory(prefix="gft-")))
        self.names: dict[str, str] = {}  # of the arrays, by their files
        self.watched = held.enter_context(selectors.DefaultSelector())
        self.inherited: list[socket.socket] = []

    def _file(self, name: str, suffix: str) -> str:
        path = str(self.scratch / f"{len(self.names):06}-{name.replace('/', '')}{suffix}")
        self.names[path] = name
        return path

    def _save(self, name: str, array: ArrayLike) -> str:
        path = self._file(name, ".npy")
        np.save(path, array)
        return path

    def images(self, name: str, given: Images, stack: bool, max_value: int | None) -> list[str]:
        if isinstance(given, (str, os.PathLike)):
            return [os.fspath(given)]
        arguments.refuse_one_image(name, given, stack)
        paths = []
        for index, each in enumerate(given):
            label = f"{name}[{index}]"
            if isinstance(each, (str, os.PathLike)):
                paths.append(os.fspath(each))
            elif stack:
                paths.append(self._save(label, _stacks.checked(label, each)))
            else:
                image = arguments.image(label, each, max_value)
                head = (
                    f"P7\nWIDTH {image.width}\nHEIGHT {image.height}\nDEPTH {image.channels}\n"
                    f"MAXVAL {image.max_value}\nTUPLTYPE {_TUPLE_TYPES[image.channels - 1]}\n"
                )
                samples = image.owner.astype(image.owner.dtype.newbyteorder(">")).tobytes()
                paths.append(self._file(label, ".pam"))
                Path(paths[-1]).write_bytes(f"{head}ENDHDR\n".encode() + samples)
        return paths

    def _ask(self, name: str, method: Any) -> str:
        if not callable(method):
            raise TypeError(f"{name} must be a function, not {arguments.brief(method)}")
        ours, theirs = (self.held.enter_context(end) for end in socket.socketpair())
        questions = self.held.enter_context(ours.makefile("rb"))
        serve = partial(_answer, OwnTransform(name, method, None), ours, questions)
        self.watched.register(ours, selectors.EVENT_READ, serve)
        self.inherited.append(theirs)
        return f"--ask={theirs.fileno()}"

    def text(self, name: str, value: Any) -> str:
        if isinstance(value, (str, os.PathLike)):
            return str(os.fspath(value))
        if isinstance(value, Model):
            value.save(path := self._file(name, ".gftm"))
            return path
        if name in ("prior", "structure") and np.ndim(value):
            return self._save(name, arguments.reals(name, value, np.ndim(value)))
        return ",".join(map(str, np.ravel(value)))

    def words(self, options: Mapping[str, Any]) -> list[str]:
        given = {name: value for name, value in options.items() if value is not None}
        if "graph" in given and "basis" in given:
            raise Error("give a model only one of graph and basis")
        words = []
        for name, value in given.items():
            if name in ("graph", "basis"):
                words.append(self._ask(name, value))
            elif name == "rotation":
                words += [] if value else ["--no-rotation"]
            elif isinstance(value, (bool, np.bool_)):
                words += [f"--{_option(name)}"] if value else []
            else:
                words.append(f"--{_option(name)}={self.text(name, value)}")
        return words

    def _rename(self, text: str) -> str:
        for path, name in self.names.items():
            text = text.replace(path, name)
        return text

    def run(self, words: list[str], log: Callable[[str], object] | None) -> dict[str, Any]:
        lines: list[str] = []
        output = self.held.enter_context((self.scratch / "report.json").open("w+b"))
        child: Any = subprocess.Popen(
            [_program(), "--json", *words], bufsize=0, stdin=subprocess.DEVNULL, stdout=output,
            stderr=subprocess.PIPE, pass_fds=[end.fileno() for end in self.inherited],
        )  # fmt: skip
        self.held.enter_context(child)
        self.held.callback(child.terminate)  # after an exception; it keeps its checkpoints
        for end in self.inherited:
            end.close()

        def take_line() -> bool:
            line = os.fsdecode(child.stderr.readline())
            if line:
                lines.append(self._rename(line.rstrip()).removeprefix(_PREFIX))
                if log is not None:
                    log(lines[-1])
            return bool(line)

        self.watched.register(child.stderr, selectors.EVENT_READ, take_line)
        while self.watched.get_map():
            for key, _ in self.watched.select():
                if not key.data():
                    self.watched.unregister(key.fileobj)
        if child.wait() < 0:
            raise OSError(f"gft-study was ended by signal {-child.returncode}")
        if child.returncode:
            raise Error(lines[-1].removesuffix(" (see --help)") if lines else "gft-study failed")
        for line in lines:
            if line.startswith("warning: "):
                doubt(line.removeprefix("warning: "))
        output.seek(0)
        report: dict[str, Any] = json.load(output)
        report["kept_back"] = [self.names.get(path, path) for path in report["kept_back"]]
        return report


def _option(name: str) -> str:
    return "from" if name == "base" else name.replace("_", "-")


def study(
    images: Images,
    folder: FilePath | None = None,
    *,
    graph: Method | None = None,
    basis: Method | None = None,
    vary: Mapping[str, Sequence[Any]] | None = None,
    add: Mapping[str, Mapping[str, Any]] | None = None,
    keep_back: Images | None = None,
    stack: bool = False,
    max_value: int | None = None,
    log: Callable[[str], object] | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Say whether learned graphs pay on these images, as gft-study does, and return its JSON.

    `images` is a path, or a list of paths and arrays. `folder` gets the models, the page, the plots
    and the tables; without it they are dropped. `vary` maps an option, or "images", to the values
    to try. `add` maps the names of more models to their options, which are as in `train`, with
    `graph` and `basis` among them. `graph=f` is short for add={"graph": {"graph": f}}, and `basis`
    likewise. `log`, such as print, gets each line of progress. gft-study's other options, such as
    `against`, `anchor`, `folds`, `classes` and `force`, go by their names.
    """
    own = {"graph": graph, "basis": basis}
    added = [(name, {name: method}) for name, method in own.items() if method is not None]
    with closing(ExitStack()) as held:
        call = _Call(held)
        operands = call.images("images", images, stack, max_value)
        output = call.scratch / "study" if folder is None else folder
        if stack and added:
            raise Error("graph and basis are for the blocks of pictures, not for stacks")
        words = call.words({**options, "stack": stack, "output": output})
        if keep_back is not None:
            kept = call.images("keep_back", keep_back, stack, max_value)
            words += [f"--keep-back={path}" for path in kept]
        for name, values in (vary or {}).items():
            if isinstance(values, str) or not isinstance(values, Iterable):
                raise TypeError(f"vary[{name!r}] must be a list, not {arguments.brief(values)}")
            texts = [call.text(name, value) for value in values]
            if any("," in text for text in texts):
                raise Error(f"vary[{name!r}] takes single values: use add for others")
            words.append(f"--vary={_option(name)}={','.join(texts)}")
        for name, each in [*added, *(add or {}).items()]:
            if not isinstance(each, Mapping):
                raise TypeError(f"add[{name!r}] must map options to values")
            words.append(f"--add={name}={shlex.join(call.words(each))}")
        return call.run([*words, "--", *operands], log)
