"""The trade-off between beamwidth and sidelobe level: those of several thinnings that no other beats in both."""

from dataclasses import dataclass, replace
from typing import Any

from arraysmith.analysis.metrics import analyze
from arraysmith.methods.layouts.thinned.scanning import scan_figures
from arraysmith.model.method import Graph, Result, Table, series

_NO_SIDELOBE_DB = -300.0  # The level at which a design with no sidelobe is ranked.


@dataclass(frozen=True)
class FrontDesign:
    """The result of one search, with the figures by which it is compared."""

    beamwidth_deg: float
    sidelobe_db: float
    directivity_dbi: float
    result: Result

    @classmethod
    def of(cls, result: Result, is_line: bool) -> "FrontDesign":
        """Measures a result. Its width is that of the widest cut, or for a line's fan beam the narrowest."""
        metrics = analyze(result.array)
        width = metrics.hpbw_min_deg if is_line else metrics.hpbw_max_deg
        level = result.figures["sector_sidelobe_db"]
        return cls(width or 180.0, level or _NO_SIDELOBE_DB, metrics.directivity_dbi, result)

    @property
    def figures(self) -> dict[str, Any]:
        """The three figures by their JSON keys, in the order of the table's columns."""
        return {
            "beamwidth_deg": self.beamwidth_deg,
            "sector_sidelobe_db": self.sidelobe_db,
            "directivity_dbi": self.directivity_dbi,
        }

    @property
    def label(self) -> str:
        """The name under which the design is offered."""
        return f"{self.beamwidth_deg:.3g}°, {self.sidelobe_db:.2f} dB, {self.directivity_dbi:.2f} dBi".replace("-", "−")

    def alternative(self) -> Result:
        """The design as one that can be chosen in place of the result."""
        return Result(self.result.array, figures=self.result.figures | scan_figures(self.result.array))


def front_result(designs: list[FrontDesign]) -> Result:
    """The design with the lowest sidelobe, with the whole front as its graph, its table and its alternatives."""
    front = _unbeaten(designs)
    widths = [design.beamwidth_deg for design in front]
    levels = [design.sidelobe_db for design in front]
    line = series("", widths, levels, "marked")
    table = Table(
        title="Front",
        columns=["Beamwidth (°)", "Sidelobe (dB)", "Directivity (dBi)"],
        rows=[list(design.figures.values()) for design in front],
    )
    lowest = front[-1].result
    return replace(
        lowest,
        figures=lowest.figures | {"front": [design.figures for design in front]},
        graphs=[Graph(title="Trade-off", x_label="Beamwidth (°)", y_label="Sidelobe (dB)", series=[line])],
        tables=[table],
        alternatives={design.label: design.alternative() for design in front},
    )


def _unbeaten(designs: list[FrontDesign]) -> list[FrontDesign]:
    """The designs whose sidelobe is lower than that of every narrower one, from the narrowest to the widest."""
    front: list[FrontDesign] = []
    for design in sorted(designs, key=lambda design: (design.beamwidth_deg, design.sidelobe_db)):
        if not front or design.sidelobe_db < front[-1].sidelobe_db:
            front.append(design)
    return front
