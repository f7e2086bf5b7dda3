"""A coupled array from the embedded pattern of each port."""

from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import distinct
from arraysmith.base.quantities import SPEED_OF_LIGHT, with_prefix
from arraysmith.design.settings import WaveSettings
from arraysmith.formats.names import order_by_name, order_only
from arraysmith.formats.options import ReadOptions, in_metres
from arraysmith.formats.reading import read
from arraysmith.formats.solvers.listing import PortFiles, listing_of
from arraysmith.formats.solvers.port_patterns import PortPatterns, read_port_patterns
from arraysmith.formats.solvers.touchstone import read_touchstone
from arraysmith.model.across_frequency import band_text
from arraysmith.model.array import Array
from arraysmith.model.field_table import FieldTable
from arraysmith.model.method import Result, Table
from arraysmith.model.network import Network
from arraysmith.model.phase_centre import moved_to
from arraysmith.model.ports import Ports
from arraysmith.model.sphere_grid import grid_vectors

_TOGETHER_WL = 0.1  # Phase centres that lie this close are not those of an array about a common origin.
_FAR_FROM_PORT_WL = 0.35  # Coupling moves a phase centre by less. A half-wave array's neighbour lies farther.
_ORIGINS = {True: "its own element", False: "one common origin"}


def read_ports(files: PortFiles, options: ReadOptions, job: Job) -> Result:
    """The array of a solver's export. It has equal weights with no phases, until it is steered."""
    notes: list[str] = []
    listing = listing_of(files.patterns, notes)
    if files.positions and listing.positions_m is not None:
        raise InputError(f"cannot go with {files.patterns[0].name}, which holds the positions", "positions")
    patterns, network = read_port_patterns(listing, files, job, notes), None
    count = len(patterns.names)
    if touchstone := files.touchstone or listing.touchstone:
        network = read_touchstone(touchstone, notes, patterns.names)
        if len(network.impedances) != count:
            raise InputError(f"{touchstone} has {len(network.impedances)} ports, but there are {count} patterns")
    frequency = _working_frequency(patterns.table, network, options, notes)
    if not patterns.table.frequencies:  # They hold only here, and a sweep must not use them elsewhere.
        patterns = replace(patterns, table=FieldTable(patterns.table.values, (frequency,)))
    Ports(np.zeros((count, 3)), network, patterns.table).check_frequency(frequency)
    wavelength = options.working().length or SPEED_OF_LIGHT / frequency
    positions = listing.positions_m
    if files.positions:
        positions = _given_positions(files, replace(options, wave=WaveSettings(wavelength=wavelength)), patterns, notes)
    usual_origin = "own" if listing.positions_m is not None else None
    ports = _placed(patterns, positions, files.phase_origin, usual_origin, frequency, notes)
    ports = replace(ports, network=network)
    array = Array(ports.positions_m / wavelength, names=patterns.names, wavelength=wavelength, ports=ports)
    rows: list[list[Any]] = [
        [port + 1, path.name, *place, name]
        for port, (path, place, name) in enumerate(
            zip(patterns.files, (ports.positions_m.round(9) + 0.0).tolist(), patterns.names, strict=True)
        )
    ]
    table = Table(title="Ports", columns=["port", "file", "x_m", "y_m", "z_m", "name"], rows=rows)
    return Result(array, warnings=distinct(notes), tables=[table])


