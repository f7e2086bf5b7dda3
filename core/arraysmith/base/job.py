"""Progress and cancellation for long work."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from arraysmith.base.errors import Cancelled


class Job:
    """A handle on long work, with which to follow it, and to end it from another thread.

    Pass it as `job=` to a search or a study.

    Parameters
    ----------
    progress : callable, optional
        It is called now and then with the fraction that is done, from 0 to 1, and a text.
    preview : callable, optional
        It is called with a search's best result so far.

    Examples
    --------
    >>> import arraysmith
    >>> job = arraysmith.Job()
    >>> job.cancel()  # From a timer or another thread, as a rule.
    >>> len(arraysmith.layouts.free(elements=16, time_limit=600, job=job).array)
    16
    """

    def __init__(
        self,
        progress: Callable[[float, str], None] | None = None,
        preview: Callable[[Any], None] | None = None,
    ) -> None:
        self._progress = progress
        self.preview = preview
        self._stop = threading.Event()
        self._abandoned = False

    @property
    def stopped(self) -> bool:
        """Whether the work has been asked to end."""
        return self._stop.is_set()

    def cancel(self) -> None:
        """End early: a search or study returns its best result so far."""
        self._stop.set()

    def part(self, index: int, count: int) -> "Job":
        """A job for one of `count` equal stages of this job."""
        stage = Job(lambda fraction, text: self.report((index + fraction) / count, text), self.preview)
        stage._stop = self._stop
        return stage

    def silent(self) -> "Job":
        """A job for inner work that stops with this job, and reports nothing."""
        inner = Job()
        inner._stop = self._stop
        return inner

    def report(self, fraction: float, text: str) -> None:
        """Tells the follower how far the work has come."""
        checkpoint()
        if self._progress:
            self._progress(min(max(fraction, 0.0), 1.0), text)


_current: ContextVar[Job | None] = ContextVar("job", default=None)


def abandon(job: Job) -> None:
    """Nobody wants the result: work inside `interruptible(job)` raises at its next checkpoint."""
    job._abandoned = True
    job.cancel()


@contextmanager
def interruptible(job: Job) -> Iterator[None]:
    """Makes this the job that `checkpoint` looks at, in this thread and in those that copy its context."""
    token = _current.set(job)
    try:
        yield
    finally:
        _current.reset(token)


def checkpoint() -> None:
    """Raises `Cancelled` if the current job has been abandoned. Long loops call this, and so need no job argument."""
    job = _current.get()
    if job is not None and job._abandoned:
        raise Cancelled


def report_or_give_up(job: Job, fraction: float, text: str) -> None:
    """Reports progress, and raises `Cancelled` if the job was stopped. It is for work of which a part is of no use."""
    job.report(fraction, text)
    if job.stopped:
        raise Cancelled
