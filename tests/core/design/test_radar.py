"""Roles, the two-way pattern and the virtual array, against published boards and direct sums."""

import ezdxf
import numpy as np
import pytest

import arraysmith
from arraysmith import Array, InputError
from arraysmith_resources import example_file

# Texas Instruments' boards, in half wavelengths.
AWR1843 = [(0, 1), (2, 0), (4, 1)], [(x, 0) for x in range(4)]
CASCADE_ROW = [(x, 0) for x in range(0, 33, 4)], [(x, 0) for x in (*range(4), *range(11, 15), *range(46, 54))]
CASCADE = [*CASCADE_ROW[0], (9, 1), (10, 4), (11, 6)], CASCADE_ROW[1]


def board(transmit, receive):
    points = np.array([*transmit, *receive]) / 2
    return Array(np.c_[points, np.zeros(len(points))], roles=["tx"] * len(transmit) + ["rx"] * len(receive))


def test_the_awr1843_has_twelve_virtual_elements():
    radar = board(*AWR1843)
    metrics = arraysmith.analyze(radar)
    assert (metrics.side, metrics.virtual_elements, metrics.virtual_overlaps) == ("two-way", 12, 0)
    in_azimuth = np.abs(arraysmith.pattern_at(radar, np.linspace(45, 90, 451), 0)) / 12
    assert 20 * np.log10(in_azimuth.max()) == pytest.approx(-16.43, abs=0.01)
    # Higher lobes stand on the horizon, where the row of four opposes the row of eight.
    phi = np.radians(np.linspace(65, 75, 1001))
    u, v = np.pi * np.cos(phi), np.pi * np.sin(phi)
    on_horizon = np.abs(np.sin(4 * u) * np.exp(1j * v) + np.sin(2 * u)) / np.sin(u / 2) / 12
    assert metrics.peak_sidelobe_db == pytest.approx(20 * np.log10(on_horizon.max()), abs=0.01)


def test_the_cascade_has_134_virtual_elements_and_a_row_of_86():
    metrics = arraysmith.analyze(board(*CASCADE))
    assert (metrics.virtual_channels, metrics.virtual_elements, metrics.virtual_longest_row) == (192, 134, 86)
    row = np.unique([t + r for t, _ in CASCADE_ROW[0] for r, _ in CASCADE_ROW[1]]) / 2
    metrics = arraysmith.analyze(Array(np.c_[row, 0 * row, 0 * row]))
    assert len(row) == 86
    assert metrics.hpbw_min_deg == pytest.approx(np.degrees(0.8859 / 43), abs=0.001)
    assert metrics.peak_sidelobe_db == pytest.approx(-13.26, abs=0.01)


def test_holes_are_the_grid_points_that_no_channel_has():
    found = arraysmith.study("virtual", board([(0, 0), (6, 0)], [(0, 0), (1, 0), (3, 0)]))
    assert found.figures["virtual_holes"] == 4  # At 2, 4, 5 and 8.


def test_a_nested_pair_is_a_uniform_line_with_the_product_of_the_directivities():
    transmit, receive = arraysmith.layout("line", elements=3, spacing=2), arraysmith.layout("line", elements=4)
    radar = arraysmith.pair(transmit.array, receive.array, offset=(0, 3, 0))
    metrics = arraysmith.analyze(radar)
    assert metrics.peak_sidelobe_db == pytest.approx(-13.06, abs=0.01)
    assert metrics.directivity_dbi == pytest.approx(10 * np.log10(3 * 4), abs=1e-6)
    assert arraysmith.analyze(radar, side="tx").peak_sidelobe_db == pytest.approx(0, abs=1e-6)
    assert arraysmith.check(radar, sidelobe=-13, scan_sector=30).figures["met"]
    assert not arraysmith.check(radar, sidelobe=-13, side="rx").figures["met"]


def test_elements_that_do_both_double_every_level():
    line = arraysmith.layout("line", elements=8).array
    shared = arraysmith.analyze(line.replace(roles=["both"] * 8))
    assert shared.peak_sidelobe_db == pytest.approx(2 * -12.797, abs=0.01)
    assert shared.elements == 8


