"""Monte Carlo trials of the random spherical array, over element count, grid step and elevation.

This repeats the experiments of Bulkin and Tersin, "Radiation pattern of a non-equidistant three-dimensional antenna
array with a random spatial arrangement of transmitting and receiving elements". Each trial places equal elements at
random nodes of a cubic grid inside a ball, and finds the peak sidelobe. As in the paper, its statistics are those of
the field ratio, and not of its level in dB.
"""

import itertools
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from arraysmith.analysis.sidelobes import peak_sidelobe
from arraysmith.assessment.histogram import histogram
from arraysmith.base.directions import ZENITH, decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.limits import MAX_ELEMENTS
from arraysmith.base.parameters import Length, Parameters, Theta, option, seed_option
from arraysmith.methods.layouts.sphere.method import fitted, grating_warnings
from arraysmith.methods.layouts.sphere.placement import Ball
from arraysmith.model.array import Array
from arraysmith.model.method import Findings, Graph, Method, Preset, Table, series

# The paper's case, with lengths in wavelengths.
_PAPER_ELEMENTS = 128
_PAPER_RADIUS = 12.5
_PAPER_SPACING = 3.3
# A draw that places this share of the elements is worth repeating, up to so many times. Both were set by trial.
_NEARLY_ALL = 0.9
_REDRAWS = 50
# What can be swept, by key, with its label.
_SWEPT = {"elements": "Elements", "grid_step_wl": "Grid step (λ)", "elevation_deg": "Elevation (°)"}
_QUANTITY = "Peak sidelobe (field ratio)"

_Case = dict[str, Any]  # The swept values of one case and the statistics of its trials, by key.


class SphereStudy(Parameters):
    """The cases to try: every combination of the counts, the grid steps and the elevations."""

    elements: list[Annotated[int, Field(ge=2, le=MAX_ELEMENTS)]] = option(
        [128], "Elements", "One count, or several to compare.", max_length=100
    )
    radius: float = option(12.5, "Radius", "The radius of the ball.", unit="λ", ge=1e-3, le=1e6)
    grid_step: list[Length] | None = option(
        [0.45], "Grid step", "One step, or several to compare.", unit="λ", none="no grid", max_length=100
    )
    min_spacing: float | None = option(
        None, "Min. spacing", "By default the paper's packing: 3.3 λ for 128 elements in a radius of 12.5 λ.",
        unit="λ", none="paper's packing", ge=1e-6, le=1e7,
    )  # fmt: skip
    steer: tuple[Theta, float] = option(ZENITH, "Beam", "The beam direction, θ and φ.", unit="°")
    elevation: list[Annotated[float, Field(ge=-90, le=90)]] | None = option(
        None, "Elevations", "Beam elevations to compare, at the beam's azimuth.", unit="°", none="the beam's",
        max_length=200,
    )  # fmt: skip
    trials: int = option(100, "Trials", "Random layouts for each case.", ge=1, le=1_000_000)
    seed: int = seed_option()


def study_sphere(parameters: SphereStudy, job: Job) -> Findings:
    """Draws random layouts for each case, and gives the statistics of their peak sidelobes."""
    if not parameters.elements:
        raise InputError("give at least one count", "elements")
    theta, phi = parameters.steer
    steps: list[Any] = parameters.grid_step or [None]
    plan = list(itertools.product(parameters.elements, steps, parameters.elevation or [90 - theta]))
    cases: list[_Case] = []
    samples: list[list[float]] = []
    for index, (count, step, elevation) in enumerate(plan):
        spacing = parameters.min_spacing or _paper_spacing(count, parameters.radius)
        ball = Ball(parameters.radius, step, spacing)
        levels: list[float] = []
        for trial in range(parameters.trials):
            if job.stopped and (levels or cases):  # Even a stopped study has one trial to show.
                break
            array = Array(_draw(ball, count, parameters.seed, trial))
            levels.append(peak_sidelobe(array.steered(90 - elevation, phi)))
            done = (index + len(levels) / parameters.trials) / len(plan)
            job.report(done, f"{count} elements: trial {len(levels)} of {parameters.trials}")
        if levels:
            case = {"elements": count, "grid_step_wl": step, "elevation_deg": elevation, "min_spacing_wl": spacing}
            cases.append(case | _statistics(levels))
            samples.append(levels)
    return Findings(
        figures=_figures(cases),
        warnings=[warning for step in steps for warning in grating_warnings(step)],
        tables=_tables(cases, samples),
        graphs=_graphs(cases, samples),
    )


