"""What the walk requires: that figures are the twin's, that settings are whole, and that two paths agree."""

import numpy as np

import twin_lobes
from twin import decibels, listed_weights, towards

# The manual's accuracy table, in docs/conventions.md. Wires get no more, since twin and product share their basis.
ISOTROPIC_DIRECTIVITY_DB = 1e-6
FIGURE_DB = 0.01
FIELD_ERROR = 1e-5  # As a field ratio. It decides for levels so low that 0.01 dB is less.
REFLECTION_ERROR = 1e-3  # The share of a field that 0.01 dB is.
EXACT = 1e-9  # For numbers that pass through a file, and are otherwise untouched.
SETTING_ERROR = 1e-7  # In a setting's own unit. It is far under one step of any code.
NULL_DB = -150  # Below this there is no beam at the aim, and the pattern's maximum stands in.
NAMED_DIRECTION_RAD = 1e-8  # Directions are reported to 1e-7 of a degree.

FIGURES = ("directivity_dbi", "peak_sidelobe_db", "realized_gain_dbi")
OF_LINK = ("gain_dbi", "eirp_dbw", "g_over_t_db")
LINK_DB = 0.02
LOWEST_DBI = -100
SUBARRAY_SETTINGS = ("subarray_phase_code", "subarray_shifter_deg")
SETTINGS = ("attenuator_code", "attenuator_ratio", "phase_code", "shifter_deg", *SUBARRAY_SETTINGS, "delay_s")


def require_same_db(name, found, expected, tolerance=FIGURE_DB):
    """Requires that two levels agree. None, for a figure that does not exist, counts as no field."""
    first, second = (-300.0 if level is None else level for level in (found, expected))
    is_within_field_error = abs(10 ** (first / 20) - 10 ** (second / 20)) <= FIELD_ERROR and max(first, second) < -20
    assert abs(first - second) <= tolerance or is_within_field_error, f"{name}: {found}, where {expected} is expected"


def require_same_figures(name, found, expected, keys=FIGURES):
    """Requires that two paths through the product give the same figures."""
    for key in keys:
        require_same_db(f"{name}, {key}", found.get(key), expected.get(key))


def require_proportional(name, found, expected, tolerance=EXACT):
    """Requires that two sets of weights are equal but for one common complex factor."""
    assert len(found) == len(expected), f"{name}: there are {len(found)} weights for {len(expected)}"
    factor = np.vdot(expected, found) / np.vdot(expected, expected)
    miss = np.abs(found - factor * expected).max() / np.abs(found).max()
    assert miss <= tolerance, f"{name}: the weights differ by {miss:.3g} of the largest"


def require_warning(report, word):
    """Requires that one of a command's warnings holds this word."""
    assert is_warned(report, word), f"no warning names the {word}: {report['warnings']}"


def is_warned(report, word):
    """Whether one of a command's warnings holds this word."""
    return any(word in warning for warning in report["warnings"])


def rows_of(table, rows):
    """These rows of a table."""
    return {name: column[rows] for name, column in table.items()}


def require_same_settings(name, found, expected):
    """Requires that two tables set every control alike, or hold the same weights if there is no feed."""
    controls = [column for column in SETTINGS if column in expected]
    assert controls == [column for column in SETTINGS if column in found], f"{name}: the controls differ"
    if not controls:
        require_proportional(name, listed_weights(found), listed_weights(expected))
    for column in controls:
        difference = found[column] - expected[column]
        if column.endswith("_deg"):
            difference = (difference + 180) % 360 - 180
        if column == "delay_s":  # Delays count from the shortest in the table, and are compared in nanoseconds.
            difference = (difference - found[column].min() + expected[column].min()) * 1e9
        assert np.abs(difference).max() <= SETTING_ERROR, f"{name}: {column} changed by {difference}"


def require_whole_settings(known, table):
    """Requires that a table sets only what the feed has, and that those settings give the weights that it lists."""
    present = {column for column in SETTINGS if column in table}
    if known.feed is None:
        assert not present, f"there is no feed, but the table has {present}"
        return
    element, subarray = known.feed["element_control"], known.feed["subarray_control"]
    shifter = "phase_code" if "phase_bits" in known.feed else "shifter_deg"
    allowed = {"attenuator_code" if "attenuator_step" in known.feed else "attenuator_ratio"}
    if element == "phase":
        allowed.add(shifter)
    if subarray == "phase":
        allowed.add(f"subarray_{shifter}")
    if "delay" in (element, subarray):
        allowed.add("delay_s")
    assert present == allowed, f"the feed has {sorted(allowed)}, but the table has {sorted(present)}"

    weights = known.weights_of(table)
    require_proportional("the settings against amplitude and phase", weights, listed_weights(table))
    if "delay_s" in table:
        assert np.allclose(table["delay_periods"], table["delay_s"] * known.frequency, rtol=0, atol=EXACT)

    shared = set(present) if element == "none" else present & set(SUBARRAY_SETTINGS)
    if subarray == "delay" and element != "delay":
        shared.add("delay_s")
    for column in shared:
        for group in np.unique(table["subarray"][weights != 0]):
            values = table[column][(table["subarray"] == group) & (weights != 0)]
            assert np.allclose(values, values[0], rtol=EXACT, atol=0), f"{column} differs within subarray {group:g}"


def named_direction(twin, polarization, theta_deg, phi_deg):
    """A reported direction as a vector. Where it lies on an element's horizon, rounding must not put it behind."""
    nearby = towards(theta_deg, phi_deg) + NAMED_DIRECTION_RAD * np.r_[np.zeros((1, 3)), np.eye(3), -np.eye(3)]
    nearby /= np.linalg.norm(nearby, axis=1, keepdims=True)
    in_front = np.sum(nearby @ twin.frames[:, 2].T >= -1e-12, axis=1)
    nearby = nearby[in_front == in_front.max()]
    return nearby[twin.level(nearby, polarization).argmax()]


