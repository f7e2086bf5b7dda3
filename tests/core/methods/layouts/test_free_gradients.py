"""The parts of the free search, against direct sums and finite differences."""

import numpy as np
import pytest

from arraysmith.methods.layouts.free.ball import AllScanLobes, BeamLobes
from arraysmith.methods.layouts.free.domain import Domain
from arraysmith.methods.layouts.free.plane import PlaneLobes


def scattered(dimensions):
    random = np.random.default_rng(dimensions)
    amplitudes = random.uniform(0.5, 1, 30)
    return random.uniform(-1.7, 1.7, (30, 3)) * (np.arange(3) < dimensions), amplitudes / amplitudes.sum()


def lift(u, v):
    return 1.2 - 0.2 * u * u - 0.3 * v * v


def lobes_of(dimensions, floor):
    domain = Domain(dimensions, 3.0, 0.5)
    lobes = BeamLobes(domain, 1.0, 4, (30, 40)) if dimensions == 3 else PlaneLobes(domain, 1.3, 5.5, floor and lift)
    lobes.begin_at(0.35, 0.35, floor)
    return lobes


@pytest.mark.parametrize("floor", [0, 0.4])
@pytest.mark.parametrize("power", [4, 64])
@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_the_gradient_is_that_of_the_norm(dimensions, power, floor):
    (points, amplitudes), lobes, slope = scattered(dimensions), lobes_of(dimensions, floor), np.zeros((30, 4))
    lobes.norm(points, amplitudes, power, slope)
    step = slope * np.r_[np.arange(3) < dimensions, 0.01]
    step *= 1e-3 / np.abs(step).max()
    ends = [lobes.norm(points + s * step[:, :3], amplitudes + s * step[:, 3], power, 0 * slope) for s in (1, -1)]
    assert (ends[0] - ends[1]) / 2 == pytest.approx(np.sum(step * slope), rel=0.02)


@pytest.mark.parametrize("floor", [0, 0.4])
def test_the_highest_lobe_is_that_of_a_direct_sum(floor):
    points, amplitudes = scattered(2)
    u, v = np.meshgrid(*[np.linspace(-1.3, 1.3, 500)] * 2)
    k = np.c_[u.ravel(), v.ravel()][(np.hypot(u, v).ravel() > 0.35) & (np.hypot(u, v).ravel() < 1.3)]
    direct = np.abs(np.exp(2j * np.pi * k @ points[:, :2].T) @ amplitudes) + floor * np.linalg.norm(amplitudes)
    direct = (direct * (lift(*k.T) if floor else 1)).max()
    assert lobes_of(2, floor).highest(points, amplitudes) == pytest.approx(direct, rel=3e-3)


def test_all_beams_see_the_skirt_of_a_lobe_beyond_their_reach():
    """A cubic grid of 0.47 λ has a grating lobe at |k| = 2.13, and a beam along an axis sees it as far as |k| = 2."""
    points = (np.indices((4, 4, 4)).reshape(3, -1).T - 1.5) * 0.47
    lobes = AllScanLobes(1.0)
    lobes.begin_at(0.6, 0.3)
    direct = abs(np.exp(4j * np.pi * points[:, 0]).mean())
    assert lobes.highest(points, np.full(64, 1 / 64)) == pytest.approx(direct, rel=1e-3)
