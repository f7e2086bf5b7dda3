"""Cuts through the beam, polar and Cartesian, of one design or several."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from arraysmith.analysis.cuts import NEAR_ZENITH_DEG, Cut, cut_through, principal_turn
from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.metrics import peak_of
from arraysmith.base.directions import Direction, direction_of
from arraysmith.design.document import Analysed
from arraysmith.model.element import uncoupled
from arraysmith.pattern.retuning import ideal
from arraysmith.plots.limits import Curve, limit_lines
from arraysmith.plots.read_out import set_read_out
from arraysmith.plots.style import (
    LIMIT_COLOUR,
    NEUTRAL_COLOUR,
    Display,
    Drawing,
    Live,
    add_legend,
    add_legend_above,
    line_colour,
    with_minus_signs,
)

# Degrees for one unit of the angle's axis. Matplotlib's polar axes take radians.
_CARTESIAN = 1.0
_POLAR = 180 / np.pi
# Over more beamwidths than this on each side, the lobes would merge into a band. It was set by eye.
_MOST_BEAMWIDTHS = 100
_FLAT_DB = 1e-3  # A cut that varies by less shows nothing.
_HEADROOM = 0.03  # Above the highest level, as a share of the floor's depth.
_LIMIT_STYLES: dict[str, dict[str, Any]] = {
    "Peak sidelobe": {"color": NEUTRAL_COLOUR, "ls": "--"},
    "Required": {"color": LIMIT_COLOUR, "ls": ":"},
    "Mask": {"color": LIMIT_COLOUR, "ls": "-"},
    "Gain limits": {"color": LIMIT_COLOUR, "ls": "-."},
}


def cuts(analysed: Analysed, display: Display, with_polar: bool = True) -> Drawing:
    """The principal cuts and their limits on Cartesian axes, and optionally the whole circles on polar axes."""
    span = _span([analysed], display)
    close_up = _principal_cuts(analysed, display, span)
    circles: dict[str, Cut] = {}
    if with_polar:
        circles = close_up if span == 180 else _principal_cuts(analysed, display, 180.0)
    limits = limit_lines(analysed, next(iter(close_up.values())))

    def draw(figure: Figure) -> None:
        if circles:
            grid = figure.add_gridspec(1, 2, width_ratios=(1, 2.2))
            _draw_polar(figure.add_subplot(grid[0], projection="polar"), list(circles.values()), display.floor)
        else:
            grid = figure.add_gridspec(1, 1)
        _draw_cartesian(figure.add_subplot(grid[-1]), list(close_up.values()), list(close_up), display.floor, limits)

    data = _curves(close_up.values(), display.floor, _CARTESIAN) | _curves(circles.values(), display.floor, _POLAR)
    data |= {f"{name} line": curve for name, curve in limits.items()}
    # The span follows the beam, so the frame holds it only to a factor of e. Otherwise every step would need new axes.
    return Live(draw, data, (display, round(math.log(span)), *close_up))


def polar_cuts(analysed: Analysed, display: Display) -> Drawing:
    """The principal cuts as whole circles, on polar axes."""
    circles = _principal_cuts(analysed, display, 180.0)

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot(projection="polar")
        lines = _draw_polar(axes, list(circles.values()), display.floor)
        add_legend(axes, lines, list(circles), loc="upper left", bbox_to_anchor=(1, 1))
        axes.set_xlabel("Angle from the beam")

    return draw


def overlaid_cuts(designs: Sequence[Analysed], display: Display) -> Drawing:
    """The first principal cut of each design, through its own beam, on the same axes."""
    span = _span(designs, display)
    first_cuts = [_cut(analysed, display.cut_turn, span) for analysed in designs]
    names = [analysed.design.name for analysed in designs]
    return lambda figure: _draw_cartesian(figure.add_subplot(), first_cuts, names, display.floor)


def _span(designs: Sequence[Analysed], display: Display) -> float:
    """How far the cuts reach on each side of the beam, in degrees.

    By default they show all that is not a mirror image, unless the lobes would merge into a band.
    """
    if display.cut_span:
        return display.cut_span
    unmirrored = max(_unmirrored_span(analysed.metrics) for analysed in designs)
    beamwidth = max(analysed.metrics.hpbw_min_deg or 360 for analysed in designs)
    return min(unmirrored, 180.0, _MOST_BEAMWIDTHS * beamwidth)


def _unmirrored_span(metrics: Metrics) -> int:
    """The degrees from the beam to the far horizon of a plane or a line. A volume has no mirror image."""
    return 90 + round(metrics.beam_theta_deg) if metrics.shape in ("flat", "line") else 180


def _cut(analysed: Analysed, turn: float, span: float) -> Cut:
    """The cut through the beam that is turned by `turn` degrees from the first principal one."""
    design, metrics = analysed.design, analysed.metrics
    beam = (metrics.beam_theta_deg, metrics.beam_phi_deg)
    turn = principal_turn(design.array, beam) + turn
    return cut_through(design.array, beam, turn, span, peak_of(metrics), design.recipe.conditions.polarization)


def _uncoupled_cut(analysed: Analysed, turn: float, span: float) -> Cut:
    """The cut that `_cut` gives, as it would be if the elements were not coupled."""
    array, metrics = analysed.design.array, analysed.metrics
    beam = (metrics.beam_theta_deg, metrics.beam_phi_deg)
    aimed = array if array.aim else array.steered(*beam)
    turn = principal_turn(array, beam) + turn
    return cut_through(ideal(aimed, uncoupled(array.element)), beam, turn, span, peak_of(metrics))


def _principal_cuts(analysed: Analysed, display: Display, span: float) -> dict[str, Cut]:
    """Two cuts at right angles, by their labels. A coupled array also gets the first one without its coupling.

    A flat cut, such as that across a line, is left out unless both are flat.
    """
    array, turn = analysed.design.array, display.cut_turn
    first, second = _cut_labels(analysed.metrics, turn)
    both = {first: _cut(analysed, turn, span), second: _cut(analysed, turn + 90, span)}
    varying = {label: cut for label, cut in both.items() if np.ptp(cut.level_db) > _FLAT_DB}
    shown = varying or both
    if array.is_coupled:
        name = "array factor alone" if array.ports else "uncoupled"
        shown[f"{first}, {name}"] = _uncoupled_cut(analysed, turn, span)
    return shown


def _cut_labels(metrics: Metrics, turn: float) -> tuple[str, str]:
    """The names of the two principal cuts, when they are turned by so many degrees about the beam."""
    if metrics.shape == "line":
        first = f"Turned {turn:g}° from the axis" if turn else "Along the line"
        return first, "Across it"
    if metrics.beam_theta_deg < NEAR_ZENITH_DEG:
        return f"φ = {turn % 360:g}°", f"φ = {(turn + 90) % 360:g}°"
    if turn:
        return f"Turned {turn:g}°", f"Turned {turn + 90:g}°"
    return "Elevation cut", "Azimuth cut"


def _curves(cuts: Iterable[Cut], floor: float, degrees_per_unit: float) -> dict[str, Curve]:
    """The x and y of each cut's line, by its gid. The gid holds the scale, which tells polar lines from Cartesian."""
    return {
        f"cut {index} {degrees_per_unit}": (cut.angles_deg / degrees_per_unit, np.maximum(cut.level_db, floor))
        for index, cut in enumerate(cuts)
    }


