"""A telescope's tracks, their radial density, its synthesised beam and a dirty image, as a view that can follow a
slider.

The axes depend on the array and the field, and not on the source or the hours, so only the data need drawing again.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, SymLogNorm
from matplotlib.figure import Figure

from arraysmith.analysis.tracks.synthesis import Synthesis
from arraysmith.assessment.tracks import angle_unit, observed, radial_density
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.quantities import prefixed
from arraysmith.design.document import Analysed, Design
from arraysmith.design.observing import observation_of
from arraysmith.design.two_way import require_one_side
from arraysmith.model.observation import Observation
from arraysmith.model.skies import name_of
from arraysmith.plots.read_out import set_read_out
from arraysmith.plots.style import LEVEL_COLOURS, Display, Drawing, Live, add_legend_above, line_colour, message

PANELS = ("tracks", "density", "beam", "dirty")
_PROFILE_RINGS = 60
_LINEAR_WITHIN = 5.0  # Per cent. The beam's colours are logarithmic beyond it, so that sidelobes show.


class Observed(NamedTuple):
    """A design's name with its synthesis, or with the reason why it has none."""

    name: str
    synthesis: Synthesis | None
    refusal: str = ""


def all_observed(design: Design, pinned: Sequence[Design], observation: Observation, job: Job) -> list[Observed]:
    """The design and the pinned ones in the same observation. Those with no latitude stand at the design's."""

    def of(each: Design) -> Synthesis:
        require_one_side(each, "the tracks")
        return observed(each.in_view, observation, job, design.elements.site)

    found = [Observed(design.name, of(design))]
    for other in pinned:
        try:
            found.append(Observed(other.name, of(other)))
        except InputError as error:
            found.append(Observed(other.name, None, str(error)))
    return found


def tracks_view(analysed: Analysed, display: Display, pinned: Sequence[Analysed] = ()) -> Drawing:
    """All four panels, for the observation that the design keeps."""
    site = analysed.design.elements.site
    if site is None or site.latitude_deg is None:
        return message("Tracks need a latitude. Give the layout a site.")
    observation = observation_of(analysed.design.in_view)
    found = all_observed(analysed.design, [each.design for each in pinned], observation, Job())
    return track_panels(found, observation.sky, (*PANELS, "profile") if pinned else PANELS)


def track_panels(found: Sequence[Observed], sky: str, panels: Sequence[str]) -> Live:
    """These panels in a row. The first of the designs fills the pictures, and all of them are in the graphs."""
    shown = [(each.name, each.synthesis) for each in found if each.synthesis]
    own = shown[0][1]
    longest = max(synthesis.tracks.longest for _, synthesis in shown)
    field = max(synthesis.field for _, synthesis in shown)
    per_unit, baseline_unit = prefixed(longest, "λ")
    sky_scale, sky_unit = angle_unit(own.field)
    data: dict[str, Any] = {"tracks": _track_picture(own), "beam": 100 * own.field_beam[:, ::-1]}
    if "dirty" in panels:
        data["dirty"] = 100 * own.images(sky)[1][:, ::-1]
    for index, (_, synthesis) in enumerate(shown):
        radii, density = radial_density(synthesis)
        data[f"density {index}"] = radii / per_unit, density / density.max()
        if "profile" in panels:
            radii, levels = _profile(synthesis)
            data[f"profile {index}"] = radii * sky_scale, 100 * levels
    names = [name for name, _ in shown]

    def draw(figure: Figure) -> None:
        for panel, axes in zip(panels, figure.subplots(1, len(panels), squeeze=False)[0], strict=True):
            if panel == "tracks":
                reach = own.spread.plot.side * own.spread.plot.size / 2 / per_unit
                _draw_tracks(axes, data["tracks"], reach, baseline_unit)
            elif panel == "density":
                _draw_lines(axes, panel, data, names, f"Baseline ({baseline_unit})", "Samples per area")
                axes.set(xlim=(0, longest / per_unit), ylim=(0, 1.05))
            elif panel == "profile":
                _draw_lines(axes, panel, data, names, f"From the middle ({sky_unit})", "Largest level (%)")
                axes.set(xlim=(0, field * sky_scale), ylim=(0, 50))
            else:
                title = "Synthesised beam (%)" if panel == "beam" else f"Dirty image of {name_of(sky)} (%)"
                _draw_sky(axes, panel, data[panel], own.pixel * sky_scale, sky_unit, title)

    frame = (tuple(panels), tuple(names), name_of(sky), longest, own.tracks.longest, field, own.field, own.beam.radius)
    return Live(draw, data, frame)


