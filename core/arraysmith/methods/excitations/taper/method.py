"""Amplitude tapers, applied by position.

A separable taper is the product of one profile along each axis of the aperture, and a radial one is a profile of the
distance from the centre. Either replaces the amplitudes and keeps the phases. Its efficiency is |F|²/(NΣ|w|²), with the
array factor F at the beam's peak, which for a sum beam is Σ|w|.
"""

import math
import warnings
from typing import Any, Literal

import numpy as np

from arraysmith.analysis.beam import find_beam
from arraysmith.analysis.sidelobes import peak_sidelobe
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option
from arraysmith.methods.excitations.taper import distributions
from arraysmith.methods.excitations.taper.advice import missed_level, unsuitability
from arraysmith.methods.excitations.taper.aperture import Aperture, Axis
from arraysmith.model.array import Array
from arraysmith.model.method import Method, Preset, Result
from arraysmith.pattern.engine import array_factor

# The kinds that are designed for a sidelobe level, and the depths that all but Bayliss's take.
_DESIGNED = ("taylor", "taylor-circular", "chebyshev", "bayliss")
_DEPTH_RANGE_DB = (10.0, 150.0)
# The pedestal and the power of the windows that are a cosine on a pedestal.
_RAISED_COSINES = {"hamming": (0.08, 2.0), "hann": (0.0, 2.0)}


class TaperParameters(Parameters):
    """The kind of taper, its own settings, and how it is laid over the aperture."""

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


def taper(array: Array, parameters: TaperParameters, job: Job) -> Result:
    """The array with the taper's amplitudes, the largest of which is 1, and with the taper's efficiency."""
    _check_level(parameters)
    aperture = Aperture(array.positions)
    if aperture.kind == "point":
        raise InputError("a taper needs elements at two or more positions", "kind")
    is_radial = _is_radial(parameters, aperture)
    amplitudes = _radial(parameters, aperture) if is_radial else _separable(parameters, aperture)
    largest = np.abs(amplitudes).max()
    if largest < 1e-9:
        raise InputError("every element lies on the edge, where this taper is zero", "kind")
    amplitudes = amplitudes / largest
    assert array.aim is not None
    if parameters.kind == "bayliss":
        tapered = array.pointed(amplitudes, array.aim, kind="difference", others=())
    else:
        tapered = array.replace(weights=amplitudes * np.exp(1j * np.angle(array.weights)))

    notes = [unsuitability(parameters.kind, aperture, is_radial)]
    sidelobe = peak_sidelobe(tapered) if parameters.kind in _DESIGNED else None
    level_db = float(decibels(sidelobe)) if sidelobe else None
    if level_db is not None:
        notes.append(missed_level(tapered, level_db, abs(parameters.sidelobe)))
    return Result(tapered, figures=_figures(tapered, amplitudes, level_db), warnings=[note for note in notes if note])


def _check_level(parameters: TaperParameters) -> None:
    least, most = distributions.BAYLISS_RANGE_DB if parameters.kind == "bayliss" else _DEPTH_RANGE_DB
    if parameters.kind in _DESIGNED and not least <= abs(parameters.sidelobe) <= most:
        raise InputError(f"must lie between −{most:g} and −{least:g} dB for this taper", "sidelobe")


def _is_radial(parameters: TaperParameters, aperture: Aperture) -> bool:
    if aperture.kind == "line":
        return False
    if parameters.kind == "taylor-circular" or parameters.shape == "radial":
        return True
    return parameters.shape == "auto" and aperture.is_round


def _difference_axis(parameters: TaperParameters, aperture: Aperture) -> int | None:
    """The index of the axis along which the sign changes, or None for a sum beam."""
    if parameters.kind != "bayliss":
        return None
    return min("xy".index(parameters.plane), len(aperture.axes) - 1)


