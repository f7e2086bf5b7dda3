"""Shaped beams: flat tops, cosecant-squared, and limits from a table.

Within the beam |F| must stay between a lower and an upper limit, and outside it the level is made as low as can be. A
lower limit on a magnitude is not convex, so `solvers.levels` is run from many starts, and a miss proves nothing.
"""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from arraysmith.analysis.metrics import analyze
from arraysmith.base.directions import ZENITH, decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option, seed_option
from arraysmith.methods.excitations.constraints import check_radiates_at_aim
from arraysmith.methods.excitations.shaped.shapes import PlainWidths, cosecant_squared, flat_top, from_table
from arraysmith.methods.excitations.shaped.target import ShapeTarget
from arraysmith.methods.excitations.shaped.woodward import WoodwardStarts
from arraysmith.methods.excitations.starts import NO_PROOF, best_of
from arraysmith.methods.excitations.synthesis import check_size, synthesised
from arraysmith.methods.search.runner import iterations_option, time_limit_option
from arraysmith.methods.solvers.levels import Goal, Outcome
from arraysmith.methods.solvers.weighting import Weighting, amplitude_range_option, phase_only_option
from arraysmith.model.array import Array
from arraysmith.model.method import Method, Preset, Result, Step
from arraysmith.model.shape import Shape

_MOST_ELEMENTS = 16_384
# The parameter that sets the extent of each kind of beam, and is blamed if that does not fit the region.
_EXTENT_PARAMETERS = {"flat": "beam_radius", "cosecant": "cosecant", "table": "limits"}

Level = Annotated[float, Field(ge=-200, le=40)]


class ShapedParameters(Parameters):
    """The beam's shape, the limits on the amplitudes, and the search's budget."""

    kind: Literal["flat", "cosecant", "table"] = option(
        "flat", "Shape", "A flat top, cosecant-squared, or your own limits."
    )
    flat: float = option(
        20.0, "Flat within", "Of the aim; on a line, of its cone.", unit="°", gt=0, lt=180, when={"kind": ("flat",)}
    )
    beam_radius: float | None = option(
        None,
        "Beam radius",
        "The level is lowered beyond this.",
        unit="°",
        none="1.5 beamwidths on",
        gt=0,
        lt=180,
        when={"kind": ("flat",)},
    )
    cosecant: list[float] = option(
        [10.0, 45.0],
        "Elevations",
        "That of the aim, and the highest. The beam spreads towards falling θ.",
        unit="°",
        when={"kind": ("cosecant",)},
    )
    ripple: float = option(
        1.0, "Ripple", "Peak to peak, about the shape.", unit="dB", ge=0.01, le=20, when={"kind": ("flat", "cosecant")}
    )
    sidelobe: float | None = option(
        None,
        "Wanted outside",
        "It is made as low as can be; this says what is enough.",
        unit="dB",
        none="no level",
        ge=-120,
        le=0,
        when={"kind": ("flat", "cosecant")},
    )
    limits: list[tuple[Annotated[float, Field(ge=-180, le=180)], Level, Level]] = option(
        [],
        "Limits",
        "By angle from the aim; a lower one of −100 is none. Negative angles make a fan in θ.",
        columns=("Angle (°)", "Lower (dB)", "Upper (dB)"),
        new_row=(0, -1, 0),
        singular="limit",
        max_length=400,
        when={"kind": ("table",)},
    )
    phase_only: bool = phase_only_option()
    amplitude_range: float | None = amplitude_range_option()
    time_limit: float = time_limit_option(10.0)
    iterations: int | None = iterations_option()
    seed: int = seed_option()


def shaped(array: Array, parameters: ShapedParameters, job: Job) -> Result:
    """The array with the best weights that are found for the shape, and the level that they leave outside it."""
    check_size(array, _MOST_ELEMENTS, "a shaped beam")
    weighting = Weighting(array, parameters.phase_only, parameters.amplitude_range)
    array = synthesised(array, array.weights)
    check_radiates_at_aim(array)
    shape = _shape(parameters, PlainWidths.of(array))
    target = ShapeTarget(array, shape)
    samples = target.first_samples()
    in_beam = samples.lower > 0
    if not in_beam.any():
        raise InputError("puts the beam out of sight", _EXTENT_PARAMETERS[parameters.kind])
    if not samples.scaled.any():
        raise InputError("leaves no region outside the beam", _EXTENT_PARAMETERS[parameters.kind])
    starts = WoodwardStarts(target, samples.picked(in_beam), weighting)
    found = best_of(Goal(target, weighting), samples, starts, parameters, job)
    weights = found.weights / np.abs(found.weights).max()
    excited = array.replace(weights=weights, beam=replace(array.beam, kind="shaped", shape=shape))
    return _result(excited, found, parameters)


def _shape(parameters: ShapedParameters, widths: PlainWidths) -> Shape:
    if parameters.kind == "flat":
        return flat_top(parameters.flat, parameters.beam_radius, parameters.ripple, widths)
    if parameters.kind == "cosecant":
        return cosecant_squared(parameters.cosecant, parameters.ripple, widths)
    return from_table(parameters.limits, widths)


def _result(excited: Array, found: Outcome, parameters: ShapedParameters) -> Result:
    """The excited array with its figures, and a warning for each limit that it misses.

    A table's limits are absolute. The other shapes promise only a ripple, and a level relative to the beam's top.
    """
    metrics = analyze(excited)
    figures = {
        "outside_level_db": metrics.peak_sidelobe_db,
        "amplitude_range_db": -float(decibels(np.abs(excited.weights).min())),
    }
    misses_beam = found.excess > 1
    if parameters.kind == "table":
        over_db = float(decibels(found.scale))
        figures["mask_margin_db"] = -over_db
    else:
        misses_beam = misses_beam and (metrics.ripple_db or 0) > parameters.ripple
        over_db = (metrics.peak_sidelobe_db or -300) - (parameters.sidelobe or 0)
    warnings = []
    if misses_beam:
        warnings.append(
            f"The beam misses its limits by {decibels(found.excess):.3g} dB, "
            f"with a ripple of {metrics.ripple_db:.3g} dB. {NO_PROOF}"
        )
    if over_db > 0:
        warnings.append(f"The level outside the beam is {over_db:.2f} dB over its limit. {NO_PROOF}")
    return Result(excited, figures=figures, warnings=warnings)


METHOD = Method(
    name="shaped",
    title="Shaped beam",
    summary="A flat top, cosecant-squared or your own limits, with the lowest level outside. Phases alone can do it.",
    parameters=ShapedParameters,
    run=shaped,
    presets={
        "flat-top": Preset(
            {"flat": 40, "beam_radius": 50, "ripple": 0.2},
            (90, 0),
            Step(method="line", parameters={"elements": 20, "spacing": 0.45}),
        ),
        "phase-only-sector": Preset(
            {"flat": 30, "beam_radius": 35, "ripple": 2.8, "phase_only": True},
            ZENITH,
            Step(method="line", parameters={"elements": 16, "spacing": 0.5287}),
        ),
        "cosecant": Preset({"kind": "cosecant"}, ZENITH, Step(method="line", parameters={"elements": 32})),
    },
    labels={"mask_margin_db": "Margin outside", "amplitude_range_db": "Amplitude range"},
    is_slow=lambda parameters: True,
    solves_subarrays=True,
    keeps_amplitudes=lambda parameters: parameters.phase_only,
    view="cuts",
)
