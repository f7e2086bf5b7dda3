"""The element and its orientation, as people describe them."""

from typing import Any, Literal

import numpy as np

from arraysmith.base.directions import ZENITH, frames, normalised, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.parameters import P, Parameters, Theta, option, seed_option, unused_options
from arraysmith.base.quantities import Wave
from arraysmith.model.array import Array
from arraysmith.model.element import ISOTROPIC, MAX_EXPONENT, NARROWEST_DEG, OVER_GROUND, Element, ElementKind, Hand
from arraysmith.model.geometry import geometry_of
from arraysmith.model.orientation import facing, from_centroid

_WITH_AXIS = ("short-dipole", "half-wave-dipole", "wire-dipole", "loop", "patch")
# From an option's name to that of the field of `Element`.
_RENAMED = {"element": "kind", "dipole_axis": "axis", "element_beamwidth": "beamwidth"}
# A layout counts as a rectangular grid while its rows and columns cross at no more than this many points for each
# element. The value is a judgement: it admits a round outline (4/π), and not a hexagonal grid (about 2).
_MOST_CROSSINGS_EACH = 1.6
_ORDER_IN_CLUSTER = np.array([[0, 1], [3, 2]])  # [row, column]: once round a 2 × 2 cluster.


def _for(*kinds: str) -> dict[str, tuple[str, ...]]:
    """The condition under which an option applies only to these kinds of element."""
    return {"element": kinds}


def _length(default: float | None, title: str, help: str, *kinds: str, **details: Any) -> Any:
    """An option for a length in wavelengths, which applies only to these kinds of element."""
    return option(default, title, help, unit="λ", gt=0, le=1e3, when=_for(*kinds), **details)


def _width(title: str, help: str, kind: str) -> Any:
    """An option for the width of an element's beam, in degrees."""
    return option(65.0, title, help, unit="°", ge=NARROWEST_DEG, le=360, when=_for(kind))


class ElementSettings(Parameters):
    """The options that choose the element and give its dimensions."""

    element: ElementKind = option("isotropic", "Element", "The pattern of each element. Wire dipoles are coupled.")
    exponent: float = option(
        1.0, "Exponent", "The field is the cosine to this power.", ge=0, le=MAX_EXPONENT, when=_for("cosine")
    )
    omni_share: float = option(
        0.5, "Omni share", "0.7 is a subcardioid, 0.5 a cardioid, 0.37 super, 0.25 hyper and 0 a figure of eight.",
        ge=0, le=1, when=_for("cardioid"),
    )  # fmt: skip
    dipole_axis: Literal["auto", "x", "y", "z"] = option(
        "auto", "Axis", "In the element's own frame, where z is its normal and y is up. Auto is y, but z for a loop.",
        when=_for(*_WITH_AXIS),
    )  # fmt: skip
    hand: Hand = option("right", "Hand", "Of the circular polarisation along the normal.", when=_for("crossed-dipole"))
    patch_length: float = _length(0.33, "Length", "Between the patch's two radiating edges.", "patch")
    patch_width: float = _length(0.4, "Width", "Of those edges.", "patch")
    dipole_length: float = _length(0.47, "Length", "Of each wire, from end to end.", "wire-dipole")
    wire_radius: float = _length(0.001, "Wire radius", "It must be thin.", "wire-dipole")
    impedance: float = option(
        50.0, "Port impedance", "Of each feed line.", unit="Ω", gt=0, le=1e6, when=_for("wire-dipole")
    )
    element_beamwidth: float = _width("Beamwidth", "Of the Gaussian element, at half power.", "gaussian")
    azimuth_beamwidth: float = _width("Azimuth width", "Of the 3GPP element along x, at −3 dB.", "3gpp")
    elevation_beamwidth: float = _width("Elevation width", "The same along y, which is its up.", "3gpp")
    front_to_back: float = option(
        30.0, "Front to back", "The pattern falls no further.", unit="dB", ge=0, le=100, when=_for("3gpp")
    )
    nominal_gain: float | None = option(
        None, "Nominal gain", "The standards assign 8 or 5 dBi. With it, their own figure for the array is given too.",
        unit="dBi", none="not given", ge=-30, le=60, when=_for("3gpp"),
    )  # fmt: skip
    ground_height: float | None = _length(
        None, "Over ground", "A conducting plane lies this far behind.", *OVER_GROUND, none="no plane"
    )


