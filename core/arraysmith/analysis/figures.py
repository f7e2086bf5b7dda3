"""`Metrics`, the figures of merit that an analysis returns."""

from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass(frozen=True)
class Metrics:
    """docs/conventions.md defines each figure. One that does not exist is None."""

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

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)
