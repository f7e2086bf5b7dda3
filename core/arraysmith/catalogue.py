"""The four kinds of method, and an example of each method, for `--help` and for Python's help alike."""

from dataclasses import dataclass, field
from typing import Any

from arraysmith.assessment import STANDALONE, STUDIES
from arraysmith.base.parameters import options_of
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.method import Method

# By the name of their command, which is also that of their function in Python.
METHODS: dict[str, dict[str, Method]] = {"layout": LAYOUTS, "excite": EXCITATIONS, "feed": FEEDS, "study": STUDIES}


@dataclass(frozen=True)
class Example:
    """A method's parameters, and the layout that it is tried on if it needs one. The tests run them all."""

    parameters: dict[str, Any]
    layout: str = "rectangular"
    layout_parameters: dict[str, Any] = field(default_factory=lambda: {"size": "8x8"})


_LINE = {"elements": 16}
_EXAMPLES = {
    ("layout", "sphere"): Example({"elements": 64, "radius": 6, "min_spacing": 1.5}),
    ("layout", "latin"): Example({"preset": "LC5"}),
    ("layout", "hadamard"): Example({"size": "8x8", "iterations": 4}),
    ("layout", "radial"): Example({"rings": 9, "step": 0.45}),
    ("layout", "free"): Example({"elements": 32, "max_beamwidth": 14, "scan_sector": 20, "iterations": 20}),
    ("layout", "mimo"): Example(
        {"tx": 4, "rx": 6, "outline": "line", "length": 12, "scan_sector": 45, "iterations": 20}
    ),
    ("layout", "thinned"): Example({"size": "10x10", "elements": 56, "iterations": 8}),
    ("layout", "difference-set"): Example({"set": "singer-63-31-15"}),
    ("excite", "taper"): Example({"kind": "taylor", "sidelobe": -25}),
    ("excite", "max-directivity"): Example({"controls": [(40, 0, -50)]}),
    ("excite", "low-scattering"): Example(
        {"wavelength_ratio": 0.33, "beam_loss": 1}, "line", {"elements": 10, "spacing": 0.35}
    ),
    ("excite", "mask"): Example({"sidelobe": -25, "nulls": [(45, 0, 3, -50)]}, "line", _LINE),
    ("excite", "shaped"): Example({"flat": 20, "beam_radius": 30, "iterations": 4}, "line", _LINE),
    ("excite", "mvdr"): Example({"interferers": [(25, 0, 30)]}),
    ("excite", "beams"): Example({"beams": [(30, 0, -3)]}),
    ("excite", "max-gain"): Example({"max_reflection": 0.5}, "line", {"elements": 4, "element": "wire-dipole"}),
    ("feed", "elements"): Example({"phase_bits": 5, "attenuator_step": 0.5}),
    ("feed", "regular"): Example({"tile": "2x2"}),
    ("feed", "irregular"): Example({"tile_size": 4, "scan_sector": 10, "iterations": 4}),
    ("study", "sphere"): Example({"elements": [32], "trials": 5}),
    ("study", "tolerance"): Example({"phase_error": 5, "amplitude_error": 0.5, "trials": 50}),
    ("study", "scan"): Example({"stop": 60, "points": 5}),
    ("study", "frequency"): Example({"start": 0.9, "stop": 1.1, "points": 3}),
    ("study", "globe"): Example({"beams": 100}),
    ("study", "virtual"): Example(
        {"field_of_view": 45}, "mimo", {"tx": 3, "rx": 4, "outline": "line", "iterations": 4}
    ),
    ("study", "tracks"): Example(
        {"declination": 30, "hours": 2},
        "latin",
        {"preset": "LC5", "spacing": "10m", "frequency": "1.4GHz", "site": (6.6, 52.9)},
    ),
    ("study", "scattering"): Example(
        {"wavelength_ratio": 0.33, "loads": "best"}, "line", {"elements": 4, "element": "wire-dipole"}
    ),
    ("study", "beam-table"): Example({"scan_sector": 30, "step": 10}),
}


def example_of(command: str, method: Method) -> Example:
    """The method's own example, or else one that spells out its first two numbers or texts with their defaults."""
    if (command, method.name) in _EXAMPLES:
        return _EXAMPLES[command, method.name]
    options = options_of(method.parameters).values()
    plain = [each for each in options if each.default is not None and not each.when and each.kind != "flag"]
    return Example({each.name: each.default for each in plain[:2]})


def takes_array(command: str, method: Method) -> bool:
    """Whether the method works on a given array, and does not make its own."""
    return command != "layout" and not (command == "study" and method.name in STANDALONE)
