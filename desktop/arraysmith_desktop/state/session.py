"""Turns the user's edits into analysed designs, and tells the views."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal

from arraysmith.analysis.figures import Metrics
from arraysmith.base.directions import Direction
from arraysmith.base.job import Job
from arraysmith.base.quantities import Wave
from arraysmith.design import changes
from arraysmith.design.changes import reassembled, search_subarrays, with_feed, with_new_layout
from arraysmith.design.document import Analysed, Design, Document
from arraysmith.design.editing import Edit, all_elements
from arraysmith.design.steps import make_layout
from arraysmith.design.tiles import untiled
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.array import Array
from arraysmith.model.beam import Resteer
from arraysmith.model.method import Result, Step
from arraysmith.pattern.retuning import at_wavelength
from arraysmith.plots.surface import COARSE_DEG, Model, model_of
from arraysmith_desktop.state.edit_queue import EditQueue, Failed, Request
from arraysmith_desktop.state.gesture import Gestures
from arraysmith_desktop.state.history import History
from arraysmith_desktop.state.selection import Selection
from arraysmith_desktop.state.worker import Task, Worker

_SHOW = Request("show", lambda document, job: document)


def _with_way_chosen(document: Document, way: Resteer | None = None) -> Document:
    """In the window a design always has a way of re-steering. One that has none gets it, and keeps its weights."""
    design = document.design
    if design.recipe.command.resteer:
        return document
    way = "shift" if design.recipe.command.moved else way or "solve"
    return replace(document, design=replace(design, recipe=design.recipe.changed(resteer=way)))


class Session(QObject):
    """Only a finished, analysed design ever becomes the document, so a failed edit loses nothing."""

    shown = Signal()  # `model` is new.
    opened = Signal()  # The design comes from a file.
    changed = Signal()  # The document, its path or its saved state is new.
    replaced = Signal()  # The document changed other than through the forms, which must load it.

    def __init__(self, worker: Worker, document: Document) -> None:
        super().__init__(worker)
        self.worker, self.history = worker, History(_with_way_chosen(document))
        self.model: Model | None = None  # Of the document's design, or of a search's best so far.
        self.selection, self.gestures = Selection(self), Gestures()
        self._edits = EditQueue(worker, self._task_for)
        self._search: Task | None = None
        self._previewing: Task | None = None
        self._metrics: WeakKeyDictionary[Design, Metrics] = WeakKeyDictionary()

    @property
    def document(self) -> Document:
        return self.history.document

    @property
    def design(self) -> Design:
        return self.document.design

    @property
    def searching(self) -> bool:
        return self._search in self.worker.tasks

    @property
    def showing_preview(self) -> bool:
        return self.model is not None and self.model.analysed.design is not self.design

    @property
    def is_stale(self) -> bool:
        """What is on show is about to be replaced."""
        return self._edits.task in self.worker.tasks or (self.searching and not self.showing_preview)

    @property
    def is_steering(self) -> bool:
        return self._edits.current is not None and self._edits.current.key == "steer"

    def owns(self, task: Task) -> bool:
        return task in (self._edits.task, self._search)

    def analysed(self, design: Design) -> Analysed:
        """For the workers. It remembers, so that undo and comparison analyse nothing twice."""
        if design not in self._metrics:
            self._metrics[design] = Analysed.of(design).metrics
        return Analysed(design, self._metrics[design])

    # Edits

    def change(self, key: str, failed: Failed | None = None, *, merges: bool = False, **parts: Any) -> None:
        """Change parts of the recipe after the layout."""
        self.update(key, lambda design, job: changes.changed(design, job, **parts), failed, merges)

    def edit(
        self, key: str | None, edit: Callable[[Design], Edit], failed: Failed | None = None, merges: bool = False
    ) -> None:
        """Change the elements."""
        self.update(key, lambda design, job: reassembled(design, *edit(design), job), failed, merges)

    def update(
        self,
        key: str | None,
        update: Callable[[Design, Job], Design],
        failed: Failed | None = None,
        merges: bool = False,
    ) -> None:
        def work(document: Document, job: Job) -> Document:
            design = update(document.design, job)
            return document if design is document.design else replace(document, design=design)

        self._edits.submit(Request(key, work, failed, self.gestures.current() if merges else None))

    def set_layout(
        self,
        step: Step,
        failed: Failed,
        steer: Callable[[], Direction],
        start: Array | None = None,
        same_size: bool = False,
        **parts: Any,
    ) -> None:
        """A search runs beside the edits, and joins them when it ends, steered as `steer` then says."""
        self._end_search()
        method, setting = LAYOUTS[step.method], self.design.recipe.setting
        if same_size:
            setting = replace(setting, wave=Wave(self.design.layout.array.wavelength, setting.wave.speed))
        elif start is not None:
            start = at_wavelength(start, setting.wave.length)

        def adopt(layout: Callable[[Job], Result]) -> None:
            direction = steer()

            def work(document: Document, job: Job) -> Document:
                old = document.design
                automatic = (
                    old.name in (known.title for known in LAYOUTS.values()) or old.recipe.hardware.layout is None
                )
                design = with_new_layout(old, step, layout(job), job, same_size, steer=direction, **parts)
                return replace(document, design=replace(design, name=method.title if automatic else old.name))

            self._edits.submit(Request("layout", work, failed))

        if not method.is_slow(method.parameters.checked(step.parameters)):
            adopt(lambda job: make_layout(step, job, None, setting))
            return

        def previewed(old: Design, result: Result, job: Job) -> Design:
            return with_new_layout(
                old,
                step,
                result,
                job,
                same_size,
                steer=self.design.recipe.command.aim if same_size else aim,
                excitation=None,
                feed=None,
                tiling=None,
            )

        aim = steer()
        start = start and untiled(Result(start), self.design.recipe.hardware.tile).array
        self._start_search(
            lambda job: make_layout(step, job, start, setting),
            lambda result: adopt(lambda job: result),
            failed,
            previewed,
        )

    def set_feed(self, step: Step | None, failed: Failed, continuing: bool = False) -> None:
        def adopt(tiling: Result | None) -> None:
            self.update("feed", lambda design, job: with_feed(design, step, tiling, job), failed)

        if step is None or not FEEDS[step.method].is_slow(None):
            adopt(None)
            return

        def search(design: Design) -> None:
            start = all_elements(design) if continuing else None
            self._start_search(
                lambda job: search_subarrays(design, step, job, start), adopt, failed,
                lambda old, result, job: changes.changed(old, job, feed=step, tiling=result),
            )  # fmt: skip

        self._end_search()
        self.after_edits(lambda: search(self.design))

    def _start_search(
        self,
        work: Callable[[Job], Any],
        done: Callable[[Any], None],
        failed: Failed,
        previewed: Callable[[Design, Result, Job], Design],
    ) -> None:
        task = Task(
            work,
            done,
            failed,
            self._end_search,
            lambda result: self._preview(previewed, result),
            "Starting the search",
            True,
        )
        self._search = self.worker.submit("search", task)

    def rearrange(self, change: Callable[[Document], Document]) -> None:
        """Pin, unpin, rename or restore: an undoable change that computes no new array."""
        self._edits.submit(Request(None, lambda document, job: change(document)))

    def after_edits(self, action: Callable[[], object]) -> None:
        self._edits.when_done(action)

    # The document as a whole

    def open(self, document: Document, path: Path | None, saved: bool = True) -> None:
        same, document = document is self.document, _with_way_chosen(document)
        self.history.start(document, path, saved)
        self.selection.select([])
        self.opened.emit()
        self._restore(same)

    def mark_saved(self, document: Document, path: Path) -> None:
        self.history.mark_saved(document, path)
        self.changed.emit()

    def undo(self) -> None:
        """With work under way, that is what is undone."""
        if self.searching or self._edits.current not in (None, _SHOW):
            self.cancel()
        elif self.history.past:
            self.history.undo()
            self._restore()

    def redo(self) -> None:
        if self.history.future:
            self.history.redo()
            self._restore()

    def cancel(self) -> None:
        """Give up all that is under way, and go back to the last good design."""
        self._restore(same_document=True)

    def reload_forms_next(self) -> None:
        """For an edit made outside the forms that they must then reflect."""
        self.after_edits(self.replaced.emit)

    def _restore(self, same_document: bool = False) -> None:
        self.worker.drop(self._search)
        self.worker.drop(self._previewing)
        on_its_way = self._edits.current is _SHOW and same_document  # Starting again would only delay it.
        self._edits.clear(keep_current=on_its_way)
        self.history.end_step()
        self.changed.emit()
        self.replaced.emit()
        if not on_its_way:
            self._edits.submit(_SHOW)

    # Showing

    def _task_for(self, request: Request) -> Task:
        before, model = self.document, self.model

        def work(job: Job) -> tuple[Document, Model]:
            document = _with_way_chosen(request.work(before, job), before.design.recipe.command.resteer)
            design, old = document.design, model and model.analysed.design
            if model and old and design.array is old.array and design.recipe.conditions == old.recipe.conditions:
                self._metrics[design] = model.analysed.metrics
                return document, replace(model, analysed=self.analysed(design))
            return document, model_of(self.analysed(design), COARSE_DEG)

        text = "Computing" if self.model else "Computing; the first start also compiles the kernels"
        return Task(work, lambda found: self._commit(request, *found), text=text, optional=request is not _SHOW)

    def _commit(self, request: Request, document: Document, model: Model) -> None:
        if document is not self.document:
            self.history.record(document, None if request.gesture is None else (request.key, request.gesture))
            self.changed.emit()
        if not (self.searching and self.showing_preview and request.key in ("steer", "element")):
            self._show(model)

    def _show(self, model: Model) -> None:
        self.model = model
        self.selection.select([row for row in self.selection.rows if row < len(model.points)])
        self.shown.emit()

    def _preview(self, previewed: Callable[[Design, Result, Job], Design], result: Result) -> None:
        old = replace(self.design, name="Best so far")
        search = self._search
        if search and not search.job.stopped and self._previewing not in self.worker.tasks:
            task = Task(
                lambda job: model_of(Analysed.of(previewed(old, result, job)), COARSE_DEG),
                lambda model: None if search.job.stopped else self._show(model),  # It would delay the result.
                lambda error: None,
            )
            self._previewing = self.worker.submit("design", task)

    def _end_search(self) -> None:
        self.worker.drop(self._search)
        self.worker.drop(self._previewing)
        if self.showing_preview:  # Whatever comes of the next edit, no preview may stay on screen.
            self._edits.submit(_SHOW)
