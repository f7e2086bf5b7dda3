"""Prepares a design for a `Survey` of the sector and the band that its requirements name."""

from collections.abc import Sequence
from dataclasses import replace

from arraysmith.analysis.judging import Figure
from arraysmith.analysis.survey import Survey
from arraysmith.base.directions import Direction
from arraysmith.base.quantities import band_ratios
from arraysmith.design.assembly import with_known_aim
from arraysmith.design.document import Design
from arraysmith.design.stepping import with_steps
from arraysmith.design.two_way import TwoWay
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.model.array import Array
from arraysmith.model.envelope import Envelope
from arraysmith.model.gain_limits import gain_limits_of
from arraysmith.model.geometry import Geometry, geometry_of
from arraysmith.model.virtual import sides_of

# Rough times of one solution, for the survey's budget of modelled time. Higher values make it solve fewer beams.
_SLOW_SOLVING_NS = 2e8  # For an excitation that waits for Run in the window.
_QUICK_SOLVING_NS = 3e6  # For any other.


class Surveyed:
    """Gives the design's beams to surveys, and keeps the warnings of solving for them.

    Its `design` has the phase bits and the attenuator step that the requirements name.
    """

    def __init__(self, design: Design) -> None:
        design = design.in_view
        design.requirements.require_inputs(design.array.front_end)
        design, self.unused_steps = with_steps(with_known_aim(design), design.requirements.errors)
        self.design = design
        self.conditions = design.recipe.conditions
        self.geometry = geometry_of(design.array.positions)
        self._moves_beam = design.requirements.moves_beam
        self.envelope = self._required_envelope()
        text = design.requirements.gain_limits
        transmitting = geometry_of(sides_of(design.array)[0].positions)
        self.gain_limits = gain_limits_of(text, transmitting.aperture * self.envelope.high) if text else None
        self.counts_mirror = self._scans_both_sides_of_plane()
        if self.counts_mirror:  # A plane cannot tell front from back, so its mirror beam is then a sidelobe.
            self.conditions = replace(self.conditions, region="sphere")
        # A beam that already squints shows that its phases are held, as a feed's are.
        self.holds_settings = design.array.feed is not None or (design.squints and not self._moves_beam)
        self.notes: dict[Direction, list[str]] = {}  # The warnings of each beam that was solved, by its aim.

    def _required_envelope(self) -> Envelope:
        """The required sector, or else the design's own beam alone, over the design's band."""
        band = band_ratios(self.conditions.band, self.design.array.wave)
        if not self._moves_beam:
            return Envelope.of(0.0, self.design.programmed.aim, band)
        wanted = self.design.requirements
        return Envelope.of(wanted.scan_sector, wanted.scan_about, band, self._scanned_as())

    def _scans_both_sides_of_plane(self) -> bool:
        """Whether a flat array, whose region nobody has chosen, has beams both in front of it and behind it."""
        if not (self.geometry.kind == "flat" and self._moves_beam and self.conditions.region == "auto"):
            return False
        return min(self.envelope.widest_from(side * self.geometry.normal) for side in (1, -1)) > 90

    def _scanned_as(self) -> Geometry:
        """The geometry that shapes the sector.

        A line scans along itself. But if a sector names beams across it, its elements' patterns count there too, so it
        is scanned as a plane.
        """
        wanted = self.design.requirements
        names_more = wanted.scan_about is not None or isinstance(wanted.scan_sector, str)
        if self.geometry.kind == "line" and names_more and not self.design.array.element.is_isotropic:
            return replace(self.geometry, kind="flat")
        return self.geometry

    def beam(self, aim: Direction, ratio: float) -> Array:
        """The beam that a survey judges at this aim; with no sector, it is the design's own beam."""
        return self.beam_at(aim if self._moves_beam else None, ratio)

    def beam_at(self, aim: Direction | None, ratio: float) -> Array:
        """The array at `ratio` times the working frequency, with its beam moved to `aim` or, with None, left alone.

        Across a band the beam has true delay, unless its settings hold.
        """
        notes: list[str] = []
        array = self.design.at(aim, ratio, anew=ratio != 1 and not self.holds_settings, notes=notes)
        if aim and self.design.solves_each_beam:
            self.notes[aim] = notes
        return array

    def survey(self, wanted: Sequence[Figure], effort: float = 1.0) -> Survey:
        """A survey for the worst of these figures over the envelope. `effort` scales its budget."""
        region, polarization = self.conditions.region, self.conditions.polarization
        return Survey(
            self.beam, self.envelope, wanted, region, polarization, self._solving_ns(), effort, self.gain_limits
        )

    def _solving_ns(self) -> float:
        """The modelled time that each beam spends on solving the excitation; zero if the beams are not solved."""
        sides = self.design.sides if isinstance(self.design, TwoWay) else [self.design]
        return sum(map(self._solving_ns_of, sides))

    def _solving_ns_of(self, design: Design) -> float:
        step = design.recipe.command.excitation
        if not (design.solves_each_beam and self._moves_beam and step):
            return 0.0
        method = EXCITATIONS[step.method]
        is_slow = method.is_slow(method.parameters.checked(step.parameters))
        return _SLOW_SOLVING_NS if is_slow else _QUICK_SOLVING_NS
