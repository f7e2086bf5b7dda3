"""The walk's steps that change the design. Each also requires that Python makes the same change."""

from dataclasses import replace

import numpy as np

import twin
import twin_recipes as recipes
from twin import Element, listed_weights
from twin_checks import (
    is_warned,
    require_proportional,
    require_same_figures,
    require_same_settings,
    require_warning,
    rows_of,
)
from twin_driver import BUILT_FREQUENCY, BUILT_WAVELENGTH, Known, element_options, write_huygens_pattern, write_table

FEWEST_ENABLED = 5
BAND_RATIOS = (0.95, 1.05)
PORT_POSITIONS_WL = 0.55 * np.array([(x, y, 0) for x in (-1, 0, 1) for y in (-0.5, 0.5)])
PORT_FREQUENCIES = (0.5 * BUILT_FREQUENCY, 1.5 * BUILT_FREQUENCY)
# An element moves within the plane z = 0, and far enough in y that a line plainly becomes a plane.
MOVES_WL = [(0.07, 0.0, 0.0), (-0.04, 0.3, 0.0)]


def draw(driver, group, table, name=None):
    """Draws a method, unless it is named, and one of its recipes. The tally counts the methods drawn."""
    name = name or driver.choose(list(table))
    driver.tally[group, name] += 1
    return name, driver.choose(table[name])


def require_same_in_python(driver, before, options, **row_options):
    """Requires that Python's `load` or `adjust` gives the present design from the former file and these options."""
    if driver.one_in(4):
        array = driver.python("load", before, **options)
    else:
        options = options | row_options | {"resteer": driver.known.resteer}
        array = driver.python("adjust", driver.python("load", before), **options)
    require_same_figures("the same change in Python", driver.figures_of(array), driver.report)


def enabled_rows(table, known, rows):
    """The rows of an exported table that hold these rows of the whole layout."""
    return rows_of(table, [known.exported.index(row) for row in rows])


def lay_out(driver):
    """Begins a new design, sometimes with its element and its aim."""
    method = driver.choose([*recipes.LAYOUTS, *recipes.COMMON_LAYOUTS * 2])
    if method == "ports":
        return import_ports(driver)
    _, options = draw(driver, "layouts", recipes.LAYOUTS, method)
    element = Element()
    if driver.one_in(2):
        kind = driver.choose([kind for kind in recipes.ELEMENTS if kind != "wire-dipole"])
        element = draw(driver, "elements", recipes.ELEMENTS, kind)[1].scaled(BUILT_WAVELENGTH)
    options = options | element_options(element) | {"frequency": BUILT_FREQUENCY}
    if driver.one_in(2):
        options["steer"] = driver.choose(recipes.AIMS)
    file = driver.new_name(".json")
    report = driver.run("layout", method, **options, output=file)
    driver.known = Known(report["elements"], element=element)
    driver.adopt(file, report)
    require_same_figures("Python's layout", driver.figures_of(driver.python("layout", method, **options).array), report)


def import_ports(driver):
    """Begins a new design from a made-up solver's pattern of each port."""
    driver.tally["layouts", "ports"] += 1
    positions_m, positions = PORT_POSITIONS_WL * BUILT_WAVELENGTH, driver.new_name(".csv")
    write_table(positions, dict(zip(("x_m", "y_m", "z_m"), positions_m.T, strict=True)))
    patterns = [f"port_{number}.ffd" for number in range(1, len(positions_m) + 1)]
    origin = driver.choose(["own", "common"])
    for name, factor, position in zip(patterns, twin.port_factor(positions_m), positions_m, strict=True):
        write_huygens_pattern(name, factor, PORT_FREQUENCIES, position if origin == "common" else np.zeros(3))
    file = driver.new_name(".json")
    options = {"phase_origin": origin, "incident_power": 0.5, "frequency": BUILT_FREQUENCY}
    report = driver.run("layout", "ports", patterns=patterns[::-1], positions=positions, **options, output=file)
    driver.known = Known(len(patterns), element=Element("ports"), is_phased=False)
    driver.adopt(file, report)