def _paper_spacing(count: int, radius: float) -> float:
    """The minimum spacing, in wavelengths, at which the elements fill the same share of the ball as in the paper."""
    return _PAPER_SPACING * (_PAPER_ELEMENTS / count) ** (1 / 3) * radius / _PAPER_RADIUS


def _draw(ball: Ball, count: int, seed: int, trial: int) -> np.ndarray:
    """The positions [element, 3] of one trial. Close to saturation some draws fall short, and are drawn again."""
    for redraw in range(_REDRAWS):
        positions = ball.place(count, seed, trial, redraw)
        if len(positions) == count:
            return positions
        if len(positions) < _NEARLY_ALL * count:
            break
    return fitted(ball, count, seed, trial, redraw)


def _statistics(levels: list[float]) -> dict[str, Any]:
    return {
        "trials": len(levels),
        "peak_sidelobe_mean": float(np.mean(levels)),
        "peak_sidelobe_std": float(np.std(levels, ddof=1)) if len(levels) > 1 else None,
        "peak_sidelobe_min": min(levels),
        "peak_sidelobe_max": max(levels),
        "peak_sidelobe_mean_db": float(decibels(np.mean(levels))),
    }


def _figures(cases: list[_Case]) -> dict[str, Any]:
    """The figures of a single case, or else a list of each figure over the cases. "cases" holds them case by case."""
    if len(cases) == 1:
        return cases[0] | {"cases": cases}
    return {key: [case[key] for case in cases] for key in cases[0]} | {"cases": cases}


def _tables(cases: list[_Case], samples: list[list[float]]) -> list[Table]:
    """A table with a row for each case, and one with a row for each trial."""
    trials = []
    for case, levels in zip(cases, samples, strict=True):
        swept_values = [case[key] for key in _SWEPT]
        trials += [[*swept_values, trial, level] for trial, level in enumerate(levels, start=1)]
    return [
        Table(title="Cases", columns=list(cases[0]), rows=[list(case.values()) for case in cases]),
        Table(title="Trials", columns=[*_SWEPT, "trial", "peak_sidelobe"], rows=trials),
    ]


def _graphs(cases: list[_Case], samples: list[list[float]]) -> list[Graph]:
    """A histogram of each case's trials and, if the cases differ in just one value, the trend against it."""
    varied = [key for key in _SWEPT if len({case[key] for case in cases}) > 1]
    names = [", ".join(f"{_SWEPT[key]} {case[key]:g}" for key in varied) for case in cases]
    graphs = [histogram("Peak sidelobe over the trials", _QUANTITY, dict(zip(names, samples, strict=True)))]
    if len(varied) == 1:
        graphs.append(_trend(cases, varied[0]))
    return graphs


def _trend(cases: list[_Case], key: str) -> Graph:
    """The mean peak sidelobe against one swept value, with a standard deviation on each side."""
    ordered = sorted(cases, key=lambda case: case[key])
    x = np.array([case[key] for case in ordered], float)
    mean = np.array([case["peak_sidelobe_mean"] for case in ordered], float)
    deviation = np.array([case["peak_sidelobe_std"] for case in ordered], float)
    lines = [
        series("Mean", x, mean, "marked"),
        series("+ 1 standard deviation", x, mean + deviation, "dashed"),
        series("− 1 standard deviation", x, mean - deviation, "dashed"),
    ]
    return Graph(title="Mean peak sidelobe", x_label=_SWEPT[key], y_label=_QUANTITY, series=lines)


METHOD = Method(
    name="sphere",
    title="Random spherical arrays",
    summary="The peak sidelobe over many random layouts, by element count, grid step or beam elevation.",
    parameters=SphereStudy,
    run=study_sphere,
    presets={
        "paper": Preset({"steer": (90, 180)}),
        "element-counts": Preset({"elements": [64, 128, 256, 512, 1024, 2048], "steer": (90, 180)}),
        "grid-steps": Preset({"grid_step": [0.4, 0.45, 0.5, 0.55], "steer": (90, 180)}),
        "elevations": Preset({"elevation": [0, 60, 85, 89], "steer": (90, 180)}),
    },
    labels={
        "trials": "Trials",
        "peak_sidelobe_mean": "Mean peak sidelobe",
        "peak_sidelobe_std": "Standard deviation",
        "peak_sidelobe_min": "Best trial",
        "peak_sidelobe_mean_db": "Mean in dB",
    },
)
