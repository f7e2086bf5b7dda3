"""The cross-section of wires, against nec2c's figures and the theorems that any scatterer obeys."""

from pathlib import Path

import numpy as np
import pytest

import arraysmith
from arraysmith import Array, Element, InputError, Job
from arraysmith.base.directions import frames, normalised
from arraysmith.pattern import scattering, wires
from arraysmith.pattern.scattering import Waves, scatterer_of

WIRES = {"element": "wire-dipole", "dipole_length": 0.47, "wire_radius": 0.001, "wavelength": 1.0}


def eight(**options):
    return arraysmith.layouts.line(elements=8, **WIRES | options).array


def studied(array, **options):
    return arraysmith.studies.scattering(array, **{"sweep_points": 1} | options)


@pytest.mark.parametrize(
    ("ratio", "loads", "mean", "peak"),
    [
        (1, "matched", 1.80, 13.37),
        (1, "short", 6.44, 17.84),
        (2 / 3, "matched", -2.61, 6.09),
        (2 / 3, "short", -2.07, 6.34),
        (0.33, "matched", -3.62, 6.99),
        (0.33, "short", -4.47, 6.13),
    ],
)
def test_the_figures_of_nec2c(ratio, loads, mean, peak):
    figures = studied(eight(), wavelength_ratio=ratio, loads=loads).figures
    assert [figures["rcs_mean_dbsm"], figures["rcs_peak_dbsm"]] == pytest.approx([mean, peak], abs=0.3)


def test_the_best_loads_at_the_papers_ratio():
    figures = studied(eight(), wavelength_ratio=0.33, loads="best").figures
    assert figures["rcs_mean_dbsm"] < -6.5
    assert (figures["load_resistance_ohm"], figures["load_reactance_ohm"]) == pytest.approx((0, -73), abs=8)
    assert figures["gain_loss_db"] == 0


def test_a_null_at_one_frequency_is_called_narrow():
    found = studied(eight(), wavelength_ratio=2 / 3, loads="best")
    assert found.figures["rcs_mean_dbsm"] < -60
    assert sum("is narrow" in text for text in found.warnings) == 2


def test_each_port_its_own_and_the_peak_as_goal_are_no_worse():
    options = {"wavelength_ratio": 0.45, "bandwidth": 5, "start": 5, "stop": 40, "points": 21, "loads": "best"}
    line = arraysmith.layouts.line(elements=4, **WIRES).array
    alike, each, peak = (
        studied(line, **options, **more).figures for more in ({}, {"ports": "each"}, {"minimise": "peak"})
    )
    assert each["rcs_mean_dbsm"] < alike["rcs_mean_dbsm"] <= peak["rcs_mean_dbsm"] + 1e-6
    assert peak["rcs_peak_dbsm"] <= alike["rcs_peak_dbsm"] + 1e-3
    tried = [
        studied(line, **options | {"loads": "table"}, impedances=[(resistance, reactance)]).figures["rcs_mean_dbsm"]
        for resistance in (0, 40, 300)
        for reactance in (-900, -200, -50, 0, 80, 300, 700)
    ]
    assert alike["rcs_mean_dbsm"] <= min(tried)


def test_in_band_the_loss_of_gain_is_held_and_is_that_of_a_mismatch():
    one = Array([(0, 0, 0)], element=Element("wire-dipole", dipole_length=0.47), wavelength=1.0).steered(0, 0)
    found = studied(one, loads="best", max_gain_loss=0.5, points=3)
    load = complex(found.figures["load_resistance_ohm"], found.figures["load_reactance_ohm"])
    own = 73 - 2j  # Of this dipole, to a few ohms.
    passed = [4 * each.real * own.real / abs(each + own) ** 2 for each in (50 + 0j, load)]
    assert 0.49 < found.figures["gain_loss_db"] <= 0.5
    assert 10 * np.log10(passed[0] / passed[1]) == pytest.approx(0.5, abs=0.15)
    (trade,) = next(graph for graph in found.graphs if graph.title == "The trade").series
    assert np.all(np.diff(trade.y) < 0)


