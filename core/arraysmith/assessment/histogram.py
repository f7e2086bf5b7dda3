"""Histograms of a study's trials."""

import math

import numpy as np

from arraysmith.model.method import Graph, Series, series

# The count of bins is √(2 × trials) within these limits, which were set by eye.
_FEWEST_BINS = 5
_MOST_BINS = 40
# In the unit of the values. It gives the bars a width even where all trials agree.
_NARROWEST_RANGE = 0.03


def histogram(title: str, quantity: str, samples: dict[str, list[float]]) -> Graph:
    """A graph with a set of bars for each labelled list of values. `quantity` labels its x axis."""
    bars = [_bars(label, values) for label, values in samples.items() if values]
    return Graph(title=title, x_label=quantity, y_label="Trials", series=bars)


def _bars(label: str, values: list[float]) -> Series:
    """The count of values in each bin, against the bin's middle."""
    lowest, highest = min(values), max(values)
    middle = (highest + lowest) / 2
    half_range = max(highest - lowest, _NARROWEST_RANGE) / 2
    half_range *= 1.001  # Rounding must not push the extremes out of the end bins.
    bins = min(_MOST_BINS, max(_FEWEST_BINS, round(math.sqrt(2 * len(values)))))
    counts, edges = np.histogram(values, bins, (middle - half_range, middle + half_range))
    return series(label, (edges[1:] + edges[:-1]) / 2, counts, "bars")
