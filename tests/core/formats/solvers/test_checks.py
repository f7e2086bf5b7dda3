"""What is checked in a solver's export: its power, the order of its ports, and its origins and axes."""

from pathlib import Path

import numpy as np
import pytest
import skrf

from arraysmith import InputError, adjust, analyze, layout, load, pattern_at, save, study
from arraysmith.formats.names import order_by_name
from exports import SPEED_OF_LIGHT, UNIT_GAIN, Export, huygens, line, write_touchstone
from reference import towards


def said(found, words):
    return any(words in text for text in found["warnings"])


def test_the_balance_of_power(run):
    """Ports far enough apart to radiate independently, which reflect 0.6 and so accept 0.64."""
    export = Export(np.outer([0, 5.25], [0.03, 0, 0]), coupling=0.8 * np.eye(2))
    folder = export.write([1e10], 15)
    assert said(run(f"layout ports --patterns {folder} --incident-power 0.1"), "6.4 times the incident power")
    write_touchstone("export/a.s2p", [1e10], [0.6 * np.eye(2)], ["port1", "port2"])
    assert not any("radiate" in text for text in run(f"layout ports --patterns {folder}")["warnings"])
    run(f"layout ports --patterns {folder} --incident-power 0.5 -o a.json")
    assert said(run("analyze a.json"), "2 times the accepted power")
    assert said(
        run(f"layout ports --patterns {folder} --incident-power 2"), "radiate 50 % of the power that they accept"
    )


def test_ports_that_radiate_too_much_only_together(run):
    found = run(
        f"layout ports --patterns {Export(np.outer([0, 0.15], [0.03, 0, 0])).write([1e10], 15)} --phase-origin common"
    )
    assert said(found, "With these weights the ports radiate 1.8")


@pytest.mark.parametrize(
    ("files", "others"),
    [
        ("port{n}_{pol}", "port{n}_{pol}"),
        ("port{n}_{pol}", "P{n}"),
        ("farfield (f=10) [{n}]", "Port {n}:1"),
        ("ant{n:03d}", "ANT_{n}"),
    ],
)
def test_ports_are_matched_by_name(run, files, others):
    count, export = 11, line(11)
    own, theirs = ([form.format(n=n + 1, pol="VH"[n % 2]) for n in range(count)] for form in (files, others))
    export.write([1e10], 20, own)
    reflections, amplitudes = np.linspace(0.01, 0.11, count), np.linspace(1, 2, count)
    first, second, third = (np.random.default_rng(seed).permutation(count) for seed in range(3))
    write_touchstone("a.s11p", [1e10], [np.diag(reflections[first])], [theirs[n] for n in first])
    Path("p.csv").write_text("name,x_m,y_m\n" + "".join(f"{theirs[n]},{export.positions_m[n, 0]},0\n" for n in second))
    Path("w.csv").write_text("port,amplitude\n" + "".join(f"{theirs[n]},{amplitudes[n]}\n" for n in third))
    found = run("layout ports --patterns export --touchstone a.s11p --positions p.csv --weights w.csv -o out.csv")
    table = np.genfromtxt("out.csv", delimiter=",", names=True, dtype=None, encoding="utf-8-sig")
    assert table["name"].tolist() == own
    for column, values in (
        ("x_m", export.positions_m[:, 0]),
        ("amplitude", amplitudes),
        ("active_reflection", reflections),
    ):
        assert table[column] == pytest.approx(values, abs=1e-8)
    assert not said(found, "order alone")
    shuffled = [Path("export") / f"{own[n]}.ffd" for n in first]
    assert layout("ports", patterns=shuffled).array.names == tuple(own)


def test_order_alone_is_warned_of(run):
    export = line(2)
    export.write([1e10], 20, ["left", "right"])
    write_touchstone("a.s2p", [1e10], [np.zeros((2, 2))])
    Path("p.csv").write_text("name,x_m,y_m\nA,0.0075,0\nB,-0.0075,0\n")
    Path("w.csv").write_text("amplitude\n1\n2\n")
    found = run("layout ports --patterns export --touchstone a.s2p --positions p.csv --weights w.csv")
    assert sum("order alone" in text for text in found["warnings"]) == 3
    assert said(found, "hold no port numbers")
    assert said(found, "0.5 λ beside its position")


