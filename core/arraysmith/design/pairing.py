"""Makes a radar of any two designs."""

from dataclasses import replace

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option
from arraysmith.base.quantities import with_prefix
from arraysmith.design.changes import changed, reassembled
from arraysmith.design.document import Design
from arraysmith.design.editing import with_positions
from arraysmith.design.two_way import TwoWay, joined
from arraysmith.model.channels import coinciding
from arraysmith.model.geometry import smallest_separation

_ROOMY_WL = 0.5  # Usual elements fit this far apart.


class PairSettings(Parameters):
    """Where the receivers stand."""

    offset: list[float] | None = option(
        None,
        "Move the receivers by",
        "Along x, y and z. It changes no far-field figure.",
        unit="λ",
        none="nothing",
        max_length=3,
    )


def paired(
    name: str, transmit: Design, receive: Design, settings: PairSettings | None = None, job: Job | None = None
) -> TwoWay:
    """The radar that transmits with one design and receives with the other, under the first one's conditions.

    Of a design that is a radar itself, the side for that role is taken.
    """
    notes: list[str] = []
    if isinstance(transmit, TwoWay) or isinstance(receive, TwoWay):
        notes.append("Of a design that had two sides, only the one for its new role was taken.")
    transmit = transmit.transmit if isinstance(transmit, TwoWay) else transmit
    receive = receive.receive if isinstance(receive, TwoWay) else receive
    theirs = receive.recipe.conditions
    if transmit.array.wavelength is None and theirs.wavelength is not None:
        transmit = changed(transmit, job, wavelength=theirs.wavelength, wave_speed=theirs.wave_speed, band=theirs.band)
    ours = transmit.recipe.conditions
    if theirs.wavelength is not None and theirs.wave.medium != ours.wave.medium:
        raise InputError(f"the transmitters work in {ours.wave.medium}, and the receivers in {theirs.wave.medium}")
    if theirs.wavelength and ours.wavelength and not np.isclose(theirs.wavelength, ours.wavelength, 1e-9, 0):
        before, now = (with_prefix(each.wave.frequency or 0, "Hz") for each in (theirs, ours))
        notes.append(f"The receivers were for {before}. They now work at the transmitters' {now}.")
    if not receive.requirements.is_open and receive.requirements != transmit.requirements:
        notes.append(
            "The receivers' own requirements were dropped. The transmitters' now hold for the two-way pattern."
        )
    receive = changed(receive, job, requirements=transmit.requirements, **vars(ours))
    if settings and settings.offset:
        receive = _moved(receive, np.pad(settings.offset, (0, 3 - len(settings.offset))), job)
    radar = joined(name, replace(transmit, name=name), replace(receive, name=name), notes=notes)
    return replace(radar, commanded=replace(radar.commanded, warnings=notes + _notes_on_crowding(radar)))


def _moved(design: Design, offset: np.ndarray, job: Job | None) -> Design:
    if design.array.ports:
        raise InputError("cannot move a solver's results, which hold only where they were made", "offset")
    whole = design.whole
    return reassembled(design, *with_positions(design, whole.positions + offset, whole.names), job)


def _notes_on_crowding(radar: TwoWay) -> list[str]:
    """A warning if the two sides reach into each other, other than by sharing elements."""
    transmit, receive = (side.array.positions for side in radar.sides)
    others = np.delete(receive, coinciding(transmit, receive)[1], axis=0)
    within = min(smallest_separation(each) or np.inf for each in (transmit, receive))
    closest = smallest_separation(np.vstack([transmit, others])) or np.inf
    if closest >= min(within, _ROOMY_WL) - 1e-9:
        return []
    return [f"A transmitter and a receiver lie only {closest:.3g} λ apart. --offset moves the receivers away."]
