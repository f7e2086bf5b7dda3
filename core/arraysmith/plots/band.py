"""The pattern against frequency and angle, with the sidelobe and the beamwidth across the band."""

import numpy as np

from arraysmith.analysis.cuts import principal_turn, tangent_at
from arraysmith.analysis.metrics import analyze, beamwidth_of
from arraysmith.base.directions import decibels, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.base.quantities import band_ratios, prefixed
from arraysmith.design.assembly import with_known_aim
from arraysmith.design.document import Analysed
from arraysmith.model.method import Graph, image, series
from arraysmith.pattern.field import Radiator
from arraysmith.plots.graphs import graphs
from arraysmith.plots.style import Display, Drawing, message

_ROWS, _ANGLES, _ANALYSED = 97, 721, 13
_WITHOUT_BAND = (0.8, 1.2)


def band_view(analysed: Analysed, display: Display) -> Drawing:
    """Steered by true time delay, unless the design's feed says otherwise."""
    design = with_known_aim(analysed.design)
    array, conditions = design.array, design.recipe.conditions
    assert array.aim is not None
    aim, working = array.aim, array.wave.frequency
    ends = band_ratios(conditions.band, array.wave) if conditions.band else _WITHOUT_BAND
    ratios = np.linspace(*ends, _ANALYSED if array.is_coupled else _ROWS)
    scale, unit = prefixed(working * ends[1], "Hz") if working else (1.0, "× f₀")
    shown, label = ratios * (working or 1) / scale, f"Frequency ({unit})"
    angles = np.linspace(-1, 1, _ANGLES) * (display.cut_span or 90.0)
    tangent, turns = tangent_at(aim, principal_turn(array, aim) + display.cut_turn), np.radians(angles)[:, None]
    vectors = np.cos(turns) * unit_vectors(*aim) + np.sin(turns) * tangent
    levels, every, figures = [], (len(ratios) - 1) // (_ANALYSED - 1), []
    for index, ratio in enumerate(ratios.tolist()):
        checkpoint()
        try:
            tuned = design.at(ratio=ratio, anew=array.feed is None)
            field = np.abs(Radiator(tuned, polarization=conditions.polarization).at(vectors))
            figures += [] if index % every else [analyze(tuned, conditions.region, conditions.polarization)]
        except InputError as error:
            return message(f"At {shown[index]:.4g} {unit}: {error}")
        levels.append(decibels(field / max(field.max(), 1e-300), display.floor))

    def curve(title: str, y_label: str, values: list[float | None]) -> Graph:
        return Graph(
            title=title,
            x_label=label,
            y_label=y_label,
            series=[series("", shown[::every], np.array(values, float), "marked")],
        )

    pattern = Graph(
        title="A cut through the beam" + " (no band is set)" * (conditions.band is None),
        x_label="Angle from the beam (°)",
        y_label=label,
        series=[],
        image=image("Level (dB)", angles, shown, np.array(levels)),
    )
    sidelobe = curve("Peak sidelobe", "Level (dB)", [each.peak_sidelobe_db for each in figures])
    return graphs([pattern, sidelobe, curve("Half-power width", "Angle (°)", list(map(beamwidth_of, figures)))])
