"""How kernels are compiled, and spread over the cores.

Kernels release the GIL and are split over plain threads instead of Numba's `parallel=True`. They
compile faster that way, can be cancelled between chunks, and may be called from several threads.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import numba
from numba.core import event

from arraysmith.base.job import checkpoint

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

# Waking a thread costs about 0.1 ms; a chunk must stay short enough for Cancel to feel immediate.
_SHORTEST_SHARED_NS = 3e5
_LONGEST_CHUNK_NS = 3e7
_NICENESS = 10
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
_thread = threading.local()


class _Compiling(event.Listener):
    """Adds up the time during which any thread compiles or loads a kernel."""

    def __init__(self) -> None:
        self.seconds, self._depth, self._since, self._lock = 0.0, 0, 0.0, threading.Lock()

    def on_start(self, _: Any) -> None:
        with self._lock:
            self._since, self._depth = self._since if self._depth else time.perf_counter(), self._depth + 1

    def on_end(self, _: Any) -> None:
        with self._lock:
            self._depth = max(self._depth - 1, 0)
            self.seconds += 0 if self._depth or not self._since else time.perf_counter() - self._since

    def clock(self) -> float:
        with self._lock:
            return (self._since if self._depth else time.perf_counter()) - self.seconds


_compiling = _Compiling()
event.register("numba:compiler_lock", _compiling)
# Seconds that stand still while kernels compile, so that a first run does not use up a time limit.
working_clock = _compiling.clock


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    options = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        return numba.njit(**options)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A helper for kernels, inlined so that the loops around it still vectorise."""
    return numba.njit(fastmath=_FAST_MATH, error_model="numpy", forceinline=True)(function)


def available_cores() -> int:
    return 1 if getattr(_thread, "single", False) else CORES


@contextmanager
def single_core() -> Iterator[None]:
    """For a thread that is already one of a team that fills the cores."""
    before = getattr(_thread, "single", False)
    _thread.single = True
    try:
        yield
    finally:
        _thread.single = before


def give_way() -> None:
    """Lets a window's threads go first when this one, and others like it, fill the cores. It cannot be undone."""
    if sys.platform == "linux":  # Elsewhere this would lower the whole process, and the foreground is favoured anyway.
        with suppress(OSError):
            os.nice(_NICENESS)


@cache
def _helpers(process_id: int) -> ThreadPoolExecutor:
    """One pool for each process, because threads do not survive a fork."""
    return ThreadPoolExecutor(max(CORES - 1, 1), thread_name_prefix="arraysmith-kernel")


def in_chunks(work: Callable[..., Any], count: int, cost_ns: float, *arguments: Any) -> None:
    """Call `work(*arguments, start, stop)` over `range(count)`; `cost_ns` estimates the whole."""
    checkpoint()
    if cost_ns < _SHORTEST_SHARED_NS or count < 2:
        work(*arguments, 0, count)
        return
    cores = available_cores()
    pieces = min(count, max(2 * cores, int(cost_ns / _LONGEST_CHUNK_NS)))
    chunks = iter([(count * i // pieces, count * (i + 1) // pieces) for i in range(pieces)])

    def help_out() -> None:
        for start, stop in chunks:
            work(*arguments, start, stop)

    helpers = [_helpers(os.getpid()).submit(help_out) for _ in range(min(cores, pieces) - 1)]
    try:
        for start, stop in chunks:
            work(*arguments, start, stop)
            checkpoint()
    finally:
        list(chunks)  # After an error, leave the helpers nothing more to take.
        for helper in helpers:
            if not helper.cancel():
                helper.result()