def change_hardware(driver, options, **changes):
    """Changes the element or its orientation. The amplitudes hold, and every path gives the same phases."""
    before, known, table = driver.file, driver.known, driver.table
    if not driver.change(("analyze", before), options, **changes):
        return
    if known.resteer != "solve" and known.active_within is None:
        amplitudes = enabled_rows(driver.table, driver.known, known.enabled)["amplitude"]
        require_proportional("after new hardware", amplitudes, enabled_rows(table, known, known.enabled)["amplitude"])
    if known.is_oriented and "orient" in options:  # A .json turns the layout's elements, and Python the present ones.
        return
    require_same_in_python(driver, before, options)
    # An .npz has neither the excitation to solve again, nor the disabled elements that wires would bring back.
    # It opens with isotropic elements and its weights as they stand, so to name those is no change.
    is_whole = known.resteer != "solve" and not known.disabled
    if is_whole and "orient" not in options and driver.one_in(2) and options.get("element") != "isotropic":
        archive = driver.new_name(".npz")
        written = driver.run("convert", before, archive)
        if is_warned(written, "were made for") and not (known.element.is_scalar and driver.known.element.is_scalar):
            return  # The file no longer knows the command for which the polarisation phases are to be made.
        reopened = driver.run("analyze", archive, **options, **known.views)
        require_same_figures("a later element on the .npz", reopened, driver.report)


def choose_element(driver):
    """Gives the design another element. Small arrays often get wires, which the larger ones never do."""
    known = driver.known
    kinds = [each for each in recipes.ELEMENTS if each != "wire-dipole"]
    if known.count <= recipes.MOST_WIRES:
        kinds += ["wire-dipole"] * 5
    element = draw(driver, "elements", recipes.ELEMENTS, driver.choose(kinds))[1].scaled(known.wavelength)
    change_hardware(driver, element_options(element), element=element)


def orient(driver):
    """Turns the elements."""
    name, options = draw(driver, "orientations", recipes.ORIENTATIONS)
    change_hardware(driver, {"orient": name} | options, is_oriented=True)


def excite(driver):
    """Gives the design an excitation. Python starts from the present weights, and a .json from the layout's."""
    before, known = driver.file, driver.known
    methods = [each for each in recipes.EXCITATIONS if each != "max-gain" or known.element.is_coupled]
    method, options = draw(driver, "excitations", recipes.EXCITATIONS, driver.choose([*methods, "taper"]))
    aim = driver.choose(recipes.AIMS) if driver.one_in(2) or not known.is_phased else None
    changes = {"excitation": method, "has_own_weights": True, "is_phased": True}
    changes["is_retuned"] = known.is_retuned and aim is None
    if not driver.change(("excite", method, before), options | {"steer": aim}, **changes):
        return
    if known.has_own_weights or not driver.one_in(2):
        return
    array = driver.python("load", before, steer=aim)
    excited = driver.python("excite", method, array, **options, resteer=known.resteer).array
    require_same_figures("Python's excite", driver.figures_of(excited), driver.report)


def feed(driver):
    """Gives the design a feed."""
    before, known = driver.file, driver.known
    method = driver.choose([*recipes.FEEDS, *recipes.COMMON_FEEDS])
    _, options = draw(driver, "feeds", recipes.FEEDS, method)
    controls = recipes.FEED_CONTROLS[method] | options | {"method": method}
    if not driver.change(("feed", method, before), options, feed=controls):
        return
    # A .json groups the whole layout, and solves its excitation again for subarrays that share their settings.
    is_shared = "none" in (controls["element_control"], known.feed and known.feed["element_control"])
    if (known.disabled and method != "elements") or (is_shared and known.excitation):
        return
    fed = driver.python("feed", method, driver.python("load", before), **options, resteer=known.resteer).array
    require_same_figures("Python's feed", driver.figures_of(fed), driver.report)


