"""The walk's step that exports the design. What a file gives back is the same, or a warning named what it drops."""

import contextlib
import io
import runpy
import warnings
from pathlib import Path

import numpy as np
import skrf

from arraysmith.formats.writing import FORMATS
from twin import Twin, listed_weights
from twin_checks import (
    FIGURE_DB,
    REFLECTION_ERROR,
    is_warned,
    require_proportional,
    require_same_figures,
    require_same_settings,
    require_twins_report,
    require_warning,
)
from twin_driver import element_options, read_table
from twin_recipes import AIMS

TEXT_ERROR = 1e-6  # Other programs' formats hold about seven digits.


def same_design(driver, file, written):
    """A design file gives back everything."""
    require_same_figures("the copy of the design", driver.run("analyze", file), driver.report)
    require_same_settings("the copy of the design", driver.export(file), driver.table)


def require_element_named(known, written):
    """Requires a warning that the file holds no element. Returns whether options can give the element back."""
    if known.element.kind == "ports":
        require_warning(written, "solver")
    elif known.element.kind != "isotropic":
        require_warning(written, "element")
    return known.element.kind != "ports"


def same_archive(driver, file, written):
    """An .npz gives back everything but the element, and its feed still works when the beam moves."""
    known = driver.known
    if not require_element_named(known, written):
        return
    if known.disabled and is_warned(written, "choosing the polarisation"):
        return
    if is_warned(written, "were made for") and not known.element.is_scalar:
        return  # Naming the element steers it again, at the present frequency.
    options = element_options(known.element) | known.views
    require_same_figures("the reopened .npz", driver.run("analyze", file, **options), driver.report)
    require_same_settings("the reopened .npz", driver.export(file, **options), driver.table)
    if known.resteer is not None:  # A design file then remembers its excitation's weights too.
        return
    if driver.python("load", driver.file).aim is None:  # Each file must then guess where the beam starts.
        return
    if is_warned(
        written, "share of the feed"
    ):  # A subarray that has lost an element is then steered about another middle.
        return
    later = {"steer": driver.choose(AIMS), "resteer": driver.choose(["amplitudes", "shift"])}
    expected = driver.attempt("analyze", driver.file, **later)
    if expected is not None:
        require_same_figures("the .npz, steered", driver.run("analyze", file, **options, **later), expected)


def same_elements(driver, file, written):
    """A list of elements gives back their positions, and their weights and orientations unless a warning says not."""
    known, original = driver.known, driver.known.twin_of(driver.table)
    if not require_element_named(known, written):
        return
    if known.feed:
        require_warning(written, "feed")
    name = driver.new_name(".csv")
    options = element_options(known.element) | {"wavelength": known.wavelength, "medium": known.medium}
    is_whole = not (is_warned(written, "weights") or is_warned(written, "orientations"))
    run = driver.run if is_whole else driver.attempt  # Wires that have lost their orientations may touch.
    report = run("analyze", file, **options, **known.views, output=name)
    if report is None:
        return
    table = read_table(name)
    twin = Twin.from_table(table, known.element, listed_weights(table), known.wavelength)
    assert np.ptp(twin.positions - original.positions, axis=0).max() < 10 * TEXT_ERROR, "the elements have moved"
    require_twins_report(twin, report, driver.python("load", file, **options).aim, known.region)
    if not is_whole:
        return
    require_proportional(f"the reopened {file}", twin.weights, original.weights, TEXT_ERROR)
    if known.element.kind != "isotropic":
        assert np.allclose(twin.frames, original.frames, rtol=0, atol=TEXT_ERROR), "the elements have turned"
    if known.feed and Path(file).suffix in (".csv", ".tsv", ".xlsx"):
        require_warning(report, "feed")
    # These files hold no aim. The beam is then found again, or is the pattern's maximum, or is called a guess.
    loss = driver.report["peak_directivity_dbi"] - report["peak_directivity_dbi"]
    assert loss <= FIGURE_DB or is_warned(report, "guess"), f"the reopened file's beam is {loss} dB lower"


def same_script(driver, file, written):
    """The exported script rebuilds the design."""
    driver.transcript.append(f"python {file}")
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        metrics = runpy.run_path(file)["metrics"]
    require_same_figures("the exported script", metrics.to_dict(), driver.report)


def same_scattering(driver, file, written):
    """A Touchstone file holds the twin's S matrix."""
    miss = np.abs(skrf.Network(file).s[0] - driver.known.twin_of(driver.table).wires.s).max()
    assert miss <= REFLECTION_ERROR, f"the S matrix is {miss} from the twin's"


def same_deck(driver, file, written):
    """A NEC deck has every wire, dead ones too, and its sources are the weights that the settings give."""
    cards = [line.split() for line in Path(file).read_text().splitlines()]
    weights = driver.known.weights_of(driver.table)
    for name in ("GW", "LD"):
        assert sum(card[0] == name for card in cards) == len(weights), f"the deck has not one {name} for each wire"
    voltages = np.zeros(len(weights), complex)
    for card in cards:
        if card[0] == "EX":
            voltages[int(card[2]) - 1] = complex(float(card[5]), float(card[6]))
    require_proportional("the NEC deck", voltages, weights, TEXT_ERROR)


def same_points(driver, file, written):
    """A DXF drawing has a point for each element, in millimetres. A line with 10 comes before each x."""
    lines = [line.strip() for line in Path(file).read_text().splitlines()]
    starts = [index for index, line in enumerate(lines) if line == "POINT"]
    x_mm = [float(lines[lines.index("10", start) + 1]) for start in starts]
    assert np.allclose(x_mm, 1000 * driver.table["x_m"], rtol=TEXT_ERROR, atol=TEXT_ERROR), "the points have moved"


REOPENERS = {
    "design": same_design,
    "npz": same_archive,
    "python": same_script,
    **dict.fromkeys(("csv", "tsv", "xlsx", "matlab", "hfss", "feko", "casa", "oskar", "acoular"), same_elements),
    "dxf": same_points,
    "nec": same_deck,
    "touchstone": same_scattering,
}
FOR_WIRES = ("nec", "touchstone")
COMMON_FORMATS = ["npz", "python"] * 4 + ["csv"] * 2


def export(driver):
    """Writes the design in one format, and requires that the file gives it back."""
    names = [each for each in REOPENERS if each not in FOR_WIRES] + COMMON_FORMATS
    if driver.known.element.kind == "wire-dipole":
        names += FOR_WIRES * 4
    name = driver.choose(names)
    driver.tally["formats", name] += 1
    extension = f".s{len(driver.known.exported)}p" if name == "touchstone" else FORMATS[name].extension
    file = driver.new_name(extension)
    written = driver.attempt("convert", driver.file, file)
    if written is not None:
        REOPENERS[name](driver, file, written)
