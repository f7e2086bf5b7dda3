"""Each requirement as met or missed, with its margin and where it is worst."""

from PySide6.QtWidgets import QWidget

from arraysmith.assessment.verdicts import Compliance, Verdict, verdict_rows
from arraysmith_desktop.widgets import Text, column

_TIP = "At its worst over the scan sector and the band, with the beam and frequency at which that is"


def _mark(verdict: Verdict, is_provisional: bool) -> str:
    """The sign before a verdict. A provisional one can already be a miss, but shows no tick until it is complete."""
    if verdict.limit is None:
        return "·"
    if not verdict.met:
        return "✗"
    return "…" if is_provisional and verdict.basis == "sampled" else "✓"


class Verdicts(QWidget):
    """A heading, and two labels for each requirement: its worst value, and the details."""

    def __init__(self) -> None:
        super().__init__()
        self.heading = Text("Requirements")
        self._column = column()
        font = self.heading.font()
        font.setBold(True)
        self.heading.setFont(font)
        self._column.setSpacing(2)
        self.setLayout(column(self.heading, self._column))
        self.labels: list[Text] = []

    def show_verdicts(self, found: Compliance, wavelength: float | None) -> None:
        """Shows these verdicts in place of the present ones. `wavelength`, in metres, sets the unit of lengths."""
        for label in self.labels:
            label.hide()
            label.deleteLater()
        self.labels = []
        self.heading.setText("Requirements (provisional)" if found.is_provisional else "Requirements")
        for verdict, row in zip(found.shown, verdict_rows(found, wavelength), strict=True):
            title, limit, worst, margin, _, where, basis = row
            details = [f"at {where}", basis] if where else []
            if verdict.limit is not None:
                details.insert(0, f"Limit {limit}, margin {margin}")
            if verdict.name == "yield" and found.builds:
                details.append(found.builds.describe())
            mark = _mark(verdict, found.is_provisional)
            self.labels.append(Text(f"{mark} {title} {worst}", "plain" if verdict.met else "error", True))
            self.labels.append(Text("\n".join(details), "faint", True))
            self.labels[-1].setIndent(14)
        for label in self.labels:
            label.setToolTip(_TIP)
            self._column.addWidget(label)
