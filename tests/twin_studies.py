"""The walk's steps that study or check the design, and leave it as it is."""

from dataclasses import replace

import numpy as np

import twin_lobes
import twin_recipes as recipes
import twin_tracks
from twin import Twin, Z, decibels, frame, listed_weights, shape_of, towards, unit
from twin_changes import band_about
from twin_checks import (
    FIGURE_DB,
    FIGURES,
    LINK_DB,
    main_lobes_of,
    require_same_db,
    require_same_figures,
    require_whole_settings,
    rows_of,
    twin_figures,
    twin_link,
)
from twin_driver import read_sheet, read_table

# `check` samples its sector and band, so a beam between its samples can be worse than its verdict by this much.
SAMPLING_SLACK_DB = 0.3
VERDICT_FLOOR_DB = -100  # What a verdict gives for a beam that is aimed into a null.
SECTOR_DEG = 20
REQUIREMENTS = {"sidelobe": "peak_sidelobe_db", "directivity": "directivity_dbi", "gain": "realized_gain_dbi"}
LIMITS = {"sidelobe": -10, "directivity": 8, "gain": 8, "eirp": 10, "g_over_t": -15}
OF_LINK = {"gain": "gain_dbi", "eirp": "eirp_dbw", "g_over_t": "g_over_t_db"}
WITHOUT_GAIN = ("directivity_dbi", "peak_sidelobe_db")


def draw_resteer(driver, many_beams=False):
    """Draws the way of re-steering to give, or None. Also returns the way that the command must then take."""
    known, choices = driver.known, [None, *recipes.RESTEERS]
    if many_beams and known.excitation in recipes.SLOW_EXCITATIONS:
        choices = ["amplitudes", "shift"]
    given = driver.choose(choices)
    return given, given or known.resteer or ("shift" if known.is_phased else "amplitudes")


def run_study(driver, name, output=None, **options):
    """Runs a study on the command line, and sometimes requires the same figures from Python. None if refused."""
    found = driver.attempt("study", name, driver.file, **options, output=output)
    if found is not None and driver.one_in(3):
        options["resteer"] = options.get("resteer") or driver.known.resteer
        array = driver.python("load", driver.file)
        figures = driver.python("study", name, array, **options, **driver.known.views).figures
        levels = [key for key in figures if key.endswith(("_db", "_dbi"))]
        require_same_figures(f"Python's {name} study", figures, found, levels)
    return found


def twin_at(driver, aim, resteer, frequency=None, steer=True, squints=False):
    """The twin's figures for one beam of the design, from the table that `analyze --steer` exports for it.

    At another frequency a feed holds the settings made at the working one, and with no feed the beam is steered by
    true delay, unless it `squints` already. Returns None if the beam is refused.
    """
    known, file = driver.known, driver.new_name(".json")
    options = {"steer": aim, "resteer": resteer} if steer else {}
    holds = known.feed or squints
    is_solved_first = steer and resteer == "solve"  # At the working frequency, for the whole band.
    if frequency and not holds and not is_solved_first:
        options = {"steer": aim, "resteer": resteer, "frequency": frequency}
    report = driver.attempt("analyze", driver.file, **options, output=file)
    if report is None:
        return None
    if frequency and holds:
        report = driver.run("analyze", file, frequency=frequency)
    elif frequency and is_solved_first:
        solved, file = file, driver.new_name(".json")
        report = driver.run("analyze", solved, steer=aim, resteer="shift", frequency=frequency, output=file)
    twin = known.twin_of(driver.export(file), frequency)
    figures = commanded_figures(twin, report, aim, known.region)
    if known.front_end:
        peak = main_lobes_of(twin, report)[0]
        shift_db = figures["directivity_dbi"] - twin.directivity_dbi(peak, report["polarization"])
        figures |= {key: value + shift_db for key, value in twin_link(known, twin, peak, report).items()}
    return figures