def turned_wires(seed, count, length, over_ground=False):
    random = np.random.default_rng(seed)
    centres = np.c_[np.arange(count) * 1.1 * max(length, 0.6), random.uniform(-0.3, 0.3, (count, 2))] + (0, 0, 1.2)
    placed = wires.Wires(
        centres, normalised(random.normal(size=(count, 3))), np.eye(3)[2] if over_ground else None, 0.0
    )
    directions = normalised(np.abs(random.normal(size=(2, 3))) * (1, -1, 1))
    fields = normalised(np.cross(directions, random.normal(size=(2, 3))))
    loads = random.uniform(0, 1, count) * np.exp(2j * np.pi * random.random(count))
    return Element("wire-dipole", dipole_length=length), placed, Waves(directions, fields), loads


def scattered_field(solved, loads, direction):
    """r·E as a vector, for the first wave."""
    returned = solved.echoes.returned(loads)[:, 0]
    currents = solved._first_currents + solved._port_currents @ returned
    return solved._modes.far_fields(direction[None], currents[..., None])[0, :, 0] @ frames(direction)[:2]


@pytest.mark.parametrize(("seed", "length", "over_ground"), [(0, 0.47, False), (1, 1.4, False), (2, 0.9, True)])
def test_reciprocity(seed, length, over_ground):
    element, placed, waves, loads = turned_wires(seed, 4, length, over_ground)
    there, back = (scatterer_of(element, placed, Waves(*(each[::way] for each in waves)), Job()) for way in (1, -1))
    forwards = scattered_field(there, loads, waves.directions[1]) @ waves.fields[1]
    assert forwards == pytest.approx(scattered_field(back, loads, waves.directions[0]) @ waves.fields[0], rel=1e-6)


@pytest.mark.parametrize(("seed", "length"), [(3, 0.47), (4, 1.4)])
def test_the_optical_theorem(seed, length):
    """The extinction, from the forward field, is the scattering by a quadrature plus what the loads absorb."""
    element, placed, waves, loads = turned_wires(seed, 3, length)
    solved = scatterer_of(element, placed, waves, Job())
    cosines, weights = np.polynomial.legendre.leggauss(40)
    sines, phi = np.sqrt(1 - cosines**2)[:, None], np.arange(80) * np.pi / 40
    sphere = np.stack(np.broadcast_arrays(sines * np.cos(phi), sines * np.sin(phi), cosines[:, None]), axis=-1)
    by_quadrature = [
        weights @ part.reshape(40, 80).mean(axis=1) / 2 for part in solved.bistatic(loads, sphere.reshape(-1, 3))
    ]
    totals, absorbed = solved.totals(loads)
    assert list(totals) == pytest.approx(by_quadrature, rel=2e-3)
    extinction = -2 * (scattered_field(solved, loads, -waves.directions[0]) @ waves.fields[0]).imag
    assert extinction == pytest.approx(by_quadrature[0] + absorbed, rel=2e-3)
    assert absorbed > 0


def test_the_modes_span_an_oblique_wave_on_a_long_wire(monkeypatch):
    element, placed, waves, loads = turned_wires(5, 3, 1.4)
    few = scatterer_of(element, placed, waves, Job()).echoes.cross_sections(loads).whole
    monkeypatch.setattr(wires, "_MOST_UNKNOWNS_FOR_ALL_MODES", 1000)
    monkeypatch.setattr(scattering, "_solutions", {})
    assert few == pytest.approx(
        scatterer_of(element, placed, waves, Job()).echoes.cross_sections(loads).whole, rel=5e-3
    )


def test_a_change_of_loads_solves_nothing(monkeypatch):
    studied(eight(), wavelength_ratio=0.5)
    monkeypatch.setattr(scattering, "_solve", None)
    for loads in ("short", "open", "best"):
        assert studied(eight(), wavelength_ratio=0.5, loads=loads).figures["reduction_from_matched_db"] != 0


