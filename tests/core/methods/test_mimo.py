"""The MIMO search keeps its limits exactly, and its levels are those of direct sums."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import arraysmith
from arraysmith import InputError

LINE = {"outline": "line", "tx": 3, "rx": 4}


def sides(result):
    roles = np.array(result.array.roles)
    return [result.array.positions[roles == role] for role in ("tx", "rx")]


def line_sidelobe_db(transmit, receive, reach, weights=(None, None)):
    """The highest maximum of the product of the two array factors, beyond the beam and out to u = reach."""
    u = np.linspace(0, reach, 40_001)
    level = 1
    for side, own in zip((transmit, receive), weights, strict=True):
        level = level * np.abs(np.average(np.exp(2j * np.pi * np.outer(u, side[:, 0])), axis=1, weights=own))
    return 20 * np.log10(level[np.argmax(np.diff(level) > 0) :].max())


def test_it_is_never_worse_than_the_nested_layout():
    result = arraysmith.layout("mimo", **LINE, length=4, max_beamwidth=8.5, scan_sector=45, iterations=1)
    level = line_sidelobe_db(*sides(result), 1 + np.sin(np.radians(45)))
    assert level <= -13.05
    assert result.figures["sector_sidelobe_db"] == pytest.approx(level, abs=0.02)


def test_a_short_search_beats_the_cascade_with_its_taper():
    result = arraysmith.layout("mimo", preset="line-12x16", iterations=20)
    assert line_sidelobe_db(*sides(result), 1 + np.sin(np.radians(60))) < -19.2
    assert arraysmith.analyze(result.array).hpbw_min_deg <= 1.186


@pytest.mark.parametrize("grid", [False, True])
def test_a_board_keeps_every_limit(grid):
    result = arraysmith.layout(
        "mimo", tx=4, rx=5, outline="rectangle", length=10, width=8, azimuth_width=7, elevation_width=16,
        tx_footprint=(0.5, 1.5), rx_footprint=(0.5, 1), gap=0.5, tx_area=(-5, 0, 5, 4), rx_area=(-5, -4, 5, 0),
        fixed_rx=[(0, -2)], grid=grid, iterations=6,
    )  # fmt: skip
    transmit, receive = (side[:, :2] for side in sides(result))
    for side, half, low in ((transmit, (0.25, 0.75), (-5, 0)), (receive, (0.25, 0.5), (-5, -4))):
        assert (side - half >= low).all()
        assert (side + half <= np.add(low, (10, 4))).all()
        assert pdist(side).min() >= 0.5
        assert pdist(side / half, "chebyshev").min() >= 2
        assert not grid or np.array_equal(2 * side, np.round(2 * side))
    clear = np.maximum(np.abs(transmit[:, None] - receive) - (0.5, 1.25), 0)
    assert np.linalg.norm(clear, axis=-1).min() >= 0.5
    assert [0, -2] in receive.tolist()
    for axis, width in enumerate((7, 16)):
        phases = [2j * np.pi * side[:, axis] * np.sin(np.radians(width / 2)) for side in (transmit, receive)]
        assert np.prod([abs(np.exp(each).mean()) for each in phases]) <= 0.5**0.5


def test_iterations_repeat_exactly():
    first, second = (arraysmith.layout("mimo", **LINE, length=6, iterations=3, seed=4) for _ in range(2))
    assert np.array_equal(first.array.positions, second.array.positions)


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"outline": "line", "length": 3}, "tx"),
        (LINE | {"length": 4, "max_beamwidth": 1}, "max_beamwidth"),
        ({"radius": 2, "tx_footprint": (5, 5)}, "tx"),
    ],
)
def test_impossible_limits_are_refused(options, field):
    with pytest.raises(InputError) as refusal:
        arraysmith.layout("mimo", **options)
    assert refusal.value.field.startswith(field)


def test_find_needs_fewer_antennas_for_a_radar():
    found = arraysmith.find(shape="line", two_way=True, max_beamwidth=6, sidelobe=-13, iterations=20)
    assert found.figures["met"]
    assert len(found.array) <= 9  # The nested layout of 4 × 5 passes.
    roles, weights = np.array(found.array.roles), found.array.weights
    assert line_sidelobe_db(*sides(found), 1, [weights[roles == role] for role in ("tx", "rx")]) <= -13


def test_the_widest_cut_holds_beside_the_two_planes():
    limits = {"azimuth_width": 20, "elevation_width": 20, "max_beamwidth": 9}
    radar = arraysmith.layouts.mimo(tx=3, rx=4, outline="rectangle", length=5, iterations=2, **limits).array
    assert arraysmith.analyze(radar).hpbw_max_deg <= 9


def test_find_gives_the_transmitters_what_an_eirp_needs():
    found = arraysmith.find(two_way=True, shape="line", eirp=20, element_power=2, max_elements=9, iterations=30)
    assert arraysmith.check(found.array, eirp=20).figures["met"]


def test_a_start_that_had_other_limits_says_so(run):
    run("layout mimo --tx 3 --rx 4 --outline rectangle --length 6 --gap 1.5 --iterations 1 -o first.json")
    said = str(run("layout mimo --start first.json --iterations 1"))
    assert "--gap, which this search lacks" in said
    assert "roles were dropped" in str(run("layout free --start first.json --iterations 1"))
