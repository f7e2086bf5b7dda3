import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import fft, ndimage
from scipy.optimize import brentq
from scipy.signal.windows import chebwin
from scipy.spatial.transform import Rotation
from scipy.special import comb

from arraysmith import Array, Element, InputError, analyze
from arraysmith.analysis.survey import worst_sidelobe
from arraysmith.model.envelope import Envelope
from arraysmith.pattern import lattice
from reference import ball, db, directivity_dbi, distances, field, grid, line_sidelobe_db, peak_sidelobe_db, towards


def half_power_sine(count, spacing):
    return brentq(lambda u: np.sinc(count * spacing * u) / np.sinc(spacing * u) - 0.5**0.5, 0, 1 / (count * spacing))


def test_a_uniform_line():
    metrics = analyze(Array(grid(20)))
    assert metrics.directivity_dbi == pytest.approx(10 * np.log10(20), abs=1e-9)
    assert metrics.peak_sidelobe_db == pytest.approx(line_sidelobe_db(grid(20)[:, 0], np.ones(20)), abs=1e-3)
    assert metrics.hpbw_min_deg == pytest.approx(2 * np.degrees(np.arcsin(half_power_sine(20, 0.5))), rel=1e-4)
    assert metrics.hpbw_max_deg == 360
    assert metrics.fnbw_min_deg == pytest.approx(2 * np.degrees(np.arcsin(0.1)), rel=1e-4)
    assert (metrics.min_spacing_wl, metrics.aperture_wl, metrics.shape) == (0.5, 9.5, "line")
    u = np.linspace(0.1, 1, 9001)
    assert metrics.rms_sidelobe_db == pytest.approx(
        db(np.mean((np.sinc(10 * u) / np.sinc(u / 2)) ** 2) ** 0.5), abs=0.2
    )


def test_one_and_two_elements():
    one, two = analyze(Array([[5, 6, 7]])), analyze(Array(grid(2)))
    assert (one.directivity_dbi, one.peak_sidelobe_db, one.hpbw_min_deg, one.min_spacing_wl) == (0, None, None, None)
    assert (two.directivity_dbi, two.hpbw_min_deg) == pytest.approx((10 * np.log10(2), 60), abs=1e-3)
    assert two.peak_sidelobe_db is None
    json.dumps(one.to_dict(), allow_nan=False)


@pytest.mark.parametrize("level", [20, 26, 45, 80, 120])
@pytest.mark.parametrize("count", [9, 150])
def test_chebyshev_lines_give_their_design_level(count, level):
    with pytest.warns() if level < 45 else np.errstate():
        weights = chebwin(count, level)
    assert analyze(Array(grid(count), weights)).peak_sidelobe_db == pytest.approx(-level, abs=0.01)


def test_a_separable_chebyshev_plane():
    weights = np.outer(chebwin(24, 60), chebwin(9, 70)).ravel()
    assert analyze(Array(grid(24, 9), weights)).peak_sidelobe_db == pytest.approx(-60, abs=0.01)


def test_a_binomial_line_has_no_sidelobe():
    assert analyze(Array(grid(9), comb(8, np.arange(9)))).peak_sidelobe_db is None


def test_a_narrow_first_sidelobe_is_not_missed():
    on = "######.....#.#.#..##..#.#..###.#####.#####.#####." + "#" * 90
    on += ".######.##.####.###.#..##...##....#.##...#.#.....#.#...######"
    x = 0.5 * np.flatnonzero(np.array(list(on)) == "#")
    found = analyze(Array(np.outer(x, (1, 0, 0)))).peak_sidelobe_db
    assert found == pytest.approx(line_sidelobe_db(x, np.ones(len(x))), abs=0.01)


