"""The pattern as a map: over azimuth and elevation, over (u, v), and for a single port."""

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
from arraysmith.design.document import Analysed, Design
from arraysmith.model.envelope import Envelope
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Graph, image
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.field import pattern_grid
from arraysmith.plots.graphs import graphs
from arraysmith.plots.limits import Curve
from arraysmith.plots.read_out import set_read_out
from arraysmith.plots.style import (
    BEAM_COLOUR,
    LEVEL_COLOURS,
    SIDELOBE_COLOUR,
    Display,
    Drawing,
    Live,
    add_legend_above,
    level_scale,
    message,
)

# Samples on a side of the (u, v) map, at rest and while a slider moves. They trade time against detail.
_UV_SIDE = 451
_QUICK_SIDE = 141
_UV_REACH = 1.03  # The visible circle, and a little room around it.
# A beam this near to an azimuth of 0° is shown on an axis from −180° to 180°, so that the ends do not split it.
_NEAR_SEAM_DEG = 30
# The marker and the colour of each mark.
_MARK_STYLES = {"Beam": ("o", BEAM_COLOUR), "Peak sidelobe": ("^", SIDELOBE_COLOUR)}


def azimuth_elevation_map(analysed: Analysed, display: Display, quick: bool = False) -> Drawing:
    """The pattern over the whole sphere, sampled every 0.5°, or every 1° if it is to be `quick`."""
    plot = _SphereMap(analysed, display, samples_per_deg=1 if quick else 2)
    return Live(plot.draw, {"map": plot.values} | plot.marks, ("map", display))


def uv_map(analysed: Analysed, display: Display, quick: bool = False) -> Drawing:
    """The pattern over the direction cosines, with the scan sector's outline. A `quick` map has fewer samples."""
    plot = _UvMap(analysed, display, _QUICK_SIDE if quick else _UV_SIDE)
    return Live(plot.draw, {"map": plot.values} | plot.marks, ("uv", display, plot.reach))


def port_map(analysed: Analysed, display: Display) -> Drawing:
    """The realised gain of one port, with the others in matched loads."""
    array = analysed.design.array
    if not array.is_coupled:
        return message("Only coupled elements have a pattern for each port: wire dipoles, or a solver's results.")
    if display.port > len(array):
        raise InputError(f"must be at most {len(array)}, the count of ports", "port")
    only_port = array.replace(weights=np.arange(len(array)) == display.port - 1)
    theta, phi = np.arange(181.0), np.arange(361.0)
    field = pattern_grid(only_port, theta[::-1], phi, polarization=analysed.design.recipe.conditions.polarization)
    unit_field_dbi = realized_gain_dbi(1.0, np.ones(1))
    gain = decibels(field) + unit_field_dbi
    shown = image("Realised gain (dBi)", phi, theta - 90, np.maximum(gain, gain.max() + display.floor))
    title = f"Embedded pattern of port {display.port}, at most {gain.max():.2f} dBi"
    return graphs([Graph(title=title, x_label="Azimuth φ (°)", y_label="Elevation (°)", series=[], image=shown)])


