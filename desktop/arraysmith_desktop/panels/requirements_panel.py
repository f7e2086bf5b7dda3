"""What the design must achieve."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QWidget

from arraysmith.design.requirements import Requirements
from arraysmith_desktop.panels.form import Form
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.widgets import STRETCH, Text, button, column, scrolling


class RequirementsPanel(QWidget):
    """The Requirements step: their form, and the button that calls `find`."""

    def __init__(self, session: Session, find: Callable[[], None]) -> None:
        super().__init__()
        self.session = session
        self.form = Form(Requirements)
        hint = Text("Each is checked at its worst over the sector, and over the band under Conditions.", "faint", True)
        finder = button("Find a design…", find, "The one with the fewest elements that meets these (Ctrl+F)")
        self.setLayout(column(scrolling(column(hint, self.form, finder, STRETCH, margin=8))))
        self.form.on_edit(self._apply)
        self._wavelength: float | None = None
        session.replaced.connect(self.load)
        session.shown.connect(self._follow_wavelength)

    def _apply(self, values: dict[str, Any]) -> None:
        requirements = Requirements.checked(values, self.session.design.array.wave)
        self.session.change("requirements", self.form.show_error, requirements=requirements)

    def _follow_wavelength(self) -> None:
        if self.session.design.array.wavelength != self._wavelength:
            self.load()

    def load(self) -> None:
        """Fills the form from the design, with lengths in the unit that suits its wavelength."""
        self._wavelength = self.session.design.array.wavelength
        self.form.set_wavelength(self._wavelength)
        self.form.load(self.session.design.requirements.model_dump())
