"""`find` against `check`, known designs and direct sums. Its searches count iterations, never seconds."""

import numpy as np
import pytest
from PIL import Image

from arraysmith import InputError, check, find, layout, load
from arraysmith.methods.layouts.disc_sizing import disc_attempts
from arraysmith.model.brief import Brief

SMALL = {"max_beamwidth": 22, "sidelobe": -15, "scan_sector": 20, "min_spacing": 0.5}


@pytest.fixture(scope="module")
def small():
    return find(**SMALL, iterations=24)


def test_find_needs_no_more_than_dolphs_line():
    """Chebyshev's line of 14, 0.9 λ apart, has a beam of 4.6° at −20 dB."""
    wanted = {"max_beamwidth": 5, "sidelobe": -20, "min_spacing": 0.5}
    found = find(**wanted, shape="line", iterations=20)
    assert (found.figures["met"], len(found.array) <= 14) == (True, True)
    assert check(found.array, **wanted).figures["met"]


def test_iterations_repeat_and_more_are_never_worse(small):
    first, again = (find(**SMALL, iterations=6) for _ in range(2))
    assert np.array_equal(first.array.positions, again.array.positions)
    assert np.array_equal(first.array.weights, again.array.weights)
    assert len(small.array) <= len(first.array)
    assert check(small.array, **SMALL).figures["met"]


def test_a_start_is_never_lost(small):
    assert len(find(**SMALL, start=small.array, iterations=1).array) <= len(small.array)


def test_the_front_holds_the_winner_and_checks_own_margins(small):
    front = {each["elements"]: each for each in small.figures["front"]}
    margin = check(small.array, **SMALL).figures["requirements"][1]["margin"]
    assert len(front) > 1
    assert front[len(small.array)]["margin_db"] == pytest.approx(margin, abs=1e-6)
    assert all(each["met"] == (count >= len(small.array)) for count, each in front.items())
    savings = {each["requirement"]: each["elements_saved"] for each in small.figures["savings"]}
    assert savings.keys() == SMALL.keys()
    assert all(0 <= saved < len(small.array) / 3 for saved in savings.values())


def test_a_grids_best_amplitudes_hold_over_the_whole_sector():
    """With Taylor's taper this takes 37 elements."""
    brief = Brief("plane", None, -20, None, 60, 0.5, np.inf, True)
    (attempt,) = disc_attempts(brief, 31, hexagonal=True)
    points, amplitudes = layout("hexagonal", **attempt.layout).array.positions, np.array(attempt.amplitudes)
    k = np.outer(np.linspace(0, 1 + np.sin(np.pi / 3), 400), np.exp(1j * np.radians(np.arange(180))))
    levels = np.abs(np.exp(2j * np.pi * (k[..., None].conj() * (points[:, :2] @ (1, 1j))).real) @ amplitudes)
    past_the_beam = np.maximum.accumulate(np.diff(levels, axis=0) > 0, axis=0)
    assert len(points) <= 31
    assert levels[1:][past_the_beam].max() <= 0.1 * amplitudes.sum()


@pytest.mark.parametrize(
    ("method", "centre", "count"),
    [("rectangular", "node", 13), ("rectangular", "cell", 12), ("hexagonal", "node", 19), ("hexagonal", "cell", 12)],
)
def test_a_disc_holds_the_lattices_shells(method, centre, count):
    array = layout(method, radius=1.01, centre=centre).array
    assert (len(array), array.positions.mean(axis=0)) == (count, pytest.approx([0, 0, 0], abs=1e-12))


def test_the_winner_has_its_feed_and_its_yield():
    wanted = {"max_beamwidth": 12, "sidelobe": -14, "phase_bits": 5, "phase_error": 5, "amplitude_error": 0.5}
    found = find(**wanted, shape="line", iterations=12)
    assert (found.figures["met"], found.array.feed.phase_bits) == (True, 5)
    random = np.random.default_rng(3)
    errors = np.exp(random.normal(size=(3000, len(found.array), 2)) @ (0.5 / 8.686, 1j * np.radians(5)))
    u = np.linspace(-1, 1, 1201)
    levels = np.abs(found.array.weights * errors @ np.exp(2j * np.pi * np.outer(found.array.positions[:, 0], u)))
    padded = np.pad(levels, ((0, 0), (1, 1)))
    tops = np.sort(np.where((levels >= padded[:, :-2]) & (levels >= padded[:, 2:]), levels, 0), axis=1)
    assert np.mean(tops[:, -2] <= 10 ** (-14 / 20) * tops[:, -1]) > 0.89


def test_what_is_met_can_be_built():
    found = find(max_beamwidth=0.01, iterations=12)
    assert found.figures["met"]
    assert not any("cannot be built" in text for text in found.warnings)
    assert np.ptp(np.abs(found.array.weights)) < 1e-9  # Elements that coincide would have the sum of their weights.


def test_a_nearest_miss_says_so():
    found = find(max_beamwidth=10, sidelobe=-25, max_elements=8, iterations=6)
    assert (found.figures["met"], "nearest miss" in found.warnings[0]) == (False, True)


def test_the_command_continues_and_draws_the_trade(run):
    command = "find --shape line --max-beamwidth 10 --sidelobe -15 --iterations 4"
    first = run(f"{command} --frequency 10GHz -o first.json")
    second = run(f"{command} --start first.json --plot trade.png -o second.json")
    assert second["elements"] <= first["elements"]
    assert load("second.json").wavelength == pytest.approx(0.0299792458)
    with Image.open("trade.png") as image:
        assert image.size == (1400, 900)


@pytest.mark.parametrize(
    ("wanted", "words"),
    [
        ({"max_beamwidth": 1, "max_size": 10}, "narrower than 2.865°"),
        ({"directivity": 40, "max_elements": 100}, "at most 29.0 dBi"),
        ({"sidelobe": -10, "scan_sector": 120, "shape": "plane"}, "front from back"),
        ({}, "give a beamwidth"),
    ],
)
def test_physics_is_refused_with_its_bound(wanted, words):
    with pytest.raises(InputError, match=words):
        find(**wanted)
