"""Settings and recent files. It imports nothing heavy, since the first picture needs it."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings

_MOST_RECENT = 10


def home() -> Path:
    """The folder that holds the settings and the recovery copies."""
    return Path(os.environ.get("ARRAYSMITH_HOME") or platformdirs.user_data_dir("Arraysmith", appauthor=False))


def last_picture() -> Path:
    """The path of the window's picture, which is shown while the next start loads."""
    return home() / "last.jpg"


class Settings(QSettings):
    """The user's settings, in an INI file."""

    def __init__(self) -> None:
        super().__init__(str(home() / "settings.ini"), QSettings.Format.IniFormat)

    def recent(self) -> list[Path]:
        """The files last used, newest first."""
        stored = self.value("recent") or []
        if isinstance(stored, str):  # Qt reads a list of one back as a plain string.
            stored = [stored]
        return [Path(name) for name in stored if isinstance(name, str)]

    def remember(self, path: Path) -> None:
        """Puts the file first among the recent ones, and notes its folder for the next file dialog."""
        names = dict.fromkeys(str(each) for each in (path.resolve(), *self.recent()))
        self.setValue("recent", list(names)[:_MOST_RECENT])
        self.setValue("folder", str(path.resolve().parent))
