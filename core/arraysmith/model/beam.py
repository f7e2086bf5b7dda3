"""The command behind an array's weights: what kind of beam they make, and how they are steered."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from arraysmith.base.directions import Direction
from arraysmith.base.errors import InputError
from arraysmith.model.polarization import BeamPolarization
from arraysmith.model.shape import Segment, Shape

BeamKind = Literal["sum", "difference", "several", "shaped"]
# What moving the beam means: keep the amplitudes, shift the whole pattern, or solve the excitation again.
Resteer = Literal["amplitudes", "shift", "solve"]


@dataclass(frozen=True, eq=False)
class BeamSpec:
    """The kind of beam that an array's weights make, and all that is needed to steer it elsewhere.

    A difference beam's aim is its null. Of several beams, the aim is the first and `others` are the rest. `unsteered`
    holds the wanted weights without their steering. It is None for weights that came with no command.
    """

    kind: BeamKind = "sum"
    others: tuple[Direction, ...] = ()
    unsteered: np.ndarray | None = None
    polarization: BeamPolarization = "auto"  # What steering and synthesis aim for.
    active_within: float | None = None  # Elements that face more degrees than this from the aim are switched off.
    inferred: bool = False  # The aim was read off the phases, so a grating lobe would fit as well.
    cancels_polarization: bool = False  # The steering holds a phase for each element's own polarisation.
    shape: Shape | None = None  # The outline of a shaped beam.
    codes: dict[str, np.ndarray] | None = None  # What a feed has set for each element.

    @classmethod
    def from_plain(cls, values: Mapping[str, Any], count: int) -> "BeamSpec":
        """The beam of `count` elements, read from the lists and dictionaries in which an exported script writes it."""
        values = dict(values)
        try:
            if "form" in values:  # The key under which files and scripts hold the unsteered weights.
                values["unsteered"] = np.array(values.pop("form"), complex).reshape(count)
            if "codes" in values:
                values["codes"] = {name: np.array(each).reshape(count) for name, each in values["codes"].items()}
            if "shape" in values:
                segments = tuple(Segment(*each) for each in values["shape"]["segments"])
                values["shape"] = Shape(**(values["shape"] | {"segments": segments}))
            return cls(**values)
        except (TypeError, ValueError, KeyError, AttributeError):
            raise InputError(f"does not describe a beam of {count} elements", "beam") from None

    @property
    def keeps_phases(self) -> bool:
        """Whether steering must keep the phases that make this kind of beam."""
        return self.kind in ("difference", "shaped")

    def subset(self, kept: np.ndarray) -> "BeamSpec":
        """The same beam for the elements with these indices."""
        if self.unsteered is None:
            return self
        codes = None if self.codes is None else {name: values[kept] for name, values in self.codes.items()}
        return replace(self, unsteered=self.unsteered[kept], codes=codes)

    def __post_init__(self) -> None:
        if self.unsteered is None:  # The weights are no longer the feed's.
            object.__setattr__(self, "codes", None)
        if self.kind != "shaped":
            object.__setattr__(self, "shape", None)


SUM_BEAM = BeamSpec()
