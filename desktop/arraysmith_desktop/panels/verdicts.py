"""Each requirement as met or missed, with its margin and where it is worst."""

from PySide6.QtWidgets import QWidget

from arraysmith.assessment.verdicts import Compliance, verdict_rows
from arraysmith_desktop.widgets import Text, column

_TIP = "At its worst over the scan sector and the band, with the beam and frequency at which that is"


class Verdicts(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.heading, self._column = Text("Requirements"), column()
        font = self.heading.font()
        font.setBold(True)
        self.heading.setFont(font)
        self._column.setSpacing(2)
        self.setLayout(column(self.heading, self._column))
        self.labels: list[Text] = []

    def show_verdicts(self, found: Compliance, wavelength: float | None) -> None:
        """A provisional verdict can already be a miss, but it shows no tick until it is complete."""
        for label in self.labels:
            label.hide()
            label.deleteLater()
        self.labels = []
        self.heading.setText("Requirements (provisional)" if found.is_provisional else "Requirements")
        for each, row in zip(found.shown, verdict_rows(found, wavelength), strict=True):
            title, limit, worst, margin, _, where, basis = row
            details = [f"at {where}", basis] if where else []
            mark = "·"
            if each.limit is not None:
                details.insert(0, f"Limit {limit}, margin {margin}")
                is_pending = found.is_provisional and each.basis == "sampled"
                mark = "✗" if not each.met else "…" if is_pending else "✓"
            self.labels.append(Text(f"{mark} {title} {worst}", "plain" if each.met else "error", True))
            self.labels.append(Text("\n".join(details), "faint", True))
            self.labels[-1].setIndent(14)
        for label in self.labels:
            label.setToolTip(_TIP)
            self._column.addWidget(label)
