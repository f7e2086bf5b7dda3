"""Conditions, weights, elements and feeds in the window."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from arraysmith import Job, analyze
from arraysmith.assessment import STUDIES, run_study
from arraysmith.assessment.compliance import check
from arraysmith.design.assembly import design_of
from arraysmith.design.document import Analysed
from arraysmith.formats.patterns.writing import write_pattern
from arraysmith.model.method import Result
from reference import db, field, towards


def test_the_choice_beside_the_frequency(app):
    scale = app.window.steps.conditions.scale
    app.layouts.chooser.choose("line")
    scale.editors["given"].box.choose("frequency")
    app.settle()
    app.window.steps.beam.boxes[0].setValue(60)
    app.type(app.layouts.form, "spacing", "12 mm")
    for keeps, frequency, theta, metres in (
        ("metres and weights", "11 GHz", np.degrees(np.arcsin(0.75**0.5 / 1.1)), 0.18),
        ("metres and aim", "12GHz", 60, 0.18),
        ("wavelengths", "6 GHz", 60, 0.36),
    ):
        scale.editors["keeps"].box.choose(keeps)
        app.type(scale, "frequency", frequency)
        metrics = app.session.model.analysed.metrics
        assert (metrics.beam_theta_deg, metrics.aperture_m) == pytest.approx((theta, metres))
    scale.editors["medium"].box.choose("air")
    app.type(scale, "frequency", "4 kHz")
    assert (app.array.wavelength, "Directivity index" in app.figures) == (343 / 4000, True)
    Path("w.csv").write_text("amplitude\n" + "1\n2\n" * 8)
    app.window.steps.weights.apply(Path("w.csv"))
    app.settle()
    assert np.abs(app.array.weights) == pytest.approx([1, 2] * 8)
    app.check_nothing_is_stale()


def test_the_import_preview_reads_each_kind_and_shows_the_site(app):
    cases = Path(__file__).parents[1] / "data" / "layouts"
    for name, want in json.loads((cases / "expected.json").read_text()).items():
        if "elements" in want:
            app.window.documents.open(cases / name)
            dialog = app.window.documents.import_dialog
            dialog.text.editors["unit"].box.choose("m" if "options" in want else "not given")
            app.type(dialog.scale, "wavelength", "1", settle=False)
            app.until(lambda: not app.window.worker.tasks)
            assert dialog.summary.text().startswith(f"{want['elements']} elements"), (name, dialog.error.text())
            assert name != "lat_lon_altitude.csv" or "52.10033° N" in dialog.summary.text()
            dialog.reject()


def test_real_and_coupled_elements(app):
    steps = app.window.steps
    app.layouts.chooser.choose("line")
    app.type(app.layouts.form, "elements", 3)
    steps.element.pattern.editors["element"].box.choose("wire-dipole")
    app.type(steps.element.pattern, "ground_height", 0.25)
    app.type(steps.element.orientation, "roll", 20)
    steps.conditions.region.editors["polarization"].box.choose("co")
    steps.conditions.scale.editors["given"].box.choose("frequency")
    app.show("elements")
    table = app.window.plots.elements.model
    table.setData(table.index(1, 8), "35")
    app.settle()
    assert (app.array.roll_deg.tolist(), app.figures["Polarisation"]) == ([20, 35, 20], "co")
    assert table.values[:, 9].max() == pytest.approx(analyze(app.array).active_reflection_max)
    Path("export").mkdir()
    app.command("Export layout", "export/a.s3p")
    for n in range(3):
        port = design_of("", Result(app.array.replace(weights=np.eye(3)[n])))
        write_pattern(Analysed.of(port), Path(f"export/p[{n + 1}].ffs"), 5)
    wires = analyze(app.array)
    app.window.take([Path("export")])
    dialog = app.window.documents.import_dialog
    app.until(dialog.import_button.isEnabled)
    assert [row[1] for row in dialog.ports.cells.rows] == ["p[1].ffs", "p[2].ffs", "p[3].ffs"]
    dialog.accept()
    app.show("port")
    assert analyze(app.array).accepted_fraction == pytest.approx(wires.accepted_fraction)
    app.show("elements")
    table.setData(table.index(1, 1), "35")
    app.settle()
    assert "cannot be moved" in app.window.plots.elements.error.text()
    app.check_nothing_is_stale()


def test_one_choice_governs_the_sliders_the_studies_and_the_requirements(app):
    def level_towards(theta):
        array = app.array
        return db(field(array.positions, array.weights, towards(theta, 0)) / np.abs(array.weights).sum())

    steps = app.window.steps
    app.layouts.chooser.choose("line")
    app.excitations.chooser.choose("mvdr")  # It opens with an interferer at 25°.
    app.type(steps.requirements.form, "sidelobe", -3)
    moved_null = np.degrees(np.arcsin(np.sin(np.radians(25)) + np.sin(np.radians(5))))
    for way, nulls in (("shift", [False, True]), ("amplitudes", [False, False]), ("solve", [True, False])):
        steps.beam.way.choose(way)
        steps.steer_to((5, 0))
        app.settle()
        assert [level_towards(25) < -70, level_towards(moved_null) < -70] == nulls
        scan = run_study(STUDIES["scan"].step({"start": 5, "stop": 6, "points": 2}), app.session.design, Job()).figures
        shown = app.session.model.analysed.metrics.peak_sidelobe_db
        assert scan["resteer"] == check(app.session.design).resteer == app.figures["Re-steering"] == way
        assert scan["sweep"][0]["peak_sidelobe_db"] == pytest.approx(shown)
    while app.session.design.recipe.command.resteer == "solve":
        app.command("Undo")
    assert steps.beam.way.currentData() == "amplitudes"
    app.check_nothing_is_stale()


def test_a_click_on_the_map_of_margins_steers_there(app):
    steps, plots, verdicts = app.window.steps, app.window.plots, app.window.metrics.verdicts
    app.layouts.chooser.choose("rectangular")
    app.type(steps.requirements.form, "sidelobe", -10)
    app.type(steps.requirements.form, "scan_sector", "40x15")
    app.show("margins")
    assert (verdicts.heading.text(), verdicts.labels[0].text()[0]) == ("Requirements", "✓")
    assert "exact" in verdicts.labels[1].text()
    QTest.mouseClick(
        plots.canvas, Qt.MouseButton.LeftButton, pos=app.point_on_plot(plots.canvas.figure.axes[0], -30, 0)
    )
    app.settle()
    assert app.array.aim == pytest.approx((30, 180), abs=1)

    app.type(steps.requirements.form, "directivity", 10)
    verdicts.show_verdicts(check(replace(app.session.design), "first look"), None)
    assert (verdicts.heading.text(), verdicts.labels[0].text()[0]) == ("Requirements (provisional)", "…")


def test_an_element_is_previewed_and_its_units_are_asked_for(app):
    Path("horn.csv").write_text("theta,gain\n" + "".join(f"{t},{20 - 0.75 * t * t}\n" for t in range(5)))
    app.window.import_element(Path("horn.csv"))
    dialog = app.window.documents.import_dialog
    app.until(dialog.error.text)
    assert "choose it under angles" in dialog.error.text() and not dialog.import_button.isEnabled()
    dialog.options.editors["pattern_angles"].box.choose("deg")
    dialog.options.editors["pattern_levels"].box.choose("dB")
    app.until(dialog.import_button.isEnabled)
    assert "covers θ from 0° to 4°" in dialog.notes.text()
    assert len(dialog.canvas.figure.axes) >= 2
    dialog.accept()
    app.settle()
    assert app.array.element.name == "horn.csv"
