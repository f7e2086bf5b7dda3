"""The accuracy contract: every path is within 1e-5 of Σ|w| of a float64 direct sum."""

import threading
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arraysmith import Array, InputError, pattern_at, pattern_grid
from arraysmith.base import small_fft
from arraysmith.pattern import bandlimited, direct, nufft
from arraysmith.pattern.gridding import scattered_from
from arraysmith.pattern.rings import summed_rings
from arraysmith.pattern.sources import Sources
from arraysmith.pattern.spreading import spread_rings
from reference import ball, field, towards

BOUND = 1e-5
SHAPES = {"volume": (1, 1, 1), "flat": (1, 1, 0), "upright": (0, 1, 1), "line": (1, 0, 0), "mast": (0, 0, 1)}


def sources_of(random, count, radius, shape, weighting, offset=0.0):
    positions = ball(random, count, radius)
    weights = {
        "random": random.normal(size=count) + 1j * random.normal(size=count),
        "in phase": np.ones(count, complex),
        "one corner": np.r_[1, np.full(count - 1, 1e-9)] + 0j,
    }[weighting]
    positions[0] = radius  # The corner of the bounding box is every method's worst place.
    return positions * SHAPES[shape] + offset, weights


@pytest.mark.parametrize("weighting", ["random", "in phase", "one corner"])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("count", "radius", "offset"), [(2, 0.01, 0), (33, 0.8, 1e6), (300, 7.3, -40.0)])
def test_each_path(count, radius, offset, shape, weighting):
    random = np.random.default_rng(count)
    positions, weights = sources_of(random, count, radius, shape, weighting, offset)
    sources, theta = Sources(positions, weights), np.linspace(0, 180, 31)
    for phi in (np.arange(60) * 6.0, 17 + np.arange(500) * 0.25, np.sort(random.uniform(-400, 400, 23))):
        vectors = towards(theta[:, None], phi)
        k = np.ascontiguousarray(vectors.reshape(-1, 3).T)
        paths = {
            "float32": sources.restore(direct.evaluate(sources, k), k),
            "type 3": sources.restore(nufft.evaluate(sources, k), k),
            "scattered": sources.restore(bandlimited.scattered(sources, k), k),
            "spread": sources.restore(scattered_from(spread_rings(sources), k), k),
            "grid": bandlimited.on_grid(sources, np.radians(theta), np.radians(phi)).ravel(),
        }
        exact = field(positions, weights, vectors).ravel()
        for name, values in paths.items():
            assert np.abs(values - exact).max() <= BOUND * np.abs(weights).sum(), name
        precise = sources.restore(direct.evaluate(sources, k, precise=True), k)
        assert np.abs(precise - exact).max() <= 1e-8 * np.abs(weights).sum()


@given(
    seed=st.integers(0, 10**6),
    count=st.sampled_from([1, 2, 7, 100, 3000, 30_000]),
    radius=st.sampled_from([1e-3, 0.5, 5, 40, 700, 5e4]),
    offset=st.sampled_from([0, 3, 1e7]),
    shape=st.sampled_from(list(SHAPES)),
    weighting=st.sampled_from(["random", "in phase", "one corner"]),
    scale=st.sampled_from([1e-60, 1, 1e60]),
)
def test_whichever_path_the_engine_picks(seed, count, radius, offset, shape, weighting, scale):
    random = np.random.default_rng(seed)
    positions, weights = sources_of(random, count, radius, shape, weighting, offset)
    array = Array(positions, weights * scale)
    theta, phi = np.linspace(0, 180, 91), np.arange(120) * 3.0
    rows, columns = np.r_[0, 45, 90, random.integers(91, size=60)], random.integers(120, size=63)
    exact = field(positions, array.weights, towards(theta[rows], phi[columns]))
    for values in (pattern_grid(array, theta, phi), pattern_at(array, theta[:, None], phi)):
        assert np.abs(values[rows, columns] - exact).max() <= BOUND * np.abs(array.weights).sum()


