"""The functions that measure an array, study it, hold it against requirements, or find one that meets them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from arraysmith.analysis import metrics
from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.region import RegionChoice
from arraysmith.api.shared import design_for
from arraysmith.assessment import STUDIES, compliance, run_study, study_step
from arraysmith.assessment.find import results
from arraysmith.assessment.find.bounds import FindSettings
from arraysmith.assessment.verdicts import verdict_table
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import distinct
from arraysmith.design.changes import with_requirements
from arraysmith.design.document import Analysed
from arraysmith.design.origin import array_of, design_behind
from arraysmith.design.requirements import Requirements
from arraysmith.design.settings import IDLE_BAND, take, with_site
from arraysmith.design.two_way import with_side
from arraysmith.formats.requests import Request
from arraysmith.formats.rows import with_rows_read
from arraysmith.model.array import Array
from arraysmith.model.beam import Resteer
from arraysmith.model.front_end import FrontEnd
from arraysmith.model.method import Findings, Result, find_method
from arraysmith.model.polarization import Polarization
from arraysmith.model.roles import Side


def analyze(
    array: Array, region: RegionChoice = "auto", polarization: Polarization = "total", *, side: Side | None = None
) -> Metrics:
    """Measure an array's directivity, beam, sidelobes and spacing.

    The figures are refined off any grid, so they do not depend on a resolution.

    Parameters
    ----------
    array : Array
        Its beam is the lobe at its aim, or the highest one if it has no aim.
    region : {"auto", "sphere", "half-space"} or float
        Where sidelobes count. A number is the radius of a window around the beam, in degrees. "auto" is the beam's
        half-space for a flat array, whose mirror beam is no sidelobe, and otherwise the whole sphere.
    polarization : {"total", "co", "cross", "theta", "phi", "rhcp", "lhcp"}
        The component that the figures are for.
    side : {"tx", "rx"}, optional
        Of an array with roles, measure one side in place of the two-way pattern.

    Returns
    -------
    Metrics

    Examples
    --------
    Elements half a wavelength apart on a line have a directivity that equals their count.

    >>> import arraysmith
    >>> metrics = arraysmith.analyze(arraysmith.layouts.line(elements=10).array)
    >>> round(metrics.directivity_dbi, 2)
    10.0
    """
    if array.feed is None and array.origin is None and array.roles is None and side is None:
        return metrics.analyze(array, region, polarization)
    design = with_side(design_behind("array", array, region, polarization), side)
    found = metrics.analyze(array, region, polarization) if array.roles is None else Analysed.of(design).metrics
    as_commanded: dict[str, Any] = Analysed(design, found).as_commanded
    return replace(found, warnings=distinct(found.warnings + design.notes_on_solver_data), **as_commanded)


def study(
    name: str,
    array: Array | None = None,
    /,
    *,
    preset: str | None = None,
    region: RegionChoice = "auto",
    polarization: Polarization = "total",
    resteer: Resteer | None = None,
    side: Side | None = None,
    band: Any = None,
    site: Sequence[float] | None = None,
    diameter: float | str | None = None,
    job: Job | None = None,
    **parameters: Any,
) -> Findings:
    """Run a sweep or Monte Carlo trials, by the name of the study.

    `arraysmith.studies` has a function for each, with typed keywords and help of its own.

    Parameters
    ----------
    name : str
        "scan", "frequency", "tolerance", "failures", "globe", "monopulse", "focus", "beam-table", "virtual", "tracks"
        or "scattering". "sphere" draws its own layouts, and takes no array.
    array : Array, optional
        The array to study.
    preset : str, optional
        A published or useful case of that study. The parameters override it.
    region, polarization
        As for `analyze`.
    resteer : {"amplitudes", "shift", "solve"}, optional
        How the study moves the beam: see `adjust`.
    side : {"tx", "rx"}, optional
        Of an array with roles, study only the transmitters or the receivers.
    band : (float, float), optional
        The lowest and the highest frequency, for the studies that allow for a band.
    site : sequence of float, optional
        For "tracks": the longitude and the latitude in degrees, and perhaps the height in metres.
    diameter : float, optional
        For "tracks": that of every dish, in metres.
    job : Job, optional
        Follows the work, and can end it from another thread.
    **parameters
        The study's own.

    Returns
    -------
    Findings
        Its `figures`, `warnings` and `tables`. `save` writes its table, its graphs or its own exports.

    Examples
    --------
    >>> import arraysmith
    >>> panel = arraysmith.layouts.rectangular(size="8x8").array
    >>> sweep = arraysmith.study("scan", panel, start=0, stop=60, points=3)
    >>> sweep.tables[0].to_dict()["scan_theta_deg"]
    [0.0, 30.0, 60.0]
    """
    views = {"band": band, "resteer": resteer, "side": side, "site": site, "diameter": diameter}
    given = {"region": region != "auto", "polarization": polarization != "total"}
    for option, is_given in (given | {option: value is not None for option, value in views.items()}).items():
        if array is None and is_given:
            raise InputError("applies only to the study of an array", option)
    chosen, notes = find_method(STUDIES, name), list[str]()
    design = design_for(array, region, polarization, **views) if array else None
    step = study_step(chosen, with_rows_read(chosen.parameters, parameters, notes), preset, design)
    if band is not None and not chosen.uses_band(step.parameters):
        notes.append(IDLE_BAND)
    found = run_study(step, design, job or Job())
    return replace(found, warnings=[*found.warnings, *notes])


def check(
    array: Array,
    /,
    *,
    region: RegionChoice = "auto",
    polarization: Polarization = "total",
    band: Any = None,
    resteer: Resteer | None = None,
    side: Side | None = None,
    **requirements: Any,
) -> Findings:
    """Hold an array against requirements, at its worst beam and frequency.

    Parameters
    ----------
    array : Array
        The array to judge.
    region, polarization
        As for `analyze`.
    band : (float or str, float or str), optional
        The lowest and the highest frequency, in hertz or as texts such as "9GHz".
    resteer : {"amplitudes", "shift", "solve"}, optional
        How the beam is moved over the sector: see `adjust`.
    side : {"tx", "rx"}, optional
        Of an array with roles, judge only the transmitters or the receivers.
    **requirements
        sidelobe : float
            The highest level allowed, in dB.
        directivity, gain : float
            The least allowed, in dBi.
        eirp, g_over_t : float
            The least allowed, in dBW and dB/K. The amplifiers' options of `adjust` may be given here too.
        gain_limits : str, path or rows of (angle, dBi)
            A table against the angle from the aim, or "fcc-25.209", "fcc-25.209-ku" or "itu-r-s.580".
        max_beamwidth, max_pointing_error : float
            In degrees.
        scan_sector : float or str, and scan_about : (float, float)
            The beams that the figures must hold for: a half-angle or two, such as "60x20", about θ and φ.
        min_spacing, max_size : float or str
            In wavelengths, or texts such as "15mm".
        max_elements : int, and equal_amplitudes : bool
        phase_bits : int, and attenuator_step : float
            The feed's steps, with which the figures must hold.
        phase_error, amplitude_error, position_error, failed : float
            RMS errors in degrees, dB and wavelengths, and the percentage of dead elements.
        yield_percent : float
            The share of builds with those errors that must pass at the worst beam. The default is 90.

    Returns
    -------
    Findings
        ``figures["met"]`` says whether all are met, and ``figures["requirements"]`` holds the verdict on each, with its
        worst value, its margin and the beam that gives it. The first table has the same.

    Examples
    --------
    >>> import arraysmith
    >>> line = arraysmith.layouts.line(elements=16, spacing=0.6).array
    >>> [arraysmith.check(line, sidelobe=-12, scan_sector=angle).figures["met"] for angle in (30, 45)]
    [True, False]
    """
    notes: list[str] = []
    front_end = {name: requirements.pop(name) for name in FrontEnd.model_fields if name in requirements}
    design = design_for(array, region, polarization, band=band, resteer=resteer, side=side, **front_end)
    design = with_requirements(design, with_rows_read(Requirements, requirements, notes))
    if design.requirements.is_open:
        raise InputError("give a requirement to check, such as sidelobe=-20")
    found = compliance.check(design)
    warnings = distinct([*notes, *design.warnings, *found.warnings])
    return Findings(figures=found.to_dict(), warnings=warnings, tables=[verdict_table(found)])


def find(*, start: Array | None = None, job: Job | None = None, **options: Any) -> Result:
    """Find the array with the fewest elements that meets the requirements.

    Parameters
    ----------
    start : Array, optional
        An earlier winner, or any layout, to continue from. The new winner is no larger, if this one passes.
    job : Job, optional
        Follows the search, and can end it from another thread with the best so far.
    **options
        The requirements, as for `check`; the conditions and the element, as for `adjust`; and these:

        shape : {"auto", "line", "plane", "ball"}
        two_way : bool
            Find a MIMO radar with the fewest transmitters plus receivers.
        time_limit : float
            In seconds. The default is 60.
        iterations : int
            Instead of the time limit, for a result that repeats exactly. About ten take a second.
        seed : int

    Returns
    -------
    Result
        The winner's `array`. If ``figures["met"]`` is false, it is the nearest miss. `alternatives` holds the best of
        each other family of designs. The tables show those, designs with more or fewer elements, and what easier
        requirements would save.

    Examples
    --------
    >>> import arraysmith
    >>> found = arraysmith.find(shape="line", max_beamwidth=10, sidelobe=-15, iterations=20)
    >>> found.figures["met"]
    True
    """
    settings = take(FindSettings, options)
    request = Request.take_from(options, reads=False)
    if start is not None:
        start = request.starting_from(design_behind("start", start))
    recipe = request.recipe_for(with_rows_read(Requirements, options, request.notes))
    found = results.find(recipe, settings, job or Job(), start)
    winner, *others = (with_site(entry.design, request.site) for entry in found.leaders)
    verdicts = found.leaders[0].compliance
    return Result(
        array_of(winner),
        figures=winner.figures | found.figures,
        warnings=[*request.notes, *found.warnings, *winner.warnings, *verdicts.warnings],
        tables=[*found.tables, verdict_table(verdicts)],
        graphs=found.graphs,
        alternatives={each.name: each.excited for each in others},
    )
