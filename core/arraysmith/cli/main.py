"""Picks the command, and turns mistakes into one message. It imports nothing heavy, so --help is quick."""

import os
import sys
from importlib import import_module
from typing import NamedTuple

from arraysmith import __version__
from arraysmith.base.errors import Cancelled, InputError

_MISTAKE, _INTERRUPTED = 2, 130  # Exit statuses.


class Command(NamedTuple):
    module: str  # Of this package. It has a function with the command's name.
    operands: str
    summary: str


COMMANDS = {
    "find": Command("requirements", "[requirements]", "find the design with the fewest elements"),
    "check": Command("requirements", "FILE [requirements]", "exit with 1 if a requirement is missed"),
    "layout": Command("making", "METHOD [options]", "make a layout"),
    "excite": Command("making", "METHOD FILE [options]", "give a layout weights"),
    "feed": Command("making", "METHOD FILE [options]", "add subarrays, phase shifters and attenuators"),
    "pair": Command("making", "TX RX [options]", "make a radar of two designs"),
    "analyze": Command("showing", "FILE [options]", "print an array's metrics"),
    "study": Command("showing", "NAME [FILE] [options]", "run Monte Carlo trials or a sweep"),
    "render": Command("showing", "FILE --view VIEW -o IMAGE", "write a picture; needs no display"),
    "convert": Command("showing", "IN OUT", "change a file's format"),
    "compile": Command("warm_up", "", "compile the kernels now, and not at first use"),
}


def usage() -> str:
    """The program's own help."""
    rows = [("[FILE]", "open the window")]
    rows += [(f"{name:<8}{command.operands}", command.summary) for name, command in COMMANDS.items()]
    return "\n".join(
        [
            "Design, optimise and analyse antenna arrays.",
            "",
            "usage:",
            *(f"  arraysmith {call:<36}{summary}" for call, summary in rows),
            "",
            "Each command and method takes --help. --version prints the version.",
            "Lengths and frequencies take units, such as 50mm and 9.4GHz. Bare lengths are wavelengths.",
        ]
    )


def main(arguments: list[str]) -> int:
    """Runs the command that the arguments name, and returns the exit status."""
    for stream in (sys.stdout, sys.stderr):  # A console in a legacy code page cannot show θ or λ.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    name = arguments[0] if arguments else "--help"
    if name in ("-h", "--help", "--version"):
        print(f"arraysmith {__version__}" if name == "--version" else usage())
        return 0
    status = 0
    try:
        if name not in COMMANDS:
            raise InputError(f"{name!r} is neither a command ({', '.join(COMMANDS)}) nor a file")
        run = getattr(import_module(f"arraysmith.cli.{COMMANDS[name].module}"), name)
        status = run(arguments[1:]) or 0
        sys.stdout.flush()
    except InputError as error:
        print(f"arraysmith: error: {_with_flag(error)}", file=sys.stderr)
        return _MISTAKE
    except MemoryError:
        print("arraysmith: error: there is not enough memory for this job", file=sys.stderr)
        return _MISTAKE
    except (KeyboardInterrupt, Cancelled):
        return _INTERRUPTED
    except BrokenPipeError:  # As in `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status


def _with_flag(error: InputError) -> str:
    """The error's message, with the option in the place of the parameter. An array's own fields are no options."""
    if error.field in (None, "positions", "weights", "normals", "names", "subarrays"):
        return str(error)
    from arraysmith.cli.models import flag_of

    return f"{flag_of(str(error.field))}: {error.message}"