def _track_picture(synthesis: Synthesis) -> np.ndarray:
    """The logarithm of the count in each cell, over the largest. Empty cells have no value."""
    counts = synthesis.spread.plot.sums()
    return np.ma.masked_where(counts == 0, np.log1p(counts) / np.log1p(counts.max()))


def _profile(synthesis: Synthesis) -> tuple[np.ndarray, np.ndarray]:
    """The beam's largest size in each of some rings about its middle."""
    beam, radius = np.abs(synthesis.field_beam), synthesis.beam.radius
    rings = np.rint(np.hypot(*np.indices(beam.shape) - radius) * _PROFILE_RINGS / radius).astype(int)
    levels = np.zeros(rings.max() + 1)
    np.maximum.at(levels, rings.ravel(), beam.ravel())
    return np.linspace(0, synthesis.field, _PROFILE_RINGS + 1), levels[: _PROFILE_RINGS + 1]


def _draw_tracks(axes: Axes, values: np.ndarray, reach: float, unit: str) -> None:
    extent = (-reach, reach, -reach, reach)
    axes.imshow(values, LEVEL_COLOURS, Normalize(-0.3, 1), origin="lower", extent=extent, gid="tracks")
    axes.set(title="Tracks", xlabel=f"u ({unit})", ylabel=f"v ({unit})")
    set_read_out(axes, lambda u, v: f"u {u:.4g} {unit}, v {v:.4g} {unit}")


def _draw_lines(axes: Axes, panel: str, data: dict[str, Any], names: list[str], x_label: str, y_label: str) -> None:
    gids = [f"{panel} {index}" for index in range(len(names))]
    lines = [axes.plot(*data[gid], color=line_colour(index), lw=1.2, gid=gid)[0] for index, gid in enumerate(gids)]
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(True)
    if len(lines) > 1:
        add_legend_above(axes, lines, names, columns=1)
    else:
        axes.set_title("Radial density" if panel == "density" else "Beam against radius")
    set_read_out(axes, lambda x, y: f"{x_label}: {x:.4g}; {y_label}: {y:.3g}")


def _draw_sky(axes: Axes, panel: str, values: np.ndarray, pixel: float, unit: str, title: str) -> None:
    """A picture whose first column is the most easterly."""
    reach = len(values) * pixel / 2
    if panel == "beam":
        colours, norm, ticks = "RdBu_r", SymLogNorm(_LINEAR_WITHIN, 0.7, vmin=-100, vmax=100), [-100, -10, 0, 10, 100]
    else:
        colours, norm, ticks = "inferno", Normalize(-20, 100), [0, 50, 100]  # type: ignore[assignment]
    drawn = axes.imshow(values, colours, norm, origin="lower", extent=(reach, -reach, -reach, reach), gid=panel)
    axes.figure.colorbar(drawn, cax=axes.inset_axes((1.03, 0, 0.04, 1)), ticks=ticks, format="%g")
    axes.set(title=title, xlabel=f"East ({unit})", ylabel=f"North ({unit})")

    def text_at(east: float, north: float) -> str:
        shown = np.asarray(drawn.get_array())
        row, column = (int(np.clip(each / pixel + len(shown) / 2, 0, len(shown) - 1)) for each in (north, -east))
        return f"east {east:.4g} {unit}, north {north:.4g} {unit}: {shown[row, column]:.3g} %"

    set_read_out(axes, text_at)
