"""Limits in dBi and dBW: their tables, the verdict against a dense direct sum, and the synthesis."""

from pathlib import Path

import numpy as np
import pytest

from arraysmith import InputError, analyze, check, excite, layout, pattern_at
from arraysmith.formats.gain_limits import read_gain_limits
from arraysmith.model.gain_limits import gain_limits_of
from twin import frame, towards

ROWS = [(8, 14), (20, 2), (20, -2), (70, -6)]


def excess_by_sums(array, rows, at_aim_db):
    """The most over the limits, on fine rings about the aim that include each row's own."""
    angles, levels = np.array(rows, float).T
    rings = np.r_[np.arange(angles[0], 180, 0.25), angles + 1e-9]
    u = towards(rings[:, None], np.arange(0, 360, 0.5)) @ frame(towards(*array.aim))
    theta, phi = np.degrees([np.arccos(u[..., 2].clip(-1, 1)), np.arctan2(u[..., 1], u[..., 0])])
    field = np.abs(pattern_at(array, theta, phi)).max(axis=1) / np.abs(pattern_at(array, *array.aim))
    return np.max(20 * np.log10(field + 1e-12) + at_aim_db - np.interp(rings, angles, levels))


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("rectangular", {"size": "10x6", "element": "patch", "steer": (35, 20)}),
        ("rectangular", {"size": "16x16", "element": "3gpp", "fixed_loss": 2, "steer": (10, 0)}),
        ("random-disc", {"elements": 40, "radius": 4, "element": "cosine", "steer": (20, 200)}),
        ("sphere", {"elements": 30, "radius": 2, "steer": (70, 40)}),
    ],
)
def test_the_excess_is_that_of_a_dense_sum(method, options):
    array = layout(method, **options).array
    (verdict,) = check(array, gain_limits=ROWS).figures["requirements"]
    assert -0.001 < verdict["worst"] - excess_by_sums(array, ROWS, analyze(array).gain_dbi) < 0.02


def test_limits_on_eirp_move_with_the_power():
    panel = layout("rectangular", size="6x6", element="cosine").array
    worst = [
        check(panel, gain_limits=text, element_power=power).figures["requirements"][0]["worst"]
        for text, power in (("25 0", 1), ("25 0 dBW", 1), ("25 30 dBm", 0.1))
    ]
    assert np.diff(worst) == pytest.approx([10 * np.log10(36), -10])
    with pytest.raises(InputError, match="element-power"):
        check(panel, gain_limits="25 0 dBW")


@pytest.mark.parametrize(
    ("name", "levels"),
    [
        ("fcc-25.209", {1.4: np.inf, 2: 21.474, 8: 8, 10: 7, 30: -4.928, 100: -10}),
        ("fcc-25.209-ku", {1.5: 24.598, 10: 7, 19: 0.031, 30: 0, 180: 0}),
        ("itu-r-s.580", {1.2: np.inf, 1.25: 26.577, 10: 4, 25: -3.5, 30: -4.928, 100: -10}),
    ],
)
def test_the_published_envelopes(name, levels):
    limits = gain_limits_of(name, aperture_wl=80)
    assert limits.at(np.array(list(levels))) == pytest.approx(list(levels.values()), abs=1e-3)
    assert "tenth" in limits.warnings[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("angle_deg,gain_dbi\n2,30\n10,5\n", "2 30 / 10 5 dBi"),
        ("EIRP (dBm);Off-axis angle (°)\n60,5;2\n35;10\n", "2 60.5 / 10 35 dBm"),
        ("# Levels in dBW\ntheta level\n2 30\n10 5\n", "2 30 / 10 5 dBW"),
        ("angle (rad),limit (dBi)\n0,30\n3.141592653589793,5\n", "0 30 / 180 5 dBi"),
    ],
)
def test_a_table_is_read_by_its_headings(text, expected):
    Path("limits.csv").write_text(text, "utf-8")
    assert read_gain_limits(Path("limits.csv"), []) == expected


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("angle,EIRP (dBW/4kHz)\n2,3\n", "density"),
        ("angle,level (dBc)\n2,-30\n", "absolute"),
        ("angle,gain_dbi\n20,3\n10,2\n", "line 3"),
        ("angle,gain_dbi\n-20,3\n10,2\n", "line 2"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(run, text, reason):
    Path("limits.csv").write_text(text, "utf-8")
    run("layout line -o line.json")
    assert reason in run("check line.json --gain-limits limits.csv", refused=True)


@pytest.mark.parametrize("goal", ["directivity", "eirp"])
def test_a_mask_meets_the_limits_and_wastes_little(goal):
    rows = [(30, 0), (70, -8)]
    panel = layout("rectangular", size="6x6", element="cosine", steer=(10, 0), element_power=1).array
    array = excite("mask", panel, goal=goal, gain_limits=rows).array
    assert -0.08 < excess_by_sums(array, rows, analyze(array).gain_dbi) <= 0


def test_the_most_eirp_is_that_of_a_linear_program():
    """A symmetric line needs only real weights, and at half a wavelength its EIRP is P (Σa)²."""
    from scipy.optimize import linprog

    line = layout("line", elements=24, element_power=1).array
    u = np.sin(np.radians(np.linspace(7, 90, 3000)))
    rows, level = np.cos(2 * np.pi * np.outer(u, line.positions[:, 0])), 10 ** (-25 / 20)
    best = linprog(-np.ones(24), np.r_[rows - level, -rows - level], np.zeros(6000), bounds=(-1, 1))
    found = {
        goal: analyze(excite("mask", line, goal=goal, sidelobe=-25, beam_radius=7).array)
        for goal in ("eirp", "directivity")
    }
    assert found["eirp"].eirp_dbw == pytest.approx(20 * np.log10(-best.fun), abs=0.03)
    assert found["eirp"].eirp_dbw > found["directivity"].eirp_dbw + 0.2


def test_limits_within_the_main_lobe_are_refused():
    with pytest.raises(InputError) as refusal:
        excite("mask", layout("line", elements=16).array, gain_limits="1 0")
    assert refusal.value.field == "gain_limits"