def commanded_figures(twin, report, aim, region):
    """The twin's figures for a beam that was sent to `aim`, by the rules of docs/requirements.md."""
    figures = twin_figures(twin, report, aim, region)
    if report["beam_kind"] == "difference":  # It loses what its lobes lose by being displaced.
        lobes = np.array(main_lobes_of(twin, report))
        displaced = unit(lobes + towards(*aim) - towards(report["beam_theta_deg"], report["beam_phi_deg"]))
        polarization = report["polarization"]
        loss_db = decibels((twin.level(displaced, polarization) / twin.level(lobes, polarization)).min())
        for key in ("directivity_dbi", "realized_gain_dbi"):
            figures[key] = figures[key] and figures[key] + loss_db
    # No export holds a shape, so the sidelobes outside the commanded one are those of `analyze`.
    if report["commanded_sidelobe_db"] is not None and report["pointing_error_deg"] > 1e-5:
        figures["peak_sidelobe_db"] = report["commanded_sidelobe_db"]
    return figures


def require_twins_beam(driver, name, row, aim, resteer, keys=FIGURES):
    """Requires that a study's row holds the twin's figures for the beam that `analyze --steer` gives."""
    expected = twin_at(driver, aim, resteer)
    assert expected is not None, f"{name} has a beam that analyze refuses"
    require_same_figures(f"{name} at {aim}, with {resteer}", row, expected, keys)


def row_of(table, index):
    """One row of a table, with None for an empty cell."""
    return {name: None if np.isnan(column[index]) else float(column[index]) for name, column in table.items()}


def twin_of_settings(driver, settings):
    """The twin of the design's hardware with a study's settings, which number its enabled elements from 1."""
    known = driver.known
    assert (settings["element"] - 1).tolist() == known.enabled, "the settings are not those of the enabled elements"
    is_enabled = np.isin(known.exported, known.enabled)
    if "subarray" in driver.table:
        settings = {"subarray": driver.table["subarray"][is_enabled]} | settings
    require_whole_settings(known, settings)
    weights = np.zeros(len(is_enabled), complex)
    weights[is_enabled] = known.weights_of(settings)
    return Twin.from_table(driver.table, known.element, weights, known.wavelength)


def scan(driver):
    """A scan's point is the beam that `analyze --steer` gives."""
    theta, phi = driver.choose(recipes.AIMS)
    given, resteer = draw_resteer(driver, many_beams=driver.known.element.is_coupled)  # Those get a whole scan map.
    found = run_study(driver, "scan", start=-10, stop=theta, phi=phi, points=2, resteer=given)
    if found is not None:
        require_twins_beam(driver, "the scan", found["sweep"][1], (theta, phi), resteer)


def globe(driver):
    """Any beam of the globe is the one that `analyze --steer` gives."""
    name, (given, resteer) = driver.new_name(".csv"), draw_resteer(driver, many_beams=True)
    if run_study(driver, "globe", name, beams=12, resteer=given) is not None:
        row = row_of(read_table(name), driver.choose(range(12)))
        keys = [key for key in FIGURES if key in row]
        require_twins_beam(driver, "the globe", row, (row["theta_deg"], row["phi_deg"]), resteer, keys)


def beam_table(driver):
    """A beam table's settings give the figures beside them, which are those of `analyze --steer`."""
    known, name = driver.known, driver.new_name(".xlsx")
    aim, (given, resteer) = driver.choose(recipes.AIMS), draw_resteer(driver)
    if run_study(driver, "beam-table", name, directions=[(15, 90), aim], resteer=given) is None:
        return
    settings = read_sheet(name, "Settings")
    twin = twin_of_settings(driver, rows_of(settings, settings["beam"] == 2))
    report = driver.run("analyze", driver.file, steer=aim, resteer=resteer)
    row = row_of(read_sheet(name, "Beams"), 1)
    expected = commanded_figures(twin, report, aim, known.region)
    require_same_figures("the beam table against the twin", row, expected, WITHOUT_GAIN)
    require_same_db("the beam table against analyze", row["peak_sidelobe_db"], report["peak_sidelobe_db"])


