"""How the library is called: its errors, Ctrl-C, and OpenBLAS's threads."""

from __future__ import annotations

import _thread
import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

from . import _native
from ._native import lib

T = TypeVar("T")


class Error(ValueError):
    """The library refused its input. The text is the library's."""

    __module__ = "gft"


class Doubt(UserWarning):
    """There is a result, but a reason to doubt it."""

    __module__ = "gft"


def check(status: int, message: str | None = None) -> None:
    """For a gft_status."""
    if status:
        kind = MemoryError if status == _native.OUT_OF_MEMORY else Error
        raise kind(message or lib.gft_status_text(status).decode())


def check_learn(status: int, message: str | None = None) -> None:
    """For a gft_learn_status."""
    if status:
        kind = MemoryError if status == _native.LEARN_OUT_OF_MEMORY else Error
        raise kind(message or lib.gft_learn_status_text(status).decode())


class Flag(ctypes.c_int):
    """The library's `cancel`, and the exception of a callback that set it."""

    error: BaseException | None = None

    @property
    def address(self) -> int:
        return ctypes.addressof(self)

    def guard(self, callback: Callable[[float], object] | None, done: float) -> None:
        """Runs a callback for the library, which an exception cannot pass through."""
        try:
            if callback and not self.value:
                callback(done)
        except BaseException as error:
            self.error = error
            self.value = 1


def interruptible(work: Callable[[Flag], T]) -> T:
    """Python runs signal handlers only on the main thread, and only outside C. So that thread
    waits while another works, and sets the flag if a handler raises."""
    flag = Flag()
    results: list[T] = []
    ended = threading.Lock()
    ended.acquire()

    def run() -> None:
        try:
            results.append(work(flag))
        except BaseException as error:
            flag.error = flag.error or error
        ended.release()

    if threading.current_thread() is not threading.main_thread():
        run()
    else:
        try:
            _thread.start_new_thread(run, ())  # a Thread's start waits for it, at twice the cost
            while not ended.acquire(timeout=0.1):  # the signal may reach another thread
                pass
        except BaseException:
            flag.value = 1
            # `work` keeps its arrays alive, so a slow step may be left to end on its own.
            ended.acquire(timeout=1)
            raise
    if flag.error:
        raise flag.error
    return results[0]


class _OneBlasThread:
    """Results repeat only with OpenBLAS on one thread. NumPy may share that OpenBLAS, so its count
    comes back when the last call ends."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._calls = 0
        self._count = 1

    def __enter__(self) -> None:
        with self._lock:
            if self._calls == 0:
                self._count = lib.openblas_get_num_threads()
                lib.openblas_set_num_threads(1)
            self._calls += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._calls -= 1
            if self._calls == 0:
                lib.openblas_set_num_threads(self._count)


one_blas_thread = _OneBlasThread()
