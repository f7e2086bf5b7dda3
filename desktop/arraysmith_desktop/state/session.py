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
from arraysmith.design.two_way import TwoWay, with_no_side, with_side
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.array import Array
from arraysmith.model.beam import Resteer
from arraysmith.model.method import Result, Step
from arraysmith.model.roles import Side
from arraysmith.pattern.retuning import at_wavelength
from arraysmith.plots.surface import COARSE_DEG, Model, model_of
from arraysmith_desktop.state.edit_queue import EditQueue, Failed, Request
from arraysmith_desktop.state.gesture import Gestures
from arraysmith_desktop.state.history import History
from arraysmith_desktop.state.selection import Selection
from arraysmith_desktop.state.worker import Task, Worker

# The edit that changes nothing, and so only analyses and shows the present document.
_SHOW = Request("show", lambda document, job: document)


def _with_way_chosen(document: Document, way: Resteer | None = None) -> Document:
    """The document with a way of re-steering, which the window always needs. Its weights are kept."""
    design = document.design
    if design.recipe.command.resteer:
        return document
    if design.recipe.command.moved:
        way = "shift"
    elif not way:
        way = "solve"
    return replace(document, design=design.with_recipe(resteer=way))


def _has_automatic_name(design: Design) -> bool:
    """Whether the name came from a layout method or a file, so that a new layout may replace it."""
    return design.name in (method.title for method in LAYOUTS.values()) or design.recipe.hardware.layout is None


def _has_same_pattern(design: Design, other: Design) -> bool:
    return design.array is other.array and design.recipe.conditions == other.recipe.conditions


