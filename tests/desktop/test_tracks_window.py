"""The Tracks tab, worked as an astronomer would."""

import pytest

import arraysmith
from arraysmith_resources import example_file


def test_the_sliders_change_the_observation_that_the_design_keeps(app):
    app.window.open_example(example_file("telescope"))
    app.settle()
    pane = app.window.plots.tracks
    assert pane.isVisible()
    pane.declination.slider.setValue(5)
    pane.hours.slider.setValue(8)
    pane.weighting.choose("uniform")
    app.settle()
    app.command("Save as", "telescope.json")
    expected = arraysmith.studies.tracks(
        arraysmith.load("telescope.json"), declination=5, hours=2, weighting="uniform", field=900
    )
    assert f"{expected.figures['beam_major_arcsec']:.4g}″" in pane.summary.text()

    app.command("Pin for comparison")
    app.layouts.form.editors["optimize"].box.choose("none")
    app.type(app.layouts.form, "spacing", "25 m")
    app.show("tracks")
    assert app.array.site.latitude_deg == 34
    assert [each.synthesis is not None for each in pane.found] == [True, True]

    pane.declination.slider.setValue(-80)
    app.settle()
    assert "never rises" in pane.canvas.figure.texts[0].get_text()
    app.window.take([app.session.history.path])
    app.settle()
    assert pane.declination.box.value() == pytest.approx(5)
