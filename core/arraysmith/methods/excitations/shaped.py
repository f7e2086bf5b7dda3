"""Shaped beams: flat tops, cosecant-squared, and limits from a table."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from arraysmith.analysis.beam import find_beam
from arraysmith.analysis.beamwidth import half_power_widths
from arraysmith.analysis.cuts import tangent_at
from arraysmith.analysis.metrics import analyze
from arraysmith.analysis.region import wanted_region
from arraysmith.analysis.shaping import ShapeZones
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import GOLDEN_ANGLE, ZENITH, decibels, normalised, small_circle, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option, seed_option
from arraysmith.base.trig import phasors
from arraysmith.methods.excitations.constraints import check_size, field_rows, synthesised
from arraysmith.methods.excitations.starts import NO_PROOF, best_of
from arraysmith.methods.search.runner import iterations_option, time_limit_option
from arraysmith.methods.solvers.levels import Goal, Linear, Samples
from arraysmith.methods.solvers.weighting import Weighting, amplitude_range_option, phase_only_option
from arraysmith.model.array import Array
from arraysmith.model.method import Method, Preset, Result, Step
from arraysmith.model.shape import Segment, Shape
from arraysmith.pattern.operators import field_operator

_MOST_ELEMENTS = 16_384
_NO_LIMIT_DB = -100.0
_CROSS_POLAR = 10 ** (-15 / 20)  # Within a beam of a named polarisation: an axial ratio of 3 dB, if it is circular.
_CROSS_POLAR_ROOM = 1.25  # Over what plain steering leaves, where the elements can do no better.
Level = Annotated[float, Field(ge=-200, le=40)]


class ShapedParameters(Parameters):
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


def _shape(parameters: ShapedParameters, width: float, across: float) -> Shape:
    """`width` and `across` are the plain beam's half-power widths along θ and across it."""
    ripple, top = parameters.ripple, (0.0, 0.0)
    if parameters.kind == "flat":
        flat, radius = parameters.flat, parameters.beam_radius or min(parameters.flat + 1.5 * min(width, across), 179.9)
        if radius <= flat:
            raise InputError(f"must be more than the flat top's {flat:g}°", "beam_radius")
        return Shape((Segment(0.0, flat, (-ripple, -ripple), top), Segment(flat, radius, None, top)))
    if parameters.kind == "cosecant":
        if len(parameters.cosecant) != 2 or not 0 < parameters.cosecant[0] < parameters.cosecant[1] <= 90:
            raise InputError("must be two rising elevations, above 0° and up to 90°", "cosecant")
        elevations = np.geomspace(parameters.cosecant[1], parameters.cosecant[0], 33)
        angles, levels = (
            (elevations[-1] - elevations).tolist(),
            decibels(np.sin(np.radians(elevations[-1])) / np.sin(np.radians(elevations))).tolist(),
        )
        parts = [
            Segment(*span, (a - ripple, b - ripple), (a, b))
            for span, (a, b) in zip(pairwise(angles), pairwise(levels), strict=True)
        ]
        skirt = Segment(angles[0] - 1.5 * width, angles[0], None, (levels[0], levels[0]))
        return Shape((skirt, *parts, Segment(0.0, 1.5 * width, None, top)), min(3 * across, 170))
    rows, parts = sorted(parameters.limits, key=lambda row: row[0]), []
    highest = max((row[2] for row in rows), default=0.0)
    for (a, lower_a, upper_a), (b, lower_b, upper_b) in pairwise(rows):
        if lower_a >= upper_a or lower_b >= upper_b:
            raise InputError(f"at {a if lower_a >= upper_a else b:g}° the lower limit is not below the upper", "limits")
        lit = min(lower_a, lower_b) > _NO_LIMIT_DB
        is_outside = max(lower_a, lower_b) <= _NO_LIMIT_DB and max(upper_a, upper_b) < highest - 3
        parts += [Segment(a, b, (lower_a, lower_b) if lit else None, (upper_a, upper_b), is_outside)] * (b > a)
    if not any(part.lower_db for part in parts):
        raise InputError("needs two neighbouring rows with a lower limit, which make the beam", "limits")
    ends = [row[2] for row in (rows[0], rows[-1]) if row[1] <= _NO_LIMIT_DB and row[2] < highest - 3]
    return Shape(tuple(parts), min(3 * across, 170) if rows[0][0] < 0 else None, max(ends, default=highest))


