"""Shows what was understood of a layout file, and lets the user correct columns and units."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTableWidget, QTableWidgetItem, QWidget

from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option
from arraysmith.base.presentation import number
from arraysmith.base.quantities import Wave, with_prefix
from arraysmith.design.document import Document
from arraysmith.design.settings import WaveSettings, with_settings
from arraysmith.formats.layouts.table import layout_columns
from arraysmith.formats.options import NeedsWavelength, ReadOptions
from arraysmith.formats.reading import document_of, open_file
from arraysmith.formats.tables.elements import read_elements
from arraysmith.formats.tables.finding import FoundTable
from arraysmith.formats.tables.headings import ROLE_UNITS, Column
from arraysmith.model.geometry import largest_separation
from arraysmith.model.method import Result
from arraysmith_desktop.dialogs.wording import for_people
from arraysmith_desktop.panels.form import Form
from arraysmith_desktop.state.worker import Task, Worker
from arraysmith_desktop.views.tables import TableView
from arraysmith_desktop.widgets import Choice, Text, column, row

_PREVIEW_ROWS = 50


class _Scale(Parameters):
    frequency: float | None = option(None, "Frequency", "Such as 9.4 GHz or 8 kHz.", unit="Hz", none="not given", gt=0)
    wavelength: float | None = option(None, "or wavelength", "Such as 30 mm.", unit="m", none="not given", gt=0)
    medium: Literal["auto", "vacuum", "air", "water"] = option("auto", "Medium", "Auto is air for microphones.")


class _Text(Parameters):
    decimal: Literal["auto", "point", "comma"] = option(
        "auto", "Decimal mark", "For numbers such as 1,234, which could be either."
    )
    encoding: str = option("", "Encoding", "Of text that is not Unicode, such as cp1251.", none="auto")
    sheet: str = option("", "Sheet", "The name of a workbook's sheet.", none="first with a table")
    variable: str = option(
        "", "Variable", "Of a MATLAB, JSON or LOFAR file that holds several arrays.", none="the only one"
    )
    unit: Literal["not given", "wl", "m", "cm", "mm", "km", "in", "ft"] = option(
        "not given", "Length unit", "Where the file states none."
    )


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, worker: Worker, path: Path, wave: Wave) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {path.name}")
        self.resize(820, 620)
        self.worker, self.path = worker, path
        self.document: Document | None = None
        self.scale, self.text = Form(_Scale), Form(_Text)
        self.scale.load({"frequency": wave.frequency, "medium": wave.medium if wave.is_sound else "auto"})
        self.cells, self.understood = QTableWidget(), TableView()
        self.cells.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.cells.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.roles: list[Choice] = []
        self.units: list[Choice] = []
        self.summary, self.notes, self.error = (
            Text(wraps=True),
            Text(tone="warning", wraps=True),
            Text(tone="error", wraps=True),
        )
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = self.buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._file_title = Text("In the file", "faint")
        forms = row(column(self.scale, None), self.text)
        forms.setSpacing(24)
        self.setLayout(
            column(
                forms,
                self._file_title,
                self.cells,
                Text("As understood", "faint"),
                self.understood,
                self.summary,
                self.notes,
                self.error,
                self.buttons,
                margin=12,
            )
        )
        self._table: FoundTable | None = None
        self._task: Task | None = None
        self.scale.edited.connect(self._read)
        self.text.edited.connect(self._reopen)
        self.finished.connect(lambda: worker.drop(self._task))
        self._reopen()

    def _reopen(self) -> None:
        self._table, self._corrected = None, False
        self._read()

    def _options(self) -> ReadOptions:
        scale, text = _Scale.checked(self.scale.values()), _Text.checked(self.text.values())
        given: dict[str, Any] = {"wavelength": scale.wavelength} if scale.wavelength else {"frequency": scale.frequency}
        wave = WaveSettings.checked(given | {"medium": None if scale.medium == "auto" else scale.medium})
        columns = ",".join(
            str(Column(role.currentData(), unit.currentData()))
            for role, unit in zip(self.roles, self.units, strict=True)
        )
        decimal = None if text.decimal == "auto" else text.decimal
        return ReadOptions(
            wave=wave,
            columns=columns if self._corrected else None,
            decimal=decimal,
            encoding=text.encoding.strip() or None,
            sheet=text.sheet or None,
            variable=text.variable.strip() or None,
            unit=None if text.unit == "not given" else text.unit,
        )

    def _read(self) -> None:
        self.document = None
        self.import_button.setEnabled(False)
        self.worker.drop(self._task)
        self.scale.show_error(None)
        try:
            options = self._options()
        except InputError as error:
            self.scale.show_error(error)
            return
        table, path = self._table, self.path

        def work(job: Job) -> FoundTable | tuple[Document, float]:
            content = open_file(path, options) if table is None else read_elements(table, options)
            if isinstance(content, FoundTable):
                return content
            if isinstance(content, Result):
                content = replace(content, warnings=list(map(for_people, content.warnings)))
            document = document_of(content, path.stem)
            design = with_settings(document.design, options.wave, job)
            return replace(document, design=design), largest_separation(design.elements.positions)

        self._task = self.worker.submit("files", Task(work, self._show, self._refuse))

    def _show(self, found: FoundTable | tuple[Document, float]) -> None:
        if isinstance(found, FoundTable):
            self._show_table(found)
            self._read()
            return
        self.document, aperture = found
        array = self.document.design.elements
        part = array.subset(range(min(len(array), _PREVIEW_ROWS))) if array.weights[:_PREVIEW_ROWS].any() else array
        columns = layout_columns(Result(part))
        self.understood.show_cells(list(columns), list(zip(*columns.values(), strict=True)))
        metres = f" ({with_prefix(aperture * array.wavelength, 'm')})" if array.wavelength else ""
        site = f" Site: {array.site.describe()}." if array.site and array.site.describe() else ""
        self._report(f"{len(array):,} elements, {number(aperture, '_wl')}{metres} across.{site}", "")
        self.import_button.setEnabled(True)

    def _refuse(self, error: InputError) -> None:
        self.understood.show_cells([], [])
        text = (
            "the file gives physical lengths: enter the frequency or wavelength"
            if isinstance(error, NeedsWavelength)
            else str(error)
        )
        self._report("", for_people(text))

    def _report(self, summary: str, error: str) -> None:
        notes = list(self.document.design.layout.warnings) if self.document else []
        if self._table and (self._table.doubt or not self._table.headings):
            notes.append("The columns are a guess: check them.")
        for widget in (self._file_title, self.cells):
            widget.setVisible(self._table is not None)
        self.summary.say(summary)
        self.notes.say("\n".join(notes))
        self.error.say(error)

    def _show_table(self, table: FoundTable) -> None:
        self._table, shown = table, table.rows[:_PREVIEW_ROWS]
        self._corrected = table.doubt is not None  # The guess is on show, to be checked.
        width = max(len(table.columns), *map(len, shown))
        self.cells.clear()
        self.cells.setRowCount(len(shown) + 2)
        self.cells.setColumnCount(width)
        self.cells.setHorizontalHeaderLabels(
            [table.headings[i] if i < len(table.headings) else f"Column {i + 1}" for i in range(width)]
        )
        self.cells.setVerticalHeaderLabels(
            [
                "Holds",
                "Unit",
                *(f"Element {n + 1}" if table.transposed else f"Line {table.lines[n]}" for n in range(len(shown))),
            ]
        )
        for r, cells in enumerate(shown):
            for c, cell in enumerate(cells):
                self.cells.setItem(r + 2, c, QTableWidgetItem(cell.strip()))
        self.roles = [Choice({role: role for role in ROLE_UNITS}, "What this column holds") for _ in range(width)]
        self.units = [Choice({}, "Its unit") for _ in range(width)]
        for index in range(width):
            found = table.columns[index] if index < len(table.columns) else Column()
            self.roles[index].select(found.role)
            self._list_units(index, found.unit)
            self.roles[index].activated.connect(lambda _, index=index: self._role_chosen(index))
            self.units[index].activated.connect(lambda _, index=index: self._unit_chosen(index))
            self.cells.setCellWidget(0, index, self.roles[index])
            self.cells.setCellWidget(1, index, self.units[index])

    def _list_units(self, index: int, chosen: str | None) -> None:
        units, box = ROLE_UNITS[self.roles[index].currentData()], self.units[index]
        box.clear()
        for unit in (None, *units):
            box.addItem({None: "not stated" if units else "", "wl": "λ"}.get(unit, unit or ""), unit)
        box.select(chosen)
        box.setEnabled(bool(units))

    def _role_chosen(self, index: int) -> None:
        self._list_units(index, self.units[index].currentData())
        self._corrected = True
        self._read()

    def _unit_chosen(self, index: int) -> None:
        """Reads the file with the chosen unit. An axis's unit also serves the other axes that have none yet."""
        self._corrected = True
        axes = [i for i, role in enumerate(self.roles) if role.currentData() in ("x", "y", "z")]
        if index in axes:
            for other in axes:
                if self.units[other].currentData() is None:
                    self.units[other].select(self.units[index].currentData())
        self._read()
