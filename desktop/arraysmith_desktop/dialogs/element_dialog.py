"""Shows an element's pattern as it was understood, before it becomes the design's."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from arraysmith.analysis.metrics import analyze, peak_of
from arraysmith.base.job import Job
from arraysmith.base.quantities import Wave
from arraysmith.formats.patterns.options import PatternOptions
from arraysmith.formats.patterns.reading import read_element
from arraysmith.model.across_frequency import band_text
from arraysmith.model.array import Array
from arraysmith.model.element import Element
from arraysmith.model.element_field import element_warnings
from arraysmith.plots.preview import pattern_preview
from arraysmith.plots.style import Drawing, Theme
from arraysmith_desktop.dialogs.preview_dialog import PreviewDialog
from arraysmith_desktop.state.worker import Worker


class ElementDialog(PreviewDialog):
    def __init__(self, parent: QWidget, worker: Worker, path: Path, wave: Wave, theme: Theme) -> None:
        super().__init__(parent, worker, f"Import {path.name}", theme)
        self.resize(860, 600)
        self.path, self.wave = path, wave
        self.element: Element | None = None
        self.lay_out(self.options)
        self.options.on_edit(self._read)
        self._read({})

    def _read(self, values: dict[str, Any]) -> None:
        options, path, wave = PatternOptions.checked(values), self.path, self.wave
        self.element = None

        def work(job: Job) -> tuple[Element, Drawing, str]:
            element = read_element(path, wave.frequency, options)
            return element, *_preview(element, wave)

        self.read_with(work, self._show)

    def _show(self, found: tuple[Element, Drawing, str]) -> None:
        self.element, drawing, summary = found
        self.canvas.show_drawing(drawing)
        notes = element_warnings(self.element, self.wave.frequency)
        self.report(summary, [note.removeprefix(f"{self.element.name}: ") for note in notes])


def _preview(element: Element, wave: Wave) -> tuple[Drawing, str]:
    """The picture of the element alone, and its main figures in words."""
    assert element.fields is not None
    alone = Array([[0, 0, 0]], element=element, wavelength=wave.length, wave_speed=wave.speed)
    metrics, known = analyze(alone), element.fields.frequencies
    kind = "Eθ and Eφ" if element.is_polarised else "A scalar pattern"
    step = 180 / (element.fields.values.shape[2] - 1)
    frequencies = f"at {band_text(known)}" if known else "with no frequency"
    peak = "{:.2f} dBi towards θ {:.0f}°, φ {:.0f}°".format(metrics.peak_directivity_dbi, *peak_of(metrics))
    summary = f"{kind} in steps of {step:.3g}°, {frequencies}. Its directivity is {peak}."
    return pattern_preview(alone, metrics.peak_directivity_dbi, "Directivity (dBi)"), summary
