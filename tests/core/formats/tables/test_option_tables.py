"""The tables that options take, such as --nulls-file."""

from pathlib import Path

import pytest

from arraysmith import InputError, excite, layout
from arraysmith.base.parameters import options_of
from arraysmith.base.quantities import Wave
from arraysmith.formats.rows import read_rows
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.layouts import LAYOUTS

TABLES = {
    "nulls": EXCITATIONS["mask"].parameters,
    "interferers": EXCITATIONS["mvdr"].parameters,
    "beams": EXCITATIONS["beams"].parameters,
    "keep_out": LAYOUTS["free"].parameters,
    "keep_out_box": LAYOUTS["free"].parameters,
    "fixed": LAYOUTS["free"].parameters,
}


def first_row(name, text):
    """As the parameters have it at a wavelength of 10 mm, and the notes."""
    Path("t.csv").write_text(text, "utf-8")
    notes, model = [], TABLES[name]
    rows = read_rows(Path("t.csv"), options_of(model)[name], notes)
    return getattr(model.checked({name: rows}, Wave(0.01)), name)[0], notes


@pytest.mark.parametrize(
    ("name", "text", "row"),
    [
        ("nulls", "40,10,2,-50", (40, 10, 2, -50)),
        ("nulls", "Level (dB);Radius (rad);Az;El\n-50;0,1;10;50", (40, 10, 5.7296, -50)),
        ("nulls", "theta phi radius level\nrad deg deg dB\n0.5 10 2 -50", (28.648, 10, 2, -50)),
        ("interferers", "# azimuth,elevation,inr_db\n10,50,30", (40, 10, 30)),
        ("interferers", "name,θ,φ,INR (linear)\nradar,40,10,1000", (40, 10, 30)),
        ("beams", "theta,phi,amplitude (%)\n0.5 rad,10,50", (28.648, 10, -6.0206)),
        ("beams", "Angles in radians\ntheta,phi,level\n0.5,1,-3", (28.648, 57.296, -3)),
        ("beams", "Alt,Az,level\n50,10,-3", (40, 10, -3)),
        ("keep_out", "radius_mm,y_cm,x_wl\n5,2,3", (3, 2, 0.5)),
        ("keep_out_box", "x0 (mm),x1 (mm),y0 (mm),y1 (mm)\n0,10,20,30", (0, 2, 1, 3)),
        ("fixed", "Units: mm\nnorth,east\n3,4", (0.4, 0.3)),
        ("fixed", "3mm,1", (0.3, 1)),
    ],
)
def test_headings_and_units_count(name, text, row):
    assert first_row(name, text) == (pytest.approx(row, abs=1e-3), [])


def test_no_column_is_dropped_or_guessed_in_silence():
    assert "column 3 (z)" in first_row("fixed", "x,y,z\n1,2,3")[1][0]
    assert "column 3 (strength) was taken for INR" in first_row("interferers", "theta,phi,strength\n1,2,3")[1][0]
    for text, cause in (("u,v,level\n0.1,0.2,-3", "no column for θ"), ("theta (mrad),phi,level\n1,2,3", "is in mrad")):
        with pytest.raises(InputError, match=cause):
            first_row("beams", text)


def test_the_notes_reach_commands_and_scripts(run):
    Path("t.csv").write_text("theta,phi,inr,range_km\n40,0,30,12\n")
    run("layout line -o a.json")
    assert "range_km" in " ".join(run("excite mvdr a.json --interferers-file t.csv")["warnings"])
    assert "range_km" in " ".join(excite("mvdr", layout("line").array, interferers="t.csv").warnings)
