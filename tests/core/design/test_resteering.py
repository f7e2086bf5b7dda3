"""Moving the beam, and changing the hardware, mean the same on every path."""

import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import arraysmith
from arraysmith import adjust, analyze, check, excite, layout, load, study
from reference import db, field, line_sidelobe_db, towards
from twin_driver import edit_file

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DATA = Path(__file__).parents[2] / "data"
X = (np.arange(16) - 7.5) / 2
SINE = np.sin(np.radians(20))


def said(result, words):
    return any(words in text for text in result["warnings"])


def capon(sine):
    """The weights of the line of 16 for a beam at this sine, against an interferer at 10° that is 40 dB up."""
    jammer = np.exp(-2j * np.pi * X * np.sin(np.radians(10)))
    return np.linalg.solve(np.eye(16) + 1e4 * np.outer(jammer, jammer.conj()), np.exp(-2j * np.pi * X * sine))


MOVED = {
    "amplitudes": np.abs(capon(0)) * np.exp(-2j * np.pi * X * SINE),
    "shift": capon(0) * np.exp(-2j * np.pi * X * SINE),
    "solve": capon(SINE),
}


@pytest.fixture
def nulled(run):
    run("layout line --elements 16 --frequency 10GHz -o line.json")
    run("excite mvdr line.json --interferer 10 0 40 -o nulled.json")


@pytest.mark.parametrize("way", MOVED)
def test_each_way_of_resteering_is_the_same_on_every_path(run, nulled, way):
    level = pytest.approx(line_sidelobe_db(X, MOVED[way], SINE), abs=0.01)
    moved = run(f"analyze nulled.json --steer 20 0 --resteer {way} -o moved.json")
    assert (moved["peak_sidelobe_db"], moved["resteer"]) == (level, way)
    assert (
        run(f"study scan nulled.json --start 20 --stop 21 --points 2 --resteer {way}")["sweep"][0]["peak_sidelobe_db"]
        == level
    )
    run(f"convert nulled.json chosen.json --resteer {way}")
    assert run("study beam-table chosen.json --direction 20 0")["worst_sidelobe_db"] == level
    run("convert moved.json moved.py")
    made = excite("mvdr", layout("line", elements=16).array, interferers=[(10, 0, 40)]).array
    arrays = [load("moved.json"), load("chosen.json").steered(20, 0), adjust(made, steer=(20, 0), resteer=way)]
    for array in (*arrays, runpy.run_path("moved.py")["array"]):
        assert analyze(array).peak_sidelobe_db == level
    assert (
        study("scan", made, start=20, stop=21, points=2, resteer=way).figures["sweep"][0]["peak_sidelobe_db"] == level
    )


@pytest.mark.parametrize("way", MOVED)
def test_check_moves_the_beam_in_the_chosen_way(nulled, way):
    found = check(load("nulled.json"), sidelobe=-5, scan_sector=5, resteer=way).figures
    (verdict,) = found["requirements"]
    beam = load("nulled.json", steer=(verdict["theta_deg"], verdict["phi_deg"]), resteer=way)
    assert (found["resteer"], verdict["worst"]) == (way, pytest.approx(analyze(beam).peak_sidelobe_db))


def test_with_no_choice_each_command_keeps_its_meaning_and_names_it(run, nulled):
    steered = run("analyze nulled.json --steer 20 0")
    assert steered["peak_sidelobe_db"] == pytest.approx(line_sidelobe_db(X, MOVED["amplitudes"], SINE), abs=0.01)
    assert (steered["resteer"], said(steered, "--resteer amplitudes")) == ("amplitudes", True)
    scan = run("study scan nulled.json --start 20 --stop 21 --points 2")
    assert scan["sweep"][0]["peak_sidelobe_db"] == pytest.approx(line_sidelobe_db(X, MOVED["shift"], SINE), abs=0.01)
    assert (scan["resteer"], said(scan, "--resteer shift")) == ("shift", True)
    plain = run("analyze line.json --steer 20 0")
    assert (plain["resteer"], plain["warnings"]) == (None, [])


def test_another_choice_starts_from_the_excitations_own_weights(run, nulled):
    run("analyze nulled.json --steer 20 0 --resteer amplitudes -o moved.json")
    for way, weights in MOVED.items():
        level = run(f"analyze moved.json --resteer {way}")["peak_sidelobe_db"]
        assert level == pytest.approx(line_sidelobe_db(X, weights, SINE), abs=0.01)


def test_weights_with_no_excitation_cannot_be_solved_again_and_say_so(run, nulled):
    run("convert nulled.json nulled.npz")
    assert said(run("analyze nulled.npz --steer 20 0 --resteer solve"), "no excitation to solve")


