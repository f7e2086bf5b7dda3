"""The functions that read and write files, and draw pictures."""

import warnings
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

from arraysmith.analysis.region import RegionChoice
from arraysmith.api.shared import design_for, request_of
from arraysmith.base.errors import InputError
from arraysmith.base.notices import code_of
from arraysmith.base.quantities import Wave
from arraysmith.design.document import OF_OWN_FIGURES, Design, Document
from arraysmith.design.origin import array_of, design_behind
from arraysmith.design.settings import take
from arraysmith.formats.animation import ScanAnimation
from arraysmith.formats.exports import export
from arraysmith.formats.patterns.options import PatternOptions
from arraysmith.formats.patterns.reading import read_element
from arraysmith.formats.pictures import DEFAULT_SIZE, open_view, render_view
from arraysmith.formats.study_files import write_findings
from arraysmith.model.array import Array, checked_wavelength
from arraysmith.model.beam import Resteer
from arraysmith.model.element import Element
from arraysmith.model.method import Findings, Result
from arraysmith.model.polarization import Polarization
from arraysmith.model.roles import Side
from arraysmith.plots.style import Display

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pyvista import Plotter

FileName = str | PathLike[str]


def load(path: FileName, /, **options: Any) -> Array:
    """Read a layout or a design file.

    What was assumed or left out is reported as a `UserWarning`.

    Parameters
    ----------
    path : str or path
        A design (.json), a table, or another program's layout. The manual's page on formats lists them.
    **options
        Those of `adjust`. A file in metres needs a `frequency` or a `wavelength`. For a file that does not say:

        unit, phase_unit, amplitude_unit : str
            Such as "mm", "deg" and "dB".
        columns : str
            What each column holds, such as "name,x:mm,y:mm,skip".
        decimal : {"point", "comma"}
        encoding, sheet, variable, format : str

    Returns
    -------
    Array

    Raises
    ------
    InputError
        If the file cannot be read, or leaves doubt. The message names the line or the option.

    Examples
    --------
    >>> import pathlib, arraysmith
    >>> _ = pathlib.Path("survey.csv").write_text("name,x_mm,y_mm\\nA,0,0\\nB,15,0\\n")
    >>> arraysmith.load("survey.csv", wavelength="30mm").positions[1].tolist()
    [0.5, 0.0, 0.0]
    """
    request = request_of(options, reads=True)
    stored = request.read(Path(path)).design
    design = request.applied(stored)
    already_given = _warnings_of_methods(stored)
    for note in design.warnings:
        if note not in already_given and code_of(note) not in OF_OWN_FIGURES:
            warnings.warn(f"{path}: {note}", stacklevel=2)
    return array_of(design.in_view)


def _warnings_of_methods(design: Design) -> list[str]:
    """The warnings that the design's methods gave when they ran."""
    found = list(design.layout.warnings) if design.recipe.hardware.layout else []
    if design.recipe.command.excitation:
        found += [text for text in design.excited.warnings if text not in design.notes_on_held_weights]
    return found


def load_element(path: FileName, /, *, wavelength: float | None = None, **options: Any) -> Element:
    """Read an element's pattern, with both its components and all its frequencies.

    Parameters
    ----------
    path : str or path
        A solver's far field, or a table of angles and levels.
    wavelength : float, optional
        In metres. It picks the frequency for arrays that have none of their own.
    **options
        For a file that does not say:

        pattern_angles : {"deg", "rad"}
        pattern_levels : {"dB", "power", "field"}
        pattern_columns : str
            Headings in the place of the file's own, such as "theta (deg), phi (deg), gain (dBi)".
        pattern_variation : str
            Part of the name of the pattern to read, if the file holds several.

    Returns
    -------
    Element
        Its `notes` say what was assumed. They are also among the warnings of every analysis.

    Examples
    --------
    >>> import math, pathlib, arraysmith
    >>> rows = "".join(f"{theta},{math.sin(math.radians(theta))}\\n" for theta in range(0, 181, 5))
    >>> _ = pathlib.Path("dipole.csv").write_text("theta_deg,amplitude\\n" + rows)
    >>> alone = arraysmith.Array([[0, 0, 0]], element=arraysmith.load_element("dipole.csv"))
    >>> round(arraysmith.analyze(alone).directivity_dbi, 2)
    1.76
    """
    frequency = Wave(checked_wavelength(wavelength)).frequency if wavelength else None
    return read_element(Path(path), frequency, PatternOptions.checked(options))


