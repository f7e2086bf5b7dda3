"""Gain, EIRP and G/T against closed forms, and section 9 of the methods' reference figures."""

import math
import runpy

import numpy as np
import pytest

import arraysmith
from arraysmith import Array, Element, InputError, adjust, analyze, check, excite, feed, layout, pattern_at
from twin import towards

NOISE = {"noise_figure": 2, "sky_temperature": 10, "ground_temperature": 290}
RECEIVER_K = 290 * (10**0.2 - 1)


def in_db(ratio):
    return 10 * math.log10(ratio)


def taylor_line(**options):
    return excite("taper", layout("line", elements=32, **options).array, sidelobe=-35).array


def test_attenuators_cost_gain_only_behind_one_amplifier():
    line = feed("elements", taylor_line(), attenuator_step=0.5).array
    each, one = check(line, gain=14), check(line, gain=14, amplifiers="one")
    assert (each.figures["met"], one.figures["met"]) == (True, False)
    assert one.figures["requirements"][0]["worst"] == pytest.approx(14.14 - 3.51, abs=0.015)
    assert any("3.51 dB" in text for text in each.warnings)


@pytest.mark.parametrize("power", ["250mW", "0.25 W", "23.9794dBm", "-6.0206 dBW", 0.25])
@pytest.mark.parametrize("amplifiers", ["each", "one"])
def test_a_half_wave_line_has_the_closed_forms(power, amplifiers):
    line = taylor_line(element_power=power, amplifiers=amplifiers, fixed_loss=1, **NOISE)
    a = np.abs(line.weights) / np.abs(line.weights).max()
    directivity = a.sum() ** 2 / np.sum(a**2)
    efficiency = 10**-0.1 * (np.mean(a**2) if amplifiers == "one" else 1)
    supplied = 0.25 * (1 if amplifiers == "one" else np.sum(a**2))
    system = efficiency * 150 + (1 - efficiency) * 290 + RECEIVER_K
    found = analyze(line)
    assert found.gain_dbi == pytest.approx(in_db(directivity * efficiency), abs=1e-6)
    assert found.eirp_dbw == pytest.approx(in_db(supplied * directivity * efficiency), abs=1e-4)
    assert found.radiated_power_w == pytest.approx(supplied * efficiency, rel=1e-5)
    assert found.g_over_t_db == pytest.approx(in_db(directivity * efficiency / system), abs=1e-3)


@pytest.mark.parametrize("tilt", [0, 20, 90, 135, 180])
def test_a_tilted_element_sees_its_share_of_the_ground(tilt):
    """A Lambertian pattern, cos θ in power, has the view factor (1 − cos tilt)/2."""
    alone = adjust(Array([[0, 0, 0]], element=Element("cosine", exponent=0.5)), tilt=tilt, tilt_phi=70, **NOISE)
    share = (1 - math.cos(math.radians(tilt))) / 2
    assert analyze(alone).antenna_temperature_k == pytest.approx(10 + 280 * share, rel=1e-4)


def test_a_beam_that_is_sent_to_the_lower_side_meets_the_ground():
    panel = layout("rectangular", size="12x12", element="patch", tilt=60, **NOISE).array
    theta, phi = np.arange(0.125, 90, 0.25), np.arange(0.25, 360, 0.5)
    brightness = np.where(towards(theta[:, None], phi) @ towards(120, 0) > 0, 290, 10)
    for aim in ((50, 0), (50, 180)):
        power = (
            np.abs(arraysmith.pattern_grid(panel.steered(*aim), theta, phi)) ** 2 * np.sin(np.radians(theta))[:, None]
        )
        assert analyze(panel.steered(*aim)).antenna_temperature_k == pytest.approx(
            np.average(brightness, weights=power), rel=2e-3
        )


def test_the_budget_adds_up_and_names_each_loss():
    panel = layout("rectangular", size="16x16", element="cosine", exponent=0.5, steer=(40, 10), element_power=1).array
    tapered = excite("taper", panel, sidelobe=-30).array
    found = analyze(adjust(feed("elements", tapered, phase_bits=3).array, fixed_loss=0.5))
    budget, a = found.budget, np.abs(tapered.weights)
    assert budget["scan_db"] == pytest.approx(in_db(math.cos(math.radians(40))), abs=0.1)
    assert budget["taper_db"] == pytest.approx(in_db(a.mean() ** 2 / np.mean(a**2)), abs=0.05)
    assert budget["quantisation_db"] == pytest.approx(2 * in_db(np.sinc(1 / 8)), abs=0.06)
    assert sum(budget.values()) == pytest.approx(found.eirp_dbw)


def test_mismatch_counts_for_wires():
    found = analyze(layout("line", elements=4, element="wire-dipole", steer=(45, 0), element_power=2).array)
    assert found.gain_dbi == pytest.approx(found.realized_gain_dbi)
    assert found.radiated_power_w == pytest.approx(8 * found.accepted_fraction)