class _Target:
    def __init__(self, array: Array, shape: Shape) -> None:
        assert array.aim is not None
        self.sky = sky = Sky(array.replace(weights=None))
        cap = wanted_region(sky, sky.local(unit_vectors(*array.aim))).cap
        if not sky.can_search(cap, precise=True, share=0.05):
            raise InputError(f"an aperture of {sky.geometry.aperture:.4g} λ has too many sidelobes to shape")
        self.zones = ShapeZones(sky, shape, cap)
        # Weights can choose the polarisation only where the elements differ in theirs.
        self.holds_polarization = array.beam.polarization != "auto" and array.is_polarised and not sky.radiator.alike

    def _samples(self, vectors: np.ndarray) -> Samples:
        """The limits in these directions. Those on the cross-polar field, if there are any, come last."""
        samples = Samples(vectors, *self.zones.bounds(vectors), np.zeros(len(vectors), bool))
        if not (self.holds_polarization and samples.lower.any()):
            return samples
        lit = samples.picked(samples.lower > 0)
        co, cross = (self.sky.radiator.rows(lit.vectors, name)[:, 0] for name in ("co", "cross"))
        left = np.abs(np.sum(cross * np.exp(-1j * np.angle(co)), axis=1))  # By a beam steered to each direction.
        share = np.clip(_CROSS_POLAR_ROOM * left / (np.hypot(left, np.abs(co).sum(axis=1)) + 1e-300), _CROSS_POLAR, 1)
        return samples.joined(lit._replace(lower=0 * lit.lower, upper=share * lit.upper, crossed=~lit.crossed))

    def first(self) -> Samples:
        sky, cap = self.sky, self.zones.cap
        if sky.conical:
            return self._samples(np.vstack(self.zones.curves(1.5 * sky.step)))
        index = (
            np.arange(count := min(math.ceil(4 * (1 - math.cos(cap.radius)) / sky.step**2), 12 * len(sky.array))) + 0.5
        )
        spread = small_circle(cap.axis, np.arccos(1 - (1 - math.cos(cap.radius)) * index / count), GOLDEN_ANGLE * index)
        return self._samples(np.vstack([spread, *self.zones.curves(0.6 * sky.step)]))

    def operator(self, samples: Samples) -> Linear:
        return field_operator(self.sky.radiator, samples.vectors, samples.crossed)

    def extremes(self, weights: np.ndarray, scale: float) -> tuple[Samples, np.ndarray]:
        sky = Sky(self.sky.array.replace(weights=np.where(weights == 0, 1e-300, weights)), self.sky.geometry)
        vectors = self.zones.extremes(sky)
        samples, levels = self._samples(vectors), sky.level(vectors) * np.abs(weights).sum()
        if samples.crossed.any():
            cross = self.sky.radiator.rows(samples.vectors[samples.crossed], "cross")[:, 0]
            levels = np.r_[levels, np.abs(cross @ weights)]
        return samples, levels


def shaped(array: Array, parameters: ShapedParameters, job: Job) -> Result:
    check_size(array, _MOST_ELEMENTS, "a shaped beam")
    assert array.aim is not None
    weighting, array = (
        Weighting(array, parameters.phase_only, parameters.amplitude_range),
        synthesised(array, array.weights),
    )
    field_rows(array, [])  # Refuses a direction with no field.
    shape = _shape(parameters, *_plain_widths(array))
    target = _Target(array, shape)
    samples = target.first()
    if not (lit := samples.lower > 0).any() or not samples.scaled.any():
        field = {"flat": "beam_radius", "cosecant": "cosecant", "table": "limits"}[parameters.kind]
        raise InputError("leaves no region outside the beam" if lit.any() else "puts the beam out of sight", field)
    beam, wanted = target.operator(samples.picked(lit)), np.sqrt(samples.lower * samples.upper)[lit]
    k, extents = samples.vectors[lit] - target.zones.aim, target.sky.radiator.sources.half_extent
    steered = beam.forward(
        target.sky.radiator.rows(target.zones.aim, "co" if array.is_polarised else "total")[0, 0].conj()
    )
    parts = np.ones((len(k), 1)) if steered.shape[1] == 1 else normalised(np.abs(steered) + 1e-30)
    co_polar = target.sky.radiator.rows(samples.vectors[lit], "co")[:, 0] if target.holds_polarization else None

    def start(index: int, random: np.random.Generator) -> np.ndarray:
        """Woodward's sum of beams, each from its own part of the aperture, which is how phases spread a beam."""
        spread = random.uniform(0, 1.2) if index else 0.8 * (not weighting.is_free)
        turns = (
            spread * (k * k / (2 * np.abs(k).max(axis=0) + 1e-9)) @ extents
            + bool(index) * k @ (random.normal(size=3) * extents) / 4
        )
        field = wanted * phasors(turns)
        weights = beam.adjoint(parts * field[:, None]) if co_polar is None else field @ co_polar.conj()
        weights = weights * phasors(random.normal(size=len(array)) * (0.002 + bool(index) * 0.3 * random.random() ** 2))
        weights = weighting.weights(weighting.variables(weights))
        return weights * wanted.mean() / np.linalg.norm(beam.forward(weights), axis=1).mean()

    found = best_of(Goal(target, weighting), samples, start, parameters, job)
    weights = found.weights / np.abs(found.weights).max()
    made = array.replace(weights=weights, beam=replace(array.beam, kind="shaped", shape=shape))
    metrics, warnings = analyze(made), []
    if found.excess > 1 and (parameters.kind == "table" or (metrics.ripple_db or 0) > parameters.ripple):
        warnings.append(
            f"The beam misses its limits by {decibels(found.excess):.3g} dB, "
            f"with a ripple of {metrics.ripple_db:.3g} dB. {NO_PROOF}"
        )
    over = (
        float(decibels(found.scale))
        if parameters.kind == "table"
        else (metrics.peak_sidelobe_db or -300) - (parameters.sidelobe or 0)
    )
    if over > 0:
        warnings.append(f"The level outside the beam is {over:.2f} dB over its limit. {NO_PROOF}")
    figures = {
        "outside_level_db": metrics.peak_sidelobe_db,
        "amplitude_range_db": -float(decibels(np.abs(weights).min())),
    }
    return Result(
        made, figures=figures | ({"mask_margin_db": -over} if parameters.kind == "table" else {}), warnings=warnings
    )


def _plain_widths(array: Array) -> tuple[float, float]:
    assert array.aim is not None
    sky = Sky(array.replace(weights=None, feed=None).steered(*array.aim))
    tangents = sky.local(np.array([tangent_at(array.aim, turn) for turn in (0, 90)]))
    widths = np.minimum(np.degrees(half_power_widths(sky, find_beam(sky), tangents)), 60).tolist()
    return (min(widths), min(widths)) if sky.conical else (widths[0], widths[1])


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
