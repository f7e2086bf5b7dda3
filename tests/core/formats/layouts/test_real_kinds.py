"""The kinds of layout file that people really have."""

import json
import re
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat, savemat

import arraysmith
from arraysmith import Array, InputError, layout, load, save
from arraysmith.cli.main import main
from arraysmith.model.site import Site
from reference import distances, towards

CASES = Path(__file__).parents[3] / "data" / "layouts"
EXPECTED = json.loads((CASES / "expected.json").read_text())
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def earth_centred(longitude, latitude, height):
    lon, lat, squared = np.radians(longitude), np.radians(latitude), 6.69437999014e-3
    normal = 6378137 / np.sqrt(1 - squared * np.sin(lat) ** 2)
    ring = (normal + height) * np.cos(lat)
    return np.stack([ring * np.cos(lon), ring * np.sin(lon), (normal * (1 - squared) + height) * np.sin(lat)], -1)


def on_earth(local, longitude=21.4, latitude=-30.7):
    up, east = towards(90 - latitude, longitude), towards(90, longitude + 90)
    return earth_centred(longitude, latitude, 1000) + local @ np.array([east, np.cross(up, east), up])


def opened(text, name="a.txt", **options):
    Path(name).write_text(text, "utf-8")
    return load(name, wavelength=1, **options)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_kind(name, capsys):
    want = EXPECTED[name]
    status = main(["convert", str(CASES / name), "out.npz", "--wavelength", "1", *want.get("options", "").split()])
    if "message_names" in want:
        assert want["message_names"] in capsys.readouterr().err.replace(name, "")
        return
    array = load("out.npz")
    assert (status, len(array)) == (0, want["elements"])
    assert distances(array.positions).max() == pytest.approx(want["largest_separation_m"], rel=1e-3)
    assert not want.get("flat") or np.ptp(array.positions[:, 2]) < 0.02 * want["largest_separation_m"]
    assert array.names == tuple(want.get("names", ())) or "names" not in want
    for key, got in (("amplitudes", np.abs(array.weights)), ("phases_deg", np.degrees(np.angle(array.weights)))):
        assert got == pytest.approx(want.get(key, got), abs=0.01)


def lines(form, rows):
    return "".join(form.format(*row, n=n) + "\n" for n, row in enumerate(rows.tolist()))


DIALECTS = {
    "simms.txt": lambda p: "#X Y Z dish_diam station mount\n" + lines("{} {} {} 13.5 M{n} ALT-AZ", on_earth(p)),
    "bare.txt": lambda p: lines("M{n} {:.4f} {:.4f} {:.4f} 13.5", on_earth(p)),
    "layout_ecef.txt": lambda p: lines("{}, {}, {}", on_earth(p)),
    "xyz.cfg": lambda p: "# coordsys=XYZ\n" + lines("{}\t{}\t{} 25.  P{n}", on_earth(p)),
    "utm.csv": lambda p: "Easting (m),Northing (m),Elevation (m)\n" + lines("{},{},{}", p + np.array([5e5, 6.35e6, 9])),
    "uvsim.csv": lambda p: "Name\tNumber\tBeamID\tE\tN\tU\n\n" + lines("A{n}\t{n}\t0\t{} {}  {}", p),
    "spaced.txt": lambda p: "Mic name X position (m) Y position (m) Z position (m)\n" + lines("m{n} {} {} {}", p),
    "rows.csv": lambda p: "".join(f"{a} (m);{';'.join(map(str, v))}\n" for a, v in zip("xyz", p.T, strict=True)),
    "notes.csv": lambda p: "dx_m,dy_m,dz_m\n" + lines("{},{},{} % element {n}", p),
    "odas.cfg": lambda p: "mics = (\n" + lines("# Mic {n}\n{{ mu = ( {:+f}, {:+f}, {:+f} ); }},", p)[:-2] + ");",
    "a.array": lambda p: "LATITUDE = 10\n" + lines("ANTENNA = {} {} # pad", p),
}


@given(st.sampled_from(list(DIALECTS)), st.integers(3, 300), st.integers(0, 10**6))
def test_random_layouts_come_back_from_every_dialect(name, count, seed):
    points = np.random.default_rng(seed).normal(size=(count, 3)) * (80, 80, 2 * (name != "a.array"))
    points -= points.mean(axis=0)
    assert opened(DIALECTS[name](points), name).positions == pytest.approx(points, abs=2e-4)


