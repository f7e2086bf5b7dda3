"""Solvers' data between its samples, against the closed forms that it was exported from."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arraysmith import Array, analyze, layout, load_element, pattern_at, pattern_grid
from exports import SPEED_OF_LIGHT, UNIT_GAIN, Export, huygens, line, monopole, write_touchstone
from reference import db

DOUBTS = re.compile("too coarse")


def doubts(warnings):
    return [text for text in warnings if DOUBTS.search(text)]


def worst_error(array, export, frequency, last_theta=180):
    """Of the steered array's field, as a share of its peak."""
    random = np.random.default_rng(0)
    theta, phi = (
        np.r_[random.uniform(0, last_theta, 3000), array.aim[0]],
        np.r_[random.uniform(0, 360, 3000), array.aim[1]],
    )
    truth = np.linalg.norm(export.fields(frequency, theta, phi) @ array.weights, axis=-1)
    return np.abs(np.abs(pattern_at(array, theta, phi)) - truth).max() / truth.max()


@pytest.mark.parametrize("count", [32, 48])
def test_a_long_line_on_a_coarse_grid(run, count):
    export = line(count)
    found = run(f"layout ports --patterns {export.write([1e10], 5)} --steer 12.5 0")
    gain = 10 * np.log10(3 * count * ((1 + np.cos(np.radians(12.5))) / 2) ** 2)
    weights = export.fields(1e10, 12.5, 0)[0].conj()
    cut = export.gain_dbi(weights, 1e10, np.linspace(-90, 90, 36001), 0)
    tops = np.sort(cut[1:-1][(cut[1:-1] > cut[:-2]) & (cut[1:-1] > cut[2:])])
    assert (found["realized_gain_dbi"], found["peak_sidelobe_db"]) == pytest.approx(
        (gain, tops[-2] - tops[-1]), abs=0.005
    )
    assert found["aperture_wl"] == pytest.approx((count - 1) / 2, abs=1e-3)
    assert not doubts(found["warnings"])


def test_between_two_frequencies(run):
    found = run(f"layout ports --patterns {line(16).write([9e9, 11e9], 5)} --frequency 10GHz --steer 45 0")
    assert found["realized_gain_dbi"] == pytest.approx(15.44, abs=0.01)
    assert not doubts(found["warnings"])


def test_a_reflection_behind_a_line(run):
    frequencies = np.arange(1e9, 2.01e9, 1e8)
    write_touchstone(
        "a.s1p", frequencies, 0.7 * np.exp(-2j * np.pi * frequencies * 1.2 / SPEED_OF_LIGHT)[:, None, None]
    )
    for frequency in (1.05e9, 1.43e9, 1.95e9):
        found = run(f"layout line --elements 1 --touchstone a.s1p --frequency {frequency} -o a.csv")
        reflection = 0.7 * np.exp(-2j * np.pi * frequency * 1.2 / SPEED_OF_LIGHT)
        table = np.genfromtxt("a.csv", delimiter=",", names=True)
        impedance = table["active_resistance_ohm"] + 1j * table["active_reactance_ohm"]
        assert (impedance - 50) / (impedance + 50) == pytest.approx(reflection, abs=1e-4)
        assert not doubts(found["warnings"])


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_any_network_is_right_or_doubted(seed):
    """A resonance behind a line, and an echo of its connector."""
    random = np.random.default_rng(seed)
    step, quality, delay, echo = random.choice([5e6, 2e7, 5e7, 1e8]), random.uniform(1, 15), *random.uniform(0, 1, 2)

    def reflection(f):
        detuning = 1j * quality * (f / 1.5e9 - 1.5e9 / f)
        return 0.8 * detuning / (2 + detuning) * np.exp(-2j * np.pi * f * delay * 4e-9) + 0.15 * echo

    frequencies, frequency = np.arange(1e9, 2.001e9, step), random.uniform(1e9, 2e9)
    write_touchstone("a.s1p", frequencies, reflection(frequencies)[:, None, None])
    metrics = analyze(layout("line", elements=1, frequency=frequency, touchstone="a.s1p").array)
    assert doubts(metrics.warnings) or metrics.active_reflection_max == pytest.approx(
        abs(reflection(frequency)), abs=0.01
    )
    assert step > 5e6 or not doubts(metrics.warnings)


@pytest.mark.parametrize(("step", "last_theta"), [(5, 90), (10, 90), (5, 180)])
def test_monopoles_up_to_their_horizon(step, last_theta):
    export = line(8, element=monopole)
    array = layout("ports", patterns=export.write([1e10], step, last_theta=last_theta), steer=(90, 60)).array
    theta = np.array([80, 86, 87.5, 89, 90])
    gains = db(pattern_at(array, theta, 60) / UNIT_GAIN / np.linalg.norm(array.weights))
    assert gains == pytest.approx(export.gain_dbi(array.weights, 1e10, theta, 60), abs=0.01)
    assert not pattern_at(array, [90.5, 93, 170], 60).any()
    # The mean of |F|² over the upper half, by Gauss's nodes in cos θ.
    cosines, weights = np.polynomial.legendre.leggauss(60)
    gains = export.gain_dbi(array.weights, 1e10, np.degrees(np.arccos((cosines[:, None] + 1) / 2)), np.arange(360))
    radiated = weights @ (10 ** (gains / 10)).mean(axis=1) / 4
    metrics = analyze(array)
    assert metrics.directivity_dbi == pytest.approx(10 * np.log10(24 / radiated), abs=0.005)
    assert not doubts(metrics.warnings)


