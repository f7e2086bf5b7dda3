"""What commands print."""

import contextlib
import json
import shutil
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from typing import Any

from arraysmith.base.job import Job
from arraysmith.base.presentation import aligned, number
from arraysmith.model.method import Table

_MOST_ROWS, _MOST_COLUMNS = 40, 20


@contextlib.contextmanager
def terminal_job() -> Iterator[Job]:
    """A job that shows its progress on a terminal. During a search or study, the first Ctrl+C keeps the best so far."""
    reporting = False

    def show(fraction: float, text: str) -> None:
        nonlocal reporting
        reporting = True
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{f'{fraction:4.0%} {text}'[:width]:<{width}}", end="", file=sys.stderr, flush=True)

    def interrupt(*_: Any) -> None:
        if job.stopped or not reporting:
            raise KeyboardInterrupt
        job.cancel()

    job = Job(show)
    before = signal.signal(signal.SIGINT, interrupt) if threading.current_thread() is threading.main_thread() else None
    try:
        yield job
    finally:
        if before is not None:
            signal.signal(signal.SIGINT, before)
        if reporting and sys.stderr.isatty():
            print("\r" + " " * (shutil.get_terminal_size().columns - 1), end="\r", file=sys.stderr)


def print_json(values: dict[str, Any]) -> None:
    print(json.dumps(values, indent=2, allow_nan=False))


def print_rows(rows: Sequence[Sequence[str]]) -> None:
    """Prints a table of texts, with its columns lined up."""
    for line in aligned(rows):
        print(line)


def print_tables(tables: Sequence[Table]) -> None:
    """Prints those of the tables that fit on a screen."""
    for table in tables:
        if len(table.rows) > _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
            continue
        print(f"\n{table.title}")
        rows = [[number(cell) for cell in row] for row in table.rows]
        print_rows(rows if table.beside_layout else [table.columns, *rows])


def print_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