@pytest.mark.parametrize("excitation", ["taper --kind bayliss", "shaped --flat 15 --iterations 1"])
@pytest.mark.parametrize("choice", ["", "--resteer shift"])
def test_the_script_of_a_moved_difference_or_shaped_beam_rebuilds_it(run, excitation, choice):
    run("layout line --elements 16 -o line.json")
    method, options = excitation.split(maxsplit=1)
    run(f"excite {method} line.json {options} -o beam.json")
    shown = run(f"analyze beam.json --steer 20 0 {choice} -o moved.py")
    script = runpy.run_path("moved.py")
    assert script["array"].weights == pytest.approx(load("beam.json").weights * np.exp(-2j * np.pi * X * SINE))
    for key in ("beam_kind", "directivity_dbi", "peak_sidelobe_db"):
        assert getattr(script["metrics"], key) == pytest.approx(shown[key])


def test_weights_hold_when_an_element_dies_unless_they_are_solved_again(run):
    run("layout line --elements 32 --frequency 10GHz -o l.json")
    run("excite mask l.json --sidelobe -30 -o m.json")
    run("convert m.json m.npz")
    whole = load("m.json")
    truth = line_sidelobe_db(np.delete(whole.positions[:, 0], 9), np.delete(whole.weights, 9))
    assert truth == pytest.approx(-22.99, abs=0.02)
    for name in ("m.json", "m.npz"):
        assert run(f"analyze {name} --disable 10")["peak_sidelobe_db"] == pytest.approx(truth, abs=0.01)
    assert said(run("analyze m.json --disable 10 -o dead.json"), "weights hold")
    assert run("feed regular dead.json --tile 1x1")["peak_sidelobe_db"] == pytest.approx(truth, abs=0.01)
    for command in ("m.json --disable 10", "dead.json"):
        assert run(f"analyze {command} --resteer solve")["peak_sidelobe_db"] <= -29.99


def test_a_dead_element_changes_no_setting_of_the_others_at_any_aim():
    tapered = excite("taper", layout("rectangular", size="6x4").array).array
    options = {"tile": "3x2", "phase_bits": 4, "attenuator_step": 1, "rounding": "random"}
    fed = arraysmith.feed("regular", tapered, **options).array
    harmed = adjust(adjust(fed, disable=[10]), disable=[10])
    for aim in ((0, 0), (12, 40)):
        assert harmed.steered(*aim).weights == pytest.approx(np.delete(fed.steered(*aim).weights, [9, 10]))


def test_a_dead_wire_stays_terminated_also_in_its_repair(run):
    run("layout line --elements 8 --element wire-dipole --ground-height 0.25 --frequency 300MHz -o wires.json")
    run("excite mask wires.json --beam-radius 25 -o mask.json")
    whole = load("mask.json")
    unfed = whole.replace(weights=whole.weights * (np.arange(8) != 2))
    dead = run("analyze mask.json --disable 3 -o dead.csv")
    assert (dead["elements"], dead["realized_gain_dbi"]) == (7, pytest.approx(analyze(unfed).realized_gain_dbi))
    assert load("dead.csv").weights == pytest.approx(unfed.weights)
    repair = run("study failures mask.json --disable 3 -o repair.csv")
    mended = run("analyze wires.json --weights repair.csv")
    assert repair["peak_sidelobe_failed_db"] == pytest.approx(analyze(unfed).peak_sidelobe_db, abs=0.01)
    assert repair["peak_sidelobe_repaired_db"] == pytest.approx(mended["peak_sidelobe_db"], abs=0.01)


def test_an_element_chosen_later_is_steered_for_on_every_path(run):
    element = "--element crossed-dipole --ground-height 0.25"
    for name in ("dome.json", "dome.npz"):
        run(f"layout dome --elements 40 --steer 30 0 -o {name}")
        assert run(f"analyze {name} {element}")["directivity_dbi"] == pytest.approx(16.14, abs=0.01)
    array = adjust(load("dome.npz"), element="crossed-dipole", ground_height=0.25)
    sweep = study("frequency", array, start=0.999, stop=1.001, points=3, steering="delay").figures["sweep"]
    assert [point["directivity_dbi"] for point in sweep] == pytest.approx([16.145] * 3, abs=0.015)
    for name in ("steered.npz", "steered.csv"):  # Their weights hold the polarisations' phases already.
        arraysmith.save(array, name)
        found = run(f"analyze {name} {element}")
        assert (found["directivity_dbi"], said(found, "as they stand")) == (pytest.approx(16.14, abs=0.01), False)
    run("convert dome.json plain.csv")
    assert run(f"analyze plain.csv {element} --steer 30 0")["directivity_dbi"] == pytest.approx(16.14, abs=0.01)


def test_phases_that_fit_a_plane_by_chance_give_no_aim(run):
    """Two pairs of crossed dipoles, of amplitudes 1 and 2 in quadrature, have an axial ratio of 2."""
    shutil.copy(DATA / "sequential.csv", ".")
    found = run("analyze sequential.csv --element short-dipole --region half-space")
    assert (found["beam_theta_deg"], found["axial_ratio_db"]) == pytest.approx((0, db(2)), abs=1e-3)