def _separable(parameters: TaperParameters, aperture: Aperture) -> np.ndarray:
    """The product of a profile along each axis."""
    difference_axis = _difference_axis(parameters, aperture)
    profiles = []
    for index, axis in enumerate(aperture.axes):
        if index == difference_axis:
            profiles.append(distributions.bayliss_line(axis.in_aperture, *_depth_and_nbar(parameters)))
        else:
            profiles.append(_even_profile(parameters, axis))
    return np.prod(profiles, axis=0)


def _radial(parameters: TaperParameters, aperture: Aperture) -> np.ndarray:
    """A profile of the distance from the centre; for a difference beam, times the cosine of the azimuth."""
    axis, difference_axis = aperture.radial_axis(), _difference_axis(parameters, aperture)
    if difference_axis is None:
        return _even_profile(parameters, axis)
    profile = distributions.bayliss_disc(axis.in_aperture, *_depth_and_nbar(parameters))
    positions = aperture.standardised()
    return profile * positions[difference_axis] / np.maximum(np.linalg.norm(positions, axis=0), 1e-12)


def _depth_and_nbar(parameters: TaperParameters) -> tuple[float, int]:
    """The arguments of a Taylor or Bayliss distribution. Unless it is given, Bayliss's n̄ is one more than Taylor's."""
    depth_db = abs(parameters.sidelobe)
    if parameters.nbar:
        return depth_db, parameters.nbar
    nbar = distributions.usual_nbar(depth_db)
    return depth_db, nbar + 1 if parameters.kind == "bayliss" else nbar


def _even_profile(parameters: TaperParameters, axis: Axis) -> np.ndarray:
    """The amplitudes of a sum beam along one axis. Across its difference axis, a Bayliss taper is Taylor's."""
    kind, t = parameters.kind, axis.t
    if kind in ("taylor", "bayliss"):
        return distributions.taylor_line(axis.in_aperture, *_depth_and_nbar(parameters))
    if kind == "taylor-circular":
        return distributions.taylor_disc(axis.in_aperture, *_depth_and_nbar(parameters))
    if kind == "chebyshev":
        return _dolph_chebyshev(axis, abs(parameters.sidelobe))
    if kind == "kaiser":
        return np.i0(parameters.beta * np.sqrt(np.maximum(1 - t * t, 0)))
    pedestal, power = _RAISED_COSINES.get(kind, (parameters.pedestal, parameters.power))
    cosine = np.maximum(np.cos(np.pi * t / 2) - 1e-15, 0)  # Exactly zero at the ends, in spite of rounding.
    return pedestal + (1 - pedestal) * cosine**power


def _dolph_chebyshev(axis: Axis, depth_db: float) -> np.ndarray:
    """Dolph's weights, which exist only for even spacing. On an irregular axis they are interpolated."""
    from scipy.signal.windows import chebwin

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # About spectral analysis, which this is not.
        window = chebwin(axis.count, depth_db)
    if axis.is_regular:
        return window[np.rint((axis.t + 1) / 2 * (axis.count - 1)).astype(int)]
    return np.interp(axis.t, np.linspace(-1, 1, axis.count), window)


def _figures(tapered: Array, amplitudes: np.ndarray, sidelobe_db: float | None) -> dict[str, Any]:
    """The taper's efficiency and loss. Those of a difference beam are taken at the peak of a main lobe."""
    figures: dict[str, Any] = {}
    field = float(amplitudes.sum())
    if tapered.beam.kind == "difference":
        sky = Sky(tapered)  # Its fields are shares of Σ|w|.
        share = abs(array_factor(sky.radiator.sources, find_beam(sky).vector, precise=True).item())
        field = share * float(np.abs(amplitudes).sum())
        figures["difference_sidelobe_db"] = sidelobe_db
    efficiency = field**2 / (len(tapered) * float(np.sum(amplitudes**2)))
    return figures | {"taper_efficiency": efficiency, "taper_loss_db": -10 * math.log10(max(efficiency, 1e-30))}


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
