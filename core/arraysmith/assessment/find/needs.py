"""The directivity that a required gain, EIRP or G/T calls for, by the formulas of `analysis/link.py`."""

import math

from arraysmith.analysis.link import in_db
from arraysmith.design.requirements import Requirements
from arraysmith.model.front_end import REFERENCE_K, FrontEnd

# The directivity for each element of a half-wave grid: of isotropic ones, and of those that radiate to one side.
_OF_ISOTROPIC, _OF_ONE_SIDED = math.pi / 2, math.pi
_LEAST_COSINE = 0.3  # Of the scan angle. The cosine law is too gloomy further out.


def least_directivities(wanted: Requirements, front_end: FrontEnd) -> dict[str, float]:
    """For each requirement that has one, the directivity in dBi below which no design can meet it."""
    loss, least = front_end.fixed_loss, {}
    if wanted.directivity is not None:
        least["directivity"] = wanted.directivity
    if wanted.gain is not None:
        least["gain"] = wanted.gain + loss
    amplifiers = 1 if front_end.amplifiers == "one" else wanted.max_elements
    if wanted.eirp is not None and front_end.element_power and amplifiers:
        least["eirp"] = wanted.eirp + loss - in_db(front_end.element_power * amplifiers)
    if wanted.g_over_t is not None and front_end.noise_figure is not None and front_end.sky_temperature:
        receiver_k = REFERENCE_K * (10 ** ((front_end.noise_figure + loss) / 10) - 1)
        coldest_k = min(front_end.sky_temperature, front_end.ground_temperature)
        least["g_over_t"] = wanted.g_over_t + in_db(coldest_k + receiver_k)
    return least


def likely_directivities(wanted: Requirements, front_end: FrontEnd, scan_deg: float, has_pattern: bool) -> list[float]:
    """A first guess of the directivity that an EIRP needs, if each element has an amplifier; otherwise nothing.

    N elements that each add the directivity d have D = N d and EIRP = N P D, so D = √(EIRP · d / P).
    """
    if wanted.eirp is None or front_end.element_power is None or front_end.amplifiers == "one":
        return []
    each = (_OF_ONE_SIDED if has_pattern else _OF_ISOTROPIC) * max(math.cos(math.radians(scan_deg)), _LEAST_COSINE)
    return [(wanted.eirp + front_end.fixed_loss + in_db(each / front_end.element_power)) / 2]


def gain_margin_db(margins: dict[str, float], front_end: FrontEnd) -> float:
    """By how much the count of elements could fall, in dB, from the verdicts' margins by name.

    With an amplifier at each element, the EIRP goes as the square of the count.
    """
    slopes = {"directivity": 1, "gain": 1, "g_over_t": 1, "eirp": 2 if front_end.amplifiers == "each" else 1}
    return min((margins[name] / slope for name, slope in slopes.items() if name in margins), default=math.inf)
