"""The functions that scripts call. Parameters have the names of the command line's options."""

import warnings
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from arraysmith.analysis import metrics
from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.region import RegionChoice
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import code_of, distinct
from arraysmith.base.parameters import not_used
from arraysmith.base.quantities import Wave
from arraysmith.design.assembly import design_of
from arraysmith.design.changes import search_subarrays, with_feed, with_requirements, with_weights_fixed
from arraysmith.design.document import OF_OWN_FIGURES, Analysed, Design, Document
from arraysmith.design.origin import array_of, design_behind
from arraysmith.design.requirements import Requirements
from arraysmith.design.settings import take, with_site
from arraysmith.formats.animation import ScanAnimation
from arraysmith.formats.exports import DEFAULT_SIZE, export, render_view
from arraysmith.formats.patterns.options import PatternOptions
from arraysmith.formats.patterns.reading import read_element
from arraysmith.formats.requests import Request
from arraysmith.formats.rows import with_rows_read
from arraysmith.formats.solvers.listing import PortFiles
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.array import Array, checked_wavelength
from arraysmith.model.beam import Resteer
from arraysmith.model.element import Element
from arraysmith.model.method import Findings, Method, Result, Step, find_method
from arraysmith.model.polarization import Polarization
from arraysmith.plots.style import Display
from arraysmith.studies import STUDIES, compliance, run_study
from arraysmith.studies.find import results
from arraysmith.studies.find.bounds import FindSettings

FileName = str | PathLike[str]


def layout(
    method: str, /, *, preset: str | None = None, start: Array | None = None, job: Job | None = None, **parameters: Any
) -> Result:
    """Make a layout. The result has `array`, `figures` and `warnings`. An optimiser continues from `start`."""
    if method == "ports":
        files = PortFiles.of(**{name: parameters.pop(name) for name in PortFiles.OPTIONS if name in parameters})
        design = _request(parameters, reads=True, of_ports=True).from_solver(method, files, job or Job())
        return replace(design.layout, array=array_of(design), warnings=design.warnings)
    chosen = find_method(LAYOUTS, method)
    _refuse_views(parameters, chosen.needs_setting)
    request = Request.take_from(parameters, reads=False)
    start = start and request.starting_from(design_of("start", Result(start)))
    step = request.layout_step(chosen, with_rows_read(chosen.parameters, parameters, request.notes), preset, start)
    parameters.pop("tile_design", None)
    design = request.made(method, step, job or Job(), start)
    warnings = [*design.warnings, *_not_used(chosen, parameters, step)]
    return replace(design.layout, array=array_of(design), warnings=warnings, columns=design.excited.columns)


def _not_used(method: Method, given: dict[str, Any], step: Step) -> list[str]:
    return [not_used(name, reason) for name, reason in method.unused(given, step).items()]


def _design(subject: Array | Result, *views: Any, name: str = "array", **options: Any) -> Design:
    """The design behind a script's array, with a band or a way of re-steering if one is given."""
    return Request.take_from(options, reads=False).applied(design_behind(name, subject, *views))


def analyze(array: Array, region: RegionChoice = "auto", polarization: Polarization = "total") -> Metrics:
    """Directivity, beam, sidelobes and spacing.

    `region` says where sidelobes count: "auto", "sphere", "half-space", or the radius in degrees of a
    window around the beam. The figures are those of the total power, or of one `polarization`.
    """
    found = metrics.analyze(array, region, polarization)
    if array.feed is None and array.origin is None:
        return found
    as_commanded: dict[str, Any] = Analysed(design_behind("array", array, region, polarization), found).as_commanded
    return replace(found, **as_commanded)


def excite(
    method: str,
    array: Array,
    /,
    *,
    preset: str | None = None,
    resteer: Resteer | None = None,
    job: Job | None = None,
    **parameters: Any,
) -> Result:
    """Give an array weights, for a beam where it is aimed (see `Array.steered`). It starts from the present ones."""
    chosen = find_method(EXCITATIONS, method)
    request = Request.take_from({"resteer": resteer}, reads=False)
    step = chosen.step(with_rows_read(chosen.parameters, parameters, request.notes), preset, array.wave)
    design = design_behind(method, array)
    if array.origin:  # A beam that has squinted is made again for where it was sent.
        design = with_weights_fixed(design, design.programmed.aim if design.squints else None)
    design = request.applied(design, job, excitation=step)
    return replace(
        design.excited, array=array_of(design), warnings=[*design.warnings, *_not_used(chosen, parameters, step)]
    )


def feed(
    method: str,
    array: Array,
    /,
    *,
    preset: str | None = None,
    start: Array | None = None,
    resteer: Resteer | None = None,
    job: Job | None = None,
    **parameters: Any,
) -> Result:
    """Give an array a beamformer. It stays with the array, so steering and excitations then go through it."""
    chosen, design = find_method(FEEDS, method), _design(array, resteer=resteer)
    step = chosen.step(parameters, preset)
    if start is not None and not chosen.can_continue:
        raise InputError("only an optimiser can continue from a design", "start")
    design = with_feed(design, step, search_subarrays(design, step, job or Job(), start), job, hold=True)
    return replace(
        design.excited, array=array_of(design), warnings=[*design.warnings, *_not_used(chosen, parameters, step)]
    )


def study(
    name: str,
    array: Array | None = None,
    /,
    *,
    preset: str | None = None,
    region: RegionChoice = "auto",
    polarization: Polarization = "total",
    resteer: Resteer | None = None,
    job: Job | None = None,
    **parameters: Any,
) -> Findings:
    """Run Monte Carlo trials or a sweep. The result has `figures`, `warnings` and `tables`."""
    for option, is_given in (
        ("region", region != "auto"),
        ("polarization", polarization != "total"),
        ("resteer", resteer),
    ):
        if array is None and is_given:
            raise InputError("applies only to the study of an array", option)
    chosen, notes = find_method(STUDIES, name), list[str]()
    step = chosen.step(with_rows_read(chosen.parameters, parameters, notes), preset, array.wave if array else None)
    found = run_study(step, _design(array, region, polarization, resteer=resteer) if array else None, job or Job())
    return replace(found, warnings=[*found.warnings, *notes])