def _draw_lines(axes: Axes, cuts: Sequence[Cut], floor: float, degrees_per_unit: float) -> list[Line2D]:
    """Draws a line for each cut, with the first on top, and gives the axes their read-out."""
    lines = []
    for index, (gid, curve) in enumerate(_curves(cuts, floor, degrees_per_unit).items()):
        lines += axes.plot(*curve, gid=gid, lw=1, color=line_colour(index), zorder=3 - index / 100)
    read_out = _CutReadOut(cuts, degrees_per_unit)
    set_read_out(axes, read_out.text_at, read_out.direction_at)
    return lines


def _level_limits(cuts: Sequence[Cut], floor: float) -> tuple[float, float]:
    """The ends of the level's axis, in dB."""
    return floor, max(float(cut.level_db.max()) for cut in cuts) - _HEADROOM * floor


def _draw_cartesian(
    axes: Axes, cuts: Sequence[Cut], labels: list[str], floor: float, limits: dict[str, Curve] | None = None
) -> None:
    """Draws the cuts, the lines of any limits, and a legend."""
    lines = _draw_lines(axes, cuts, floor, _CARTESIAN)
    for name, curve in (limits or {}).items():
        lines += axes.plot(*curve, lw=1, gid=f"{name} line", **_LIMIT_STYLES[name])
        labels = [*labels, name]
    span = cuts[0].angles_deg[-1]
    axes.set(xlim=(-span, span), ylim=_level_limits(cuts, floor), xlabel="Angle from the beam (°)", ylabel="Level (dB)")
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 1.5, 3, 4.5, 6, 10]))  # Ticks such as 15°, 30° or 45°.
    axes.grid(True)
    add_legend_above(axes, lines, labels, columns=3 if limits is not None else 2)


def _draw_polar(axes: Any, cuts: Sequence[Cut], floor: float) -> list[Line2D]:
    """Draws the cuts with the beam at the top, and returns their lines."""
    lines = _draw_lines(axes, cuts, floor, _POLAR)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    spokes = range(0, 360, 45)
    signed_angles = [angle if angle <= 180 else angle - 360 for angle in spokes]
    axes.set_thetagrids(spokes, [with_minus_signs(f"{angle}°") for angle in signed_angles])
    axes.set_ylim(*_level_limits(cuts, floor))
    rings = [level for level in MaxNLocator(4).tick_values(floor, 0) if floor < level < 0]
    # There is room to label only the middle ring.
    labels = [with_minus_signs(f"{level:g} dB") if level == rings[len(rings) // 2] else "" for level in rings]
    axes.set_rgrids(rings, labels, angle=113)
    axes.tick_params(axis="x", pad=0)
    return lines


class _CutReadOut:
    """Reads whichever cut passes nearest to the cursor."""

    def __init__(self, cuts: Sequence[Cut], degrees_per_unit: float) -> None:
        self._cuts = cuts
        self._degrees_per_unit = degrees_per_unit

    def direction_at(self, x: float, y: float) -> Direction:
        cut, angle, _ = self._nearest(x, y)
        return direction_of(cut.vector(np.array(angle)))

    def text_at(self, x: float, y: float) -> str:
        _, angle, level = self._nearest(x, y)
        theta, phi = self.direction_at(x, y)
        return f"{angle:.4g}° from the beam (θ {theta:.2f}°, φ {phi:.2f}°): {level:.2f} dB"

    def _nearest(self, x: float, y: float) -> tuple[Cut, float, float]:
        """The cut whose level at x is nearest to y, with the angle from the beam in degrees and that level in dB."""
        angle = (x * self._degrees_per_unit + 180) % 360 - 180
        levels = [float(np.interp(angle, cut.angles_deg, cut.level_db)) for cut in self._cuts]
        index = int(np.argmin(np.abs(np.array(levels) - y)))
        return self._cuts[index], angle, levels[index]
