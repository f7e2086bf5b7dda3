"""The pattern against frequency and angle, with the sidelobe and the beamwidth across the band."""

import numpy as np

from arraysmith.analysis.cuts import principal_turn, tangent_at
from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.metrics import analyze, beamwidth_of
from arraysmith.base.directions import decibels, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.base.quantities import band_ratios, prefixed
from arraysmith.design.assembly import with_known_aim
from arraysmith.design.document import Analysed
from arraysmith.model.array import Array
from arraysmith.model.method import Graph, image, series
from arraysmith.pattern.field import Radiator
from arraysmith.plots.graphs import graphs
from arraysmith.plots.style import Display, Drawing, message

# The picture's frequencies and angles. These counts trade the wait against detail, and were set by trial.
_ROWS = 97
_ANGLES = 721
# So many of the rows, evenly spaced and with both ends, are analysed in full. `_ANALYSED` − 1 must divide `_ROWS` − 1.
_ANALYSED = 13
_WITHOUT_BAND = (0.8, 1.2)  # As multiples of the working frequency.


def band_view(analysed: Analysed, display: Display) -> Drawing:
    """A cut through the beam at each frequency of the band, beside graphs of the sidelobe and the beamwidth.

    The beam is steered by true time delay, unless the design's feed says otherwise. Each row has its own peak at 0 dB.
    """
    design = with_known_aim(analysed.design)
    array, conditions = design.array, design.recipe.conditions
    ends = band_ratios(conditions.band, array.wave) if conditions.band else _WITHOUT_BAND
    # Coupling is solved again at each frequency, which is too slow for all the rows.
    ratios = np.linspace(*ends, _ANALYSED if array.is_coupled else _ROWS)
    frequencies, unit = _in_shown_unit(ratios, array.wave.frequency)
    angles = np.linspace(-1, 1, _ANGLES) * (display.cut_span or 90.0)
    vectors = _cut_vectors(array, angles, display.cut_turn)
    stride = (len(ratios) - 1) // (_ANALYSED - 1)
    levels, metrics = [], []
    for index, ratio in enumerate(ratios.tolist()):
        checkpoint()
        try:
            tuned = design.at(ratio=ratio, anew=array.feed is None)
            field = np.abs(Radiator(tuned, polarization=conditions.polarization).at(vectors))
            if index % stride == 0:
                metrics.append(analyze(tuned, conditions.region, conditions.polarization))
        except InputError as error:
            return message(f"At {frequencies[index]:.4g} {unit}: {error}")
        levels.append(decibels(field / max(field.max(), 1e-300), display.floor))

    title = "A cut through the beam"
    if conditions.band is None:
        title += " (no band is set)"
    label = f"Frequency ({unit})"
    picture = image("Level (dB)", angles, frequencies, np.array(levels))
    pattern = Graph(title=title, x_label="Angle from the beam (°)", y_label=label, series=[], image=picture)
    return graphs([pattern, *_trends(frequencies[::stride], label, metrics)])


def _in_shown_unit(ratios: np.ndarray, working_hz: float | None) -> tuple[np.ndarray, str]:
    """These rising multiples of the working frequency as the axes show them, and their unit."""
    if not working_hz:
        return ratios, "× f₀"
    scale, unit = prefixed(working_hz * ratios[-1], "Hz")
    return ratios * working_hz / scale, unit


def _cut_vectors(array: Array, angles_deg: np.ndarray, turn_deg: float) -> np.ndarray:
    """The unit vectors [angle, 3] at these angles from the aim, along the principal cut turned by `turn_deg`."""
    assert array.aim is not None
    tangent = tangent_at(array.aim, principal_turn(array, array.aim) + turn_deg)
    radians = np.radians(angles_deg)[:, None]
    return np.cos(radians) * unit_vectors(*array.aim) + np.sin(radians) * tangent


def _trends(frequencies: np.ndarray, x_label: str, metrics: list[Metrics]) -> list[Graph]:
    """The graphs of the peak sidelobe and the beamwidth, from the metrics at these frequencies."""
    sidelobes = series("", frequencies, np.array([each.peak_sidelobe_db for each in metrics], float), "marked")
    widths = series("", frequencies, np.array([beamwidth_of(each) for each in metrics], float), "marked")
    return [
        Graph(title="Peak sidelobe", x_label=x_label, y_label="Level (dB)", series=[sidelobes]),
        Graph(title="Half-power width", x_label=x_label, y_label="Angle (°)", series=[widths]),
    ]