def _working_frequency(patterns: FieldTable, network: Network | None, options: ReadOptions, notes: list[str]) -> float:
    """The given one, or else the middle one of the data."""
    known = patterns.frequencies
    if not known and network and len(network.frequencies) == 1:
        known = network.frequencies
    if given := options.working().frequency:
        return given
    if not known:
        raise InputError("is needed, because the pattern files state none", "frequency")
    middle = known[(len(known) - 1) // 2]
    if len(known) > 1:
        notes.append(
            f"The patterns hold {band_text(known)}; {with_prefix(middle, 'Hz')} is shown until a frequency is given."
        )
    return middle


def _given_positions(files: PortFiles, options: ReadOptions, patterns: PortPatterns, notes: list[str]) -> np.ndarray:
    """The positions of --positions in metres, in the order of the ports."""
    assert files.positions is not None
    given, count = read(files.positions, options).design, len(patterns.names)
    if len(given.array) != count:
        raise InputError(f"{files.positions} has {len(given.array):,} elements, but there are {count} patterns")
    notes += [f"{files.positions.name}: {note}" for note in given.warnings]
    order = order_by_name(patterns.names, given.array.names or ())
    if order is None and count > 1:
        notes.append(order_only(f"The positions of {files.positions.name}", patterns.names, given.array.names))
    return in_metres(given.array)[order or slice(None)]


def _placed(
    patterns: PortPatterns,
    positions: np.ndarray | None,
    given_origin: str | None,
    usual_origin: str | None,
    frequency: float,
    notes: list[str],
) -> Ports:
    """The ports with their positions, and with the point that each pattern's phases refer to.

    That is what the user says, or else what the files or their kind say, or else what the phases suggest: about a
    common origin, the phase centres lie apart as the ports do.
    """
    origins, wavelength = patterns.origins_m, SPEED_OF_LIGHT / frequency
    if np.ptp(origins, axis=0).any():
        if given_origin != "common":
            return _about_stated_origins(patterns, origins if positions is None else positions, notes)
        notes.append("The files state an origin of their own each, which --phase-origin common sets aside.")
    if patterns.files[0].suffix.lower() == ".ffs":
        usual_origin = usual_origin or "common"
    stated = given_origin or usual_origin
    centres = patterns.table.at(frequency, near_m=None if stated == "own" else positions).centres.round(4) * wavelength
    offsets = centres - centres.mean(axis=0)
    if positions is None:
        _check_centres_will_do(np.abs(offsets).max() / wavelength if len(centres) > 1 else np.inf, stated, notes)
        return Ports(centres, None, patterns.table)
    spread = positions - positions.mean(axis=0)
    seems_own = bool(np.sum(offsets**2) < 0.16 * np.sum(spread**2))
    is_own = seems_own if stated is None else stated == "own"
    if stated is None:
        notes.append(
            f"From its phases, each pattern was taken to be about {_ORIGINS[is_own]}; --phase-origin changes that."
        )
    elif is_own != seems_own and spread.any():
        notes.append(
            f"Each pattern was taken to be about {_ORIGINS[is_own]}, but its phases suggest {_ORIGINS[seems_own]}."
        )
    misfits = np.linalg.norm(offsets - spread, axis=1) / wavelength
    if not (is_own or seems_own) and misfits.max() > _FAR_FROM_PORT_WL:
        notes.append(
            f"Port {misfits.argmax() + 1} radiates from {misfits.max():.2g} λ beside its position: check "
            "the positions' "
            "order and unit. They serve tapers and pictures; no field depends on them."
        )
    return Ports(positions, None, patterns.table, is_own)


def _check_centres_will_do(spread_wl: float, stated_origin: str | None, notes: list[str]) -> None:
    """With no positions, the phase centres stand in for them. That needs a common origin."""
    are_together = spread_wl < _TOGETHER_WL
    if stated_origin == "own" or (are_together and stated_origin is None):
        raise InputError(
            "each pattern seems to be about its own element: give --positions, or else --phase-origin common"
        )
    if are_together:
        notes.append(
            "All ports seem to radiate from one point. If each pattern is about its own element, give --positions and "
            "--phase-origin own."
        )
    notes.append(
        "The positions are the patterns' phase centres. They serve tapers and pictures; no field depends on them."
    )


def _about_stated_origins(patterns: PortPatterns, positions: np.ndarray, notes: list[str]) -> Ports:
    """The ports of files that each state their own origin, with the phases referred from there to these positions."""
    table, shifts = patterns.table, positions - patterns.origins_m
    if not shifts.any():
        notes.append("Each pattern is about the origin that its file states, which was taken for its position.")
        return Ports(positions, None, table, own_origins=True)
    vectors, values = grid_vectors(*table.values.shape[2:4]), np.empty_like(table.values)
    for index, frequency in enumerate(table.frequencies):
        for port, shift in enumerate(shifts):
            values[index, port] = moved_to(table.values[index, port], shift * frequency / SPEED_OF_LIGHT, vectors)
    notes.append(
        "Each pattern is about the origin that its file states. The given positions serve tapers and pictures."
    )
    return Ports(positions, None, FieldTable(values, table.frequencies), own_origins=True)
