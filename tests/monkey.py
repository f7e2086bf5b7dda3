"""Random actions in the window, for the endurance test and its long version in the benchmarks."""

import random
import traceback

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from arraysmith.assessment import STUDIES
from arraysmith.design.settings import SiteSettings, with_site
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith_desktop.panels.editors import ChoiceEditor, FlagEditor, LineEditor, TableEditor
from arraysmith_desktop.views.plot_tabs import VIEWS
from driving import pause

TEXTS = ["", "0", "1", "2", "3", "7", "12", "0.4", "0.75", "-20", "-1", "nan", "abc", "4x4", "1e99"]


def act_at_random(app, count, seed, after_each=lambda index: None):
    dice, window = random.Random(seed), app.window

    def edit(form):
        names = [name for name, editor in form.editors.items() if editor.widget.isVisibleTo(form)] if form else []
        editor = form.editors[name := dice.choice(names)] if names else None
        if isinstance(editor, LineEditor):
            app.type(form, name, dice.choice(TEXTS), settle=False)
        elif isinstance(editor, ChoiceEditor):
            editor.box.choose(dice.choice([choice for choice in form.options[name].choices if choice != "imported"]))
        elif isinstance(editor, FlagEditor):
            editor.box.click()
        elif isinstance(editor, TableEditor):
            dice.choice([editor.add_button, editor.remove_button]).click()

    def preset(panel):
        panel.presets.choose(panel.presets.itemData(dice.randrange(panel.presets.count())))

    def edit_elements():
        window.plots.select("elements")
        table = window.plots.elements
        if table.isEnabled() and (rows := table.model.rowCount()):
            app.session.selection.select([row := dice.randrange(rows)])
            cell = table.model.index(row, dice.randrange(6))
            dice.choice(
                [
                    table.add,
                    table.delete,
                    table.toggle,
                    lambda: table.model.setData(cell, dice.choice(TEXTS), Qt.ItemDataRole.EditRole),
                ]
            )()

    def command(title, file=""):
        app.file = file
        window.commands[title].trigger()

    def choose_resteering():
        window.steps.beam.way.choose(dice.choice(["solve", "shift", "amplitudes"]))

    def compare():
        window.plots.comparison.table.selectColumn(1)
        dice.choice([window.plots.comparison.restore, window.plots.comparison.unpin, window.plots.comparison.unpin])()

    def use_mouse():
        """A click or a drag on whatever plot is on show."""
        canvas, button = (
            window.plots.canvas,
            dice.choice([Qt.MouseButton.LeftButton] * 3 + [Qt.MouseButton.RightButton]),
        )
        start, end = (QPoint(dice.randrange(canvas.width()), dice.randrange(canvas.height())) for _ in range(2))
        QTest.mousePress(canvas, button, pos=start)
        QTest.mouseMove(canvas, end := dice.choice([start, end]))
        QTest.mouseRelease(canvas, button, pos=end)

    def play():
        for wait in (dice.choice([0, 200]), 0):
            command("Play or stop the scan")
            pause(wait)

    def use_studies():
        command("Studies")
        studies = window.studies
        dice.choice(
            [
                lambda: studies.panel.chooser.choose(dice.choice(list(STUDIES))),
                lambda: edit(studies.panel.form),
                studies.panel.run,
                studies.panel.run,
                lambda: studies.page.choose(studies.page.itemData(dice.randrange(max(studies.page.count(), 1)))),
                studies.in_3d.click,
            ]
        )()
        pause(dice.choice([0, 100]))
        window.docks.plots.raise_()

    def use_tracks():
        site = SiteSettings(site=[0, dice.choice([-30, 50])], diameter=dice.choice([None, 1e-3]))
        app.session.update("site", lambda design, job: with_site(design, site))
        window.plots.select("tracks")
        pane = window.plots.tracks
        pane.declination.slider.setValue(dice.randrange(-90, 91))
        pane.hours.slider.setValue(dice.randrange(8))
        pane.weighting.choose(dice.choice(["natural", "uniform", "briggs"]))

    element, feeds = window.steps.element, window.steps.feeds
    actions = [
        lambda: app.layouts.chooser.choose(dice.choice(list(LAYOUTS))),
        lambda: app.excitations.chooser.choose(dice.choice([None, None, None, *EXCITATIONS])),
        lambda: edit(app.layouts.form),
        lambda: edit(app.layouts.form),
        lambda: edit(app.excitations.form),
        lambda: edit(dice.choice([element.pattern, window.steps.conditions.scale, window.steps.conditions.region])),
        lambda: feeds.chooser.choose(dice.choice([None, None, *FEEDS])),
        lambda: edit(
            dice.choice([feeds.form, window.steps.requirements.form, element.orientation, window.steps.steering])
        ),
        lambda: preset(dice.choice([app.layouts, app.excitations, feeds])),
        lambda: dice.choice([app.layouts, app.excitations, feeds]).run(dice.random() < 0.2),
        lambda: dice.choice(window.steps.beam.sliders).setValue(dice.randrange(180)),
        lambda: window.plots.select(dice.choice(list(VIEWS))),
        lambda: (choice := dice.choice(list(window.view.choices.values()))).choose(
            choice.itemData(dice.randrange(choice.count()))
        ),
        lambda: command(dice.choice(["Undo", "Undo", "Redo", "Stop or cancel"])),
        choose_resteering,
        lambda: command("Pin for comparison") if len(app.session.document.pinned) < 4 else compare(),
        lambda: command("Export layout", "a" + dice.choice([".csv", ".xlsx", ".npz", ".xml", ".py"])),
        lambda: command(*dice.choice([("Save", "a.json"), ("Export plot or table", "a.png")])),
        edit_elements,
        use_mouse,
        use_studies,
        use_tracks,
        lambda: dice.choice(window.steps.sides.buttons.buttons()).click() if window.steps.sides.isVisible() else None,
        lambda: edit(window.steps.power.form),
        lambda: (
            play()
            if dice.random() < 0.4
            else command(dice.choice(["More plots", "Views side by side", "Views one above the other"]))
        ),
    ]
    for index in range(count):
        dice.choice(actions)()
        pause(dice.choice([0, 0, 20, 120]))
        if index % 10 == 9:
            for _ in range(15):  # Time enough for quick work; searches and slow syntheses are stopped.
                pause(0 if window.settled else 100)
            while not window.settled:
                window.status.cancel()
                pause(400)
            app.settle()
            app.check_nothing_is_stale()
        assert not app.errors, "".join(traceback.format_exception(app.errors[0]))
        after_each(index)