class _SphereMap:
    """The pattern over azimuth and elevation.

    Its `values` [θ, φ] run from −180° to 360° in φ, and each of its `marks` is there twice. They so fit both ranges of
    the axis, which are 0° to 360° and −180° to 180°.
    """

    def __init__(self, analysed: Analysed, display: Display, samples_per_deg: int) -> None:
        self._analysed = analysed
        self._display = display
        self._samples_per_deg = samples_per_deg
        theta = np.linspace(0, np.pi, 180 * samples_per_deg + 1)
        phi = np.radians(np.arange(360 * samples_per_deg) / samples_per_deg)
        field = np.abs(analysed.radiator().on_grid(theta, phi))
        self._ratio = (np.c_[field, field[:, :1]] / analysed.peak_level).astype(np.float32)  # From 0° to 360°.
        values = _on_scale(self._ratio, display)
        self.values = np.hstack([values[:, 180 * samples_per_deg : -1], values])
        self.marks: dict[str, Curve] = {}
        for name, (mark_theta, mark_phi) in _marked_directions(analysed).items():
            self.marks[name] = ([mark_phi, mark_phi - 360], [90 - mark_theta] * 2)

    def draw(self, figure: Figure) -> None:
        axes = figure.add_subplot()
        left = self._first_azimuth()
        # Every edge lies half a fine sample, or 0.25°, beyond the last one.
        _draw_levels(axes, self.values, (-180.25, 360.25, -90.25, 90.25), self._display, 0.014, aspect="auto")
        axes.set(xticks=range(left, left + 361, 45), yticks=range(-90, 91, 45), ylabel="Elevation (°)")
        axes.set(xlim=(left - 0.25, left + 360.25), ylim=(-90.25, 90.25))
        axes.set_xlabel("Azimuth φ (°)" + _undersampling_note(self._analysed, np.radians(0.5)))
        handles = _draw_marks(axes, self.marks)
        add_legend_above(axes, handles, list(self.marks))
        set_read_out(axes, self._text_at, self._direction_at)

    def _first_azimuth(self) -> int:
        """The left end of the axis, in degrees. A beam on a pole spans all azimuths, so either end would do."""
        metrics = self._analysed.metrics
        is_off_pole = 1 < metrics.beam_theta_deg < 179
        is_near_seam = abs(metrics.beam_phi_deg - 180) > 180 - _NEAR_SEAM_DEG
        return -180 if is_off_pole and is_near_seam else 0

    @staticmethod
    def _direction_at(azimuth: float, elevation: float) -> Direction:
        return min(max(90 - elevation, 0), 180), azimuth % 360

    def _text_at(self, azimuth: float, elevation: float) -> str:
        theta, phi = self._direction_at(azimuth, elevation)
        level = decibels(self._ratio[round(self._samples_per_deg * theta), round(self._samples_per_deg * phi)])
        return f"az {phi:.1f}°, el {90 - theta:.1f}° (θ {theta:.1f}°): {level:.1f} dB"


class _UvMap:
    """The pattern over the hemisphere that holds the beam, as `values` [v, u] out to ±`reach`.

    u and v lie in a flat array's own plane, and otherwise along x and y. Scanning only shifts the array factor of a
    plane or a line, unless a feed alters the weights. With a scan sector, such a map goes on into invisible space,
    u² + v² > 1, to show the lobes that scanning would bring in.
    """

    def __init__(self, analysed: Analysed, display: Display, side: int) -> None:
        array = analysed.design.array
        geometry = geometry_of(array.positions)
        radiator = analysed.radiator()
        self._analysed = analysed
        self._display = display
        self._basis = frames(geometry.normal) if geometry.kind == "flat" else np.eye(3)
        marks = {name: self._basis @ unit_vectors(*aim) for name, aim in _marked_directions(analysed).items()}
        self._hemisphere = 1 if marks["Beam"][2] > -1e-9 else -1
        self.marks = {name: ([u], [v]) for name, (u, v, w) in marks.items() if w * self._hemisphere > -1e-6}

        self._outlines = _sector_outlines(analysed.design, self._basis)
        scanning_shifts = radiator.isotropic and geometry.kind != "volume" and not array.feed
        self._shows_invisible = scanning_shifts and bool(self._outlines)
        self.reach = _UV_REACH
        if self._shows_invisible:
            self.reach += float(np.abs(self._outlines[0]).max())

        axis = np.linspace(-self.reach, self.reach, side)
        u, v = np.meshgrid(axis, axis)
        vectors = np.stack([u, v, self._hemisphere * np.sqrt(np.maximum(1 - u * u - v * v, 0))], axis=-1) @ self._basis
        if self._shows_invisible:
            self._has_value = np.ones(u.shape, bool)
            field = array_factor(radiator.sources, vectors[self._has_value])
        else:
            self._has_value = u * u + v * v <= 1
            field = radiator.at(vectors[self._has_value])
        self._ratio = np.full(u.shape, np.nan, np.float32)
        self._ratio[self._has_value] = np.abs(field) / analysed.peak_level
        self.values = _on_scale(self._ratio, display)

    def draw(self, figure: Figure) -> None:
        axes = figure.add_subplot()
        reach = self.reach
        _draw_levels(axes, self.values, (-reach, reach, -reach, reach), self._display, 0.035, origin="lower")
        axes.add_patch(Circle((0, 0), 1, fill=False, color="white" if self._shows_invisible else "grey", lw=1))
        outlines = self._outlines if self._shows_invisible else self._outlines[:1]
        for outline in outlines:
            axes.add_patch(Polygon(np.c_[outline.real, outline.imag], fill=False, color="white", lw=0.9, ls="--"))
        note = _undersampling_note(self._analysed, 2 * reach / _UV_SIDE)
        axes.set(xlabel="u" + note, ylabel="v", xticks=[-1, 0, 1], yticks=[-1, 0, 1])
        _draw_marks(axes, self.marks)
        set_read_out(axes, self._text_at, self._direction_at)

    def _direction_at(self, u: float, v: float) -> Direction | None:
        if u * u + v * v <= 1:
            return direction_of(np.array([u, v, self._hemisphere * np.sqrt(1 - u * u - v * v)]) @ self._basis)
        return None

    def _text_at(self, u: float, v: float) -> str:
        direction = self._direction_at(u, v)
        where = "θ {:.1f}°, φ {:.1f}°".format(*direction) if direction else "not visible"
        text = f"u {u:.3f}, v {v:.3f} ({where})"
        sample = (self._nearest_index(v), self._nearest_index(u))
        if self._has_value[sample]:
            text += f": {decibels(self._ratio[sample]):.1f} dB"
        return text

    def _nearest_index(self, cosine: float) -> int:
        last = len(self._ratio) - 1
        return int(np.clip(round((cosine / self.reach + 1) * last / 2), 0, last))


