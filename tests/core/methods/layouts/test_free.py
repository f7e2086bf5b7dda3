"""Free positions: every limit holds exactly, and the search beats what it starts from."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.path import Path as Polygon
from scipy.spatial.distance import cdist, pdist

from arraysmith import InputError, analyze, layout, load


def free(**parameters):
    return layout("free", **{"iterations": 60} | parameters)


def test_it_beats_a_spiral_within_its_limits_and_repeats():
    spiral = analyze(layout("sunflower", elements=40, radius=3).array)
    first, again = (free(elements=40, radius=3, max_beamwidth=12, iterations=120).array for _ in range(2))
    metrics = analyze(first)
    assert metrics.peak_sidelobe_db < spiral.peak_sidelobe_db - 5
    assert metrics.hpbw_max_deg <= 12
    assert pdist(first.positions).min() >= 0.5
    assert np.linalg.norm(first.positions, axis=1).max() <= 3
    assert np.array_equal(first.positions, again.positions)


def test_the_sector_figure_is_that_of_the_worst_beam():
    result = free(elements=14, outline="line", length=9, scan_sector=40)
    worst = max(analyze(result.array.steered(theta, 0)).peak_sidelobe_db for theta in (0, 20, 40))
    assert result.figures["sector_sidelobe_db"] == pytest.approx(worst, abs=0.01)


def test_polygon_keep_outs_and_fixed_elements():
    corners = [(-4, -3), (4, -3), (4, 0), (0, 0), (0, 3), (-4, 3)]
    areas = {"keep_out": [(-2, 1, 0.8)], "keep_out_box": [(1, -2, 2, -1)], "fixed": [(-3.5, -2.5)]}
    xy = free(elements=24, corners=corners, max_beamwidth=16, **areas).array.positions[:, :2]
    assert Polygon(corners).contains_points(xy, radius=1e-9).all()
    assert cdist(xy, [(-2, 1)]).min() >= 0.8
    assert not (np.abs(xy - (1.5, -1.5)).max(axis=1) < 0.5).any()
    assert cdist(xy, [(-3.5, -2.5)]).min() == 0


@pytest.mark.parametrize(
    ("symmetry", "image"), [("mirror", lambda z: -z.conj()), ("rotational", lambda z: z * np.exp(2j * np.pi / 3))]
)
def test_symmetry_and_the_amplitudes_range(symmetry, image):
    array = free(elements=19, radius=2.5, symmetry=symmetry, amplitude_range=6).array
    z, amplitudes = array.positions[:, :2] @ (1, 1j), np.abs(array.weights)
    assert np.abs(z[:, None] - image(z)).min(axis=1).max() < 1e-9
    assert 1.05 < amplitudes.max() / amplitudes.min() <= 10 ** (6 / 20)


def test_it_polishes_any_layout(run):
    start = layout("radial", rings=3, step=0.7).array
    before, after = analyze(start), analyze(free(start=start).array)
    assert (after.elements, after.hpbw_max_deg < 1.002 * before.hpbw_max_deg) == (24, True)
    assert after.peak_sidelobe_db < before.peak_sidelobe_db - 2


def test_a_band_has_its_top_sidelobes_and_its_bottom_beamwidth():
    result = free(elements=16, radius="0.3m", min_spacing="30mm", medium="air", band="2kHz 4kHz", max_beamwidth=20)
    low = result.array.replace(positions=result.array.positions / 2)
    assert result.array.wavelength == pytest.approx(343 / 4000)
    assert analyze(low).hpbw_max_deg <= 20
    assert analyze(result.array).peak_sidelobe_db == pytest.approx(result.figures["sector_sidelobe_db"], abs=1e-3)


@pytest.mark.parametrize("optimize", ["beam", "all-scan"])
def test_the_ball_leaves_its_grid(optimize):
    shared = {"elements": 14, "radius": 1.5, "min_spacing": 0.45, "optimize": optimize}
    grid, freed = layout("sphere", **shared, iterations=8), layout("sphere", **shared, iterations=16, free=True)
    levels = [
        each.figures["all_scan_sidelobe"] if optimize == "all-scan" else analyze(each.array).peak_sidelobe_db
        for each in (grid, freed)
    ]
    assert levels[1] <= levels[0] + 1e-9
    assert pdist(freed.array.positions).min() >= 0.45 - 1e-12


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"elements": 200, "radius": 2}, "holds at most"),
        ({"radius": 4, "max_beamwidth": 2}, "narrower than"),
        ({"fixed": [(99, 0)]}, "outside"),
        ({"elements": 20, "symmetry": "rotational"}, "groups of 3"),
    ],
)
def test_conflicts_are_named(parameters, words):
    with pytest.raises(InputError, match=words):
        free(**parameters)


def test_a_camera_for_acoular(run):
    run(
        "layout free --elements 12 --radius 0.2m --min-spacing 50mm --medium air --frequency 8kHz --scan-sector 30 "
        "--iterations 8 -o camera.xml"
    )
    array = load(Path("camera.xml"), frequency=8000, medium="air")
    assert (len(array), pdist(array.positions).min() * array.wavelength > 0.05 - 1e-9) == (12, True)


def test_the_element_counts_as_it_is_at_the_top_of_the_band():
    options = {"elements": 10, "outline": "line", "length": 6, "element": "short-dipole", "ground_height": 0.2}
    result = layout("free", **options, frequency=1e9, band=(1e9, 1.4e9), count_element=True, iterations=2)
    x = 1.4 * result.array.positions[:, 0]
    u = np.linspace(-1, 1, 4001)
    # A dipole across the line, over its image. Each cone about the line counts at its highest.
    heights = 2 * np.pi * 0.2 * 1.4 * np.sqrt(1 - u**2)
    levels = np.abs(np.exp(2j * np.pi * np.outer(u, x)).sum(axis=1)) * np.sin(heights)
    tops = np.sort(levels[1:-1][(levels[1:-1] > levels[2:]) & (levels[1:-1] > levels[:-2])])
    assert result.figures["sector_sidelobe_db"] == pytest.approx(20 * np.log10(tops[-2] / tops[-1]), abs=0.05)