@pytest.mark.parametrize("form", ["vector", "scalar"])
@pytest.mark.parametrize("last_theta", [60, 90])
def test_an_element_up_to_its_edge(form, last_theta):
    headings = "Etheta_re,Etheta_im,Ephi_re,Ephi_im" if form == "vector" else "amplitude"
    rest = ",0,0,0" if form == "vector" else ""
    rows = (f"{t},{p},{np.sin(np.radians(t))}{rest}\n" for t in range(0, last_theta + 1, 5) for p in range(0, 360, 30))
    Path("a.csv").write_text(f"theta_deg,phi_deg,{headings}\n" + "".join(rows))
    alone, edge = Array([[0, 0, 0]], element=load_element("a.csv")), np.radians(last_theta)
    theta = last_theta + np.array([-7, -2.5, -0.2, 0, 0.2, 3])
    expected = np.sin(np.radians(theta)) / np.sin(edge) * (theta <= last_theta)
    assert np.abs(pattern_at(alone, theta, 10)) == pytest.approx(expected, abs=2e-4)
    power = (2 / 3 - np.cos(edge) + np.cos(edge) ** 3 / 3) / 2
    assert analyze(alone).peak_directivity_dbi == pytest.approx(10 * np.log10(np.sin(edge) ** 2 / power), abs=0.005)


@pytest.mark.parametrize("centre", [(0, 0, 1), (6, -2, 0.5)])
def test_an_element_about_a_distant_origin(centre):
    """Rolled copies swing round that origin, and a coarse grid makes no lobe beside the pole."""
    export = Export(np.array([centre]) * SPEED_OF_LIGHT / 1e9)
    element = load_element(Path(export.write([1e9], 20)) / "port1.ffd")
    alone = analyze(Array([[0, 0, 0]], element=element))
    assert (alone.directivity_dbi, alone.peak_sidelobe_db) == (pytest.approx(10 * np.log10(3), abs=0.002), None)
    pair = Array(np.zeros((2, 3)), [1, -1], element=element, roll_deg=[0, 180])
    truth = Export(np.array([centre, np.multiply(centre, (-1, -1, 1))]) * SPEED_OF_LIGHT / 1e9)
    theta, phi = np.arange(0, 180, 3.3), np.arange(0, 360, 7.0)
    expected = np.linalg.norm(truth.fields(1e9, theta[:, None], phi).sum(axis=-1), axis=-1) / UNIT_GAIN / np.sqrt(3)
    assert np.abs(pattern_grid(pair, theta, phi)) == pytest.approx(expected, abs=1e-3)


def test_the_advised_step_does():
    """Each port also radiates from the far end of the array, so no phase centre makes it smooth."""
    export = line(12, coupling=0.95 * np.eye(12) + 0.2 * np.eye(12)[::-1])
    (doubt,) = doubts(analyze(layout("ports", patterns=export.write([1e10], 15)).array).warnings)
    step = float(re.search(r"step of ([\d.]+)°", doubt)[1])
    array = layout("ports", patterns=export.write([1e10], step), steer=(20, 0)).array
    assert not doubts(analyze(array).warnings)
    assert worst_error(array, export, 1e10) < 1e-3


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_any_export_is_right_or_doubted(seed):
    random = np.random.default_rng(seed)
    count, step = int(random.integers(2, 9)), float(random.choice([6, 7.5, 10, 15, 20, 30]))
    element = monopole if random.random() < 0.3 and 90 % step == 0 else huygens
    sizes = np.array([*random.uniform(0.3, 4, 2), 0 if element is monopole else random.uniform(0, 2)])
    positions = (random.uniform(-1, 1, (count, 3)) + random.uniform(-1.5, 1.5, 3)) * sizes * SPEED_OF_LIGHT / 1e10
    is_coupled, has_delays, is_own = random.random(3) < 0.35
    coupling = np.eye(count) + is_coupled * random.uniform(0, 0.2) * random.normal(size=(count, count, 2)) @ (1, 1j)
    export = Export(positions, element, has_delays * random.uniform(0, 1e-9, count), coupling)
    frequencies = 1e10 + random.choice([1e8, 3e8, 6e8]) * (np.arange(random.integers(1, 5)) - 1)
    frequency = random.uniform(frequencies[0], frequencies[-1])
    name = random.choice(["port{}", "farfield (f=10) [{}]", "P{}_{}", "ant_{:02d}"])
    names = [name.format(port + 1, "VH"[port % 2]) for port in range(count)]
    shutil.rmtree("export", ignore_errors=True)
    last_theta, first_phi = 90 if element is monopole else 180, random.choice([0, -180, -177])
    folder = export.write(
        frequencies, step, names, last_theta, about=positions if is_own else None, first_phi=first_phi
    )
    rows = (f"{names[port]},{','.join(map(str, positions[port]))}\n" for port in random.permutation(count))
    Path("where.csv").write_text("name,x_m,y_m,z_m\n" + "".join(rows))
    options = {"positions": "where.csv"} if is_own or random.random() < 0.5 else {}
    options["phase_origin"] = "own" if is_own else "common"
    aim = (random.uniform(30, 80), random.uniform(0, 360))
    array = layout("ports", patterns=folder, frequency=frequency, steer=aim, **options).array
    metrics = analyze(array)
    assert array.names == tuple(names)
    if doubts(metrics.warnings):
        assert is_coupled or has_delays or step >= 20
    else:
        assert metrics.realized_gain_dbi == pytest.approx(export.gain_dbi(array.weights, frequency, *aim), abs=0.05)
        assert worst_error(array, export, frequency, last_theta) < 0.01
