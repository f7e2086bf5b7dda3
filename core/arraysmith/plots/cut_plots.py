"""Cuts through the beam, polar and Cartesian, of one design or several."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from arraysmith.analysis.cuts import NEAR_ZENITH_DEG, Cut, cut_through, principal_turn
from arraysmith.analysis.metrics import peak_of
from arraysmith.base.directions import Direction, direction_of
from arraysmith.design.document import Analysed
from arraysmith.model.element import uncoupled
from arraysmith.pattern.retuning import ideal
from arraysmith.plots.limits import limit_lines
from arraysmith.plots.maps import point_and_read
from arraysmith.plots.style import LIMIT_COLOUR, LINE_COLOURS, Display, Drawing, Live, add_legend


def _cut(analysed: Analysed, turn: float, span: float) -> Cut:
    array, beam = analysed.design.array, (analysed.metrics.beam_theta_deg, analysed.metrics.beam_phi_deg)
    return cut_through(
        array,
        beam,
        principal_turn(array, beam) + turn,
        span,
        peak_of(analysed.metrics),
        analysed.design.recipe.conditions.polarization,
    )


def _span(designs: Sequence[Analysed], display: Display) -> float:
    """By default all that is not a mirror image, unless the lobes would merge into a band."""
    metrics = [analysed.metrics for analysed in designs]
    seen = max(90 + round(m.beam_theta_deg) if m.shape in ("flat", "line") else 180 for m in metrics)
    return display.cut_span or min(seen, 180.0, 100 * max(m.hpbw_min_deg or 360 for m in metrics))


def _principal_cuts(analysed: Analysed, display: Display, span: float) -> dict[str, Cut]:
    turn, metrics = display.cut_turn, analysed.metrics
    if metrics.shape == "line":
        labels = [f"Turned {turn:g}° from the axis" if turn else "Along the line", "Across it"]
    elif metrics.beam_theta_deg < NEAR_ZENITH_DEG:
        labels = [f"φ = {turn % 360:g}°", f"φ = {(turn + 90) % 360:g}°"]
    else:
        labels = [f"Turned {turn:g}°", f"Turned {turn + 90:g}°"] if turn else ["Elevation cut", "Azimuth cut"]
    found = {label: _cut(analysed, turn + extra, span) for label, extra in zip(labels, (0, 90), strict=True)}
    found = {label: cut for label, cut in found.items() if np.ptp(cut.level_db) > 1e-3} or found
    if (array := analysed.design.array).is_coupled:
        own, beam = array.element, (metrics.beam_theta_deg, metrics.beam_phi_deg)
        plain = ideal(array if array.aim else array.steered(*beam), uncoupled(own))
        name = "array factor alone" if array.ports else "uncoupled"
        found[f"{labels[0]}, {name}"] = cut_through(
            plain, beam, principal_turn(array, beam) + turn, span, peak_of(metrics)
        )
    return found


def _readable(axes: Axes, cuts: Sequence[Cut], degrees_per_unit: float) -> None:
    def nearest(x: float, y: float) -> tuple[Cut, float, float]:
        angle = (x * degrees_per_unit + 180) % 360 - 180
        levels = [float(np.interp(angle, cut.angles_deg, cut.level_db)) for cut in cuts]
        index = int(np.argmin(np.abs(np.array(levels) - y)))
        return cuts[index], angle, levels[index]

    def towards(x: float, y: float) -> Direction:
        cut, angle, _ = nearest(x, y)
        return direction_of(cut.vector(np.array(angle)))

    def read(x: float, y: float) -> str:
        _, angle, level = nearest(x, y)
        return "{:.4g}° from the beam (θ {:.2f}°, φ {:.2f}°): {:.2f} dB".format(angle, *towards(x, y), level)

    point_and_read(axes, towards, read)


def _curves(cuts: Iterable[Cut], floor: float, scale: float) -> dict[str, Any]:
    return {
        f"cut {index} {scale}": (cut.angles_deg / scale, np.maximum(cut.level_db, floor))
        for index, cut in enumerate(cuts)
    }


def _lines(axes: Axes, cuts: Sequence[Cut], floor: float, scale: float) -> tuple[list[Any], float]:
    lines = [
        axes.plot(
            *curve,
            gid=name,
            lw=1,
            color=LINE_COLOURS[i % len(LINE_COLOURS)],
            zorder=3 - i / 100,
        )[0]
        for i, (name, curve) in enumerate(_curves(cuts, floor, scale).items())
    ]
    _readable(axes, cuts, scale)
    return lines, max(float(cut.level_db.max()) for cut in cuts) - 0.03 * floor


def _cartesian(
    axes: Axes, cuts: Sequence[Cut], labels: list[str], floor: float, limits: dict[str, Any] | None = None
) -> None:
    lines, top = _lines(axes, cuts, floor, 1.0)
    for name, curve in (limits or {}).items():
        style: dict[str, Any] = (
            {"color": "#8a8f98", "ls": "--"}
            if name == "Peak sidelobe"
            else {"color": LIMIT_COLOUR, "ls": ":" if name == "Required" else "-"}
        )
        lines += axes.plot(*curve, lw=1, gid=f"{name} line", **style)
        labels = [*labels, name]
    span = cuts[0].angles_deg[-1]
    axes.set(xlim=(-span, span), ylim=(floor, top), xlabel="Angle from the beam (°)", ylabel="Level (dB)")
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 1.5, 3, 4.5, 6, 10]))
    axes.grid(True)
    add_legend(
        axes,
        lines,
        labels,
        loc="lower center" if limits is None else "upper right",
        ncols=1 + len(lines) // 7,
    )


def _polar(axes: Any, cuts: Sequence[Cut], floor: float) -> list[Any]:
    lines, top = _lines(axes, cuts, floor, 180 / np.pi)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids(range(0, 360, 45), [f"{(a + 135) % 360 - 135}°".replace("-", "−") for a in range(0, 360, 45)])
    axes.set_ylim(floor, top)
    levels = [level for level in MaxNLocator(4).tick_values(floor, 0) if floor < level < 0]
    axes.set_rgrids(
        levels,
        [f"{level:g} dB".replace("-", "−") * bool(level == levels[len(levels) // 2]) for level in levels],
        angle=113,
    )
    axes.tick_params(axis="x", pad=0)
    return lines


def cuts(analysed: Analysed, display: Display, with_polar: bool = True) -> Drawing:
    span = _span([analysed], display)
    close = _principal_cuts(analysed, display, span)
    whole = {} if not with_polar else close if span == 180 else _principal_cuts(analysed, display, 180.0)
    limits = limit_lines(analysed, next(iter(close.values())))

    def draw(figure: Figure) -> None:
        grid = figure.add_gridspec(1, 2, width_ratios=(1, 2.2)) if whole else figure.add_gridspec(1, 1)
        if whole:
            _polar(figure.add_subplot(grid[0], projection="polar"), list(whole.values()), display.floor)
        _cartesian(figure.add_subplot(grid[-1]), list(close.values()), list(close), display.floor, limits)

    data = _curves(close.values(), display.floor, 1.0) | _curves(whole.values(), display.floor, 180 / np.pi)
    data |= {f"{name} line": curve for name, curve in limits.items()}
    return Live(draw, data, (display, round(math.log(span)), *close))


def polar_cuts(analysed: Analysed, display: Display) -> Drawing:
    whole = _principal_cuts(analysed, display, 180.0)

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot(projection="polar")
        add_legend(
            axes,
            _polar(axes, list(whole.values()), display.floor),
            list(whole),
            loc="upper left",
            bbox_to_anchor=(1, 1),
        )
        axes.set_xlabel("Angle from the beam")

    return draw


def overlaid_cuts(designs: Sequence[Analysed], display: Display) -> Drawing:
    span = _span(designs, display)
    found = [_cut(analysed, display.cut_turn, span) for analysed in designs]
    return lambda figure: _cartesian(
        figure.add_subplot(), found, [analysed.design.name for analysed in designs], display.floor
    )
