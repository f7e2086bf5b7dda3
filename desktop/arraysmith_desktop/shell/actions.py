"""Everything that the user can ask the window to do, declared once."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from arraysmith_desktop import prompts
from arraysmith_desktop.panels.metrics_panel import MetricsPanel
from arraysmith_desktop.panels.status_bar import StatusBar
from arraysmith_desktop.panels.steps import Steps
from arraysmith_desktop.shell import theme
from arraysmith_desktop.shell.docks import Docks
from arraysmith_desktop.shell.documents import Documents
from arraysmith_desktop.shell.exporting import Exporting
from arraysmith_desktop.shell.help_texts import ABOUT, HINTS
from arraysmith_desktop.shell.manual import open_manual
from arraysmith_desktop.shell.menus import Command, Menu
from arraysmith_desktop.shell.scan_player import ScanPlayer
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.state.settings import Settings
from arraysmith_desktop.views.plot_area import PlotArea
from arraysmith_desktop.views.plot_tabs import VIEWS
from arraysmith_desktop.views.view3d import View3D


class Window(Protocol):
    session: Session
    steps: Steps
    view: View3D
    plots: PlotArea
    metrics: MetricsPanel
    status: StatusBar
    documents: Documents
    exporting: Exporting
    theme_choice: str
    docks: Docks
    player: ScanPlayer

    def close(self) -> bool: ...
    def set_theme(self, choice: str) -> None: ...
    def show_gallery(self) -> None: ...
    def show_finder(self) -> None: ...
    def show_studies(self) -> None: ...


def menus_of(window: Window) -> list[Menu]:
    documents, exporting, session, docks = window.documents, window.exporting, window.session, window.docks

    def typed(act: Callable[[], object]) -> Callable[[], object]:
        """The same action, preceded by applying any typing that still waits for its pause."""

        def flush_and_act() -> None:
            window.steps.flush()
            act()

        return flush_and_act

    def recent() -> list[Command]:
        return [Command(str(path).replace("&", "&&"), partial(documents.open, path)) for path in Settings().recent()]

    def tell(text: str) -> Callable[[], None]:
        return lambda: prompts.tell(documents.window, text, problem=False)

    file: list[Command | Menu | None] = [
        Command("Fi&nd a design…", typed(window.show_finder), ("Ctrl+F",), icon="magnify"),
        Command("&Examples…", window.show_gallery, ("Ctrl+N",), icon="view-grid-outline"),
        Command("&Open or import…", documents.choose_and_open, ("Ctrl+O",), icon="folder-open-outline"),
        Command("Open a &folder…", documents.choose_folder),
        Menu("Open &recent", recent),
        None,
        Command("&Save", documents.save, ("Ctrl+S",), icon="content-save-outline"),
        Command("Save &as…", partial(documents.save, True), ("Ctrl+Shift+S",)),
        None,
        Command("Export &layout…", typed(exporting.layout), ("Ctrl+E",), icon="table-arrow-right"),
        Command("Export &pattern…", typed(exporting.pattern)),
        Command("Export &3-D view…", typed(exporting.scene), ("Ctrl+Shift+E",)),
        Command("Export plo&t or table…", typed(exporting.plot)),
        Command("Export scan as &GIF…", typed(exporting.animation)),
        Command("Export &HTML report…", typed(exporting.report)),
        None,
        Command("&Quit", window.close, ("Ctrl+Q",)),
    ]
    edit: list[Command | Menu | None] = [
        Command("&Undo", session.undo, ("Ctrl+Z",), icon="undo"),
        Command("&Redo", session.redo, ("Ctrl+Shift+Z", "Ctrl+Y"), icon="redo"),
        None,
        Command("Copy &3-D view", exporting.copy_scene, ("Ctrl+Shift+C",)),
        Command("Copy plo&t or table", exporting.copy_plot, ("Ctrl+Alt+C",)),
        Command("Copy &metrics", exporting.copy_metrics),
        Command("Copy as &Python", typed(exporting.copy_script)),
    ]
    design = [
        Command("&Run", window.steps.run, ("F5",), icon="play-outline"),
        Command("&Stop or cancel", window.status.cancel, ("Esc",), icon="stop"),
        Command("&Pin for comparison", typed(window.metrics.pin), ("Ctrl+P",), icon="pin-outline"),
        Command("Pair with recei&vers from a file…", typed(documents.choose_receivers)),
        Command("Play or stop the s&can", window.player.toggle, ("F6",), icon="radar"),
        Command("S&tudies…", window.show_studies, ("Ctrl+T",), icon="chart-line"),
    ]
    tabs = [
        Command(title, partial(window.plots.select, name), (f"Ctrl+{index}",) if index < 10 else ())
        for index, (name, (_, title, _)) in enumerate(VIEWS.items(), start=1)
    ]
    themes = [
        Command(choice.capitalize(), partial(window.set_theme, choice), checked=choice == window.theme_choice)
        for choice in theme.CHOICES
    ]
    view: list[Command | Menu | None] = [
        *tabs,
        None,
        Command("&Reset 3-D view", window.view.reset_camera, ("Ctrl+0",), icon="cube-scan"),
        Command("Enlarge 3-&D view", lambda: docks.enlarge(docks.scene), ("F9",), icon="arrow-expand-all"),
        Command("&Enlarge plots", docks.enlarge_plots, ("F10",), icon="chart-box-outline"),
        Command("&More plots", docks.toggle_more_plots, ("F8",), icon="view-column-outline"),
        Command("Views &side by side", partial(docks.arrange, True)),
        Command("Views one &above the other", partial(docks.arrange, False)),
        Menu("&Theme", themes),
    ]
    about = [
        Command("&Manual", partial(open_manual, documents.window), ("F1",)),
        Command("&Mouse and keys", tell(HINTS), ("Shift+F1",)),
        Command("&About Arraysmith", tell(ABOUT)),
    ]
    return [
        Menu("&File", file),
        Menu("&Edit", edit),
        Menu("&Design", design),
        Menu("&View", view),
        Menu("&Help", about),
    ]
