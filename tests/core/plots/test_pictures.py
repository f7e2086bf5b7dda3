from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
import pyvista
from matplotlib.figure import Figure
from PIL import Image

from arraysmith import Array, layout, render, save
from arraysmith.analysis.coverage import coverage_map
from arraysmith.design.assembly import design_of
from arraysmith.design.document import Analysed, Document
from arraysmith.design.summary import metric_rows
from arraysmith.formats.exports import export
from arraysmith.formats.pictures import render_view
from arraysmith.formats.reading import ReadOptions, read
from arraysmith.model.method import Graph, Result, series
from arraysmith.plots.graphs import growing
from arraysmith.plots.style import Display
from arraysmith.plots.surface import COARSE_DEG, model_of
from arraysmith.plots.views import PLOT_VIEWS, prepare
from arraysmith_resources import example_file
from reference import field, grid

pytestmark = pytest.mark.usefixtures("display")
ODD_NAME = "_<script>$\\frac{$ 阵列"


@pytest.mark.parametrize("view", ["3d", *PLOT_VIEWS])
@pytest.mark.parametrize("subject", ["one", "line", "latin", "sphere"])
def test_every_view_of_every_shape(view, subject):
    render(Array([[0, 0, 0]]) if subject == "one" else layout(subject), "a.png", view=view, size=(640, 360))
    picture = np.asarray(Image.open("a.png").convert("L"))
    assert picture.shape == (360, 640)
    assert picture.std() > 3


def test_the_mesh_holds_the_true_peaks():
    array = layout("sphere", preset="paper", steer=(37.3, 211.7)).array
    analysed = Analysed.of(design_of("", Result(array)))
    model = model_of(analysed, COARSE_DEG)
    sampled = model.directions[::7, ::7].astype(float)
    assert model.ratio[::7, ::7] == pytest.approx(
        np.abs(field(array.positions, array.weights, sampled)) / 128, abs=1e-4
    )
    assert model.ratio.max() == pytest.approx(1, abs=1e-4)
    assert np.abs(model.ratio - 10 ** (analysed.metrics.peak_sidelobe_db / 20)).min() < 1e-5


def test_coverage_of_a_filled_grid_is_a_pyramid():
    found = coverage_map(grid(4, 3, 0.7)[:, :2])
    assert found.multiplicity.tolist() == np.outer([1, 2, 3, 4, 3, 2, 1], [1, 2, 3, 2, 1]).tolist()


def test_names_stay_text_in_plots_and_reports():
    design = design_of(ODD_NAME, layout("radial", rings=3))
    document = Document(design, (replace(design, name="$x^2$"),))
    render_view(document, Path("a.svg"), "compare", Display(), (800, 400))
    assert "$x^2$" in Path("a.svg").read_text("utf-8")
    export(document, Path("a.html"))
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = (
        lambda tag, attributes: tags.append((tag, dict(attributes))),
        texts.append,
    )
    parser.feed(Path("a.html").read_text("utf-8"))
    assert {ODD_NAME, "Directivity", "Parameters"} <= set(texts)
    assert "script" not in dict(tags)
    assert [attributes["src"][:5] for tag, attributes in tags if tag == "img"] == ["data:"] * 7


def test_the_paraview_scene():
    save(Array(grid(3), [1, 2, 3]), "a.vtp")
    scene = pyvista.read("a.vtp")
    assert (scene.n_verts, scene["amplitude"][:3].tolist()) == (3, [1, 2, 3])
    assert np.nanmax(scene["level_db"]) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(("phi", "left"), [(0, -180), (350, -180), (180, 0), (90, 0)])
def test_the_ends_of_the_map_never_split_the_beam(phi, left):
    analysed = Analysed.of(design_of("", layout("sphere", preset="paper", steer=(70, phi))))
    prepare("map", analysed, Display())(figure := Figure())
    axes, picture = figure.axes[0], figure.axes[0].images[0]
    assert axes.get_xlim() == pytest.approx((left, left + 360), abs=0.3)
    values, (start, stop, *_) = picture.get_array(), picture.get_extent()
    azimuths = np.linspace(start + 0.25, stop - 0.25, values.shape[1])
    assert azimuths[values.max(axis=0) > -0.01] % 360 == pytest.approx(phi)


def test_a_search_is_drawn_in_a_frame_that_holds_it_and_seldom_changes():
    frames = set()
    for end in np.arange(1, 60.0):
        times = np.linspace(0, end, 9)
        line = series("", times, -20 - 0.3 * np.log1p(times), "steps")
        drawing = growing(Graph(title="Convergence", x_label="", y_label="", series=[line]))
        if drawing.frame not in frames:
            drawing(figure := Figure())
            frames.add(drawing.frame)
        assert all(figure.axes[0].viewLim.contains(x, y) for x, y in zip(line.x, line.y, strict=True))
    assert len(frames) <= 3


def test_a_line_has_one_width():
    rows = dict(metric_rows(Analysed.of(design_of("", layout("line", elements=100)))))
    assert rows["Half-power width"] == f"{np.degrees(0.886 / 50):.2f}° (a fan)"


def test_a_beam_behind_the_elements_gets_no_quick_picture():
    analysed = Analysed.of(read(example_file("taylor-radar"), ReadOptions()).design)
    assert analysed.steered_without_analysis((60, 0)).peak_level == pytest.approx(
        np.abs(analysed.design.array.weights).sum() / 2
    )
    assert analysed.steered_without_analysis((120, 0)) is None
