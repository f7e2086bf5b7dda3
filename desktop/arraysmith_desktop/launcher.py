"""The `arraysmith` command: a subcommand goes to the command line, anything else opens the window."""

import ctypes
import gc
import os
import sys
from pathlib import Path

from arraysmith.cli import main as command_line
from arraysmith.cli.first_start import is_cache_empty, run_and_exit, start_helper, stop_helpers


def main() -> int:
    arguments = sys.argv[1:]
    if arguments and (arguments[0] in command_line.COMMANDS or len(arguments) > 1 or not os.path.exists(arguments[0])):
        run_and_exit(arguments)
    if problem := display_problem():
        print(f"arraysmith: {problem}; the commands still work (see arraysmith --help)", file=sys.stderr)
        return 2
    if is_cache_empty():
        start_helper(("late-analysis",))
    gc.disable()  # Imports make no garbage worth looking for; `run` turns the collector on again.
    from arraysmith_desktop.shell.application import run

    try:
        return run(Path(arguments[0]) if arguments else None)
    finally:
        stop_helpers()


def display_problem() -> str | None:
    """Qt aborts when it cannot start, so the usual causes are ruled out first."""
    if sys.platform != "linux":
        return None
    if (platform := os.environ.get("QT_QPA_PLATFORM")) in ("offscreen", "minimal"):
        return f"the 3-D view cannot run with QT_QPA_PLATFORM={platform}"
    if not os.environ.get("DISPLAY"):
        return "there is no display to open the window on (DISPLAY is not set)"
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
        for library in (
            "libxcb-cursor.so.0",
            "libxkbcommon-x11.so.0",
            "libxcb-icccm.so.4",
            "libEGL.so.1",
            "libGL.so.1",
        ):
            ctypes.CDLL(library)
    except OSError as error:
        return (
            f"a system library that Qt needs is missing ({str(error).partition(':')[0]}); "
            "packaging/bootstrap.py installs them"
        )
    xcb.xcb_connect.restype = ctypes.c_void_p
    # The connection stays open: an X server may reset when its last client leaves.
    if xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None))):
        return f"the display {os.environ['DISPLAY']} does not answer"
    os.environ["QT_QPA_PLATFORM"] = "xcb"  # VTK draws through X, under Wayland too.
    return None