def check(
    array: Array,
    /,
    *,
    region: RegionChoice = "auto",
    polarization: Polarization = "total",
    band: Any = None,
    resteer: Resteer | None = None,
    **requirements: Any,
) -> Findings:
    """Hold an array against requirements. `figures` has `met`, and each one's worst and margin."""
    design = _design(array, region, polarization, band=band, resteer=resteer)
    notes: list[str] = []
    if (design := with_requirements(design, with_rows_read(Requirements, requirements, notes))).requirements.is_open:
        raise InputError("give a requirement to check, such as sidelobe=-20")
    found = compliance.check(design)
    return Findings(figures=found.to_dict(), warnings=distinct([*notes, *design.warnings, *found.warnings]))


def find(*, job: Job | None = None, **options: Any) -> Result:
    """The array with the fewest elements that meets the requirements, or the nearest miss: see `figures["met"]`.

    `alternatives` holds the runners-up. Options: the requirements, shape, time_limit, seed, and those of `adjust`.
    """
    settings, request = take(FindSettings, options), Request.take_from(options, reads=False)
    found = results.find(
        request.recipe_for(with_rows_read(Requirements, options, request.notes)), settings, job or Job()
    )
    winner, *others = (with_site(entry.design, request.site) for entry in found.leaders)
    warnings = [*request.notes, *found.warnings, *winner.warnings, *found.leaders[0].compliance.warnings]
    return Result(
        array_of(winner),
        figures=winner.figures | found.figures,
        warnings=warnings,
        tables=found.tables,
        graphs=found.graphs,
        alternatives={each.name: each.excited for each in others},
    )


def load(path: FileName, /, **options: Any) -> Array:
    """Read a layout or design file. What was assumed or left out is reported as a `UserWarning`.

    Options: those of `adjust`, and unit, phase_unit, amplitude_unit, columns, decimal, encoding, sheet and format.
    """
    request = _request(options, reads=True)
    stored = request.read(Path(path)).design
    design = request.applied(stored)
    of_methods = []  # These were given when the methods ran.
    if stored.recipe.hardware.layout:
        of_methods += stored.layout.warnings
    if stored.recipe.command.excitation:
        of_methods += [text for text in stored.excited.warnings if text not in stored.notes_on_held_weights]
    for note in design.warnings:
        if note not in of_methods and code_of(note) not in OF_OWN_FIGURES:
            warnings.warn(f"{path}: {note}", stacklevel=2)
    return array_of(design)


def adjust(array: Array, /, **options: Any) -> Array:
    """The same hardware under other conditions, or commanded anew.

    Options: frequency or wavelength, medium or wave_speed, rescale, steer, resteer, weights, disable, and the
    element's. A new frequency keeps the metres and the weights.
    """
    request, design = _request(options, reads=False), design_behind("array", array)
    if "weights" in request.parts and array.origin:
        design = with_weights_fixed(design)
    if "disabled" in request.parts:  # A script counts the array's own elements, and a design all of the layout's.
        if max(request.parts["disabled"], default=0) >= len(array):
            raise InputError(f"there are only {len(array):,} elements", "disable")
        request.parts["disabled"] = tuple(np.flatnonzero(design.enabled)[list(request.parts["disabled"])].tolist())
    design = request.applied(design, hold=True)
    for note in design.warnings:
        warnings.warn(note, stacklevel=2)
    return array_of(design)


def _refuse_views(options: dict[str, Any], takes_band: bool = False) -> None:
    """An array does not carry these."""
    if options.get("band") is not None and not takes_band:
        raise InputError("belongs to free positions, check, find and render", "band")
    for name in ("region", "polarization"):
        if options.get(name) is not None:
            raise InputError("belongs to analyze, study and render", name)


def _request(options: dict[str, Any], reads: bool, of_ports: bool = False) -> Request:
    _refuse_views(options)
    request = Request.take_from(options, reads, of_ports)
    for name in options:
        raise InputError("is not an option here", name)
    return request


def load_element(path: FileName, /, *, wavelength: float | None = None, **options: Any) -> Element:
    """Read an element pattern. All its frequencies are kept; `wavelength` picks one for arrays that have none.

    Options, for a file that does not say: pattern_angles, pattern_levels, pattern_columns and pattern_variation.
    """
    frequency = Wave(wavelength and checked_wavelength(wavelength)).frequency
    return read_element(Path(path), frequency, PatternOptions.checked(options))


def save(subject: Array | Result, path: FileName, /, *, format: str | None = None) -> list[str]:
    """Write an array in the format of the file's extension. Returns notes on what that format drops."""
    return export(Document(design_behind(Path(path).stem, subject)), Path(path), format)


def render(
    subject: Array | Result,
    path: FileName,
    /,
    *,
    view: str = "3d",
    size: tuple[int, int] = DEFAULT_SIZE,
    dark: bool = False,
    region: RegionChoice = "auto",
    polarization: Polarization = "total",
    band: Any = None,
    resteer: Resteer | None = None,
    **display: Any,
) -> list[str]:
    """Write a picture; no display is needed. Returns the warnings that go with it."""
    design = _design(subject, region, polarization, name=Path(path).stem, band=band, resteer=resteer)
    animation = take(ScanAnimation, display)
    return render_view(Document(design), Path(path), view, Display.checked(display), size, dark, animation)
