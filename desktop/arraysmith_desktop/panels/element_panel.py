"""The Element step: how each element radiates."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.design.changes import with_network, with_notes
from arraysmith.design.document import Design
from arraysmith.design.element_settings import (
    ElementSettings,
    OrientationSettings,
    element_from,
    orientation_from,
    settings_of,
)
from arraysmith.formats.solvers.touchstone import read_touchstone
from arraysmith.model.element import ISOTROPIC, Element
from arraysmith.model.virtual import sides_of
from arraysmith_desktop import prompts
from arraysmith_desktop.panels.form import Form
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.widgets import STRETCH, Text, button, column, row, scrolling


class ElementPanel(QWidget):
    """The element's pattern, its orientation and the S matrix. It remembers the pattern that was last imported."""

    def __init__(self, session: Session, choose_file: Callable[[], None]) -> None:
        super().__init__()
        self.session = session
        self._choose_file = choose_file
        self.pattern, self.orientation = Form(ElementSettings), Form(OrientationSettings)
        self._imported: Element | None = None
        self._source, self._ports = Text(tone="faint", wraps=True), Text(tone="faint", wraps=True)
        self.load_button = button("Import a pattern…", choose_file, "A table of θ, φ and gain, or a solver's far field")
        self.attach_button = button(
            "Attach an S matrix…", self._choose_network, "A Touchstone file, for the active match"
        )
        self.detach_button = button("Remove", lambda: self.attach(None), "Remove the S matrix")
        parts = column(
            self.pattern,
            self._source,
            self.load_button,
            self.orientation,
            self._ports,
            row(self.attach_button, self.detach_button),
            STRETCH,
            margin=8,
        )
        parts.insertSpacing(3, 14)
        parts.insertSpacing(5, 14)
        self.setLayout(column(scrolling(parts)))
        self.pattern.on_edit(self._apply_pattern)
        self.orientation.on_edit(self._apply_orientation)
        session.changed.connect(self._follow_design)

    def _follow_design(self) -> None:
        ports = self.session.design.array.ports
        has_port_patterns = bool(ports and ports.patterns)
        network = ports.network if ports else None
        texts = []
        if has_port_patterns:
            texts.append("Each port has its own pattern, from a solver.")
        if network:
            texts.append(f"S matrix from {network.name}.")
        self._ports.say(" ".join(texts))
        self.detach_button.setVisible(bool(network))
        for widget in (self.pattern, self.load_button, self.orientation):
            widget.setEnabled(not has_port_patterns)
        self.pattern.set_wavelength(self.session.design.array.wavelength)

    def _apply_orientation(self, values: dict[str, Any]) -> None:
        self.session.change("orientation", self.orientation.show_error, orientation=orientation_from(values))

    def _apply_pattern(self, values: dict[str, Any]) -> None:
        if values["element"] == "imported" and self._imported is None:
            self.pattern.show_error(InputError("import a pattern file to use this", "element"))
            self._choose_file()
        else:
            self._set(element_from(values, self.session.design.array.wave, self._imported or ISOTROPIC))

    def _set(self, element: Element) -> None:
        """Gives the design this element. A scalar one has only the total to show, so the polarisation is reset."""
        shown: dict[str, Any] = {} if element.is_polarised else {"polarization": "total"}
        self.session.change("element", self.pattern.show_error, element=element, **shown)

    def use(self, element: Element) -> None:
        """Shows an element that comes from outside the form, and gives it to the design."""
        self._show_element(element)
        self._set(element)

    def _choose_network(self) -> None:
        if path := prompts.file_to_open(self, "Attach an S matrix", "Touchstone files (*.s*p *.ts)"):
            self.attach(path)

    def attach(self, path: Path | None) -> None:
        """Attaches the S matrix of a Touchstone file, or removes the present one for None."""

        def update(design: Design, job: Job) -> Design:
            notes: list[str] = []
            network = read_touchstone(path, notes, design.in_view.layout.array.names) if path else None
            return with_notes(with_network(design, network, job), notes)

        self.session.update("network", update)
        self.session.reload_forms_next()

    def _show_element(self, element: Element) -> None:
        if element.kind == "imported":
            self._imported = element
        self._source.say(f"Imported: {self._imported.name}" if self._imported else "")
        self.pattern.load(settings_of(element))

    def load(self, design: Design) -> None:
        """Fills both forms from the design."""
        self._show_element(sides_of(design.array)[0].element)
        self.orientation.load(dict(design.recipe.hardware.orientation))