def main_lobes_of(twin, report):
    """The tops of the main lobes that a report names, as unit vectors."""
    lobes = report["main_lobes"]
    return [named_direction(twin, report["polarization"], lobe["theta_deg"], lobe["phi_deg"]) for lobe in lobes]


def has_steps(twin, report):
    """Whether the report warns of steps at the elements' horizons, which needs elements that face different ways."""
    is_stepped = is_warned(report, "steps into the pattern")
    assert not (is_stepped and twin.faces_one_way), "elements with one horizon put no steps into a pattern"
    return is_stepped


def twin_sidelobe_db(twin, report, region):
    """The twin's peak sidelobe. The report says which lobes are wanted, and offers one more place to climb from."""
    polarization, main_lobes, named = report["polarization"], main_lobes_of(twin, report), []
    if report["peak_sidelobe_db"] is not None:
        named = [named_direction(twin, polarization, report["sidelobe_theta_deg"], report["sidelobe_phi_deg"])]
    # No export holds a shape, and steps make maxima of their own. So there only the level that is named is checked.
    if report["beam_kind"] == "shaped" or has_steps(twin, report):
        if not named:
            return None
        return decibels(twin.level(named[0], polarization) / twin.level(main_lobes[0], polarization))
    if report["beam_kind"] == "several":  # The further beams count as sidelobes.
        main_lobes = main_lobes[:1]
    where = twin_lobes.region_of(twin, towards(report["beam_theta_deg"], report["beam_phi_deg"]), region)
    return twin_lobes.peak_sidelobe_db(twin, main_lobes, where, polarization, also_from=named)


def twin_gains(twin, report, aim):
    """The twin's directivity and realised gain towards an aim, or at the peak of a beam that has a null there."""
    polarization, u = report["polarization"], main_lobes_of(twin, report)[0]
    if aim is not None and report["beam_kind"] != "difference":
        u = towards(*aim)
    return {
        "directivity_dbi": twin.directivity_dbi(u, polarization),
        "realized_gain_dbi": twin.realized_gain_dbi(u, polarization) if twin.element.is_coupled else None,
    }


def twin_figures(twin, report, aim, region):
    """The twin's directivity, realised gain and peak sidelobe, under the report's keys."""
    return twin_gains(twin, report, aim) | {"peak_sidelobe_db": twin_sidelobe_db(twin, report, region)}


def require_twins_report(twin, report, aim, region):
    """Requires that the figures which `analyze` printed are the twin's."""
    polarization, peak = report["polarization"], main_lobes_of(twin, report)[0]
    if aim is not None and twin.directivity_dbi(towards(*aim), polarization) < NULL_DB:
        aim = None
    expected = twin_figures(twin, report, aim, region)
    tolerance = ISOTROPIC_DIRECTIVITY_DB if twin.element.kind == "isotropic" else FIGURE_DB
    require_same_db("directivity against the twin", report["directivity_dbi"], expected["directivity_dbi"], tolerance)
    require_same_figures("against the twin", report, expected)
    is_only_named = report["beam_kind"] == "shaped" or has_steps(twin, report)
    top = peak if is_only_named else twin_lobes.top_of_lobe(twin, peak, polarization)
    at_top = twin.directivity_dbi(top, polarization)
    require_same_db("the top of the beam against the twin", report["peak_directivity_dbi"], at_top)
    if twin.element.kind == "wire-dipole":
        found, own = report["active_reflection_max"], twin.active_reflection_max()
        assert abs(found - own) <= REFLECTION_ERROR * max(own, 1), f"the active reflection is {found}, not {own}"


def require_true_design(driver):
    """Requires that the design's figures are those of its exported table, and of its file when Python opens it."""
    known, report, table = driver.known, driver.report, driver.table
    assert np.isclose(report["frequency_hz"], known.frequency, rtol=EXACT, atol=0), "the frequency is not that given"
    assert len(table["x_m"]) == len(known.exported), f"the table has {len(table['x_m'])} of {known.count} elements"
    assert report["elements"] == len(known.enabled), f"the report counts {report['elements']} elements"
    is_dead = [row in known.disabled for row in known.exported]
    assert not table["amplitude"][is_dead].any(), "a disabled wire is fed"
    require_whole_settings(known, table)
    array = driver.python("load", driver.file)
    require_twins_report(known.twin_of(table), report, array.aim, known.region)
    reopened = driver.figures_of(array)
    require_same_figures("the reopened design", reopened, report, (*FIGURES, *OF_LINK))
    if known.front_end:
        require_twins_link(known, table, report, array.aim)


def twin_link(known, twin, u, report):
    """The twin's gain, EIRP and G/T towards u. With no attenuators to say so, the largest weight is full power."""
    amplitudes = np.abs(twin.weights) / (1 if known.feed else np.abs(twin.weights).max())
    return twin.link(u, amplitudes, known.count, known.front_end, report["polarization"])


def require_twins_link(known, table, report, aim):
    """Requires that the gain, EIRP and G/T are the twin's."""
    if known.disabled and not known.feed:  # The largest weight may be a disabled element's, which no export lists.
        return
    twin = known.twin_of(table)
    u = main_lobes_of(twin, report)[0]
    if (
        aim
        and report["beam_kind"] != "difference"
        and twin.directivity_dbi(towards(*aim), report["polarization"]) > NULL_DB
    ):
        u = towards(*aim)
    for key, expected in twin_link(known, twin, u, report).items():
        if report["gain_dbi"] > LOWEST_DBI:
            require_same_db(f"{key} against the twin", report[key], expected, LINK_DB)
