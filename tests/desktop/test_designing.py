import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QScrollArea

import arraysmith
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith_desktop.panels.form import Form
from arraysmith_desktop.state import session
from arraysmith_desktop.views.plot_tabs import VIEWS
from driving import pause
from reference import db, directivity_dbi, field, towards

LEFT = Qt.MouseButton.LeftButton


def answer_form(**values):
    def fill():
        dialog = QApplication.activeModalWidget()
        dialog.findChild(Form).load(values)
        dialog.findChild(QDialogButtonBox).accepted.emit()

    QTimer.singleShot(0, fill)


def test_from_a_parameter_change_to_exported_files(app):
    assert app.figures["Elements"] == "128 (volume)"
    app.type(app.layouts.form, "elements", 96)
    app.window.steps.beam.sliders[0].setValue(120)
    app.command("Export layout", "nest.csv")
    array = arraysmith.load("nest.csv")
    assert len(array) == 96
    assert app.figures["Directivity"] == f"{directivity_dbi(array.positions, array.weights, 60, 180):.2f} dBi"
    answer_form(width=700, height=500)
    app.command("Export 3-D view", "nest.png")
    assert Image.open("nest.png").size == (700, 500)
    assert np.asarray(Image.open("nest.png")).std() > 20
    answer_form(step=30)
    app.command("Export pattern", "pattern.csv")
    assert np.genfromtxt("pattern.csv", delimiter=",", names=True)["real"].max() == pytest.approx(96, abs=1e-3)
    for extension, start in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        app.command("Export plot or table", f"map.{extension}")
        assert Path(f"map.{extension}").read_bytes().startswith(start)
    app.window.steps.beam.sliders[0].setValue(100)
    app.file = "waiting.svg"
    app.window.commands["Export plot or table"].trigger()
    app.show("tables")  # While the export waits for the new beam.
    assert "Azimuth" in Path("waiting.svg").read_text("utf-8")
    app.command("Export HTML report", "report.html")
    assert app.figures["Directivity"] in Path("report.html").read_text("utf-8")
    app.command("Export layout", "no/folder/a.csv")
    assert "no folder" in app.told[-1]


def test_bad_input_is_named_beside_its_field_and_the_design_stays(app):
    before, form = app.session.design, app.layouts.form
    for name, text, words in (("elements", 900, "would"), ("radius", -2, "greater"), ("radius", "nan", "finite")):
        app.type(form, name, text)
        assert form.errors[name].isVisible()
        assert words in form.errors[name].text()
        assert app.session.design is before
    app.type(form, "elements", 50)
    app.type(form, "radius", "9,5")
    assert not any(label.isVisible() for label in form.errors.values())
    assert (len(app.array), app.session.design.figures["radius_wl"]) == (50, 9.5)


def test_the_latest_request_wins_and_a_drag_is_one_undo(app):
    beam = app.window.steps.beam
    beam.angles.choose("horizon")
    beam.sliders[0].setSliderDown(True)
    for ticks in range(0, 61, 2):
        beam.sliders[0].setValue(ticks)
        pause(1100 if ticks == 30 else 0)  # Resting the hand does not end the drag.
    beam.sliders[0].setSliderDown(False)
    app.settle()
    assert app.figures["Beam at"] == "θ 60.00°, φ 180.00°"
    app.check_nothing_is_stale()
    app.command("Undo")
    assert (app.array.aim, beam.boxes[0].value()) == ((90, 180), 0)


def test_cancel_does_not_restart_the_showing_of_an_undone_design(app, monkeypatch):
    app.type(app.layouts.form, "elements", 50)
    go, meshed, mesh = threading.Event(), [], session.model_of
    monkeypatch.setattr(session, "model_of", lambda *given: (meshed.append(1), go.wait(), mesh(*given))[-1])
    app.session.undo()
    app.until(lambda: meshed)
    app.window.status.cancel()
    go.set()
    app.settle()
    assert (len(meshed), app.figures["Elements"]) == (1, "128 (volume)")


def test_the_main_layout_panels_and_every_view(app):
    for (name, method), view in zip(LAYOUTS.items(), VIEWS, strict=False):  # The later layouts are plain forms.
        app.layouts.chooser.choose(name)
        if app.layouts.run_button.isVisible():
            app.type(app.layouts.form, "time_limit", 0.3)
            QTest.mouseClick(app.layouts.run_button, LEFT)
        app.show(view)
        assert (app.session.design.recipe.hardware.layout.method, app.session.design.name) == (name, method.title)
        app.check_nothing_is_stale()
        assert app.window.minimumSizeHint().width() <= 1366
        assert app.window.minimumSizeHint().height() <= 700
        assert not any(area.horizontalScrollBar().isVisible() for area in app.layouts.findChildren(QScrollArea))


def test_published_presets_show_their_figures(app):
    app.layouts.chooser.choose("latin")
    app.layouts.presets.choose("LC9b")
    app.settle()
    assert app.figures["Distinct baselines"] == "5,516"
    assert "coincide" in app.window.metrics.warnings.text()
    app.layouts.chooser.choose("radial")
    app.settle()
    assert (app.figures["Peak sidelobe"], app.figures["Cut spread"]) == ("−17.33 dB", "−37.78 dB")
    app.excitations.chooser.choose("low-scattering")
    app.excitations.presets.choose("paper-10x0.35")
    app.settle()
    assert (app.figures["Scattering reduced by"], app.layouts.chooser.currentData()) == ("3.33 dB", "line")


