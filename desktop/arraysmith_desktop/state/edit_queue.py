"""Runs edits on the worker, one at a time and in order."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.design.document import Document
from arraysmith_desktop.state.worker import Task, Worker

# A quicker edit finishes even if a newer one waits, so that a dragged slider keeps the picture moving.
_WORTH_FINISHING_S = 0.15

Failed = Callable[[InputError], object]


@dataclass(frozen=True)
class Request:
    """An edit of the document. `key` names what is edited: a later request with the same key supersedes this one."""

    key: str | None
    work: Callable[[Document, Job], Document]
    failed: Failed | None = None
    gesture: int | None = None  # Edits of one key and gesture are one undo step.


class EditQueue:
    """The edit that is running, and those that wait.

    `prepare` turns a request into a task when its turn comes, so that it sees the edits before it.
    """

    def __init__(self, worker: Worker, prepare: Callable[[Request], Task]) -> None:
        self._worker = worker
        self._prepare = prepare
        self.current: Request | None = None
        self.task: Task | None = None
        self._queue: list[Request] = []
        self._waiting: list[Callable[[], object]] = []

    def submit(self, request: Request) -> None:
        """Queues the request, in place of the last one if that has the same key."""
        if request.key and self._queue and self._queue[-1].key == request.key:
            self._queue.pop()
        if self._should_interrupt_for(request):
            self.clear()
        self._queue.append(request)
        if self.current is None:
            self._advance()

    def _should_interrupt_for(self, request: Request) -> bool:
        """Whether the running edit is slow, and this request directly supersedes it."""
        if self.current is None or self.task is None or self._queue:
            return False
        is_superseded = bool(request.key) and self.current.key == request.key
        return is_superseded and time.perf_counter() - self.task.began > _WORTH_FINISHING_S

    def clear(self, keep_current: bool = False) -> None:
        """Drops the waiting edits, and the running one too unless `keep_current`."""
        self._queue = []
        if not keep_current:
            self._worker.drop(self.task)
            self.current = None

    def when_done(self, action: Callable[[], object]) -> None:
        """Calls `action` once no edit is left, which may be at once."""
        if self.current:
            self._waiting.append(action)
        else:
            action()

    def _advance(self) -> None:
        """Starts the next edit or, if there is none, calls the actions that waited for that."""
        request = self._queue.pop(0) if self._queue else None
        self.current = request
        if request is None:
            waiting, self._waiting = self._waiting, []
            for action in waiting:
                action()
            return

        def failed(error: InputError) -> None:
            is_superseded = any(later.key == request.key for later in self._queue if later.key)
            if not is_superseded:
                report = request.failed or self._worker.refused.emit
                report(error)

        task = self._prepare(request)
        task.failed = failed
        task.ended = self._finished
        self.task = self._worker.submit("design", task)

    def _finished(self) -> None:
        if self.task not in self._worker.tasks:  # Unless a callback has started the next already.
            self._advance()
