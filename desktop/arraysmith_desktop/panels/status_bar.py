"""Progress, Cancel and the cursor's read-out."""

import time
from collections.abc import Callable
from subprocess import Popen

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from arraysmith.base.compiling import compiler
from arraysmith_desktop.state.worker import Task, Worker
from arraysmith_desktop.widgets import Text, button, delay

_QUIET_S = 0.25  # Quicker work shows no progress, which would only flicker.
_WATCH_MS, _QUIET_TICKS = 400, 10
_MESSAGE_MS = 12_000


class StatusBar(QStatusBar):
    """Shows the progress of the worker's foremost task. `cancel` is called to give a task up."""

    def __init__(self, worker: Worker, cancel: Callable[[Task], None]) -> None:
        super().__init__()
        self.worker = worker
        self._cancel = cancel
        self.message, self.readout, self.activity = Text(), Text(), Text()
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.bar = QProgressBar()
        self.bar.setFixedSize(140, 14)
        self.bar.setTextVisible(False)
        self.cancel_button = button(
            "Cancel", self.cancel, "End the work under way; a search or study keeps its best so far (Esc)"
        )
        self.compiling = Text(tone="warning")
        self.helper: Popen[bytes] | None = None  # The process that compiles kernels ahead of their use.
        self._helper_ticks = 0
        self._watch = QTimer(self, interval=_WATCH_MS)
        self._watch.timeout.connect(self._show_compiling)
        self._watch.start()
        self.addWidget(self.message, 1)
        for widget in (self.readout, self.compiling, self.activity, self.bar, self.cancel_button):
            self.addPermanentWidget(widget)
        self.setFixedHeight(self.cancel_button.sizeHint().height() + 5)
        self._recheck = delay(self, int(1000 * _QUIET_S), self._update)
        self._fade = delay(self, _MESSAGE_MS, self.message.clear)
        worker.activity.connect(self._update)
        self._update()

    def say(self, text: str) -> None:
        """Shows a message for a while."""
        self.message.setText(text)
        self._fade.start()

    def _show_compiling(self) -> None:
        """A helper that finds everything compiled ends within seconds, and is not worth a word."""
        is_helping = self.helper is not None and self.helper.poll() is None
        self._helper_ticks = self._helper_ticks + 1 if is_helping else 0
        if compiler.is_running:
            self.compiling.say("Compiling for this processor, once only")
        else:
            self.compiling.say("Compiling in the background" if self._helper_ticks > _QUIET_TICKS else "")

    def _foremost(self) -> Task | None:
        """The task to show: a search or study if one runs, and otherwise the oldest that is not silent."""
        return max((task for task in self.worker.tasks if task.text), key=lambda task: task.keeps_best, default=None)

    def _update(self) -> None:
        task = self._foremost()
        visible = task is not None and (task.keeps_best or time.perf_counter() - task.began > _QUIET_S)
        for widget in (self.activity, self.bar, self.cancel_button):
            widget.setVisible(visible)
        if task is None:
            return
        if not visible and not self._recheck.isActive():
            self._recheck.start()
        self.activity.setText("Finishing" if task.job.stopped else task.text)
        self.bar.setRange(0, 0 if task.fraction is None else 1000)
        self.bar.setValue(round(1000 * (task.fraction or 0)))
        self.cancel_button.setEnabled(task.optional)
        self.cancel_button.setText("Stop" if task.keeps_best and not task.job.stopped else "Cancel")

    def cancel(self) -> None:
        """Stops the foremost task. The first press keeps the best so far, where there is one; the second gives up."""
        if task := self._foremost():
            if task.keeps_best and not task.job.stopped:
                task.job.cancel()
            else:
                self._cancel(task)
            self._update()