def frequency_sweep(driver):
    """Across frequency the settings hold; with `--steering delay` the sweep passes smoothly through the design."""
    known, aim = driver.known, driver.python("load", driver.file).aim
    if known.feed is None and driver.one_in(3):
        found = run_study(driver, "frequency", start=1 - 1e-6, stop=1, points=2, steering="delay")
        if found is not None:
            require_same_figures("a delay sweep beside the working frequency", *found["sweep"], ["directivity_dbi"])
        return
    ratio = driver.choose([0.9, 1.07])
    found = run_study(driver, "frequency", start=1, stop=ratio, points=2)
    if found is not None and aim is not None:
        (pointing,) = driver.run("check", driver.file, max_pointing_error=180)["requirements"]
        aim, frequency = (pointing["theta_deg"], pointing["phi_deg"]), ratio * known.frequency  # As it was commanded.
        report = driver.run("analyze", driver.file, frequency=frequency)
        expected = commanded_figures(known.twin_of(driver.table, frequency), report, aim, known.region)
        require_same_figures("the frequency sweep against the twin", found["sweep"][1], expected)


def tolerance(driver):
    """With no errors the design is as it was, and with phase bits alone it is as that feed makes it."""
    known = driver.known
    bits = driver.choose([3, 5]) if known.feed is None and known.is_phased and not known.is_retuned else None
    found = run_study(driver, "tolerance", phase_bits=bits)
    if found is not None:
        expected = driver.run("feed", "elements", driver.file, phase_bits=bits) if bits else driver.report
        built = {"directivity_dbi": found["directivity_p50_dbi"], "peak_sidelobe_db": found["peak_sidelobe_p50_db"]}
        require_same_figures("the tolerance study", built, expected, WITHOUT_GAIN)


def failures(driver):
    """The failed design is the one that `--disable` gives, and the repaired weights give the figures claimed."""
    known, name = driver.known, driver.new_name(".csv")
    row = driver.choose(known.enabled)
    options = {"disable": [row + 1]}
    aim = driver.python("load", driver.file).aim
    if aim is None or known.is_retuned:  # The repair needs an aim that the walk knows.
        aim = options["steer"] = driver.choose(recipes.AIMS)
    found = driver.attempt("study", "failures", driver.file, **options, output=name)
    if found is None:
        return
    table, after = driver.new_name(".csv"), replace(known, disabled=known.disabled | {row})
    report = driver.run("analyze", driver.file, **options, output=table)
    if known.resteer != "solve":
        require_same_db("the failed design", found["directivity_failed_dbi"], report["directivity_dbi"])
        require_same_db("the failed design's sidelobe", found["peak_sidelobe_failed_db"], report["peak_sidelobe_db"])
    repaired = listed_weights(read_table(name))[after.exported]
    twin = Twin.from_table(read_table(table), known.element, repaired, known.wavelength)
    expected = twin.directivity_dbi(towards(*aim), known.polarization)
    if report["beam_kind"] != "difference":
        require_same_db("the repair against the twin", found["directivity_repaired_dbi"], expected)


def monopulse(driver):
    """The settings of the difference beam give its weights, and those give the null depth that is claimed."""
    known, name = driver.known, driver.new_name(".xlsx")
    found = run_study(driver, "monopulse", name, difference=driver.choose(["bayliss", "halves"]))
    if found is None or "null_depth_x_db" not in found:
        return
    columns = read_sheet(name, "Weights")
    settings = {heading.removeprefix("x_"): column for heading, column in columns.items() if heading.startswith("x_")}
    twin = twin_of_settings(driver, settings | {"element": columns["element"]})
    aim = driver.python("load", driver.file).aim
    if aim is None or found["null_depth_x_db"] is None:
        return
    require_same_db("the monopulse sum beam", found["sum_directivity_dbi"], driver.report["directivity_dbi"])
    # The study does not name its lobes. They cannot top the whole pattern, which bounds the depth of the null.
    highest = twin_lobes.highest_level(twin, known.polarization)
    deepest = decibels(twin.level(towards(*aim), known.polarization) / highest)
    claimed = found["null_depth_x_db"]
    require_same_db("the monopulse null against the twin", min(claimed, deepest), deepest)


