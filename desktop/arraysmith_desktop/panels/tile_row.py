"""Puts another design in the place of each element."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from arraysmith.base.job import Job
from arraysmith.design.changes import with_notes, with_tile
from arraysmith.design.document import Design
from arraysmith.design.settings import WaveSettings
from arraysmith.formats.options import ReadOptions
from arraysmith.formats.reading import read
from arraysmith.pattern.retuning import at_wavelength
from arraysmith_desktop import prompts
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.widgets import Text, button, column, row, sentence


class TileRow(QWidget):
    """The buttons that make an array of arrays, and undo that."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.error = Text(tone="error", wraps=True)
        self.load_button = button("Array of arrays…", self.choose, "Put a saved design in the place of each element")
        self.clear_button = button("Remove", lambda: self.apply(None), "Go back to single elements")
        self.setLayout(column(row(self.load_button, self.clear_button), self.error))
        session.changed.connect(lambda: self.clear_button.setVisible(session.design.recipe.hardware.tile is not None))

    def choose(self) -> None:
        """Asks for a file, and applies it as the tile."""
        if path := prompts.file_to_open(self, "Choose the tile", "Designs and layouts (*.json *.csv *.xlsx *.npz)"):
            self.apply(path)

    def apply(self, path: Path | None) -> None:
        """Makes the design in this file the tile, or goes back to single elements for None."""

        def update(design: Design, job: Job) -> Design:
            if path is None:
                return with_tile(design, None, job)
            own = read(path, ReadOptions(wave=WaveSettings(wavelength=design.array.wavelength))).design
            return with_notes(with_tile(design, at_wavelength(own.array, design.array.wavelength), job), own.warnings)

        self.error.say("")
        self.session.update("tile", update, lambda error: self.error.say(sentence(str(error))))
        self.session.reload_forms_next()