def test_degrees_in_every_spelling_and_the_site():
    rows = ["52°06'00\"N;6,5 W;10", "52:06:03.6;-6:30:00;10", "52,1;-6,502;12"]
    array = opened("\n".join(["Latitude;Longitude;Elevation (m)", *rows]))
    expected = earth_centred([-6.5, -6.5, -6.502], [52.1, 52.101, 52.1], np.array([10, 10, 12]))
    assert distances(array.positions) == pytest.approx(distances(expected), abs=1e-6)
    assert (array.site.longitude_deg, array.site.latitude_deg) == pytest.approx((-6.50067, 52.10033), abs=1e-4)


@pytest.mark.parametrize(
    ("text", "options", "words", "size"),
    [
        ("116.7631 -26.8247\n116.7641 -26.8247\n116.7631 -26.8257\n", {"unit": "m"}, "degrees", 148.9),
        ("pad,u,v\nA,0,0\nB,3,4\n", {}, "no column headed", 5),
        ("name,a,b,z_m\nA,0,0,0\nB,3,4,0\n", {}, r"column 2 \(a\), column 3 \(b\)", 5),
        ("x_m,across\n0,0\n3,4\n", {}, "across", 5),
        ("x_m,y_m,p,q\n0,0,0,0\n0,0,3,4\n", {}, "same point", 5),
        ("0 0 0 1 0 7\n3 4 0 -1 1 9\n", {}, "6 columns", 5),
    ],
)
def test_a_refusal_names_the_columns_and_its_advice_works(text, options, words, size):
    with pytest.raises(InputError, match=words) as refusal:
        opened(text, **options)
    advice = re.search(r"--columns (\S+)$", str(refusal.value))[1]
    assert distances(opened(text, columns=advice, **options).positions).max() == pytest.approx(size, rel=1e-3)


def test_an_oskar_telescope_folder():
    Path("model.tm/station000").mkdir(parents=True)
    Path("model.tm/station000/layout.txt").write_text("0 0\n1 0\n")
    Path("model.tm/position.txt").write_text("21.4, -30.7, 1000\n")
    points = np.array([[10.0, 0, 0], [0, 200, 1]])
    Path("model.tm/layout_ecef.txt").write_text(lines("{} {} {}", on_earth(points)))
    with pytest.warns(UserWarning, match="Each station is one element"):
        assert load("model.tm", wavelength=1).positions == pytest.approx(points, abs=1e-6)


def test_a_second_subarray_is_named_and_can_be_read():
    text = "LATITUDE 5\nDIAMETERS 12 7\nANTENNA 0 0\nANTENNA 9 0\nANTENNA2 0 1\nANTENNA2 0 2\nANTENNA2 0 3\n"
    with pytest.warns(UserWarning, match="other subarray, of 3"):
        assert opened(text, "a.array").site.diameters_m == (12, 12)
    assert opened(text, "a.array", variable="ANTENNA2").site.diameters_m == (7, 7, 7)


def test_what_casa_needs_is_kept_given_or_called_a_placeholder():
    points = np.array([[-10.0, 0, 0], [10, 0, 0]])
    source = "# observatory={}\n# coordsys=XYZ\n" + lines("{} {} {} 2{n} P{n}", on_earth(points))
    assert save(opened(source.format("VLA"), "a.cfg"), "b.cfg") == []
    assert np.loadtxt("b.cfg", usecols=range(4)) == pytest.approx(np.c_[on_earth(points), [20, 21]], abs=1e-5)
    save(opened(source.format("Mine"), "a.cfg"), "b.cfg")
    assert re.search(r"observatory=Mine\n# COFA=21.4000\d*,-30.(7000|6999)", Path("b.cfg").read_text())
    assert sum("placeholder" in note for note in save(Array(points, wavelength=1), "c.cfg")) == 2
    assert save(arraysmith.adjust(Array(points, wavelength=1), site=(5, 50), diameter="3m"), "c.cfg") == []
    assert load("c.cfg", wavelength=1).site == Site(5, 50, 0, "", (3, 3))


