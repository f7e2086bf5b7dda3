"""The Studies dock, the tabs and the 3-D view's fit, worked as a user would."""

from pathlib import Path

import numpy as np
import pytest

import arraysmith
from arraysmith_resources import example_file


def opened(app, example):
    app.window.open_example(example_file(example))
    app.settle()
    app.command("Studies")
    return app.window.studies


def test_studies_start_from_the_design(app):
    studies = opened(app, "camera")
    assert studies.name == "focus"
    studies.panel.chooser.choose("scan")
    assert studies.panel.form.values()["stop"] == 30
    opened(app, "station")
    assert studies.name == "frequency"
    assert [studies.panel.form.values()[end] for end in ("start", "stop")] == pytest.approx([1 / 3, 7 / 3])


def test_findings_are_saved_marked_when_stale_and_reported(app):
    studies = opened(app, "circular-panel")
    studies.panel.chooser.choose("scan")
    app.type(studies.panel.form, "points", 3)
    studies.panel.run()
    app.settle()
    rows = studies.findings.tables[0].rows
    app.command("Save as", "panel.json")
    app.window.take([Path("panel.json")])
    app.settle()
    assert (studies.name, studies.findings.tables[0].rows, studies.stale.text()) == ("scan", rows, "")
    app.excitations.chooser.choose("taper")
    app.settle()
    assert "has changed" in studies.stale.text()
    app.command("Export HTML report", "report.html")
    assert "(out of date)" in Path("report.html").read_text()
    app.command("Undo")
    assert studies.stale.text() == ""


def test_stopping_a_study_that_has_no_partial_result_ends_it(app):
    studies = opened(app, "telescope")
    studies.panel.form.load({"interval": 0.2})
    studies.panel.run()
    app.window.status.cancel()
    app.settle()
    assert studies.findings is None


def test_the_command_line_keeps_a_study_too(run):
    run("layout line --elements 6 --frequency 1GHz --band 0.9GHz 1.1GHz -o line.json")
    assert not any("do not hold" in text for text in run("study scan line.json --points 2 -o kept.json")["warnings"])
    run("convert kept.json fresh.html")
    run("convert kept.json stale.html --element patch")
    assert ["out of date" in Path(name).read_text() for name in ("fresh.html", "stale.html")] == [False, True]
    assert "Study: " in Path("fresh.html").read_text()


def test_the_two_stage_panel_leads_to_the_true_cross_section(app):
    line = arraysmith.layouts.line(elements=4, element="wire-dipole", frequency=3e8).array
    arraysmith.save(arraysmith.excite("low-scattering", line, beam_loss=1), "wires.json")
    app.window.take([Path("wires.json")])
    app.settle()
    app.window.steps.scattering_button.click()
    studies = app.window.studies
    assert (studies.name, studies.panel.form.values()["loads"]) == ("scattering", "design")
    studies.panel.run()
    app.settle()
    assert "Stage 2 truly gives" in studies.figures.rows
    assert app.window.view.scene._arrangement == "globes"
    for _ in range(2):
        app.command("Enlarge 3-D view")
        assert app.window.view.scene._arrangement == "globes"
    app.file = "lit.nec"
    studies.export_table()
    app.settle()
    assert "EX 1" in Path("lit.nec").read_text()
    app.window.docks.studies.close()
    app.until(lambda: not studies.in_3d.isChecked())
    app.settle()
    app.check_nothing_is_stale()


def test_only_the_tabs_that_apply_are_offered(app):
    def titles(group):
        tabs.groups[group].click()
        app.settle()
        return [tabs.bar.tabText(index) for index in range(tabs.bar.count()) if tabs.bar.isTabVisible(index)]

    tabs = app.window.plots.tabs
    app.window.open_example(example_file("imaging-radar"))
    app.settle()
    assert titles("Array") == ["Layout", "Coverage", "Elements", "Virtual"]
    assert titles("Pattern") == ["Map", "Cuts", "(u, v)", "Margins", "Ambiguity"]


def test_the_ball_fits_the_enlarged_view(app):
    app.command("Enlarge 3-D view")
    scene = app.window.view.scene
    width, height = scene.right.GetSize()
    half_height = scene.left.GetActiveCamera().GetParallelScale()
    assert np.min([half_height, half_height * width / height]) > 1.15


def test_help_opens_the_manual_from_its_file(app, monkeypatch, tmp_path):
    opened_urls, page = [], tmp_path / "index.html"
    monkeypatch.setattr("arraysmith_desktop.shell.manual.MANUAL", page)
    monkeypatch.setattr("PySide6.QtGui.QDesktopServices.openUrl", lambda url: opened_urls.append(url) or True)
    app.command("Manual")
    assert "has not been built" in app.told.pop()
    page.touch()
    app.command("Manual")
    assert Path(opened_urls[0].toLocalFile()) == page
