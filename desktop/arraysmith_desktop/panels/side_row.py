"""The choice between a radar's two-way pattern and one of its sides."""

from PySide6.QtWidgets import QButtonGroup, QPushButton, QWidget

from arraysmith.design.two_way import TwoWay
from arraysmith.model.roles import Side
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.widgets import row

_CHOICES: list[tuple[Side | None, str, str]] = [
    (None, "Two-way", "Show the product of the two patterns. The steps change both sides."),
    ("tx", "Transmit", "Show the transmitters' pattern. The steps change only them."),
    ("rx", "Receive", "Show the receivers' pattern. The steps change only them."),
]


class SideRow(QWidget):
    """Three buttons, which appear only for elements with roles."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.buttons = QButtonGroup(self)
        for index, (_, title, tip) in enumerate(_CHOICES):
            choice = QPushButton(title)
            choice.setCheckable(True)
            choice.setToolTip(tip)
            self.buttons.addButton(choice, index)
        self.setLayout(row(*self.buttons.buttons()))
        self.buttons.idClicked.connect(lambda index: session.choose_side(_CHOICES[index][0]))
        session.shown.connect(self._follow_design)
        self.hide()

    def _follow_design(self) -> None:
        design = self.session.design
        self.setVisible(isinstance(design, TwoWay))
        if isinstance(design, TwoWay):
            self.buttons.button([side for side, *_ in _CHOICES].index(design.side)).setChecked(True)
