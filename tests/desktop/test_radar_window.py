"""A radar in the window: its sides, its roles and its views."""

import arraysmith
from arraysmith_resources import example_file


def test_a_side_is_chosen_and_the_virtual_array_shown(app):
    app.window.documents.open_example(example_file("imaging-radar"))
    app.settle()
    assert app.session.model.analysed.metrics.virtual_channels == 192
    for view in ("virtual", "ambiguity"):
        app.show(view)
        assert app.window.plots.canvas.figure.axes
    app.window.view.virtual.click()
    assert app.window.plots.display().virtual
    app.session.choose_side("tx")
    app.settle()
    assert app.session.model.analysed.metrics.side == "tx"
    assert len(app.array) == 12
    app.check_nothing_is_stale()


def test_roles_are_given_in_the_table_and_undone(app):
    app.show("elements")
    app.session.selection.select(list(range(8)))
    app.window.plots.elements.give_role("tx")
    app.settle()
    assert app.session.model.analysed.metrics.virtual_channels == 8 * 120
    app.command("Undo")
    assert app.session.model.analysed.metrics.side is None


def test_the_design_is_paired_with_a_file(app, tmp_path):
    arraysmith.save(arraysmith.layout("line", elements=4), tmp_path / "receivers.json")
    app.command("Pair with receivers from a file", tmp_path / "receivers.json")
    metrics = app.session.model.analysed.metrics
    assert (metrics.transmitters, metrics.receivers) == (128, 4)
