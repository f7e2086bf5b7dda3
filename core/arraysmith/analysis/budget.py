"""The budget of a beam: where each decibel goes, from equal elements to the gain, the EIRP and G/T.

The first terms are differences between the directivities of four beams, so they add up exactly: equal amplitudes
unscanned, the same at the aim, the wanted weights, and the weights that the feed delivers.
"""

import math
from dataclasses import replace

import numpy as np

from arraysmith.analysis.judging import judged
from arraysmith.analysis.link import Link, in_db, installed_dbw, taper_db
from arraysmith.analysis.power import radiated_power
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import Direction, direction_of
from arraysmith.base.notices import Notice
from arraysmith.model.array import Array
from arraysmith.model.geometry import geometry_of
from arraysmith.model.polarization import Polarization

_NOTABLE_SHORTFALL_DB = 0.5  # Ordinary tapers stay well within this.


def budget_of(link: Link, directivity_dbi: float, aim: Direction, polarization: Polarization) -> dict[str, float]:
    """The terms of the beam that has this directivity towards `aim`. `figures.BUDGET_TITLES` names them."""
    array = link.array
    front_end = array.front_end
    at_aim = _directivity(_with_equal_amplitudes(array, aim), polarization)
    unscanned = at_aim
    geometry = geometry_of(array.positions)
    if geometry.kind != "volume":  # Elements that are stronger at the aim than at broadside lose nothing by scanning.
        unscanned = max(
            _directivity(_with_equal_amplitudes(array, direction_of(geometry.normal)), polarization), at_aim
        )
    wanted = _directivity(array.fed_by(None), polarization) if array.feed else directivity_dbi
    terms = {
        "uniform_dbi": unscanned,
        "scan_db": at_aim - unscanned,
        "taper_db": wanted - at_aim,
        "quantisation_db": directivity_dbi - wanted,
        "mismatch_db": link.ports_db,
        "attenuators_db": link.attenuators_db,
        "loss_db": 0.0 - front_end.fixed_loss,  # A plain minus would give −0.0.
    }
    if front_end.element_power is not None:
        terms["amplifiers_dbw"] = installed_dbw(array)
        terms["back_off_db"] = taper_db(array) - link.attenuators_db
    if not math.isnan(link.system_k):
        terms["antenna_noise_k"] = link.antenna_k
        terms["receiver_noise_k"] = link.system_k - link.antenna_k
    return terms


def notes_on_reactive_weights(link: Link, aim: Direction) -> list[str]:
    """A warning if uncoupled elements radiate much less for their power than they do in a plain beam.

    The link's figures take all the power to be radiated. Real ports would reflect what such weights do not radiate.
    """
    array = link.array
    if array.is_coupled or array.ports:
        return []
    plain = Sky(_with_equal_amplitudes(array, aim)).array
    of_plain = radiated_power(plain) / np.sum(np.abs(plain.weights) ** 2)
    of_own = link.unit_power * np.abs(array.weights).sum() ** 2 / np.sum(np.abs(array.weights) ** 2)
    shortfall_db = in_db(of_plain / of_own)
    if shortfall_db < _NOTABLE_SHORTFALL_DB:
        return []
    text = (
        f"For their power, these weights radiate {shortfall_db:.1f} dB less than a plain beam's. Real ports would "
        "reflect about that much, which the gain, EIRP and G/T of uncoupled elements do not count."
    )
    return [Notice("reactive-weights", text)]


def _with_equal_amplitudes(array: Array, aim: Direction) -> Array:
    """A sum beam of all the elements, with no feed."""
    plain = array.replace(feed=None, beam=replace(array.beam, kind="sum", others=(), active_within=None))
    return plain.pointed(np.ones(len(array)), aim)


def _directivity(array: Array, polarization: Polarization) -> float:
    return judged(Sky(array, polarization=polarization), None, wanted=("directivity",)).directivity
