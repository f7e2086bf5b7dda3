"""Opening, importing, saving and recovering documents."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QWidget

from arraysmith.base.errors import InputError
from arraysmith.design.document import Document
from arraysmith.design.pairing import paired
from arraysmith.formats.designs.file import write_document
from arraysmith.formats.files import write_bytes
from arraysmith.formats.options import ReadOptions
from arraysmith.formats.reading import READ_EXTENSIONS, is_design_file, read
from arraysmith.formats.solvers.listing import PortFiles, is_solver_export
from arraysmith.model.element import Element
from arraysmith.plots.style import DARK, LIGHT, Theme
from arraysmith_desktop import prompts
from arraysmith_desktop.dialogs.element_dialog import ElementDialog
from arraysmith_desktop.dialogs.import_dialog import ImportDialog
from arraysmith_desktop.dialogs.ports_dialog import PortsDialog
from arraysmith_desktop.state.recovery import Recovery
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.state.settings import Settings
from arraysmith_desktop.state.worker import Task
from arraysmith_desktop.widgets import delay, sentence

_KEEP_AFTER_MS = 700
_DESIGNS_AND_LAYOUTS = f"Designs and layouts ({' '.join(f'*{extension}' for extension in READ_EXTENSIONS)})"


class Documents(QObject):
    """`finish_typing` hands the session whatever the forms still hold back; `say` writes to the status bar."""

    def __init__(
        self, window: QWidget, session: Session, finish_typing: Callable[[], None], say: Callable[[str], None]
    ) -> None:
        super().__init__(window)
        self.window, self.session, self._finish_typing, self._say = window, session, finish_typing, say
        self.recovery = Recovery()
        self.import_dialog: ImportDialog | PortsDialog | ElementDialog | None = None
        self._opening: Task | None = None
        self._keeping: Task | None = None
        self._keep_soon = delay(self, _KEEP_AFTER_MS, self._keep)
        session.changed.connect(lambda: None if self._keep_soon.isActive() else self._keep_soon.start())

    def _keep(self) -> None:
        unsaved = self.session.document if self.session.history.modified else None
        task = Task(
            lambda job: self.recovery.keep(unsaved),
            failed=lambda error: self._say(f"No recovery copy is being kept: {error}"),
        )
        self._keeping = self.session.worker.submit("files", task, self._keeping)

    def offer_recovery(self) -> None:
        for orphan in self.recovery.orphans():
            answer = prompts.ask(
                self.window,
                "Arraysmith did not close properly, and kept a copy of unsaved work.",
                ["Recover", "Discard", "Later"],
            )
            if answer == "Discard":
                with contextlib.suppress(OSError):
                    orphan.unlink()
                continue
            if answer == "Recover":
                self._load(orphan, lambda document, orphan=orphan: self._recovered(document, orphan))  # type: ignore[misc]
            return

    def _recovered(self, document: Document, orphan: Path) -> None:
        self.session.open(document, None, saved=False)
        self.recovery.adopt(orphan)
        self._say("Recovered the unsaved work.")

    def _load(self, path: Path, done: Callable[[Document], None]) -> None:
        task = Task(lambda job: read(path, ReadOptions(format="design")), done, text=f"Opening {path.name}")
        self._opening = self.session.worker.submit("files", task, self._opening)

    def choose_and_open(self) -> None:
        if path := prompts.file_to_open(self.window, "Open a design, or import a layout", _DESIGNS_AND_LAYOUTS):
            self.open(path)

    def choose_receivers(self) -> None:
        """Makes a radar that transmits with the design in hand, and receives with one from a file."""
        path = prompts.file_to_open(self.window, "Choose the design that receives", _DESIGNS_AND_LAYOUTS)
        if path and is_design_file(path):
            self._load(path, self._pair_with)
        elif path:
            self._import(path, self._pair_with)

    def _pair_with(self, found: Document) -> None:
        self.session.update("pair", lambda design, job: paired(design.name, design, found.design, job=job))
        self.session.reload_forms_next()

    def choose_folder(self) -> None:
        if path := prompts.folder_to_open(self.window, "Open an OSKAR telescope, or a solver's export"):
            self.open(path)

    def open(self, path: Path) -> None:
        """A design replaces the document. A layout replaces only the design in hand, which Undo brings back."""
        if is_solver_export(path):
            self.import_ports(PortFiles((path,)))
            return
        if not is_design_file(path):
            self._import(path, self._adopt)
            return

        def opened(document: Document) -> None:
            Settings().remember(path)
            self.unless_unsaved(lambda: self.session.open(document, path))

        self._load(path, opened)

    def open_example(self, path: Path) -> None:
        self._load(path, lambda document: self.unless_unsaved(lambda: self.session.open(document, None)))

    def _import(self, path: Path, use: Callable[[Document], None]) -> None:
        wave = self.session.design.recipe.conditions.wave
        self._offer(ImportDialog(self.window, self.session.worker, path, wave), path, use)

    def import_ports(self, files: PortFiles) -> None:
        self._offer(PortsDialog(self.window, self.session.worker, files, self._theme()), files.patterns[0], self._adopt)

    def import_element(self, path: Path, use: Callable[[Element], None]) -> None:
        """Shows the pattern's preview, and hands the element to `use` if it is accepted."""
        dialog = ElementDialog(self.window, self.session.worker, path, self.session.design.array.wave, self._theme())
        self.import_dialog = dialog

        def finished(accepted: int) -> None:
            if accepted and dialog.element:
                use(dialog.element)
            self.import_dialog = None
            dialog.deleteLater()

        dialog.finished.connect(finished)
        dialog.open()

    def _theme(self) -> Theme:
        return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT

    def _offer(self, dialog: ImportDialog | PortsDialog, path: Path, use: Callable[[Document], None]) -> None:
        self.import_dialog = dialog

        def finished(accepted: int) -> None:
            if accepted and (found := dialog.document):
                Settings().remember(path)
                use(found)
            self.import_dialog = None
            dialog.deleteLater()

        dialog.finished.connect(finished)
        dialog.open()

    def _adopt(self, found: Document) -> None:
        """Makes an imported layout the design in hand."""
        self.session.cancel()
        self.session.rearrange(
            lambda document: replace(document, design=found.design, pinned=document.pinned + found.pinned)
        )
        self.session.after_edits(self.session.opened.emit)
        self.session.reload_forms_next()

    def save(self, choose: bool = False, then: Callable[[], object] = lambda: None) -> None:
        self._finish_typing()
        path = None if choose else self.session.history.path
        if chosen := path or prompts.file_to_save(
            self.window, "Save the design", self.session.design.name, {".json": "Arraysmith design"}
        ):
            self.session.after_edits(lambda: self._write(chosen, then))

    def _write(self, path: Path, then: Callable[[], object]) -> None:
        document = self.session.document

        def saved(_: None) -> None:
            self.session.mark_saved(document, path)
            Settings().remember(path)
            self._say(f"Saved {path.name}.")
            then()

        self.session.worker.submit(
            "files", Task(lambda job: write_bytes(path, write_document(document)), saved, self._not_saved)
        )

    def _not_saved(self, error: InputError) -> None:
        prompts.tell(self.window, f"The design was not saved. {sentence(str(error))}")

    def unless_unsaved(self, action: Callable[[], object]) -> None:
        """Do it now, after saving, or not at all, as the user chooses."""
        answer = "Discard"
        if self.session.history.modified:
            answer = (
                prompts.ask(
                    self.window,
                    f"Save the changes to “{self.session.design.name[:80]}”?",
                    ["Save", "Discard", "Cancel"],
                )
                or ""
            )
        if answer == "Save":
            self.save(then=action)
        elif answer == "Discard":
            action()
