"""What building errors do to a design: quantised phases, random errors and failed elements.

Each Monte Carlo trial is one build of the array. Its weights are those that the feed delivers, times

    exp(j σ_φ a) · 10^(σ_A b / 20),

with a and b drawn from the standard normal distribution for each element, and σ_A in dB. Elements also fail, and move
along each axis, independently of one another. Every build is analysed in full, because the peak sidelobe is wanted, and
the closed forms for random errors give the mean pattern.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.judging import Figure, Judged, judged
from arraysmith.analysis.many_beams import ManyBeams
from arraysmith.analysis.metrics import analyze
from arraysmith.analysis.power import radiated_power
from arraysmith.analysis.sky import Sky
from arraysmith.assessment.histogram import histogram
from arraysmith.assessment.warnings import WarningLog
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, not_used, option, seed_option
from arraysmith.design.assembly import assemble
from arraysmith.design.document import Design
from arraysmith.design.recipe import Conditions
from arraysmith.model.array import Array
from arraysmith.model.feed import Feed
from arraysmith.model.geometry import Geometry, geometry_of
from arraysmith.model.method import Findings, Graph, Method, Preset, Table
from arraysmith.model.orientation import with_fixed_normals
from arraysmith.pattern.ground import Displaced, displaced, shares_a_plane

_FIGURES: tuple[Figure, ...] = ("sidelobe", "directivity")
_PERCENTILES = (5, 50, 95)


class ToleranceStudy(Parameters):
    """The size of each kind of error, and how many builds are tried."""

    phase_bits: int | None = option(
        None, "Phase-shifter bits", "The feed's phase shifters have this many bits.", none="exact", ge=1, le=24
    )
    amplitude_error: float = option(0.0, "Amplitude error", "RMS, normal in dB.", unit="dB", ge=0, le=20)
    phase_error: float = option(0.0, "Phase error", "RMS, normal.", unit="°", ge=0, le=360)
    position_error: float = option(0.0, "Position error", "RMS along each axis, normal.", unit="λ", ge=0, le=10)
    failed: float = option(0.0, "Failed elements", "The chance that each is dead.", unit="%", ge=0, le=99)
    trials: int = option(200, "Trials", "Arrays built with random errors.", ge=1, le=1_000_000)
    seed: int = seed_option()


def study_tolerance(design: Design, parameters: ToleranceStudy, job: Job) -> Findings:
    """Builds the design many times with random errors, and gives percentiles of its sidelobe and directivity."""
    conditions = design.recipe.conditions
    nominal = analyze(design.array, conditions.region, conditions.polarization)
    design, warnings = _with_phase_bits(design, parameters.phase_bits)
    array = with_fixed_normals(design.array)
    if not array.is_coupled:
        array = array.replace(ports=None)  # An S matrix alone changes no pattern.
    if parameters.position_error:
        warnings += _check_movable(array)
    trials = parameters.trials
    if not any((parameters.amplitude_error, parameters.phase_error, parameters.position_error, parameters.failed)):
        trials = 1
        warnings.append("No random error is set, so there is only one trial.")

    builds = _run_trials(array, conditions, parameters, trials, job)
    log = WarningLog("trials")
    rows: list[list[Any]] = []
    for trial, build in enumerate(builds, start=1):
        rows.append([trial, build.sidelobe if math.isfinite(build.sidelobe) else None, build.directivity])
        log.add(f"trial {trial}", build.warnings)
    warnings += [*nominal.warnings, *log.texts()]
    table = Table(title="Trials", columns=["trial", "peak_sidelobe_db", "directivity_dbi"], rows=rows)
    figures, graphs = _statistics(builds, nominal)
    return Findings(figures=figures, warnings=warnings, tables=[table], graphs=graphs)


def _with_phase_bits(design: Design, bits: int | None) -> tuple[Design, list[str]]:
    """The design with phase shifters of so many bits in its feed, or else as it is, with a warning that says why."""
    feed = design.array.feed or Feed()
    if bits is None:
        return design, []
    if not feed.has_shifters:
        return design, [not_used("phase_bits", "needs phase shifters, and this feed has none")]
    if feed.phase_bits and feed.phase_bits < bits:
        return design, [not_used("phase_bits", f"is finer than the feed's own {feed.phase_bits} bits")]
    commanded = replace(design.commanded, array=design.commanded.array.fed_by(replace(feed, phase_bits=bits)))
    return assemble(design.name, design.recipe, design.layout, commanded=commanded), []


def _check_movable(array: Array) -> list[str]:
    """Refuses an array whose elements cannot be moved, and returns the warnings about moving those of any other."""
    if array.ports and array.ports.patterns:
        raise InputError("cannot be studied: the solver's patterns hold only where it had them", "position_error")
    if array.element.ground_height and not shares_a_plane(array):
        return ["These elements do not stand over one ground plane, so each one's own moves with it."]
    return []


def _run_trials(array: Array, conditions: Conditions, errors: ToleranceStudy, trials: int, job: Job) -> list[Judged]:
    """The figures of so many random builds. A job that is stopped gives fewer, but at least one."""
    geometry = geometry_of(array.positions)
    random = np.random.default_rng(errors.seed)
    shared = None if errors.position_error else ManyBeams(array, conditions.region, conditions.polarization, geometry)
    batch_size = shared.batch_size(trials) if shared else 1
    measured: list[Judged] = []
    while len(measured) < trials:
        builds = [_random_build(array, errors, random) for _ in range(min(batch_size, trials - len(measured)))]
        measured += _measured_builds(builds, shared, geometry, conditions)
        job.report(len(measured) / trials, f"Trial {len(measured)} of {trials}")
        if job.stopped:
            break
    return measured


def _random_build(array: Array, errors: ToleranceStudy, random: np.random.Generator) -> Displaced:
    """One build of the array. Each kind of error is drawn even if its size is zero, so none shifts another's draws."""
    count = len(array)
    weights = array.weights * np.exp(1j * math.radians(errors.phase_error) * random.standard_normal(count))
    weights = weights * 10 ** (errors.amplitude_error * random.standard_normal(count) / 20)
    while True:
        is_working = random.random(count) >= errors.failed / 100
        if weights[is_working].any():  # An array with no element left has no pattern to count.
            break
    built = array.replace(weights=weights * is_working)
    positions = array.positions + errors.position_error * random.standard_normal((count, 3))
    return displaced(built, positions) if errors.position_error else Displaced(built)


