"""Element patterns as solvers and vendors write them."""

import contextlib
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arraysmith import Array, InputError, analyze, load_element, pattern_at, pattern_grid
from reference import db, towards

CASES = Path(__file__).parents[3] / "data" / "patterns"
EXPECTED = json.loads((CASES / "expected.json").read_text())
JITTER = np.random.default_rng(0)
THETA, PHI = np.arange(0, 181, 3), np.arange(0, 360, 5)


def alone(path, **options):
    return Array([[0, 0, 0]], element=load_element(path), **options)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_kind(name):
    array, want = alone(CASES / name), EXPECTED[name]
    levels = np.abs(pattern_grid(array, THETA, PHI))
    for theta, phi, level in want.get("element_field", []):
        assert levels[theta // 3, phi // 5] / levels.max() == pytest.approx(level, abs=0.02)
    if "element_directivity_dbi" in want:
        assert analyze(array).directivity_dbi == pytest.approx(want["element_directivity_dbi"], abs=0.15)
    is_partial = name.endswith((".msi", "cut.csv", "per_phi.csv"))
    assert not is_partial or any("cut" in text for text in analyze(array).warnings)


@pytest.mark.parametrize("extension", ["ffd", "ffs"])
def test_an_array_goes_back_to_a_solver(run, extension):
    made = run("layout line --elements 3 --element crossed-dipole --steer 20 0 --frequency 2GHz -o a.json")
    run(f"analyze a.json --pattern a.{extension} --step 5")
    metrics = analyze(alone(f"a.{extension}").steered(20, 0))
    for key in ("directivity_dbi", "axial_ratio_db", "polarization_hand"):
        assert getattr(metrics, key) == pytest.approx(made[key], abs=0.002)
    # The fields are for 1 W, so the gain follows from them alone.
    gain = run(f"layout ports --patterns a.{extension} --steer 20 0")["realized_gain_dbi"]
    assert gain == pytest.approx(made["directivity_dbi"], abs=0.002)


def circular(theta, phi):
    return np.cos(np.radians(theta) / 2) ** 2 * np.exp(-1j * np.radians(phi)) * np.array([1, -1j])


@pytest.mark.parametrize("form", ["grasp", "hands", "signed"])
def test_the_hand_survives_each_basis(form):
    signed, name = np.arange(-180, 181, 10), "a.cut" if form == "grasp" else "a.csv"
    if form == "grasp":
        cut = "".join(f"{np.cos(np.radians(theta) / 2) ** 2} 0 0 0\n" for theta in signed)
        text = "".join(f"cut\n-180 10 37 {phi} 2 1 2\n{cut}" for phi in (0, 45, 90))
    elif form == "hands":
        text = "Theta (deg),Phi (deg),RHCP (dBi),RHCP phase (deg),LHCP (dBi),LHCP phase (deg)\n"
        text += "".join(f"{t},{p},{db(circular(t, p)[0] + 1e-9)},{-p},-200,0\n" for t in THETA[::3] for p in PHI[::6])
    else:
        text = "theta_deg,phi_deg,Etheta_re,Etheta_im,Ephi_re,Ephi_im\n"
        text += "".join(f"{t},{p},{','.join(map(str, circular(t, p).view(float)))}\n" for t in signed for p in (0, 90))
    Path(name).write_text(text)
    metrics = analyze(alone(name).steered(50, 200))
    assert (metrics.polarization_hand, metrics.axial_ratio_db) == ("right", pytest.approx(0, abs=0.01))
    assert metrics.peak_directivity_dbi == pytest.approx(10 * np.log10(3), abs=0.005)


def test_e_and_h_planes():
    rows = (f"{t},{db(np.cos(np.radians(t)) + 1e-6)},{3 * db(np.cos(np.radians(t)) + 1e-6)}\n" for t in range(0, 91, 5))
    Path("a.csv").write_text("Angle (deg),E-plane (dB),H-plane (dB)\n" + "".join(rows))
    assert np.abs(pattern_at(alone("a.csv"), 60, [0, 90, 180, 270])) == pytest.approx([0.5, 0.125] * 2, abs=1e-3)
    assert len(analyze(alone("a.csv")).warnings) == 4


def test_every_frequency_is_kept_and_swept(run):
    rows = (f"{f},{t},{(1 + np.cos(np.radians(t))) ** f}\n" for f in (1, 2) for t in range(0, 181, 5))
    Path("a.csv").write_text("Freq [GHz],Theta [deg],amplitude\n" + "".join(rows))
    run("layout line --elements 1 --element-file a.csv --frequency 1GHz -o a.json")
    Path("a.csv").unlink()
    sweep = run("study frequency a.json --start 1GHz --stop 3GHz --points 3")
    assert [point["directivity_dbi"] for point in sweep["sweep"]] == pytest.approx(10 * np.log10([3, 5, 5]), abs=0.002)
    assert any("nearest pattern stands in at 3 GHz" in text for text in sweep["warnings"])


@given(
    st.sampled_from([name for name in EXPECTED if "dipole" in name or "ffe" in name]),
    st.floats(0, 1),
    st.integers(0, 400),
    st.text("0e.-x \n#/", max_size=4),
)
def test_damage_gives_a_result_or_a_clear_error(name, place, length, insert):
    text = (CASES / name).read_text()
    at = int(place**3 * len(text))
    Path(name).write_text(text[:at] + insert + text[at + length :])
    with contextlib.suppress(InputError):
        assert np.isfinite(load_element(name).table).all()


def dipole_table(header, level, angle=float):
    """A short dipole along z, whose `level` is given as a function of its gain."""
    gains = ((t, p, 1.5 * np.sin(np.radians(t)) ** 2 + 1e-12) for t in range(0, 181, 10) for p in range(0, 360, 45))
    Path("a.csv").write_text(header + "\n" + "".join(f"{angle(t)},{angle(p)},{level(gain)}\n" for t, p, gain in gains))


@pytest.mark.parametrize(
    ("header", "level", "angle", "options", "note"),
    [
        ("theta,phi,gain", float, float, {}, "read as linear power"),
        ("theta,phi,gain", lambda gain: 10 * np.log10(gain), np.radians, {}, "read as radians"),
        ("theta,phi,amplitude", lambda gain: 10 * np.log10(gain), float, {}, "read as dB"),
        ("theta,phi,level", float, float, {"pattern_levels": "power"}, None),
        ("theta,phi,E (dBuV/m)", lambda gain: 90 + 10 * np.log10(gain), float, {}, None),
        ("theta,phi,Attenuation (dB)", lambda gain: 2 - 10 * np.log10(gain), float, {}, "read as a loss"),
        ("theta,phi,field", np.sqrt, lambda angle: angle + JITTER.uniform(-0.03, 0.03), {}, "scatter"),
        ("theta,phi,Etheta (V),Phase,Ephi (V),Phase", lambda gain: f"{gain**0.5},90,0,0", float, {}, None),
        ("theta,phi,P [mW]", float, float, {}, None),
        ("a,b,c", np.sqrt, np.radians, {"pattern_columns": "theta (rad), phi (rad), field"}, None),
        ("theta,phi,gain (dBi),gain (dB)", lambda gain: f"{10 * np.log10(gain)},0", float, {}, "not used: gain (dB)"),
    ],
)
def test_units_come_from_the_heading_the_values_or_an_option(header, level, angle, options, note):
    dipole_table(header, level, angle)
    element = load_element("a.csv", **options)
    assert analyze(Array([[0, 0, 0]], element=element)).directivity_dbi == pytest.approx(1.761, abs=0.005)
    assert any(note in text for text in element.notes) if note else not element.notes


def test_doubt_names_the_option(run):
    Path("a.csv").write_text("theta,gain\n0,20\n1,19\n2,17\n3,14\n")
    command = "layout line --elements 1 --element-file a.csv"
    assert "--pattern-angles" in run(command, refused=True)
    assert "--pattern-levels" in run(f"{command} --pattern-angles deg", refused=True)
    assert run(f"{command} --pattern-angles deg --pattern-levels dB")["hpbw_min_deg"] == pytest.approx(4, abs=0.05)
    assert "applies only with --element-file" in run("layout line --pattern-levels dB", refused=True)


def test_a_variation_is_picked_by_name():
    rows = (f"{w},{t},{((1 + np.cos(np.radians(t))) / 2) ** (w / 5)}\n" for w in (10, 20) for t in range(0, 181, 5))
    Path("a.csv").write_text("w [mm],Theta [deg],GainTotal []\n" + "".join(rows))
    for options, directivity in (({}, 3), ({"pattern_variation": "20mm"}, 5)):
        metrics = analyze(Array([[0, 0, 0]], element=load_element("a.csv", **options)))
        assert metrics.directivity_dbi == pytest.approx(10 * np.log10(directivity), abs=0.002)
    with pytest.raises(InputError, match="w=10mm; w=20mm"):
        load_element("a.csv", pattern_variation="0mm")


def test_blocks_under_titles_of_frequency_and_a_matrix():
    def block(power):
        rows = (f"{t}" + f",{db((1 + np.cos(np.radians(t))) ** power + 1e-9)}" * 8 + "\n" for t in range(0, 181, 5))
        return f"Frequency = {power} GHz\ntheta\\phi,{','.join(map(str, range(0, 360, 45)))}\n" + "".join(rows)

    Path("a.csv").write_text(block(1) + block(2))
    for power in (1, 2):
        metrics = analyze(alone("a.csv", wavelength=0.299792458 / power))
        assert metrics.directivity_dbi == pytest.approx(10 * np.log10(2 * power + 1), abs=0.002)


def test_a_beam_that_its_grid_cannot_resolve_is_doubted():
    rows = (f"{t},{db(np.sinc(t / 14) + 1e-6)}\n" for t in range(0, 181, 10))
    Path("a.csv").write_text("theta_deg,gain_dbi\n" + "".join(rows))
    assert any("too coarse" in text for text in analyze(alone("a.csv")).warnings)


@pytest.mark.parametrize(
    ("theta", "phi", "gap"),
    [(range(0, 181, 10), range(0, 301, 10), "φ 300° and 360°"), ([0, 10, 20, 160, 170, 180], PHI, "θ 20° and 160°")],
)
def test_a_hole_in_the_samples_is_named(theta, phi, gap):
    Path("a.csv").write_text("theta,phi,field\n" + "".join(f"{t},{p},1\n" for t in theta for p in phi))
    assert any(f"no samples between {gap}" in text for text in load_element("a.csv").notes)


def test_cartesian_components():
    """A short dipole along z radiates z − u(u·z)."""
    directions = [(t, p, towards(t, p)) for t in range(0, 181, 15) for p in range(0, 360, 30)]
    rows = (f"{t},{p},{-u[0] * u[2]},0,{-u[1] * u[2]},0,{1 - u[2] ** 2},0\n" for t, p, u in directions)
    headings = ",".join(f"{part}(rE{axis}) [V]" for axis in "XYZ" for part in ("re", "im"))
    Path("a.csv").write_text(f"Theta [deg],Phi [deg],{headings}\n" + "".join(rows))
    assert np.abs(pattern_at(alone("a.csv"), 40, 10, polarization="theta")) == pytest.approx(
        np.sin(np.radians(40)), abs=1e-4
    )
