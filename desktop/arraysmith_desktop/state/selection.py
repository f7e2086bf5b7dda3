"""The selected elements, which the table, the layout and the 3-D view share."""

from PySide6.QtCore import QObject, Signal


class Selection(QObject):
    """The selected elements, as `rows` of the element table."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.rows: list[int] = []

    def select(self, rows: list[int]) -> None:
        """Selects exactly these rows, and signals only if that is a change."""
        if rows != self.rows:
            self.rows = rows
            self.changed.emit()

    def pick(self, row: int | None, adding: bool) -> None:
        """Follows a click on an element, or on none. With `adding` it toggles that element and keeps the rest."""
        clicked = set() if row is None else {row}
        self.select(sorted(clicked ^ set(self.rows) if adding else clicked))
