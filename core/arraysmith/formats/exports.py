"""Writes a design to any file by its extension, reports and far fields included."""

import re
from pathlib import Path

from arraysmith.analysis.matching import scattering_of
from arraysmith.base.errors import InputError
from arraysmith.design.document import Analysed, Document
from arraysmith.formats.files import check_writable, encoded, replacing, write_bytes
from arraysmith.formats.patterns.writing import write_pattern
from arraysmith.formats.pictures import DEFAULT_SIZE
from arraysmith.formats.writing import FORMATS, write
from arraysmith.model.element_field import element_warnings
from arraysmith.plots.style import LIGHT, Display

# The title and the extension of each format that needs the design's analysis.
RENDERED = {
    "report": ("HTML report", ".html"),
    "paraview": ("ParaView scene", ".vtp"),
    "ffd": ("HFSS far field", ".ffd"),
    "ffs": ("CST far field", ".ffs"),
}
TARGETS = {name: (format.title, format.extension) for name, format in FORMATS.items()} | RENDERED


def target_of(path: Path, name: str | None = None) -> str:
    """The name of the format to write, which is the given one or that of the extension. The file must be writable."""
    if name is None:
        by_extension = {extension: key for key, (_, extension) in TARGETS.items()}
        name = by_extension.get(re.sub(r"^\.s\d+p$", ".snp", path.suffix.lower()))
        if name is None:
            raise InputError(f"cannot write {path}: its extension must be one of {' '.join(by_extension)}")
    elif name not in TARGETS:
        raise InputError(f"must be one of {', '.join(TARGETS)}", "to")
    check_writable(path)
    return name


def export(
    document: Document,
    path: Path,
    target: str | None = None,
    display: Display | None = None,
    scene_png: bytes | None = None,
) -> list[str]:
    """Writes the document, and returns notes on what the file does not hold.

    A report shows `scene_png` as its 3-D picture, if the window has one to give.
    """
    target = target_of(path, target)
    if target in ("ffd", "ffs"):
        design = document.design
        doubts = design.notes_on_solver_data + element_warnings(design.array.element, design.array.wave.frequency)
        return write_pattern(Analysed.of(design), path, kind=target) + doubts
    if target == "report":
        return _write_report(document, path, display or Display(), scene_png)
    if target == "paraview":
        _write_scene(document, path, display or Display())
        return []
    if target == "touchstone":
        _check_count_of_ports(document, path)
    return write(document, path, FORMATS[target])


def _check_count_of_ports(document: Document, path: Path) -> None:
    known, extension = scattering_of(document.design.array), path.suffix.lower()
    if known is None or not re.fullmatch(r"\.s\w+p", extension):
        return
    fitting = f".s{len(known[0])}p"
    if extension != fitting:
        raise InputError(f"cannot write {path}: Touchstone takes the count of ports from the name, so use {fitting}")


def _write_scene(document: Document, path: Path, display: Display) -> None:
    from arraysmith.plots.scene_export import write_paraview
    from arraysmith.plots.surface import model_of

    with replacing(path, ".vtp") as temporary:
        write_paraview(model_of(Analysed.of(document.design)), display, temporary)


def _write_report(document: Document, path: Path, display: Display, scene_png: bytes | None) -> list[str]:
    from arraysmith.plots.report import html_report
    from arraysmith.plots.scene_export import scene_picture
    from arraysmith.plots.surface import model_of

    analysed, notes = Analysed.of(document.design), []
    try:
        scene_png = scene_png or scene_picture(model_of(analysed), display, DEFAULT_SIZE, LIGHT)
    except InputError as error:
        notes.append(f"The report has no 3-D picture: {error}.")
    pinned = [Analysed.of(design) for design in document.pinned]
    write_bytes(path, encoded(html_report(analysed, pinned, display, scene_png, document.studies)))
    return notes
