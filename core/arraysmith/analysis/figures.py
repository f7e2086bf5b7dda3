"""`Metrics`, the figures of merit that an analysis returns."""

from dataclasses import asdict, dataclass, field
from typing import Any

from arraysmith.base.presentation import Block, Printable, number, warning_blocks
from arraysmith.base.quantities import WAVE_SPEEDS, Wave, with_prefix

PURE_DB = 100.0  # Where the ratios of polarisations end.
Row = tuple[str, str]
BUDGET_TITLES = {
    "uniform_dbi": "Equal amplitudes",
    "scan_db": "Scan",
    "taper_db": "Taper",
    "quantisation_db": "Quantisation",
    "directivity_dbi": "= Directivity",
    "mismatch_db": "Mismatch",
    "attenuators_db": "Attenuators",
    "loss_db": "Fixed loss",
    "gain_dbi": "= Gain",
    "amplifiers_dbw": "Amplifiers",
    "back_off_db": "Back-off",
    "eirp_dbw": "= EIRP",
    "antenna_noise_k": "Antenna noise",
    "receiver_noise_k": "Receiver noise",
    "g_over_t_db": "= G/T",
}


@dataclass(frozen=True, repr=False)
class Metrics(Printable):
    """The figures of merit of an array, as `analyze` returns them.

    Each attribute ends in its unit, and has the name of the command line's JSON key. A figure that does not exist, such
    as the sidelobe of a single element, is None. The manual's page on conventions defines each one. Printing shows
    them as a table.

    Attributes
    ----------
    elements : int
        The count of elements in use.
    shape : str
        "point", "line", "flat" or "volume".
    directivity_dbi, peak_directivity_dbi : float
        Towards the aim, and at the top of the beam.
    beam_theta_deg, beam_phi_deg : float
        Where the beam points. For a difference beam this is its null.
    hpbw_min_deg, hpbw_max_deg, hpbw_azimuth_deg : float or None
        The narrowest and the widest half-power width through the beam, and its width in azimuth.
    fnbw_min_deg, fnbw_max_deg : float or None
        The same between the first nulls.
    peak_sidelobe_db, rms_sidelobe_db : float or None
        Relative to the beam, within `region`.
    sidelobe_theta_deg, sidelobe_phi_deg : float or None
        Where the peak sidelobe lies.
    main_lobes, grating_lobes : list of dict
        Each with `theta_deg`, `phi_deg` and `level_db`.
    sensitivity_db : float
        How much more errors in the weights matter than they do for equal weights.
    min_spacing_wl, aperture_wl, min_spacing_m, aperture_m : float or None
        The least and the greatest distance between two elements.
    wavelength_m, frequency_hz, medium, region, polarization
        The conditions that the figures are for.
    beam_kind : str
        "sum", "difference", "several" or "shaped".
    null_depth_db, null_slope_per_deg, sidelobe_besides_beams_db, ripple_db : float or None
        The figures of those other kinds of beam.
    axial_ratio_db, polarization_hand, cross_polar_db
        The polarisation towards the aim, of elements that have one.
    realized_gain_dbi, accepted_fraction, active_reflection_max : float or None
        The figures of coupled elements, or of an S matrix.
    gain_dbi : float
        The directivity, less the mismatch and all that is dissipated.
    eirp_dbw, radiated_power_w, antenna_temperature_k, g_over_t_db : float or None
        The figures of a link, if the amplifiers' power, or their noise and the sky's, are given.
    budget : dict or None
        Where each decibel of those goes, if anything is given of the amplifiers.
    standard_gain_dbi : float or None
        The gain as ITU-R M.2101 reckons it, for a 3GPP element that has a nominal gain.
    pointing_error_deg, commanded_directivity_dbi, commanded_gain_dbi, commanded_sidelobe_db : float or None
        Against the command, where a feed or a change of frequency can have moved the beam from it.
    commanded_eirp_dbw, commanded_g_over_t_db : float or None
        Likewise.
    side : str or None
        "two-way" for elements with roles, or "tx" or "rx" where one side was chosen. A two-way directivity or gain is
        the product of the two sides', the spacing is that within a side, and `elements` counts the real ones.
    transmitters, receivers, transmit_directivity_dbi, receive_directivity_dbi : int or float or None
        The two sides of a two-way pattern.
    virtual_channels, virtual_elements, virtual_overlaps : int or None
        The pairs of a transmitter and a receiver, the distinct points that they fall on, and the difference.
    virtual_holes, virtual_longest_row, virtual_aperture_wl : int or float or None
        The empty points of the virtual array's grid and its longest run without one, if it has a grid; and its size.
    warnings : list of str
        What to know before trusting the figures.

    Examples
    --------
    >>> import arraysmith
    >>> metrics = arraysmith.analyze(arraysmith.layouts.line(elements=16).array)
    >>> round(metrics.directivity_dbi, 2), round(metrics.peak_sidelobe_db, 2)
    (12.04, -13.15)
    """

    elements: int
    shape: str
    directivity_dbi: float
    peak_directivity_dbi: float
    beam_theta_deg: float
    beam_phi_deg: float
    hpbw_min_deg: float | None
    hpbw_max_deg: float | None
    hpbw_azimuth_deg: float
    fnbw_min_deg: float | None
    fnbw_max_deg: float | None
    peak_sidelobe_db: float | None
    sidelobe_theta_deg: float | None
    sidelobe_phi_deg: float | None
    rms_sidelobe_db: float | None
    grating_lobes: list[dict[str, float]]
    sensitivity_db: float
    min_spacing_wl: float | None
    aperture_wl: float
    wavelength_m: float | None
    min_spacing_m: float | None
    aperture_m: float | None
    region: str
    warnings: list[str]
    frequency_hz: float | None = None
    medium: str = "vacuum"
    beam_kind: str = "sum"
    main_lobes: list[dict[str, float]] = field(default_factory=list)
    null_depth_db: float | None = None
    null_slope_per_deg: float | None = None
    sidelobe_besides_beams_db: float | None = None
    polarization: str = "total"
    axial_ratio_db: float | None = None
    polarization_hand: str | None = None
    cross_polar_db: float | None = None
    realized_gain_dbi: float | None = None
    accepted_fraction: float | None = None
    active_reflection_max: float | None = None
    ripple_db: float | None = None
    # Against the command, which only a design knows: see `Analysed.as_commanded`.
    pointing_error_deg: float | None = None
    commanded_directivity_dbi: float | None = None
    commanded_gain_dbi: float | None = None
    commanded_sidelobe_db: float | None = None
    commanded_eirp_dbw: float | None = None
    commanded_g_over_t_db: float | None = None
    gain_dbi: float | None = None
    eirp_dbw: float | None = None
    radiated_power_w: float | None = None
    antenna_temperature_k: float | None = None
    g_over_t_db: float | None = None
    budget: dict[str, float] | None = None
    standard_gain_dbi: float | None = None
    side: str | None = None
    transmitters: int | None = None
    receivers: int | None = None
    transmit_directivity_dbi: float | None = None
    receive_directivity_dbi: float | None = None
    virtual_channels: int | None = None
    virtual_elements: int | None = None
    virtual_overlaps: int | None = None
    virtual_holes: int | None = None
    virtual_longest_row: int | None = None
    virtual_aperture_wl: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The figures by name, as plain values that JSON can hold."""
        return asdict(self)

    def _blocks(self) -> list[Block]:
        budget = [Block(budget_table(self), "Budget")] if self.budget else []
        return [Block(figure_table(self)), *budget, *warning_blocks(self.warnings)]


def budget_table(metrics: Metrics) -> list[Row]:
    """The terms of the budget, each group followed by the figure that it adds up to. Empty if there is no budget."""
    if metrics.budget is None:
        return []
    values = asdict(metrics) | metrics.budget
    return [(title, number(values[key], key)) for key, title in BUDGET_TITLES.items() if values.get(key) is not None]


def figure_table(metrics: Metrics) -> list[Row]:
    """The title and the text of each figure that applies. The region comes last."""
    rows = [("Elements", f"{metrics.elements:,} ({metrics.shape})")]
    if metrics.side == "two-way":
        rows = _two_way_rows(metrics)
    elif metrics.side:
        rows.insert(0, ("Pattern", "transmit only" if metrics.side == "tx" else "receive only"))
    if metrics.polarization != "total":
        rows.append(("Polarisation", metrics.polarization))
    rows += [*_gain_rows(metrics), *_sidelobe_rows(metrics), *_beam_rows(metrics), *_size_rows(metrics)]
    rows += _polarization_rows(metrics)
    if metrics.wavelength_m:
        rows.append(("Wavelength", with_prefix(metrics.wavelength_m, "m")))
        rows.append(("Frequency", f"{number(metrics.frequency_hz, '_hz')} ({metrics.medium})"))
    return [*rows, ("Region", metrics.region)]


def _two_way_rows(metrics: Metrics) -> list[Row]:
    rows = [
        ("Pattern", "two-way"),
        ("Elements", f"{metrics.elements:,} ({metrics.transmitters:,} Tx, {metrics.receivers:,} Rx)"),
        ("Virtual elements", f"{metrics.virtual_elements:,} of {metrics.virtual_channels:,} ({metrics.shape})"),
    ]
    if metrics.virtual_holes is not None:
        rows.append(("Holes", f"{metrics.virtual_holes:,}; longest row {metrics.virtual_longest_row:,}"))
    return rows


def _gain_rows(metrics: Metrics) -> list[Row]:
    speed = WAVE_SPEEDS.get(metrics.medium) or float(metrics.medium.split()[0])
    is_sound = Wave(speed=speed).is_sound
    unit = "_db" if is_sound else "_dbi"
    rows = [("Directivity index" if is_sound else "Directivity", number(metrics.directivity_dbi, unit))]
    shows_gain = metrics.budget or (metrics.accepted_fraction is not None and metrics.realized_gain_dbi is None)
    if metrics.side == "two-way":
        sides = (metrics.transmit_directivity_dbi, metrics.receive_directivity_dbi)
        rows.append(("  = Tx + Rx", " + ".join(number(each, unit) for each in sides)))
        shows_gain = abs((metrics.gain_dbi or 0.0) - metrics.directivity_dbi) > 1e-3
    where_known = (
        ("Realised gain", metrics.realized_gain_dbi, "_dbi"),
        ("Gain", metrics.gain_dbi if shows_gain else None, "_dbi"),
        ("Gain by the standard", metrics.standard_gain_dbi, "_dbi"),
        ("EIRP", metrics.eirp_dbw, "_dbw"),
        ("Radiated power", metrics.radiated_power_w, "_w"),
        ("G/T", metrics.g_over_t_db, "g_over_t_db"),
        ("Antenna temp.", metrics.antenna_temperature_k, "_k"),
        ("Accepted fraction", metrics.accepted_fraction, ""),
        ("Active reflection", metrics.active_reflection_max, ""),
        ("Pointing error", metrics.pointing_error_deg, "_deg"),
        ("Towards the command", metrics.commanded_directivity_dbi, unit),
    )
    return rows + [(title, number(value, key)) for title, value, key in where_known if value is not None]


def _sidelobe_rows(metrics: Metrics) -> list[Row]:
    rows = [("Peak sidelobe", number(metrics.peak_sidelobe_db, "_db"))]
    if metrics.beam_kind == "difference":
        rows.append(("Null depth", number(metrics.null_depth_db, "_db")))
        rows.append(("Null slope", f"{number(metrics.null_slope_per_deg)} of the peak per degree"))
    elif metrics.beam_kind == "shaped":
        rows.append(("Ripple", number(metrics.ripple_db, "_db")))
    elif metrics.beam_kind == "several":
        rows.append(("Besides the beams", number(metrics.sidelobe_besides_beams_db, "_db")))
    return [
        *rows,
        ("Sidelobe at", _direction(metrics.sidelobe_theta_deg, metrics.sidelobe_phi_deg)),
        ("RMS sidelobe", number(metrics.rms_sidelobe_db, "_db")),
        ("Grating lobes", number(len(metrics.grating_lobes) or None)),
    ]


def _beam_rows(metrics: Metrics) -> list[Row]:
    title = "Null at" if metrics.beam_kind == "difference" else "Beam at"
    rows = [
        (title, _direction(metrics.beam_theta_deg, metrics.beam_phi_deg)),
        ("Half-power width", _widths(metrics.hpbw_min_deg, metrics.hpbw_max_deg)),
    ]
    if metrics.hpbw_azimuth_deg < 360:  # Otherwise the beam covers the pole.
        rows.append(("Width in azimuth", number(metrics.hpbw_azimuth_deg, "_deg")))
    return [*rows, ("First-null width", _widths(metrics.fnbw_min_deg, metrics.fnbw_max_deg))]


def _size_rows(metrics: Metrics) -> list[Row]:
    def length(wavelengths: float | None) -> str:
        text = number(wavelengths, "_wl")
        if wavelengths is None or metrics.wavelength_m is None:
            return text
        return f"{text}, {with_prefix(wavelengths * metrics.wavelength_m, 'm')}"

    return [
        ("Sensitivity", number(metrics.sensitivity_db, "_db")),
        ("Min. spacing", length(metrics.min_spacing_wl)),
        ("Aperture", length(metrics.aperture_wl)),
    ]


def _polarization_rows(metrics: Metrics) -> list[Row]:
    if metrics.axial_ratio_db is None:
        return []
    ratio = "linear"
    if metrics.polarization_hand != "linear":
        ratio = f"{number(metrics.axial_ratio_db, '_db')}, {metrics.polarization_hand}-handed"
    cross = "none" if metrics.cross_polar_db == -PURE_DB else number(metrics.cross_polar_db, "_db")
    return [("Axial ratio", ratio), ("Cross-polar", cross)]


def _direction(theta: float | None, phi: float | None) -> str:
    return "none" if theta is None else f"θ {theta:.2f}°, φ {round(phi or 0, 2) % 360:.2f}°"


def _widths(narrowest: float | None, widest: float | None) -> str:
    if narrowest is not None and narrowest < 360 <= (widest or 0):
        return f"{number(narrowest, '_deg')} (a fan)"
    texts = dict.fromkeys(number(value, "_deg") for value in (narrowest, widest) if value is not None)
    return " to ".join(texts) or "none"