@settings(max_examples=25)
@given(
    seed=st.integers(0, 10**6),
    extent=st.sampled_from([(3, 3, 3), (4, 4, 0), (5, 1, 0), (4, 4, 0.1), (5, 1, 1)]),
    beam=st.sampled_from([(0, 0), (90, 0), (35, 359.99), (89, 200), (60, 135)]),
    aimed=st.booleans(),
)
def test_random_arrays_against_brute_force(seed, extent, beam, aimed):
    random = np.random.default_rng(seed)
    positions = ball(random, 24, 1) * extent
    array = Array(positions, random.uniform(0.3, 1, 24)).steered(*beam)
    metrics = analyze(array if aimed else array.replace(aim=None), "half-space" if extent[2] == 0 else "sphere")
    expected = peak_sidelobe_db(lambda u: field(positions, array.weights, u), beam, extent[2] == 0, step=1)
    assert metrics.peak_sidelobe_db == pytest.approx(expected, abs=0.01)
    assert np.linalg.norm(towards(metrics.beam_theta_deg, metrics.beam_phi_deg) - towards(*beam)) < 1e-4
    assert metrics.directivity_dbi == pytest.approx(directivity_dbi(positions, array.weights, *beam), abs=1e-6)
    there = field(positions, array.weights, towards(metrics.sidelobe_theta_deg, metrics.sidelobe_phi_deg))
    assert db(there / np.abs(array.weights).sum()) == pytest.approx(metrics.peak_sidelobe_db, abs=1e-4)
    apart = distances(positions)
    assert (metrics.aperture_wl, metrics.min_spacing_wl) == pytest.approx((apart.max(), apart[apart > 0].min()))


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6), size=st.sampled_from([(12, 7), (60, 2), (15, 1)]))
def test_turning_and_moving_an_array_changes_nothing(seed, size):
    positions = grid(*size, 0.45)
    metrics = analyze(Array(Rotation.random(random_state=seed).apply(positions) + 1e4))
    assert metrics.peak_sidelobe_db == pytest.approx(
        max(line_sidelobe_db(grid(side, 1, 0.45)[:, 0], np.ones(side)) for side in size if side > 2), abs=0.01
    )
    assert metrics.hpbw_min_deg == pytest.approx(2 * np.degrees(np.arcsin(half_power_sine(size[0], 0.45))), rel=1e-3)
    if size[1] > 1:
        assert metrics.hpbw_max_deg == pytest.approx(
            2 * np.degrees(np.arcsin(half_power_sine(size[1], 0.45))), rel=1e-3
        )


def test_endfire():
    metrics = analyze(Array(grid(16, 1, 0.25)).steered(90, 180).replace(aim=None))
    width = 2 * np.degrees(np.arccos(1 - half_power_sine(16, 0.25)))
    assert (metrics.beam_theta_deg, metrics.beam_phi_deg) == (90, 180)
    assert (metrics.hpbw_min_deg, metrics.hpbw_max_deg) == pytest.approx((width, width), rel=1e-4)


def test_the_beam_at_the_south_pole():
    metrics = analyze(Array(ball(np.random.default_rng(0), 40, 3)).steered(180, 0).replace(aim=None))
    assert (metrics.beam_theta_deg, metrics.beam_phi_deg, metrics.hpbw_azimuth_deg) == (180, 0, 360)


def test_grating_lobes_count_and_are_named():
    metrics = analyze(Array(grid(8, 8, 0.8)).steered(30, 0))
    (lobe,) = metrics.grating_lobes
    assert (lobe["theta_deg"], lobe["phi_deg"]) == pytest.approx((np.degrees(np.arcsin(0.75)), 180), abs=0.01)
    assert metrics.peak_sidelobe_db == pytest.approx(0, abs=1e-4)
    assert "grating lobe" in metrics.warnings[0]


def test_a_maximum_on_the_edge_counts():
    positions = grid(8, 8, 0.93)
    edge = db(field(positions, np.ones(64), towards(90, 0)) / 64)
    assert analyze(Array(positions)).peak_sidelobe_db == pytest.approx(edge, abs=0.001)


def test_regions():
    array = Array(grid(16, 16))
    assert "half-space" in analyze(array).region
    assert analyze(array, "sphere").peak_sidelobe_db == pytest.approx(0, abs=1e-4)  # The mirror beam.
    assert analyze(array, 5).peak_sidelobe_db is None
    on_flank = db(field(array.positions, array.weights, towards(9, 0)) / 256)
    assert analyze(array, 9).peak_sidelobe_db == pytest.approx(on_flank, abs=0.001)
    with pytest.raises(InputError, match="region"):
        analyze(array, "north")


