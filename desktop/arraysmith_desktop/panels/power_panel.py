"""The Power step: the amplifiers, their noise, and the temperatures around the array."""

from typing import Any

from PySide6.QtWidgets import QWidget

from arraysmith.model.front_end import FrontEnd
from arraysmith_desktop.panels.form import Form
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.widgets import STRETCH, Text, column, scrolling


class PowerPanel(QWidget):
    """The form of the design's front end."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.form = Form(FrontEnd)
        hint = Text("EIRP needs the amplifiers' power. G/T needs their noise figure and the sky.", "faint", True)
        self.setLayout(column(scrolling(column(hint, self.form, STRETCH, margin=8))))
        self.form.on_edit(self._apply)
        session.replaced.connect(self.load)

    def _apply(self, values: dict[str, Any]) -> None:
        self.session.change("power", self.form.show_error, front_end=FrontEnd.checked(values))

    def load(self) -> None:
        """Fills the form from the design."""
        self.form.load(dict(self.session.design.recipe.hardware.front_end))