def focus(driver):
    """The twin has no near field, so this only requires that the command line and Python agree."""
    run_study(driver, "focus", distance=6, width=3)


def tracks(driver):
    """The samples are the baselines of the exported table, weighted by the amplitudes that reach the elements."""
    name, options = driver.new_name(".csv"), {"declination": 50, "hours": 1, "interval": 1800}
    if driver.attempt("study", "tracks", driver.file, site=(5, 40), max_shadow=100, **options, output=name) is None:
        return
    twin, table = driver.known.twin_of(driver.export(driver.file)), read_table(name)
    amplitudes = np.abs(twin.weights)
    used = amplitudes > 0
    expected = twin_tracks.samples_of(twin.positions[used], 40, **options)[:, :2]
    weights = np.tile(np.outer(amplitudes[used], amplitudes[used])[np.triu_indices(used.sum(), 1)], 3)
    places = np.array([(0.3, 0.1), (-0.2, 0.7)]) / np.abs(expected).max()
    uv = np.c_[table["u_wl"], table["v_wl"]] / table["frequency_ratio"][:, None]
    found = twin_tracks.beam_at(uv, table["weight"], places)
    assert np.allclose(found, twin_tracks.beam_at(expected, weights, places), atol=1e-6)


def scattering(driver):
    """Only wires scatter. Their echo is that of the mounted hardware, whatever is commanded or switched off."""
    options = {"wavelength_ratio": 0.8, "start": 0, "stop": 20, "points": 5, "loads": "short", "sweep_points": 1}
    found = driver.attempt("study", "scattering", driver.file, **options, incident="phi")
    if found is None:
        return
    assert driver.known.element.kind == "wire-dipole"
    name = driver.new_name(".json")
    if driver.attempt("analyze", driver.file, steer=(10, 0), resteer="shift", output=name):
        again = driver.run("study", "scattering", name, **options, incident="phi")
        require_same_db("the echo of the same wires", found["rcs_mean_dbsm"], again["rcs_mean_dbsm"])


STUDIES = {
    "scattering": scattering,
    "tracks": tracks,
    "scan": scan,
    "frequency": frequency_sweep,
    "beam-table": beam_table,
    "tolerance": tolerance,
    "failures": failures,
    "monopulse": monopulse,
    "globe": globe,
    "focus": focus,
}
STUDIES_LEFT_OUT = {"sphere": "It draws its own random layouts, and takes no design."}
COMMON_STUDIES = ["scan", "tolerance", *["frequency", "beam-table"] * 3]


def study(driver):
    """Runs one study."""
    name = driver.choose([*STUDIES, *COMMON_STUDIES])
    driver.tally["studies", name] += 1
    STUDIES[name](driver)


def split_polarizations(driver):
    """Towards an aim off the pole, θ and φ have the twin's directivities, and co and cross add up to its total."""
    known, aim, table = driver.known, driver.choose(recipes.AIMS[1:]), driver.new_name(".csv")
    pair = driver.choose([("theta", "phi"), ("co", "cross")])
    options = {"steer": aim, "resteer": "shift"}
    reports = [driver.attempt("analyze", driver.file, **options, polarization=name, output=table) for name in pair]
    if None in reports or any(report["beam_kind"] == "difference" for report in reports):
        return
    twin, u = known.twin_of(read_table(table)), towards(*aim)
    if any("null where it is aimed" in warning for report in reports for warning in report["warnings"]):
        return
    found = [report["directivity_dbi"] for report in reports]
    if pair == ("theta", "phi"):
        for name, directivity in zip(pair, found, strict=True):
            require_same_db(f"the {name} polarisation against the twin", directivity, twin.directivity_dbi(u, name))
    else:
        total = 10 * np.log10(sum(10 ** (directivity / 10) for directivity in found))
        require_same_db("co and cross together against the twin", total, twin.directivity_dbi(u))


