"""The twin against closed forms and nec2c, and a few fixed walks of the product against the twin."""

import ast
import inspect
from collections import Counter
from typing import get_args

import numpy as np
import pytest

import twin
import twin_formats
import twin_lobes
import twin_radar
import twin_recipes
import twin_studies
import twin_wires
from arraysmith.assessment import STUDIES
from arraysmith.design.element_settings import OrientationSettings
from arraysmith.formats.writing import FORMATS
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.element import ElementKind
from twin import Element, Twin, X, Y, Z, towards
from twin_walk import walk

SEEDS = range(8)
STEPS = 12
# The twin's basis converges slowly on nec2c's figures. With 10, 22, 44 and 58 segments its largest misses are 0.21,
# 0.13, 0.08 and 0.06 dB of gain, and 0.033, 0.020, 0.011 and 0.008 of reflection. It has 22, as the product does.
NEC_GAIN_DB = 0.15
NEC_REFLECTION = 0.025


@pytest.mark.parametrize("seed", SEEDS)
def test_the_product_follows_the_twin(seed, tmp_path):
    tally = Counter()
    walk(seed, STEPS, tmp_path / "walk", tally)
    assert tally["attempts", "refused"] < tally["attempts", "accepted"]


@pytest.mark.parametrize("seed", range(6))
def test_a_radar_follows_the_twin(seed, tmp_path):
    tally = Counter()
    twin_radar.walk(seed, 3, tmp_path / "walk", tally)
    assert tally["attempts", "refused"] < tally["attempts", "accepted"]


@pytest.mark.parametrize(
    ("registered", "walked"),
    [
        (LAYOUTS, twin_recipes.LAYOUTS | twin_radar.LAYOUTS),
        (EXCITATIONS, twin_recipes.EXCITATIONS),
        (FEEDS, twin_recipes.FEEDS),
        (STUDIES, [*twin_studies.STUDIES, *twin_radar.STUDIES, *twin_studies.STUDIES_LEFT_OUT]),
        (get_args(ElementKind), twin_recipes.ELEMENTS),
        (get_args(OrientationSettings.model_fields["orient"].annotation), twin_recipes.ORIENTATIONS),
        (FORMATS, twin_formats.REOPENERS),
    ],
    ids=["layouts", "excitations", "feeds", "studies", "elements", "orientations", "formats"],
)
def test_all_that_is_registered_has_a_recipe_in_the_walk(registered, walked):
    assert set(registered) == set(walked)


