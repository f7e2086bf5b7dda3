import pickle

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import arraysmith
from arraysmith import Array, Element, InputError
from arraysmith.model.geometry import smallest_separation
from reference import field, grid, towards


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"positions": np.zeros((0, 3))}, "N × 3"),
        ({"positions": np.zeros((4, 2))}, "N × 3"),
        ({"positions": [[0, 0, 0], [0, 1]]}, "regular array"),
        ({"positions": [[0, 0, 0], [0, np.nan, 0]]}, "element 2 is not finite"),
        ({"positions": np.zeros((500_001, 3))}, "limit of 500,000"),
        ({"positions": grid(2), "weights": [0, 0]}, "all are zero"),
        ({"positions": grid(2), "weights": [1]}, "one for each"),
        ({"positions": grid(2), "weights": [1, np.inf]}, "not finite"),
        ({"positions": grid(2), "wavelength": -1}, "above zero"),
        ({"positions": grid(2), "aim": (200, 0)}, "between −180° and 180°"),
        ({"positions": grid(2), "normals": np.zeros((2, 3))}, "zero length"),
    ],
)
def test_bad_values_are_named(arguments, words):
    with pytest.raises(InputError, match=words):
        Array(**arguments)


def test_it_is_immutable_and_owns_its_data():
    positions = grid(3)
    array = Array(positions)
    positions[:] = 9
    assert array.positions[0, 0] == -0.5
    with pytest.raises(ValueError, match="read-only"):
        array.weights[0] = 2
    with pytest.raises(AttributeError):
        array.wavelength = 1


def test_steering_keeps_amplitudes_and_adds_in_phase():
    array = Array(grid(4, 3), np.arange(1, 13) * 1j).steered(40, 250)
    assert field(array.positions, array.weights, towards(40, 250)) == pytest.approx(78)


def test_it_crosses_to_other_processes():
    copy = pickle.loads(pickle.dumps(Array(grid(2), element=Element("cosine", 2), names="ab", aim=(3, 4))))
    assert (copy.names, copy.aim, copy.element.exponent) == (("a", "b"), (3, 4), 2)


def test_the_public_names_stay():
    promised = "Array Element InputError Job Metrics analyze excite layout load load_element pattern_at pattern_grid"
    assert all(callable(getattr(arraysmith, name)) for name in [*promised.split(), "render", "save", "study"])


@pytest.mark.parametrize("scale", [(1, 1, 1), (1e-3, 50, 1), (0, 0, 1), (1, 0, 1)])
@pytest.mark.parametrize("count", [2, 3, 400])
def test_the_nearest_pair_is_that_of_all_pairs(count, scale):
    positions = np.random.default_rng(count).normal(size=(count, 3)) * scale
    assert smallest_separation(positions) == pytest.approx(pdist(positions).min(), rel=1e-12)
    assert smallest_separation(np.vstack([positions, positions[:1]])) == 0


def test_the_nearest_pair_where_most_elements_share_the_longest_coordinate():
    wall = np.c_[np.zeros(8100), np.indices((90, 90)).reshape(2, -1).T]
    assert smallest_separation(np.vstack([wall, [[500, 0, 0], [500, 0.25, 0]]])) == 0.25
