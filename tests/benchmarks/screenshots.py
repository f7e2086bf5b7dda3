"""Takes the manual's pictures, and one of each step at two sizes in both themes, to be looked at.

ARRAYSMITH_TEST_SCREEN=1920x1080 python -m pytest tests/benchmarks/screenshots.py
"""

from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import arraysmith
from arraysmith_resources import example_file
from driving import Driver, pause
from exports import line

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "build" / "screenshots"


@pytest.mark.parametrize(("theme", "size"), [(t, s) for t in ("light", "dark") for s in ((1366, 768), (1920, 1080))])
def test_take(qtbot, monkeypatch, theme, size):
    def take(name, panel=None, window=None):
        if panel:
            steps.tabs.setCurrentWidget(panel)
        app.settle()
        pause(500)
        FOLDER.mkdir(parents=True, exist_ok=True)
        path = name if isinstance(name, Path) else FOLDER / f"{name}-{theme}-{size[1]}.png"
        assert app.window.screen().grabWindow((window or app.window).winId()).save(str(path))

    app = Driver(monkeypatch)
    steps = app.window.steps
    app.window.setGeometry(0, 0, *size)
    app.window.set_theme(theme)
    take("ball")
    app.layouts.chooser.choose("latin")
    app.show("coverage")
    take("latin")
    app.layouts.chooser.choose("rectangular")
    take("plane")
    steps.conditions.scale.editors["given"].box.choose("frequency")
    take("conditions", steps.conditions)
    steps.element.pattern.editors["element"].box.choose("patch")
    take("element", steps.element)
    app.excitations.chooser.choose("taper")
    for name, value in {"max_beamwidth": 9, "sidelobe": -22, "scan_sector": 10}.items():
        app.type(steps.requirements.form, name, value)
    for place in ((0, 0), (0.4, 0)):
        canvas = app.window.plots.canvas
        QTest.mouseClick(canvas, Qt.MouseButton.LeftButton, pos=app.point_on_plot(canvas.figure.axes[0], *place))
        app.settle()
    take("requirements", steps.requirements)
    steps.feeds.chooser.choose("irregular")
    app.type(steps.feeds.form, "time_limit", 1)
    app.type(steps.feeds.form, "scan_sector", 10)
    steps.feeds.run()
    steps.steer_to((10, 0))
    take("feed", steps.feeds)
    if (theme, size[1]) == ("light", 768):
        app.show("uv")
        take(ROOT / "docs" / "images" / "window.png")
    app.command("More plots")
    app.window.more_plots.select("cuts")
    take("excitation", app.excitations)
    app.close()


def test_find(qtbot, monkeypatch):
    app = Driver(monkeypatch)
    app.window.set_theme("light")
    app.command("Find a design")
    finder = app.window.finder
    app.type(finder.forms.wave, "frequency", "10 GHz")
    app.type(finder.forms.wanted, "max_beamwidth", 14)
    app.type(finder.forms.wanted, "sidelobe", -18)
    app.type(finder.forms.settings, "iterations", 120)
    finder.run()
    app.until(finder.continue_button.isEnabled)
    pause(2500)
    assert app.window.screen().grabWindow(finder.winId()).save(str(ROOT / "docs" / "images" / "find.png"))
    app.close()


def test_margins(qtbot, monkeypatch):
    app = Driver(monkeypatch)
    steps = app.window.steps
    app.window.setGeometry(0, 0, 1366, 768)
    app.window.set_theme("light")
    app.layouts.chooser.choose("rectangular")
    steps.element.pattern.editors["element"].box.choose("cosine")
    app.excitations.chooser.choose("taper")
    steps.feeds.chooser.choose("elements")
    app.type(steps.feeds.form, "phase_bits", 5)
    for name, value in {"sidelobe": -24, "directivity": 22, "scan_sector": "50x25"}.items():
        app.type(steps.requirements.form, name, value)
    steps.tabs.setCurrentWidget(steps.requirements)
    app.show("margins")
    pause(500)
    assert app.window.screen().grabWindow(app.window.winId()).save(str(ROOT / "docs" / "images" / "margins.png"))
    app.close()


def test_terminal(qtbot, monkeypatch):
    app = Driver(monkeypatch)
    app.window.setGeometry(0, 0, 1366, 768)
    app.window.set_theme("light")
    app.window.take([example_file("terminal")])
    app.window.steps.tabs.setCurrentWidget(app.window.steps.power)
    app.show("cuts")
    pause(500)
    assert app.window.screen().grabWindow(app.window.winId()).save(str(ROOT / "docs" / "images" / "terminal.png"))
    app.close()


def test_radar(qtbot, monkeypatch):
    app = Driver(monkeypatch)
    app.window.setGeometry(0, 0, 1366, 768)
    app.window.set_theme("light")
    app.window.take([example_file("imaging-radar")])
    app.settle()
    app.show("virtual")
    pause(500)
    assert app.window.screen().grabWindow(app.window.winId()).save(str(ROOT / "docs" / "images" / "radar.png"))
    app.close()


def test_telescope(qtbot, monkeypatch):
    app = Driver(monkeypatch)
    app.window.setGeometry(0, 0, 1366, 768)
    app.window.set_theme("light")
    app.window.open_example(example_file("telescope"))
    app.settle()
    pause(500)
    assert app.window.screen().grabWindow(app.window.winId()).save(str(ROOT / "docs" / "images" / "telescope.png"))
    app.close()


def test_scattering(qtbot, monkeypatch):
    app = Driver(monkeypatch)
    app.window.setGeometry(0, 0, 1366, 768)
    app.window.set_theme("light")
    wires = arraysmith.layouts.line(elements=8, element="wire-dipole", frequency=3e8).array
    arraysmith.save(arraysmith.excite("low-scattering", wires, beam_loss=1), "Eight dipoles.json")
    app.window.take([Path("Eight dipoles.json")])
    app.settle()
    app.window.steps.tabs.setCurrentWidget(app.excitations)
    app.window.steps.scattering_button.click()
    app.window.studies.panel.form.editors["loads"].box.choose("best")
    app.window.studies.panel.run()
    app.settle()
    pause(500)
    assert app.window.screen().grabWindow(app.window.winId()).save(str(ROOT / "docs" / "images" / "scattering.png"))
    app.close()


def test_previews(qtbot, monkeypatch):
    def take(path):
        dialog = app.window.documents.import_dialog
        app.until(dialog.import_button.isEnabled)
        pause(1500)
        assert app.window.screen().grabWindow(dialog.winId()).save(str(path))
        dialog.reject()

    app = Driver(monkeypatch)
    app.window.setGeometry(0, 0, 1366, 768)
    app.window.set_theme("light")
    export = line(8, coupling=0.9 * np.eye(8) + 0.1j * (np.eye(8, k=1) + np.eye(8, k=-1)))
    app.window.take([Path(export.write([1e10], 5))])
    take(ROOT / "docs" / "images" / "ports.png")
    app.window.set_theme("dark")
    app.window.import_element(ROOT / "tests" / "data" / "cases" / "two_cuts_named.csv")
    FOLDER.mkdir(parents=True, exist_ok=True)
    take(FOLDER / "element-preview.png")
    app.close()