def test_weights_follow_their_positions_or_numbers():
    array = layout("line", elements=3).array
    Path("w.csv").write_text("x (mm),y (mm),amplitude\n15,0,3\n-15,0,1\n0,0,2\n")
    Path("n.csv").write_text("element,amplitude\n3,3\n1,1\n2,2\n")
    for name in ("w.csv", "n.csv"):
        assert np.abs(adjust(array, weights=name).weights) == pytest.approx([1, 2, 3])


@pytest.mark.filterwarnings("ignore:.*not passive")
def test_a_matrix_must_be_passive_only_where_it_is_used():
    write_touchstone("a.s1p", [1e9, 2e9, 3e9, 4e9, 5e9], np.reshape([1.3, 0.3, 0.3, 0.3, 1.01], (5, 1, 1)))
    array = layout("line", elements=1, frequency=2e9, touchstone="a.s1p").array
    assert (analyze(array).active_reflection_max, analyze(array).warnings) == (pytest.approx(0.3), [])
    assert any("not passive: at 5 GHz" in text for text in analyze(adjust(array, frequency=5e9)).warnings)
    with pytest.raises(InputError, match="not passive: at 1 GHz"):
        study("frequency", array, start=0.9, stop=1.1, points=3)


@pytest.mark.parametrize("kind", "zygh")
def test_each_kind_of_network_parameter(run, kind):
    s = np.array([[[0.2 + 0.1j, 0.3j], [0.3j, -0.4]]])
    normalised = getattr(skrf.network, f"s2{kind}")(s, 1.0)[0].T.ravel()
    Path("a.s2p").write_text(f"# R 75 RI {kind} GHz\n1 " + " ".join(f"{v.real} {v.imag}" for v in normalised))
    found = run("layout line --elements 2 --touchstone a.s2p")
    assert found["active_reflection_max"] == pytest.approx(np.abs(s[0].sum(axis=1)).max())


def feko_block(theta, phi, field, *keys):
    rows = np.c_[theta.ravel(), phi.ravel(), np.ascontiguousarray(field).reshape(-1, 2).view(float)]
    headings = '# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)"'
    return "\n".join([*keys, "#Frequency: 1e9", headings, *(" ".join(map(str, row)) for row in rows), "", ""])


def test_one_feko_file_with_an_origin_and_axes_for_each_port():
    """The second port faces +x. Its file describes it in its own axes, as the first is described in the model's."""
    theta, phi = np.mgrid[0:181:10, 0:361:10].astype(float)
    field = np.sqrt(2) * UNIT_GAIN * huygens(np.radians(theta), np.radians(phi)) + 0j
    turned = ("#Origin: (0.9, 0, 0.3)", "#U-Vector: (0, 0, -1)", "#V-Vector: (0, 1, 0)")
    blocks = feko_block(theta, phi, field, "#Configuration Name: P1") + feko_block(
        theta, phi, field, "#Configuration Name: P2", *turned
    )
    Path("a.ffe").write_text("##File Type: Far Field\n\n" + blocks)
    array = layout("ports", patterns="a.ffe").array
    assert array.names == ("P1", "P2")
    u = towards(np.array([0, 35, 77, 120]), np.array([0, 20, 200, 310]))

    def source(normal, along):
        return np.sqrt(3) * UNIT_GAIN * (along - u * (u @ along)[:, None] + np.cross(np.cross(normal, along), u)) / 2

    x, _, z = np.eye(3)
    expected = source(z, x) + source(x, -z) * np.exp(2j * np.pi * u @ [0.9, 0, 0.3] * 1e9 / SPEED_OF_LIGHT)[:, None]
    found = np.abs(pattern_at(array, [0, 35, 77, 120], [0, 20, 200, 310]))
    assert found == pytest.approx(np.linalg.norm(expected, axis=1), rel=1e-3)


