"""Opens the manual, which is a small site that comes with the program, in the user's browser."""

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from arraysmith_desktop import prompts
from arraysmith_resources import MANUAL


def open_manual(parent: QWidget) -> None:
    if not MANUAL.exists():
        prompts.tell(
            parent, "The manual has not been built. Run `python packaging/bootstrap.py`, or read docs/index.md."
        )
    elif not QDesktopServices.openUrl(QUrl.fromLocalFile(str(MANUAL))):
        prompts.tell(parent, f"No browser could be started. The manual is at {MANUAL}.")
