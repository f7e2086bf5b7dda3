"""Runs the product for the walk as a user would, and keeps what that user knows about the design."""

import contextlib
import csv
import io
import json
import shlex
import warnings
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np
import openpyxl

import arraysmith
import twin
from arraysmith.cli.main import main
from arraysmith.design import editing
from arraysmith.design.changes import reassembled
from arraysmith.formats.designs.file import read_document, write_document
from twin import Element, Twin
from twin_recipes import WAVE_SPEEDS

BUILT_FREQUENCY = 10e9
BUILT_WAVELENGTH = WAVE_SPEEDS["vacuum"] / BUILT_FREQUENCY
REFUSED = 2  # The exit status of a mistake. `check` exits with 1 for a miss.
ELEMENT_FILE = "huygens.ffd"
PATTERN_STEP_DEG = 10
# Options that repeat, with the flag that takes one row.
ROW_FLAGS = {
    "controls": "--control",
    "nulls": "--null",
    "interferers": "--interferer",
    "beams": "--beam",
    "directions": "--direction",
}


@dataclass(frozen=True)
class Known:
    """What the user knows from the options given so far. None of it is read back from the product."""

    count: int = 0  # Of the whole layout.
    disabled: frozenset = frozenset()  # Rows of the whole layout, from 0.
    element: Element = field(default_factory=Element)
    wavelength: float = BUILT_WAVELENGTH
    built_wavelength: float = BUILT_WAVELENGTH
    medium: str = "vacuum"
    region: str | float = "auto"
    polarization: str = "total"
    has_band: bool = False
    resteer: str | None = None
    excitation: str | None = None
    feed: dict | None = None
    active_within: float | None = None
    has_own_weights: bool = False  # Whether an excitation or a table has replaced the layout's weights.
    is_oriented: bool = False  # Whether an option has replaced the layout's orientations.
    is_phased: bool = True  # A solver's ports are not, until they are steered.
    front_end: dict | None = None
    is_retuned: bool = False  # Whether the frequency has changed since the beam was last steered.

    @property
    def frequency(self):
        """The working frequency in hertz."""
        return WAVE_SPEEDS[self.medium] / self.wavelength

    @property
    def enabled(self):
        """The rows of the whole layout that are not disabled."""
        return [row for row in range(self.count) if row not in self.disabled]

    @property
    def exported(self):
        """The rows of the whole layout that an export lists. A dead wire stays, because it still scatters."""
        return list(range(self.count)) if self.element.kind == "wire-dipole" else self.enabled

    @property
    def views(self):
        """The options that say where sidelobes count, and of which polarisation."""
        return {"region": self.region, "polarization": self.polarization}

    def weights_of(self, table, frequency=None):
        """The weights of an exported table: from its settings alone, if there is a feed."""
        if self.feed is None:
            return twin.listed_weights(table)
        steps = self.feed.get("phase_bits"), self.feed.get("attenuator_step")
        return twin.delivered_weights(table, frequency or self.frequency, *steps)

    def twin_of(self, table, frequency=None):
        """The twin of an exported table, at the working frequency or with its settings held at another."""
        wavelength = WAVE_SPEEDS[self.medium] / frequency if frequency else self.wavelength
        return Twin.from_table(table, self.element, self.weights_of(table, frequency), wavelength)


def element_options(element):
    """The options that give the product this element, with its sizes in metres."""
    if element.kind == "ports":
        return {}
    if element.kind == "imported":
        return {"element_file": ELEMENT_FILE}
    given = {name: value for name, value in asdict(element).items() if value is not None}
    sizes = {name: f"{given[name]!r}m" for name in twin.SIZES if name in given}
    return {"element": given.pop("kind")} | given | sizes


def flags(options):
    """The command line's words for options that have their Python names. None leaves an option out."""
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif name in ROW_FLAGS and isinstance(value, list):
            for row in value:
                words += [ROW_FLAGS[name], *row]
        elif isinstance(value, list | tuple):
            words += [flag, *value]
        elif value is not None:
            words += [flag, value]
    return [str(word) for word in words]


def columns_of(headings, rows):
    """A table as a dictionary of numeric columns. An empty cell is NaN, and names and roles are left out."""
    columns = dict(zip(headings, zip(*rows, strict=True), strict=True))
    columns.pop("name", None)
    columns.pop("role", None)
    return {name: np.array([None if cell == "" else cell for cell in cells], float) for name, cells in columns.items()}


def read_table(path):
    """The columns of a CSV file."""
    headings, *rows = csv.reader(Path(path).read_text(encoding="utf-8-sig").splitlines())
    return columns_of(headings, rows)


def read_sheet(path, title):
    """The columns of one sheet of a workbook."""
    headings, *rows = openpyxl.load_workbook(path)[title].values
    return columns_of(headings, rows)


def write_table(path, columns):
    """Writes a dictionary of columns as a CSV file."""
    rows = np.column_stack(list(columns.values()))
    np.savetxt(path, rows, fmt="%.17g", delimiter=",", header=",".join(columns), comments="")


