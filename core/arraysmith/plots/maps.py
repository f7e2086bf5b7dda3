"""The pattern as a map: over azimuth and elevation, and over (u, v)."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon
from matplotlib.transforms import Bbox, TransformedBbox

from arraysmith.analysis.matching import realized_gain_dbi
from arraysmith.base.directions import Direction, decibels, direction_of, frames, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.design.document import Analysed
from arraysmith.model.envelope import Envelope
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Graph, image
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.field import pattern_grid
from arraysmith.plots.graphs import graphs
from arraysmith.plots.style import (
    BEAM_COLOUR,
    LEVEL_COLOURS,
    SIDELOBE_COLOUR,
    Display,
    Drawing,
    Live,
    add_legend,
    message,
)

_UV_SIDE, _QUICK_SIDE = 451, 141


def marks_of(analysed: Analysed) -> dict[str, Direction]:
    metrics = analysed.metrics
    marks = {"Beam": (metrics.beam_theta_deg, metrics.beam_phi_deg)}
    if metrics.sidelobe_theta_deg is not None and metrics.sidelobe_phi_deg is not None:
        marks["Peak sidelobe"] = (metrics.sidelobe_theta_deg, metrics.sidelobe_phi_deg)
    return marks


def point_and_read(
    axes: Axes, towards: Callable[[float, float], Direction | None], read: Callable[[float, float], str]
) -> None:
    """Give the axes a read-out, and a way to tell the window which direction was clicked."""
    axes.format_coord = read  # type: ignore[method-assign, assignment]
    axes.direction_at = towards  # type: ignore[attr-defined]


def _shown(ratio: np.ndarray, display: Display) -> np.ndarray:
    return decibels(ratio, display.floor).astype(np.float32) if display.scale == "dB" else ratio


def _image(
    axes: Axes, values: np.ndarray, extent: tuple[float, float, float, float], display: Display, **style: Any
) -> None:
    in_db = display.scale == "dB"
    limits = {"vmin": display.floor, "vmax": 0} if in_db else {"vmin": 0, "vmax": 1}
    image = axes.imshow(
        values, extent=extent, cmap=LEVEL_COLOURS, interpolation_stage="data", gid="map", **limits, **style
    )
    axes.figure.colorbar(
        image,
        cax=axes.inset_axes((1.015, 0, 0.035 if "aspect" not in style else 0.014, 1)),
        label="Level (dB)" if in_db else "Field ratio",
    )


def _mark(axes: Axes, places: dict[str, Any], **placement: Any) -> None:
    styles = zip(places.items(), "o^", (BEAM_COLOUR, SIDELOBE_COLOUR), strict=False)
    handles = [
        axes.plot(*place, shape, mfc="none", mec=colour, ms=10, mew=1.5, gid=name)[0]
        for (name, place), shape, colour in styles
    ]
    for handle in handles:  # A mark on the edge is drawn whole.
        handle.set_clip_box(TransformedBbox(Bbox([[-0.02, -0.06], [1.02, 1.06]]), axes.transAxes))
        handle.set_in_layout(False)
    if placement:
        add_legend(axes, handles, list(places), **placement)


def _undersampled(analysed: Analysed, step: float) -> str:
    return " (lobes are finer than this map)" if analysed.metrics.aperture_wl * step > 1 else ""


def azimuth_elevation_map(analysed: Analysed, display: Display, quick: bool = False) -> Drawing:
    fine = 1 if quick else 2
    ratio = np.abs(
        analysed.radiator().on_grid(np.linspace(0, np.pi, 180 * fine + 1), np.radians(np.arange(360 * fine) / fine))
    )
    ratio, marks = (np.c_[ratio, ratio[:, :1]] / analysed.peak_level).astype(np.float32), marks_of(analysed)
    # The data run from −180° to 360°, so that they fit both ranges of the axis, and no beam is split by its ends.
    places = {name: ([phi, phi - 360], [90 - theta] * 2) for name, (theta, phi) in marks.items()}
    values = _shown(ratio, display)
    values = np.hstack([values[:, 180 * fine : -1], values])
    left = -180 if 1 < marks["Beam"][0] < 179 and abs(marks["Beam"][1] - 180) > 150 else 0

    def towards(azimuth: float, elevation: float) -> Direction:
        return min(max(90 - elevation, 0), 180), azimuth % 360

    def read(azimuth: float, elevation: float) -> str:
        theta, phi = towards(azimuth, elevation)
        level = decibels(ratio[round(fine * theta), round(fine * phi)])
        return f"az {phi:.1f}°, el {90 - theta:.1f}° (θ {theta:.1f}°): {level:.1f} dB"

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        _image(axes, values, (-180.25, 360.25, -90.25, 90.25), display, aspect="auto")
        axes.set(xticks=range(left, left + 361, 45), yticks=range(-90, 91, 45), ylabel="Elevation (°)")
        axes.set(xlim=(left - 0.25, left + 360.25), ylim=(-90.25, 90.25))
        axes.set_xlabel("Azimuth φ (°)" + _undersampled(analysed, np.radians(0.5)))
        _mark(axes, places, loc="lower right", ncols=2)
        point_and_read(axes, towards, read)

    return Live(draw, {"map": values} | places, ("map", display))


def _sector_outlines(analysed: Analysed, basis: np.ndarray) -> list[np.ndarray]:
    """As u + jv: the scan sector's edge, and the edge of all the k that its beams can see. Empty with no sector."""
    design = analysed.design
    sector, about = design.requirements.scan_sector, design.requirements.scan_about
    for step in (design.recipe.hardware.layout, design.recipe.hardware.feed):
        if step and sector is None and "scan_sector_deg" in design.figures:
            sector, about = step.parameters.get("scan_sector"), step.parameters.get("scan_about")
    if not (sector := sector or design.figures.get("scan_sector_deg")):
        return []
    envelope = Envelope.of(sector, about, geometry=geometry_of(design.array.positions))
    envelope, turns = replace(envelope, axes=envelope.axes @ basis.T), np.radians(np.arange(0, 360, 3))
    if envelope.widest_from(np.eye(3)[2]) > 90:
        envelope = Envelope.of(90.0)
    return [
        envelope.vectors(envelope.edge(len(turns))) @ np.array([1, 1j, 0]),
        envelope.reach(turns) * np.exp(1j * turns),
    ]