def save(subject: Array | Findings, path: FileName, /, *, format: str | None = None) -> list[str]:
    """Write an array, or a study's findings, to a file. An older file is replaced only once the new one is whole.

    Parameters
    ----------
    subject : Array, Result or Findings
        A result's own columns, such as reflection coefficients, are written too. A study's findings go to the same
        files as with ``arraysmith study -o``.
    path : str or path
        Its extension picks the format. Only a design file (.json) holds everything.
    format : str, optional
        The name of a format, whatever the extension.

    Returns
    -------
    list of str
        Notes on what this format drops.

    Examples
    --------
    >>> import arraysmith
    >>> arraysmith.save(arraysmith.layouts.ring(elements=8).array, "ring.csv")
    []
    >>> len(arraysmith.load("ring.csv"))
    8
    """
    if isinstance(subject, Findings) and not isinstance(subject, Result):
        if format is not None:
            raise InputError("applies only to an array", "format")
        write_findings(subject, Path(path))
        return []
    return export(Document(design_behind(Path(path).stem, subject)), Path(path), format)


@overload
def render(subject: Array | Result, path: FileName, /, **options: Any) -> list[str]: ...
@overload
def render(subject: Array | Result, /, *, view: Literal["3d"] = "3d", **options: Any) -> "Plotter": ...
@overload
def render(subject: Array | Result, /, *, view: str, **options: Any) -> "Figure": ...
def render(
    subject: Array | Result,
    path: FileName | None = None,
    /,
    *,
    view: str = "3d",
    size: tuple[int, int] = DEFAULT_SIZE,
    dark: bool = False,
    region: RegionChoice = "auto",
    polarization: Polarization = "total",
    band: Any = None,
    resteer: Resteer | None = None,
    side: Side | None = None,
    **display: Any,
) -> "list[str] | Figure | Plotter":
    """Draw an array or its pattern, into a file or for you to go on with. No display is needed.

    Parameters
    ----------
    subject : Array or Result
        What to draw. The view "method" shows a result's own graphs.
    path : str or path, optional
        A .png; for the plots also an .svg or a .pdf; or a .gif of a scan. With none, the picture is returned.
    view : {"3d", "map", "cuts", "polar", "uv", "layout", "coverage", "band", "margins", "port", "method"}
        A radar also has "virtual" and "ambiguity", and a telescope "tracks".
    size : (int, int)
        The width and the height, in pixels.
    dark : bool
        Whether the background is dark.
    region, polarization
        As for `analyze`.
    band, resteer, side
        As for `check`.
    **display
        floor : float
            The lowest level shown, in dB.
        scale : {"dB", "linear"}
        show, colour, port, cut_turn, cut_span
            As in the window's display settings.
        scan, frames
            For a GIF: how far the beam swings, in degrees, and in how many frames.

    Returns
    -------
    list of str, matplotlib.figure.Figure or pyvista.Plotter
        With a path, the warnings that go with the picture. With none, a plotter for the view "3d" and a figure for any
        other, and the warnings are given as `UserWarning`. Close either when you are done with it.

    Examples
    --------
    >>> import arraysmith
    >>> panel = arraysmith.layouts.rectangular(size="8x8", steer=(20, 0)).array
    >>> arraysmith.render(panel, "map.png", view="map")
    []
    >>> figure = arraysmith.render(panel, view="cuts", floor=-50)
    >>> title = figure.suptitle("Our panel")
    >>> figure.savefig("cuts.pdf")
    """
    name = "array" if path is None else Path(path).stem
    document = Document(design_for(subject, region, polarization, name=name, band=band, resteer=resteer, side=side))
    animation = take(ScanAnimation, display)
    if path is not None:
        return render_view(document, Path(path), view, Display.checked(display), size, dark, animation)
    picture, notes = open_view(document, view, Display.checked(display), size, dark, animation)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return picture
