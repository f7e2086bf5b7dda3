"""Starts and ends the application."""

import builtins
import gc
import importlib
import os
import signal
import sys
import time
from pathlib import Path

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QApplication, QLabel

from arraysmith.cli.first_start import stop_helpers
from arraysmith_desktop.state.settings import Settings, last_picture
from arraysmith_resources import ICON, START_PICTURE

_HEAVY = ("numba", "arraysmith.api", "arraysmith.plots.views", "arraysmith.plots.scene", "pyvista.plotting")


def _cover() -> QLabel:
    """A picture of the window as it last looked, to show while the large libraries load."""
    picture, cover = QPixmap(str(last_picture())), QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
    cover.setWindowTitle("Starting – Arraysmith")
    if not picture.isNull() and isinstance(geometry := Settings().value("geometry"), QByteArray):
        cover.restoreGeometry(geometry)
        cover.setScaledContents(True)
    cover.setPixmap(QPixmap(str(START_PICTURE)) if picture.isNull() else picture)
    cover.setEnabled(False)  # Greyed, because its figures are not those to come.
    cover.show()
    for _ in range(50):
        QApplication.processEvents()
        if cover.windowHandle().isExposed():
            break
        time.sleep(0.002)
    return cover


def _import_libraries() -> None:
    """Imports the large libraries without Qt's import hook, which reads every module's source.

    The hook is put back afterwards, since modules that use Qt need it.
    """
    hook = builtins.__import__
    builtins.__import__ = getattr(builtins, "__orig_import__", hook)
    try:
        for module in _HEAVY:
            QApplication.processEvents()
            importlib.import_module(module)
    finally:
        builtins.__import__ = hook


def run(path: Path | None) -> int:
    os.environ["QT_API"] = "pyside6"
    application = QApplication(sys.argv[:1])
    application.setApplicationName("Arraysmith")
    application.setDesktopFileName("arraysmith")
    application.setWindowIcon(QIcon(str(ICON)))
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # The recovery file keeps the work.
    sys.setswitchinterval(0.001)  # Busy workers hand the interpreter back to the window sooner.

    cover = _cover()
    _import_libraries()
    from arraysmith_desktop.shell.main_window import MainWindow

    window = MainWindow()
    window.session.shown.connect(cover.close)
    sys.excepthook = lambda kind, error, trace: window.report_unexpected(error)
    window.show()
    QTimer.singleShot(500, cover.close)
    QTimer.singleShot(0, lambda: window.start(path))
    gc.freeze()  # Otherwise each full collection walks every imported module, and stalls the window.
    gc.enable()
    status = application.exec()
    if not window.worker.join(2.0):
        # A kernel is being compiled, which cannot be interrupted. Nothing is left to save.
        stop_helpers()
        sys.stdout.flush()
        os._exit(status)
    return status
