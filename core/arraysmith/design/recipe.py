"""What is built, how it is commanded, and under which conditions it works. A change to one leaves the others alone."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from arraysmith.analysis.region import RegionChoice
from arraysmith.base.directions import Direction
from arraysmith.base.quantities import Wave
from arraysmith.design.element_settings import OrientationSettings
from arraysmith.design.requirements import Requirements
from arraysmith.model.array import Array
from arraysmith.model.beam import Resteer
from arraysmith.model.element import ISOTROPIC, Element
from arraysmith.model.front_end import NO_FRONT_END, FrontEnd
from arraysmith.model.method import Result, Setting, Step
from arraysmith.model.observation import Observation
from arraysmith.model.polarization import BeamPolarization, Polarization


@dataclass(frozen=True)
class Hardware:
    """What is built. Its lengths, the element's too, are in wavelengths of the layout's own array."""

    layout: Step | None = None  # None: the elements were imported or edited.
    element: Element = ISOTROPIC
    disabled: tuple[int, ...] = ()  # Indices into the layout.
    orientation: OrientationSettings = field(default_factory=OrientationSettings)
    tile: Array | None = None  # What stands at each of the layout method's positions.
    feed: Step | None = None
    tiling: Result | None = None  # What the feed's search found for the layout, so that it need not run again.
    front_end: FrontEnd = NO_FRONT_END


@dataclass(frozen=True, eq=False)
class StoredWeights:
    """Weights from a table, one for each element of the layout. Without phases they set only the amplitudes."""

    values: np.ndarray
    has_phases: bool
    name: str = ""


@dataclass(frozen=True)
class Command:
    """What the hardware is told to do.

    The weights are worked out for `steer`. The beam may then be `moved` on from there, with no new solution.
    """

    steer: Direction | None = None  # None: the layout's or the table's own phases.
    excitation: Step | None = None  # None: their own amplitudes.
    weights: StoredWeights | None = None
    made_for: float | None = None  # The wavelength in metres that the settings are made for; None is the layout's.
    beam_polarization: BeamPolarization = "auto"
    active_within: float | None = None  # In degrees from the aim; None leaves every element on.
    resteer: Resteer | None = None  # None: not chosen, so each command has its own meaning.
    moved: Direction | None = None

    @property
    def aim(self) -> Direction | None:
        """Where the beam has been sent; None if it keeps the layout's or the table's own phases."""
        return self.moved or self.steer

    @property
    def keeps_stored_phases(self) -> bool:
        """Whether the weights are those of a table with phases, which nothing has steered since."""
        return self.weights is not None and self.weights.has_phases and self.steer is None


@dataclass(frozen=True)
class Conditions:
    """The wave that the hardware works with, and how its pattern is judged."""

    wavelength: float | None = None  # The working one, in metres; None for a design with no physical size.
    wave_speed: float | None = None  # In m/s; None is that of light.
    region: RegionChoice = "auto"
    polarization: Polarization = "total"  # What the figures and plots show.
    band: tuple[float, float] | None = None  # In hertz.

    @property
    def wave(self) -> Wave:
        """The working wavelength with the medium's wave speed."""
        return Wave(self.wavelength, self.wave_speed)


@dataclass(frozen=True)
class Recipe:
    """All that makes a design from its layout, and the requirements that it is to meet."""

    hardware: Hardware = field(default_factory=Hardware)
    command: Command = Command()
    conditions: Conditions = Conditions()
    requirements: Requirements = field(default_factory=Requirements)
    observation: Observation | None = None  # What the Tracks view shows, once it has been chosen.

    @property
    def setting(self) -> Setting:
        """What a layout method may need to know of the rest of the design."""
        return Setting(self.conditions.wave, self.hardware.element, self.conditions.band)

    def changed(self, **parts: Any) -> "Recipe":
        """A copy with these parts changed: `requirements`, `observation`, or fields of a group."""
        groups = [
            replace(group, **{each.name: parts.pop(each.name) for each in fields(group) if each.name in parts})
            for group in (self.hardware, self.command, self.conditions)
        ]
        requirements = parts.pop("requirements", self.requirements)
        observation = parts.pop("observation", self.observation)
        assert not parts, parts
        return Recipe(*groups, requirements, observation)  # type: ignore[arg-type, call-arg]
