"""Splits a spherical array into transmitters and receivers, and compares that with sharing all its elements.

If all N elements do both, the two-way field is F², so each sidelobe is twice as deep in dB. Split in halves, it is
Fₜ·Fᵣ with Fₜ + Fᵣ = F. The halves have their sidelobes in different places, which about makes up for each having higher
ones, and no element needs a transmit-receive switch. The price is about 6 dB of two-way directivity.

Which elements transmit is sought by swaps. They lower Σ|FₜFᵣ|⁸ over a pool of high samples, which grows by the highest
of the whole pattern after each round.
"""

import math
from dataclasses import replace

import numpy as np

from arraysmith.analysis.all_scan import can_scan
from arraysmith.analysis.metrics import analyze
from arraysmith.analysis.survey import worst_sidelobe
from arraysmith.base.directions import GOLDEN_ANGLE, Direction, decibels, from_radians, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job, checkpoint
from arraysmith.base.limits import MAX_ELEMENTS
from arraysmith.base.trig import phasors
from arraysmith.model.envelope import Envelope
from arraysmith.model.method import Result, Table
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.sources import Sources

# These were set by trial. They trade time against a few tenths of a dB.
_ROUNDS, _NEW_IN_POOL, _SWAPS_IN_ROUND, _SHORTLIST = 12, 400, 8, 6
_SAMPLES_PER_RADIUS = {"beam": 6.0, "all": 4.0}  # In each unit of k.
_MOST_SAMPLES = 6e6
_BEAM_EDGE = 0.72  # The first null of an evenly filled ball lies at this k, over its radius.


def check_split(transmitters: int, elements: int) -> None:
    """Refuses a split that leaves no receiver, or has too many channels to analyse."""
    if transmitters >= elements:
        raise InputError(f"must be fewer than the {elements:,} elements, so that some receive", "transmitters")
    if transmitters * (elements - transmitters) > MAX_ELEMENTS:
        raise InputError(f"would make more than the {MAX_ELEMENTS:,} channels that can be analysed", "transmitters")


def split_ball(layout: Result, transmitters: int, aim: Direction, for_all_beams: bool, seed: int, job: Job) -> Result:
    """The layout with roles for the lowest two-way sidelobe that is found, and with the comparison as its figures."""
    positions = layout.array.positions
    radius = max(float(np.linalg.norm(positions - positions.mean(axis=0), axis=1).max()), 1.0)
    warnings = list(layout.warnings)
    k = _all_beams(radius) if for_all_beams else None
    if k is None:
        if for_all_beams:
            warnings.append("The ball is too large to choose the transmitters for all beams, so they suit its own.")
        k = _own_beam(radius, aim)
    k = k[np.linalg.norm(k, axis=1) > _BEAM_EDGE / radius]
    transmits = _best_split(positions, transmitters, k, np.random.default_rng(seed), job)
    shared = layout.array.steered(*aim)
    radar = shared.replace(roles=np.where(transmits, "tx", "rx").tolist())
    alone, apart = analyze(shared), analyze(radar)

    figures = {key: value for key, value in layout.figures.items() if not key.startswith("all_scan")}
    rows: list[list[int | float | str | None]] = []

    def compare(title: str, key: str, if_shared: float | None, if_split: float | None, better: int) -> None:
        if if_shared is not None and if_split is not None:
            figures[f"shared_{key}"], figures[f"split_{key}"] = if_shared, if_split
            rows.append([title, round(if_shared, 2), round(if_split, 2), round(better * (if_split - if_shared), 2)])

    one_way = alone.peak_sidelobe_db
    compare("Peak sidelobe", "sidelobe_db", one_way and 2 * one_way, apart.peak_sidelobe_db, -1)
    one_way = layout.figures.get("all_scan_sidelobe_db")
    if for_all_beams and one_way and can_scan(transmitters * (len(positions) - transmitters), 2 * radius):
        worst = float(decibels(worst_sidelobe(radar, Envelope.of(180), "sphere")))
        compare("Worst over all beams", "all_scan_sidelobe_db", 2 * one_way, worst, -1)
    compare("Directivity", "directivity_dbi", 2 * alone.directivity_dbi, apart.directivity_dbi, 1)
    table = Table(title="Two-way figures", columns=["Figure", "All shared (dB)", "Split (dB)", "Gain (dB)"], rows=rows)
    return replace(layout, array=radar, figures=figures, warnings=warnings, tables=[*layout.tables, table])


