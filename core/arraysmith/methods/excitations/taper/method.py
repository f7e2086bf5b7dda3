"""Amplitude tapers, applied by position."""

import math
import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from arraysmith.analysis.beam import find_beam
from arraysmith.analysis.sidelobes import peak_sidelobe
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import decibels, direction_of, frames
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option
from arraysmith.methods.excitations.taper import distributions
from arraysmith.model.array import Array
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Method, Preset, Result
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.retuning import ideal

_DESIGNED = ("taylor", "taylor-circular", "chebyshev", "bayliss")
_SLACK_DB = 2.0


class TaperParameters(Parameters):
    kind: Literal[
        "taylor", "taylor-circular", "chebyshev", "hamming", "hann", "kaiser", "cosine-pedestal", "bayliss"
    ] = option("taylor", "Taper", "Chebyshev is Dolph's; Bayliss gives a difference pattern, with a null on the aim.")
    sidelobe: float = option(
        -30.0, "Sidelobe level", "The design level.", unit="dB", ge=-150, le=150, when={"kind": _DESIGNED}
    )
    nbar: int | None = option(
        None, "n̄", "How many sidelobes stay near the design level.", none="by level", ge=2, le=60,
        when={"kind": ("taylor", "taylor-circular", "bayliss")},
    )  # fmt: skip
    beta: float = option(4.0, "β", "Of the Kaiser window.", ge=0, le=50, when={"kind": ("kaiser",)})
    pedestal: float = option(
        0.3, "Pedestal", "The amplitude at the edge.", ge=0, le=1, when={"kind": ("cosine-pedestal",)}
    )
    power: float = option(1.0, "Power", "Of the cosine.", gt=0, le=20, when={"kind": ("cosine-pedestal",)})
    plane: Literal["x", "y"] = option(
        "x", "Difference along", "The axis along which the sign changes.", when={"kind": ("bayliss",)}
    )
    shape: Literal["auto", "separable", "radial"] = option(
        "auto", "Applied", "Along each axis, or by distance from the centre; auto goes by the outline."
    )


@dataclass(frozen=True)
class _Axis:
    """Positions along one axis, from −1 at one end element to 1 at the other."""

    t: np.ndarray
    count: int  # Of distinct positions; for an irregular layout, of a regular one as dense.
    regular: bool
    reach: float  # Of the end elements, in an aperture that extends half a spacing beyond them.

    @property
    def in_cells(self) -> np.ndarray:
        return self.t * self.reach


def _axes(array: Array) -> tuple[list[_Axis], str]:
    geometry = geometry_of(array.positions)
    basis = {"flat": frames(geometry.normal)[:2], "volume": np.eye(3)}.get(geometry.kind, geometry.long_axis[None])
    along = basis @ (array.positions - array.positions.mean(axis=0)).T
    if geometry.kind == "flat":  # A rectangle may be turned in its plane: its own axes enclose the least area.
        turns = np.exp(
            -1j
            * np.r_[
                0,
                np.angle(np.diff(along[0, :50] + 1j * along[1, :50])) % (np.pi / 2),
                np.radians(np.arange(90)),
            ]
        )
        points = along[0] + 1j * along[1]
        areas = np.array([np.ptp((z := points * turn).real) * np.ptp(z.imag) for turn in turns])
        turned = points * turns[areas.argmin() if areas.min() < 0.9 * areas[0] else 0]
        along = np.array([turned.real, turned.imag])
    extents = np.maximum(np.ptp(along, axis=1), 1e-12)
    pitch = (extents.prod() / len(array)) ** (1 / len(along))
    axes = []
    for values, extent in zip(along, extents, strict=True):
        t = 2 * (values - values.min()) / extent - 1
        gaps = np.diff(np.sort(t))
        gaps = gaps[gaps > 1e-4 * min(1, 2 * pitch / extent)]
        regular = bool(len(gaps)) and np.ptp(gaps) < 0.01 * gaps.max()
        count = len(gaps) + 1 if regular else max(round(extent / pitch), 2)
        axes.append(_Axis(t, count, regular, 1 - 1 / count))
    return axes, geometry.kind