class OrientationSettings(Parameters):
    """The options that say which way each element faces, and how it is rolled about its normal."""

    orient: Literal["layout", "alike", "outwards", "random", "random-roll", "sequential"] = option(
        "layout", "Orientation",
        "As the layout has them, alike, away from the centre, facing at random, or rolled at random or in sequence.",
    )  # fmt: skip
    normal: tuple[Theta, float] = option(
        ZENITH, "Facing", "θ and φ of every normal.", unit="°", when={"orient": ("alike",)}
    )
    roll: float = option(0.0, "Roll", "Turns every element about its normal.", unit="°")
    roll_step: float = option(
        90.0, "Roll step", "From each element to the next.", unit="°", when={"orient": ("sequential",)}
    )
    orient_seed: int = seed_option(when={"orient": ("random", "random-roll")})


def _all_used(model: type[P], values: dict[str, Any], start: dict[str, Any], wave: Wave | None = None) -> P:
    """The model with `values` laid over `start`. A value that the others leave without effect is refused."""
    chosen = model.checked(start | values, wave)
    unused = unused_options(model, values, dict(chosen))
    if unused:
        name = next(iter(unused))
        raise InputError(unused[name], name)
    return chosen


def element_from(values: dict[str, Any], wave: Wave, present: Element = ISOTROPIC) -> Element:
    """The element that these values of `ElementSettings` describe.

    Without a kind, they change the `present` element. The kind "imported" can only mean the present one.
    """
    if "exponent" in values:
        values = {"element": "cosine"} | values
    start = {} if "element" in values else settings_of(present)
    chosen = _all_used(ElementSettings, values, start, wave)
    if chosen.element == "imported" and present.kind == "imported":
        return present
    arguments = {_RENAMED.get(name, name): None if value == "auto" else value for name, value in chosen}
    return Element(**arguments)  # type: ignore[arg-type]


def settings_of(element: Element) -> dict[str, Any]:
    """The values of `ElementSettings` that describe this element."""
    values = {name: getattr(element, _RENAMED.get(name, name)) for name in ElementSettings.model_fields}
    default_axis = "z" if element.kind == "loop" else "y"
    if element.axis == default_axis:
        values["dipole_axis"] = "auto"
    return values


def orientation_from(values: dict[str, Any]) -> OrientationSettings:
    """The orientation that these values describe. A normal or a roll step implies the choice that uses it."""
    implied = {}
    if "normal" in values:
        implied["orient"] = "alike"
    elif "roll_step" in values:
        implied["orient"] = "sequential"
    return _all_used(OrientationSettings, values, implied)


def oriented(array: Array, settings: OrientationSettings) -> Array:
    """The array with its elements turned as the settings say; the array itself if they turn nothing."""
    normals, rolls = _normals_and_rolls(array, settings)
    if settings.roll:
        rolls = np.full(len(array), settings.roll) + (0 if rolls is None else rolls)
    if normals is array.normals and rolls is array.roll_deg:
        return array
    return array.replace(normals=normals, roll_deg=rolls)


def _normals_and_rolls(array: Array, settings: OrientationSettings) -> tuple[np.ndarray | None, np.ndarray | None]:
    """The normals (N × 3) and the rolls in degrees that `orient` chooses. What it leaves alone is the array's own."""
    count = len(array)
    normals, rolls = array.normals, array.roll_deg
    if settings.orient == "alike":
        normals = np.tile(unit_vectors(*settings.normal), (count, 1))
        rolls = None
    elif settings.orient == "outwards":
        if normals is None or len(facing(array)) == 1:  # A curved layout's own normals already face outwards.
            normals = from_centroid(array.positions)
    elif settings.orient == "sequential":
        rolls = settings.roll_step * _sequence(array) % 360
    elif settings.orient in ("random", "random-roll"):
        random = np.random.default_rng(settings.orient_seed)
        rolls = random.uniform(0, 360, count)
        if settings.orient == "random":
            normals = normalised(random.normal(size=(count, 3)))
    return normals, rolls


def _sequence(array: Array) -> np.ndarray:
    """Each element's number in a sequential rotation.

    It runs round each 2 × 2 cluster of a rectangular grid, and in any other layout along the list of elements.
    """
    in_plane = array.positions @ frames(geometry_of(array.positions).normal)[:2].T
    xs, column = np.unique(np.round(in_plane[:, 0], 6), return_inverse=True)
    ys, row = np.unique(np.round(in_plane[:, 1], 6), return_inverse=True)
    if min(len(xs), len(ys)) < 2 or len(xs) * len(ys) > _MOST_CROSSINGS_EACH * len(array):
        return np.arange(len(array))
    return _ORDER_IN_CLUSTER[row % 2, column % 2]
