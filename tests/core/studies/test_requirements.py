"""`check` against sweeps and closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from arraysmith import analyze, check, feed, layout, render, study
from arraysmith.cli.main import main


def worst(array, **requirements):
    return {each["name"]: each for each in check(array, **requirements).figures["requirements"]}


@pytest.mark.parametrize("element", ["isotropic", "cosine"])
def test_the_worst_beam_is_found_and_named(element):
    array = layout("random-disc", elements=20, radius=2, element=element).array
    found = worst(array, sidelobe=-30, scan_sector=40)["sidelobe"]
    swept = max(analyze(array.steered(40, phi)).peak_sidelobe_db for phi in range(0, 360, 20))
    assert (
        swept - 0.01
        <= found["worst"]
        == pytest.approx(analyze(array.steered(found["theta_deg"], found["phi_deg"])).peak_sidelobe_db)
    )
    assert (found["met"], found["margin"]) == (False, pytest.approx(-30 - found["worst"]))


def test_all_round_is_the_worst_over_all_beams():
    ball = layout("sphere", elements=20, radius=2)
    assert worst(ball.array, sidelobe=0, scan_sector=180)["sidelobe"]["worst"] == pytest.approx(
        ball.figures["all_scan_sidelobe_db"], abs=0.01
    )


def test_a_band_is_widest_at_its_bottom_and_has_its_grating_lobe_at_the_top():
    line = layout("line", elements=40, frequency="1GHz").array
    found = worst(
        line, max_beamwidth=6, sidelobe=-10, scan_sector=30, band="0.5GHz 1.4GHz", max_size="6m", directivity=10
    )
    assert (found["max_beamwidth"]["worst"], found["max_beamwidth"]["frequency_hz"]) == pytest.approx(
        (np.degrees(0.886 / 10), 5e8), rel=2e-3
    )
    assert (found["sidelobe"]["worst"], found["sidelobe"]["frequency_hz"]) == (
        pytest.approx(0, abs=1e-6),
        pytest.approx(1.4e9),
    )
    assert found["directivity"]["worst"] == pytest.approx(10 * np.log10(20), abs=0.06)
    assert found["max_size"]["met"]


def test_the_feed_counts():
    line = layout("line", elements=16).array
    assert [
        check(each, sidelobe=-12, scan_sector=20).figures["met"] for each in (line, feed("regular", line).array)
    ] == [True, False]


def test_check_guards_a_build_and_the_requirements_are_saved(run, capsys):
    run("layout line --elements 16 -o a.json")
    assert main(["check", "a.json"]) == 2
    assert main(["check", "a.json", "--sidelobe", "-20", "--equal-amplitudes", "-o", "b.json"]) == 1
    assert "MISSED" in capsys.readouterr().out
    run("excite taper b.json -o c.json")
    assert main(["check", "c.json", "--json", "-o", "c.html"]) == 1
    assert [each["met"] for each in json.loads(capsys.readouterr().out)["requirements"]] == [True, False]
    assert "MISSED" in Path("c.html").read_text("utf-8")


def test_the_globe_holds_each_beams_own_figures():
    ball = layout("sphere", elements=12, radius=1.5).array
    theta, phi, sidelobe, _ = study("globe", ball, beams=12).tables[0].rows[3]
    assert sidelobe == pytest.approx(analyze(ball.steered(theta, phi)).peak_sidelobe_db)


def test_a_scan_as_a_gif():
    render(layout("line").array, "scan.gif", view="polar", size=(200, 200), frames=3, scan=30)
    with Image.open("scan.gif") as image:
        assert image.n_frames == 4


def test_a_band_is_swept_or_said_to_be_idle(run):
    run("layout line --band 1GHz 2GHz -o a.json")
    assert [point["frequency_hz"] for point in run("study frequency a.json --points 2")["sweep"]] == [1e9, 2e9]
    assert "changes none" in run("analyze a.json --band 1GHz 3GHz")["warnings"][0]