def _profile(parameters: TaperParameters, axis: _Axis, radial: bool, odd: bool) -> np.ndarray:
    kind, depth, t = parameters.kind, abs(parameters.sidelobe), axis.t
    # The least n̄ whose distribution falls all the way to the edge.
    nbar = parameters.nbar or max(4, math.ceil(2 * (math.acosh(10 ** (depth / 20)) / math.pi) ** 2 + 0.5)) + (
        kind == "bayliss"
    )
    if odd:
        return (distributions.bayliss_disc if radial else distributions.bayliss_line)(axis.in_cells, depth, nbar)
    if kind in ("taylor", "taylor-circular", "bayliss"):
        return (distributions.taylor_disc if kind == "taylor-circular" else distributions.taylor_line)(
            axis.in_cells, depth, nbar
        )
    if kind == "chebyshev":
        from scipy.signal.windows import chebwin

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # About spectral analysis, which this is not.
            window = chebwin(axis.count, depth)
        return (
            window[np.rint((t + 1) / 2 * (axis.count - 1)).astype(int)]
            if axis.regular
            else np.interp(t, np.linspace(-1, 1, axis.count), window)
        )
    if kind == "kaiser":
        return np.i0(parameters.beta * np.sqrt(np.maximum(1 - t * t, 0)))
    pedestal, power = {"hamming": (0.08, 2.0), "hann": (0.0, 2.0)}.get(kind, (parameters.pedestal, parameters.power))
    return pedestal + (1 - pedestal) * np.maximum(np.cos(np.pi * t / 2) - 1e-15, 0) ** power


def taper(array: Array, parameters: TaperParameters, job: Job) -> Result:
    kind, depth = parameters.kind, abs(parameters.sidelobe)
    low, high = distributions.BAYLISS_RANGE_DB if kind == "bayliss" else (10.0, 150.0)
    if kind in _DESIGNED and not low <= depth <= high:
        raise InputError(f"must lie between −{high:g} and −{low:g} dB for this taper", "sidelobe")
    axes, shape = _axes(array)
    if shape == "point":
        raise InputError("a taper needs elements at two or more positions", "kind")
    radius = np.sqrt(sum(axis.t**2 for axis in axes))
    is_round = shape != "line" and radius.max() < 1.2
    radial = shape != "line" and (
        parameters.shape == "radial" or kind == "taylor-circular" or (parameters.shape == "auto" and is_round)
    )
    odd_axis = min("xy".index(parameters.plane), len(axes) - 1) if kind == "bayliss" else None
    if radial:
        # In units of their own spread, the points of an evenly filled disc end at 2, however ragged its edge.
        spread = np.array([(axis.t - axis.t.mean()) / axis.t.std() for axis in axes])
        distance, cells = np.linalg.norm(spread, axis=0), round(len(array) ** (1 / len(axes)) * 1.13) + 1
        along_radius = _Axis(distance / distance.max(), cells, False, min(distance.max() / 2, 1.0))
        amplitudes = _profile(parameters, along_radius, True, odd_axis is not None)
        if odd_axis is not None:
            amplitudes = amplitudes * spread[odd_axis] / np.maximum(distance, 1e-12)
    else:
        amplitudes = np.prod(
            [_profile(parameters, axis, False, index == odd_axis) for index, axis in enumerate(axes)], axis=0
        )
    if np.abs(amplitudes).max() < 1e-9:
        raise InputError("every element lies on the edge, where this taper is zero", "kind")
    amplitudes = amplitudes / np.abs(amplitudes).max()
    assert array.aim is not None
    if kind == "bayliss":
        tapered = array.pointed(amplitudes, array.aim, kind="difference", others=())
    else:
        tapered = array.replace(weights=amplitudes * np.exp(1j * np.angle(array.weights)))
    figures: dict[str, Any] = {}
    field = float(amplitudes.sum())
    notes = _misfits(parameters, axes, shape, is_round, radial, radius)
    level = float(decibels(ratio)) if kind in _DESIGNED and (ratio := peak_sidelobe(tapered)) else None
    if tapered.beam.kind == "difference":
        sky = Sky(tapered)
        field = abs(array_factor(sky.radiator.sources, find_beam(sky).vector, precise=True).item())
        field, figures["difference_sidelobe_db"] = field * float(np.abs(amplitudes).sum()), level
    if level is not None and level > _SLACK_DB - depth:
        notes.append(_advice(tapered, level, depth))
    efficiency = field**2 / (len(array) * float(np.sum(amplitudes**2)))
    figures |= {"taper_efficiency": efficiency, "taper_loss_db": -10 * math.log10(max(efficiency, 1e-30))}
    return Result(tapered, figures=figures, warnings=notes)