def test_a_folder_of_cst_text_exports(run):
    export, (theta, phi) = line(3), np.mgrid[0:181:10, 0:360:10].astype(float)
    header = (
        "Theta [deg.]  Phi   [deg.]  Abs(Grlz)[      ]  Abs(Theta)[      ]  Phase(Theta)[deg.]  Abs(Phi  )[      ]  "
    )
    Path("export").mkdir()
    Path("export/readme.txt").write_text("The patterns of three ports.\n")
    for port, field in enumerate(np.moveaxis(export.fields(1e10, theta, phi).reshape(-1, 2, 3) / UNIT_GAIN, 2, 0)):
        power, phases = np.abs(field) ** 2, np.degrees(np.angle(field))
        table = np.c_[
            theta.ravel(), phi.ravel(), power.sum(axis=1), power[:, 0], phases[:, 0], power[:, 1], phases[:, 1]
        ]
        np.savetxt(f"export/ff [{port + 1}].txt", table, header=f"{header}Phase(Phi  )[deg.]\n{'-' * 80}", comments="")
    found = run("layout ports --patterns export --frequency 10GHz --steer 0 0")
    assert found["realized_gain_dbi"] == pytest.approx(10 * np.log10(9), abs=1e-3)
    assert not said(found, "taken as realised gain")


def test_a_design_keeps_its_ports_and_their_doubts(run):
    line(6, coupling=np.eye(6) + 0.3 * np.eye(6)[::-1]).write([9e9, 11e9], 30)
    made = run("layout ports --patterns export --frequency 10GHz --steer 20 0 -o a.json")
    assert said(made, "grid (30° in θ, 30° in φ) is too coarse") and said(made, "frequencies are too coarse")
    assert run("analyze a.json") == made
    with pytest.warns(UserWarning):
        assert any("too coarse" in text for text in analyze(load("a.json")).warnings)


def test_doubts_reach_every_use_of_a_frequency(run):
    export = line(4, 1e9, delays_s=np.array([0, 12e-9, 4e-9, 15e-9]))
    run(f"layout ports --patterns {export.write(np.arange(0.9e9, 1.11e9, 5e7), 20)} --frequency 1GHz -o a.json")
    for command in (
        "analyze a.json --set-at 925MHz --steer 30 40",
        "convert a.json b.csv --frequency 975MHz --steer 30 40",
        "convert a.json b.ffd --frequency 975MHz",
        "check a.json --gain -20 --band 900MHz 1100MHz",
    ):
        assert sum("frequencies are too coarse" in text for text in run(command)["warnings"]) >= 1, command
    with pytest.warns(UserWarning):
        between = load("a.json", frequency=975e6, steer=(30, 40))
        later = adjust(between, frequency=1e9)
    assert any("too coarse" in text for text in save(between, "c.ffd"))
    assert any("too coarse" in text for text in analyze(later).warnings)


def test_names_with_a_row_and_a_column():
    assert order_by_name(["r1c1", "r1c2", "r2c1", "r2c2"], ["col1_row1", "col1_row2", "col2_row1", "col2_row2"]) == [
        0,
        2,
        1,
        3,
    ]


def test_a_file_for_each_port_and_frequency(run):
    export = line(3)
    for frequency in (9, 11):
        export.write([frequency * 1e9], 15, [f"farfield (f={frequency}) [{n}]" for n in (1, 2, 3)])
    found = run("layout ports --patterns export --frequency 10GHz --steer 0 0")
    assert (found["elements"], found["realized_gain_dbi"]) == (3, pytest.approx(10 * np.log10(9), abs=0.002))


@pytest.mark.filterwarnings("ignore:.*given as powers")
def test_weights_in_watts():
    Path("w.csv").write_text("Source,Magnitude [W],Phase [deg]\n1,1,0\n2,4,0\n3,9,0\n")
    Path("hfss.csv").write_text("Source,Magnitude,Phase\n1,1W,0deg\n2,4000mW,0deg\n3,39.542425dBm,0deg\n")
    Path("row.csv").write_text("Source,Magnitude,Phase\n-,mW,deg\n1,1000,0\n2,4000,0\n3,9000,0\n")
    for name in ("w.csv", "hfss.csv", "row.csv"):
        assert np.abs(adjust(layout("line", elements=3).array, weights=name).weights) == pytest.approx([1, 2, 3])