def test_memory_does_not_grow_as_elements_times_directions():
    array = Array(ball(np.random.default_rng(0), 2000, 5e4))
    pattern_grid(array, [0], np.arange(100))
    tracemalloc.start()
    pattern_grid(array, np.arange(181), np.arange(360))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * 181 * 360 * 16 / 100


def test_threads_may_call_at_once():
    positions, found = ball(np.random.default_rng(1), 500, 6), []
    axes = np.arange(181.0), np.arange(360.0)
    threads = [threading.Thread(target=lambda: found.append(pattern_grid(Array(positions), *axes))) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    exact = field(positions, np.ones(500), towards(77, axes[1]))
    assert [np.abs(values[77] - exact).max() < 500 * BOUND for values in found] == [True] * 4


def test_odd_axes():
    array = Array([[0, 0, 0.25]])
    assert pattern_grid(array, [], [1, 2]).shape == (0, 2)
    assert pattern_grid(array, 0, 0)[0, 0] == pytest.approx(1j)
    with pytest.raises(InputError, match="theta_deg"):
        pattern_grid(array, [np.nan], [0])


@pytest.mark.parametrize("columns", [4, 5, 7, 33, 49, 77, 121, 182, 211, 360])
@pytest.mark.parametrize("turns", [0.5, 1, 2.3])
def test_a_grid_with_any_count_of_steps_in_a_turn(columns, turns):
    """Few steps fold the harmonics, primes take the FFT's general stage, and φ may go on beyond a turn."""
    random = np.random.default_rng(columns)
    positions, weights = sources_of(random, 40, 3.0, "volume", "random")
    theta, phi = random.uniform(-200, 400, 11), 31 + np.arange(round(turns * columns)) * 360 / columns
    found = bandlimited.on_grid(Sources(positions, weights), np.radians(theta), np.radians(phi))
    assert (
        np.abs(found - field(positions, weights, towards(theta[:, None], phi))).max() <= BOUND * np.abs(weights).sum()
    )


@pytest.mark.parametrize("length", [1, 2, 3, 8, 12, 35, 97, 162, 1001])
def test_the_kernels_own_fft(length):
    columns = np.random.default_rng(length).normal(size=(length, 22)).astype(np.float32).view(np.complex64)
    plan = small_fft.Transform.of(length, length, np.arange(length), np.ones(length))
    assert small_fft.transform_columns(plan, columns) == pytest.approx(np.fft.fft(columns.T), abs=1e-5 * length**0.5)


@pytest.mark.parametrize("way", [spread_rings, lambda sources: summed_rings(sources, 1e7)])
@pytest.mark.parametrize("repeats", [1, 150])
def test_rounding_does_not_build_up_over_many_elements(way, repeats):
    """Equal terms round alike, so elements that coincide are the worst case."""
    positions = (
        ball(np.random.default_rng(0), 9000, 6.0)
        if repeats == 1
        else 0.99 * np.eye(3)[[0, 1, 1, 2]] * [[1], [1], [-1], [1]]
    )
    sources = Sources(np.repeat(positions, repeats, axis=0), np.ones(len(positions) * repeats))
    k = np.ascontiguousarray(towards(np.arange(181.0), 7 * np.arange(181.0)).T)
    found = sources.restore(scattered_from(way(sources), k), k) / repeats
    assert np.abs(found - field(positions, np.ones(len(positions)), k.T)).max() <= BOUND * len(positions)


def test_a_crowd_is_not_spread():
    positions = np.vstack([np.full((30_000, 3), 0.1), 6 * np.eye(3), -6 * np.eye(3)])
    assert spread_rings(Sources(positions, np.ones(len(positions)))) is None
    theta, phi = np.arange(181.0), np.arange(360.0)
    exact = field(positions[-7:], np.r_[30_000, np.ones(6)], towards(theta[:, None], phi))
    assert np.abs(pattern_grid(Array(positions), theta, phi) - exact).max() <= BOUND * len(positions)