def test_every_excitation_panel_survives_a_change_of_layout(app):
    app.layouts.chooser.choose("line")
    app.window.steps.tabs.setCurrentWidget(app.excitations)
    for count, name in enumerate([name for name in EXCITATIONS if name != "max-gain"], start=8):
        app.excitations.chooser.choose(name)
        app.command("Run")
        app.type(app.layouts.form, "elements", count)
        step = app.session.design.recipe.command.excitation
        expected = arraysmith.excite(name, arraysmith.layout("line", elements=count).array, **step.parameters)
        assert (step.method, app.array.weights) == (name, pytest.approx(expected.array.weights, abs=1e-6))


def test_a_click_on_a_plot_adds_a_control_direction(app):
    app.window.steps.tabs.setCurrentWidget(app.excitations)
    app.excitations.chooser.choose("max-directivity")
    app.show("map")
    canvas = app.window.plots.canvas
    point = app.point_on_plot(canvas.figure.axes[0], 70, 30)
    QTest.mouseMove(canvas, point)
    QTest.mouseClick(canvas, LEFT, pos=point)
    app.settle()
    ((theta, phi, level),) = app.session.design.recipe.command.excitation.parameters["controls"]
    assert (theta, phi) == pytest.approx((60, 70), abs=1.5)
    assert db(field(app.array.positions, app.array.weights, towards(theta, phi))) == pytest.approx(level)
    assert "az 70" in canvas.figure.axes[0].format_coord(70, 30)


def test_the_element_step(app):
    element = app.window.steps.element
    app.layouts.chooser.choose("line")
    app.type(app.layouts.form, "elements", 1)
    element.pattern.editors["element"].box.choose("half-wave-dipole")
    app.window.steps.conditions.scale.editors["given"].box.choose("wavelength")
    app.type(app.window.steps.conditions.scale, "wavelength", 0.02)
    assert app.figures["Directivity"] == "2.15 dBi"
    assert app.layouts.form.editors["spacing"].line.text() == "10"  # Millimetres.
    app.type(app.layouts.form, "elements", 2)
    app.type(app.layouts.form, "spacing", 15)
    assert app.figures["Aperture"] == "0.75 λ, 15 mm"
    Path("e.csv").write_text("theta,amplitude\n" + "".join(f"{t},1\n" for t in range(0, 181, 30)))
    app.file = "e.csv"
    QTest.mouseClick(element.load_button, LEFT)
    app.until(app.window.documents.import_dialog.import_button.isEnabled)
    app.window.documents.import_dialog.accept()
    app.settle()
    assert app.figures["Directivity"] == f"{directivity_dbi(app.array.positions, app.array.weights, 0, 0):.2f} dBi"


def test_a_search_is_live_and_stop_keeps_the_best(app):
    before = app.session.design
    app.layouts.chooser.choose("thinned")
    app.type(app.layouts.form, "time_limit", 9999)
    assert app.session.design is before
    app.layouts.run()
    app.until(lambda: app.window.plots.drawn.design.name == "Best so far")
    assert "Convergence" in [axes.get_title() for axes in app.window.plots.canvas.figure.axes]
    first_shown = app.window.plots.drawn
    app.until(lambda: app.window.plots.drawn is not first_shown)
    dots = app.window.plots.canvas.figure.axes[0].collections[0].get_offsets()
    assert np.array_equal(dots, app.window.plots.drawn.design.array.positions[:, :2])
    seen = app.session.model.analysed.metrics.peak_sidelobe_db
    QTest.mouseClick(app.window.status.cancel_button, LEFT)
    app.settle()
    first = app.session.model.analysed.metrics.peak_sidelobe_db
    assert first < seen + 0.3
    app.type(app.layouts.form, "iterations", 4)
    QTest.mouseClick(app.layouts.continue_button, LEFT)
    app.settle()
    assert app.session.model.analysed.metrics.peak_sidelobe_db < first + 0.3
    app.check_nothing_is_stale()


def test_picking_from_the_front(app):
    app.layouts.chooser.choose("thinned")
    app.layouts.form.load({"size": "10x10", "front": 3, "iterations": 8})
    app.command("Run")
    widest, box = app.session.model.analysed.metrics.hpbw_max_deg, app.layouts.alternatives
    box.choose(box.itemData(0))
    app.settle()
    assert app.session.model.analysed.metrics.hpbw_max_deg < widest


def test_cancel_goes_back_to_the_last_good_design(app):
    before = app.session.design
    app.layouts.form.load({"elements": 400_000, "radius": 60})
    app.layouts.form.edited.emit()
    app.until(app.window.status.cancel_button.isVisible)
    QTest.mouseClick(app.window.status.cancel_button, LEFT)
    app.settle()
    assert app.session.design is before
    assert app.layouts.form.editors["elements"].line.text() == "128"


def test_studies(app):
    app.command("Studies")
    studies = app.window.studies
    for name, values, rows in (
        ("sphere", {"trials": 4}, 1),
        ("tolerance", {"phase_error": 5, "trials": 3}, 3),
        ("scan", {"points": 2}, 2),
        ("frequency", {"points": 4}, 4),
    ):
        studies.panel.chooser.choose(name)
        studies.panel.form.load(values)
        QTest.mouseClick(studies.panel.run_button, LEFT)
        app.settle()
        app.file = f"{name}.csv"
        QTest.mouseClick(studies.exports[0], LEFT)
        app.settle()
        assert len(Path(app.file).read_text().splitlines()) == rows + 1


def test_an_unexpected_error_shows_details_and_the_design_survives(app, monkeypatch):
    before = app.session.design
    monkeypatch.setattr("arraysmith_desktop.state.session.with_new_layout", lambda *arguments, **parts: 1 / 0)
    app.type(app.layouts.form, "seed", 5)
    assert isinstance(app.errors.pop(), ZeroDivisionError)
    assert "Traceback" in app.window.error_box.detailedText()
    app.window.error_box.close()
    assert app.session.design is before
    app.check_nothing_is_stale()
