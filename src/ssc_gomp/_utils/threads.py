"""Threads of our own around single-threaded BLAS calls.

Work is cut into pieces whose results do not depend on which thread runs them, so neither does
the whole. The kernels release the GIL, and the main thread stays free to notice Ctrl-C.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TypeVar

from .checks import check_int

T = TypeVar("T")
R = TypeVar("R")

_lock = threading.Lock()
_users = 0
_shared_counts: list[tuple[Any, int]] = []


@cache
def _cpu_count(in_mask: int) -> int:
    """Once for each size of the affinity mask: reading the quota takes as long as a small fit."""
    from joblib import cpu_count

    return cpu_count()


def allowed_cores() -> int:
    """Cores this process may use, by affinity mask, container quota and thread variables."""
    limits = [_cpu_count(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 0)]
    for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
        with suppress(KeyError, ValueError):
            limits.append(int(os.environ[name].split(",")[0]))
    return min(limit for limit in limits if limit > 0)


def thread_count(n_jobs: int | None) -> int:
    """Threads for `n_jobs`. None and -1 mean all allowed cores, -2 all but one, and so on."""
    if n_jobs is None:
        return allowed_cores()
    if check_int("n_jobs", n_jobs, -4096, 4096) == 0:
        raise ValueError("n_jobs must not be 0; use None for all cores.")
    return int(n_jobs) if n_jobs > 0 else max(1, allowed_cores() + 1 + int(n_jobs))


@cache
def _blas_libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401  SciPy's BLAS has to be loaded to be found.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


def _limit(per_thread: bool) -> list[tuple[Any, int]]:
    """Set the libraries of one kind to a single thread, and return the counts that this changed.

    MKL and the OpenMP builds keep a count for each calling thread, and the rest one in all.
    """
    changed = []
    for library in _blas_libraries():
        own = library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp"
        if own == per_thread and (count := library.get_num_threads()) != 1:
            changed.append((library, count))
    _set([(library, 1) for library, _ in changed])
    return changed


def _set(counts: list[tuple[Any, int]]) -> None:
    for library, count in counts:
        library.set_num_threads(count)
        # Or threadpoolctl would ignore every other thread's limits from now on.
        getattr(library, "clear_controlling_thread", lambda: None)()


def _limit_worker() -> None:
    if _users:
        _limit(per_thread=True)


@contextmanager
def serial_blas() -> Iterator[None]:
    """Hold BLAS to one thread. The last of several overlapping users restores a shared count."""
    global _users
    with _lock:
        if _users == 0:
            _shared_counts[:] = _limit(per_thread=False)
        own = _limit(per_thread=True)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            _set(own if _users else own + _shared_counts)


def parallel_map(
    function: Callable[[T], R],
    items: Sequence[T],
    threads: int,
    cancel: threading.Event | None = None,
) -> list[R]:
    """`function` of each item, in order. An error or Ctrl-C drops the rest and sets `cancel`."""
    if threads == 1 or len(items) <= 1:
        return [function(item) for item in items]
    with ThreadPoolExecutor(min(threads, len(items)), initializer=_limit_worker) as pool:
        try:
            return list(pool.map(function, items))
        except BaseException:
            if cancel is not None:
                cancel.set()
            pool.shutdown(cancel_futures=True)
            raise


def spans(length: int, size: int) -> list[slice]:
    """Consecutive slices of at most `size` items, as equal as can be, that cover `length`."""
    count = -(-length // size)
    return [slice(length * i // count, length * (i + 1) // count) for i in range(count)]
