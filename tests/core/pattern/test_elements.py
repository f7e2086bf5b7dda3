import numpy as np
import pytest

import arraysmith
from arraysmith import Array, Element, analyze, pattern_at
from arraysmith.analysis.power import coupling_matrix
from reference import ball, db, distances, field, grid, mean_power, peak_sidelobe_db, towards


def cosine(exponent, normal=(0, 0, 1)):
    return lambda u: np.maximum(u @ normal, 0) ** exponent


def short_dipole(u):
    return np.sqrt(np.maximum(1 - u[..., 1] ** 2, 0))


def half_wave(u):
    return np.cos(np.pi / 2 * u[..., 1]) / np.maximum(short_dipole(u), 1e-9)


def table_of(gain):
    return Element("imported", table=gain(towards(np.arange(0, 181, 5)[:, None], np.arange(0, 360, 5))))


@pytest.mark.parametrize(
    ("element", "expected"),
    [
        (Element("short-dipole"), 1.5),
        (Element("half-wave-dipole"), 1.6409),
        (Element("cosine", 0), 2),
        (Element("cosine", 0.75), 5),
        (Element("cosine", 40), 162),
        (table_of(short_dipole), 1.5),
        (table_of(cosine(2)), 10),
    ],
)
def test_one_element_has_its_textbook_directivity(element, expected):
    metrics = analyze(Array([[3, 2, 1]], element=element).steered(0, 0))
    assert metrics.directivity_dbi == pytest.approx(10 * np.log10(expected), abs=0.002)


@pytest.mark.parametrize(
    ("element", "gain"),
    [(Element("cosine", 1.5), cosine(1.5)), (Element("half-wave-dipole"), half_wave), (table_of(cosine(2)), cosine(2))],
)
def test_a_scanned_plane(element, gain):
    array = Array(grid(6, 5, 0.6), element=element).steered(35, 70)

    def pattern(u):
        return gain(u) * field(array.positions, array.weights, u)

    metrics = analyze(array)
    assert metrics.directivity_dbi == pytest.approx(
        db(pattern(towards(35, 70))) - 10 * np.log10(mean_power(pattern)), abs=0.01
    )
    assert metrics.peak_sidelobe_db == pytest.approx(peak_sidelobe_db(pattern, (35, 70), True), abs=0.01)
    assert (array.weights.conj() @ coupling_matrix(array) @ array.weights).real == pytest.approx(
        mean_power(pattern), rel=1e-3
    )


def test_elements_on_a_cylinder_face_outwards():
    array = arraysmith.layout("cylinder", elements=10, rings=2).array.replace(element=Element("cosine")).steered(80, 10)
    normals = array.positions * (1, 1, 0) / np.hypot(*array.positions[0, :2])

    def pattern(u):
        return (np.maximum(u @ normals.T, 0) * np.exp(2j * np.pi * u @ array.positions.T)) @ array.weights

    assert pattern_at(array, 50, 200) == pytest.approx(pattern(towards(50, 200)))
    expected = db(pattern(towards(80, 10))) - 10 * np.log10(mean_power(pattern))
    assert analyze(array).directivity_dbi == pytest.approx(expected, abs=0.01)
    assert (array.weights.conj() @ coupling_matrix(array) @ array.weights).real == pytest.approx(
        mean_power(pattern), rel=1e-3
    )


def test_dipoles_on_a_huge_aperture_match_the_closed_form():
    random = np.random.default_rng(2)
    positions = (ball(random, 5, 2e4)[:, None] + ball(random, 30, 25).reshape(5, 6, 3) ** 3 / 600).reshape(-1, 3) * (
        1,
        1,
        0,
    )
    array = Array(positions, element=Element("short-dipole")).steered(20, 0)
    x = 2 * np.pi * distances(positions) + np.eye(30)
    along = (2 * np.pi * (positions[:, None, 1] - positions[:, 1]) / x) ** 2
    coupling = (1 - along) * np.sin(x) / x + (1 - 3 * along) * (np.cos(x) / x**2 - np.sin(x) / x**3)
    np.fill_diagonal(coupling, 2 / 3)
    expected = 900 / (array.weights.conj() @ coupling @ array.weights).real
    assert analyze(array).directivity_dbi == pytest.approx(10 * np.log10(expected), abs=0.002)


def test_a_grating_lobe_that_the_element_weakens_is_still_named():
    metrics = analyze(Array(grid(8, 8, 1.1), element=Element("cosine", 3)).steered(0, 0))
    assert len(metrics.grating_lobes) == 4
    assert metrics.grating_lobes[0]["level_db"] < -15
