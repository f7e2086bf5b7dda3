"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from arraysmith import __version__
from arraysmith_desktop import theme
from arraysmith_desktop.dialogs import prompts
from arraysmith_desktop.storage import Settings
from arraysmith_desktop.views.plot_area import VIEWS

if TYPE_CHECKING:
    from arraysmith_desktop.main_window import MainWindow

_ABOUT = f"""Arraysmith {__version__}

Designs, optimises and analyses antenna and microphone arrays.

Its methods are those of Bulkin and Tersin (spherical arrays); Guo, Luo, Lutsenko and Zheng (Latin squares); \
Kopilovich (Hadamard sets); Bazanova, Laiko and Filimonova (the radial grid); and Razinkova (two-stage synthesis)."""
_HINTS = """3-D view: drag to turn, scroll to zoom, Shift-drag to move, click an element to select it.

Plots: scroll to zoom, right-click to see all. The status bar reads the value under the cursor. \
While the Excitation step shows a table of directions, a click adds one.

Layout: drag an element to move it; Ctrl-click selects several.

Number fields: the up and down keys step the value."""


def build_menus(window: "MainWindow") -> dict[str, QAction]:
    """Returns the actions by their plain titles."""
    actions: dict[str, QAction] = {}
    documents, exporting, session = window.documents, window.exporting, window.session

    def add(menu: QMenu, title: str, act: Callable[[], object], *keys: str) -> QAction:
        action = actions[title.replace("&", "").rstrip("…")] = menu.addAction(title)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.triggered.connect(lambda: act())
        return action

    def after_typing(act: Callable[[], object]) -> Callable[[], object]:
        def flush_and_act() -> None:
            window.steps.flush()
            act()

        return flush_and_act

    file = window.menuBar().addMenu("&File")
    add(file, "&Examples…", window.show_gallery, "Ctrl+N")
    add(file, "&Open or import…", documents.choose_and_open, "Ctrl+O")
    recent = file.addMenu("Open &recent")
    file.aboutToShow.connect(lambda: _list_recent(recent, window))
    file.addSeparator()
    add(file, "&Save", documents.save, "Ctrl+S")
    add(file, "Save &as…", partial(documents.save, True), "Ctrl+Shift+S")
    file.addSeparator()
    add(file, "Export &layout…", after_typing(exporting.layout), "Ctrl+E")
    add(file, "Export &pattern…", after_typing(exporting.pattern))
    add(file, "Export &3-D view…", after_typing(exporting.scene), "Ctrl+Shift+E")
    add(file, "Export plo&t or table…", after_typing(exporting.plot))
    add(file, "Export &HTML report…", after_typing(exporting.report))
    file.addSeparator()
    add(file, "&Quit", window.close, "Ctrl+Q")

    edit = window.menuBar().addMenu("&Edit")
    add(edit, "&Undo", session.undo, "Ctrl+Z")
    add(edit, "&Redo", session.redo, "Ctrl+Shift+Z", "Ctrl+Y")
    edit.addSeparator()
    add(edit, "Copy &3-D view", exporting.copy_scene, "Ctrl+Shift+C")
    add(edit, "Copy plo&t or table", exporting.copy_plot, "Ctrl+Alt+C")
    add(edit, "Copy &metrics", exporting.copy_metrics)
    add(edit, "Copy as &Python", after_typing(exporting.copy_script))

    design = window.menuBar().addMenu("&Design")
    add(design, "&Run", window.steps.run, "F5")
    add(design, "&Stop or cancel", window.status.cancel, "Esc")
    add(design, "&Pin for comparison", after_typing(window.metrics.pin), "Ctrl+P")
    add(design, "S&tudies…", window.show_studies, "Ctrl+T")

    view = window.menuBar().addMenu("&View")
    for index, (name, (title, _)) in enumerate(VIEWS.items()):
        add(view, title, partial(window.plots.select, name), f"Ctrl+{index + 1}")
    view.addSeparator()
    add(view, "&Reset 3-D view", window.view.reset_camera, "Ctrl+0")
    looks, group = view.addMenu("&Theme"), QActionGroup(window)
    for choice in theme.CHOICES:
        action = group.addAction(add(looks, choice.capitalize(), partial(window.set_theme, choice)))
        action.setCheckable(True)
        action.setChecked(choice == window.theme_choice)

    help_menu = window.menuBar().addMenu("&Help")
    add(help_menu, "&Mouse and keys", lambda: prompts.tell(window, _HINTS, problem=False), "F1")
    add(help_menu, "&About Arraysmith", lambda: prompts.tell(window, _ABOUT, problem=False))
    return actions


def _list_recent(menu: QMenu, window: "MainWindow") -> None:
    menu.clear()
    for path in Settings().recent():
        menu.addAction(str(path).replace("&", "&&")).triggered.connect(
            lambda _=False, path=path: window.documents.open(path)
        )
    menu.setEnabled(not menu.isEmpty())