def uv_map(analysed: Analysed, display: Display, quick: bool = False) -> Drawing:
    """With a scan sector, it goes on beyond the visible circle to the lobes that scanning would bring in."""
    array, marks = analysed.design.array, marks_of(analysed)
    geometry, radiator = geometry_of(array.positions), analysed.radiator()
    basis = frames(geometry.normal) if geometry.kind == "flat" else np.eye(3)
    side = 1 if unit_vectors(*marks["Beam"]) @ basis[2] > -1e-9 else -1
    continues = radiator.isotropic and geometry.kind != "volume"
    outlines = _sector_outlines(analysed, basis)
    sector, edge = bool(outlines), float(np.abs(outlines[0]).max()) if outlines else 0.0
    continues, count = continues and sector and not array.feed, _QUICK_SIDE if quick else _UV_SIDE
    reach = 1.03 + edge * continues
    u, v = np.meshgrid(*[np.linspace(-reach, reach, count)] * 2)
    vectors = np.stack([u, v, side * np.sqrt(np.maximum(1 - u * u - v * v, 0))], axis=-1) @ basis
    ratio, visible = np.full(u.shape, np.nan, np.float32), (u * u + v * v <= 1) | continues
    field = array_factor(radiator.sources, vectors[visible]) if continues else radiator.at(vectors[visible])
    ratio[visible] = np.abs(field) / analysed.peak_level

    local = {name: basis @ unit_vectors(*direction) for name, direction in marks.items()}
    places = {name: ([x], [y]) for name, (x, y, z) in local.items() if z * side > -1e-6}
    values = _shown(ratio, display)

    def towards(x: float, y: float) -> Direction | None:
        return direction_of(np.array([x, y, side * np.sqrt(1 - x * x - y * y)]) @ basis) if x * x + y * y <= 1 else None

    def read(x: float, y: float) -> str:
        row, column = (int(np.clip(round((t / reach + 1) * (count - 1) / 2), 0, count - 1)) for t in (y, x))
        direction = towards(x, y)
        where = "θ {:.1f}°, φ {:.1f}°".format(*direction) if direction else "not visible"
        return f"u {x:.3f}, v {y:.3f} ({where})" + (
            f": {decibels(ratio[row, column]):.1f} dB" if visible[row, column] else ""
        )

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        _image(axes, values, (-reach, reach, -reach, reach), display, origin="lower")
        axes.add_patch(Circle((0, 0), 1, fill=False, color="white" if continues else "grey", lw=1))
        for outline in outlines[: 1 + continues]:
            axes.add_patch(Polygon(np.c_[outline.real, outline.imag], fill=False, color="white", lw=0.9, ls="--"))
        axes.set(
            xlabel="u" + _undersampled(analysed, 2 * reach / _UV_SIDE), ylabel="v", xticks=[-1, 0, 1], yticks=[-1, 0, 1]
        )
        _mark(axes, places)
        point_and_read(axes, towards, read)

    return Live(draw, {"map": values} | places, ("uv", display, reach))


def port_map(analysed: Analysed, display: Display) -> Drawing:
    """The realised gain of one port, with the others in matched loads."""
    array = analysed.design.array
    if not array.is_coupled:
        return message("Only coupled elements have a pattern for each port: wire dipoles, or a solver's results.")
    if display.port > len(array):
        raise InputError(f"must be at most {len(array)}, the count of ports", "port")
    alone = array.replace(weights=np.arange(len(array)) == display.port - 1)
    theta, phi = np.arange(181.0), np.arange(361.0)
    field = pattern_grid(alone, theta[::-1], phi, polarization=analysed.design.recipe.conditions.polarization)
    gain = decibels(field) + realized_gain_dbi(1.0, np.ones(1))
    shown = image("Realised gain (dBi)", phi, theta - 90, np.maximum(gain, gain.max() + display.floor))
    title = f"Embedded pattern of port {display.port}, at most {gain.max():.2f} dBi"
    return graphs([Graph(title=title, x_label="Azimuth φ (°)", y_label="Elevation (°)", series=[], image=shown)])
