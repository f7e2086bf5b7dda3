import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from arraysmith.assessment import STUDIES
from arraysmith.cli.main import main
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.layouts import LAYOUTS

PROMISED = "elements directivity_dbi peak_sidelobe_db beam_theta_deg beam_phi_deg hpbw_min_deg hpbw_max_deg"
PROMISED += " min_spacing_wl aperture_wl region warnings"
CONTROLS = "--steer 0 0 --control 60 0 -40 --control 60 180 -4e1 --max-sensitivity none"


@pytest.fixture
def run(capsys):
    def call(line):
        assert main(line.split()) == 0, capsys.readouterr().err
        printed = capsys.readouterr().out
        return json.loads(printed) if "--json" in line else printed

    call("layout line --elements 10 --spacing 0.35 -o line.csv")
    return call


def program(*arguments):
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    return subprocess.run([sys.executable, *arguments], capture_output=True, encoding="utf-8", env=environment)


def test_from_layout_to_analysis(run):
    made = run(
        "layout sphere --elements 128 --radius 12.5 --grid-step 0.45 --min-spacing 3.3 --seed 1 -o nest.csv --json"
    )
    assert set(PROMISED.split()) <= made.keys()
    assert Path("nest.csv").read_text().startswith("x_wl,y_wl,z_wl,amplitude,phase_deg\n")
    assert run("analyze nest.csv --json")["beam_theta_deg"] == 0
    steered = run("analyze nest.csv --steer 90 180 --frequency 3e9 --json")
    assert (steered["beam_theta_deg"], steered["beam_phi_deg"]) == (90, 180)
    assert steered["aperture_m"] == pytest.approx(made["aperture_wl"] * 0.0999308)


def test_the_two_stages(run):
    assert round(run(f"excite max-directivity line.csv {CONTROLS} -o w.csv --json")["directivity_dbi"], 3) == 8.725
    second = run(f"excite low-scattering line.csv {CONTROLS} --wavelength-ratio 0.33 --beam-loss 1 -o r.csv --json")
    assert (round(second["scattering_reduction_db"], 2), round(second["sensitivity_db"], 1)) == (3.33, 3.9)
    first, both = (np.genfromtxt(name, delimiter=",", names=True) for name in ("w.csv", "r.csv"))
    assert np.array_equal(first["amplitude"], both["amplitude"])
    assert both.dtype.names[-2:] == ("reflection_magnitude", "reflection_phase_deg")
    assert round(run("excite max-directivity --preset paper-7x0.25 --json")["directivity_dbi"], 3) == 0.969


def test_every_command_takes_a_design_file(run):
    run("excite taper line.csv --kind chebyshev --sidelobe -25 -o d.json")
    assert run("analyze d.json --json")["peak_sidelobe_db"] == pytest.approx(-25, abs=0.01)
    assert run("analyze d.json --steer 20 0 --json")["peak_sidelobe_db"] == pytest.approx(-25, abs=0.01)
    assert run("excite mvdr d.json --interferer 40 0 30 --json")["sinr_gain_db"] > 10
    assert run("study scan d.json --points 3 -o s.csv -o s.pdf --json")["points"] == 3
    run("render d.json --view polar -o p.svg")
    run("convert d.json d.xlsx")
    assert Path("s.pdf").read_bytes().startswith(b"%PDF")
    assert len(Path("s.csv").read_text().splitlines()) == 4


def test_the_pattern_file(run):
    run("analyze line.csv --pattern p.csv --step 10")
    table = np.genfromtxt("p.csv", delimiter=",", names=True)
    u = np.sin(np.radians(table["theta_deg"])) * np.cos(np.radians(table["phi_deg"]))
    assert table["real"] == pytest.approx(10 * np.sinc(3.5 * u) / np.sinc(0.35 * u), abs=1e-4)


def test_metres_convert_to_metres_without_a_wavelength(run):
    Path("a.csv").write_text("x (mm),y (mm)\n0,0\n250,0\n")
    run("convert a.csv a.xml")
    assert 'x="0.25"' in Path("a.xml").read_text()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("layout sphere --elements 500 --min-spacing 3.3", "--elements: 500 elements do not fit"),
        ("layout sphere --radius -1", "--radius: must be greater"),
        ("layout sphere --radius nan", "--radius: must be a finite"),
        ("layout sphere --elements 0", "--elements"),
        ("layout sphere --elements 1.5", "whole number"),
        ("layout sphere --min-spacing 0", "--min-spacing"),
        ("layout sphere --steer inf 0", "--steer"),
        ("layout sphere --iterations 5", "applies only with --optimize"),
        ("layout sphere --optimize --time-limit 9999 -o no/such/a.csv", "there is no folder"),
        ("layout sphere -o a.doc", "extension must be"),
        ("layout line -o a.xml", "--wavelength or --frequency"),
        ("layout latin --preset LC99", "LC9m"),
        ("layout cube", "not one of sphere"),
        ("layout line --wavelength 0", "--wavelength"),
        ("layout line --frequency -5", "--frequency"),
        ("layout line --colour red", "unrecognized"),
        ("excite max-directivity line.csv --control 0 0 -40", "--control: control 1"),
        ("excite taper", "FILE"),
        ("analyze missing.csv", "missing.csv: cannot be read"),
        ("analyze .", "is a folder"),
        ("analyze line.csv --region moon", "--region"),
        ("render line.csv -o a.svg", ".png"),
        ("render line.csv --size 99999x5 -o a.png", "--size"),
        ("study sphere --trials 0", "--trials"),
        ("analyse line.csv", "neither a command"),
    ],
)
def test_mistakes_exit_with_2_and_one_line(run, capsys, line, words):
    assert main(line.split()) == 2
    printed = capsys.readouterr()
    assert words in printed.err
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert os.listdir() == ["line.csv"]


def test_every_method_has_help(capsys):
    lines = [
        [command, name]
        for command, methods in (("layout", LAYOUTS), ("excite", EXCITATIONS), ("study", STUDIES))
        for name in methods
    ]
    for line in [*lines, ["layout"], ["analyze"], ["render"], ["convert"]]:
        with pytest.raises(SystemExit, match="0"):
            main([*line, "--help"])
        assert "usage: arraysmith" in capsys.readouterr().out


def test_help_imports_nothing_heavy():
    imported = program("-X", "importtime", "-m", "arraysmith_desktop", "--help")
    assert "convert" in imported.stdout
    assert not [name for name in ("numpy", "PySide6", "pydantic") if name in imported.stderr]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_window_explains_and_render_works(run):
    window = program("-m", "arraysmith_desktop")
    assert (window.returncode, window.stderr.count("\n")) == (2, 1)
    assert "no display" in window.stderr
    rendered = program("-m", "arraysmith", "render", "line.csv", "--view", "3d", "-o", "a.png")
    assert (rendered.returncode, rendered.stderr) == (0, "")
    assert Path("a.png").stat().st_size > 20_000
