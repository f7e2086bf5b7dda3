"""Swings the beam to and fro."""

import math
import time
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

from arraysmith.base.directions import ZENITH, Direction, over_the_pole
from arraysmith.formats.animation import ScanAnimation
from arraysmith.model.sector import half_angles
from arraysmith_desktop.state.session import Session

_PERIOD_S, _TICK_MS = 6.0, 30


class ScanPlayer(QObject):
    """The whole scan is one step for Undo, and stopping returns the beam to where it was."""

    def __init__(self, session: Session, steer: Callable[[Direction], None]) -> None:
        super().__init__(session)
        self.session, self._steer, self._timer = session, steer, QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        session.replaced.connect(self._halt)

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def toggle(self) -> None:
        if self.is_playing:
            self._steer(self._home)
            self._halt()
            return
        design = self.session.design
        self._home: Direction = design.recipe.command.aim or design.array.aim or ZENITH
        self._reach, self._began = (
            half_angles(design.requirements.scan_sector)[0] or ScanAnimation().scan,
            time.perf_counter(),
        )
        self.session.gestures.hold(True)
        self._timer.start()

    def _halt(self) -> None:
        if self.is_playing:
            self._timer.stop()
            self.session.gestures.hold(False)

    def _tick(self) -> None:
        if not self.session.is_stale:
            swing = math.sin(2 * math.pi * (time.perf_counter() - self._began) / _PERIOD_S)
            self._steer(over_the_pole(round(self._reach * swing, 2), self._home[1]))
