"""The recovery copy of unsaved work."""

import contextlib
import threading
import uuid
from pathlib import Path

from PySide6.QtCore import QLockFile

from arraysmith.base.errors import InputError
from arraysmith.design.document import Document
from arraysmith.formats.designs.file import write_document
from arraysmith.formats.files import write_bytes
from arraysmith_desktop.state.settings import home


class Recovery:
    """Each window writes its own copy under a lock; a copy whose lock is stale was left by a crash."""

    def __init__(self) -> None:
        self.folder = home() / "recovery"
        with contextlib.suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
        self.path = self.folder / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_of(self.path)
        self._lock.tryLock(0)
        self._writing = threading.Lock()
        self._closed = False

    def keep(self, document: Document | None) -> None:
        """Writes the copy, or removes it for None, which means that nothing is unsaved. Any thread may call this."""
        data = write_document(document) if document else None
        with self._writing:
            if data and not self._closed:
                write_bytes(self.path, data)
            else:
                with contextlib.suppress(OSError):
                    self.path.unlink()

    def close(self) -> None:
        """Removes the copy and releases its lock, for a window that closes in good order."""
        self._closed = True
        with contextlib.suppress(InputError):
            self.keep(None)
        self._lock.unlock()

    def orphans(self) -> list[Path]:
        """The copies that crashed windows left behind, newest first."""
        found = []
        for path in self.folder.glob("*.json"):
            if path == self.path:
                continue
            lock = _lock_of(path)
            if lock.tryLock(0):
                lock.unlock()
                with contextlib.suppress(OSError):
                    found.append((path.stat().st_mtime, path))
        return [path for _, path in sorted(found, reverse=True)]

    def adopt(self, orphan: Path) -> None:
        """Makes the orphan this window's copy in one step, so that a second crash loses nothing."""
        with contextlib.suppress(OSError), self._writing:
            orphan.replace(self.path)


def _lock_of(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # Stale only when its process is gone, however old.
    return lock