def _own_beam(radius: float, aim: Direction) -> np.ndarray:
    """Vectors k = u − u₀ for directions u that are spread evenly over the sphere."""
    count = int(min(4 * math.pi * (_SAMPLES_PER_RADIUS["beam"] * radius) ** 2, _MOST_SAMPLES))
    index = np.arange(count)
    return from_radians(np.arccos(1 - 2 * (index + 0.5) / count), GOLDEN_ANGLE * index) - unit_vectors(*aim)


def _all_beams(radius: float) -> np.ndarray | None:
    """A grid over half of the ball |k| ≤ 2, which holds every beam's sidelobes; None if it would be too large."""
    steps = math.ceil(2 * _SAMPLES_PER_RADIUS["all"] * radius)
    if 2 * steps**3 > _MOST_SAMPLES:
        return None
    axis = np.linspace(-2, 2, 2 * steps + 1)
    k = np.stack(np.meshgrid(axis, axis, axis[steps:]), axis=-1).reshape(-1, 3)
    return k[np.linalg.norm(k, axis=1) <= 2]


def _best_split(positions: np.ndarray, count: int, k: np.ndarray, random: np.random.Generator, job: Job) -> np.ndarray:
    """Which `count` elements transmit."""
    transmits = random.permutation(len(positions)) < count
    whole = array_factor(Sources(positions, np.ones(len(positions), complex)), k)
    best, lowest, pool = transmits.copy(), math.inf, np.empty(0, int)
    for done in range(_ROUNDS):
        job.report(done / _ROUNDS, "Choosing the transmitters")
        own = array_factor(Sources(positions[transmits], np.ones(count, complex)), k)
        levels = np.abs(own * (whole - own))
        if levels.max(initial=0) < lowest:
            best, lowest = transmits.copy(), levels.max(initial=0)
        if job.stopped or len(k) <= _NEW_IN_POOL:
            break
        pool = np.union1d(pool, np.argpartition(-levels, _NEW_IN_POOL)[:_NEW_IN_POOL])
        waves = phasors(k[pool] @ positions.T) / len(positions)
        for _ in range(_SWAPS_IN_ROUND):
            checkpoint()
            _swap(waves, transmits)
    return best


def _swap(waves: np.ndarray, transmits: np.ndarray) -> None:
    """Makes the best of the swaps that the gradient suggests, if it lowers the cost. `waves` is [sample, element]."""
    transmit = waves @ transmits
    receive = waves.sum(axis=1) - transmit
    product = transmit * receive
    # The slope of the cost, as each element's share moves from receiving to transmitting.
    slopes = ((np.abs(product) ** 6 * product.conj() * (receive - transmit)) @ waves).real
    leaving = np.flatnonzero(transmits)[np.argsort(-slopes[transmits])[:_SHORTLIST]]
    joining = np.flatnonzero(~transmits)[np.argsort(slopes[~transmits])[:_SHORTLIST]]
    changes = waves[:, None, joining] - waves[:, leaving, None]
    costs = np.sum(np.abs((transmit[:, None, None] + changes) * (receive[:, None, None] - changes)) ** 8, axis=0)
    if costs.min() < np.sum(np.abs(product) ** 8):
        first, second = np.unravel_index(costs.argmin(), costs.shape)
        transmits[leaving[first]], transmits[joining[second]] = False, True
