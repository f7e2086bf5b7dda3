"""Does the manual's five jobs by mouse and keyboard, at two sizes in both themes, and takes their pictures.

ARRAYSMITH_TEST_SCREEN=1920x1080 python -m pytest tests/benchmarks/tutorials.py

Those in light at 1366 × 768 go into the manual, and all into build/screenshots.
"""

import csv
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QScrollArea

from driving import Driver, pause
from exports import Export

ROOT = Path(__file__).parents[2]
LEFT = Qt.MouseButton.LeftButton


class User(Driver):
    """Acts only through the widgets' own mouse and key events."""

    def __init__(self, monkeypatch, theme, size):
        super().__init__(monkeypatch)
        self.theme, self.size, self.steps = theme, size, self.window.steps
        self.window.setGeometry(0, 0, *size)
        self.window.set_theme(theme)
        self.settle()

    def click(self, widget):
        self.reach(widget)
        QTest.mouseClick(widget, LEFT)
        self.settle()

    def reach(self, widget):
        assert widget.isVisible()
        for area in self.window.findChildren(QScrollArea):
            if area.isAncestorOf(widget):
                area.ensureWidgetVisible(widget)
                assert not area.horizontalScrollBar().isVisible(), "a form is wider than its panel"

    def step(self, title):
        steps = self.steps.tabs.list
        (item,) = steps.findItems(title, Qt.MatchFlag.MatchExactly)
        QTest.mouseClick(steps.viewport(), LEFT, pos=steps.visualItemRect(item).center())
        self.settle()

    def pick(self, box, text):
        self.reach(box)
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(index := box.findText(text), 0))
        assert index >= 0, [box.itemText(each) for each in range(box.count())]
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        self.settle()

    def fill(self, form, **values):
        for name, value in values.items():
            editor = form.editors[name]
            if hasattr(editor, "line"):
                self.reach(editor.line)
                self.type(form, name, value)
            else:
                self.pick(editor.box, value)

    def enter(self, box, value):
        box.selectAll()
        QTest.keyClicks(box, str(value))
        QTest.keyClick(box, Qt.Key.Key_Return)
        self.settle()

    def tab(self, group, title):
        tabs = self.window.plots.tabs
        self.click(tabs.groups[group])
        (index,) = (each for each in range(tabs.bar.count()) if tabs.bar.tabText(each) == title)
        assert tabs.bar.isTabVisible(index)
        QTest.mouseClick(tabs.bar, LEFT, pos=tabs.bar.tabRect(index).center())
        self.settle()

    def study(self, title, **values):
        self.command("Studies")
        panel = self.window.studies.panel
        self.pick(panel.chooser, title)
        self.fill(panel.form, **values)
        self.click(panel.run_button)
        assert self.window.studies.findings

    def picture(self, name):
        self.settle()
        pause(600)
        assert (self.window.width(), self.window.height()) == self.size, "the window has grown"
        path = ROOT / "build" / "screenshots" / f"{name}-{self.theme}-{self.size[1]}.png"
        path.parent.mkdir(parents=True, exist_ok=True)
        assert self.window.screen().grabWindow(self.window.winId()).save(str(path))
        if (self.theme, self.size[1]) == ("light", 768) and name.startswith("tutorial"):
            Image.open(path).convert("RGB").save(ROOT / "docs" / "images" / f"{name}.png", optimize=True)


@pytest.fixture(params=[(t, s) for t in ("light", "dark") for s in ((1366, 768), (1920, 1080))], ids=str)
def user(qtbot, monkeypatch, request):
    user = User(monkeypatch, *request.param)
    yield user
    assert not user.errors
    assert all(text.startswith("Exported") for text in user.told)
    user.close()


def test_sphere(user):
    user.enter(user.steps.beam.boxes[0], 50)
    user.picture("tutorial-sphere")
    user.click(user.window.metrics.pin_button)
    user.fill(user.layouts.form, optimize="all-scan", time_limit=5)
    user.click(user.layouts.run_button)
    user.tab("Results", "Compare")
    user.study("Globe of all beams")
    user.picture("tutorial-globe")
    user.command("Enlarge 3-D view")
    user.picture("enlarged")


def test_panel(user):
    user.pick(user.layouts.chooser, "Rectangular grid")
    user.step("Conditions")
    user.fill(user.steps.conditions.scale, given="frequency", frequency="9.4 GHz")
    user.step("Layout")
    user.fill(user.layouts.form, size="24x24", spacing=16)
    user.step("Element")
    user.fill(user.steps.element.pattern, element="patch")
    user.step("Excitation")
    user.pick(user.excitations.chooser, "Taper")
    user.step("Feed")
    user.pick(user.steps.feeds.chooser, "A channel for each element")
    user.pick(user.steps.feeds.presets, "Preset: 6-bit")
    user.enter(user.steps.beam.boxes[0], 20)
    user.step("Requirements")
    user.fill(user.steps.requirements.form, sidelobe=-25, scan_sector=30)
    user.tab("Pattern", "(u, v)")
    user.picture("tutorial-panel")
    user.command("Export layout", "codes.csv")
    assert "phase_code" in next(csv.reader(Path("codes.csv").read_text("utf-8-sig").splitlines()))


def test_solver(user):
    export = Export(np.array([(x, y, 0) for x in range(4) for y in range(4)]) * 0.017)
    user.window.take([Path(export.write([1e10], 5))])
    dialog = user.window.documents.import_dialog
    user.until(dialog.import_button.isEnabled)
    user.click(dialog.import_button)
    user.study("Scan sweep")
    user.picture("tutorial-solver")


def test_radar(user):
    user.step("Conditions")
    user.fill(user.steps.conditions.scale, given="frequency", frequency="77 GHz")
    user.step("Layout")
    user.pick(user.layouts.chooser, "MIMO radar")
    user.pick(user.layouts.presets, "Preset: imaging-board")
    user.fill(user.layouts.form, time_limit=10)
    user.click(user.layouts.run_button)
    user.tab("Pattern", "Ambiguity")
    user.picture("tutorial-radar")
    user.command("Export layout", "board.dxf")
    assert Path("board.dxf").exists()


def test_telescope(user):
    user.step("Conditions")
    user.fill(user.steps.conditions.scale, given="frequency", frequency="1.4 GHz")
    user.step("Layout")
    user.pick(user.layouts.chooser, "Latin square")
    user.pick(user.layouts.presets, "Preset: telescope")
    user.click(user.layouts.run_button)
    user.click(user.window.metrics.pin_button)
    user.pick(user.layouts.chooser, "Free positions")
    user.pick(user.layouts.presets, "Preset: telescope-27")
    user.click(user.layouts.run_button)
    user.tab("Array", "Tracks")
    pane = user.window.plots.tracks
    user.enter(pane.declination.box, 10)
    user.pick(pane.last_panel, "Profile")
    user.picture("tutorial-telescope")
    assert len(pane.found) == 2
