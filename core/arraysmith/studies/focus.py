"""The near field: focus on a point, and map the response to a source on the plane through it."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from arraysmith.analysis.cuts import tangent_at
from arraysmith.base.compute import in_chunks, kernel
from arraysmith.base.directions import HALF_POWER, decibels, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option
from arraysmith.base.trig import cos_sin_64
from arraysmith.design.document import Design
from arraysmith.model.array import Array
from arraysmith.model.geometry import geometry_of, middle_of
from arraysmith.model.method import Findings, Graph, Method, Table, image, series

_MOST_SIDE, _SHOWN_SIDE, _MOST_TERMS = 2401, 301, 4e10
_MOST_CLIMBS = 200


class FocusStudy(Parameters):
    distance: float | None = option(
        None,
        "Distance",
        "From the array's centre to the focus, along the beam.",
        unit="λ",
        none="the aperture",
        gt=0,
        le=1e9,
    )
    width: float | None = option(
        None, "Width", "Of the square that is mapped.", unit="λ", none="the distance", gt=0, le=1e9
    )


class _Focused:
    """In a frame whose origin is the focus, with z along the beam."""

    def __init__(self, array: Array, distance: float) -> None:
        assert array.aim is not None
        axes = np.array([tangent_at(array.aim, 0), tangent_at(array.aim, 90), unit_vectors(*array.aim)])
        centred = array.positions - middle_of(array.positions)
        self.xyz = np.ascontiguousarray((centred @ axes.T - (0, 0, distance)).T)
        self.ranges, self.amplitudes = np.linalg.norm(self.xyz, axis=0), np.abs(array.weights)

    def level(self, x: ArrayLike, y: ArrayLike, z: ArrayLike = 0.0, spreading: bool = True) -> np.ndarray:
        places = np.stack(np.broadcast_arrays(x, y, z), axis=-1).astype(float)
        levels = np.empty(places.shape[:-1])
        terms = (self.xyz, self.ranges, self.amplitudes, spreading)
        in_chunks(
            _respond,
            levels.size,
            3.0 * levels.size * len(self.ranges),
            *terms,
            places.reshape(-1, 3),
            levels.reshape(-1),
        )
        return levels

    def tops(self, starts: np.ndarray, step: float, edge: float) -> tuple[np.ndarray, np.ndarray]:
        """Each start climbs on a stencil that shrinks whenever its middle is the highest."""
        stencil, steps = (
            np.indices((3, 3)).reshape(2, -1).T[[4, 0, 1, 2, 3, 5, 6, 7, 8]] - 1,
            np.full(len(starts), step / 2),
        )
        for _ in range(40):
            around = np.clip(starts[:, None] + steps[:, None, None] * stencil, -edge, edge)
            best = self.level(around[..., 0], around[..., 1]).argmax(axis=1)
            starts, steps = around[np.arange(len(best)), best], np.where(best, steps, steps / 2)
        return starts, self.level(*starts.T)


@kernel
def _respond(
    xyz: np.ndarray,
    ranges: np.ndarray,
    amplitudes: np.ndarray,
    spreading: bool,
    places: np.ndarray,
    levels: np.ndarray,
    start: int,
    stop: int,
) -> None:
    x, y, z = xyz[0], xyz[1], xyz[2]
    for m in range(start, stop):
        a, b, c, real, imag = places[m, 0], places[m, 1], places[m, 2], 0.0, 0.0
        for n in range(len(x)):
            way = math.sqrt((x[n] - a) ** 2 + (y[n] - b) ** 2 + (z[n] - c) ** 2)
            cos, sin = cos_sin_64(way - ranges[n])
            share = amplitudes[n] / (way if spreading else ranges[n])
            real, imag = real + share * cos, imag + share * sin
        levels[m] = math.hypot(real, imag)


def _reach(offsets: np.ndarray, ratios: np.ndarray) -> float | None:
    """Where the ratios first fall to half power."""
    if not (below := ratios < HALF_POWER).any() or not (at := int(below.argmax())):
        return None
    return float(np.interp(HALF_POWER, ratios[[at, at - 1]], offsets[[at, at - 1]]))


def study_focus(design: Design, parameters: FocusStudy, job: Job) -> Findings:
    from scipy.ndimage import maximum_filter

    array = design.array
    aperture = max(geometry_of(array.positions).aperture, 1.0)
    distance = parameters.distance or aperture
    focused, width = _Focused(array, distance), parameters.width or distance
    if (nearest := -float(focused.xyz[2].max())) < 1e-3:
        raise InputError(f"must be over {distance - nearest:.4g} λ, or the focal plane cuts the array", "distance")
    side = 2 * math.ceil(max(3 * width * min(aperture / nearest, 2), _SHOWN_SIDE // 2)) + 1
    if side > _MOST_SIDE or side * side * len(array) > _MOST_TERMS:
        raise InputError("holds too many lobes to map: make it narrower", "width")
    axis, step = np.linspace(-width / 2, width / 2, side), width / (side - 1)
    levels = focused.level(axis, axis[:, None])
    rows, columns = np.nonzero(levels >= maximum_filter(levels, 3, mode="nearest"))
    highest = np.argsort(-levels[rows, columns])[:_MOST_CLIMBS]
    places, tops = focused.tops(np.c_[axis[columns[highest]], axis[rows[highest]]], step, width / 2)
    spot, peak = places[tops.argmax()], float(tops.max())
    between = spot + (places - spot)[:, None] * np.linspace(0, 1, 17)[:, None]
    sidelobes = tops[focused.level(between[..., 0], between[..., 1]).min(axis=1) < tops * (1 - 1e-6)]

    offsets = 0.02 * distance / aperture * 1.01 ** np.arange(900)
    rays = (spot @ (1, 1j)) + np.exp(1j * np.arange(72) * np.pi / 36)[:, None] * offsets
    reaches = np.array([_reach(offsets, ray / peak) for ray in focused.level(rays.real, rays.imag)], float)
    widths = reaches.reshape(2, -1).sum(axis=0)
    widths = widths[np.isfinite(widths)]
    # Along the beam the spreading would hide the focus, so it is left out there.
    shares, centre = np.geomspace(1e-7, 1, 2000)[:-1], float(focused.level(0, 0, spreading=False))
    paths = (-nearest * shares, distance * shares / (1 - shares))
    axial = [focused.level(0, 0, path, spreading=False) / centre for path in paths]
    near, far = (_reach(*pair) for pair in zip(paths, axial, strict=True))
    lengths = {
        "distance": distance,
        "spot_width": float(widths.max()) if len(widths) else None,
        "spot_width_min": float(widths.min()) if len(widths) else None,
        "depth_of_focus": None if near is None or far is None else far - near,
    }
    figures: dict[str, Any] = {"peak_sidelobe_db": float(decibels(sidelobes.max() / peak)) if len(sidelobes) else None}
    for scale, unit in {1.0: "wl"}.items() if array.wavelength is None else ((1.0, "wl"), (array.wavelength, "m")):
        figures |= {f"{name}_{unit}": value and value * scale for name, value in lengths.items()}

    stride = -(-side // _SHOWN_SIDE)
    picked = slice(side // 2 % stride, None, stride)
    shown, x = decibels(levels[picked, picked] / peak, -120), axis[picked] * scale
    name, along = "λ" if unit == "wl" else unit, np.r_[paths[0][::-1], paths[1]]
    kept = np.abs(along) < 2 * distance
    graphs = [
        Graph(
            title="Focal plane",
            x_label=f"x ({name})",
            y_label=f"y ({name})",
            series=[],
            image=image("Level (dB)", x, x, np.maximum(shown, -40), True),
        ),
        Graph(
            title="Along the beam, without the spreading",
            x_label=f"Distance ({name})",
            y_label="Level (dB)",
            series=[series("", (distance + along[kept]) * scale, decibels(np.r_[axial[0][::-1], axial[1]][kept], -40))],
        ),
    ]
    cells = np.c_[np.tile(x, len(x)), np.repeat(x, len(x)), shown.ravel()].round(9).tolist()
    remarks = {
        "The elements are taken as isotropic points, without their pattern or coupling.": array.is_coupled
        or not array.element.is_isotropic,
        "Focusing replaces all phases: only the amplitudes of this beam count.": abs(array.unsteered().sum())
        < 0.999 * np.abs(array.weights).sum(),
        "The highest lobe is not the one at the focus.": focused.level(*np.outer(spot, np.linspace(0, 1, 33))).min()
        < 0.99 * focused.level(0, 0),
    }
    table = Table(title="Focal plane", columns=[f"x_{unit}", f"y_{unit}", "level_db"], rows=cells)
    return Findings(
        figures=figures, warnings=[text for text, holds in remarks.items() if holds], tables=[table], graphs=graphs
    )


METHOD = Method(
    name="focus",
    title="Near-field focus",
    summary="Focus at a distance, and map the response on that plane: sidelobes, spot width and depth of focus.",
    parameters=FocusStudy,
    run=study_focus,
    labels={"peak_sidelobe_db": "Peak sidelobe"}
    | {
        f"{name}_{unit}": title + suffix
        for name, title in (
            ("distance", "Distance"),
            ("spot_width", "Spot width"),
            ("depth_of_focus", "Depth of focus"),
        )
        for unit, suffix in (("m", ""), ("wl", " in λ"))
    },
)