def test_matlab_variables():
    x, y = np.arange(4.0), np.array([0.0, 1, 0, 1])
    savemat("v.mat", {"x_mm": x, "y_mm": y, "w": 1j * (x + 1)})
    with pytest.warns(UserWarning, match="conjugates"):
        array = load("v.mat", wavelength=1e-3)
    assert (array.positions[:, 1], array.weights) == (pytest.approx(y), pytest.approx(1j * (x + 1)))
    assert np.abs(load(CASES / "two_structs.mat", wavelength=1, variable="rx").weights) == pytest.approx(1)
    savemat("t.mat", {"ElementPosition": np.array([x, y, y]), "Taper": [1, 2, 3]})
    with pytest.raises(InputError, match="Taper has 3 values, but there are 4"):
        load("t.mat", wavelength=1)
    with h5py.File("h.mat", "w", userblock_size=512) as file:
        file["s/ElementPosition"] = np.c_[x, y, 0 * x]
        file["s/Taper"] = np.rec.fromarrays([x[:, None] + 1, y[:, None]], names="real,imag")
    with open("h.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert load("h.mat", wavelength=1).weights == pytest.approx(x + 1 + 1j * y)


def test_matlab_gets_normals_and_our_sign():
    """MathWorks' steervec example: 10 cm apart at 1 GHz and 45°, the second entry is 0.0887 + 0.9961i."""
    array = layout("line", elements=2, spacing="10cm", frequency=1e9, steer=(45, 0), element="cosine").array
    assert save(array, "a.mat") == ["MATLAB files do not hold the element pattern."]
    written = loadmat("a.mat")
    assert written["ElementNormal"][1] == pytest.approx([90, 90])
    assert written["Taper"][0, 0] / written["Taper"][0, 1] == pytest.approx(0.0887 + 0.9961j, abs=1e-4)


def test_a_calibration_file_is_called_one():
    with pytest.raises(InputError, match="calibration"):
        opened('<Calib><pos Name="Point 1" factor="1.02"/></Calib>', "a.xml")


POINTS = np.array([[0, 0, 0], [30, 0, 0], [0, 40, 5]], float)


@pytest.mark.parametrize(
    "content",
    [
        {"units": "mm", "array": {"mics": [{"name": "m", "pos": dict(zip("xyz", p, strict=True))} for p in POINTS]}},
        {"positions_mm": POINTS.tolist(), "gain": 3},
        {"unit": "mm", "x": POINTS[:, 0].tolist(), "y": POINTS[:, 1].tolist(), "z": POINTS[:, 2].tolist()},
        {"units": "cm", "antennas": dict(zip("abc", (POINTS / 10).tolist(), strict=True))},
        [dict(zip(("x_mm", "y_mm", "z_mm"), point, strict=True)) for point in POINTS],
    ],
)
def test_json_of_other_programs(content):
    assert opened(json.dumps(content), "a.json").positions == pytest.approx(POINTS / 1000)


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("r (m),azimuth,elevation\n1,0,0\n2,90,30", (0, np.sqrt(3), 1)),
        ("radius_m,angle_deg\n1,0\n2,90", (0, 2, 0)),
        ("rho_m,phi_rad,z_m\n1,0,0\n2,3.141592653589793,5", (-2, 0, 5)),
        ("id,Probe X (m),Probe Y (m),Probe Z (m),RCU-X,RCU-Y\na,0,0,0,0,1\nb,1,2,3,2,3", (1, 2, 3)),
    ],
)
def test_other_coordinates(text, second):
    assert opened(text).positions[1] == pytest.approx(second, abs=1e-12)


def test_each_field_of_a_lofar_station():
    local = np.array([[3, 4, 0], [-20, 7, 0], [50, 0, 0], [55, 5, 0]], float)
    centre, offsets = on_earth(np.zeros(3)), on_earth(local) - on_earth(np.zeros(3))

    def field(name, rows):
        numbers = lines("{0} {1} {2}  {0} {1} {2}", rows)
        return f"{name}\n3 [ {' '.join(map(str, centre))} ]\n{len(rows)} x 2 x 3 [\n{numbers}]\n\n"

    text = (
        "# A station\n" + field("LBA", offsets[:3]) + field("HBA", offsets) + "HBA0\n3 [ 0 0 0 ]\n\nHBA1\n3 [ 0 0 0 ]\n"
    )
    for variable, rows in ((None, local[:3]), ("HBA", local), ("HBA1", local[2:])):
        assert opened(text, "CS999-AntennaField.conf", variable=variable).positions == pytest.approx(rows, abs=1e-6)


def test_utm_is_freed_of_the_scale_and_turn_of_its_map():
    """On the central meridian the scale is 0.9996. Three degrees east of it, the map's north is turned by
    3°·sin(latitude).
    """
    head = "# coordsys=UTM\n# datum=WGS84\n# zone=32\n# hemisphere=N\n"
    central = opened(head + "500000 5000000 0 12\n500000 5001000 0 12\n", "a.cfg")
    assert np.diff(central.positions, axis=0)[0] == pytest.approx([0, 1000 / 0.9996, 0], abs=1e-3)
    assert central.site.longitude_deg == pytest.approx(9)
    eastern = opened(head + "736000 5000000 0 12\n736000 5001000 0 12\n", "a.cfg")
    east, north, _ = np.diff(eastern.positions, axis=0)[0]
    turn = (eastern.site.longitude_deg - 9) * np.sin(np.radians(eastern.site.latitude_deg))
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(turn, abs=0.005)
