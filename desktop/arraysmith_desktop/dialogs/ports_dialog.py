"""Shows the ports of a solver's export in their order, with their patterns, before they become the design."""

from dataclasses import replace
from typing import Literal

import numpy as np
from PySide6.QtWidgets import QWidget

from arraysmith.analysis.matching import realized_gain_dbi
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option
from arraysmith.base.presentation import heading, number
from arraysmith.design.assembly import design_of
from arraysmith.design.document import Design, Document
from arraysmith.design.settings import WaveSettings
from arraysmith.formats.options import ReadOptions
from arraysmith.formats.patterns.options import PatternOptions
from arraysmith.formats.solvers.listing import PortFiles
from arraysmith.formats.solvers.ports import read_ports
from arraysmith.pattern.field import pattern_grid
from arraysmith.plots.preview import pattern_preview
from arraysmith.plots.style import Drawing, Theme
from arraysmith_desktop import prompts
from arraysmith_desktop.dialogs.preview_dialog import PreviewDialog
from arraysmith_desktop.panels.form import Form
from arraysmith_desktop.state.worker import Task, Worker
from arraysmith_desktop.views.tables import TableView
from arraysmith_desktop.widgets import button, column, row


class _Choices(Parameters):
    frequency: float | None = option(None, "Frequency", "Within the solver's data.", unit="Hz", none="the files'", gt=0)
    phase_origin: Literal["auto", "common", "own"] = option(
        "auto", "Phase origin", "Whether the patterns are about one common origin, or each about its own element."
    )
    incident_power: float | None = option(
        None, "Incident power", "For fields in volts whose file states none.", unit="W", none="the solver's usual", gt=0
    )


class PortsDialog(PreviewDialog):
    def __init__(self, parent: QWidget, worker: Worker, files: PortFiles, theme: Theme) -> None:
        super().__init__(parent, worker, "Import a solver's results", theme)
        self.resize(900, 690)
        self.files = files
        self.document: Document | None = None
        self._drawing: Task | None = None
        self.choices, self.ports = Form(_Choices), TableView()
        self.ports.setSelectionBehavior(TableView.SelectionBehavior.SelectRows)
        self.ports.setToolTip("Select a port to see its pattern")
        self.ports.setMaximumHeight(150)
        extras = row(
            button(
                "Positions…", lambda: self._add("positions", "Layouts (*)"), "A layout with an element for each port"
            ),
            button(
                "S matrix…", lambda: self._add("touchstone", "Touchstone files (*.s*p *.ts)"), "For the active match"
            ),
        )
        forms = row(column(self.choices, extras), column(self.options, None))
        forms.setSpacing(24)
        self.lay_out(forms, self.ports)
        for form in (self.choices, self.options):
            form.on_edit(lambda _: self._read())
        self.ports.selectionModel().currentRowChanged.connect(lambda index, _: self._draw(index.row()))
        self.finished.connect(lambda: worker.drop(self._drawing))
        self._read()

    def _add(self, name: str, kinds: str) -> None:
        if path := prompts.file_to_open(self, "Add a file", kinds):
            self.files = replace(self.files, **{name: path})  # type: ignore[arg-type]
            self.choices.edited.emit()

    def _read(self) -> None:
        chosen = _Choices.checked(self.choices.values())
        files = replace(
            self.files,
            phase_origin=None if chosen.phase_origin == "auto" else chosen.phase_origin,
            incident_power=chosen.incident_power,
            options=PatternOptions.checked(self.options.values()),
        )
        options = ReadOptions(wave=WaveSettings(frequency=chosen.frequency))
        name = (files.patterns[0] if files.patterns[0].is_dir() else files.patterns[0].resolve().parent).name
        self.document = None
        self.worker.drop(self._drawing)
        self.ports.show_cells([], [])

        def work(job: Job) -> tuple[Design, list[str], np.ndarray]:
            design = design_of(name, read_ports(files, options, job))
            ports, frequency = design.array.ports, design.array.wave.frequency
            assert ports is not None and frequency is not None
            return design, design.warnings, ports.tables(frequency).radiated_fractions

        self.read_with(work, self._show)

    def _show(self, found: tuple[Design, list[str], np.ndarray]) -> None:
        design, notes, radiated = found
        self.document, table, array = Document(design), design.layout.tables[0], design.array
        rows = [[*cells, round(100 * share, 1)] for cells, share in zip(table.rows, radiated.tolist(), strict=True)]
        self.ports.show_cells([*map(heading, table.columns), "Radiated (% of incident)"], rows)
        network = array.ports and array.ports.network
        matrix = f"the S matrix of {network.name}" if network else "no S matrix"
        self.report(f"{len(array)} ports at {number(array.wave.frequency, '_hz')}, with {matrix}.", notes)
        self.ports.selectRow(0)

    def _draw(self, port: int) -> None:
        if self.document is None or port < 0:
            return
        alone = self.document.design.array.replace(weights=np.arange(len(self.document.design.array)) == port)

        def work(job: Job) -> Drawing:
            peak = np.abs(pattern_grid(alone, np.arange(181.0), np.arange(360.0))).max()
            return pattern_preview(alone, realized_gain_dbi(peak, alone.weights), f"Gain of port {port + 1} (dBi)")

        self._drawing = self.worker.submit("files", Task(work, self.canvas.show_drawing, self.refuse), self._drawing)