def steer(driver):
    """Moves the beam, sometimes at a new frequency, and sometimes with a new way of re-steering."""
    before, known, table = driver.file, driver.known, driver.table
    aim, given = driver.choose(recipes.AIMS), driver.choose([None, None, *recipes.RESTEERS])
    options, resteer = {"steer": aim, "resteer": given}, given or known.resteer
    changes = {"resteer": resteer, "is_phased": True, "is_retuned": False}
    if driver.one_in(4):
        changes["wavelength"] = known.built_wavelength / driver.choose(recipes.FREQUENCY_RATIOS)
        options["frequency"] = replace(known, **changes).frequency
    old_array = driver.python("load", before)
    if not driver.change(("analyze", before), options, **changes):
        return
    driver.tally["resteers", resteer or "not given"] += 1
    assert resteer is None or driver.report["resteer"] == resteer, "the report names another way of re-steering"
    assert np.allclose(twin.towards(*driver.python("load", driver.file).aim), twin.towards(*aim)), "the aim is not kept"
    require_same_in_python(driver, before, options)
    if resteer is None and "frequency" not in options:
        require_same_figures("Array.steered", driver.figures_of(old_array.steered(*aim)), driver.report)
    is_plain = known.feed is None and known.active_within is None and not known.is_retuned
    if is_plain and known.resteer in (None, resteer) and resteer != "solve":
        require_resteered(driver, known.twin_of(table), old_array.aim, aim)


def require_resteered(driver, old, old_aim, aim):
    """Requires the weights that `amplitudes` and `shift` define. Their phases are known for scalar elements."""
    new = driver.known.twin_of(driver.table)
    require_proportional("the amplitudes after steering", np.abs(new.weights), np.abs(old.weights))
    if not new.element.is_scalar or old_aim is None:
        return
    unsteered = new.weights * np.exp(2j * np.pi * new.positions @ twin.towards(*aim))
    if driver.known.resteer == "shift":
        expected = old.weights * np.exp(2j * np.pi * old.positions @ twin.towards(*old_aim))
        require_proportional("the shifted weights", unsteered, expected)
    elif driver.known.excitation not in ("taper", "shaped") and driver.report["beam_kind"] == "sum":
        require_proportional("the weights phased anew", unsteered, np.abs(old.weights))


def choose_resteer(driver):
    """Saves a way of re-steering with the design, and leaves the beam where it is."""
    resteer = driver.choose(recipes.RESTEERS)
    if driver.change(("analyze", driver.file), {"resteer": resteer}, resteer=resteer):
        assert driver.run("analyze", driver.file)["resteer"] == resteer, "the way of re-steering was not saved"


def band_about(frequency):
    """The walk's band about a working frequency."""
    return [ratio * frequency for ratio in BAND_RATIOS]


def retune(driver):
    """Changes the frequency alone, which keeps the metres and the settings."""
    before, known, table = driver.file, driver.known, driver.table
    wavelength = known.built_wavelength / driver.choose(recipes.FREQUENCY_RATIOS)
    options = {"frequency": replace(known, wavelength=wavelength).frequency}
    if driver.change(("analyze", before), options, wavelength=wavelength, is_retuned=True):
        assert np.allclose(driver.table["x_m"], table["x_m"], rtol=0, atol=1e-12), "a new frequency moved the elements"
        require_same_settings("at a new frequency", driver.table, table)
        require_same_in_python(driver, before, options)


def rescale(driver):
    """Resizes the design for another frequency or medium, which keeps its wavelengths and so all its figures."""
    before, known, report = driver.file, driver.known, driver.report
    medium, factor = driver.choose(list(recipes.WAVE_SPEEDS)), driver.choose([0.5, 1.0, 2.0])
    changes = {
        "medium": medium,
        "wavelength": known.wavelength * factor,
        "built_wavelength": known.built_wavelength * factor,
        "element": known.element.scaled(factor),
    }
    options = {"frequency": replace(known, **changes).frequency, "medium": medium, "rescale": True}
    band = band_about(options["frequency"]) if known.has_band else None
    if driver.change(("analyze", before), options | {"band": band}, **changes):
        require_same_figures("after rescaling", driver.report, report)
        require_same_in_python(driver, before, options)


def change_view(driver):
    """Changes the region, the polarisation or the band, none of which touches a setting."""
    table = driver.table
    name = driver.choose(["region", "polarization", "band"])
    if name == "band":
        options, changes = {"band": band_about(driver.known.frequency)}, {"has_band": True}
    else:
        options = changes = {name: driver.choose(recipes.REGIONS if name == "region" else recipes.POLARIZATIONS)}
    if driver.change(("analyze", driver.file), options, **changes):
        require_same_settings(f"with a new {name}", driver.table, table)


