"""How the functions for scripts get from an array and keywords to a design."""

from typing import Any

from arraysmith.analysis.region import RegionChoice
from arraysmith.base.errors import InputError
from arraysmith.design.document import Design
from arraysmith.design.origin import design_behind
from arraysmith.formats.requests import Request
from arraysmith.model.array import Array
from arraysmith.model.method import Result
from arraysmith.model.polarization import Polarization


def design_for(
    subject: Array | Result,
    region: RegionChoice = "auto",
    polarization: Polarization = "total",
    *,
    name: str = "array",
    **options: Any,
) -> Design:
    """The design behind a script's array. The `options` may give it a band, a side or a way of re-steering."""
    return Request.take_from(options, reads=False).applied(design_behind(name, subject, region, polarization))


def refuse_views(options: dict[str, Any], takes_band: bool = False) -> None:
    """Refuses a band, a region and a polarisation, which belong to a look at an array, and not to the array."""
    if options.get("band") is not None and not takes_band:
        raise InputError("belongs to free positions, check, find and render", "band")
    for name in ("region", "polarization"):
        if options.get(name) is not None:
            raise InputError("belongs to analyze, study and render", name)


def request_of(options: dict[str, Any], reads: bool, of_ports: bool = False) -> Request:
    """The request of a function that takes the shared options, and no others."""
    refuse_views(options)
    request = Request.take_from(options, reads, of_ports)
    if options:
        raise InputError("is not an option here", next(iter(options)))
    return request
