"""How kernels are spread over the cores.

Kernels release the GIL and are split over plain threads instead of Numba's `parallel=True`. They
compile faster that way, can be cancelled between chunks, and may be called from several threads.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from arraysmith.base.job import checkpoint

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

# Waking a thread costs about 0.1 ms; a chunk must stay short enough for Cancel to feel immediate.
_SHORTEST_SHARED_NS = 3e5
_LONGEST_CHUNK_NS = 3e7
_NICENESS = 10  # Of searches that run behind a window. It is what the `nice` command adds by default.
_thread = threading.local()


def available_cores() -> int:
    """The number of cores over which the calling thread may spread its work."""
    return 1 if getattr(_thread, "single", False) else CORES


@contextmanager
def single_core() -> Iterator[None]:
    """Keeps the calling thread's kernels on that thread, for one whose team already fills the cores."""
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
    """The pool of helper threads. Each process has its own, because threads do not survive a fork."""
    return ThreadPoolExecutor(max(CORES - 1, 1), thread_name_prefix="arraysmith-kernel")


def in_chunks(work: Callable[..., Any], count: int, cost_ns: float, *arguments: Any) -> None:
    """Calls `work(*arguments, start, stop)` for chunks that together cover `range(count)`, on all available cores.

    `cost_ns` estimates the whole work on one core, and decides only how it is divided. Chunks run at the same time, so
    they must not write to the same memory. The calling thread takes chunks too, and can be cancelled between them.
    """
    checkpoint()
    if cost_ns < _SHORTEST_SHARED_NS or count < 2:
        work(*arguments, 0, count)
        return
    cores = available_cores()
    pieces = min(count, max(2 * cores, int(cost_ns / _LONGEST_CHUNK_NS)))
    # All the threads draw from one iterator. That of a list is safe to share, and a generator is not.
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
