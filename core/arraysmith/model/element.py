"""The description of one element. `element_field` evaluates it."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, get_args

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.notices import Notice
from arraysmith.base.quantities import with_prefix
from arraysmith.model.across_frequency import band_text, covers
from arraysmith.model.field_table import FieldTable
from arraysmith.model.sphere_grid import as_scalar

ElementKind = Literal[
    "isotropic", "cosine", "cardioid", "short-dipole", "half-wave-dipole", "wire-dipole", "crossed-dipole", "loop",
    "patch", "3gpp", "gaussian", "imported",
]  # fmt: skip
Axis = Literal["x", "y", "z"]
Hand = Literal["right", "left"]

MAX_EXPONENT = 200.0
OVER_GROUND = ("short-dipole", "half-wave-dipole", "wire-dipole", "crossed-dipole", "loop")
NARROWEST_DEG = 5.0  # Of an element's beam. Charts and quadratures would have to be far finer for a narrower one.
_SCALAR_KINDS = ("isotropic", "cosine", "cardioid", "3gpp", "gaussian")
_RANGES = {
    "exponent": (0, MAX_EXPONENT),
    "omni_share": (0, 1),
    **dict.fromkeys(("ground_height", "patch_length", "patch_width", "dipole_length", "wire_radius"), (1e-12, 1e3)),
    "impedance": (1e-3, 1e6),
    **dict.fromkeys(("beamwidth", "azimuth_beamwidth", "elevation_beamwidth"), (NARROWEST_DEG, 360)),
    "front_to_back": (0, 100),
    "nominal_gain": (-30, 60),
}
_LENGTHS = {"patch": ("patch_length", "patch_width"), "wire-dipole": ("dipole_length", "wire_radius")}
_OFF_BAND = 0.05  # How far beyond its own frequencies a pattern serves with no warning.


@dataclass(frozen=True, eq=False, repr=False)
class Element:
    """The pattern of one element, in its own frame, whose z axis is its normal.

    Lengths are in wavelengths. `load_element` reads an element from a file.

    Parameters
    ----------
    kind : str
        Scalar: "isotropic", "cosine", "cardioid", "gaussian", or "3gpp" for that of 3GPP TR 38.901 and ITU-R M.2101.
        Polarised: "short-dipole", "half-wave-dipole", "crossed-dipole", "loop" or "patch".
        Coupled to its neighbours: "wire-dipole". From a table: "imported".
    exponent : float
        The field of a "cosine" element is cos θ to this power, and zero behind.
    axis : {"x", "y", "z"}, optional
        The direction of a dipole or a patch, which is y unless given, or the axis of a loop, which is z.
    table : array_like of complex, optional
        The scalar field of an "imported" element, on even steps of θ from 0° to 180° inclusive, and of φ from 0° to
        under 360°.
    name : str
        What an imported element is called in messages.
    hand : {"right", "left"}
        Of a crossed dipole's circular polarisation along its normal.
    omni_share : float
        The field of a cardioid is omni_share + (1 − omni_share) cos θ.
    ground_height : float, optional
        A conducting plane lies this far behind a dipole or a loop.
    patch_length, patch_width : float
        The distance between a patch's two radiating edges, and their length.
    dipole_length, wire_radius, impedance : float
        The size of a wire dipole, and the impedance of its port in ohms.
    beamwidth : float
        The half-power width of a "gaussian" element, in degrees.
    azimuth_beamwidth, elevation_beamwidth, front_to_back : float
        The 3 dB widths of a "3gpp" element along x and y, in degrees, and its deepest level in dB.
    nominal_gain : float, optional
        The gain in dBi that the standard assigns to a "3gpp" element. Only `standard_gain_dbi` uses it.
    fields, frequency, notes
        These are set by `load_element`.

    Examples
    --------
    >>> import arraysmith
    >>> dipole = arraysmith.Element("half-wave-dipole", axis="z")
    >>> round(arraysmith.analyze(arraysmith.Array([[0, 0, 0]], element=dipole)).directivity_dbi, 2)
    2.15
    """

    kind: ElementKind = "isotropic"
    exponent: float = 1.0
    axis: Axis = None  # type: ignore[assignment]
    table: np.ndarray | None = None
    name: str = ""
    _: KW_ONLY
    hand: Hand = "right"
    omni_share: float = 0.5
    ground_height: float | None = None
    patch_length: float = 0.33
    patch_width: float = 0.4
    dipole_length: float = 0.47
    wire_radius: float = 0.001
    impedance: float = 50.0
    beamwidth: float = 65.0
    azimuth_beamwidth: float = 65.0
    elevation_beamwidth: float = 65.0
    front_to_back: float = 30.0
    nominal_gain: float | None = None
    fields: FieldTable | None = None
    frequency: float | None = None  # Picks among `fields` for an array that has no frequency of its own.
    notes: tuple[str, ...] = ()  # What was assumed in reading it.

    def __post_init__(self) -> None:
        if not self.axis:
            object.__setattr__(self, "axis", "z" if self.kind == "loop" else "y")
        self._check_ranges()
        self._check_kind()
        self._complete_tables()

    def _check_ranges(self) -> None:
        for name, field, choices in (("kind", "element", ElementKind), ("axis", "axis", Axis), ("hand", "hand", Hand)):
            if getattr(self, name) not in get_args(choices):
                raise InputError(f"must be one of {', '.join(get_args(choices))}", field)
        for name, (low, high) in _RANGES.items():
            value = getattr(self, name)
            if value is not None and not low <= value <= high:
                raise InputError(f"must lie between {low:g} and {high:g}", name)

    def _check_kind(self) -> None:
        if self.ground_height is not None and self.kind not in OVER_GROUND:
            raise InputError("applies only to dipoles and loops", "ground_height")
        if self.kind == "patch" and (self.axis == "z" or max(self.patch_length, self.patch_width) > 1.5):
            raise InputError("a patch lies along x or y, and its model holds for sides up to 1.5 λ", "element")
        if self.nominal_gain is not None and self.kind != "3gpp":
            raise InputError("applies only to the 3gpp element", "nominal_gain")
        has_table = self.table is not None or self.fields is not None
        if (self.kind == "imported") != has_table:
            raise InputError("an imported element, and no other, needs a pattern file", "element_file")

    def _complete_tables(self) -> None:
        """Gives an imported element both a scalar `table` and `fields`, from whichever it has."""
        fields, table = self.fields, self.table
        if isinstance(fields, dict):  # As an exported script has it.
            fields = FieldTable(np.array(fields["values"]), tuple(fields["frequencies"]))
        if table is None and fields is not None:
            table = as_scalar(fields.at(self.frequency or 0.0, shape_only=True).values[0])
        if table is not None:
            table = np.array(table, dtype=np.complex128)
            table.flags.writeable = False
            object.__setattr__(self, "table", table)
            object.__setattr__(self, "fields", fields or FieldTable(table[None, None, ..., None]))

    def __repr__(self) -> str:
        return f"<Element: {self.describe()}>"

    @property
    def is_isotropic(self) -> bool:
        return self.kind == "isotropic"

    @property
    def is_dipole(self) -> bool:
        """Whether it is one straight dipole."""
        return self.kind.endswith("dipole") and self.kind != "crossed-dipole"

    @property
    def is_polarised(self) -> bool:
        """Whether its field is a vector, and not a scalar."""
        return self.fields.is_vector if self.fields else self.kind not in _SCALAR_KINDS

    @property
    def is_round(self) -> bool:
        """Whether rolling it about its normal changes nothing."""
        return self.kind in _SCALAR_KINDS and self.kind != "3gpp"

    @property
    def sharpness(self) -> float:
        """The exponent of the cosine element whose beam is as narrow. It says how finely a pattern must be sampled.

        Near the normal, cosⁿθ is exp(−nθ²/2), whose half-power width w has n = 4 ln 2 / w².
        """
        widths = {"gaussian": self.beamwidth, "3gpp": min(self.azimuth_beamwidth, self.elevation_beamwidth)}
        if self.kind not in widths:
            return self.exponent
        return 4 * math.log(2) / math.radians(widths[self.kind]) ** 2

    @property
    def detail_rad(self) -> float:
        """An angular step that resolves the pattern."""
        if self.fields is not None:
            return min(math.radians(2), math.pi / self.fields.values.shape[2])
        return min(math.radians(2 if self.sharpness < 50 else 1), 1 / (12 * (self.ground_height or 1)))

    def is_same_as(self, other: "Element") -> bool:
        """Whether the two describe one element, as when an option is given again with the same value."""
        if self.fields is not None or other.fields is not None:
            return bool(self.fields and other.fields and np.array_equal(self.fields.values, other.fields.values))
        return vars(self) == vars(other)

    def scaled(self, ratio: float) -> "Element":
        """The same hardware at `ratio` times the frequency. Patterns that have no size stay as they are."""
        names = list(_LENGTHS.get(self.kind, ()))
        if self.ground_height is not None:
            names.append("ground_height")
        if not names or ratio == 1:
            return self
        return replace(self, **{name: getattr(self, name) * ratio for name in names})

    def remarks(self, frequency: float | None) -> list[str]:
        """What was assumed in reading the element, and a warning if it has no pattern near this frequency."""
        notes = [f"{self.name}: {note}" for note in self.notes]
        known = self.fields.frequencies if self.fields else ()
        if frequency and not covers(known, frequency, _OFF_BAND):
            working = with_prefix(frequency, "Hz")
            text = f"{self.name} holds {band_text(known)}; its nearest pattern stands in at {working}."
            notes.append(Notice("pattern-off-band", text))
        elif len(known) > 1 and not (frequency or self.frequency):
            notes.append(f"{self.name} holds {band_text(known)}, and the array has no frequency: the lowest was used.")
        return notes

    def describe(self) -> str:
        """The element in a few words, such as "short dipole along y, 0.25 λ over ground"."""
        text = self.kind.replace("-dipole", " dipole")
        text = {
            "cosine": f"cosine to the power {self.exponent:g}",
            "cardioid": f"cardioid, {self.omni_share:g} omnidirectional",
            "crossed-dipole": f"crossed dipole, {self.hand}-handed",
            "loop": f"small loop about {self.axis}",
            "patch": f"patch along {self.axis}, {self.patch_length:.4g} × {self.patch_width:.4g} λ",
            "wire-dipole": f"wire dipole along {self.axis}, {self.dipole_length:.4g} λ long, on {self.impedance:g} Ω",
            "gaussian": f"Gaussian, {self.beamwidth:g}° wide",
            "3gpp": f"3GPP, {self.azimuth_beamwidth:g}° × {self.elevation_beamwidth:g}°, {self.front_to_back:g} dB F/B",
            "imported": f"imported from {self.name}",
        }.get(self.kind, f"{text} along {self.axis}" if self.is_dipole else text)
        return text + (f", {self.ground_height:.4g} λ over ground" if self.ground_height else "")


ISOTROPIC = Element()


def uncoupled(element: Element) -> Element:
    """The most similar element that has one pattern for all, as the layout searches need."""
    if element.kind != "wire-dipole":
        return element
    return Element("half-wave-dipole", axis=element.axis, ground_height=element.ground_height)
