"""The Power step and gain limits, by mouse and keyboard."""

import math
from pathlib import Path

import pytest

from arraysmith_desktop import prompts


def test_amplifiers_give_an_eirp_that_limits_from_a_file_are_held_against(app, monkeypatch):
    steps = app.window.steps
    app.layouts.chooser.choose("line")
    assert "EIRP" not in app.figures
    app.type(steps.power.form, "element_power", "30 dBm")
    assert float(app.figures["EIRP"].split()[0]) == pytest.approx(20 * math.log10(len(app.array)), abs=0.006)

    Path("mask.csv").write_text("angle_deg,eirp_dbw\n20,0\n")
    monkeypatch.setattr(prompts, "file_to_open", lambda *_: Path("mask.csv"))
    steps.requirements.form.editors["gain_limits"].file_button.click()
    app.settle()
    assert app.session.design.requirements.gain_limits == "20 0 dBW"
    assert app.window.metrics.verdicts.labels[0].text().startswith("✗ Over gain limits")

    app.type(steps.power.form, "element_power", "3 GHz")
    assert "dBm" in steps.power.form.errors["element_power"].text()