def _misfits(
    parameters: TaperParameters,
    axes: list[_Axis],
    shape: str,
    is_round: bool,
    radial: bool,
    radius: np.ndarray,
) -> list[str]:
    kind, count = parameters.kind, len(radius)
    full = all(axis.regular for axis in axes) and math.prod(axis.count for axis in axes) == count
    rules = {
        "All elements are equally far from the centre, so a radial taper does nothing.": radial
        and np.ptp(radius) < 0.02,
        "Tapers are made for lines and planes, and do not suit a volume array.": shape == "volume",
        "Dolph-Chebyshev weights suit only a full, evenly spaced line or rectangle.": kind == "chebyshev"
        and (radial or not full),
        "The linear Taylor taper does not suit a round outline: use taylor-circular.": kind == "taylor"
        and is_round
        and shape == "flat",
        "The circular Taylor taper suits only a round outline: use taylor.": kind == "taylor-circular" and not is_round,
        "This taper expects an evenly filled aperture, and does not suit so uneven a layout.": shape != "volume"
        and _is_uneven(axes, full),
    }
    return [text for text, applies in rules.items() if applies][:1]


def _is_uneven(axes: list[_Axis], full: bool) -> bool:
    """Whether the distance to the nearest neighbours varies much."""
    from scipy.spatial import cKDTree

    points = np.array([axis.t * axis.count for axis in axes]).T
    if full or len(points) < 8:
        return False
    distances = cKDTree(points).query(points, k=[2, 3])[0].mean(axis=1)
    return bool(distances.std() > 0.15 * distances.mean())


def _advice(tapered: Array, level: float, depth: float) -> str:
    """Names what keeps the taper from its design level: the element, the scan or the layout."""

    def meets(array: Array) -> bool:
        return float(decibels(peak_sidelobe(array))) <= _SLACK_DB - depth

    plain, reach = ideal(tapered), f"sidelobes reach {level:.1f} dB, not −{depth:g} dB"
    if tapered.is_coupled and meets(plain):
        cause = f"Coupling and the ports' own patterns disturb the taper, so the {reach}."
    elif not tapered.element.is_isotropic and meets(plain):
        cause = f"The element pattern weakens the beam more than the sidelobes, so the {reach}."
    elif meets(plain.steered(*direction_of(geometry_of(plain.positions).normal))):
        cause = f"Scanning this far brings in a grating lobe or its skirt, so the {reach}."
    else:
        cause = f"The taper does not suit this layout: its {reach}."
    return f"{cause} Mask synthesis finds the lowest possible."


METHOD = Method(
    name="taper",
    title="Taper",
    summary="Lower sidelobes on a filled line or plane, for a wider beam and a little directivity.",
    parameters=TaperParameters,
    run=taper,
    presets={
        "taylor-30": Preset({}),
        "chebyshev-40": Preset({"kind": "chebyshev", "sidelobe": -40}),
        "circular-taylor-30": Preset({"kind": "taylor-circular"}),
        "monopulse-difference": Preset({"kind": "bayliss"}),
    },
    labels={
        "taper_efficiency": "Taper efficiency",
        "taper_loss_db": "Taper loss",
    },
    is_fixed=True,
    view="cuts",
)
