"""How many threads BLAS may use. The setting belongs to the process, so concurrent solves share it."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import scipy.linalg.cython_blas  # noqa: F401  (the controller finds only libraries that are loaded)
from threadpoolctl import ThreadpoolController

_LIBRARIES = ThreadpoolController().select(user_api="blas").lib_controllers
_lock = threading.Lock()
_requests: list[int] = []
_before: list[int] = []


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def blas_threads(count: int) -> Iterator[None]:
    """At most `count` threads within the block. The last block to end restores the caller's setting."""
    with _lock:
        if not _requests:
            _before[:] = [library.num_threads for library in _LIBRARIES]
        _requests.append(count)
        _apply()
    try:
        yield
    finally:
        with _lock:
            _requests.remove(count)
            _apply()


def _apply() -> None:
    for library, before in zip(_LIBRARIES, _before, strict=True):
        library.set_num_threads(min(_requests, default=before))
