"""Tells which edits belong together as one undo step."""

import math
import time

_LONGEST_PAUSE_S = 1.0


class Gestures:
    """Numbers the user's gestures.

    A drag lasts while the button is down, however slow its edits are. Keys and the wheel last until a pause.
    """

    def __init__(self) -> None:
        self._number = 0
        self._ends = 0.0  # When the present gesture is over, by `time.perf_counter`.

    def hold(self, down: bool) -> None:
        """Begins a new gesture, because a button was pressed or let go."""
        self._number += 1
        self._ends = math.inf if down else 0.0

    @property
    def is_held(self) -> bool:
        """Whether a drag is under way."""
        return self._ends == math.inf

    def current(self) -> int:
        """The number of the gesture that an edit made now belongs to. Asking keeps that gesture going."""
        now = time.perf_counter()
        if now > self._ends:
            self._number += 1
        self._ends = max(self._ends, now + _LONGEST_PAUSE_S)
        return self._number
