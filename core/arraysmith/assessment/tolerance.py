"""What building errors do to a design: quantised phases, random errors and failed elements.

Each Monte Carlo trial is one build of the array, as `analysis.builds` makes it. Every build is analysed in full,
because the peak sidelobe is wanted, and the closed forms for random errors give only the mean pattern.
"""

import math
from typing import Any

import numpy as np

from arraysmith.analysis.builds import Builder, can_move, notes_on_moving
from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.judging import Figure, Judged
from arraysmith.analysis.metrics import analyze
from arraysmith.assessment.histogram import histogram
from arraysmith.assessment.warnings import WarningLog
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option, seed_option
from arraysmith.design.document import Design
from arraysmith.design.stepping import with_steps
from arraysmith.model import build_errors
from arraysmith.model.method import Findings, Graph, Method, Preset, Table

_FIGURES: tuple[Figure, ...] = ("sidelobe", "directivity")
_PERCENTILES = (5, 50, 95)


class ToleranceStudy(Parameters):
    """The size of each kind of error, and how many builds are tried."""

    phase_bits: int | None = option(
        None, "Phase-shifter bits", "The feed's phase shifters have this many bits.", none="exact", ge=1, le=24
    )
    amplitude_error: float = build_errors.amplitude_error_option()
    phase_error: float = build_errors.phase_error_option()
    position_error: float = build_errors.position_error_option()
    failed: float = build_errors.failed_option()
    trials: int = option(200, "Trials", "Arrays built with random errors.", ge=1, le=1_000_000)
    seed: int = seed_option()


def study_tolerance(design: Design, parameters: ToleranceStudy, job: Job) -> Findings:
    """Builds the design many times with random errors, and gives percentiles of its sidelobe and directivity."""
    conditions = design.recipe.conditions
    nominal = analyze(design.array, conditions.region, conditions.polarization)
    errors = build_errors.BuildErrors.of(parameters)
    design, warnings = with_steps(design, errors)
    if errors.position_error:
        if not can_move(design.array):
            raise InputError("cannot be studied: the solver's patterns hold only where it had them", "position_error")
        warnings += notes_on_moving(design.array)
    trials = parameters.trials
    if not errors.is_random:
        trials = 1
        warnings.append("No random error is set, so there is only one trial.")

    builds = _run_trials(design, errors, trials, parameters.seed, job)
    log = WarningLog("trials")
    rows: list[list[Any]] = []
    for trial, build in enumerate(builds, start=1):
        rows.append([trial, build.sidelobe if math.isfinite(build.sidelobe) else None, build.directivity])
        log.add(f"trial {trial}", build.warnings)
    warnings += [*nominal.warnings, *log.texts()]
    table = Table(title="Trials", columns=["trial", "peak_sidelobe_db", "directivity_dbi"], rows=rows)
    figures, graphs = _statistics(builds, nominal)
    return Findings(figures=figures, warnings=warnings, tables=[table], graphs=graphs)


def _run_trials(design: Design, errors: build_errors.BuildErrors, trials: int, seed: int, job: Job) -> list[Judged]:
    """The figures of so many random builds. A job that is stopped gives fewer, but at least one."""
    conditions = design.recipe.conditions
    builder = Builder(design.array, conditions.region, conditions.polarization)
    random = np.random.default_rng(seed)
    batch_size = 1 if errors.position_error else builder.shared.batch_size(trials)
    measured: list[Judged] = []
    while len(measured) < trials:
        count = min(batch_size, trials - len(measured))
        measured += builder.measured(design.array, None, errors, _FIGURES, count, random)
        job.report(len(measured) / trials, f"Trial {len(measured)} of {trials}")
        if job.stopped:
            break
    return measured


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
    is_two_way=True,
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
