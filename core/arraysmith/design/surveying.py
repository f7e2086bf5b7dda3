"""A design over the envelope that its requirements name."""

from collections.abc import Sequence
from dataclasses import replace

from arraysmith.analysis.judging import Figure
from arraysmith.analysis.survey import Survey
from arraysmith.base.directions import Direction
from arraysmith.base.quantities import band_ratios
from arraysmith.design.assembly import with_known_aim
from arraysmith.design.document import Design
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.model.array import Array
from arraysmith.model.envelope import Envelope
from arraysmith.model.geometry import Geometry, geometry_of

# About how long one solution takes: of an excitation that waits for Run in the window, and of any other.
_SLOW_SOLVING_NS, _QUICK_SOLVING_NS = 2e8, 3e6


class Surveyed:
    """Gives the design's beams to surveys, and keeps the warnings of solving for them."""

    def __init__(self, design: Design) -> None:
        self.design = design = with_known_aim(design)
        wanted, self.conditions = design.requirements, design.recipe.conditions
        self._moves_beam = wanted.moves_beam
        self.geometry = geometry_of(design.array.positions)
        band = band_ratios(self.conditions.band, design.array.wave)
        if wanted.moves_beam:
            self.envelope = Envelope.of(wanted.scan_sector, wanted.scan_about, band, self._scanned_as())
        else:
            self.envelope = Envelope.of(0.0, design.programmed.aim, band)
        is_flat = self.geometry.kind == "flat" and wanted.moves_beam and self.conditions.region == "auto"
        # A plane cannot tell front from back, so in a sector that holds both, its mirror beam counts.
        self.counts_mirror = (
            is_flat and min(self.envelope.widest_from(side * self.geometry.normal) for side in (1, -1)) > 90
        )
        if self.counts_mirror:
            self.conditions = replace(self.conditions, region="sphere")
        # A beam that already squints shows that its phases are held, as a feed's are.
        self.holds_settings = design.array.feed is not None or (design.squints and not wanted.moves_beam)
        self.notes: dict[Direction, list[str]] = {}

    def _scanned_as(self) -> Geometry:
        """A line scans along itself. But if a sector names beams across it, its elements' patterns count there too."""
        wanted = self.design.requirements
        names_more = wanted.scan_about is not None or isinstance(wanted.scan_sector, str)
        if self.geometry.kind == "line" and names_more and not self.design.array.element.is_isotropic:
            return replace(self.geometry, kind="flat")
        return self.geometry

    def beam(self, aim: Direction, ratio: float) -> Array:
        """With no sector, the design's own beam. Across a band it has true delay, unless its settings hold."""
        return self.beam_at(aim if self._moves_beam else None, ratio)

    def beam_at(self, aim: Direction | None, ratio: float) -> Array:
        """The beam moved to this aim, or with None left where it is."""
        notes: list[str] = []
        array = self.design.at(aim, ratio, anew=ratio != 1 and not self.holds_settings, notes=notes)
        if aim and self.design.solves_each_beam:
            self.notes[aim] = notes
        return array

    def survey(self, wanted: Sequence[Figure], effort: float = 1.0) -> Survey:
        design, solving_ns = self.design, 0.0
        if design.solves_each_beam and self._moves_beam and (step := design.recipe.command.excitation):
            method = EXCITATIONS[step.method]
            solving_ns = (
                _SLOW_SOLVING_NS if method.is_slow(method.parameters.checked(step.parameters)) else _QUICK_SOLVING_NS
            )
        conditions = self.conditions
        return Survey(self.beam, self.envelope, wanted, conditions.region, conditions.polarization, solving_ns, effort)