def _measured_builds(
    builds: list[Displaced], shared: ManyBeams | None, nominal: Geometry, conditions: Conditions
) -> list[Judged]:
    """The figures of each build, with its lobes counted as for the nominal shape.

    Position errors can thicken a line or a plane, which must not turn its cone or mirror beam into a sidelobe. Without
    them the hardware is the same in every build, and its tables are `shared`.
    """
    if shared:
        return shared.exact([build.array for build in builds], [None] * len(builds), _FIGURES)
    found = []
    for build in builds:
        sky = Sky(build.array, nominal, conditions.polarization)
        if build.has_images:  # Nothing is radiated behind the ground plane.
            region = "auto" if conditions.region == "sphere" else conditions.region
            found.append(judged(sky, None, region, _FIGURES, lambda sky: radiated_power(sky.array) / 2))
        else:
            found.append(judged(sky, None, conditions.region, _FIGURES))
    return found


def _statistics(builds: list[Judged], nominal: Metrics) -> tuple[dict[str, Any], list[Graph]]:
    """The nominal value and the percentiles of the sidelobe and of the directivity, and a histogram of each."""
    sidelobes = [build.sidelobe for build in builds if math.isfinite(build.sidelobe)]
    directivities = [build.directivity for build in builds]
    figures: dict[str, Any] = {"trials": len(builds)}
    figures |= _percentiles("peak_sidelobe", "db", nominal.peak_sidelobe_db, sidelobes)
    figures |= _percentiles("directivity", "dbi", nominal.directivity_dbi, directivities)
    graphs = [
        histogram("Peak sidelobe as built", "Peak sidelobe (dB)", {"": sidelobes}),
        histogram("Directivity as built", "Directivity (dBi)", {"": directivities}),
    ]
    return figures, graphs


def _percentiles(name: str, unit: str, nominal: float | None, values: list[float]) -> dict[str, float | None]:
    """One figure's nominal value and percentiles, by key. With no values, the percentiles are None."""
    figures = {f"{name}_nominal_{unit}": nominal}
    for percent in _PERCENTILES:
        figures[f"{name}_p{percent}_{unit}"] = float(np.percentile(values, percent)) if values else None
    return figures


METHOD = Method(
    name="tolerance",
    title="Building errors",
    summary="Will it survive being built? Percentiles of sidelobe and directivity under errors and failures.",
    parameters=ToleranceStudy,
    run=study_tolerance,
    presets={
        "typical": Preset({"phase_bits": 6, "amplitude_error": 0.5, "phase_error": 5, "position_error": 0.01}),
        "failures": Preset({"failed": 5}),
        "3-bit": Preset({"phase_bits": 3}),
    },
    labels={
        "trials": "Trials",
        "peak_sidelobe_nominal_db": "Peak sidelobe, nominal",
        "peak_sidelobe_p5_db": "Peak sidelobe, 5 %",
        "peak_sidelobe_p50_db": "Peak sidelobe, median",
        "peak_sidelobe_p95_db": "Peak sidelobe, 95 %",
        "directivity_nominal_dbi": "Directivity, nominal",
        "directivity_p5_dbi": "Directivity, 5 %",
        "directivity_p50_dbi": "Directivity, median",
        "directivity_p95_dbi": "Directivity, 95 %",
    },
)
