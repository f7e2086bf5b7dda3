"""One element's or one port's pattern, drawn so that a misread file shows at a glance."""

import numpy as np

from arraysmith.base.directions import decibels
from arraysmith.model.array import Array
from arraysmith.model.method import Graph, image, series
from arraysmith.pattern.field import pattern_grid
from arraysmith.plots.graphs import graphs
from arraysmith.plots.style import Drawing

_RANGE_DB = 40.0


def pattern_preview(array: Array, peak_dbi: float, label: str) -> Drawing:
    """A map over the sphere and the two principal cuts, with the highest level at `peak_dbi`.

    `label` names the level on the cuts' axis.
    """
    theta, phi = np.arange(181.0), np.arange(361.0)  # In whole degrees, so an angle is also its index.
    field = np.abs(pattern_grid(array, theta, phi))
    levels = decibels(field / max(field.max(), 1e-300), -_RANGE_DB) + peak_dbi
    # A cut passes over the pole: its negative θ lie in the opposite half-plane.
    signed_theta = np.r_[-theta[:0:-1], theta]
    cuts = [
        series(f"φ {plane}°", signed_theta, np.r_[levels[:0:-1, plane + 180], levels[:, plane]]) for plane in (0, 90)
    ]
    sphere = image("dBi", phi, theta - 90, levels[::-1])
    return graphs(
        [
            Graph(title="All directions", x_label="Azimuth φ (°)", y_label="Elevation (°)", series=[], image=sphere),
            Graph(title="Principal cuts", x_label="θ (°)", y_label=label, series=cuts),
        ]
    )
