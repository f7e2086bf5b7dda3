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
    "patch", "imported",
]  # fmt: skip
Axis = Literal["x", "y", "z"]
Hand = Literal["right", "left"]

MAX_EXPONENT = 200.0
OVER_GROUND = ("short-dipole", "half-wave-dipole", "wire-dipole", "crossed-dipole", "loop")
_RANGES = {
    "exponent": (0, MAX_EXPONENT),
    "omni_share": (0, 1),
    **dict.fromkeys(("ground_height", "patch_length", "patch_width", "dipole_length", "wire_radius"), (1e-12, 1e3)),
    "impedance": (1e-3, 1e6),
}
_LENGTHS = {"patch": ("patch_length", "patch_width"), "wire-dipole": ("dipole_length", "wire_radius")}
_OFF_BAND = 0.05


@dataclass(frozen=True, eq=False)
class Element:
    """A pattern in the element's own frame, whose z axis is its normal. Lengths are in wavelengths.

    `exponent` is the power of the cosine (in field). `axis` is a dipole's or patch's direction, y unless given, or a
    loop's axis, z unless given. A cardioid is `omni_share` + (1 − `omni_share`) cos θ. A ground plane lies
    `ground_height` behind the element. An imported `table` holds a complex scalar field on even steps of θ from 0° to
    180° inclusive and φ from 0° to under 360°; `fields` holds both components, at every frequency of a file.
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
    fields: FieldTable | None = None
    frequency: float | None = None  # Picks among `fields` for an array that has no frequency of its own.
    notes: tuple[str, ...] = ()  # What was assumed in reading it.

    def __post_init__(self) -> None:
        object.__setattr__(self, "axis", self.axis or ("z" if self.kind == "loop" else "y"))
        for name, choices in (("kind", ElementKind), ("axis", Axis), ("hand", Hand)):
            if getattr(self, name) not in get_args(choices):
                raise InputError(
                    f"must be one of {', '.join(get_args(choices))}", "element" if name == "kind" else name
                )
        for name, (low, high) in _RANGES.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise InputError(f"must lie between {low:g} and {high:g}", name)
        if self.ground_height is not None and self.kind not in OVER_GROUND:
            raise InputError("applies only to dipoles and loops", "ground_height")
        if self.kind == "patch" and (self.axis == "z" or max(self.patch_length, self.patch_width) > 1.5):
            raise InputError("a patch lies along x or y, and its model holds for sides up to 1.5 λ", "element")
        if (self.kind == "imported") != (self.table is not None or self.fields is not None):
            raise InputError("an imported element, and no other, needs a pattern file", "element_file")
        if isinstance(self.fields, dict):  # As a script has it.
            object.__setattr__(
                self, "fields", FieldTable(np.array(self.fields["values"]), tuple(self.fields["frequencies"]))
            )
        if self.fields is not None and self.table is None:
            object.__setattr__(
                self, "table", as_scalar(self.fields.at(self.frequency or 0.0, shape_only=True).values[0])
            )
        if self.table is not None:
            table = np.array(self.table, dtype=np.complex128)
            table.flags.writeable = False
            object.__setattr__(self, "table", table)
            object.__setattr__(self, "fields", self.fields or FieldTable(table[None, None, ..., None]))

    @property
    def is_isotropic(self) -> bool:
        return self.kind == "isotropic"

    @property
    def is_dipole(self) -> bool:
        return self.kind.endswith("dipole") and self.kind != "crossed-dipole"

    @property
    def is_polarised(self) -> bool:
        return self.fields.is_vector if self.fields else self.kind not in ("isotropic", "cosine", "cardioid")

    @property
    def detail_rad(self) -> float:
        """An angular step that resolves the pattern."""
        if self.fields is not None:
            return min(math.radians(2), math.pi / self.fields.values.shape[2])
        return min(math.radians(2 if self.exponent < 50 else 1), 1 / (12 * (self.ground_height or 1)))

    def is_same_as(self, other: "Element") -> bool:
        """Whether the two describe one element, as when an option is given again with the same value."""
        if self.fields is not None or other.fields is not None:
            return bool(self.fields and other.fields and np.array_equal(self.fields.values, other.fields.values))
        return vars(self) == vars(other)

    def scaled(self, ratio: float) -> "Element":
        """The same hardware at `ratio` times the frequency. Patterns that have no size stay as they are."""
        names = [*_LENGTHS.get(self.kind, ()), *["ground_height"] * (self.ground_height is not None)]
        return replace(self, **{name: getattr(self, name) * ratio for name in names}) if names and ratio != 1 else self

    def remarks(self, frequency: float | None) -> list[str]:
        """Warnings that go with every figure."""
        notes, known = [f"{self.name}: {note}" for note in self.notes], self.fields.frequencies if self.fields else ()
        if frequency and not covers(known, frequency, _OFF_BAND):
            working = with_prefix(frequency, "Hz")
            text = f"{self.name} holds {band_text(known)}; its nearest pattern stands in at {working}."
            notes.append(Notice("pattern-off-band", text))
        elif len(known) > 1 and not (frequency or self.frequency):
            notes.append(f"{self.name} holds {band_text(known)}, and the array has no frequency: the lowest was used.")
        return notes

    def describe(self) -> str:
        text = self.kind.replace("-dipole", " dipole")
        text = {
            "cosine": f"cosine to the power {self.exponent:g}",
            "cardioid": f"cardioid, {self.omni_share:g} omnidirectional",
            "crossed-dipole": f"crossed dipole, {self.hand}-handed",
            "loop": f"small loop about {self.axis}",
            "patch": f"patch along {self.axis}, {self.patch_length:.4g} × {self.patch_width:.4g} λ",
            "wire-dipole": f"wire dipole along {self.axis}, {self.dipole_length:.4g} λ long, on {self.impedance:g} Ω",
            "imported": f"imported from {self.name}",
        }.get(self.kind, f"{text} along {self.axis}" if self.is_dipole else text)
        return text + (f", {self.ground_height:.4g} λ over ground" if self.ground_height else "")


ISOTROPIC = Element()


def uncoupled(element: Element) -> Element:
    """The nearest that has one pattern for all."""
    return (
        Element("half-wave-dipole", axis=element.axis, ground_height=element.ground_height)
        if element.kind == "wire-dipole"
        else element
    )
