"""Tracks and the synthesised beam, against closed forms and direct sums."""

import csv
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.optimize import brentq

import arraysmith
from arraysmith import Array, InputError
from twin_tracks import ARCSEC, beam_at, samples_of

SITE = (-107.6, 34.0)


def exported(findings):
    arraysmith.save(findings, "samples.csv")
    rows = list(csv.DictReader(Path("samples.csv").read_text().splitlines()))
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def beam_file(findings):
    """The FITS image with east to the right, and its header."""
    arraysmith.save(findings, "beam.fits")
    data = Path("beam.fits").read_bytes()
    cards = [data[start : start + 80].decode() for start in range(0, 2880, 80)]
    header = {card[:8].strip(): card[10:].strip() for card in cards if card[8] == "="}
    side = int(header["NAXIS1"])
    assert len(data) % 2880 == 0
    return np.frombuffer(data, ">f4", side**2, 2880).reshape(side, side)[:, ::-1], header


def scattered(seed, count=9):
    return Array(np.random.default_rng(seed).normal(size=(count, 3)) * (900, 600, 15))


def test_an_east_west_baseline_draws_an_ellipse():
    pair = Array([(0, 0, 0), (1000, 0, 0)])
    found = arraysmith.studies.tracks(pair, site=(0, 80), declination=40, hours=23, interval=600)
    table = exported(found)
    assert (table["u_wl"] / 1000) ** 2 + (table["v_wl"] / (1000 * np.sin(np.radians(40)))) ** 2 == pytest.approx(1)
    assert table["u_wl"] == pytest.approx(1000 * np.cos(np.radians(table["hour_angle_deg"])), abs=1e-6)
    assert table["w_wl"] == pytest.approx(-1000 * np.cos(np.radians(40)) * np.sin(np.radians(table["hour_angle_deg"])))
    assert np.diff(table["hour_angle_deg"]) == pytest.approx(15.041 / 6, rel=1e-5)


