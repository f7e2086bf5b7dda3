"""Runs a command as the whole program: quickly to start and to end, and with both cores for any compiling.

Numba compiles one kernel at a time in each process, into a cache that all processes read. So on a first start a helper
process begins with the kernels that the command will want last, and the two meet in the middle. This module imports
nothing heavy, so that the helper can start at once.
"""

import gc
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from arraysmith.cli.main import COMMANDS, main

COMPILING = "Compiling for this processor. It happens once, and later runs are quick."
_WORTH_SAYING_S = 1.0
_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # Python's own 700 makes it search the libraries for garbage as they load.
# The parts of `warm_up` that a helper compiles. A search of free positions needs the most, and needs them first.
_FOR_ANY = ("late-analysis", "analysis", "sectors")
_FOR_FREE = ("free-norm", "free", "sectors")
_helpers: list["subprocess.Popen[bytes]"] = []


def run_and_exit(arguments: list[str]) -> NoReturn:
    """Runs the command, and ends the process with its status."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        if arguments[:1] and arguments[0] in COMMANDS and not {"-h", "--help"} & set(arguments):
            _share_compiling(arguments)
        status = main(arguments)
    finally:
        stop_helpers()
    gc.freeze()  # Python then does not take every library apart before it ends, which takes a tenth of a second.
    sys.exit(status)


def _share_compiling(arguments: list[str]) -> None:
    """Starts a helper now if nothing has been compiled yet, or else once the command has to compile, and says so."""
    is_free = arguments[0] == "find" or arguments[:2] in (["layout", "free"], ["layout", "mimo"])
    parts = _FOR_FREE if is_free else _FOR_ANY
    wants_help = arguments[0] != "compile"
    if wants_help and is_cache_empty():
        start_helper(parts)
    is_to_be_said = sys.stderr.isatty() or "--json" not in arguments
    from arraysmith.base.compiling import compiler

    def follow() -> None:
        nonlocal is_to_be_said, wants_help
        if wants_help and not _helpers and compiler.seconds() > _WORTH_SAYING_S / 2:
            wants_help = False
            start_helper(parts)
        if is_to_be_said and compiler.seconds() > _WORTH_SAYING_S:
            is_to_be_said = False
            print(COMPILING, file=sys.stderr, flush=True)

    compiler.followers.append(follow)


def is_cache_empty() -> bool:
    """A quick guess, from the two usual places of Numba's cache. A wrong one costs a second of another core."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return not any(Path(chosen).glob("*/sources.*.nbi"))
    folder = Path(__file__).parents[1] / "pattern"
    return os.access(folder, os.W_OK) and not any(folder.glob("__pycache__/sources.*.nbi"))


def start_helper(parts: Sequence[str]) -> "subprocess.Popen[bytes] | None":
    """Starts a process that compiles these parts, until `stop_helpers`. None if there is no core for it."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if cores < 2:
        return None
    program = [sys.executable] if getattr(sys, "frozen", False) else [sys.executable, "-P", "-m", "arraysmith"]
    silent = subprocess.DEVNULL
    try:
        _helpers.append(subprocess.Popen([*program, "compile", *parts], stdin=silent, stdout=silent, stderr=silent))
    except OSError:
        return None
    return _helpers[-1]


def stop_helpers() -> None:
    """Ends them. What they have compiled is kept, since each kernel is stored whole or not at all."""
    while _helpers:
        helper = _helpers.pop()
        helper.terminate()
        helper.wait()
