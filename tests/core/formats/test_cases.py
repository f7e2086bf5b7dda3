"""Small files of the kinds that users have, each with its right answer in expected.json."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from arraysmith import Array, analyze, load, load_element, pattern_grid
from reference import distances

DATA = Path(__file__).parents[2] / "data"
EXPECTED = json.loads((DATA / "cases" / "expected.json").read_text())


def cases_with(*keys):
    return [name for name, want in EXPECTED.items() if want.keys() & set(keys)]


@pytest.mark.parametrize("name", cases_with("element_field", "element_directivity_dbi"))
def test_an_element(name):
    alone, want = Array([[0, 0, 0]], element=load_element(DATA / "cases" / name)), EXPECTED[name]
    field = np.abs(pattern_grid(alone, np.arange(181), np.arange(360)))
    for theta, phi, level in want.get("element_field", []):
        assert field[theta, phi] / field.max() == pytest.approx(level, abs=0.01)
    metrics = analyze(alone)
    assert metrics.peak_directivity_dbi == pytest.approx(
        want.get("element_directivity_dbi", metrics.peak_directivity_dbi), abs=0.02
    )


@pytest.mark.parametrize("name", cases_with("largest_separation_m"))
def test_a_layout(run, name):
    want = EXPECTED[name]
    run(f"convert '{DATA / 'cases' / name}' out.npz --wavelength 1 {want.get('options', '')}")
    array, size = load("out.npz"), want["largest_separation_m"]
    assert (len(array), distances(array.positions).max()) == (want["elements"], pytest.approx(size, rel=1e-3))
    assert not want.get("flat") or np.ptp(array.positions[:, 2]) < 0.02 * size
    assert "names" not in want or list(array.names) == want["names"]


@pytest.mark.parametrize("name", cases_with("run"))
def test_a_command(run, name):
    shutil.copytree(DATA / "cases", ".", dirs_exist_ok=True)
    shutil.copy(DATA / "sequential.csv", ".")
    want = EXPECTED[name]
    found = run(want["run"])
    assert "message_names" not in want or want["message_names"] in " ".join(found["warnings"]).replace(name, "")
    for key, (value, tolerance) in want.get("gives", {}).items():
        assert found[key] == pytest.approx(value, abs=tolerance)
    for column, values in want.get("columns", {}).items():
        with open("out.csv", encoding="utf-8-sig") as file:
            assert [float(row[column]) for row in csv.DictReader(file)][: len(values)] == pytest.approx(
                values, abs=0.01
            )