def check(driver):
    """Checks one requirement, for the design's own beam or over a sector, at one frequency or across a band."""
    known, aim = driver.known, driver.python("load", driver.file).aim
    name = driver.choose([*REQUIREMENTS, "eirp", "g_over_t"] if known.front_end else list(REQUIREMENTS))
    is_of_link = known.front_end and name in OF_LINK
    if is_of_link and known.disabled and not known.feed:  # No export then shows which weight is full power.
        return
    has_sector = aim is None or driver.one_in(3)
    given, resteer = draw_resteer(driver, many_beams=True) if has_sector else (None, known.resteer or "shift")
    # With no feed, no command gives the design's own beam by true delay once a way of re-steering is saved.
    has_band = (has_sector or known.feed or known.resteer is None) and driver.one_in(2)
    band = band_about(known.frequency) if has_band else [known.frequency] * 2
    options = {name: LIMITS[name], "band": band, "scan_sector": SECTOR_DEG if has_sector else None, "resteer": given}
    found = driver.attempt("check", driver.file, **options)
    if found is None:
        return
    (verdict,) = found["requirements"]
    commanded = verdict["theta_deg"], verdict["phi_deg"]
    squints = not has_sector and not np.allclose(towards(*commanded), towards(*aim), rtol=0, atol=1e-7)

    def twin_figure(beam, frequency):
        is_working = np.isclose(frequency, known.frequency, rtol=1e-12, atol=0)
        figures = twin_at(driver, beam, resteer, None if is_working else frequency, has_sector, squints)
        if figures is None:
            return None
        if is_of_link:
            return figures[OF_LINK[name]]
        if name == "gain" and figures["realized_gain_dbi"] is None:
            return figures["directivity_dbi"]
        return figures[REQUIREMENTS[name]]

    worst = twin_figure(commanded, verdict["frequency_hz"])
    require_same_db(
        f"the verdict on {name} against the twin, with {resteer}",
        verdict["worst"],
        worst,
        LINK_DB if is_of_link else FIGURE_DB,
    )
    beam = draw_beam_in_sector(driver) if has_sector else commanded
    frequency = driver.choose(np.linspace(*band, 5).tolist())
    require_verdict_no_better(verdict, twin_figure(beam, frequency), f"{beam} and {frequency:g} Hz")
    if not has_sector or driver.one_in(4):
        options["resteer"] = given or known.resteer
        figures = driver.python("check", driver.python("load", driver.file), **options, **known.views).figures
        require_same_db("Python's check", figures["requirements"][0]["worst"], verdict["worst"])


def draw_beam_in_sector(driver):
    """Draws θ and φ of a beam in the sector about broadside. A line scans in the plane that holds it."""
    shape, axis = shape_of(driver.known.twin_of(driver.table).positions)
    tilt = driver.choose(range(SECTOR_DEG + 1))
    turn = driver.choose([0, 180] if shape == "line" else range(0, 360, 5))
    x, y, z = towards(tilt, turn) @ frame(axis if shape == "flat" else Z)
    return round(float(np.degrees(np.arctan2(np.hypot(x, y), z))), 6), round(float(np.degrees(np.arctan2(y, x))), 6)


def require_verdict_no_better(verdict, figure, where):
    """Requires that the twin's figure at a drawn beam and frequency is no worse than the verdict's worst."""
    if figure is None:
        return
    figure = max(figure, VERDICT_FLOOR_DB)  # The depth of a perfect null is rounding noise.
    assert verdict["worst"] is not None, f"the verdict finds no {verdict['name']}, but at {where} it is {figure}"
    worst = max(verdict["worst"], VERDICT_FLOOR_DB)
    excess = figure - worst if verdict["name"] == "sidelobe" else worst - figure
    assert excess <= SAMPLING_SLACK_DB, f"the verdict is {verdict}, but at {where} the twin gives {figure}"
