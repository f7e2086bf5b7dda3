"""A feed's exported settings give the pattern that is shown."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from arraysmith import adjust, analyze, check, excite, feed, layout, load, save, study
from reference import db, field, towards

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
EXCITATIONS = {
    "bayliss": ("taper", {"kind": "bayliss"}),
    "nulls": ("mvdr", {"interferers": [(35, 0, 50)]}),
    "beams": ("beams", {"beams": [(30, 180, -3)]}),
    "directivity": ("max-directivity", {"controls": [(40, 0, -40)]}),
}
CONTROLS = [(each, below) for each in ("phase", "delay", "none") for below in ("phase", "delay", "none")]


def columns_of(array):
    save(array, "settings.csv")
    with Path("settings.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def weights_from(columns, hertz, bits):
    """By the manual's formula, from the settings alone."""
    turns = -hertz * columns.get("delay_s", 0)
    for code, exact in (("phase_code", "shifter_deg"), ("subarray_phase_code", "subarray_shifter_deg")):
        turns = turns + (columns.get(code, 0) / 2**bits if bits else columns.get(exact, 0) / 360)
    return columns["attenuator_ratio"] * np.exp(2j * np.pi * turns)


def assert_proportional(weights, others):
    assert weights == pytest.approx(others * np.vdot(others, weights) / np.vdot(others, others), abs=1e-9)


@pytest.mark.parametrize("name", EXCITATIONS)
@pytest.mark.parametrize(("subarrays", "elements"), CONTROLS)
def test_the_settings_give_the_weights_at_every_frequency(name, subarrays, elements):
    method, options = EXCITATIONS[name]
    wanted = excite(method, layout("line", elements=12, frequency=1e10, steer=(10, 0)).array, **options).array
    for bits in (None, 4) if "phase" in (subarrays, elements) else (None,):
        controls = {"subarray_control": subarrays, "element_control": elements, "phase_bits": bits}
        fed = feed("regular", wanted, tile="2x1", **controls).array
        columns = columns_of(fed)
        assert_proportional(fed.weights, weights_from(columns, 1e10, bits))
        assert_proportional(adjust(fed, frequency=1.1e10).weights, weights_from(columns, 1.1e10, bits))
        if elements != "none" and not bits:
            assert fed.weights == pytest.approx(wanted.weights)


def test_delay_lines_make_a_difference_beam_at_one_frequency_and_say_so():
    bayliss = excite("taper", layout("line", elements=32, frequency=1e10).array, kind="bayliss").array
    result = feed("elements", bayliss, element_control="delay")
    columns = columns_of(result.array)
    assert sorted(set(columns["delay_periods"].round(9))) == [0, 0.5]
    weights = weights_from(columns, 1e10, None)
    assert db(field(bayliss.positions, weights, towards(0, 0)) / np.abs(weights).sum()) < -200
    assert any("at this frequency only" in text for text in result.warnings)


def test_elements_that_are_switched_off_have_no_code():
    cylinder = layout("cylinder", elements=12, rings=2, element="cosine", active_within=50, steer=(90, 0)).array
    for method, options in (("elements", {}), ("regular", {"groups": "sectors", "count": 3})):
        fed = feed(method, cylinder, attenuator_step=1, attenuator_range=31, **options).array
        is_off = cylinder.normals[:, 0] < np.cos(np.radians(50))
        assert columns_of(fed)["attenuator_code"].tolist() == np.where(is_off, -1, 0).tolist()


@pytest.fixture
def three_bits():
    tapered = excite("taper", layout("line", elements=32, frequency=1e10, steer=(7, 0)).array, sidelobe=-35).array
    return feed("elements", tapered, phase_bits=3).array


def test_an_archive_keeps_the_whole_feed(three_bits):
    save(three_bits, "a.npz")
    assert load("a.npz").steered(23, 0).weights == pytest.approx(three_bits.steered(23, 0).weights)
    assert not check(load("a.npz"), sidelobe=-30, scan_sector=40).figures["met"]


def test_a_file_with_settings_and_no_feed_says_so_and_keeps_its_weights(three_bits, run):
    beam = {"form": [np.abs(three_bits.weights).tolist(), [0] * 32], "codes": {"phase_code": [0] * 32}}
    arrays = {"positions_wl": three_bits.positions, "weights": three_bits.weights, "aim_deg": three_bits.aim}
    np.savez("old.npz", **arrays, beam=json.dumps(beam))
    save(three_bits, "a.csv")
    for name in ("old.npz", "a.csv"):
        assert any("but not the feed" in text for text in run(f"analyze {name}")["warnings"])
        assert not check(load(name), sidelobe=-30, scan_sector=40).figures["met"]


def test_the_tolerance_study_quantises_through_the_feed():
    line = layout("line", elements=24, steer=(13, 0)).array
    for options in ({"tile": "4x1", "element_control": "phase", "subarray_control": "delay"}, {"tile": "2x1"}):
        figures = study("tolerance", feed("regular", line, **options).array, phase_bits=3).figures
        built = analyze(feed("regular", line, phase_bits=3, **options).array)
        assert figures["peak_sidelobe_p50_db"] == pytest.approx(built.peak_sidelobe_db)
    coarse = feed("elements", line, phase_bits=2).array
    figures = study("tolerance", coarse, phase_bits=6).figures
    assert figures["directivity_p50_dbi"] == pytest.approx(figures["directivity_nominal_dbi"])
