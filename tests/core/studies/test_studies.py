import numpy as np
import pytest

from arraysmith import Array, Job, layout, study
from published import SPHERE
from reference import db, field, grid, line_sidelobe_db, mean_power, towards


@pytest.mark.parametrize("count", SPHERE)
def test_the_sphere_study_agrees_with_the_check(count):
    _, spread, mean = SPHERE[count]
    figures = study("sphere", elements=count, trials=100 if count <= 256 else 25, steer=(90, 180)).figures
    assert figures["peak_sidelobe_mean"] == pytest.approx(mean, rel=0.05)
    if count <= 512:
        assert figures["peak_sidelobe_std"] == pytest.approx(spread, rel=0.35)


def test_elevation_and_step_change_nothing_until_a_grating_lobe():
    assert study("sphere", preset="elevations", trials=15).figures["peak_sidelobe_mean"] == pytest.approx(
        [0.297] * 4, rel=0.06
    )
    steps = study("sphere", preset="grid-steps", trials=15)
    assert steps.figures["peak_sidelobe_mean"] == pytest.approx([0.295, 0.295, 1, 0.295], rel=0.07)
    assert sum(steps.graphs[0].series[0].y) == 15
    assert steps.figures == study("sphere", preset="grid-steps", trials=15).figures


def test_a_cancelled_study_keeps_its_trials():
    job = Job(progress=lambda fraction, text: "trial 3 " in text and job.cancel())
    assert study("sphere", trials=10**6, job=job).figures["trials"] == 3


@pytest.mark.parametrize(
    ("errors", "loss_db"),
    [
        ({"phase_error": 20}, db(np.exp(-(np.radians(20) ** 2) / 2))),
        ({"position_error": 0.03}, db(np.exp(-((2 * np.pi * 0.03) ** 2) / 2))),
        ({"amplitude_error": 2}, db(np.exp(-((0.1 * np.log(10)) ** 2) / 2))),
        ({"failed": 20}, 10 * np.log10(0.8)),
        ({"phase_bits": 3}, db(np.sinc(1 / 8))),
    ],
)
def test_errors_cost_the_directivity_that_theory_says(errors, loss_db):
    figures = study("tolerance", Array(grid(200)).steered(17.3, 0), trials=15, **errors).figures
    assert figures["directivity_p50_dbi"] - figures["directivity_nominal_dbi"] == pytest.approx(
        loss_db, abs=0.06 + 0.1 * -loss_db
    )
    assert figures["peak_sidelobe_p5_db"] <= figures["peak_sidelobe_p95_db"] < -10


def test_the_scan_sweep():
    line = Array(grid(12, 1, 0.7)).steered(10, 0)
    findings = study("scan", line, start=-40, stop=20, points=4)
    for point in findings.figures["sweep"]:
        u = np.sin(np.radians(point["scan_theta_deg"]))
        x = line.positions[:, 0]
        assert point["peak_sidelobe_db"] == pytest.approx(line_sidelobe_db(x, np.exp(-2j * np.pi * x * u), u), abs=0.01)
    assert "Grating lobes" in findings.warnings[0]


def test_phase_shifters_squint_and_delays_do_not():
    plane = Array(grid(40, 4, 0.4)).steered(40, 0)
    for point in study("frequency", plane, points=3).figures["sweep"]:
        expected = np.degrees(np.arcsin(np.sin(np.radians(40)) / point["frequency_ratio"]))
        assert (point["beam_theta_deg"], point["squint_deg"]) == pytest.approx((expected, abs(expected - 40)), abs=1e-4)
    assert study("frequency", plane, points=3, steering="delay").figures["largest_squint_deg"] < 1e-6


def test_position_errors_leave_the_wires_ground_plane_where_it_is():
    panel = layout("rectangular", size="6x6", spacing=0.6, element="wire-dipole", ground_height=0.25).array
    figures = study("tolerance", panel, position_error=0.04, trials=15).figures
    assert figures["directivity_p50_dbi"] == pytest.approx(22.04, abs=0.06)


def test_position_errors_leave_the_ground_plane_of_uncoupled_dipoles_too():
    panel = layout("rectangular", size="3x3", element="short-dipole", ground_height=0.25).array
    random = np.random.default_rng(1)
    random.standard_normal(18), random.random(9)  # The errors of phase and amplitude, and the failures.
    positions = panel.positions + 0.05 * random.standard_normal((9, 3))
    images = positions * (1, 1, -1) - (0, 0, 0.5)

    def pattern(u):
        sources = field(positions, np.ones(9), u) - field(images, np.ones(9), u)
        return sources * np.sqrt(1 - u[..., 1] ** 2) * (u[..., 2] >= 0)

    truth = db(pattern(towards(0, 0))) - 10 * np.log10(mean_power(pattern, 90))
    figures = study("tolerance", panel, position_error=0.05, trials=1).figures
    assert figures["directivity_p50_dbi"] == pytest.approx(truth, abs=0.01)