def test_a_snapshot_at_the_zenith_is_the_pattern_less_its_autocorrelations():
    square = arraysmith.layouts.latin(preset="LC5", spacing=40).array
    beam, header = beam_file(arraysmith.studies.tracks(square, site=SITE, hours=0))
    offsets = (np.arange(len(beam)) - len(beam) // 2) * np.radians(float(header["CDELT2"]))
    east, north = np.meshgrid(offsets, offsets)
    theta, phi = np.degrees(np.arcsin(np.hypot(east, north))), np.degrees(np.arctan2(north, east))
    power = np.abs(arraysmith.pattern_at(square, theta, phi)) ** 2
    assert beam == pytest.approx((power - 25) / (25 * 24), abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_every_figure_agrees_with_a_direct_sum(seed):
    random, array = np.random.default_rng(seed), scattered(seed)
    weighting, declination = ("natural", "uniform", "briggs")[seed % 3], random.uniform(-10, 85)
    options = {"declination": declination, "hours": 3, "interval": 1200, "hour_angle": random.uniform(-1, 1)}
    figures = arraysmith.studies.tracks(array, site=SITE, weighting=weighting, **options).figures
    uv = samples_of(array.positions, SITE[1], **options)[:, :2]
    field = np.sin(figures["field_arcsec"] * ARCSEC)
    cells = np.rint(np.vstack([uv, -uv]) * 2 * field)
    _, cell_of, counts = np.unique(cells, axis=0, return_inverse=True, return_counts=True)
    crowd = counts[cell_of.ravel()][: len(uv)]
    briggs = 1 / (1 + crowd * 25 * counts.sum() / np.sum(counts**2))
    weights = {"natural": np.ones(len(uv)), "uniform": 1 / crowd, "briggs": briggs}[weighting]

    def width(angle):
        along = np.array([np.sin(angle), np.cos(angle)])
        radii = np.linspace(0, field / 3, 200)
        first = np.argmax(beam_at(uv, weights, np.outer(radii, along)) < 0.5)
        return 2 * brentq(lambda r: beam_at(uv, weights, r * along) - 0.5, radii[first - 1], radii[first]) / ARCSEC

    widths = [width(angle) for angle in np.radians(np.arange(0, 180, 2))]
    assert figures["beam_major_arcsec"] == pytest.approx(max(widths), rel=1e-3)
    assert figures["beam_minor_arcsec"] == pytest.approx(min(widths), rel=1e-3)
    assert width(np.radians(figures["beam_position_angle_deg"])) == pytest.approx(max(widths), rel=1e-3)
    assert figures["noise_over_natural"] == pytest.approx(np.sqrt(len(uv) * np.sum(weights**2)) / weights.sum())
    assert figures["largest_scale_arcsec"] == pytest.approx(0.6 / np.hypot(*uv.T).min() / ARCSEC)

    axis = np.linspace(-field, field, 601)
    phasors = [np.exp(2j * np.pi * np.outer(axis, uv[:, each])) for each in range(2)]
    beam = ((phasors[1] * weights) @ phasors[0].T).real / weights.sum()
    beam[np.hypot(*np.meshgrid(axis, axis)) > field] = 0
    is_top = np.all([beam >= np.roll(beam, (i, j), (0, 1)) for i in (-1, 0, 1) for j in (-1, 0, 1)], axis=0)
    assert figures["highest_sidelobe_percent"] == pytest.approx(100 * beam[is_top & (beam < 0.999)].max(), rel=0.02)
    assert figures["deepest_sidelobe_percent"] == pytest.approx(100 * beam.min(), rel=0.02)


def test_a_band_scales_the_baselines_and_amplitudes_weight_them():
    array = Array([(0, 0, 0), (100, 0, 0), (0, 300, 0)], [1, 0.5, 0.25], wavelength=0.299792458)
    table = exported(arraysmith.studies.tracks(array, site=SITE, hours=0, band=(1e9, 2e9), channels=2))
    assert table["u_wl"] == pytest.approx([125, 0, -125, 175, 0, -175], abs=1e-9)
    assert table["weight"] == pytest.approx([0.5, 0.25, 0.125] * 2)


def test_samples_under_the_limit_are_dropped_and_counted():
    found = arraysmith.studies.tracks(scattered(0, 3), site=(0, 0), declination=0, hours=20, min_elevation=30)
    kept = 2 * int(60 / 15.041 * 60) + 1  # On the equator, the elevation is 90° less the hour angle.
    assert (found.figures["samples"], found.figures["samples_below_limit"]) == (3 * kept, 3 * (1201 - kept))


@pytest.mark.parametrize(("limit", "apart_m"), [(0, 10), (39.1, 5)])
def test_the_dish_behind_is_shadowed_even_by_one_that_is_switched_off(limit, apart_m):
    """Two discs of 10 m that are 5 m apart have 39.1 % in common."""
    dishes = arraysmith.adjust(Array([(0, 0, 0), (0, 20, 0), (500, 0, 0), (900, 0, 0)], wavelength=1), disable=[1])
    for change, shadowed in ((0.1, 0), (-0.1, 2)):
        elevation = np.degrees(np.arcsin(apart_m / 20)) + change
        options = {"declination": SITE[1] - 90 + elevation, "hours": 0, "max_shadow": limit}
        found = arraysmith.studies.tracks(dishes, site=SITE, diameter=10, **options)
        assert (found.figures["samples"], found.figures["samples_shadowed"]) == (3 - shadowed, shadowed)


def test_each_station_of_a_continental_array_has_its_own_horizon():
    Path("stations.csv").write_text("longitude,latitude,height\n-30,0,0\n30,0,0\n")
    stations = arraysmith.load("stations.csv", frequency=1e9)
    found = arraysmith.studies.tracks(stations, declination=0, hours=16, min_elevation=10)
    assert found.figures["samples"] == 2 * int((80 - 30) / 15.041 * 60) + 1


def test_a_line_in_a_snapshot_has_no_widest_cut():
    found = arraysmith.studies.tracks(Array([(0, 0, 0), (1000, 0, 0)]), site=SITE, hours=0)
    assert found.figures["beam_major_arcsec"] is None
    assert found.figures["beam_minor_arcsec"] == pytest.approx(1 / 3000 / ARCSEC, rel=1e-3)
    assert found.figures["highest_sidelobe_percent"] == pytest.approx(100, abs=0.1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"site": SITE, "declination": -70}, "never rises: it stays at least 14.0°"),
        ({"site": SITE, "declination": -52}, "it reaches 4.0°"),
        ({"site": SITE, "declination": 0, "hour_angle": 12}, "at all these hours"),
        ({}, "no latitude"),
        ({"site": SITE, "sky": "nebula"}, "must be one of points"),
    ],
)
def test_refusals_name_their_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        arraysmith.studies.tracks(scattered(0), **options)


def test_a_star_in_a_picture_becomes_the_beam_in_its_place():
    pixels = np.zeros((41, 41), np.uint8)
    pixels[10, 10] = 255  # To the north-east.
    Image.fromarray(pixels).save("star.png")
    found = arraysmith.studies.tracks(scattered(1), site=SITE, sky="star.png")
    dirty = found.graphs[3].image
    north, east = np.unravel_index(np.argmax(dirty.values), np.shape(dirty.values))
    assert np.array([east, north]) / (len(dirty.values) - 1) == pytest.approx([0.744, 0.744], abs=0.02)
    assert "star.png" in found.graphs[3].title
    Path("broken.png").write_bytes(Path("star.png").read_bytes()[:50])
    with pytest.raises(InputError, match=r"broken\.png"):
        arraysmith.studies.tracks(scattered(1), site=SITE, sky="broken.png")


