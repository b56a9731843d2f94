"""How the library is called: its errors and doubts, Ctrl-C, forks, and OpenBLAS's threads."""

from __future__ import annotations

import _thread
import ctypes
import inspect
import os
import threading
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

from . import _native
from ._native import lib

T = TypeVar("T")


class Error(ValueError):
    """The library refused its input. The text is the library's."""

    __module__ = "gft"


class Doubt(UserWarning):
    """There is a result, but a reason to doubt it."""

    __module__ = "gft"


def doubt(text: str) -> None:
    """Warns in the name of the line that called this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, Doubt, stacklevel=level)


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

    def guard(self, callback: Callable[..., object] | None, *values: Any) -> bool:
        """Runs a callback for the library, which an exception cannot pass through. False if the
        work is to stop."""
        try:
            if callback is not None and not self.value:
                callback(*values)
        except BaseException as error:
            self.fail(error)
        return not self.value

    def fail(self, error: BaseException) -> None:
        """The first error is the cause of any others."""
        if self.error is None:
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
            flag.fail(error)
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
    if flag.error is not None:
        raise flag.error
    return results[0]


def lock_across_forks() -> threading.RLock:
    """A fork waits for it, since in the child no other thread is left to release it."""
    lock = threading.RLock()
    os.register_at_fork(
        before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
    )
    return lock


class _OneBlasThread:
    """Results repeat only with OpenBLAS on one thread. NumPy may share that OpenBLAS, so its count
    comes back when the last call ends."""

    def __init__(self) -> None:
        self._lock = lock_across_forks()
        self._calls = 0
        self._count = 1
        os.register_at_fork(after_in_child=self._forget_calls)

    def _forget_calls(self) -> None:
        if self._calls:
            self._calls = 0
            lib.openblas_set_num_threads(self._count)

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