def test_each_side_keeps_its_own_steps_in_the_design_file(tmp_path):
    radar = arraysmith.pair(*(arraysmith.layout("line", elements=8, frequency="77GHz").array,) * 2)
    radar = arraysmith.excite("taper", radar, kind="chebyshev", sidelobe=-30, side="rx").array
    radar = arraysmith.feed("elements", radar, phase_bits=4, side="tx").array
    arraysmith.save(radar, tmp_path / "radar.json")
    opened = arraysmith.load(tmp_path / "radar.json")
    assert arraysmith.analyze(opened, side="rx").peak_sidelobe_db == pytest.approx(-30, abs=0.01)
    assert arraysmith.analyze(opened, side="tx").peak_sidelobe_db == pytest.approx(-12.797, abs=0.01)


@pytest.mark.parametrize("extension", ["csv", "xlsx", "npz", "json"])
def test_roles_pass_through_files(tmp_path, extension):
    radar, path = board(*AWR1843).replace(wavelength=0.004), tmp_path / f"radar.{extension}"
    arraysmith.save(radar, path)
    assert arraysmith.load(path).roles == radar.roles


def test_a_role_that_is_none_names_its_line(tmp_path):
    (tmp_path / "board.csv").write_text("x_wl,y_wl,role\n0,0,tx\n1,0,rx\n2,0,spare\n")
    with pytest.raises(InputError, match=r"line 4.*tx, rx or both"):
        arraysmith.load(tmp_path / "board.csv")


def test_a_side_needs_roles():
    with pytest.raises(InputError, match="side"):
        arraysmith.analyze(arraysmith.layout("line").array, side="tx")


def test_phase_errors_cost_each_side_its_share():
    radar = arraysmith.pair(*(arraysmith.layout("line", elements=n).array for n in (16, 16)), offset=(0, 2, 0))
    found = arraysmith.study("tolerance", radar, phase_error=10, amplitude_error=0, trials=300, seed=1)
    coherent = np.exp(-(np.radians(10) ** 2))
    one_way_db = 10 * np.log10(coherent + (1 - coherent) / 16)
    mean = np.mean(found.tables[-1].to_dict()["directivity_dbi"])
    assert mean == pytest.approx(20 * np.log10(16) + 2 * one_way_db, abs=0.02)


def test_a_split_sphere_is_compared_with_a_shared_one():
    result = arraysmith.layout("sphere", elements=24, radius=2, transmitters=8)
    assert (result.array.roles.count("tx"), result.array.roles.count("rx")) == (8, 16)
    one_way = arraysmith.analyze(result.array.replace(roles=None))
    assert result.figures["shared_sidelobe_db"] == pytest.approx(2 * one_way.peak_sidelobe_db, abs=0.01)


def test_the_imaging_radar_draws_both_kinds_with_their_footprints(run, tmp_path):
    run(f"convert {example_file('imaging-radar')} {tmp_path / 'board.dxf'}")
    outlines = ezdxf.readfile(tmp_path / "board.dxf").modelspace().query("POLYLINE LWPOLYLINE")
    layers = [outline.dxf.layer for outline in outlines]
    assert sorted(map(layers.count, set(layers))) == [12, 16]


@pytest.mark.parametrize("direction", [(0.6, 0.8, 0), (2**-0.5, 2**-0.5, 0), (0, 0.6, 0.8)])
def test_a_turned_line_keeps_its_holes(direction):
    def figures(receivers):
        radar = Array(np.outer([0, 2, 4, *receivers], direction), roles=["tx"] * 3 + ["rx"] * len(receivers))
        metrics = arraysmith.analyze(radar)
        return metrics.virtual_holes, metrics.virtual_longest_row

    assert figures([0, 0.5, 1, 1.5]) == (0, 12)
    assert figures([0, 0.5, 1.5]) == (3, 3)


def test_two_triangular_lattices_make_a_filled_one():
    side = arraysmith.layouts.hexagonal(size="3x3").array
    metrics = arraysmith.analyze(arraysmith.pair(side, side))
    assert (metrics.virtual_holes, metrics.virtual_longest_row) == (0, 6)


def test_a_bare_copy_does_not_give_one_side_the_element_of_the_other():
    transmit = arraysmith.layouts.line(elements=3, spacing=2, element="patch").array
    radar = arraysmith.pair(transmit, arraysmith.layouts.line(elements=4).array, offset=(0, 3, 0))
    with pytest.raises(InputError, match="own elements"):
        radar.subset(range(6))


def test_a_chosen_side_cannot_switch_off_the_other():
    with pytest.raises(InputError, match="whole layout"):
        arraysmith.adjust(board(*AWR1843), disable=[1], side="rx")
    assert len(arraysmith.adjust(board(*AWR1843), disable=[4], side="rx")) == 6
