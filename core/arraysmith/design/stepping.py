"""Gives a design's feed the steps of phase and amplitude that a requirement or a study names."""

from dataclasses import replace
from typing import Any

from arraysmith.analysis.two_way import named_by_side
from arraysmith.base.parameters import not_used
from arraysmith.design.assembly import assemble, with_known_aim, with_sides_aimed
from arraysmith.design.document import Design
from arraysmith.design.two_way import TwoWay
from arraysmith.methods.feeds import FEEDS
from arraysmith.model.build_errors import STEPS, BuildErrors
from arraysmith.model.feed import Feed
from arraysmith.model.method import Step
from arraysmith.model.roles import SIDES


def feed_step_for(errors: BuildErrors) -> Step | None:
    """The step of a feed with a channel for each element and these steps; None if both are exact."""
    if errors.feed is None:
        return None
    return FEEDS["elements"].step({name: getattr(errors.feed, name) for name in ("element_control", *STEPS)})


def with_steps(design: Design, errors: BuildErrors) -> tuple[Design, list[str]]:
    """The design with these steps in its feed, and a warning for each one that is not used.

    A feed keeps a step of its own that is coarser, since the figures must be those of the hardware.
    """
    if errors.feed is None:
        return design, []
    if isinstance(design, TwoWay):
        design = with_sides_aimed(design)
        stepped = {side: with_steps(own, errors) for side, own in zip(SIDES, design.sides, strict=True)}
        return design.with_sides(lambda _, side: stepped[side][0]), named_by_side(stepped["tx"][1], stepped["rx"][1])
    feed = design.array.feed or Feed(errors.feed.element_control)
    steps: dict[str, Any] = {}
    warnings = []
    if errors.phase_bits and not feed.has_shifters:
        warnings.append(not_used("phase_bits", "needs phase shifters, and this feed has none"))
    elif errors.phase_bits and feed.phase_bits and feed.phase_bits < errors.phase_bits:
        warnings.append(not_used("phase_bits", f"is finer than the feed's own {feed.phase_bits} bits"))
    elif errors.phase_bits and errors.phase_bits != feed.phase_bits:
        steps["phase_bits"] = errors.phase_bits
    own_step = feed.attenuator_step or 0.0
    if errors.attenuator_step and own_step > errors.attenuator_step:
        warnings.append(not_used("attenuator_step", f"is finer than the feed's own {own_step:g} dB"))
    elif errors.attenuator_step and errors.attenuator_step != own_step:
        steps["attenuator_step"] = errors.attenuator_step
    return (refed(design, feed, steps) if steps else design), warnings


def with_exact_step(design: Design, name: str) -> Design:
    """The design with this step of its feed made exact, on each side that has it."""
    if isinstance(design, TwoWay):
        return design.with_sides(lambda own, _: with_exact_step(own, name))
    feed = design.array.feed
    return refed(design, feed, {name: None}) if feed and getattr(feed, name) else design


def refed(design: Design, feed: Feed, steps: dict[str, Any]) -> Design:
    """The design with the same wanted weights, behind `feed` with these of its fields changed.

    The recipe changes too, so that a beam which is solved again gets the same feed.
    """
    design = with_known_aim(design)
    feed = replace(feed, **steps)
    if not (feed.phase_bits or feed.attenuator_step):
        feed = replace(feed, rounding="nearest")
    recipe, layout, step = design.recipe, design.layout, design.recipe.hardware.feed
    if step:
        parameters = step.parameters | steps | {"rounding": feed.rounding}
        recipe = recipe.changed(feed=Step(method=step.method, parameters=parameters))
    else:
        layout = replace(layout, array=layout.array.replace(feed=feed))
    commanded = replace(design.commanded, array=design.commanded.array.fed_by(feed))
    return assemble(design.name, recipe, layout, commanded=commanded)
