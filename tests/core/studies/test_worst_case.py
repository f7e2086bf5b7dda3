"""`check` never passes a design that misses: its worst cases against direct sums, closed forms and brute force."""

import numpy as np
import pytest

from arraysmith import InputError, adjust, analyze, check, excite, feed, layout, save
from brute_force import brute_force, gaps
from drawn_designs import drawn_design
from reference import db, directivity_dbi, field, line_sidelobe_db, peak_sidelobe_db, towards

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def verdicts(array, **requirements):
    return {each["name"]: each for each in check(array, **requirements).figures["requirements"]}


def tapered(kind, sidelobe=-35, taper="taylor", **options):
    return excite("taper", layout(kind, **options).array, kind=taper, sidelobe=sidelobe).array


def steered_sidelobe_db(array, aim):
    """By a direct sum over the front half, for the array's amplitudes steered to the aim."""
    weights = np.abs(array.weights) * np.exp(-2j * np.pi * array.positions @ towards(*aim))
    return peak_sidelobe_db(lambda u: field(array.positions, weights, u), aim, upper_half=True, step=1)


@pytest.mark.parametrize(("height", "sampled_db"), [(0.1, -11.69), (0.02, -25.55)])
def test_a_stagger_adds_lobes_that_no_broadside_beam_shows(height, sampled_db):
    """`sampled_db` is the worst on a grid of beams, so the true worst is a little higher."""
    panel = tapered("rectangular", size="20x20")
    is_raised = np.rint(2 * panel.positions.sum(axis=1)) % 2
    staggered = panel.replace(positions=panel.positions + np.outer(is_raised, (0, 0, height))).steered(0, 0)
    found = verdicts(staggered, sidelobe=-30, scan_sector=45)["sidelobe"]
    assert (found["met"], found["basis"]) == (False, "exact")
    assert sampled_db <= found["worst"] <= sampled_db + 0.8
    assert found["worst"] == pytest.approx(
        steered_sidelobe_db(staggered, (found["theta_deg"], found["phi_deg"])), abs=0.01
    )


def test_phases_that_round_in_step_are_found():
    line = feed("elements", tapered("line", elements=100), phase_bits=4).array
    found = verdicts(line, sidelobe=-22, scan_sector=20)["sidelobe"]
    assert (found["met"], found["basis"]) == (False, "sampled")
    assert found["beams"] > 2000
    assert found["theta_deg"] == round(found["theta_deg"], 6)  # It can be typed.
    assert found["worst"] == pytest.approx(-20.11, abs=0.02)
    beam = line.steered(found["theta_deg"], found["phi_deg"])
    sine = towards(found["theta_deg"], found["phi_deg"])[0]
    assert found["worst"] == pytest.approx(line_sidelobe_db(beam.positions[:, 0], beam.weights, sine), abs=0.01)


def test_a_difference_beam_is_judged_where_it_was_commanded():
    line = feed("elements", tapered("line", -30, "bayliss", elements=32, frequency=1e10), phase_bits=8).array
    figures = check(line, directivity=10, scan_sector=45, band=(8e9, 1e10)).figures
    squint = np.degrees(np.arcsin(np.sin(np.radians(45)) * 10 / 8)) - 45
    assert not figures["met"]
    assert figures["worst_pointing_error_deg"] == pytest.approx(squint, abs=0.03)
    limited = verdicts(line, max_pointing_error=17, scan_sector=45, band=(8e9, 1e10))["max_pointing_error"]
    assert (limited["met"], limited["theta_deg"], limited["frequency_hz"]) == (False, pytest.approx(45, abs=0.1), 8e9)


def test_a_curved_array_has_the_width_of_its_own_beam():
    cylinder = layout("cylinder", elements=24, rings=4, steer=(90, 0)).array
    found = verdicts(cylinder, max_beamwidth=20)["max_beamwidth"]
    assert (found["met"], found["theta_deg"]) == (False, 90)
    half_power = field(cylinder.positions, cylinder.weights, towards(90 + found["worst"] / 2, 0))
    assert db(half_power / np.abs(cylinder.weights).sum()) == pytest.approx(-3.0103, abs=0.01)


@pytest.mark.parametrize(("sector", "is_met"), [("60x20", True), ("20x60", False), (60, False), ((60, 24), True)])
def test_an_oblong_sector_lets_rows_lie_further_apart(sector, is_met):
    """Rows 0.65 λ apart have a grating lobe from sin θ = 1/0.65 − 1, which is 32.6°, less the width of its flank."""
    panel = tapered("rectangular", -25, size="24x24")
    panel = panel.replace(positions=panel.positions * (0.9, 1.3, 1)).steered(0, 0)
    found = verdicts(panel, sidelobe=-24, scan_sector=sector)["sidelobe"]
    assert (found["met"], found["basis"]) == (is_met, "exact")


def test_a_sector_may_lie_about_any_direction():
    line = tapered("line", -25, elements=40, spacing=0.6)  # Its grating lobe enters at 41.8°.
    assert verdicts(line, sidelobe=-24, scan_sector=15, scan_about=(15, 0))["sidelobe"]["met"]
    found = verdicts(line, sidelobe=-24, scan_sector=15, scan_about=(-35, 0))["sidelobe"]
    assert (found["worst"], found["phi_deg"]) == (pytest.approx(0, abs=0.01), 180)
    assert 41.8 <= found["theta_deg"] <= 50


