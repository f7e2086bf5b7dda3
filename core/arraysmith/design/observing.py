"""The observation that goes with a design, as a telescope."""

from arraysmith.design.document import Design
from arraysmith.methods.layouts.telescope.goal import observation_of_goal
from arraysmith.model.observation import Observation


def own_observation(design: Design) -> Observation | None:
    """The one that the design keeps, or else the one that its layout was made for."""
    step = design.recipe.hardware.layout
    made_for = observation_of_goal(step.parameters, design.layout.figures) if step else None
    return design.recipe.observation or made_for


def observation_of(design: Design) -> Observation:
    """The design's own, or else the usual one."""
    return own_observation(design) or Observation()
