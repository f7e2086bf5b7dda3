"""What a design must achieve. Lengths are in wavelengths of the layout's own array, like the hardware's."""

from typing import Self

from arraysmith.analysis.link import require_power
from arraysmith.base.errors import InputError
from arraysmith.base.limits import MAX_ELEMENTS
from arraysmith.base.parameters import Parameters, option
from arraysmith.model import build_errors
from arraysmith.model.front_end import FrontEnd
from arraysmith.model.gain_limits import LimitsText, gain_limits_of, gain_limits_option
from arraysmith.model.sector import OptionalSector, SectorCentre, centre_option, sector_option


class Requirements(Parameters):
    """The limits on a design, the beams for which they hold, and the hardware with which they must still hold."""

    max_beamwidth: float | None = option(
        None,
        "Max. beamwidth",
        "Half-power width of the widest cut, at the sector's centre or of a curved array's own beam.",
        unit="°",
        none="open",
        gt=0,
        le=180,
    )
    sidelobe: float | None = option(None, "Peak sidelobe", "None is higher.", unit="dB", none="open", ge=-120, le=0)
    directivity: float | None = option(None, "Directivity", "The least.", unit="dBi", none="open", ge=-30, le=90)
    gain: float | None = option(
        None,
        "Gain",
        "The least, after mismatch, attenuators and fixed losses.",
        unit="dBi",
        none="open",
        ge=-30,
        le=90,
    )
    eirp: float | None = option(
        None, "EIRP", "The least. It needs the amplifiers' power.", unit="dBW", none="open", ge=-200, le=200
    )
    g_over_t: float | None = option(
        None, "G/T", "The least. It needs a noise figure and a sky.", unit="dB/K", none="open", ge=-150, le=90
    )
    gain_limits: LimitsText | None = gain_limits_option()
    max_pointing_error: float | None = option(
        None, "Max. pointing error", "Between the command and the beam's peak, or a difference beam's null.",
        unit="°", none="open", gt=0, le=180,
    )  # fmt: skip
    scan_sector: OptionalSector = sector_option(
        None, "The figures hold for beams this far from its centre; 180 is all round.", none="no scan"
    )
    scan_about: SectorCentre = centre_option()
    min_spacing: float | None = option(
        None, "Min. spacing", "No two elements are closer.", unit="λ", none="open", ge=1e-4, le=1e6
    )
    max_size: float | None = option(
        None, "Largest size", "No two elements are further apart.", unit="λ", none="open", ge=1e-3, le=1e7
    )
    max_elements: int | None = option(None, "Max. elements", "The budget.", none="open", ge=1, le=MAX_ELEMENTS)
    equal_amplitudes: bool = option(False, "Equal amplitudes", "Every element runs at the same power.")
    phase_bits: int | None = build_errors.phase_bits_option()
    attenuator_step: float | None = build_errors.attenuator_step_option()
    phase_error: float = build_errors.phase_error_option()
    amplitude_error: float = build_errors.amplitude_error_option()
    position_error: float = build_errors.position_error_option()
    failed: float = build_errors.failed_option()
    yield_percent: float = build_errors.yield_option()

    @property
    def is_open(self) -> bool:
        """Whether there is no limit to hold the design against."""
        no_limits = {"scan_sector", "scan_about", *build_errors.BUILD_OPTIONS}
        return not self.model_dump(exclude_defaults=True, exclude=no_limits)

    def limit_of(self, name: str) -> float | None:
        """The number that a requirement's figure is held against. The excess over gain limits may reach 0 dB."""
        if name == "gain_limits":
            return None if self.gain_limits is None else 0.0
        return getattr(self, name)

    def require_inputs(self, front_end: FrontEnd) -> None:
        """Refuses a limit on a figure whose inputs are not given."""
        if self.eirp is not None:
            require_power(front_end, "eirp")
        if self.gain_limits and gain_limits_of(self.gain_limits).is_eirp:
            require_power(front_end, "gain_limits")
        if self.g_over_t is not None and not front_end.has_g_over_t:
            raise InputError("needs both --noise-figure and --sky-temperature", "g_over_t")

    @property
    def errors(self) -> build_errors.BuildErrors:
        """The hardware's steps and errors, and the yield."""
        return build_errors.BuildErrors.of(self)

    @property
    def moves_beam(self) -> bool:
        """Whether the figures are to hold for other beams than the design's own."""
        return self.scan_sector is not None or self.scan_about is not None

    def scaled(self, ratio: float) -> Self:
        """With its lengths in wavelengths that are `ratio` times shorter."""
        lengths = {name: getattr(self, name) for name in ("min_spacing", "max_size", "position_error")}
        return self.model_copy(update={name: value * ratio for name, value in lengths.items() if value})
