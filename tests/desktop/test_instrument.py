"""Requirements, feeds, markers, dragging and the views' arrangement."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import arraysmith
from driving import pause

LEFT = Qt.MouseButton.LeftButton


def small_panel(app):
    app.layouts.chooser.choose("rectangular")
    app.type(app.layouts.form, "size", "8x8")


def test_markers_and_steering_by_dragging(app):
    small_panel(app)
    plots, canvas = app.window.plots, app.window.plots.canvas
    assert (plots.view, "Width in azimuth" in app.figures) == ("uv", False)
    for place in ((0, 0), (0.36, 0)):
        QTest.mouseClick(canvas, LEFT, pos=app.point_on_plot(canvas.figure.axes[0], *place))
        app.settle()
    assert "Δ −12.8" in plots.markers.texts[1] or "Δ −12.7" in plots.markers.texts[1]
    start, end = (app.point_on_plot(canvas.figure.axes[0], *place) for place in ((0, 0), (0, 0.5)))
    QTest.mousePress(canvas, LEFT, pos=start)
    QTest.mouseMove(canvas, end)
    QTest.mouseRelease(canvas, LEFT, pos=end)
    app.settle()
    assert app.array.aim == pytest.approx((30, 90), abs=1.5)
    plotter = app.window.view.plotter
    QTest.mousePress(plotter, Qt.MouseButton.RightButton, pos=plotter.rect().center())
    QTest.mouseMove(plotter, plotter.rect().center() + QPoint(plotter.width() // 2 - 5, 0))
    QTest.mouseRelease(plotter, Qt.MouseButton.RightButton)
    app.settle()
    assert np.cos(np.radians(app.array.aim[1])) > 0.9
    before = app.array.aim
    app.window.commands["Play or stop the scan"].trigger()
    app.until(lambda: app.array.aim != before)
    pause(300)
    app.command("Play or stop the scan")
    assert app.array.aim == before
    app.check_nothing_is_stale()
    app.command("More plots")
    app.command("Enlarge plots")
    assert (app.window.view.isVisible(), plots.isVisible()) == (False, True)
    app.close()
    app.start()
    assert (app.window.view.isVisible(), app.window.more_plots.isVisible()) == (True, True)


def test_feeds_requirements_and_find(app):
    small_panel(app)
    steps = app.window.steps
    app.type(steps.requirements.form, "sidelobe", -10)
    app.type(steps.requirements.form, "scan_sector", 20)
    assert app.window.metrics.verdicts.labels[0].text().startswith("✓")
    assert steps.tabs.list.topLevelItem(0).text(1) == "−10 dB, ±20°"
    steps.feeds.chooser.choose("regular")
    app.settle()
    assert (app.figures["Channels"], app.window.metrics.verdicts.labels[0].text()[0]) == ("16", "✗")
    app.type(steps.requirements.form, "scan_sector", "")
    steps.feeds.chooser.choose("irregular")
    app.type(steps.feeds.form, "iterations", 4)
    steps.feeds.run()
    app.settle()
    tiles = app.array.subarrays
    steps.steer_to((10, 0))
    app.command("Save", "tiled.json")
    assert np.array_equal(arraysmith.load("tiled.json").subarrays, tiles)
    app.type(app.layouts.form, "size", "6x6")
    assert (steps.feeds.method, "feed was removed" in app.window.metrics.warnings.text()) == (None, True)
    app.command("Find a design")
    finder = app.window.finder
    forms = finder.forms
    forms.wanted.load({"max_beamwidth": 30, "sidelobe": -12})
    app.type(forms.wave, "frequency", "10 GHz")
    app.type(forms.wanted, "min_spacing", "18")
    forms.element.editors["element"].box.choose("cosine")
    app.type(forms.settings, "iterations", 3)
    assert not finder.continue_button.isEnabled()
    finder.run()
    app.settle()
    first_count = finder.found.leaders[0].count
    finder.continue_button.click()
    app.settle()
    finder.open_button.click()
    app.settle()
    assert (app.array.wave.frequency, app.array.element.kind) == (pytest.approx(1e10), "cosine")
    assert len(app.array) <= first_count
    assert arraysmith.analyze(app.array).min_spacing_wl * app.array.wavelength >= 0.018 - 1e-9
    assert arraysmith.check(app.array, max_beamwidth=30, sidelobe=-12).figures["met"]
    assert app.layouts.method.name == app.session.design.recipe.hardware.layout.method