def test_exported_loads_come_back_and_go_into_a_deck(run):
    arraysmith.save(eight(), "line.json")
    study = "study scattering line.json --wavelength-ratio 0.4 --start 0 --points 31 --sweep-points 1"
    best = run(f"{study} --loads best --ports each -o loads.csv -o lit.nec")
    assert run(f"{study} --impedances-file loads.csv")["rcs_mean_dbsm"] == pytest.approx(best["rcs_mean_dbsm"])
    cards = [line.split() for line in Path("lit.nec").read_text().splitlines()]
    reactances = np.genfromtxt("loads.csv", delimiter=",", names=True)["reactance_ohm"]
    assert [float(card[6]) for card in cards if card[0] == "LD"] == pytest.approx(reactances, rel=1e-6)
    assert [float(card[5]) for card in cards if card[:2] == ["EX", "1"]] == pytest.approx(range(0, 61, 2))
    header, *rows = Path("loads.csv").read_text().splitlines()
    Path("sorted.csv").write_text("\n".join([header, *rows[3:], *rows[:3]]))
    assert run(f"{study} --impedances-file sorted.csv")["rcs_mean_dbsm"] == pytest.approx(best["rcs_mean_dbsm"])
    Path("half.csv").write_text("port,resistance_ohm\n1,50\n")
    assert "no column for Reactance" in run(f"{study} --impedances-file half.csv", refused=True)
    Path("kilo.csv").write_text("R (kΩ),X (kΩ)\n1,2\n")
    assert "must be in ohms" in run(f"{study} --impedances-file kilo.csv", refused=True)


def test_the_promise_of_stage_two_stands_beside_the_truth():
    result = arraysmith.excite("low-scattering", eight(), wavelength_ratio=0.4, beam_loss=2)
    own, opened = (studied(result.array, loads=loads).figures for loads in ("design", "open"))
    assert own["promised_reduction_db"] == result.figures["scattering_reduction_db"]
    assert own["true_reduction_db"] == pytest.approx(opened["rcs_mean_dbsm"] - own["rcs_mean_dbsm"])
    r = result.columns["reflection_magnitude"] * np.exp(1j * np.radians(result.columns["reflection_phase_deg"]))
    impedances = [(max(z.real, 0), z.imag) for z in 50 * (1 + r) / (1 - r)]
    as_table = studied(eight(), wavelength_ratio=0.4, impedances=impedances).figures
    assert own["rcs_mean_dbsm"] == pytest.approx(as_table["rcs_mean_dbsm"], abs=1e-3)


def test_a_wire_that_is_disabled_after_stage_two_is_matched():
    array = arraysmith.excite("low-scattering", eight(), wavelength_ratio=0.7, beam_loss=2).array
    loads = studied(arraysmith.adjust(array, disable=[2]), loads="design", points=3).tables[1].to_dict()
    assert [size == 0 for size in loads["reflection_magnitude"]] == [index == 1 for index in range(8)]


def test_open_ports_say_that_the_gap_matters():
    assert any("gap matters" in text for text in studied(eight(), loads="open", wavelength_ratio=0.6).warnings)


def test_the_cross_section_goes_with_the_square_of_the_size():
    large, small = (studied(eight(wavelength=each)).figures["rcs_mean_dbsm"] for each in (1.0, 0.1))
    assert large - small == pytest.approx(20)


def test_a_ground_plane_says_what_is_left_out():
    assert any("own reflection is left out" in text for text in studied(eight(ground_height=0.25)).warnings)


@pytest.mark.parametrize(
    ("array", "options", "cause"),
    [
        (lambda: arraysmith.layouts.line(elements=4).array, {}, "needs wires"),
        (eight, {"wavelength_ratio": 0.2}, "wire model holds"),
        (eight, {"loads": "design"}, "no reflection coefficients"),
        (eight, {"impedances": [(50, 0)] * 3}, "one for each of the 8"),
        (eight, {"impedances": [(-1, 0)]}, "passive"),
        (lambda: eight(ground_height=0.25), {"stop": 120}, "in front of the ground"),
    ],
)
def test_refusals_name_their_cause(array, options, cause):
    with pytest.raises(InputError, match=cause):
        studied(array(), **options)
