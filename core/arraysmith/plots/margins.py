"""A map of each requirement's margin over the scan sector. Red misses, and blue has room to spare."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arraysmith.assessment.compliance import check
from arraysmith.assessment.margins import MarginMaps, has_margin_maps, margin_maps
from arraysmith.assessment.verdicts import Verdict
from arraysmith.base.directions import Direction, direction_of, from_radians, to_radians, unit_vectors
from arraysmith.base.parameters import options_of
from arraysmith.design.document import Analysed
from arraysmith.design.requirements import Requirements
from arraysmith.model.envelope import Envelope
from arraysmith.plots.read_out import set_read_out
from arraysmith.plots.style import LIMIT_COLOUR, LINE_COLOURS, Display, Drawing, message, with_minus_signs

# Places are drawn just inside the edge. On the edge of a whole sphere, a beam's bearing from the centre is undefined.
_JUST_INSIDE = 1 - 1e-9


def margins_view(analysed: Analysed, display: Display) -> Drawing:
    """One plot for each requirement over the sector. A cross marks the beam that its verdict names."""
    design = analysed.design
    if not has_margin_maps(design):
        return message("Margins need a scan sector, and a limit that must hold for each beam in it.")
    maps = margin_maps(design)
    names = _axis_names(analysed.metrics.shape, maps.envelope)
    plots = [_MarginPlot(maps, verdict, names) for verdict in check(design).verdicts if verdict.name in maps.margins]

    def draw(figure: Figure) -> None:
        for axes, plot in zip(np.atleast_1d(figure.subplots(1, len(plots))), plots, strict=True):
            plot.draw(axes)

    return draw


def _axis_names(shape: str, envelope: Envelope) -> tuple[str, str]:
    """The names of the sector's two axes, for an array of this shape."""
    if envelope.is_belt:
        return "Azimuth", "Elevation"
    if shape == "line" and envelope.dimensions == 1:
        return "Along the line", ""
    is_about_pole = abs(envelope.centre[2]) >= 1 - 1e-9
    if shape == "volume" and not is_about_pole:
        return "Azimuth", "Elevation"
    return "Along x", "Along y"


