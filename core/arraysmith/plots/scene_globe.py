"""A study's globe in the 3-D view: a ball coloured by a figure of each direction, or a pattern with that radius."""

import numpy as np
import pyvista

from arraysmith.base.directions import unit_vectors
from arraysmith.model.method import Graph
from arraysmith.plots.scene_props import ColourBar, PropFactory, quads
from arraysmith.plots.style import LEVEL_COLOURS, NEUTRAL_COLOUR

_BALL_RADIUS = 0.92  # The axes' ends stay outside it.


class GlobeProps:
    """The surface, its colour bar and its title."""

    def __init__(self, factory: PropFactory) -> None:
        self._surface, self._actor = factory.mesh_actor(ambient=0.55, diffuse=0.5)
        self.colour_bar = ColourBar(factory, self._actor)
        self.caption = factory.caption()
        self.props = [self._actor, self.colour_bar.bar, self.colour_bar.title, self.caption]

    def show(self, graph: Graph, limits: tuple[float, float]) -> None:
        """Shows the graph's image, with these ends to its scale. A direction with no value is grey."""
        picture = graph.image
        assert picture is not None
        values = np.array(picture.values, float)[::-1]
        elevations = np.linspace(*picture.y_range, len(values))[::-1]
        elevations[[0, -1]] = 90, -90  # This closes the poles.
        directions = unit_vectors(90 - elevations[:, None], np.linspace(*picture.x_range, values.shape[1]))
        radii = np.full(values.shape, _BALL_RADIUS)
        if picture.is_pattern:
            radii = (values - limits[0]) / (limits[1] - limits[0])
        points = (directions * radii[..., None]).reshape(-1, 3)
        self._surface.copy_from(pyvista.PolyData.from_regular_faces(points, quads(*values.shape)), deep=False)
        self._surface.point_data["value"] = values.ravel()
        self.colour_bar.set_scale(LEVEL_COLOURS, limits, picture.label)
        self._actor.mapper.lookup_table.nan_color = NEUTRAL_COLOUR
        self._actor.mapper.InterpolateScalarsBeforeMappingOff()  # Which would blur a missing value into the others.
        self.caption.SetInput(graph.title.partition(" of the beam")[0])  # All of it would run into the z axis.


def scales_of(graphs: list[Graph]) -> list[tuple[float, float]]:
    """The ends of each graph's scale. Patterns share one, so that they can be compared."""
    pictures = [graph.image for graph in graphs if graph.image]
    values = [np.array(picture.values, float) for picture in pictures]
    if all(picture.is_pattern for picture in pictures):
        values = [np.array(values)] * len(values)
    known = [each[np.isfinite(each)] if np.isfinite(each).any() else np.zeros(1) for each in values]
    return [(float(each.min()), max(float(each.max()), float(each.min()) + 0.01)) for each in known]