def test_a_scan_of_weights_that_nobody_phased_steers_their_amplitudes():
    positions = layout("dome", elements=30).array.positions
    sweep = study("scan", arraysmith.Array(positions), start=0, stop=40, points=2).figures
    assert sweep["resteer"] == "amplitudes"
    steered = np.exp(-2j * np.pi * positions[:, 2])
    power = (steered.conj() @ np.sinc(2 * np.linalg.norm(positions[:, None] - positions, axis=2)) @ steered).real
    truth = db(field(positions, steered, towards(0, 0))) - 10 * np.log10(power)
    assert sweep["sweep"][0]["directivity_dbi"] == pytest.approx(truth, abs=1e-4)


@pytest.mark.parametrize("hand", ["right", "left"])
@pytest.mark.parametrize(
    ("method", "options"), [("shaped", {"flat": 12, "ripple": 2, "iterations": 1}), ("max-directivity", {})]
)
def test_syntheses_give_the_polarisation_that_is_steered_for(method, options, hand):
    panel = layout(
        "rectangular", size="6x6", element="patch", orient="sequential", beam_polarization=f"{hand[0]}hcp"
    ).array
    metrics = analyze(excite(method, panel, **options).array)
    assert (metrics.polarization_hand, metrics.cross_polar_db < -14) == (hand, True)


def test_a_polarisation_that_the_elements_cannot_give_is_named(run):
    assert said(run("layout line --element crossed-dipole --beam-polarization lhcp"), "do not give it")


def test_a_cylinder_with_no_element_facing_the_zenith_is_saved(run):
    made = run("layout cylinder --element cosine --active-within 60 --steer 90 0 -o c.json")
    assert run("analyze c.json")["directivity_dbi"] == made["directivity_dbi"]


def test_a_new_excitation_says_that_it_does_not_build_on_the_old(run, nulled):
    run("excite taper line.json -o tapered.json")
    assert said(run("excite mvdr tapered.json --interferer 30 0 30"), "replaces the design's excitation")


def test_a_note_from_reading_outlasts_the_other_options(run):
    run("layout line -o a.npz")
    for command in ("analyze a.npz --steer 10 0", "excite taper a.npz", "feed elements a.npz --phase-bits 3"):
        assert said(run(f"{command} --unit mm"), "--unit was not used")


@pytest.mark.parametrize("command", ["feed elements", "analyze --active-within 180", "analyze --beam-polarization phi"])
def test_a_squinted_beam_stays_until_it_is_steered(run, command):
    run("layout line --elements 16 --frequency 10GHz --steer 40 0 -o a.json")
    run("convert a.json b.json --frequency 12GHz")
    squinted = np.degrees(np.arcsin(np.sin(np.radians(40)) / 1.2))
    assert run(f"{command} b.json")["beam_theta_deg"] == pytest.approx(squinted)


def test_a_repair_is_solved_for_the_working_frequency(run, nulled):
    run("convert nulled.json other.json --frequency 11GHz")
    run("analyze other.json --disable 3 --resteer solve -o repaired.json")
    array = load("repaired.json")
    assert db(field(array.positions, array.weights, towards(10, 0)) / array.weights.sum()) < -100


def test_elements_that_switch_on_join_the_beam_in_phase():
    """The file is from version 2, which gave them no phase."""
    made = excite(
        "max-directivity", layout("dome", elements=30, element="patch", active_within=60, steer=(40, 0)).array
    )
    for array in (made.array, load(DATA / "conformal-v2.json")):
        assert study("scan", array, start=-20, stop=20, points=3).figures["lowest_directivity_dbi"] > 12.5


def test_weights_that_were_exported_without_a_dead_element_can_be_applied_again(run, nulled):
    shown = run("analyze nulled.json --disable 3 -o dead.json")
    run("convert dead.json dead.csv")
    assert run("analyze dead.json --weights dead.csv")["peak_sidelobe_db"] == pytest.approx(shown["peak_sidelobe_db"])


@pytest.mark.parametrize("has_feed", [False, True])
def test_an_archive_drops_the_phases_of_its_former_element(run, has_feed):
    run("layout dome --elements 18 --element short-dipole --steer 40 100 -o dome.json")
    if has_feed:
        run("feed elements dome.json --phase-bits 6 -o dome.json")
    run("convert dome.json dome.npz")
    fresh = run("layout dome --elements 18 --element cosine --steer 40 100")
    reopened = run("analyze dome.npz --element cosine")
    assert reopened["directivity_dbi"] == pytest.approx(fresh["directivity_dbi"], abs=0.02)


def test_an_irregular_feed_goes_with_its_tiles_even_after_the_weights_were_fixed(run):
    run("layout rectangular --size 4x4 -o panel.json")
    run("excite taper panel.json -o panel.json")
    run("feed irregular panel.json --tile-size 2 --iterations 1 -o panel.json")
    run("analyze panel.json --steer 10 0 -o panel.json")
    edit_file("panel.json", "fewer.json", "without", [4])
    assert arraysmith.load("fewer.json").feed is None


def test_python_excites_a_squinted_beam_for_where_it_was_sent():
    line = arraysmith.layout("line", elements=8, frequency=1e10, steer=(30, 0)).array
    squinted = arraysmith.adjust(line, frequency=9e9)
    assert arraysmith.excite("taper", squinted).array.aim == pytest.approx((30, 0))
