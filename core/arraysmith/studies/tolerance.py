"""What building errors do to a design: quantised phases, random errors and failed elements."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.analysis.judging import Figure, Judged, judged
from arraysmith.analysis.many_beams import ManyBeams
from arraysmith.analysis.metrics import analyze
from arraysmith.analysis.power import radiated_power
from arraysmith.analysis.sky import Sky
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, not_used, option, seed_option
from arraysmith.design.assembly import assemble
from arraysmith.design.document import Design
from arraysmith.design.recipe import Conditions
from arraysmith.model.array import Array
from arraysmith.model.feed import Feed
from arraysmith.model.geometry import Geometry, geometry_of
from arraysmith.model.method import Findings, Method, Preset, Table
from arraysmith.model.orientation import with_fixed_normals
from arraysmith.pattern.ground import Displaced, displaced, shares_a_plane
from arraysmith.studies.histogram import histogram
from arraysmith.studies.warnings import WarningLog

_FIGURES: tuple[Figure, ...] = ("sidelobe", "directivity")
_PERCENTILES = (5, 50, 95)
_MEASURED = {"peak_sidelobe": ("db", "Peak sidelobe (dB)"), "directivity": ("dbi", "Directivity (dBi)")}


class ToleranceStudy(Parameters):
    phase_bits: int | None = option(
        None, "Phase-shifter bits", "The feed's phase shifters have this many bits.", none="exact", ge=1, le=24
    )
    amplitude_error: float = option(0.0, "Amplitude error", "RMS, normal in dB.", unit="dB", ge=0, le=20)
    phase_error: float = option(0.0, "Phase error", "RMS, normal.", unit="°", ge=0, le=360)
    position_error: float = option(0.0, "Position error", "RMS along each axis, normal.", unit="λ", ge=0, le=10)
    failed: float = option(0.0, "Failed elements", "The chance that each is dead.", unit="%", ge=0, le=99)
    trials: int = option(200, "Trials", "Arrays built with random errors.", ge=1, le=1_000_000)
    seed: int = seed_option()


def _with_phase_bits(design: Design, bits: int | None) -> tuple[Design, list[str]]:
    """The design with phase shifters of so many bits in its feed, unless they are coarser already."""
    feed = design.array.feed or Feed()
    if bits is None:
        return design, []
    if not feed.has_shifters:
        return design, [not_used("phase_bits", "needs phase shifters, and this feed has none")]
    if feed.phase_bits and feed.phase_bits < bits:
        return design, [not_used("phase_bits", f"is finer than the feed's own {feed.phase_bits} bits")]
    commanded = replace(design.commanded, array=design.commanded.array.fed_by(replace(feed, phase_bits=bits)))
    return assemble(design.name, design.recipe, design.layout, commanded=commanded), []


def with_errors(array: Array, errors: ToleranceStudy, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The weights and the positions of one build. The errors fall on the weights that the feed delivers."""
    count = len(array)
    weights = array.weights * np.exp(1j * math.radians(errors.phase_error) * random.standard_normal(count))
    weights = weights * 10 ** (errors.amplitude_error * random.standard_normal(count) / 20)
    while not (working := weights * (random.random(count) >= errors.failed / 100)).any():
        pass  # An array with no element left has no pattern to count.
    return working, array.positions + errors.position_error * random.standard_normal((count, 3))


def study_tolerance(design: Design, parameters: ToleranceStudy, job: Job) -> Findings:
    conditions = design.recipe.conditions
    nominal = analyze(design.array, conditions.region, conditions.polarization)
    design, warnings = _with_phase_bits(design, parameters.phase_bits)
    array = with_fixed_normals(design.array)
    if array.ports and array.ports.patterns and parameters.position_error:
        raise InputError("cannot be studied: the solver's patterns hold only where it had them", "position_error")
    array = array if array.is_coupled else array.replace(ports=None)  # An S matrix alone changes no pattern.
    if parameters.position_error and array.element.ground_height and not shares_a_plane(array):
        warnings.append("These elements do not stand over one ground plane, so each one's own moves with it.")
    shape = geometry_of(array.positions)
    random = np.random.default_rng(parameters.seed)
    is_random = any((parameters.amplitude_error, parameters.phase_error, parameters.position_error, parameters.failed))
    trials = parameters.trials if is_random else 1
    rows: list[list[Any]] = []
    log = WarningLog("trials")
    shared = None if parameters.position_error else ManyBeams(array, conditions.region, conditions.polarization, shape)
    while len(rows) < trials and not (job.stopped and rows):
        builds = []
        for _ in range(min(shared.batch_size(trials) if shared else 1, trials - len(rows))):
            weights, positions = with_errors(array, parameters, random)
            built = array.replace(weights=weights)
            builds.append(displaced(built, positions) if parameters.position_error else Displaced(built))
        for each in _measured_builds(builds, shared, shape, conditions):
            rows.append([len(rows) + 1, each.sidelobe if math.isfinite(each.sidelobe) else None, each.directivity])
            log.add(f"trial {len(rows)}", each.warnings)
        job.report(len(rows) / trials, f"Trial {len(rows)} of {trials}")
    figures: dict[str, Any] = {"trials": len(rows)}
    graphs = []
    for column, (name, (unit, quantity)) in enumerate(_MEASURED.items(), start=1):
        values = [row[column] for row in rows if row[column] is not None]
        figures[f"{name}_nominal_{unit}"] = getattr(nominal, f"{name}_{unit}")
        for percent in _PERCENTILES:
            figures[f"{name}_p{percent}_{unit}"] = float(np.percentile(values, percent)) if values else None
        graphs.append(histogram(f"{quantity.partition(' (')[0]} as built", quantity, {"": values}))
    if not is_random:
        warnings.append("No random error is set, so there is only one trial.")
    warnings += [*nominal.warnings, *log.texts()]
    table = Table(title="Trials", columns=["trial", "peak_sidelobe_db", "directivity_dbi"], rows=rows)
    return Findings(figures=figures, warnings=warnings, tables=[table], graphs=graphs)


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
    labels={"trials": "Trials"}
    | {
        f"{name}_{which}_{unit}": f"{quantity.partition(' (')[0]}, {text}"
        for name, (unit, quantity) in _MEASURED.items()
        for which, text in (("nominal", "nominal"), ("p5", "5 %"), ("p50", "median"), ("p95", "95 %"))
    },
)
