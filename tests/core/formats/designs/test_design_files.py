import json
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from arraysmith import InputError, analyze, load
from arraysmith.design import editing
from arraysmith.design.assembly import assemble
from arraysmith.design.changes import changed
from arraysmith.design.document import Document
from arraysmith.design.kept_studies import is_stale
from arraysmith.design.settings import WaveSettings
from arraysmith.formats.designs.file import VERSION, write_document
from arraysmith.formats.designs.script import python_script
from arraysmith.formats.options import ReadOptions
from arraysmith.formats.reading import read
from arraysmith.formats.tables.pasting import clipboard_cells, with_cells
from arraysmith_resources import EXAMPLES, example_file

SAVED = Path(__file__).parents[3] / "data"


def opened(path):
    return read(Path(path), ReadOptions())


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_file_of_each_released_version_opens_whole(version):
    document = opened(SAVED / f"design-v{version}.json")
    design, (line, front) = document.design, document.pinned[:2]
    assert (design.name, len(design.array), design.recipe.hardware.disabled, design.recipe.command.steer) == (
        "Süd =1",
        11,
        (2,),
        (90, 15),
    )
    assert (design.array.wavelength, design.array.element.kind, design.recipe.conditions.region) == (
        0.03,
        "imported",
        60,
    )
    assert design.array.names[0] == "A0"
    assert design.array.normals.shape == (11, 3)
    assert analyze(line.array).directivity_dbi == pytest.approx(8.725, abs=5e-4)
    assert line.figures["scattering_reduction_db"] == pytest.approx(3.33, abs=5e-3)
    assert len(line.excited.columns["reflection_magnitude"]) == 10
    assert (len(line.excited.graphs), len(line.excited.tables), len(front.layout.alternatives)) == (3, 2, 2)


def test_version_2_holds_feeds_shapes_tiles_and_requirements():
    tiled, shaped, nested, coupled = opened(SAVED / "design-v2.json").pinned[2:]
    assert (tiled.array.feed.phase_bits, len(set(tiled.array.subarrays)), tiled.recipe.conditions.band) == (
        5,
        6,
        (9e9, 1e10),
    )
    assert (tiled.requirements.sidelobe, tiled.array.beam.codes["subarray_phase_code"].max() < 32) == (-12, True)
    assert analyze(shaped.array).ripple_db == pytest.approx(1, abs=0.02)
    assert (len(nested.recipe.hardware.tile), len(nested.array), nested.array.wave.medium) == (12, 36, "air")
    assert analyze(coupled.array).active_reflection_max > 0


def test_version_3_holds_a_moved_beam_and_a_dead_wire():
    moved, wires = opened(SAVED / "design-v3.json").pinned[-2:]
    command = moved.recipe.command
    assert (command.resteer, command.steer, command.moved, command.excitation.method) == (
        "shift",
        (0, 0),
        (20, 0),
        "mvdr",
    )
    assert set(moved.array.beam.codes) == {"delay_periods", "attenuator_ratio"}
    assert (len(wires.array), len(wires.array.terminated.positions), "weights hold" in wires.warnings[-1]) == (
        5,
        1,
        True,
    )


@pytest.mark.parametrize("name", ["design-v1", "design-v2", "feeds-v2"])
def test_older_files_keep_every_weight_and_gain_their_settings(name):
    content, document = json.loads((SAVED / f"{name}.json").read_text()), opened(SAVED / f"{name}.json")
    for stored, design in zip(
        [content["design"], *content["pinned"]], [document.design, *document.pinned], strict=True
    ):
        elements, array = stored["excited"]["elements"], design.commanded.array.subset(design.enabled)
        weights = np.array(elements["weight_real"]) + 1j * np.array(elements["weight_imag"])
        assert array.weights == pytest.approx(weights)
        assert design.figures.keys() >= stored["excited"]["figures"].keys()
        if array.feed:
            delivered = array.feed.deliver(array.beam.codes)
            assert delivered / np.abs(delivered).max() == pytest.approx(weights / np.abs(weights).max())


@pytest.mark.parametrize(
    "path", [SAVED / f"design-v{VERSION}.json", *map(example_file, EXAMPLES)], ids=lambda path: path.stem
)
def test_designs_reopen_identically_and_their_scripts_rebuild_them(path):
    document = opened(path)
    Path("again.json").write_bytes(write_document(document))
    assert write_document(opened("again.json")) == Path("again.json").read_bytes()
    Path("rebuild.py").write_text(python_script(document.design), "utf-8")
    rebuilt, array = runpy.run_path("rebuild.py")["array"], document.design.elements
    assert rebuilt.positions == pytest.approx(array.positions)
    assert rebuilt.weights == pytest.approx(array.weights, abs=1e-8)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda content: content.update(version=VERSION + 1), "newer version"),
        (lambda content: content.update(format="other"), "not an Arraysmith design"),
        (lambda content: content["design"]["layout"]["elements"]["y_wl"].pop(), "damaged"),
        (lambda content: content["design"]["recipe"].update(disabled=[99]), "damaged"),
        (lambda content: content["pinned"][0]["recipe"]["layout"].update(method="os.system"), "damaged"),
        (lambda content: content["pinned"][0].pop("excited"), "damaged at pinned.0.excited"),
    ],
)
def test_damaged_and_newer_files_are_named_and_left_alone(change, words):
    content = json.loads((SAVED / "design-v1.json").read_text())
    change(content)
    Path("a.json").write_text(text := json.dumps(content))
    with pytest.raises(InputError, match=words):
        load("a.json")
    assert Path("a.json").read_text() == text


def edited(design, edit):
    return assemble(design.name, *edit)


def test_editing_keeps_the_beam_and_reapplies_the_excitation():
    design = opened(example_file("low-scattering")).design
    for edit in (editing.with_one_more(design), editing.without(design, [0]), editing.with_enabled(design, [3], False)):
        array = edited(design, edit).array
        rows = np.exp(2j * np.pi * np.outer([0, 0.75**0.5], array.positions[:, 0]))
        assert len(array) != 10
        assert np.abs(rows @ array.weights) == pytest.approx([1, 0.01])


def test_pasting():
    design = changed(opened(example_file("radial")).design, wavelength=0.1)
    block = edited(design, with_cells(design, clipboard_cells("1,5\t2\n3\t4 cm\n"), 179, "x", 100))
    assert block.array.positions[179:, :2] == pytest.approx(np.array([[0.015, 0.02], [0.03, 0.4]]))
    headed = edited(
        design, with_cells(design, clipboard_cells("Phase (rad)\tName\tGain (dB)\n1\tA\t-20\n"), 0, "x", 100)
    )
    assert (headed.array.names[0], headed.array.weights[0]) == ("A", pytest.approx(0.1 * np.exp(1j)))
    with pytest.raises(InputError, match=r"row 2, column 1 \(y\)"):
        with_cells(design, [["1"], ["?"]], 0, "y", 100)


def test_physical_layouts_keep_their_metres_when_the_frequency_changes():
    Path("a.csv").write_text("x (m)\n0\n1\n")
    design = read(Path("a.csv"), ReadOptions(wave=WaveSettings(wavelength=2))).design
    assert changed(design, wavelength=0.5).array.positions[1, 0] == 2
    assert write_document(Document(replace(design, name="\ud800"))).isascii()


def test_the_saved_sample_with_a_study_and_an_observation_opens_whole():
    document = opened(SAVED / "design-v3-studies.json")
    (study,) = document.studies
    assert study.findings.tables[0].to_dict()["scan_theta_deg"] == [0, 60]
    assert not is_stale(study, document.design)
    assert document.design.recipe.observation.declination == 20
