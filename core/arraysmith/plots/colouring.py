"""The colours of the elements, which the layout plot and the 3-D view share."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap

from arraysmith.analysis.matching import matching_of
from arraysmith.model.array import Array
from arraysmith.plots.style import LEVEL_COLOURS, ROLE_COLOURS, Display

# Twilight, turned so that the commonest phase, zero, is a blue that shows on light and dark alike.
PHASE_COLOURS = ListedColormap(colormaps["twilight"]((np.arange(256) / 256 - 0.27) % 1))
SUBARRAY_COLOURS = colormaps["tab10"]
_ROLE_MAP = ListedColormap(list(ROLE_COLOURS.values()))
_NEIGHBOURS = 8  # As many as surround an element of a square grid.


class Colouring(NamedTuple):
    """A value for each element, and the scale that turns it into a colour."""

    values: np.ndarray
    colour_map: Any  # A Matplotlib colour map, or its name.
    limits: tuple[float, float]
    title: str  # It is empty for subarrays and roles, whose colours have no scale to show.
    shows_roles: bool = False


def element_colours(array: Array, display: Display) -> Colouring:
    """The colouring that the display asks for. Phase stands in for subarrays, and amplitude for an unknown match."""
    if display.colour in ("auto", "role") and array.roles is not None:
        indices = np.array([list(ROLE_COLOURS).index(role) for role in array.roles], float)
        return Colouring(indices, _ROLE_MAP, (-0.5, _ROLE_MAP.N - 0.5), "", shows_roles=True)
    if display.colour == "reflection" and array.roles is None:
        matching = matching_of(array)
        if matching:
            return Colouring(np.nan_to_num(np.abs(matching.reflections)), "plasma", (0, 1), "Active reflection")
    if display.colour in ("auto", "subarray") and array.subarrays is not None:
        indices = _subarray_colour_indices(array.positions, array.subarrays)
        return Colouring(indices, SUBARRAY_COLOURS, (-0.5, SUBARRAY_COLOURS.N - 0.5), "")
    if display.colour in ("auto", "subarray", "role", "phase"):
        return Colouring(np.degrees(np.angle(array.weights)), PHASE_COLOURS, (-180, 180), "Phase (°)")
    amplitudes = np.abs(array.weights)
    return Colouring(amplitudes / amplitudes.max(), LEVEL_COLOURS, (0, 1), "Amplitude (of largest)")


def _subarray_colour_indices(positions: np.ndarray, subarrays: np.ndarray) -> np.ndarray:
    """Each element's index into `SUBARRAY_COLOURS`, chosen greedily so that neighbouring subarrays differ."""
    from scipy.spatial import cKDTree

    _, subarray_of = np.unique(subarrays, return_inverse=True)
    ranks = range(1, min(_NEIGHBOURS + 1, len(positions)) + 1)  # The nearest of all is the element itself.
    _, neighbours = cKDTree(positions).query(positions, ranks)
    members_of = np.split(np.argsort(subarray_of), np.cumsum(np.bincount(subarray_of))[:-1])
    colours = np.full(len(members_of), -1)
    for subarray, members in enumerate(members_of):
        taken = set(colours[subarray_of[neighbours[members]]].ravel().tolist())
        # Each subarray starts its search three colours on from the last, so that all the colours get used.
        candidates = ((3 * subarray + offset) % SUBARRAY_COLOURS.N for offset in range(SUBARRAY_COLOURS.N))
        colours[subarray] = next((colour for colour in candidates if colour not in taken), 0)
    return colours[subarray_of].astype(float)