def test_dead_elements_cost_both_power_and_directivity():
    for amplifiers, installed in (("each", 16), ("one", 1)):
        line = adjust(layout("line", elements=16, element_power=1, amplifiers=amplifiers).array, disable=[1, 2, 3, 4])
        assert analyze(line).eirp_dbw == pytest.approx(in_db(installed * 12 / 16 * 12))


def test_builds_are_not_scaled_to_their_own_largest_amplitude():
    """Errors of 1 dB in 64 amplifiers scatter the EIRP by only an eighth of a decibel."""
    line = layout("line", elements=64, element_power=1).array
    assert check(line, eirp=2 * in_db(64) - 0.3, amplitude_error=1).figures["yield_percent"] > 98


def test_the_verdict_is_at_the_sectors_edge():
    panel = layout("rectangular", size="8x8", element="cosine", element_power=1, tilt=30, **NOISE).array
    eirp, g_over_t = check(panel, eirp=30, g_over_t=-10, scan_sector=45).figures["requirements"]
    edge = [analyze(panel.steered(45, phi)) for phi in range(0, 181, 15)]
    assert eirp["worst"] == pytest.approx(min(each.eirp_dbw for each in edge), abs=0.01)
    assert g_over_t["worst"] == pytest.approx(min(each.g_over_t_db for each in edge), abs=0.01)


def test_a_figure_without_its_inputs_is_not_shown():
    line = layout("line", elements=8, noise_figure=2).array
    found = analyze(line)
    assert (found.eirp_dbw, found.g_over_t_db) == (None, None)
    assert "EIRP" not in str(found)
    assert any("--sky-temperature" in text for text in found.warnings)
    for name in ("eirp", "g_over_t"):
        with pytest.raises(InputError) as refusal:
            check(line, **{name: 1})
        assert refusal.value.field == name


@pytest.mark.parametrize(
    "option",
    [
        "element-power 3GHz",
        "element-power 0W",
        "element-power 1mw",
        "noise-figure -1",
        "sky-temperature 5C",
        "tilt 200",
    ],
)
def test_a_bad_value_names_its_field(run, option):
    assert option.split()[0] in run(f"layout line --{option}", refused=True)


def test_the_amplifiers_are_saved_and_scripted(run):
    made = run("layout line --element-power 1W --amplifiers one --noise-figure 1 --sky-temperature 5 -o a.json")
    assert any("amplifiers" in text for text in run("convert a.json a.csv")["warnings"])
    run("convert a.json a.py")
    for found in (run("analyze a.json"), runpy.run_path("a.py")["metrics"].to_dict()):
        assert (found["eirp_dbw"], found["g_over_t_db"]) == pytest.approx((made["eirp_dbw"], made["g_over_t_db"]))


def test_weights_that_hardly_radiate_are_warned_of():
    line = layout("line", elements=8, spacing=0.2, steer=(90, 0), element_power=1).array
    assert any("reflect" in text for text in analyze(excite("max-directivity", line).array).warnings)


def test_find_sizes_a_line_for_its_eirp():
    """No spacing gives an isotropic line over 2N, so 24 dBW need at least 12 elements of 1 W; 16 reach it at λ/2."""
    found = arraysmith.find(shape="line", eirp=24, element_power=1, iterations=8)
    assert found.figures["met"]
    assert 12 <= len(found.array) <= 16
    assert analyze(found.array).eirp_dbw >= 24


def test_the_3gpp_element_has_the_published_figures():
    assert analyze(Array([[0, 0, 0]], element=Element("3gpp"))).directivity_dbi == pytest.approx(9.826, abs=1e-3)
    panel = layout("rectangular", size="8x8", element="3gpp", nominal_gain=5).array
    gains = [analyze(panel.steered(theta, 0)).standard_gain_dbi for theta in (0, 60)]
    assert gains == pytest.approx([23.062, 12.837], abs=1e-3)


def test_rolling_a_3gpp_element_swaps_its_beamwidths():
    wide = layout("line", elements=1, element="3gpp", azimuth_beamwidth=90, elevation_beamwidth=30, roll=90).array
    levels = np.abs(pattern_at(wide, [0, 15, 45], [0, 0, 90]))
    assert 20 * np.log10(levels[1:] / levels[0]) == pytest.approx([-3, -3], abs=1e-3)


@pytest.mark.parametrize("width", [8, 60, 150])
def test_a_gaussian_element_has_its_beamwidth(width):
    found = analyze(Array([[0, 0, 0]], element=Element("gaussian", beamwidth=width)))
    assert (found.hpbw_min_deg, found.hpbw_max_deg) == pytest.approx((width, width), abs=1e-3)


def test_a_sensitivity_limit_that_binds_is_named():
    ring = layout("ring", elements=6, radius="1cm", frequency=500, medium="air", steer=(90, 0)).array
    limited, free = excite("max-directivity", ring), excite("max-directivity", ring, max_sensitivity=None)
    assert analyze(free.array).directivity_dbi == pytest.approx(10.8, abs=0.1)
    assert any("sensitivity limit of 10 dB binds" in text for text in limited.warnings)
    assert not any("binds" in text for text in free.warnings)