def test_a_cylinder_scans_about_the_horizon():
    cylinder = layout("cylinder", elements=16, rings=3, element="cosine", steer=(90, 0)).array
    found = verdicts(cylinder, directivity=5, scan_sector="180x20", scan_about=(90, 0))["directivity"]
    assert 70 - 1e-6 <= found["theta_deg"] <= 110 + 1e-6
    swept = [analyze(cylinder.steered(theta, phi)).directivity_dbi for theta in (70, 90) for phi in (170, 180, 191)]
    assert min(swept) - 0.3 <= found["worst"] <= min(swept) + 0.01


@pytest.mark.parametrize("sector", ["60x", "a", "10x20x30", -1, 181, "100x120", "nan"])
def test_a_bad_sector_is_refused_by_name(sector):
    with pytest.raises(InputError) as raised:
        check(layout("line", elements=4).array, sidelobe=-10, scan_sector=sector)
    assert raised.value.field == "scan_sector"


def test_a_negative_theta_is_the_other_side(run):
    run("layout line --elements 16 -o line.json")
    figures = run("analyze line.json --steer -30 0")
    assert (figures["beam_theta_deg"], figures["beam_phi_deg"]) == (pytest.approx(30), pytest.approx(180))


def test_analyze_gives_each_verdict_again(run):
    panel = tapered("rectangular", -25, size="8x6", element="cosine", frequency=1e10)
    save(feed("elements", panel, phase_bits=4).array, "panel.json")
    wanted = "--sidelobe 0 --directivity 0 --max-pointing-error 90 --scan-sector 20x0 --band 9.5GHz 10GHz"
    keys = ("peak_sidelobe_db", "commanded_directivity_dbi", "pointing_error_deg")
    for found, key in zip(run(f"check panel.json {wanted}")["requirements"], keys, strict=True):
        beam = "--steer {theta_deg} {phi_deg} --frequency {frequency_hz} --set-at 10GHz".format(**found)
        assert run(f"analyze panel.json {beam}")[key] == pytest.approx(found["worst"], abs=0.005)


@pytest.mark.parametrize("seed", [0, 1, 4, 6])
def test_no_verdict_is_better_than_brute_force(seed):
    drawn = drawn_design(seed)
    found = gaps(drawn, brute_force(drawn, 150, seed))
    for verdict, gap in (found["sidelobe"], found["directivity"]):
        assert gap <= {"exact": 0.05, "sampled": 0.3}[verdict["basis"]]


@pytest.mark.parametrize("method", ["thinned", "free"])
def test_searches_take_an_oblong_sector(method):
    size = {"size": "8x8"} if method == "thinned" else {"radius": 2}
    result = layout(method, elements=24, **size, scan_sector="40x10", scan_about=(10, 0), iterations=2)
    found = verdicts(result.array, sidelobe=0, scan_sector="40x10", scan_about=(10, 0))["sidelobe"]
    assert result.figures["sector_sidelobe_db"] == pytest.approx(found["worst"], abs=0.01)
    assert found["worst"] == pytest.approx(
        steered_sidelobe_db(result.array, (found["theta_deg"], found["phi_deg"])), abs=0.02
    )


@pytest.mark.parametrize(("about", "thetas"), [(None, (80, 100)), ((60, 40), (50, 70))])
def test_a_belt_keeps_to_its_elevations_all_round(about, thetas):
    panel = layout("rectangular", size="3x8", spacing=0.4).array
    found = verdicts(panel, directivity=0, scan_sector="180x10", scan_about=about)["directivity"]
    beams = [(theta, phi) for theta in np.linspace(*thetas, 5) for phi in range(0, 91, 3)]
    swept = min(directivity_dbi(panel.positions, panel.steering(beam), *beam) for beam in beams)
    assert found["worst"] == pytest.approx(swept, abs=0.01)


def test_a_line_of_real_elements_is_checked_across_itself_when_the_sector_says_so():
    """A cosine element falls by cos θ, and a beam straight across the line has the broadside weights."""
    line = layout("line", elements=10, element="cosine").array
    found = verdicts(line, directivity=13, sidelobe=-3, scan_sector="5x30", scan_about=(40, 90))["directivity"]
    assert found["worst"] == pytest.approx(analyze(line).directivity_dbi + db(np.cos(np.radians(70))), abs=0.01)


def test_settings_made_for_another_frequency_keep_their_squint(run):
    def squint(ratio):
        return abs(np.degrees(np.arcsin(np.sin(np.radians(40)) / ratio)) - 40)

    run("layout line --elements 12 --frequency 10GHz -o line.json")
    held = "line.json --max-pointing-error 30 --steer 40 0 --set-at 9GHz"
    assert run(f"check {held} --band 9GHz 11GHz")["worst_pointing_error_deg"] == pytest.approx(squint(11 / 9), abs=1e-3)
    assert "--set-at: cannot go with a scan sector" in run(f"check {held} --scan-sector 40", refused=True)
    assert any("aim that its settings were made for" in text for text in run(f"check {held} -o held.npz")["warnings"])
    run(f"check {held} -o held.json")
    assert any("set anew at 10 GHz" in text for text in run("check held.json --scan-sector 40")["warnings"])
    assert any("set anew at 10 GHz" in text for text in run("study scan held.json --points 2")["warnings"])
    first, _ = run("study frequency held.json --start 1 --stop 1.1 --points 2")["sweep"]
    assert first["squint_deg"] == pytest.approx(squint(10 / 9), abs=1e-3)
    array = adjust(layout("line", elements=12, frequency=1e10).array, steer=(40, 0), set_at=9e9)
    assert analyze(array).pointing_error_deg == pytest.approx(squint(10 / 9), abs=1e-3)


def test_a_search_says_when_its_figure_leaves_the_element_out():
    result = layout("thinned", size="6x6", elements=20, iterations=1, element="cosine")
    assert any("isotropic elements" in text for text in result.warnings)
