"""A map of each requirement's margin over the scan sector. Red misses, and blue has room to spare."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arraysmith.base.directions import Direction, direction_of, from_radians, to_radians, unit_vectors
from arraysmith.base.parameters import options_of
from arraysmith.design.document import Analysed
from arraysmith.design.requirements import Requirements
from arraysmith.model.envelope import Envelope
from arraysmith.plots.maps import point_and_read
from arraysmith.plots.style import LINE_COLOURS, Display, Drawing, message
from arraysmith.studies.compliance import check
from arraysmith.studies.margins import MarginMaps, has_margin_maps, margin_maps
from arraysmith.studies.verdicts import Verdict

_MISS_COLOUR = "#d1242f"


def margins_view(analysed: Analysed, display: Display) -> Drawing:
    """A cross marks the beam that the verdict names."""
    design = analysed.design
    if not has_margin_maps(design):
        return message("Margins need a scan sector, and a limit on sidelobes, directivity, gain or pointing.")
    maps = margin_maps(design)
    verdicts = [each for each in check(design).verdicts if each.name in maps.margins]
    is_curved = analysed.metrics.shape == "volume" and abs(maps.envelope.centre[2]) < 1 - 1e-9
    names = ("Azimuth", "Elevation") if is_curved or maps.envelope.is_belt else ("Along x", "Along y")
    if analysed.metrics.shape == "line" and maps.envelope.dimensions == 1 and not maps.envelope.is_belt:
        names = ("Along the line", "")

    def draw(figure: Figure) -> None:
        for axes, verdict in zip(np.atleast_1d(figure.subplots(1, len(verdicts))), verdicts, strict=True):
            (_area if maps.envelope.dimensions == 2 else _arc)(axes, maps, verdict, names)
            worst = "no sidelobe" if verdict.margin is None else f"least margin {verdict.margin:+.2f} {_unit(verdict)}"
            axes.set_title(f"{options_of(Requirements)[verdict.name].title}: {worst}".replace("-", "−"))

    return draw


def _unit(verdict: Verdict) -> str:
    return "°" if verdict.name == "max_pointing_error" else "dB"


def _angles(envelope: Envelope, vectors: np.ndarray) -> np.ndarray:
    """Where these beams are drawn, in degrees: at their angle from the centre, or a belt's at azimuth and elevation."""
    if envelope.is_belt:
        return envelope.places(vectors) * envelope.half_angles
    tilt, turn = to_radians(vectors @ envelope.axes.T)
    return np.degrees(tilt)[..., None] * np.stack([np.cos(turn), np.sin(turn)], axis=-1)


def _place_at(envelope: Envelope, x: float, y: float) -> np.ndarray:
    """The place in the sector that is drawn nearest to this point."""
    if envelope.is_belt:
        return envelope.clipped(np.array([x, y]) / np.maximum(envelope.half_angles, 1e-9))
    return envelope.places(from_radians(np.radians(min(np.hypot(x, y), 180)), np.arctan2(y, x)) @ envelope.axes)


def _area(axes: Axes, maps: MarginMaps, verdict: Verdict, names: tuple[str, str]) -> None:
    envelope, margins = maps.envelope, maps.margins[verdict.name]
    side = np.linspace(-1, 1, len(margins))
    borders = np.r_[-1, (side[1:] + side[:-1]) / 2, 1] * (1 - 1e-9)
    corners = _angles(
        envelope, envelope.vectors(envelope.clipped(np.stack(np.meshgrid(borders, borders), axis=-1)) * (1 - 1e-9))
    )
    largest = max(float(np.abs(np.nan_to_num(margins)).max()), abs(verdict.margin or 0), 0.01)
    mesh = axes.pcolormesh(
        *corners.transpose(2, 0, 1), margins, cmap="RdBu", vmin=-largest, vmax=largest, rasterized=True
    )
    axes.figure.colorbar(mesh, cax=axes.inset_axes((1.04, 0, 0.05, 1))).ax.set_xlabel(_unit(verdict))
    edge = _angles(envelope, envelope.vectors(envelope.edge(360) * (1 - 1e-9)))
    axes.plot(*np.vstack([edge, edge[:1]]).T, color="grey", lw=0.8)
    axes.plot(*_worst_at(envelope, verdict), "X", color="black", mec="white", ms=9, clip_on=False)
    axes.set(xlabel=f"{names[0]} (°)", ylabel=f"{names[1]} (°)")
    axes.set_box_aspect(float(np.clip(envelope.half_angles[1] / envelope.half_angles[0], 0.45, 2)))
    _make_readable(axes, maps, verdict, lambda x, y: _place_at(envelope, x, y))


def _arc(axes: Axes, maps: MarginMaps, verdict: Verdict, names: tuple[str, str]) -> None:
    envelope, margins = maps.envelope, maps.margins[verdict.name].ravel()
    along = int(envelope.spans.argmax())
    angles = _angles(envelope, envelope.vectors(maps.places * (1 - 1e-9)))[..., along].ravel()
    axes.plot(angles, margins, color=LINE_COLOURS[0], lw=1.1)
    axes.fill_between(angles, 0, np.minimum(margins, 0), color=_MISS_COLOUR, alpha=0.25, lw=0)
    axes.axhline(0, color=_MISS_COLOUR, lw=1, ls="--")
    if verdict.margin is not None:
        axes.plot(_worst_at(envelope, verdict)[along], verdict.margin, "X", color="black", mec="white", ms=9)
    axes.set(xlabel=f"{names[along]} (°)", ylabel=f"Margin ({_unit(verdict)})")
    axes.grid(True)
    _make_readable(axes, maps, verdict, lambda x, y: _place_at(envelope, *(x * (np.arange(2) == along))))


def _worst_at(envelope: Envelope, verdict: Verdict) -> np.ndarray:
    return _angles(envelope, unit_vectors(verdict.theta_deg or 0.0, verdict.phi_deg or 0.0))


def _make_readable(
    axes: Axes, maps: MarginMaps, verdict: Verdict, place_at: Callable[[float, float], np.ndarray]
) -> None:
    def towards(x: float, y: float) -> Direction:
        theta, phi = direction_of(maps.envelope.vectors(place_at(x, y)))
        return round(theta, 2), round(phi, 2)

    def read(x: float, y: float) -> str:
        margin = maps.margins[verdict.name].flat[np.linalg.norm(maps.places - place_at(x, y), axis=-1).argmin()]
        level = f": margin {margin:+.2f} {_unit(verdict)}" if np.isfinite(margin) else ""
        return "θ {:.1f}°, φ {:.1f}°".format(*towards(x, y)) + level

    point_and_read(axes, towards, read)
