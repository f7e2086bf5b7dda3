"""How kernels are compiled and cached, and who is told while that goes on."""

import gc
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import caching, event

# LLVM's fast-math flags, less the two that assume away NaN and infinity. Sums vectorise only if they may be reordered.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
# No kernel is called from C, so the wrapper for that would only take time to compile.
_OPTIONS = {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
_NUMBA_WITH_QUICK_LOADING = (0, 68)  # `_QuickCache` uses Numba's internals, and has been tested with this release.


class _Stopwatch(event.Listener):
    """Adds up the time during which any thread is inside one kind of Numba's events."""

    def __init__(self) -> None:
        self._seconds = 0.0
        self._depth = 0  # Events nest, and those of several threads overlap.
        self._since = 0.0  # When the outermost one began.
        self._lock = threading.Lock()

    def on_start(self, _: Any) -> None:
        with self._lock:
            if self._depth == 0:
                self._since = time.perf_counter()
            self._depth += 1

    def on_end(self, _: Any) -> None:
        with self._lock:
            self._depth = max(self._depth - 1, 0)
            if self._depth == 0 and self._since:
                self._seconds += time.perf_counter() - self._since

    @property
    def is_running(self) -> bool:
        return self._depth > 0

    def seconds(self) -> float:
        with self._lock:
            return self._seconds + (time.perf_counter() - self._since if self._depth else 0.0)

    def clock(self) -> float:
        """The time in seconds from an arbitrary start, less all that was spent inside the events."""
        with self._lock:
            now = self._since if self._depth else time.perf_counter()
            return now - self._seconds


class _Compiler(_Stopwatch):
    """Follows real compilations, and not loads from the cache. `followers` are called as each begins, on its thread."""

    def __init__(self) -> None:
        super().__init__()
        self.followers: list[Callable[[], None]] = []
        self._collects = False

    def on_start(self, _: Any) -> None:
        if not self.is_running:  # The compiler makes millions of objects, and looking among them for garbage is slow.
            self._collects = gc.isenabled()
            gc.disable()
        super().on_start(_)
        for follower in self.followers:
            follower()

    def on_end(self, _: Any) -> None:
        super().on_end(_)
        if not self.is_running and self._collects:
            gc.enable()


_compiling_or_loading, compiler = _Stopwatch(), _Compiler()
event.register("numba:compiler_lock", _compiling_or_loading)
event.register("numba:compile", compiler)
# Seconds that stand still while kernels compile, so that a first run does not use up a time limit.
working_clock = _compiling_or_loading.clock


class _QuickCache(caching.FunctionCache):
    """Loads a kernel without first importing the whole compiler, which would be a sixth of a short command's time."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compiles a function with Numba on its first call, so that it runs without the GIL, and caches it on disk."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # Neither the install nor the user's cache folder is writable.
        if tuple(numba.version_info.short) == _NUMBA_WITH_QUICK_LOADING:
            compiled._cache = _QuickCache(function)
        else:
            compiled.enable_caching()
    return compiled


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compiles a helper for kernels, which is inlined so that the loops around it still vectorise."""
    return numba.njit(forceinline=True, **_OPTIONS)(function)