class _MarginPlot:
    """One requirement's margins: a map for a sector that has an area, and a curve for an arc."""

    def __init__(self, maps: MarginMaps, verdict: Verdict, axis_names: tuple[str, str]) -> None:
        self._envelope = maps.envelope
        self._places = maps.places
        self._margins = maps.margins[verdict.name]
        self._verdict = verdict
        self._axis_names = axis_names
        self._unit = "°" if verdict.name == "max_pointing_error" else "dB"
        self._is_area = maps.envelope.dimensions == 2
        self._arc_axis = int(maps.envelope.spans.argmax())

    def draw(self, axes: Axes) -> None:
        if self._is_area:
            self._draw_area(axes)
        else:
            self._draw_arc(axes)
        set_read_out(axes, self._text_at, self._direction_at)
        margin = self._verdict.margin
        worst = "no sidelobe" if margin is None else f"least margin {margin:+.2f} {self._unit}"
        axes.set_title(with_minus_signs(f"{options_of(Requirements)[self._verdict.name].title}: {worst}"))

    def _draw_area(self, axes: Axes) -> None:
        envelope = self._envelope
        centres = np.linspace(-1, 1, len(self._margins))
        borders = np.r_[-1, (centres[1:] + centres[:-1]) / 2, 1] * _JUST_INSIDE
        corners = self._drawn_at(envelope.clipped(np.stack(np.meshgrid(borders, borders), axis=-1)))
        # The scale is symmetric, so that a margin of zero is white.
        largest = max(float(np.abs(np.nan_to_num(self._margins)).max()), abs(self._verdict.margin or 0), 0.01)
        mesh = axes.pcolormesh(
            corners[..., 0], corners[..., 1], self._margins, cmap="RdBu", vmin=-largest, vmax=largest, rasterized=True
        )
        axes.figure.colorbar(mesh, cax=axes.inset_axes((1.04, 0, 0.05, 1))).ax.set_xlabel(self._unit)
        edge = self._drawn_at(envelope.edge(360))
        axes.plot(*np.vstack([edge, edge[:1]]).T, color="grey", lw=0.8)
        axes.plot(*self._worst_beam(), "X", color="black", mec="white", ms=9, clip_on=False)
        axes.set(xlabel=f"{self._axis_names[0]} (°)", ylabel=f"{self._axis_names[1]} (°)")
        axes.set_box_aspect(float(np.clip(envelope.half_angles[1] / envelope.half_angles[0], 0.45, 2)))

    def _draw_arc(self, axes: Axes) -> None:
        margins = self._margins.ravel()
        angles = self._drawn_at(self._places)[..., self._arc_axis].ravel()
        axes.plot(angles, margins, color=LINE_COLOURS[0], lw=1.1)
        axes.fill_between(angles, 0, np.minimum(margins, 0), color=LIMIT_COLOUR, alpha=0.25, lw=0)
        axes.axhline(0, color=LIMIT_COLOUR, lw=1, ls="--")
        if self._verdict.margin is not None:
            axes.plot(self._worst_beam()[self._arc_axis], self._verdict.margin, "X", color="black", mec="white", ms=9)
        axes.set(xlabel=f"{self._axis_names[self._arc_axis]} (°)", ylabel=f"Margin ({self._unit})")
        axes.grid(True)

    def _drawn_at(self, places: np.ndarray) -> np.ndarray:
        """Where the beams at these places of the sector are drawn, in degrees."""
        return _angles(self._envelope, self._envelope.vectors(places * _JUST_INSIDE))

    def _worst_beam(self) -> np.ndarray:
        """Where the beam that the verdict names is drawn, in degrees."""
        return _angles(self._envelope, unit_vectors(self._verdict.theta_deg or 0.0, self._verdict.phi_deg or 0.0))

    def _place_under(self, x: float, y: float) -> np.ndarray:
        """The place in the sector that the cursor points at. On an arc, y is the margin and does not count."""
        if self._is_area:
            return _place_at(self._envelope, x, y)
        angles = [0.0, 0.0]
        angles[self._arc_axis] = x
        return _place_at(self._envelope, *angles)

    def _direction_at(self, x: float, y: float) -> Direction:
        theta, phi = direction_of(self._envelope.vectors(self._place_under(x, y)))
        return round(theta, 2), round(phi, 2)

    def _text_at(self, x: float, y: float) -> str:
        text = "θ {:.1f}°, φ {:.1f}°".format(*self._direction_at(x, y))
        nearest = np.linalg.norm(self._places - self._place_under(x, y), axis=-1).argmin()
        margin = self._margins.flat[nearest]
        if np.isfinite(margin):
            text += f": margin {margin:+.2f} {self._unit}"
        return text


def _angles(envelope: Envelope, vectors: np.ndarray) -> np.ndarray:
    """The points [..., (x, y)], in degrees, at which the beams with these unit vectors are drawn.

    A belt is drawn over azimuth and elevation. Any other sector has the azimuthal equidistant projection, which keeps
    each beam's angle and bearing from the centre.
    """
    if envelope.is_belt:
        return envelope.places(vectors) * envelope.half_angles
    tilt, bearing = to_radians(vectors @ envelope.axes.T)
    return np.degrees(tilt)[..., None] * np.stack([np.cos(bearing), np.sin(bearing)], axis=-1)


def _place_at(envelope: Envelope, x: float, y: float) -> np.ndarray:
    """The place in the sector that is drawn nearest to this point."""
    if envelope.is_belt:
        return envelope.clipped(np.array([x, y]) / np.maximum(envelope.half_angles, 1e-9))
    tilt, bearing = np.radians(min(np.hypot(x, y), 180)), np.arctan2(y, x)
    return envelope.places(from_radians(tilt, bearing) @ envelope.axes)