@pytest.mark.parametrize("module", [twin, twin_wires, twin_lobes])
def test_the_twin_imports_nothing_from_the_product(module):
    nodes = ast.walk(ast.parse(inspect.getsource(module)))
    imports = [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    assert not [line for line in imports if "arraysmith" in line]


def twin_of(x, y, element, aim=(0, 0)):
    """Elements in the plane z = 0, steered with equal amplitudes. A wavelength is one metre."""
    x, y = np.broadcast_arrays(np.ravel(x), np.ravel(y))
    table = {"x_m": x, "y_m": y, "z_m": 0 * x, "normal_x": 0 * x, "normal_y": 0 * x, "normal_z": 1 + 0 * x}
    u = towards(*aim)
    return Twin.from_table(table, element, np.exp(-2j * np.pi * (x * u[0] + y * u[1])), 1.0)


@pytest.mark.parametrize(
    ("element", "u", "directivity"),
    [
        (Element(), Z, 1),
        (Element("cosine", exponent=1.5), Z, 8),  # 2(2q + 1) for a field of cos^q.
        (Element("cardioid", omni_share=0.5), Z, 3),
        (Element("short-dipole", dipole_axis="y"), Z, 1.5),
        (Element("half-wave-dipole", dipole_axis="x"), Y, 1.6409),
        (Element("crossed-dipole", hand="right"), Z, 1.5),
        (Element("loop", dipole_axis="z"), X, 1.5),
        (Element("imported"), Z, twin.HUYGENS_DIRECTIVITY),
        # A patch that shrinks to a point is a magnetic dipole on its plane.
        (Element("patch", dipole_axis="y", patch_length=1e-4, patch_width=1e-4), Z, 3),
        # Close over a plane, an upright dipole's directivity doubles, and a level one's tends to 7.5.
        (Element("short-dipole", dipole_axis="z", ground_height=1e-4), X, 3),
        (Element("short-dipole", dipole_axis="y", ground_height=1e-4), Z, 7.5),
    ],
)
def test_one_element_has_its_textbook_directivity(element, u, directivity):
    assert twin_of(0.0, 0.0, element).directivity_dbi(u) == pytest.approx(10 * np.log10(directivity), abs=1e-3)


def test_a_right_handed_element_has_no_left_hand_along_its_normal():
    crossed = twin_of(0.0, 0.0, Element("crossed-dipole", hand="right"))
    assert crossed.level(Z, "lhcp") < 1e-12 * crossed.level(Z, "rhcp")


def test_directivity_is_that_of_the_sum_over_pairs():
    model = twin_of(*np.random.default_rng(1).uniform(-2, 2, (2, 12)), Element(), aim=(30, 40))
    distances = np.linalg.norm(model.positions[:, None] - model.positions, axis=-1)
    power = (model.weights.conj() @ np.sinc(2 * distances) @ model.weights).real
    assert model.directivity_dbi(towards(30, 40)) == pytest.approx(10 * np.log10(12**2 / power), abs=1e-9)


@pytest.mark.parametrize("rows", [1, 8])
def test_equal_weights_have_the_first_sidelobe_of_the_dirichlet_kernel(rows):
    model = twin_of(*0.5 * np.indices((8, rows)), Element(), aim=(10, 0))
    psi = np.linspace(np.pi / 8, np.pi / 4, 10_001)
    expected = twin.decibels(np.abs(np.sin(8 * psi) / (8 * np.sin(psi))).max())
    beam = towards(10, 0)
    found = twin_lobes.peak_sidelobe_db(model, [beam], twin_lobes.region_of(model, beam))
    assert found == pytest.approx(expected, abs=1e-3)


def test_settings_add_up_to_a_weight():
    table = {"attenuator_code": [40, -1], "phase_code": [1, 0], "subarray_phase_code": [3, 0], "delay_s": [0.25, 0]}
    table = {name: np.array(column) for name, column in table.items()}
    weights = twin.delivered_weights(table, frequency=1.0, phase_bits=3, attenuator_step=0.5)
    assert weights == pytest.approx([0.1j, 0])


@pytest.mark.parametrize(
    ("ground_height", "theta", "gain_dbi", "reflection"),
    [
        (None, 0, 11.66, 0.43),
        (None, 30, 11.10, 0.37),
        (None, 60, 8.64, 0.52),
        (0.25, 0, 15.36, 0.36),
        (0.25, 30, 15.21, 0.45),
        (0.25, 60, 13.03, 0.69),
    ],
)
def test_eight_wires_have_the_figures_of_nec2c(ground_height, theta, gain_dbi, reflection):
    element = Element("wire-dipole", dipole_axis="y", impedance=50, ground_height=ground_height, **twin_recipes.WIRE)
    model = twin_of(0.5 * np.arange(8), 0.0, element, aim=(theta, 0))
    assert model.realized_gain_dbi(towards(theta, 0)) == pytest.approx(gain_dbi, abs=NEC_GAIN_DB)
    assert model.active_reflection_max() == pytest.approx(reflection, abs=NEC_REFLECTION)


def test_turned_wires_radiate_the_power_that_their_ports_accept():
    element = Element("wire-dipole", dipole_axis="y", impedance=75, ground_height=0.2, **twin_recipes.WIRE)
    frames = np.array([twin.frame(Z, roll) for roll in (0, 35, 100)])
    model = Twin(np.array([[0, 0, 0], [0.6, 0.1, 0.1], [0.1, 0.7, 0]]), frames, element, np.array([1, 0, 0.5j]), 1.0)
    accepted = np.sum(np.abs(model.weights) ** 2 - np.abs(model.wires.s @ model.weights) ** 2)
    assert 4 * np.pi * model.mean_power / twin.IMPEDANCE_OF_SPACE == pytest.approx(accepted, rel=1e-3)


def test_a_subarray_whose_elements_want_opposite_phases_is_set_alike_on_every_path(tmp_path):
    walk(1409, 20, tmp_path / "walk", Counter())