class Session(QObject):
    """The open document, with the edits and the search that are under way on it.

    Only a finished, analysed design ever becomes the document, so a failed edit loses nothing.
    """

    shown = Signal()  # `model` is new.
    opened = Signal()  # The design comes from a file.
    changed = Signal()  # The document, its path or its saved state is new.
    replaced = Signal()  # The document changed other than through the forms, which must load it.

    def __init__(self, worker: Worker, document: Document) -> None:
        super().__init__(worker)
        self.worker = worker
        self.history = History(_with_way_chosen(document))
        self.model: Model | None = None  # Of the document's design, or of a search's best so far.
        self.selection = Selection(self)
        self.gestures = Gestures()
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
        """Whether a search for a layout or a feed is running."""
        return self._search in self.worker.tasks

    @property
    def showing_preview(self) -> bool:
        """Whether what is on show is not the document's design, as with a search's best so far."""
        return self.model is not None and self.model.analysed.design is not self.design

    @property
    def is_stale(self) -> bool:
        """Whether what is on show is about to be replaced."""
        return self._edits.task in self.worker.tasks or (self.searching and not self.showing_preview)

    @property
    def is_steering(self) -> bool:
        """Whether the running edit moves the beam."""
        return self._edits.current is not None and self._edits.current.key == "steer"

    def owns(self, task: Task) -> bool:
        """Whether the task is this session's edit or search."""
        return task in (self._edits.task, self._search)

    def analysed(self, design: Design) -> Analysed:
        """The design with its figures, for the workers. They are kept, so undo and comparison analyse nothing twice."""
        if design not in self._metrics:
            self._metrics[design] = Analysed.of(design).metrics
        return Analysed(design, self._metrics[design])

    # Edits

    def change(self, key: str, failed: Failed | None = None, *, merges: bool = False, **parts: Any) -> None:
        """Queues a change to parts of the recipe after the layout. See `update` for the other arguments."""
        self.update(key, lambda design, job: changes.changed(design, job, **parts), failed, merges)

    def edit(
        self, key: str | None, edit: Callable[[Design], Edit], failed: Failed | None = None, merges: bool = False
    ) -> None:
        """Queues a change to the elements. See `update` for the other arguments."""

        def edited(design: Design, job: Job) -> Design:
            whole = with_no_side(design)  # The table holds both sides of a radar.
            result = reassembled(whole, *edit(whole), job)
            return (
                with_side(result, design.side) if isinstance(result, TwoWay) and isinstance(design, TwoWay) else result
            )

        self.update(key, edited, failed, merges)

    def choose_side(self, side: Side | None) -> None:
        """Has the figures and the forms be those of one side of a radar, or of both."""
        self.update("side", lambda design, job: with_side(with_no_side(design), side))
        self.reload_forms_next()

    def update(
        self,
        key: str | None,
        update: Callable[[Design, Job], Design],
        failed: Failed | None = None,
        merges: bool = False,
    ) -> None:
        """Queues any change to the design.

        `key` names what is edited, so that a later edit of it can supersede this one. `failed` gets a refusal. With
        `merges`, the edits of one gesture are one undo step.
        """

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
        """Gives the design a new layout, along with any other `parts` of the recipe.

        A search runs beside the edits, from `start` if given, and joins them when it ends, steered as `steer` then
        says. With `same_size`, the step's lengths are in the wavelength that the present layout was made for.
        """
        self._end_search()
        method = LAYOUTS[step.method]
        setting = self.design.recipe.setting
        if same_size:
            setting = replace(setting, wave=Wave(self.design.layout.array.wavelength, setting.wave.speed))
        elif start is not None:
            start = at_wavelength(start, setting.wave.length)

        def adopt(layout: Callable[[Job], Result]) -> None:
            self._submit_layout(step, layout, failed, same_size, steer=steer(), **parts)

        if not method.is_slow(method.parameters.checked(step.parameters)):
            adopt(lambda job: make_layout(step, job, None, setting))
            return
        first_aim = steer()

        def previewed(old: Design, result: Result, job: Job) -> Design:
            aim = self.design.recipe.command.aim if same_size else first_aim
            return with_new_layout(
                old, step, result, job, same_size, steer=aim, excitation=None, feed=None, tiling=None
            )

        if start:
            start = untiled(Result(start), self.design.recipe.hardware.tile).array
        self._start_search(
            lambda job: make_layout(step, job, start, setting),
            lambda result: adopt(lambda job: result),
            failed,
            previewed,
        )

    def _submit_layout(
        self, step: Step, layout: Callable[[Job], Result], failed: Failed, same_size: bool, **parts: Any
    ) -> None:
        """Queues the edit that gives the design the result of `layout`."""

        def work(document: Document, job: Job) -> Document:
            old = document.design
            design = with_new_layout(old, step, layout(job), job, same_size, **parts)
            name = LAYOUTS[step.method].title if _has_automatic_name(old) else old.name
            return replace(document, design=replace(design, name=name))

        self._edits.submit(Request("layout", work, failed))

    def set_feed(self, step: Step | None, failed: Failed, continuing: bool = False) -> None:
        """Gives the design a feed, or none. A search for subarrays begins once the edits under way are done."""

        def adopt(tiling: Result | None) -> None:
            self.update("feed", lambda design, job: with_feed(design, step, tiling, job), failed)

        if step is None or not FEEDS[step.method].is_slow(None):
            adopt(None)
            return

        def previewed(old: Design, tiling: Result, job: Job) -> Design:
            return changes.changed(old, job, feed=step, tiling=tiling)

        def search(design: Design) -> None:
            start = all_elements(design.in_view) if continuing else None
            self._start_search(lambda job: search_subarrays(design, step, job, start), adopt, failed, previewed)

        self._end_search()
        self.after_edits(lambda: search(self.design))

    def _start_search(
        self,
        work: Callable[[Job], Any],
        done: Callable[[Any], None],
        failed: Failed,
        previewed: Callable[[Design, Result, Job], Design],
    ) -> None:
        """Starts `work` in the search lane. `previewed` makes a design to show from each best result so far."""
        task = Task(
            work,
            done,
            failed,
            ended=self._end_search,
            preview=lambda result: self._preview(previewed, result),
            text="Starting the search",
            keeps_best=True,
        )
        self._search = self.worker.submit("search", task)

    def rearrange(self, change: Callable[[Document], Document]) -> None:
        """Queues an undoable change that computes no new array: pinning, unpinning, renaming or restoring."""
        self._edits.submit(Request(None, lambda document, job: change(document)))

    def after_edits(self, action: Callable[[], object]) -> None:
        """Calls `action` once the edits under way are done, which may be at once."""
        self._edits.when_done(action)

    # The document as a whole

    def open(self, document: Document, path: Path | None, saved: bool = True) -> None:
        """Replaces the document, and begins a new history."""
        is_same = document is self.document
        self.history.start(_with_way_chosen(document), path, saved)
        self.selection.select([])
        self.opened.emit()
        self._restore(is_same)

    def mark_saved(self, document: Document, path: Path) -> None:
        """Notes that the document was written to `path`."""
        self.history.mark_saved(document, path)
        self.changed.emit()

    def undo(self) -> None:
        """Cancels the work under way or, if there is none, goes back one step."""
        if self.searching or self._edits.current not in (None, _SHOW):
            self.cancel()
        elif self.history.past:
            self.history.undo()
            self._restore()

    def redo(self) -> None:
        """Goes forward one step, if one was undone."""
        if self.history.future:
            self.history.redo()
            self._restore()

    def cancel(self) -> None:
        """Gives up all that is under way, and goes back to the last good design."""
        self._restore(same_document=True)

    def reload_forms_next(self) -> None:
        """Has the forms load the design once the edits are done, for an edit that was made outside them."""
        self.after_edits(self.replaced.emit)

    def _restore(self, same_document: bool = False) -> None:
        """Drops the work under way, and brings the forms and the views back to the history's document."""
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
        """The task that applies the request to the present document, analyses the outcome and commits it."""
        before = self.document
        model = self.model

        def work(job: Job) -> tuple[Document, Model]:
            document = _with_way_chosen(request.work(before, job), before.design.recipe.command.resteer)
            design = document.design
            if model and _has_same_pattern(design, model.analysed.design):
                self._metrics[design] = model.analysed.metrics
                return document, replace(model, analysed=self.analysed(design))
            return document, model_of(self.analysed(design), COARSE_DEG)

        return Task(work, lambda found: self._commit(request, *found), text="Computing", optional=request is not _SHOW)

    def _commit(self, request: Request, document: Document, model: Model) -> None:
        """Records a finished edit in the history, and shows it."""
        if document is not self.document:
            self.history.record(document, None if request.gesture is None else (request.key, request.gesture))
            self.changed.emit()
        next_preview_shows_it = self.searching and self.showing_preview and request.key in ("steer", "element")
        if not next_preview_shows_it:
            self._show(model)

    def _show(self, model: Model) -> None:
        self.model = model
        self.selection.select([row for row in self.selection.rows if row < len(model.points)])
        self.shown.emit()

    def _preview(self, previewed: Callable[[Design, Result, Job], Design], result: Result) -> None:
        """Shows a search's best so far, unless the one before is still being analysed."""
        search = self._search
        if search is None or search.job.stopped or self._previewing in self.worker.tasks:
            return
        old = replace(self.design, name="Best so far")

        def work(job: Job) -> Model:
            return model_of(Analysed.of(previewed(old, result, job)), COARSE_DEG)

        def show(model: Model) -> None:
            if not search.job.stopped:  # Drawing it then would only delay the result.
                self._show(model)

        self._previewing = self.worker.submit("design", Task(work, show, failed=lambda error: None))

    def _end_search(self) -> None:
        self.worker.drop(self._search)
        self.worker.drop(self._previewing)
        if self.showing_preview:  # Whatever comes of the next edit, no preview may stay on screen.
            self._edits.submit(_SHOW)