def write_huygens_pattern(path, factor=1.0, frequencies=(), position_m=(0, 0, 0)):
    """Writes the twin's Huygens source at this position, times `factor`, as an HFSS far field."""
    theta, phi = np.mgrid[0:181:PATTERN_STEP_DEG, 0:361:PATTERN_STEP_DEG].astype(float)
    u = twin.towards(theta, phi)

    def rows(frequency):
        field = factor * twin.huygens(u) * np.exp(2j * np.pi * frequency / 299_792_458 * (u @ position_m))[..., None]
        e_theta, e_phi = (np.sum(field * vector, axis=-1).ravel() for vector in twin.theta_and_phi_vectors(theta, phi))
        return [f"{a.real:.9e} {a.imag:.9e} {b.real:.9e} {b.imag:.9e}" for a, b in zip(e_theta, e_phi, strict=True)]

    lines = [f"0 180 {theta.shape[0]}", f"0 360 {theta.shape[1]}"]
    if frequencies:
        lines.append(f"Frequencies {len(frequencies)}")
        for frequency in frequencies:
            lines += [f"Frequency {frequency:e}", *rows(frequency)]
    else:
        lines += rows(0.0)
    Path(path).write_text("\n".join(lines) + "\n")


def edit_file(source, target, edit, *arguments):
    """Makes one of the window's edits to a design file, as the window does, and returns the warnings."""
    document = read_document(Path(source).read_text(encoding="utf-8"))
    design = document.design
    if edit == "with_positions":  # The arguments are the row to move, and how far in wavelengths.
        positions = np.array(editing.all_elements(design).positions)
        positions[arguments[0]] += arguments[1]
        arguments = positions, None
    design = reassembled(design, *getattr(editing, edit)(design, *arguments))
    Path(target).write_bytes(write_document(replace(document, design=design)))
    return design.warnings


class Driver:
    """One design file in the current folder, the commands that led to it, and the draws that pick the next.

    `report` is what the command that wrote the file printed, and `table` is the file's export. `choose` draws one
    item of a sequence, and `tally` is a Counter of (group, name) for all that the walk visits.
    """

    def __init__(self, choose, tally):
        self.choose, self.tally = choose, tally
        self.transcript = [f"cd {shlex.quote(str(Path.cwd()))}"]
        self.known, self.file, self.report, self.table = Known(), None, None, None
        self._files = 0
        write_huygens_pattern(ELEMENT_FILE)

    def one_in(self, count):
        """Draws whether to do something that is done once in `count` times."""
        return self.choose(range(count)) == 0

    def new_name(self, extension):
        """A file name that no command has used, so that the transcript can be run again line by line."""
        self._files += 1
        return f"f{self._files}{extension}"

    def _execute(self, words, options):
        """Runs a command in this process. Returns its JSON object, or None and the message if it is refused."""
        arguments = [*words, *flags(options), "--json"]
        self.transcript.append(shlex.join(["arraysmith", *arguments]))
        before, printed, errors = set(Path().iterdir()), io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(errors):
            status = main(arguments)
        if status != REFUSED:
            assert status == 0 or (status == 1 and words[0] == "check"), f"the exit status is {status}"
            return json.loads(printed.getvalue()), None
        message = errors.getvalue().strip()
        self.transcript[-1] += f"  # {message}"
        assert "arraysmith: error: " in message, "a refusal must say why"
        assert "unrecognized arguments" not in message, message
        assert set(Path().iterdir()) == before, f"a refused command wrote a file: {message}"
        return None, message

    def run(self, *words, **options):
        """Runs a command that has no reason to be refused, and returns its JSON object."""
        report, message = self._execute(words, options)
        assert report is not None, f"a command was refused after one like it had been accepted: {message}"
        return report

    def attempt(self, *words, **options):
        """Runs a command that may be refused. Returns its JSON object, or None."""
        report, _ = self._execute(words, options)
        self.tally["attempts", "refused" if report is None else "accepted"] += 1
        return report

    def python(self, function, *arguments, **options):
        """Calls one of the public functions, with its warnings silenced. Options that are None are left out."""
        options = {name: value for name, value in options.items() if value is not None}
        words = [
            *(repr(each).splitlines()[0] for each in arguments),
            *(f"{name}={value!r}" for name, value in options.items()),
        ]
        self.transcript.append(f"# arraysmith.{function}({', '.join(words)})")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            return getattr(arraysmith, function)(*arguments, **options)

    def figures_of(self, array):
        """Python's figures of an array, in the design's region and polarisation."""
        return self.python("analyze", array, **self.known.views).to_dict()

    def export(self, file, **options):
        """The table that the product exports for a file."""
        name = self.new_name(".csv")
        self.run("convert", file, name, **options)
        return read_table(name)

    def adopt(self, file, report, **changes):
        """Makes a file the design, with these changes to what is known of it."""
        self.file, self.report, self.known = file, report, replace(self.known, **changes)
        self.table = self.export(file)

    def change(self, words, options, **changes):
        """Runs a command whose output becomes the design. Returns whether it was accepted."""
        file = self.new_name(".json")
        report = self.attempt(*words, **options, output=file)
        if report is not None:
            self.adopt(file, report, **changes)
        return report is not None

    def edit(self, edit, *arguments):
        """Makes one of the window's edits. Returns the new file and the warnings, or None if it is refused."""
        call = (self.file, self.new_name(".json"), edit, *arguments)
        self.transcript.append(f'python -c "from twin_driver import edit_file; edit_file{call!r}"')
        try:
            notes = edit_file(*call)
        except arraysmith.InputError as error:
            self.transcript[-1] += f"  # {error}"
            self.tally["attempts", "refused"] += 1
            return None
        self.tally["attempts", "accepted"] += 1
        return call[1], notes