def test_a_search_reports_what_the_study_finds(run):
    goal = "--declinations 10 60 --hours 2 --resolution 100 --site 5 40 --frequency 1GHz --iterations 8"
    for method in ("latin --set 1 2 4 mod 7 --optimize tracks", "free --elements 9 --min-spacing 10m"):
        made = run(f"layout {method} {goal} -o made.json")
        beams = [run(f"study tracks made.json --declination {each}") for each in (10, 60)]
        worst = max(max(each["highest_sidelobe_percent"], -each["deepest_sidelobe_percent"]) for each in beams)
        assert made["tracks_sidelobe_percent"] == pytest.approx(worst, rel=1e-3)
        assert 90 < max(each["beam_major_arcsec"] for each in beams) <= 100
        assert made["gain_over_paper_db"] > 0
        assert made["gain_over_vla_db"] is not None


def test_the_gradient_of_the_search_is_that_of_its_cost():
    from arraysmith.methods.layouts.free.parameters import FreeParameters
    from arraysmith.methods.layouts.telescope.goal import Goal
    from arraysmith.methods.layouts.telescope.lobes import TrackLobes
    from arraysmith.model.method import Setting

    goal = Goal.of(FreeParameters(goal="tracks", latitude=34, declinations=[0, 50], resolution=90), Setting())
    points = np.random.default_rng(2).uniform(-1000, 1000, (8, 3)) * (1, 1, 0)
    lobes, gradient, step = TrackLobes(goal, 3000, 4.6), np.zeros((8, 4)), np.zeros((8, 3))
    lobes.begin_at(2.4, 1)
    lobes.norm(points, None, 8, gradient)
    step[:, :2] = np.random.default_rng(3).normal(size=(8, 2))
    ahead, behind = (lobes.norm(points + sign * step, None, 8, np.zeros((8, 4))) for sign in (1, -1))
    assert (ahead - behind) / 2 == pytest.approx(np.sum(gradient[:, :3] * step), rel=0.01)


def test_options_of_the_pattern_are_refused_for_tracks():
    with pytest.raises(InputError, match="not to tracks"):
        arraysmith.layouts.free(goal="tracks", latitude=30, resolution=60, scan_sector=20)


def test_a_shallow_lobe_on_the_flank_counts():
    places = [(-330, 246), (-1127, 217), (121, 161), (242, 434), (56, -51), (-12, 24), (-347, 930), (-8, 56), (29, 196)]
    positions = np.c_[[*places, (151, -214)], np.zeros(10)] / 0.21413747
    options = {"declination": -10, "hours": 6, "interval": 1800}
    figures = arraysmith.studies.tracks(Array(positions), site=(0, 35), **options).figures
    uv = samples_of(positions, 35, **options)[:, :2]
    top = beam_at(uv, np.ones(len(uv)), np.array([34.1, 13.9]) * ARCSEC)
    assert figures["highest_sidelobe_percent"] == pytest.approx(100 * top, abs=0.02)


def test_a_core_with_outriggers_has_the_width_of_its_core():
    core = [(15 * i, 15 * j, 0) for i in range(4) for j in range(4)]
    positions = np.array([*core, (3000, 0, 0), (-1500, 2600, 0), (-1500, -2600, 0)]) / 0.21413747
    figures = arraysmith.studies.tracks(Array(positions), site=(0, 40), interval=900).figures
    uv, angle = samples_of(positions, 40, 40, 4, 900)[:, :2], np.radians(figures["beam_position_angle_deg"])
    radii = np.arange(0, 400, 0.2)
    levels = beam_at(uv, np.ones(len(uv)), np.outer(radii * ARCSEC, (np.sin(angle), np.cos(angle))))
    assert figures["beam_major_arcsec"] == pytest.approx(2 * radii[np.argmax(levels < 0.5)], rel=5e-3)


def test_python_takes_the_observation_that_a_design_keeps(run):
    run("layout latin --preset LC5 --spacing 50 --site 5 -30 -o square.json")
    kept = run("study tracks square.json --declination -60 --hours 2 --weighting briggs --robust 1 -o kept.json")
    figures = arraysmith.studies.tracks(arraysmith.load("kept.json")).figures
    assert (figures["declination_deg"], figures["beam_major_arcsec"]) == (-60, pytest.approx(kept["beam_major_arcsec"]))
