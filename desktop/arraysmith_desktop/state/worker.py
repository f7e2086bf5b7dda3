"""Runs work off the window's thread.

Each lane is one thread that runs its tasks in order, so that a long search never holds up a slider.
"""

import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from PySide6.QtCore import QObject, Qt, Signal

from arraysmith.base.errors import Cancelled, InputError
from arraysmith.base.job import Job, abandon, checkpoint, interruptible

Lane = Literal["design", "view", "tracks", "search", "study", "check", "files"]
_STACK_BYTES = 16 * 2**20  # Compiling overflows the default on macOS.
_PROGRESS_INTERVAL_S = 0.05


@dataclass(eq=False)
class Task:
    """Work for a lane, with its callbacks. These run on the window's thread, and never once the task is dropped."""

    work: Callable[[Job], Any]
    done: Callable[[Any], Any] = lambda result: None
    failed: Callable[[InputError], Any] | None = None
    ended: Callable[[], Any] = lambda: None  # After success, failure or an unexpected error.
    preview: Callable[[Any], Any] | None = None
    text: str = ""  # For the status bar; without it the task is silent.
    keeps_best: bool = False  # Stopping it still gives a result.
    optional: bool = True  # Otherwise there is nothing to go back to, so Cancel is not offered.
    fraction: float | None = None
    began: float = field(default_factory=time.perf_counter)
    job: Job = field(default_factory=Job)


class Worker(QObject):
    """The lanes, and the `tasks` that wait or run in them. `activity` signals each change in those."""

    activity = Signal()
    unexpected = Signal(object)
    refused = Signal(object)  # An InputError that its task has no better place for.
    _message = Signal(object, str, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.tasks: list[Task] = []
        self._lanes: dict[str, tuple[queue.SimpleQueue[Task | None], threading.Thread]] = {}
        self._closed = False
        self._message.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def submit(self, lane: Lane, task: Task, replacing: Task | None = None) -> Task:
        """Queues the task in a lane and returns it, after dropping the one that it is `replacing`."""
        self.drop(replacing)
        if self._closed:
            return task
        reported = 0.0

        def progress(fraction: float, text: str) -> None:
            nonlocal reported
            if time.perf_counter() - reported > _PROGRESS_INTERVAL_S:
                reported = time.perf_counter()
                self._post(task, "progress", (fraction, text))

        def preview(result: Any) -> None:
            self._post(task, "preview", result)

        task.job = Job(progress, preview if task.preview else None)
        waiting = self._queue_of(lane)
        self.tasks.append(task)
        waiting.put(task)
        self.activity.emit()
        return task

    def _queue_of(self, lane: Lane) -> "queue.SimpleQueue[Task | None]":
        """The lane's queue, in which None ends the thread. That thread is started at the first use."""
        if lane not in self._lanes:
            threading.stack_size(_STACK_BYTES)  # It stays set, for the threads that searches start.
            waiting: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
            thread = threading.Thread(target=self._serve, args=(waiting,), name=f"arraysmith-{lane}", daemon=True)
            self._lanes[lane] = (waiting, thread)
            thread.start()
        return self._lanes[lane][0]

    def drop(self, task: Task | None) -> None:
        """Abandons the task if it has not ended. Its work stops at the next checkpoint."""
        if task in self.tasks:
            self.tasks.remove(task)
            abandon(task.job)
            self.activity.emit()

    def close(self) -> None:
        """Drops every task, and tells the threads to end."""
        self._closed = True
        for task in list(self.tasks):
            self.drop(task)
        for waiting, _ in self._lanes.values():
            waiting.put(None)

    def join(self, seconds: float) -> bool:
        """Waits at most so long for the threads to end, and returns whether they all have."""
        deadline = time.perf_counter() + seconds
        for _, thread in self._lanes.values():
            thread.join(max(0.0, deadline - time.perf_counter()))
        return not any(thread.is_alive() for _, thread in self._lanes.values())

    def _serve(self, waiting: "queue.SimpleQueue[Task | None]") -> None:
        """Runs one lane's tasks, on that lane's thread."""
        while (task := waiting.get()) is not None:
            try:
                with interruptible(task.job):
                    checkpoint()
                    self._post(task, "done", task.work(task.job))
            except Cancelled:  # It was dropped, or was stopped at work of which a part is of no use.
                self._post(task, "gave up", None)
            except MemoryError:
                self._post(task, "error", InputError("there is not enough memory for this"))
            except Exception as error:
                self._post(task, "error", error)

    def _post(self, task: Task, kind: str, value: Any) -> None:
        """Sends a message from a lane to `_deliver`, which runs on the window's thread."""
        if not self._closed:
            self._message.emit(task, kind, [value])  # In a list, Qt leaves the value as it is.

    def _deliver(self, task: Task, kind: str, boxed: list[Any]) -> None:
        if task not in self.tasks:
            return
        (value,) = boxed
        if kind == "progress":
            task.fraction, text = value
            if task.text:  # A silent task stays silent.
                task.text = text
        elif kind == "preview" and task.preview:
            task.preview(value)
        elif kind == "gave up":
            self.tasks.remove(task)
            task.ended()
        else:
            self._finish(task, value, has_succeeded=kind == "done")
        self.activity.emit()

    def _finish(self, task: Task, outcome: Any, has_succeeded: bool) -> None:
        """Hands the task's result or error to its callbacks."""
        self.tasks.remove(task)
        try:
            if has_succeeded:
                task.done(outcome)
            elif isinstance(outcome, InputError):
                report = task.failed or self.refused.emit
                report(outcome)
            else:
                self.unexpected.emit(outcome)
        finally:
            task.ended()