def _sector_outlines(design: Design, basis: np.ndarray) -> list[np.ndarray]:
    """The scan sector's edge, and the edge of all the k that its beams can see. The list is empty with no sector.

    Their points are u + jv, in the frame whose rows are `basis`.
    """
    sector, about = _scan_sector(design)
    if not sector:
        return []
    envelope = Envelope.of(sector, about, geometry=geometry_of(design.array.positions))
    envelope = replace(envelope, axes=envelope.axes @ basis.T)
    if envelope.widest_from(np.eye(3)[2]) > 90:  # The map shows only one hemisphere.
        envelope = Envelope.of(90.0)
    azimuths = np.radians(np.arange(0, 360, 3))
    sector_edge = envelope.vectors(envelope.edge(len(azimuths))) @ np.array([1, 1j, 0])
    return [sector_edge, envelope.reach(azimuths) * np.exp(1j * azimuths)]


def _scan_sector(design: Design) -> tuple[Any, Direction | None]:
    """The half-angles and the centre of the required sector, or else of that for which the hardware was made."""
    sector, about = design.requirements.scan_sector, design.requirements.scan_about
    for step in (design.recipe.hardware.layout, design.recipe.hardware.feed):
        if step and sector is None and "scan_sector_deg" in design.figures:
            sector, about = step.parameters.get("scan_sector"), step.parameters.get("scan_about")
    return sector or design.figures.get("scan_sector_deg"), about


def _marked_directions(analysed: Analysed) -> dict[str, Direction]:
    """The directions of the beam and, if there is one, of the peak sidelobe."""
    metrics = analysed.metrics
    marks = {"Beam": (metrics.beam_theta_deg, metrics.beam_phi_deg)}
    if metrics.sidelobe_theta_deg is not None and metrics.sidelobe_phi_deg is not None:
        marks["Peak sidelobe"] = (metrics.sidelobe_theta_deg, metrics.sidelobe_phi_deg)
    return marks


def _on_scale(ratio: np.ndarray, display: Display) -> np.ndarray:
    """Field ratios as the display shows them: in dB, or as they are."""
    return decibels(ratio, display.floor).astype(np.float32) if display.scale == "dB" else ratio


def _draw_levels(
    axes: Axes,
    values: np.ndarray,
    extent: tuple[float, float, float, float],
    display: Display,
    bar_width: float,
    **style: Any,
) -> None:
    """Draws the map and its colour bar, whose width is a share of the map's."""
    (low, high), label = level_scale(display)
    drawn = axes.imshow(
        values, extent=extent, cmap=LEVEL_COLOURS, interpolation_stage="data", gid="map", vmin=low, vmax=high, **style
    )
    axes.figure.colorbar(drawn, cax=axes.inset_axes((1.015, 0, bar_width, 1)), label=label)


def _draw_marks(axes: Axes, marks: dict[str, Curve]) -> list[Any]:
    """Draws the marks of the beam and the peak sidelobe, and returns their handles."""
    handles = []
    for name, (x, y) in marks.items():
        marker, colour = _MARK_STYLES[name]
        [handle] = axes.plot(x, y, marker, mfc="none", mec=colour, ms=10, mew=1.5, gid=name)
        # A mark on the edge is drawn whole.
        handle.set_clip_box(TransformedBbox(Bbox([[-0.02, -0.06], [1.02, 1.06]]), axes.transAxes))
        handle.set_in_layout(False)
        handles.append(handle)
    return handles


def _undersampling_note(analysed: Analysed, step: float) -> str:
    """A note for the axis if lobes, which are about 1/aperture wide, are narrower than `step` in radians or in u."""
    return " (lobes are finer than this map)" if analysed.metrics.aperture_wl * step > 1 else ""
