"""The examples of Razinkova's paper: lines along x, with the beam at broadside and two control directions."""

from typing import Any

from arraysmith.model.method import Preset, Step

# The elements, their spacing in wavelengths, and the control directions in degrees from the line's axis.
_CASES = (
    (7, 0.5, (108, 117)),
    (10, 0.5, (108, 117)),
    (10, 0.35, (30, 150)),
    (15, 0.35, (13, 167)),
    (7, 0.25, (102, 113)),
    (10, 0.25, (102, 113)),
    (10, 0.2, (30, 150)),
    (15, 0.2, (13, 167)),
)
_CONTROL_LEVEL_DB = -40  # The paper's α = 0.01.


def paper_cases(**values: Any) -> dict[str, Preset]:
    """A preset for each example, with these further parameters. As in the paper, the sensitivity has no limit."""
    presets = {}
    for count, spacing, angles in _CASES:
        controls = [(*_direction(angle), _CONTROL_LEVEL_DB) for angle in angles]
        presets[f"paper-{count}x{spacing:g}"] = Preset(
            {"controls": controls, "max_sensitivity": None} | values,
            steer=(0, 0),
            layout=Step(method="line", parameters={"elements": count, "spacing": spacing}),
        )
    return presets


def _direction(from_axis_deg: int) -> tuple[int, int]:
    """(θ, φ) of the direction in the xz-plane that makes this angle with the x axis."""
    return abs(90 - from_axis_deg), 180 if from_axis_deg > 90 else 0