def test_a_nearly_flat_array_has_no_mirror_sidelobe():
    positions = grid(12, 12) + np.random.default_rng(0).normal(size=(144, 1)) * (0, 0, 0.01)
    assert analyze(Array(positions).steered(160, 0)).peak_sidelobe_db < -12


def test_a_huge_aperture_gets_a_window_and_its_beam_is_still_found():
    array = Array(ball(np.random.default_rng(3), 60, 5e4) * (1, 1, 0.01)).steered(25, 310)
    metrics = analyze(array.replace(aim=None))
    assert (metrics.beam_theta_deg, metrics.beam_phi_deg) == pytest.approx((25, 310), abs=1e-6)
    assert "window" in metrics.region
    assert "too large" in metrics.warnings[0]
    assert metrics.directivity_dbi == pytest.approx(directivity_dbi(array.positions, array.weights, 25, 310), abs=1e-6)


def test_a_long_half_wave_line_is_exact_by_quadrature_too():
    assert analyze(Array(grid(40_000)).steered(20, 0)).directivity_dbi == pytest.approx(10 * np.log10(40_000), abs=1e-6)


def test_weights_that_cancel():
    with pytest.raises(InputError, match="nothing radiates"):
        analyze(Array(np.zeros((2, 3)), [1, -1]))


@pytest.mark.parametrize(("count", "step"), [(40, 0.45), (350, 0.45), (40, 0.49), (40, 0.3)])
def test_the_worst_over_all_beams_against_a_3d_fft(count, step):
    cells = np.unique(np.rint(ball(np.random.default_rng(count), count, 5)).astype(int), axis=0)
    present = np.zeros((11, 11, 11), np.float32)
    present[tuple((cells + 5).T)] = 1

    levels = np.abs(fft.fftn(present, (200,) * 3)) / len(cells)
    is_top = levels == ndimage.maximum_filter(levels, 3, mode="wrap")
    nearest = np.linalg.norm(fft.fftfreq(200, step)[np.argwhere(is_top)], axis=1)
    index = np.arange(20_000) + 0.5
    surface = 2 * towards(np.degrees(np.arccos(1 - 2 * index / len(index))), 137.50776 * index)
    on_edge = np.abs(field(cells * step, np.ones(len(cells)), surface)).max() / len(cells)
    expected = max(levels[is_top][(nearest > 0) & (nearest <= 2)].max(), on_edge)
    assert expected <= worst_sidelobe(Array(cells * step), Envelope.of(180), "sphere") * 1.0001 <= expected * 1.02


@pytest.mark.parametrize("element", ["isotropic", "cosine"])
def test_a_large_lattice_gives_what_the_general_way_does(monkeypatch, element):
    random = np.random.default_rng(4)
    nodes = np.c_[(*np.divmod(random.permutation(70 * 60)[:2100], 60), np.zeros(2100))] * (0.5, 0.7, 0)
    array = Array(nodes, random.uniform(0.5, 1, 2100), element=Element(element)).steered(20, 40)
    quick = analyze(array)
    monkeypatch.setattr(lattice, "FEWEST_ELEMENTS", 10**9)
    general = analyze(array)
    assert (quick.directivity_dbi, quick.peak_sidelobe_db) == pytest.approx(
        (general.directivity_dbi, general.peak_sidelobe_db), abs=1e-4
    )
    assert quick.rms_sidelobe_db == pytest.approx(general.rms_sidelobe_db, abs=0.1)


def test_the_first_of_two_close_nulls_counts():
    """Two pairs in series: the field is cos(πau)·cos(πbu), with nulls half a degree apart."""
    a, b = 1.0, 0.985
    metrics = analyze(Array([[x, 0, 0] for x in (0, a, b, a + b)]).steered(0, 0))
    assert metrics.fnbw_min_deg == pytest.approx(2 * np.degrees(np.arcsin(0.5 / a)), rel=1e-3)