def give_amplifiers(driver):
    """Gives the design amplifiers and a sky, which touch no setting."""
    table, options = driver.table, driver.choose(recipes.FRONT_ENDS)
    if driver.change(("analyze", driver.file), options, front_end=options):
        require_same_settings("with amplifiers", driver.table, table)


def disable(driver):
    """Disables one element. The others keep their settings, here and at any other aim, unless the way is `solve`."""
    before, known, table = driver.file, driver.known, driver.table
    row = driver.choose(known.enabled)
    if not driver.change(("analyze", before), {"disable": [row + 1]}, disabled=known.disabled | {row}):
        return
    require_same_in_python(driver, before, {"disable": [row + 1]}, disable=[known.enabled.index(row) + 1])
    if known.resteer == "solve":
        return

    def require_others_kept(name, now, formerly):
        others = driver.known.enabled
        require_same_settings(name, enabled_rows(now, driver.known, others), enabled_rows(formerly, known, others))

    require_others_kept("after disabling", driver.table, table)
    if known.active_within is None and known.is_phased:
        later = {"steer": driver.choose(recipes.AIMS), "resteer": driver.choose(["amplitudes", "shift"])}
        now, formerly = driver.export(driver.file, **later), driver.export(before, **later)
        require_others_kept("after disabling, at a later aim", now, formerly)


def apply_weights(driver):
    """Applies a table of uneven amplitudes, with or without phases that are nearly a plane."""
    known, name = driver.known, driver.new_name(".csv")
    random = np.random.default_rng(driver.choose(range(5)))
    given = {"amplitude": random.uniform(0.4, 1, known.count)}
    if driver.one_in(2):
        given["phase_deg"] = random.normal(0, 15, known.count)
    write_table(name, given)
    changes = {"excitation": None, "has_own_weights": True, "is_phased": known.is_phased or "phase_deg" in given}
    if not driver.change(("analyze", driver.file), {"weights": name}, **changes):
        return
    if known.feed is None and known.active_within is None:
        found, wanted = enabled_rows(driver.table, known, known.enabled), rows_of(given, known.enabled)
        require_proportional("the table's amplitudes", found["amplitude"], wanted["amplitude"])
        if "phase_deg" in given:
            require_proportional("the table's weights", listed_weights(found), listed_weights(wanted))


def change_beam(driver):
    """Switches off the elements that face away, or names the polarisation in which they add up."""
    before, known = driver.file, driver.known
    if driver.one_in(2):
        options = changes = {"active_within": driver.choose(recipes.ACTIVE_WITHIN_DEG)}
    else:
        options, changes = {"beam_polarization": driver.choose(recipes.BEAM_POLARIZATIONS)}, {}
    if not driver.change(("analyze", before), options, **changes):
        return
    if known.excitation is None:  # A .json would solve its excitation again, and Python would not.
        require_same_in_python(driver, before, options)


def edit_in_window(driver):
    """Moves, removes, adds, disables or enables one element, as the window's table of elements does."""
    known, row = driver.known, driver.choose(range(driver.known.count))
    edits = {"with_positions": ((row, driver.choose(MOVES_WL)), {})}
    if known.element.kind != "wire-dipole" or known.count < recipes.MOST_WIRES:
        edits["with_one_more"] = (), {"count": known.count + 1}
    if len(known.enabled) > FEWEST_ENABLED:
        renumbered = frozenset(each - 1 if each > row else each for each in known.disabled - {row})
        edits["without"] = ([row],), {"count": known.count - 1, "disabled": renumbered}
        edits["with_enabled"] = ([row], False), {"disabled": known.disabled | {row}}
    if known.disabled:
        edits["with_enabled"] = (sorted(known.disabled), True), {"disabled": frozenset()}
    edit = driver.choose(list(edits))
    arguments, changes = edits[edit]
    driver.tally["edits", edit] += 1
    edited = driver.edit(edit, *arguments)
    if edited is None:
        return
    file, notes = edited
    if known.feed and known.feed["method"] == "irregular" and edit != "with_enabled":
        require_warning({"warnings": notes}, "feed")  # Its tiles were those of the elements before.
        changes["feed"] = None
    driver.adopt(file, driver.run("analyze", file), **changes)
